// The report, as a browser shows it.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, expect, test } from "vitest";
import { estimateText } from "../../dist/formats/numbers.js";
import { run } from "../../dist/index.js";
import { atoms, smallCrystal } from "../support/atom-models.js";
import { ergodic, scratch } from "../support/harness.js";
import { onPath, testUnless } from "../support/tools.js";

const [executablePath] = onPath("chromium", "chromium-browser", "google-chrome");
const browserTest = testUnless(executablePath ? undefined : "Chromium is not installed");
let browser;
afterAll(() => browser?.close());

/** Opens the page offline, and checks what must hold for every report. */
async function opened(file) {
  browser ??= await chromium.launch({
    executablePath,
    args: ["--disable-background-networking", "--disable-component-update"],
  });
  const page = await browser.newPage({ offline: true, viewport: { width: 1000, height: 800 } });
  const events = [];
  for (const name of ["request", "dialog", "pageerror", "console"]) page.on(name, () => events.push(name));
  await page.goto(pathToFileURL(file).href);
  expect(events).toEqual(["request"]);
  expect(await page.locator("script, img, a, iframe").count()).toBe(0);
  expect(await page.content()).not.toMatch(/NaN|undefined|Infinity|\[object/);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(1000);
  return page;
}

async function reportOf(job, options) {
  const out = scratch();
  const result = await run({ seed: 1, until: { blocks: 8 }, ...job }, { out, ...options }).result;
  return { result, page: await opened(join(out, "report.html")) };
}

const glass = { type: "edwards-anderson", size: [4, 4] };
const temperature = [3, 2.5, 2];

browserTest.each([
  [glass, { type: "population-annealing", temperature }, /families/],
  [{ ...glass, samples: 20 }, { type: "replica-exchange", temperature }, /swapRate/],
  [glass, { type: "monte-carlo", temperature }, /autocorrelationSweeps/],
  [glass, { type: "relaxation", temperature, sweeps: 16 }, /sweeps/],
  [{ ...glass, samples: 3 }, { type: "ground-state" }, /timesFound/],
  [
    { type: "potts", size: [6, 6], states: 8 },
    { type: "wang-landau", temperature: [0.9, 0.6] },
    /ln g\(E\).*histograms.*round trips/s,
  ],
  [
    { type: "blume-capel", size: [4, 4], crystalField: 1 },
    { type: "microcanonical", temperature },
    /totalFreeEnergy.*violet/,
  ],
  [{ type: "lebwohl-lasher", size: [3, 3, 3] }, { type: "tsallis", temperature }, /nematicOrder/],
  [smallCrystal, { type: "multithermal", temperature: [0.5, 0.6], pressure: [1, 2], multibaric: true }, /totalVolume/],
  [
    { type: "coulomb-gas", ensemble: "hermite", count: 4, beta: 2 },
    { type: "hmc", variant: "extra-chance" },
    /exactDensity.*ranks of energy/s,
  ],
  [smallCrystal, { type: "dynamics", temperature: [0.5, 0.6], steps: 400 }, /pairCorrelation/],
  [smallCrystal, { type: "free-energy", phase: "solid", temperature: [0.3, 0.35] }, /forwardWork, -backwardWork/],
])("report %# has a plot of every table, its diagnostics and a picture", async (model, method, diagnostic) => {
  const { result, page } = await reportOf({ model, method });
  for (const [name, rows] of Object.entries(result.tables))
    expect(
      await page
        .locator(`#table-${name} ${rows.length > 1 ? "svg" : "td"}`)
        .first()
        .isVisible(),
      name,
    ).toBe(true);
  expect((await page.locator("figure").allTextContents()).join()).toMatch(diagnostic);
  expect(await page.locator("#configuration svg").locator("rect, circle").count()).toBeGreaterThan(3);
  expect(await page.locator("#job").textContent()).toContain(`type: ${method.type}`);
});

browserTest("warnings come first, then numbers with errors and units, then bands as wide as the errors", async () => {
  const method = {
    type: "population-annealing",
    temperature: [0.3, 0.31],
    population: 64,
    temperatureSteps: 2,
    sweepsPerStep: 1,
  };
  const { result, page } = await reportOf({ model: { ...glass, size: [8, 8] }, method });
  expect(await page.locator("section").first().textContent()).toContain(result.warnings[0].message);
  const [first, second] = result.tables.thermodynamics.map(({ energy }) => energy);
  const section = page.locator("#table-thermodynamics");
  expect(await section.locator("table").innerText()).toContain(estimateText(first).replace("-", "−"));
  expect(await section.locator("th").nth(1).textContent()).toBe("energycoupling/spin");
  const heightOf = (selector) =>
    section
      .locator("svg")
      .first()
      .locator(selector)
      .first()
      .evaluate((shape) => shape.getBBox().height);
  const ends = [first, second].flatMap(({ value, error }) => [value - error, value + error]);
  const ratio = (await heightOf('[aria-label="area"] path')) / (await heightOf('[aria-label="rule"] line'));
  expect(ratio).toBeCloseTo((Math.max(...ends) - Math.min(...ends)) / (2 * first.error), 1);
  expect(await page.locator("#cite").textContent()).toMatch(/Barash/);
});

browserTest("several folders are overlaid, and users' text stays text", async () => {
  const sly = '<img src=x onerror=alert(1)> &amp; "é';
  const directory = scratch({ [`${sly}.txt`]: "0 1 1\n0 1 2\n", "<script>.txt": "0 1 1\n" });
  const method = { type: "exact", temperature };
  await run({ model: { type: "ising", size: [3, 3] }, method }, { out: join(directory, sly) }).result;
  const graphs = {
    model: { type: "spin-graph", convention: "ising" },
    method,
    scan: { "model.file": [`${sly}.txt`, "<script>.txt"] },
  };
  await run(graphs, { directory, out: join(directory, "graphs") }).result;
  expect(await ergodic(["report", sly, "graphs/"], directory)).toMatchObject({
    status: 0,
    stdout: "Wrote report.html\n",
  });
  const page = await opened(join(directory, "report.html"));
  const binder = page.locator("figure", { has: page.locator("text", { hasText: /^binder$/ }) });
  expect(await binder.locator("span").allTextContents()).toEqual([
    sly,
    `graphs, model.file ${sly}.txt`,
    "graphs, model.file <script>.txt",
  ]);
  expect(await binder.locator('[aria-label="line"] path').count()).toBe(3);
  for (const part of ["#warnings", "#job", "#table-scan svg"])
    expect(await page.locator(part).first().textContent()).toContain(sly);
});

browserTest.each([
  [{ type: "ising", size: [300, 300] }, { type: "evaluate" }, undefined, /cut to 128 × 128/],
  [
    atoms({ lattice: "fcc", cells: [20, 20, 5], density: 1 }),
    { type: "evaluate" },
    undefined,
    /nearest 3000 of 8000 atoms/,
  ],
  [atoms({ lattice: "sc", cells: 1, density: 1 }), { type: "minimize" }, undefined, /1 atoms/],
  [glass, { type: "monte-carlo", temperature: 1, sweeps: 2 ** 40 }, { seconds: 0.01 }, /few-blocks/],
])("the extreme result %# has a report too", async (model, method, until, text) => {
  expect(await (await reportOf({ model, method, until })).page.locator("body").textContent()).toMatch(text);
});

test("report reads a result however it was saved, and refuses what it cannot read or must not overwrite", async () => {
  const directory = scratch({ "notes.html": "mine" });
  await run({ model: glass, method: { type: "exact", temperature } }, { out: join(directory, "out") }).result;
  const [path, page] = ["result.json", "report.html"].map((name) => join(directory, "out", name));
  const [text, first] = [path, page].map((file) => readFileSync(file, "utf8"));
  writeFileSync(path, Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"));
  expect((await ergodic(["report", "out/result.json"], directory)).status).toBe(0);
  expect(readFileSync(page, "utf8")).toBe(first);
  for (const [contents, args, message] of [
    [text, ["out", "--out", "notes.html"], /not a report, so it is not overwritten/],
    [text, ["elsewhere"], /no result\.json in elsewhere/],
    [text.slice(0, 500), ["out"], /not whole JSON.*ergodic resume out/],
    [text.replace('"format": 1', '"format": 2'), ["out"], /Upgrade Ergodic/],
    [text.replace('"warnings": []', '"warnings": 3'), ["out"], /its warnings is damaged/],
  ]) {
    writeFileSync(path, contents);
    expect(await ergodic(["report", ...args], directory)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  }
  expect(readFileSync(join(directory, "notes.html"), "utf8")).toBe("mine");
});
