// Point atoms under an interatomic potential.
import * as z from "zod";
import { InputError, jobError } from "../errors.js";
import { boxCell, volumeOf, widthsOf } from "../formats/cell-vectors.js";
import { standardMass } from "../formats/elements.js";
import type { Frame } from "../formats/structure.js";
import { keys, suggest } from "../input/fields.js";
import { requireMemory } from "../machine.js";
import type { Warning } from "../result.js";
import type { GradientModel } from "./gradient-model.js";
import type { ReadInput } from "./model.js";
import { nearestNeighborDistance } from "./nearest-neighbors.js";
import { findOverlap } from "./overlaps.js";
import { buildPotential, potentialSchema } from "./potentials/index.js";
import type { Potential, PresentSpecies } from "./potentials/potential.js";
import { restructured } from "./restructure.js";
import { buildSites, length, type Sites, structureSchema } from "./structures.js";
import { numbered } from "./terms.js";
import { reducedUnits } from "./units.js";

export const schema = keys({
  /** Atoms under a classical potential. */
  type: z.literal("atoms"),
  /** A lattice, a count or a file. */
  structure: structureSchema,
  /** It also sets the units. */
  potential: potentialSchema,
  /** Of the pair forces; positions and totals are always double. */
  precision: z.enum(["mixed", "double"]).default("mixed"),
  /** By the name or number of a species. */
  masses: z.record(z.string(), z.number().min(1e-6).max(1e9)).optional(),
  /** How far beyond the cutoff the neighbour lists reach. It changes the speed alone. */
  skin: length.optional(),
});

type Spec = z.output<typeof schema>;

const mostAtoms = 2 ** 28;
const mostSpecies = 256;
/** Of the model in both languages, and of one native system without its lists. */
const modelBytesPerAtom = 60;
const systemBytesPerAtom = 260;

function reserve(atoms: number, key: string): void {
  if (atoms > mostAtoms)
    throw new InputError(
      "too-large",
      `${key} is too large: it gives ${atoms} atoms, and the limit is ${mostAtoms}. Choose fewer.`,
      key.split("."),
    );
  requireMemory(atoms * (modelBytesPerAtom + systemBytesPerAtom), `Lower ${key}.`);
}

/** Where the structure's type of this index stands among those present, or −1. */
function placeAmong(present: PresentSpecies[], index: number): number {
  return present.findIndex(({ type }) => type === index + 1);
}

/** Leaves out the types that no atom has, so that they need no potential and no mass. */
function presentSpecies({ species, kinds }: Sites): { present: PresentSpecies[]; speciesOf: Uint16Array } {
  const counts = species.map(() => 0);
  for (let atom = 0; atom < kinds.length; atom++) counts[kinds[atom]]++;
  const present = species.flatMap(({ name }, index) =>
    counts[index] > 0 ? [{ name, type: index + 1, count: counts[index] }] : [],
  );
  if (present.length > mostSpecies)
    throw jobError(
      "model.structure",
      `has ${present.length} species, and the limit is ${mostSpecies}. Give equal atoms equal names.`,
    );
  const renumbered = species.map((_, index) => placeAmong(present, index));
  return { present, speciesOf: present.length === species.length ? kinds : kinds.map((kind) => renumbered[kind]) };
}

/** The job's masses come first; then 1 in reduced units, or the potential's, the file's and the element's. */
function namedMasses(
  { masses = {} }: Spec,
  sites: Sites,
  present: PresentSpecies[],
  potential: Potential,
): { species: Frame["species"]; types: Frame["species"]; warnings: Warning[] } {
  const names = sites.species.map(
    ({ name }, index) => name ?? potential.species[placeAmong(present, index)]?.name ?? String(index + 1),
  );
  const stray = Object.keys(masses).find(
    (given) => !names.some((name, index) => given === name || given === String(index + 1)),
  );
  if (stray !== undefined)
    throw new InputError(
      "invalid-job",
      `model.masses.${stray} is not a species of the structure. ${suggest(stray, names)}`,
      ["model", "masses", stray],
    );
  const warnings: Warning[] = [];
  const species = present.map(({ type }, index) => {
    const name = names[type - 1];
    const inFile = sites.species[type - 1].mass;
    const given = [name, String(type)].filter((each) => Object.hasOwn(masses, each)).map((each) => masses[each])[0];
    const mass =
      given ?? (potential.units === reducedUnits ? 1 : potential.species[index].mass || inFile || standardMass(name));
    if (!mass)
      throw jobError(
        "model.masses",
        `must give the mass of ${name} in g/mol, since neither the files nor its name do.`,
      );
    if (given === undefined && inFile !== undefined && Math.abs(inFile / mass - 1) > 0.01) {
      warnings.push({
        code: "ignored-input",
        message: `The structure gives ${name} the mass ${inFile}, but ${mass} is used. To keep it, set model.masses.`,
      });
    }
    return { name, mass };
  });
  // Written files keep the numbers of the types, so they also list those that no atom has.
  const types = names.map(
    (name, index) =>
      species[placeAmong(present, index)] ?? {
        name,
        mass: sites.species[index].mass ?? standardMass(name) ?? 1,
      },
  );
  return { species, types, warnings };
}

/** Inside the reach of the lists. An open edge counts as at least that thick. */
function neighborsIn(cell: Float64Array, sites: Sites, reach: number): number {
  const count = sites.kinds.length;
  const volume = widthsOf(cell).reduce(
    (total, width, edge) => total * (sites.periodic[edge] ? 1 : Math.max(1, (2 * reach) / width)),
    volumeOf(cell),
  );
  return sites.periodic.includes(true) ? (((4 * Math.PI) / 3) * reach ** 3 * count) / volume : Math.min(count, 200);
}

function requireUsableCell(cell: Float64Array, sites: Sites, potential: Potential, key: string): void {
  const { closest, cutoff, length: bond, units } = potential;
  if (!(volumeOf(cell) > 0)) throw jobError(key, "has a cell without volume. Its three edges must not lie in a plane.");
  const widths = widthsOf(cell).filter((_, edge) => sites.periodic[edge]);
  const crowding = widths.length === 3 ? (sites.kinds.length * bond ** 3) / volumeOf(cell) : 0;
  if (Math.min(...widths) < 2.5 * closest || crowding > 30) {
    const fault =
      crowding > 30
        ? `${(sites.kinds.length / volumeOf(cell)).toPrecision(3)} atoms per ${units.names.length}³`
        : `a cell only ${Math.min(...widths).toPrecision(3)} wide`;
    throw jobError(
      key,
      `has ${fault}, so its atoms overlap. Lengths are in ${units.names.length}, and a density counts atoms, not mass.`,
    );
  }
  if (
    neighborsIn(cell, sites, cutoff) > 2e5 ||
    widths.reduce((images, width) => images * (1 + (2 * cutoff) / width), 1) > 2e5
  ) {
    throw new InputError(
      "too-large",
      `The cutoff of ${cutoff} is too large for ${key}: an atom would have over 200,000 neighbours or images. Shorten it.`,
      ["model", "potential"],
    );
  }
}

async function requireNoOverlap(
  spec: Spec,
  sites: Sites,
  cell: Float64Array,
  { closest, units }: Potential,
): Promise<void> {
  const overlap =
    spec.structure.file !== undefined &&
    sites.positions &&
    (await findOverlap(sites.positions, cell, sites.periodic, closest));
  if (!overlap) return;
  const [first, second] = overlap.atoms.map(sites.placeOf);
  const message = `${second}: this atom overlaps the one at ${first}; they are ${overlap.distance.toPrecision(2)} ${units.names.length} apart, counting periodic images. Remove one of them, or check the cell and the unit of length.`;
  throw new InputError("invalid-file", message);
}

async function firstShellOf(sites: Sites, cell: Float64Array, potential: Potential, spacing: number): Promise<number> {
  const { shell, positions, periodic, kinds } = sites;
  if (shell) return shell * Math.cbrt(volumeOf(cell) / kinds.length);
  if (!positions) return (potential.shell ?? 1.36) * spacing;
  // Past bcc's second shell at 1.15, and short of close packing's at 1.41.
  return Math.min(1.28 * (await nearestNeighborDistance(positions, cell, periodic)), potential.cutoff);
}

export async function build(spec: Spec, readInput: ReadInput): Promise<GradientModel> {
  const sites = await buildSites(spec.structure, readInput, reserve);
  const { origin, periodic, positions, ids } = sites;
  const size = sites.kinds.length;
  const cell = sites.cell ?? boxCell([1, 1, 1]);
  const { present, speciesOf } = presentSpecies(sites);
  const periodicWidths = widthsOf(cell).filter((_, edge) => periodic[edge]);
  const potential = await buildPotential(spec.potential, { species: present, speciesOf, periodicWidths, readInput });
  const { units, cutoff, energy, length: bond } = potential;
  const { species, types, warnings } = namedMasses(spec, sites, present, potential);
  requireUsableCell(cell, sites, potential, "model.structure");
  await requireNoOverlap(spec, sites, cell, potential);

  const skin = spec.skin ?? potential.skin;
  if (skin > Math.max(cutoff, 2 * bond))
    throw jobError(
      "model.skin",
      `must be at most ${Math.max(cutoff, 2 * bond)}; got ${skin}. A wider one only costs time.`,
    );
  const neighbors = neighborsIn(cell, sites, cutoff + skin) + 10;
  // Where there is vacuum, the mean spacing says nothing of the bonds.
  const spacing = Math.min(sites.cell ? Math.cbrt(volumeOf(cell) / size) : bond, 1.2 * bond);
  const lightestMass = units.mass * Math.min(...species.map(({ mass }) => mass));
  const isOrigin = origin.every((component) => component === 0);
  const settings = {
    ...numbered([potential.term], 0),
    weights: Float64Array.of(1),
    kinds: 1 + Math.max(...potential.species.map(({ kind }) => kind)),
    speciesKinds: Float64Array.from(potential.species, ({ kind }) => kind),
    masses: Float64Array.from(species, ({ mass }) => units.mass * mass),
    species: [new Uint8Array(speciesOf.buffer, speciesOf.byteOffset, speciesOf.byteLength)],
    cell,
    periodic: Float64Array.from(periodic, Number),
    positions: isOrigin ? positions : positions?.map((component, k) => component - origin[k % 3]),
    // Scattered atoms are pushed apart as spheres that just about jam.
    diameter: Math.min(1.1 * spacing, 1.15 * bond),
    length: bond,
    energy,
    skin,
    double: spec.precision === "double",
  };

  return {
    capability: "gradient",
    native: { kind: "atoms", settings },
    bytes: size * modelBytesPerAtom,
    size,
    noun: "atoms",
    samples: 1,
    warnings: [...sites.warnings, ...potential.warnings, ...warnings],
    workUnit: "atom-steps",
    units,
    periodic,
    hasCell: sites.cell !== undefined,
    origin,
    cell,
    positions: settings.positions,
    species: present.map((each, index) => ({ ...each, name: species[index].name, mass: settings.masses[index] })),
    speciesOf,
    isSoft: potential.isSoft,
    uhlenbeckFord: potential.uhlenbeckFord,
    omittedPressure: potential.omittedPressure,
    cutoffFollowsCell: potential.cutoffFollowsCell,
    neighbors,
    cutoff,
    length: bond,
    energy,
    lightestMass,
    // Vibrations quicken as the 7/3 power of the density under a repulsion of r^−12.
    cautiousTimestep: (thermalEnergy) =>
      bond *
      Math.sqrt(lightestMass) *
      Math.min(0.003 / Math.sqrt(thermalEnergy), 0.002 / Math.sqrt(energy) / Math.max(1, bond / spacing) ** 7),
    bondLength: await firstShellOf(sites, cell, potential, spacing),
    lattice: spec.structure.lattice,
    barostat: spec.structure.lattice === "hcp" ? "per-axis" : "isotropic",
    barostatObstacle: periodic.includes(false) ? "the structure has an open edge" : potential.barostatObstacle,
    deviceObstacle: potential.deviceObstacle,
    motionWarnings: potential.motionWarnings ?? [],
    systemBytes: size * (systemBytesPerAtom + potential.costs.bytes * neighbors),
    stepSeconds: 2e-6 + size * potential.costs.seconds * neighbors * (spec.precision === "double" ? 1.8 : 1),
    requireUsableCell: (other, key) => requireUsableCell(other, sites, potential, key),
    restructure: (change) =>
      build({ ...spec, structure: restructured(spec.structure, size, size / volumeOf(cell), change) }, readInput),
    frame: (configuration) => ({
      cell: configuration.cell,
      positions: isOrigin
        ? configuration.positions
        : configuration.positions.map((component, k) => component + origin[k % 3]),
      velocities: configuration.velocities,
      origin,
      periodic: [periodic[0], periodic[1], periodic[2]],
      kinds: sites.kinds,
      species: types,
      ids,
    }),
  };
}
