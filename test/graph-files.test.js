// Edge lists as people have them.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readEdgeList } from "../dist/formats/edge-list.js";
import { InputError, run } from "../dist/index.js";
import { codesOf, scratch } from "./support/harness.js";

function evaluate(contents, model) {
  const job = {
    model: { type: "spin-graph", file: "g.txt", convention: "ising", ...model },
    method: { type: "evaluate" },
    seed: 1,
  };
  return run(job, { directory: scratch({ "g.txt": contents }), threads: 1 }).result;
}

const clean = "1 2 1.5\n2 3 -2\n1 3 0.25\n3 3 10\n";
const start = [1, -1, -1];
// −(1.5 × −1) − (−2 × 1) − (0.25 × −1) − (10 × −1)
const energy = 13.75;

test.each(
  Object.entries({
    clean,
    "0-based": "0 1 1.5\n1 2 -2\n0 2 0.25\n2 2 10",
    "a count line": `3 4\n${clean}`,
    "a count of bonds without the fields": `3 3\n${clean}`,
    "a count of spins alone": `3\n${clean}`,
    "BOM, CRLF, tabs and blank lines": `\ufeff# i j J\r\n\r\n${clean.replaceAll(" ", "\t").replaceAll("\n", " \r\n\r\n")}`,
    "old Macintosh line ends": clean.replaceAll("\n", "\r"),
    "commas under a header": `i,j,J\n${clean.replaceAll(" ", ", ")}`,
    "a spreadsheet's padding and quotes": 'My couplings,,\n3,4,\n"1","2","1.5"\n2,3,-2\n,,\n1,3,0.25,\n3,3,10\n',
    "named columns in any order, beside others": ",J,note,j,i\n0,1.5,a,2,1\n1,-2,,3,2\n2,0.25,b,3,1\n3,10,c,3,3\n",
    "semicolons with decimal commas": clean.replaceAll(" ", ";").replaceAll(".", ","),
    "tabs with decimal commas": clean.replaceAll(" ", "\t").replaceAll(".", ","),
    "comments of every kind": "c one\n% two\n// three\n1 2 1.5 # four\n2 3 -2\nc five\n1 3 0.25\n3 3 10",
    "NumPy and Fortran numbers": "1.000000e+00 2.0 +1.5D0\n2 3 \u22122.\n1 3 .25\n3 3 1E1",
    "reversed and shuffled": "3 3 10\n3 1 0.25\n3 2 -2\n2 1 1.5",
    "DIMACS edges": `p edge 3 4\n${clean.replaceAll(/^(?=\d)/gm, "e ")}`,
    "Matrix Market": `%%MatrixMarket matrix coordinate real symmetric\n3 3 4\n${clean}`,
    "UTF-16": Buffer.from(`\ufeff${clean}`, "utf16le"),
    "big-endian UTF-16 without a mark": Buffer.from(clean, "utf16le").swap16(),
    "Windows-1252": Buffer.from(`# café\n${clean}`, "latin1"),
    gzip: gzipSync(clean),
  }),
)("%s", async (_, contents) => {
  const result = await evaluate(contents, { start });
  expect([result.values.totalEnergy.value, result.warnings]).toEqual([energy, []]);
  expect(result.provenance.inputs).toEqual([{ file: "g.txt", sha256: expect.stringMatching(/^[0-9a-f]{64}$/) }]);
});

describe("conventions", () => {
  test("max-cut has +Σwss, and keeps the vertices that a count line announces", async () => {
    const { values } = await evaluate("4 2\n1 2 3\n2 3 -1\n", { convention: "max-cut", start: [1, -1, -1, 1] });
    expect(values).toMatchObject({ totalEnergy: { value: -4 }, cut: { value: 3 }, spinCount: { value: 4 } });
  });

  test("dimod has +ΣJss + Σhs on the variables that occur", async () => {
    const { values, arrays } = await evaluate("# vartype=SPIN\n4 4 0.5\n4 9 2\n9 130 -1\n", {
      convention: "dimod",
      start,
    });
    expect([values.totalEnergy.value, [...arrays.labels.data]]).toEqual([0.5 - 2 - 1, [4, 9, 130]]);
  });

  test("a binary dimod file is a QUBO", async () => {
    const { values } = await evaluate("# vartype=BINARY\n0 0 0.5\n0 1 2\n1 2 -7\n", {
      convention: "dimod",
      start: [1, 1, 0],
    });
    expect(values).toMatchObject({ totalEnergy: { value: 2.5 }, objective: { value: 2.5 } });
  });

  test("qbsolv counts from 0 even if variable 0 is unused", async () => {
    const { values, arrays } = await evaluate("c note\np qubo 0 4 1 2\n1 1 -3\n1 2 5\n2 3 11\n", {
      convention: "qubo",
      start: [0, 1, 1, 0],
    });
    expect([values.objective.value, [...arrays.state.data]]).toEqual([2, [0, 1, 1, 0]]);
  });

  test("firstIndex settles a file that never names spin 0", async () => {
    expect((await evaluate("1 2 1\n", { firstIndex: 0 })).values.spinCount.value).toBe(3);
  });
});

test.each([
  ["duplicate-bonds", "1 2 1\n2 1 2\n", {}, -3],
  ["isolated-spins", "1 2 1\n2 5 2\n", {}, -3],
  ["ignored-input", "1 2 1\n2 2 7\n", { convention: "max-cut" }, 1],
  ["assumed-format", "0 1 1\n", { convention: "dimod" }, 1],
])("%s is reported", async (code, contents, model, total) => {
  const result = await evaluate(contents, { ...model, start: "ordered" });
  expect([codesOf(result), result.values.totalEnergy.value]).toEqual([[code], total]);
});

test.each([
  ["1 2 1\n2 3 0.05.44\n", /g\.txt, line 2: "0\.05\.44" is not a number/],
  ["1 2 1\n2 3\n", /line 2: expected three numbers/],
  ["1 2 1\n2 3 1 4\n", /line 2: expected three numbers/],
  ["l 2 1\n2 3 1\n", /line 1: "l" is not a spin index/],
  ["None 2 1\n2 3 1\n", /line 1: "None" is not a spin index/],
  ["l 2 1O\n2 3 1\n", /line 1: "l" is not a spin index/],
  ["e 1 2 5\n2 3 1\n", /line 1: expected three numbers/],
  ["1 2 1\nend of file\n", /line 2/],
  ["1 2 1\n-2 3 1\n", /line 2: "-2" is not a spin index/],
  ["1 2.5 1\n", /line 1: "2.5" is not a spin index/],
  ["1 2 nan\n", /line 1: "nan" is not a number/],
  ["1 2 0x10\n", /line 1: "0x10" is not a number/],
  ["1 2 1e400\n", /line 1: the weight "1e400" is beyond/],
  ["1,,2\n", /line 1: "" is not a spin index/],
  ["1;2;1,250\n", /line 1: .* decimals or thousands/],
  ["weight,a,b\n1,2,3\n", /line 1: .* weight last/],
  ["i,j,J\n1,2,\n2,3,1\n", /line 2: "" is not a number/],
  ["i,j,J\n1,2,1,5\n", /line 2: expected three numbers/],
  ["3 3\n1 2 1\n2 3 1\n", /line 1: this line announces 3 entries, but the file has 2/],
  ["3 2\n1 2 1\n2 4 1\n", /line 3: spin 4 is outside the 3 spins/],
  ["3 2\n0 1 1\n2 3 1\n", /line 3: spin 3 is outside/],
  ["1 2 1\n2 99999999999 1\n", /line 2: this makes 99999999999 spins/],
  ["# nothing\n", /no entries/],
  ["p qubo 0 2 0 1\n0 1 1\n", /model\.convention is "ising".*Use "qubo"/],
  [gzipSync(clean).subarray(0, 20), /gzip data are damaged/],
  [Buffer.from("PK\x03\x04rest"), /zip archive/],
])("%j is refused", async (contents, message) => {
  await expect(evaluate(contents)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});

test("any text is read into spins that exist, or refused", async () => {
  const token = fc.constantFrom(
    "0",
    "1",
    "2",
    "7",
    "-1",
    "1.5",
    "1,5",
    "p",
    "qubo",
    "e",
    "c",
    "#",
    ";",
    ",",
    '"',
    " ",
    " ",
    " ",
    "\t",
    "\n",
    "\n",
    "1 2 3\n",
  );
  const property = fc.asyncProperty(fc.array(token, { maxLength: 25 }), fc.boolean(), async (tokens, labelled) => {
    const list = await readEdgeList(Buffer.from(tokens.join("")), "g.txt", { labelled }).catch((error) => error);
    if (list instanceof InputError) return;
    expect(
      [...list.first, ...list.second].every((spin) => Number.isInteger(spin) && spin >= 0 && spin < list.spins),
    ).toBe(true);
    expect(list.weights.every(Number.isFinite)).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 3000 });
});
