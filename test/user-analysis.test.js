// The analysis that users can apply to their own data, on harmonic systems and other exact cases.
// Errors come from 16 blocks, so one of these 300 checks fails by chance in under 2% of reseedings.
import { expect, test } from "vitest";
import { extrapolate, findPeak, findTransition, freeEnergyMap, mbar, reweight, wham } from "../dist/index.js";
import { codesOf, expectAgreement, randomFrom } from "./support/harness.js";

const random = randomFrom(5);
const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
const draws = (count, of) => Array.from({ length: count }, (_, k) => of(k));
/** Of twenty harmonic coordinates, far from an energy of 0. */
const harmonicRun = (temperature, boltzmann = 1) => {
  const energies = draws(
    4000,
    () => 1e6 + draws(20, () => (boltzmann * temperature * normal() ** 2) / 2).reduce((a, b) => a + b),
  );
  return { temperature, energies, observables: { excess: energies.map((energy) => energy - 1e6) } };
};

test.each([
  [[1], [0.9, 1.1]],
  [
    [1, 2, 1.4],
    [1, 1.7, 2.1],
  ],
])("runs at %j are reweighted to %j", (sampled, temperature) => {
  const { rows, warnings } = reweight({
    runs: sampled.map((each) => harmonicRun(each, 0.5)),
    temperature,
    boltzmann: 0.5,
  });
  expect([rows.length, warnings]).toEqual([temperature.length, []]);
  for (const { temperature: at, energy, heatCapacity, relativeFreeEnergy, observables } of rows) {
    expectAgreement(energy, 1e6 + 5 * at, "energy");
    expectAgreement(observables.excess, 5 * at, "observable");
    expectAgreement(heatCapacity, 10, "heat capacity");
    expectAgreement(relativeFreeEnergy, 1e6 * (1 - at) - 5 * at * Math.log(at), "free energy");
  }
});

test("poor overlap and slow series are warned of", () => {
  expect(codesOf(reweight({ runs: [harmonicRun(1)], temperature: 3 }))).toEqual(["poor-overlap"]);
  expect(reweight({ runs: [harmonicRun(1), harmonicRun(1000)], temperature: 1 })).toMatchObject({
    rows: [],
    warnings: [{ code: "poor-overlap" }],
  });
  let walker = 0;
  const energies = draws(4000, () => {
    walker = 0.999 * walker + 0.01 * normal();
    return walker;
  });
  expect(codesOf(reweight({ runs: [{ temperature: 1, energies }], temperature: 1 }))).toEqual(["not-equilibrated"]);
});

test("MBAR gives sampled and unsampled states, whatever their constants", () => {
  const states = [1, 2, 4, 3].map((stiffness, k) => (x) => (stiffness * x * x) / 2 + 5000 * k);
  const reducedEnergies = [1, 2, 4].map((stiffness) => {
    const samples = draws(2000, () => normal() / Math.sqrt(stiffness));
    return states.map((energyAt) => Float64Array.from(samples, energyAt));
  });
  const { freeEnergies, overlap, warnings } = mbar({ reducedEnergies });
  for (const [k, stiffness] of [1, 2, 4, 3].entries())
    expectAgreement(freeEnergies[k], Math.log(stiffness) / 2 + 5000 * k, `state ${k}`);
  expect([warnings, overlap[0].reduce((a, b) => a + b)]).toEqual([[], expect.closeTo(1, 8)]);
});

test("WHAM undoes umbrellas", () => {
  // Under x²/2 and the bias 2(x − c)², x is normal about 0.8 c with the variance 0.2.
  const runs = [-4, -3, -2, -1, 0, 1, 2, 3, 4].map((center) => ({
    samples: draws(1000, () => 0.8 * center + Math.sqrt(0.2) * normal()),
    bias: (x) => 2 * (x - center) ** 2,
  }));
  const { rows, warnings } = wham({ runs, bins: 80 });
  const width = Math.min(...rows.slice(1).map((row, k) => row.position - rows[k].position));
  expect(warnings).toEqual([]);
  for (const { position, freeEnergy } of rows.filter((row) => Math.abs(row.position) < 3.5))
    expectAgreement(freeEnergy, position ** 2 / 2 + Math.log(Math.sqrt(2 * Math.PI) / width), `x = ${position}`, 0.01);
});

test("a map over two variables takes its weights", () => {
  const [first, second] = [draws(40_000, random), draws(40_000, random)];
  const { rows, warnings } = freeEnergyMap({
    first,
    second,
    logWeights: first.map((x) => Math.log(2 * x)),
    bins: [4, 3],
  });
  expect([rows.length, warnings]).toEqual([12, []]);
  for (const row of rows) expectAgreement(row.freeEnergy, -Math.log((2 * row.first) / 12), "cell", 1e-3);
});

test("two phases have their temperature, latent heat and interface tension", () => {
  // At T = 0.7: equal normal peaks 400 apart, on a plateau that is e⁻⁶ of their height.
  const densityAt = (energy) =>
    Math.exp(-(((energy + 200) / 20) ** 2) / 2) +
    Math.exp(-(((energy - 200) / 20) ** 2) / 2) +
    (Math.abs(energy) < 200 ? Math.exp(-6) : 0);
  const table = (noise) =>
    draws(701, (k) => ({
      totalEnergy: k - 350,
      logCount: Math.log(densityAt(k - 350)) + (k - 350) / 0.7 + noise * normal(),
    }));
  const exact = findTransition({ densities: [table(0)], temperatureRange: [0.68, 0.72], interfaceArea: 10 });
  expect(exact).toMatchObject({
    transitionTemperature: { value: expect.closeTo(0.7, 4) },
    interfaceTension: { value: expect.closeTo(0.41, 2) },
    warnings: [],
  });
  expect(Math.abs(exact.latentHeat.value - 398)).toBeLessThan(2);
  const noisy = findTransition({ densities: draws(16, () => table(0.2)), temperatureRange: [0.68, 0.72] });
  expectAgreement(noisy.peakTemperature, exact.peakTemperature.value, "peak");
  expect(codesOf(findTransition({ densities: [table(0)], temperatureRange: [0.72, 0.73] }))).toEqual(["no-transition"]);
});

test("peaks and limits carry the errors of their points", () => {
  const x = [3, 1, 2, 4, 0];
  const y = x.map((at) => ({ value: 5 - (at - 2.25) ** 2, error: 0.1 }));
  const { position, height } = findPeak({ x, y });
  // The vertex moves with (y₊ − y₋)/4 and with the curvature.
  expect([position, height.value]).toEqual([
    { value: expect.closeTo(2.25, 9), error: expect.closeTo(0.1 * Math.hypot(0.375, 0.25, 0.125), 4) },
    expect.closeTo(5, 9),
  ]);
  expect(findPeak({ x, y, minimum: true }).position).toBeUndefined();
  const values = [1 + 8 / 8, 1 + 8 / 64].map((value) => ({ value, error: 0.01 }));
  expect(extrapolate({ sizes: [2, 4], values, power: 3 }).limit).toEqual({
    value: expect.closeTo(1, 9),
    error: expect.closeTo((0.01 * Math.hypot(1, 8)) / 7, 7),
  });
  expect(codesOf(extrapolate({ sizes: [2, 4, 8], values: [...values, { value: 2, error: 0.01 }] }))).toEqual([
    "inconsistent",
  ]);
});

test.each([
  [
    () => reweight({ runs: [{ temperature: 1, energies: [1, Number.NaN] }], temperature: 1 }),
    /runs\[0\]\.energies\[1\] must be a finite number/,
  ],
  [() => reweight({ runs: [{ temperature: 1, energies: [1, 2] }], temperature: 1 }), /at least 32 samples/],
  [
    () => reweight({ runs: [{ ...harmonicRun(1), observables: { m: [1] } }], temperature: 1 }),
    /observables\.m must have 4000 entries/,
  ],
  [() => mbar({ reducedEnergies: [[[1]], [[1]]] }), /a state for each of the 2 runs/],
  [() => wham({ runs: [{ samples: [1], bias: () => undefined }] }), /bias must give a number/],
  [() => findPeak({ x: [1, 2], y: [1, 2, 3] }), /y must have 2 entries/],
  [() => extrapolate({ size: [1, 2], values: [1, 2] }), /Did you mean "sizes"/],
])("bad data is refused: %#", (call, message) => {
  expect(call).toThrow(message);
});

test("a distribution that runs past the hottest sample is warned of, however even its weights", () => {
  const run = harmonicRun(1);
  const energies = run.energies.filter((energy) => energy < 1e6 + 17);
  const { rows, warnings } = reweight({ runs: [{ temperature: 1, energies }], temperature: 1.1 });
  expect([rows[0].effectiveSamples > 1000, codesOf({ warnings })]).toEqual([true, ["poor-overlap"]]);
});
