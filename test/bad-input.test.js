import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { addon } from "../dist/native/addon.js";
import { withInstructionSet } from "./support/harness.js";

const model = { type: "edwards-anderson", size: [4, 4] };
const method = { type: "population-annealing", temperature: 1 };
const graph = { type: "spin-graph", bonds: [[0, 1, 1]] };

test.each([
  [{ method: { ...method, populaton: 100 } }, /method\.populaton is not a known key\. Did you mean "population"/],
  [{ method: { type: method.type, temprature: 1 } }, /^method\.temprature .* "temperature"/],
  [{ method: { ...method, type: "anealing" } }, /method\.type cannot be "anealing".*population-annealing/],
  [{ model: { size: [4] } }, /model\.type is missing.*edwards-anderson/],
  [{ model: undefined }, /model is missing/],
  [{ method: { ...method, temperature: -1 } }, /^method\.temperature must be above 0; got -1\.$/],
  [{ method: { ...method, temperature: [1, Number.NaN] } }, /method\.temperature\[1\] must be a finite number/],
  [{ method: { ...method, temperature: [] } }, /method\.temperature must have at least 1 entry/],
  [{ method: { ...method, temperature: "1,5" } }, /method\.temperature must be a positive number.*decimal point/],
  [{ method: { ...method, temperature: { from: 1, to: 2, cuont: 3 } } }, /method\.temperature\.cuont .* "count"/],
  [{ method: { ...method, population: 100.5 } }, /method\.population must be a whole number; got 100\.5/],
  [{ method: { ...method, temperatureSteps: 5, histogramOverlap: 0.5 } }, /temperatureSteps cannot be combined/],
  [{ method: { ...method, update: "cluster" } }, /method\.update cannot be "cluster": a spin glass is frustrated/],
  [{ method: { ...method, overlapBins: 18 } }, /overlapBins must be at most 17/],
  [{ method: { type: "monte-carlo", temperature: 1, replicas: 4 } }, /method\.replicas must be a multiple of 64/],
  [{ method: { type: "replica-exchange", temperature: 1, ladder: [1] } }, /method\.ladder must add a second/],
  [
    { model: { ...model, samples: 2 }, method: { type: "ground-state", target: 1 } },
    /method\.target is for a single sample/,
  ],
  [
    { model: { ...model, size: [8, 8] }, method: { type: "exact", temperature: 1 } },
    /limit is 36 spins.*population-annealing/,
  ],
  [{ model: { ...model, size: [4, 1] } }, /model\.size\[1\] must be at least 2/],
  [{ model: { ...model, size: [2, 2, 2, 2, 2] } }, /model\.size must have at most 4/],
  [{ model: { ...model, couplings: "gausian" } }, /Did you mean "gaussian"/],
  [{ model: { ...model, start: [1, -1] } }, /model\.start must list all 16 spins; got 2/],
  [{ model: { ...graph, start: [1, 0] } }, /model\.start .* entry 1 is 0/],
  [{ model: { ...graph, bonds: [[0, 1]] } }, /model\.bonds\[0\]/],
  [{ model: { ...graph, fields: [1] } }, /model\.fields must have an entry for every spin/],
  [{ model: { ...graph, file: "g.txt" } }, /model\.bonds cannot be combined with model\.file/],
  [{ model: { ...graph, maximize: true } }, /model\.maximize is only for/],
  [{ model: { type: "spin-graph", file: "g.txt" } }, /model\.convention is missing/],
  [
    { model: { type: "spin-graph", file: "absent.txt", convention: "ising" } },
    /model\.file .*absent\.txt: there is no such file/,
  ],
  [{ model: { ...model, size: [4096, 4096, 4096] } }, /model\.size is too large/],
  [
    { model: { ...model, size: [64, 64, 64] }, method: { ...method, population: 1e9 } },
    /needs about [\d.]+ TB of memory.*method\.population/,
  ],
  [{ until: { error: { enrgy: 0.1 } } }, /until\.error\.enrgy .* Did you mean "energy"/],
  [
    { method: { type: "monte-carlo", temperature: 1 }, until: { error: { freeEnergy: 0.1 } } },
    /freeEnergy is not something that this method can refine/,
  ],
  [{ until: { blocks: 0 } }, /until\.blocks must be at least 1/],
  [
    { model: { ...model, samples: 1e6 }, method: { ...method, temperature: { from: 1, to: 2, count: 500 } } },
    /tables\.samples would have 500000000 rows/,
  ],
  [{ seed: -1 }, /seed must be at least 0/],
])("%j", async (change, message) => {
  await expect(run({ model, method, ...change }).result).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});

test.each([
  [{ thread: 2 }, /"threads"/],
  [{ threads: 0 }, /threads must be at least 1/],
  [{ device: "gpu" }, /device "gpu" cannot be used: it must be cpu, cuda or opencl/],
])("options %j", async (options, message) => {
  await expect(run({ model, method }, options).result).rejects.toMatchObject({
    code: "invalid-option",
    message: expect.stringMatching(message),
  });
});

test("an unknown instruction set", async () => {
  await expect(withInstructionSet("sse9", () => run({ model, method }).result)).rejects.toThrow(
    /ERGODIC_SIMD must be one of/,
  );
});

test.each([
  { type: "ising", size: [4], coupling: 0 },
  { type: "spin-graph", bonds: [], fields: [0] },
  { type: "spin-graph", bonds: [[0, 1, 0]] },
])("free spins are no bad input: %j", async (free) => {
  for (const type of ["population-annealing", "replica-exchange", "monte-carlo", "exact"]) {
    const [row] = (await run({ model: free, method: { type, temperature: 2 }, seed: 1 }).result).tables.thermodynamics;
    expect([row.energy.value, row.entropy?.value ?? Math.LN2]).toEqual([0, expect.closeTo(Math.LN2, 12)]);
  }
  expect((await run({ model: free, method: { type: "ground-state" } }).result).values.lowestEnergy.value).toBe(0);
});

test("the addon itself rejects what is out of range", async () => {
  const { Engine } = addon();
  expect(() => new Engine({ threads: 0, instructionSet: "baseline" })).toThrow(/threads/);
  const engine = new Engine({ threads: 1, instructionSet: "baseline" });
  const ring = { edges: Float64Array.of(8), periodic: true, disorder: "uniform", strength: 1 };
  await expect(
    engine.open("spins", { spins: 2, ends: Float64Array.of(0, 2), disorder: "listed", couplings: Float64Array.of(1) }),
  ).rejects.toThrow(/ends/);
  expect(() => engine.open("spins", { ...ring, edges: [8] })).toThrow(/edges/);
  const { handle } = await engine.open("spins", ring);
  const shape = { width: 2, firstSample: 0, samples: 1, seed: 1, stage: 0, block: 0, part: 0 };
  await expect(engine.open("system", { ...shape, samples: 2 }, handle)).rejects.toThrow(/samples/);
  const system = await engine.open("system", shape, handle);
  await expect(engine.call(system.handle, "write", { state: [new Uint8Array(3)] })).rejects.toThrow(/state/);
  await expect(engine.open("system", shape, system.handle)).rejects.toThrow(/model/);
  engine.release(system.handle);
  expect(() => engine.call(system.handle, "read", {})).toThrow(/closed/);
  engine.close();
});
