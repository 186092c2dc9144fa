// The GPUs and other devices that drivers offer, and which of them a name such as "cuda:0,2" means.
import { join } from "node:path";
import { InputError } from "../errors.js";
import { packageRoot } from "../package.js";
import { type Arguments, chooseInstructionSet } from "./addon.js";
import { Engine } from "./engine.js";

export const drivers = ["cuda", "opencl"] as const;
export type Driver = (typeof drivers)[number];

export interface Device {
  driver: Driver;
  index: number;
  name: string;
  bytes: number;
  isCpu: boolean;
  /** Why it cannot be used, if so. */
  obstacle?: string;
  /** Whose it is, in a cluster. */
  rank?: number;
}

export interface Survey {
  devices: Device[];
  /** Why there are none, if so. */
  obstacle?: string;
}

interface SurveyReply {
  obstacle: string;
  devices: { name: string; obstacle: string; bytes: number; isCpu: number }[];
}

export const cudaImage = join(packageRoot, "prebuilds", "cuda", "kernels.fatbin");

export function labelOf({ driver, index }: Device): string {
  return `${driver}:${index}`;
}

function groupSize(): number | undefined {
  const text = process.env.ERGODIC_GROUP_SIZE?.trim();
  if (!text) return undefined;
  if (/^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= 256) return Number(text);
  const message = `ERGODIC_GROUP_SIZE must be a whole number from 1 to 256; got "${text}". Unset it for the default.`;
  throw new InputError("invalid-option", message);
}

/** What the addon needs to put a model on the device. */
export function deviceSettings({ driver, index }: Device): Arguments {
  return { driver, index, image: cudaImage, groupSize: groupSize() };
}

/** Starting a driver can take seconds, so it happens off the event loop. */
export async function survey(driver: Driver): Promise<Survey> {
  const engine = new Engine(1, chooseInstructionSet());
  try {
    const service = await engine.open({ kind: "drivers", settings: {} });
    const { obstacle, devices } = await service.call<SurveyReply>("survey", { driver, image: cudaImage });
    return {
      obstacle: obstacle || undefined,
      devices: devices.map((found, index) => ({
        driver,
        index,
        name: found.name.trim(),
        bytes: found.bytes,
        isCpu: found.isCpu === 1,
        obstacle: found.obstacle || undefined,
      })),
    };
  } finally {
    engine.close();
  }
}

/**
 * Those that a driver's bare name means: its first usable GPU, or else CPU, and all others of that make.
 * Different makes may round forces differently, and which one gets a block must not change the result.
 */
export function defaultDevices(devices: readonly Device[]): Device[] {
  const usable = devices.filter(({ obstacle }) => !obstacle);
  const first = usable.find(({ isCpu }) => !isCpu) ?? usable[0];
  return usable.filter(({ name }) => name === first.name);
}

/** None for "cpu". */
export async function chooseDevices(name: string): Promise<Device[]> {
  if (name === "cpu") return [];
  const refuse = (reason: string): never => {
    const message = `device "${name}" cannot be used: ${reason}. "ergodic devices" lists what can; "cpu" always can.`;
    throw new InputError("invalid-option", message);
  };
  const [, driver, list] = /^(cuda|opencl)(?::(\d+(?:,\d+)*))?$/.exec(name) ?? [];
  if (!driver) refuse('it must be cpu, cuda or opencl, the last two perhaps with numbers, as in "cuda:0,2"');
  groupSize();
  const { devices, obstacle } = await survey(driver as Driver);
  if (obstacle) refuse(obstacle);
  const named = [...new Set(list?.split(",").map(Number))].map(
    (index) => devices[index] ?? refuse(`there is no ${driver}:${index}; the last is ${driver}:${devices.length - 1}`),
  );
  const chosen = list ? named : defaultDevices(devices);
  const unusable = (chosen.length > 0 ? chosen : devices).find((device) => device.obstacle);
  if (unusable) refuse(`for ${labelOf(unusable)} (${unusable.name}), ${unusable.obstacle}`);
  if (chosen.some((device) => device.name !== chosen[0].name))
    refuse("the devices are of different makes, so the result could depend on which gets which block");
  return chosen;
}
