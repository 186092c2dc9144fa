// The native task that runs walkers in some ensembles, and what it sends back.
import { Cell } from "../../analysis/cells.js";
import { SpectrumBin } from "../../analysis/spectrum.js";
import type { PopulationModel } from "../../models/population-model.js";
import type { Arguments } from "../../native/addon.js";
import { divisionOf, type TaskPlan } from "../protocol.js";
import { type Axis, cellCount, type Grid } from "./grid.js";

/** Bins of one axis, and what u gains with each bin beyond them. */
export interface Window {
  low: number;
  high: number;
  below: number;
  above: number;
}

/** u = beta × x + fieldBeta × y + the table within the windows. */
export interface Ensemble {
  beta: number;
  fieldBeta: number;
  /** By axis. */
  windows: Window[];
  /** Where its continuous moves are sized. */
  stepBeta: number;
  /** Which of the task's tables and ledgers it uses; by default the first. */
  table?: number;
  ledger?: number;
}

export interface Walk {
  grid: Grid;
  /** One or more, each by cell. */
  table: Float64Array;
  ensembles: Ensemble[];
  /** The walkers of each. */
  width: number;
  firstSweep?: number;
  sweeps: number;
  /** The sweeps between two stops, where walkers are measured and neighbouring ensembles may swap. */
  stride: number;
  exchanges?: boolean;
  /** The bins of the first axis between which crossings are counted. */
  marks: [number, number];
  /** Counts every move, by jump within `reach`; adds `increment` to the table, at stops alone if `atStops`. */
  ledger?: { increment?: number; reach?: number; spread?: number; atStops?: boolean };
  /** States to reweight to. */
  targets?: { beta: number; field: number }[];
  /** Densities of states over energies x + field × y, of the states with y up to a limit. They share a width. */
  spectra?: { field: number; axis: Axis; limit?: number }[];
  countsCells?: boolean;
  /** Microcanonical windows of so many levels, each visited for so many sweeps at every stop. */
  windows?: { levels: number; sweeps: number };
}

export interface WalkReply {
  /** By target and ensemble. */
  cells: Float64Array;
  /** By spectrum, ensemble and bin. */
  spectra: Float64Array;
  /** By ensemble and cell; and by level within the window that starts there. */
  counts: Float64Array;
  windowCounts: Float64Array;
  table: Float64Array;
  /** By ledger and cell; and by jump. */
  visits: Float64Array;
  proposals: Float64Array;
  /** By walker. */
  crossings: Float64Array;
  /** Pairs of a time and the first walker's position. */
  trace: Float64Array;
  /** Of the walker with the lowest energy. */
  finalState: Int8Array;
}

const noWindow: Window = { low: 0, high: 0, below: 0, above: 0 };

export function wholeWindow({ bins }: Axis, slope = 0): Window {
  return { low: 0, high: bins - 1, below: slope, above: slope };
}

/** As native/walkers/weight.hpp has it, but for rounding. */
export function tabulatedAt({ grid, table }: Pick<Walk, "grid" | "table">, ensemble: Ensemble, cell: number): number {
  let [index, rise, stride] = [(ensemble.table ?? 0) * cellCount(grid), 0, 1];
  for (const [k, { low, high, below, above }] of ensemble.windows.entries()) {
    const bin = Math.floor(cell / stride) % grid[k].bins;
    index += stride * Math.min(Math.max(bin, low), high);
    rise += below * Math.max(low - bin, 0) + above * Math.max(bin - high, 0);
    stride *= grid[k].bins;
  }
  return Math.fround(table[index]) + rise;
}

export const spectrumBins = (spectra: Walk["spectra"] = []): number =>
  Math.max(0, ...spectra.map(({ axis }) => axis.bins));

/** Of the sums that grow through a run, for one ensemble. */
export function histogramBytes({
  grid,
  spectra = [],
  countsCells,
  ledger,
  windows,
}: Omit<Walk, "ensembles" | "width" | "sweeps" | "stride">): number {
  const perCell = Number(countsCells ?? 0) + (ledger ? 2 + 2 * (ledger.reach ?? 0) : 0) + (windows?.levels ?? 0);
  return 8 * (cellCount(grid) * perCell + spectra.length * spectrumBins(spectra) * SpectrumBin.width);
}

export function walkTask(model: PopulationModel, sample: number, walk: Walk, more: Arguments): TaskPlan {
  const {
    grid,
    table,
    ensembles,
    width,
    firstSweep = 0,
    sweeps,
    stride,
    marks,
    ledger,
    targets = [],
    spectra = [],
    windows,
  } = walk;
  const { settings, lanes, bytes, sweepSeconds, observablesAt, field } = model.walkers;
  const packs = Math.ceil((ensembles.length * width) / lanes);
  const sumBytes = ensembles.length * histogramBytes(walk) + 12 * table.length;
  const axes = [0, 1].flatMap((k) => {
    const { perX, perY, origin, width: size, bins } = grid[k] ?? { perX: 0, perY: 0, origin: 0, width: 1, bins: 1 };
    return [perX / size, perY / size, -origin / size, bins];
  });
  const rows = ensembles.flatMap((ensemble) => [
    ensemble.beta,
    ensemble.fieldBeta,
    ...[0, 1].flatMap((k) => {
      const { low, high, below, above } = ensemble.windows[k] ?? noWindow;
      return [low, high, below, above];
    }),
    ensemble.table ?? 0,
    ensemble.ledger ?? 0,
    ensemble.stepBeta,
  ]);
  // Walkers that raise the table see each other's every move.
  const isDivisible = !ledger?.increment && !ledger?.atStops && !windows;
  return {
    division: isDivisible ? divisionOf("walkers", packs, packs * stride * sweepSeconds) : undefined,
    kind: "walk",
    settings: {
      ...settings,
      ...{ firstSample: sample, width, firstSweep, sweeps, stride, table, stopsPerTrace: 0, start: "given" },
      axes: Float64Array.from(axes),
      ensembles: Float64Array.from(rows),
      exchanges: walk.exchanges,
      marks: Float64Array.of(marks[0] + 1, marks[1]),
      keepsLedger: ledger !== undefined,
      increment: ledger?.increment ?? 0,
      reach: ledger?.reach ?? 0,
      spread: ledger?.spread ?? 0,
      learnsAtStops: ledger?.atStops,
      cellWidth: Cell.modelSums + observablesAt(field).sumCount,
      targetBetas: Float64Array.from(targets, ({ beta }) => beta),
      targetFields: Float64Array.from(targets, (target) => target.field),
      spectrumFields: Float64Array.from(spectra, (spectrum) => spectrum.field),
      spectrumOrigins: Float64Array.from(spectra, ({ axis }) => axis.origin),
      spectrumLimits: Float64Array.from(spectra, ({ limit }) => limit ?? Number.MAX_VALUE),
      spectrumWidth: spectra[0]?.axis.width ?? 1,
      spectrumBins: spectrumBins(spectra),
      countsCells: walk.countsCells,
      windowLevels: windows?.levels,
      windowSweeps: windows?.sweeps,
      ...more,
    },
    bytes: 3 * (packs * bytes + sumBytes),
    keptBytes: packs * bytes + (more.carriesSums ? sumBytes : 0),
    seconds: packs * sweeps * sweepSeconds * (ledger ? 2 : 1) * (1 + (windows?.sweeps ?? 0) / stride),
  };
}

/** Stops take at most about a tenth of the time. */
export function affordableStride({ walkers }: PopulationModel, sums: number): number {
  const stop = walkers.readingSeconds + walkers.lanes * (60e-9 + 15e-9 * sums);
  return Math.ceil((8 * stop) / walkers.sweepSeconds);
}
