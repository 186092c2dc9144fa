// Hard spheres of diameter 1.
import * as z from "zod";
import { ballVolume } from "../../analysis/gamma.js";
import { InputError, jobError } from "../../errors.js";
import { keys, whole } from "../../input/fields.js";
import type { ModelBase } from "../model.js";
import { cellNames, evenTorus, scaled, type Torus, volumeOf, widthOf } from "./cells.js";
import { type Motif, mostSpheres, type Packing, type PackingName, packingNamed, packingNames } from "./packings.js";

export const schema = keys({
  /** Hard spheres of diameter 1, in a periodic cell. */
  type: z.literal("hard-spheres"),
  /** Of space. */
  dimension: whole(3, 10),
  /** The share of the volume that they fill. */
  packingFraction: z.number().min(1e-6).lt(1),
  /** Their number. A lattice allows only some. */
  count: whole(2, mostSpheres),
  /** The crystal that they start in. Without one, they are a fluid. */
  lattice: z.enum(packingNames).optional(),
  /** The lattice of the periodic images: a box, D_d or D_d⁺. By default the widest that fits a crystal, and a cube for a fluid. */
  cell: z.enum(cellNames).optional(),
});

type Spec = z.output<typeof schema>;

export interface Crystal {
  name: PackingName;
  motif: Motif;
  /** From the motif's coordinates to lengths. */
  scale: number;
  /** Between neighbouring sites. */
  spacing: number;
  closePacking: number;
}

export interface SphereModel extends ModelBase {
  capability: "hard-spheres";
  dimension: number;
  packingFraction: number;
  density: number;
  torus: Torus;
  crystal?: Crystal;
  /** @param countKey is blamed for a number of spheres that cannot be */
  changed(changes: Partial<Spec>, countKey?: string): SphereModel;
}

export const sphereVolume = (dimension: number): number => ballVolume(dimension) / 2 ** dimension;

/** Two images of one sphere must not both touch another. */
const narrowest = 2.02;
/** Above these, by dimension from 3, random spheres jam. */
const jamming = [0.64, 0.46, 0.31, 0.2, 0.125, 0.077, 0.046, 0.027];

function neighborsOf(count: number, counts: readonly number[]): string {
  return [counts.findLast((each) => each < count), counts.find((each) => each > count)].filter(Boolean).join(" or ");
}

function fittingOf({ lattice, count, cell }: Spec, { fittings }: Packing, countKey: string): Packing["fittings"][0] {
  const countsIn = (name?: string): number[] =>
    fittings.filter(({ torus }) => (name ?? torus.cell) === torus.cell).map((each) => each.count);
  const found = fittings.find((each) => each.count === count && (cell ?? each.torus.cell) === each.torus.cell);
  if (found) return found;
  if (countsIn(cell).length === 0)
    throw jobError("model.cell", `cannot be "${cell}", which ${lattice} does not fit. Remove it.`);
  const [nearest, inBox] = [cell, cell ?? "box"].map((name) => neighborsOf(count, countsIn(name)));
  throw jobError(
    countKey,
    `cannot be ${count}: no ${cell ?? "periodic"} cell holds so many sites of ${lattice}. The nearest that fit are ${nearest}${inBox === nearest ? "" : `, and in a box ${inBox}`}.`,
  );
}

function crystalOf(spec: Spec, name: PackingName, countKey: string): Pick<SphereModel, "torus" | "crystal"> {
  const packing = packingNamed(name);
  const { dimension, closePacking } = packing;
  if (dimension !== spec.dimension)
    throw jobError("model.dimension", `must be ${dimension} for the lattice ${name}; got ${spec.dimension}.`);
  const spacing = (closePacking / spec.packingFraction) ** (1 / dimension);
  if (spacing < 1.0001)
    throw jobError(
      "model.packingFraction",
      `must be below ${(closePacking / 1.0001 ** dimension).toPrecision(4)}, where ${name} is about to touch; got ${spec.packingFraction}.`,
    );
  const { motif, torus } = fittingOf(spec, packing, countKey);
  const scale = spacing / motif.contact;
  return { torus: scaled(torus, scale), crystal: { name, motif, scale, spacing, closePacking } };
}

function fluidCellOf({ dimension, packingFraction, count, cell }: Spec): Torus {
  if (packingFraction >= jamming[dimension - 3])
    throw jobError(
      "model.packingFraction",
      `must be below ${jamming[dimension - 3]} for a fluid in ${dimension} dimensions, which jams there; got ${packingFraction}. Lower it, or name a model.lattice.`,
    );
  if (cell === "checkerboard-plus" && dimension % 2 === 1)
    throw jobError(
      "model.cell",
      `cannot be "${cell}", which is a lattice only in even dimensions. Use "checkerboard".`,
    );
  const volume = (count * sphereVolume(dimension)) / packingFraction;
  const sized = (name: Torus["cell"]): Torus =>
    evenTorus(name, dimension, (volume / volumeOf(evenTorus(name, dimension, 1))) ** (1 / dimension));
  return sized(
    cell ??
      (widthOf(sized("box")) > 2.2
        ? "box"
        : dimension >= 8 && dimension % 2 === 0
          ? "checkerboard-plus"
          : "checkerboard"),
  );
}

function modelOf(spec: Spec, countKey: string): SphereModel {
  const { dimension, packingFraction, count, lattice } = spec;
  const shape = lattice ? crystalOf(spec, lattice, countKey) : { torus: fluidCellOf(spec) };
  const width = widthOf(shape.torus);
  if (width < narrowest) {
    const needed = Math.ceil(count * (narrowest / width) ** dimension);
    const message = `${countKey} is too small: ${count} spheres make a cell ${width.toPrecision(3)} wide, in which one could touch two images of another. Choose ${needed} or more.`;
    throw new InputError("invalid-job", message, countKey.split("."));
  }
  return {
    ...{ ...shape, dimension, packingFraction, size: count, density: packingFraction / sphereVolume(dimension) },
    capability: "hard-spheres",
    native: { kind: "described", settings: {} },
    ...{ bytes: 0, noun: "spheres", samples: 1, warnings: [], workUnit: "sphere moves" },
    changed: (changes, key = countKey) => modelOf({ ...spec, ...changes }, key),
  };
}

export const build = (spec: Spec): SphereModel => modelOf(spec, "model.count");
