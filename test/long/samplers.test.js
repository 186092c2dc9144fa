// The samplers on the papers' larger systems, and their error bars over many seeds.
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { atoms } from "../support/atom-models.js";
import { expectSame } from "../support/harness.js";
import { oscillatorAverages, oscillators } from "../support/surfaces.js";

test("multicanonical HMC gives the energies of liquid argon at 100 K and 180 K", async () => {
  const model = atoms({ count: 108, density: 0.887 }, { type: "lennard-jones", cutoff: "half-box", truncation: "cut" });
  const method = { type: "multicanonical", sampler: "hmc", temperature: [100 / 120, 180 / 120] };
  const { tables, warnings } = await run({ model, method, seed: 2 }).result;
  // Totals of an independent canonical program.
  for (const [k, total] of [-620.5, -542.7].entries())
    expectSame(tables.thermodynamics[k].energy, { value: total / 108, error: 0.7 / 108 }, "energy");
  expect(warnings).toEqual([]);
});

// Of 450 estimates each, so that a true coverage of 70% and 96% leaves these bounds in under one reseeding in 100.
test.each([
  { type: "hmc" },
  { type: "hmc", variant: "generalized" },
  { type: "hmc", variant: "sp-nuts1" },
  { type: "metropolis" },
  { type: "langevin" },
  { type: "bouncy-particle" },
])("the errors of %j cover the exact answer as often as they should", async (method) => {
  const exact = oscillatorAverages(oscillators, 1);
  const misses = [];
  for (let seed = 1; seed <= 150; seed++) {
    const { tables, warnings } = await run({ model: oscillators, method: { ...method, steps: 512 }, seed }).result;
    const [{ energy, heatCapacity }] = tables.thermodynamics;
    for (const [{ value, error }, expected] of [
      [energy, exact.energy],
      [heatCapacity, exact.heatCapacity],
      [tables.summary[0].mean, 0],
    ])
      misses.push(Math.abs(value - expected) / error);
    expect(warnings).toEqual([]);
  }
  const within = (errors) => misses.filter((miss) => miss < errors).length / misses.length;
  expect(within(1)).toBeGreaterThan(0.62);
  expect(within(1)).toBeLessThan(0.8);
  expect(within(2)).toBeGreaterThan(0.92);
});
