// A loose target buys a longer time step and a quicker switch, and the error bar must cover what those cost. Four
// repeats make the noise the smaller part of it. A check at 3.5 errors of 16 blocks is a false alarm once in 300.
import { expect, test } from "vitest";
import { run } from "../../dist/index.js";
import { atoms } from "../support/atom-models.js";

const silicon = (structure) => atoms(structure, { type: "stillinger-weber", preset: "silicon" });
const boltzmann = 8.617e-5;

test.each([
  ["a crystal near melting", atoms({ lattice: "fcc", cells: 5, density: 0.97 }), "solid", 0.8, 1],
  ["a liquid", atoms({ count: 500, density: 0.85 }), "fluid", 0.8, 1],
  ["a gas", atoms({ count: 500, density: 0.15 }), "fluid", 2, 1],
  ["solid silicon", silicon({ lattice: "diamond", cells: 4, latticeConstant: 5.45 }), "solid", 1400, boltzmann],
  ["liquid silicon", silicon({ count: 512, density: 0.05, element: "Si" }), "fluid", 2600, boltzmann],
])("the free energy of %s", async (_, model, phase, temperature, unit) => {
  const tablesOf = async (repeats, until) => {
    const method = { type: "free-energy", phase, temperature, repeats };
    const { tables, warnings } = await run({ model, method, until, seed: 1 }).result;
    expect(warnings).toEqual([]);
    return { ...tables.thermodynamics[0], ...tables.switching[0] };
  };
  const careful = await tablesOf(2);
  for (const error of [0.005, 0.03].map((share) => share * unit * temperature)) {
    const { freeEnergy, timestep } = await tablesOf(4, { error: { freeEnergy: error } });
    expect(timestep.value).toBeGreaterThan(1.3 * careful.timestep.value);
    expect(freeEnergy.error).toBeLessThan(error);
    const combined = Math.hypot(freeEnergy.error, careful.freeEnergy.error);
    expect(Math.abs(freeEnergy.value - careful.freeEnergy.value)).toBeLessThan(3.5 * combined);
  }
});
