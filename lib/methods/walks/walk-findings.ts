// What a frozen walk has found: its thermodynamics, and whether it supports them.
import { Cell, poolCells } from "../../analysis/cells.js";
import { sum } from "../../analysis/jackknife.js";
import { listValues } from "../../input/fields.js";
import type { PopulationModel } from "../../models/population-model.js";
import type { Estimate, Warning } from "../../result.js";
import { finalStateArrays, finalStateUnits, type WithFinalState } from "../final-state.js";
import { type Bin, type Findings, tableUnits } from "../protocol.js";
import { joinedTables, withKey, withKeyUnits } from "../side-by-side.js";
import { ThermalTables } from "../thermal-tables.js";
import { groupsOf } from "./densities.js";
import type { Scheme } from "./flat-walk.js";
import type { WalkSpec } from "./keys.js";
import { added, reachOf } from "./learner.js";
import { SpectrumFindings } from "./spectrum-findings.js";
import type { Walk, WalkReply } from "./walk-task.js";

/** Of one team. They hold all the blocks so far. */
export type Histograms = Pick<WalkReply, "spectra" | "counts" | "proposals" | "windowCounts">;

export interface Evidence extends WithFinalState {
  /** By target and unit. */
  cells: Float64Array;
  /** By sample. */
  trips: Float64Array;
  trace: Float64Array;
  histograms?: Histograms[];
}

/** Of a state's samples, counted as multiples of the heaviest: with fewer it gets a warning, or no row. */
const [trustedSamples, fewestSamples] = [100, 4];

const brokenWindows: Warning = {
  code: "inconsistent",
  message:
    "The windows disagree with the walk that seeds them, whose averages are given instead. Their density of states and its zeros cannot be trusted. Raise method.windowLevels or method.windowSweeps, or remove them.",
};

/** Within six errors, and the little that bins can do. */
function agrees(columns: Record<string, Estimate>, row: Record<string, number | Estimate | undefined>): boolean {
  return ["energy", "heatCapacity"].every((column) => {
    const [first, second] = [columns[column], row[column] as Estimate];
    return !(
      Math.abs(first.value - second.value) >
      6 * Math.hypot(first.error ?? 0, second.error ?? 0) + 1e-3 * Math.abs(second.value) + 1e-9
    );
  });
}

export class WalkFindings {
  readonly cellWidth: number;
  /** With the free energy's zero at the reference, if the walk is not anchored. */
  private readonly model: PopulationModel;
  private readonly spectra: SpectrumFindings;

  /** @param temperatures hottest first */
  constructor(
    private readonly spec: WalkSpec,
    private readonly scheme: Scheme,
    private readonly temperatures: readonly number[],
    private readonly walkers: number,
  ) {
    const { model, layout } = scheme;
    this.model = layout.isAnchored
      ? model
      : { ...model, isAnchored: false, logStateCount: model.energyOffset / temperatures[0] };
    this.cellWidth = this.tablesAt(0, 1).cellWidth;
    this.spectra = new SpectrumFindings(this.model, scheme, temperatures);
  }

  units(): Record<string, string> {
    const { model, scheme } = this;
    const byState = {
      ...this.tablesAt(0, 1).units(),
      ...tableUnits("reweighting", { temperature: model.names.temperature, effectiveSamples: "1" }),
    };
    const { conjugate } = model.walkers;
    return {
      "values.roundTrips": "1",
      "values.learningSweeps": "sweeps",
      ...(scheme.fields && conjugate
        ? withKeyUnits(byState, { name: conjugate.column, unit: conjugate.unit })
        : byState),
      ...(model.samples === 1 && this.spectra.units()),
      ...finalStateUnits(model),
    };
  }

  async estimate(
    walk: Walk,
    bins: readonly Bin<Evidence>[],
    detailed: boolean,
    learningSweeps: number,
  ): Promise<Findings> {
    const { model, scheme, temperatures } = this;
    const targets = walk.targets?.length ?? 1;
    const units = bins[0].evidence.cells.length / (targets * this.cellWidth);
    const support = Array.from({ length: targets }, (_, target) => this.supportOf(bins, target, units));
    const isCounted = support[targets - 1] >= trustedSamples;
    const { histograms } = bins[bins.length - 1].evidence;
    const trace = bins.flatMap(({ evidence }) => [...evidence.trace]);
    const supports = (field: number, temperature: number): boolean =>
      support[field * temperatures.length + temperatures.indexOf(temperature)] >=
      trustedSamples * Math.exp(this.fieldGap(field) / temperature);
    const spectral = histograms && (await this.spectra.estimate(walk, histograms, trace, detailed, supports));

    const lots: Findings["tables"][] = [];
    const doubted: string[] = [];
    const warnings = new Map<string, Warning>();
    for (const [index, field] of (scheme.fields ?? [undefined]).entries()) {
      const rowOf = (temperature: number): number => index * temperatures.length + temperatures.indexOf(temperature);
      const reported = listValues(this.spec.temperature);
      const found = await this.tablesAt(index, units).estimate(
        bins,
        reported.filter((each) => support[rowOf(each)] >= fewestSamples),
        rowOf,
        detailed,
      );
      for (const warning of found.warnings) warnings.set(warning.code, warning);
      for (const row of found.tables.thermodynamics ?? []) {
        const fromWindows = spectral?.thermodynamicsAt?.(index, Number(row.temperature));
        if (fromWindows && !agrees(fromWindows, row)) warnings.set(brokenWindows.code, { ...brokenWindows });
        else Object.assign(row, fromWindows);
        if (index === 0 && row.temperature === temperatures[0])
          for (const column of ["relativeFreeEnergy", "relativeGibbsEnergy"])
            if (column in row) row[column] = { value: 0 };
        // More blocks would hardly mend it, so no error target waits for them.
        if (!supports(index, Number(row.temperature)))
          for (const cell of Object.values(row)) if (typeof cell === "object") cell.errorFloor = cell.error;
      }
      if (!isCounted)
        for (const row of [...(found.tables.thermodynamics ?? []), ...(found.tables.samples ?? [])])
          for (const column of Object.keys(row))
            if (/([fF]ree|Gibbs)Energy|[eE]ntropy/.test(column)) delete row[column];
      const column = model.walkers.conjugate?.column ?? "";
      doubted.push(
        ...reported
          .filter((each) => !supports(index, each))
          .map((each) => `${each}${field === undefined ? "" : ` (${column} ${field})`}`),
      );
      const reweighting = reported.map((temperature) => ({
        temperature,
        effectiveSamples: { value: support[rowOf(temperature)] },
      }));
      const tables = { ...found.tables, reweighting };
      lots.push(field === undefined ? tables : withKey(tables, column, field));
    }

    const trips = Array.from(bins[0].evidence.trips, (_, sample) =>
      sum(bins.map(({ evidence }) => evidence.trips[sample])),
    );
    return {
      values: { ...spectral?.values, roundTrips: { value: sum(trips) }, learningSweeps: { value: learningSweeps } },
      tables: { ...joinedTables(lots), ...spectral?.tables },
      arrays: finalStateArrays(model, bins),
      warnings: [
        ...this.travelWarnings(trips),
        ...this.overlapWarnings(doubted, isCounted),
        ...(histograms && walk.grid.length === 1 ? this.strayWarnings(walk, histograms) : []),
        ...model.walkers.warningsAt(temperatures[temperatures.length - 1]),
        ...warnings.values(),
      ],
    };
  }

  /** A walk in the energy alone may never see the states that another crystal field favours, by up to exp(N δΔ/T). */
  private fieldGap(index: number): number {
    const { fields, variable, model } = this.scheme;
    return fields && !variable && model.isAnchored ? model.size * Math.abs(fields[index] - model.walkers.field) : 0;
  }

  private tablesAt(index: number, units: number): ThermalTables {
    const { walkers } = this.model;
    const field = this.scheme.fields ? this.scheme.fields[index] * (walkers.conjugate?.factor ?? 1) : walkers.field;
    return new ThermalTables(this.model, walkers.observablesAt(field), {
      units,
      errorsOver: "units",
      hasFreeEnergy: true,
      chained: true,
      isReweighted: true,
    });
  }

  /**
   * The total weight of a state's samples over the heaviest one's, in the worst disorder sample. Where the
   * walk covers the state this grows with the run; where it is reached by extrapolation, it hardly does.
   */
  private supportOf(bins: readonly Bin<Evidence>[], target: number, units: number): number {
    const pooled = Array.from({ length: this.model.samples }, () => new Float64Array(Cell.modelSums));
    for (const { evidence } of bins)
      for (let unit = 0; unit < units; unit++) {
        const start = (target * units + unit) * this.cellWidth;
        poolCells(pooled[unit % pooled.length], evidence.cells.subarray(start, start + Cell.modelSums));
      }
    return pooled.reduce((least, cell) => Math.min(least, cell[Cell.weight]), Number.POSITIVE_INFINITY);
  }

  private travelWarnings(trips: readonly number[]): Warning[] {
    const idle = trips.filter((count) => count < this.walkers);
    if (idle.length <= 0.01 * trips.length) return [];
    const where = trips.length > 1 ? `In ${idle.length} of ${trips.length} samples, the` : "The";
    const message = `${where} ${this.walkers} walkers made ${Math.min(...idle)} round trips through their range in all; each needs several, or the weights of its two ends may be wrong beyond their errors. Run more blocks, raise method.learningSweeps, or narrow the temperatures.`;
    return [{ code: "few-round-trips", message }];
  }

  /** Beyond the weight's range the visits should only fall. If they rise again, that is a phase which learning missed. */
  private strayWarnings(walk: Walk, histograms: readonly Histograms[]): Warning[] {
    const counts = added(groupsOf(walk, histograms, "counts"));
    const { low, high } = walk.ensembles[0].windows[0];
    const length = Math.max(reachOf(this.model, walk), Math.ceil((high - low) / 16), 1);
    const risesAgain = [counts.slice(0, low).reverse(), counts.slice(high + 1)].some((tail) => {
      const segments = Array.from({ length: Math.ceil(tail.length / length) }, (_, k) =>
        sum(tail.subarray(k * length, (k + 1) * length)),
      );
      return segments.some((visits, k) => visits > 3 * Math.min(...segments.slice(0, k)) + 30 + 1e-4 * sum(counts));
    });
    const message =
      "Walkers found states beyond the range that their weight was learnt for, such as another phase, and the share of those is not settled. Report a wider range of temperatures, in which that phase is stable.";
    return risesAgain ? [{ code: "phase-changed", message }] : [];
  }

  private overlapWarnings(doubted: readonly string[], isCounted: boolean): Warning[] {
    const remedy = this.spec.energyRange
      ? "Widen method.energyRange, or remove it."
      : this.scheme.layout.isDensityOfStates &&
          !this.scheme.isFixed &&
          !this.scheme.fields?.some((_, index) => this.fieldGap(index) > 0)
        ? "Run more blocks, or raise method.learningSweeps."
        : "Report states that are closer together, or use a walk that is flat in all that varies between them.";
    const listed =
      doubted.length > 6 ? `${doubted.slice(0, 6).join(", ")} and ${doubted.length - 6} more` : doubted.join(", ");
    const messages = [
      doubted.length > 0 &&
        `The walk has too few samples where temperature ${listed} needs them, so those rows are unsure or left out. ${remedy}`,
      !isCounted &&
        doubted.length === 0 &&
        `The walk has too few samples at infinite temperature to count its states, so free energies are left out. ${remedy}`,
    ];
    return messages.flatMap((message) => (message ? [{ code: "poor-overlap", message }] : []));
  }
}
