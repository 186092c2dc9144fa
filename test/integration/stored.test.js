// Checkpoints and results that earlier versions wrote. scripts/keep-formats.mjs adds to them.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { resume } from "../../dist/index.js";
import { ergodic, expectSame, root, scratch } from "../support/harness.js";
import { storedJobs } from "../support/stored-jobs.js";

const names = readdirSync(join(root, "test/stored")).map((file) => file.replace(/\.json$/, ""));

function stored(name, field) {
  const lines = JSON.parse(readFileSync(join(root, `test/stored/${name}.json`), "utf8"))[field];
  return gunzipSync(Buffer.from(lines.join(""), "base64"));
}

test("every job has been stored", () => {
  expect(names).toEqual(expect.arrayContaining(Object.keys(storedJobs)));
});

// Most of the blocks are common to both, and the rest may have other bits.
test.each(names)("the checkpoint of %s goes on to its result", async (name) => {
  const earlier = JSON.parse(stored(name, "result"));
  const { tables, provenance, units } = await resume(scratch({ "checkpoint.bin": stored(name, "checkpoint") })).result;
  expect(provenance.blocks).toBe(earlier.provenance.blocks);
  expect(units).toMatchObject(earlier.units);
  const estimates = Object.entries(earlier.tables.thermodynamics[0]).filter(([, cell]) => cell.error > 0);
  expect(estimates.length).toBeGreaterThan(1);
  for (const [column, cell] of estimates) expectSame(tables.thermodynamics[0][column], cell, column, 5 * cell.error);
});

test.each(names)("the result of %s makes a report", async (name) => {
  const folder = scratch({ "result.json": stored(name, "result") });
  expect(await ergodic(["report", "."], folder)).toMatchObject({ status: 0, stderr: "" });
  expect(readFileSync(join(folder, "report.html"), "utf8")).toContain("thermodynamics");
});
