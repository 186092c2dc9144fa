// `dos-perturbation` against exact answers and Wang-Landau sampling. `expectAgreement` gives the rate of false alarms.
import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { atoms } from "./support/atom-models.js";
import { oscillatorColumns, wellPair, wellPairAverages } from "./support/bodies.js";
import { atomPair, averagesOf } from "./support/exact-sites.js";
import { codesOf, expectAgreement, expectSame } from "./support/harness.js";

async function tablesOf(model, method) {
  const result = await run({ model, method: { type: "dos-perturbation", ...method }, seed: 1 }).result;
  expect(codesOf(result)).toEqual([]);
  return result.tables;
}

function expectRows(rows, exact) {
  for (const row of rows)
    for (const [name, value] of Object.entries(exact(row.temperature)))
      expectAgreement(row[name], value, `${name} at ${row.temperature}`, 1e-4);
}

/** ∫ (E − u)^(d/2 − 1) r^(d − 1) dr, with r = r_max sin θ to take the singularity away. */
function shellOf(dimension, quartic, energy) {
  const furthest = Math.sqrt((2 * energy) / (1 + Math.sqrt(1 + 4 * quartic * energy)));
  let total = 0;
  for (let angle = Math.PI / 4000; angle < Math.PI / 2; angle += Math.PI / 2000) {
    const r = furthest * Math.sin(angle);
    total +=
      (energy - r * r - quartic * r ** 4) ** (dimension / 2 - 1) * r ** (dimension - 1) * furthest * Math.cos(angle);
  }
  return total;
}

test.each([1, 2, 3])("an oscillator in %i dimensions", async (dimension) => {
  const { ratios } = await tablesOf(
    { type: "oscillators", count: 1, dimension, quartic: 0.5 },
    { energies: [1.5, 0.5] },
  );
  expect(ratios.map((row) => row.totalEnergy)).toEqual([1.5, 0.5]);
  for (const { totalEnergy, logRatio } of ratios) {
    expectAgreement(
      logRatio,
      Math.log(shellOf(dimension, 0.5, totalEnergy) / shellOf(dimension, 0, totalEnergy)),
      `at ${totalEnergy}`,
    );
    expect(logRatio.error).toBeLessThan(0.01);
  }
});

test.each([0, 0.5])("oscillators with λ = %d have their canonical averages", async (quartic) => {
  const model = { type: "oscillators", count: 4, dimension: 3, quartic };
  const { thermodynamics } = await tablesOf(model, { energies: 5, temperature: [0.5, 2] });
  const rows = thermodynamics.map((row) =>
    Object.fromEntries(
      Object.entries(row).map(([name, cell]) => [name, name === "temperature" ? cell : { error: 0, ...cell }]),
    ),
  );
  expectRows(rows, (temperature) => {
    const columns = oscillatorColumns(model, temperature);
    return {
      ...columns,
      vaporPressureRatio: Math.exp(columns.freeEnergy / (4 * temperature)) * (Math.PI * temperature) ** 1.5,
    };
  });
});

test("two square wells against hard spheres", async () => {
  const { thermodynamics } = await tablesOf(wellPair, { energies: 2, temperature: [0.5, 2] });
  expectRows(thermodynamics, (temperature) => {
    const { freeEnergy, ...columns } = wellPairAverages(temperature);
    return columns;
  });
});

test("two atoms against the ideal gas", async () => {
  const model = atoms({ count: 2, density: 0.05 }, { type: "lennard-jones", cutoff: 1.6 });
  expectRows((await tablesOf(model, { energies: 3, temperature: [0.5, 2] })).thermodynamics, (temperature) => {
    const { energy, heatCapacity, freeEnergy: relative } = averagesOf(atomPair(40, 1.6), temperature, 2);
    const freeEnergy = relative - (temperature * Math.log(40 / 2)) / 2;
    return { energy, heatCapacity, freeEnergy, vaporPressure: temperature * Math.exp(freeEnergy / temperature) };
  });
});

test("fourteen square wells have the ratios of an independent program, and the energies of Wang-Landau sampling", async () => {
  const model = { type: "square-well", count: 14, range: Math.SQRT2, wallRadius: 3 };
  const temperature = [1.5, 3];
  const [{ ratios, thermodynamics }, flat] = await Promise.all([
    tablesOf(model, { energies: [100, 133], groundEnergy: -52, temperature }),
    run({ model, method: { type: "wang-landau", temperature }, seed: 1 }).result,
  ]);
  expectAgreement(ratios[0].logRatio, -12.578, "at 100", 0.012);
  expectAgreement(ratios[1].logRatio, -8.716, "at 133", 0.006);
  expect(codesOf(flat)).toEqual([]);
  for (const [k, row] of thermodynamics.entries())
    for (const name of ["energy", "heatCapacity"]) expectSame(row[name], flat.tables.thermodynamics[k][name], name);
});

test("bound states that only the blocks find are reported", async () => {
  const model = { ...wellPair, count: 4, wallRadius: 30 };
  expect(
    codesOf(await run({ model, method: { type: "dos-perturbation", energies: 10, temperature: 0.1 }, seed: 1 }).result),
  ).toContain("poor-overlap");
});

test.each([
  [{ type: "gaussian", deviations: [1] }, {}, /no reference.*dos-partitioning/],
  [{ type: "ising", size: [4, 4] }, {}, /cannot be "dos-perturbation"/],
  [wellPair, { smallestCoupling: 1e-4 }, /method\.smallestCoupling is for a chain from the ideal gas/],
  [{ ...wellPair, count: 4 }, { groundEnergy: -2, energies: 5, temperature: 0.2 }, /method\.groundEnergy is too high/],
  [wellPair, { groundEnergy: -5 }, /method\.energies is too low/],
])("refuses %j under %j", async (model, method, message) => {
  await expect(async () => tablesOf(model, { energies: 1, ...method })).rejects.toThrow(message);
});
