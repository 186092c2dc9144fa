// Weighted sums of terms against their energies written out, and against finite differences of those.
import { expect, test } from "vitest";
import { addon } from "../dist/native/addon.js";
import { addedTerms, ownEnergy, shaken, shakenModel } from "./support/added-terms.js";
import { box, crystal, evaluate, largestGap, modelOf } from "./support/atoms.js";
import { built, evaluated, withTerms } from "./support/internals.js";
import { potentials } from "./support/potentials.js";

test.each(Object.entries(addedTerms))("%s, mixed with a potential", async (_, { term, energyOf }) => {
  const model = await shakenModel("double");
  const native = withTerms(model, [term(model)], 1, [0.3, 2]);
  const plain = await evaluated(model, native, { instructionSet: "plain" });
  const total = (structure) => 0.3 * ownEnergy(structure) + 2 * energyOf(structure);
  expect(plain.energy).toBeCloseTo(total(shaken), 7);
  for (const k of [3, 7, 11]) {
    // The centre of mass stays where it is.
    const moved = (by) => {
      const structure = structuredClone(shaken);
      for (const { position } of structure.atoms) position[k % 3] -= by / structure.atoms.length;
      structure.atoms[Math.floor(k / 3)].position[k % 3] += by;
      return total(structure);
    };
    expect(plain.forces[k]).toBeCloseTo((moved(-1e-5) - moved(1e-5)) / 2e-5, 4);
  }
  for (const instructionSet of addon().instructionSets.slice(1))
    expect(largestGap((await evaluated(model, native, { instructionSet })).forces, plain.forces)).toBeLessThan(1e-9);
});

test("terms with different lists can be scaled and mixed", async () => {
  const structure = crystal({ cell: box(11.4), cells: [3, 3, 3], shake: 0.2, names: ["Si"] });
  const parts = [
    potentials.silicon.potential,
    { type: "lennard-jones", cutoff: 5, epsilon: 0.1, sigma: 2.2, units: "metal" },
  ];
  const [first, second] = await Promise.all(
    parts.map((potential) => built(...modelOf(structure, potential, { precision: "double" }))),
  );
  const term = Object.entries(second.native.settings).flatMap(([name, value]) =>
    name.startsWith("term0.") ? [[name.slice(6), value]] : [],
  );
  const mixed = await evaluated(first, withTerms(first, [Object.fromEntries(term)], 1, [0.3, 2]));
  const [one, other] = await Promise.all(parts.map((potential) => evaluate(structure, potential)));
  expect(mixed.energy).toBeCloseTo(0.3 * one.values.totalEnergy.value + 2 * other.values.totalEnergy.value, 8);
  expect(
    largestGap(
      mixed.forces,
      one.arrays.forces.data.map((force, k) => 0.3 * force + 2 * other.arrays.forces.data[k]),
    ),
  ).toBeLessThan(1e-10);
});
