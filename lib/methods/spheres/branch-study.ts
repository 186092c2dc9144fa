// The chains of several branches, run side by side.
import { mean } from "../../analysis/jackknife.js";
import { jobError } from "../../errors.js";
import type { SphereModel } from "../../models/spheres/hard-spheres.js";
import type { SummedStudy, Sums } from "../summed-study.js";
import { type Branch, branchKeyColumns, fitWarnings, quadratureWarnings } from "./branches.js";
import { chainTask, firstSteps, type SphereChain } from "./chain-task.js";
import type { SphereSpec } from "./keys.js";
import { chainWarnings, type Settled, talliesOf } from "./settling.js";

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

/** Sweeps are best spent in proportion to what each chain's noise adds to the integral. */
function sharesOf({ weights }: Branch, settled: readonly Settled[]): number[] {
  const worths = weights.map((weight, k) => weight * Math.sqrt(settled[k].noise));
  return worths.map((worth) => (worth > 0 ? Math.max(worth / mean(worths), 0.5) : 1));
}

type Shared = "sizing" | "expectedSeconds" | "chained" | "keyColumns" | "memoryAdvice" | "tallies" | "judge";

/** @param sample are branches like those of the plan, for sizing the job */
export function branchStudy<Plan extends { settled: Settled[] }>(
  sample: readonly Branch[],
  branchesOf: (plan: Plan) => readonly Branch[],
): Pick<SummedStudy<Plan>, Shared> {
  const tasks = chainsOf(sample).map((chain) => chainTask(chain, firstSteps(chain), { sweeps: 500, segments: 1 }, {}));
  return {
    sizing: tasks.reduce((largest, task) => (task.bytes > largest.bytes ? task : largest)),
    expectedSeconds: tasks.reduce((total, { seconds }) => total + seconds, 0),
    ...{ chained: true, keyColumns: branchKeyColumns, memoryAdvice: "Choose fewer spheres." },
    tallies(plan) {
      const branches = branchesOf(plan);
      const shares = byBranch(branches, plan.settled).flatMap((own, k) => sharesOf(branches[k], own));
      return talliesOf(chainsOf(branches), plan.settled, shares);
    },
    judge: (plan, tables, series) => [
      ...chainWarnings(chainsOf(branchesOf(plan)), plan.settled, series),
      ...fitWarnings(tables),
      ...quadratureWarnings(branchesOf(plan), tables),
    ],
  };
}
