// What a sampler's blocks show. Averages and their errors rest on every draw, and R-hat on those that were kept.
import { Cell, energyAverages, energyColumns } from "../../analysis/cells.js";
import { type Convergence, ConvergenceJudge, pooled } from "../../analysis/convergence.js";
import { sum, variance } from "../../analysis/jackknife.js";
import { seriesEstimates } from "../../analysis/series.js";
import { wrapped } from "../../analysis/vectors.js";
import { breathe } from "../../breathe.js";
import { stanCsvLines } from "../../formats/stan-csv.js";
import { perItem } from "../../models/units.js";
import type { Estimate } from "../../result.js";
import { type Bin, type Findings, tableUnits } from "../protocol.js";
import { type ChainEvidence, Count, type Evidence, Kept, recordsOf, spreadOver } from "./evidence.js";
import { covarianceOf } from "./metric.js";
import type { Setting, Tuning } from "./warm-up.js";
import { type Judged, samplerWarnings } from "./warnings.js";

export interface Keeping {
  /** The draws of a chain in the result, and those that are judged. */
  shown: number;
  held: number;
  /** With one temperature, the model's columns are values too. */
  isAlone: boolean;
}

type Bins = readonly Bin<Evidence>[];
type Cells = Record<string, Estimate | undefined>;

/** A diagnostic has no error bar, and no more digits than anyone needs. */
const roughly = (value: number | undefined): Estimate | undefined => exactly(value && Number(value.toPrecision(5)));
const exactly = (value: number | undefined): Estimate | undefined => (value === undefined ? undefined : { value });
const pure = (...names: string[]): Record<string, string> => Object.fromEntries(names.map((name) => [name, "1"]));

/** The first of the sums is their weight. */
function estimatesOf(
  bins: Bins,
  sumsOf: (chain: ChainEvidence) => Float64Array,
  statistic: (sums: Float64Array) => number[],
): Estimate[] {
  const series = bins[0].evidence.chains.map((_, chain) => bins.map(({ evidence }) => sumsOf(evidence.chains[chain])));
  return seriesEstimates(series, 0, statistic);
}

const meansOf = (sums: Float64Array): number[] => Array.from(sums, (total) => total / sums[0]);

/** From the count, and the sums of the sine and cosine of the phase: the mean direction, and √(−2 ln R) (Mardia 1972). */
function circularMoments(
  bins: Bins,
  sumsOf: (chain: ChainEvidence) => Float64Array,
  period: number,
): { mean: Estimate; deviation: Estimate } {
  const perRadian = period / (2 * Math.PI);
  const [, { value: meanSine }, { value: meanCosine }] = estimatesOf(bins, sumsOf, meansOf);
  const direction = perRadian * Math.atan2(meanSine, meanCosine);
  const [offset, deviation] = estimatesOf(bins, sumsOf, ([count, sine, cosine]) => [
    wrapped(perRadian * Math.atan2(sine, cosine) - direction, period),
    perRadian * Math.sqrt(Math.max(-2 * Math.log(Math.hypot(sine, cosine) / count), 0)),
  ]);
  return { mean: { value: direction, error: offset.error }, deviation };
}

/** An angle has converged no better than the sine or the cosine of its phase. */
function angleConvergence(judge: ConvergenceJudge, angles: readonly Float64Array[], period: number): Convergence {
  const [first, second] = [Math.sin, Math.cos].map((of) =>
    judge.judge(angles.map((chain) => chain.map((angle) => of((2 * Math.PI * angle) / period)))),
  );
  return {
    ess: Math.min(first.ess, second.ess),
    tailEss: Math.min(first.tailEss, second.tailEss),
    rhat: Math.max(first.rhat, second.rhat),
  };
}

export class DrawFindings {
  readonly recordWidth: number;
  readonly files: string[];
  private readonly isExact: boolean;

  constructor(
    private readonly setting: Setting,
    private readonly keeping: Keeping,
  ) {
    const { surface, chains, rule } = setting;
    this.recordWidth = Kept.readings + surface.observables.sumCount + surface.dimension;
    this.files = Array.from({ length: keeping.shown > 0 ? chains : 0 }, (_, chain) => `draws-${chain + 1}.csv`);
    this.isExact = rule.native.rule === "exact";
  }

  units(): Record<string, string> {
    const { surface, rule } = this.setting;
    const { names, observables, histogram } = surface;
    const diagnostics = {
      ...(!this.isExact &&
        pure(
          "acceptance",
          "acceptanceProbability",
          "hamiltonianError",
          "divergences",
          "gradientsPerDraw",
          "essPerGradient",
        )),
      ...pure("draws", "smallestEss", "largestRhat"),
    };
    const values = { ...(this.keeping.isAlone && observables.units), ...diagnostics };
    const stepSize =
      this.setting.metric !== "unit" || names.time === "1" ? "1" : `${names.time}${rule.diffuses ? "²" : ""}`;
    return {
      ...Object.fromEntries(Object.entries(values).map(([name, unit]) => [`values.${name}`, unit])),
      ...tableUnits("thermodynamics", {
        energy: perItem(names.energy, names),
        heatCapacity: perItem("k_B", names),
        ...observables.units,
      }),
      ...tableUnits("summary", {
        index: "1",
        mean: names.length,
        deviation: names.length,
        ...pure("ess", "tailEss", "meanEss", "rhat"),
      }),
      ...tableUnits("diagnostics", { ...(!this.isExact && { stepSize }), ...diagnostics, ...pure("energyEss") }),
      ...(rule.chances > 1 && tableUnits("chances", pure("chance", "acceptance"))),
      ...(histogram && tableUnits("density", pure(histogram.column, "density", "exactDensity", "limitDensity"))),
      "arrays.draws": names.length,
      "arrays.energies": names.energy,
      "arrays.inverseMetric": names.length === "1" ? "1" : `${names.length}²`,
      ...surface.arrayUnits,
    };
  }

  async estimate(tuning: Tuning, bins: Bins, detailed: boolean): Promise<Findings> {
    const { surface, rule, thinning } = this.setting;
    const thermal = this.thermal(tuning, bins);
    const rates = estimatesOf(bins, ({ counts }) => counts, meansOf);
    const totalOf = (count: number): number =>
      sum(bins.flatMap(({ evidence }) => evidence.chains.map(({ counts }) => counts[count])));
    const stayed = rates[Count.chances];
    const draws = totalOf(Count.transitions) / thinning;
    const summary: { mean: Estimate; deviation: Estimate }[] = [];
    for (let k = 0; k < surface.dimension; k++) {
      if (k % 64 === 63) await breathe();
      summary.push(this.coordinate(tuning, bins, k));
    }
    const means = Float64Array.from(summary, ({ mean }) => mean.value);
    surface.shift?.(means);

    const records = detailed ? this.recordsByChain(bins) : [];
    const judged = await this.judge(records, bins, summary);
    const areCoordinatesWatched = surface.watchedReadings === undefined || surface.periods !== undefined;
    const watched = [...judged.overall, ...(areCoordinatesWatched ? judged.coordinates : [])];
    const least = (of: (each: Judged) => number): number | undefined =>
      watched.length > 0 ? watched.map(of).reduce((a, b) => Math.min(a, b)) : undefined;
    // Thinned draws can be worth no more than their number, however good the chain.
    const worth = least(records[0]?.length * records.length === draws ? ({ ess }) => ess : ({ meanEss }) => meanEss);
    const largestRhat = least(({ rhat }) => -rhat);
    const diagnostics: Cells = {
      ...(!this.isExact && {
        acceptance: { value: 1 - stayed.value, error: stayed.error },
        acceptanceProbability: rates[Count.probability],
        hamiltonianError: rates[Count.energyError],
        divergences: { value: totalOf(Count.divergences) },
        gradientsPerDraw: roughly(totalOf(Count.gradients) / draws),
        essPerGradient: roughly(worth && worth / totalOf(Count.gradients)),
      }),
      draws: { value: draws },
      smallestEss: roughly(worth),
      largestRhat: roughly(largestRhat && -largestRhat),
    };
    const { energy, heatCapacity, ...own } = thermal.columns;
    const cellsOf = ({ ess, tailEss, meanEss, rhat }: Partial<Judged> = {}): Cells => ({
      ...{ ess: roughly(ess), tailEss: roughly(tailEss), meanEss: roughly(meanEss), rhat: roughly(rhat) },
    });
    return {
      values: { ...(this.keeping.isAlone && own), ...diagnostics },
      tables: {
        thermodynamics: [thermal.columns],
        summary: summary.map(({ mean, deviation }, index) => ({
          ...{ index, mean: { ...mean, value: means[index] }, deviation },
          ...cellsOf(judged.coordinates[index]),
        })),
        diagnostics: [
          { stepSize: exactly(tuning.stepSize), ...diagnostics, energyEss: roughly(judged.overall[0]?.meanEss) },
        ],
        chances:
          rule.chances > 1
            ? rates.slice(Count.chances + 1).map((acceptance, k) => ({ chance: k + 1, acceptance }))
            : undefined,
        density: this.density(bins),
      },
      ...(detailed && this.saved(tuning, records)),
      warnings: [
        ...(thermal.concern ? [{ ...thermal.concern }] : []),
        ...samplerWarnings(this.setting, {
          watched,
          stepSize: tuning.stepSize,
          divergences: totalOf(Count.divergences),
          transitions: draws * thinning,
        }),
      ],
    };
  }

  private thermal({ energyOrigin }: Tuning, bins: Bins): { columns: Cells; concern?: Findings["warnings"][number] } {
    const { surface, temperature } = this.setting;
    const { observables, size, boltzmann } = surface;
    const cell = new Float64Array(Cell.modelSums + observables.sumCount);
    cell[Cell.energyOrigin] = energyOrigin;
    const out = new Float64Array(energyColumns.length + observables.thermalCount);
    const estimates = estimatesOf(
      bins,
      ({ thermal }) => thermal.subarray(0, cell.length - Cell.weight),
      (sums) => {
        cell.set(sums, Cell.weight);
        energyAverages(cell, temperature, { size, boltzmann, energyOffset: 0, logStateCount: 0 }, out);
        observables.thermal(cell, temperature, out);
        return [out[0], out[1], ...out.subarray(energyColumns.length)];
      },
    );
    const names = ["energy", "heatCapacity", ...Object.keys(observables.units)];
    const { concern } = observables;
    const isConcerned =
      concern &&
      bins.some(({ evidence }) => evidence.chains.some(({ thermal }) => thermal[concern.sum - Cell.weight] > 0));
    return {
      columns: Object.fromEntries(names.map((name, k) => [name, estimates[k]])),
      concern: isConcerned ? concern.warning : undefined,
    };
  }

  private coordinate({ origin }: Tuning, bins: Bins, k: number): { mean: Estimate; deviation: Estimate } {
    const sumsOf = ({ thermal, moments }: ChainEvidence): Float64Array =>
      Float64Array.of(thermal[0], moments[k], moments[origin.length + k]);
    const period = this.setting.surface.periods?.[k];
    if (period) return circularMoments(bins, sumsOf, period);
    const [mean, deviation] = estimatesOf(bins, sumsOf, ([count, first, second]) => [
      first / count,
      Math.sqrt(Math.max(second / count - (first / count) ** 2, 0)),
    ]);
    return { mean: { value: origin[k] + mean.value, error: mean.error }, deviation };
  }

  private density(bins: Bins): Findings["tables"][string] {
    const { surface, temperature } = this.setting;
    const { histogram } = surface;
    if (!histogram) return undefined;
    const means = estimatesOf(bins, ({ thermal }) => thermal, meansOf).slice(-histogram.bins.length);
    return histogram.bins.map(({ center, counts, exact, limit }, bin) => ({
      [histogram.column]: center,
      density: { value: means[bin].value / counts, error: (means[bin].error ?? Number.NaN) / counts },
      exactDensity: exactly(temperature === 1 ? exact : undefined),
      limitDensity: exactly(limit),
    }));
  }

  private recordsByChain(bins: Bins): Float64Array[][] {
    const { stride, chains } = bins[bins.length - 1].evidence;
    return chains.map((_, chain) =>
      spreadOver(
        bins.flatMap(({ evidence }) => recordsOf(evidence.chains[chain].kept, this.recordWidth, stride)),
        this.keeping.held,
      ),
    );
  }

  /** Overall, the energy and the readings that stand for particles. */
  private async judge(
    records: readonly Float64Array[][],
    bins: Bins,
    summary: readonly { mean: Estimate; deviation: Estimate }[],
  ): Promise<{ overall: Judged[]; coordinates: Judged[] }> {
    const { observables, watchedReadings = 0, dimension, periods } = this.setting.surface;
    const found = { overall: [] as Judged[], coordinates: [] as Judged[] };
    if (!(records[0]?.length >= 8)) return found;
    const judge = new ConvergenceJudge(records.length, records[0].length);
    const seriesAt = (field: number): Float64Array[] =>
      records.map((own) => Float64Array.from(own, (record) => record[field]));
    const judged = (name: string, convergence: Convergence, spread: number, { error }: Estimate): Judged => ({
      ...{ name, ...convergence },
      meanEss: error && spread > 0 ? spread / error ** 2 : convergence.ess,
    });
    const means = estimatesOf(bins, ({ thermal }) => thermal.subarray(0, 3 + watchedReadings), meansOf);
    for (const [k, name] of ["energy", ...Object.keys(observables.units).slice(0, watchedReadings)].entries()) {
      const series = seriesAt(k === 0 ? Kept.energy : Kept.readings + k - 1);
      const spread = variance(pooled(series));
      // A flat density has one energy, however well its chains move.
      if (spread > 0 || k > 0 || this.setting.surface.watchedReadings !== undefined)
        found.overall.push(judged(name, judge.judge(series), spread, means[k === 0 ? 1 : 2 + k]));
    }
    for (const [k, { mean, deviation }] of summary.entries()) {
      await breathe();
      const series = seriesAt(this.recordWidth - dimension + k);
      found.coordinates.push(
        periods
          ? judged(`coordinate ${k}`, angleConvergence(judge, series, periods[k]), 0, mean)
          : judged(`coordinate ${k}`, judge.judge(series), deviation.value ** 2, mean),
      );
    }
    return found;
  }

  private saved({ metric, stepSize = 0 }: Tuning, records: Float64Array[][]): Pick<Findings, "arrays" | "files"> {
    const { surface, temperature } = this.setting;
    const { dimension, boltzmann } = surface;
    const inverseMetric = metric.factor
      ? { shape: [dimension, dimension], data: covarianceOf(metric) }
      : { shape: [dimension], data: metric.scales.map((scale) => scale * scale) };
    const arrays = {
      ...surface.arraysOf(records[0][records[0].length - 1].slice(-dimension)),
      ...(this.setting.metric !== "unit" && { inverseMetric }),
    };
    const shown = records.map((own) => spreadOver(own, this.keeping.shown));
    const { length } = shown[0];
    if (length === 0) return { arrays };
    const data = pooled(shown.flat().map((record) => record.subarray(-dimension)));
    surface.shift?.(data);
    const energies = Float64Array.from(shown.flat(), (record) => boltzmann * record[Kept.energy]);
    const linesOf = (chain: number): Iterable<string> =>
      stanCsvLines(
        chain,
        stepSize,
        shown[chain].map((record, draw) => ({
          logDensity: -record[Kept.energy] / temperature,
          ...{ probability: record[Kept.probability], depth: record[Kept.depth], gradients: record[Kept.gradients] },
          ...{ diverged: record[Kept.diverged], hamiltonian: record[Kept.hamiltonian] },
          coordinates: data.subarray((chain * length + draw) * dimension, (chain * length + draw + 1) * dimension),
        })),
      );
    return {
      arrays: {
        draws: { shape: [shown.length, length, dimension], data },
        energies: { shape: [shown.length, length], data: energies },
        ...arrays,
      },
      files: Object.fromEntries(this.files.map((name, chain) => [name, () => linesOf(chain)])),
    };
  }
}
