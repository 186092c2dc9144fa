// The exact virial coefficients of the Uhlenbeck-Ford model: βP = ρ + Σ B_n ρⁿ.
import * as z from "zod";
import { breathe } from "../breathe.js";
import { jobError } from "../errors.js";
import { keys, whole } from "../input/fields.js";
import type { GradientModel } from "../models/gradient-model.js";
import { reducedDensity, tabulatedStrengths } from "../models/uhlenbeck-ford-fluid.js";
import type { Estimate, None, Row } from "../result.js";
import { type Presentation, papers } from "./presentation.js";
import { type Protocol, stream, tableUnits } from "./protocol.js";
import { seriesTables, seriesUnits } from "./virial-series.js";

export const schema = keys({
  /** The exact virial series of the Uhlenbeck-Ford model. */
  type: z.literal("virial-coefficients"),
  /** The last exact coefficient. */
  order: whole(2, 9),
  /** Coefficients beyond `order`, up to this one, are fitted to the measured pressure. */
  fittedOrder: whole(3, 22).optional(),
});

export const needs = ["gradient"];
export const deviceObstacle = "it has no kernels that enumerate graphs";

export const presentation: Presentation = {
  plots: [
    { table: "virial", x: "order", y: ["reducedCoefficient"] },
    {
      table: "equationOfState",
      x: "reducedDensity",
      y: [["measuredPressure", "fittedPressure"], "measuredFreeEnergy", "seriesPressure"],
    },
  ],
  papers: [papers.paulaLeite],
};

export type Outcome = {
  values: None;
  tables: {
    virial: ({ order: number } & Record<"coefficient" | "reducedCoefficient" | "graphs", Estimate>)[];
    equationOfState: Row[];
    fittedVirial?: Row[];
  };
  arrays: None;
};

/** As native/graphs/mayer_sums.hpp describes it. */
interface MayerSums {
  graphs: number;
  determinants: Float64Array;
  limbs: Float64Array;
}

interface Coefficient {
  order: number;
  graphs: number;
  reduced: number;
}

const edgesOf = (order: number): number => (order * (order - 1)) / 2;
const largestMinor = (p: number, order: number): number => order ** (order - 2) * p ** (order - 1);

/** The complete graph alone has p^edges terms, and the native sums have 127 bits. */
function isInReach(p: number, order: number): boolean {
  return p ** edgesOf(order) <= 1e10 && (p + 1) * edgesOf(order) <= 126 && largestMinor(p, order) <= 1e7;
}

/** B_n/bⁿ⁻¹ = −2ⁿ⁻¹ (n − 1)/n! × Σ c D^(−3/2). The sum cancels by up to 2^126, so it is taken in integers. */
async function reducedCoefficient(order: number, { determinants, limbs }: MayerSums): Promise<number> {
  const bits = 200n;
  let total = 0n;
  for (const [k, determinant] of determinants.entries()) {
    if (k % 4096 === 0) await breathe();
    const cube = BigInt(determinant) ** 3n;
    // Each Newton step for 1/√cube doubles the 50 bits that are right.
    let root = BigInt(Math.round(2 ** Number(bits) / determinant ** 1.5));
    for (let round = 0; round < 2; round++)
      root = (root * ((3n << (2n * bits)) - cube * root * root)) >> (2n * bits + 1n);
    total += root * (BigInt(limbs[3 * k]) + (BigInt(limbs[3 * k + 1]) << 43n) + (BigInt(limbs[3 * k + 2]) << 86n));
  }
  let factor = 1 - order;
  for (let n = 2; n <= order; n++) factor *= 2 / n;
  return (factor * Number(total)) / 2 ** Number(bits);
}

export function plan(
  { order, fittedOrder }: z.output<typeof schema>,
  model: GradientModel,
): Protocol<null, Coefficient[], MayerSums> {
  if (!model.uhlenbeckFord)
    throw jobError("model.potential", 'must be "uhlenbeck-ford" for virial-coefficients; no other has exact ones.');
  const { p, sigma } = model.uhlenbeckFord;
  const reach = [9, 8, 7, 6, 5, 4, 3, 2].find((each) => isInReach(p, each));
  if (reach === undefined)
    throw jobError("model.potential.p", `must be at most 125 for virial-coefficients; got ${p}.`);
  if (order > reach)
    throw jobError(
      "method.order",
      `must be at most ${reach} for p = ${p}, since a graph has p terms for each edge; got ${order}.`,
    );
  if (fittedOrder !== undefined && fittedOrder <= order)
    throw jobError("method.fittedOrder", `must be above method.order, which is ${order}; got ${fittedOrder}.`);
  if (fittedOrder !== undefined && !tabulatedStrengths.some((each) => each === p))
    throw jobError(
      "method.fittedOrder",
      `needs a measured pressure, which there is for p = ${tabulatedStrengths.join(", ")}; got p = ${p}. Remove it.`,
    );
  const { length } = model.units.names;
  return {
    units: {
      ...tableUnits("virial", {
        order: "1",
        coefficient: `${length}^(3 × order − 3)`,
        reducedCoefficient: "1",
        graphs: "1",
      }),
      ...seriesUnits(p, fittedOrder),
    },
    workUnit: "terms",
    parts: order - 1,
    defaultBlocks: 1,
    exhaustive: true,
    memoryAdvice: "Lower method.order.",
    initialTuning: null,
    settings: () => ({}),
    // The largest goes first.
    block: (_, __, part) => ({
      kind: "mayer-sums",
      settings: { ...stream(0, 0, part), order: order - part, p },
      bytes: 48 * largestMinor(p, order),
      seconds: 5e-9 * p ** edgesOf(order - part) + 10 * 40 ** (order - part - 9),
    }),
    async gather(_, replies) {
      const found: Coefficient[] = [];
      for (const [part, reply] of replies.entries())
        found.unshift({
          order: order - part,
          graphs: reply.graphs,
          reduced: await reducedCoefficient(order - part, reply),
        });
      return found;
    },
    merge: (earlier) => earlier,
    evidenceBytes: () => 100 * order,
    estimate: async (_, [{ evidence }]) => ({
      values: {},
      tables: {
        virial: evidence.map((each) => ({
          order: each.order,
          coefficient: { value: each.reduced * reducedDensity(1, sigma) ** (each.order - 1) },
          reducedCoefficient: { value: each.reduced },
          graphs: { value: each.graphs },
        })),
        ...seriesTables(
          p,
          evidence.map(({ reduced }) => reduced),
          fittedOrder,
        ),
      },
      warnings: [],
    }),
  };
}
