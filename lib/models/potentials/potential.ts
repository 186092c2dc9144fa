// What the atoms model needs of a potential.
import * as z from "zod";
import { InputError, jobError } from "../../errors.js";
import type { Arguments } from "../../native/addon.js";
import type { Warning } from "../../result.js";
import type { ReadInput } from "../model.js";
import type { UnitSystem } from "../units.js";

/** A species that the structure really has. */
export interface PresentSpecies {
  name?: string;
  /** Its number in the file, from 1. */
  type: number;
  count: number;
}

export interface Setting {
  species: readonly PresentSpecies[];
  /** By atom, its place among them. */
  speciesOf: Uint16Array;
  /** Between opposite faces of the cell, along the periodic edges. */
  periodicWidths: readonly number[];
  readInput: ReadInput;
}

export interface Potential {
  units: UnitSystem;
  /** The arguments of the native term. */
  term: Arguments;
  /** By species: which of the term's kinds it is, and its name and mass where the potential knows them. */
  species: { kind: number; name?: string; mass?: number }[];
  cutoff: number;
  skin: number;
  /** About the shortest bond, and the depth of its well. */
  length: number;
  energy: number;
  /** Closer atoms are a fault of the structure. */
  closest: number;
  /** A distance between the first two shells, in units of (V/N)^(1/3), for a structure that does not say. */
  shell?: number;
  /** For each neighbour in the lists. */
  costs: { seconds: number; bytes: number };
  warnings: Warning[];
  motionWarnings?: Warning[];
  barostatObstacle?: string;
  /** Why a device cannot compute it, if so. */
  deviceObstacle?: string;
  /** Every cutoff is half the cell, which Metropolis moves can follow as the cell changes. */
  cutoffFollowsCell?: boolean;
  /** Atoms can pass through each other. */
  isSoft?: boolean;
  /** If it is this one, whose term is for k_B T = 1 and grows with it. */
  uhlenbeckFord?: { p: number; sigma: number };
  /** What a uniform medium beyond the cutoff would add to the pressure, times the squared volume per atom. */
  omittedPressure?: number;
}

export const ewaldToleranceKey = z.number().min(1e-10).max(1e-3);
export const usualEwaldTolerance = 1e-5;
export const noDeviceKernels = "a device has no kernels for molecules or Ewald sums";

/** @param net in e */
export function chargedCell(net: number): Warning {
  return {
    code: "charged-cell",
    message: `The cell has a net charge of ${net.toPrecision(3)} e, which a uniform background cancels. Energies and pressures then depend on its size. Check the ions, or add counterions.`,
  };
}

/** Maps the species onto the elements of a file. The kinds are the elements that occur, in their first order. */
export function matchElements(
  species: readonly PresentSpecies[],
  elements: readonly string[],
  source: string,
): { used: number[]; kinds: number[] } {
  const has = `${source} has ${elements.join(", ")}`;
  const indices = species.map(({ name, type }) => {
    if (name === undefined) {
      if (elements.length === 1 && species.length === 1) return 0;
      throw jobError(
        "model.structure",
        `does not say which element atom type ${type} is, and ${has}. Name the types in order with model.structure.elements, or a lattice's with element.`,
      );
    }
    const exact = elements.indexOf(name);
    const index = exact >= 0 ? exact : elements.findIndex((element) => element.toLowerCase() === name.toLowerCase());
    if (index >= 0) return index;
    const message = `The structure has ${name}, but ${has} and no ${name}. Use a potential for ${name}, or name the atoms with model.structure.element or elements.`;
    throw new InputError("invalid-job", message, ["model", "structure"]);
  });
  const used = [...new Set(indices)];
  return { used, kinds: indices.map((index) => used.indexOf(index)) };
}
