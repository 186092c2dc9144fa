// The BLN protein of Honeycutt and Thirumalai (1990), with stiff springs for its bonds.
import * as z from "zod";
import { keys } from "../../input/fields.js";
import { type SurfaceModel, startKey } from "../surface-model.js";
import { chainMolecule, mostBeads } from "./chain-molecule.js";

export const schema = keys({
  /** A model protein of hydrophobic, hydrophilic and neutral beads. */
  type: z.literal("bead-chain"),
  /** Their letters B, L and N. */
  sequence: z
    .string()
    .refine(
      (text) => /^[BLN\s]*$/i.test(text) && lettersOf(text).length >= 4 && lettersOf(text).length <= mostBeads,
      `must have from 4 to ${mostBeads} of the letters B, L and N, each written out`,
    ),
  /** Where chains begin: x, y and z of each bead. By default, all trans. */
  start: startKey,
});

function lettersOf(text: string): string {
  return text.replace(/\s/g, "").toUpperCase();
}

export function build(spec: z.output<typeof schema>): SurfaceModel {
  const letters = lettersOf(spec.sequence);
  return chainMolecule(spec, {
    beads: letters.length,
    stretching: 200,
    bending: 10,
    restAngle: Math.PI * (1 - 105 / 180),
    // A(1 − x) + B(1 + 3x − 4x³), which is soft in a turn.
    twisting(first) {
      const [a, b] = /N.*N/.test(letters.slice(first, first + 4)) ? [0, 0.2] : [1.2, 1.2];
      return [a + b, 3 * b - a, 0, -4 * b];
    },
    pair(i, j) {
      const both = letters[i] + letters[j];
      return both.includes("N") ? [4, 0] : both === "BB" ? [4, 4] : [8 / 3, -8 / 3];
    },
    transAngle: Math.PI / 3,
  });
}
