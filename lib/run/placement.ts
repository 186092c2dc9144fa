// Opens a model where the run computes. A device must first reproduce the CPU on a small case.
import { isDeepStrictEqual } from "node:util";
import type { GradientModel } from "../models/gradient-model.js";
import type { AnyModel } from "../models/index.js";
import type { Arguments } from "../native/addon.js";
import { type Device, deviceSettings, labelOf } from "../native/devices.js";
import type { Blueprint, Engine, NativeObject } from "../native/engine.js";

const stream = { seed: 1, stage: 0, block: 0, part: 0 };

function placeOn(device: Device, onCpu: NativeObject, { kind }: Blueprint): Promise<NativeObject> {
  return onCpu.open({ kind: `${kind}-on-device`, settings: deviceSettings(device) });
}

/** What the task gives on the CPU, and on the device. */
async function onBoth<Reply>(
  engine: Engine,
  device: Device,
  [model, task]: [Blueprint, Blueprint],
  use: (task: NativeObject) => Promise<Reply>,
): Promise<[Reply, Reply]> {
  const replyOf = async (parent: NativeObject): Promise<Reply> => {
    const opened = await parent.open({ kind: task.kind, settings: { ...stream, ...task.settings } });
    const reply = await use(opened);
    opened.release();
    parent.release();
    return reply;
  };
  const onCpu = await engine.open(model);
  const onDevice = await placeOn(device, onCpu, model);
  return [await replyOf(onCpu), await replyOf(onDevice)];
}

async function runToEnd(task: NativeObject): Promise<unknown> {
  while (true) {
    const { finished, members } = await task.call<{ finished: number; members: unknown }>("advance");
    if (finished) return members;
  }
}

/** Annealing and exchange, with multispin and real couplings, must give the very same bits. */
async function agreesOnSpins(engine: Engine, device: Device, dimensions: number): Promise<boolean> {
  const lattice = (disorder: string, edges: number[]): Blueprint => ({
    kind: "spins",
    settings: { edges: Float64Array.from(edges), periodic: true, disorder, strength: 1, disorderSeed: 1 },
  });
  const common = { betas: Float64Array.of(0.3, 0.6), firstSample: 0, histogramBins: 0, update: "damped-metropolis" };
  const annealing: Arguments = {
    ...common,
    width: 64,
    samples: 1,
    resampling: "systematic",
    measured: Float64Array.of(0, 1),
    sweepsPerStep: 1,
    energyTolerance: 0,
  };
  const exchange: Arguments = {
    ...common,
    width: 6,
    samples: 3,
    acrossSamples: true,
    units: 3,
    measuredRows: Float64Array.of(1),
    times: Float64Array.of(0, 2),
    sweepsPerSwap: 1,
    sweepsPerMeasurement: 2,
  };
  const glass = lattice("bimodal", Array(dimensions).fill(4));
  const cases: [Blueprint, Blueprint][] = [
    [glass, { kind: "annealing", settings: annealing }],
    [glass, { kind: "chains", settings: exchange }],
    [lattice("gaussian", [4, 4]), { kind: "annealing", settings: annealing }],
  ];
  for (const each of cases) if (!isDeepStrictEqual(...(await onBoth(engine, device, each, runToEnd)))) return false;
  return true;
}

/** Two Langevin steps of 64 atoms under the job's own potential. */
async function agreesOnAtoms(engine: Engine, device: Device, model: GradientModel): Promise<boolean> {
  const { settings } = model.native;
  // Far enough apart for the largest species, and near enough to feel each other.
  const spacing = Math.max(1.15 * model.length, 0.6 * model.cutoff);
  const speciesCount = (settings.masses as Float64Array).length;
  const small: Arguments = {
    ...settings,
    species: [new Uint8Array(Uint16Array.from({ length: 64 }, (_, atom) => atom % speciesCount).buffer)],
    cell: Float64Array.of(1, 0, 0, 0, 1, 0, 0, 0, 1).map((entry) => 4 * spacing * entry),
    periodic: Float64Array.of(1, 1, 1),
    positions: Float64Array.from(
      { length: 3 * 64 },
      (_, k) => spacing * (((Math.floor(k / 3) >> (2 * (k % 3))) & 3) + 0.07 * Math.sin(k * k)),
    ),
  };
  const timestep = model.cautiousTimestep(model.energy) / 10;
  const conditions = { timestep, thermostat: "langevin", thermostatTime: 10 * timestep, barostat: "none" };
  const [expected, found] = await onBoth(
    engine,
    device,
    [
      { kind: "atoms", settings: small },
      { kind: "atom-system", settings: {} },
    ],
    async (system) => {
      await system.call("step", { ...conditions, temperature: model.energy, steps: 2 });
      const reading = await system.call<{ forces: Float64Array; energy: number }>("evaluate");
      return { ...reading, ...(await system.call<{ velocities: Float64Array }>("read")) };
    },
  );
  // Rounding can put a pair on either side of a sharp cutoff, so a few entries may differ.
  const mostlyAgree = (a: Float64Array, b: Float64Array, floor: number): boolean => {
    const tolerance = 1e-4 * Math.max(floor, ...a.map(Math.abs));
    return a.filter((value, k) => !(Math.abs(value - b[k]) <= tolerance)).length <= 12;
  };
  return (
    mostlyAgree(expected.forces, found.forces, model.energy / model.length) &&
    mostlyAgree(expected.velocities, found.velocities, 0) &&
    Math.abs(expected.energy - found.energy) <= 1e-4 * Math.abs(expected.energy) + 2 * model.energy
  );
}

const provenOnSpins = new Set<string>();

async function requireAgreement(engine: Engine, device: Device, model: AnyModel): Promise<void> {
  const dimensions = (model.native.settings.edges as Float64Array | undefined)?.length ?? 3;
  const name = JSON.stringify([deviceSettings(device), device.rank, dimensions]);
  const agrees =
    model.capability === "gradient"
      ? await agreesOnAtoms(engine, device, model)
      : provenOnSpins.has(name) || (await agreesOnSpins(engine, device, dimensions));
  if (!agrees)
    throw new Error(
      `${labelOf(device)} (${device.name}) does not reproduce the CPU on a small case, so its results cannot be trusted. Update its driver or use another device, and please report this.`,
    );
  if (model.capability === "population") provenOnSpins.add(name);
}

/** The CPU or one device. */
export interface Workplace {
  model: NativeObject;
  /** Opens another model here, which the caller must release. */
  open(model: Blueprint): Promise<NativeObject>;
}

/** One for each device, or the CPU's alone if there are none. */
export async function placeModel(engine: Engine, model: AnyModel, devices: readonly Device[]): Promise<Workplace[]> {
  await Promise.all(devices.map((device) => requireAgreement(engine, device, model)));
  const onCpu = await engine.open(model.native);
  if (devices.length === 0) return [{ model: onCpu, open: (other) => engine.open(other) }];
  return Promise.all(
    devices.map(async (device) => ({
      model: await placeOn(device, onCpu, model.native),
      async open(other: Blueprint) {
        const parent = await engine.open(other);
        return placeOn(device, parent, other).finally(() => parent.release());
      },
    })),
  ).finally(() => onCpu.release());
}
