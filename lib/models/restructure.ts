// The same atoms in another lattice, or more or fewer of them.
import type * as z from "zod";
import { jobError } from "../errors.js";
import { cellShape, type LatticeName, lattices, type structureSchema, tripleOf } from "./structures.js";

type Spec = z.output<typeof structureSchema>;

export interface Restructuring {
  lattice?: LatticeName;
  /** About how many atoms. */
  count?: number;
  /** In place of either. */
  density?: number;
}

/** @param atoms and `density` are those that the structure has now */
export function restructured(
  spec: Spec,
  atoms: number,
  density: number,
  { lattice, count = atoms, density: other }: Restructuring,
): Spec {
  if (other !== undefined && spec.file !== undefined)
    throw jobError(
      "model.structure",
      "must be a lattice or a count, so that it can be built at other densities; it is a file.",
    );
  if (other !== undefined) return { ...spec, density: other, latticeConstant: undefined };
  const scaled = (counts: Spec["cells"] = 1): [number, number, number] => {
    const [a, b, c] = tripleOf(counts).map((each) => Math.max(Math.round(each * Math.cbrt(count / atoms)), 1));
    return [a, b, c];
  };
  if (lattice === undefined || lattice === spec.lattice) {
    if (spec.file !== undefined) return { ...spec, repeat: scaled(spec.repeat) };
    return spec.lattice ? { ...spec, cells: scaled(spec.cells) } : { ...spec, count };
  }
  if (spec.file !== undefined)
    throw jobError(
      "model.structure",
      `must be a lattice or a count, so that ${lattice} can be built of its atoms; it is a file.`,
    );
  const shape = cellShape(lattice);
  const edge = Math.cbrt((count / lattices[lattice].basis.length) * shape[1] * shape[2]);
  const [a, b, c] = shape.map((ratio) => Math.max(Math.round(edge / ratio), 2));
  const { element, composition, compositionSeed } = spec;
  return { lattice, cells: [a, b, c], density, element, composition, compositionSeed };
}
