// The points of a scan, one after another. Each is an ordinary run, with a folder of its own.
import { join, resolve } from "node:path";
import { InputError, jobError, messageOf } from "../errors.js";
import { atPoint, pointText, type ScanJob, type ScanPoint, scanPoints } from "../job/scan.js";
import { parseJob, type Until } from "../job/schema.js";
import { version } from "../package.js";
import { Control } from "./control.js";
import type { SimulationEvent } from "./events.js";
import { Folder, hasCheckpoint } from "./folder.js";
import type { Result } from "./result-type.js";
import { combinedMeasurements, combinedResult, warningAt } from "./scan-result.js";
import { type Context, drawSeed, fileNames, type Setup, setUp } from "./setup.js";
import { type Circumstances, continueRun, startRun } from "./single-run.js";
import type { RunState, ScanState } from "./state.js";

const pointsFolder = "points";

/** Checks every point, and reads its files into `inputs`. */
export async function* setUpPoints(points: readonly ScanPoint[], context: Context): AsyncGenerator<Setup> {
  const streamed = new Set<string>();
  for (const point of points) {
    const setup = await atPoint(point, () => setUp(parseJob(point.job), context));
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
  const reopened = await Folder.reopen(out);
  return continueRun(reopened.folder, reopened.state as RunState, until, circumstances).finally(reopened.folder.unlock);
}

/** The caller unlocks the folder. */
async function conductScan(
  state: ScanState,
  folder: Folder | undefined,
  circumstances: Circumstances,
): Promise<Result> {
  const { control, events, signal } = circumstances;
  const points = scanPoints(state.job);
  const results: Result[] = [];
  const before = { seconds: 0, work: 0 };
  for (const [index, point] of points.entries()) {
    const emit = (event: SimulationEvent): void => {
      if (event.type === "warning") events.emit({ ...event, ...warningAt(point, event) });
      else if (event.type === "draws") events.emit({ ...event, point: index });
      else if (event.type === "estimate")
        events.emit({ ...event, ...combinedMeasurements(points, [...results, event]) });
      else {
        const fraction = event.stage === "sampling" ? (index + event.fraction) / points.length : event.fraction;
        events.emit({ ...event, fraction, seconds: before.seconds + event.seconds, work: before.work + event.work });
      }
    };
    // Each point has its own clock, for `until.seconds`.
    const own = new Control();
    const obey = (): void =>
      control.interruption ? own.interrupt(control.interruption) : own.setPaused(control.paused);
    control.on("change", obey);
    obey();
    const out = folder && join(folder.path, pointsFolder, String(index));
    const running = atPoint(point, () =>
      runPoint(point, out, state, {
        ...circumstances,
        control: own,
        events: { emit, drained: () => events.drained(), wantsDraws: () => events.wantsDraws() },
        isPoint: true,
      }),
    );
    const result = await running
      .catch((cause) => {
        const isNamed = signal?.aborted || messageOf(cause).includes(pointText(point));
        throw isNamed ? cause : new Error(`With ${pointText(point)}: ${messageOf(cause)}`, { cause });
      })
      .finally(() => control.off("change", obey));
    results.push(result);
    before.seconds += result.performance.seconds;
    before.work += result.performance.work;
    if (control.interruption) break;
  }
  const result = combinedResult({ ...state.job, ...(state.until && { until: state.until }) }, points, results);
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
