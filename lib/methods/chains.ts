// The protocol of continuing Markov chains, with or without exchanges between temperatures.
// A block is one stretch of all the chains.
import type * as z from "zod";
import { poolCellArrays } from "../analysis/cells.js";
import { sum } from "../analysis/jackknife.js";
import { breathe } from "../breathe.js";
import { jobError } from "../errors.js";
import { hottestFirst, listValues, sweepCount, temperatures, whole } from "../input/fields.js";
import type { PopulationModel, Update } from "../models/population-model.js";
import type { Arguments } from "../native/addon.js";
import type { Estimate, ThermalTables as Tables, Warning } from "../result.js";
import {
  type ChainPart,
  type ChainReply,
  chainTask,
  gatherChainCells,
  partsAcrossSamples,
  shapeOfOneSample,
} from "./chain-task.js";
import { deviceObstacleOf, nativeUpdate, overlapBinCount, overlapBinsKey, updateKey } from "./common-keys.js";
import {
  type Equilibration,
  endOfRound,
  firstRoundSweeps,
  judgeBlocks,
  measurementsPerRound,
  reviewRound,
  segmentsPerRound,
} from "./equilibration.js";
import { finalStateArrays, finalStateUnits, withoutFinalState } from "./final-state.js";
import { type Bin, type Findings, type Protocol, type Round, stream, type TaskPlan, tableUnits } from "./protocol.js";
import { ThermalTables } from "./thermal-tables.js";

export const chainKeys = {
  /** Where results are reported. */
  temperature: temperatures,
  /** The kind of move. */
  update: updateKey,
  /** Independent chains of each sample at each temperature. */
  replicas: whole(2, 2 ** 20).optional(),
  /** The length of a block. */
  sweeps: sweepCount.optional(),
  /** Discarded at the start. */
  equilibrationSweeps: whole(0, 2 ** 40).optional(),
  /** Between two measurements. */
  sweepsPerMeasurement: sweepCount.optional(),
  /** Bins of P(q); 0 for none. */
  overlapBins: overlapBinsKey,
};

export type ChainTables = Tables & { autocorrelation?: { temperature: number; autocorrelationSweeps: Estimate }[] };

type Spec = z.output<z.ZodObject<typeof chainKeys>>;

export interface ChainTuning extends Equilibration {
  /** The temperatures that chains run at, hottest first. */
  ladder: number[];
  /** Completed while equilibrating, by unit. */
  roundTrips: Float64Array;
  frozen: boolean;
}

export interface ChainEvidence extends Pick<ChainReply, "attempts" | "swaps" | "roundTrips" | "finalState"> {
  cells: Float64Array;
}

export interface ChainStyle {
  /** 0 for no exchanges. */
  sweepsPerSwap: number;
  /** For each of many samples. */
  defaultReplicas: number;
  /** Equilibration gives up after about so many seconds of one core for each part. */
  patienceSeconds: number;
  remedy: string;
}

/** Lanes 16 apart may share a tie-breaking draw, so they stay in one group; the groups are independent. */
const groupsPerPart = 16;

function partsOfOneSample(model: PopulationModel, replicas: number): ChainPart[] {
  if (model.costs.fewestReplicas < 64) {
    if (replicas % 2 !== 0)
      throw jobError("method.replicas", `must be even, since chains are compared in pairs; got ${replicas}.`);
    return Array.from({ length: replicas / 2 }, (_, part) => ({
      shape: shapeOfOneSample(2),
      firstUnit: 2 * part,
      units: 2,
    }));
  }
  if (replicas % 64 !== 0) {
    throw jobError(
      "method.replicas",
      `must be a multiple of 64 for a single sample, whose errors come from groups of chains that share the vector lanes; got ${replicas}.`,
    );
  }
  const count = Math.max(2, Math.ceil(replicas / 512));
  const upTo = (part: number): number => 32 * Math.floor((part * replicas) / (32 * count));
  return Array.from({ length: count }, (_, part) => ({
    shape: shapeOfOneSample(upTo(part + 1) - upTo(part)),
    firstUnit: part * groupsPerPart,
    units: groupsPerPart,
  }));
}

function addArrays(first: Float64Array, second: Float64Array): Float64Array {
  return first.map((value, k) => value + second[k]);
}

export class Chains implements Protocol<ChainTuning, ChainEvidence, ChainReply> {
  readonly chained = true;
  readonly defaultBlocks = 16;
  readonly memoryAdvice =
    "Lower method.replicas, model.samples or the number of temperatures, or choose a smaller model.";
  readonly supersede = withoutFinalState<ChainEvidence>;
  readonly deviceObstacle: string | undefined;
  readonly parts: number;
  readonly units: Record<string, string>;
  readonly initialTuning: ChainTuning;
  readonly update: Update;
  readonly replicas: number;
  /** Distinct and hottest first, as the rows of cells are. */
  readonly measured: number[];
  private readonly chainParts: ChainPart[];
  private readonly tables: ThermalTables;
  /** Without the histogram, which equilibration does not need. */
  private readonly roundTables: ThermalTables;

  constructor(
    private readonly spec: Spec,
    private readonly model: PopulationModel,
    private readonly style: ChainStyle,
  ) {
    const manySamples = model.samples > 1;
    this.update = nativeUpdate(spec.update, model);
    this.measured = hottestFirst(listValues(spec.temperature));
    const { fewestReplicas, freeReplicas } = model.costs;
    // A ladder of dear chains is many chains already.
    const ofOneSample =
      fewestReplicas < 64 && style.sweepsPerSwap > 0 ? 2 : Math.max(fewestReplicas, 2 * freeReplicas(this.update));
    this.replicas = spec.replicas ?? (manySamples ? style.defaultReplicas : ofOneSample);
    this.deviceObstacle = deviceObstacleOf(model);
    this.chainParts = manySamples ? partsAcrossSamples(model, this.replicas) : partsOfOneSample(model, this.replicas);
    this.parts = this.chainParts.length;
    const units = sum(this.chainParts.map((part) => part.units));
    const observables = model.observables({ overlaps: true, overlapBins: overlapBinCount(spec.overlapBins, model) });
    this.tables = new ThermalTables(model, observables, {
      units,
      errorsOver: "units",
      hasFreeEnergy: false,
      sharedNoise: model.costs.sharesNoise,
      chained: true,
    });
    this.roundTables = new ThermalTables(
      model,
      model.observables({ overlaps: true, overlapBins: 0 }),
      this.tables.layout,
    );
    this.units = {
      ...this.tables.units(),
      ...finalStateUnits(model),
      ...tableUnits("autocorrelation", { temperature: model.names.temperature, autocorrelationSweeps: "sweeps" }),
    };
    this.initialTuning = {
      ladder: this.measured,
      elapsed: 0,
      autocorrelations: [],
      roundTrips: new Float64Array(units),
      frozen: spec.equilibrationSweeps === 0,
      complaint: "nothing was discarded",
    };
  }

  prepare(tuning: ChainTuning): Round<ChainTuning, ChainReply> | undefined {
    if (tuning.frozen) return undefined;
    const end = endOfRound(tuning.elapsed, firstRoundSweeps, this.spec.equilibrationSweeps);
    const sweeps = end - tuning.elapsed;
    const segments = Math.min(segmentsPerRound, sweeps);
    const times = Array.from(
      { length: segments + 1 },
      (_, segment) => tuning.elapsed + Math.round((segment * sweeps) / segments),
    );
    return {
      stage: "equilibrating",
      parts: this.parts,
      task: (part) => this.task(tuning, part, times, Math.ceil(sweeps / measurementsPerRound), { keepContrasts: true }),
      review: (replies) => this.review(tuning, end, replies),
    };
  }

  settings(tuning: ChainTuning): object {
    const lengths = tuning.frozen && { equilibrationSweeps: tuning.elapsed, ...this.lengths(tuning) };
    return { replicas: this.replicas, overlapBins: this.tables.observables.overlapBins.length, ...lengths };
  }

  block(tuning: ChainTuning, index: number, part: number): TaskPlan {
    const { sweeps, sweepsPerMeasurement } = this.lengths(tuning);
    const start = tuning.elapsed + index * sweeps;
    return this.task(tuning, part, [start, start + sweeps], sweepsPerMeasurement, { reportState: part === 0 });
  }

  async gather(_: ChainTuning, replies: ChainReply[]): Promise<ChainEvidence> {
    return {
      cells: await gatherChainCells(this.tables, this.chainParts, replies, this.measured.length),
      attempts: replies.map((reply) => reply.attempts).reduce(addArrays),
      swaps: replies.map((reply) => reply.swaps).reduce(addArrays),
      roundTrips: this.roundTripsByUnit(replies),
      finalState: replies[0].finalState,
    };
  }

  async merge(earlier: ChainEvidence, later: ChainEvidence): Promise<ChainEvidence> {
    return {
      cells: await poolCellArrays(earlier.cells, later.cells, this.tables.cellWidth),
      attempts: addArrays(earlier.attempts, later.attempts),
      swaps: addArrays(earlier.swaps, later.swaps),
      roundTrips: addArrays(earlier.roundTrips, later.roundTrips),
      finalState: later.finalState,
    };
  }

  evidenceBytes(): number {
    return 8 * this.tables.cellCount(this.measured.length);
  }

  async estimate(tuning: ChainTuning, bins: readonly Bin<ChainEvidence>[], detailed: boolean): Promise<Findings> {
    const rowOf = (temperature: number): number => this.measured.indexOf(temperature);
    const findings = await this.tables.estimate(bins, listValues(this.spec.temperature), rowOf, detailed);
    // Chains count as stuck only if they have kept apart for as long as they were given to equilibrate.
    const canBeStuck =
      this.model.samples === 1 && sum(bins.map((bin) => bin.blocks)) * this.lengths(tuning).sweeps >= tuning.elapsed;
    let complaint = tuning.complaint;
    for (const [row, temperature] of this.measured.entries()) {
      await breathe();
      const verdict = judgeBlocks(this.tables, bins, row, this.measured.length, canBeStuck);
      if (verdict)
        complaint = `${verdict === "stuck" ? "some chains stay apart from the others" : "averages still drift"} at temperature ${temperature}`;
      // The scatter between stuck chains does not shrink with more blocks.
      const stuckRows =
        verdict === "stuck" ? findings.tables.thermodynamics?.filter((each) => each.temperature === temperature) : [];
      for (const cell of stuckRows?.flatMap(Object.values) ?? [])
        if (typeof cell === "object") cell.errorFloor = cell.error;
    }
    const message = `After ${tuning.elapsed} sweeps of equilibration, ${complaint}. Raise method.equilibrationSweeps, ${this.style.remedy}.`;
    const unsettled: Warning[] = complaint ? [{ code: "not-equilibrated", message }] : [];
    const autocorrelation = tuning.autocorrelations.flatMap((time, row) =>
      time ? [{ temperature: this.measured[row], autocorrelationSweeps: time }] : [],
    );
    return {
      values: {},
      tables: { ...findings.tables, autocorrelation },
      arrays: finalStateArrays(this.model, bins),
      warnings: [...unsettled, ...this.model.warningsAt(Math.min(...this.measured)), ...findings.warnings],
    };
  }

  /** The chains of one unit on the whole ladder, on average. */
  chainsPerUnit(tuning: ChainTuning): number {
    return (tuning.ladder.length * this.replicas * this.model.samples) / this.tables.layout.units;
  }

  private async review(before: ChainTuning, end: number, replies: ChainReply[]): Promise<ChainTuning> {
    const trips = this.roundTripsByUnit(replies);
    const tuning = {
      ...before,
      elapsed: end,
      roundTrips: addArrays(before.roundTrips, trips),
      complaint: "there were too few sweeps to test for drift" as string | undefined,
    };
    if (end >= firstRoundSweeps) {
      const cells = await gatherChainCells(
        this.roundTables,
        this.chainParts,
        replies,
        segmentsPerRound * this.measured.length,
      );
      Object.assign(tuning, await reviewRound(this.roundTables, this.measured, before, end, cells, replies));
    }
    const hasTravelled = this.style.sweepsPerSwap === 0 || sum(trips) >= trips.length * this.chainsPerUnit(before);
    const isOutOfPatience = end >= 4096 && this.task(before, 0, [0, 2 * end], end).seconds > this.style.patienceSeconds;
    const given = this.spec.equilibrationSweeps;
    const frozen = given === undefined ? (!tuning.complaint && hasTravelled) || isOutOfPatience : end === given;
    return { ...tuning, frozen, probes: frozen ? undefined : tuning.probes };
  }

  private lengths(tuning: ChainTuning): { sweeps: number; sweepsPerMeasurement: number } {
    const { costs, samples } = this.model;
    const { shape } = this.chainParts[0];
    const sweepSeconds = tuning.ladder.length * costs.sweepSeconds(shape, this.update);
    const roundUp = (count: number, step: number): number => Math.ceil(count / step) * step;
    // Measuring may take a fifth of the time, or far less where the disorder sets the error. It falls
    // on a swap, which needs the energies too.
    const affordable = ((samples > 1 ? 24 : 4) * this.measured.length * costs.measurementSeconds(shape)) / sweepSeconds;
    // The energy forgets sooner than the slowest quantity does, but not so much sooner.
    const informative =
      Math.min(...tuning.autocorrelations.map((time) => time?.value ?? tuning.elapsed / 32), tuning.elapsed) / 8;
    const sweepsPerMeasurement =
      this.spec.sweepsPerMeasurement ?? roundUp(Math.max(affordable, informative), this.style.sweepsPerSwap || 1);
    // A sample's own errors come from its blocks, which must then be many autocorrelation times long.
    const wanted = Math.max(tuning.elapsed / (samples > 1 ? 4 : 8), 0.003 / sweepSeconds, 4 * sweepsPerMeasurement);
    return { sweeps: this.spec.sweeps ?? roundUp(wanted, sweepsPerMeasurement), sweepsPerMeasurement };
  }

  private task(
    { ladder }: ChainTuning,
    part: number,
    times: number[],
    sweepsPerMeasurement: number,
    more: Arguments = {},
  ): TaskPlan {
    const measuredRows = this.measured.map((temperature) => ladder.indexOf(temperature));
    const stretch = {
      temperatures: ladder,
      measuredRows,
      update: this.update,
      times,
      sweepsPerMeasurement,
      sweepsPerSwap: this.style.sweepsPerSwap,
    };
    return chainTask(this.model, more.keepContrasts ? this.roundTables : this.tables, this.chainParts[part], stretch, {
      ...stream(0, 0, part),
      carry: true,
      ...more,
    });
  }

  private roundTripsByUnit(replies: readonly ChainReply[]): Float64Array {
    const trips = new Float64Array(this.tables.layout.units);
    for (const [part, { firstUnit, units }] of this.chainParts.entries()) {
      for (const [replica, count] of replies[part].roundTrips.entries()) trips[firstUnit + (replica % units)] += count;
    }
    return trips;
  }
}
