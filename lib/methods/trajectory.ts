// Which files the frames of dynamics go to, and in which format.
import { parse } from "node:path";
import * as z from "zod";
import { jobError } from "../errors.js";
import { dumpLines, extendedXyzLines } from "../formats/write-structure.js";
import { keys, whole } from "../job/fields.js";
import type { GradientModel, NativeConfiguration } from "../models/gradient-model.js";
import type { State } from "./dynamics-tuning.js";

const settingsSchema = keys({
  /** Relative to the job. It must not exist yet. */
  file: z.string().min(1),
  /** Steps between frames. */
  every: whole(1, 2 ** 40).default(100),
  /** By default, a dump for .dump and .lammpstrj, and extended XYZ otherwise. */
  format: z.enum(["xyz", "lammps-dump"]).optional(),
  /** Whether frames have them. */
  velocities: z.boolean().default(false),
});

export const trajectoryKey = z.union([z.string().min(1), settingsSchema], { error: "a file name, or { file, every }" });

export type TrajectorySettings = Required<z.output<typeof settingsSchema>>;

export function trajectorySettings(given: z.output<typeof trajectoryKey>): TrajectorySettings {
  const settings = typeof given === "string" ? settingsSchema.parse({ file: given }) : given;
  const [foreign] = /\.(gz|bz2|xz|zst|zip|dcd|xtc|trr|nc|traj|gsd|h5|h5md|pdb|gro)$/i.exec(settings.file) ?? [];
  if (foreign)
    throw jobError("method.trajectory", `cannot be a ${foreign} file. Frames are plain text: name it .xyz or .dump.`);
  return {
    ...settings,
    format: settings.format ?? (/\.(dump|lammpstrj)$/i.test(settings.file) ? "lammps-dump" : "xyz"),
  };
}

/** With several states, each has a file of its own, as in run-T300-P1000.xyz. */
export function trajectoryFile(file: string, states: readonly State[], { temperature, pressure }: State): string {
  if (states.length === 1) return file;
  const { ext } = parse(file);
  return `${file.slice(0, file.length - ext.length)}-T${temperature}${pressure === undefined ? "" : `-P${pressure}`}${ext}`;
}

/** The text of the frame in a slice of the native task, if it has one. */
export function frameText(
  model: GradientModel,
  { format, velocities }: TrajectorySettings,
  timestep: number,
): (slice: unknown) => Iterable<string> {
  return (slice) => {
    const { frameStep, ...configuration } = slice as NativeConfiguration & { frameStep?: number };
    if (frameStep === undefined) return [];
    const frame = model.frame({ ...configuration, velocities: velocities ? configuration.velocities : undefined });
    return (format === "xyz" ? extendedXyzLines : dumpLines)({
      ...frame,
      step: frameStep,
      time: Number((frameStep * timestep).toPrecision(12)),
    });
  };
}
