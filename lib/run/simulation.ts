// Starting and resuming runs, and the handle that users get.
import { InputError } from "../errors.js";
import { copyOfScan, hasScan } from "../job/scan.js";
import { type Job, parseJob } from "../job/schema.js";
import type { MethodType } from "../methods/index.js";
import { Control } from "./control.js";
import { EventStream, type SimulationEvent } from "./events.js";
import { Folder } from "./folder.js";
import {
  chooseHardware,
  parseOptions,
  type ResumeOptions,
  type RunOptions,
  resumeOptionsSchema,
  runOptionsSchema,
} from "./options.js";
import type { Result } from "./result-type.js";
import { continueScan, startScan } from "./scan-run.js";
import { continueRun, startRun } from "./single-run.js";

/** A run under way. Iterating gives its events, and throws if the run fails; leaving the loop does not stop it. */
export interface Simulation<Type extends MethodType = MethodType, Scanned extends string = never>
  extends AsyncIterable<SimulationEvent> {
  /** Rejects with an `InputError` for a bad job, and with the signal's reason on abort. */
  readonly result: Promise<Result<Type, Scanned>>;
  /** Rests the threads. The time does not count towards `until.seconds`. */
  pause(): void;
  resume(): void;
  /** Finishes with the blocks that are complete. */
  stop(): void;
}

function simulate<Type extends MethodType, Scanned extends string>(
  conduct: (control: Control, events: EventStream) => Promise<Result>,
): Simulation<Type, Scanned> {
  const control = new Control();
  const events = new EventStream();
  const result = conduct(control, events) as Promise<Result<Type, Scanned>>;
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

/**
 * Starts a job.
 *
 * @example
 * const { tables } = await run({
 *   model: { type: "ising", size: [32, 32] },
 *   method: { type: "population-annealing", temperature: [3, 2] },
 * }).result;
 */
export function run<Type extends MethodType, Scanned extends string = never>(
  job: Job<Type, Scanned>,
  options: RunOptions = {},
): Simulation<Type, Scanned> {
  return runOn(chooseHardware, job, options);
}

export type Equip = typeof chooseHardware;

export function runOn<Type extends MethodType, Scanned extends string = never>(
  equip: Equip,
  job: Job<Type, Scanned>,
  options: RunOptions,
): Simulation<Type, Scanned> {
  return simulate(async (control, events) => {
    // Both make a copy at once, so the caller may go on to change its job.
    const taken = hasScan(job) ? copyOfScan(job) : parseJob(job);
    const { out, directory, checkpointSeconds, signal, streamDraws, ...rest } = parseOptions(runOptionsSchema, options);
    events.hasDraws = streamDraws;
    const circumstances = { hardware: await equip(rest), checkpointSeconds, signal, control, events };
    return hasScan(taken)
      ? startScan(taken, { out, directory }, circumstances)
      : startRun(taken, { out, directory }, circumstances);
  });
}

/** Goes on with the run whose checkpoint is in this folder, to the result that it would have given unbroken. */
export function resume<Type extends MethodType = MethodType, Scanned extends string = never>(
  path: string,
  options: ResumeOptions = {},
): Simulation<Type, Scanned> {
  return resumeOn(chooseHardware, path, options);
}

export function resumeOn<Type extends MethodType = MethodType, Scanned extends string = never>(
  equip: Equip,
  path: string,
  options: ResumeOptions,
): Simulation<Type, Scanned> {
  return simulate(async (control, events) => {
    if (typeof path !== "string" || path === "")
      throw new InputError("invalid-option", "resume needs the path of the folder that the run was given as out.");
    const { until, checkpointSeconds, signal, streamDraws, ...rest } = parseOptions(resumeOptionsSchema, options);
    events.hasDraws = streamDraws;
    const circumstances = { hardware: await equip(rest), checkpointSeconds, signal, control, events };
    const { folder, state } = await Folder.reopen(path, circumstances.hardware.cluster !== undefined);
    const running =
      "isScan" in state
        ? continueScan(folder, state, until, circumstances)
        : continueRun(folder, state, until, circumstances);
    return running.finally(folder.unlock);
  });
}
