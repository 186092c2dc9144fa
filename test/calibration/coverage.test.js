// Jobs with default settings and exact answers, and how often their error bars cover those.
// Each test prints its row of docs/errors.md. A true coverage of 95% leaves its bounds in one column of 200.
import { availableParallelism } from "node:os";
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { atoms, lennardJones } from "../support/atom-models.js";
import { oscillatorColumns, wellPair, wellPairAverages } from "../support/bodies.js";
import { kaufman } from "../support/exact.js";
import { atomPair, averagesOf } from "../support/exact-sites.js";
import { harmonicFreeEnergy } from "../support/phonons.js";
import { spheres } from "../support/spheres.js";
import { oscillators } from "../support/surfaces.js";

const seeds = 200;

const only = (columns, ...names) => Object.fromEntries(names.map((name) => [name, columns[name]]));
const thermal = ["energy", "heatCapacity"];
const absolute = [...thermal, "freeEnergy"];

const onLattice = (type, names, until) => ({
  job: { model: { type: "ising", size: [6, 6] }, method: { type, temperature: 2.3 }, until },
  exact: () => only(kaufman([6, 6], 2.3), ...names),
});
const onOscillators = (method, names, until) => ({
  job: { model: oscillators, method: { ...method, temperature: 1 }, until },
  exact: () => only(oscillatorColumns(oscillators, 1), ...names),
});
const coldCrystal = atoms({ lattice: "fcc", cells: 2, density: 1.05 }, { ...lennardJones, truncation: "force-shift" });
/** Two spheres exclude this share of the cell. */
const excluded = 0.28;
const spherePair = spheres(3, excluded / 4, 2, { cell: "box" });
const onSpheres = (moves) => ({
  job: { model: spherePair, method: { type: "monte-carlo", moves } },
  exact: () => ({ compressibilityFactor: 1 + excluded / (1 - excluded) / 2 }),
});

/** `exact` gives columns of the first row of `tables.thermodynamics`. */
const cases = {
  ...Object.fromEntries(["monte-carlo", "replica-exchange"].map((type) => [type, onLattice(type, thermal)])),
  ...Object.fromEntries(
    [
      "population-annealing",
      "wang-landau",
      "transition-matrix",
      "multicanonical",
      "microcanonical",
      "dos-partitioning",
    ].map((type) => [type, onLattice(type, absolute)]),
  ),
  tsallis: onLattice("tsallis", thermal),
  "monte-carlo, to an error": onLattice("monte-carlo", thermal, { error: { energy: 2e-4 } }),
  ...Object.fromEntries(
    ["hmc", "metropolis", "langevin", "bouncy-particle"].map((type) => [type, onOscillators({ type }, thermal)]),
  ),
  "hmc, to an error": onOscillators({ type: "hmc" }, thermal, { error: { energy: 0.006 } }),
  "dos-partitioning of oscillators": onOscillators({ type: "dos-partitioning" }, absolute),
  "dos-perturbation": onOscillators({ type: "dos-perturbation", energies: 5 }, absolute),
  "dos-perturbation of square wells": {
    job: { model: wellPair, method: { type: "dos-perturbation", energies: 2, temperature: 1 } },
    exact: () => only(wellPairAverages(1), "energy", "perturbationFreeEnergy"),
  },
  "monte-carlo of atoms": {
    job: {
      model: atoms({ count: 2, density: 0.05 }, { ...lennardJones, cutoff: 1.6 }),
      method: { type: "monte-carlo", temperature: 1 },
    },
    exact: () => only(averagesOf(atomPair(40, 1.6), 1, 2), ...thermal),
  },
  "free-energy of atoms": {
    job: { model: coldCrystal, method: { type: "free-energy", phase: "solid", temperature: 0.001 } },
    exact: async () => ({ freeEnergy: (await harmonicFreeEnergy(coldCrystal))(0.001) }),
  },
  "hard spheres, contact value": onSpheres("metropolis"),
  "hard spheres, event chains": onSpheres("event-chain"),
  "hard spheres, free energy": {
    job: { model: spherePair, method: { type: "free-energy", phase: "fluid" } },
    exact: () => ({ excessFreeEnergy: -Math.log(1 - excluded) / 2 }),
  },
};

/** By column: the mean miss in errors, and the shares of the runs within one and two. */
async function calibrate({ job, exact }) {
  const expected = Object.entries(await exact());
  const misses = expected.map(() => []);
  let [next, warned] = [1, 0];
  const work = async () => {
    while (next <= seeds) {
      const { tables, warnings } = await run({ ...job, seed: next++ }, { threads: 1 }).result;
      warned += Number(warnings.length > 0);
      for (const [k, [name, answer]] of expected.entries()) {
        const { value, error } = tables.thermodynamics[0][name];
        misses[k].push((value - answer) / error);
      }
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return expected.map(([column], k) => {
    const within = (errors) => misses[k].filter((miss) => Math.abs(miss) <= errors).length / seeds;
    return {
      column,
      bias: misses[k].reduce((total, miss) => total + miss) / seeds,
      one: within(1),
      two: within(2),
      warned: warned / seeds,
    };
  });
}

const percent = (share) => (100 * share).toFixed(1);

test.each(Object.entries(cases))("%s", async (name, each) => {
  const rows = await calibrate(each);
  const listed = (of) => rows.map(of).join(", ");
  const cells = [
    listed(({ column }) => `\`${column}\``),
    listed(({ bias }) => bias.toFixed(2)),
    listed(({ one }) => percent(one)),
    listed(({ two }) => percent(two)),
  ];
  console.log(`| ${name} | ${cells.join(" | ")} | ${percent(rows[0].warned)} |`);
  for (const { column, two, warned } of rows) {
    expect(two, column).toBeGreaterThanOrEqual(0.9);
    expect(two, column).toBeLessThanOrEqual(0.99);
    expect(warned).toBeLessThanOrEqual(0.05);
  }
});
