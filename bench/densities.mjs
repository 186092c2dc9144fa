// The methods that find a density of states, beside Wang-Landau sampling: the seconds that each would need for its error in the energy.
import { run } from "../dist/index.js";
import { inTurn, report } from "./tools.mjs";

const gold = { type: "sutton-chen", preset: "gold", cutoff: 5.4 };
const systems = {
  "densities-oscillators": [{ type: "oscillators", count: 8, dimension: 3, quartic: 0.5 }, [0.5, 1], 10],
  "densities-square-well": [{ type: "square-well", count: 14, range: Math.SQRT2, wallRadius: 3 }, [1.5, 3], 100],
  "densities-gold": [{ type: "atoms", structure: { count: 32, density: 0.05 }, potential: gold }, [2000, 3000], 40],
};

/** Error² × seconds. */
async function costOf(model, method, seed) {
  const { tables, performance } = await run({ model, method, seed }, { threads: 1 }).result;
  return Math.max(...tables.thermodynamics.map(({ energy }) => energy.error)) ** 2 * performance.seconds;
}

export async function benchmarkDensities({ wanted, pairs }) {
  for (const [name, [model, temperature, energies]] of Object.entries(systems).filter(([name]) => wanted(name))) {
    const medianOf = await inTurn(pairs, {
      flat: (seed) => costOf(model, { type: "wang-landau", temperature }, seed),
      partitioning: (seed) => costOf(model, { type: "dos-partitioning", temperature }, seed),
      perturbation: (seed) => costOf(model, { type: "dos-perturbation", temperature, energies }, seed),
    });
    report(name, {
      "× Wang-Landau's time by partitioning": medianOf((costs) => costs.partitioning / costs.flat),
      "by perturbation": medianOf((costs) => costs.perturbation / costs.flat),
    });
  }
}
