import { coarsen } from "../analysis/series.js";
import { breathe } from "../breathe.js";
import { jobError } from "../errors.js";
import { listValues } from "../input/fields.js";
import { concernWarnings } from "../models/concerns.js";
import { type GradientModel, mapBinsOf, type NativeConfiguration } from "../models/gradient-model.js";
import type { Estimate, Row, Warning } from "../result.js";
import { chooseBarostat, configurationUnits, presentConfiguration, structureFilesOf } from "./atom-keys.js";
import type { Spec } from "./dynamics.js";
import {
  displacementRows,
  dynamicsColumns,
  estimateState,
  joinSegments,
  segmentsPerBin,
  type Trace,
} from "./dynamics-tables.js";
import {
  bathTimes,
  type DynamicsReply,
  dynamicsTask,
  requireMovable,
  Sum,
  segmentsOf,
  segmentTimes,
  withModelsBath,
} from "./dynamics-task.js";
import {
  cautiousTimestep,
  type DynamicsTuning,
  equilibrationRound,
  knownTimestep,
  type State,
  timestepRound,
} from "./dynamics-tuning.js";
import { type Bin, type Findings, type Protocol, type Round, stream, type TaskPlan, tableUnits } from "./protocol.js";
import { type Ramachandran, ramachandranRows, ramachandranUnits } from "./ramachandran.js";
import { refuseKeys } from "./samplers/keys.js";
import { frameText, type TrajectorySettings, trajectoryFile, trajectorySettings } from "./trajectory.js";

export interface Evidence {
  /** By part. */
  traces: Trace[];
  concerns: number;
  /** Of the first trajectory, kept in the latest bin alone. */
  last?: NativeConfiguration;
}

function statesOf(spec: Spec, model: GradientModel): State[] {
  const { ensemble = spec.pressure === undefined ? "nvt" : "npt", thermostatTime, barostatTime } = spec;
  if ((ensemble === "npt") !== (spec.pressure !== undefined)) {
    throw jobError(
      "method.pressure",
      ensemble === "npt"
        ? 'is missing, and ensemble "npt" needs it.'
        : `does not go with ensemble "${ensemble}". Remove one of them.`,
    );
  }
  const unused = (["thermostat", "thermostatTime", "barostatTime"] as const).find(
    (key) => spec[key] !== undefined && (ensemble === "nve" || (key === "barostatTime" && ensemble === "nvt")),
  );
  if (unused) throw jobError(`method.${unused}`, `does not go with ensemble "${ensemble}". Remove it.`);
  const baths = {
    thermostat: ensemble === "nve" ? undefined : (spec.thermostat ?? "langevin"),
    thermostatTime,
    barostat: chooseBarostat(model, spec, model.barostat),
    barostatTime,
  };
  requireMovable(model, baths.thermostat);
  const targets = spec.pressure === undefined ? [undefined] : [...new Set(listValues(spec.pressure))];
  return [...new Set(listValues(spec.temperature))].flatMap((temperature) =>
    targets.map((pressure) => ({ temperature, pressure, ...baths })),
  );
}

export class Dynamics implements Protocol<DynamicsTuning, Evidence, DynamicsReply> {
  readonly chained = true;
  readonly files: string[];
  readonly deviceObstacle: string | undefined;
  readonly memoryAdvice = "Choose fewer atoms, method.replicas, temperatures or pressures.";
  readonly parts: number;
  readonly defaultBlocks: number;
  readonly units: Record<string, string>;
  readonly streams: (string | undefined)[] | undefined;
  readonly initialTuning: DynamicsTuning;
  private readonly states: State[];
  private readonly replicas: number;
  private readonly stateOfPart: State[];
  private readonly structure: { radialRange: number; radialBins: number; bondLength: number };
  private readonly trajectory: TrajectorySettings | undefined;

  constructor(
    private readonly spec: Spec,
    private readonly model: GradientModel,
  ) {
    this.files = structureFilesOf(model);
    this.deviceObstacle = model.deviceObstacle;
    this.states = statesOf(spec, model);
    // A small system is one domain, which one thread computes, so replicas fill the other cores.
    const fillsCores = model.size < 3600 && this.states[0].thermostat !== undefined && spec.steps === undefined;
    this.replicas = spec.replicas ?? (fillsCores ? Math.ceil(4 / this.states.length) : 1);
    this.stateOfPart = this.states.flatMap((state) => Array<State>(this.replicas).fill(state));
    this.parts = this.stateOfPart.length;
    // A block's own segments give error bars, so a stated length is the whole run.
    this.defaultBlocks = spec.steps === undefined ? 16 : 1;
    this.structure = this.structureSettings();
    const trajectory = spec.trajectory === undefined ? undefined : trajectorySettings(spec.trajectory, model);
    this.trajectory = trajectory;
    this.streams =
      trajectory &&
      this.stateOfPart.map((state, part) =>
        part % this.replicas === 0 ? trajectoryFile(trajectory.file, this.states, state) : undefined,
      );
    this.units = this.unitsOfResult();
    const timestep = spec.timestep ?? knownTimestep(model, this.states);
    this.initialTuning = {
      timestep: timestep ?? cautiousTimestep(model, this.states),
      hasTimestep: timestep !== undefined,
      elapsed: 0,
      frozen: spec.equilibrationSteps === 0,
    };
  }

  prepare(tuning: DynamicsTuning): Round<DynamicsTuning, DynamicsReply> | undefined {
    if (!tuning.hasTimestep) return timestepRound(this.model, this.states, tuning);
    return tuning.frozen
      ? undefined
      : equilibrationRound(this.model, this.stateOfPart, tuning, this.spec.equilibrationSteps);
  }

  settings(tuning: DynamicsTuning): object {
    const [{ thermostat, barostat }] = this.states;
    const { timestep, elapsed } = tuning;
    return {
      ensemble: barostat ? "npt" : thermostat ? "nvt" : "nve",
      thermostat,
      barostat,
      replicas: this.replicas,
      trajectory: this.trajectory,
      ...(!this.model.molecular && this.structure),
      ...(tuning.hasTimestep && {
        timestep,
        ...bathTimes(withModelsBath(this.model, { ...this.states[0], timestep })),
      }),
      ...(tuning.frozen && { equilibrationSteps: elapsed, ...this.lengths(tuning) }),
    };
  }

  block(tuning: DynamicsTuning, index: number, part: number): TaskPlan {
    const { timestep, elapsed } = tuning;
    const { steps, stepsPerStructure } = this.lengths(tuning);
    const trajectory = this.streams?.[part] === undefined ? undefined : this.trajectory;
    const task = dynamicsTask(
      this.model,
      { ...this.stateOfPart[part], timestep },
      segmentTimes(elapsed + index * steps, steps, segmentsPerBin),
      {
        ...stream(0, 0, part),
        ...this.structure,
        stepsPerMeasurement: this.spec.stepsPerMeasurement,
        stepsPerStructure,
        stepsPerFrame: trajectory?.every ?? 0,
        firstFrameStep: elapsed,
        production: true,
        carry: true,
        reportState: part === 0,
      },
    );
    return { ...task, streamedText: trajectory && frameText(this.model, trajectory, timestep) };
  }

  gather(_: DynamicsTuning, replies: DynamicsReply[]): Evidence {
    const [{ cell, positions, velocities }] = replies;
    return {
      traces: replies.map(({ sums, enthalpyOrigin, displacements }) => ({
        segments: segmentsOf(sums, Sum.radial + this.structure.radialBins),
        origin: enthalpyOrigin,
        displacements,
      })),
      concerns: replies.reduce((all, reply) => all | reply.concerns, 0),
      last: cell && positions && { cell, positions, velocities },
    };
  }

  merge(earlier: Evidence, later: Evidence): Evidence {
    const traces = earlier.traces.map((trace, part) => ({
      segments: coarsen(joinSegments([trace, later.traces[part]], trace.origin), segmentsPerBin, Sum.measurements),
      origin: trace.origin,
      displacements: trace.displacements.map((total, segment) => total + later.traces[part].displacements[segment]),
    }));
    return { traces, concerns: earlier.concerns | later.concerns, last: later.last };
  }

  supersede(evidence: Evidence): Evidence {
    return { ...evidence, last: undefined };
  }

  evidenceBytes(): number {
    return 8 * this.parts * segmentsPerBin * (Sum.radial + this.structure.radialBins);
  }

  async estimate(tuning: DynamicsTuning, bins: readonly Bin<Evidence>[], detailed: boolean): Promise<Findings> {
    const { radialRange, radialBins } = this.structure;
    const times = segmentTimes(0, this.lengths(tuning).steps, segmentsPerBin)
      .slice(1)
      .map((step) => Number((step * tuning.timestep).toPrecision(12)));
    const tables = {
      thermodynamics: [] as Row[],
      radialDistribution: [] as Row[],
      ramachandran: [] as Row[],
      displacement: [] as Row[],
    };
    const map = this.map();
    const message = `After ${tuning.elapsed} steps of equilibration, ${tuning.complaint}. Raise method.equilibrationSteps.`;
    const warnings: Warning[] = tuning.complaint ? [{ code: "not-equilibrated", message }] : [];
    const drifts: Estimate[] = [];
    for (const [index, state] of this.states.entries()) {
      await breathe();
      const replicas = Array.from({ length: this.replicas }, (_, replica) =>
        bins.map(({ evidence }) => evidence.traces[index * this.replicas + replica]),
      );
      const found = estimateState(this.model, state, replicas, detailed ? radialBins : 0);
      const stateKeys = { temperature: state.temperature, targetPressure: state.pressure };
      const distanceOf = (bin: number): number => Number((((bin + 0.5) * radialRange) / radialBins).toPrecision(12));
      tables.thermodynamics.push({ ...stateKeys, ...found.thermodynamics });
      if (map)
        tables.ramachandran.push(
          ...ramachandranRows(map, state.temperature, found.pairCorrelation).map((row) => ({ ...stateKeys, ...row })),
        );
      tables.radialDistribution.push(
        ...(this.model.molecular ? [] : found.pairCorrelation).map((pairCorrelation, bin) => ({
          ...stateKeys,
          distance: distanceOf(bin),
          pairCorrelation,
        })),
      );
      if (detailed)
        tables.displacement.push(
          ...displacementRows(
            replicas,
            bins.map((bin) => bin.blocks),
            times,
          ).map((row) => ({ ...stateKeys, ...row })),
        );
      if (found.thermodynamics.energyDrift) drifts.push(found.thermodynamics.energyDrift);
      warnings.push(...found.warnings);
    }
    const { last } = bins[bins.length - 1].evidence;
    return {
      values: { energyDrift: drifts.sort((a, b) => Math.abs(b.value) - Math.abs(a.value))[0] },
      tables,
      ...(last && detailed && presentConfiguration(this.model, last)),
      warnings: [
        ...warnings,
        ...this.model.motionWarnings,
        ...concernWarnings(bins.reduce((all, bin) => all | bin.evidence.concerns, 0)),
      ],
    };
  }

  private lengths({ elapsed }: DynamicsTuning): { steps: number; stepsPerStructure: number } {
    // The last round of equilibration, half of the whole, was many autocorrelation times long.
    const steps = this.spec.steps ?? 160 * Math.ceil(Math.max(elapsed / 4, 640, 0.004 / this.model.stepSeconds) / 160);
    // One such measurement of atoms costs about five steps, and one of a molecule less than one.
    const usual = this.model.molecular ? (this.structure.radialBins > 0 ? 20 : 0) : 160;
    return { steps, stepsPerStructure: this.spec.stepsPerStructure ?? Math.min(steps, usual) };
  }

  private map(): Ramachandran | undefined {
    const { molecular: { mapSide: side = 0 } = {}, units } = this.model;
    return side > 1 && this.spec.stepsPerStructure !== 0 ? { side, units } : undefined;
  }

  private structureSettings(): Dynamics["structure"] {
    const { cutoff, bondLength, periodic, molecular } = this.model;
    const { spec } = this;
    if (molecular) {
      refuseKeys(spec, ["radialRange", "radialBins", "bondLength"], "is for atoms without bonds");
      if (molecular.mapSide === undefined && spec.stepsPerStructure)
        throw jobError(
          "method.stepsPerStructure",
          "must be 0, since the model has only water and ions, and no shape to measure.",
        );
      return { radialRange: cutoff, radialBins: mapBinsOf(molecular), bondLength };
    }
    if (spec.radialBins && periodic.includes(false))
      throw jobError(
        "method.radialBins",
        "must be 0 with an open edge, where there is no bulk density to compare with.",
      );
    for (const key of ["radialRange", "bondLength"] as const) {
      const most = Math.max(2 * cutoff, 12 * this.model.length);
      if ((spec[key] ?? 0) > most) throw jobError(`method.${key}`, `must be at most ${most}; got ${spec[key]}.`);
    }
    return {
      radialRange: spec.radialRange ?? cutoff,
      radialBins: spec.radialBins ?? (periodic.includes(false) ? 0 : 100),
      bondLength: spec.bondLength ?? Number(Math.min(bondLength, 12 * this.model.length).toPrecision(4)),
    };
  }

  private unitsOfResult(): Record<string, string> {
    const { energy, length: distance, time, temperature, pressure } = this.model.units.names;
    const [state] = this.states;
    const stateKeys = { temperature, ...(state.barostat && { targetPressure: pressure }) };
    const drift: Record<string, string> = state.thermostat ? {} : { energyDrift: `${energy}/(atom·${time})` };
    const columns = Object.fromEntries(dynamicsColumns(this.model, state).map(({ name, unit }) => [name, unit]));
    const { molecular } = this.model;
    const hasStructure = this.spec.stepsPerStructure !== 0 && !molecular;
    const hasShape = this.spec.stepsPerStructure !== 0 && molecular?.mapSide !== undefined;
    const map = this.map();
    return {
      ...(drift.energyDrift && { "values.energyDrift": drift.energyDrift }),
      ...tableUnits("thermodynamics", {
        ...stateKeys,
        ...columns,
        ...(hasStructure && { steinhardtQ4: "1", steinhardtQ6: "1" }),
        ...(hasShape && { radiusOfGyration: distance }),
        ...drift,
      }),
      ...(map && { ...ramachandranUnits(map), ...tableUnits("ramachandran", stateKeys) }),
      ...(hasStructure &&
        this.structure.radialBins > 0 &&
        tableUnits("radialDistribution", { ...stateKeys, distance, pairCorrelation: "1" })),
      ...tableUnits("displacement", { ...stateKeys, time, meanSquareDisplacement: `${distance}²` }),
      ...configurationUnits(this.model),
      "arrays.velocities": `${distance}/${time}`,
    };
  }
}
