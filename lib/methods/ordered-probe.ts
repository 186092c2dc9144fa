// Replicas that come from disorder can pass a first-order transition without noticing it, and all agree on the wrong
// phase. So an ordered start is held at the coldest temperature too, to see whether it stays below them.
import type { PopulationModel } from "../models/population-model.js";
import type { Estimate, Warning } from "../result.js";
import { type Findings, type Protocol, stream } from "./protocol.js";
import { staged } from "./staged.js";
import { type CoolingReply, coolingTask, stagesOf } from "./walks/cooling-task.js";

/** Of the ordered start's total energy, in native units. */
type Found = { energy?: number; variance: number };

const sweeps = 2048;
/** In deviations of a single state. */
const widestGap = 4;

function missedPhase(
  model: PopulationModel,
  coldest: number,
  { energy, variance }: Found,
  { tables }: Findings,
): Warning[] {
  const row = tables.thermodynamics?.find(({ temperature }) => temperature === coldest) as
    | Record<string, Estimate>
    | undefined;
  if (!row || energy === undefined) return [];
  const { size, boltzmann } = model;
  const gap = (size * (row.enthalpy ?? row.energy).value) / boltzmann - energy;
  const deviation = Math.sqrt(Math.max(variance, size * row.heatCapacity.value * coldest ** 2));
  const message = `At temperature ${coldest}, an ordered start stays at ${((boltzmann * energy) / size).toPrecision(4)} per ${model.names.item}, far below the energy that was found. That may be the stable phase, beyond a first-order transition that the replicas did not cross. Use multicanonical, which weighs both phases.`;
  return gap > widestGap * deviation + model.energyTolerance ? [{ code: "not-equilibrated", message }] : [];
}

/** Ising-type models have no such transition. */
export function withOrderedProbe(
  model: PopulationModel,
  temperatures: readonly number[],
  protocol: Protocol,
): Protocol {
  if (!model.hasWalkersAlone || model.noun === "coordinates") return protocol;
  const coldest = Math.min(...temperatures);
  const cooling = {
    sample: 0,
    walkers: model.walkers.lanes,
    betas: [1 / coldest],
    sweepsPerStage: model.isAnchored ? sweeps : sweeps / 8,
  };
  const { field } = model.walkers;
  const round = {
    stage: "tuning" as const,
    parts: 1,
    task: () => coolingTask(model, cooling, { ...stream(11, 0, 0), start: "ordered" }),
    review([reply]: CoolingReply[]): Found {
      const [{ x, y, xx, xy, yy }] = stagesOf(reply);
      return { energy: x + field * y, variance: xx + 2 * field * xy + field * field * yy };
    },
  };
  return staged<Found>(
    {
      initial: { variance: 0 },
      round: ({ energy }) => (energy === undefined ? round : undefined),
      settings: () => ({}),
    },
    (found) =>
      Object.assign(Object.create(protocol) as Protocol, {
        async estimate(...given: Parameters<Protocol["estimate"]>): Promise<Findings> {
          const findings = await protocol.estimate(...given);
          return { ...findings, warnings: [...missedPhase(model, coldest, found, findings), ...findings.warnings] };
        },
      }),
  ) as Protocol;
}
