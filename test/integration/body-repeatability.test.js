// Hard spheres and the two methods on densities of states give the same bits however they are run.
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { dryIce, tinyCrystal } from "../support/bodies.js";
import { numbersOf } from "../support/harness.js";
import { runWithBreaks } from "../support/interruptions.js";
import { spheres } from "../support/spheres.js";

const wells = { type: "square-well", count: 14, range: 1.4, wallRadius: 3 };
const short = { equilibrationSweeps: 500, sweeps: 6000 };

test.each([
  [spheres(3, 0.45, 500), { type: "monte-carlo", ...short }],
  [spheres(4, 0.25, 400, { cell: "checkerboard" }), { type: "monte-carlo", ...short }],
  [spheres(3, 0.55, 256, { lattice: "fcc" }), { type: "free-energy", phase: "solid", integrationPoints: 4, ...short }],
  [
    spheres(3, 0.55, 216, { lattice: "fcc" }),
    { type: "free-energy", phase: "solid", integrationPoints: 4, tether: "periodic-field", ...short },
  ],
  [tinyCrystal, { type: "dos-partitioning", temperature: 2, cage: true, sweeps: 32 }],
  [dryIce, { type: "dos-partitioning", temperature: 250, cage: true, sweeps: 32 }],
  [
    { type: "ising", size: [16, 16] },
    { type: "dos-partitioning", temperature: 2 },
  ],
  [
    { type: "alkane", carbons: 4 },
    { type: "dos-partitioning", temperature: [1, 2], sweeps: 2000 },
  ],
  [wells, { type: "dos-perturbation", energies: 100, samples: 8000 }],
])("$1.type on $0.type", async (model, method) => {
  const job = { model, method, until: { blocks: 2 }, seed: 7 };
  const whole = await run(job, { threads: 2 }).result;
  const { result, breaks } = await runWithBreaks(job, Array(5).fill("cpu"));
  expect(breaks).toBeGreaterThan(1);
  expect(numbersOf(result)).toEqual(numbersOf(whole));
  expect(numbersOf(await run(whole.job).result)).toEqual(numbersOf(whole));
});
