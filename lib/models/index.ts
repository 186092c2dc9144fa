import * as z from "zod";
import * as atoms from "./atoms.js";
import * as blumeCapel from "./blume-capel.js";
import * as edwardsAnderson from "./edwards-anderson.js";
import type { GradientModel } from "./gradient-model.js";
import * as ising from "./ising.js";
import * as lebwohlLasher from "./lebwohl-lasher.js";
import type { ReadInput } from "./model.js";
import * as molecules from "./molecules/index.js";
import * as peptides from "./peptides/index.js";
import type { PopulationModel } from "./population-model.js";
import * as potts from "./potts.js";
import * as sherringtonKirkpatrick from "./sherrington-kirkpatrick.js";
import * as spinGraph from "./spin-graph.js";
import type { SurfaceModel } from "./surface-model.js";
import * as alkane from "./surfaces/alkane.js";
import * as beadChain from "./surfaces/bead-chain.js";
import * as coulombGas from "./surfaces/coulomb-gas.js";
import * as gaussian from "./surfaces/gaussian.js";
import * as logDensity from "./surfaces/log-density.js";
import * as logisticRegression from "./surfaces/logistic-regression.js";
import * as oscillators from "./surfaces/oscillators.js";

const models = [
  ising,
  edwardsAnderson,
  sherringtonKirkpatrick,
  spinGraph,
  potts,
  blumeCapel,
  lebwohlLasher,
  atoms,
  ...molecules.models,
  ...peptides.models,
  oscillators,
  alkane,
  beadChain,
  coulombGas,
  gaussian,
  logisticRegression,
  logDensity,
] as const;

export type Model = PopulationModel | GradientModel | SurfaceModel;

type Schema = (typeof models)[number]["schema"];

export const modelSchema = z.discriminatedUnion("type", models.map((model) => model.schema) as [Schema, ...Schema[]]);

export type ModelSpec = z.input<typeof modelSchema>;

type Build = (spec: z.output<typeof modelSchema>, readInput: ReadInput) => Model | Promise<Model>;

export async function buildModel(spec: z.output<typeof modelSchema>, readInput: ReadInput): Promise<Model> {
  const build = models.find((model) => model.schema.shape.type.value === spec.type)?.build as Build;
  return build(spec, readInput);
}

/** What a method can ask of a model. */
export type Capability = "walkers" | "surface" | "tridiagonal" | "gradient" | "spins" | "ising-type";

export function capabilitiesOf(model: Model): Capability[] {
  if (model.capability === "gradient") return ["walkers", "surface", "gradient"];
  if (model.capability === "surface")
    return model.isTridiagonal ? ["walkers", "surface", "tridiagonal"] : ["walkers", "surface"];
  return model.hasWalkersAlone ? ["walkers", "spins"] : ["walkers", "spins", "ising-type"];
}
