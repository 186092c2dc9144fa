// Densities of states and what follows from them, against exact counts. long/pairs.test.js has the thermodynamics.
// Errors come from 16 groups or more, so one of these 900 checks fails by chance in under 5% of reseedings.
import { expect, test } from "vitest";
import { findTransition, run } from "../dist/index.js";
import { atoms } from "./support/atom-models.js";
import { allStates, energyOf, termsOf } from "./support/exact.js";
import { averagesOf, blumeCapelStates, pottsStates } from "./support/exact-sites.js";
import { codesOf, expectAgreement } from "./support/harness.js";

const resultOf = (model, method, more) => run({ model, method, seed: 1, ...more }, { threads: 1 }).result;
const ising = (edge) => ({ type: "ising", size: [edge, edge] });

function countsBy(states, keyOf) {
  const counts = new Map();
  for (const state of states) counts.set(keyOf(state), (counts.get(keyOf(state)) ?? 0) + 1);
  return counts;
}

test.each(["wang-landau", "transition-matrix", "multicanonical", "microcanonical"])(
  "%s counts the states of the 4 × 4 Ising model",
  async (type) => {
    const half = [2, 0, 32, 64, 424, 1728, 6688, 13568, 20524];
    const { tables, warnings } = await resultOf(ising(4), {
      type,
      temperature: 2,
      energyRange: [-32, 32],
      sweeps: 4000,
    });
    expect(warnings).toEqual([]);
    expect(tables.densityOfStates).toHaveLength(15);
    for (const { totalEnergy, logCount } of tables.densityOfStates)
      expectAgreement(logCount, Math.log(half[8 - Math.abs(totalEnergy) / 4]), `E = ${totalEnergy}`);
  },
);

test.each([{ type: "microcanonical" }, { type: "wang-landau", flatIn: ["energy", "occupancy"] }])(
  "%j gives the joint density, and any crystal field",
  async (method) => {
    const model = { type: "blume-capel", size: [3, 3], crystalField: 1 };
    const { tables, warnings } = await resultOf(model, {
      ...method,
      temperature: [1.5, 0.6],
      crystalField: [0, 1.96],
      sweeps: 10_000,
    });
    expect(warnings).toEqual([]);
    const counts = countsBy(blumeCapelStates([3, 3], 0), ({ bondEnergy, occupied }) => `${bondEnergy} ${occupied}`);
    expect(tables.jointDensityOfStates).toHaveLength(counts.size);
    for (const { totalBondEnergy, totalOccupancy, logCount } of tables.jointDensityOfStates)
      expectAgreement(
        logCount,
        Math.log(counts.get(`${totalBondEnergy} ${totalOccupancy}`)),
        `${totalBondEnergy}, ${totalOccupancy}`,
      );
    expect(tables.thermodynamics.map((row) => [row.crystalField, row.temperature])).toEqual([
      [0, 1.5],
      [0, 0.6],
      [1.96, 1.5],
      [1.96, 0.6],
    ]);
    for (const row of tables.thermodynamics)
      for (const [name, exact] of Object.entries(
        averagesOf(blumeCapelStates([3, 3], row.crystalField), row.temperature, 9, ["occupancy"]),
      ))
        expectAgreement(row[name], exact, name, 1e-6);
    const { temperature } = tables.freeEnergyMap[0];
    const logPartition = (-9 * averagesOf(blumeCapelStates([3, 3], 0), temperature, 9).freeEnergy) / temperature;
    for (const { totalBondEnergy: energy, totalOccupancy, totalFreeEnergy } of tables.freeEnergyMap)
      expectAgreement(
        totalFreeEnergy,
        energy + temperature * (logPartition - Math.log(counts.get(`${energy} ${totalOccupancy}`))),
        "map",
        1e-5,
      );
  },
);

/** One step of Newton's method on Σ exp(−z a − b), which is how far z is from a zero. */
function distanceToZero(terms, real, imaginary) {
  const sum = (factorOf) =>
    [Math.cos, Math.sin].map((wave) =>
      terms.reduce((total, [a, b]) => total + factorOf(a) * Math.exp(-real * a - b) * wave(imaginary * a), 0),
    );
  return Math.hypot(...sum(() => 1)) / Math.hypot(...sum((a) => a));
}

test("the zeros of the partition function are those of the exact polynomial", async () => {
  const states = blumeCapelStates([3, 3], 1);
  const { tables } = await resultOf(
    { type: "blume-capel", size: [3, 3], crystalField: 1 },
    { type: "microcanonical", temperature: [0.8], sweeps: 10_000 },
  );
  const check = (terms, real, imaginary, scale = 1) => {
    const error = Math.hypot(real.error, imaginary.error) / scale;
    expect(error).toBeLessThan(0.01);
    expect(distanceToZero(terms, real.value / scale, imaginary.value / scale)).toBeLessThan(5.5 * error);
  };
  for (const { realBeta, imaginaryBeta } of tables.zeros.slice(0, 2))
    check(
      states.map(({ energy }) => [energy, 0]),
      realBeta,
      imaginaryBeta,
    );
  const [{ realField, imaginaryField }] = tables.fieldZeros;
  check(
    states.map(({ occupied, bondEnergy }) => [occupied, bondEnergy / 0.8]),
    realField,
    imaginaryField,
    0.8,
  );
});

test("multi-overlap sampling gives the free energy at every overlap", async () => {
  const model = { type: "edwards-anderson", size: [3, 4], couplings: "gaussian" };
  const reference = [1, -1, -1, 1, 1, 1, -1, 1, -1, -1, 1, 1];
  const terms = await termsOf(model);
  const weights = new Map();
  for (const spins of allStates(12)) {
    const overlap = spins.reduce((sum, spin, k) => sum + spin * reference[k], 0);
    weights.set(overlap, (weights.get(overlap) ?? 0) + Math.exp(-energyOf(terms, spins) / 0.8));
  }
  const total = [...weights.values()].reduce((a, b) => a + b);
  const { tables } = await resultOf(model, {
    type: "multicanonical",
    temperature: 0.8,
    flatIn: "overlap",
    reference,
    sweeps: 4000,
  });
  expect(tables.freeEnergyProfile).toHaveLength(13);
  for (const { totalOverlap, totalFreeEnergy } of tables.freeEnergyProfile)
    expectAgreement(totalFreeEnergy, -0.8 * Math.log(weights.get(totalOverlap) / total), `q = ${totalOverlap}`);
});

test("the peak of the 8 × 8 Ising model is Kaufman's, and is no coexistence", async () => {
  const { values } = await resultOf(ising(8), { type: "multicanonical", temperature: [2, 3] });
  expectAgreement(values.peakTemperature, 2.36196, "position", 1e-5);
  expectAgreement(values.peakHeatCapacity, 1.19184, "height", 1e-5);
  expect(values.transitionTemperature).toBeUndefined();
  expect(
    (await resultOf(ising(8), { type: "multicanonical", temperature: [2.6, 3], sweeps: 2000 })).values.peakTemperature,
  ).toBeUndefined();
});

test("a run's transition is that of the exact density of states", async () => {
  const counts = countsBy(pottsStates([2, 3], 7), ({ energy }) => energy);
  const densities = [[...counts].map(([totalEnergy, count]) => ({ totalEnergy, logCount: Math.log(count) }))];
  const exact = findTransition({ densities, temperatureRange: [0.5, 1.5] });
  const { values, tables } = await resultOf(
    { type: "potts", size: [2, 3], states: 7 },
    { type: "wang-landau", temperature: [0.5, 1.5], sweeps: 10_000 },
  );
  expectAgreement(values.peakTemperature, exact.peakTemperature.value, "peak");
  expect(tables.histogram.length).toBe(counts.size);
  expect(new Set(tables.walk.map(({ totalEnergy }) => totalEnergy.value)).size).toBe(counts.size);
});

test("each disorder sample has its own weight", async () => {
  const model = { type: "edwards-anderson", size: [3, 3], couplings: "gaussian", samples: 8 };
  const [found, exact] = await Promise.all(
    ["multicanonical", "exact"].map((type) => resultOf(model, { type, temperature: [0.4] })),
  );
  expect(found.warnings).toEqual([]);
  for (const [sample, row] of found.tables.samples.entries())
    for (const name of ["energy", "freeEnergy"])
      expectAgreement(row[name], exact.tables.samples[sample][name].value, `${name} of ${sample}`, 1e-4);
  expect(found.tables.thermodynamics[0].freeEnergy.error).toBeCloseTo(
    exact.tables.thermodynamics[0].freeEnergy.error,
    2,
  );
});

test("a temperature beyond the range is warned of and left out, and no count anchors the rest", async () => {
  const method = { type: "wang-landau", temperature: [2.3, 1.2, 9], energyRange: [-470, -250], sweeps: 500 };
  const result = await resultOf(ising(16), method, { until: { error: { energy: 0.01 } } });
  expect(result.warnings).toEqual([
    { code: "poor-overlap", message: expect.stringMatching(/temperature 1\.2, 9 .*energyRange/) },
  ]);
  const rows = result.tables.thermodynamics;
  expect([rows[0].temperature, rows[0].freeEnergy]).toEqual([2.3, undefined]);
  expect(rows.map(({ temperature }) => temperature)).not.toContain(9);
});

test("a walk that has not crossed its barrier says so", async () => {
  const method = { type: "multicanonical", temperature: [0.69, 0.72], learningSweeps: 1000, sweeps: 50 };
  expect(codesOf(await resultOf({ type: "potts", size: [24, 24], states: 10 }, method))).toContain("few-round-trips");
});

test("a crystal above its melting point is never reported as if it were stable", async () => {
  const model = atoms(
    { lattice: "fcc", cells: 3, density: 1 },
    { type: "lennard-jones", cutoff: "half-box", truncation: "tail" },
  );
  const method = {
    type: "multithermal",
    temperature: [0.95, 1.1],
    pressure: 3.63,
    walkers: 8,
    learningSweeps: 1000,
    sweeps: 50,
  };
  expect(codesOf(await resultOf(model, method))).toContain("few-round-trips");
});

test.each(["wang-landau", "transition-matrix"])(
  "%s does not take the end of its range for a wall or a trap",
  async (type) => {
    const cut = await resultOf(ising(16), { type, temperature: [2.269, 2.5], energyRange: [-512, -400] });
    expect(codesOf(cut)).toEqual(["poor-overlap"]);
    // Kaufman's energy and heat capacity at 2.269.
    const [row] = (await resultOf(ising(16), { type, temperature: 2.269, energyRange: [-512, -300] })).tables
      .thermodynamics;
    expectAgreement(row.energy, -1.45334, "energy", 1e-5);
    expectAgreement(row.heatCapacity, 1.498, "heat capacity", 1e-3);
    const potts = { type: "potts", size: [8, 8], states: 3 };
    const above = await resultOf(potts, { type, temperature: 1, energyRange: [-120, -95] });
    expect(above.values.roundTrips.value).toBeGreaterThan(100);
  },
);

test.each([
  { type: "potts", size: [8, 8], states: 3 },
  { type: "blume-capel", size: [6, 6], crystalField: 0.3 },
  { type: "edwards-anderson", size: [4, 4], couplings: "gaussian" },
  { type: "sherrington-kirkpatrick", spins: 18 },
])("the gaps between the lowest levels of $type are no first-order transition", async (model) => {
  const { values } = await resultOf(model, { type: "multicanonical", temperature: [0.4, 3], sweeps: 4000 });
  expect([typeof values.peakTemperature, values.transitionTemperature]).toEqual(["object", undefined]);
});

test("windows too narrow to join the levels are noticed, and coarse ones are refused", async () => {
  const method = { type: "microcanonical", temperature: 2.269, sweeps: 2000 };
  const result = await resultOf(ising(8), { ...method, windowLevels: 3 });
  expect(codesOf(result)).toEqual(["inconsistent"]);
  expectAgreement(result.tables.thermodynamics[0].energy, -1.4918, "Kaufman's energy", 1e-5);
  await expect(resultOf(ising(8), { ...method, binWidth: 8 })).rejects.toThrow(/method\.binWidth must be at most 2/);
});

test("a walk in the energy alone does not vouch for a distant crystal field", async () => {
  const model = { type: "blume-capel", size: [6, 6], crystalField: 1 };
  const { warnings } = await resultOf(model, {
    type: "multicanonical",
    temperature: 0.5,
    crystalField: [1.9],
    sweeps: 4000,
  });
  expect(warnings).toEqual([{ code: "poor-overlap", message: expect.stringMatching(/flat in all that varies/) }]);
});

test("zeros are found all along the range", async () => {
  const model = { type: "blume-capel", size: [3, 4], crystalField: 2 };
  const { tables } = await resultOf(model, { type: "microcanonical", temperature: [0.5, 1.5] });
  // A root of the enumerated polynomial.
  expectAgreement(tables.zeros[1].realBeta, 1.4806, "real part", 1e-4);
  expectAgreement(tables.zeros[1].imaginaryBeta, 0.9612, "imaginary part", 1e-4);
});

test("free spins have one level, and their entropy", async () => {
  const { tables } = await resultOf(
    { ...ising(4), coupling: 0 },
    { type: "multicanonical", temperature: [1, 2], learningSweeps: 1000, sweeps: 100 },
  );
  expect(tables.thermodynamics[0].entropy.value).toBeCloseTo(Math.LN2, 9);
});

test("annealing that passes a first-order transition unawares is warned of", async () => {
  const { warnings } = await resultOf(
    { type: "potts", size: [12, 12], states: 20 },
    { type: "population-annealing", temperature: [0.58, 0.61] },
  );
  expect(warnings).toEqual([
    { code: "not-equilibrated", message: expect.stringMatching(/an ordered start stays at -1\.8/) },
  ]);
});
