// The terms that methods add to a potential, on a shaken crystal, each with its energy written out plainly.
import { densityWaveTerm, softCoreTerm, softSphereTerm, springTerm } from "../../dist/models/terms.js";
import { crystal, lennardJones, modelOf, pairEnergy } from "./atoms.js";
import { built } from "./internals.js";
import { plainPotential } from "./potentials.js";

const shape = { cell: [6.4, 0, 0, 1, 4.8, 0, 0, 0.5, 4.8], cells: [4, 3, 3] };
const sites = crystal(shape).atoms.flatMap(({ position }) => position);
const constants = Array.from({ length: sites.length / 3 }, (_, atom) => atom % 5);
export const shaken = crystal({ ...shape, shake: 0.1 });

function waveAmplitude({ atoms }) {
  // Eight periods along the first edge, and none along the others.
  const phases = atoms.map(({ position: [x, y, z] }) => (2 * Math.PI * 8 * (x - (y - (0.5 * z) / 4.8) / 4.8)) / 6.4);
  const total = (of) => phases.reduce((sum, phase) => sum + of(phase), 0);
  return Math.hypot(total(Math.cos), total(Math.sin)) / Math.sqrt(atoms.length);
}

export const addedTerms = {
  springs: {
    term: () => springTerm(Float64Array.from(sites), Float64Array.from(constants)),
    energyOf: ({ atoms }) =>
      atoms
        .flatMap(({ position }) => position)
        .reduce((sum, value, k) => sum + (constants[Math.floor(k / 3)] * (value - sites[k]) ** 2) / 2, 0),
  },
  "a density wave": {
    term: () => densityWaveTerm([8, 0, 0], 3, 5),
    energyOf: (structure) => 1.5 * (waveAmplitude(structure) - 5) ** 2,
  },
  "soft cores that reach beyond the potential": {
    term: () => softCoreTerm("gaussian", 7, 0.8),
    energyOf: (structure) => pairEnergy(structure, 3.2, (r) => 7 * Math.exp(-((r / 0.8) ** 2))),
  },
  "soft spheres": {
    term: (model) => softSphereTerm(model, 2, 0.9),
    energyOf: (structure) => pairEnergy(structure, 1.8, (r) => 2 * ((0.9 / r) ** 12 - 2 ** -12)),
  },
};

export const ownEnergy = (structure) => pairEnergy(structure, 2.5, (r) => lennardJones(r) - lennardJones(2.5));
export const shakenModel = (precision) => built(...modelOf(shaken, plainPotential(2.5), { precision }));
