// What methods know of an energy over a list of real coordinates, as native/samplers/surface.hpp has it.
import * as z from "zod";
import type { Extent } from "../analysis/cells.js";
import { jobError } from "../errors.js";
import { real } from "../input/fields.js";
import type { Arguments } from "../native/addon.js";
import type { Measurements } from "../result.js";
import { type Column, observablesOf } from "./columns.js";
import type { ModelBase } from "./model.js";
import type { Observables, PopulationModel } from "./population-model.js";
import type { UnitSystem } from "./units.js";

export type MetricName = "unit" | "diagonal" | "dense";

/** Of the particles of a gas. Each bin has a sum after the readings. */
export interface Histogram {
  column: "position" | "modulus";
  /** `counts` is what a density of 1 puts in the bin at each draw. The laws hold at temperature 1. */
  bins: { center: number; counts: number; exact?: number; limit?: number }[];
}

export interface Surface extends Pick<Extent, "size" | "boltzmann"> {
  /** For every task on it. */
  settings: Arguments;
  dimension: number;
  /** On a typical core, and of one chain's copy. */
  gradientSeconds: number;
  bytes: number;
  /** Of its readings, if that is more than a glance at each coordinate. */
  readingSeconds?: number;
  /** It has cheap moves of one coordinate, and a sweep of them over all takes this long. */
  singleMoves?: { sweepSeconds: number };
  /** As for its walkers. */
  patienceSeconds?: number;
  /** Its coordinates are angles in degrees. By coordinate, the least turn that keeps the structure. */
  periods?: Float64Array;
  /** `item` is what extensive columns are divided by, unless they are totals. */
  names: Omit<UnitSystem["names"], "pressure"> & { item?: string };
  /** By coordinate, and over k_B; by default 1. */
  masses?: Float64Array;
  /** A time step that is likely to be stable. */
  firstStep: number;
  /** Of a coordinate in one step, where the surface repeats itself and so no step is too long to be accepted. */
  longestStride?: number;
  metric: MetricName;
  /** Particles drift or trade places, and angles go round, so chains are judged by so many of their readings, and not by plain coordinates. */
  watchedReadings?: number;
  observables: Observables;
  histogram?: Histogram;
  /** What is reported of a single state, from its readings. */
  stateColumns?: Column[];
  /** Of basin hopping, in the user's units. A hop shifts all coordinates, or up to `mostShifted`. */
  hop: { stepSize: number; temperature: number; longestMove: number; mostShifted?: number };
  /** If it is known where annealing should start and end. */
  annealingRange?: PopulationModel["annealingRange"];
  /** Why its minima cannot be found, if so. */
  descentObstacle?: string;
  /** Of the coordinates. */
  shape: number[];
  /** From what the native side presents. */
  arraysOf(coordinates: Float64Array): Measurements["arrays"];
  arrayUnits: Record<string, string>;
  /** Changes coordinates, or many sets of them, to the user's frame in place. */
  shift?(coordinates: Float64Array): void;
}

export interface SurfaceModel extends ModelBase {
  capability: "surface";
  surface: Surface;
  /** Its function is the user's: this module of the job, or else the option `logDensity`. */
  foreign?: { module?: string };
  /** It can be drawn exactly. */
  isTridiagonal?: boolean;
}

export const startKey = z.array(real).min(1).optional();

interface Description extends Partial<Omit<Surface, "settings">> {
  /** For the native model. */
  settings: Arguments;
  /** Chains start about the centre, unless the job gives a start. */
  center: Float64Array;
  spread: number | Float64Array;
  gradientSeconds: number;
  columns?: Column[];
  readingCount?: number;
}

export const pureNumbers = { energy: "1", temperature: "1", length: "1", time: "1" };

export function surfaceModel({ start }: { start?: number[] }, description: Description): SurfaceModel {
  const { settings, center, spread, columns = [], readingCount = 2, ...own } = description;
  const { names = pureNumbers, shape = [center.length], gradientSeconds } = own;
  const dimension = center.length;
  if (start && start.length !== dimension)
    throw jobError("model.start", `must list ${dimension} coordinates; got ${start.length}.`);
  const shaping = {
    center: start ? Float64Array.from(start) : center,
    scatter: start || typeof spread === "number" ? center.map(() => (start ? 0 : Number(spread))) : spread,
    secondsPerGradient: gradientSeconds,
  };
  const dataBytes = Object.values(settings).map((each) => (each instanceof Float64Array ? each.byteLength : 0));
  return {
    capability: "surface",
    native: { kind: "surface", settings: { ...settings, ...shaping } },
    bytes: dataBytes.reduce((total, bytes) => total + 3 * bytes, 48 * dimension),
    size: dimension,
    noun: "coordinates",
    samples: 1,
    warnings: [],
    workUnit: "gradients",
    surface: {
      ...{ settings: {}, dimension, size: 1, boltzmann: 1, bytes: 64 * dimension + 2000, names, shape },
      firstStep: 0.1,
      metric: "unit",
      observables: observablesOf(readingCount, columns),
      hop: { stepSize: 1, temperature: 1, longestMove: 1e30 },
      arraysOf: (data) => ({ positions: { shape, data } }),
      arrayUnits: { "arrays.positions": names.length },
      ...own,
    },
  };
}

/** The means of the first readings, by name with their units. */
export function meanColumns(units: Record<string, string>): Column[] {
  return Object.entries(units).map(([name, unit], reading) => ({ name, unit, of: (means) => means[reading] }));
}
