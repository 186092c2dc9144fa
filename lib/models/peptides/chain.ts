// Joins residues into one tree of atoms, in which every branch is a range of numbers, and finds its dihedrals.
import { placed, rotation, type Vector } from "../../analysis/vectors.js";
import { jobError } from "../../errors.js";
import type { LibraryAtom, LibraryResidue } from "../../formats/smmp-library.js";
import { fileError } from "../../formats/text.js";
import { type Torsion, torsionOf } from "./ecepp.js";
import type { Parts } from "./sequence.js";

export interface ChainAtom {
  name: string;
  /** From 0. */
  residue: number;
  type: number;
  charge: number;
}

export interface Dihedral extends Torsion {
  residue: number;
  /** phi, psi, omega, chi1 and so on. */
  name: string;
  /** It turns about the bond from `base` to `tip`, and moves the atoms after the tip and before `end`. */
  base: number;
  tip: number;
  end: number;
  /** In the library. */
  angle: number;
}

export interface Chain {
  /** As in Tyr1. */
  labels: string[];
  atoms: ChainAtom[];
  /** By atom, the earlier one that it is bonded to; −1 for the first. */
  parents: number[];
  /** Residue by residue: phi, psi, omega and the side chain's. */
  dihedrals: Dihedral[];
  /** Of the atoms, at the library's angles. */
  positions: Vector[];
}

interface Node extends Omit<LibraryAtom, "parent" | "children"> {
  residue: number;
  parent?: Node;
  children: Node[];
  /** The atoms that it closes a ring with. */
  closures: Node[];
}

function nodesOf({ atoms }: LibraryResidue, residue: number): Node[] {
  const nodes = atoms.map((atom): Node => ({ ...atom, residue, parent: undefined, children: [], closures: [] }));
  for (const [index, { parent, children }] of atoms.entries()) {
    if (index > 0) hang(nodes[index], nodes[parent]);
    nodes[index].closures = children.filter((child) => atoms[child].parent !== index).map((child) => nodes[child]);
  }
  return nodes;
}

function hang(child: Node, parent: Node): void {
  child.parent = parent;
  parent.children.push(child);
}

/** The terminal nitrogen and carbon keep their residues' charges and places, and take the end groups' types. */
function treeOf({ residues, head, tail }: Parts): { root: Node; alpha: Node; carbon: Node } {
  const all = residues.map(nodesOf);
  const links = all.map((nodes, index) => nodes[residues[index].link]);
  for (const [index, link] of links.slice(0, -1).entries()) {
    const [next] = all[index + 1];
    // The carbonyl oxygen lies across from the next nitrogen.
    for (const oxygen of link.children) oxygen.torsion = next.torsion + 180;
    hang(next, link);
  }
  const [[root], alpha, last] = [all[0], links[0].parent as Node, links[links.length - 1]];
  const [[nitrogen], [carbon]] = [nodesOf(head, 0), nodesOf(tail, residues.length - 1)];
  Object.assign(root, { type: nitrogen.type, children: [] });
  Object.assign(last, { type: carbon.type, children: [] });
  for (const node of [...nitrogen.children, alpha]) hang(node, root);
  for (const node of carbon.children) hang(node, last);
  for (const node of [root, ...root.children]) node.dihedral = undefined;
  return { root, alpha, carbon: links[0] };
}

function positionsOf(order: readonly Node[], alpha: Node, carbon: Node): Vector[] {
  const [root] = order;
  // Where the carbon of a residue before the first would be.
  const before: Vector = [0, 1, 0];
  const places = new Map<Node | undefined, Vector>([
    [undefined, before],
    [root, [0, 0, 0]],
    [alpha, [alpha.bond, 0, 0]],
  ]);
  const place = (node: Node, ancestors: (Node | undefined)[]): void => {
    const points = ancestors.map((ancestor) => places.get(ancestor) as Vector);
    places.set(node, placed(points, node.bond, node.angle, node.torsion));
  };
  for (const node of order.slice(order.indexOf(alpha) + 1))
    place(node, [node.parent?.parent?.parent, node.parent?.parent, node.parent]);
  for (const hydrogen of root.children.slice(0, -1)) place(hydrogen, [carbon, alpha, root]);
  return order.map((node) => places.get(node) as Vector);
}

const backboneNames = ["phi", "psi", "omega"];
const spellings: Record<string, string> = { omg: "omega", omt: "omega", pst: "psi" };

/** The library keeps a residue's psi and omega with the atoms of the next. */
function dihedralsOf(order: readonly Node[], firstPhi: Node, file: string): Dihedral[] {
  const numbers = new Map(order.map((node, index) => [node, index]));
  const numberOf = (node: Node | undefined): number => numbers.get(node as Node) ?? -1;
  const endOf = (node: Node): number =>
    node.children.length > 0 ? endOf(node.children.at(-1) as Node) : numberOf(node) + 1;
  const dihedrals = order.flatMap((node): Dihedral[] => {
    const { dihedral, parent, line } = node;
    if (!dihedral || !parent) return [];
    const [base, tip, end] = [numberOf(parent.parent), numberOf(parent), endOf(parent)];
    const moves = (other: Node): boolean => numberOf(other) > tip && numberOf(other) < end;
    const isTorn = (one: Node): boolean =>
      one.closures.some((other) => one !== parent && other !== parent && moves(one) !== moves(other));
    if (order.some(isTorn) || parent.children.some((sibling) => sibling !== node && sibling.dihedral))
      throw fileError(
        file,
        line,
        `${dihedral.name} turns a bond that is in a ring, or has another dihedral. Remove it.`,
      );
    const name = spellings[dihedral.name] ?? dihedral.name.replace(/^x/, "chi");
    const residue = ["psi", "omg"].includes(dihedral.name) ? node.residue - 1 : node.residue;
    // The first phi is measured from the first hydrogen of the end group.
    const angle = node === firstPhi ? order[1].torsion : node.torsion;
    return [{ ...torsionOf(dihedral.torsionClass), residue, name, base, tip, end, angle }];
  });
  const rankOf = ({ name }: Dihedral): number => (backboneNames.includes(name) ? backboneNames.indexOf(name) : 3);
  return dihedrals.sort((a, b) => a.residue - b.residue || rankOf(a) - rankOf(b) || a.tip - b.tip);
}

const mostAtoms = 3000;

export function chainOf(parts: Parts, file: string): Chain {
  const { root, alpha, carbon } = treeOf(parts);
  const order: Node[] = [];
  for (const waiting = [root]; waiting.length > 0; waiting.push(...order[order.length - 1].children.toReversed()))
    order.push(waiting.pop() as Node);
  if (order.length > mostAtoms)
    throw jobError("model.sequence", `makes ${order.length} atoms, and the limit is ${mostAtoms}. Shorten it.`);
  return {
    labels: parts.residues.map(({ name }, index) => `${name[0].toUpperCase()}${name.slice(1, 3)}${index + 1}`),
    atoms: order.map(({ name, residue, type, charge }) => ({ name, residue, type, charge })),
    parents: order.map(({ parent }) => (parent ? order.indexOf(parent) : -1)),
    dihedrals: dihedralsOf(order, carbon, file),
    positions: positionsOf(order, alpha, carbon),
  };
}

/** With these of its dihedrals at these angles, and the others as in the library. */
export function conformationOf(chain: Chain, dihedrals: readonly Dihedral[], angles: ArrayLike<number>): Vector[] {
  const positions = chain.positions.slice();
  for (const [k, { base, tip, end, angle }] of dihedrals.entries()) {
    const turn = rotation(positions[base], positions[tip], angles[k] - angle);
    for (let atom = tip + 1; atom < end; atom++) positions[atom] = turn(positions[atom]);
  }
  return positions;
}

/**
 * The pairs whose distance no dihedral changes, which have no energy, and those for which only one does, whose
 * repulsion is halved unless they are a hydrogen bond. An omega counts even if it is held. Each is two numbers, the lower first.
 */
export function nearPairsOf({ atoms, dihedrals }: Chain): { rigid: number[]; softened: number[] } {
  const pairs: number[][] = [[], []];
  // A psi and an omega lie wholly between any two atoms that are further apart.
  const reach = 2;
  for (const [i, { residue }] of atoms.entries()) {
    const near = dihedrals.filter((dihedral) => Math.abs(dihedral.residue - residue) <= reach);
    for (let j = i + 1; j < atoms.length; j++) {
      if (Math.abs(atoms[j].residue - residue) > reach) continue;
      const changing = near.filter(({ base, tip, end }) => {
        const isOnAxis = [i, j].some((atom) => atom === base || atom === tip);
        return !isOnAxis && (i > tip && i < end) !== (j > tip && j < end);
      });
      pairs[changing.length]?.push(i, j);
    }
  }
  return { rigid: pairs[0], softened: pairs[1] };
}
