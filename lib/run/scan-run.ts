// The points of a scan, one after another or side by side on groups of ranks. Each is an ordinary run, with a folder of its own.

import { setMaxListeners } from "node:events";
import { join, resolve } from "node:path";
import { dealt } from "../cluster/cluster.js";
import { InputError, jobError, messageOf } from "../errors.js";
import { atPoint, pointText, type ScanJob, type ScanPoint, scanPoints } from "../job/scan.js";
import { parseJob, type Until } from "../job/schema.js";
import { version } from "../package.js";
import { Control } from "./control.js";
import { Folder, hasCheckpoint } from "./folder.js";
import { scanBudget } from "./heap-budget.js";
import { type Hardware, hardwareOf } from "./options.js";
import type { Result } from "./result-type.js";
import { ScanProgress } from "./scan-progress.js";
import { combinedResult } from "./scan-result.js";
import { type Context, drawSeed, fileNames, type Setup, setUp } from "./setup.js";
import { type Circumstances, continueRun, startRun } from "./single-run.js";
import type { RunState, ScanState } from "./state.js";

const pointsFolder = "points";

/** Checks every point, and reads its files into `inputs`. */
export async function* setUpPoints(points: readonly ScanPoint[], context: Context): AsyncGenerator<Setup> {
  const streamed = new Set<string>();
  const requireRoomForResult = scanBudget(points.length);
  for (const point of points) {
    const setup = await atPoint(point, () => setUp(parseJob(point.job), context));
    requireRoomForResult(setup.rowBytes, setup.model);
    for (const file of setup.protocol.streams ?? []) {
      if (file && streamed.has(file))
        throw jobError(
          "method.trajectory",
          `would be ${file} at several points of the scan. Remove it, or run the points as jobs of their own.`,
        );
      if (file) streamed.add(file);
    }
    yield setup;
  }
}

async function runPoint(
  point: ScanPoint,
  out: string | undefined,
  state: ScanState,
  circumstances: Circumstances,
): Promise<Result> {
  const { directory, until } = state;
  const jobText = JSON.stringify(point.job);
  const inputs = state.inputs.filter(({ file }) => jobText.includes(JSON.stringify(file)));
  if (out === undefined || !hasCheckpoint(out))
    return startRun({ ...parseJob(point.job), ...(until && { until }) }, { out, directory, inputs }, circumstances);
  const reopened = await Folder.reopen(out, circumstances.hardware.cluster !== undefined);
  return continueRun(reopened.folder, reopened.state as RunState, until, circumstances).finally(reopened.folder.unlock);
}

/** Each takes the next point when it is free, so a slow rank holds up only its own. */
function lanesOf(hardware: Hardware, points: number): Hardware[] {
  const { cluster } = hardware;
  if (!cluster) return [hardware];
  const lanes = Math.min(points, Math.floor(cluster.seats.length / (cluster.ranksPerTask ?? 1)));
  return dealt(cluster.seats, lanes).map((seats) => hardwareOf({ ...cluster, seats }));
}

/** Each point has its own clock, for `until.seconds`. */
async function withOwnControl(control: Control, use: (own: Control) => Promise<Result>): Promise<Result> {
  const own = new Control();
  const obey = (): void => (control.interruption ? own.interrupt(control.interruption) : own.setPaused(control.paused));
  control.on("change", obey);
  obey();
  return use(own).finally(() => control.off("change", obey));
}

/** The caller unlocks the folder. */
async function conductScan(
  state: ScanState,
  folder: Folder | undefined,
  circumstances: Circumstances,
): Promise<Result> {
  const { control, events, signal, hardware } = circumstances;
  const points = scanPoints(state.job);
  const lanes = lanesOf(hardware, points.length);
  const progress = new ScanProgress(points, lanes.length, events);
  // The first failure ends the other points too, each with a checkpoint.
  const ending = new AbortController();
  const abort = (): void => ending.abort(signal?.reason);
  setMaxListeners(0, ending.signal, control);
  signal?.addEventListener("abort", abort);
  if (signal?.aborted) abort();
  let taken = 0;
  const work = async (own: Hardware, lane: number): Promise<void> => {
    do {
      const index = taken++;
      const point = points[index];
      const out = folder && join(folder.path, pointsFolder, String(index));
      const shared = {
        ...circumstances,
        hardware: own,
        signal: ending.signal,
        events: progress.sinkOf(index, lane),
        isPoint: true,
      };
      try {
        const running = withOwnControl(control, (ofPoint) =>
          atPoint(point, () => runPoint(point, out, state, { ...shared, control: ofPoint })),
        );
        progress.finish(index, lane, await running);
      } catch (cause) {
        const isNamed = messageOf(cause).includes(pointText(point));
        ending.abort(isNamed ? cause : new Error(`With ${pointText(point)}: ${messageOf(cause)}`, { cause }));
      }
    } while (taken < points.length && !control.interruption && !ending.signal.aborted);
  };
  await Promise.all(lanes.map(work)).finally(() => signal?.removeEventListener("abort", abort));
  ending.signal.throwIfAborted();
  const job = { ...state.job, ...(state.until && { until: state.until }) };
  const result = combinedResult(job, points, progress.results, progress.seconds);
  if (hardware.cluster)
    Object.assign(result.provenance, { ranks: hardware.cluster.seats.length, threads: hardware.threads });
  for (const warning of folder?.warnings ?? []) {
    result.warnings.push(warning);
    circumstances.events.emit({ type: "warning", ...warning });
  }
  await folder?.saveResult(result);
  await folder?.saveReport(result);
  return result;
}

export async function startScan(
  given: ScanJob,
  { out, directory = "." }: { out?: string; directory?: string },
  circumstances: Circumstances,
): Promise<Result> {
  const job = { ...given, seed: given.seed ?? drawSeed() };
  const state: ScanState = { version, isScan: true, job, inputs: [], directory: resolve(directory) };
  const files = new Set([pointsFolder, "scan.csv"]);
  const context = { ...state, checkpoints: out !== undefined, ...circumstances.hardware };
  for await (const { protocol } of setUpPoints(scanPoints(job), context))
    for (const name of fileNames(protocol)) files.add(name);
  const folder = out === undefined ? undefined : await Folder.create(out, [...files]);
  try {
    await folder?.saveCheckpoint(state);
    return await conductScan(state, folder, circumstances);
  } finally {
    await folder?.unlock();
  }
}

/** The caller unlocks the folder. */
export async function continueScan(
  folder: Folder,
  saved: ScanState,
  until: Until | undefined,
  circumstances: Circumstances,
): Promise<Result> {
  const state = { ...saved, until: until ?? saved.until };
  if (until) {
    if (Object.keys(state.job.scan).some((path) => path.split(".")[0] === "until"))
      throw new InputError("invalid-option", "This job scans until, so resuming cannot replace it. Leave that out.");
    const points = scanPoints(state.job).map((point) => ({ ...point, job: { ...(point.job as object), until } }));
    for await (const _ of setUpPoints(points, { ...state, checkpoints: true, ...circumstances.hardware }));
    await folder.saveCheckpoint(state);
  }
  return conductScan(state, folder, circumstances);
}
