// `dos-partitioning` against exact and independent answers. `expectAgreement` gives the rate of false alarms.
import { expect, test } from "vitest";
import { doubleTangent, triplePoint } from "../dist/analysis/tangents.js";
import { run } from "../dist/index.js";
import { atoms } from "./support/atom-models.js";
import { dryIce, oscillatorColumns, tinyCrystal, wellPair, wellPairAverages } from "./support/bodies.js";
import { kaufman } from "./support/exact.js";
import { atomPair, averagesOf } from "./support/exact-sites.js";
import { codesOf, expectAgreement, expectSame } from "./support/harness.js";
import { oscillators } from "./support/surfaces.js";

const partitioned = (model, method, until) =>
  run({ model, method: { type: "dos-partitioning", ...method }, until, seed: 1 }).result;

function pairOfAtoms(temperature) {
  const { energy, heatCapacity, freeEnergy } = averagesOf(atomPair(40, 1.6), temperature, 2);
  return {
    energy,
    heatCapacity,
    freeEnergy: freeEnergy - (temperature * Math.log(40 / 2)) / 2,
    excessFreeEnergy: freeEnergy + (temperature * Math.log(40)) / 2,
  };
}

const widths = { type: "gaussian", deviations: [1, 0.1, 5] };

test.each([
  ["oscillators", oscillators, "continuous", (temperature) => oscillatorColumns(oscillators, temperature)],
  ["oscillators", oscillators, "stepwise", (temperature) => oscillatorColumns(oscillators, temperature)],
  ["a ferromagnet", { type: "ising", size: [6, 6] }, "stepwise", (temperature) => kaufman([6, 6], temperature)],
  ["square wells", wellPair, "continuous", wellPairAverages],
  ["two atoms", atoms({ count: 2, density: 0.05 }, { type: "lennard-jones", cutoff: 1.6 }), "continuous", pairOfAtoms],
  [
    "a surface",
    widths,
    "continuous",
    (temperature) => ({
      energy: 1.5 * temperature,
      relativeFreeEnergy: -1.5 * temperature * Math.log(temperature / 2.3),
    }),
  ],
])("%s, %j, with the %s weight", async (_, model, weight, exact) => {
  const result = await partitioned(model, { temperature: [2.3, 0.7], weight });
  expect(codesOf(result)).toEqual([]);
  for (const row of result.tables.thermodynamics) {
    const columns = Object.entries(exact(row.temperature)).filter(([name]) => name !== "perturbationFreeEnergy");
    for (const [name, value] of columns)
      expectAgreement({ error: 0, ...row[name] }, value, `${name} at ${row.temperature}`, 1e-5);
    expect(row.energy.error).toBeLessThan(0.02 * Math.max(Math.abs(row.energy.value), 0.25));
  }
});

test("D harmonic coordinates halve their states with each factor 2^(−2/D) in energy", async () => {
  const { tables } = await partitioned(
    { type: "oscillators", count: 2, dimension: 3 },
    { temperature: 0.2, searchSweeps: 4000, sweeps: 8 },
    { blocks: 1 },
  );
  const boundaries = tables.densityOfStates.map((row) => row.upperEnergy);
  expect((boundaries[0] / boundaries[20]) ** (1 / 20)).toBeCloseTo(2 ** (-1 / 3), 1.7);
});

test("a Lennard-Jones crystal in its cage has the free energy of Frenkel and Ladd", async () => {
  const [caged, switched] = await Promise.all([
    partitioned(tinyCrystal, { temperature: 1, cage: true, cageRoute: "both", sweeps: 48 }),
    run({ model: tinyCrystal, method: { type: "free-energy", phase: "solid", temperature: 1 }, seed: 1 }).result,
  ]);
  expect(codesOf(caged)).toEqual([]);
  const [[own], [other]] = [caged, switched].map(({ tables }) => tables.thermodynamics);
  for (const name of ["freeEnergy", "energy", "pressure"]) expectSame(own[name], other[name], name);
  expect(own.freeEnergy.error).toBeLessThan(0.025);
  // Do and Wheatley's −48.1(4) has Stirling's formula for 32!.
  expectAgreement(caged.values.logCageFraction, -48.1 + Math.log(64 * Math.PI) / 2, "ln Q¹", 0.4);
  expectSame(caged.values.logCageFraction, caged.values.logCageFractionDirect, "the two routes");
});

test("a crystal that melts in its cage is reported", async () => {
  const loose = { ...tinyCrystal, structure: { ...tinyCrystal.structure, density: 0.6 } };
  expect(codesOf(await partitioned(loose, { temperature: 3, cage: true, sweeps: 24 }, { blocks: 2 }))).toContain(
    "phase-changed",
  );
});

test.each([
  [{ type: "ising", size: [5, 5], field: 0.1 }, 2, /one of several wells/],
  [{ ...wellPair, wallRadius: 1000 }, 0.03, /below the last level/],
])("%j is not to be trusted at %d", async (model, temperature, message) => {
  expect((await partitioned(model, { temperature })).warnings).toEqual([
    { code: "not-equilibrated", message: expect.stringMatching(message) },
  ]);
});

test("double tangents find the vapour pressure of two known curves, and where two lines cross", () => {
  const isotherm = (isVapor, densities, excess) => ({
    thermalEnergy: 1,
    isVapor,
    points: densities.map((density) => ({ density, excessFreeEnergy: excess(density), energy: -3 * density })),
  });
  const liquid = isotherm(false, [0.8, 0.9, 1, 1.1], (density) => 30 * (density - 1) ** 2 - 7);
  const { pressure, volumeChange, latentHeat } = doubleTangent(
    liquid,
    isotherm(true, [0.001, 0.004], (density) => -5 * density),
  );
  // P = ρ + ρ²f′ and μ = ln ρ + f + P/ρ on each side.
  let [dense, thin] = [1, 0.001];
  for (let round = 0; round < 50; round++) dense = 1 + (pressure - dense) / (60 * dense ** 2);
  for (let round = 0; round < 50; round++) thin = pressure + 5 * thin ** 2;
  expect(Math.log(dense) + 30 * (dense - 1) ** 2 - 7 + pressure / dense).toBeCloseTo(
    Math.log(thin) - 5 * thin + pressure / thin,
    9,
  );
  expect(volumeChange * thin).toBeCloseTo(1 - thin / dense, 9);
  expect(latentHeat).toBeCloseTo(3 * (dense - thin) + pressure * volumeChange, 9);
  const points = liquid.points.map((point) => ({
    ...point,
    pressure: point.density + 60 * point.density ** 2 * (point.density - 1),
  }));
  expect(
    doubleTangent(
      { ...liquid, points },
      isotherm(true, [0.001, 0.004], (density) => -5 * density),
    ).pressure / pressure,
  ).toBeCloseTo(1, 9);
  expect(
    doubleTangent(
      liquid,
      isotherm(true, [1e-5], () => 0),
    ).pressure,
  ).toBeNaN();

  const lines = [1.5, 3].map((temperature) => ({
    temperature,
    sublimation: Math.exp(5 - 8 / temperature),
    boiling: Math.exp(3 - 4 / temperature),
  }));
  expect(triplePoint(lines)).toEqual({ temperature: expect.closeTo(2, 12), pressure: expect.closeTo(Math.E, 12) });
});

test.each([
  [oscillators, { cage: true }, /method\.cage is for atoms and rigid molecules/],
  [widths, { cage: true }, /method\.cage is for atoms and rigid molecules/],
  [atoms({ count: 40, density: 0.8 }), { cage: true }, /method\.cage needs the sites/],
  [tinyCrystal, { cone: 30 }, /method\.cone needs method\.cage/],
  [tinyCrystal, { cage: true, cone: 30 }, /method\.cone is for molecules/],
  [{ ...dryIce, lattice: undefined, count: 40 }, { cage: true }, /model\.count cannot be 40.*32 or 108/],
  [dryIce, { densities: { solid: [0.02, 0.021, 0.022] } }, /method\.densities must name two phases/],
  [dryIce, { densities: { solid: [1.5, 1.55, 1.6], vapor: [0.01] } }, /method\.densities must be at most/],
  [{ type: "edwards-anderson", size: [4, 4], samples: 2 }, {}, /model\.samples must be 1/],
])("refuses %j under %j", async (model, method, message) => {
  await expect(async () => partitioned(model, { temperature: 1, ...method })).rejects.toThrow(message);
});
