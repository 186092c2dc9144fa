// What may have spoilt an evaluation of atoms.
import type { Warning } from "../result.js";

export const outsideTable: Warning = {
  code: "outside-table",
  message:
    "Some atoms reached an electron density beyond the potential's table, where its embedding energy was continued as a straight line. The potential was not made for such compression.",
};

const singlePrecision: Warning = {
  code: "single-precision",
  message:
    'Atoms were spread over thousands of bond lengths, in a very large cell or by escaping through an open edge. Single precision cannot resolve their distances then, so the numbers may be wrong. Set model.precision to "double".',
};

/** By the bits of the native side's `concerns`. */
export function concernWarnings(concerns: number): Warning[] {
  return [outsideTable, singlePrecision].filter((_, bit) => concerns & (1 << bit)).map((warning) => ({ ...warning }));
}
