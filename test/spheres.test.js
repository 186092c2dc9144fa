// The thermodynamics of hard spheres. `expectAgreement` gives the rate of false alarms.
import { expect, test } from "vitest";
import { createSystem, run } from "../dist/index.js";
import { infiniteFluid } from "../dist/methods/spheres/branches.js";
import { smallCrystal } from "./support/atom-models.js";
import { codesOf, expectAgreement, expectSame } from "./support/harness.js";
import { spheres, unitBall } from "./support/spheres.js";

async function rowOf(model, method, until) {
  const result = await run({ model, method, until, seed: 1 }).result;
  expect(codesOf(result)).toEqual([]);
  return result.tables.thermodynamics[0];
}

// One sphere is anywhere but within 1 of the other, so Z = V(V − v)/2.
test.each([
  [3, 0.07, "box", "metropolis"],
  [3, 0.07, "box", "event-chain"],
  [6, 0.0015, "box", "event-chain"],
  [4, 0.04, "checkerboard", "metropolis"],
  [8, 0.001, "checkerboard-plus", "metropolis"],
])("two spheres in %i dimensions at %d, in a %s by %s", async (dimension, packingFraction, cell, moves) => {
  const excluded = 2 ** (dimension - 1) * packingFraction;
  const row = await rowOf(spheres(dimension, packingFraction, 2, { cell }), {
    type: "monte-carlo",
    moves,
    temperature: 2,
    sweeps: 20_000,
  });
  expectAgreement(row.compressibilityFactor, 1 + excluded / (1 - excluded) / 2, "Z");
  expect(row.compressibilityFactor.error).toBeLessThan(excluded / 20);
  expect(row.pressure.value / row.compressibilityFactor.value).toBeCloseTo(
    (2 * packingFraction * 2 ** dimension) / unitBall(dimension),
    9,
  );
});

const kolafa = (fraction) => ({
  excessFreeEnergy:
    (5 / 3) * Math.log(1 - fraction) +
    (fraction * (34 - 33 * fraction + 4 * fraction ** 2)) / (6 * (1 - fraction) ** 2),
  compressibilityFactor:
    (1 + fraction + fraction ** 2 - (2 / 3) * (fraction ** 3 + fraction ** 4)) / (1 - fraction) ** 3,
});

test("a fluid has the free energy of Carnahan, Starling and Kolafa", async () => {
  const fraction = 0.35;
  const row = await rowOf(spheres(3, fraction, 100), { type: "free-energy", phase: "fluid", sizes: [64, 160] });
  expectAgreement(row.excessFreeEnergy, kolafa(fraction).excessFreeEnergy, "βf", 1e-3);
  expectAgreement(row.compressibilityFactor, kolafa(fraction).compressibilityFactor, "Z", 3e-3);
  expect(row.freeEnergy.value - row.excessFreeEnergy.value).toBeCloseTo(Math.log((6 * fraction) / Math.PI) - 1, 9);
});

test("a small fluid differs from the infinite one by its structure factor", async () => {
  const row = await rowOf(spheres(3, 0.25, 64), { type: "free-energy", phase: "fluid" });
  // A negative size puts the term in, where a positive one takes it out.
  const finite = infiniteFluid(kolafa, -64, 0.25);
  for (const [name, value] of Object.entries(finite)) expectAgreement(row[name], value, name);
  expect(kolafa(0.25).excessFreeEnergy - finite.excessFreeEnergy).toBeGreaterThan(7 * row.excessFreeEnergy.error);
});

const fcc = spheres(3, (1.04086 * Math.PI) / 6, 108, { lattice: "fcc" });

test("the contact value and event chains give a crystal one pressure", async () => {
  const [first, second] = await Promise.all(
    ["metropolis", "event-chain"].map((moves) => rowOf(fcc, { type: "monte-carlo", moves, sweeps: 3000 })),
  );
  expectSame(first.pressure, second.pressure, "pressure");
  expectSame(first.meanSquareDisplacement, second.meanSquareDisplacement, "displacement");
});

test.each([
  [fcc, 4.897],
  [spheres(4, 0.36, 81, { lattice: "d4" }), undefined],
])("springs and the periodic field agree on $lattice", async (model, known) => {
  const solid = (tether) => rowOf(model, { type: "free-energy", phase: "solid", tether, sweeps: 1000 });
  const [springs, field] = await Promise.all([solid("springs"), solid("periodic-field")]);
  expectSame(springs.freeEnergy, field.freeEnergy, "βF/N");
  expect(field.freeEnergy.error).toBeLessThan(0.006);
  // From an independent program, to 0.003.
  if (known) expectAgreement(springs.freeEnergy, known, "βF/N", 0.003);
});

test("event chains do not jam near close packing, where Z tends to that of free volume", async () => {
  const row = await rowOf(spheres(4, 0.6, 128, { lattice: "d4" }), { type: "monte-carlo" });
  expectAgreement(row.compressibilityFactor, 127 / 128 / (1 - (0.6 / 0.61685) ** 0.25), "Z", 1.5);
});

test.each([
  ["phase-changed", { ...fcc, packingFraction: 0.4 }, { type: "free-energy", phase: "solid", sweeps: 100 }],
  ["phase-changed", spheres(3, 0.54, 108), { type: "monte-carlo" }],
  [
    "not-equilibrated",
    spheres(3, 0.59, 100),
    { type: "monte-carlo", moves: "metropolis", equilibrationSweeps: 1000, sweeps: 100 },
  ],
])("warns of %s", async (code, model, method) => {
  expect(codesOf(await run({ model, method, seed: 1 }).result)).toContain(code);
});

const solid = { type: "free-energy", phase: "solid" };

test.each([
  [{ ...fcc, count: 200 }, solid, /model\.count cannot be 200.*125 or 216, and in a box 108 or 256/],
  [fcc, { ...solid, sizes: [108, 250] }, /method\.sizes cannot be 250.*216 or 256/],
  [{ ...fcc, dimension: 4 }, solid, /model\.dimension must be 3/],
  [{ ...fcc, packingFraction: 0.75 }, solid, /model\.packingFraction must be below 0\.740/],
  [spheres(5, 0.4, 1000), solid, /model\.packingFraction.*jams/],
  [spheres(10, 0.012, 50), solid, /model\.count is too small/],
  [spheres(3, 0.4, 100), solid, /model\.lattice is missing/],
  [spheres(9, 0.032, 1024, { lattice: "d9plus" }), { ...solid, tether: "springs" }, /method\.tether.*slide/],
  [spheres(3, 0.55, 180, { lattice: "hcp" }), { ...solid, tether: "periodic-field" }, /method\.tether/],
  [fcc, { ...solid, pressure: 3 }, /method\.pressure is not for hard spheres/],
  [{ ...fcc, count: 125 }, { type: "monte-carlo", moves: "event-chain" }, /method\.moves.*checkerboard/],
  [fcc, { type: "transition", between: ["fcc", "hcp"] }, /method\.between must name the fluid and fcc or hcp/],
  [fcc, { type: "dynamics", temperature: 1 }, /Its methods are monte-carlo, free-energy, transition\./],
  [smallCrystal, solid, /method\.temperature is missing/],
  [smallCrystal, { ...solid, temperature: 1, tether: "springs" }, /method\.tether is for hard spheres/],
  [smallCrystal, { type: "transition", between: ["fcc", "fluid"], pressure: 1 }, /method\.bracket is missing/],
  [
    smallCrystal,
    { type: "transition", between: ["e8", "fluid"], pressure: 1, bracket: [1, 2] },
    /method\.between.*hard spheres/,
  ],
])("refuses %j under %j", async (model, method, message) => {
  await expect(async () => run({ model, method }).result).rejects.toThrow(message);
});

test("hard spheres make no system", async () => {
  await expect(createSystem(fcc)).rejects.toThrow(/a system is of spins or atoms/);
});
