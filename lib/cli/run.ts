// The run and resume commands.
import { constants } from "node:os";
import { equipCluster } from "../cluster/cluster.js";
import { InputError } from "../errors.js";
import { jsonPieces } from "../formats/json.js";
import { batched } from "../formats/text.js";
import { whole } from "../input/fields.js";
import { validate } from "../input/validate.js";
import type { Job } from "../job/schema.js";
import { launched } from "../launcher.js";
import { chooseHardware, hardwareOf } from "../run/options.js";
import { type Equip, resumeOn, runOn, type Simulation } from "../run/simulation.js";
import { withJobFile } from "./job-source.js";
import { openProgress } from "./progress.js";
import { summary } from "./summary.js";

interface Flags {
  json?: boolean;
  quiet?: boolean;
  threads?: number;
  device?: string;
  checkpointSeconds?: number;
  mpi?: boolean;
  ranksPerTask?: number;
}

/** Schedulers warn with the last two. */
const stoppingSignals = ["SIGINT", "SIGTERM", "SIGUSR1"] as const;

async function onHardware(
  { mpi, ranksPerTask }: Flags,
  command: (equip: Equip, signal: AbortSignal) => Promise<void>,
): Promise<void> {
  validate(whole(1).optional(), ranksPerTask, "--ranks-per-task", "invalid-option");
  if (ranksPerTask !== undefined && !mpi) throw new InputError("invalid-option", "--ranks-per-task needs --mpi.");
  const { rank, size } = launched();
  if (!mpi && size > 1 && rank === 0)
    console.error(`note: each of the ${size} ranks runs by itself. To have them share one job, add --mpi.`);
  const interruption = new AbortController();
  // A terminal and a parent such as npm both pass on one Ctrl-C, so a second signal must not cut the save short.
  const interrupt = (signal: NodeJS.Signals): void => interruption.abort(signal);
  for (const signal of stoppingSignals) process.on(signal, interrupt);
  try {
    if (!mpi) await command(chooseHardware, interruption.signal);
    else {
      const { onRanks } = await import("./ranks.js");
      await onRanks(interruption, (ranks) =>
        command(
          async (options) => hardwareOf(await equipCluster(ranks, { ...options, ranksPerTask })),
          interruption.signal,
        ),
      );
    }
  } finally {
    for (const signal of stoppingSignals) process.off(signal, interrupt);
  }
  // An analysis that the signal cut short may still be going on.
  if (Number(process.exitCode) > 128) process.exit();
}

async function attend(start: () => Simulation, { json, quiet }: Flags, folder: string | undefined): Promise<void> {
  const progress = quiet ? undefined : await openProgress();
  try {
    const simulation = start();
    for await (const event of simulation) if (event.type === "progress") progress?.show(event);
    progress?.close();
    const result = await simulation.result;
    for (const piece of json ? batched(jsonPieces(result), "\n") : [summary(result, folder)])
      process.stdout.write(piece);
    for (const { code, message } of result.warnings) console.error(`warning (${code}): ${message}`);
  } catch (error) {
    progress?.close();
    const signal = stoppingSignals.find((name) => name === error);
    if (!signal) throw error;
    console.error(
      folder === undefined
        ? "Interrupted. Nothing was saved; with --out, a run can be resumed."
        : `Interrupted, and saved. Go on with: ergodic resume ${folder}`,
    );
    process.exitCode = 128 + constants.signals[signal];
  }
}

export function runCommand(file: string, flags: Flags & { out?: string; seed?: number }): Promise<void> {
  const { threads, device, checkpointSeconds, out, seed } = flags;
  validate(whole(0).optional(), seed, "--seed", "invalid-option");
  return onHardware(flags, (equip, signal) =>
    withJobFile(file, (job, directory) => {
      const seeded = seed === undefined || typeof job !== "object" ? job : { ...job, seed };
      const options = { threads, device, checkpointSeconds, out, directory, signal, streamDraws: false };
      return attend(() => runOn(equip, seeded as Job, options), flags, out);
    }),
  );
}

export function resumeCommand(
  folder: string,
  flags: Flags & { untilBlocks?: number; untilSeconds?: number; untilError?: Record<string, number> },
): Promise<void> {
  const { threads, device, checkpointSeconds, untilBlocks: blocks, untilSeconds: seconds, untilError: error } = flags;
  const until = (blocks ?? seconds ?? error) === undefined ? undefined : { blocks, seconds, error };
  return onHardware(flags, (equip, signal) => {
    const options = { threads, device, checkpointSeconds, until, signal, streamDraws: false };
    return attend(() => resumeOn(equip, folder, options), flags, folder);
  });
}
