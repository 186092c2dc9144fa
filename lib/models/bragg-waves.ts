// The longest density waves that a crystal is made of.
import { jobError } from "../errors.js";
import { reciprocalsOf, volumeOf } from "../formats/cell-vectors.js";
import type { GradientModel } from "./gradient-model.js";

/** The search is quadratic in the atoms, and a walk through melting is hopeless long before this. */
const mostAtoms = 4000;
/** Of the atoms, in the amplitude of a wave that counts. A liquid has about 2/√N. */
const leastShare = 0.4;

const spansSpace = (waves: readonly number[][]): boolean =>
  waves.some((a) =>
    waves.some((b) =>
      waves.some(
        (c) =>
          a[0] * (b[1] * c[2] - b[2] * c[1]) +
            a[1] * (b[2] * c[0] - b[0] * c[2]) +
            a[2] * (b[0] * c[1] - b[1] * c[0]) !==
          0,
      ),
    ),
  );

/** Their periods along the edges, shell by shell until they fix all three directions. */
export function braggWaves({ positions, cell, size }: GradientModel, key: string): number[][] {
  if (size > mostAtoms)
    throw jobError(
      key,
      `"crystallinity" is for up to ${mostAtoms} atoms; got ${size}. Use interface-pinning or transition.`,
    );
  const reciprocals = reciprocalsOf(cell);
  const edges = [0, 1, 2].map((edge) => Math.hypot(...cell.subarray(3 * edge, 3 * edge + 3)));
  const longest = 1.8 * Math.cbrt(size / volumeOf(cell));
  const [first, second, third] = edges.map((edge) => Math.ceil(longest * edge));
  const candidates: { periods: number[]; vector: number[]; length: number }[] = [];
  for (let a = 0; a <= first; a++)
    for (let b = a > 0 ? -second : 0; b <= second; b++)
      for (let c = a > 0 || b > 0 ? -third : 1; c <= third; c++) {
        const vector = [0, 1, 2].map(
          (axis) => a * reciprocals[0][axis] + b * reciprocals[1][axis] + c * reciprocals[2][axis],
        );
        if (Math.hypot(...vector) <= longest)
          candidates.push({ periods: [a, b, c], vector, length: Math.hypot(...vector) });
      }
  const waves: number[][] = [];
  let shell = 0;
  for (const { periods, vector, length } of positions ? candidates.sort((a, b) => a.length - b.length) : []) {
    if (length > 1.02 * shell && spansSpace(waves)) break;
    let [real, imaginary] = [0, 0];
    for (let k = 0; positions && k < positions.length; k += 3) {
      const angle =
        2 * Math.PI * (vector[0] * positions[k] + vector[1] * positions[k + 1] + vector[2] * positions[k + 2]);
      real += Math.cos(angle);
      imaginary += Math.sin(angle);
    }
    if (Math.hypot(real, imaginary) < leastShare * size) continue;
    waves.push(periods);
    shell = length;
  }
  if (!spansSpace(waves))
    throw jobError(
      key,
      '"crystallinity" needs a crystal to start from, and model.structure is none. Give a lattice, or the file of one.',
    );
  return waves;
}
