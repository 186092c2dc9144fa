import * as z from "zod";
import { sum } from "../analysis/jackknife.js";
import type { Cluster } from "../cluster/cluster.js";
import { keys, whole } from "../input/fields.js";
import { validate } from "../input/validate.js";
import { untilSchema } from "../job/schema.js";
import { defaultThreads } from "../machine.js";
import { chooseInstructionSet } from "../native/addon.js";
import { chooseDevices, type Device } from "../native/devices.js";
import type { LogDensity } from "../native/function-host.js";

export const hardwareKeys = {
  /** By default, every core that the process may use. */
  threads: whole(1, 4096).optional(),
  /** `cpu` by default; or `cuda` or `opencl`, perhaps with numbers, as in `cuda:0,2`. */
  device: z.string().optional(),
};

/** The base of relative paths in the job. By default, the working directory. */
export const directoryKey = z.string().min(1).optional();

const controlKeys = {
  ...hardwareKeys,
  /** The most work that a kill can lose. */
  checkpointSeconds: z.number().positive().max(1e6).default(300),
  /** Aborting saves a checkpoint, if there is a folder, and rejects the result with the signal's reason. */
  signal: z.instanceof(AbortSignal).optional(),
  /** Whether a sampler gives `draws` events to those who iterate, which costs a copy of each draw. */
  streamDraws: z.boolean().default(true),
  /** For the model `log-density` without a module. It runs on the calling thread, in slices of 10 ms. */
  logDensity: z.custom<LogDensity>((given) => typeof given === "function", "must be a function").optional(),
};

export const runOptionsSchema = keys({
  ...controlKeys,
  /** The folder for the result and the checkpoint. */
  out: z.string().min(1).optional(),
  directory: directoryKey,
});

export const resumeOptionsSchema = keys({
  ...controlKeys,
  /** Replaces the job's `until`. Blocks and seconds count from the start of the whole run. */
  until: untilSchema.optional(),
});

export type RunOptions = z.input<typeof runOptionsSchema>;
export type ResumeOptions = z.input<typeof resumeOptionsSchema>;

export function parseOptions<Schema extends z.ZodType>(schema: Schema, options: unknown): z.output<Schema> {
  return validate(schema, options, "The options", "invalid-option");
}

export interface Hardware {
  /** None for the CPU. */
  devices: Device[];
  threads: number;
  instructionSet: string;
  /** A function that ties the run to the calling thread. */
  logDensity?: LogDensity;
  /** With ranks, `threads` are those of all, and `devices` the first one's. */
  cluster?: Cluster;
}

export function hardwareOf(cluster: Cluster): Hardware {
  const { seats, instructionSet } = cluster;
  return { cluster, instructionSet, devices: seats[0].devices, threads: sum(seats.map(({ threads }) => threads)) };
}

export async function chooseHardware({
  device = "cpu",
  threads = defaultThreads(),
  logDensity,
}: z.output<z.ZodObject<typeof hardwareKeys>> & Pick<Hardware, "logDensity">): Promise<Hardware> {
  const instructionSet = chooseInstructionSet();
  const devices = await chooseDevices(device);
  // Each device needs a thread to feed it.
  return { devices, threads: logDensity ? 1 : Math.max(threads, devices.length), instructionSet, logDensity };
}
