// The dynamics after a quench (Lulli, Bernaschi and Parisi 2015). A block is one more thermal history
// of every replica of every sample.
import * as z from "zod";
import { poolCellArrays } from "../analysis/cells.js";
import { hottestFirst, keys, listValues, sweepCount, temperatures, whole } from "../input/fields.js";
import type { PopulationModel } from "../models/population-model.js";
import type { None, ThermalTables as Tables, ThermodynamicsRow, Warning } from "../result.js";
import {
  type ChainPart,
  type ChainReply,
  chainTask,
  gatherChainCells,
  partsAcrossSamples,
  shapeOfOneSample,
} from "./chain-task.js";
import { deviceObstacleOf, nativeUpdate } from "./common-keys.js";
import {
  type FinalStateArrays,
  finalStateArrays,
  finalStateUnits,
  type WithFinalState,
  withoutFinalState,
} from "./final-state.js";
import { type Presentation, papers, thermalPlots } from "./presentation.js";
import { type Findings, type Protocol, stream, tableUnits } from "./protocol.js";
import { type CellBin, ThermalTables } from "./thermal-tables.js";

export const schema = keys({
  /** The dynamics after a quench. */
  type: z.literal("relaxation"),
  /** Quenched to. */
  temperature: temperatures,
  /** The last time. */
  sweeps: sweepCount,
  /** Of each sample. */
  replicas: whole(1, 2 ** 20).optional(),
  /** The kind of move. */
  update: z.enum(["metropolis", "heat-bath"]).default("metropolis"),
  /** Measurements for each doubling of the time. */
  timesPerOctave: whole(1, 64).default(1),
});

export const needs = ["spins"];

export const presentation: Presentation = {
  plots: [...thermalPlots, { table: "relaxation", x: "sweeps", logX: true }],
  papers: [papers.lulli],
};

export type Outcome = {
  values: None;
  tables: Tables & { relaxation: (Omit<ThermodynamicsRow, "heatCapacity" | "susceptibility"> & { sweeps: number })[] };
  arrays: FinalStateArrays;
};

function logarithmicTimes(last: number, perOctave: number): number[] {
  const count = Math.ceil(Math.log2(last) * perOctave);
  return [
    ...new Set([...Array.from({ length: count }, (_, k) => Math.round(Math.exp((Math.LN2 * k) / perOctave))), last]),
  ];
}

/** Fluctuations give responses only in equilibrium. */
function withoutResponses<Cell>({ heatCapacity, susceptibility, ...rest }: Record<string, Cell>): Record<string, Cell> {
  return rest;
}

/** Whether any column of the last row differs from its value at half the time by over three errors. */
function isStillRelaxing(rows: NonNullable<Findings["tables"][string]>, sweeps: number): boolean {
  const earlier = rows.findLast((row) => Number(row.sweeps) <= sweeps / 2);
  return ["energy", "magnetization", "overlapSquared", "linkOverlap"].some((column) => {
    const [before, after] = [earlier?.[column], rows[rows.length - 1][column]];
    if (typeof after !== "object") return false;
    return (
      typeof before !== "object" ||
      !(Math.abs(after.value - before.value) <= 3 * Math.hypot(after.error ?? 0, before.error ?? 0))
    );
  });
}

const cyclingWarning: Warning = {
  code: "not-equilibrated",
  message:
    'On a ring or a very small system, Metropolis sweeps in a fixed order settle into a state that is not equilibrium. Set method.update to "heat-bath".',
};

export function plan(
  spec: z.output<typeof schema>,
  model: PopulationModel,
): Protocol<null, CellBin["evidence"] & WithFinalState, ChainReply> {
  const reported = listValues(spec.temperature);
  const ladder = hottestFirst(reported);
  const times = logarithmicTimes(spec.sweeps, spec.timesPerOctave);
  const update = nativeUpdate(spec.update, model, "method.update", true);
  const replicas = spec.replicas ?? (model.samples > 1 ? 4 : model.costs.freeReplicas(update));
  const acrossSamples = model.samples > 1 || (replicas < 32 && !model.hasWalkersAlone);
  const parts: ChainPart[] = acrossSamples
    ? partsAcrossSamples(model, replicas)
    : [{ shape: shapeOfOneSample(replicas), firstUnit: 0, units: 1 }];
  const layout = {
    units: model.samples,
    errorsOver: "blocks",
    hasFreeEnergy: false,
    sharedNoise: model.costs.sharesNoise,
  } as const;
  const tables = new ThermalTables(model, model.observables({ overlaps: replicas > 1, overlapBins: 0 }), layout);
  const stretch = {
    temperatures: ladder,
    measuredRows: ladder.map((_, row) => row),
    update,
    times: [0, ...times],
    sweepsPerMeasurement: spec.sweeps,
    sweepsPerSwap: 0,
  };
  const rowAt = (time: number, temperature: number): number => time * ladder.length + ladder.indexOf(temperature);

  return {
    units: {
      ...tableUnits("relaxation", {
        temperature: model.names.temperature,
        sweeps: "sweeps",
        ...withoutResponses(tables.columnUnits),
      }),
      ...tables.units(),
      ...finalStateUnits(model),
    },
    deviceObstacle: deviceObstacleOf(model),
    parts: parts.length,
    defaultBlocks: 16,
    memoryAdvice: "Lower method.replicas, model.samples or the number of temperatures, or choose a smaller model.",
    initialTuning: null,
    settings: () => ({ replicas }),
    block: (_, index, part) =>
      chainTask(model, tables, parts[part], stretch, { ...stream(0, index, part), reportState: part === 0 }),
    gather: async (_, replies) => ({
      cells: await gatherChainCells(tables, parts, replies, times.length * ladder.length),
      finalState: replies[0].finalState,
    }),
    supersede: withoutFinalState,
    merge: async (earlier, later) => ({
      ...later,
      cells: await poolCellArrays(earlier.cells, later.cells, tables.cellWidth),
    }),
    evidenceBytes: () => 8 * tables.cellCount(times.length * ladder.length),
    async estimate(_, bins, detailed) {
      const last = await tables.estimate(
        bins,
        reported,
        (temperature) => rowAt(times.length - 1, temperature),
        detailed,
      );
      const relaxation = [];
      const aging = [];
      for (const temperature of reported) {
        for (const [time, sweeps] of times.entries()) {
          const { columns } = await tables.estimateRow(bins, rowAt(time, temperature), temperature, false);
          relaxation.push({ temperature, sweeps, ...withoutResponses(columns) });
        }
        if (isStillRelaxing(relaxation.slice(-times.length), spec.sweeps)) aging.push(temperature);
      }
      const message = `At temperature ${aging.join(", ")} the system is still relaxing after ${spec.sweeps} sweeps. The relaxation table holds; the thermodynamics table shows that last moment, not equilibrium.`;
      const unsettled: Warning[] = aging.length > 0 ? [{ code: "not-equilibrated", message }] : [];
      if (spec.update === "metropolis" && model.cyclesUnderMetropolis) unsettled.push(cyclingWarning);
      return {
        values: {},
        tables: { relaxation, ...last.tables },
        arrays: finalStateArrays(model, bins),
        warnings: [...unsettled, ...model.warningsAt(Math.min(...ladder)), ...last.warnings],
      };
    },
  };
}
