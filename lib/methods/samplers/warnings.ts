// When a sampler's numbers cannot be trusted.
import type { Convergence } from "../../analysis/convergence.js";
import type { Warning } from "../../result.js";
import type { Setting } from "./warm-up.js";

export interface Judged extends Convergence {
  name: string;
  /** The variance over the squared error of the mean, in the whole run. */
  meanEss: number;
}

interface Symptoms {
  watched: readonly Judged[];
  stepSize?: number;
  divergences: number;
  transitions: number;
}

const largestRhat = 1.05;
const fewestSamples = 100;

function mixingWarning(watched: readonly Judged[]): Warning | undefined {
  if (watched.length === 0)
    return {
      code: "few-blocks",
      message: "There are too few draws to judge the chains by. Run more blocks, or raise method.steps.",
    };
  const apart = watched.reduce((worst, each) => (each.rhat > worst.rhat ? each : worst));
  const worth = ({ ess, meanEss }: Judged): number => Math.min(ess, meanEss);
  const slow = watched.reduce((worst, each) => (worth(each) < worth(worst) ? each : worst));
  const state = !Number.isFinite(apart.rhat)
    ? `The chains do not move in ${apart.name}`
    : apart.rhat > largestRhat
      ? `The chains disagree in ${apart.name}, with an R-hat of ${apart.rhat.toPrecision(3)}`
      : worth(slow) < fewestSamples &&
        `The draws of ${slow.name} are worth only ${Math.round(worth(slow))} independent ones`;
  const message = `${state}, so the averages and their errors may be wrong. Run more blocks, check method.stepSize and method.metric, or for separate modes use replica-exchange.`;
  return state ? { code: "not-equilibrated", message } : undefined;
}

export function samplerWarnings(
  { rule, surface }: Setting,
  { watched, stepSize, divergences, transitions }: Symptoms,
): Warning[] {
  // Particles that collide are only turned back. In a posterior, divergences mark a region that the chain cannot enter.
  const tolerated = surface.watchedReadings !== undefined ? 0.25 : surface.metric === "unit" ? 0.002 : 1e-4;
  const warnings: (Warning | false | undefined)[] = [
    rule.unadjusted && {
      code: "biased",
      message: `This scheme has no Metropolis test, so its averages are off by an amount that grows with stepSize, here ${stepSize}, and that the errors leave out. Compare a smaller step, or use the variant "mala".`,
    },
    divergences > tolerated * transitions && {
      code: "divergences",
      message: `${divergences} of ${transitions} transitions diverged or met NaN, so the chains may miss a region of high curvature. Raise method.targetAcceptance, lower method.stepSize, or choose smoother coordinates.`,
    },
    mixingWarning(watched),
  ];
  return warnings.filter((warning) => typeof warning === "object");
}
