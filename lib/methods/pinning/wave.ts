// The density wave that tells a crystal from its melt.
import { jobError } from "../../errors.js";
import { dot, reciprocalsOf, type Vector, vectorAt } from "../../formats/cell-vectors.js";
import type { GradientModel } from "../../models/gradient-model.js";

export interface Wave {
  /** Along the three edges. */
  periods: number[];
  /** |k| */
  number: number;
}

/** The Bragg peak in the xy plane that stays strongest when the atoms vibrate by a tenth of their distance. */
export function strongestWave({ cell, positions = new Float64Array(), size, bondLength }: GradientModel): Wave {
  if ([2, 5, 6, 7].some((k) => cell[k] !== 0))
    throw jobError(
      "model.structure",
      "must have its first two edges in the xy plane and its third along z, which the interfaces will lie across.",
    );
  const [a, b] = reciprocalsOf(cell) as Vector[];
  const spacing = bondLength / 1.25;
  // Multiples of the golden ratio pick atoms without falling in step with the lattice.
  const sampled = Array.from({ length: Math.min(size, 300) }, (_, k) =>
    vectorAt(positions, size <= 300 ? k : Math.floor(size * ((k * 0.6180339887498949) % 1))),
  );
  const turns = sampled.map((position) => [dot(position, a), dot(position, b)]);
  const [mostA, mostB] = [0, 1].map((edge) => Math.ceil((2.2 * Math.hypot(...vectorAt(cell, edge))) / spacing));
  let best = { periods: [0, 0, 0], number: 0, strength: 0, score: 0 };
  for (let m = mostA; m >= 0; m--)
    for (let n = m === 0 ? 1 : -mostB; n <= mostB; n++) {
      const number = 2 * Math.PI * Math.hypot(m * a[0] + n * b[0], m * a[1] + n * b[1]);
      let [real, imaginary] = [0, 0];
      for (const [x, y] of turns) {
        real += Math.cos(2 * Math.PI * (m * x + n * y));
        imaginary += Math.sin(2 * Math.PI * (m * x + n * y));
      }
      const strength = Math.hypot(real, imaginary) / turns.length;
      const score = strength * Math.exp(-((0.1 * spacing * number) ** 2) / 2);
      if (score > best.score + 1e-9) best = { periods: [m, n, 0], number, strength, score };
    }
  if (best.strength < 0.4)
    throw jobError(
      "model.structure",
      "must be a crystal for interface-pinning, but it has no strong Bragg peak in the xy plane.",
    );
  return { periods: best.periods, number: best.number };
}
