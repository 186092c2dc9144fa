// Double tangents to the free energies of phases, each known at some densities. All is per molecule, and
// pressures are energies per volume.
import { fitPolynomial, polynomialAt } from "./fits.js";
import { mean } from "./jackknife.js";

export interface Isotherm {
  thermalEnergy: number;
  /** A vapour's excesses vanish with its density. */
  isVapor: boolean;
  /** Pressures, if they are exactly −∂F/∂V, give the slope far better than differences of free energies do. */
  points: (Record<"density" | "excessFreeEnergy" | "energy", number> & { pressure?: number })[];
}

export interface Coexistence {
  pressure: number;
  /** Of the second phase over the first. */
  latentHeat: number;
  volumeChange: number;
}

/** NaN unless the function changes sign between the ends. */
function rootOf(of: (x: number) => number, low: number, high: number): number {
  const sign = Math.sign(of(low));
  if (!(low < high && sign * of(high) <= 0)) return Number.NaN;
  for (let halving = 0; halving < 48; halving++) {
    const middle = (low + high) / 2;
    if (sign * of(middle) > 0) low = middle;
    else high = middle;
  }
  return (low + high) / 2;
}

interface Curve {
  /** The pressures at which it is stable against a change of density, and not far from its points. */
  range: number[];
  at(pressure: number): { density: number; potential: number; energy: number };
}

function curveOf({ thermalEnergy, isVapor, points }: Isotherm): Curve {
  const densities = points.map(({ density }) => density);
  const [least, most] = [Math.min(...densities), Math.max(...densities)];
  const [origin, scale] = isVapor ? [0, most] : [(least + most) / 2, most - least];
  const places = densities.map((density) => (density - origin) / scale);
  const fitted = (column: "excessFreeEnergy" | "energy"): number[] =>
    isVapor
      ? [
          0,
          ...fitPolynomial(
            places,
            points.map((point, k) => point[column] / places[k]),
            Math.min(points.length - 1, 1),
          ),
        ]
      : fitPolynomial(
          places,
          points.map((point) => point[column]),
          Math.min(points.length - 1, 3),
        );
  const integrated = (): number[] => {
    const slopes = points.map(
      ({ density, pressure }) => (scale * (Number(pressure) / density - thermalEnergy)) / density,
    );
    const rise = [
      0,
      ...fitPolynomial(places, slopes, Math.min(points.length - 1, 3)).map(
        (coefficient, power) => coefficient / (power + 1),
      ),
    ];
    return rise.with(0, mean(points.map((point, k) => point.excessFreeEnergy - polynomialAt(rise, places[k]))));
  };
  const excess = isVapor || points[0].pressure === undefined ? fitted("excessFreeEnergy") : integrated();
  const energy = fitted("energy");
  const slope = excess.slice(1).map((coefficient, power) => (coefficient * (power + 1)) / scale);
  const pressureAt = (density: number): number =>
    density * (thermalEnergy + density * polynomialAt(slope, (density - origin) / scale));

  const [first, last] = isVapor ? [1e-30 * most, 2 * most] : [least - scale / 10, most + scale / 10];
  // From the side where the phase is at home, as far as the pressure keeps its trend.
  const step = ((isVapor ? 1 : -1) * (last - first)) / 64;
  const home = isVapor ? first : last;
  let steps = 0;
  while (steps < 64 && step * (pressureAt(home + (steps + 1) * step) - pressureAt(home + steps * step)) > 0) steps++;
  const [low, high] = [home, home + steps * step].sort((a, b) => a - b);
  return {
    range: [pressureAt(low), pressureAt(high)],
    at(pressure) {
      const density = Math.exp(
        rootOf((log) => pressureAt(Math.exp(log)) - pressure, Math.log(low) - 1e-12, Math.log(high) + 1e-12),
      );
      const place = (density - origin) / scale;
      const potential = thermalEnergy * Math.log(density) + polynomialAt(excess, place) + pressure / density;
      return { density, potential, energy: polynomialAt(energy, place) };
    },
  };
}

/** NaN where the tangent would touch either curve outside its densities. */
export function doubleTangent(first: Isotherm, second: Isotherm): Coexistence {
  const [one, other] = [curveOf(first), curveOf(second)];
  const [low, high] = [Math.max(one.range[0], other.range[0]), Math.min(one.range[1], other.range[1])];
  const gap = (pressure: number): number => one.at(pressure).potential - other.at(pressure).potential;
  const pressure = second.isVapor
    ? Math.exp(rootOf((log) => gap(Math.exp(log)), Math.log(low), Math.log(high)))
    : rootOf(gap, low, high);
  const [before, after] = [one.at(pressure), other.at(pressure)];
  const volumeChange = 1 / after.density - 1 / before.density;
  return { pressure, volumeChange, latentHeat: after.energy - before.energy + pressure * volumeChange };
}

/** Where the lines of sublimation and boiling cross, with ln P straight in 1/T between two temperatures. */
export function triplePoint(
  lines: readonly Record<"temperature" | "sublimation" | "boiling", number>[],
): Record<"temperature" | "pressure", number> {
  const known = lines
    .filter(({ sublimation, boiling }) => sublimation > 0 && boiling > 0)
    .sort((a, b) => a.temperature - b.temperature);
  const gaps = known.map(({ sublimation, boiling }) => Math.log(sublimation / boiling));
  const colder = gaps.findIndex((gap, k) => gap <= 0 && gaps[k + 1] > 0);
  if (colder < 0) return { temperature: Number.NaN, pressure: Number.NaN };
  const [low, high, share] = [known[colder], known[colder + 1], gaps[colder] / (gaps[colder] - gaps[colder + 1])];
  return {
    temperature: 1 / ((1 - share) / low.temperature + share / high.temperature),
    pressure: low.boiling ** (1 - share) * high.boiling ** share,
  };
}
