// Quick, coarse checks of `transition`. The Lennard-Jones
// values are those of Pedersen (2013), and the allowances are for the small systems.
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { atoms } from "../support/atom-models.js";
import { codesOf, expectAgreement } from "../support/harness.js";

const transition = (more) =>
  run({
    model: atoms({ lattice: "fcc", cells: 4, density: 1 }),
    method: { type: "transition", between: ["fluid", "fcc"], pressure: 4.939, ...more },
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

test("a bracket whose middle boils is narrowed", async () => {
  const { values } = await transition({ pressure: 0, bracket: [0.6, 1.6], switchingSteps: 1000 });
  expectAgreement(values.transitionTemperature, 0.618, "temperature", 0.02);
});

test("phases that never cross give no temperature", async () => {
  const result = await transition({ between: ["fcc", "sc"], bracket: [0.2, 0.4] });
  expect([codesOf(result), result.values]).toEqual([["phase-changed", "no-transition"], {}]);
});
