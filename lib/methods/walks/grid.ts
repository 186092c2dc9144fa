// The bins that weights and histograms are kept on, in native units.
import { InputError } from "../../errors.js";
import type { PopulationModel } from "../../models/population-model.js";
import type { Bounds, Variable } from "../../models/walkers.js";

/** It bins perX × x + perY × y. */
export interface Axis {
  perX: number;
  perY: number;
  /** The lower edge of the first bin. */
  origin: number;
  width: number;
  bins: number;
  /** Each bin holds one possible value, at its centre. */
  isDiscrete: boolean;
}

/** One axis or two. Cells run fastest along the first. */
export type Grid = Axis[];

export const cellCount = (grid: Grid): number => grid.reduce((count, { bins }) => count * bins, 1);
export const centerOf = ({ origin, width }: Axis, bin: number): number => origin + (bin + 0.5) * width;

/** The nearest, for a value beyond the axis. */
export function binOf({ origin, width, bins }: Axis, value: number): number {
  return Math.min(Math.max(Math.floor((value - origin) / width), 0), bins - 1);
}

const mostBins = 16384;
const mostCells = 2 ** 22;

export function requireCells(grid: Grid): Grid {
  if (cellCount(grid) <= mostCells) return grid;
  const message = `The job is too large: its weights would have ${cellCount(grid)} cells, and the limit is ${mostCells}. Choose a smaller model, one variable, or a larger method.binWidth.`;
  throw new InputError("too-large", message, ["method"]);
}

export interface Binning {
  /** Of what is to be covered, within these bounds. */
  low: number;
  high: number;
  bounds: Bounds;
  /** The width where the levels cannot each have a bin; the job's own, if `isGiven`. */
  width: number;
  isGiven?: boolean;
  /** Multiples of the width are the centres of bins, and not their edges. */
  isCentered?: boolean;
}

export function axisOver(perX: number, perY: number, { low, high, bounds, width, isGiven, isCentered }: Binning): Axis {
  const [first, last] = [Math.max(low, bounds.lowest), Math.min(high, bounds.highest)];
  const { spacing = 0, lowest } = bounds;
  const levels = (last - first) / spacing;
  if (isGiven ? width <= spacing : spacing >= width || (spacing >= width / 8 && levels <= mostBins) || levels <= 1024) {
    // One empty bin below, since the native side lumps whatever is under an axis with its first bin.
    const [below, above] = [
      Math.floor((first - lowest) / spacing + 1e-6) - 1,
      Math.ceil((last - lowest) / spacing - 1e-6),
    ];
    return {
      perX,
      perY,
      origin: lowest + (below - 0.5) * spacing,
      width: spacing,
      bins: above - below + 1,
      isDiscrete: true,
    };
  }
  const span = last - first || width;
  const chosen = isGiven ? width : Number(Math.max(Math.min(width, span / 128), span / mostBins).toPrecision(2));
  // Levels may fall anywhere in a bin, but not on its edge.
  const origin =
    (Math.floor(first / chosen) - (isCentered && spacing === 0 ? 1.5 : 1)) * chosen -
    (spacing > 0 ? 0.013 * 10 ** Math.floor(Math.log10(Math.min(spacing, chosen))) : 0);
  return { perX, perY, origin, width: chosen, bins: Math.ceil((last - origin) / chosen) + 1, isDiscrete: false };
}

export function axisOfVariable(variable: Variable): Axis {
  return axisOver(0, 1, {
    low: variable.lowest,
    high: variable.highest,
    bounds: variable,
    width: variable.spacing ?? variable.binWidth ?? 0.5,
  });
}

/** How an axis appears in tables. */
export interface AxisKey {
  column: string;
  unit: string;
  valueAt(axis: Axis, bin: number): number;
}

/** Rounding to a millionth of a bin removes the noise of a sum, so that 0 is 0. */
export function tidy(value: number, width: number): number {
  return Number(value.toFixed(Math.min(Math.max(6 - Math.floor(Math.log10(width)), 0), 100))) + 0;
}

export function energyKey({ names, boltzmann, energyOffset }: PopulationModel, column = "totalEnergy"): AxisKey {
  return {
    column,
    unit: names.energy,
    valueAt: (axis, bin) => tidy(boltzmann * (energyOffset + centerOf(axis, bin)), boltzmann * axis.width),
  };
}

export function variableKey({ column, unit }: Variable): AxisKey {
  return { column, unit, valueAt: (axis, bin) => tidy(centerOf(axis, bin), axis.width) };
}
