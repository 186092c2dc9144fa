// The protocol of every method with a tabulated weight: each sample learns its weight, which is then frozen.
// A block is one stretch of all the walkers on it, and every sample that they take is reweighted exactly.
import { Cell, poolCellArrays, poolCells } from "../../analysis/cells.js";
import { sum } from "../../analysis/jackknife.js";
import { breathe } from "../../breathe.js";
import { jobError } from "../../errors.js";
import { hottestFirst, listValues } from "../../input/fields.js";
import type { PopulationModel } from "../../models/population-model.js";
import { walkersOnDevice } from "../common-keys.js";
import { type Bin, type Findings, type Protocol, type Round, stream, type TaskPlan } from "../protocol.js";
import { coverageOf, type Ground, type WalkSpec } from "./keys.js";
import { energyAxis } from "./layouts.js";
import { type Learner, reachOf, tripsIn } from "./learner.js";
import { type Course, type Learning, learningTasks, reviewLearning } from "./learning.js";
import { matrixReach } from "./matrix-learner.js";
import { surveyLegs } from "./survey.js";
import { type Evidence, WalkFindings } from "./walk-findings.js";
import { affordableStride, histogramBytes, type Walk, type WalkReply, walkTask } from "./walk-task.js";

export interface Scheme extends Ground {
  learner?: Learner;
  isFixed?: boolean;
  /** Where the density of states comes from, if not from the walk's own histogram. */
  matrix?: { chains: boolean };
  windows?: { levels?: number; sweeps: number };
  /** The method's own keys, as they were used. */
  settings?: object;
}

/** By sample; null until its survey. */
type Tuning = (Learning | null)[];

/** In estimated seconds of one core, for each sample. What a small system has not learnt soon, it never will. */
const patienceFor = ({ walkers }: PopulationModel): number =>
  walkers.patienceSeconds ?? Math.min(Math.max((walkers.freedom / 12) ** 2, 3), 400);
const shortestBlock = 0.02;
/** Groups of walkers keep histograms of their own, for the errors, as long as a team's stay under this. */
const mostHistogramBytes = 2 ** 23;
const mostSpectra = 16;
const [tracedBlocks, tracePointsPerBlock] = [16, 32];

export class FlatWalk implements Protocol<Tuning, Evidence, WalkReply, unknown> {
  readonly chained = true;
  readonly defaultBlocks = 16;
  readonly deviceObstacle = walkersOnDevice;
  readonly memoryAdvice =
    "Lower method.walkers, model.samples or the number of temperatures, or raise method.binWidth.";
  readonly parts: number;
  readonly units: Record<string, string>;
  readonly initialTuning: Tuning;
  private readonly model: PopulationModel;
  private readonly course: Course;
  private readonly findings: WalkFindings;
  /** Native. */
  private readonly fields: number[];
  /** By field and temperature, hottest first; then the reference. */
  private readonly targets: { beta: number; field: number }[];

  constructor(
    private readonly spec: WalkSpec,
    private readonly scheme: Scheme,
  ) {
    const { model, layout, learner, isFixed } = scheme;
    const { walkers } = model;
    const width = walkers.lanes > 1 ? walkers.lanes : 4;
    if (spec.walkers !== undefined && spec.walkers % width !== 0)
      throw jobError(
        "method.walkers",
        `must be a multiple of ${width}, which is how many share a core; got ${spec.walkers}.`,
      );
    // Each walker must make its own round trips before the weight is frozen, which costs most with dynamics.
    const usual = walkers.lanes > 1 ? 32 : walkers.settings.walkers === "dynamics" ? 8 : 16;
    const wanted = (spec.walkers ?? usual) / width;
    const teams = Math.max(wanted, surveyLegs(layout.survey), learner?.fewestTeams ?? 0);
    this.model = model;
    this.fields = scheme.fields?.map((field) => field * (walkers.conjugate?.factor ?? 1)) ?? [walkers.field];
    const temperatures = hottestFirst(listValues(spec.temperature));
    const reference = { beta: layout.isAnchored ? 0 : 1 / temperatures[0], field: this.fields[0] };
    this.targets = [
      ...this.fields.flatMap((field) => temperatures.map((temperature) => ({ beta: 1 / temperature, field }))),
      reference,
    ];
    const stride =
      spec.sweepsPerMeasurement ??
      Math.max(affordableStride(model, this.targets.length + 2 * this.fields.length), scheme.windows?.sweeps ?? 1);
    const teamSeconds = 2 * Math.ceil(width / walkers.lanes) * walkers.sweepSeconds;
    const mostSweeps = spec.learningSweeps ?? Math.max(patienceFor(model) / (Math.min(teams, 4) * teamSeconds), 4096);
    this.course = { model, layout, learner, isFixed, teams, width, stride, mostSweeps, reference };
    this.findings = new WalkFindings(spec, scheme, temperatures, teams * width);
    this.parts = model.samples * teams;
    this.units = this.findings.units();
    this.initialTuning = Array(model.samples).fill(null);
  }

  prepare(tuning: Tuning): Round<Tuning, unknown> | undefined {
    const bySample = tuning.map((learning, sample) => learningTasks(this.course, sample, learning));
    const tasks = bySample.flat();
    if (tasks.length === 0) return undefined;
    return {
      stage: tuning.every((learning) => learning?.stage === "recursion" || learning?.stage === "frozen")
        ? "equilibrating"
        : "tuning",
      parts: tasks.length,
      task: (part) => tasks[part],
      review: async (replies) => {
        const next: Tuning = [];
        for (let [sample, first] = [0, 0]; sample < tuning.length; first += bySample[sample++].length) {
          await breathe();
          next.push(reviewLearning(this.course, tuning[sample], replies.slice(first, first + bySample[sample].length)));
        }
        return next;
      },
    };
  }

  settings([first, ...others]: Tuning): object {
    const { teams, width, stride } = this.course;
    const sweeps = first?.stage === "frozen" && others.length === 0 ? this.walkOf(first).sweeps : this.spec.sweeps;
    return { ...this.scheme.settings, walkers: teams * width, sweepsPerMeasurement: stride, sweeps };
  }

  block(tuning: Tuning, index: number, part: number): TaskPlan {
    const sample = Math.floor(part / this.course.teams);
    const learning = tuning[sample];
    if (!learning) return learningTasks(this.course, sample, null)[0];
    const walk = this.walkOf(learning);
    const stopsPerTrace =
      part === 0 && index < tracedBlocks ? Math.ceil(walk.sweeps / walk.stride / tracePointsPerBlock) : 0;
    const more = { ...stream(0, 0, part), resumes: true, continuesSums: index > 0, carriesSums: true, stopsPerTrace };
    return walkTask(this.model, sample, { ...walk, firstSweep: index * walk.sweeps }, more);
  }

  gather(tuning: Tuning, replies: WalkReply[]): Evidence {
    const { model, targets, findings } = this;
    const { teams } = this.course;
    const width = findings.cellWidth;
    const rows = replies[0].cells.length / (targets.length * width);
    const units = model.samples > 1 ? model.samples : teams * rows;
    const cells = new Float64Array(targets.length * units * width);
    for (const [part, reply] of replies.entries())
      for (let row = 0; row < rows; row++) {
        const sample = Math.floor(part / teams);
        const cellAt = (target: number): Float64Array =>
          reply.cells.slice((target * rows + row) * width, (target * rows + row + 1) * width);
        const logReference = tuning[sample]?.logReference ?? 0;
        const reference = cellAt(targets.length - 1);
        for (let target = 0; target < targets.length; target++) {
          // The reference's weight stands where population annealing has its number of runs.
          const cell = cellAt(target);
          cell[Cell.runs] = reference[Cell.weight] * Math.exp(reference[Cell.logScale] - logReference);
          cell[Cell.logScale] -= logReference;
          const start = (target * units + (model.samples > 1 ? sample : part * rows + row)) * width;
          poolCells(cells.subarray(start, start + width), cell);
        }
      }
    return {
      cells,
      trips: Float64Array.from(tuning, (_, sample) => tripsIn(replies.slice(sample * teams, (sample + 1) * teams))),
      trace: replies[0].trace,
      finalState: replies[0].finalState,
      histograms:
        model.samples > 1
          ? undefined
          : replies.map(({ spectra, counts, proposals, windowCounts }) => ({
              spectra,
              counts,
              proposals,
              windowCounts,
            })),
    };
  }

  async merge(earlier: Evidence, later: Evidence): Promise<Evidence> {
    return {
      ...later,
      cells: await poolCellArrays(earlier.cells, later.cells, this.findings.cellWidth),
      trips: earlier.trips.map((trips, sample) => trips + later.trips[sample]),
      trace: Float64Array.from([...earlier.trace, ...later.trace]),
    };
  }

  readonly supersede = (evidence: Evidence): Evidence => ({
    ...evidence,
    finalState: undefined,
    histograms: undefined,
  });

  evidenceBytes(): number {
    const { teams, width } = this.course;
    return (
      8 * this.targets.length * this.findings.cellWidth * (this.model.samples > 1 ? this.model.samples : teams * width)
    );
  }

  estimate(tuning: Tuning, bins: readonly Bin<Evidence>[], detailed: boolean): Promise<Findings> {
    const first = tuning[0] as Learning;
    return this.findings.estimate(
      this.walkOf(first),
      bins,
      detailed,
      sum(tuning.map((learning) => learning?.spent ?? 0)) / tuning.length,
    );
  }

  /** One team's share of a block. */
  private walkOf({ terrain, weight, tripSweeps }: Learning): Walk {
    const { model, scheme, spec } = this;
    const { width, stride, teams } = this.course;
    const { grid, table, ensemble, marks } = weight;
    const isSingle = model.samples === 1;
    const first = energyAxis(model, terrain.survey, this.fields[0], coverageOf(spec), scheme.layout.isWhole);
    // The first is the weight's own axis, if that is the energy.
    const spectra = this.fields.slice(0, isSingle ? mostSpectra : 0).map((field, index) => {
      const axis =
        index === 0
          ? first
          : energyAxis(
              model,
              terrain.survey,
              field,
              { ...coverageOf(spec), binWidth: model.boltzmann * first.width },
              scheme.layout.isWhole,
            );
      return {
        field,
        axis: { ...axis, width: first.width, bins: Math.ceil((axis.bins * axis.width) / first.width - 1e-9) },
      };
    });
    const levels = Math.min(scheme.windows?.levels ?? reachOf(model, terrain) + 2, grid[0].bins);
    const sums = {
      ...{ grid, table, marks, spectra, targets: this.targets, countsCells: isSingle },
      ledger: scheme.matrix && isSingle ? { reach: matrixReach(model, terrain) } : undefined,
      windows: scheme.windows && { levels, sweeps: scheme.windows.sweeps },
    };
    let rows = isSingle ? Math.min(width, 2 ** Math.ceil(Math.log2(32 / teams))) : 1;
    while (rows > 1 && rows * teams > 8 && rows * histogramBytes(sums) > mostHistogramBytes) rows /= 2;
    rows = Math.max(rows, 1);
    const { seconds: sweepSeconds } = walkTask(
      model,
      0,
      { ...sums, ensembles: [ensemble], width, stride, sweeps: 1 },
      {},
    );
    const least = (shortestBlock / model.samples + (rows * histogramBytes(sums)) / 1e8) / sweepSeconds;
    const wanted = Math.max(
      Math.min(tripSweeps / 4, patienceFor(model) / 10 / Math.min(teams, 4) / sweepSeconds),
      least,
    );
    return {
      ...sums,
      ensembles: Array.from({ length: rows }, (_, ledger) => ({ ...ensemble, ledger })),
      width: width / rows,
      stride,
      sweeps: stride * Math.ceil((spec.sweeps ?? wanted) / stride),
    };
  }
}
