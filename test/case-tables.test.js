// Tables for logistic regression, as people save them.
import { expect, test } from "vitest";
import { run } from "../dist/index.js";
import { codesOf, scratch } from "./support/harness.js";
import { logisticEnergy } from "./support/surfaces.js";

const rows = [
  [1.5, -2, 1],
  [0.25, 30, 0],
  [-1, 0.5, 1],
  [2, 7, 0],
  [0, 1, 0],
];
const start = [0.3, -0.7, 0.11];

const lines = (separator, cell = String) => rows.map((row) => row.map(cell).join(separator)).join("\n");
const comma = (value) => String(value).replace(".", ",");
const classes = (negative, positive) => lines(",", (value, k) => (k === 2 ? [negative, positive][value] : value));

function evaluated(text, keys) {
  const model = { type: "logistic-regression", file: "cases.txt", start, ...keys };
  return run({ model, method: { type: "evaluate" } }, { directory: scratch({ "cases.txt": text }) }).result;
}

test.each([
  ["commas", lines(",")],
  ["commas and spaces", `${lines(", ")}\n\n`],
  ["aligned columns", lines("", (value) => String(value).padStart(7))],
  ["tabs under a header with spaces", `dose in mg\tage in years\tis ill\n${lines("\t")}`],
  ["bars", lines(" | ")],
  ["a quoted header", `"dose, mg","age\n(years)","ill"\n${lines(",")}`],
  ["a header with a year", `dose,2019,ill\n${lines(",")}`],
  ["a row of units", `dose,age,ill\nmg,years,\n${lines(",")}`],
  ["a numbered header", `0,1,2\n${lines(",")}`],
  ["quoted cells", lines(",", (value) => `"${value}"`)],
  [
    "decimal commas and semicolons",
    `\ufeffsep=;\r\ndose;âge;ill\r\n${lines(";", comma).replaceAll("\n", "\r\n")}\r\n;;\r\n`,
  ],
  ["decimal commas and spaces", lines(" ", comma)],
  ["quoted decimal commas", lines(",", (value) => `"${comma(value)}"`)],
  [
    "a title, comments and trailing separators",
    `Trial of 2019,,,\n\n# made up\ndose,age,ill,\n${lines(",").replaceAll("\n", ", # checked\n")},`,
  ],
  ["exponents", lines(" ", (value) => value.toExponential(3).replace("e", "D"))],
  ["UTF-16", Buffer.from(`\ufeffa\tb\tc\r\n${lines("\t")}`, "utf16le")],
  ["classes of ±1", classes("-1", "+1.0")],
  ["yes and no", `a,b,ill\n${classes("No", "Yes")}`],
  ["truth values without a header", classes("FALSE", "TRUE")],
  ["named classes", classes("not ill", "ill"), { positiveClass: "Ill" }],
  ["a lower positive class", classes(2, 1), { positiveClass: 1 }],
  ["the index of pandas", `,a,b,y\n${rows.map((row, k) => [k, ...row]).join("\n")}`, {}, ["ignored-input"]],
  [
    "the row names of R",
    `"a" "b" "y"\n${rows.map((row, k) => [`"r${k}"`, ...row].join(" ")).join("\n")}`,
    {},
    ["ignored-input"],
  ],
])("%s", async (_, text, keys, codes = []) => {
  const result = await evaluated(text, keys);
  expect([result.values.totalEnergy.value, codesOf(result)]).toEqual([
    expect.closeTo(logisticEnergy(start, rows, 100), 11),
    codes,
  ]);
});

test.each([
  ["", /it has no rows of numbers/],
  ["1\n0\n1\n", /line 1: expected covariates and then the class/],
  [`NA,3,1\n${lines(",")}`, /line 1: the value in column 1 is missing/],
  [`a,b,y\n${lines(",")}\n1,,0`, /line 7: the value in column 2 is missing/],
  [`${lines(",")}\n#DIV/0!,3,1`, /line 6: "#DIV\/0!" in column 1 is not a plain number/],
  [`1,2\n${lines(",")}`, /line 1: it has 2 values, and other rows have 3/],
  [`${lines(",")}\n1,male,0`, /line 6: "male" in column 2 is not a plain number/],
  [`1,2,2\n${lines(",")}`, /line 3: "0" is a third class/],
  ["1,2,1\n3,4,1", /every row ends in "1"/],
  ["1,200;3;0\n2,500;4;1", /line 1: the comma of "1,200" could mark decimals or thousands/],
  [`${lines(",")}\n"1,2,0`, /line 6: its quotation marks do not pair up/],
  [classes("bad", "good"), /model\.positiveClass is needed.* "good" or "bad"/],
  [lines(","), /model\.positiveClass must be 1 or 0/, { positiveClass: 2 }],
])("%j is refused", async (text, message, keys) => {
  await expect(evaluated(text, keys)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});

test("a first column that counts the rows, and has no name, is warned of", async () => {
  const result = await evaluated(rows.map(([, ...rest], k) => [k + 1, ...rest].join(",")).join("\n"));
  expect(codesOf(result)).toEqual(["assumed-format"]);
});
