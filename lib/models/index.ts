import * as z from "zod";
import * as atoms from "./atoms.js";
import * as edwardsAnderson from "./edwards-anderson.js";
import type { GradientModel } from "./gradient-model.js";
import * as ising from "./ising.js";
import type { ReadInput } from "./model.js";
import type { PopulationModel } from "./population-model.js";
import * as sherringtonKirkpatrick from "./sherrington-kirkpatrick.js";
import * as spinGraph from "./spin-graph.js";

const models = [ising, edwardsAnderson, sherringtonKirkpatrick, spinGraph, atoms] as const;

export type Model = PopulationModel | GradientModel;

type Schema = (typeof models)[number]["schema"];

export const modelSchema = z.discriminatedUnion("type", models.map((model) => model.schema) as [Schema, ...Schema[]]);

export type ModelSpec = z.input<typeof modelSchema>;

type Build = (spec: z.output<typeof modelSchema>, readInput: ReadInput) => Model | Promise<Model>;

export async function buildModel(spec: z.output<typeof modelSchema>, readInput: ReadInput): Promise<Model> {
  const build = models.find((model) => model.schema.shape.type.value === spec.type)?.build as Build;
  return build(spec, readInput);
}
