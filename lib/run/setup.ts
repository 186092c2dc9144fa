// Everything that is checked before a run computes or writes anything.
import { randomInt } from "node:crypto";
import { jobError } from "../errors.js";
import type { ParsedJob } from "../job/schema.js";
import { planMethod, requireDeviceSupport } from "../methods/index.js";
import type { Protocol, TaskPlan } from "../methods/protocol.js";
import type { AnyModel } from "../models/index.js";
import { buildModel } from "../models/index.js";
import { version } from "../package.js";
import { budget, budgetOnRanks } from "./budget.js";
import { requireOneFunction } from "./engines.js";
import { planNeeds, requireHeap, rowNeeds } from "./heap-budget.js";
import { type Input, inputReader } from "./inputs.js";
import type { Hardware } from "./options.js";
import type { RunState } from "./state.js";
import { resolveTargets, type Target } from "./stopping.js";

export interface Setup {
  model: AnyModel;
  protocol: Protocol;
  targets: Target[];
  inputs: Input[];
  /** As far as is known before tuning. */
  firstTask: TaskPlan;
  leastBytes: number;
  /** Of its tables, on the heap. */
  rowBytes: number;
}

export interface Context extends Partial<Pick<Hardware, "devices" | "logDensity" | "cluster">> {
  inputs?: Input[];
  directory?: string;
  checkpoints: boolean;
}

export async function setUp(job: ParsedJob, context: Context): Promise<Setup> {
  const { inputs = [], directory, checkpoints, devices = [] } = context;
  if (devices.length > 0) requireDeviceSupport(job.method);
  const model = await buildModel(job.model, inputReader(inputs, directory));
  requireOneFunction(model, context.logDensity);
  requireHeap([...planNeeds(job, model), ...rowNeeds(job, model)]);
  const protocol = await planMethod(job.method, model, job.until?.error ?? {});
  if (devices.length > 0 && protocol.deviceObstacle)
    throw jobError(
      "method.type",
      `cannot be "${job.method.type}" for this model on a device: ${protocol.deviceObstacle}. Run this job with the device "cpu".`,
    );
  const targets = resolveTargets(job.until, protocol.units);
  const rowBytes = requireHeap(rowNeeds(job, model, protocol));
  const tuning = protocol.initialTuning;
  const firstTask = protocol.block(tuning, 0, 0);
  const workload = { model, protocol, tuning, task: firstTask, parts: protocol.parts, checkpoints };
  const { leastBytes } = context.cluster
    ? budgetOnRanks(workload, context.cluster, Number.POSITIVE_INFINITY).bySeat[0]
    : budget(workload, { threads: 1, devices });
  return { model, protocol, targets, inputs, firstTask, leastBytes, rowBytes };
}

export function drawSeed(): number {
  return randomInt(2 ** 48 - 1);
}

export function initialState(job: ParsedJob, { protocol, inputs }: Setup): RunState {
  return {
    version,
    job: { ...job, seed: job.seed ?? drawSeed() },
    inputs,
    tuning: protocol.initialTuning,
    rounds: 0,
    blocks: 0,
    bins: [],
    replies: {},
    snapshots: {},
    carried: {},
    streams: {},
    seconds: 0,
    work: 0,
  };
}

/** What a run may write into its folder, beside the files that every run does. */
export function fileNames({ units, files = [] }: Protocol): string[] {
  return [
    ...new Set(Object.keys(units).flatMap((path) => (path.startsWith("tables.") ? [`${path.split(".")[1]}.csv`] : []))),
    ...files,
  ];
}

/** The number of blocks at which the run ends, if nothing ends it sooner. */
export function blockLimit({ until = {} }: ParsedJob, { protocol, targets }: Setup): number {
  if (protocol.exhaustive) return 1;
  return (
    until.blocks ??
    (until.seconds !== undefined || targets.length > 0 ? Number.POSITIVE_INFINITY : protocol.defaultBlocks)
  );
}
