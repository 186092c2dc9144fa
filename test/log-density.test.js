// Users' own densities, as modules in worker threads and as functions on the calling one.
// One of these 30 checks of averages fails by chance in under one reseeding in 1,000.
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { resume, run } from "../dist/index.js";
import { codesOf, ergodic, expectAgreement, numbersOf, root, scratch } from "./support/harness.js";

function normal(x, gradient) {
  gradient[0] -= x[0] - 3;
  gradient[1] -= x[1] / 4;
  return -((x[0] - 3) ** 2) / 2 - x[1] ** 2 / 8;
}

const jobOf = (model, method, more) => ({
  model: { type: "log-density", dimension: 2, ...model },
  method: { type: "hmc", ...(method?.temperature ? {} : { steps: 256 }), ...method },
  seed: 1,
  ...more,
});
const withFunction = (logDensity, model, method) => run(jobOf(model, method), { logDensity }).result;
const withModule = (text, module = "density.mjs", others = {}) =>
  run(jobOf({ module }), { directory: scratch({ [module]: text, ...others }) }).result;

test("a module gives the very draws of its function, however it is written and saved", async () => {
  const direct = await withFunction(normal);
  expectAgreement(direct.tables.summary[0].mean, 3, "mean");
  expectAgreement(direct.tables.summary[1].deviation, 2, "deviation");
  const text = `export default ${normal}`;
  for (const result of [
    await withModule(text),
    await withModule(`\ufeff${text.replaceAll("\n", "\r\n")}`, "density.js"),
    await withModule(Buffer.from(`\ufeff${text}`, "utf16le")),
    await withModule(`module.exports = ${normal}`, "density.cjs"),
    await withModule('export { default } from "./other.mjs";', "density.mjs", { "other.mjs": text }),
  ])
    expect(numbersOf(result)).toEqual(numbersOf(direct));
});

test("the four rings are mixed by further proposals, and without them the run says that they are not", async () => {
  const job = (extraChances) =>
    jobOf(
      { module: "four-rings.mjs" },
      { type: "bouncy-particle", variant: "reverse", stepSize: 0.1, jitter: 0.2, extraChances, steps: 8192 },
    );
  const directory = join(root, "examples");
  const { tables, warnings } = await run(job(19), { directory }).result;
  // By quadrature.
  for (const [index, square] of [1.063, 1.1072].entries()) {
    expectAgreement(tables.summary[index].mean, 0, "mean");
    expectAgreement(tables.summary[index].deviation, Math.sqrt(square), "deviation", 1e-4);
  }
  expect([warnings, codesOf(await run(job(0), { directory }).result)]).toEqual([[], ["not-equilibrated"]]);
});

test("replica exchange weighs two distant modes", async () => {
  const modes = ([x], gradient) => {
    const [left, right] = [Math.exp(-((x + 6) ** 2) / 2), 0.25 * Math.exp(-((x - 6) ** 2) / 2)];
    gradient[0] = -x + (6 * (right - left)) / (left + right);
    return Math.log(left + right);
  };
  const { tables } = await withFunction(
    modes,
    { dimension: 1 },
    { type: "replica-exchange", temperature: [1, 12], sweeps: 400 },
  );
  expectAgreement(tables.thermodynamics[0].energy, 0.5 + 0.2 * Math.log(4), "energy");
});

test("a density may end at a wall, and need no gradient for a random walk", async () => {
  const exponential = ([x], gradient) => {
    gradient[0] = -1;
    return x > 0 ? -x : Number.NEGATIVE_INFINITY;
  };
  const walled = await withFunction(exponential, { dimension: 1 }, { steps: 2048 });
  expectAgreement(walled.tables.summary[0].mean, 1, "mean");
  const flat = await withFunction(
    ([x]) => (Math.abs(x - 50) < 1 ? 0 : Number.NEGATIVE_INFINITY),
    { dimension: 1, start: [50] },
    { type: "metropolis", steps: 2048 },
  );
  expectAgreement(flat.tables.summary[0].deviation, Math.sqrt(1 / 3), "deviation");
  expect([walled.warnings, flat.warnings]).toEqual([[], []]);
});

test("the neck of a funnel is warned of", async () => {
  const funnel = (x, gradient) => {
    let total = -(x[0] ** 2) / 18;
    gradient[0] = -x[0] / 9;
    for (let k = 1; k < x.length; k++) {
      gradient[k] = -x[k] * Math.exp(-x[0]);
      total += (x[k] * gradient[k] - x[0]) / 2;
      gradient[0] -= (x[k] * gradient[k] + 1) / 2;
    }
    return total;
  };
  expect(codesOf(await withFunction(funnel, { dimension: 5 }))).toContain("divergences");
});

test.each([1e-9, 1, 1e9])(
  "at a scale of %s the gradient check passes a right gradient, and names a wrong one",
  async (scale) => {
    const density = (factor) => (x, gradient) => {
      gradient[0] = -x[0];
      gradient[1] = (-factor * Math.tanh(x[1] / scale)) / scale;
      const size = Math.abs(x[1] / scale);
      return -(x[0] ** 2) / 2 - size - Math.log1p(Math.exp(-2 * size));
    };
    const model = { start: [0.3, 0.7 * scale] };
    expectAgreement(
      (await withFunction(density(1), model)).tables.summary[1].deviation,
      (scale * Math.PI) / 2,
      "deviation",
      0,
    );
    for (const method of [{}, { type: "tsallis", temperature: [1, 2] }, { type: "minimize", steps: 9 }])
      await expect(withFunction(density(1.02), model, method)).rejects.toThrow(
        /The gradient is wrong: .* gradient\[1\]/,
      );
  },
);

test("an exception reaches the caller with its stack, and the command prints it", async () => {
  const thrown = new RangeError("too far");
  const failing = (x, gradient) => {
    if (x[0] > 6) throw thrown;
    return normal(x, gradient);
  };
  await expect(withFunction(failing)).rejects.toMatchObject({
    cause: thrown,
    message: expect.stringContaining(thrown.stack),
  });
  const text =
    'function deep() {\n  throw new TypeError("no good");\n}\nconsole.log("loaded");\nexport default () => deep();';
  const { status, stdout, stderr } = await ergodic(
    ["run", "job.json", "--json"],
    scratch({ "d.mjs": text, "job.json": jobOf({ module: "d.mjs" }) }),
  );
  expect([status, stdout, stderr]).toEqual([
    1,
    "",
    expect.stringMatching(/threw at x = \[.*\]:\nTypeError: no good\n +at deep \(.*d\.mjs:2:9\)/),
  ]);
});

test.each([
  ["export default 3;", /its default export is not a function/],
  ["export default (x => {", /density\.mjs: it could not be loaded.*SyntaxError/s],
  ['import "./absent.mjs";', /could not be loaded.*absent\.mjs/s],
  ["export default () => {};", /returned nothing/],
  ['export default async () => { throw new Error("late"); };', /returned a promise/],
  ["export default () => NaN;", /not finite where the chains start/],
  ["export default () => process.exit(3);", /ended with status 3/],
  ['export default () => { throw "words"; };', /threw at .*\nwords/],
])("the module %s is refused", async (text, message) => {
  await expect(withModule(text)).rejects.toThrow(message);
});

test("a job has a module or a function, and not both", async () => {
  await expect(run(jobOf({})).result).rejects.toThrow(/model\.module is missing/);
  await expect(
    run({ ...jobOf({}), model: { type: "gaussian", deviations: [1] } }, { logDensity: normal }).result,
  ).rejects.toThrow(/logDensity is for/);
});

test("a run resumes with its own copy of the module, or with the function given again", async () => {
  const directory = scratch({ "d.mjs": `export default ${normal}` });
  const [first, second, until] = [scratch(), scratch(), { blocks: 20 }];
  await run(jobOf({ module: "d.mjs" }), { directory, out: first }).result;
  await run(jobOf({}), { logDensity: normal, out: second }).result;
  const whole = numbersOf(await run(jobOf({}, {}, { until }), { logDensity: normal }).result);
  writeFileSync(join(directory, "d.mjs"), "export default () => 0;");
  const resumed = await resume(first, { until }).result;
  expect([numbersOf(resumed), codesOf(resumed)]).toEqual([whole, ["input-changed"]]);
  rmSync(join(directory, "d.mjs"));
  expect(numbersOf(await resume(second, { until, logDensity: normal }).result)).toEqual(whole);
});

test("the calling thread keeps turning, pauses and stops, and a module that never returns can be aborted", async () => {
  let calls = 0;
  const logDensity = (x, gradient) => {
    calls++;
    return normal(x, gradient);
  };
  const simulation = run(jobOf({}, { steps: 2 ** 30 }), { logDensity });
  while (calls < 1e5) await sleep(5);
  simulation.pause();
  await sleep(20);
  const paused = calls;
  await sleep(100);
  expect(calls).toBe(paused);
  simulation.stop();
  expect((await simulation.result).provenance.endedBy).toBe("stop");

  const directory = scratch({ "d.mjs": "export default () => { while (true); };" });
  await expect(
    run(jobOf({ module: "d.mjs" }), { directory, signal: AbortSignal.timeout(500) }).result,
  ).rejects.toMatchObject({ name: "TimeoutError" });
});
