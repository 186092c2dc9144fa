// The two routes to the Lennard-Jones melting line, against each other and against Pedersen (2013).
// With 16 blocks, a check at 5.5 standard errors is a false alarm once in 16,000.
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { atoms } from "../support/atom-models.js";
import { expectAgreement, expectSame } from "../support/harness.js";

async function resultOf(cells, method, error) {
  const model = atoms({ lattice: "fcc", cells, density: 0.97 });
  const result = await run({ model, method, until: error && { error }, seed: 1 }).result;
  expect(result.warnings).toEqual([]);
  return result;
}

const transition = { type: "transition", between: ["fcc", "fluid"], pressure: 2.185, bracket: [0.7, 0.9] };

test("crossing Gibbs energies and pinned interfaces give one melting point", async () => {
  const error = { transitionTemperature: 0.0015 };
  const crossed = await resultOf(4, { ...transition, sizes: [256, 864] }, error);
  const pinning = { type: "interface-pinning", temperature: 0.76, pressure: 2.185, solveFor: "temperature" };
  const pinned = await resultOf([6, 6, 15], pinning, error);
  const [first, second] = [crossed, pinned].map(({ values }) => values.transitionTemperature);
  expectSame(first, second, "the routes");
  for (const found of [first, second]) expectAgreement(found, 0.8, "the published value");
  expectSame(crossed.values.slope, pinned.values.slope, "dT/dP", 0.001);
});

test("a melting line follows Clausius and Clapeyron", async () => {
  const { tables } = await resultOf(5, { ...transition, pressure: [2.185, 3.514, 4.939] });
  // The allowance is for 500 atoms.
  for (const [k, row] of tables.transition.entries())
    expectAgreement(row.transitionTemperature, 0.8 + k / 10, "T", 0.015);
  for (const { slopeGap } of tables.clapeyron) expectAgreement(slopeGap, 0, "slope");
});

test("pinned interfaces give the difference in chemical potential, and G(Q) its slope", async () => {
  const { values, tables, warnings } = await run({
    model: atoms({ lattice: "fcc", cells: [4, 4, 10], density: 0.96 }),
    method: { type: "interface-pinning", temperature: 0.8, pressure: 1.5, windows: 3 },
    until: { blocks: 8 },
    seed: 1,
  }).result;
  expect(warnings).toEqual([]);
  expectAgreement(values.chemicalPotentialDifference, 0.08, "difference", 0.02);
  expectAgreement(values.solidVolume, 1.052, "crystal", 0.003);
  expectAgreement(values.liquidVolume, 1.177, "liquid", 0.005);
  const [{ stiffness, amplitudeVariance, solidAmplitude, liquidAmplitude }] = tables.bias;
  expectAgreement(amplitudeVariance, 0.8 / stiffness.value, "variance", 0.2 / stiffness.value);
  const [low, high] = [tables.profile[0], tables.profile.at(-1)];
  const slope = (high.totalGibbsEnergy.value - low.totalGibbsEnergy.value) / (high.amplitude - low.amplitude);
  expect((slope * (solidAmplitude.value - liquidAmplitude.value)) / 640).toBeCloseTo(
    values.chemicalPotentialDifference.value,
    2,
  );
});
