// Turns any cell into the one form that LAMMPS takes: right-handed, with a along x and b in the xy plane.
import { cross, dot, moved, signedVolume, tiltedCell, type Vector, vectorAt } from "./cell-vectors.js";
import type { Frame } from "./structure.js";

export interface LammpsBox {
  origin: Vector;
  edges: Vector;
  /** xy, xz and yz. */
  tilts: Vector;
  /** Takes a position or a velocity to the box's axes. */
  rotated(vector: Vector): Vector;
}

function unit(vector: Vector): Vector {
  const length = Math.hypot(...vector);
  return [vector[0] / length, vector[1] / length, vector[2] / length];
}

export function rotatedBox({ cell, origin }: Frame): LammpsBox {
  const [a, b, c] = [0, 1, 2].map((axis) => vectorAt(cell, axis));
  const x = unit(a);
  const z = unit(cross(a, b));
  const y = cross(z, x);
  const rotated = (vector: Vector): Vector => [dot(x, vector), dot(y, vector), dot(z, vector)];
  // A mirror would change the structure's handedness. From the far end of c, −c spans the same cell.
  const sign = Math.sign(signedVolume(cell));
  return {
    origin: rotated(sign < 0 ? moved(origin, cell, [0, 0, 1]) : origin),
    edges: [dot(x, a), dot(y, b), sign * dot(z, c)],
    tilts: [dot(x, b), sign * dot(x, c), sign * dot(y, c)],
    rotated,
  };
}

/** Where a point on the box's axes is, in units of the cell vectors. */
export function fractionsOf({ origin, edges, tilts: [xy, xz, yz] }: LammpsBox, point: Vector): Vector {
  const c = (point[2] - origin[2]) / edges[2];
  const b = (point[1] - origin[1] - c * yz) / edges[1];
  return [(point[0] - origin[0] - b * xy - c * xz) / edges[0], b, c];
}

/** Lengthens the open directions until they hold every atom, since LAMMPS loses those outside. */
function enclosing(box: LammpsBox, { periodic, positions }: Frame): LammpsBox {
  if (!periodic.includes(false)) return box;
  const margin = 1e-6;
  const low: Vector = [0, 0, 0];
  const high: Vector = [1, 1, 1];
  for (let atom = 0; 3 * atom < positions.length; atom++) {
    const fractions = fractionsOf(box, box.rotated(vectorAt(positions, atom)));
    for (let axis = 0; axis < 3; axis++) {
      if (periodic[axis]) continue;
      if (fractions[axis] < 0) low[axis] = Math.min(low[axis], fractions[axis] - margin);
      high[axis] = Math.max(high[axis], fractions[axis] + margin);
    }
  }
  const [a, b, c] = high.map((end, axis) => end - low[axis]);
  const { edges, tilts } = box;
  return {
    ...box,
    origin: moved(box.origin, tiltedCell(edges, tilts), low),
    edges: [a * edges[0], b * edges[1], c * edges[2]],
    tilts: [b * tilts[0], c * tilts[1], c * tilts[2]],
  };
}

/** The same lattice with no tilt above half an edge, which is all that LAMMPS allows along a periodic direction. */
function leastTilted(box: LammpsBox, periodic: Frame["periodic"]): LammpsBox {
  // LAMMPS takes an edge from its two bounds, so a tilt of one half can exceed the limit by round-off.
  const [x, y] = box.edges.map((edge, axis) => box.origin[axis] + edge - box.origin[axis]);
  const excess = (tilt: number, edge: number) => (Math.abs(tilt / edge) > 0.5 + 1e-14 ? Math.round(tilt / edge) : 0);
  const reduced = (tilt: number, edge: number) =>
    Math.max(-edge / 2, Math.min(edge / 2, tilt - excess(tilt, edge) * edge));
  let [xy, xz, yz] = box.tilts;
  if (periodic[1]) [xz, yz] = [xz - excess(yz, y) * xy, reduced(yz, y)];
  if (periodic[0]) [xy, xz] = [reduced(xy, x), reduced(xz, x)];
  return { ...box, tilts: [xy, xz, yz] };
}

/** A box that LAMMPS accepts in a data file. */
export function dataFileBox(frame: Frame): LammpsBox {
  // Each step can undo the other when a direction is open, and the tilts must be right in the end.
  return leastTilted(enclosing(leastTilted(rotatedBox(frame), frame.periodic), frame), frame.periodic);
}
