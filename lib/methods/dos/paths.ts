// The references of `dos-perturbation`, and the ground energy that a path is measured from.
import { jobError } from "../../errors.js";
import type { BodyModel } from "../../models/bodies/body-model.js";
import type { Model } from "../../models/index.js";
import type { OscillatorModel } from "../../models/surfaces/oscillators.js";
import { askAll, type Pilot } from "../pilots.js";
import { type CoolingReply, coolingTask } from "../walks/cooling-task.js";
import { atomBodies } from "./atom-bodies.js";
import type { Path } from "./shell-chain.js";

export interface System {
  model: BodyModel;
  reference: "harmonic" | "hard-spheres" | "ideal-gas";
  /** @param ground is native */
  pathFrom(ground: number): Path;
  /** ln Z of the reference, if it is known. */
  logPartitionAt?(temperature: number): number;
}

/** Σr² + λΣr⁴ at the energy E is Σr² + λEΣr⁴ at the energy 1. */
function harmonic({ oscillators: { count, dimension, quartic }, confined }: OscillatorModel): System {
  const model = confined(1);
  const power = count * dimension;
  const maps = { couplingAt: (energy: number) => quartic * energy, energyAt: (coupling: number) => coupling / quartic };
  return {
    ...{ model, reference: "harmonic" },
    pathFrom: () => ({ model, room: [1, -1, 0], load: [0, 0, 1], ...maps, power, smoothBelow: 0.2 * count }),
    logPartitionAt: (temperature) => (power / 2) * Math.log(Math.PI * temperature),
  };
}

/** λ(U − U₀) at the energy E is U − U₀ at E/λ. */
function scaled(model: BodyModel): System {
  const { hasHardCores, walkers } = model;
  const inverse = (value: number): number => 1 / value;
  return {
    ...{ model, reference: hasHardCores ? "hard-spheres" : "ideal-gas" },
    pathFrom: (ground) => ({
      ...{
        model,
        room: [1, 0, 0],
        load: [-ground, 1, 0],
        couplingAt: inverse,
        energyAt: inverse,
        power: walkers.freedom / 2,
      },
      smoothBelow: hasHardCores ? 0.2 / Math.max(Math.abs(ground), 1) : 0,
    }),
    logPartitionAt: hasHardCores ? undefined : model.ideal.logPartitionAt,
  };
}

/** @param lowest is the least of the energies, in the user's units */
export function systemOf(model: Model | OscillatorModel | BodyModel, lowest: number): System {
  if ("oscillators" in model) return harmonic(model);
  if ("ideal" in model) return scaled(model);
  if (model.capability === "gradient" && !model.molecular)
    return scaled(atomBodies(model, lowest / (3 * model.size * model.units.boltzmann)));
  throw jobError(
    "method.type",
    'cannot be "dos-perturbation" for this model, which has no reference with a known density of states. Use dos-partitioning.',
  );
}

/** The lowest energy of the start and of a few annealing runs. The ratios depend on it, so it must not on the job's seed. */
export function* findGround({ model, reference }: System): Pilot<number> {
  if (reference === "harmonic") return 0;
  const { hot, cold } = model.annealingRange;
  const stages = 256;
  const betas = Array.from({ length: stages }, (_, stage) => (hot / cold) ** (stage / (stages - 1)) / hot);
  const sweepsPerStage = Math.ceil(
    Math.min(0.3 / (stages * model.walkers.sweepSeconds), 4 * model.walkers.freedom ** 2),
  );
  const probe = {
    task: (stream: object) =>
      coolingTask(model, { sample: 0, walkers: 1, betas, sweepsPerStage }, { ...stream, seed: 1, adapts: true }),
    summarize: (reply: CoolingReply) => reply.lowestEnergy,
  };
  return Math.min(...(yield* askAll(Array<typeof probe>(8).fill(probe))));
}
