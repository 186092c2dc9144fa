// The native task that runs one chain of hard spheres, and what it sends back.
import { jobError } from "../../errors.js";
import { widthOf } from "../../models/spheres/cells.js";
import type { Crystal, SphereModel } from "../../models/spheres/hard-spheres.js";
import type { Arguments } from "../../native/addon.js";
import type { TaskPlan } from "../protocol.js";
import type { SphereSpec } from "./keys.js";

/** Of a segment. All but the first are per sphere or for the whole, and summed over the samples. */
export const Sum = { samples: 0, excessPressure: 1, spread: 2, referenceEnergy: 3, umbrella: 4, width: 5 } as const;

export interface ChainReply {
  sums: Float64Array;
  stepSize: number;
  slideStep: number;
  acceptance: number;
  positions: Float64Array;
}

export interface SphereChain {
  model: SphereModel;
  keys: SphereSpec;
  /** λ of the springs or the field. A chain without it measures the pressure. */
  strength?: number;
  hasField?: boolean;
  /** The λ of the field whose partition function it estimates. */
  umbrella?: number;
}

export interface Steps {
  stepSize: number;
  slideStep: number;
}

/** βP/ρ to a fifth or so, from free volume or from a fit to the fluids at freezing. It only sizes things. */
export function roughCompressibility({ crystal, dimension, packingFraction }: SphereModel): number {
  if (crystal) return crystal.spacing / (crystal.spacing - 1);
  const second = 2 ** (dimension - 1) * packingFraction;
  return 1 + second * Math.exp(0.89 * (3 / dimension) ** 1.6 * second);
}

/** U = height × (1 − Π cos(2πx/w)) is u² near each well. */
export function fieldOf({ scale }: Crystal, dimension: number): { height: number; wellVolume: number } {
  return { height: (2 * scale ** 2) / Math.PI ** 2, wellVolume: 2 * scale ** dimension };
}

export function usesEventChains({ model, keys: { moves, stepSize }, strength }: SphereChain): boolean {
  const isBox = model.torus.cell === "box";
  if (moves === "event-chain" && !isBox && strength === undefined)
    throw jobError(
      "method.moves",
      `cannot be "event-chain" in a ${model.torus.cell} cell. Remove it, or set model.cell to "box".`,
    );
  return strength === undefined && (moves ? moves === "event-chain" : isBox && stepSize === undefined);
}

/** Of the pairs that give the contact value. g(r) changes over about 1/Z, and a quartic follows it that far. */
function shellOf(chain: SphereChain): number {
  if (chain.strength || usesEventChains(chain)) return 0;
  return Math.min(0.8 / roughCompressibility(chain.model), 0.3, widthOf(chain.model.torus) / 2 - 1);
}

/** How far a sphere may stray before it gets a new list. The factors balance long lists against many new ones. */
function leashOf(chain: SphereChain): number {
  const { crystal, dimension, packingFraction, torus } = chain.model;
  // A crystal's lists end short of its second shell.
  const reach = crystal
    ? Math.SQRT2 * crystal.spacing
    : ((15 * 1.33 ** (dimension - 3)) / packingFraction) ** (1 / dimension) / 2;
  const leash = crystal ? ((reach - 1 - shellOf(chain)) / 2) * (1.05 - 0.04 * dimension) : (reach - 1) / 2;
  return Math.min(Math.max(leash, 0.12), Math.min(...torus.edges) / 4);
}

export function firstSteps({ model, keys }: SphereChain): Steps {
  return { stepSize: keys.stepSize ?? Math.sqrt(3 / model.dimension) / roughCompressibility(model), slideStep: 1e-3 };
}

export function strideOf(chain: SphereChain): number {
  return chain.keys.sweepsPerMeasurement ?? (usesEventChains(chain) ? 1 : chain.strength ? 2 : 4);
}

/** Of a sweep and of the first lists, on a typical core; and the memory. */
export function costsOf(chain: SphereChain): { sweepSeconds: number; startSeconds: number; bytes: number } {
  const { size, dimension, packingFraction, torus } = chain.model;
  const listed = Math.min(packingFraction * (2.1 + 4 * leashOf(chain)) ** dimension + 8, size);
  const perPair = 0.12e-9 * dimension * (torus.cell === "box" ? 1 : 1.7);
  return {
    sweepSeconds: 1e-6 + size * (10e-9 + listed * perPair) * (chain.model.crystal && !usesEventChains(chain) ? 1 : 3),
    startSeconds:
      1e-3 + size * (listed * 5e-9 + 0.15 * perPair * Math.min(size, 40 * size ** (1 - 3 / dimension) + 1500)),
    bytes: size * (16 * listed + 60 * dimension) + 1e5,
  };
}

export function chainTask(
  chain: SphereChain,
  steps: Steps,
  { sweeps, segments }: { sweeps: number; segments: number },
  more: Arguments,
): TaskPlan {
  const { model, keys, strength, hasField, umbrella = 0 } = chain;
  const { dimension, size, torus, crystal } = model;
  const [leash, stride, compressibility] = [leashOf(chain), strideOf(chain), roughCompressibility(model)];
  const eventChains = usesEventChains(chain) ? Math.ceil(size / 64) : 0;
  const inLengths = (points: number[]): Float64Array =>
    Float64Array.from(points, (each) => each * (crystal?.scale ?? 1));
  const stopsPerSegment = Math.ceil(sweeps / segments / stride);
  const { sweepSeconds, startSeconds, bytes } = costsOf(chain);
  return {
    kind: "sphere-chain",
    settings: {
      ...{
        dimension,
        count: size,
        cell: torus.cell,
        edges: Float64Array.from(torus.edges),
        leash,
        lag: crystal ? 0.85 : 0,
      },
      ...(crystal && {
        basis: inLengths(crystal.motif.basis.flat()),
        periods: inLengths(crystal.motif.periods),
        slides: crystal.motif.slides,
      }),
      ...(crystal &&
        hasField && {
          fieldHeight: fieldOf(crystal, dimension).height,
          fieldIsDouble: crystal.motif.fieldWells === 2,
          fieldPeriods: Math.round(torus.edges[0] / crystal.scale / (torus.cell === "box" ? 2 : 1)),
        }),
      ...{
        strength: strength ?? 0,
        umbrellaStrength: umbrella,
        ...steps,
        segments,
        stopsPerSegment,
        stride,
        adaptingSweeps: 0,
      },
      contactWindow: (1 + shellOf(chain)) ** 2 - 1,
      largestStep: Math.min(keys.stepSize ?? (1.5 * leash) / Math.sqrt(dimension), 0.49 * Math.min(...torus.edges)),
      // A sweep is about one flight for each sphere.
      ...{
        eventChains,
        chainLength: size / eventChains / (1.5 * Math.sqrt(dimension) * (compressibility - 1) + 1 / leash),
      },
      ...more,
    },
    bytes,
    keptBytes: size * 8 * (dimension + 2),
    seconds: startSeconds + segments * stopsPerSegment * stride * sweepSeconds,
  };
}
