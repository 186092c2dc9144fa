import * as z from "zod";
import { keys, whole } from "../input/fields.js";
import { validate } from "../input/validate.js";
import { type MethodType, methodSchema } from "../methods/index.js";
import { modelSchema } from "../models/index.js";
import { scanKey } from "./scan.js";

export const untilSchema = keys({
  /** The largest standard error allowed, by the name of a value or a column. */
  error: z.record(z.string(), z.number().positive()).optional(),
  /** The time allowed, preparation included. */
  seconds: z.number().positive().optional(),
  /** The number of blocks. */
  blocks: whole(1).optional(),
});

export const jobSchema = keys({
  /** What is simulated. */
  model: modelSchema,
  /** What is computed, and how. */
  method: methodSchema,
  /** Ends the run at whichever limit comes first. By default, each method has a number of blocks. */
  until: untilSchema.optional(),
  /** By the path of a key, such as `model.size`: values to repeat the job with, in every combination. */
  scan: scanKey.optional(),
  /** Fixes the result. By default one is drawn, and recorded. */
  seed: whole(0).optional(),
  /** For editors; ignored. */
  $schema: z.string().optional(),
});

export type Until = z.output<typeof untilSchema>;

/** A model, a method, and how long to go on. `Scanned` are the paths in its `scan`. */
export type Job<Type extends MethodType = MethodType, Scanned extends string = never> = Omit<
  z.input<typeof jobSchema>,
  "method" | "scan"
> & {
  scan?: Record<Scanned, readonly unknown[]>;
  method: z.input<typeof methodSchema> & { type: Type };
};

/** With its defaults filled in. */
export type ParsedJob = z.output<typeof jobSchema>;

export function parseJob(job: unknown): ParsedJob {
  return validate(jobSchema, job, "The job", "invalid-job");
}
