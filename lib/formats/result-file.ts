// Reads back the result.json of an output folder.
import { existsSync } from "node:fs";
import { join } from "node:path";
import * as z from "zod";
import { InputError, pathText } from "../errors.js";
import { parseJson } from "./json-text.js";
import { decodeText, fileError, readBytes } from "./text.js";

const estimate = z.object({ value: z.number(), error: z.number().min(0).optional() });
const typed = z.looseObject({ type: z.string().optional() }).optional();

/** Fields that a later version adds are let through. */
const storedResult = z.object({
  job: z.looseObject({ model: typed, method: typed, scan: z.record(z.string(), z.array(z.unknown())).optional() }),
  values: z.record(z.string(), estimate.optional()),
  tables: z.record(
    z.string(),
    z.array(z.record(z.string(), z.union([z.number(), z.string(), estimate]).optional())).optional(),
  ),
  arrays: z.record(
    z.string(),
    z.object({ shape: z.array(z.int().min(0)), data: z.custom<ArrayLike<number>>(Array.isArray) }).optional(),
  ),
  units: z.record(z.string(), z.string()),
  warnings: z.array(z.object({ code: z.string(), message: z.string() })),
  provenance: z.object({
    version: z.string(),
    device: z.string(),
    threads: z.number(),
    blocks: z.number(),
    inputs: z.array(z.object({ file: z.string(), sha256: z.string() })),
  }),
  performance: z.object({ seconds: z.number() }),
});

/** As much of a result as is shown. */
export type StoredResult = z.output<typeof storedResult>;

export async function readResult(folder: string): Promise<StoredResult> {
  const path = join(folder, "result.json");
  const remedy = existsSync(join(folder, "checkpoint.bin"))
    ? `"ergodic resume ${folder}" finishes its run and writes the file.`
    : "Name a folder that a run was given with --out.";
  if (!existsSync(path)) throw new InputError("unreadable-file", `There is no result.json in ${folder}. ${remedy}`);
  const text = await decodeText(await readBytes(path, "the result"), path);
  const json = parseJson(text, path);
  if (!("value" in json)) throw fileError(path, undefined, `this is not whole JSON (${json.message}). ${remedy}`);
  const data = json.value;
  const format = Reflect.get(Object(data), "format");
  if (typeof format === "number" && format > 1)
    throw fileError(path, undefined, `it has result format ${format}, and this version reads 1. Upgrade Ergodic.`);
  const { data: result, error } = storedResult.safeParse(data);
  if (result) return result;
  const place = pathText(error.issues[0].path.map(String)) || "top level";
  throw fileError(path, undefined, `this is not a result of Ergodic, or its ${place} is damaged. ${remedy}`);
}
