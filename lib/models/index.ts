import * as z from "zod";
import * as atoms from "./atoms.js";
import * as blumeCapel from "./blume-capel.js";
import * as rigidMolecules from "./bodies/rigid-molecules.js";
import * as squareWell from "./bodies/square-well.js";
import * as edwardsAnderson from "./edwards-anderson.js";
import type { GradientModel } from "./gradient-model.js";
import * as ising from "./ising.js";
import * as lebwohlLasher from "./lebwohl-lasher.js";
import type { ReadInput } from "./model.js";
import * as molecule from "./molecules/molecule.js";
import * as peptide from "./peptides/peptide.js";
import type { PopulationModel } from "./population-model.js";
import * as potts from "./potts.js";
import * as sherringtonKirkpatrick from "./sherrington-kirkpatrick.js";
import * as hardSpheres from "./spheres/hard-spheres.js";
import * as spinGraph from "./spin-graph.js";
import type { SurfaceModel } from "./surface-model.js";
import * as alkane from "./surfaces/alkane.js";
import * as beadChain from "./surfaces/bead-chain.js";
import * as coulombGas from "./surfaces/coulomb-gas.js";
import * as gaussian from "./surfaces/gaussian.js";
import * as logDensity from "./surfaces/log-density.js";
import * as logisticRegression from "./surfaces/logistic-regression.js";
import * as oscillators from "./surfaces/oscillators.js";
import * as xy from "./xy.js";

const models = [
  ising,
  edwardsAnderson,
  sherringtonKirkpatrick,
  spinGraph,
  potts,
  blumeCapel,
  lebwohlLasher,
  xy,
  atoms,
  molecule,
  peptide,
  hardSpheres,
  squareWell,
  rigidMolecules,
  oscillators,
  alkane,
  beadChain,
  coulombGas,
  gaussian,
  logisticRegression,
  logDensity,
] as const;

/** One that has an energy. */
export type Model = PopulationModel | GradientModel | SurfaceModel;

export type AnyModel = Model | hardSpheres.SphereModel;

type Schema = (typeof models)[number]["schema"];

export const modelSchema = z.discriminatedUnion("type", models.map((model) => model.schema) as [Schema, ...Schema[]]);

export type ModelSpec = z.input<typeof modelSchema>;

type Build = (spec: z.output<typeof modelSchema>, readInput: ReadInput) => AnyModel | Promise<AnyModel>;

export async function buildModel(spec: z.output<typeof modelSchema>, readInput: ReadInput): Promise<AnyModel> {
  const build = models.find((model) => model.schema.shape.type.value === spec.type)?.build as Build;
  return build(spec, readInput);
}

/** What a method can ask of a model. */
export type Capability =
  "walkers" | "surface" | "tridiagonal" | "gradient" | "spins" | "ising-type" | "hard-spheres" | "bodies" | "molecule";

export function capabilitiesOf(model: AnyModel): Capability[] {
  if (model.capability === "hard-spheres") return ["hard-spheres"];
  if (model.capability === "gradient") return ["walkers", "surface", model.molecular ? "molecule" : "gradient"];
  if (model.capability === "surface")
    return model.isTridiagonal ? ["walkers", "surface", "tridiagonal"] : ["walkers", "surface"];
  if (model.noun !== "spins") return ["walkers", "bodies"];
  return model.hasWalkersAlone ? ["walkers", "spins"] : ["walkers", "spins", "ising-type"];
}
