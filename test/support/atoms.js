// Structures and potentials made up for the tests, and energies summed by brute force.
import { run } from "../../dist/index.js";
import { randomFrom, scratch } from "./harness.js";

const along = (cell, [a, b, c]) => [0, 1, 2].map((axis) => a * cell[axis] + b * cell[3 + axis] + c * cell[6 + axis]);

/** A face-centred lattice of `cells` stretched into `cell`, with each coordinate moved by up to `shake`. */
export function crystal({ cell, cells, shake = 0, names = ["A"], periodic = [true, true, true], seed = 1 }) {
  const random = randomFrom(seed);
  const atoms = [];
  for (let index = 0; index < cells[0] * cells[1] * cells[2]; index++) {
    const corner = [index % cells[0], Math.floor(index / cells[0]) % cells[1], Math.floor(index / cells[0] / cells[1])];
    for (const site of [
      [0, 0, 0],
      [0.5, 0.5, 0],
      [0.5, 0, 0.5],
      [0, 0.5, 0.5],
    ]) {
      const position = along(
        cell,
        site.map((offset, edge) => (corner[edge] + offset) / cells[edge]),
      );
      atoms.push({
        name: names[atoms.length % names.length],
        position: position.map((value) => value + shake * (2 * random() - 1)),
      });
    }
  }
  return { cell, periodic, atoms };
}

export const box = (a, b = a, c = a) => [a, 0, 0, 0, b, 0, 0, 0, c];

export function xyzOf({ cell, periodic, atoms }) {
  const comment = `Lattice="${cell.join(" ")}" pbc="${periodic.map((each) => (each ? "T" : "F")).join(" ")}"`;
  return `${atoms.length}\n${comment}\n${atoms.map(({ name, position }) => `${name} ${position.join(" ")}\n`).join("")}`;
}

/** For each atom, every image of every other within the cutoff. No cell may be under cutoff/images wide. */
export function neighborsOf({ cell, periodic, atoms }, cutoff, images = 1) {
  const range = (edge) => (periodic[edge] ? Array.from({ length: 2 * images + 1 }, (_, k) => k - images) : [0]);
  const shifts = range(0).flatMap((a) => range(1).flatMap((b) => range(2).map((c) => along(cell, [a, b, c]))));
  return atoms.map(({ position: [x, y, z] }) => {
    const found = [];
    for (const { name, position } of atoms) {
      for (const shift of shifts) {
        const [dx, dy, dz] = [position[0] + shift[0] - x, position[1] + shift[1] - y, position[2] + shift[2] - z];
        const squared = dx * dx + dy * dy + dz * dz;
        if (squared > 1e-12 && squared < cutoff * cutoff)
          found.push({ name, r: Math.sqrt(squared), separation: [dx, dy, dz] });
      }
    }
    return found;
  });
}

const total = (items, of) => items.reduce((sum, item, index) => sum + of(item, index), 0);

export const lennardJones = (r, epsilon = 1, sigma = 1) => 4 * epsilon * ((sigma / r) ** 12 - (sigma / r) ** 6);

export function pairEnergy(structure, cutoff, energyAt, images) {
  return total(neighborsOf(structure, cutoff, images), (list, i) =>
    total(list, ({ name, r }) => energyAt(r, structure.atoms[i].name, name) / 2),
  );
}

// A Finnis-Sinclair alloy in which no two functions are alike.
const eamCutoff = 4.6;
const elements = ["Ni", "Al"];
const fading = (r) => Math.max(1 - r / eamCutoff, 0) ** 4;
const embedding = (a, density) => -(1 + a) * Math.sqrt(density + 0.5) + 0.02 * density ** 2;
const densityOf = (from, at, r) => (6 + 3 * from + 2 * at) * fading(r);
const pairOf = (a, b, r) => (900 + 150 * (a + b)) * Math.exp(-1.9 * r) * fading(r);

export const eamFile = (() => {
  const table = (step, of) => Array.from({ length: 3000 }, (_, k) => of(k * step)).join("\n");
  const [densityStep, step] = [0.01, 0.0016];
  const own = elements.map((_, a) => [
    `${[28, 13][a]} ${[58.7, 27][a]} 3.6 fcc`,
    table(densityStep, (x) => embedding(a, x)),
    ...elements.map((_, at) => table(step, (r) => densityOf(a, at, r))),
  ]);
  const pairs = [
    [0, 0],
    [1, 0],
    [1, 1],
  ].map(([a, b]) => table(step, (r) => r * pairOf(a, b, r)));
  return [
    "made up",
    "for",
    "tests",
    "2 Ni Al",
    `3000 ${densityStep} 3000 ${step} ${eamCutoff}`,
    ...own.flat(),
    ...pairs,
  ].join("\n");
})();

export function eamEnergy(structure, images) {
  return total(neighborsOf(structure, eamCutoff, images), (list, i) => {
    const at = elements.indexOf(structure.atoms[i].name);
    return (
      embedding(
        at,
        total(list, ({ name, r }) => densityOf(elements.indexOf(name), at, r)),
      ) + total(list, ({ name, r }) => pairOf(at, elements.indexOf(name), r) / 2)
    );
  });
}

// Two elements with powers that are not the classic ones. Entries are by centre, second and third.
const threeBody = (i, j, k) => ({
  epsilon: 2,
  sigma: 2 + 0.05 * (i + j),
  a: 1.8,
  lambda: 20 + 5 * i + 2 * (j + k),
  gamma: 1.2 + 0.1 * i,
  cosine: -0.33 + 0.1 * (j + k),
  A: 7,
  B: 0.6,
  p: 4.5,
  q: 0.25 * (i + j),
});
const covalent = ["Si", "Ge"];

export const stillingerWeberFile = Array.from({ length: 8 }, (_, bits) => [bits >> 2, (bits >> 1) & 1, bits & 1])
  .map(
    (triplet) =>
      `${triplet.map((index) => covalent[index]).join(" ")} ${Object.values(threeBody(...triplet)).join(" ")} 0\n`,
  )
  .join("");

export const siliconEntry = () => ({
  epsilon: 2.1683,
  sigma: 2.0951,
  a: 1.8,
  lambda: 21,
  gamma: 1.2,
  cosine: -1 / 3,
  A: 7.049556277,
  B: 0.6022245584,
  p: 4,
  q: 0,
});

export function stillingerWeberEnergy(structure, images, entryOf = threeBody) {
  return total(neighborsOf(structure, 3.8, images), (list, atom) => {
    const i = covalent.indexOf(structure.atoms[atom].name);
    const bonds = list
      .map((each) => ({ ...each, j: covalent.indexOf(each.name) }))
      .map((each) => ({ ...each, ...entryOf(i, each.j, each.j) }))
      .filter(({ r, a, sigma }) => r < a * sigma);
    const decay = ({ r, a, sigma }, rate) => Math.exp((rate * sigma) / (r - a * sigma));
    const pair = (bond) =>
      (bond.epsilon *
        bond.A *
        (bond.B * (bond.sigma / bond.r) ** bond.p - (bond.sigma / bond.r) ** bond.q) *
        decay(bond, 1)) /
      2;
    const angle = (one, other) => {
      const { epsilon, lambda, cosine } = entryOf(i, one.j, other.j);
      return (
        epsilon *
        lambda *
        (total(one.separation, (value, axis) => value * other.separation[axis]) / (one.r * other.r) - cosine) ** 2 *
        decay(one, one.gamma) *
        decay(other, other.gamma)
      );
    };
    return total(bonds, (bond, index) => pair(bond) + total(bonds.slice(0, index), (other) => angle(bond, other)));
  });
}

/** A model of the structure, and the options that find its files. */
export function modelOf(structure, potential, more = {}) {
  const directory = scratch({
    "atoms.xyz": xyzOf(structure),
    ...(potential.file && { [potential.file]: potential.type === "eam" ? eamFile : stillingerWeberFile }),
  });
  return [{ type: "atoms", structure: { file: "atoms.xyz" }, potential, ...more }, { directory }];
}

export function evaluate(structure, potential, precision = "double") {
  const [model, options] = modelOf(structure, potential, { precision });
  return run({ model, method: { type: "evaluate" } }, options).result;
}

export const largestGap = (first, second) =>
  first.reduce((largest, value, index) => Math.max(largest, Math.abs(value - second[index])), 0);
