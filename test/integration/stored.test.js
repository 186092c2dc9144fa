// Checkpoints and results that earlier versions wrote. scripts/keep-formats.mjs adds to them.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { resume } from "../../dist/index.js";
import { ergodic, expectSame, scratch } from "../support/harness.js";
import { stored, storedNames } from "../support/stored-files.js";
import { storedJobs } from "../support/stored-jobs.js";

test("every job has been stored", () => {
  expect(storedNames).toEqual(expect.arrayContaining(Object.keys(storedJobs)));
});

// Most of the blocks are common to both, and the rest may have other bits.
test.each(storedNames)("the checkpoint of %s goes on to its result", async (name) => {
  const earlier = JSON.parse(stored(name, "result"));
  const { tables, provenance, units } = await resume(scratch({ "checkpoint.bin": stored(name, "checkpoint") })).result;
  expect(provenance.blocks).toBe(earlier.provenance.blocks);
  expect(units).toMatchObject(earlier.units);
  const estimates = Object.entries(earlier.tables.thermodynamics[0]).filter(([, cell]) => cell.error > 0);
  expect(estimates.length).toBeGreaterThan(1);
  for (const [column, cell] of estimates) expectSame(tables.thermodynamics[0][column], cell, column, 5 * cell.error);
});

test.each(storedNames)("the result of %s makes a report", async (name) => {
  const folder = scratch({ "result.json": stored(name, "result") });
  expect(await ergodic(["report", "."], folder)).toMatchObject({ status: 0, stderr: "" });
  expect(readFileSync(join(folder, "report.html"), "utf8")).toContain("thermodynamics");
});
