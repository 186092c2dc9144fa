// What the histograms of a frozen walk show: densities of states, distributions, transitions, maps and zeros.

import { sum } from "../../analysis/jackknife.js";
import { canonical, type Levels, overVersions, type Versions } from "../../analysis/spectrum.js";
import { transitionOf } from "../../analysis/transitions.js";
import { nearestZeros } from "../../analysis/zeros.js";
import { breathe } from "../../breathe.js";
import type { PopulationModel } from "../../models/population-model.js";
import { perItem } from "../../models/units.js";
import type { Estimate, Row } from "../../result.js";
import { type Findings, tableUnits } from "../protocol.js";
import { energyUnits } from "../thermal-tables.js";
import {
  type Density,
  gridDensityOf,
  groupsOf,
  matrixDensityOf,
  spectrumOf,
  tilted,
  windowDensityOf,
  withNormalization,
  withoutFringes,
} from "./densities.js";
import type { Scheme } from "./flat-walk.js";
import { type Axis, type AxisKey, energyKey, tidy } from "./grid.js";
import { added } from "./learner.js";
import type { Histograms } from "./walk-findings.js";
import type { Walk } from "./walk-task.js";

export interface SpectralFindings extends Pick<Findings, "values" | "tables"> {
  /** For a method whose own density of states gives the columns of the energy, where it is whole enough. */
  thermodynamicsAt?(field: number, temperature: number): Record<string, Estimate> | undefined;
}

type Supports = (field: number, temperature: number) => boolean;

const mostDistributions = 5;
/** Of a map, along each axis, and its deepest cell in k_B T. */
const [mostMapBins, deepestMapped] = [64, 25];

const scaled = (estimate: Estimate | undefined, factor: number): Estimate | undefined =>
  estimate && { value: factor * estimate.value, error: Math.abs(factor) * (estimate.error ?? Number.NaN) };

/** Rows for the levels that every version has. */
function rowsOf(estimates: Estimate[], rowAt: (estimate: Estimate, index: number) => Row): Row[] {
  return estimates.flatMap((estimate, index) => (Number.isFinite(estimate.error) ? [rowAt(estimate, index)] : []));
}

export class SpectrumFindings {
  private readonly energy: AxisKey;
  private readonly isJoint: boolean;
  /** The second coordinate is the volume. */
  private readonly hasVolume: boolean;
  /** The name of the reported field's key column, if there is one. */
  private readonly fieldColumn: string | undefined;

  /** @param temperatures hottest first */
  constructor(
    private readonly model: PopulationModel,
    private readonly scheme: Scheme,
    private readonly temperatures: readonly number[],
  ) {
    this.energy = energyKey(model, model.isIsobaric ? "totalEnthalpy" : "totalEnergy");
    this.hasVolume = model.isIsobaric && !scheme.variable;
    this.isJoint = scheme.layout.keys.length > 1;
    this.fieldColumn = scheme.fields && model.walkers.conjugate?.column;
  }

  units(): Record<string, string> {
    const { model, scheme, energy, isJoint, fieldColumn } = this;
    const { names, walkers } = model;
    const { layout } = scheme;
    const unitsOf = (keys: AxisKey[]): Record<string, string> =>
      Object.fromEntries(keys.map(({ column, unit }) => [column, unit]));
    const field = fieldColumn ? { [fieldColumn]: walkers.conjugate?.unit ?? "1" } : {};
    const state = { temperature: names.temperature, ...field };
    const transition = {
      peakTemperature: names.temperature,
      peakHeatCapacity: perItem("k_B", names),
      transitionTemperature: names.temperature,
      latentHeat: perItem(names.energy, names),
      ...(this.hasVolume && { volumeChange: perItem(walkers.variables[0].unit, names) }),
      ...(walkers.interfaceArea !== undefined && { interfaceTension: `${names.energy}/bond` }),
    };
    const inverse = `1/${names.energy}`;
    return {
      ...Object.fromEntries(Object.entries(transition).map(([name, unit]) => [`values.${name}`, unit])),
      ...(fieldColumn && tableUnits("transitions", { ...field, ...transition })),
      ...(layout.isDensityOfStates && tableUnits("densityOfStates", { ...unitsOf([energy]), logCount: "1" })),
      ...(isJoint && tableUnits("jointDensityOfStates", { ...unitsOf(layout.keys), logCount: "1" })),
      ...tableUnits("distribution", { ...state, ...unitsOf([energy]), probability: "1" }),
      ...((isJoint || scheme.variable) &&
        tableUnits(isJoint ? "freeEnergyMap" : "freeEnergyProfile", {
          ...state,
          ...unitsOf(layout.keys),
          totalFreeEnergy: names.energy,
        })),
      ...tableUnits("histogram", { ...unitsOf(layout.keys.slice(0, 1)), visits: "1" }),
      ...tableUnits("walk", { sweeps: "sweeps", ...unitsOf(layout.keys.slice(0, 1)) }),
      ...(scheme.windows && tableUnits("zeros", { ...field, index: "1", realBeta: inverse, imaginaryBeta: inverse })),
      ...(scheme.windows &&
        isJoint &&
        tableUnits("fieldZeros", {
          temperature: names.temperature,
          index: "1",
          realField: names.energy,
          imaginaryField: names.energy,
        })),
    };
  }

  async estimate(
    walk: Walk,
    histograms: readonly Histograms[],
    trace: number[],
    detailed: boolean,
    supports: Supports,
  ): Promise<SpectralFindings> {
    const { model, scheme, isJoint } = this;
    const { spectra = [], targets = [] } = walk;
    const reference = targets[targets.length - 1];
    const normalize = (density: Density, field = 0): Density =>
      withNormalization(density, reference.beta, model.logStateCount, field);
    const onGrid =
      (isJoint && scheme.windows) || (detailed && (isJoint || scheme.variable))
        ? gridDensityOf(walk, histograms)
        : undefined;
    const joint =
      onGrid &&
      isJoint &&
      normalize(
        scheme.windows ? windowDensityOf(walk, histograms, onGrid, scheme.variable?.logCountAt) : onGrid,
        reference.field,
      );

    const densities: Density[] = [];
    for (const [index, { axis }] of spectra.entries()) {
      await breathe();
      const seen = spectrumOf(walk, histograms, index, axis);
      const isOwn = !isJoint && !scheme.variable && index === 0 && spectra[0].field === walk.grid[0].perY;
      const own =
        isOwn && scheme.matrix
          ? matrixDensityOf(walk, histograms, seen, scheme.matrix.chains)
          : isOwn && scheme.windows
            ? windowDensityOf(walk, histograms, seen)
            : seen;
      densities.push(index === 0 ? normalize(own) : own);
    }
    const transitions = densities.map(({ versions }, index) => this.transitionIn(versions, index, supports));
    const fields = [...new Set(targets.map(({ field }) => field))];
    // Care's ratios give the thermodynamics at every field.
    const ratiosAt = (index: number): Versions =>
      joint ? joint.versions.map((levels) => tilted(levels, fields[index])) : densities[index].versions;
    const core = scheme.windows && !joint ? withoutFringes(walk, histograms, densities[0]) : undefined;
    const thermodynamicsAt = (index: number, temperature: number): Record<string, Estimate> | undefined => {
      const columns = this.thermodynamicsOf(ratiosAt(index), temperature);
      if (!core || index > 0) return columns;
      // Levels that the walk never saw are in no version, and weigh about as much as those that it hardly saw.
      const trimmed = this.thermodynamicsOf([core], temperature);
      const isWhole = ["energy", "heatCapacity"].every(
        (name) => !(Math.abs(trimmed[name].value - columns[name].value) > (columns[name].error ?? 0) / 2 + 1e-12),
      );
      return isWhole ? columns : undefined;
    };
    const found = { values: transitions[0], thermodynamicsAt: scheme.windows && thermodynamicsAt };
    const byField = this.fieldColumn
      ? transitions.flatMap((each, index) =>
          Object.values(each).some(Boolean) ? [{ ...this.fieldKey(index), ...each }] : [],
        )
      : undefined;
    if (!detailed) return { ...found, tables: { transitions: byField } };

    const [first] = scheme.layout.keys;
    const visits = added(groupsOf(walk, histograms, "counts"));
    const marginal = new Float64Array(walk.grid[0].bins);
    for (const [cell, count] of visits.entries()) marginal[cell % marginal.length] += count;
    const tables = {
      transitions: byField,
      densityOfStates: scheme.layout.isDensityOfStates
        ? this.logCountRows(densities[0], [spectra[0].axis], [this.energy])
        : undefined,
      jointDensityOfStates: joint ? this.logCountRows(joint, walk.grid, scheme.layout.keys) : undefined,
      distribution: densities.flatMap((density, index) =>
        this.distributionRows(density, spectra[index].axis, index, transitions[index], supports),
      ),
      freeEnergyProfile: onGrid && !isJoint ? this.mapRows(walk, onGrid, 1 / walk.ensembles[0].beta, 0) : undefined,
      freeEnergyMap: joint
        ? this.mapRows(
            walk,
            joint,
            transitions[0].transitionTemperature?.value ?? this.temperatures[this.temperatures.length >> 1],
            fields[0],
          )
        : undefined,
      histogram: [...marginal.entries()].flatMap(([bin, count]) =>
        count > 0 ? [{ [first.column]: first.valueAt(walk.grid[0], bin), visits: { value: count } }] : [],
      ),
      walk: trace.flatMap((sweeps, k) =>
        k % 2 === 0
          ? [{ sweeps, [first.column]: { value: first.valueAt(walk.grid[0], Math.floor(trace[k + 1])) } }]
          : [],
      ),
      ...(scheme.windows &&
        this.zeroTables(
          fields.slice(0, densities.length).map((_, index) => ratiosAt(index)),
          joint || undefined,
        )),
    };
    return { ...found, tables };
  }

  private fieldKey(index: number): Record<string, number> {
    return this.fieldColumn && this.scheme.fields ? { [this.fieldColumn]: this.scheme.fields[index] } : {};
  }

  private transitionIn(versions: Versions, index: number, supports: Supports): Record<string, Estimate | undefined> {
    const { size, boltzmann, walkers } = this.model;
    const range = this.temperatures.filter((temperature) => supports(index, temperature));
    const found = range.length > 1 ? transitionOf(versions, range[range.length - 1], range[0]) : {};
    return {
      peakTemperature: found.peakTemperature,
      peakHeatCapacity: scaled(found.peakHeatCapacity, 1 / size),
      transitionTemperature: found.transitionTemperature,
      latentHeat: scaled(found.latentHeat, boltzmann / size),
      volumeChange: this.hasVolume ? scaled(found.secondChange, 1 / size) : undefined,
      interfaceTension: walkers.interfaceArea ? scaled(found.barrier, 1 / walkers.interfaceArea) : undefined,
    };
  }

  private thermodynamicsOf(versions: Versions, temperature: number): Record<string, Estimate> {
    const { size, boltzmann, energyOffset } = this.model;
    const estimates = overVersions(versions, (levels) => {
      const { energy, variance, logPartition } = canonical(levels, 1 / temperature);
      const totals = [
        boltzmann * (energy + energyOffset),
        variance / temperature ** 2,
        boltzmann * (energyOffset - temperature * logPartition),
        energy / temperature + logPartition,
      ];
      return totals.map((total) => total / size);
    });
    return Object.fromEntries(Object.keys(energyUnits(this.model)).map((column, k) => [column, estimates[k]]));
  }

  private keysAt(grid: readonly Axis[], keys: readonly AxisKey[], cell: number): Record<string, number> {
    const bins = [cell % grid[0].bins, Math.floor(cell / grid[0].bins)];
    return Object.fromEntries(
      keys.map((key, k) => [key.column, key.valueAt(grid[k], keys.length > 1 ? bins[k] : cell)]),
    );
  }

  private logCountRows({ cells, versions }: Density, grid: readonly Axis[], keys: readonly AxisKey[]): Row[] {
    return rowsOf(
      overVersions(versions, ({ logCounts }) => logCounts),
      (logCount, index) => ({ ...this.keysAt(grid, keys, cells[index]), logCount }),
    );
  }

  /** At a few of the reported temperatures, and at the transition. */
  private distributionRows(
    { cells, versions }: Density,
    axis: Axis,
    index: number,
    transition: Record<string, Estimate | undefined>,
    supports: Supports,
  ): Row[] {
    const all = this.temperatures.filter((temperature) => supports(index, temperature));
    const count = Math.min(all.length, index === 0 ? mostDistributions : 0);
    const shown = Array.from(
      { length: count },
      (_, k) => all[Math.round((k * (all.length - 1)) / Math.max(count - 1, 1))],
    );
    const coexisting = transition.transitionTemperature?.value;
    return [...shown, ...(coexisting ? [Number(coexisting.toPrecision(7))] : [])].flatMap((temperature) => {
      const estimates = overVersions(versions, (levels) => canonical(levels, 1 / temperature).probabilities);
      const least = 1e-6 * estimates.reduce((most, { value }) => Math.max(most, value), 0);
      const [first, last] = [
        estimates.findIndex(({ value }) => value > least),
        estimates.findLastIndex(({ value }) => value > least),
      ];
      return estimates.slice(first, last + 1).map((probability, k) => ({
        temperature,
        ...this.fieldKey(index),
        [this.energy.column]: this.energy.valueAt(axis, cells[first + k]),
        probability,
      }));
    });
  }

  /** −k_B T ln P over the walk's variables. A walk in y alone has already the Boltzmann factor in its counts. */
  private mapRows({ grid }: Walk, { cells, versions }: Density, temperature: number, field: number): Row[] {
    const along = [
      cells.map((cell) => cell % grid[0].bins),
      cells.map((cell) => Math.floor(cell / grid[0].bins)),
    ].slice(0, grid.length);
    const probabilitiesOf = (levels: Levels): Float64Array =>
      canonical(tilted(levels, field), this.isJoint ? 1 / temperature : 0).probabilities;
    const whole = probabilitiesOf(versions[0]);
    const least = this.isJoint ? whole.reduce((a, b) => Math.max(a, b)) * Math.exp(-deepestMapped) : 0;
    const mapped = [...whole.keys()].filter((index) => whole[index] > least);
    const merges = along.map((bins, k) => {
      const span =
        mapped.reduce((most, index) => Math.max(most, bins[index]), 0) -
        mapped.reduce((low, index) => Math.min(low, bins[index]), grid[k].bins);
      return this.isJoint ? Math.ceil((span + 1) / mostMapBins) : 1;
    });
    const coarse = grid.map((axis, k) => ({ ...axis, width: merges[k] * axis.width }));
    const members = new Map<number, number[]>();
    for (const index of mapped) {
      const cell = sum(along.map((bins, k) => Math.floor(bins[index] / merges[k]) * (k === 0 ? 1 : grid[0].bins)));
      members.set(cell, [...(members.get(cell) ?? []), index]);
    }
    const estimates = overVersions(versions, (levels) => {
      const own = probabilitiesOf(levels);
      return [...members.values()].map(
        (indices) => -this.model.boltzmann * temperature * Math.log(sum(indices.map((index) => own[index]))),
      );
    });
    const places = [...members.keys()];
    const state = { temperature: tidy(temperature, temperature), ...(this.isJoint && this.fieldKey(0)) };
    return rowsOf(estimates, (totalFreeEnergy, index) => ({
      ...state,
      ...this.keysAt(coarse, this.scheme.layout.keys, places[index]),
      totalFreeEnergy,
    }));
  }

  private zeroTables(byField: readonly Versions[], joint: Density | undefined): Findings["tables"] {
    const { temperatures, model, scheme } = this;
    const { hot, cold } = scheme.layout.survey;
    const zeros = byField.flatMap((versions, field) =>
      nearestZeros(versions, hot, cold).map(({ real, imaginary }, k) => ({
        ...this.fieldKey(field),
        index: k + 1,
        realBeta: scaled(real, 1 / model.boltzmann),
        imaginaryBeta: scaled(imaginary, 1 / model.boltzmann),
      })),
    );
    const fieldZeros = temperatures.slice(0, joint ? 16 : 0).flatMap((temperature) => {
      const overSecond = (joint?.versions ?? []).map((levels) => {
        const values = [...new Set(levels.seconds)];
        const logCounts = Float64Array.from(
          values,
          (value) =>
            canonical(levels, 1 / temperature, levels.seconds.indexOf(value), levels.seconds.lastIndexOf(value) + 1)
              .logPartition,
        );
        return {
          energies: Float64Array.from(values),
          variances: logCounts.map(() => 0),
          seconds: logCounts.map(() => 0),
          logCounts: logCounts.map((each) => (Number.isNaN(each) ? Number.NEGATIVE_INFINITY : each)),
        };
      });
      const reach = model.walkers.largestJump / temperature;
      return nearestZeros(overSecond, -reach, reach).map(({ real, imaginary }, k) => ({
        temperature,
        index: k + 1,
        realField: scaled(real, temperature),
        imaginaryField: scaled(imaginary, temperature),
      }));
    });
    return { zeros, fieldZeros };
  }
}
