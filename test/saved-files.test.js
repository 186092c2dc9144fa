// Every format in every way that editors, spreadsheets and other systems save it.
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { parseJobFile } from "../dist/formats/job-file.js";
import { decodeText, parseNumber } from "../dist/formats/text.js";
import { run } from "../dist/index.js";
import { scratch } from "./support/harness.js";
import { dcdSample, readAllFrames, textSamples } from "./support/sample-files.js";

const utf16 = (text) => Buffer.from(text, "utf16le");
const crlf = (text) => text.replaceAll("\n", "\r\n");
const names = Object.keys(textSamples);
const allBut = (pattern) => names.filter((name) => !pattern.test(name));

/** Without the numbers of lines. */
const contentOf = (value) =>
  JSON.stringify(value, (key, each) => (key === "line" ? undefined : each instanceof Map ? [...each] : each));
const read = (name, change) => textSamples[name][1](Buffer.from(change(textSamples[name][0])));

test.each([
  ["a byte-order mark", (text) => `\ufeff${text}`],
  ["UTF-16 with CRLF", (text) => utf16(`\ufeff${crlf(text)}`)],
  ["big-endian UTF-16 with CRLF and no mark", (text) => utf16(crlf(text)).swap16()],
  ["CRLF, converted twice", (text) => crlf(crlf(text))],
  ["returns alone", (text) => text.replaceAll("\n", "\r")],
  ["no last line end", (text) => text.trimEnd()],
  ["padded lines, and blank ones at the end", (text) => `${text.replaceAll("\n", "  \n")}\n \n`],
  ["Ctrl-Z", (text) => `${crlf(text)}\x1a`],
  ["gzip in two members", (text) => Buffer.concat([gzipSync(text.slice(0, 9)), gzipSync(text.slice(9))])],
  ["tabs", (text) => text.replace(/ +/g, "\t"), allBut(/YAML|topology|table of/)],
  ["blank lines", (text) => text.replaceAll("\n", "\n\n"), allBut(/XYZ|POSCAR/)],
  ["comments", (text) => text.replaceAll("\n", " # née\n"), allBut(/AMBER/)],
  ["Windows-1252", (text) => Buffer.from(text.replace("\n", " # née\n"), "latin1"), allBut(/AMBER/)],
  ["a title", (text) => `Measured in June\n${text}`, names.filter((name) => /edge|cases|data|fl$/.test(name))],
  [
    "capitals",
    (text) => text.toUpperCase().replace(/\b(CU|NI|SI)\b/g, (s) => s[0] + s[1].toLowerCase()),
    allBut(/YAML|JSON/),
  ],
  ["small keywords", (text) => text.replace(/^(%F|ITEM).*/gm, (line) => line.toLowerCase())],
  ["Fortran's exponents", (text) => text.replace(/\d\.\d+(?!\d|E)/g, "$&D+00"), allBut(/YAML|JSON|AMBER/)],
  ["decimal commas", (text) => text.replace(/(\d?)\.(\d)/g, (_, a, b) => `${a || 0},${b}`), allBut(/YAML|JSON|AMBER/)],
])("files with %s read like clean ones", async (_, change, formats = names) => {
  for (const name of formats)
    expect(contentOf(await read(name, change)), name).toBe(contentOf(await read(name, String)));
});

test("a DCD file may be gzipped, or of the other byte order", async () => {
  const swapped = Buffer.from(dcdSample).swap32();
  swapped.write("CORD", 4);
  // The numbers of each cell have eight bytes.
  for (const cell of [280, 384]) swapped.set(Buffer.from(dcdSample.subarray(cell, cell + 48)).swap64(), cell);
  const clean = await readAllFrames(dcdSample);
  expect([...clean[1].positions]).toEqual([1, 2, 3, 4, 5, 6]);
  expect([await readAllFrames(gzipSync(dcdSample)), await readAllFrames(swapped)]).toEqual([clean, clean]);
});

test("Windows-1252 has its quotation marks and dashes, after a byte-order mark too", async () => {
  expect(await decodeText(Uint8Array.of(0xef, 0xbb, 0xbf, 0x93, 0x80, 0xe9, 0x96, 0x94), "f")).toBe("“€é–”");
});

test("Fortran drops the letter from an exponent of three digits", () => {
  expect(["0.25-100", "-1.5+101", "1.5-10", "15-100"].map(parseNumber)).toEqual([0.25e-100, -1.5e101, NaN, NaN]);
});

test("of j and J in a header, the index has the case of i", async () => {
  for (const header of ["i,j,J", "I,J,j", "I,J,J"])
    expect(await read("edge table", () => `${header}\n1,2,3`)).toMatchObject({ second: [1], weights: [3] });
});

test("the names of the columns may follow Atoms, where LAMMPS skips a line", async () => {
  const named = await read("LAMMPS data", (text) => text.replace("charge\n", "charge\natom-ID type q x y z ix iy iz"));
  expect(named.positions).toEqual((await read("LAMMPS data", String)).positions);
});

test("a row of units is no case", async () => {
  const { covariates } = await read("table of cases", () => "a;b;c;ill\n-;years;-;-\n1;2;3;0\n4;5;6;1");
  expect([...covariates]).toEqual([1, 2, 3, 4, 5, 6]);
});

const unnamedStyle = (atoms, header = "") =>
  `title\n1 atoms\n${header}1 atom types\n0 4 xlo xhi\n0 4 ylo yhi\n0 4 zlo zhi\n\nAtoms\n\n${atoms}\n`;

test("dipoles along an axis do not pass for image flags unremarked", async () => {
  const { warnings } = await read("LAMMPS data", () => unnamedStyle("1 1 0.5 1 1 1 0.0 0.0 1.0"));
  expect(warnings[0]).toEqual({ code: "assumed-format", message: expect.stringMatching(/atom style dipole/) });
});

test.each(
  [
    ["XYZ", "1\n\nCu 1,250 0 0\n", /line 3: the comma in "1,250" could mark decimals or thousands/],
    ["XYZ", "2\n\nCu 1,250 0,5 0\nCu 0.5 0 0", /line 3: the comma in "1,250"/],
    ["AMBER coordinates", "title\n19\n1,5 2,5", /line 3: "1,5" has a comma/],
    ["LAMMPS data", unnamedStyle("1 1 0.5 1 1 1 0.6 0.8 0"), /line 10: .* atom style dipole or spin/],
    [
      "LAMMPS data",
      unnamedStyle("1 1 6 0 0 0 0 0\n2 1 1 0 0 0.6 0.6 0.6").replace("1 atoms", "2 atoms"),
      /line 11: .* atom style electron/,
    ],
    ["LAMMPS data", unnamedStyle("1 1 0.5 1.5 2.5 7", "1 bonds\n"), /atom style hybrid/],
    ["LAMMPS data", unnamedStyle("1 1 1 4 1 1 1", "1 bodies\n"), /atom style body/],
    ["LAMMPS data", "# water\n\n1 atoms\n\nCoords\n\n1 0 0 0\n", /molecule template/],
    ["Stillinger-Weber", "<SW_params>", /XML/],
    ["funcfl", "#\n2 0\n29 63.5 Cu\n73 180.9 Ta\n2000 2000 2000 200.0\n", /polymorphic/],
    ["edge list", "\xfd7zXZ\0", /packed by xz/],
    ["edge list", "{\\rtf1\\ansi 1 2 3}", /RTF/],
    ["edge list", "1 2 3\n2 3 4\0\0", /line 2: there is a zero byte/],
    ["YAML", "seed: 1\n---\nseed: 2\n", /line 2: a second document/],
    ["YAML", 'file: "C:\\graphs\\g.txt"', /line 1: .* forward slashes/],
    ["JSON", `{"seed": 1,${" ".repeat(300_000)}\n"seed": 2}`, /line 2: .*"seed" comes twice/],
  ].map(([name, text, message]) => [name, message, text]),
)("%s is refused with %s", async (name, message, text) => {
  await expect(read(name, () => Buffer.from(text, "latin1"))).rejects.toThrow(message);
});

test.each([
  ["temperature: [1,5, 2,5]", 1],
  ["temperature: [1,2,3]", 0],
  ["temperature: [1, 2]", 0],
  ["bonds: [0,1, 1]", 0],
])("the commas of %s earn %i warnings", async (text, count) => {
  expect((await parseJobFile(Buffer.from(text), "job")).warnings).toHaveLength(count);
});

describe("paths", () => {
  function energyFrom(file) {
    const directory = scratch();
    mkdirSync(join(directory, "mes données"));
    writeFileSync(join(directory, "mes données", "été #1 (100%).txt"), "1 2 1.5\n");
    const model = { type: "spin-graph", file, convention: "ising", start: "ordered" };
    return run({ model, method: { type: "evaluate" } }, { directory, threads: 1 }).result;
  }

  test("may have spaces, accents and marks", async () => {
    expect((await energyFrom("mes données/été #1 (100%).txt")).values.totalEnergy.value).toBe(-1.5);
  });

  test.each([
    [`mes données/${"été".normalize("NFD")} #1 (100%).txt`, /The folder has "été #1/],
    ["mes données/Été\u00a0#1 (100%).TXT", /The folder has "été #1/],
    ["mes données\\été #1 (100%).txt", /Part its folders with \//],
    ["mes données/Ã©tÃ©.txt", /save the job as UTF-8/],
  ])("%s is explained", (file, message) => expect(energyFrom(file)).rejects.toThrow(message));
});
