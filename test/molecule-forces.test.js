// The energies and forces of molecules and ions, against formulas, finite differences and the plain kernels.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { run } from "../dist/index.js";
import { addon } from "../dist/native/addon.js";
import { codesOf, randomFrom, scratch, withInstructionSet, withSystem } from "./support/harness.js";
import {
  energyParts,
  ewaldSum,
  forImages,
  methane,
  modelOf,
  peptide,
  pointsOf,
  shaken,
  systemOf,
  waters,
} from "./support/molecules.js";

const evaluate = (model, options) => run({ model, method: { type: "evaluate" }, seed: 1 }, options).result;
const tuned = addon().instructionSets.filter((name) => name !== "plain");
const relativeGap = (a, b) => Math.hypot(...a.map((x, k) => x - b[k])) / Math.hypot(...b);

/** Along one random direction of all atoms, and in a periodic cell along one random strain. */
async function expectGradients(model, isPeriodic) {
  await withSystem(model, { seed: 1, threads: 1 }, async (system) => {
    const [{ positions, cell }, { forces, stress }] = [await system.getState(), await system.evaluate()];
    const [random, step] = [randomFrom(3), 1e-6];
    const slopeOf = async (stateAt) => {
      const energies = [];
      for (const size of [step, -step]) {
        await system.setState(stateAt(size));
        energies.push((await system.evaluate()).energy);
      }
      return (energies[0] - energies[1]) / (2 * step);
    };
    const direction = positions.map(() => random() - 0.5);
    const slope = await slopeOf((size) => ({ positions: positions.map((x, k) => x + size * direction[k]) }));
    expect(slope / forces.reduce((sum, force, k) => sum - force * direction[k], 0)).toBeCloseTo(1, 5);
    if (!isPeriodic) return;
    // Without a change of volume, which the tail of Lennard-Jones feels otherwise than its virial says.
    const strain = [0.3, 0.2, -0.4, 0.2, -0.5, 0.7, -0.4, 0.7, 0.2];
    const strained = (values, size) =>
      values.map(
        (x, k) => x + size * [0, 1, 2].reduce((sum, j) => sum + strain[3 * (k % 3) + j] * values[k - (k % 3) + j], 0),
      );
    const work = await slopeOf((size) => ({ positions: strained(positions, size), cell: strained(cell, size) }));
    const barsPerUnit = model.type === "molecule" ? 69476.95 : 1602176.6;
    const expected =
      (cell[0] * cell[4] * cell[8] * stress.reduce((sum, each, k) => sum + each * strain[k], 0)) / barsPerUnit;
    expect(work / expected).toBeCloseTo(1, 4);
  });
}

async function expectKernelsAgree(model) {
  const plain = await withInstructionSet("plain", () => evaluate(model));
  for (const name of tuned)
    for (const [precision, tolerance] of [
      ["double", 1e-7],
      ["mixed", 2e-5],
    ]) {
      const { values, arrays } = await withInstructionSet(name, () => evaluate({ ...model, precision }));
      const scale = Math.hypot(...plain.arrays.forces.data);
      expect(Math.abs(values.totalEnergy.value - plain.values.totalEnergy.value), `${name} ${precision}`).toBeLessThan(
        5 * tolerance * scale,
      );
      for (const array of ["forces", "stress"].filter((each) => each in arrays))
        expect(relativeGap(arrays[array].data, plain.arrays[array].data), `${array} ${name} ${precision}`).toBeLessThan(
          array === "forces" ? tolerance : 10 * tolerance,
        );
    }
}

const solutes = [peptide(), methane([-2, -3, 2])];
const droplet = [...solutes, ...waters(3, 3.4, solutes)];
const bath = [...solutes, ...waters(4, 3.2, solutes)];

const cases = [
  ["vacuum", solutes, {}, {}],
  ["CHARMM's terms", solutes, { charmm: true, special: true }, {}],
  ["a distance-dependent dielectric", solutes, {}, { solvent: "distance-dependent", dielectric: 2 }],
  ["hct", solutes, { special: true }, { solvent: "hct" }],
  ["obc1", solutes, {}, { solvent: "obc1", dielectric: 40 }],
  ["obc2 with a surface", droplet, {}, { solvent: "obc2", surfaceTension: 0.0054 }],
  ["a droplet", droplet, {}, { solvent: "explicit", wallRadius: 4 }],
  ["a box", bath, { box: [13, 14.5, 16, 90, 90, 90] }, { cutoff: 6 }],
  ["a tilted box", bath, { box: [16, 16.5, 17, 100, 80, 109], special: true }, { cutoff: 7 }],
];

describe.each(cases)("molecules with %s", (_, molecules, options, keys) => {
  const system = shaken(systemOf(molecules, options));
  const exact = { ...keys, precision: "double", constraints: "none", ...(options.box && { ewaldTolerance: 1e-9 }) };

  test("each part of the energy is that of its formula", async () => {
    const { values, arrays, units } = await evaluate(modelOf(system, exact));
    const parts = energyParts(system, keys, arrays.cell && pointsOf(arrays.cell.data));
    expect(
      Object.keys(values)
        .filter((name) => /(?<!total)Energy/.test(name))
        .sort(),
    ).toEqual(Object.keys(parts).sort());
    // Files have nine digits. The Born integrals are by quadrature here, and the map is the function that was tabulated.
    for (const [name, energy] of Object.entries(parts))
      expect(Math.abs(values[name].value - energy), name).toBeLessThan(/born|surface|cmap/.test(name) ? 1e-3 : 1e-5);
    expect(values.totalEnergy.value).toBeCloseTo(
      Object.keys(parts).reduce((sum, name) => sum + values[name].value, 0),
      9,
    );
    expect([values.energy, units["values.energy"]]).toEqual([values.totalEnergy, "kcal/mol"]);
  });

  test("forces and stress are its derivatives", () => expectGradients(modelOf(system, exact), options.box));
  test("the tuned kernels agree with the plain ones", () => expectKernelsAgree(modelOf(system, keys)));
});

test("a molecule that the box has cut in pieces is made whole", async () => {
  const system = systemOf(bath, { box: [13, 14.5, 16, 90, 90, 90] });
  const positions = system.positions.map((at) =>
    at.map((x, axis) => x - system.box[axis] * Math.floor(x / system.box[axis])),
  );
  const [whole, cut] = await Promise.all(
    [system, { ...system, positions }].map((each) => evaluate(modelOf(each, { precision: "double" }))),
  );
  expect(cut.values.totalEnergy.value).toBeCloseTo(whole.values.totalEnergy.value, 4);
});

test.each([
  ["a box of two domains", { box: [35.2, 35.2, 35.2, 90, 90, 90] }, 11, { cutoff: 6 }],
  ["Born's model of many atoms", {}, 8, { solvent: "obc2" }],
])("%s has the same bits on any threads, and the right gradient", async (_, options, side, keys) => {
  const model = modelOf(systemOf(waters(side, 3.2), options), {
    ...keys,
    precision: "double",
    constraints: "none",
    ...(options.box && { ewaldTolerance: 1e-7, cutoff: 9 }),
  });
  const [one, three] = [await evaluate(model, { threads: 1 }), await evaluate(model, { threads: 3 })];
  expect([three.values, three.arrays.forces]).toEqual([one.values, one.arrays.forces]);
  await expectGradients(model, false);
});

describe("ions", () => {
  const coulombConstant = 14.399645478;
  const crystalOf = (edges, atoms) => ({
    file: join(
      scratch({
        "ions.xyz": `${atoms.length}\nLattice="${edges.flat().join(" ")}"\n${atoms.map((atom) => atom.join(" ")).join("\n")}\n`,
      }),
      "ions.xyz",
    ),
  });
  const cube = (edge) => [
    [edge, 0, 0],
    [0, edge, 0],
    [0, 0, edge],
  ];
  // The repulsion is cut before the nearest neighbour.
  const bare = {
    type: "buckingham-coulomb",
    charges: { Na: 1, Cl: -1 },
    pairs: [{ between: ["Na", "Cl"], a: 1000, b: 3 }],
    cutoff: 1.5,
  };
  const corners = Array.from({ length: 8 }, (_, k) => [k & 1, (k >> 1) & 1, k >> 2]);

  test.each([
    [
      "rock salt",
      cube(5.64),
      corners.map((at) => [(at[0] + at[1] + at[2]) % 2 ? "Cl" : "Na", ...at.map((x) => 2.82 * x)]),
      2.82,
      1.747564594633,
    ],
    [
      "its primitive cell",
      [
        [0, 2.82, 2.82],
        [2.82, 0, 2.82],
        [2.82, 2.82, 0],
      ],
      [
        ["Na", 0, 0, 0],
        ["Cl", 2.82, 0, 0],
      ],
      2.82,
      1.747564594633,
    ],
    [
      "caesium chloride",
      cube(4),
      [
        ["Na", 0, 0, 0],
        ["Cl", 2, 2, 2],
      ],
      Math.sqrt(12),
      1.762674773071,
    ],
  ])(
    "%s has its Madelung constant, and a third of that energy as its virial",
    async (_, edges, atoms, nearest, madelung) => {
      for (const [precision, ewaldTolerance, digits] of [
        ["mixed", 1e-5, 3.5],
        ["double", 1e-10, 8],
      ]) {
        const { values } = await evaluate({
          type: "atoms",
          structure: crystalOf(edges, atoms),
          potential: { ...bare, ewaldTolerance },
          precision,
        });
        expect((-2 * values.energy.value * nearest) / coulombConstant).toBeCloseTo(madelung, digits);
        expect(
          (3 * values.virialPressure.value * values.totalVolume.value) / 1602176.634 / values.totalEnergy.value,
        ).toBeCloseTo(1, digits - 1);
      }
    },
  );

  test("a lone charge has the energy of Wigner's lattice, and a warning", async () => {
    const result = await evaluate({
      type: "atoms",
      structure: crystalOf(cube(9), [["Na", 1, 2, 3]]),
      potential: { ...bare, ewaldTolerance: 1e-9 },
      precision: "double",
    });
    expect((2 * 9 * result.values.totalEnergy.value) / coulombConstant).toBeCloseTo(-2.837297479, 7);
    expect(result.warnings).toEqual([
      expect.objectContaining({ message: expect.stringContaining("net charge of 1.00 e") }),
    ]);
  });

  const silica = { type: "buckingham-coulomb", preset: "bks-silica" };
  const glass = () => {
    const random = randomFrom(2);
    const sites = Array.from({ length: 27 }, (_, k) =>
      [k % 3, Math.floor(k / 3) % 3, Math.floor(k / 9)].map((step) => 2.4 * step + 0.4 * random()),
    );
    return {
      edges: [
        [7.2, 0, 0],
        [0.5, 7.4, 0],
        [-0.4, 0.3, 7.3],
      ],
      sites,
      names: sites.map((_, k) => ((k + Math.floor(k / 3)) % 3 ? "O" : "Si")),
    };
  };
  const glassModel = ({ edges, sites, names } = glass()) => ({
    type: "atoms",
    structure: crystalOf(
      edges,
      sites.map((at, k) => [names[k], ...at]),
    ),
    potential: silica,
  });
  const exactly = (model) => ({ ...model, potential: { ...silica, ewaldTolerance: 1e-10 }, precision: "double" });

  test("silica has the energy of its formula, and its derivatives", async () => {
    const { edges, sites, names } = glass();
    const laws = { OSi: [18003.7572, 4.87318, 133.5381], OO: [1388.773, 2.76, 175], SiSi: [0, 0, 0] };
    let energy =
      coulombConstant *
      ewaldSum(
        edges,
        sites,
        names.map((name) => (name === "O" ? -1.2 : 2.4)),
      );
    forImages(edges, sites, (i, j, r) => {
      const [a, b, c] = laws[[names[i], names[j]].sort().join("")];
      if (r < 5.5) energy += a * (Math.exp(-b * r) - Math.exp(-b * 5.5)) - c * (r ** -6 - 5.5 ** -6);
    });
    const result = await evaluate(exactly(glassModel()));
    expect(result.values.totalEnergy.value).toBeCloseTo(energy, 5);
    expect(codesOf(result)).toEqual([]);
    await expectGradients(exactly(glassModel()), true);
    await expectKernelsAgree(glassModel());
  });

  test("the guard keeps Si and O apart, with a force that has no step", async () => {
    const model = glassModel({
      edges: cube(20),
      sites: [
        [0, 0, 0],
        [1.5, 0, 0],
        [10, 10, 10],
      ],
      names: ["Si", "O", "O"],
    });
    await withSystem(model, {}, async (system) => {
      let last = { energy: Number.NEGATIVE_INFINITY };
      for (let r = 1.35; r > 0.9; r -= 0.002) {
        await system.setState({ positions: [0, 0, 0, r, 0, 0, 10, 10, 10] });
        const { energy, forces } = await system.evaluate();
        expect(energy).toBeGreaterThan(last.energy);
        if (last.force) expect((energy - last.energy) / 0.001 / (forces[3] + last.force)).toBeCloseTo(1, 1);
        last = { energy, force: forces[3] };
      }
    });
  });

  test.each(addon().instructionSets)(
    "moves of one ion keep the energy that a fresh sum gives, with %s kernels",
    async (name) => {
      const model = glassModel();
      const method = { type: "ground-state", algorithm: "simulated-annealing", sweeps: 6, replicas: 32 };
      const { values, arrays } = await withInstructionSet(
        name,
        () => run({ model, method, seed: 1, until: { blocks: 1 } }).result,
      );
      const fresh = await evaluate(exactly(glassModel({ ...glass(), sites: pointsOf(arrays.positions.data) })));
      expect(values.lowestEnergy.value).toBeLessThan((await evaluate(model)).values.totalEnergy.value - 10);
      expect(values.lowestEnergy.value / fresh.values.totalEnergy.value).toBeCloseTo(1, 4);
    },
  );

  test.each([
    [{ ...bare, pairs: [] }, /no repulsion between Na and Cl/],
    [{ ...bare, pairs: [{ between: ["Na", "Cl"], a: 1, b: 3, c: 900 }] }, /no repulsion at any distance/],
    [{ ...bare, pairs: [{ between: ["Na", "CL"], a: 1, b: 3 }] }, /names CL, which has no charge. Did you mean "Cl"/],
    [{ ...bare, cutoff: undefined }, /model.potential.cutoff is missing/],
    [silica, /has Na, but the preset has Si, O/],
  ])("%j is refused", async (potential, message) => {
    const structure = crystalOf(cube(4), [
      ["Na", 0, 0, 0],
      ["Cl", 2, 2, 2],
    ]);
    await expect(evaluate({ type: "atoms", structure, potential })).rejects.toThrow(message);
  });
});
