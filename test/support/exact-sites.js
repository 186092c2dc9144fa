// Exact answers for the lattice models beyond Ising's, and for two atoms.
import { lennardJones } from "./atoms.js";

const range = (count, of) => Array.from({ length: count }, (_, k) => of(k));

function squareBonds([across, down]) {
  return range(across * down, (site) => {
    const [x, y] = [site % across, Math.floor(site / across)];
    return [
      [site, ((x + 1) % across) + y * across],
      [site, x + ((y + 1) % down) * across],
    ];
  }).flat();
}

/** Every state of a periodic rectangle as { energy, weight: 1, ...what `describe` gives }. */
export function statesOf(size, values, describe) {
  const bonds = squareBonds(size);
  const spins = size[0] * size[1];
  return range(values.length ** spins, (index) =>
    describe(
      range(spins, (site) => values[Math.floor(index / values.length ** site) % values.length]),
      bonds,
    ),
  );
}

const total = (list, of) => list.reduce((sum, each) => sum + of(each), 0);

export const pottsStates = (size, states) =>
  statesOf(
    size,
    range(states, (k) => k),
    (spins, bonds) => {
      const counts = range(states, (state) => spins.filter((spin) => spin === state).length);
      const magnetization = ((states * Math.max(...counts)) / spins.length - 1) / (states - 1);
      return { energy: -total(bonds, ([i, j]) => Number(spins[i] === spins[j])), magnetization };
    },
  );

export const blumeCapelStates = (size, crystalField) =>
  statesOf(size, [-1, 0, 1], (spins, bonds) => {
    const [bondEnergy, occupied] = [0 - total(bonds, ([i, j]) => spins[i] * spins[j]), total(spins, Math.abs)];
    const magnetization = Math.abs(total(spins, Number)) / spins.length;
    return {
      energy: bondEnergy + crystalField * occupied,
      bondEnergy,
      occupied,
      magnetization,
      occupancy: occupied / spins.length,
    };
  });

/** The thermodynamics of weighted states, per one of `size`, with the means of the named fields. */
export function averagesOf(states, temperature, size, names = []) {
  const weights = states.map(({ energy, weight = 1 }) => weight * Math.exp(-energy / temperature));
  const partition = total(weights, Number);
  const mean = (of) => states.reduce((sum, state, k) => sum + weights[k] * of(state), 0) / partition;
  const energy = mean((state) => state.energy);
  return {
    energy: energy / size,
    heatCapacity: mean((state) => (state.energy - energy) ** 2) / temperature ** 2 / size,
    freeEnergy: (-temperature * Math.log(partition)) / size,
    entropy: (energy / temperature + Math.log(partition)) / size,
    ...Object.fromEntries(names.map((name) => [name, mean((state) => state[name])])),
  };
}

/** Two rods. The bonds of an open chain are independent, and each is like this one. */
export const rodPair = range(4000, (k) => {
  const cosine = (k + 0.5) / 4000;
  return { energy: 0.5 - 1.5 * cosine ** 2, weight: (4 * Math.PI) / 4000, nematicOrder: (1 + 3 * cosine) / 4 };
});

/** Two planar spins. */
export const rotorPair = range(4000, (k) => {
  const angle = (Math.PI * (k + 0.5)) / 4000;
  return { energy: -Math.cos(angle), weight: (2 * Math.PI) / 4000, magnetization: Math.cos(angle / 2) };
});

const chainOf = (pair, directions) => (spins, temperature) => {
  const { energy, heatCapacity, freeEnergy } = averagesOf(pair, temperature, spins / (spins - 1));
  return { energy, heatCapacity, freeEnergy: freeEnergy - (temperature * Math.log(directions)) / spins };
};
export const rodChain = chainOf(rodPair, 4 * Math.PI);
export const rotorChain = chainOf(rotorPair, 2 * Math.PI);

/** Two atoms under a shifted potential in a cube whose edge is over twice the cutoff, by their distance. */
export function atomPair(volume, cutoff) {
  const near = range(600, (k) => {
    const r = 0.6 + ((cutoff - 0.6) * (k + 0.5)) / 600;
    const virial = 24 * (2 / r ** 12 - 1 / r ** 6);
    return {
      energy: lennardJones(r) - lennardJones(cutoff),
      weight: (4 * Math.PI * r * r * (cutoff - 0.6)) / 600,
      virial,
    };
  });
  return [...near, { energy: 0, weight: volume - (4 / 3) * Math.PI * cutoff ** 3, virial: 0 }];
}
