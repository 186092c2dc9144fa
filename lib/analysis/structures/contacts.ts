// How often each contact is made.
import * as z from "zod";
import { keys, whole } from "../../input/fields.js";
import type { Estimate, Warning } from "../../result.js";
import { sum } from "../jackknife.js";
import { overVersions } from "../spectrum.js";
import { dataError, parseData, series } from "../user/data.js";
import { blocksOf, correlationWarnings, timeBlocks, trustedSamples } from "../user/pooled-runs.js";
import { betaBridges, type Candidate, hydrogenBonds, residueContacts, saltBridges } from "./contact-rules.js";
import { FrameSet, frameKeys } from "./frames.js";

const rules = {
  residue: residueContacts,
  "hydrogen-bond": hydrogenBonds,
  "salt-bridge": saltBridges,
  "beta-bridge": betaBridges,
};

const schema = keys({
  ...frameKeys,
  kind: z.enum(["residue", "hydrogen-bond", "salt-bridge", "beta-bridge"]).default("residue"),
  cutoff: z.number().positive().max(100).optional(),
  logWeights: series().optional(),
  runLengths: z.array(whole(1)).min(1).optional(),
});

export interface Contacts {
  /** Those that any frame has, the likeliest first. `present` is 1 or 0 by frame. */
  rows: (Candidate & { probability: Estimate; present: Uint8Array })[];
  /** For each residue of the solute: that it takes part in any. */
  residues: { residue: number; probability: Estimate }[];
  /** By frame. */
  counts: Float64Array;
  warnings: Warning[];
}

/** Weighted means of series, with the jackknife's errors if every run is long enough for its blocks. */
function averager(weights: Float64Array, runLengths: readonly number[]): (values: Uint8Array) => Estimate {
  const hasErrors = Math.min(...runLengths) >= 2 * timeBlocks;
  const blocks = hasErrors ? blocksOf(runLengths, "positions") : new Uint8Array(weights.length);
  const byBlock = (values?: Uint8Array): Float64Array => {
    const sums = new Float64Array(timeBlocks);
    for (let frame = 0; frame < weights.length; frame++) sums[blocks[frame]] += weights[frame] * (values?.[frame] ?? 1);
    return sums;
  };
  const totals = byBlock();
  const without = (sums: Float64Array, left: number): number => sum(sums.filter((_, block) => block !== left));
  return (values) => {
    const sums = byBlock(values);
    const versions = Array.from({ length: timeBlocks + 1 }, (_, k) => without(sums, k - 1) / without(totals, k - 1));
    const [{ error }] = overVersions(versions, (mean) => [mean]);
    return { value: versions[0], ...(hasErrors && Number.isFinite(error) && { error }) };
  };
}

/** Contacts of one `kind` within the solute, in the ensemble that the `logWeights` give. */
export function findContacts(data: z.input<typeof schema>): Contacts {
  const { kind, cutoff, logWeights, runLengths: givenLengths, ...given } = parseData(schema, data);
  const frames = new FrameSet(given);
  const runLengths = givenLengths ?? [frames.count];
  if (sum(runLengths) !== frames.count) throw dataError("runLengths", `must add up to the ${frames.count} frames.`);
  if (kind === "beta-bridge" && cutoff !== undefined)
    throw dataError("cutoff", 'is not for "beta-bridge", which goes by an energy. Remove it.');
  const { weights, effectiveSamples } = frames.weights(logWeights);
  const contactsIn = rules[kind](frames, cutoff);

  const found = new Map<string, Candidate & { present: Uint8Array }>();
  const involved = new Map(frames.residues.map(({ number }) => [number, new Uint8Array(frames.count)]));
  const counts = frames.each((frame) => {
    const contacts = contactsIn(frame);
    for (const contact of contacts) {
      const key = Object.values(contact).join();
      const row = found.get(key) ?? { ...contact, present: new Uint8Array(frames.count) };
      found.set(key, row);
      for (const list of [row.present, involved.get(contact.first), involved.get(contact.second)])
        list?.fill(1, frame, frame + 1);
    }
    return contacts.length;
  });

  const average = averager(weights, runLengths);
  const warnings: Warning[] = [];
  if (Math.min(...runLengths) < 2 * timeBlocks) {
    const message = `Runs of fewer than ${2 * timeBlocks} frames give no error bars. Give more frames.`;
    if (frames.count > 1) warnings.push({ code: "few-samples", message });
  } else {
    const startOf = (run: number): number => sum(runLengths.slice(0, run));
    warnings.push(...correlationWarnings(runLengths.map((_, run) => counts.subarray(startOf(run), startOf(run + 1)))));
  }
  if (logWeights && effectiveSamples < trustedSamples)
    warnings.push({
      code: "poor-overlap",
      message:
        "Too few frames carry the weights, so the probabilities may be wrong beyond their errors. Add a nearer run.",
    });
  return {
    rows: [...found.values()]
      .map((row) => ({ ...row, probability: average(row.present) }))
      .sort((a, b) => b.probability.value - a.probability.value || a.first - b.first || a.second - b.second),
    residues: [...involved].map(([residue, present]) => ({ residue, probability: average(present) })),
    counts,
    warnings,
  };
}
