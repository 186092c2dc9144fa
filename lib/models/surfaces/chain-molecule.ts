// What the unbranched molecules share. Their beads have unit mass, and their bonds a rest length of 1.
import { meanColumns, type SurfaceModel, surfaceModel } from "../surface-model.js";
import { reducedUnits } from "../units.js";

export const mostBeads = 2000;

export interface ChainField {
  beads: number;
  /** The factors of (r − 1)², and of (θ − restAngle)² between successive bonds. */
  stretching: number;
  bending: number;
  restAngle: number;
  /** Of the four beads from `first` on: a cubic in the cosine of the angle from trans, constant first. */
  twisting(first: number): number[];
  /** For i + 3 ≤ j: the factors of r⁻¹² and −r⁻⁶. */
  pair(i: number, j: number): number[];
  /** The first twist counts as trans within this. */
  transAngle: number;
}

export function chainMolecule(spec: { start?: number[] }, field: ChainField): SurfaceModel {
  const { beads, restAngle } = field;
  const [repulsion, attraction] = [new Float64Array(beads * beads), new Float64Array(beads * beads)];
  const twisting = new Float64Array(4 * (beads - 3));
  const zigzag = new Float64Array(3 * beads);
  for (let i = 0; i < beads; i++) {
    zigzag.set([i * Math.cos(restAngle / 2), (i % 2) * Math.sin(restAngle / 2)], 3 * i);
    for (let j = i + 3; j < beads; j++) [repulsion[i * beads + j], attraction[i * beads + j]] = field.pair(i, j);
    if (i + 3 < beads)
      for (const [power, factor] of field.twisting(i).entries()) twisting[power * (beads - 3) + i] = factor;
  }
  return surfaceModel(spec, {
    settings: {
      ...{ function: "chain", twisting, repulsion, attraction, restAngle },
      stretching: new Float64Array(beads - 1).fill(field.stretching),
      bending: new Float64Array(beads - 2).fill(field.bending),
      transCosine: Math.cos(field.transAngle),
    },
    center: zigzag,
    spread: 0.02,
    firstStep: 0.3 / Math.sqrt(field.stretching),
    gradientSeconds: 100e-9 + 12e-9 * beads + 0.2e-9 * beads * beads,
    bytes: 400 * beads + 2000,
    names: reducedUnits.names,
    shape: [beads, 3],
    readingCount: 3,
    // Chains all start trans, and would agree if none ever twisted.
    watchedReadings: 3,
    columns: meanColumns({ radiusOfGyration: "σ", endToEndDistance: "σ", transFraction: "1" }),
    hop: { stepSize: 0.65, temperature: 1, longestMove: 1 },
  });
}
