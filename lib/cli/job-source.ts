import { dirname } from "node:path";
import { InputError } from "../errors.js";
import { readJobFile } from "../formats/job-file.js";

/** Hands `use` the job in a file and the base of its paths, and adds the file and line to a fault in it. */
export async function withJobFile(
  file: string,
  use: (job: unknown, directory: string) => Promise<void>,
): Promise<void> {
  const { job, lineOf, warnings } = await readJobFile(file);
  for (const { code, message } of warnings) console.error(`warning (${code}): ${message}`);
  try {
    await use(job, dirname(file));
  } catch (error) {
    if (
      !(error instanceof InputError) ||
      error.code === "invalid-option" ||
      (error.code !== "invalid-job" && error.path.length === 0)
    )
      throw error;
    const line = lineOf(error.path);
    throw new InputError(
      error.code,
      `${file}${line === undefined ? "" : `, line ${line}`}: ${error.message}`,
      error.path,
    );
  }
}
