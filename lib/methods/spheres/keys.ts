// The keys that methods have for hard spheres alone, and those that hard spheres cannot take.
import * as z from "zod";
import { jobError } from "../../errors.js";
import { listValues, sweepCount, type temperatures, whole } from "../../input/fields.js";
import { refuseKeys } from "../samplers/keys.js";

export const movesKey = z.enum(["metropolis", "event-chain"]);

export const sphereKeys = {
  /** For hard spheres: what holds a crystal to its sites; by default springs, or the field where layers slide. */
  tether: z.enum(["springs", "periodic-field"]).optional(),
  /** For hard spheres: the strengths of the tether that are integrated over; by default 14, or 20 for the field. */
  integrationPoints: whole(4, 200).optional(),
  /** For hard spheres: of every chain in a block. */
  sweeps: sweepCount.optional(),
  /** For hard spheres: discarded at the start of every chain. */
  equilibrationSweeps: sweepCount.optional(),
  /** For hard spheres that are not tethered; by default event chains in a box, where they are faster. */
  moves: movesKey.optional(),
};

export interface SphereSpec extends z.output<z.ZodObject<typeof sphereKeys>> {
  temperature?: z.output<typeof temperatures>;
  sizes?: number[];
  stepSize?: number;
  sweepsPerMeasurement?: number;
}

export function refuseSphereKeys(spec: SphereSpec): void {
  refuseKeys(spec, Object.keys(sphereKeys) as (keyof typeof sphereKeys)[], "is for hard spheres");
}

/** Keys with a default are in every job, and may keep it. */
const defaults: Record<string, unknown> = {
  update: "metropolis",
  sampler: "monte-carlo",
  estimator: "two-way",
  schedule: "smooth",
  repeats: 1,
};

export function requireOnly(spec: object, allowed: readonly string[]): void {
  const stray = Object.entries(spec).find(
    ([key, value]) => key !== "type" && !allowed.includes(key) && value !== defaults[key],
  );
  if (stray)
    throw jobError(`method.${stray[0]}`, `is not for hard spheres, which take ${allowed.join(", ")}. Remove it.`);
}

export const temperaturesOf = ({ temperature = 1 }: SphereSpec): number[] => listValues(temperature);

/** The diameter is σ, and ε is any unit of energy. */
export function unitsIn(
  dimension: number,
): Record<"temperature" | "energy" | "entropy" | "pressure" | "volume", string> {
  const volume = `σ^${dimension}`;
  return {
    temperature: "ε/k_B",
    energy: "ε/sphere",
    entropy: "k_B/sphere",
    pressure: `ε/${volume}`,
    volume: `${volume}/sphere`,
  };
}
