// The chains of several branches, run side by side.
import { sum } from "../../analysis/jackknife.js";
import { jobError } from "../../errors.js";
import type { SphereModel } from "../../models/spheres/hard-spheres.js";
import type { SummedStudy, Sums } from "../summed-study.js";
import { type Branch, branchKeyColumns, fitWarnings, quadratureWarnings } from "./branches.js";
import { chainTask, costsOf, firstSteps, type SphereChain, Sum } from "./chain-task.js";
import type { SphereSpec } from "./keys.js";
import { chainWarnings, mainEntry, type Settled, talliesOf, usualSweeps } from "./settling.js";

export const chainsOf = (branches: readonly Branch[]): SphereChain[] => branches.flatMap(({ chains }) => chains);

/** Deals out a list by chain. */
function byBranch<Item>(branches: readonly Branch[], items: readonly Item[]): Item[][] {
  const rest = [...items];
  return branches.map(({ chains }) => rest.splice(0, chains.length));
}

export function solveAll(branches: readonly Branch[], sums: Sums, isRough = false): ReturnType<Branch["solve"]>[] {
  return byBranch(branches, sums).map((own, k) => branches[k].solve(own, isRough));
}

/** Smallest first. */
export function resized(model: SphereModel, { sizes }: SphereSpec): SphereModel[] {
  if (sizes && new Set(sizes).size < sizes.length) throw jobError("method.sizes", "must all differ.");
  return sizes?.toSorted((a, b) => a - b).map((count) => model.changed({ count }, "method.sizes")) ?? [model];
}

/**
 * A block's time is best spent in proportion to the noise that a second of each chain adds to the aim (Neyman's
 * allocation). Chains that serve other columns keep their usual length.
 */
function sharesOf(chains: readonly SphereChain[], settled: readonly Settled[], aim: (sums: Sums) => number): number[] {
  const sums = settled.map((each) => each.sums);
  const unmoved = aim(sums);
  const worths = chains.map((chain, id) => {
    // By the error of a very long run.
    const moved = sums[id].slice();
    moved[mainEntry(chain)] += 1e-4 * Math.sqrt(settled[id].noise) * moved[Sum.samples];
    const change = Math.abs(aim(sums.with(id, moved)) - unmoved);
    return chain.umbrella ? 0 : change * Math.sqrt(costsOf(chain).sweepSeconds) || 0;
  });
  const seconds = chains.map((chain, id) => (worths[id] > 0 ? usualSweeps(chain) * costsOf(chain).sweepSeconds : 0));
  return worths.map((worth, id) =>
    worth > 0 ? Math.max((worth / sum(worths)) * (sum(seconds) / seconds[id]), 0.25) : 1,
  );
}

type Shared = "sizing" | "expectedSeconds" | "chained" | "keyColumns" | "memoryAdvice" | "tallies" | "judge";

/**
 * @param sample are branches like those of the plan, for sizing the job
 * @param aimOf is the number whose error matters most
 */
export function branchStudy<Plan extends { settled: Settled[] }>(
  sample: readonly Branch[],
  branchesOf: (plan: Plan) => readonly Branch[],
  aimOf: (plan: Plan, sums: Sums) => number,
): Pick<SummedStudy<Plan>, Shared> {
  const tasks = chainsOf(sample).map((chain) => chainTask(chain, firstSteps(chain), { sweeps: 500, segments: 1 }, {}));
  return {
    sizing: tasks.reduce((largest, task) => (task.bytes > largest.bytes ? task : largest)),
    expectedSeconds: tasks.reduce((total, { seconds }) => total + seconds, 0),
    ...{ chained: true, keyColumns: branchKeyColumns, memoryAdvice: "Choose fewer spheres." },
    tallies(plan) {
      const chains = chainsOf(branchesOf(plan));
      const shares = sharesOf(chains, plan.settled, (sums) => aimOf(plan, sums));
      return talliesOf(chains, plan.settled, shares);
    },
    judge: (plan, tables, series) => [
      ...chainWarnings(chainsOf(branchesOf(plan)), plan.settled, series),
      ...fitWarnings(tables),
      ...quadratureWarnings(branchesOf(plan), tables),
    ],
  };
}
