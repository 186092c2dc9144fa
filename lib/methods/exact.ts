// Sums over every state of a small system.
import * as z from "zod";
import { Cell } from "../analysis/cells.js";
import { InputError, jobError } from "../errors.js";
import { hottestFirst, keys, listValues, temperatures } from "../input/fields.js";
import type { PopulationModel } from "../models/population-model.js";
import type { Estimate, FreeEnergyRow, None, ThermalTables as Tables } from "../result.js";
import { overlapBinCount, overlapBinsKey } from "./common-keys.js";
import { lowestEnergyOf, lowestEnergyUnits } from "./lowest-energy.js";
import { type Presentation, thermalPlots } from "./presentation.js";
import type { Protocol } from "./protocol.js";
import { ThermalTables } from "./thermal-tables.js";

export const schema = keys({
  /** Sums over all the states of up to 36 spins. */
  type: z.literal("exact"),
  /** Where results are reported. */
  temperature: temperatures,
  /** Whether to sum over pairs of states too. That needs 8 bytes per state. */
  overlaps: z.boolean().optional(),
  /** Bins of P(q); 0 for none. */
  overlapBins: overlapBinsKey,
});

export const needs = ["ising-type"];
export const deviceObstacle = "it has no kernels that enumerate states";

export const presentation: Presentation = { plots: thermalPlots, papers: [] };

export type Outcome = { values: { lowestEnergy: Estimate }; tables: Tables<FreeEnergyRow>; arrays: None };

const mostSpins = 36;
const mostSpinsWithOverlaps = 26;

interface Reply {
  lowestEnergy: number;
  /** By temperature, with weights and energies relative to the lowest. */
  sums: Float64Array;
}

interface Evidence {
  cells: Float64Array;
  lowestEnergies: Float64Array;
}

export function plan(spec: z.output<typeof schema>, model: PopulationModel): Protocol<null, Evidence, Reply> {
  if (model.size > mostSpins) {
    const message = `method.type "exact" visits all 2^N states, and its limit is ${mostSpins} spins; this model is too large, with ${model.size}. Use population-annealing, replica-exchange or monte-carlo.`;
    throw new InputError("too-large", message, ["method", "type"]);
  }
  const overlaps = spec.overlaps ?? (model.size <= 20 || Boolean(spec.overlapBins));
  if (overlaps && model.size > mostSpinsWithOverlaps) {
    throw jobError(
      spec.overlaps ? "method.overlaps" : "method.overlapBins",
      `has a limit of ${mostSpinsWithOverlaps} spins; this model has ${model.size}. Remove the key.`,
    );
  }
  const overlapBins = overlaps ? overlapBinCount(spec.overlapBins, model) : 0;
  const reported = listValues(spec.temperature);
  const rows = hottestFirst(reported);
  const tables = new ThermalTables(model, model.observables({ overlaps, overlapBins }), {
    units: model.samples,
    errorsOver: "nothing",
    hasFreeEnergy: true,
  });
  const states = 2 ** model.size;

  return {
    units: { ...lowestEnergyUnits(model), ...tables.units() },
    workUnit: "states",
    parts: model.samples,
    defaultBlocks: 1,
    exhaustive: true,
    memoryAdvice: "Set method.overlaps to false, or lower model.samples or the number of temperatures.",
    initialTuning: null,
    settings: () => ({ overlaps, overlapBins }),
    block: (_, __, sample) => ({
      kind: "enumeration",
      settings: {
        sample,
        betas: Float64Array.from(rows, (temperature) => 1 / temperature),
        overlaps,
        histogramBins: overlapBins,
      },
      bytes: (overlaps ? 8 * states : 0) + 256 * 64 * rows.length,
      seconds: states * (3e-9 + rows.length * (overlaps ? 100e-9 : 6e-9)),
    }),
    gather(_, replies) {
      const cells = new Float64Array(tables.cellCount(rows.length));
      for (const [sample, { sums, lowestEnergy }] of replies.entries()) {
        tables.fill(cells, sums, sample, 1);
        for (const [row, temperature] of rows.entries()) {
          const cell = tables.cell(cells, row, sample);
          cell[Cell.logScale] = -lowestEnergy / temperature - model.logStateCount;
          cell[Cell.runs] = 1;
        }
      }
      return { cells, lowestEnergies: Float64Array.from(replies, (reply) => reply.lowestEnergy) };
    },
    merge: (earlier) => earlier,
    evidenceBytes: () => 8 * tables.cellCount(rows.length),
    async estimate(_, bins, detailed) {
      const findings = await tables.estimate(bins, reported, (temperature) => rows.indexOf(temperature), detailed);
      return { ...findings, values: { lowestEnergy: lowestEnergyOf(model, bins[0].evidence.lowestEnergies) } };
    },
  };
}
