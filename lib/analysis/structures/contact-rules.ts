// What counts as a contact of each kind. Lengths are in Å.
import { dataError } from "../user/data.js";
import { along, distance, dot, minus, unit, type Vector } from "../vectors.js";
import type { FrameSet, Residue } from "./frames.js";

export interface Candidate {
  /** The numbers of two residues. */
  first: number;
  second: number;
  /** Of a hydrogen bond: the donor, the hydrogen and the acceptor. */
  atoms?: number[];
  /** Of a β-bridge. */
  isParallel?: boolean;
}

/** Lists the contacts of one frame. */
export type ContactRule = (frame: number) => Candidate[];

/** Within its residue, and by the first frame. */
function bondedTo(frames: FrameSet, { atoms }: Residue, atom: number, element: string): number[] {
  const longest = frames.isHeavy(atom) && element !== "H" ? 1.75 : 1.3;
  return atoms.filter(
    (other) => other !== atom && frames.atoms[other].element === element && frames.distance(0, atom, other) < longest,
  );
}

function atomsOf(frames: FrameSet, { atoms }: Residue, ...elements: string[]): number[] {
  return atoms.filter((atom) => elements.includes(frames.atoms[atom].element));
}

function requireHydrogens(frames: FrameSet): void {
  if (!frames.residues.some((residue) => atomsOf(frames, residue, "H").length > 0))
    throw dataError("atoms", "has no hydrogens, which this kind of contact is told by. Give all the atoms.");
}

const areWithin = (some: readonly Vector[], others: readonly Vector[], cutoff: number): boolean =>
  some.some((point) => others.some((other) => distance(point, other) <= cutoff));

/** Between nitrogens and oxygens: H···A within the cutoff, and D–H···A at 120° or more (Baker and Hubbard 1984). */
export function hydrogenBonds(frames: FrameSet, cutoff = 2.5): ContactRule {
  requireHydrogens(frames);
  const polar = frames.residues.flatMap((residue) =>
    atomsOf(frames, residue, "N", "O").map((atom) => ({ atom, residue })),
  );
  const donors = polar.flatMap(({ atom, residue }) =>
    bondedTo(frames, residue, atom, "H").map((hydrogen) => [atom, hydrogen]),
  );
  return (frame) => {
    const acceptors = polar.map(({ atom }) => frames.at(frame, atom));
    return donors.flatMap(([donor, hydrogen]) => {
      const middle = frames.at(frame, hydrogen);
      const back = unit(minus(frames.at(frame, donor), middle));
      return polar
        .filter(
          (_, k) => distance(acceptors[k], middle) <= cutoff && dot(back, unit(minus(acceptors[k], middle))) <= -0.5,
        )
        .map(({ atom, residue }) => ({
          first: frames.atoms[donor].residue,
          second: residue.number,
          atoms: [donor, hydrogen, atom],
        }));
    });
  };
}

/** Of ammonium, guanidinium and imidazolium groups. */
function cationicNitrogens(frames: FrameSet, residue: Residue): number[] {
  const hydrogensOn = (atom: number): number => bondedTo(frames, residue, atom, "H").length;
  const ammonium = atomsOf(frames, residue, "N").filter(
    (atom) => hydrogensOn(atom) + bondedTo(frames, residue, atom, "C").length === 4,
  );
  const conjugated = atomsOf(frames, residue, "C").flatMap((carbon) => {
    const nitrogens = bondedTo(frames, residue, carbon, "N");
    const hydrogens = nitrogens.reduce((total, atom) => total + hydrogensOn(atom), 0);
    const isGuanidinium = nitrogens.length === 3 && hydrogens === 5;
    const isImidazolium = nitrogens.length === 2 && hydrogens === 2 && hydrogensOn(carbon) === 1;
    return isGuanidinium || isImidazolium ? nitrogens : [];
  });
  return [...ammonium, ...conjugated];
}

function carboxylateOxygens(frames: FrameSet, residue: Residue): number[] {
  return atomsOf(frames, residue, "C").flatMap((carbon) => {
    const oxygens = bondedTo(frames, residue, carbon, "O");
    return oxygens.length === 2 && oxygens.every((atom) => bondedTo(frames, residue, atom, "H").length === 0)
      ? oxygens
      : [];
  });
}

/** A carboxylate's oxygen near a cation's nitrogen (Barlow and Thornton 1983). The hydrogens tell which are charged. */
export function saltBridges(frames: FrameSet, cutoff = 4): ContactRule {
  requireHydrogens(frames);
  const [acids, bases] = [carboxylateOxygens, cationicNitrogens].map((find) =>
    frames.residues
      .map((residue) => ({ number: residue.number, atoms: find(frames, residue) }))
      .filter(({ atoms }) => atoms.length > 0),
  );
  return (frame) => {
    const pointsOf = ({ atoms }: { atoms: number[] }): Vector[] => atoms.map((atom) => frames.at(frame, atom));
    return acids.flatMap((acid) =>
      bases
        .filter((base) => base.number !== acid.number && areWithin(pointsOf(acid), pointsOf(base), cutoff))
        .map((base) => ({ first: acid.number, second: base.number })),
    );
  };
}

/** Nearer residues along a chain are in contact whatever its shape. */
const leastSeparation = 3;

function areNeighbors({ residues }: FrameSet, i: number, j: number): boolean {
  return j - i < leastSeparation && residues.slice(i + 1, j + 1).every(({ followsOn }) => followsOn);
}

/** Any two heavy atoms within the cutoff. */
export function residueContacts(frames: FrameSet, cutoff = 4.5): ContactRule {
  const heavy = frames.residues.map(({ atoms }) => atoms.filter((atom) => frames.isHeavy(atom)));
  return (frame) => {
    const points = heavy.map((atoms) => atoms.map((atom) => frames.at(frame, atom)));
    const reaches = points.map((own) => Math.max(...own.map((point) => distance(point, own[0]))));
    const touch = (i: number, j: number): boolean =>
      areWithin(points[i].slice(0, 1), points[j].slice(0, 1), cutoff + reaches[i] + reaches[j]) &&
      areWithin(points[i], points[j], cutoff);
    return frames.residues.flatMap(({ number: first }, i) =>
      frames.residues.flatMap(({ number: second }, j) =>
        j > i && !areNeighbors(frames, i, j) && touch(i, j) ? [{ first, second }] : [],
      ),
    );
  };
}

/** As in DSSP (Kabsch and Sander 1983), which sets each amide hydrogen opposite the oxygen before it. */
export function betaBridges(frames: FrameSet): ContactRule {
  const { residues } = frames;
  const isInside = (index: number): boolean => residues[index].followsOn && residues[index + 1]?.followsOn === true;
  const inner = [...residues.keys()].filter(isInside);
  const donates = residues.map((residue) => {
    const nitrogen = residue.named.get("N");
    return residue.followsOn && nitrogen !== undefined && bondedTo(frames, residue, nitrogen, "C").length < 2;
  });
  return (frame) => {
    const [nitrogens, carbons, oxygens] = ["N", "C", "O"].map((name) =>
      residues
        .map(({ named }) => named.get(name))
        .map((atom) => (atom === undefined ? undefined : frames.at(frame, atom))),
    );
    // From the C=O of one residue to the N–H of another.
    const bonds = (from: number, to: number): boolean => {
      const [c, o, n, cBefore, oBefore] = [
        carbons[from],
        oxygens[from],
        nitrogens[to],
        carbons[to - 1],
        oxygens[to - 1],
      ];
      if (!donates[to] || to === from + 1 || !c || !o || !n || !cBefore || !oBefore) return false;
      const h = along(n, 1, unit(minus(cBefore, oBefore)));
      return 0.084 * 332 * (1 / distance(o, n) + 1 / distance(c, h) - 1 / distance(o, h) - 1 / distance(c, n)) < -0.5;
    };
    return inner.flatMap((i) =>
      inner.flatMap((j) => {
        if (j - i < leastSeparation) return [];
        const isParallel = (bonds(i - 1, j) && bonds(j, i + 1)) || (bonds(j - 1, i) && bonds(i, j + 1));
        const isAntiparallel = (bonds(i, j) && bonds(j, i)) || (bonds(i - 1, j + 1) && bonds(j - 1, i + 1));
        return isParallel || isAntiparallel
          ? [{ first: residues[i].number, second: residues[j].number, isParallel }]
          : [];
      }),
    );
  };
}
