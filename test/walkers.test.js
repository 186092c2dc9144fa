// The models that are made of walkers: their own columns and units, searches, handles, and repeatability.
import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { alloy, atoms, silicon } from "./support/atom-models.js";
import { eamFile } from "./support/atoms.js";
import { averagesOf, blumeCapelStates, pottsStates, rodPair, rotorPair } from "./support/exact-sites.js";
import { expectAgreement, expectSame, numbersOf, randomGraph, scratch, withSystem } from "./support/harness.js";
import { runWithBreaks } from "./support/interruptions.js";

const resultOf = (model, method, options) => run({ model, method, seed: 1 }, options).result;
const potts = { type: "potts", size: [3, 3], states: 3 };
const liquid = atoms({ count: 32, density: 0.7 }, { type: "lennard-jones", cutoff: 1.7, truncation: "force-shift" });

test("two rods have their exact nematic order and energy cumulant", async () => {
  const { tables, arrays } = await resultOf(
    { type: "lebwohl-lasher", size: [2], boundary: "open" },
    { type: "monte-carlo", temperature: 0.5, sweeps: 2000 },
  );
  const states = rodPair.map((state) => ({ ...state, square: state.energy ** 2, fourth: state.energy ** 4 }));
  const { nematicOrder, square, fourth } = averagesOf(states, 0.5, 2, ["nematicOrder", "square", "fourth"]);
  expectAgreement(tables.thermodynamics[0].nematicOrder, nematicOrder, "order");
  expectAgreement(tables.thermodynamics[0].energyCumulant, 1 - fourth / (3 * square ** 2), "cumulant");
  const along = (first) =>
    Math.abs(arrays.director.data.reduce((sum, part, k) => sum + part * arrays.finalState.data[first + k], 0));
  expect(along(0)).toBeCloseTo(along(3), 5);
});

test("two planar spins have their exact energy and magnetization", async () => {
  const method = { type: "monte-carlo", temperature: 0.7, sweeps: 2000 };
  const [row] = (await resultOf({ type: "xy", size: [2], boundary: "open" }, method)).tables.thermodynamics;
  const exact = averagesOf(rotorPair, 0.7, 2, ["magnetization"]);
  for (const name of ["energy", "heatCapacity", "magnetization"]) expectAgreement(row[name], exact[name], name);
});

test("Potts annealing counts the states", async () => {
  const { tables, values } = await resultOf(potts, {
    type: "population-annealing",
    temperature: 0.5,
    resampling: "nearest-integer",
  });
  const states = pottsStates([3, 3], 3);
  expect(values.lowestEnergy.value).toBe(-18);
  for (const { totalEnergy, logCount } of tables.densityOfStates.filter((row) => row.logCount.error < 0.05))
    expectAgreement(
      logCount,
      Math.log(states.filter(({ energy }) => energy === totalEnergy).length),
      `E = ${totalEnergy}`,
    );
});

test.each([
  [
    "an EAM metal",
    { lattice: "fcc", cells: 2, latticeConstant: 3.7, element: "Al" },
    alloy,
    { temperature: 600, pressure: 2e4 },
  ],
  ["silicon", { lattice: "diamond", cells: 1, latticeConstant: 5.4, element: "Si" }, silicon, { temperature: 900 }],
  [
    "Uhlenbeck and Ford's fluid",
    { count: 16, density: 0.3 },
    { type: "uhlenbeck-ford", p: 5, sigma: 0.6 },
    { temperature: 1.7 },
  ],
])("Metropolis moves agree with dynamics for %s", async (_, structure, potential, state) => {
  const options = { directory: scratch({ "alloy.eam": eamFile }) };
  const model = atoms(structure, potential);
  const moved = await resultOf(
    model,
    { type: "monte-carlo", ...state, radialBins: 12, equilibrationSweeps: 512, sweeps: 64 },
    options,
  );
  const integrated = await resultOf(
    model,
    { type: "dynamics", ...state, radialBins: 12, steps: 30_000, stepsPerStructure: 50 },
    options,
  );
  for (const name of ["energy", "pressure", "volume", "heatCapacity"]) {
    const [first, second] = [moved, integrated].map(({ tables }) => ({ error: 0, ...tables.thermodynamics[0][name] }));
    expectSame(first, second, name, 1e-9);
    expect(moved.units[`tables.thermodynamics.${name}`]).toBe(integrated.units[`tables.thermodynamics.${name}`]);
  }
  for (const [bin, row] of moved.tables.radialDistribution.entries())
    expectSame(
      row.pairCorrelation,
      integrated.tables.radialDistribution[bin].pairCorrelation,
      `g(${row.distance})`,
      0.01,
    );
});

test.each([[{}], [{ massScaling: true }], [{ massScaling: true, thermostat: "nose-hoover" }]])(
  "exchange by dynamics keeps each rung's kinetic energy, with %j",
  async (more) => {
    const method = {
      type: "replica-exchange",
      sampler: "dynamics",
      temperature: [2, 1.2],
      equilibrationSweeps: 512,
      sweeps: 64,
      ...more,
    };
    const { tables } = await resultOf(liquid, method);
    for (const { temperature, kineticEnergy } of tables.thermodynamics)
      expectAgreement(kineticEnergy, (1.5 * temperature * 31) / 32, `K at ${temperature}`, 0.005);
    for (const { swapRate } of tables.exchange) expect(swapRate.value).toBeGreaterThan(0.2);
  },
);

test.each(["simulated-annealing", "tsallis-annealing"])("%s finds exact ground states", async (algorithm) => {
  const method = { type: "ground-state", algorithm, sweeps: 200 };
  const graph = randomGraph(18, 0.3, 4);
  const { values, arrays } = await resultOf(graph, method);
  expect(values.lowestEnergy.value).toBeCloseTo(
    (await resultOf(graph, { type: "exact", temperature: 1 })).values.lowestEnergy.value,
    10,
  );
  const start = [...arrays.state.data];
  expect((await resultOf({ ...graph, start }, { type: "evaluate" })).values.totalEnergy.value).toBeCloseTo(
    values.lowestEnergy.value,
    10,
  );
  const diluted = await resultOf({ type: "blume-capel", size: [3, 3], crystalField: 1.9 }, method);
  expect(diluted.values.lowestEnergy.value).toBeCloseTo(
    Math.min(...blumeCapelStates([3, 3], 1.9).map(({ energy }) => energy)),
    10,
  );
});

test("a handle on a Potts model takes and gives its states", () =>
  withSystem({ ...potts, states: 300 }, { replicas: 2, seed: 1 }, async (system) => {
    const state = [...Array(9).fill(299), 0, 0, 0, 1, 1, 1, 2, 2, 2];
    await system.setState(state);
    expect([await system.getState(), await system.energies()]).toEqual([
      Float64Array.from(state),
      Float64Array.of(-18, -9),
    ]);
    await expect(system.setState(state.with(4, 300))).rejects.toThrow(/from 0 to 299; entry 4 is 300/);
    await system.sweep({ temperature: 5, sweeps: 20 });
    expect((await system.energies())[0]).toBeGreaterThan(-9);
  }));

const short = { learningSweeps: 3000, sweeps: 300 };

test.each([
  [
    { type: "lebwohl-lasher", size: [4, 4, 4] },
    { type: "wang-landau", temperature: [1, 1.3], windows: 2, ...short, sweeps: 1500 },
  ],
  [
    { type: "blume-capel", size: [6, 6], crystalField: 1 },
    { type: "microcanonical", temperature: 1, ...short, sweeps: 3000 },
  ],
  [
    { type: "edwards-anderson", size: [4, 4], couplings: "gaussian" },
    { type: "metastable-states", algorithm: "uniform", sweeps: 800 },
  ],
  [liquid, { type: "multithermal", multibaric: true, temperature: [1.5, 2], pressure: [2, 3], ...short, sweeps: 100 }],
  [
    liquid,
    {
      type: "multicanonical",
      sampler: "dynamics",
      weights: "mucarem",
      temperature: [1.5, 2],
      learningSweeps: 300,
      sweeps: 20,
    },
  ],
  [
    liquid,
    { type: "replica-exchange", temperature: [1.5, 2], pressure: [2, 3], equilibrationSweeps: 256, sweeps: 200 },
  ],
  [
    liquid,
    {
      type: "population-annealing",
      sampler: "dynamics",
      temperature: [1.5, 2],
      equilibrationSweeps: 64,
      population: 64,
      sweepsPerStep: 1,
    },
  ],
])(
  "%j with %j gives the same bits on other threads, after breaks, and from its own result's job",
  async (model, method) => {
    const job = { model, method, until: { blocks: 8 }, seed: 3 };
    const { result, breaks } = await runWithBreaks(job, Array(4).fill("cpu"));
    expect(breaks).toBeGreaterThan(0);
    expect(numbersOf(await run(result.job, { threads: 2 }).result)).toEqual(numbersOf(result));
  },
);

const lattice = { type: "ising", size: [4, 4] };
const flat = { type: "multicanonical", temperature: 2 };

test.each([
  [{ ...potts, start: [0, 1] }, flat, /model\.start must list all 9 spins; got 2/],
  [{ ...potts, start: Array(9).fill(3) }, flat, /model\.start must list whole numbers from 0 to 2; entry 0 is 3/],
  [{ type: "lebwohl-lasher", size: [2], start: [1, 0, 0, 1, 1, 0] }, flat, /vectors of length 1; entry 3/],
  [{ ...potts, size: [5000, 5000] }, flat, /model\.size is too large/],
  [potts, { type: "monte-carlo", temperature: 1, update: "cluster" }, /method\.update cannot be "cluster"/],
  [potts, { type: "exact", temperature: 1 }, /cannot be "exact".*wang-landau/],
  [potts, { type: "multithermal", temperature: 1, pressure: 1 }, /cannot be "multithermal"/],
  [potts, { type: "monte-carlo", temperature: 1, pressure: 1 }, /method\.pressure is for atoms/],
  [potts, { ...flat, sampler: "dynamics" }, /spins have no forces/],
  [potts, { ...flat, crystalField: 1 }, /method\.crystalField is for the model "blume-capel"/],
  [lattice, { ...flat, flatIn: "occupancy" }, /method\.flatIn cannot be "occupancy".*magnetization, overlap/],
  [lattice, { ...flat, flatIn: "overlap" }, /method\.reference is missing/],
  [
    lattice,
    { ...flat, flatIn: "overlap", reference: Array(16).fill(2) },
    /method\.reference must list spins of 1 and -1/,
  ],
  [
    lattice,
    { ...flat, flatIn: "magnetization", weights: "remuca" },
    /method\.weights "remuca" needs a walk that is flat in the energy alone/,
  ],
  [
    lattice,
    { ...flat, energyRange: [40, 50] },
    /method\.energyRange lies outside the spectrum, which is within \[-32, 32\]/,
  ],
  [lattice, { ...flat, walkers: 20 }, /method\.walkers must be a multiple of 16/],
  [
    lattice,
    { type: "wang-landau", temperature: 1, flatness: 0.9 },
    /method\.flatness does not go with the algorithm "inverse-time"/,
  ],
  [liquid, { ...flat, flatIn: "crystallinity" }, /"crystallinity" needs a crystal to start from/],
  [
    liquid,
    { type: "replica-exchange", temperature: 1, sampler: "monte-carlo", massScaling: true },
    /method\.massScaling is for the sampler "dynamics"/,
  ],
  [
    atoms({ count: 8, density: 0.1 }, { type: "uhlenbeck-ford", p: 1, sigma: 1 }),
    flat,
    /model\.potential grows with the temperature/,
  ],
])("%j with %j is refused", async (model, method, message) => {
  await expect(resultOf(model, method)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});
