// Whether a job fits on the JavaScript heap, which has a limit of its own. Node aborts when that is reached.
import { InputError } from "../errors.js";
import { listValues } from "../input/fields.js";
import type { ParsedJob } from "../job/schema.js";
import { byteText, memoryLimit, requireMemory, roomOnHeap, spareMemory } from "../machine.js";
import type { Protocol } from "../methods/protocol.js";
import type { AnyModel } from "../models/index.js";

export interface HeapNeed {
  bytes: number;
  /** What there would be too many of, and the keys that lower it. */
  excess: string;
  keys: string;
}

/** Measured at the peak of an estimate, which holds a few copies of each row. */
const Bytes = {
  fullRow: 2500,
  shortRow: 950,
  binRow: 400,
  task: 1500,
  pressure: 25_000,
  sampledStep: 8,
  integratedStep: 24,
};

/** Returns the bytes needed. */
export function requireHeap(needs: readonly HeapNeed[]): number {
  const bytes = needs.reduce((total, need) => total + need.bytes, 0);
  const room = roomOnHeap();
  // Little is not worth a look at the machine.
  if (bytes <= 2 ** 24) return bytes;
  const memory = spareMemory(0, memoryLimit());
  if (bytes <= Math.min(room, memory)) return bytes;
  const { excess, keys } = needs.reduce((largest, need) => (need.bytes > largest.bytes ? need : largest));
  const [limit, remedy] =
    memory < room
      ? [`the limit here is ${byteText(memory)}`, ""]
      : [`Node's heap has room for ${byteText(room)}`, ", or raise NODE_OPTIONS=--max-old-space-size"];
  throw new InputError(
    "too-large",
    `The job is too large: ${excess}. It needs about ${byteText(bytes)}, and ${limit}. Lower ${keys}${remedy}.`,
  );
}

export const taskNeed = (tasks: number, keys: string): HeapNeed => ({
  bytes: tasks * Bytes.task,
  excess: `a block would have ${tasks} tasks`,
  keys,
});

function numberAt(keys: object, name: string): number {
  const value = Reflect.get(keys, name);
  return typeof value === "number" ? value : 0;
}

function statesOf({ method }: ParsedJob): { temperatures: number; pressures: number } {
  const countOf = (given: Parameters<typeof listValues>[0] | undefined): number => new Set(listValues(given ?? 1)).size;
  return {
    temperatures: countOf("temperature" in method ? method.temperature : undefined),
    pressures: countOf("pressure" in method ? method.pressure : undefined),
  };
}

/** The rows of the result. Without a protocol, those that the keys alone foretell. */
export function rowNeeds(job: ParsedJob, model: AnyModel, protocol?: Protocol): HeapNeed[] {
  const { method } = job;
  const { temperatures, pressures } = statesOf(job);
  const ofStates = pressures > 1 ? "the number of temperatures or pressures" : "the number of temperatures";
  const tables = new Set(Object.keys(protocol?.units ?? {}).map((path) => path.split(".")[1]));
  const need = (table: string, rowsByState: number, bytesEach: number, key?: string): HeapNeed => ({
    bytes: temperatures * pressures * rowsByState * bytesEach,
    excess: `tables.${table} would have ${temperatures * pressures * rowsByState} rows`,
    keys: key ? `${key} or ${ofStates}` : ofStates,
  });
  const binsOf = (table: string, key: string): number =>
    numberAt(method, key) || (tables.has(table) ? numberAt(protocol?.settings(protocol.initialTuning) ?? {}, key) : 0);
  const times = Math.min(
    numberAt(method, "sweeps"),
    Math.log2(numberAt(method, "sweeps") + 1) * numberAt(method, "timesPerOctave"),
  );
  const whenListed = [
    ["summary", (model.noun === "atoms" ? 3 : 1) * model.size, Bytes.shortRow, "the model's size"],
    ["ramachandran", numberAt(job.model, "ramachandranBins") ** 2, Bytes.binRow, "model.ramachandranBins"],
    ["density", numberAt(job.model, "densityBins"), Bytes.binRow, "model.densityBins"],
    ["relaxation", Math.ceil(times), Bytes.shortRow, "method.timesPerOctave"],
    ["displacement", 16, Bytes.binRow, undefined],
  ] as const;
  return [
    model.samples > 1
      ? need("samples", model.samples, Bytes.fullRow, "model.samples")
      : need("thermodynamics", 1, Bytes.fullRow),
    need("overlapDistribution", binsOf("overlapDistribution", "overlapBins"), Bytes.binRow, "method.overlapBins"),
    need("radialDistribution", binsOf("radialDistribution", "radialBins"), Bytes.binRow, "method.radialBins"),
    ...whenListed.flatMap(([table, rows, bytes, key]) => (tables.has(table) ? [need(table, rows, bytes, key)] : [])),
  ];
}

/** What planning makes before a protocol can be asked for its size. */
export function planNeeds(job: ParsedJob, model: AnyModel): HeapNeed[] {
  const { method } = job;
  const { pressures } = statesOf(job);
  const isIntegrated = "estimator" in method && method.estimator === "integration";
  return [
    { bytes: pressures * Bytes.pressure, excess: `it has ${pressures} pressures`, keys: "their number" },
    taskNeed(pressures * numberAt(method, "repeats"), "method.repeats or the number of pressures"),
    taskNeed(model.noun === "spheres" ? numberAt(method, "replicas") : 0, "method.replicas"),
    ...["switchingSteps", "scalingSteps"].map((key) => ({
      bytes:
        numberAt(method, key) * (isIntegrated && key === "switchingSteps" ? Bytes.integratedStep : Bytes.sampledStep),
      excess: `it would keep a reading for every few of ${numberAt(method, key)} steps`,
      keys: `method.${key}`,
    })),
  ];
}

/** Of the states that a result keeps, which lie outside the heap: a spin has a byte, and an atom a place and a velocity. */
function keptStateBytes({ noun, size, samples }: AnyModel): number {
  return size * samples * { spins: 1, atoms: 48, coordinates: 8, spheres: 24, molecules: 72 }[noun];
}

/** A scan holds the results of all its points to the end. The function returned takes each point in turn. */
export function scanBudget(points: number): (rowBytes: number, model: AnyModel) => void {
  const [room, memory] = [roomOnHeap(), memoryLimit()];
  let [seen, rows, states] = [0, 0, 0];
  return (rowBytes, model) => {
    rows += rowBytes;
    states += keptStateBytes(model);
    // Once the points so far are too much, the message gives their share of the whole.
    const whole = points / ++seen;
    if (rows > room)
      requireHeap([
        { bytes: whole * rows, excess: "its scan would have too many rows", keys: "the number of values in scan" },
      ]);
    if (spareMemory(rows + states, memory) < 0)
      requireMemory(whole * (rows + states), "Each point keeps its tables and its last state: split the scan.", memory);
  };
}
