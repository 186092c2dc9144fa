import * as z from "zod";
import * as eam from "./eam.js";
import * as lennardJones from "./lennard-jones.js";
import type { Potential, Setting } from "./potential.js";
import * as stillingerWeber from "./stillinger-weber.js";

export const potentialSchema = z.discriminatedUnion("type", [lennardJones.schema, eam.schema, stillingerWeber.schema]);

export function buildPotential(
  spec: z.output<typeof potentialSchema>,
  setting: Setting,
): Potential | Promise<Potential> {
  if (spec.type === "lennard-jones") return lennardJones.build(spec, setting);
  return spec.type === "eam" ? eam.build(spec, setting) : stillingerWeber.build(spec, setting);
}
