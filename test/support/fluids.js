import { expect } from "vitest";
import { run } from "../../dist/index.js";
import { atoms } from "./atom-models.js";

/** The free energies of a fluid, from 32 blocks without a warning. */
export async function rowsOf(model, more, seed = 1) {
  const method = { type: "free-energy", phase: "fluid", ...more };
  const { tables, warnings } = await run({ model, method, seed, until: { blocks: 32 } }).result;
  expect(warnings).toEqual([]);
  return tables.thermodynamics;
}

export const uhlenbeckFord = (p, x, count = 108) =>
  atoms({ count, density: (2 * x) / Math.PI ** 1.5 }, { type: "uhlenbeck-ford", p, sigma: 1 });
