// Rigid molecules in a periodic cube (Do and Wheatley 2013). Natively, energies are in K.
import * as z from "zod";
import { logFactorial } from "../../analysis/gamma.js";
import { sum } from "../../analysis/jackknife.js";
import { jobError } from "../../errors.js";
import { boxCell } from "../../formats/cell-vectors.js";
import { keys, whole } from "../../input/fields.js";
import { turnsOf } from "../cage.js";
import type { Column } from "../columns.js";
import { lattices } from "../structures.js";
import { type BodyModel, bodyPopulation } from "./body-model.js";
import { type Molecule, presets, shapeOf, siteSchema } from "./rigid-shape.js";

export const schema = keys({
  /** Rigid molecules with Lennard-Jones sites and charges, in kJ/mol, Å, K and bar. */
  type: z.literal("rigid-molecules"),
  /** A model of carbon dioxide, or a list of sites. */
  molecule: z.union([z.enum(["trappe-co2", "epm-co2", "epm2-co2"]), z.array(siteSchema).min(1).max(16)], {
    error: '"trappe-co2", "epm-co2", "epm2-co2" or a list of sites',
  }),
  /** Their number. */
  count: whole(2, 2 ** 15),
  /** Molecules per Å³. */
  density: z.number().min(1e-12),
  /** Starts them as dry ice is: on fcc sites, along the four diagonals. By default a fluid, unless the method has a cage. */
  lattice: z.enum(["pa3"]).optional(),
  /** For a list of sites: the mean that unlike σ take; by default arithmetic. */
  mixing: z.enum(["arithmetic", "geometric"]).optional(),
  /** For a list of sites: the turns that bring the molecule into itself; by default 1. */
  symmetryNumber: whole(1, 120).optional(),
});

type Spec = z.output<typeof schema>;

/** k_B in kJ/(mol K), and K/Å³ in bar. */
const [boltzmann, bar] = [8.31446261815324e-3, 138.0649];
const diagonals = [
  [1, 1, 1],
  [1, -1, -1],
  [-1, -1, 1],
  [-1, 1, -1],
];

function moleculeOf({ molecule, mixing, symmetryNumber }: Spec): Molecule {
  if (typeof molecule !== "string")
    return { sites: molecule, mixing: mixing ?? "arithmetic", symmetryNumber: symmetryNumber ?? 1 };
  if (mixing ?? symmetryNumber)
    throw jobError(`model.${mixing ? "mixing" : "symmetryNumber"}`, `is fixed by "${molecule}". Remove it.`);
  return presets[molecule];
}

/** A fluid starts on a simple cubic grid, of which it may leave some points empty. */
function centersOf({ count, lattice }: Spec, edge: number): Float64Array {
  const { basis } = lattices[lattice ? "fcc" : "sc"];
  const cells = Math.ceil(Math.cbrt(count / basis.length) - 1e-9);
  const points = basis.length * cells ** 3;
  if (lattice && points !== count)
    throw jobError(
      "model.count",
      `cannot be ${count} in the lattice ${lattice}. The nearest that fit are ${cells > 2 ? `${4 * (cells - 1) ** 3} or ` : ""}${Math.max(points, 32)}.`,
    );
  return Float64Array.from({ length: 3 * count }, (_, k) => {
    const point = Math.floor((Math.floor(k / 3) * points) / count);
    return (
      (edge * ((Math.floor(point / basis.length / cells ** (k % 3)) % cells) + basis[point % basis.length][k % 3])) /
      cells
    );
  });
}

export const build = (spec: Spec): BodyModel => modelOf(spec, "model.density");

function modelOf(spec: Spec, densityKey: string): BodyModel {
  const { count, density, lattice } = spec;
  const molecule = moleculeOf(spec);
  const { arms, rotations, pairs, logPartitionAt } = shapeOf(molecule);
  const [sigma, epsilon] = (["sigma", "epsilon"] as const).map((name) =>
    Math.max(...molecule.sites.map((site) => site[name])),
  );
  if (density * sigma ** 3 > 2)
    throw jobError(
      densityKey,
      `must be at most ${(2 / sigma ** 3).toPrecision(3)}; got ${density}. It counts molecules per Å³: 1 g/cm³ is 0.6022 over the molar mass.`,
    );
  const edge = Math.cbrt(count / density);
  const reach = Math.max(...arms.map((arm) => Math.hypot(...arm)));
  if (edge < 2 * (sigma + reach))
    throw jobError(
      "model.count",
      `must be at least ${Math.ceil(density * 8 * (sigma + reach) ** 3)} at this density, since the forces end at half the cell; got ${count}.`,
    );
  if (lattice && rotations !== 2)
    throw jobError("model.lattice", `cannot be "${lattice}", which is of linear molecules. Remove it, and any cage.`);

  const sites = { cell: boxCell([edge, edge, edge]), positions: centersOf(spec, edge) };
  const directions = Array.from({ length: lattice ? count : 0 }, (_, body) =>
    diagonals[body % 4].map((sign) => sign / Math.sqrt(3)),
  );
  const columns: Column[] = [
    { name: "pressure", unit: "bar", of: (means, temperature) => bar * (density * temperature + means[0]) },
    { name: "volume", unit: "Å³/molecule", of: () => 1 / density },
    ...(lattice
      ? [{ name: "orientationalOrder", unit: "1", of: (means: ArrayLike<number>) => 1.5 * means[1] - 0.5 }]
      : []),
  ];
  const population = bodyPopulation({
    settings: {
      ...{
        walkers: "rigid-molecules",
        count,
        edge,
        centers: turnsOf(sites),
        turnPerLength: rotations > 0 ? 1 / reach : 0,
      },
      ...{
        arms: Float64Array.from(arms.flat()),
        sitePairs: Float64Array.from(pairs.flat()),
        directions: Float64Array.from(directions.flat()),
      },
      // The dispersion of a uniform medium beyond half the edge.
      tailEnergy: (-16 * Math.PI * density ** 2 * sum(pairs.map(([, c6]) => c6))) / 3,
    },
    ...{ noun: "molecules", boltzmann, columns, freedom: (3 + rotations) * count, cell: sites.cell },
    ...{
      names: { energy: "kJ/mol", temperature: "K", item: "molecule" },
      shape: [count * arms.length, 3],
      lengthUnit: "Å",
    },
    moveSeconds: 120e-9 + 0.6e-9 * (count + 8) * pairs.length,
    steps: { stepSize: 0.08 * sigma, largestStep: edge / 2 },
    hot: 4 * epsilon,
  });
  const spacing = Math.cbrt(1 / density);
  return {
    ...population,
    pressureUnit: boltzmann / bar,
    hasExactPressure: true,
    ideal: {
      logPartitionAt: (temperature) => count * (logPartitionAt(temperature) + 3 * Math.log(edge)) - logFactorial(count),
      kineticCapacity: ((3 + rotations) * count) / 2,
      density,
    },
    caging: lattice && {
      sites: { ...sites, bondLength: lattices.fcc.shell * spacing, cellReach: lattices.fcc.shell * spacing },
      // Each of the turns that change nothing gives a cone of its own.
      cone: (cosine) => ({
        settings: { coneCosine: cosine },
        logShare: count * Math.log((molecule.symmetryNumber * (1 - cosine)) / 2),
      }),
    },
    rebuilt: (other, isCrystal) =>
      modelOf(
        { ...spec, density: other, lattice: isCrystal ? "pa3" : undefined },
        other === density ? densityKey : "method.densities",
      ),
  };
}
