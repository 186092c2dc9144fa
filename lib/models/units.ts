// The potential sets the units. Natively, temperatures are energies, pressures are energies per
// volume, and masses are energy × time²/length²; each factor here converts to those.
export interface UnitSystem {
  boltzmann: number;
  pressure: number;
  mass: number;
  /** ħ. Without it, the thermal wavelength is 1 at every temperature. */
  reducedPlanck?: number;
  names: Record<"energy" | "length" | "time" | "temperature" | "pressure", string>;
}

export const reducedUnits: UnitSystem = {
  boltzmann: 1,
  pressure: 1,
  mass: 1,
  names: { energy: "ε", length: "σ", time: "τ", temperature: "ε/k_B", pressure: "ε/σ³" },
};

// The defining constants of the SI.
const electronVolt = 1.602176634e-19;
const avogadro = 6.02214076e23;

/** eV, Å, ps, K, bar and g/mol. */
export const metalUnits: UnitSystem = {
  boltzmann: 1.380649e-23 / electronVolt,
  pressure: (1e5 * 1e-30) / electronVolt,
  mass: ((1e-3 / avogadro) * (1e-10 / 1e-12) ** 2) / electronVolt,
  reducedPlanck: 6.62607015e-34 / (2 * Math.PI) / electronVolt / 1e-12,
  names: { energy: "eV", length: "Å", time: "ps", temperature: "K", pressure: "bar" },
};

const kilocaloriePerMole = 4184 / avogadro;

/** kcal/mol, Å, ps, K, bar and g/mol. */
export const molecularUnits: UnitSystem = {
  boltzmann: 1.380649e-23 / kilocaloriePerMole,
  pressure: (1e5 * 1e-30) / kilocaloriePerMole,
  mass: ((1e-3 / avogadro) * (1e-10 / 1e-12) ** 2) / kilocaloriePerMole,
  names: { energy: "kcal/mol", length: "Å", time: "ps", temperature: "K", pressure: "bar" },
};

export const perItem = (unit: string, { item }: { item?: string }): string => (item ? `${unit}/${item}` : unit);
