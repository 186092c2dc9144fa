// EAM and Stillinger-Weber files as people have them.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { readEam } from "../dist/formats/eam-file.js";
import { readStillingerWeber } from "../dist/formats/stillinger-weber-file.js";
import { damaged, readOrRefused } from "./support/damage.js";

const refusal = (message) => ({ name: "InputError", message: expect.stringMatching(message) });

describe("EAM", () => {
  const read = (contents) => readEam(Buffer.from(contents), "p");
  /** Six values on two lines, which start with the table's own number. */
  const table = (first) => `${first} 0.5 0.25 0.125\n0.0625 0\n`;
  const tables = (...firsts) => firsts.map(table).join("");
  const grid = "6 0.1 6 0.5 2.5\n";
  const funcfl = `copper\n29 63.55 3.615 FCC\n${grid}${tables(1, 2, 3)}`;
  const alloy = (nickel, aluminium) =>
    `one\n\n# three\n2 Ni Al\n${grid}28 58.71 3.52 fcc\n${nickel}13 26.98 4.05 fcc\n${aluminium}${tables(7, 8, 9)}`;
  const setfl = alloy(tables(1, 2), tables(4, 5));
  const finnisSinclair = alloy(tables(1, 2, 3), tables(4, 5, 6));
  const firstsOf = (matrix) => matrix.map((row) => row.map((values) => values[0]));

  test("funcfl holds an effective charge, not the pair energy", async () => {
    const eam = await read(funcfl);
    expect(eam).toMatchObject({
      elements: [{ name: "Cu", mass: 63.55 }],
      cutoff: 2.5,
      densityStep: 0.1,
      distanceStep: 0.5,
    });
    expect([...eam.embedding[0], eam.density[0][0][0]]).toEqual([1, 0.5, 0.25, 0.125, 0.0625, 0, 3]);
    expect(eam.pairTimesDistance[0][0][0]).toBeCloseTo(57.5552, 10);
  });

  test.each(
    Object.entries({
      clean: setfl,
      "one column": setfl.replaceAll(/ (?=0\.(5 0|25|125))| (?=0\n)/g, "\n"),
      "Fortran exponents and CRLF": setfl.replaceAll("0.25", "2.5D-0001").replaceAll("\n", "\r\n"),
      "tagged units": setfl.replace("one", "DATE: 2020-01-01 UNITS: metal"),
      "a funcfl header among the comments": setfl.replace("\n\n# three\n", `\n28 58.71 3.52 fcc\n${grid}`),
      gzip: gzipSync(setfl),
    }),
  )("setfl: %s", async (_, contents) => {
    const { elements, embedding, density, pairTimesDistance, warnings } = await read(contents);
    expect(elements).toEqual([
      { name: "Ni", mass: 58.71 },
      { name: "Al", mass: 26.98 },
    ]);
    expect([...embedding[1]]).toEqual([4, 0.5, 0.25, 0.125, 0.0625, 0]);
    expect([firstsOf(density).join(";"), firstsOf(pairTimesDistance).join(";"), warnings]).toEqual([
      "2,2;5,5",
      "7,8;8,9",
      [],
    ]);
  });

  test("a Finnis-Sinclair section holds the densities that its element gives", async () => {
    const { density, pairTimesDistance } = await read(finnisSinclair);
    expect([firstsOf(density).join(";"), firstsOf(pairTimesDistance).join(";")]).toEqual(["2,3;5,6", "7,8;8,9"]);
  });

  test("a value too many is dropped, and does not shift the next table", async () => {
    const eam = await read(setfl.replaceAll("0.0625 0\n", "0.0625 0 99\n"));
    expect({ ...eam, warnings: [] }).toEqual(await read(setfl));
    expect(eam.warnings).toEqual([
      { code: "ignored-input", message: expect.stringMatching(/7 of its tables.*line 8/) },
    ]);
  });

  test.each([
    ["", /empty/],
    ["some\nother\ntext\n", /not an EAM file/],
    [setfl + tables(1, 2, 3, 4, 5, 6), /line 22.*adp/],
    [`${setfl}# h(x)\n2 1.05 -1 2.9\n`, /line 23.*cd-eam/],
    [finnisSinclair.replace("2.5\n", "2.5 130\n"), /line 5.*eam\/he/],
    ["rc = 4.0\ndelr = 0.1\n", /meam/],
    [funcfl.replace("copper", "UNITS: real"), /line 1.*"real"/],
    [funcfl.replace("29", "0"), /line 2: "0" is not an atomic number/],
    [funcfl.replace("0.25", "0.05.44"), /line 4: "0.05.44"/],
    [funcfl.replace("0.25", "1e999"), /line 4.*finite/],
    [funcfl.replace("6 0.1", "9000000000000 0.1"), /ends after 18 of/],
    [funcfl.replace("0.1", "-0.1"), /line 3: the density step/],
    [funcfl + table(4), /line 10: numbers go on/],
    [setfl.replace("2 Ni Al", "3 Ni Al"), /line 4: 3 elements/],
    [setfl.replace("2 Ni Al", "2 Ni Ni"), /line 4.*twice/],
    [setfl.replace("0.0625 0\n", ""), /line 1\d/],
    [finnisSinclair.slice(0, -9), /ends after 4 of the 6 values of the Al-Al pair energy/],
  ])("refusal %#", async (contents, message) => {
    await expect(read(contents)).rejects.toMatchObject(refusal(message));
  });

  test("any text is read into whole, finite tables, or refused", async () => {
    const property = fc.asyncProperty(damaged([funcfl, setfl, finnisSinclair]), async (text) => {
      const eam = await readOrRefused(read(text));
      if (!eam) return;
      const byDistance = [...eam.density.flat(), ...eam.pairTimesDistance.flat()];
      expect(byDistance.length).toBe(2 * eam.elements.length ** 2);
      expect(new Set(byDistance.map((values) => values.length)).size).toBe(1);
      expect([...byDistance, ...eam.embedding].every((values) => values.every(Number.isFinite))).toBe(true);
      expect(Math.min(eam.cutoff, eam.densityStep, eam.distanceStep, eam.elements[0].mass)).toBeGreaterThan(0);
    });
    await fc.assert(property, { seed: 1, numRuns: 3000 });
  });
});

describe("Stillinger-Weber", () => {
  const read = (contents) => readStillingerWeber(Buffer.from(contents), "p");
  const numbers = "1 2 3 4 5 -0.25 7 8 9 10 0.01";
  const silicon = `# UNITS: metal\nSi Si Si ${numbers}\n`;

  test.each([silicon, silicon.replace(" 7", " # more below\n\n  7"), `Si Si Si ${numbers}`.replaceAll(" ", "\r\n")])(
    "entries may span lines %#",
    async (contents) => {
      const { elements, entries } = await read(`${contents}\nSi C Ge ${numbers}`);
      expect([elements, [...entries.keys()]]).toEqual([
        ["Si", "C", "Ge"],
        ["Si Si Si", "Si C Ge"],
      ]);
      expect(entries.get("Si Si Si")).toEqual({
        epsilon: 1,
        sigma: 2,
        a: 3,
        lambda: 4,
        gamma: 5,
        cosTheta: -0.25,
        A: 7,
        B: 8,
        p: 9,
        q: 10,
        tolerance: 0.01,
      });
    },
  );

  test.each([
    ["# nothing\n", /no entries/],
    [silicon + silicon, /line 4.*line 2/],
    [silicon.replace(" 7", "\n-7"), /line 3: A is -7/],
    [silicon.replace(" 7", " 7.0.4"), /line 2: "7.0.4"/],
    [`${silicon.replace(" 0.01", "")}C C C ${numbers}`, /line 2.*has 10 values/],
    [`${silicon}1 2 3`, /line 2.*Tersoff/],
    [silicon.replace("metal", "real"), /line 1.*"real"/],
    [`My own potential\n${silicon}`, /line 1.*comments with #/],
  ])("refusal %#", async (contents, message) => {
    await expect(read(contents)).rejects.toMatchObject(refusal(message));
  });

  test("any text is read into finite entries, or refused", async () => {
    const property = fc.asyncProperty(damaged([silicon, `${silicon}C Si C\n${numbers}\n`]), async (text) => {
      const tables = await readOrRefused(read(text));
      for (const [triplet, { cosTheta, ...others }] of tables?.entries ?? []) {
        expect(tables.elements).toEqual(expect.arrayContaining(triplet.split(" ")));
        expect([Math.abs(cosTheta), ...Object.values(others)].every((x) => x >= 0 && Number.isFinite(x))).toBe(true);
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});
