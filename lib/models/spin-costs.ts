import type { Costs, PopulationShape } from "./population-model.js";

const tileLanes = 512;
const bandLanes = 64;
const wordBytes = tileLanes / 8;

export interface SpinStructure {
  spins: number;
  bonds: number;
  /** The native model takes its multispin kernels: one size of coupling, no field, an even degree up to 8. */
  multispin: boolean;
  /** Lattice planes that a measurement of the correlation length counts one by one. */
  planes: number;
}

export function spinCosts({ spins, bonds, multispin, planes }: SpinStructure): Costs {
  const groups = ({ width, samples, acrossSamples }: PopulationShape, lanes: number): number =>
    acrossSamples ? width / samples : Math.ceil(width / lanes);
  return {
    samplesPerPopulation: multispin ? tileLanes : bandLanes,
    sharesNoise: multispin,
    fewestReplicas: 64,
    freeReplicas: (update) => (update === "cluster" ? 1 : multispin ? tileLanes : bandLanes),
    sweepSeconds(shape, update) {
      if (update === "cluster") return 5e-9 * (spins + bonds) * shape.width;
      if (multispin) return groups(shape, tileLanes) * (50e-9 + spins * (shape.acrossSamples ? 3e-9 : 8e-9));
      return groups(shape, bandLanes) * (50e-9 + spins * 15e-9 + bonds * 1.5e-9);
    },
    measurementSeconds: (shape) =>
      groups(shape, tileLanes) * (2e-9 * (spins + bonds) + 0.4e-6 * planes + 2e-6) + 10e-9 * shape.width,
    bytes: (shape) => groups(shape, tileLanes) * (spins + 48) * wordBytes,
    couplingBytes: ({ acrossSamples }) =>
      multispin ? bonds * (acrossSamples ? wordBytes : 4) : (13 * bonds + 4 * spins) * (acrossSamples ? bandLanes : 1),
  };
}
