// Free energies of solids against exact ones. `expectAgreement` states the false-alarm rate.
import { describe, expect, test } from "vitest";
import { run } from "../dist/index.js";
import { springTerm } from "../dist/models/terms.js";
import { alloy, atoms, lennardJones } from "./support/atom-models.js";
import { box, crystal, eamFile, xyzOf } from "./support/atoms.js";
import { codesOf, expectAgreement, expectSame, numbersOf, scratch } from "./support/harness.js";
import { built, findingsOf, withTerms } from "./support/internals.js";
import { harmonicFreeEnergy } from "./support/phonons.js";

const smooth = { ...lennardJones, truncation: "force-shift" };
const tiny = atoms({ lattice: "fcc", cells: 2, density: 1.05 }, smooth);
const solid = (more) => ({ type: "free-energy", phase: "solid", ...more });
const resultOf = (model, more, options) =>
  run({ model, method: solid(more), seed: 1, until: { blocks: 32 } }, options).result;

test("from one set of springs to another takes (3/2)(N − 1) kT ln(k₂/k₁)", async () => {
  const model = await built(tiny);
  const native = withTerms(model, [springTerm(model.positions, new Float64Array(32).fill(100))], 0, [1]);
  const method = solid({ temperature: [0.1, 0.3], springConstant: 400, switchingSteps: 4000, timestep: 0.01 });
  const { tables } = await findingsOf({ ...model, native }, method, 32);
  const [{ forwardWork, backwardWork, dissipation }] = tables.switching;
  const exact = (1.5 * 31 * 0.1 * Math.log(4)) / 32;
  expectAgreement(forwardWork, exact + dissipation.value, "work there");
  expectAgreement(backwardWork, -exact + dissipation.value, "work back");
  expect(forwardWork.error).toBeLessThan(0.005 * exact);
  // Scaling such a crystal must give the Einstein crystal's own free energy, here with its centre of mass.
  for (const { temperature, freeEnergy, energy } of tables.thermodynamics) {
    const logs = 1.5 * 31 * Math.log(100 / (2 * Math.PI * temperature)) + Math.log(1.05 / 32 ** 1.5);
    expectAgreement(freeEnergy, (temperature * logs) / 32, `F at ${temperature}`);
    expectAgreement(energy, (1.5 * 31 * temperature) / 32, `U at ${temperature}`);
  }
});

describe("a crystal so cold that it is harmonic", () => {
  // Anharmonic terms are of second order in the temperature.
  const expectHarmonic = ({ tables, warnings }, exact) => {
    expect(warnings).toEqual([]);
    for (const { temperature, freeEnergy, entropy } of tables.thermodynamics) {
      expectAgreement(freeEnergy, exact(temperature), `F at ${temperature}`, 0.3 * temperature ** 2);
      expectAgreement(
        entropy,
        (exact(0.999 * temperature) - exact(1.001 * temperature)) / 0.002 / temperature,
        "S",
        0.01,
      );
      expect(freeEnergy.error).toBeLessThan(0.01 * temperature);
    }
  };

  test.each([
    { temperature: [0.002, 0.005, 0.01] },
    { temperature: 0.005, springConstant: 60 },
    { temperature: 0.005, springConstant: 2000, schedule: "linear" },
    { temperature: 0.005, estimator: "bennett" },
    { temperature: 0.005, estimator: "jarzynski" },
    { temperature: 0.005, estimator: "integration" },
  ])("has the free energy of its phonons with %j", async (more) => {
    expectHarmonic(await resultOf(tiny, more), await harmonicFreeEnergy(tiny));
  });

  test("has it with unequal masses and springs", async () => {
    const structure = { ...tiny.structure, composition: { A: 3, B: 1 } };
    const result = await resultOf(atoms(structure, smooth, { masses: { A: 1, B: 9 } }), {
      temperature: 0.005,
      springConstant: { B: 150 },
    });
    expectHarmonic(result, await harmonicFreeEnergy(tiny));
    expect(result.tables.springs.map(({ springConstant }) => springConstant.value === 150)).toEqual([false, true]);
  });

  test("has that of the infinite crystal when several sizes are given", async () => {
    const { tables } = await resultOf(tiny, { temperature: 0.005, sizes: [32, 108, 256], switchingSteps: 1000 });
    expect(tables.sizes.map((row) => row.atoms)).toEqual([32, 108, 256]);
    const [large, larger] = await Promise.all(
      [3, 4].map((cells) => harmonicFreeEnergy(atoms({ ...tiny.structure, cells }, smooth))),
    );
    // βF/N + ln N/2N is linear in 1/N, up to 1/N².
    const [near, nearer] = [
      large(0.005) + (0.0025 * Math.log(108)) / 108,
      larger(0.005) + (0.0025 * Math.log(256)) / 256,
    ];
    expectAgreement(tables.thermodynamics[0].freeEnergy, (256 * nearer - 108 * near) / 148, "F", 0.004 * 0.005);
  });
});

test("a species that is declared but absent changes nothing", async () => {
  const rows = crystal({ cell: box(7.4), cells: [2, 2, 2] }).atoms;
  const dataFile = (types, type) =>
    `\n32 atoms\n${types} atom types\n0 7.4 xlo xhi\n0 7.4 ylo yhi\n0 7.4 zlo zhi\n\nAtoms\n\n${rows.map(({ position }, k) => `${k + 1} ${type} ${position.join(" ")}\n`).join("")}`;
  const directory = scratch({ "alloy.eam": eamFile, "one.data": dataFile(1, 1), "two.data": dataFile(2, 2) });
  const [one, two] = await Promise.all(
    [
      { file: "one.data", elements: ["Al"] },
      { file: "two.data", elements: ["Ni", "Al"] },
    ].map((structure) => resultOf(atoms(structure, alloy), { temperature: 200, switchingSteps: 500 }, { directory })),
  );
  expect(two.tables.springs.map(({ species }) => species)).toEqual([2]);
  expect(numbersOf(two).tables.thermodynamics).toEqual(numbersOf(one).tables.thermodynamics);
});

test("G changes with the pressure by the volume, and a sweep at a pressure meets a direct switch", async () => {
  const model = atoms({ lattice: "hcp", cells: [3, 2, 2], density: 1.05 }, smooth);
  const { tables, warnings } = await resultOf(model, {
    temperature: [0.2, 0.3, 0.5],
    pressure: [4, 5],
    switchingSteps: 1000,
    scalingSteps: 1000,
  });
  expect(warnings).toEqual([]);
  for (const temperature of [0.2, 0.5]) {
    const [low, high] = tables.thermodynamics.filter((row) => row.temperature === temperature);
    const integral = low.gibbsEnergy.value + (low.volume.value + high.volume.value) / 2;
    expectSame(high.gibbsEnergy, { ...low.gibbsEnergy, value: integral }, `G at ${temperature}`, 1e-3);
  }
  // A free cell has a few more degrees of freedom than a fixed one.
  for (const { anchorGap } of tables.scaling) expectAgreement(anchorGap, 0, "gap", (2 * 0.5) / 48);
});

describe("a phase that does not last", () => {
  const model = atoms({ lattice: "fcc", cells: 3, density: 1 });

  test("gets numbers only where it did", async () => {
    const method = solid({ temperature: [0.5, 0.6, 1.5], pressure: 1, switchingSteps: 500, scalingSteps: 500 });
    const { tables, warnings } = await run({ model, method, seed: 1, until: { blocks: 8 } }).result;
    expect(tables.thermodynamics.map(({ temperature }) => temperature)).toEqual([0.5, 0.6]);
    expect(warnings[0]).toEqual({
      code: "phase-changed",
      message: expect.stringMatching(/solid melted.* temperature (0\.[7-9]|1).*beyond 0\.6 are left out/),
    });
  });

  test("is one whose vacancy moves", async () => {
    const structure = crystal({ cell: box(4.85), cells: [3, 3, 3] });
    const directory = scratch({ "hole.xyz": xyzOf({ ...structure, atoms: structure.atoms.slice(1) }) });
    const codesAt = async (temperature) =>
      codesOf(
        await run({ model: atoms({ file: "hole.xyz" }), method: solid({ temperature }), seed: 1 }, { directory })
          .result,
      );
    expect([await codesAt(0.2), await codesAt(0.75)]).toEqual([[], ["phase-changed"]]);
  });

  test.each([
    [atoms({ lattice: "bcc", cells: 4, density: 1 }), solid({ temperature: 0.02, pressure: 0 })],
    [atoms({ lattice: "hcp", cells: [3, 2, 2], density: 1 }), solid({ temperature: 2, pressure: 0 })],
    [atoms({ ...model.structure, lattice: "sc", cells: 5 }), solid({ temperature: 0.3 })],
    [model, { type: "free-energy", phase: "fluid", temperature: 0.45, pressure: 8 }],
  ])("gets none otherwise: %#", async (model, method) => {
    const result = await run({ model, method, seed: 1 }).result;
    expect([codesOf(result), result.tables.thermodynamics]).toEqual([["phase-changed"], undefined]);
  });
});

test("a cell that cannot take its natural shape is warned of, and one from a file can", async () => {
  const cell = box(3.2, 3.1, 3);
  const directory = scratch({ "squeezed.xyz": xyzOf(crystal({ cell, cells: [2, 2, 2] })) });
  const [held, free, natural] = await Promise.all(
    [[{ file: "squeezed.xyz" }, "isotropic"], [{ file: "squeezed.xyz" }], [tiny.structure]].map(
      ([structure, barostat]) =>
        resultOf(atoms(structure, smooth), { temperature: 0.1, pressure: 1, barostat }, { directory }),
    ),
  );
  expect([held, free, natural].map(codesOf)).toEqual([["anisotropic-stress"], [], []]);
  expectSame(...[free, natural].map(({ tables }) => tables.thermodynamics[0].gibbsEnergy), "G");
});

test("a switch that is far too quick is warned of", async () => {
  const result = await resultOf(tiny, { temperature: 0.3, switchingSteps: 10, springConstant: 30 });
  expect(codesOf(result)).toContain("large-dissipation");
});
