// Whatever is spread, and over however many ranks, the numbers are those of one process.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect } from "vitest";
import { smallCrystal } from "../support/atom-models.js";
import { device } from "../support/devices.js";
import { ergodic, numbersOf, scratch } from "../support/harness.js";
import { onRanks, rankTest, resultIn } from "../support/ranks.js";
import { jobOf, ladders, lattices, populations } from "../support/shared-jobs.js";

const command = ["run", "job.json", "--json", "--quiet"];

async function expectSameOnRanks(job, counts, flagsFor = () => [], files = {}) {
  const folder = scratch({ "job.json": job, ...files });
  const alone = resultIn(await ergodic(command, folder));
  const results = [];
  for (const count of counts) {
    const result = resultIn(await onRanks(count, [...command, "--mpi", ...flagsFor(count)], folder));
    expect([numbersOf(result), result.job, result.warnings]).toEqual([numbersOf(alone), alone.job, alone.warnings]);
    expect(result.provenance.ranks).toBe(count);
    results.push(result);
  }
  return results;
}

const asOneTeam = (count) => ["--ranks-per-task", String(count)];
const glass = { type: "edwards-anderson", size: [4, 4, 4] };

describe("whole tasks", () => {
  rankTest("of annealing, on 1, 2 and 3 ranks", () =>
    expectSameOnRanks({ model: glass, method: { type: "population-annealing", temperature: 1 }, seed: 1 }, [1, 2, 3]),
  );

  rankTest.each([
    [
      { ...glass, samples: 1500 },
      { type: "replica-exchange", temperature: [2, 1.5] },
    ],
    [
      { type: "ising", size: [4, 4] },
      { type: "exact", temperature: 2 },
    ],
    [
      { type: "potts", size: [6, 6], states: 5 },
      { type: "wang-landau", temperature: [1, 0.8], windows: 3 },
    ],
    [smallCrystal, { type: "free-energy", phase: "solid", temperature: [0.3, 0.35] }],
    // The cell bursts, which is a finding and no failure.
    [
      { ...smallCrystal, potential: { type: "lennard-jones", cutoff: 1.7, truncation: "force-shift" } },
      { type: "free-energy", phase: "solid", temperature: 0.3, pressure: -20, repeats: 2 },
    ],
    [
      { type: "log-density", dimension: 1, module: "density.mjs" },
      { type: "hmc", steps: 200 },
    ],
  ])("of %j with %j", (model, method) =>
    expectSameOnRanks({ model, method, seed: 1, until: { blocks: 4 } }, [3], undefined, {
      "density.mjs": "export default (x, gradient) => { gradient[0] = -x[0]; return -x[0] * x[0] / 2; };",
    }),
  );

  rankTest("that end at an error target, at the points of a scan", () =>
    expectSameOnRanks(
      {
        model: { type: "ising" },
        method: { type: "monte-carlo", temperature: 3 },
        scan: {
          "model.size": [
            [4, 4],
            [6, 6],
            [8, 8],
            [5, 5],
          ],
        },
        until: { error: { energy: 3e-4 } },
        seed: 1,
      },
      [2, 3],
    ),
  );

  rankTest("of dynamics, whose trajectory rank 0 writes", async () => {
    const method = { type: "dynamics", temperature: 0.5, steps: 100, trajectory: { file: "run.xyz", every: 50 } };
    const job = { model: smallCrystal, method, seed: 1, until: { blocks: 3 } };
    const [one, many] = [scratch({ "job.json": job }), scratch({ "job.json": job })];
    const alone = resultIn(await ergodic(command, one));
    expect(numbersOf(resultIn(await onRanks(2, [...command, "--mpi"], many)))).toEqual(numbersOf(alone));
    expect(readFileSync(join(many, "run.xyz"), "utf8")).toBe(readFileSync(join(one, "run.xyz"), "utf8"));
  });
});

describe.each(Object.entries({ "one population": populations, "one lattice": lattices, "one ladder": ladders }))(
  "%s",
  (_, jobs) => {
    rankTest.each(Object.entries(jobs))("with %s", (_name, parts) =>
      expectSameOnRanks(jobOf(parts), [2, 3], asOneTeam),
    );
  },
);

describe(`on ${device}`, () => {
  const onDevice = (count) => [...asOneTeam(count), "--device", device];
  rankTest.each([
    populations["a size that is free"],
    populations["real couplings and several samples"],
    lattices["a ladder of replicas of one sample"],
    lattices["a ladder across samples"],
  ])("a team gives the CPU's bits for job %#", (...parts) => expectSameOnRanks(jobOf(parts), [2], onDevice));

  rankTest("so do whole tasks", () =>
    expectSameOnRanks(jobOf(populations["a size that is free"], 4), [2], () => ["--device", device]),
  );
});

describe("messages", () => {
  /** What the ranks send for each further `key`. */
  async function trafficPer(model, method, key, [fewer, more]) {
    const bytes = [];
    for (const count of [fewer, more]) {
      const folder = scratch({ "job.json": jobOf([model, { ...method, [key]: count }], 1) });
      bytes.push(resultIn(await onRanks(2, [...command, "--mpi", ...asOneTeam(2)], folder)).performance.traffic.bytes);
    }
    return (bytes[1] - bytes[0]) / (more - fewer);
  }

  rankTest("of a slab are one layer for each half sweep", async () => {
    // Both have their last measurement within the same octave.
    const method = { type: "relaxation", temperature: 1, replicas: 1 };
    const perSweep = await trafficPer({ ...glass, size: [32, 32, 32], samples: 2 }, method, "sweeps", [140, 240]);
    expect(perSweep / (2 * 2 * 32 * 32 * 64)).toBeCloseTo(1, 2);
  });

  rankTest("of a population are a small part of it", async () => {
    const method = { type: "population-annealing", temperature: 1.5, population: 32_768, sweepsPerStep: 1 };
    const perStep = await trafficPer({ ...glass, size: [8, 8, 8] }, method, "temperatureSteps", [60, 120]);
    expect(perStep / ((32_768 * 512) / 8)).toBeLessThan(0.01);
  });

  rankTest("of a ladder are a few numbers for each walker, and no configuration", async () => {
    const method = {
      type: "replica-exchange",
      temperature: 2,
      ladder: [2.1, 2.2, 2.3],
      replicas: 64,
      equilibrationSweeps: 0,
      sweepsPerSwap: 1,
      sweepsPerMeasurement: 1000,
    };
    const perSwap = await trafficPer({ type: "potts", size: [32, 32], states: 3 }, method, "sweeps", [100, 900]);
    expect(perSwap / (4 * 64)).toBeGreaterThan(8);
    expect(perSwap / (4 * 64)).toBeLessThan(16);
  });
});
