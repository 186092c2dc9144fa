// Exact answers, written apart from the product and as plainly as possible.
import { withSystem } from "./harness.js";

/** The terms of H = −Σ J s s − Σ h s for one sample of a model. */
export function termsOf(model, sample = 0) {
  return withSystem(model, { threads: 1 }, async (system) => {
    const { ends, couplings } = await system.bonds(sample);
    const fields = model.fields ?? Array(system.spins).fill(model.field ?? 0);
    return { fields, bonds: Array.from(couplings, (coupling, bond) => [ends[2 * bond], ends[2 * bond + 1], coupling]) };
  });
}

export function energyOf({ bonds, fields }, spins) {
  return (
    -bonds.reduce((sum, [i, j, coupling]) => sum + coupling * spins[i] * spins[j], 0) -
    fields.reduce((sum, field, i) => sum + field * spins[i], 0)
  );
}

export function allStates(count) {
  return Array.from({ length: 2 ** count }, (_, bits) =>
    Array.from({ length: count }, (_, i) => ((bits >> i) & 1 ? -1 : 1)),
  );
}

/** |Σ s exp(ikx)|² / N² at the smallest k, averaged over the longest axes. */
function wave(spins, size) {
  const longest = Math.max(...size);
  const powers = size.flatMap((edge, axis) => {
    const stride = size.slice(0, axis).reduce((a, b) => a * b, 1);
    const amplitude = (part) =>
      spins.reduce((sum, spin, i) => sum + spin * part((2 * Math.PI * (Math.floor(i / stride) % edge)) / edge), 0);
    return edge === longest ? [amplitude(Math.cos) ** 2 + amplitude(Math.sin) ** 2] : [];
  });
  return powers.reduce((a, b) => a + b) / powers.length / spins.length ** 2;
}

/** Every column of the thermodynamics table, by summing over all states and all pairs of them. */
export function thermodynamicsOf(terms, temperature, model = {}) {
  const count = terms.fields.length;
  const states = allStates(count);
  const energies = states.map((spins) => energyOf(terms, spins));
  const weights = energies.map((energy) => Math.exp(-energy / temperature));
  const partition = weights.reduce((a, b) => a + b);
  const chances = Float64Array.from(weights, (weight) => weight / partition);
  const products = new Float64Array(states.length);
  for (let a = 0; a < states.length; a++)
    for (let b = 0; b < states.length; b++) products[a ^ b] += chances[a] * chances[b];

  const average = (over, of) => states.reduce((sum, spins, index) => sum + over[index] * of(spins, energies[index]), 0);
  const mean = (spins) => spins.reduce((a, b) => a + b) / count;
  const moment = (over, power) => average(over, (spins) => Math.abs(mean(spins)) ** power);
  const energy = average(chances, (_, each) => each);
  const row = {
    energy: energy / count,
    heatCapacity: average(chances, (_, each) => (each - energy) ** 2) / temperature ** 2 / count,
    freeEnergy: (-temperature * Math.log(partition)) / count,
    entropy: -chances.reduce((sum, chance) => sum + chance * Math.log(chance), 0) / count,
    magnetization: moment(chances, 1),
    susceptibility: (count * (moment(chances, 2) - moment(chances, 1) ** 2)) / temperature,
    binder: 1 - moment(chances, 4) / (3 * moment(chances, 2) ** 2),
    overlapSquared: moment(products, 2),
    overlapFourth: moment(products, 4),
    overlapBinder: (3 - moment(products, 4) / moment(products, 2) ** 2) / 2,
    linkOverlap: average(
      products,
      (q) => terms.bonds.reduce((sum, [i, j]) => sum + q[i] * q[j], 0) / terms.bonds.length,
    ),
  };
  if (model.size) {
    const over = model.type === "ising" ? chances : products;
    const uniform = moment(over, 2) - (model.type === "ising" ? average(over, mean) ** 2 : 0);
    const excess = uniform / average(over, (spins) => wave(spins, model.size)) - 1;
    row.correlationLength =
      (Math.sign(excess) * Math.sqrt(Math.abs(excess))) / (2 * Math.sin(Math.PI / Math.max(...model.size)));
  }
  return {
    row,
    energies,
    overlapChance: (q) => average(products, (spins) => Number(Math.abs(mean(spins) - q) < 1e-9)),
  };
}

/** ln Z of the periodic Ising ferromagnet of `rows` × `columns` spins (Kaufman 1949). */
function kaufmanLogPartition(rows, columns, beta) {
  const gamma = (k) =>
    k === 0
      ? 2 * beta + Math.log(Math.tanh(beta))
      : Math.acosh(Math.cosh(2 * beta) / Math.tanh(2 * beta) - Math.cos((Math.PI * k) / columns));
  const scale = (rows * Math.abs(gamma(Math.floor(columns / 2)))) / 2;
  let sum = 0;
  for (const odd of [0, 1]) {
    for (const hyperbolic of [Math.cosh, Math.sinh]) {
      let product = 1;
      for (let k = 0; k < columns; k++) product *= 2 * hyperbolic((rows * gamma(2 * k + odd)) / 2) * Math.exp(-scale);
      sum += product;
    }
  }
  return Math.log(sum / 2) + columns * scale + ((rows * columns) / 2) * Math.log(2 * Math.sinh(2 * beta));
}

export function kaufman([rows, columns], temperature) {
  const [beta, step] = [1 / temperature, 1e-4];
  const [below, at, above] = [-step, 0, step].map(
    (shift) => kaufmanLogPartition(rows, columns, beta + shift) / (rows * columns),
  );
  return {
    freeEnergy: -at / beta,
    energy: (below - above) / (2 * step),
    heatCapacity: (beta ** 2 * (above - 2 * at + below)) / step ** 2,
  };
}

/** The energies of the one-flip minima. */
export async function minimaOf(model, count, ties, sample) {
  const terms = await termsOf(model, sample);
  return allStates(count).flatMap((spins) => {
    const energy = energyOf(terms, spins);
    const isStable = spins.every(
      (spin, k) => energyOf(terms, spins.with(k, -spin)) - energy > (ties === "stable" ? -1e-9 : 1e-9),
    );
    return isStable ? [energy] : [];
  });
}
