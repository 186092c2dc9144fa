// Molecules in motion: constraints, baths, the ensembles, and the map of the backbone.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { addon } from "../dist/native/addon.js";
import { reportPage } from "../dist/report/page.js";
import { expectAgreement, numbersOf, scratch, withInstructionSet, withSystem } from "./support/harness.js";
import { runWithBreaks } from "./support/interruptions.js";
import {
  boltzmann,
  dihedralOf,
  distance,
  dot,
  methane,
  minus,
  modelOf,
  peptide,
  pointsOf,
  sectionsOf,
  systemOf,
  topologyText,
  waters,
} from "./support/molecules.js";

const solutes = [peptide(), methane([-2, -3, 2])];
const boxed = systemOf([...solutes, ...waters(4, 3.2, solutes)], { box: [13, 13.2, 13.4, 90, 90, 90] });
const glycine = systemOf([peptide()]);
const barsPerUnit = 69476.95;

function expectRigid(system, positions, velocities) {
  const [at, moving] = [positions, velocities ?? positions.map(() => 0)].map(pointsOf);
  const held = system.bonds.filter(({ path }) => path.some((atom) => system.atoms[atom].name[0] === "H"));
  const worst = (of) => Math.max(...held.map(({ path: [a, b], rest }) => Math.abs(of(a, b, rest))));
  expect(worst((a, b, rest) => distance(at[a], at[b]) - rest)).toBeLessThan(2e-8);
  expect(worst((a, b) => dot(minus(at[a], at[b]), minus(moving[a], moving[b])))).toBeLessThan(1e-8);
}

test("constrained steps keep the lengths, and every instruction set follows the plain SHAKE", async () => {
  const model = modelOf(boxed, { precision: "double", ewaldTolerance: 1e-3 });
  const stateWith = (name) =>
    withInstructionSet(name, () =>
      withSystem(model, { seed: 1, temperature: 300 }, async (system) => {
        await system.step({ timestep: 0.001, steps: 8 });
        return system.getState();
      }),
    );
  const plain = await stateWith("plain");
  for (const name of addon().instructionSets) {
    const { positions, velocities } = name === "plain" ? plain : await stateWith(name);
    expectRigid(boxed, positions, velocities);
    expect(Math.max(...positions.map((x, k) => Math.abs(x - plain.positions[k]))), name).toBeLessThan(1e-8);
  }
});

test.each([
  ["a box", boxed, {}],
  ["a droplet", boxed, { wallRadius: 8 }],
  ["Born's solvent", glycine, { solvent: "obc2", constraints: "hydrogens" }],
])("with constraints, the energy of %s is conserved to second order in the step", async (_, molecules, keys) => {
  await withSystem(modelOf(molecules, keys), { seed: 1, threads: 1 }, async (system) => {
    await system.step({ timestep: 0.001, temperature: 300, thermostatTime: 0.02, steps: 500 });
    const start = await system.getState();
    const strayAt = async (timestep) => {
      await system.setState(start);
      const totals = [];
      for (let sample = 0; sample < 30; sample++) {
        await system.step({ timestep, steps: Math.round(0.004 / timestep) });
        const { energy, kineticEnergy } = await system.evaluate();
        totals.push((energy + kineticEnergy) / (boltzmann * 300 * system.atoms));
      }
      return Math.max(...totals) - Math.min(...totals);
    };
    const [coarse, fine] = [await strayAt(0.002), await strayAt(0.001)];
    expect(coarse).toBeLessThan(0.03);
    expect(fine).toBeLessThan(0.6 * coarse);
  });
});

/** Rigid waters that feel nothing of each other. */
function idealGas() {
  const system = systemOf(waters(2, 15, [], 0), { box: [40, 40, 40, 90, 90, 90] });
  const sections = sectionsOf({ ...system, pairOf: () => [0, 0] });
  return modelOf(system, { ewaldTolerance: 1e-3, cutoff: 15 }, { top: topologyText(sections) });
}

test.each(["langevin", "velocity-rescaling"])(
  "a gas of rigid molecules under %s has six degrees of freedom and one particle in each",
  async (thermostat) => {
    const pressure = (barsPerUnit * 9 * boltzmann * 300) / 40 ** 3;
    const method = {
      type: "dynamics",
      temperature: 300,
      pressure,
      thermostat,
      thermostatTime: 0.05,
      barostatTime: 0.02,
      steps: 10_000,
      equilibrationSteps: 200,
    };
    const { tables } = await run({ model: idealGas(), method, seed: 1 }).result;
    const [{ kineticEnergy, kineticTemperature, volume }] = tables.thermodynamics;
    expectAgreement(kineticEnergy, ((6 * 8 - 3) / 2) * boltzmann * 300, "kinetic energy");
    expectAgreement(kineticTemperature, 300, "temperature");
    expectAgreement(volume, 40 ** 3, "volume");
    expect(
      [kineticEnergy.error / kineticEnergy.value, volume.error / volume.value].every((share) => share < 0.04),
    ).toBe(true);
  },
);

test("the pressure of rigid molecules is the work of moving them apart whole", async () => {
  const system = systemOf(waters(4, 3.2), { box: [12.8, 12.8, 12.8, 90, 90, 90] });
  await withSystem(modelOf(system, { precision: "double", ewaldTolerance: 1e-9, cutoff: 6 }), {}, async (handle) => {
    const [{ positions, cell }, { stress }] = [await handle.getState(), await handle.evaluate()];
    const centerOf = (k, first = k - (k % 9) + (k % 3)) =>
      (16 * positions[first] + 1.008 * (positions[first + 3] + positions[first + 6])) / 18.016;
    const energyAt = async (strain) => {
      const shares = [strain, -strain, 0];
      await handle.setState({
        positions: positions.map((x, k) => x + shares[k % 3] * centerOf(k)),
        cell: cell.map((x, k) => x * (1 + shares[k % 3])),
      });
      return (await handle.evaluate()).energy;
    };
    const work = ((await energyAt(1e-6)) - (await energyAt(-1e-6))) / 2e-6;
    expect(work / (((stress[0] - stress[4]) * 12.8 ** 3) / barsPerUnit)).toBeCloseTo(1, 4);
  });
});

test.each(["none", "hydrogens"])(
  "minimize with the constraints %s ends where no allowed move gains",
  async (constraints) => {
    const model = modelOf(glycine, { constraints });
    const { values, arrays, warnings } = await run({ model, method: { type: "minimize", steps: 5000 } }).result;
    expect(warnings).toEqual([]);
    if (constraints === "none") return expect(Math.max(...arrays.forces.data.map(Math.abs))).toBeLessThan(1e-4);
    expectRigid(glycine, arrays.positions.data);
    await withSystem({ ...model, precision: "double" }, {}, async (system) => {
      await system.setState({ positions: arrays.positions.data });
      await system.step({ timestep: 0.001, steps: 20 });
      const { energy, kineticEnergy } = await system.evaluate();
      expect(kineticEnergy).toBeLessThan(1e-7);
      expect(energy).toBeCloseTo(values.totalEnergy.value, 6);
    });
  },
);

test("the map and the radius of gyration are those of the frames", async () => {
  const directory = scratch();
  const method = {
    type: "dynamics",
    temperature: 600,
    steps: 4000,
    equilibrationSteps: 0,
    stepsPerStructure: 50,
    trajectory: { file: "run.xyz", every: 50 },
  };
  const { tables } = await run({ model: modelOf(glycine, { ramachandranBins: 12 }), method, seed: 1 }, { directory })
    .result;
  const lines = readFileSync(join(directory, "run.xyz"), "utf8").trim().split("\n");
  const masses = glycine.atoms.map(({ kind }) => ({ C: 12.01, N: 14.01, O: 16, H: 1.008 })[kind]);
  const [shares, radii] = [new Map(), []];
  for (let first = 23; first < lines.length; first += 21) {
    const at = lines.slice(first, first + 19).map((line) => line.trim().split(/\s+/).slice(1, 4).map(Number));
    const angles = [0, 1].map((k) => dihedralOf(...glycine.backbone.slice(k, k + 4).map((atom) => at[atom])));
    const bin = String(angles.map((angle) => 30 * Math.floor((6 * angle) / Math.PI) + 15));
    shares.set(bin, (shares.get(bin) ?? 0) + 1 / 80);
    const spread = at
      .flatMap((a, j) => at.map((b, k) => masses[j] * masses[k] * distance(a, b) ** 2))
      .reduce((a, b) => a + b);
    radii.push(Math.sqrt(spread / 2) / masses.reduce((a, b) => a + b));
  }
  expect(tables.thermodynamics[0].radiusOfGyration.value).toBeCloseTo(radii.reduce((a, b) => a + b) / 80, 6);
  expect(tables.ramachandran).toHaveLength(shares.size);
  for (const { phi, psi, probability, relativeFreeEnergy } of tables.ramachandran) {
    expect(probability.value).toBeCloseTo(shares.get(`${phi},${psi}`), 12);
    expect(relativeFreeEnergy.value).toBeCloseTo(
      boltzmann * 600 * Math.log(Math.max(...shares.values()) / probability.value),
      9,
    );
  }
});

test("replica exchange gives a map at each temperature, which the report draws", async () => {
  const method = { type: "replica-exchange", temperature: [400, 500], equilibrationSweeps: 64, sweeps: 64 };
  const result = await run({
    model: modelOf(glycine, { constraints: "hydrogens" }),
    method,
    seed: 1,
    until: { blocks: 4 },
  }).result;
  for (const temperature of [400, 500]) {
    const rows = result.tables.ramachandran.filter((row) => row.temperature === temperature);
    expect(rows.reduce((sum, row) => sum + row.probability.value, 0)).toBeCloseTo(1, 9);
  }
  expect(result.units["tables.thermodynamics.energy"]).toBe("kcal/mol");
  const page = await reportPage([{ name: "run", result }]);
  expect(page).toMatch(/phi \(degrees\).*temperature 400: relativeFreeEnergy \(kcal\/mol\), from 0 in violet/s);
});

test("a constrained run under a barostat resumes with the same bits, and the same DCD file", async () => {
  const method = {
    type: "dynamics",
    temperature: 300,
    pressure: 1,
    timestep: 0.001,
    steps: 1500,
    equilibrationSteps: 100,
    replicas: 1,
    trajectory: "run.dcd",
  };
  const job = { model: modelOf(boxed, { ewaldTolerance: 1e-4, cutoff: 5.2 }), method, seed: 1, until: { blocks: 3 } };
  const folders = [scratch(), scratch()];
  const whole = await run(job, { threads: 2, directory: folders[0] }).result;
  const { result, breaks } = await runWithBreaks(job, ["cpu", "cpu", "cpu"], { directory: folders[1] });
  expect(breaks).toBeGreaterThan(0);
  expect(numbersOf(result)).toEqual(numbersOf(whole));
  expect(Buffer.compare(...folders.map((folder) => readFileSync(join(folder, "run.dcd"))))).toBe(0);
  expectRigid(boxed, whole.arrays.positions.data, whole.arrays.velocities.data);
});
