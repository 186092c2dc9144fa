// The least turn of each dihedral that gives the same structure: 120° for a methyl group, and 180° for a phenyl ring.
import { distance, rotation } from "../../analysis/vectors.js";
import type { Chain, Dihedral } from "./chain.js";

/** In Å. A library's rings close only so well. */
const tolerance = 0.15;

function periodOf(chain: Chain, own: Dihedral): number {
  const { atoms, positions, dihedrals } = chain;
  const { base, tip, end } = own;
  const range = (first: number, last: number): number[] => Array.from({ length: last - first }, (_, k) => first + k);
  const turnBy = (degrees: number): ReturnType<typeof rotation> => rotation(positions[base], positions[tip], degrees);
  const isOnAxis = (atom: number): boolean => distance(turnBy(180)(positions[atom]), positions[atom]) < tolerance;
  const isInLine = (other: Dihedral): boolean => isOnAxis(other.base) && isOnAxis(other.tip);
  // Tyrosine's ring and its hydroxyl turn about one line, and share the ring's symmetry.
  const outer = dihedrals.find((other) => other.tip < tip && other.end >= end && isInLine(other));
  if (outer) return periodOf(chain, outer);
  const inner = dihedrals.filter((other) => other.tip > tip && other.tip < end);
  const branch = inner.every(isInLine)
    ? range(tip + 1, end).filter((atom) => !inner.some((other) => atom > other.tip && atom < other.end))
    : [];
  // What the first phi turns is, seen from the chain, the end group.
  const turned = base === 0 ? range(1, tip) : branch;
  const repeatsAfter = (period: number): boolean =>
    turned.every((atom) => {
      const image = turnBy(period)(positions[atom]);
      return turned.some(
        (twin) => atoms[twin].type === atoms[atom].type && distance(image, positions[twin]) < tolerance,
      );
    });
  return (turned.length > 0 && [120, 180].find(repeatsAfter)) || 360;
}

export function periodsOf(chain: Chain, dihedrals: readonly Dihedral[]): Float64Array {
  return Float64Array.from(dihedrals, (dihedral) => periodOf(chain, dihedral));
}
