// Quick, coarse checks of the two routes to coexistence; test/long has the precise ones. The Lennard-Jones
// values are those of Pedersen (2013), and the allowances are for the small systems.
import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { atoms } from "./support/atom-models.js";
import { codesOf, expectAgreement } from "./support/harness.js";

const transition = (more) =>
  run({
    model: atoms({ lattice: "fcc", cells: 4, density: 1 }),
    method: { type: "transition", between: ["fluid", "fcc"], pressure: 4.939, switchingSteps: 1000, ...more },
    until: { blocks: 12 },
    seed: 1,
  }).result;

test("a bracket that misses the melting point is widened", async () => {
  const { values, warnings } = await transition({ bracket: [1.1, 1.3] });
  expect(warnings).toEqual([]);
  expectAgreement(values.transitionTemperature, 1, "temperature", 0.03);
  expectAgreement(values.latentHeat, 1.263, "latent heat", 0.06);
  expectAgreement(values.volumeChange, 0.0879, "volume", 0.006);
  expect(values.hotterPhase.value).toBe(0);
});

test("phases that never cross give no temperature", async () => {
  const result = await transition({ between: ["fcc", "sc"], bracket: [0.2, 0.4] });
  expect([codesOf(result), result.values]).toEqual([["phase-changed", "no-transition"], {}]);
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
