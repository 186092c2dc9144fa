// Where the atoms of a model come from: a lattice, a count to be scattered, or a file.
import * as z from "zod";
import { breathe } from "../breathe.js";
import { InputError, jobError } from "../errors.js";
import { boxCell, type Vector } from "../formats/cell-vectors.js";
import { readStructure } from "../formats/read-structure.js";
import { atomStyles, type Structure, structureFormats } from "../formats/structure.js";
import { keys, whole } from "../input/fields.js";
import type { ReadInput } from "./model.js";

const fcc = [
  [0, 0, 0],
  [0.5, 0.5, 0],
  [0.5, 0, 0.5],
  [0, 0.5, 0.5],
];

/** The basis in fractions of an orthogonal cell, and a distance between the first two shells in units of (V/N)^(1/3). */
export const lattices = {
  sc: { basis: [[0, 0, 0]], shell: 1.2 },
  // Its first two shells are too close to part, so both count.
  bcc: {
    basis: [
      [0, 0, 0],
      [0.5, 0.5, 0.5],
    ],
    shell: 1.52,
  },
  fcc: { basis: fcc, shell: 1.36 },
  hcp: {
    basis: [
      [0, 0, 0],
      [0.5, 0.5, 0],
      [0.5, 5 / 6, 0.5],
      [0, 1 / 3, 0.5],
    ],
    shell: 1.36,
  },
  diamond: { basis: [...fcc, ...fcc.map((site) => site.map((fraction) => fraction + 0.25))], shell: 1.14 },
};

export type LatticeName = keyof typeof lattices;
export const latticeNames = Object.keys(lattices) as [LatticeName, ...LatticeName[]];

/** The edges of the orthogonal cell, in lattice constants. */
export function cellShape(lattice: LatticeName, axialRatio = Math.sqrt(8 / 3)): number[] {
  return lattice === "hcp" ? [1, Math.sqrt(3), axialRatio] : [1, 1, 1];
}

export const length = z.number().min(1e-3).max(1e7);
const name = z.union([z.string().min(1), whole(1).transform(String)], { error: "a name such as Cu" });
const three = <Item extends z.ZodType>(item: Item): z.ZodTuple<[Item, Item, Item], null> => z.tuple([item, item, item]);
const counts = z.union([whole(1), three(whole(1))], { error: "a whole number, or a list of three" });

export const structureSchema = keys({
  /** A perfect crystal. */
  lattice: z.enum(latticeNames).optional(),
  /** Of the lattice, along all edges or each. */
  cells: counts.optional(),
  /** Of the lattice, in place of a density. */
  latticeConstant: length.optional(),
  /** c/a of hcp; ideal by default. */
  axialRatio: z.number().min(0.1).max(10).optional(),
  /** So many atoms, scattered in a cube. */
  count: whole(1).optional(),
  /** Atoms per volume. */
  density: z.number().min(1e-12).max(1e6).optional(),
  /** Of all the atoms of a lattice or a count. */
  element: name.optional(),
  /** Shares of several species, which are dealt to the sites at random. */
  composition: z.record(z.string(), z.number().min(0)).optional(),
  /** Chooses that arrangement. */
  compositionSeed: whole(0, 2 ** 30).optional(),
  /** A LAMMPS data or dump file, XYZ or POSCAR. */
  file: z.string().min(1).optional(),
  /** Of the file, where its name and contents do not tell. */
  format: z.enum(structureFormats).optional(),
  /** Of a LAMMPS data file that does not say. */
  atomStyle: z.enum(atomStyles).optional(),
  /** Which one of a file that has several. */
  frame: z.int().optional(),
  /** The edges, for a file without a cell. */
  box: three(length).optional(),
  /** Copies of the file's cell, along all edges or each. */
  repeat: counts.optional(),
  /** The names of a file's numbered types, in order. */
  elements: z.array(name).min(1).optional(),
  /** For each edge. */
  periodic: three(z.boolean()).optional(),
});

type Spec = z.output<typeof structureSchema>;

/** Without `positions`, each run scatters the atoms for itself. */
export interface Sites extends Omit<Structure, "positions" | "periodic"> {
  positions?: Float64Array;
  periodic: boolean[];
  /** As in `lattices`. */
  shell?: number;
}

const made = ["element", "composition", "compositionSeed", "density", "periodic"];
const keysBySource = {
  file: ["file", "format", "atomStyle", "frame", "box", "repeat", "elements", "periodic"],
  lattice: ["lattice", "cells", "latticeConstant", "axialRatio", ...made],
  count: ["count", ...made],
};

/** Called with the number of atoms before they are made. */
export type Reserve = (atoms: number, key: string) => void;

const key = (last: string): string => `model.structure.${last}`;

export function tripleOf(given: number | Vector): Vector {
  return typeof given === "number" ? [given, given, given] : given;
}

function speciesFor(
  { element, composition, compositionSeed = 1 }: Spec,
  count: number,
): Pick<Sites, "kinds" | "species"> {
  const kinds = new Uint16Array(count);
  if (!composition) return { kinds, species: [{ name: element }] };
  if (element !== undefined) throw jobError(key("element"), `cannot be combined with ${key("composition")}. Keep one.`);
  const shares = Object.values(composition);
  const total = shares.reduce((a, b) => a + b, 0);
  if (!(total > 0))
    throw jobError(key("composition"), "must give some species a share above 0, as in { A: 0.8, B: 0.2 }.");
  let running = 0;
  for (const [kind, share] of shares.entries()) {
    kinds.fill(kind, Math.round((count * running) / total));
    running += share;
  }
  // Fisher and Yates's shuffle with the minimal standard generator, which must not change between releases.
  let state = 1 + ((compositionSeed * 1_000_003) % 2147483646);
  for (let last = count - 1; last > 0; last--) {
    state = (48271 * state) % 2147483647;
    const other = Math.floor((state / 2147483647) * (last + 1));
    [kinds[last], kinds[other]] = [kinds[other], kinds[last]];
  }
  return { kinds, species: Object.keys(composition).map((each) => ({ name: each })) };
}

/** Copies of the atoms at every whole shift of the cell, one copy after another. */
async function tiled(
  positions: ArrayLike<number>,
  cell: Float64Array,
  copies: Vector,
): Promise<{ positions: Float64Array; cell: Float64Array }> {
  const all = new Float64Array(positions.length * copies[0] * copies[1] * copies[2]);
  for (let copy = 0; copy * positions.length < all.length; copy++) {
    if (copy % 1024 === 0) await breathe();
    const a = copy % copies[0];
    const b = Math.floor(copy / copies[0]) % copies[1];
    const c = Math.floor(copy / copies[0] / copies[1]);
    for (let k = 0; k < positions.length; k++)
      all[copy * positions.length + k] = positions[k] + a * cell[k % 3] + b * cell[3 + (k % 3)] + c * cell[6 + (k % 3)];
  }
  return { positions: all, cell: cell.map((component, k) => component * copies[Math.floor(k / 3)]) };
}

function generated(spec: Spec, count: number): Omit<Sites, "cell" | "positions"> {
  return {
    ...speciesFor(spec, count),
    origin: [0, 0, 0],
    periodic: spec.periodic ?? [true, true, true],
    placeOf: (atom) => `atom ${atom + 1}`,
    warnings: [],
  };
}

async function latticeSites(spec: Spec, lattice: LatticeName, reserve: Reserve): Promise<Sites> {
  const { cells, latticeConstant, density, axialRatio } = spec;
  if (cells === undefined)
    throw jobError(key("cells"), "is missing. Add the number of lattice cells along each edge, as in [4, 4, 4].");
  if ((latticeConstant === undefined) === (density === undefined))
    throw jobError(key("latticeConstant"), `or ${key("density")} must be given, but not both.`);
  if (axialRatio !== undefined && lattice !== "hcp") throw jobError(key("axialRatio"), "is only for hcp. Remove it.");
  const { basis, shell } = lattices[lattice];
  const copies = tripleOf(cells);
  const count = basis.length * copies[0] * copies[1] * copies[2];
  reserve(count, key("cells"));
  const shape = cellShape(lattice, axialRatio);
  const constant = latticeConstant ?? Math.cbrt(basis.length / (Number(density) * shape[1] * shape[2]));
  const edges = shape.map((ratio) => ratio * constant);
  const positions = basis.flatMap((site) => site.map((fraction, axis) => fraction * edges[axis]));
  return { ...generated(spec, count), ...(await tiled(positions, boxCell(edges), copies)), shell };
}

function scatteredSites(spec: Spec, count: number, reserve: Reserve): Sites {
  if (spec.density === undefined) throw jobError(key("density"), "is missing. Add it, in atoms per volume.");
  reserve(count, key("count"));
  return { ...generated(spec, count), cell: boxCell(tripleOf(Math.cbrt(count / spec.density))) };
}

function cellOf({ box, file }: Spec, read: Structure, periodic: boolean[]): Float64Array | undefined {
  const given = box && boxCell(box);
  if (given && read.cell?.some((component, k) => Math.abs(component - given[k]) > 1e-6 * Math.max(...box))) {
    throw jobError(key("box"), `differs from the cell in ${file}. Remove it; it is for a file that has no cell.`);
  }
  if (read.cell || given || !periodic.includes(true)) return read.cell ?? given;
  throw jobError(
    key("box"),
    `is missing, and ${file} has no cell. Give its three edges, or set ${key("periodic")} to [false, false, false] for a cluster.`,
  );
}

async function fileSites(spec: Spec, file: string, readInput: ReadInput, reserve: Reserve): Promise<Sites> {
  const { format, atomStyle, frame, elements, repeat } = spec;
  const read = await readStructure(await readInput(file, key("file")), file, { format, atomStyle, frame });
  const count = read.kinds.length;
  if (count === 0) throw new InputError("invalid-file", `${file}: there are no atoms. Name a file that has some.`);
  if (elements && elements.length < read.species.length) {
    throw jobError(
      key("elements"),
      `must name all ${read.species.length} atom types of ${file}, in order; got ${elements.length}.`,
    );
  }
  const periodic = spec.periodic ?? (spec.box && !read.cell ? undefined : read.periodic) ?? [true, true, true];
  const species = read.species.map((each, kind) => ({ ...each, name: elements?.[kind] ?? each.name }));
  const sites = { ...read, periodic, species, cell: cellOf(spec, read, periodic) };
  const copies = tripleOf(repeat ?? 1);
  const total = count * copies[0] * copies[1] * copies[2];
  reserve(total, key(total > count ? "repeat" : "file"));
  if (total === count) return sites;
  if (!sites.cell) throw jobError(key("repeat"), `needs a cell, and ${file} has none. Give ${key("box")}.`);
  const kinds = new Uint16Array(total).map((_, atom) => read.kinds[atom % count]);
  return {
    ...sites,
    ...(await tiled(read.positions, sites.cell, copies)),
    kinds,
    ids: undefined,
    placeOf: (atom) => read.placeOf(atom % count),
  };
}

export async function buildSites(spec: Spec, readInput: ReadInput, reserve: Reserve): Promise<Sites> {
  const { file, lattice, count } = spec;
  const source = (["file", "lattice", "count"] as const).find((each) => spec[each] !== undefined);
  if (!source)
    throw jobError("model.structure", "needs a lattice with its cells, a count with its density, or a file.");
  const stray = Object.entries(spec).find(
    ([each, value]) => value !== undefined && !keysBySource[source].includes(each),
  );
  if (stray)
    throw jobError(
      key(stray[0]),
      `does not go with ${key(source)}, which takes ${keysBySource[source].slice(1).join(", ")}.`,
    );
  if (file !== undefined) return fileSites(spec, file, readInput, reserve);
  return lattice ? latticeSites(spec, lattice, reserve) : scatteredSites(spec, Number(count), reserve);
}
