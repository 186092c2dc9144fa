// The free-energy methods repeat, resume, and refuse what they cannot do.
import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { atoms, lennardJones, smallCrystal } from "./support/atom-models.js";
import { numbersOf } from "./support/harness.js";
import { runWithBreaks } from "./support/interruptions.js";

const solid = { type: "free-energy", phase: "solid", temperature: 0.5 };
const fluid = { ...solid, phase: "fluid", temperature: 2 };
const transition = { type: "transition", between: ["fcc", "fluid"], pressure: 2, bracket: [0.7, 0.9] };
const pinning = { type: "interface-pinning", temperature: 0.8, pressure: 2 };
const virial = { type: "virial-coefficients", order: 4 };
const gas = atoms({ count: 50, density: 0.3 });
const column = atoms({ lattice: "fcc", cells: [3, 3, 9], density: 0.97 });
const soft = (p) => atoms({ count: 50, density: 0.1 }, { type: "uhlenbeck-ford", p, sigma: 1 });

test.each([
  [smallCrystal, { ...solid, temperature: [0.3, 0.5], pressure: 2, repeats: 2 }],
  [smallCrystal, transition],
  [column, pinning],
])("job %# gives the same bits on any threads, broken off or not", async (model, method) => {
  const job = { model, method, seed: 3, until: { blocks: 2 } };
  const whole = await run(job, { threads: 2 }).result;
  const { result, breaks } = await runWithBreaks(whole.job, Array(9).fill("cpu"));
  expect(breaks).toBeGreaterThan(1);
  expect(numbersOf(result)).toEqual(numbersOf(whole));
  expect(Object.keys(whole.tables).length).toBeGreaterThan(2);
});

test.each([
  ["shift", true],
  ["tail", false],
])("under %s, pinning offers a correction for the tail: %s", async (truncation, isOffered) => {
  const model = { ...column, potential: { ...lennardJones, truncation } };
  const { units } = await run({ model, method: pinning, until: { seconds: 1e-6 } }).result;
  expect("values.tailPressure" in units).toBe(isOffered);
});

test.each([
  [gas, solid, /model\.structure must be a lattice or a file for a solid/],
  [atoms({ ...smallCrystal.structure, periodic: [true, true, false] }), fluid, /periodic must hold along all edges/],
  [atoms({ ...smallCrystal.structure, periodic: [true, false, false] }), solid, /two edges or more for a solid/],
  [smallCrystal, { ...solid, phase: "liquid" }, /method\.phase .*fluid/],
  [smallCrystal, { ...solid, temperature: [0.01, 0.5] }, /at most a factor of 40/],
  [smallCrystal, { ...solid, reference: "gaussian-core" }, /method\.reference is only for a fluid/],
  [smallCrystal, { ...solid, springConstant: { Cu: 3 } }, /springConstant\.Cu is not a species that has atoms/],
  [smallCrystal, { ...solid, sizes: [100, 110] }, /nearest that the solid can have are 108, 108/],
  [
    atoms({ ...smallCrystal.structure, periodic: [true, true, false] }),
    { ...solid, sizes: [108, 256] },
    /sizes cannot go with an open edge/,
  ],
  [
    atoms({ ...smallCrystal.structure, composition: { A: 1, B: 1 } }),
    { ...solid, sizes: [108, 256] },
    /another random alloy/,
  ],
  [
    atoms({ ...gas.structure, composition: { A: 1, B: 2 } }),
    { ...fluid, sizes: [99, 200] },
    /same composition in whole atoms/,
  ],
  [atoms({ ...column.structure, composition: { A: 1, B: 1 } }), pinning, /one species for interface-pinning/],
  [gas, { ...fluid, springConstant: 3 }, /method\.springConstant is only for a solid/],
  [gas, { ...fluid, reference: "ideal-gas" }, /cannot be "ideal-gas" for a potential with a hard core/],
  [gas, { ...fluid, referenceP: 30 }, /method\.referenceP .*25/],
  [gas, { ...fluid, referenceSigma: 5 }, /method\.referenceSigma must be at most 1\.6/],
  [gas, { ...fluid, pressure: 1, barostat: "per-axis" }, /cannot be "per-axis" for a fluid/],
  [smallCrystal, { ...transition, between: ["fcc", "fcc"] }, /two different phases/],
  [smallCrystal, { ...transition, bracket: [0.9, 0.7] }, /a lower and then a higher/],
  [atoms({ ...smallCrystal.structure, composition: { A: 1, B: 1 } }, lennardJones), transition, /one species/],
  [smallCrystal, pinning, /at least 1\.5 times as long along z/],
  [column, { ...pinning, pressure: [1, 2], solveFor: "pressure" }, /method\.pressure must be one number/],
  [gas, virial, /must be "uhlenbeck-ford" for virial-coefficients/],
  [soft(10), { ...virial, order: 7 }, /method\.order must be at most 5 for p = 10/],
  [soft(2), { ...virial, fittedOrder: 9 }, /fittedOrder needs a measured pressure/],
  [soft(1), { ...virial, fittedOrder: 4 }, /fittedOrder must be above method\.order/],
])("bad input %# is refused", async (model, method, message) => {
  await expect(run({ model, method, seed: 1 }).result).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});
