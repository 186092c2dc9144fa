// What is measured of a peptide, from the readings of native/peptides/peptide.cpp.
import type { Column } from "../columns.js";

const Reading = { gyration: 0, coulomb: 1, lennardJones: 2, hydrogenBond: 3, torsion: 4, volume: 5, overlap: 7 };
export const readingCount = 9;

export interface Measured {
  boltzmann: number;
  hasVolume: boolean;
  hasOverlap: boolean;
}

/** Those that one conformation has. */
export function conformationColumns({ boltzmann, hasVolume, hasOverlap }: Measured): Column[] {
  const column = (name: string, unit: string, reading: number, factor = 1): Column => ({
    name,
    unit,
    of: (means) => factor * means[reading],
  });
  return [
    column("radiusOfGyration", "Å", Reading.gyration),
    column("coulombEnergy", "kcal/mol", Reading.coulomb, boltzmann),
    column("lennardJonesEnergy", "kcal/mol", Reading.lennardJones, boltzmann),
    column("hydrogenBondEnergy", "kcal/mol", Reading.hydrogenBond, boltzmann),
    column("torsionEnergy", "kcal/mol", Reading.torsion, boltzmann),
    ...(hasVolume ? [column("excludedVolume", "Å³", Reading.volume)] : []),
    ...(hasOverlap ? [column("overlap", "1", Reading.overlap)] : []),
  ];
}

/** d⟨A⟩/dT = Cov(A, E)/(k_B T²). The reading after A's is A × E. */
export function slopeColumns({ boltzmann, hasVolume, hasOverlap }: Measured): Column[] {
  const slope = (name: string, unit: string, reading: number): Column => ({
    name,
    unit,
    of: (means, temperature, energy) => (means[reading + 1] - (means[reading] * energy) / boltzmann) / temperature ** 2,
  });
  return [
    ...(hasVolume ? [slope("excludedVolumeSlope", "Å³/K", Reading.volume)] : []),
    ...(hasOverlap ? [slope("overlapSlope", "1/K", Reading.overlap)] : []),
  ];
}
