// What a sampler's run gives beside its averages: draws, files, diagnostics, repeatability and refusals.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test, vi } from "vitest";
import { ConvergenceJudge } from "../dist/analysis/convergence.js";
import { createSystem, resume, run } from "../dist/index.js";
import { EventStream } from "../dist/run/events.js";
import { smallCrystal } from "./support/atom-models.js";
import { codesOf, numbersOf, randomFrom, scratch } from "./support/harness.js";
import { runWithBreaks } from "./support/interruptions.js";
import { oscillators } from "./support/surfaces.js";

const gaussian = { type: "gaussian", deviations: [1, 2, 3] };
const gas = { type: "coulomb-gas", ensemble: "ginibre", count: 6, beta: 2 };
const jobOf = (model, method, more) => ({ model, method: { type: "hmc", ...method }, seed: 1, ...more });

// The expected numbers are those of ArviZ 0.23.
test.each([
  [{ correlation: 0, length: 1000, chains: 4 }, [1.00070037, 3918.43009, 3971.54441]],
  [{ correlation: 0.9, length: 1000, chains: 4 }, [1.02692487, 253.34278, 446.462744]],
  [{ correlation: 0.9, length: 1000, chains: 4, hasTies: true }, [1.02678395, 261.200395, 432.314456]],
  [{ correlation: -0.5, length: 501, chains: 2, hasTies: true }, [1.0010852, 2277.44396, 1010.82896]],
  [{ correlation: 0.5, length: 200, chains: 4, shift: 0.3 }, [1.43856693, 8.52243502, 51.712455]],
])("R-hat and effective sizes of %j", ({ correlation, length, chains, shift = 0, hasTies }, expected) => {
  const random = randomFrom(1);
  const series = Array.from({ length: chains }, (_, chain) => {
    let x = 0;
    return Float64Array.from({ length }, () => {
      x = correlation * x + (random() - 0.5);
      return hasTies ? Math.round(2 * x) : x + shift * chain;
    });
  });
  const { rhat, ess, tailEss } = new ConvergenceJudge(chains, length).judge(series);
  for (const [k, value] of [rhat, ess, tailEss].entries()) expect(value / expected[k]).toBeCloseTo(1, 7);
});

test("every draw is streamed once and in order, and the kept ones are spread among them", async () => {
  const out = scratch();
  const simulation = run(jobOf(gaussian, { chains: 2, steps: 100, keepDraws: 50 }, { until: { blocks: 70 } }), { out });
  const streamed = [[], []];
  for await (const event of simulation) {
    if (event.type !== "draws") continue;
    expect([event.first, event.stride, event.shape]).toEqual([streamed[event.chain].length / 3, 1, [100, 3]]);
    streamed[event.chain].push(...event.data);
  }
  const { arrays, tables, values } = await simulation.result;
  const firsts = streamed.map((own) => own.filter((_, k) => k % 3 === 0));
  expect([values.draws.value, firsts.flat().length, arrays.draws.shape]).toEqual([14_000, 14_000, [2, 50, 3]]);
  expect(firsts.flat().reduce((a, b) => a + b) / 14_000).toBeCloseTo(tables.summary[0].mean.value, 12);
  for (let draw = 0; draw < 50; draw++)
    expect(Math.abs(firsts[1].indexOf(arrays.draws.data[3 * (50 + draw)]) - 140 * draw)).toBeLessThan(16);

  const [header, ...rows] = readFileSync(join(out, "draws-2.csv"), "utf8")
    .split("\n")
    .filter((line) => line && !line.startsWith("#"));
  expect(header).toBe("lp__,accept_stat__,stepsize__,treedepth__,n_leapfrog__,divergent__,energy__,x.1,x.2,x.3");
  const cells = rows.map((row) => row.split(",").map(Number));
  expect(cells.flatMap((row) => row.slice(7))).toEqual([...arrays.draws.data.subarray(150)]);
  for (const [logDensity, , , , , , , x, y, z] of cells)
    expect(logDensity).toBeCloseTo(-(x * x + (y * y) / 4 + (z * z) / 9) / 2, 12);
  expect(readFileSync(join(out, "report.html"), "utf8")).toMatch(/table-traces.*table-marginals.*table-ranks/s);
});

test("a slow reader holds the run back, and can still stop it", async () => {
  const model = { type: "gaussian", deviations: Array(512).fill(1) };
  const simulation = run(
    jobOf(model, { type: "langevin", steps: 512, thinning: 1, keepDraws: 0 }, { until: { blocks: 1e6 } }),
  );
  for await (const { type } of simulation) {
    if (type !== "draws") continue;
    await sleep(1500);
    simulation.stop();
    // A block has 8 MiB of draws, and a reader is left 32.
    expect((await simulation.result).provenance.blocks).toBeLessThan(7);
    break;
  }
  expect((await simulation.result).arrays.draws).toBeUndefined();
});

test("a reader that has gone away does not hold the run for ever, and is told", async () => {
  vi.useFakeTimers();
  try {
    const events = new EventStream();
    const reader = events.read();
    const first = reader.next();
    const draws = { type: "draws", data: new Float64Array(2 ** 22 + 1) };
    for (const _ of [1, 2]) events.emit(draws);
    await first;
    const draining = events.drained();
    await vi.advanceTimersByTimeAsync(30_000);
    await draining;
    events.emit(draws);
    events.end();
    const rest = [];
    for await (const { type, code } of reader) rest.push(code ?? type);
    expect(rest).toEqual(["draws", "draws-skipped"]);
  } finally {
    vi.useRealTimers();
  }
});

test.each([
  jobOf(gaussian, { metric: "dense", steps: 64 }),
  jobOf(gas, { variant: "generalized", steps: 64 }),
  jobOf(oscillators, { variant: "extra-chance", temperature: [1, 2], steps: 64 }),
  jobOf(oscillators, { type: "langevin", variant: "kinetic", steps: 64 }),
  jobOf(gaussian, { type: "bouncy-particle", steps: 64 }),
  jobOf(gaussian, { type: "metropolis", steps: 64 }),
  jobOf(gas, { type: "multicanonical", temperature: [1, 2], sweeps: 50 }),
  jobOf(gas, { type: "population-annealing", temperature: [1, 2], population: 64 }),
  jobOf(gas, { type: "ground-state", sweeps: 4 }),
])("the recorded job of $method gives the same numbers on other threads", async (job) => {
  const first = await run(job, { threads: 1 }).result;
  expect(numbersOf(await run(first.job, { threads: 3 }).result)).toEqual(numbersOf(first));
});

test.each([
  jobOf(gas, { variant: "generalized", steps: 60_000, chains: 1 }, { until: { blocks: 3 } }),
  jobOf(
    gaussian,
    { metric: "dense", equilibrationSteps: 300_000, steps: 100_000, chains: 1 },
    { until: { blocks: 2 } },
  ),
  jobOf(
    smallCrystal,
    { variant: "plain", temperature: 0.5, chains: 1, equilibrationSteps: 100, steps: 200 },
    { until: { blocks: 2 } },
  ),
])("$model.type resumes to the same bits", async (job) => {
  const { result, breaks } = await runWithBreaks(job, Array(4).fill("cpu"));
  expect(breaks).toBeGreaterThan(0);
  expect(numbersOf(result)).toEqual(numbersOf(await run(job).result));
});

test("a finished run goes on to what a longer one gives", async () => {
  const [out, job] = [scratch(), jobOf(gaussian, { steps: 256 })];
  await run(job, { out }).result;
  const until = { blocks: 80 };
  expect(numbersOf(await resume(out, { until }).result)).toEqual(numbersOf(await run({ ...job, until }).result));
});

test.each([
  [{ type: "metropolis", stepSize: 0.001 }, ["not-equilibrated"]],
  [{ variant: "plain", stepSize: 50, leapfrogSteps: 10 }, ["divergences", "not-equilibrated"]],
  [{ chains: 1, steps: 2 }, ["not-equilibrated"]],
])("a starved run %j is warned of", async (method, codes) => {
  expect(codesOf(await run(jobOf(gaussian, { steps: 64, ...method })).result)).toEqual(codes);
});

test("a molecule too cold to twist does not pass for all trans", async () => {
  const { warnings } = await run(
    jobOf({ type: "alkane", carbons: 4, dispersion: "none" }, { variant: "plain", temperature: 0.25, steps: 64 }),
  ).result;
  expect(warnings).toEqual([
    { code: "not-equilibrated", message: expect.stringMatching(/do not move in transFraction/) },
  ]);
});

const ising = { type: "ising", size: [4] };

test.each([
  [ising, {}, /cannot be "hmc" for this model of spins/],
  [ising, { type: "tsallis", temperature: 1, sampler: "hmc" }, /method\.sampler cannot be "hmc": spins have no forces/],
  [ising, { type: "ground-state", algorithm: "basin-hopping" }, /spins have no gradient/],
  [smallCrystal, {}, /method\.temperature is missing/],
  [
    smallCrystal,
    { type: "replica-exchange", temperature: 1, leapfrogSteps: 3 },
    /method\.leapfrogSteps is for the sampler "hmc"/,
  ],
  [
    smallCrystal,
    { type: "replica-exchange", temperature: 1, sampler: "hmc", pressure: 1 },
    /method\.pressure is not for the sampler "hmc"/,
  ],
  [gas, { metric: "dense" }, /method\.metric cannot be "dense" for particles/],
  [gas, { type: "tridiagonal" }, /cannot be "tridiagonal"/],
  [gas, { extraChances: 2 }, /method\.extraChances is not for "nuts"/],
  [gas, { variant: "plain", maxDepth: 3 }, /method\.maxDepth is for the No-U-Turn/],
  [gas, { variant: "plain", acceptableProposal: 2 }, /method\.acceptableProposal must be at most 1/],
  [gas, { type: "metropolis", extraChances: [3, 1] }, /method\.extraChances must be \[least, most\]/],
  [gas, { type: "langevin", friction: 1 }, /method\.friction is for the variant "kinetic"/],
  [gas, { type: "multicanonical", temperature: 1, sampler: "dynamics" }, /cannot be "dynamics", which is for atoms/],
  [{ ...gas, dimension: 2 }, {}, /model\.dimension follows from model\.ensemble/],
  [{ ...gas, ensemble: undefined }, {}, /model\.ensemble is missing/],
  [{ ...gas, ensemble: undefined, dimension: 2, interaction: "riesz" }, {}, /model\.exponent goes with/],
  [
    { ...gas, ensemble: undefined, dimension: 2, confinement: [1, -1] },
    {},
    /model\.confinement must end in a positive/,
  ],
  [
    { ...gas, ensemble: undefined, dimension: 2, confinement: "hard-wall" },
    { type: "minimize" },
    /minima lie on the walls/,
  ],
  [{ ...gas, start: Array(12).fill(0) }, { type: "evaluate" }, /not finite at the start/],
  [{ ...gaussian, start: [1] }, {}, /model\.start must list 3 coordinates; got 1/],
  [{ type: "bead-chain", sequence: "B9N3" }, {}, /model\.sequence must have .* each written out/],
])("bad input %# is refused", async (model, method, message) => {
  await expect(run(jobOf(model, method)).result).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});

test("a surface is no system", async () => {
  await expect(createSystem(gaussian)).rejects.toThrow(/model\.type cannot be "gaussian"/);
});
