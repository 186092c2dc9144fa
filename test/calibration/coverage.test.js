// How often the error bars of jobs with default settings cover the exact answers.
// Each test prints its row of docs/errors.md. A true coverage of 95% leaves its bounds in one column of 200.
import { availableParallelism } from "node:os";
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { exactCases, firstRow } from "../support/exact-cases.js";

const seeds = 200;

/** By column: the mean miss in errors, and the shares of the runs within one and two. */
async function calibrate({ job, exact, pick = firstRow }) {
  const expected = Object.entries(await exact());
  const misses = expected.map(() => []);
  let [next, warned] = [1, 0];
  const work = async () => {
    while (next <= seeds) {
      const seed = next++;
      const result = await run({ ...(typeof job === "function" ? job(seed) : job), seed }, { threads: 1 }).result;
      warned += Number(result.warnings.length > 0);
      for (const [k, [name, answer]] of expected.entries()) {
        const { value, error } = pick(result)[name];
        misses[k].push((value - answer) / error);
      }
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return expected.map(([column], k) => {
    const within = (errors) => misses[k].filter((miss) => Math.abs(miss) <= errors).length / seeds;
    return {
      column,
      bias: misses[k].reduce((total, miss) => total + miss) / seeds,
      one: within(1),
      two: within(2),
      warned: warned / seeds,
    };
  });
}

const percent = (share) => (100 * share).toFixed(1);

test.each(Object.entries(exactCases))("%s", async (name, each) => {
  const rows = await calibrate(each);
  const listed = (of) => rows.map(of).join(", ");
  const cells = [
    listed(({ column }) => `\`${column}\``),
    listed(({ bias }) => bias.toFixed(2)),
    listed(({ one }) => percent(one)),
    listed(({ two }) => percent(two)),
  ];
  console.log(`| ${name} | ${cells.join(" | ")} | ${percent(rows[0].warned)} |`);
  for (const { column, two, warned } of rows) {
    expect(two, column).toBeGreaterThanOrEqual(0.9);
    expect(two, column).toBeLessThanOrEqual(0.99);
    expect(warned).toBeLessThanOrEqual(0.05);
  }
});
