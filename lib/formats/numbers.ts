// Numbers as people read them.
import type { Estimate, ResultRow } from "../result.js";

export function plainText(value: number): string {
  return String(Number.isInteger(value) ? value : Number(value.toPrecision(10)));
}

/** Rounded to its error, which follows in units of the last digit: -1.6982(3), or 0.52(13) if it starts with a 1. */
export function estimateText({ value, error }: Estimate): string {
  if (error === undefined) return plainText(value);
  if (error <= 1e-12 * Math.abs(value) || error < 1e-90) return `${plainText(value)}(0)`;
  const leading = Math.floor(Math.log10(error));
  const place = error / 10 ** leading < 1.95 ? leading - 1 : leading;
  const digits = Math.round(error / 10 ** place);
  if (place > 0) return `${Math.round(value / 10 ** place) * 10 ** place}(${digits * 10 ** place})`;
  const magnitude = Math.floor(Math.log10(Math.max(Math.abs(value), error)));
  if (magnitude < -5) return `${(value / 10 ** magnitude).toFixed(magnitude - place)}(${digits})e${magnitude}`;
  return `${value.toFixed(-place)}(${digits})`;
}

export function cellText(cell: ResultRow[string]): string {
  if (cell === undefined || typeof cell === "string") return cell ?? "-";
  return typeof cell === "number" ? plainText(cell) : estimateText(cell);
}

export function durationText(seconds: number): string {
  if (seconds < 100) return `${seconds.toFixed(seconds < 1 ? 2 : 1)} s`;
  return seconds < 6000 ? `${(seconds / 60).toFixed(1)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function listText(values: Float64Array): string {
  return `[${Array.from(values.subarray(0, 12), plainText).join(", ")}${values.length > 12 ? ", …" : ""}]`;
}
