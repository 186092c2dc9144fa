import * as z from "zod";
import { type MethodType, methodSchema } from "../methods/index.js";
import { modelSchema } from "../models/index.js";
import { keys, whole } from "./fields.js";
import { validate } from "./validate.js";

export const untilSchema = keys({
  /** The largest standard error allowed, by the name of a value or a column. */
  error: z.record(z.string(), z.number().positive()).optional(),
  seconds: z.number().positive().optional(),
  blocks: whole(1).optional(),
});

const jobSchema = keys({
  model: modelSchema,
  method: methodSchema,
  until: untilSchema.optional(),
  seed: whole(0).optional(),
});

export type Until = z.output<typeof untilSchema>;

/** A model, a method, and how long to go on. */
export interface Job<Type extends MethodType = MethodType> extends z.input<typeof jobSchema> {
  method: z.input<typeof methodSchema> & { type: Type };
}

/** With its defaults filled in. */
export type ParsedJob = z.output<typeof jobSchema>;

export function parseJob(job: unknown): ParsedJob {
  return validate(jobSchema, job, "The job", "invalid-job");
}
