// U = β N² H, with H = Σ V/N + Σ W/N² over particles and pairs (Chafaï and Ferré 2019, Eq. 1.1).
import * as z from "zod";
import { jobError } from "../../errors.js";
import { keys, whole } from "../../input/fields.js";
import type { Column } from "../columns.js";
import { type Histogram, meanColumns, type SurfaceModel, startKey, surfaceModel } from "../surface-model.js";
import { confinementAt, exactShare, type Gas, limitLaw, virialAt } from "./gas-laws.js";

const factors = z
  .array(z.number().min(-1e6).max(1e6))
  .min(1)
  .max(8)
  .refine((list) => list[list.length - 1] >= 1e-6, "must end in a positive number, or it would not confine");

export const schema = keys({
  /** Repelling particles in a trap, with the energy β(N ΣV + ΣW). */
  type: z.literal("coulomb-gas"),
  /** N. */
  count: whole(1, 2 ** 17),
  /** β. */
  beta: z.number().min(1e-3).max(1e6),
  /** A log-gas of random matrices: on the line with βV = x²/2 or x⁴/4, or in the plane with βV = r². */
  ensemble: z.enum(["hermite", "quartic", "ginibre"]).optional(),
  /** Without an ensemble: of the space. */
  dimension: whole(1, 6).optional(),
  /** W: by default Coulomb's −r, −ln r or r^(2 − dimension); or −ln r; or r^−exponent. */
  interaction: z.enum(["coulomb", "logarithmic", "riesz"]).optional(),
  /** For `riesz`. */
  exponent: z.number().min(1e-3).max(24).optional(),
  /** βV: by default r²; r⁴/4; the factors of r², r⁴ and so on; or walls at ±1 on each axis. */
  confinement: z
    .union([z.enum(["quadratic", "quartic", "hard-wall"]), factors], {
      error: '"quadratic", "quartic", "hard-wall" or a list of factors',
    })
    .optional(),
  /** Of `tables.density`. */
  densityBins: whole(0, 1000).default(40),
  /** The largest modulus in it; by default a little beyond the edge. */
  densityRange: z.number().min(1e-9).max(1e9).optional(),
  /** Where chains begin: the coordinates of each particle in turn. */
  start: startKey,
});

type Spec = z.output<typeof schema>;

const confinements = { quadratic: [1], quartic: [0, 0.25], "hard-wall": [] };

function gasOf(spec: Spec): Gas {
  const { count, beta, ensemble, dimension, interaction = "coulomb", exponent, confinement = "quadratic" } = spec;
  if (ensemble) {
    const other = (["dimension", "interaction", "exponent", "confinement"] as const).find(
      (key) => spec[key] !== undefined,
    );
    if (other) throw jobError(`model.${other}`, "follows from model.ensemble. Remove one of them.");
    const polynomial = { hermite: [0.5], quartic: confinements.quartic, ginibre: confinements.quadratic }[ensemble];
    return { count, beta, dimension: ensemble === "ginibre" ? 2 : 1, exponent: 0, polynomial };
  }
  if (dimension === undefined) throw jobError("model.ensemble", "is missing. Give it, or else model.dimension.");
  if ((interaction === "riesz") !== (exponent !== undefined))
    throw jobError("model.exponent", 'goes with the interaction "riesz". Give both or neither.');
  const polynomial = typeof confinement === "string" ? confinements[confinement] : confinement;
  return { count, beta, dimension, exponent: exponent ?? (interaction === "coulomb" ? dimension - 2 : 0), polynomial };
}

/** The largest r at which this is false, within a few per cent. */
function lastBelow(isBeyond: (r: number) => boolean): number {
  let r = 1e7;
  while (r > 1e-7 && isBeyond(r)) r /= 1.02;
  return r;
}

/** Where the trap balances all the charge, and where a lone particle is rare. */
function extentOf(gas: Gas): { edge: number; range: number } {
  const { count, dimension, exponent, polynomial } = gas;
  if (polynomial.length === 0) return { edge: 1, range: Math.sqrt(dimension) };
  // Forces that are not Coulomb's grow towards the edge of the gas.
  const push = exponent === dimension - 2 ? 1 : exponent < dimension ? 2 : 2 * count ** (exponent / dimension - 1);
  const edge = lastBelow((r) => virialAt(gas, r) * r ** exponent > push * Math.max(exponent, 1));
  const tail = lastBelow((r) => count * (confinementAt(gas, r) - confinementAt(gas, edge)) > 6 + dimension);
  return {
    edge,
    range: Number(Math.max(1.05 * tail, dimension > 1 ? edge * (1 + 1.8 / Math.sqrt(count)) : 0).toPrecision(2)),
  };
}

/** The points of a grid that are nearest to its middle. */
function latticeOf({ count, dimension, polynomial }: Gas, edge: number): { center: Float64Array; spacing: number } {
  const side = Math.ceil(count ** (1 / dimension) * (dimension > 1 && polynomial.length > 0 ? 1.25 : 1) - 1e-9);
  const spacing = (2 * edge) / side;
  const points = Array.from({ length: side ** dimension }, (_, index) =>
    Array.from({ length: dimension }, (_, axis) => spacing * ((Math.floor(index / side ** axis) % side) + 0.5) - edge),
  );
  if (points.length > count) points.sort((a, b) => Math.hypot(...a) - Math.hypot(...b));
  return { center: Float64Array.from(points.slice(0, count).flat()), spacing };
}

function histogramOf(gas: Gas, bins: number, range: number): Histogram {
  const low = gas.dimension === 1 ? -range : 0;
  const width = (range - low) / bins;
  const [exact, limit] = [exactShare(gas), limitLaw(gas)];
  return {
    column: gas.dimension === 1 ? "position" : "modulus",
    bins: Array.from({ length: bins }, (_, bin) => {
      const [from, to] = [low + bin * width, low + (bin + 1) * width];
      return {
        center: Number(((from + to) / 2 / range).toFixed(12)) === 0 ? 0 : Number(((from + to) / 2).toPrecision(12)),
        counts: gas.count * width,
        exact: exact && exact(from, to) / width,
        limit: limit && (limit(to) - limit(from)) / width,
      };
    }),
  };
}

const eulerGamma = 0.5772156649015329;

/** Gumbel's law has the mean location + γ × scale, and the deviation π × scale/√6. */
const gumbelScale: Column["of"] = (means) => Math.sqrt(6 * Math.max(means[3] - means[2] ** 2, 0)) / Math.PI;

const columns: Column[] = [
  ...meanColumns({ secondMoment: "1", fourthMoment: "1", largestModulus: "1" }),
  { name: "gumbelLocation", unit: "1", of: (means) => means[2] - eulerGamma * gumbelScale(means, 1, 0) },
  { name: "gumbelScale", unit: "1", of: gumbelScale },
];

export function build(spec: Spec): SurfaceModel {
  const gas = gasOf(spec);
  const { count, beta, dimension, exponent, polynomial } = gas;
  const walls = polynomial.length === 0;
  if (walls && spec.start?.some((each) => Math.abs(each) > 1))
    throw jobError("model.start", "must lie between the walls at ±1.");
  const { edge, range: usual } = extentOf(gas);
  const { densityBins: bins, densityRange: range = usual } = spec;
  const { center, spacing } = latticeOf(gas, edge);
  const law = exponent === 0 ? "logarithmic" : exponent === 1 ? "inverse" : "power";
  const model = surfaceModel(spec, {
    settings: {
      ...{ function: "gas", axes: dimension, law, exponent, walls, bins, range },
      strength: exponent < 0 ? -beta : beta,
      polynomial: Float64Array.from(polynomial, (factor) => count * factor),
    },
    center,
    spread: spacing / 8,
    // With this mass the time is that of the dynamics under H.
    masses: center.map(() => beta * count * count),
    firstStep: 0.1 * count * spacing ** (1 + exponent / 2),
    gradientSeconds:
      30e-9 + 3e-9 * count * dimension + (law === "power" ? 0.6e-9 : 0.05e-9 * (1 + dimension)) * count * count,
    shape: [count, dimension],
    readingCount: 4,
    watchedReadings: 3,
    longestStride: walls ? 1 : undefined,
    columns,
    histogram: bins > 0 ? histogramOf(gas, bins, range) : undefined,
    hop: { stepSize: spacing, temperature: 0.05 * beta, longestMove: edge },
    descentObstacle: walls ? "its minima lie on the walls, where the energy has no gradient" : undefined,
  });
  return { ...model, isTridiagonal: spec.ensemble === "hermite" };
}
