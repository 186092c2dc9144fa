// Coexistence has no exact answer, so its error bars are held to the scatter between seeds, and starved runs to the
// mean of those. With 40 seeds, a true ratio of 1 leaves its bounds once in 400. Each test prints its row of docs/errors.md.
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { atoms } from "../support/atom-models.js";

const meanOf = (values) => values.reduce((total, value) => total + value) / values.length;
const resultsOf = async (job, seeds) => {
  const results = [];
  for (let seed = 1; seed <= seeds; seed++) results.push(await run({ ...job, seed }).result);
  return results;
};
const crystal = (cells) => atoms({ lattice: "fcc", cells, density: 0.97 });
const crossing = { type: "transition", between: ["fcc", "fluid"], pressure: 4.939, bracket: [0.9, 1.1] };
const pinning = { type: "interface-pinning", temperature: 0.8, pressure: 2.2 };

test.each([
  [
    "transition",
    "transitionTemperature",
    // With fewer atoms, most of the error is that of the reference, which is the same for every seed.
    { model: crystal(4), method: crossing },
    [{ switchingSteps: 30 }, { switchingSteps: 300 }, { equilibrationSteps: 20 }].map((keys) => ({
      method: { ...crossing, ...keys },
    })),
  ],
  [
    "interface-pinning",
    "chemicalPotentialDifference",
    // In a narrower cell the crystal often twists and fills it, which is warned of.
    { model: crystal([6, 6, 12]), method: pinning },
    [{ until: { blocks: 3 } }, { model: crystal([3, 3, 9]) }],
  ],
])("the scatter of %s", async (type, name, job, diets) => {
  const results = await resultsOf(job, 40);
  const estimates = results.map(({ values }) => values[name]);
  const mean = meanOf(estimates.map(({ value }) => value));
  const variance = (40 / 39) * meanOf(estimates.map(({ value }) => (value - mean) ** 2));
  const ratio = Math.sqrt(variance / meanOf(estimates.map(({ error }) => error ** 2)));
  const warned = results.filter(({ warnings }) => warnings.length > 0).length;

  const starved = [];
  for (const diet of diets) starved.push(...(await resultsOf({ ...job, ...diet }, 4)));
  const misses = starved
    .filter(({ warnings }) => warnings.length === 0)
    .map(
      ({ values }) => Math.abs(values[name].value - mean) / Math.hypot(values[name].error, Math.sqrt(variance / 40)),
    );
  const worst = Math.max(0, ...misses);
  console.log(`| \`${type}\` | \`${name}\` | ${ratio.toFixed(2)} | ${warned} |`);
  console.log(`| \`${type}\` | ${starved.length} | ${starved.length - misses.length} | ${worst.toFixed(1)} |`);
  expect(ratio).toBeGreaterThan(0.67);
  expect(ratio).toBeLessThan(1.35);
  expect(warned).toBeLessThanOrEqual(2);
  expect(worst).toBeLessThan(5);
});
