// Which files the frames of dynamics go to, and in which format.
import { parse } from "node:path";
import * as z from "zod";
import { jobError } from "../errors.js";
import { dcdPieces } from "../formats/dcd.js";
import { pdbLines } from "../formats/pdb.js";
import { dumpLines, extendedXyzLines } from "../formats/write-structure.js";
import { keys, whole } from "../input/fields.js";
import type { GradientModel, NativeConfiguration } from "../models/gradient-model.js";
import type { State } from "./dynamics-tuning.js";
import type { TaskPlan } from "./protocol.js";

const settingsSchema = keys({
  /** Relative to the job. It must not exist yet. */
  file: z.string().min(1),
  /** Steps between frames. */
  every: whole(1, 2 ** 40).default(100),
  /** By default that of .dump, .lammpstrj, .dcd or .pdb, and extended XYZ otherwise. */
  format: z.enum(["xyz", "lammps-dump", "dcd", "pdb"]).optional(),
  /** Whether frames have them. */
  velocities: z.boolean().default(false),
});

export const trajectoryKey = z.union([z.string().min(1), settingsSchema], { error: "a file name, or { file, every }" });

export type TrajectorySettings = Required<z.output<typeof settingsSchema>>;

const formatsByEnding: [RegExp, TrajectorySettings["format"]][] = [
  [/\.(dump|lammpstrj)$/i, "lammps-dump"],
  [/\.dcd$/i, "dcd"],
  [/\.pdb$/i, "pdb"],
];

export function trajectorySettings(given: z.output<typeof trajectoryKey>, model: GradientModel): TrajectorySettings {
  const settings = typeof given === "string" ? settingsSchema.parse({ file: given }) : given;
  const { format = formatsByEnding.find(([ending]) => ending.test(settings.file))?.[1] ?? "xyz" } = settings;
  const [foreign] = /\.(gz|bz2|xz|zst|zip|xtc|trr|nc|traj|gsd|h5|h5md|gro)$/i.exec(settings.file) ?? [];
  if (foreign || (format === "pdb" && !model.molecular))
    throw jobError(
      "method.trajectory",
      `cannot be a ${foreign ?? ".pdb"} file. Name it .xyz, .dump or .dcd${model.molecular ? ", or .pdb" : ""}.`,
    );
  if (settings.velocities && (format === "dcd" || format === "pdb"))
    throw jobError("method.trajectory.velocities", `do not fit the format "${format}". Name the file .xyz or .dump.`);
  return { ...settings, format };
}

/** With several states, each has a file of its own, as in run-T300-P1000.xyz. */
export function trajectoryFile(file: string, states: readonly State[], { temperature, pressure }: State): string {
  if (states.length === 1) return file;
  const { ext } = parse(file);
  return `${file.slice(0, file.length - ext.length)}-T${temperature}${pressure === undefined ? "" : `-P${pressure}`}${ext}`;
}

/** The text or the bytes of the frame in a slice of the native task, if it has one. */
export function frameText(
  model: GradientModel,
  { format, velocities, every }: TrajectorySettings,
  timestep: number,
): TaskPlan["streamedText"] {
  return (slice) => {
    const { frameStep, ...configuration } = slice as NativeConfiguration & { frameStep?: number };
    if (frameStep === undefined) return [];
    const frame = model.frame({ ...configuration, velocities: velocities ? configuration.velocities : undefined });
    if (format === "dcd") return dcdPieces(frame, frameStep / every, every, timestep);
    if (format === "pdb") return pdbLines(frame, model.molecular?.labels ?? [], frameStep / every + 1);
    return (format === "xyz" ? extendedXyzLines : dumpLines)({
      ...frame,
      step: frameStep,
      time: Number((frameStep * timestep).toPrecision(12)),
    });
  };
}
