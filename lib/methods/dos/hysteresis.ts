// A chain that goes down and up again lags both ways. The mean of the two is right to first order in that lag.
import type { EstimateTables } from "../../analysis/tables.js";
import type { Warning } from "../../result.js";

type Row = EstimateTables[string][0];

/**
 * What is left is of second order, which is small while the gap in ln Z is well under a deviation of βE.
 *
 * @param unitOf a row's `hysteresis` for a gap of 1
 */
export function lagWarnings(
  rows: readonly Row[],
  unitOf: (row: Row) => number,
  freedom: number,
  key: string,
  remedy: string,
): Warning[] {
  const lagging = rows.find((row) => {
    const { value = 0, error = 0 } = typeof row.hysteresis === "object" ? row.hysteresis : {};
    return Math.abs(value) - 3 * error > unitOf(row) * Math.max(0.5, Math.sqrt(freedom) / 4);
  });
  if (!lagging) return [];
  const message = `At ${key} ${Number(Number(lagging[key]).toPrecision(4))}, the ways down and up disagree, as when a liquid freezes or the walkers lag. Raise method.${remedy}.`;
  return [{ code: "not-equilibrated", message }];
}
