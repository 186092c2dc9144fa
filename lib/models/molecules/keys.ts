import * as z from "zod";
import { keys, whole } from "../../input/fields.js";
import { ewaldToleranceKey } from "../potentials/potential.js";

export const schema = keys({
  /** Molecules under a force field from AMBER files, in kcal/mol, Å, ps, K and bar. */
  type: z.literal("molecule"),
  /** A .prmtop or .parm7 file. */
  topology: z.string().min(1),
  /** An .inpcrd or .rst7 file as text, or a DCD file, whose last frame is taken. */
  coordinates: z.string().min(1),
  /** By default `explicit` if the topology has a box or a cap, and else `vacuum`. */
  solvent: z.enum(["vacuum", "distance-dependent", "hct", "obc1", "obc2", "explicit"]).optional(),
  /** Of a Born model's solvent, by default 78.5; or per Å of distance, by default 1. */
  dielectric: z.number().min(1).max(1e6).optional(),
  /** For a Born model, in kcal/(mol Å²); by default none. 0.0054 is usual. */
  surfaceTension: z.number().min(0).max(1).optional(),
  /** Of a sphere about the centre of mass that holds all atoms but hydrogens. It makes explicit water a droplet. */
  wallRadius: z.number().min(1).max(1e4).optional(),
  /** The k of k (r − wallRadius)²/2; by default 1.5 kcal/(mol Å²). */
  wallStiffness: z.number().positive().max(100).optional(),
  /** In a periodic box, of Lennard-Jones and of Ewald's direct sum; by default 9 Å, or half the box. */
  cutoff: z.number().min(5).max(30).optional(),
  /** In a periodic box: the share of Coulomb's law that the direct sum has left at the cutoff; by default 1e-5. */
  ewaldTolerance: ewaldToleranceKey.optional(),
  /** What is rigid: `water`, or with `hydrogens` all bonds to hydrogen too. By default `hydrogens` if there is water, else `none`. */
  constraints: z.enum(["none", "water", "hydrogens"]).optional(),
  /** Along each angle of the Ramachandran map; 0 for no map. */
  ramachandranBins: whole(0, 100).default(24),
  /** The residues that the map averages over, from 1; by default all that have φ and ψ. */
  ramachandranResidues: z.array(whole(1)).min(1).optional(),
  /** Of the non-bonded forces; all else is always double. */
  precision: z.enum(["mixed", "double"]).default("mixed"),
});

export type Spec = z.output<typeof schema>;
