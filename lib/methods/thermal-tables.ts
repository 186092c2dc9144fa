// From cells of sums to the tables that all methods share.
import { Cell, energyAverages, energyColumns, poolCells } from "../analysis/cells.js";
import { disorderAverage, type TwoStageStatistic } from "../analysis/disorder-average.js";
import { type BoundedEstimate, jackknife, rowsOf } from "../analysis/jackknife.js";
import { breathe } from "../breathe.js";
import type { Observables, PopulationModel } from "../models/population-model.js";
import { perItem } from "../models/units.js";
import type { Estimate, Warning } from "../result.js";
import { type Bin, type Findings, tableUnits } from "./protocol.js";
import { ramachandranRows, ramachandranUnits } from "./ramachandran.js";

/** In the order of `energyColumns`. Without a known count of states, the last two have an arbitrary constant. */
export function energyUnits({ names, isAnchored, isIsobaric }: PopulationModel): Record<string, string> {
  const [energy, entropy] = [perItem(names.energy, names), perItem("k_B", names)];
  if (isAnchored) return { energy, heatCapacity: entropy, freeEnergy: energy, entropy };
  const free = isIsobaric ? "relativeGibbsEnergy" : "relativeFreeEnergy";
  return { energy, heatCapacity: entropy, [free]: energy, relativeEntropy: entropy };
}

/** With fewer groups of chains than this, each is cut into stretches of time. */
const wantedGroups = 32;

export interface TableLayout {
  /** Cells per row of a bin: one for each disorder sample, or for each group of chains of one sample. */
  units: number;
  /** With one sample, errors come from the scatter of the bins, or of the groups of chains. */
  errorsOver: "blocks" | "units" | "nothing";
  hasFreeEnergy: boolean;
  sharedNoise?: boolean;
  chained?: boolean;
  /** A cell's weight is not the number of its samples. */
  isReweighted?: boolean;
}

export type CellBin = Bin<{ cells: Float64Array }>;

type Estimates = Record<string, BoundedEstimate>;

export class ThermalTables {
  readonly cellWidth: number;
  /** By column. */
  readonly columnUnits: Record<string, string>;
  private readonly columns: string[];

  constructor(
    private readonly model: PopulationModel,
    readonly observables: Observables,
    readonly layout: TableLayout,
  ) {
    const ofEnergy = Object.entries(energyUnits(model));
    this.cellWidth = Cell.modelSums + observables.sumCount;
    this.columnUnits = { ...Object.fromEntries(ofEnergy.slice(0, layout.hasFreeEnergy ? 4 : 2)), ...observables.units };
    this.columns = [...ofEnergy.map(([name]) => name), ...Object.keys(observables.units)];
  }

  units(): Record<string, string> {
    const { temperature } = this.model.names;
    const { radialBins, coordinates, ramachandran } = this.observables;
    const columns = { temperature, ...this.columnUnits };
    const distribution = { temperature, overlap: "1", probability: "1", density: "1" };
    return {
      ...tableUnits("thermodynamics", columns),
      ...(this.model.samples > 1 && tableUnits("samples", { sample: "1", ...columns })),
      ...(this.observables.overlapBins.length > 0 && tableUnits("overlapDistribution", distribution)),
      ...(radialBins &&
        tableUnits("radialDistribution", { temperature, distance: radialBins.unit, pairCorrelation: "1" })),
      ...(ramachandran && ramachandranUnits(ramachandran)),
      ...(coordinates &&
        tableUnits("summary", { temperature, index: "1", mean: coordinates.unit, deviation: coordinates.unit })),
    };
  }

  /** Of a bin with so many rows. */
  cellCount(rows: number): number {
    return rows * this.layout.units * this.cellWidth;
  }

  cell(cells: Float64Array, row: number, unit: number): Float64Array {
    const start = (row * this.layout.units + unit) * this.cellWidth;
    return cells.subarray(start, start + this.cellWidth);
  }

  /** One probe's average in each unit of a row of cells; 0 where it was not measured. */
  probe(cells: Float64Array, row: number, { sum, count, origin }: Observables["probes"][number]): Float64Array {
    const averages = new Float64Array(this.layout.units);
    for (let unit = 0, start = this.cellCount(row); unit < averages.length; unit++, start += this.cellWidth) {
      averages[unit] =
        (origin === undefined ? 0 : cells[start + origin]) + (cells[start + sum] / cells[start + count] || 0);
    }
    return averages;
  }

  /** Copies native sums, by row and then by unit of one task, into the cells from `firstUnit` on. */
  fill(cells: Float64Array, sums: Float64Array, firstUnit: number, unitCount: number): void {
    const stride = this.cellWidth - Cell.energyOrigin;
    for (let index = 0; index * stride < sums.length; index++) {
      const start =
        (Math.floor(index / unitCount) * this.layout.units + firstUnit + (index % unitCount)) * this.cellWidth +
        Cell.energyOrigin;
      for (let k = 0; k < stride; k++) cells[start + k] = sums[index * stride + k];
    }
  }

  /** The columns of one row of cells, its P(q), g(r) or coordinates, and each sample's own columns if `bySample`. */
  async estimateRow(
    bins: readonly CellBin[],
    row: number,
    temperature: number,
    bySample: boolean,
  ): Promise<{ columns: Estimates; binned: Estimate[]; samples: Estimates[] }> {
    const { sharedNoise = false, chained = false, errorsOver } = this.layout;
    const statistic = this.statisticAt(temperature);
    const binSizes = bins.map((bin) => bin.blocks);
    const sumsAt = (bin: number, unit: number): Float64Array => this.cell(bins[bin].evidence.cells, row, unit);
    const whole = (cell: Float64Array): Float64Array => {
      const [thermal, derived] = [new Float64Array(statistic.thermalWidth), new Float64Array(statistic.derivedWidth)];
      statistic.thermal(cell, thermal);
      statistic.derive(thermal, derived);
      return derived;
    };
    await breathe();

    let all: BoundedEstimate[];
    let samples: Estimate[][] = [];
    if (this.model.samples > 1) {
      const data = { samples: this.model.samples, binSizes, sumsAt, sharedNoise, chained };
      ({ average: all, bySample: samples } = await disorderAverage(
        data,
        statistic,
        bySample ? this.columns.length : 0,
      ));
    } else if (errorsOver === "units") {
      const { units } = this.layout;
      const stretches = Math.min(Math.ceil(wantedGroups / units), bins.length);
      const groups = rowsOf(units * stretches, this.cellWidth);
      const sizes = groups.map(() => 0);
      for (let bin = 0; bin < bins.length; bin++)
        for (let unit = 0; unit < units; unit++) {
          const group = Math.floor((bin * stretches) / bins.length) * units + unit;
          poolCells(groups[group], sumsAt(bin, unit));
          sizes[group] += this.layout.isReweighted ? binSizes[bin] : sumsAt(bin, unit)[Cell.weight];
        }
      all = jackknife(groups, sizes, whole, poolCells);
    } else {
      all = jackknife(
        bins.map((_, bin) => sumsAt(bin, 0)),
        binSizes,
        whole,
        poolCells,
      );
    }
    return {
      columns: this.named(all),
      binned: all.slice(this.columns.length),
      samples: bySample ? samples.map((own) => this.named(own)) : [],
    };
  }

  /** @param rowOf the row of cells that holds a temperature */
  async estimate(
    bins: readonly CellBin[],
    temperatures: readonly number[],
    rowOf: (temperature: number) => number,
    detailed: boolean,
  ): Promise<Findings> {
    const thermodynamics = [];
    const overlapDistribution = [];
    const radialDistribution = [];
    const summary = [];
    const ramachandran = [];
    const { radialBins, coordinates, concern, ramachandran: map } = this.observables;
    const samples: Record<string, number | Estimate>[][] = [];
    for (const temperature of temperatures) {
      const row = await this.estimateRow(bins, rowOf(temperature), temperature, detailed);
      thermodynamics.push({ temperature, ...row.columns });
      for (const [sample, own] of row.samples.entries()) {
        samples[sample] ??= [];
        samples[sample].push({ sample, temperature, ...own });
      }
      for (const [bin, { center, width }] of detailed ? this.observables.overlapBins.entries() : []) {
        const probability = row.binned[bin];
        const density = { value: probability.value / width, error: (probability.error ?? Number.NaN) / width };
        overlapDistribution.push({ temperature, overlap: center, probability, density });
      }
      for (const [bin, distance] of detailed && radialBins ? radialBins.distances.entries() : [])
        radialDistribution.push({ temperature, distance, pairCorrelation: row.binned[bin] });
      if (detailed && map) ramachandran.push(...ramachandranRows(map, temperature, row.binned));
      for (let index = 0; coordinates && index < coordinates.count; index++)
        summary.push({ temperature, index, mean: row.binned[2 * index], deviation: row.binned[2 * index + 1] });
    }
    const isConcerned =
      concern &&
      bins.some(({ evidence }) => evidence.cells.some((value, k) => k % this.cellWidth === concern.sum && value > 0));
    return {
      values: {},
      tables: {
        thermodynamics,
        samples: samples.flat(),
        overlapDistribution,
        radialDistribution,
        ramachandran,
        summary,
      },
      warnings: [...this.warnings(bins.length), ...(isConcerned ? [concern.warning] : [])],
    };
  }

  private statisticAt(temperature: number): TwoStageStatistic {
    return {
      pool: poolCells,
      thermalWidth: energyColumns.length + this.observables.thermalCount,
      derivedWidth:
        this.columns.length +
        this.observables.overlapBins.length +
        (this.observables.radialBins?.distances.length ?? 0) +
        (this.observables.ramachandran?.side ?? 0) ** 2 +
        2 * (this.observables.coordinates?.count ?? 0),
      thermal: (cell, out) =>
        this.observables.thermal(cell, temperature, energyAverages(cell, temperature, this.model, out)),
      derive: (thermal, out) => {
        for (let k = 0; k < energyColumns.length; k++) out[k] = thermal[k];
        this.observables.derive(thermal, out);
      },
    };
  }

  private named(estimates: readonly BoundedEstimate[]): Estimates {
    const named: Estimates = {};
    for (const [index, column] of this.columns.entries())
      if (column in this.columnUnits) named[column] = estimates[index];
    if (named.volume && !this.model.isIsobaric) named.volume = { value: Number(named.volume.value.toPrecision(13)) };
    return named;
  }

  private warnings(binCount: number): Warning[] {
    const { samples } = this.model;
    const warnings: Warning[] = [];
    if (samples > 1 && samples < 8) {
      warnings.push({
        code: "few-samples",
        message: `The errors of disorder averages rest on only ${samples} samples and are themselves uncertain. Raise model.samples to 16 or more.`,
      });
    }
    if (binCount < 8 && (samples > 1 ? this.layout.sharedNoise : this.layout.errorsOver === "blocks")) {
      const fault =
        binCount === 1
          ? "One block gives no error bars"
          : `Error bars from only ${binCount} blocks are themselves uncertain`;
      warnings.push({ code: "few-blocks", message: `${fault}. Let the run go on to 16 blocks or more.` });
    }
    return warnings;
  }
}
