import { spawn } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { createSystem } from "../../dist/index.js";

export const root = fileURLToPath(new URL("../..", import.meta.url));
export const command = join(root, "bundle/main.js");
export const libraryUrl = new URL("../../bundle/index.js", import.meta.url).href;

/** A folder that lasts as long as the test, with the given files. Objects are written as JSON. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "ergodic é "));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, contents] of Object.entries(files)) {
    const isText = typeof contents === "string" || contents instanceof Uint8Array;
    writeFileSync(join(folder, name), isText ? contents : JSON.stringify(contents, null, 2));
  }
  return folder;
}

/** Starts a program; `ended` gives its status and output. */
export function launch(program, args, options = {}) {
  const child = spawn(program, args, { ...options, env: { ...process.env, ...options.env } });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  onTestFinished(() => child.kill("SIGKILL"));
  const ended = new Promise((resolve, reject) =>
    child.on("error", reject).on("close", (status, signal) => resolve({ status, signal, ...output })),
  );
  return { child, output, ended };
}

export const startCommand = (args, cwd, env) => launch(process.execPath, [command, ...args], { cwd, env });
export const ergodic = (args, cwd, env) => startCommand(args, cwd, env).ended;

export async function until(condition) {
  while (!(await condition())) await sleep(5);
}

/** The part of a result that must repeat exactly. */
export const numbersOf = ({ values, tables, arrays }) =>
  JSON.parse(
    JSON.stringify({ values, tables, arrays }, (_, value) => (ArrayBuffer.isView(value) ? [...value] : value)),
  );

export const codesOf = (result) => result.warnings.map(({ code }) => code);

export async function withSystem(model, options, use) {
  const system = await createSystem(model, options);
  try {
    return await use(system);
  } finally {
    system.close();
  }
}

export async function withInstructionSet(name, body) {
  const before = process.env.ERGODIC_SIMD;
  process.env.ERGODIC_SIMD = name;
  try {
    return await body();
  } finally {
    process.env.ERGODIC_SIMD = before ?? "";
  }
}

/**
 * With 31 degrees of freedom, one check in 200,000 fails by chance at 5.5 standard errors. The suite
 * makes under 2,000 such checks, so fewer than one reseeding in a hundred would raise a false alarm.
 */
export function expectAgreement(estimate, exact, label, slack = 1e-9) {
  expect(estimate?.error, `${label} has an error bar`).toBeGreaterThanOrEqual(0);
  expect(
    Math.abs(estimate.value - exact),
    `${label}: ${estimate.value} ± ${estimate.error} against ${exact}`,
  ).toBeLessThanOrEqual(5.5 * estimate.error + slack);
}

/** Of two independent estimates. */
export function expectSame(first, second, label, slack) {
  expectAgreement({ value: first.value, error: Math.hypot(first.error, second.error) }, second.value, label, slack);
}

/** The minimal standard generator, for making test inputs. */
export function randomFrom(seed) {
  let state = 1 + 7919 * seed;
  return () => {
    state = (48271 * state) % 2147483647;
    return state / 2147483647;
  };
}

export function randomGraph(spins, density, seed, withFields = true) {
  const random = randomFrom(seed);
  const bonds = [];
  for (let i = 0; i < spins; i++)
    for (let j = 0; j < i; j++) if (j === i - 1 || random() < density) bonds.push([i, j, 2 * random() - 1]);
  return { type: "spin-graph", bonds, fields: Array.from({ length: spins }, () => (withFields ? random() - 0.5 : 0)) };
}
