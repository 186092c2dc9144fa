// What each sampler's gradients are worth, on the targets of the papers. These are counts, so no peer is needed.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { run } from "../dist/index.js";
import { scratch } from "./tools.mjs";

/** A table of 1,000 cases with 24 covariates. */
export function madeUpCases() {
  let state = 1;
  const uniform = () => {
    state = (48271 * state) % 2147483647;
    return state / 2147483647;
  };
  const rows = Array.from({ length: 1000 }, () => {
    const covariates = Array.from({ length: 24 }, () => 2 * uniform() - 1);
    const margin = covariates.reduce((total, each, k) => total + each * Math.cos(k), 0);
    return `${covariates.join(",")},${Number(uniform() < 1 / (1 + Math.exp(-margin)))}\n`;
  });
  const file = join(scratch, "cases.csv");
  writeFileSync(file, rows.join(""));
  return file;
}

const variants = {
  hmc: ["plain", "generalized", "extra-chance", "sequential", "nuts", "sp-nuts1", "sp-nuts2"],
  metropolis: ["random-walk", "sequential", "delayed-rejection"],
  langevin: ["mala", "unadjusted", "tamed", "kinetic"],
  "bouncy-particle": ["billiard", "reverse", "gradient", "mixed"],
};

const draws = 8192;

/** Of the slowest coordinate; for particles, of the slowest of the energy and what else they are judged by. */
async function worthOf(model, method) {
  const job = { model, method: { ...method, steps: draws / 16, keepDraws: draws }, seed: 1 };
  const { values, tables, arrays, warnings } = await run(job).result;
  const gradients = values.draws.value * values.gradientsPerDraw.value;
  const worth =
    arrays.positions.shape.length > 1
      ? values.smallestEss.value
      : Math.min(...tables.summary.map(({ ess }) => ess.value));
  return `${Number(((1000 * worth) / gradients).toPrecision(2))}${warnings.some(({ code }) => code === "not-equilibrated") ? "*" : ""}`;
}

export async function benchmarkEfficiency({ wanted, cases }) {
  const gaussian = { type: "gaussian", deviations: Array.from({ length: 100 }, (_, k) => (k + 1) / 100) };
  const rings = fileURLToPath(new URL("../examples/four-rings.mjs", import.meta.url));
  const all = {
    "gaussian-unit": [gaussian, { metric: "unit" }],
    gaussian: [gaussian],
    logistic: [{ type: "logistic-regression", file: cases ?? madeUpCases() }],
    nonane: [{ type: "alkane", carbons: 9 }],
    ginibre: [{ type: "coulomb-gas", ensemble: "ginibre", count: 50, beta: 2 }],
    rings: [
      { type: "log-density", dimension: 2, module: rings },
      { metric: "unit", thinning: 16 },
    ],
  };
  const targets = Object.fromEntries(Object.entries(all).filter(([name]) => wanted(`efficiency-${name}`)));
  if (Object.keys(targets).length === 0) return;
  console.log(
    `efficiency: effective samples per 1,000 gradients; * is not equilibrated\nsampler | ${Object.keys(targets).join(" | ")}`,
  );
  for (const [type, names] of Object.entries(variants))
    for (const variant of names) {
      const cells = [];
      for (const [model, more] of Object.values(targets))
        cells.push(
          await worthOf(model, { type, variant, ...more }).catch((error) =>
            error.name === "InputError" ? "unstable" : Promise.reject(error),
          ),
        );
      console.log(`${type} ${variant} | ${cells.join(" | ")}`);
    }
}
