// The embedded-atom method, from a funcfl, setfl or Finnis-Sinclair file.
import * as z from "zod";
import { readEam } from "../../formats/eam-file.js";
import { keys } from "../../input/fields.js";
import { metalUnits } from "../units.js";
import { matchElements, type Potential, type Setting } from "./potential.js";

export const schema = keys({
  /** A tabulated embedded-atom potential. */
  type: z.literal("eam"),
  /** In the funcfl, setfl or Finnis-Sinclair layout. */
  file: z.string().min(1),
});

/**
 * Writes the cubic of each interval, highest power first, at every `stride`-th place from `first`.
 * Slopes at the knots come from five-point differences, as in the programs that such tables are fitted with.
 */
export function writeCubics(
  values: Float64Array,
  intervals: number,
  out: Float64Array,
  first: number,
  stride: number,
): void {
  const last = values.length - 1;
  const slopeAt = (k: number): number => {
    if (k >= 2 && k <= last - 2) return (values[k - 2] - values[k + 2] + 8 * (values[k + 1] - values[k - 1])) / 12;
    const [low, high] = [Math.max(k - 1, 0), Math.min(k + 1, last)];
    return (values[high] - values[low]) / (high - low);
  };
  for (let k = 0; k < intervals; k++) {
    const [rise, start, end] = [values[k + 1] - values[k], slopeAt(k), slopeAt(k + 1)];
    out.set([start + end - 2 * rise, 3 * rise - 2 * start - end, start, values[k]], first + stride * k);
  }
}

export async function build({ file }: z.output<typeof schema>, { species, readInput }: Setting): Promise<Potential> {
  const tables = await readEam(await readInput(file, "model.potential.file"), file);
  const { elements, cutoff, densityStep, distanceStep } = tables;
  const { used, kinds } = matchElements(
    species,
    elements.map(({ name }) => name),
    file,
  );

  const intervals = Math.min(tables.density[0][0].length - 1, Math.ceil(cutoff / distanceStep));
  const embeddingIntervals = tables.embedding[0].length - 1;
  const rows = new Float64Array(8 * intervals * used.length ** 2);
  const embeddingRows = new Float64Array(4 * embeddingIntervals * used.length);
  for (const [i, at] of used.entries()) {
    writeCubics(tables.embedding[at], embeddingIntervals, embeddingRows, 4 * embeddingIntervals * i, 4);
    for (const [j, from] of used.entries()) {
      const first = 8 * intervals * (i * used.length + j);
      writeCubics(tables.density[from][at], intervals, rows, first, 8);
      writeCubics(tables.pairTimesDistance[at][from], intervals, rows, first + 4, 8);
    }
  }
  return {
    units: metalUnits,
    // Near r = 0 some tables hold stand-ins for infinity that single precision cannot.
    term: {
      kind: "eam",
      cutoff,
      densityStep,
      distanceStep,
      rows: rows.map((value) => Math.min(Math.max(value, -1e30), 1e30)),
      embeddingRows,
    },
    species: kinds.map((kind) => ({ kind, ...elements[used[kind]] })),
    cutoff,
    skin: 0.9,
    length: Math.min(2.5, cutoff / 2),
    energy: 0.5,
    closest: 0.3,
    costs: { seconds: used.length > 1 ? 3e-9 : 2e-9, bytes: 0.6 },
    warnings: tables.warnings,
  };
}
