// The result of a run that has ended.
import type { Until } from "../job/schema.js";
import type { Findings } from "../methods/protocol.js";
import { version } from "../package.js";
import type { Ending, Warning } from "../result.js";
import type { Session } from "./loop.js";
import { publish } from "./publish.js";
import type { Result } from "./result-type.js";
import { shortfalls, shortfallWarning } from "./stopping.js";

const nothingFound: Findings = {
  values: {},
  tables: {},
  warnings: [
    {
      code: "few-blocks",
      message: "The run ended before its first block was complete, so it has no results. Allow it more time.",
    },
  ],
};

/** The clock and the user cannot be repeated, but the number of blocks that they left can. */
function repeatableUntil(until: Until | undefined, blocks: number, endedBy: Ending): Until | undefined {
  if (blocks === 0) return until;
  if (endedBy === "seconds" || endedBy === "stop") return { ...(until?.error && { error: until.error }), blocks };
  return endedBy === "blocks" ? { ...until, blocks } : until;
}

/** @param seconds reads the run's clock */
export async function assembleResult(
  { setup, state, hardware }: Session,
  endedBy: Ending,
  seconds: () => number,
  early: Warning[],
): Promise<{ result: Result; files: Findings["files"] }> {
  const { protocol, model, targets } = setup;
  const { job, tuning, bins, blocks, work } = state;
  const { devices, threads, instructionSet, cluster } = hardware;
  const indices = cluster ? "" : `:${devices.map(({ index }) => index).join(",")}`;
  const findings = blocks > 0 || endedBy === "unreachable" ? await protocol.estimate(tuning, bins, true) : nothingFound;
  // An exact answer has no error bar, and meets every target.
  const missed = shortfalls(targets, findings).filter(({ error }) => !protocol.exhaustive || Number.isFinite(error));
  const unmet = missed.map((each) =>
    shortfallWarning({ ...each, hopeless: each.hopeless || Boolean(protocol.exhaustive) }, model.samples),
  );
  const filled = {
    ...job,
    method: { ...job.method, ...protocol.settings(tuning) },
    until: repeatableUntil(job.until, blocks, endedBy),
  };
  const result: Result = {
    format: 1,
    job: JSON.parse(JSON.stringify(filled)),
    ...(await publish(findings)),
    units: protocol.units,
    warnings: [...early, ...findings.warnings, ...unmet],
    provenance: {
      version,
      device: devices.length === 0 ? "cpu" : devices[0].driver + indices,
      ...(devices.length > 0 && { deviceName: devices[0].name }),
      ...(cluster && { ranks: cluster.seats.length }),
      threads,
      instructionSet,
      inputs: state.inputs.map(({ file, sha256 }) => ({ file, sha256 })),
      blocks,
      endedBy,
    },
    performance: { seconds: seconds(), work, unit: protocol.workUnit ?? model.workUnit },
  };
  return { result, files: findings.files };
}
