// Energies against brute force, forces and virials against finite differences, and kernels against their twins.
import { describe, expect, test } from "vitest";
import { run } from "../dist/index.js";
import { addon } from "../dist/native/addon.js";
import { box, crystal, evaluate, largestGap, lennardJones, modelOf, neighborsOf, pairEnergy } from "./support/atoms.js";
import { randomFrom, withInstructionSet, withSystem } from "./support/harness.js";
import { mixture, pairs, plainPotential, potentials, shapes, structureFor, tilted } from "./support/potentials.js";

describe.each(Object.entries(potentials))("%s", (_, { potential, spacing, names, energyOf }) => {
  const structureOf = (shape) => structureFor({ spacing, names }, shape);

  test.each(Object.entries(shapes))("has the brute-force energy in %s", async (_, shape) => {
    const structure = structureOf(shape);
    const { values } = await evaluate(structure, potential);
    expect(values.energy.value).toBeCloseTo(energyOf(structure, 3) / structure.atoms.length, 8);
  });

  test.each(Object.entries(shapes).slice(0, 3))(
    "has forces and a stress that are its derivatives in %s",
    (_, shape) => {
      const [model, options] = modelOf(structureOf(shape), potential, { precision: "double" });
      return withSystem(model, options, async (system) => {
        const { positions, cell } = await system.getState();
        const { forces, stress } = await system.evaluate();
        const step = 1e-6;
        const slope = async (moved) => {
          const energies = [];
          for (const sign of [1, -1]) {
            await system.setState(moved(sign * step));
            energies.push((await system.evaluate()).energy);
          }
          return (energies[0] - energies[1]) / (2 * step);
        };
        for (const k of [0, 4, 8, positions.length - 1]) {
          expect(
            await slope((by) => ({ positions: positions.map((value, index) => value + (index === k ? by : 0)) })),
          ).toBeCloseTo(-forces[k], 4);
        }
        const { totalVolume } = (await evaluate(structureOf(shape), potential)).values;
        const energyPerPressure =
          totalVolume.value * (["eam", "stillinger-weber"].includes(potential.type) ? 1 / 1.602176634e6 : 1);
        for (let k = 0; k < 9; k++) {
          const strained = (list, by) =>
            list.map(
              (value, index) => value + (index % 3 === k % 3 ? by * list[index - (index % 3) + Math.floor(k / 3)] : 0),
            );
          expect(await slope((by) => ({ positions: strained(positions, by), cell: strained(cell, by) }))).toBeCloseTo(
            stress[k] * energyPerPressure,
            3,
          );
        }
      });
    },
  );

  test("has tuned kernels that agree with the plain ones, over several domains", async () => {
    const structure = structureOf({ cell: tilted.map((value) => 4 * value), cells: [12, 8, 12] });
    const plain = await withInstructionSet("plain", () => evaluate(structure, potential));
    const largest = largestGap(
      plain.arrays.forces.data,
      plain.arrays.forces.data.map(() => 0),
    );
    for (const instructionSet of addon().instructionSets.slice(1)) {
      // In single precision a pair can fall on either side of a cutoff where the force has a step.
      for (const [precision, tolerance, step] of [
        ["double", 1e-11, 0],
        ["mixed", 5e-5, potential.cutoff === 2.5 ? 0.04 : 0],
      ]) {
        const { values, arrays } = await withInstructionSet(instructionSet, () =>
          evaluate(structure, potential, precision),
        );
        const gaps = arrays.forces.data.filter(
          (force, k) => Math.abs(force - plain.arrays.forces.data[k]) > tolerance * largest,
        );
        expect(gaps.length, `${instructionSet} ${precision}`).toBeLessThanOrEqual(step > 0 ? 12 : 0);
        expect(largestGap(arrays.forces.data, plain.arrays.forces.data)).toBeLessThan(tolerance * largest + step);
        expect(Math.abs(values.energy.value - plain.values.energy.value)).toBeLessThan(tolerance / 10);
        expect(
          largestGap(arrays.stress.data, plain.arrays.stress.data) / Math.abs(plain.arrays.stress.data[0]),
        ).toBeLessThan(tolerance);
      }
    }
  });
});

// With a plain cut, every pair that the lists miss or repeat changes the energy by 1e-3 or more.
describe("neighbour lists against brute force", () => {
  const expectAllPairs = async (structure, cutoff, images = 2) => {
    const { values } = await evaluate(structure, plainPotential(cutoff, "cut"));
    expect(values.totalEnergy.value).toBeCloseTo(
      pairEnergy(structure, cutoff, (r) => lennardJones(r), images),
      6,
    );
  };

  test.each([0, 0.5, -0.5, 0.5 + 1e-15, 1.5])("on a perfect lattice with tilts of %f edges", (tilt) => {
    const edge = 4 * 1.6;
    const structure = crystal({ cell: box(edge), cells: [4, 4, 4] });
    return expectAllPairs(
      { ...structure, cell: [edge, 0, 0, tilt * edge, edge, 0, tilt * edge, -tilt * edge, edge] },
      2.45,
      Math.abs(tilt) > 1 ? 5 : 2,
    );
  });

  // The lists reach 3, and the number of columns changes between some of these too.
  test.each([3, 6, 9].flatMap((edge) => [edge - 1e-9, edge, edge + 1e-9]).concat(4.17, 4.18, 5.84, 5.85))(
    "in a box of %f",
    (edge) => {
      const cells = Math.floor(edge / 1.45);
      return expectAllPairs(crystal({ cell: box(edge), cells: [cells, cells, cells], shake: 0.1 }), 2.5);
    },
  );

  test("in cells of any shape, with atoms far outside them and open edges", async () => {
    const random = randomFrom(7);
    for (let trial = 0; trial < 25; trial++) {
      const cells = [0, 1, 2].map(() => 1 + Math.floor(4 * random()));
      const cell = box(...cells).map(
        (value, k) => (value || cells[Math.floor(k / 3)] * 0.3 * (2 * random() - 1)) * (1.9 + (trial % 3)),
      );
      const structure = crystal({
        cell,
        cells,
        shake: 0.15,
        periodic: [0, 1, 2].map(() => random() < 0.7),
        seed: trial,
      });
      const expected = pairEnergy(structure, 2.9, (r) => lennardJones(r), 3);
      if (structure.periodic[0])
        structure.atoms[0].position = structure.atoms[0].position.map((value, axis) => value - 37 * cell[axis]);
      expect(
        (await evaluate(structure, plainPotential(2.9, "cut"))).values.totalEnergy.value,
        `trial ${trial}`,
      ).toBeCloseTo(expected, 6);
    }
  });

  test("across the borders of many domains", async () => {
    const unit = crystal({ cell: tilted.map((value) => 1.6 * value), cells: [3, 2, 3], shake: 0.1 });
    const [model, options] = modelOf(unit, plainPotential(2.5, "cut"), { precision: "double" });
    const { values } = await run(
      { model: { ...model, structure: { file: "atoms.xyz", repeat: [6, 7, 6] } }, method: { type: "evaluate" } },
      options,
    ).result;
    expect(values.totalEnergy.value).toBeCloseTo(252 * pairEnergy(unit, 2.5, (r) => lennardJones(r), 2), 5);
  });

  test("at every step of a hot run that a barostat squeezes", () => {
    const start = crystal({ cell: box(7), cells: [3, 3, 3] });
    const [model, options] = modelOf(start, plainPotential(2.5, "cut"), { precision: "double", skin: 0.25 });
    return withSystem(model, { ...options, temperature: 3, seed: 1 }, async (system) => {
      for (let step = 0; step < 100; step++) {
        await system.step({ timestep: 0.006, temperature: 3, pressure: 8, barostat: "per-axis", barostatTime: 0.1 });
        const { positions, cell } = await system.getState();
        const atoms = start.atoms.map((_, atom) => ({
          position: [...positions.subarray(3 * atom, 3 * atom + 3)].map(
            (value, axis) => value - cell[4 * axis] * Math.floor(value / cell[4 * axis]),
          ),
        }));
        expect((await system.evaluate()).energy).toBeCloseTo(
          pairEnergy({ ...start, cell, atoms }, 2.5, (r) => lennardJones(r)),
          6,
        );
      }
      expect((await system.getState()).cell[0]).toBeLessThan(6.3);
    });
  });
});

test("the tail corrections are the integrals beyond the cutoff", async () => {
  const structure = crystal({ cell: box(6.4), cells: [4, 4, 4], shake: 0.1, names: ["A", "A", "A", "B"] });
  const [cut, tail] = await Promise.all(
    ["cut", "tail"].map((truncation) =>
      evaluate(structure, { ...plainPotential(2.6, truncation), pairs: pairs.slice(0, 3) }),
    ),
  );
  let [energy, pressure] = [0, 0];
  for (const [pair, count] of [
    ["AA", 192 * 192],
    ["AB", 2 * 192 * 64],
    ["BB", 64 * 64],
  ]) {
    const [epsilon, sigma, cutoff] = mixture[pair];
    for (let r = cutoff + 0.001; r < 300; r += 0.002) {
      const pairsInShell = (count * 2 * Math.PI * r * r * 0.002) / 6.4 ** 3;
      energy += pairsInShell * lennardJones(r, epsilon, sigma);
      pressure -=
        (pairsInShell * r * (lennardJones(r + 1e-5, epsilon, sigma) - lennardJones(r - 1e-5, epsilon, sigma))) /
        2e-5 /
        (3 * 6.4 ** 3);
    }
  }
  expect((tail.values.totalEnergy.value - cut.values.totalEnergy.value) / energy).toBeCloseTo(1, 5);
  expect((tail.values.virialPressure.value - cut.values.virialPressure.value) / pressure).toBeCloseTo(1, 5);
});

describe("lattices", () => {
  test.each([
    ["sc", 1, 6, 1],
    ["bcc", 2, 8, Math.sqrt(3) / 2],
    ["fcc", 4, 12, Math.SQRT1_2],
    ["hcp", 4, 12, 1],
    ["diamond", 8, 4, Math.sqrt(3) / 4],
  ])("%s has %i atoms in a cell, each with %i nearest neighbours", async (lattice, basis, coordination, nearest) => {
    const model = {
      type: "atoms",
      structure: { lattice, cells: [2, 3, 2], latticeConstant: 2 },
      potential: plainPotential(2.5),
    };
    const { arrays } = await run({ model, method: { type: "evaluate" } }).result;
    const atoms = Array.from({ length: arrays.positions.shape[0] }, (_, atom) => ({
      position: arrays.positions.data.subarray(3 * atom),
    }));
    const shells = neighborsOf({ cell: arrays.cell.data, periodic: [true, true, true], atoms }, 2.02 * nearest);
    expect(shells.map((shell) => shell.map(({ r }) => r))).toEqual(
      Array(12 * basis).fill(Array(coordination).fill(expect.closeTo(2 * nearest, 12))),
    );
  });
});

describe("minimize", () => {
  const minimize = (structure, potential, method) =>
    run({ model: { type: "atoms", structure, potential }, method: { type: "minimize", ...method }, seed: 1 }).result;

  test("finds silicon's bond of 2^(1/6) σ and its energy of −2ε", async () => {
    const { values, arrays, warnings } = await minimize(
      { lattice: "diamond", cells: 2, latticeConstant: 5.2 },
      potentials.silicon.potential,
      { pressure: 0 },
    );
    expect(arrays.cell.data[0]).toBeCloseTo((8 * 2.0951 * 2 ** (1 / 6)) / Math.sqrt(3), 4);
    expect([values.energy.value, warnings]).toEqual([expect.closeTo(-2 * 2.1683, 6), []]);
  });

  test.each([
    ["per-axis", [0, 4, 8]],
    ["z", [8]],
  ])("holds a pressure with the barostat %s", async (barostat, free) => {
    const { arrays } = await minimize(
      { lattice: "hcp", cells: [3, 2, 2], latticeConstant: 1.1, axialRatio: 1.7 },
      plainPotential(3, "force-shift"),
      { pressure: 2, barostat },
    );
    for (const k of free) expect(arrays.stress.data[k]).toBeCloseTo(-2, 5);
    expect(arrays.cell.data[0] === 3 * 1.1).toBe(barostat === "z");
  });

  test("folds thirteen atoms into the icosahedron", async () => {
    const golden = (1 + Math.sqrt(5)) / 2;
    const corners = [1, -1].flatMap((a) =>
      [golden, -golden].flatMap((b) => [
        [0, a, b],
        [a, b, 0],
        [b, 0, a],
      ]),
    );
    const atoms = [[0.1, 0, 0.05], ...corners].map((corner) => ({
      name: "A",
      position: corner.map((value) => 0.65 * value),
    }));
    const [model, options] = modelOf(
      { cell: box(9), periodic: [false, false, false], atoms },
      plainPotential(9, "cut"),
    );
    const { values } = await run({ model, method: { type: "minimize" } }, options).result;
    // The global minimum, after Hoare and Pal (1971).
    expect(values.totalEnergy.value).toBeCloseTo(-44.326801, 6);
  });

  test("says when it has not got there", async () => {
    const { warnings, values } = await minimize({ count: 100, density: 0.9 }, plainPotential(2.5), { steps: 5 });
    expect([warnings[0].code, values.steps.value]).toEqual(["target-not-reached", 5]);
  });
});
