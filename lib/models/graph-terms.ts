// From the entries of a list, in one of the conventions, to H = offset − Σ J s s − Σ h s.
import { breathe } from "../breathe.js";
import type { Entries } from "../formats/edge-list.js";
import { commonUnit, type TermSizes } from "./spin-model.js";

export interface GraphTerms {
  /** Two spins for each bond. Bonds are distinct, sorted and not zero. */
  ends: Float64Array;
  couplings: Float64Array;
  fields: Float64Array;
  offset: number;
  /** An entry that names the same pair as an earlier one. */
  repeatedEntry?: number;
}

/** What an entry of weight 1 adds: between two spins, and on one. */
export interface Convention {
  pair: { coupling: number; field: number; offset: number };
  single: { field: number; offset: number };
}

export const spinConvention = (sign: number, withFields: boolean): Convention => ({
  pair: { coupling: -sign, field: 0, offset: 0 },
  single: { field: withFields ? -sign : 0, offset: 0 },
});

/** With x = (1 + s)/2. */
export const binaryConvention = (sign: number): Convention => ({
  pair: { coupling: -sign / 4, field: -sign / 4, offset: sign / 4 },
  single: { field: -sign / 2, offset: sign / 2 },
});

const entriesPerBreath = 16384;

/** A stable counting sort of `order` by a key below `keyCount`. */
async function sortedBy(order: Uint32Array, keyCount: number, keyOf: (entry: number) => number): Promise<Uint32Array> {
  const next = new Uint32Array(keyCount + 1);
  for (let k = 0; k < order.length; k++) next[keyOf(order[k]) + 1]++;
  for (let key = 0; key < keyCount; key++) next[key + 1] += next[key];
  const sorted = new Uint32Array(order.length);
  for (let k = 0; k < order.length; k++) {
    if (k % entriesPerBreath === 0) await breathe();
    sorted[next[keyOf(order[k])]++] = order[k];
  }
  return sorted;
}

/** Sorting makes the model, and so every result, independent of the order of the lines. */
export async function graphTerms(
  spins: number,
  { first, second, weights }: Entries,
  { pair, single }: Convention,
): Promise<GraphTerms> {
  const low = (entry: number): number => Math.min(first[entry], second[entry]);
  const high = (entry: number): number => Math.max(first[entry], second[entry]);
  const unsorted = new Uint32Array(weights.length).map((_, entry) => entry);
  const order = await sortedBy(await sortedBy(unsorted, spins, high), spins, low);

  const terms: GraphTerms = {
    ends: new Float64Array(2 * order.length),
    couplings: new Float64Array(order.length),
    fields: new Float64Array(spins),
    offset: 0,
  };
  let bonds = 0;
  let weight = 0;
  for (let k = 0; k < order.length; k++) {
    if (k % entriesPerBreath === 0) await breathe();
    const [i, j] = [low(order[k]), high(order[k])];
    weight += weights[order[k]];
    if (k + 1 < order.length && low(order[k + 1]) === i && high(order[k + 1]) === j) {
      terms.repeatedEntry ??= order[k + 1];
      continue;
    }
    const effect = i === j ? single : pair;
    terms.offset += effect.offset * weight;
    terms.fields[i] += effect.field * weight;
    if (i !== j && weight !== 0) {
      terms.fields[j] += pair.field * weight;
      terms.ends[2 * bonds] = i;
      terms.ends[2 * bonds + 1] = j;
      terms.couplings[bonds++] = pair.coupling * weight;
    }
    weight = 0;
  }
  return { ...terms, ends: terms.ends.subarray(0, 2 * bonds), couplings: terms.couplings.subarray(0, bonds) };
}

/** Of the sizes that are not zero, judged from an even sample of a long list. */
function quantile(values: Float64Array, share: number): number {
  const stride = Math.ceil(values.length / 100_000);
  const sizes = values
    .filter((value, index) => value !== 0 && index % stride === 0)
    .map(Math.abs)
    .sort();
  return sizes[Math.floor(share * (sizes.length - 1))] ?? 0;
}

export async function summarizeTerms({
  ends,
  couplings,
  fields,
}: GraphTerms): Promise<{ sizes: TermSizes; multispin: boolean }> {
  const degrees = new Uint32Array(fields.length);
  const squares = new Float64Array(fields.length);
  const bounds = fields.map(Math.abs);
  for (let end = 0; end < ends.length; end++) {
    if (end % entriesPerBreath === 0) await breathe();
    degrees[ends[end]]++;
    squares[ends[end]] += couplings[end >> 1] ** 2;
    bounds[ends[end]] += Math.abs(couplings[end >> 1]);
  }
  const all = new Float64Array(couplings.length + fields.length);
  all.set(couplings);
  all.set(fields, couplings.length);
  const sizes: TermSizes = {
    strongSite: Math.sqrt(quantile(squares, 0.9)),
    weakSite: Math.sqrt(quantile(squares, 0.1)),
    weakTerm: quantile(all, 0.01),
    largestLocalField: bounds.reduce((largest, bound) => Math.max(largest, bound), 0),
    squareSum: all.reduce((total, term) => total + term * term, 0),
    absoluteSum: all.reduce((total, term) => total + Math.abs(term), 0),
    commonUnit: commonUnit(all),
  };
  const multispin =
    [2, 4, 6, 8].includes(degrees[0]) &&
    degrees.every((degree) => degree === degrees[0]) &&
    fields.every((field) => field === 0) &&
    couplings.every((coupling) => Math.abs(coupling) === Math.abs(couplings[0]));
  return { sizes, multispin };
}
