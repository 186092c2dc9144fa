// Models of the made-up molecules, and their energy as the textbooks write it.
import { join } from "node:path";
import {
  angleOf,
  chargeUnit,
  coordinatesText,
  correction,
  cross,
  dihedralOf,
  distance,
  dot,
  kinds,
  minus,
  sectionsOf,
  topologyText,
} from "./amber-files.js";
import { randomFrom, scratch } from "./harness.js";

export * from "./amber-files.js";

export function modelOf(system, keys = {}, texts = {}) {
  const folder = scratch({ top: topologyText(sectionsOf(system)), crd: coordinatesText(system), ...texts });
  return { type: "molecule", topology: join(folder, "top"), coordinates: join(folder, "crd"), ...keys };
}

/** Off the rest values of its terms, to the digits of a file. */
export function shaken(system, size = 0.1) {
  const random = randomFrom(5);
  return {
    ...system,
    positions: system.positions.map((at) => at.map((x) => Number((x + size * (random() - 0.5)).toFixed(7)))),
  };
}

const total = (list, of) => list.reduce((sum, each, k) => sum + of(each, k), 0);

/** By quadrature over shells, of which the part inside the other's sphere is a cap. */
function descreening(core, scaled, r) {
  const [low, high, steps] = [Math.max(core, r - scaled), r + scaled, 400];
  let sum = 0;
  for (let k = 0; k < steps && high > low; k++) {
    const shell = low + ((k + 0.5) * (high - low)) / steps;
    sum += (Math.min(1, (scaled ** 2 - (r - shell) ** 2) / (4 * r * shell)) / shell ** 2) * ((high - low) / steps);
  }
  return sum;
}

function bornParts({ atoms }, at, { solvent, dielectric = 78.5, surfaceTension }) {
  const own = atoms.map(({ kind }) => kinds[kind]);
  const radii = own.map(({ radius }, i) => {
    const core = radius - 0.09;
    const psi =
      core *
      total(own, (other, j) =>
        j === i ? 0 : descreening(core, (other.radius - 0.09) * other.screen, distance(at[i], at[j])),
      );
    const argument = solvent === "obc1" ? 0.8 * psi + 2.909125 * psi ** 3 : psi - 0.8 * psi ** 2 + 4.85 * psi ** 3;
    return 1 / (1 / core - (solvent === "hct" ? psi / core : Math.tanh(argument) / radius));
  });
  const reach = (i, j, squared = distance(at[i], at[j]) ** 2) =>
    Math.sqrt(squared + radii[i] * radii[j] * Math.exp(-squared / (4 * radii[i] * radii[j])));
  return {
    bornEnergy:
      ((1 / dielectric - 1) / 2) *
      chargeUnit ** 2 *
      total(atoms, (a, i) => total(atoms, (b, j) => (a.charge * b.charge) / reach(i, j))),
    ...(surfaceTension && {
      surfaceEnergy:
        surfaceTension * total(own, ({ radius }, i) => 4 * Math.PI * (radius + 1.4) ** 2 * (radius / radii[i]) ** 6),
    }),
  };
}

function erfc(x) {
  if (x > 5) return 0;
  let [term, sum] = [x, x];
  for (let k = 1; term > 1e-17 * sum; k++) sum += term *= (2 * x * x) / (2 * k + 1);
  return 1 - (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

const triplesTo = (most) =>
  Array.from({ length: (2 * most + 1) ** 3 }, (_, k) =>
    [1, 2 * most + 1, (2 * most + 1) ** 2].map((stride) => (Math.floor(k / stride) % (2 * most + 1)) - most),
  );
const combine = (rows, amounts) => [0, 1, 2].map((axis) => total(rows, (row, k) => row[axis] * amounts[k]));
const reciprocalsOf = (edges) =>
  edges.map((edge, k, _, normal = cross(edges[(k + 1) % 3], edges[(k + 2) % 3])) =>
    normal.map((x) => x / dot(edge, normal)),
  );

/** Calls visit(i, j, r, isDirect) for each pair, once, in the images next to the nearest. */
export function forImages(edges, at, visit) {
  const [reciprocals, shifts] = [reciprocalsOf(edges), triplesTo(1).map((turns) => combine(edges, turns))];
  for (let i = 0; i < at.length; i++)
    for (let j = 0; j < i; j++) {
      const direct = minus(at[i], at[j]);
      const [x, y, z] = minus(
        direct,
        combine(
          edges,
          reciprocals.map((row) => Math.round(dot(row, direct))),
        ),
      );
      for (const shift of shifts) {
        const squared = (x + shift[0]) ** 2 + (y + shift[1]) ** 2 + (z + shift[2]) ** 2;
        visit(j, i, Math.sqrt(squared), Math.abs(squared - dot(direct, direct)) < 1e-9);
      }
    }
}

/** Ewald's own sum of q q′/r over all pairs and images, to about 10⁻⁹, for a cell that is not far from a cube. */
export function ewaldSum(edges, at, charges) {
  const [reciprocals, volume] = [reciprocalsOf(edges), dot(edges[0], cross(edges[1], edges[2]))];
  const alpha = 4.5 * Math.max(...reciprocals.map((row) => Math.hypot(...row)));
  let energy =
    (-alpha / Math.sqrt(Math.PI)) * total(charges, (q) => q * q) -
    (Math.PI * total(charges, (q) => q) ** 2) / (2 * volume * alpha ** 2);
  forImages(edges, at, (i, j, r) => {
    energy += (charges[i] * charges[j] * erfc(alpha * r)) / r;
  });
  for (const wave of triplesTo(9).map((numbers) => combine(reciprocals, numbers))) {
    const exponent = (Math.PI / alpha) ** 2 * dot(wave, wave);
    if (exponent === 0 || exponent > 22) continue;
    const [re, im] = [Math.cos, Math.sin].map((part) =>
      total(at, (point, k) => charges[k] * part(2 * Math.PI * dot(wave, point))),
    );
    energy += (Math.exp(-exponent) * (re * re + im * im)) / (2 * Math.PI * volume * dot(wave, wave));
  }
  return energy;
}

function periodicParts({ atoms, excluded, pairOf }, at, cutoff, edges) {
  const charges = atoms.map(({ charge }) => charge * chargeUnit);
  const parts = { lennardJonesEnergy: 0, coulombEnergy: ewaldSum(edges, at, charges) };
  forImages(edges, at, (i, j, r, isDirect) => {
    if (r >= cutoff) return;
    const [c12, c6] = pairOf(atoms[i].kind, atoms[j].kind);
    if (isDirect && excluded.has(`${i},${j}`)) parts.coulombEnergy -= (charges[i] * charges[j]) / r;
    else parts.lennardJonesEnergy += c12 / r ** 12 - c6 / r ** 6;
  });
  const beyond = ([c12, c6]) => c12 / (9 * cutoff ** 9) - c6 / (3 * cutoff ** 3);
  parts.lennardJonesEnergy +=
    (2 * Math.PI * total(atoms, (a) => total(atoms, (b) => beyond(pairOf(a.kind, b.kind))))) /
    dot(edges[0], cross(edges[1], edges[2]));
  return parts;
}

/** By the names of the result's values. */
export function energyParts(system, keys = {}, edges = undefined) {
  const { atoms, charmm, positions: at } = system;
  const pointsAt = (path) => path.map((atom) => at[atom]);
  const harmonic = (terms, measure) =>
    total(terms, ({ path, stiffness, rest }) => stiffness * (measure(...pointsAt(path)) - rest) ** 2);
  const lennardJones = ([i, j], r = distance(at[i], at[j]), [c12, c6] = system.pairOf(atoms[i].kind, atoms[j].kind)) =>
    c12 / r ** 12 - c6 / r ** 6;
  const coulomb = ([i, j], r = distance(at[i], at[j])) =>
    (chargeUnit ** 2 * atoms[i].charge * atoms[j].charge) /
    r /
    (keys.solvent === "distance-dependent" ? keys.dielectric * r : 1);
  const ends = system.torsions.filter(({ hasEnds }) => hasEnds).map(({ path }) => [path[0], path[3]]);
  const far = atoms
    .flatMap((_, j) => Array.from({ length: j }, (_, i) => [i, j]))
    .filter((pair) => !system.excluded.has(String(pair)));
  const masses = atoms.map(({ kind }) => kinds[kind].mass);
  const center = combine(at, masses).map((x) => x / total(masses, (mass) => mass));
  return {
    bondEnergy: harmonic(system.bonds, distance),
    angleEnergy: harmonic(system.angles, angleOf),
    torsionEnergy: total(
      system.torsions,
      ({ path, height, periodicity, phase }) =>
        height * (1 + Math.cos(periodicity * dihedralOf(...pointsAt(path)) - phase)),
    ),
    lennardJones14Energy: total(ends, (pair) => lennardJones(pair)) * (charmm ? 0.3 : 0.5),
    coulomb14Energy: total(ends, (pair) => coulomb(pair)) / (charmm ? 1 : 1.2),
    ...(edges
      ? periodicParts(system, at, keys.cutoff, edges)
      : {
          lennardJonesEnergy: total(far, (pair) => lennardJones(pair)),
          coulombEnergy: total(far, (pair) => coulomb(pair)),
        }),
    ...(charmm && {
      ureyBradleyEnergy: harmonic(system.ureyBradleys, distance),
      improperEnergy: harmonic(system.impropers, dihedralOf),
      cmapEnergy: correction(
        ...[0, 1].map((first) => dihedralOf(...pointsAt(system.backbone.slice(first, first + 4)))),
      ),
    }),
    ...(/hct|obc/.test(keys.solvent) && bornParts(system, at, keys)),
    ...(keys.wallRadius && {
      wallEnergy: total(at, (point, k) =>
        masses[k] > 2 ? 0.75 * Math.max(distance(point, center) - keys.wallRadius, 0) ** 2 : 0,
      ),
    }),
  };
}
