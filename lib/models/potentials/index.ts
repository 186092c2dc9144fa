import * as z from "zod";
import * as buckinghamCoulomb from "./buckingham-coulomb.js";
import * as eam from "./eam.js";
import * as lennardJones from "./lennard-jones.js";
import type { Potential, Setting } from "./potential.js";
import * as softCores from "./soft-cores.js";
import * as stillingerWeber from "./stillinger-weber.js";
import * as suttonChen from "./sutton-chen.js";

export const potentialSchema = z.discriminatedUnion("type", [
  lennardJones.schema,
  eam.schema,
  suttonChen.schema,
  stillingerWeber.schema,
  buckinghamCoulomb.schema,
  softCores.uhlenbeckFordSchema,
  softCores.gaussianCoreSchema,
]);

export function buildPotential(
  spec: z.output<typeof potentialSchema>,
  setting: Setting,
): Potential | Promise<Potential> {
  if (spec.type === "lennard-jones") return lennardJones.build(spec, setting);
  if (spec.type === "buckingham-coulomb") return buckinghamCoulomb.build(spec, setting);
  if (spec.type === "eam") return eam.build(spec, setting);
  if (spec.type === "sutton-chen") return suttonChen.build(spec, setting);
  return spec.type === "stillinger-weber" ? stillingerWeber.build(spec, setting) : softCores.build(spec, setting);
}
