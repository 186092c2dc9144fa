// Numbers that each frame has.
import * as z from "zod";
import { standardMass } from "../../formats/elements.js";
import { keys, whole } from "../../input/fields.js";
import { sum } from "../jackknife.js";
import { dataError, parseData, requireLength, series } from "../user/data.js";
import { along, dihedralOf, distance, type Vector } from "../vectors.js";
import { FrameSet, frameKeys, selectKey } from "./frames.js";
import { rootMeanSquare, superposed } from "./superposition.js";

const rmsdSchema = keys({ ...frameKeys, reference: series(), select: selectKey.default("backbone") });

/** By frame: the root-mean-square distance of the selected atoms from those of the `reference`, after the best fit. */
export function fittedRmsd(data: z.input<typeof rmsdSchema>): Float64Array {
  const { reference, select, ...given } = parseData(rmsdSchema, data);
  const frames = new FrameSet(given);
  requireLength(reference, 3 * given.atoms.length, "reference", "one frame");
  const selected = frames.selected(select);
  const target = selected.map(
    (atom): Vector => [reference[3 * atom], reference[3 * atom + 1], reference[3 * atom + 2]],
  );
  return frames.each((frame) => {
    const points = selected.map((atom) => frames.at(frame, atom));
    return rootMeanSquare(superposed(points, target), target);
  });
}

const gyrationSchema = keys({ ...frameKeys, select: selectKey.default("solute") });

/** By frame, with the atoms weighted by their elements' masses. */
export function radiusOfGyration(data: z.input<typeof gyrationSchema>): Float64Array {
  const { select, ...given } = parseData(gyrationSchema, data);
  const frames = new FrameSet(given);
  const selected = frames.selected(select);
  const masses = selected.map((atom) => {
    const { element } = frames.atoms[atom];
    const mass = standardMass(element);
    if (mass === undefined) throw dataError(`atoms.${atom}.element`, `must be an element's symbol; got "${element}".`);
    return mass;
  });
  const total = sum(masses);
  return frames.each((frame) => {
    const points = selected.map((atom) => frames.at(frame, atom));
    const center = points.reduce((all, point, k) => along(all, masses[k] / total, point), [0, 0, 0]);
    return Math.sqrt(sum(points.map((point, k) => masses[k] * distance(point, center) ** 2)) / total);
  });
}

const dihedralSchema = keys({ ...frameKeys, quadruples: z.array(z.array(whole(0)).length(4)).optional() });

export interface DihedralSeries {
  /** Absent for the caller's own quadruples. */
  name?: "phi" | "psi" | "omega" | "chi1";
  residue: number;
  atoms: number[];
  /** By frame, in degrees. */
  angles: Float64Array;
}

function standardDihedrals({ residues }: FrameSet): Omit<DihedralSeries, "angles">[] {
  return residues.flatMap(({ number, named, followsOn }, index) => {
    const before = followsOn ? residues[index - 1].named : undefined;
    const after = residues[index + 1]?.followsOn ? residues[index + 1].named : undefined;
    const [nitrogen, alpha, carbon] = ["N", "CA", "C"].map((name) => named.get(name));
    const gamma = ["CG", "CG1", "OG", "OG1", "SG"].map((name) => named.get(name)).find((atom) => atom !== undefined);
    const all = {
      phi: [before?.get("C"), nitrogen, alpha, carbon],
      psi: [nitrogen, alpha, carbon, after?.get("N")],
      omega: [alpha, carbon, after?.get("N"), after?.get("CA")],
      chi1: [nitrogen, alpha, named.get("CB"), gamma],
    };
    return (["phi", "psi", "omega", "chi1"] as const).flatMap((name) =>
      all[name].includes(undefined) ? [] : [{ name, residue: number, atoms: all[name] as number[] }],
    );
  });
}

/** Every φ, ψ, ω and χ₁ that the residues have, or else the dihedrals of these `quadruples` of atoms. */
export function dihedralAngles(data: z.input<typeof dihedralSchema>): DihedralSeries[] {
  const { quadruples, ...given } = parseData(dihedralSchema, data);
  const frames = new FrameSet(given);
  const wanted =
    quadruples?.map((atoms) => ({
      atoms: frames.checked(atoms, "quadruples"),
      residue: frames.atoms[atoms[1]].residue,
    })) ?? standardDihedrals(frames);
  return wanted.map((dihedral) => ({
    ...dihedral,
    angles: frames.each((frame) => {
      const [a, b, c, d] = dihedral.atoms.map((atom) => frames.at(frame, atom));
      return dihedralOf(a, b, c, d);
    }),
  }));
}
