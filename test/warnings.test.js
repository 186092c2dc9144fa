// A run that cannot be trusted must say so, and say what to change.
import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { codesOf } from "./support/harness.js";

const glass = { type: "edwards-anderson", size: [6, 6, 6] };
const annealing = { type: "population-annealing", temperature: 0.4 };

test.each([
  ["few-families", /method\.population/, glass, { ...annealing, population: 64, sweepsPerStep: 1 }],
  ["poor-overlap", /more steps/, glass, { ...annealing, temperatureSteps: 4, population: 2048, sweepsPerStep: 10 }],
  [
    "not-equilibrated",
    /replica-exchange/,
    glass,
    { type: "monte-carlo", temperature: 0.4, equilibrationSweeps: 1024, sweeps: 100 },
  ],
  [
    "not-equilibrated",
    /equilibrationSweeps/,
    { ...glass, samples: 64 },
    { type: "monte-carlo", temperature: 0.6, equilibrationSweeps: 512 },
  ],
  [
    "not-equilibrated",
    /cluster/,
    { type: "ising", size: [48, 48] },
    { type: "monte-carlo", temperature: 1.2, equilibrationSweeps: 512, sweeps: 40 },
  ],
  [
    "not-equilibrated",
    /nothing was discarded/,
    glass,
    { type: "monte-carlo", temperature: 3, equilibrationSweeps: 0, sweeps: 4 },
    { blocks: 4 },
  ],
  [
    "few-round-trips",
    /round trips/,
    glass,
    { type: "replica-exchange", temperature: 0.5, equilibrationSweeps: 64, sweeps: 8 },
  ],
  [
    "poor-overlap",
    /method\.ladder/,
    glass,
    { type: "replica-exchange", temperature: 0.5, ladder: [5], equilibrationSweeps: 256, sweeps: 8 },
  ],
  ["few-blocks", /no error bars/, glass, { type: "population-annealing", temperature: 3 }, { blocks: 1 }],
  ["few-samples", /model\.samples/, { ...glass, samples: 3 }, { type: "population-annealing", temperature: 3 }],
  [
    "target-not-reached",
    /Let the run go on/,
    glass,
    { type: "population-annealing", temperature: 3 },
    { blocks: 16, error: { energy: 1e-7 } },
  ],
  [
    "rarely-found",
    /more blocks/,
    { ...glass, size: [12, 12, 12], couplings: "gaussian" },
    { type: "ground-state" },
    { blocks: 1 },
  ],
  [
    "coarse-couplings",
    /orders of magnitude/,
    {
      type: "spin-graph",
      bonds: [
        [0, 1, 1e9],
        [1, 2, 0.3],
      ],
    },
    { type: "monte-carlo", temperature: 1, equilibrationSweeps: 256 },
  ],
])("%s, pointing to %s", async (code, remedy, model, method, until = undefined) => {
  const simulation = run({ model, method, until, seed: 1 });
  const streamed = [];
  for await (const { type, ...event } of simulation) if (type === "warning") streamed.push(event);
  const { warnings } = await simulation.result;
  expect(warnings.find((warning) => warning.code === code)?.message, JSON.stringify(warnings)).toMatch(remedy);
  expect(streamed).toEqual(warnings);
});

test("an error that the disorder sets ends the run, and names the samples needed", async () => {
  const job = {
    model: { ...glass, size: [4, 4], samples: 16 },
    method: { type: "monte-carlo", temperature: 2 },
    until: { error: { energy: 1e-4 } },
    seed: 1,
  };
  const result = await run(job).result;
  expect(result.provenance).toMatchObject({ blocks: 16, endedBy: "unreachable" });
  expect(result.warnings).toEqual([
    { code: "target-not-reached", message: expect.stringMatching(/model\.samples to about \d+/) },
  ]);
});

test("an error that stuck chains set ends the run", async () => {
  const method = { type: "monte-carlo", temperature: 0.15, equilibrationSweeps: 256, sweeps: 64 };
  const result = await run({
    model: { ...glass, couplings: "gaussian" },
    method,
    until: { error: { energy: 1e-6 } },
    seed: 1,
  }).result;
  expect(result.provenance.endedBy).toBe("unreachable");
  expect(codesOf(result)).toEqual(["not-equilibrated", "target-not-reached"]);
});

test("Metropolis on a ring is not passed off as equilibrium", async () => {
  const result = await run({
    model: { type: "ising", size: [16] },
    method: { type: "relaxation", temperature: 1, sweeps: 1024 },
    seed: 1,
  }).result;
  expect(result.warnings).toEqual([{ code: "not-equilibrated", message: expect.stringContaining("heat-bath") }]);
});

test("overlaps that many blocks have made more precise than their bias are flagged", async () => {
  const method = {
    type: "population-annealing",
    temperature: 0.3,
    population: 64,
    sweepsPerStep: 2,
    histogramOverlap: 0.7,
  };
  const result = await run({
    model: { ...glass, size: [4, 4], couplings: "gaussian" },
    method,
    until: { blocks: 6000 },
    seed: 1,
  }).result;
  expect(result.warnings.map(({ message }) => message)).toContainEqual(expect.stringContaining("overlap columns"));
});

test.each([
  ["lowestEnergy", { ...glass, size: [4, 4], samples: 16 }, { type: "ground-state", sweeps: 20 }],
  ["autocorrelationSweeps", { type: "ising", size: [4, 4] }, { type: "monte-carlo", temperature: 3 }],
])("a target on %s, which blocks do not refine, ends the run", async (name, model, method) => {
  const result = await run({ model, method, until: { error: { [name]: 1e-6 } }, seed: 1 }).result;
  expect([result.provenance.endedBy, codesOf(result)]).toEqual(["unreachable", ["target-not-reached"]]);
});
