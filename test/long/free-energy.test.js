// Free energies at length: calibration over many seeds, and the largest orders of the virial series.
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { atoms, lennardJones } from "../support/atom-models.js";
import { harmonicFreeEnergy } from "../support/phonons.js";

// At 15 degrees of freedom 66.7% and 93.6% are expected, and these limits are a false alarm once in 1,000.
test("the error bars of a switch and a sweep cover the exact answer", async () => {
  const model = atoms({ lattice: "fcc", cells: 2, density: 1.05 }, { ...lennardJones, truncation: "force-shift" });
  const exact = await harmonicFreeEnergy(model);
  const method = { type: "free-energy", phase: "solid", temperature: [0.001, 0.003] };
  const scores = [];
  for (let seed = 0; seed < 150; seed++) {
    const { tables } = await run({ model, method, seed }).result;
    scores.push(
      tables.thermodynamics.map(
        ({ temperature, freeEnergy: { value, error } }) => (value - exact(temperature)) / error,
      ),
    );
  }
  for (const row of [0, 1]) {
    const within = (errors) => scores.filter((score) => Math.abs(score[row]) < errors).length / scores.length;
    expect(Math.abs(within(1) - 0.667)).toBeLessThan(0.14);
    expect(within(2)).toBeGreaterThan(0.86);
  }
});

test("the eighth and ninth virial coefficients are those of Paula Leite et al. (2016)", async () => {
  const model = atoms({ count: 1, density: 0.1 }, { type: "uhlenbeck-ford", p: 1, sigma: 1 });
  const { tables } = await run({ model, method: { type: "virial-coefficients", order: 9 } }).result;
  expect(tables.virial.slice(-2).map((row) => [row.graphs.value, row.reducedCoefficient.value])).toEqual([
    [7123, expect.closeTo(0.004182418769682, 13)],
    [194066, expect.closeTo(0.015197607195501, 13)],
  ]);
});
