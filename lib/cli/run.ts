// The run and resume commands.
import { constants } from "node:os";
import { jsonPieces } from "../formats/json.js";
import { batched } from "../formats/text.js";
import { whole } from "../job/fields.js";
import type { Job } from "../job/schema.js";
import { validate } from "../job/validate.js";
import { resume, run, type Simulation } from "../run/simulation.js";
import { withJobFile } from "./job-source.js";
import { openProgress } from "./progress.js";
import { summary } from "./summary.js";

interface Flags {
  json?: boolean;
  quiet?: boolean;
  threads?: number;
  device?: string;
  checkpointSeconds?: number;
}

async function attend(
  start: (signal: AbortSignal) => Simulation,
  { json, quiet }: Flags,
  folder: string | undefined,
): Promise<void> {
  const controller = new AbortController();
  // A terminal and a parent such as npm both pass on one Ctrl-C, so a second signal must not cut the save short.
  const interrupt = (signal: "SIGINT" | "SIGTERM"): void => controller.abort(signal);
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  const progress = quiet ? undefined : await openProgress();
  try {
    const simulation = start(controller.signal);
    for await (const event of simulation) if (event.type === "progress") progress?.show(event);
    progress?.close();
    const result = await simulation.result;
    for (const piece of json ? batched(jsonPieces(result), "\n") : [summary(result, folder)])
      process.stdout.write(piece);
    for (const { code, message } of result.warnings) console.error(`warning (${code}): ${message}`);
  } catch (error) {
    progress?.close();
    if (error !== "SIGINT" && error !== "SIGTERM") throw error;
    console.error(
      folder === undefined
        ? "Interrupted. Nothing was saved; with --out, a run can be resumed."
        : `Interrupted, and saved. Go on with: ergodic resume ${folder}`,
    );
    // An analysis that the signal cut short may still be going on.
    process.exit(128 + constants.signals[error]);
  } finally {
    process.off("SIGINT", interrupt).off("SIGTERM", interrupt);
  }
}

export function runCommand(file: string, flags: Flags & { out?: string; seed?: number }): Promise<void> {
  const { threads, device, checkpointSeconds, out, seed } = flags;
  validate(whole(0).optional(), seed, "--seed", "invalid-option");
  return withJobFile(file, (job, directory) => {
    const seeded = seed === undefined || typeof job !== "object" ? job : { ...job, seed };
    return attend(
      (signal) =>
        run(seeded as Job, { threads, device, checkpointSeconds, out, directory, signal, streamDraws: false }),
      flags,
      out,
    );
  });
}

export function resumeCommand(
  folder: string,
  flags: Flags & { untilBlocks?: number; untilSeconds?: number; untilError?: Record<string, number> },
): Promise<void> {
  const { threads, device, checkpointSeconds, untilBlocks: blocks, untilSeconds: seconds, untilError: error } = flags;
  const until = (blocks ?? seconds ?? error) === undefined ? undefined : { blocks, seconds, error };
  return attend(
    (signal) => resume(folder, { threads, device, checkpointSeconds, until, signal, streamDraws: false }),
    flags,
    folder,
  );
}
