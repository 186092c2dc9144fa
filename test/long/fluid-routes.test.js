// A fluid's free energy does not depend on the route to it. `expectAgreement` states the false-alarm rate.
import { expect, test } from "vitest";
import { uhlenbeckFordFluid } from "../../dist/models/uhlenbeck-ford-fluid.js";
import { atoms } from "../support/atom-models.js";
import { rowsOf, uhlenbeckFord } from "../support/fluids.js";
import { expectAgreement, expectSame } from "../support/harness.js";

test("one tabulated reference is met from another", async () => {
  const [{ excessFreeEnergy }] = await rowsOf(uhlenbeckFord(100, 0.3, 256), { temperature: 2, referenceP: 25 });
  expectAgreement(excessFreeEnergy, 2 * uhlenbeckFordFluid(100, 0.3, 256).freeEnergy, "excess");
  expect(excessFreeEnergy.error).toBeLessThan(0.015);
});

test("a dense liquid has the same free energy from another reference", async () => {
  const liquid = atoms({ count: 256, density: 0.75 });
  const [found] = await rowsOf(liquid, { temperature: 1.2, referenceP: 75, referenceSigma: 0.55 });
  const [wanted] = await rowsOf(liquid, { temperature: 1.2 }, 2);
  expectSame(found.freeEnergy, wanted.freeEnergy, "F");
  expect(found.freeEnergy.error).toBeLessThan(0.01);
});

test.each(["gaussian-core", "soft-spheres"])("the route by %s, which needs no table, agrees", async (reference) => {
  const fluid = atoms({ count: 32, density: 0.3 });
  const [[found], [wanted]] = [
    await rowsOf(fluid, { temperature: 2, reference }),
    await rowsOf(fluid, { temperature: 2 }),
  ];
  expectSame(found.freeEnergy, wanted.freeEnergy, "F");
  expect(found.freeEnergy.error).toBeLessThan(0.02);
});
