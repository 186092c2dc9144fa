// Rigid molecules, square wells and the Sutton-Chen metal against their definitions.
import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { addon } from "../dist/native/addon.js";
import { atoms } from "./support/atom-models.js";
import { box, crystal, evaluate, neighborsOf } from "./support/atoms.js";
import { dryIce, wellPair, wellPairAverages } from "./support/bodies.js";
import { codesOf, expectAgreement, expectSame, withInstructionSet } from "./support/harness.js";

const gasConstant = 8.31446261815324e-3;

/** In kJ/mol, for TraPPE's carbon dioxide with its carbon first. */
function trappeEnergy(positions, edge) {
  const [epsilons, sigmas, charges] = [
    [27, 79, 79],
    [2.8, 3.05, 3.05],
    [0.7, -0.35, -0.35],
  ];
  const count = positions.length / 9;
  let energy = 0;
  for (let a = 0; a < 3; a++)
    for (let b = 0; b < 3; b++) {
      const [epsilon, sigma] = [Math.sqrt(epsilons[a] * epsilons[b]), (sigmas[a] + sigmas[b]) / 2];
      energy -= (64 * Math.PI * count ** 2 * epsilon * sigma ** 6) / (3 * edge ** 6);
      for (let i = 0; i < count; i++)
        for (let j = 0; j < i; j++) {
          const centers = [0, 1, 2].map((axis) => positions[9 * i + axis] - positions[9 * j + axis]);
          const shifts = centers.map((gap) => edge * Math.round(gap / edge));
          if (Math.hypot(...centers.map((gap, axis) => gap - shifts[axis])) >= edge / 2) continue;
          const r = Math.hypot(
            ...shifts.map((shift, axis) => positions[9 * i + 3 * a + axis] - positions[9 * j + 3 * b + axis] - shift),
          );
          energy += 4 * epsilon * ((sigma / r) ** 12 - (sigma / r) ** 6) + (167100.95 * charges[a] * charges[b]) / r;
        }
    }
  return gasConstant * energy;
}

test.each(addon().instructionSets)("the energy of carbon dioxide, by the %s kernels", async (set) => {
  const job = {
    model: { ...dryIce, lattice: undefined, count: 37, density: 0.016 },
    method: { type: "ground-state", sweeps: 64 },
    until: { blocks: 1 },
    seed: 1,
  };
  const { values, arrays } = await withInstructionSet(set, () => run(job).result);
  expect(values.lowestEnergy.value / trappeEnergy(arrays.positions.data, arrays.cell.data[0])).toBeCloseTo(1, 4);
  expect(
    Math.hypot(...[0, 1, 2].map((axis) => arrays.positions.data[3 + axis] - arrays.positions.data[6 + axis])),
  ).toBeCloseTo(2.32, 9);
});

test("the pressure of dry ice is −∂F/∂V in its cage, whose energy is that of the free crystal", async () => {
  const temperature = 150;
  const method = { type: "dos-partitioning", temperature, sweeps: 12, searchSweeps: 32 };
  const [sparse, dense, free] = await Promise.all([
    ...[0.021, 0.023].map(
      (density) =>
        run({ model: { ...dryIce, density }, method: { ...method, cage: true }, until: { blocks: 12 }, seed: 1 })
          .result,
    ),
    run({ model: dryIce, method: { type: "monte-carlo", temperature }, seed: 1 }).result,
  ]);
  const [first, second, plain] = [sparse, dense, free].map(({ tables }) => tables.thermodynamics[0]);
  for (const name of ["energy", "pressure", "orientationalOrder"]) expectSame(first[name], plain[name], name);
  // The cage's constant is the same in both. The trapezoid rule overrates this work by a fifteenth.
  const work =
    ((first.pressure.value + second.pressure.value) / 2) * (1 / 0.021 - 1 / 0.023) * (gasConstant / 138.0649);
  const rise = { value: second.freeEnergy.value - first.freeEnergy.value, error: Math.SQRT2 * first.freeEnergy.error };
  expectAgreement(rise, work, "∫P dV", work / 10);
});

// Sackur and Tetrode's entropy with a rigid rotor's: 156.05 + 54.7 J/(mol K) at 298.15 K and 1 bar, before vibrations.
test("dilute carbon dioxide has the entropy of its ideal gas", async () => {
  const model = { type: "rigid-molecules", molecule: "trappe-co2", count: 4, density: 1 / (138.0649 * 298.15) };
  const { tables } = await run({ model, method: { type: "dos-partitioning", temperature: 298.15 }, seed: 1 }).result;
  const stirling = Math.log(4) - 1 - Math.log(24) / 4;
  expectAgreement(tables.thermodynamics[0].entropy, (156.05 + 54.7) / (1000 * gasConstant) + stirling, "entropy", 0.02);
});

test.each(["monte-carlo", "replica-exchange", "population-annealing", "wang-landau", "multicanonical"])(
  "two square wells by %s",
  async (type) => {
    const result = await run({
      model: wellPair,
      method: { type, temperature: [2, 0.6] },
      until: { blocks: 12 },
      seed: 1,
    }).result;
    expect(codesOf(result)).toEqual([]);
    for (const row of result.tables.thermodynamics)
      for (const name of ["energy", "heatCapacity"])
        expectAgreement(row[name], wellPairAverages(row.temperature)[name], name);
  },
);

const gold = { type: "sutton-chen", preset: "gold", cutoff: 6 };

function goldEnergy(structure) {
  const sums = neighborsOf(structure, 6).map((near) =>
    [11, 8].map((power) => near.reduce((total, { r }) => total + (4.0651 / r) ** power, 0)),
  );
  return sums.reduce(
    (total, [repulsion, density]) => total + 7.8863e-3 * (repulsion / 2 - 53.082 * Math.sqrt(density)),
    0,
  );
}

test.each([4.1, 7])("Sutton-Chen gold with a lattice constant of %d", async (constant) => {
  const structure = crystal({ cell: box(2 * constant), cells: [2, 2, 2], shake: 0.3, names: ["Au"] });
  const { values, arrays } = await evaluate(structure, gold);
  expect(values.totalEnergy.value).toBeCloseTo(goldEnergy(structure), 6);
  const { position } = structure.atoms[0];
  const nudged = (shift) =>
    goldEnergy({
      ...structure,
      atoms: structure.atoms.with(0, { ...structure.atoms[0], position: position.with(0, position[0] + shift) }),
    });
  expect(arrays.forces.data[0]).toBeCloseTo((nudged(-1e-5) - nudged(1e-5)) / 2e-5, 5);
});

test("moves and dynamics agree on hot gold", async () => {
  const model = atoms({ lattice: "fcc", cells: 2, latticeConstant: 4.1 }, { ...gold, cutoff: 5.4 });
  const [moved, driven] = await Promise.all(
    [
      { type: "monte-carlo", replicas: 2 },
      { type: "dynamics", timestep: 0.005 },
    ].map((method) => run({ model, method: { ...method, temperature: 400 }, seed: 1 }).result),
  );
  expectSame(moved.tables.thermodynamics[0].energy, driven.tables.thermodynamics[0].energy, "energy", 2e-4);
});

const site = { position: [0, 0, 0], epsilon: 100, sigma: 3, mass: 10 };

test.each([
  [{ ...dryIce, density: 1.5 }, /model\.density must be at most.*molecules per Å³/],
  [{ ...dryIce, count: 4 }, /model\.count must be at least/],
  [{ ...dryIce, mixing: "geometric" }, /model\.mixing is fixed/],
  [{ ...dryIce, molecule: [{ ...site, charge: 1 }] }, /model\.molecule must be neutral/],
  [{ ...dryIce, molecule: [site, { position: [0, 0, 1] }] }, /model\.molecule needs masses/],
  [{ ...dryIce, molecule: [site] }, /model\.lattice cannot be "pa3"/],
  [{ ...wellPair, count: 100 }, /model\.wallRadius must be at least/],
  [atoms({ count: 32, density: 0.05 }, { ...gold, n: 10 }), /model\.potential\.n cannot be combined/],
  [atoms({ count: 32, density: 0.05 }, { type: "sutton-chen", epsilon: 0.01 }), /model\.potential\.a is missing/],
])("refuses %j", async (model, message) => {
  await expect(async () => run({ model, method: { type: "monte-carlo", temperature: 300 } }).result).rejects.toThrow(
    message,
  );
});
