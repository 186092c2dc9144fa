// Exact answers for small systems of bodies.
import { atoms } from "./atom-models.js";
import { averagesOf } from "./exact-sites.js";
import { unitBall } from "./spheres.js";
import { oscillatorAverages } from "./surfaces.js";

export const wellPair = { type: "square-well", count: 2, range: 1.5, wallRadius: 1.4 };

/** Two points of a ball are within u radii with the probability u³ − 9u⁴/16 + u⁶/32. Totals, with the 2!. */
export function wellPairAverages(temperature) {
  const { range, wallRadius } = wellPair;
  const [core, well] = [1, range]
    .map((distance) => distance / wallRadius)
    .map((u) => u ** 3 - (9 * u ** 4) / 16 + u ** 6 / 32);
  const all = (unitBall(3) * wallRadius ** 3) ** 2 / 2;
  const { energy, heatCapacity, freeEnergy } = averagesOf(
    [
      { energy: -1, weight: all * (well - core) },
      { energy: 0, weight: all * (1 - well) },
    ],
    temperature,
    1,
  );
  return {
    energy,
    heatCapacity,
    freeEnergy,
    perturbationFreeEnergy: freeEnergy + temperature * Math.log(all * (1 - core)),
  };
}

/** With the absolute free energy. */
export function oscillatorColumns(model, temperature) {
  const { energy, heatCapacity, freeEnergy } = oscillatorAverages(model, temperature);
  const shells = model.count * Math.log(0.002 * model.dimension * unitBall(model.dimension));
  return { energy, heatCapacity, freeEnergy: freeEnergy - temperature * shells };
}

export const shortRange = { type: "lennard-jones", cutoff: 1.5, truncation: "force-shift" };
export const tinyCrystal = atoms({ lattice: "fcc", cells: 2, density: 1.1 }, shortRange);
export const dryIce = { type: "rigid-molecules", molecule: "trappe-co2", count: 32, density: 0.021, lattice: "pa3" };
