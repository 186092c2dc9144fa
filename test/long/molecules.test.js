// Methods that move molecules and ions in different ways give the same averages.
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { ergodic, expectAgreement, expectSame, root, scratch } from "../support/harness.js";
import { coordinatesText, modelOf, peptide, sectionsOf, systemOf, topologyText, waters } from "../support/molecules.js";

const tablesOf = async (model, method, until) => (await run({ model, method, until, seed: 1 }).result).tables;

test("replica exchange, REMUCA and MUCAREM agree with exact sampling of a peptide", async () => {
  const [model, temperature, until] = [
    modelOf(systemOf([peptide()]), { ramachandranBins: 2 }),
    [300, 500, 700],
    { error: { energy: 0.12 } },
  ];
  const exact = await tablesOf(model, { type: "replica-exchange", sampler: "hmc", temperature }, until);
  for (const method of [
    { type: "replica-exchange" },
    ...["remuca", "mucarem"].map((weights) => ({ type: "multicanonical", weights })),
  ]) {
    const { thermodynamics, ramachandran } = await tablesOf(model, { ...method, temperature }, until);
    for (const [k, row] of thermodynamics.entries())
      for (const column of ["energy", "heatCapacity", "radiusOfGyration"])
        expectSame(
          row[column],
          exact.thermodynamics[k][column],
          `${method.weights ?? method.type}: ${column} at ${row.temperature}`,
        );
    // The molecule is its own mirror image but for some torsions, so all four quarters of the map are visited.
    const hottest = (rows) => rows.filter((row) => row.temperature === 700);
    expect(hottest(ramachandran)).toHaveLength(4);
    for (const [k, row] of hottest(ramachandran).entries())
      expectSame(row.probability, hottest(exact.ramachandran)[k].probability, "the map");
  }
});

// With Ewald sums, TIP3P has 0.98 to 0.99 g/cm³ at room temperature. The slack is for that range.
test("rigid water has TIP3P's density, and the pressure that it is held at", async () => {
  const model = modelOf(systemOf(waters(6, 3.15), { box: [18.9, 18.9, 18.9, 90, 90, 90] }), { cutoff: 8.5 });
  const method = { type: "dynamics", temperature: 298, pressure: 1, equilibrationSteps: 5000, steps: 60_000 };
  const [{ volume, pressure, kineticTemperature }] = (await tablesOf(model, method)).thermodynamics;
  expectAgreement({ value: volume.value / 216, error: volume.error / 216 }, 18.016 / 0.602214 / 0.985, "volume", 0.15);
  expectAgreement(pressure, 1, "pressure");
  expectAgreement(kineticTemperature, 298, "temperature", 1);
});

test("a flat walk and dynamics agree on rigid water in a box", async () => {
  const model = modelOf(systemOf(waters(4, 3.1), { box: [12.4, 12.4, 12.4, 90, 90, 90] }), { ewaldTolerance: 1e-4 });
  const temperature = [400, 450];
  const flat = await tablesOf(
    model,
    { type: "multicanonical", weights: "mucarem", windows: 2, walkers: 4, temperature },
    { blocks: 16 },
  );
  const plain = await tablesOf(model, {
    type: "dynamics",
    temperature,
    timestep: 0.001,
    equilibrationSteps: 5000,
    steps: 50_000,
  });
  for (const [k, row] of flat.thermodynamics.entries())
    for (const column of ["energy", "pressure"])
      expectSame(row[column], plain.thermodynamics[k][column], `${column} at ${row.temperature}`);
});

test("moves of one ion and dynamics give hot silica the same energy and pressure", async () => {
  const structure = { count: 48, density: 0.06615, composition: { Si: 1, O: 2 } };
  const model = {
    type: "atoms",
    structure,
    potential: { type: "buckingham-coulomb", preset: "bks-silica", cutoff: 4.4 },
  };
  const rows = [];
  for (const type of ["monte-carlo", "dynamics"])
    rows.push((await tablesOf(model, { type, temperature: 7000 }, { error: { energy: 0.004 } })).thermodynamics[0]);
  for (const column of ["energy", "heatCapacity", "pressure"]) expectSame(rows[0][column], rows[1][column], column);
});

test("the example of folding accepts a solvated peptide", async () => {
  const system = systemOf([peptide(), ...waters(5, 3.1, [peptide()])], { box: [16, 16, 16, 90, 90, 90] });
  const folder = scratch({
    "peptide.prmtop": topologyText(sectionsOf(system)),
    "peptide.rst7": coordinatesText(system),
  });
  copyFileSync(join(root, "examples/folding.yaml"), join(folder, "folding.yaml"));
  expect(await ergodic(["check", "folding.yaml"], folder)).toMatchObject({ status: 0, stderr: "" });
});
