// One job without a scan, from its checked input to its saved result.
import { trafficOf } from "../cluster/cluster.js";
import { type ParsedJob, parseJob, type Until } from "../job/schema.js";
import type { Warning } from "../result.js";
import type { Control } from "./control.js";
import type { EventSink } from "./events.js";
import { Folder } from "./folder.js";
import { changedInputs, type Input } from "./inputs.js";
import { RunLoop, type Session } from "./loop.js";
import type { Hardware } from "./options.js";
import { assembleResult } from "./outcome.js";
import type { Result } from "./result-type.js";
import { fileNames, initialState, setUp } from "./setup.js";
import type { RunState } from "./state.js";
import { Streams } from "./streams.js";

/** How a run is carried out, which changes none of its numbers. */
export interface Circumstances {
  hardware: Hardware;
  checkpointSeconds: number;
  signal?: AbortSignal;
  control: Control;
  events: EventSink;
  /** The points of a scan have one report together. */
  isPoint?: boolean;
}

async function conduct(session: Session, warnings: Warning[], circumstances: Circumstances): Promise<Result> {
  const { folder, streams } = session;
  const { signal, control, events, isPoint } = circumstances;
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
    const { cluster } = session.hardware;
    const before = cluster && (await trafficOf(cluster));
    const loop = new RunLoop(session, control, events);
    const endedBy = await loop.run();
    signal?.throwIfAborted();
    const after = cluster && (await trafficOf(cluster));
    // The checkpoint is saved, so an abort need not wait for a long analysis.
    const assembled = await Promise.race([assembleResult(session, endedBy, () => loop.seconds, warnings), aborted]);
    if (!assembled) throw signal?.reason;
    const { result, files } = assembled;
    if (before && after)
      result.performance.traffic = { messages: after.messages - before.messages, bytes: after.bytes - before.bytes };
    await folder?.saveResult(result, files);
    if (!isPoint) await folder?.saveReport(result);
    events.emit({ type: "estimate", blocks: result.provenance.blocks, values: result.values, tables: result.tables });
    for (const warning of result.warnings.slice(warnings.length)) events.emit({ type: "warning", ...warning });
    return result;
  } finally {
    signal?.removeEventListener("abort", abort);
    await streams?.close();
  }
}

/** @param inputs files that have been read already */
export async function startRun(
  job: ParsedJob,
  { out, directory, inputs }: { out?: string; directory?: string; inputs?: Input[] },
  circumstances: Circumstances,
): Promise<Result> {
  const { hardware, checkpointSeconds } = circumstances;
  const setup = await setUp(job, { inputs, directory, checkpoints: out !== undefined, ...hardware });
  const state = initialState(job, setup);
  const folder = out === undefined ? undefined : await Folder.create(out, fileNames(setup.protocol));
  try {
    const streams = setup.protocol.streams && (await Streams.create(setup.protocol.streams, state, directory, folder));
    // From here on, a killed run can be resumed.
    await folder?.saveCheckpoint(state);
    return await conduct(
      { setup, state, hardware, folder, streams, checkpointSeconds },
      setup.model.warnings,
      circumstances,
    );
  } finally {
    await folder?.unlock();
  }
}

/** The caller unlocks the folder. */
export async function continueRun(
  folder: Folder,
  state: RunState,
  until: Until | undefined,
  circumstances: Circumstances,
): Promise<Result> {
  const { hardware, checkpointSeconds } = circumstances;
  state.job = { ...parseJob(state.job), seed: state.job.seed, ...(until && { until }) };
  const setup = await setUp(state.job, { inputs: state.inputs, checkpoints: true, ...hardware });
  const warnings = [...folder.warnings, ...setup.model.warnings, ...(await changedInputs(state.inputs))];
  const streams = setup.protocol.streams && (await Streams.reopen(state, folder));
  return conduct({ setup, state, hardware, folder, streams, checkpointSeconds }, warnings, circumstances);
}
