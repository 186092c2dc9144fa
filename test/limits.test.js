// The fixed limits of docs/limits.md. Those that follow the machine are in integration/memory-caps.test.js.
import { truncateSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { readBytes } from "../dist/formats/text.js";
import { parseJob } from "../dist/job/schema.js";
import { scratch } from "./support/harness.js";
import { textSamples } from "./support/sample-files.js";

const read = (name, contents) => textSamples[name][1](Buffer.from(contents));
const nested = (depth) => `${"[".repeat(depth)}1${"]".repeat(depth)}`;
const lines = (count, lineOf) => Array.from({ length: count }, (_, k) => lineOf(k)).join("\n");
const aliases = (count) => lines(count, (k) => `a${k}: &a${k} 1\nb${k}: *a${k}`);
/** Nine times as long with each line. */
const multiplying = (first) =>
  `a0: &a0 ${first}\n${lines(30, (k) => `a${k + 1}: &a${k + 1} [${Array(9).fill(`*a${k}`)}]`)}`;

test("a file of over 500 MiB is not read", async () => {
  const path = join(scratch({ huge: "" }), "huge");
  truncateSync(path, 500 * 2 ** 20 + 1);
  await expect(readBytes(path, "model.file")).rejects.toThrow(/huge is too large: it has over 524288000 bytes/);
});

test.each([
  [
    "gzip",
    "edge list",
    () => Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(2 ** 20, 32)))).subarray(0, 300_000),
    /unpacks to over 67108864/,
  ],
  ["a line", "XYZ", () => `1\n${"a".repeat(2 ** 22 + 1)}\nH 0 0 0`, /line 2 has over 4194304 characters/],
  ["brackets", "YAML", () => `a: 1\nb: ${nested(10_000)}`, /nested over 64 deep on line 2/],
  ["one bracket too many", "YAML", () => nested(65), /nested over 64 deep/],
  ["indentation", "YAML", () => "- ".repeat(10_000), /nested over 64 deep/],
  ["brackets", "JSON", () => nested(1e6), /nested over 64 deep on line 1/],
  ["an alias within itself", "YAML", () => "scan: &a { model: [*a] }", /nested over 64 deep/],
  ["aliases", "YAML", () => aliases(1001), /over 1000 aliases/],
  ["aliases of aliases", "YAML", () => multiplying("[1]"), /instead of using aliases/],
  ["aliases of an empty list", "YAML", () => multiplying("[]"), /instead of using aliases/],
  [
    "elements",
    "setfl",
    () => `\n\n\n1025 ${lines(1025, (k) => `A${k}`).replaceAll("\n", " ")}\n6 1 6 1 1`,
    /1024 elements/,
  ],
  ["species", "POSCAR", () => `\n1\n1 0 0\n0 1 0\n0 0 1\n${"0 ".repeat(65_536)}`, /65535 species/],
  ["sections", "LAMMPS data", () => textSamples["LAMMPS data"][0] + lines(1001, (k) => `A${k}\n1`), /1000 sections/],
])("the limit on %s in %s", async (_, name, contents, message) => {
  await expect(read(name, contents())).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});

test("what is at a limit is read", async () => {
  expect(JSON.stringify(await read("YAML", nested(64)))).toBe(nested(64));
  expect((await read("YAML", aliases(1000))).b999).toBe(1);
  expect((await read("XYZ", `1\n${"a".repeat(2 ** 22)}\nH 0 0 7`)).positions[2]).toBe(7);
});

test.each([
  ["edge list", /^3 3/, "3 4000000000"],
  ["edge list", /^3 3/, "4000000000 3"],
  ["LAMMPS data", "2 atoms", "4000000000 atoms"],
  ["LAMMPS data", "2 atom types", "4000000000 atom types"],
  ["LAMMPS dump", "ATOMS\n2", "ATOMS\n4000000000"],
  ["XYZ", "2", "4000000000"],
  ["POSCAR", "1 1\n", "1 4000000000\n"],
  ["setfl", "6 0.1", "4000000000 0.1"],
  ["AMBER topology", "      19", "99999999"],
  ["AMBER coordinates", "19", "4000000000"],
  ["SMMP library", /#gly \d+/, "#gly 4000000000"],
])("a count that %s cannot hold reserves nothing", async (name, count, huge) => {
  await expect(read(name, textSamples[name][0].replace(count, huge))).rejects.toMatchObject({
    code: "invalid-file",
    message: expect.stringMatching(/400000000\d|99999999/),
  });
});

test("a long list is refused at its first fault, wherever that is", () => {
  const job = (fields) => () =>
    parseJob({ model: { type: "spin-graph", bonds: [], fields }, method: { type: "evaluate" } });
  expect(job(Array(1e6).fill("1"))).toThrow(/^model\.fields\[0\] must be a finite number/);
  expect(job([...Array(30_000).fill(1), "1"])).toThrow(/^model\.fields\[30000\]/);
  expect(job(Array(30_000).fill(1))().model.fields).toHaveLength(30_000);
});
