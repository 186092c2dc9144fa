// Starting and resuming runs, and the handle that users get.
import { InputError } from "../errors.js";
import { type Job, parseJob } from "../job/schema.js";
import type { MethodType } from "../methods/index.js";
import type { Warning } from "../result.js";
import { Control } from "./control.js";
import { EventStream, type SimulationEvent } from "./events.js";
import { Folder } from "./folder.js";
import { changedInputs } from "./inputs.js";
import { RunLoop, type Session } from "./loop.js";
import {
  chooseHardware,
  parseOptions,
  type ResumeOptions,
  type RunOptions,
  resumeOptionsSchema,
  runOptionsSchema,
} from "./options.js";
import { assembleResult, type Result } from "./outcome.js";
import { fileNames, initialState, setUp } from "./setup.js";
import { Streams } from "./streams.js";

/** A run under way. Iterating gives its events, and throws if the run fails; leaving the loop does not stop it. */
export interface Simulation<Type extends MethodType = MethodType> extends AsyncIterable<SimulationEvent> {
  /** Rejects with an `InputError` for a bad job, and with the signal's reason on abort. */
  readonly result: Promise<Result<Type>>;
  /** Rests the threads. The time does not count towards `until.seconds`. */
  pause(): void;
  resume(): void;
  /** Finishes with the blocks that are complete. */
  stop(): void;
}

/** What is needed to begin, once the input has passed every check. */
type Opening = Session & { signal?: AbortSignal; warnings: Warning[] };

async function conduct(opening: Opening, control: Control, events: EventStream): Promise<Result> {
  const { folder, streams, signal, warnings } = opening;
  let abort = (): void => {};
  const aborted = new Promise<undefined>((resolve) => {
    abort = () => {
      control.interrupt("abort");
      resolve(undefined);
    };
  });
  signal?.addEventListener("abort", abort);
  try {
    if (signal?.aborted) abort();
    for (const warning of warnings) events.emit({ type: "warning", ...warning });
    const loop = new RunLoop(opening, control, events);
    const endedBy = await loop.run();
    signal?.throwIfAborted();
    // The checkpoint is saved, so an abort need not wait for a long analysis.
    const assembled = await Promise.race([assembleResult(opening, endedBy, () => loop.seconds, warnings), aborted]);
    if (!assembled) throw signal?.reason;
    const { result, files } = assembled;
    await folder?.saveResult(result, files);
    events.emit({ type: "estimate", blocks: result.provenance.blocks, values: result.values, tables: result.tables });
    for (const warning of result.warnings.slice(warnings.length)) events.emit({ type: "warning", ...warning });
    return result;
  } finally {
    signal?.removeEventListener("abort", abort);
    await streams?.close();
    await folder?.unlock();
  }
}

function simulate<Type extends MethodType>(open: () => Promise<Opening>): Simulation<Type> {
  const control = new Control();
  const events = new EventStream();
  const result = open().then((opening) => conduct(opening, control, events)) as Promise<Result<Type>>;
  // This also marks a failure as handled, for a caller who meets it in the events alone.
  const end = (): void => events.end();
  result.then(end, end);
  return {
    result,
    pause: () => control.setPaused(true),
    resume: () => control.setPaused(false),
    stop: () => control.interrupt("stop"),
    async *[Symbol.asyncIterator]() {
      yield* events.read();
      await result;
    },
  };
}

/** Releases the folder if what follows its opening fails. */
async function holding<Value>(folder: Folder | undefined, body: () => Promise<Value>): Promise<Value> {
  try {
    return await body();
  } catch (error) {
    await folder?.unlock();
    throw error;
  }
}

/**
 * Starts a job.
 *
 * @example
 * const { tables } = await run({
 *   model: { type: "ising", size: [32, 32] },
 *   method: { type: "population-annealing", temperature: [3, 2] },
 * }).result;
 */
export function run<Type extends MethodType>(job: Job<Type>, options: RunOptions = {}): Simulation<Type> {
  return simulate(async () => {
    const parsed = parseJob(job);
    const { out, directory, checkpointSeconds, signal, ...rest } = parseOptions(runOptionsSchema, options);
    const hardware = await chooseHardware(rest);
    const setup = await setUp(parsed, { directory, checkpoints: out !== undefined, devices: hardware.devices });
    const state = initialState(parsed, setup);
    const folder = out === undefined ? undefined : await Folder.create(out, fileNames(setup.protocol));
    return holding(folder, async () => {
      const streams =
        setup.protocol.streams && (await Streams.create(setup.protocol.streams, state, directory, folder));
      // From here on, a killed run can be resumed.
      await folder?.saveCheckpoint(state);
      return { setup, state, hardware, folder, streams, checkpointSeconds, signal, warnings: setup.model.warnings };
    });
  });
}

/** Goes on with the run whose checkpoint is in `folder`, to the result that it would have given unbroken. */
export function resume<Type extends MethodType = MethodType>(
  folder: string,
  options: ResumeOptions = {},
): Simulation<Type> {
  return simulate(async () => {
    if (typeof folder !== "string" || folder === "")
      throw new InputError("invalid-option", "resume needs the path of the folder that the run was given as out.");
    const { until, checkpointSeconds, signal, ...rest } = parseOptions(resumeOptionsSchema, options);
    const hardware = await chooseHardware(rest);
    const reopened = await Folder.reopen(folder);
    return holding(reopened.folder, async () => {
      const { state } = reopened;
      state.job = { ...parseJob(state.job), seed: state.job.seed, ...(until && { until }) };
      const setup = await setUp(state.job, { inputs: state.inputs, checkpoints: true, devices: hardware.devices });
      const warnings = [...setup.model.warnings, ...(await changedInputs(state.inputs))];
      const streams = setup.protocol.streams && (await Streams.reopen(state, reopened.folder));
      return { ...reopened, setup, hardware, streams, checkpointSeconds, signal, warnings };
    });
  });
}
