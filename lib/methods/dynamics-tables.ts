// From the sums of trajectories to the tables of dynamics.
import { ratioEstimate } from "../analysis/jackknife.js";
import { coarsen, judgeSeries, seriesEstimates } from "../analysis/series.js";
import { driftLimit } from "../analysis/stationarity.js";
import { extentOf, type GradientModel } from "../models/gradient-model.js";
import { perItem } from "../models/units.js";
import type { Estimate, Row, Warning } from "../result.js";
import { Sum } from "./dynamics-task.js";
import { type State, slowSeries, stateText } from "./dynamics-tuning.js";

/** One trajectory's evidence. */
export interface Trace {
  /** Successive sums, with enthalpies measured from `origin`. */
  segments: Float64Array[];
  origin: number;
  /** Summed over blocks. */
  displacements: Float64Array;
}

export const segmentsPerBin = 16;
const mostSegments = 256;

/** The segments of several traces in turn, all measured from one origin. */
export function joinSegments(traces: readonly Trace[], origin: number): Float64Array[] {
  return traces.flatMap((trace) =>
    trace.segments.map((segment) => {
      const shift = trace.origin - origin;
      const moved = segment.slice();
      moved[Sum.enthalpySquared] += shift * (2 * segment[Sum.enthalpy] + shift * segment[Sum.measurements]);
      moved[Sum.enthalpy] += shift * segment[Sum.measurements];
      return moved;
    }),
  );
}

interface Column {
  name: string;
  unit: string;
  /** @param mean of an entry of the sums */
  of(mean: (index: number) => number, temperature: number): number;
}

export function dynamicsColumns(model: GradientModel, { thermostat, barostat }: Omit<State, "temperature">): Column[] {
  const { units } = model;
  const extent = extentOf(model);
  const { size } = extent;
  const freedom = 3 * model.size - 3 - (model.molecular?.constraints ?? 0);
  const { energy, length, pressure, temperature } = units.names;
  const perAtom = (name: string, unit: string, index: number): Column => ({
    name,
    unit: perItem(unit, extent),
    of: (mean) => mean(index) / size,
  });
  const heatCapacity: Column = {
    name: "heatCapacity",
    unit: perItem("k_B", extent),
    of: (mean, at) => (mean(Sum.enthalpySquared) - mean(Sum.enthalpy) ** 2) / (units.boltzmann * at) ** 2 / size,
  };
  const ofCell: Column[] = [
    {
      name: "pressure",
      unit: pressure,
      of: (mean) => (mean(Sum.pressure) + mean(Sum.pressure + 1) + mean(Sum.pressure + 2)) / 3 / units.pressure,
    },
    perAtom("volume", `${length}³`, Sum.volume),
    ...["XX", "YY", "ZZ", "XY", "XZ", "YZ"].map(
      (axes, k): Column => ({
        name: `pressure${axes}`,
        unit: pressure,
        of: (mean) => mean(Sum.pressure + k) / units.pressure,
      }),
    ),
  ];
  return [
    perAtom("energy", energy, Sum.energy),
    // Without a bath, the variance of the energy is not the heat capacity.
    ...(thermostat ? [heatCapacity] : []),
    perAtom("kineticEnergy", energy, Sum.kineticEnergy),
    {
      name: "kineticTemperature",
      unit: temperature,
      of: (mean) => (2 * mean(Sum.kineticEnergy)) / freedom / units.boltzmann,
    },
    // Atoms with no periodic edge do not stay in their cell.
    ...(model.periodic.includes(true) ? ofCell : []),
    ...(barostat
      ? ["A", "B", "C"].map(
          (edge, k): Column => ({ name: `edge${edge}`, unit: length, of: (mean) => mean(Sum.edges + k) }),
        )
      : []),
  ];
}

/** The mean slope of the total energy between segments. It wanders like a random walk, so the steps are independent. */
function energyDrift(model: GradientModel, trajectories: readonly Float64Array[][]): Estimate {
  const stepsOf = (read: (sums: Float64Array) => number): number[] =>
    trajectories.flatMap((segments) =>
      segments
        .slice(1)
        .map((sums, k) => read(sums) / sums[Sum.measurements] - read(segments[k]) / segments[k][Sum.measurements]),
    );
  return ratioEstimate(
    stepsOf((sums) => (sums[Sum.energy] + sums[Sum.kineticEnergy]) / model.size),
    stepsOf((sums) => sums[Sum.time]),
  );
}

export interface StateFindings {
  thermodynamics: Record<string, Estimate>;
  /** By bin of distance, or of a molecule's map. */
  pairCorrelation: Estimate[];
  warnings: Warning[];
}

function warningsOf(state: State, trajectories: readonly Float64Array[][], independent: number): Warning[] {
  const drifts = trajectories.flatMap((segments) => slowSeries(segments).map((series) => judgeSeries(series).drift));
  const where = stateText(state);
  if (Math.max(...drifts) > 1.5 + driftLimit(drifts.length)) {
    return [
      {
        code: "not-equilibrated",
        message: `Averages ${where} drift during the run, so the system is still relaxing or has changed its phase. Raise method.equilibrationSteps.`,
      },
    ];
  }
  const message = `The run ${where} is only about ${Math.floor(independent)} times as long as its memory, or its replicas disagree, so its error bars are uncertain. Raise method.steps, or run more blocks.`;
  return independent < 6 ? [{ code: "few-blocks", message }] : [];
}

/** @param replicas for each, its traces in the order of time */
export function estimateState(
  model: GradientModel,
  state: State,
  replicas: readonly Trace[][],
  radialBins: number,
): StateFindings {
  const joined = replicas.map((traces) => joinSegments(traces, replicas[0][0].origin));
  const trajectories = joined.map((segments) =>
    coarsen(segments, Math.min(segments.length, mostSegments), Sum.measurements),
  );
  const columns = dynamicsColumns(model, state);
  const estimates = seriesEstimates(trajectories, Sum.measurements, (sums) =>
    columns.map((column) => column.of((index) => sums[index] / sums[Sum.measurements], state.temperature)),
  );
  const thermodynamics: Record<string, Estimate> = Object.fromEntries(
    columns.map(({ name }, k) => [name, estimates[k]]),
  );
  if (thermodynamics.volume && !state.barostat)
    thermodynamics.volume = { value: Number(thermodynamics.volume.value.toPrecision(13)) };

  const structures = joined.map((segments) =>
    coarsen(segments, Math.min(segments.length, mostSegments), Sum.structures),
  );
  const indices = [Sum.order4, Sum.order6, ...Array.from({ length: radialBins }, (_, bin) => Sum.radial + bin)];
  const [steinhardtQ4, steinhardtQ6, ...pairCorrelation] =
    structures[0].length > 0
      ? seriesEstimates(structures, Sum.structures, (sums) =>
          indices.map((index) => sums[index] / sums[Sum.structures]),
        )
      : [];
  if (steinhardtQ4)
    Object.assign(
      thermodynamics,
      model.molecular ? { radiusOfGyration: steinhardtQ6 } : { steinhardtQ4, steinhardtQ6 },
    );

  const warnings = warningsOf(state, trajectories, estimates[0].independent);
  if (!state.thermostat) {
    thermodynamics.energyDrift = energyDrift(model, trajectories);
    const [first, last] = [trajectories[0][0], trajectories[0][trajectories[0].length - 1]].map(
      (sums) => sums[Sum.time] / sums[Sum.measurements],
    );
    const kineticPerAtom = thermodynamics.kineticEnergy.value * (extentOf(model).size / model.size);
    const share = Math.abs(thermodynamics.energyDrift.value * (last - first)) / kineticPerAtom;
    const message = `The total energy ${stateText(state)} drifted by ${(100 * share).toPrecision(2)}% of the kinetic energy. Lower method.timestep.`;
    if (share > 0.02) warnings.push({ code: "energy-drift", message });
  }
  return { thermodynamics, pairCorrelation, warnings };
}

/** Each block is a new origin of time. */
export function displacementRows(
  replicas: readonly Trace[][],
  blocks: readonly number[],
  times: readonly number[],
): Row[] {
  const series = replicas.map((traces) =>
    traces.map(({ displacements }, bin) => Float64Array.of(blocks[bin], ...displacements)),
  );
  const estimates = seriesEstimates(series, 0, (sums) => times.map((_, segment) => sums[segment + 1] / sums[0]));
  return times.map((time, segment) => ({ time, meanSquareDisplacement: estimates[segment] }));
}
