// Molecules under a force field. To methods they are atoms with one potential, and perhaps with constraints.
import { jobError } from "../../errors.js";
import { amberRestartLines } from "../../formats/amber-coordinates.js";
import { readAmberTopology } from "../../formats/amber-topology.js";
import { boxCell, vectorAt, volumeOf, widthsOf } from "../../formats/cell-vectors.js";
import { readCoordinates } from "../../formats/molecule-frames.js";
import { pdbLines } from "../../formats/pdb.js";
import { fileError } from "../../formats/text.js";
import type { Topology } from "../../formats/topology.js";
import { requireMemory } from "../../machine.js";
import type { Warning } from "../../result.js";
import type { GradientModel, Molecular } from "../gradient-model.js";
import type { ReadInput } from "../model.js";
import { findOverlap } from "../overlaps.js";
import { noDeviceKernels } from "../potentials/potential.js";
import { numbered } from "../terms.js";
import { molecularUnits as units } from "../units.js";
import { BondGraph, type RigidGroup } from "./bond-graph.js";
import { type EnergyPart, energyParts, forceFieldTerm } from "./force-field.js";
import type { Spec } from "./keys.js";
import { surroundingsOf } from "./solvent.js";

export { schema } from "./keys.js";

/** Without lists, the skin only says how soon a run that blows up is noticed. */
const [listSkin, freeSkin] = [1.5, 6];
/** In Å: closer atoms are a fault of the coordinates, and so is a bond that is off by more. */
const [closest, largestStrain] = [0.1, 3];

const distanceOf = (positions: Float64Array, first: number, second: number): number =>
  Math.hypot(...vectorAt(positions, first).map((x, axis) => x - positions[3 * second + axis]));

async function requireSoundPositions(
  file: string,
  { labels, bonds }: Topology,
  positions: Float64Array,
  cell?: Float64Array,
): Promise<void> {
  const nameOf = (atom: number): string =>
    `${atom + 1} (${labels[atom].name} of ${labels[atom].residue} ${labels[atom].residueNumber})`;
  const fail = ([first, second]: number[], fault: string): never => {
    throw fileError(
      file,
      undefined,
      `atoms ${nameOf(first)} and ${nameOf(second)} ${fault}. Check that the file belongs to this topology, and is in Å.`,
    );
  };
  for (const { atoms, rest } of bonds) {
    const length = distanceOf(positions, atoms[0], atoms[1]);
    if (Math.abs(length - rest) > largestStrain) fail(atoms, `are bonded, but ${length.toPrecision(3)} Å apart`);
  }
  const overlap = await findOverlap(positions, cell ?? boxCell([1, 1, 1]), Array(3).fill(cell !== undefined), closest);
  if (overlap) fail(overlap.atoms, `overlap, ${overlap.distance.toPrecision(2)} Å apart`);
}

/** An excluded pair must be within the cutoff, and its other images beyond. Bonds leave it an Å to move. */
function narrowestCell({ exclusions }: Topology, positions: Float64Array, cutoff: number): number {
  let longest = 0;
  for (let k = 0; k < exclusions.length; k += 2)
    longest = Math.max(longest, distanceOf(positions, exclusions[k], exclusions[k + 1]));
  if (longest + 1 > cutoff)
    throw jobError(
      "model.cutoff",
      `must be an Å more than the ${longest.toPrecision(3)} Å between two atoms that exclude each other; got ${cutoff}.`,
    );
  return cutoff + longest + 1;
}

function backbonesOf({ ramachandranResidues }: Spec, graph: BondGraph): number[] {
  const all = graph.backbones();
  const backboneOf = (residue: number): number[] => {
    const five = all.get(residue);
    if (five) return five;
    const remedy =
      all.size > 0 ? `Choose from ${[...all.keys()].slice(0, 30).join(", ")}.` : "No residue has: remove it.";
    throw jobError(
      "model.ramachandranResidues",
      `has ${residue}, but that residue does not have both φ and ψ. ${remedy}`,
    );
  };
  return [...new Set(ramachandranResidues ?? all.keys())].flatMap(backboneOf);
}

/** In radians per ps: of the quickest bond that is free, and no less than a bending or turning hydrogen has. */
function highestFrequency({ bonds, masses }: Topology, rigid: readonly RigidGroup[], lightestMass: number): number {
  const groupOf = new Map(rigid.flatMap((group) => group.atoms.map((atom) => [atom, group])));
  return bonds
    .filter(({ atoms: [a, b] }) => !groupOf.has(a) || groupOf.get(a) !== groupOf.get(b))
    .map(({ atoms: [a, b], stiffness }) =>
      Math.sqrt((2 * Math.abs(stiffness) * (1 / masses[a] + 1 / masses[b])) / units.mass),
    )
    .reduce((highest, own) => Math.max(highest, own), Math.sqrt(150 / lightestMass));
}

/** No frequency of unit masses is above the root of twice the largest sum of an atom's curvatures. */
function descentStepOf({ bonds, masses }: Topology): number {
  const curvatures = masses.map(() => 200);
  for (const { atoms, stiffness } of bonds) for (const atom of atoms) curvatures[atom] += 2 * Math.abs(stiffness);
  return 1.5 / Math.sqrt(2 * curvatures.reduce((a, b) => Math.max(a, b)));
}

function partsOf(
  { ureyBradleys, impropers, cmaps }: Topology,
  ofSolvent: readonly EnergyPart[],
): (EnergyPart | undefined)[] {
  const counts: Partial<Record<EnergyPart, number>> = {
    ...{ ureyBradleyEnergy: ureyBradleys.length, improperEnergy: impropers.length, cmapEnergy: cmaps.length },
    ...{ bornEnergy: 0, surfaceEnergy: 0, wallEnergy: 0 },
  };
  return energyParts.map((part) => (counts[part] !== 0 || ofSolvent.includes(part) ? part : undefined));
}

export async function build(spec: Spec, readInput: ReadInput): Promise<GradientModel> {
  const topology = await readAmberTopology(await readInput(spec.topology, "model.topology"), spec.topology);
  const size = topology.masses.length;
  const coordinates = await readCoordinates(
    await readInput(spec.coordinates, "model.coordinates"),
    spec.coordinates,
    size,
  );
  const { positions } = coordinates;
  const stray = positions.findIndex((value) => !(Math.abs(value) < 1e6));
  if (stray >= 0)
    throw fileError(
      spec.coordinates,
      undefined,
      `atom ${Math.floor(stray / 3) + 1} is at ${positions[stray]}. Keep coordinates within ±1e6 Å.`,
    );
  const graph = new BondGraph(topology);
  const { term, permittivity, box, parts, warnings } = surroundingsOf(spec, topology, graph, coordinates.box);
  if (box) graph.makeWhole(positions, box.cell);
  await requireSoundPositions(spec.coordinates, topology, positions, box?.cell);
  const narrowest = box && narrowestCell(topology, positions, box.cutoff);

  const { constraints = graph.molecules.some((molecule) => graph.isWater(molecule)) ? "hydrogens" : "none" } = spec;
  const rigid = graph.rigidGroups(constraints);
  const rigidAtoms = rigid.flatMap(({ atoms }) => atoms);
  const rigidLengths = rigid.flatMap(({ lengths }) => lengths);
  const [solute, backbones] = [graph.solute(), backbonesOf(spec, graph)];

  const byMass = new Map<number, GradientModel["species"][number]>();
  const speciesOf = Uint16Array.from(topology.masses, (mass, atom) => {
    const own = byMass.get(mass) ?? {
      name: topology.labels[atom].element,
      type: byMass.size + 1,
      count: 0,
      mass: units.mass * mass,
    };
    byMass.set(mass, own);
    own.count++;
    return own.type - 1;
  });
  const species = [...byMass.values()];
  const lightestMass = species.reduce((least, { mass }) => Math.min(least, mass), Number.POSITIVE_INFINITY);
  const frequency = highestFrequency(topology, rigid, lightestMass);
  const timestep = (thermalEnergy: number): number =>
    Math.min(0.5 / frequency, 0.002 * Math.sqrt(lightestMass / units.mass)) *
    Math.min(1, Math.sqrt((450 * units.boltzmann) / thermalEnergy));

  const cell = box?.cell ?? boxCell([1, 1, 1]);
  const periodic: [boolean, boolean, boolean] = box ? [true, true, true] : [false, false, false];
  const neighbors = box ? (4.2 * (box.cutoff + listSkin) ** 3 * size) / volumeOf(cell) : size;
  const [pairSeconds, meshBytes] = [
    term.medium === "born" ? 1.2e-9 : box ? 0.5e-9 : 0.2e-9,
    box ? 24 * volumeOf(cell) : 0,
  ];
  const systemBytes =
    size * (800 + (box ? 0.8 * neighbors : 0)) +
    meshBytes +
    (term.medium === "born" ? 8 * Math.min(size, 1500) ** 2 : 0);
  requireMemory(systemBytes, "Choose a smaller box.");
  const [length, energy] = [1, 2];
  const settings = {
    ...numbered([{ ...forceFieldTerm(topology, permittivity), ...term, narrowest }], 0),
    ...{ weights: Float64Array.of(1), kinds: 1, speciesKinds: new Float64Array(species.length) },
    masses: Float64Array.from(species, ({ mass }) => mass),
    species: [new Uint8Array(speciesOf.buffer)],
    ...{ cell, periodic: Float64Array.from(periodic, Number), positions, length, energy },
    skin: box ? listSkin : freeSkin,
    double: spec.precision === "double",
    ...(rigid.length > 0 && {
      rigidAtoms: Float64Array.from(rigidAtoms),
      rigidLengths: Float64Array.from(rigidLengths),
      rigidShapes: Float64Array.from(rigid, ({ atoms, lengths }) =>
        lengths.length === atoms.length ? 0 : atoms.length,
      ),
    }),
    ...(solute && { soluteAtoms: Float64Array.from(solute), backboneAtoms: Float64Array.from(backbones) }),
  };

  const lastAtoms = new Set(graph.molecules.map((molecule) => molecule.reduce((a, b) => Math.max(a, b))));
  const labels = topology.labels.map((label, atom) => ({ ...label, endsMolecule: lastAtoms.has(atom) }));
  const molecular: Molecular = {
    parts: partsOf(topology, parts),
    constraints: rigidLengths.length,
    particles: size - rigidAtoms.length + rigid.length,
    mapSide: solute && (backbones.length > 0 ? spec.ramachandranBins : 0),
    timestep,
    thermostatTime: 0.2,
    forceTolerance: box ? 0.05 : 1e-4,
    descentStep: descentStepOf(topology),
    labels,
    files: { "structure.pdb": (frame) => pdbLines(frame, labels), "structure.rst7": amberRestartLines },
  };
  const ofVelocities: Warning = { code: "ignored-input", message: `${spec.coordinates}: its velocities are ignored.` };
  return {
    ...{
      capability: "gradient",
      native: { kind: "atoms", settings },
      bytes: 2000 * size,
      size,
      noun: "atoms",
      samples: 1,
    },
    warnings: [...warnings, ...(coordinates.hasVelocities ? [ofVelocities] : [])],
    ...{ workUnit: "atom-steps", units, periodic, hasCell: box !== undefined, origin: [0, 0, 0], cell, positions },
    ...{
      species,
      speciesOf,
      neighbors,
      cutoff: box?.cutoff ?? freeSkin,
      length,
      energy,
      lightestMass,
      bondLength: 1.7,
    },
    molecular,
    cautiousTimestep: (thermalEnergy) => timestep(thermalEnergy) / 2,
    barostat: "isotropic",
    barostatObstacle: box ? undefined : "the molecules have no periodic box",
    deviceObstacle: noDeviceKernels,
    motionWarnings: [],
    systemBytes,
    stepSeconds:
      1e-6 +
      30e-9 * topology.torsions.length +
      (size * (60e-9 + pairSeconds * neighbors) + 0.1e-9 * meshBytes) * (settings.double ? 2.5 : 1),
    requireUsableCell(other, key) {
      if (narrowest && !(Math.min(...widthsOf(other)) >= narrowest))
        throw jobError(
          key,
          `has a cell narrower than ${narrowest.toPrecision(3)} Å, where a molecule would meet its own image.`,
        );
    },
    restructure: () =>
      Promise.reject(jobError("model.type", 'cannot be "molecule" for a method that builds crystals. Use "atoms".')),
    frame: (configuration) => ({
      ...{ cell: configuration.cell, positions: configuration.positions, velocities: configuration.velocities },
      ...{ origin: [0, 0, 0], periodic, kinds: speciesOf },
      species: species.map(({ name = "X", mass }) => ({ name, mass: mass / units.mass })),
    }),
  };
}
