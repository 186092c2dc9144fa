// Free energies of fluids against virial series, and by several routes. `expectAgreement` states the false-alarm rate.
import { describe, expect, test } from "vitest";
import { run } from "../dist/index.js";
import { uhlenbeckFordFluid } from "../dist/models/uhlenbeck-ford-fluid.js";
import { atoms } from "./support/atom-models.js";
import { lennardJones } from "./support/atoms.js";
import { rowsOf, uhlenbeckFord } from "./support/fluids.js";
import { expectAgreement, expectSame } from "./support/harness.js";

const virial = async (p, order, more) =>
  (await run({ model: uhlenbeckFord(p, 0.1, 1), method: { type: "virial-coefficients", order, ...more } }).result)
    .tables;

describe("virial coefficients of the Uhlenbeck-Ford model", () => {
  // Table I of Paula Leite et al. (2016), and the numbers of biconnected graphs.
  test.each([
    [1, [1, 0.256600119639834, -0.125459957055045, 0.013325655173205, 0.03846093583087, -0.03308344290315]],
    [2, [1.6464466094, 0.94319582715, -0.33498518088, -0.303688574, 0.39585778168]],
    [10, [4.0143839754, 8.03162517036, 5.79111386879]],
  ])("for p = %i", async (p, published) => {
    const rows = (await virial(p, published.length + 1)).virial;
    expect(rows.map((row) => row.reducedCoefficient.value)).toEqual(
      published.map((value) => expect.closeTo(value, 10)),
    );
    expect(rows.map((row) => row.graphs.value)).toEqual([1, 1, 3, 10, 56, 468].slice(0, published.length));
    expect(rows[1].coefficient.value).toBeCloseTo((published[1] * Math.PI ** 3) / 4, 8);
  });

  test("keep their digits where the sum cancels by 2^100", async () => {
    let integral = 0;
    for (let r = 0.0005; r < 8; r += 0.001) integral += 0.001 * r * r * (1 - (1 - Math.exp(-r * r)) ** 100);
    expect((await virial(100, 2)).virial[0].reducedCoefficient.value).toBeCloseTo(
      (4 * integral) / Math.sqrt(Math.PI),
      9,
    );
  });

  test("give the measured equation of state at low density, and can be extended to fit it all", async () => {
    const { equationOfState, fittedVirial } = await virial(1, 8, { fittedOrder: 22 });
    for (const row of equationOfState.filter(({ reducedDensity }) => reducedDensity <= 0.4)) {
      // The pressure is that of 864 atoms, and the series lacks its ninth term.
      expectAgreement(
        row.measuredPressure,
        row.seriesPressure.value,
        "pressure",
        (1.2 * row.reducedDensity ** 2) / 864 + 1e-5,
      );
      expectAgreement(row.measuredFreeEnergy, row.seriesFreeEnergy.value, "free energy", 1e-5);
    }
    expect(fittedVirial.map(({ order }) => order)).toEqual(Array.from({ length: 14 }, (_, k) => 9 + k));
    for (const row of equationOfState) expect(row.fittedPressure.value / row.measuredPressure.value).toBeCloseTo(1, 2);
  });
});

test("the tabulated reference is met from the ideal gas", async () => {
  const [{ excessFreeEnergy }] = await rowsOf(uhlenbeckFord(1, 0.5), { temperature: 2, reference: "ideal-gas" });
  expectAgreement(excessFreeEnergy, 2 * uhlenbeckFordFluid(1, 0.5, 108).freeEnergy, "excess");
  expect(excessFreeEnergy.error).toBeLessThan(0.005);
});

test("a dilute gas follows its second virial coefficient at every temperature", async () => {
  const rows = await rowsOf(atoms({ count: 64, density: 0.02 }), { temperature: [2, 3], scalingSteps: 4000 });
  for (const { temperature, excessFreeEnergy, freeEnergy } of rows) {
    let coefficient = 0;
    for (let r = 0.0005; r < 2.5; r += 0.001)
      coefficient -= 2 * Math.PI * r * r * 0.001 * Math.expm1((lennardJones(2.5) - lennardJones(r)) / temperature);
    // The third coefficient is under 2.
    expectAgreement(excessFreeEnergy, (temperature * coefficient * 0.02 * 63) / 64, "excess", temperature * 0.02 ** 2);
    const ideal = Array.from({ length: 64 }, (_, k) => Math.log(((k + 1) * 0.02) / 64)).reduce((a, b) => a + b) / 64;
    expect(freeEnergy.value - excessFreeEnergy.value).toBeCloseTo(temperature * ideal, 8);
  }
});

test("a dense liquid gains just the entropy of mixing when its atoms get two names", async () => {
  const liquid = (more) => atoms({ count: 108, density: 0.75, ...more });
  const [mixed] = await rowsOf(liquid({ composition: { A: 1, B: 2 } }), { temperature: 1.2 });
  const [pure] = await rowsOf(liquid(), { temperature: 1.2 }, 2);
  const logChoices = Array.from({ length: 36 }, (_, k) => Math.log((108 - k) / (k + 1))).reduce((a, b) => a + b);
  expectSame(mixed.freeEnergy, { ...pure.freeEnergy, value: pure.freeEnergy.value - (1.2 * logChoices) / 108 }, "F");
});

test.each([0, 0.028])("a liquid that boils at pressure %f keeps its colder rows, as a liquid", async (pressure) => {
  const method = { type: "free-energy", phase: "fluid", temperature: [0.8, 0.85, 1.25], pressure };
  const job = { model: atoms({ count: 108, density: 0.8 }), method, seed: 1, until: { blocks: 8 } };
  const { tables, warnings } = await run(job).result;
  expect(warnings).toEqual([
    { code: "phase-changed", message: expect.stringMatching(/boiled.*1\.25.*above 0\.85 are left out/) },
  ]);
  expect(tables.thermodynamics.map(({ volume }) => volume.value)).toEqual([
    expect.closeTo(1.37, 1),
    expect.closeTo(1.44, 1),
  ]);
});

test("the reference's error covers what a small cell does to it", () => {
  // With 108 atoms at the density 0.915, references of these widths give one liquid free energies 0.0149(17) apart.
  const errorsFor = (count) =>
    [0.51, 0.57].map((sigma) => uhlenbeckFordFluid(100, (0.915 * (Math.PI * sigma ** 2) ** 1.5) / 2, count).error);
  expect(Math.hypot(...errorsFor(108))).toBeGreaterThan(0.0149 / 1.5);
  expect(Math.max(...errorsFor(864))).toBeLessThan(0.001);
});
