// What surrounds the molecules: nothing, a dielectric, a wall or periodic images.
import { jobError } from "../../errors.js";
import { widthsOf } from "../../formats/cell-vectors.js";
import { checkedCellOfBox, type Topology } from "../../formats/topology.js";
import type { Arguments } from "../../native/addon.js";
import type { Warning } from "../../result.js";
import { chargedCell, usualEwaldTolerance } from "../potentials/potential.js";
import type { BondGraph } from "./bond-graph.js";
import { dispersionTail, type EnergyPart } from "./force-field.js";
import type { Spec } from "./keys.js";

export interface Surroundings {
  /** For the native term. */
  term: Arguments;
  /** What divides Coulomb's law. */
  permittivity: number;
  /** If it is periodic. */
  box?: { cell: Float64Array; cutoff: number };
  parts: EnergyPart[];
  warnings: Warning[];
}

/** α, β and γ of Onufriev, Bashford and Case (2004). */
const rescalings: Record<string, number[] | undefined> = { hct: [], obc1: [0.8, 0, 2.909125], obc2: [1, 0.8, 4.85] };
const radiusOffset = 0.09;
/** AMBER's unit of charge in e, squared: kcal Å/mol. */
const coulombConstant = 18.2223 ** 2;
const shortestCutoff = 5;
/** Without a cutoff, a step takes about a second at this size. */
const mostFreeAtoms = 100_000;

function refuseUnless(isUsed: boolean, spec: Spec, names: readonly (keyof Spec)[], purpose: string): void {
  const given = names.find((name) => spec[name] !== undefined);
  if (given && !isUsed) throw jobError(`model.${given}`, `is for ${purpose}. Remove it, or change model.solvent.`);
}

function periodicBox(spec: Spec, topology: Topology, box: number[] | undefined): Surroundings {
  if (!box)
    throw jobError("model.solvent", 'is "explicit", but the files have no box. For a droplet, give model.wallRadius.');
  const cell = checkedCellOfBox(box, spec.coordinates);
  const half = Math.min(...widthsOf(cell)) / 2;
  if (half < shortestCutoff)
    throw jobError(
      "model.coordinates",
      `has a box only ${(2 * half).toPrecision(3)} Å wide, and the least is ${2 * shortestCutoff} Å. Use a larger one.`,
    );
  const { cutoff = Math.min(9, Math.floor(100 * half) / 100), ewaldTolerance = usualEwaldTolerance } = spec;
  if (cutoff > half)
    throw jobError(
      "model.cutoff",
      `must be at most half the box, which is ${Math.floor(100 * half) / 100} Å; got ${cutoff}.`,
    );
  const net = topology.charges.reduce((sum, charge) => sum + charge) / Math.sqrt(coulombConstant);
  return {
    term: { medium: "periodic", cutoff, tolerance: ewaldTolerance, ...dispersionTail(topology, cutoff) },
    permittivity: 1,
    box: { cell, cutoff },
    parts: [],
    warnings: Math.abs(net) > 0.05 ? [chargedCell(net)] : [],
  };
}

function bornTerm(spec: Spec, { born }: Topology, rescaling: number[]): Arguments {
  const { dielectric = 78.5, surfaceTension = 0 } = spec;
  const stray = born?.radii.findIndex(
    (radius, atom) => radius <= radiusOffset || radius > 10 || born.screens[atom] < 0,
  );
  if (!born || stray !== -1)
    throw jobError(
      "model.solvent",
      `cannot be "${spec.solvent}": the topology has no ${born ? `usable Born radius for atom ${Number(stray) + 1}` : "RADII"}. Set them with "set default PBRadii" in tleap, or changeRadii in ParmEd.`,
    );
  return {
    ...{ medium: "born", mediumFactor: 1 - 1 / dielectric, radiusOffset, surfaceTension },
    ...{
      radii: Float64Array.from(born.radii),
      screens: Float64Array.from(born.screens),
      rescaling: Float64Array.from(rescaling),
    },
  };
}

/** @param givenBox of the coordinates */
export function surroundingsOf(spec: Spec, topology: Topology, graph: BondGraph, givenBox?: number[]): Surroundings {
  const { solvent = topology.box || topology.capRadius ? "explicit" : "vacuum" } = spec;
  const { wallRadius = solvent === "explicit" ? topology.capRadius : undefined, wallStiffness = 1.5 } = spec;
  const [rescaling, isSteep] = [rescalings[solvent], solvent === "distance-dependent"];
  const isPeriodic = solvent === "explicit" && wallRadius === undefined;
  refuseUnless(isPeriodic, spec, ["cutoff", "ewaldTolerance"], "a periodic box; elsewhere all pairs count");
  refuseUnless(rescaling !== undefined, spec, ["surfaceTension"], "the Born models");
  refuseUnless(rescaling !== undefined || isSteep, spec, ["dielectric"], 'the Born models and "distance-dependent"');
  if (wallRadius === undefined && spec.wallStiffness !== undefined)
    throw jobError("model.wallStiffness", "needs model.wallRadius. Add it, or remove the stiffness.");
  if (isPeriodic) return periodicBox(spec, topology, givenBox ?? topology.box);
  if (topology.masses.length > mostFreeAtoms)
    throw jobError(
      "model.topology",
      `has ${topology.masses.length} atoms, and without a periodic box the limit is ${mostFreeAtoms}.`,
    );

  const permittivity = isSteep ? (spec.dielectric ?? 1) : 1;
  const walled = topology.masses.flatMap((_, atom) => (graph.isHydrogen(atom) ? [] : [atom]));
  const unused =
    (topology.box || givenBox) && !(wallRadius && solvent === "explicit")
      ? "box"
      : topology.capRadius && !wallRadius && "cap";
  const message = `The ${unused} of the files is ignored, since model.solvent is "${solvent}". To keep it, set that to "explicit".`;
  return {
    term: {
      ...{ medium: isSteep ? solvent : "vacuum", mediumFactor: 1 / permittivity },
      ...(rescaling && bornTerm(spec, topology, rescaling)),
      ...(wallRadius !== undefined && { wallRadius, wallStiffness, walled: Float64Array.from(walled) }),
    },
    permittivity,
    parts: [
      ...(rescaling ? (["bornEnergy"] as const) : []),
      ...(spec.surfaceTension ? (["surfaceEnergy"] as const) : []),
      ...(wallRadius === undefined ? [] : (["wallEnergy"] as const)),
    ],
    warnings: unused ? [{ code: "ignored-input", message }] : [],
  };
}
