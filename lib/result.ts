/** A number with one standard error. The error is absent if the number is exact. */
export interface Estimate {
  value: number;
  error?: number;
}

/** Flat and row-major. */
export interface NumericArray {
  shape: number[];
  data: Float64Array | Int8Array;
}

/** Draws of one chain, as draw × coordinate. Their numbers are `first`, `first + stride` and so on. */
export interface Draws extends NumericArray {
  data: Float64Array;
  temperature: number;
  chain: number;
  first: number;
  stride: number;
}

export type WarningCode =
  | "not-equilibrated"
  | "few-families"
  | "few-round-trips"
  | "poor-overlap"
  | "target-not-reached"
  | "divergences"
  | "biased"
  | "draws-skipped"
  | "few-samples"
  | "few-blocks"
  | "large-dissipation"
  | "phase-changed"
  | "no-transition"
  | "inconsistent"
  | "anisotropic-stress"
  | "rarely-found"
  | "coarse-couplings"
  | "cutoff-step"
  | "energy-drift"
  | "outside-table"
  | "single-precision"
  | "duplicate-bonds"
  | "isolated-spins"
  | "ignored-input"
  | "assumed-format"
  | "coarse-integration"
  | "charged-cell"
  | "input-changed"
  | "damaged-checkpoint";

export interface Warning {
  code: WarningCode;
  message: string;
}

/** Key columns are bare numbers, and all other cells are estimates. */
export type Row = { [column: string]: number | Estimate | undefined };

/** The key columns of a scan can also hold text. */
export type ResultRow = { [column: string]: Row[string] | string };

export type Measurements = {
  values: { [name: string]: Estimate | undefined };
  tables: { [name: string]: ResultRow[] | undefined };
  arrays: { [name: string]: NumericArray | undefined };
};

export type Ending = "blocks" | "error" | "seconds" | "target" | "unreachable" | "stop";

export interface Provenance {
  version: string;
  instructionSet: string;
  /** `cpu`, or as in `cuda:0,1`; and then what the driver calls the devices. */
  device: string;
  deviceName?: string;
  /** With `--mpi`. The threads are then those of all. */
  ranks?: number;
  threads: number;
  inputs: { file: string; sha256: string }[];
  /** How many blocks the estimates rest on, and why there are no more. */
  blocks: number;
  endedBy: Ending;
}

export interface Performance {
  /** Without pauses, and summed over resumptions. */
  seconds: number;
  work: number;
  unit: string;
  /** With `--mpi`: what all the ranks sent, since the run began or was last resumed. */
  traffic?: { messages: number; bytes: number };
}

/** A column is absent where the model or the method cannot know it. */
export type ThermodynamicsRow = {
  temperature: number;
  energy: Estimate;
  heatCapacity: Estimate;
  freeEnergy?: Estimate;
  entropy?: Estimate;
  magnetization?: Estimate;
  susceptibility?: Estimate;
  binder?: Estimate;
  overlapSquared?: Estimate;
  overlapFourth?: Estimate;
  overlapBinder?: Estimate;
  linkOverlap?: Estimate;
  correlationLength?: Estimate;
  /** Keys, if the job gives them. */
  targetPressure?: number;
  crystalField?: number;
} & Partial<
  Record<
    | `relative${"FreeEnergy" | "GibbsEnergy" | "Entropy"}`
    | "occupancy"
    | "nematicOrder"
    | "energyCumulant"
    | "pressure"
    | "volume"
    | "enthalpy"
    | "kineticEnergy"
    | "steinhardtQ6"
    | `${"second" | "fourth"}Moment`
    | "largestModulus"
    | `gumbel${"Location" | "Scale"}`
    | "radiusOfGyration"
    | "endToEndDistance"
    | "transFraction"
    | "compressibilityFactor"
    | `${"coulomb" | "lennardJones" | "hydrogenBond" | "torsion"}Energy`
    | `${"overlap" | "excludedVolume"}${"" | "Slope"}`
    | "orientationalOrder"
    | "contactValue"
    | "meanSquareDisplacement",
    Estimate
  >
>;

/** Where no count of states is known, as for atoms, the relative columns stand in place of these two. */
export type FreeEnergyRow = ThermodynamicsRow & { freeEnergy: Estimate; entropy: Estimate };

export type ThermalTables<Thermodynamics extends ThermodynamicsRow = ThermodynamicsRow> = {
  thermodynamics: Thermodynamics[];
  /** With more than one disorder sample. */
  samples?: (Thermodynamics & { sample: number })[];
  overlapDistribution?: { temperature: number; overlap: number; probability: Estimate; density: Estimate }[];
  radialDistribution?: { temperature: number; targetPressure?: number; distance: number; pairCorrelation: Estimate }[];
  /** Of a molecule. Bins that were never visited have no row. */
  ramachandran?: ({ temperature: number; targetPressure?: number; phi: number; psi: number } & Record<
    "probability" | "relativeFreeEnergy",
    Estimate
  >)[];
  /** By coordinate, for up to 256 that are not particles. */
  summary?: { temperature: number; index: number; mean: Estimate; deviation: Estimate }[];
};

export type None = Record<never, never>;
