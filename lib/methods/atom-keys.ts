// What the methods for atoms share: the pressure's keys, and how configurations and their forces are presented.
import * as z from "zod";
import { jobError } from "../errors.js";
import { dataFileLines, extendedXyzLines } from "../formats/write-structure.js";
import { concernWarnings } from "../models/concerns.js";
import { type Barostat, extentOf, type GradientModel, type NativeConfiguration } from "../models/gradient-model.js";
import type { EnergyPart } from "../models/molecules/force-field.js";
import { perItem } from "../models/units.js";
import type { Estimate, Measurements, NumericArray } from "../result.js";
import type { Findings } from "./protocol.js";

export const barostatKey = z.enum(["isotropic", "per-axis", "z"]).optional();

export function chooseBarostat(
  model: GradientModel,
  spec: { pressure?: unknown; barostat?: Barostat },
  fallback: Barostat,
): Barostat | undefined {
  if (spec.pressure === undefined) {
    if (spec.barostat)
      throw jobError("method.barostat", "needs method.pressure. Add it, or remove the barostat for a fixed cell.");
    return undefined;
  }
  if (model.barostatObstacle)
    throw jobError("method.pressure", `cannot be held, because ${model.barostatObstacle}. Remove it for a fixed cell.`);
  return spec.barostat ?? fallback;
}

const atomFiles = { "structure.data": dataFileLines, "structure.xyz": extendedXyzLines };

export const structureFiles = Object.keys(atomFiles);

export function structureFilesOf({ molecular }: GradientModel): string[] {
  return molecular ? Object.keys(molecular.files) : structureFiles;
}

export function configurationUnits({ units: { names } }: GradientModel): Record<string, string> {
  return { "arrays.positions": names.length, "arrays.cell": names.length };
}

export function presentConfiguration(
  model: GradientModel,
  configuration: NativeConfiguration,
): Required<Pick<Findings, "arrays" | "files">> {
  const frame = model.frame(configuration);
  const byAtom = (data?: Float64Array): NumericArray | undefined => data && { shape: [model.size, 3], data };
  const arrays = {
    positions: byAtom(frame.positions),
    velocities: byAtom(frame.velocities),
    cell: model.hasCell ? { shape: [3, 3], data: frame.cell } : undefined,
  };
  return {
    arrays: Object.fromEntries(Object.entries(arrays).filter(([, array]) => array)),
    files: Object.fromEntries(
      Object.entries(model.molecular?.files ?? atomFiles).map(([name, linesOf]) => [name, () => linesOf(frame)]),
    ),
  };
}

/** In native units. */
export interface Evaluation extends NativeConfiguration {
  energy: number;
  /** Σ r ⊗ f, as xx, yy, zz, xy, xz, yz. */
  virial: Float64Array;
  volume: number;
  forces: Float64Array;
  concerns: number;
  /** Of a molecule's energy. */
  parts?: Float64Array;
}

export type EvaluationOutcome = {
  values: {
    totalEnergy: Estimate;
    energy: Estimate;
    atomCount: Estimate;
    totalVolume?: Estimate;
    virialPressure?: Estimate;
  } & Partial<Record<EnergyPart, Estimate>>;
  arrays: { forces: NumericArray; positions: NumericArray; stress?: NumericArray; cell?: NumericArray };
};

export function evaluationUnits(model: GradientModel): Record<string, string> {
  const { energy, length, pressure } = model.units.names;
  return {
    "values.totalEnergy": energy,
    "values.energy": perItem(energy, extentOf(model)),
    ...Object.fromEntries(model.molecular?.parts.flatMap((name) => (name ? [[`values.${name}`, energy]] : [])) ?? []),
    "values.atomCount": "1",
    "values.totalVolume": `${length}³`,
    "values.virialPressure": pressure,
    "arrays.forces": `${energy}/${length}`,
    "arrays.stress": pressure,
    ...configurationUnits(model),
  };
}

/** Positive under tension, which is minus the virial part of the pressure. */
export function stressOf(
  model: GradientModel,
  { virial, volume }: Pick<Evaluation, "virial" | "volume">,
): Float64Array {
  return Float64Array.from(
    [0, 3, 4, 3, 1, 5, 4, 5, 2],
    (component) => 0 - virial[component] / volume / model.units.pressure,
  );
}

export function presentEvaluation(model: GradientModel, evaluation: Evaluation): Findings {
  const { arrays, files } = presentConfiguration(model, evaluation);
  const stress = stressOf(model, evaluation);
  const parts = model.molecular?.parts.flatMap((name, k) => (name ? [[name, { value: evaluation.parts?.[k] }]] : []));
  const ofCell: Pick<Measurements, "values" | "arrays"> = model.hasCell
    ? {
        values: {
          totalVolume: { value: evaluation.volume },
          virialPressure: { value: -(stress[0] + stress[4] + stress[8]) / 3 },
        },
        arrays: { stress: { shape: [3, 3], data: stress } },
      }
    : { values: {}, arrays: {} };
  return {
    values: {
      totalEnergy: { value: evaluation.energy },
      energy: { value: evaluation.energy / extentOf(model).size },
      ...Object.fromEntries(parts ?? []),
      atomCount: { value: model.size },
      ...ofCell.values,
    },
    tables: {},
    arrays: { forces: { shape: [model.size, 3], data: evaluation.forces }, ...ofCell.arrays, ...arrays },
    files,
    warnings: concernWarnings(evaluation.concerns),
  };
}

/** The parts of a protocol whose one task gives one evaluation. */
export function singleEvaluation<Reply extends Evaluation>(
  model: GradientModel,
): {
  parts: number;
  defaultBlocks: number;
  exhaustive: true;
  files: string[];
  deviceObstacle?: string;
  memoryAdvice: string;
  initialTuning: null;
  gather(tuning: null, replies: Reply[]): Reply;
  merge(earlier: Reply): Reply;
  evidenceBytes(): number;
} {
  return {
    parts: 1,
    defaultBlocks: 1,
    exhaustive: true,
    files: structureFilesOf(model),
    deviceObstacle: model.deviceObstacle,
    memoryAdvice: "Choose fewer atoms, or a shorter cutoff.",
    initialTuning: null,
    gather: (_, [reply]) => reply,
    merge: (earlier) => earlier,
    evidenceBytes: () => 48 * model.size,
  };
}
