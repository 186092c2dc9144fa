// The keys that the samplers on a surface share.
import * as z from "zod";
import { jobError } from "../../errors.js";
import { temperatures, whole } from "../../input/fields.js";

export const stepKey = z.number().min(1e-30).max(1e30);

export const drawKeys = {
  /** Independent chains, each on a thread of its own. */
  chains: whole(1, 4096).default(4),
  /** The draws of each chain in a block. */
  steps: whole(1, 2 ** 36).optional(),
  /** The draws of each chain that the result has, spread over the run. By default 1,000, or fewer of a large model. */
  keepDraws: whole(0, 2 ** 26).optional(),
};

export const chainKeys = {
  /** Each has chains of its own. By default 1, except for atoms. */
  temperature: temperatures.optional(),
  ...drawKeys,
  /** The transitions from one draw to the next. */
  thinning: whole(1, 2 ** 19).optional(),
  /** The draws of the warm-up; by default it goes on until the chains agree. */
  equilibrationSteps: whole(25, 2 ** 36).optional(),
  /** By default tuned in the warm-up. */
  stepSize: stepKey.optional(),
  /** The mean acceptance probability that the step is tuned to. */
  targetAcceptance: z.number().min(0.01).max(0.999).optional(),
  /** Each transition's step is drawn within this share of `stepSize`. */
  jitter: z.number().min(0).max(0.99).optional(),
  /** The model's own masses, or what the warm-up finds. With a `stepSize`, by default `unit`. */
  metric: z.enum(["unit", "diagonal", "dense"]).optional(),
};

const countOrRange = (least: number, most: number): z.ZodType<Count, Count> =>
  z
    .union([whole(least, most), z.tuple([whole(least, most), whole(least, most)])], {
      error: "a whole number, or [least, most]",
    })
    .refine((given) => typeof given === "number" || given[0] <= given[1], "must be [least, most]");

/** A range is drawn from in each transition. */
export type Count = number | [number, number];

export const sequenceKeys = {
  /** The proposals that may follow the first; or [least, most], to draw that number anew in each transition. */
  extraChances: countOrRange(0, 999).optional(),
  /** Which of the acceptable proposals is taken, by default the first; or [least, most]. */
  acceptableProposal: countOrRange(1, 1000).optional(),
};

export const trajectoryKeys = {
  /** Of one leg, or between two points of a No-U-Turn trajectory. */
  leapfrogSteps: whole(1, 2 ** 20).optional(),
  /** How far the momentum is turned towards new noise, in radians; π/2 replaces it. */
  refreshAngle: z.number().positive().max(1.571).optional(),
  /** By default `leapfrog`. The others take two or three gradients for a longer step. */
  integrator: z.enum(["leapfrog", "two-stage", "three-stage"]).optional(),
};

export type ChainSpec = z.output<z.ZodObject<typeof chainKeys>>;
export type SequenceSpec = z.output<z.ZodObject<typeof sequenceKeys>>;
export type TrajectorySpec = z.output<z.ZodObject<typeof trajectoryKeys>>;

export function refuseKeys<Spec extends object>(
  spec: Spec,
  names: readonly (keyof Spec & string)[],
  reason: string,
): void {
  const given = names.find((name) => spec[name] !== undefined && spec[name] !== false);
  if (given) throw jobError(`method.${given}`, `${reason}. Remove it.`);
}
