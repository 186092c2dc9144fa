// Measures the pressure of the Uhlenbeck-Ford fluid, and prints lib/models/uhlenbeck-ford-data.ts:
//   node scripts/uhlenbeck-ford.mjs [EFFORT] > data.ts
// An effort of 1 takes about a quarter of an hour on two cores; errors fall as its square root.
import { availableParallelism } from "node:os";
import { run } from "../dist/index.js";
import { densityAtKnot, intervals, reducedDensity, tabulatedStrengths } from "../dist/models/uhlenbeck-ford-fluid.js";

const effort = Number(process.argv[2] ?? 1);
const atoms = 864;

/** Z = βP/ρ and its error. */
async function compressibility(p, knot) {
  const x = densityAtKnot(knot);
  const density = x / reducedDensity(1, 1);
  // References are chosen with p = 50 or 100, and seldom above x = 0.8.
  const share = (p >= 50 && p !== 75 ? 1 : 0.4) * (x < 0.9 ? 1 : 0.06 / x);
  const steps = Math.max(Math.round(effort * share * 3e5), 4000);
  const { tables, warnings } = await run(
    {
      model: {
        type: "atoms",
        structure: { count: atoms, density },
        potential: { type: "uhlenbeck-ford", p, sigma: 1 },
      },
      method: {
        type: "dynamics",
        temperature: 1,
        timestep: x < 0.9 ? 0.03 : 0.02,
        equilibrationSteps: 2000,
        steps: Math.round(steps / 4),
        stepsPerMeasurement: 4,
        stepsPerStructure: 0,
      },
      until: { blocks: 4 },
      seed: 1000 * p + knot,
    },
    { threads: 1 },
  ).result;
  const { value, error } = tables.thermodynamics[0].pressure;
  console.error(
    `p ${p}, x ${x.toFixed(4)}: ${value / density} ± ${error / density}`,
    ...warnings.map(({ code }) => code),
  );
  return `[${(value / density).toFixed(6)}, ${(error / density).toPrecision(2)}]`;
}

const pending = tabulatedStrengths.flatMap((p) => Array.from({ length: intervals }, (_, k) => [p, k + 1]));
const found = Object.fromEntries(tabulatedStrengths.map((p) => [p, []]));
await Promise.all(
  Array.from({ length: availableParallelism() }, async () => {
    for (let next = pending.shift(); next; next = pending.shift())
      found[next[0]][next[1] - 1] = await compressibility(...next);
  }),
);

console.log(`// Written by scripts/uhlenbeck-ford.mjs, with an effort of ${effort}.
export const measuredAtoms = ${atoms};

/** By p: βP/ρ and its standard error at each knot of uhlenbeck-ford-fluid.ts after the first. */
// biome-ignore format: a table
export const measurements: Record<number, [number, number][]> = {`);
for (const [p, points] of Object.entries(found)) {
  const rows = Array.from(
    { length: intervals / 4 },
    (_, row) => `    ${points.slice(4 * row, 4 * row + 4).join(", ")},`,
  );
  console.log(`  ${p}: [\n${rows.join("\n")}\n  ],`);
}
console.log("};");
