// From systems of several sizes to the infinite one.
import { fitPolynomial } from "../../analysis/fits.js";
import { sum } from "../../analysis/jackknife.js";
import type { Phase } from "./phase.js";

/**
 * The part of βF/N that goes as ln N/N, and so would bend a line in 1/N. A crystal has −½ ln N from its
 * centre of mass and its long waves (Polson et al. 2000), and a fluid +½ ln N for each N!.
 */
export function logarithmicTerm({ model, isSolid }: Phase): number {
  const logs = isSolid ? -Math.log(model.size) : sum(model.species.map(({ count }) => Math.log(2 * Math.PI * count)));
  return logs / 2 / model.size;
}

/** About how much the extrapolation multiplies an error of the largest system by. */
export function errorGrowth(phases: readonly Phase[]): number {
  const sizes = phases.map(({ model }) => model.size);
  return phases.length === 1 ? 1 : 1 / (1 - Math.min(...sizes) / Math.max(...sizes));
}

export function extrapolated<Row extends Record<string, number>>(phases: readonly Phase[], rows: readonly Row[]): Row {
  return atInfiniteSize(
    phases.map(({ model }) => model.size),
    rows,
  );
}

/** Each column at 1/N = 0, or the one row as it is. Larger systems weigh more, as their noise is less. */
export function atInfiniteSize<Row extends Record<string, number>>(
  sizes: readonly number[],
  rows: readonly Row[],
): Row {
  if (rows.length === 1) return rows[0];
  const limitOf = (column: string): number => {
    const values = rows.map((row) => row[column]);
    return values.every((value) => value === values[0])
      ? values[0]
      : fitPolynomial(
          sizes.map((size) => 1 / size),
          values,
          1,
          sizes,
        )[0];
  };
  return Object.fromEntries(Object.keys(rows[0]).map((column) => [column, limitOf(column)])) as Row;
}
