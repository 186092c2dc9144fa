// A starved method may be wrong, but then it must warn. Each test prints its row of docs/errors.md.
// With 15 degrees of freedom a miss of five errors has a chance of 2 in 10,000, which makes one false alarm in about
// eight reseedings of the whole file.
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { starvedCases } from "../support/starved-cases.js";

const seeds = [1, 2, 3, 4, 5, 6, 7, 8];
const mostErrors = 5;

test.each([...new Set(starvedCases.map(({ job }) => job.method.type))])("starved %s", async (type) => {
  const misses = [];
  let [runs, warned] = [0, 0];
  for (const { job, exact, pick, slack = 0 } of starvedCases.filter((each) => each.job.method.type === type)) {
    const expected = Object.entries(await exact());
    for (const result of await Promise.all(seeds.map((seed) => run({ ...job, seed }, { threads: 1 }).result))) {
      runs++;
      if (result.warnings.length > 0) {
        warned++;
        continue;
      }
      const row = pick(result);
      for (const [name, answer] of expected.filter(([column]) => column in row)) {
        const errors = Math.max(Math.abs(row[name].value - answer) - slack, 0) / row[name].error;
        expect(errors, `${name} of ${JSON.stringify(result.job)}`).toBeLessThan(mostErrors);
        misses.push(errors);
      }
    }
  }
  expect(warned + misses.length).toBeGreaterThanOrEqual(runs);
  console.log(`| \`${type}\` | ${runs} | ${warned} | ${Math.max(0, ...misses).toFixed(1)} |`);
});
