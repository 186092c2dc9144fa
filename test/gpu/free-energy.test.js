// The terms and the paths of the free-energy methods on a device.
import { expect } from "vitest";
import { run } from "../../dist/index.js";
import { addedTerms, shakenModel } from "../support/added-terms.js";
import { atoms, lennardJones } from "../support/atom-models.js";
import { largestGap } from "../support/atoms.js";
import { device, deviceTest, withGroupSize } from "../support/devices.js";
import { expectAgreement, expectSame, numbersOf } from "../support/harness.js";
import { evaluated, withTerms } from "../support/internals.js";
import { runWithBreaks } from "../support/interruptions.js";
import { harmonicFreeEnergy } from "../support/phonons.js";

deviceTest.each(Object.entries(addedTerms))("%s, mixed with a potential, as on the CPU", async (_, { term }) => {
  for (const [precision, tolerance] of [
    ["double", 1e-8],
    ["mixed", 2e-3],
  ]) {
    const model = await shakenModel(precision);
    const native = withTerms(model, [term(model)], 1, [0.3, 2]);
    const [wanted, found] = [await evaluated(model, native), await evaluated(model, native, { device })];
    expect(largestGap(found.forces, wanted.forces)).toBeLessThan(tolerance);
    expect(Math.abs(found.energy - wanted.energy)).toBeLessThan(tolerance);
    expect(await withGroupSize(7, () => evaluated(model, native, { device }))).toEqual(found);
  }
});

const potential = { ...lennardJones, cutoff: 1.5, truncation: "force-shift" };
const tiny = atoms({ lattice: "fcc", cells: 2, density: 1.05 }, potential);
const solid = {
  type: "free-energy",
  phase: "solid",
  temperature: [0.002, 0.0024],
  switchingSteps: 600,
  scalingSteps: 200,
};

// With 15 degrees of freedom, each of these checks is a false alarm once in 16,000.
deviceTest("a switch and a sweep give the free energy of a harmonic crystal", async () => {
  const job = { model: tiny, method: { ...solid, repeats: 2 }, seed: 1 };
  const [{ tables, warnings }, exact] = [await run(job, { device }).result, await harmonicFreeEnergy(tiny)];
  expect(warnings).toEqual([]);
  for (const { temperature, freeEnergy } of tables.thermodynamics) {
    expectAgreement(freeEnergy, exact(temperature), `F at ${temperature}`);
    expect(freeEnergy.error).toBeLessThan(0.02 * temperature);
  }
});

deviceTest("a fluid along an isobar has the CPU's Gibbs energy", async () => {
  const method = {
    type: "free-energy",
    phase: "fluid",
    temperature: [2, 1.7],
    pressure: 3,
    referenceP: 50,
    referenceSigma: 0.55,
  };
  const job = {
    model: atoms({ count: 32, density: 0.55 }, potential),
    method: { ...method, switchingSteps: 600 },
    seed: 1,
  };
  const [wanted, found] = [await run({ ...job, seed: 2 }).result, await run(job, { device }).result];
  for (const row of [0, 1])
    for (const column of ["gibbsEnergy", "volume"])
      expectSame(found.tables.thermodynamics[row][column], wanted.tables.thermodynamics[row][column], column);
});

deviceTest("a switch that is broken off ends with the same bits", async () => {
  const job = { model: tiny, method: { ...solid, pressure: 1, repeats: 3 }, seed: 1, until: { blocks: 2 } };
  const { result, breaks } = await runWithBreaks(job, Array(12).fill(device));
  expect(breaks).toBeGreaterThan(3);
  expect(numbersOf(result)).toEqual(numbersOf(await run(job, { device }).result));
});
