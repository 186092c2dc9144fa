// The integrators and the rules of acceptance, compiled on their own: as they are, and with the classic faults put in.
// The two statistical checks of the sound code fail by chance in under one reseeding in 10,000.
import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, parse } from "node:path";
import { promisify } from "node:util";
import { afterAll, expect } from "vitest";
import { root } from "../support/harness.js";
import { onPath, testUnless } from "../support/tools.js";

const [compiler, ...leading] = (process.env.CXX ?? "g++").trim().split(/\s+/);
const test = testUnless(compiler.includes("/") || onPath(compiler).length > 0 ? undefined : "there is no C++ compiler");
const folder = mkdtempSync(join(tmpdir(), "ergodic-rules-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

const execute = promisify(execFile);
const compile = (...args) => execute(compiler, [...leading, "-std=c++20", "-O1", `-I${join(root, "native")}`, ...args]);

async function objectOf(source) {
  const object = join(folder, `${parse(source).name}.o`);
  await compile("-c", source, "-o", object);
  return object;
}

let common;

/** By name, with one piece of legs.cpp replaced. */
async function figuresOf(name, [sound, faulty] = ["", ""]) {
  const sources = ["samplers/flow", "samplers/plain_kernels", "core/service", "core/archive", "core/thread_pool"];
  common ??= Promise.all(
    [...sources.map((each) => `native/${each}`), "test/native/sampler_checks"].map((each) =>
      objectOf(join(root, `${each}.cpp`)),
    ),
  );
  const legs = readFileSync(join(root, "native/samplers/legs.cpp"), "utf8");
  expect(legs).toContain(sound);
  writeFileSync(join(folder, `${name}.cpp`), legs.replace(sound, faulty));
  await compile(await objectOf(join(folder, `${name}.cpp`)), ...(await common), "-pthread", "-o", join(folder, name));
  const { stdout } = await execute(join(folder, name));
  return Object.fromEntries(
    stdout
      .trim()
      .split("\n")
      .map((line) => line.split(" "))
      .map(([key, value]) => [key, Number(value)]),
  );
}

let sound;

async function soundFigures(kind) {
  sound ??= figuresOf("sound");
  const figures = Object.entries(await sound).filter(([name]) => name.startsWith(kind));
  expect(figures.length).toBeGreaterThan(0);
  return figures;
}

test("every integrator is reversible, keeps volumes and is of second order, under a dense metric and any weight", async () => {
  for (const [name, gap] of await soundFigures("reversal")) expect(gap, name).toBeLessThan(1e-13);
  for (const [name, determinant] of await soundFigures("volume")) expect(determinant, name).toBeCloseTo(1, 7);
  for (const [name, order] of await soundFigures("order")) expect(order, name).toBeCloseTo(2, 1);
});

test("sequential proposals and delayed rejection are in detailed balance on five states, given the mirror count", async () => {
  for (const [name, imbalance] of await soundFigures("balance")) expect(imbalance, name).toBeLessThan(1e-12);
  expect((await soundFigures("unmirrored"))[0][1]).toBeGreaterThan(1e-4);
});

test("with one kernel they are the same chain, and with one proposal it is Metropolis's", async () => {
  for (const [name, gap] of await soundFigures("same")) expect(gap, name).toBeLessThan(1e-12);
});

test("extra chances are taken as the look-ahead recursion says, and the chains keep their target", async () => {
  const figures = Object.fromEntries(await soundFigures("chances"));
  expect(figures["chances/later"]).toBeGreaterThan(0.03);
  expect(figures["chances/deviations"]).toBeLessThan(5);
  for (const [name, errors] of await soundFigures("virial")) expect(errors, name).toBeLessThan(5);
});

test("dropping the momentum flip is caught", async () => {
  const figures = await figuresOf("unflipped", ["else flow.scale(state.momentum(), -1);", ""]);
  expect(figures["virial/generalized"]).toBeGreaterThan(10);
});

test("comparing each leg with the one before is caught", async () => {
  const leap = "const bool isWhole = flow.leap(trial, step, length);";
  const figures = await figuresOf("reset", [leap, `const double reference = flow.hamiltonian(trial); ${leap}`]);
  expect(figures["virial/extra-chance"]).toBeGreaterThan(10);
  expect(figures["chances/deviations"]).toBeGreaterThan(10);
});
