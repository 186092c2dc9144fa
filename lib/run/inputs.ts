// The files that a job names. A run keeps their bytes, so that it resumes without them.
import { createHash } from "node:crypto";
import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { readBytes } from "../formats/text.js";
import type { ReadInput } from "../models/model.js";
import type { Warning } from "../result.js";

export interface Input {
  /** As the job names it. */
  file: string;
  path: string;
  sha256: string;
  bytes: Uint8Array;
}

/** Reads from `inputs` if the file is there, and otherwise from the disk into `inputs`. */
export function inputReader(inputs: Input[], directory = "."): ReadInput {
  return async (file, key) => {
    const kept = inputs.find((input) => input.file === file);
    if (kept) return kept.bytes;
    const path = resolve(directory, file);
    const bytes = await readBytes(path, key);
    inputs.push({ file, path, sha256: createHash("sha256").update(bytes).digest("hex"), bytes });
    return bytes;
  };
}

export async function changedInputs(inputs: readonly Input[]): Promise<Warning[]> {
  const warnings: Warning[] = [];
  for (const { path, bytes } of inputs) {
    const current = await readFile(path).catch(() => undefined);
    const message = `${path} has changed since the run began. The run went on with the copy in its checkpoint; start a new run to use the new file.`;
    if (current && !current.equals(bytes)) warnings.push({ code: "input-changed", message });
  }
  return warnings;
}
