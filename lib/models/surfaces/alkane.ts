// The united-atom force field of Cancès, Legoll and Stoltz (2007), as Campos and Sanz-Serna (2015) use it.
import * as z from "zod";
import { keys, whole } from "../../input/fields.js";
import { type SurfaceModel, startKey } from "../surface-model.js";
import { chainMolecule, mostBeads } from "./chain-molecule.js";

export const schema = keys({
  /** A linear alkane of united atoms, in units of the bond length and k_B × 300 K. */
  type: z.literal("alkane"),
  /** Their number. */
  carbons: whole(4, mostBeads),
  /** The CH₃–CH₂ well depth goes to the two farthest such pairs, or to all; or there is no Lennard-Jones term. */
  dispersion: z.enum(["farthest", "chemical", "none"]).default("farthest"),
  /** `transFraction` counts a first dihedral within this of trans, in radians. */
  transAngle: z.number().positive().max(Math.PI).default(1),
  /** Where chains begin: x, y and z of each carbon. By default, all trans. */
  start: startKey,
});

export function build(spec: z.output<typeof schema>): SurfaceModel {
  const { carbons, dispersion, transAngle } = spec;
  return chainMolecule(spec, {
    beads: carbons,
    stretching: 1000 / 2,
    bending: 208 / 2,
    restAngle: 1.187,
    // 1.18(1 − x) − 0.46(1 − x²) + 2.64(1 + 3x − 4x³)
    twisting: () => [1.18 - 0.46 + 2.64, 3 * 2.64 - 1.18, 0.46, -4 * 2.64],
    pair(i, j) {
      const ends = dispersion === "chemical" || j - i >= carbons - 2 ? Number(i === 0) + Number(j === carbons - 1) : 0;
      const depth = dispersion === "none" ? 0 : [0.198, 0.241, 0.294][ends];
      return [4 * depth * 2.55 ** 12, 4 * depth * 2.55 ** 6];
    },
    transAngle,
  });
}
