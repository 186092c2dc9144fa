// Molecular dynamics at each temperature and pressure.
import * as z from "zod";
import { keys, pressures, temperatures, whole } from "../input/fields.js";
import type { GradientModel } from "../models/gradient-model.js";
import { length } from "../models/structures.js";
import type { Estimate, NumericArray } from "../result.js";
import { barostatKey } from "./atom-keys.js";
import { Dynamics, type Evidence } from "./dynamics-protocol.js";
import { type DynamicsReply, thermostatKey, timeKey } from "./dynamics-task.js";
import type { DynamicsTuning } from "./dynamics-tuning.js";
import type { Presentation } from "./presentation.js";
import type { Protocol } from "./protocol.js";
import type { RamachandranRow } from "./ramachandran.js";
import { trajectoryKey } from "./trajectory.js";

const stepCount = whole(1, 2 ** 32);

export const schema = keys({
  /** Molecular dynamics. */
  type: z.literal("dynamics"),
  /** Where results are reported. */
  temperature: temperatures,
  /** Pressures to hold. Without any, the cell is fixed. */
  pressure: pressures.optional(),
  /** By default nvt, or npt with a pressure. */
  ensemble: z.enum(["nve", "nvt", "npt"]).optional(),
  /** By default `langevin`. */
  thermostat: thermostatKey.optional(),
  /** How soon it acts. */
  thermostatTime: timeKey.optional(),
  /** How the cell follows the pressure. */
  barostat: barostatKey,
  /** How soon the cell responds. */
  barostatTime: timeKey.optional(),
  /** The length of a step. */
  timestep: timeKey.optional(),
  /** The length of a block. */
  steps: stepCount.optional(),
  /** Discarded at the start. */
  equilibrationSteps: whole(0, 2 ** 40).optional(),
  /** Independent trajectories at each state. */
  replicas: whole(1, 4096).optional(),
  /** Between measurements of the energy and the pressure. */
  stepsPerMeasurement: stepCount.default(10),
  /** Between measurements of g(r) and bond order, or of a molecule's shape; 0 for none. */
  stepsPerStructure: whole(0, 2 ** 32).optional(),
  /** Of g(r); by default the cutoff. */
  radialRange: length.optional(),
  /** Of g(r); by default 100. */
  radialBins: whole(0, 10_000).optional(),
  /** Closer atoms count as bonded. */
  bondLength: length.optional(),
  /** A file to write frames to. */
  trajectory: trajectoryKey.optional(),
});

export const needs = ["gradient", "molecule"];

export const presentation: Presentation = {
  plots: [
    { table: "radialDistribution", x: "distance", caption: "The radial distribution g(r)." },
    { table: "displacement", x: "time" },
  ],
  papers: [],
};

type StateKeys = { temperature: number; targetPressure?: number };
type OptionalColumns =
  | "heatCapacity"
  | "pressure"
  | "volume"
  | `pressure${"XX" | "YY" | "ZZ" | "XY" | "XZ" | "YZ"}`
  | `edge${"A" | "B" | "C"}`
  | `steinhardtQ${4 | 6}`
  | "radiusOfGyration"
  | "energyDrift";

export type Outcome = {
  values: { energyDrift?: Estimate };
  tables: {
    thermodynamics: (StateKeys &
      Record<"energy" | "kineticEnergy" | "kineticTemperature", Estimate> &
      Partial<Record<OptionalColumns, Estimate>>)[];
    radialDistribution?: (StateKeys & { distance: number; pairCorrelation: Estimate })[];
    ramachandran?: RamachandranRow[];
    displacement: (StateKeys & { time: number; meanSquareDisplacement: Estimate })[];
  };
  arrays: { positions: NumericArray; velocities: NumericArray; cell?: NumericArray };
};

export type Spec = z.output<typeof schema>;

export function plan(spec: Spec, model: GradientModel): Protocol<DynamicsTuning, Evidence, DynamicsReply> {
  return new Dynamics(spec, model);
}
