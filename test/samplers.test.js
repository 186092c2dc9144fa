// Every sampler against exact averages and laws. The errors rest on 64 stretches, so one of these 900 checks fails by
// chance in under 1% of reseedings.
import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { atoms } from "./support/atom-models.js";
import { atomPair, averagesOf } from "./support/exact-sites.js";
import { codesOf, expectAgreement, expectSame, numbersOf, scratch } from "./support/harness.js";
import { logisticEnergy, oscillatorAverages, oscillators } from "./support/surfaces.js";

const resultOf = (model, method, more, options) =>
  run({ model, method, seed: 1, ...more }, { threads: 1, ...options }).result;
const variantsOf = (type, ...names) => names.map((variant) => ({ type, variant }));

const exactSamplers = [
  ...variantsOf("hmc", "plain", "generalized", "extra-chance", "sequential", "nuts", "sp-nuts1", "sp-nuts2"),
  ...variantsOf("metropolis", "random-walk", "sequential", "delayed-rejection"),
  ...variantsOf("bouncy-particle", "billiard", "reverse", "gradient", "mixed"),
  { type: "langevin" },
];

// Steps that are far too long make the corrections do the work.
const rough = { targetAcceptance: 0.5 };
const combinations = [
  { type: "hmc", variant: "generalized", extraChances: 2, palindromic: true, integrator: "two-stage", ...rough },
  {
    type: "hmc",
    variant: "sequential",
    extraChances: [1, 5],
    acceptableProposal: [1, 2],
    refreshAngle: 0.4,
    metric: "dense",
  },
  ...["multinomial", "slice", "uniform-slice"].map((selection) => ({ type: "hmc", selection, ...rough })),
  { type: "hmc", integrator: "three-stage", maxDepth: 2, metric: "diagonal", jitter: 0.3 },
  { type: "hmc", variant: "sp-nuts1", acceptableProposal: 2, leapfrogSteps: 2, ...rough },
  { type: "hmc", variant: "sp-nuts2", extraChances: 2, ...rough },
  ...variantsOf("metropolis", "sequential", "delayed-rejection").map((method) => ({
    ...method,
    shrink: 0.8,
    extraChances: 4,
  })),
  {
    type: "metropolis",
    variant: "sequential",
    shrink: 1.2,
    acceptableProposal: 2,
    extraChances: 5,
    targetAcceptance: 0.6,
  },
  { type: "bouncy-particle", acceptableProposal: 2, metric: "dense" },
];

test.each([...exactSamplers, ...combinations])("%j gives the averages of anharmonic oscillators", async (method) => {
  const result = await resultOf(oscillators, { ...method, temperature: 1.5, steps: 4096 });
  expect(codesOf(result).filter((code) => code !== "divergences" || !method.targetAcceptance)).toEqual([]);
  const { freeEnergy, ...exact } = oscillatorAverages(oscillators, 1.5);
  for (const [name, value] of Object.entries(exact))
    expectAgreement(result.tables.thermodynamics[0][name], value, name);
  for (const { mean, deviation } of result.tables.summary.slice(-2)) {
    expectAgreement(mean, 0, "mean");
    expectAgreement(deviation, Math.sqrt(exact.secondMoment / 3), "deviation");
  }
});

test.each(exactSamplers)("%j serves atoms too", async (method) => {
  const volume = 3.3 ** 3;
  const model = atoms({ count: 2, density: 2 / volume }, { type: "lennard-jones", cutoff: 1.6 });
  const { tables } = await resultOf(model, {
    ...method,
    temperature: 0.7,
    steps: 256,
    ...(method.variant?.includes("nuts") && { maxDepth: 4 }),
  });
  const { energy, virial } = averagesOf(atomPair(volume, 1.6), 0.7, 2, ["virial"]);
  expectAgreement(tables.thermodynamics[0].energy, energy, "energy");
  expectAgreement(tables.thermodynamics[0].pressure, (2 * 0.7 + virial / 3) / volume, "pressure");
});

test("the metric finds scales that are far apart, at each temperature", async () => {
  const deviations = [1e-6, 1, 1e5];
  const result = await resultOf({ type: "gaussian", deviations }, { type: "hmc", temperature: [4, 1], steps: 512 });
  for (const { temperature, index, deviation } of result.tables.summary)
    expectAgreement(deviation, Math.sqrt(temperature) * deviations[index], "deviation", 0);
  for (const [k, entry] of result.arrays.inverseMetric.data.entries())
    expect(entry / deviations[k] ** 2).toBeCloseTo(4, 3);
  expect([result.tables.summary.length, result.warnings]).toEqual([6, []]);
});

test("a logistic regression on a covariate far from 0 has the posterior of a quadrature", async () => {
  const rows = Array.from({ length: 40 }, (_, k) => [20 + k / 10, Number((k * 17) % 40 < k)]);
  const sums = [0, 0, 0, 0];
  for (let slope = -2; slope < 6; slope += 0.04)
    for (let middle = -4; middle < 4; middle += 0.04) {
      const x = [middle - 22 * slope, slope];
      const weight = Math.exp(-logisticEnergy(x, rows, 400));
      for (const [k, value] of [1, ...x, slope ** 2].entries()) sums[k] += weight * value;
    }
  const [, intercept, slope, square] = sums.map((total) => total / sums[0]);
  const model = { type: "logistic-regression", file: "cases.csv", priorVariance: 400 };
  const { tables, values } = await resultOf(
    model,
    { type: "hmc", steps: 1024 },
    {},
    { directory: scratch({ "cases.csv": rows.join("\n") }) },
  );
  expectAgreement(tables.summary[0].mean, intercept, "intercept");
  expectAgreement(tables.summary[1].mean, slope, "slope");
  expectAgreement(tables.summary[1].deviation, Math.sqrt(square - slope ** 2), "deviation");
  // The two are correlated by 0.998, which only a dense metric undoes.
  expect(values.gradientsPerDraw.value).toBeLessThan(8);
});

test.each([
  ["unadjusted", 1 / (1 - 0.2 / 2)],
  ["kinetic", 1 / (1 - 0.2 ** 2 / 4)],
])("the %s scheme has its known bias, and says so", async (variant, variance) => {
  const result = await resultOf(
    { type: "gaussian", deviations: [1, 1, 1, 1] },
    { type: "langevin", variant, stepSize: 0.2, steps: 32768 },
  );
  expectAgreement(result.tables.thermodynamics[0].energy, 2 * variance, "energy");
  expect(codesOf(result)).toEqual(["biased"]);
});

test("taming keeps a step stable that would explode without it", async () => {
  const method = { type: "langevin", stepSize: 0.3, steps: 1024 };
  await expect(resultOf(oscillators, { ...method, variant: "unadjusted" })).rejects.toThrow(/Lower method\.stepSize/);
  expect(codesOf(await resultOf(oscillators, { ...method, variant: "tamed" }))).toContain("biased");
  const fine = await resultOf(oscillators, {
    type: "langevin",
    variant: "tamed",
    stepSize: 0.001,
    thinning: 50,
    steps: 512,
  });
  expectAgreement(fine.tables.thermodynamics[0].energy, oscillatorAverages(oscillators, 1).energy, "energy", 0.04);
});

test("nonane takes its chances at the rates of an independent program, which the paper's table does not have", async () => {
  const method = { type: "hmc", variant: "extra-chance", stepSize: 0.024, leapfrogSteps: 20, steps: 1024 };
  const { tables } = await resultOf({ type: "alkane", carbons: 9 }, method);
  for (const [k, rate] of [0.657, 0.113, 0.066, 0.032].entries())
    expectAgreement(tables.chances[k].acceptance, rate, `chance ${k + 1}`, 0.004);
  expectAgreement(tables.thermodynamics[0].energy, 10.31, "energy", 0.04);
});

test("butane without dispersion is trans as often as its torsion says", async () => {
  const sums = [0, 0];
  for (let angle = 0.0005; angle < Math.PI; angle += 0.001) {
    const x = Math.cos(angle);
    const weight = Math.exp(-(1.18 * (1 - x) - 0.46 * (1 - x * x) + 2.64 * (1 + 3 * x - 4 * x ** 3)));
    sums[Number(angle < 1)] += weight;
  }
  const { values } = await resultOf(
    { type: "alkane", carbons: 4, dispersion: "none" },
    { type: "hmc", variant: "plain", steps: 512 },
  );
  expectAgreement(values.transFraction, sums[1] / (sums[0] + sums[1]), "trans");
});

const gas = (keys) => ({ type: "coulomb-gas", count: 8, beta: 2, densityBins: 16, ...keys });
const quick = { type: "hmc", variant: "generalized", steps: 2048 };

test.each([
  [{ ensemble: "hermite" }, { secondMoment: 1, fourthMoment: 2.015625 }],
  [
    { ensemble: "ginibre" },
    {
      secondMoment: 0.5625,
      fourthMoment: 0.46875,
      largestModulus: 1.09153,
      gumbelScale: (0.13407 * Math.sqrt(6)) / Math.PI,
    },
  ],
  // The mean of x² under the kernel of the first N Legendre polynomials is (2N² − 1)/(4N² − 1).
  [{ dimension: 1, interaction: "logarithmic", confinement: "hard-wall" }, { secondMoment: 127 / 255 }],
])("the gas %j has its exact moments and density", async (keys, exact) => {
  const { values, tables, warnings } = await resultOf(gas(keys), quick);
  for (const [name, value] of Object.entries(exact)) expectAgreement(values[name], value, name, 1e-5);
  for (const { density, exactDensity } of tables.density) expectAgreement(density, exactDensity.value, "density", 3e-4);
  expect(warnings).toEqual([]);
});

// From the scaling of the partition function.
test.each([
  [{ ensemble: "quartic" }, "fourthMoment", 1],
  [{ ensemble: "ginibre", beta: 4 }, "secondMoment", 1],
  [{ dimension: 3, interaction: "logarithmic" }, "secondMoment", 3 / 16 + 14 / 32],
])("the gas %j has its %s", async (keys, name, exact) => {
  expectAgreement((await resultOf(gas(keys), quick)).values[name], exact, name);
});

test.each([
  [{ dimension: 3 }, 1],
  [{ dimension: 2, interaction: "riesz", exponent: 1.5 }, 1.5],
])("the gas %j obeys the virial theorem", async (keys, exponent) => {
  const { values, tables } = await resultOf(gas(keys), quick);
  // 2 U_trap − s U_pairs = d N, with U_trap = N² m₂.
  const { energy } = tables.thermodynamics[0];
  const factor = 64 * (1 + 2 / exponent);
  const expected = factor * values.secondMoment.value - (8 * keys.dimension) / exponent;
  expectAgreement(
    { value: energy.value, error: energy.error + factor * values.secondMoment.error },
    expected,
    "energy",
  );
});

test.each([1, 4])("tridiagonal matrices and chains give the same Hermite gas at β = %s", async (beta) => {
  const model = gas({ ensemble: "hermite", beta });
  const [direct, chains] = [await resultOf(model, { type: "tridiagonal", steps: 2048 }), await resultOf(model, quick)];
  const second = 1 / 8 + (beta * 7) / 16;
  expectAgreement(direct.values.secondMoment, second, "m₂");
  expectAgreement(direct.values.fourthMoment, ((3 + 6.5 * beta) * second) / 8 + beta / 128, "m₄");
  expectSame(direct.tables.thermodynamics[0].energy, chains.tables.thermodynamics[0].energy, "energy");
  for (const [k, { mean }] of direct.tables.summary.entries())
    expectSame(mean, chains.tables.summary[k].mean, `eigenvalue ${k}`);
  for (const [k, { density }] of direct.tables.density.entries())
    expectSame(density, chains.tables.density[k].density, "density", 3e-4);
});

test.each([
  [{ ensemble: "hermite", beta: 1 }, { type: "tridiagonal" }],
  [{ ensemble: "quartic", beta: 4 }],
  [{ dimension: 1, interaction: "logarithmic", confinement: "hard-wall", count: 32 }, quick],
  [{ dimension: 1 }],
  [{ ensemble: "ginibre" }],
  // The edges of a ring blur as 1/√N, and hold much of it.
  [{ dimension: 2, confinement: [-1, 1], count: 384 }],
  [{ dimension: 3 }],
])(
  "many particles of %j lie near the limiting law",
  async (keys, method = { ...quick, leapfrogSteps: 16, equilibrationSteps: 50 }) => {
    const { tables } = await resultOf(gas({ count: 128, densityBins: 6, ...keys }), { ...method, chains: 1, steps: 8 });
    const total = tables.density.reduce((sum, { limitDensity }) => sum + limitDensity.value, 0);
    const distance = tables.density.reduce(
      (sum, { density, limitDensity }) => sum + Math.abs(density.value - limitDensity.value),
      0,
    );
    // In three dimensions, 128 particles are still two shells.
    expect(distance / total).toBeLessThan(keys.dimension === 3 ? 0.25 : 0.1);
  },
);

test("rejections of one step fall as Δt³", async () => {
  const rejected = async (stepSize) => {
    const method = {
      ...quick,
      stepSize,
      leapfrogSteps: 1,
      jitter: 0,
      refreshAngle: Math.acos(Math.exp(-stepSize)),
      steps: 16384,
    };
    return 1 - (await resultOf(gas({ ensemble: "hermite", beta: 4 }), method)).values.acceptanceProbability.value;
  };
  const rates = [await rejected(0.2), await rejected(0.1), await rejected(0.05)];
  for (const k of [0, 1]) expect(Math.abs(Math.log2(rates[k] / rates[k + 1]) - 3)).toBeLessThan(0.15);
});

test.each(["replica-exchange", "population-annealing", "multicanonical", "tsallis", "monte-carlo"])(
  "%s moves coordinates of very different scales, and gives each one's law",
  async (type) => {
    const deviations = [1e-3, 1, 1e3];
    const result = await resultOf({ type: "gaussian", deviations }, { type, temperature: [1, 2] });
    expect([codesOf(result), result.job.method.metric]).toEqual([[], "diagonal"]);
    for (const { temperature, energy } of result.tables.thermodynamics) expectAgreement(energy, 1.5 * temperature, "E");
    expect(result.tables.summary).toHaveLength(6);
    for (const { temperature, index, mean, deviation } of result.tables.summary) {
      expectAgreement(mean, 0, "mean");
      expectAgreement(deviation, deviations[index] * Math.sqrt(temperature), "deviation");
    }
    expect(numbersOf(await run(result.job, { threads: 2 }).result)).toEqual(numbersOf(result));
  },
);

test("a start where the gradient is not finite is refused", async () => {
  const model = gas({ count: 2, dimension: 1, interaction: "coulomb", start: [0, 0] });
  await expect(resultOf(model, quick)).rejects.toThrow(/not finite where the chains start/);
});
