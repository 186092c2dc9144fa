// The random numbers: the generator, the disorder, the flip probabilities, and independence within a word.
import { describe, expect, test } from "vitest";
import { termsOf } from "./support/exact.js";
import { withSystem } from "./support/harness.js";

const mean = (values) => values.reduce((a, b) => a + b, 0) / values.length;
const variance = (values) => mean(values.map((value) => value ** 2)) - mean(values) ** 2;

function philox(key, counter) {
  const low = (value) => value & 0xffffffffn;
  let [k0, k1] = key.map(BigInt);
  let [a, b, c, d] = counter.map(BigInt);
  for (let round = 0; round < 10; round++) {
    const [first, second] = [0xd2511f53n * a, 0xcd9e8d57n * c];
    [a, b, c, d] = [(second >> 32n) ^ b ^ k0, low(second), (first >> 32n) ^ d ^ k1, low(first)];
    [k0, k1] = [low(k0 + 0x9e3779b9n), low(k1 + 0xbb67ae85n)];
  }
  return [a, b, c, d].map(Number);
}

// A disorder seed must name the same couplings in every release.
describe("disorder", () => {
  const purpose = 2 << 24;

  test("the reference generator gives Philox's published answers", () => {
    expect(philox([0, 0], [0, 0, 0, 0])).toEqual([0x6627e8d5, 0xe169c58d, 0xbc57ac4c, 0x9b00dbd8]);
    expect(philox([0xa4093822, 0x299f31d0], [0x243f6a88, 0x85a308d3, 0x13198a2e, 0x03707344])).toEqual([
      0xd16cfe09, 0x94fdcceb, 0x5001e420, 0x24126ea1,
    ]);
  });

  test("bimodal couplings are bits of Philox", async () => {
    const { bonds } = await termsOf(
      { type: "edwards-anderson", size: [4, 4], samples: 700, disorderSeed: 2 ** 32 + 9 },
      512 + 16 * 5 + 6,
    );
    expect(bonds.map((bond) => bond[2])).toEqual(
      bonds.map((_, bond) => ((philox([9, 1], [bond, 1, 1, purpose])[2] >> 5) & 1 ? -1 : 1)),
    );
  });

  test("Gaussian couplings come from Philox by the polar method", async () => {
    const { bonds } = await termsOf({ type: "sherrington-kirkpatrick", spins: 9, samples: 3 }, 2);
    for (const [bond, [, , coupling]] of bonds.entries()) {
      for (let attempt = 0; ; attempt++) {
        const words = philox([1, 0], [bond, 2, attempt, purpose]);
        const [x, y] = [0, 2].map((first) => (words[first] | 0) / 2 ** 31 + words[first + 1] / 2 ** 63);
        const square = x * x + y * y;
        if (square >= 1) continue;
        expect(coupling).toBeCloseTo((x * Math.sqrt((-2 * Math.log(square)) / square)) / 3, 12);
        break;
      }
    }
  });

  test("the lattice has each spin's bond to the next along every axis", async () => {
    const { bonds } = await termsOf({ type: "ising", size: [3, 2], boundary: "open", coupling: 2 });
    expect(bonds.map((bond) => bond.join())).toEqual(["0,1,2", "0,3,2", "1,2,2", "1,4,2", "2,5,2", "3,4,2", "4,5,2"]);
  });
});

// The spins of the first colour see the starting state, which is drawn at random and so has all
// neighbourhoods. Counts are held to 5 standard deviations: about one false alarm in 30,000 in all.
test.each([
  ["multispin replicas", { type: "edwards-anderson", size: [8, 8, 8] }, 1024, 1.15],
  ["multispin samples", { type: "edwards-anderson", size: [64, 64, 32], samples: 2 }, 2, 2],
  ["real couplings", { type: "edwards-anderson", size: [8, 8, 8], field: 0.25 }, 1024, 1],
])("%s flip with the probabilities of Metropolis and of the heat bath", async (_, model, replicas, inflation) => {
  const temperature = 2.5;
  const rules = {
    metropolis: (cost) => Math.min(1, Math.exp(-cost / temperature)),
    "heat-bath": (cost) => 1 / (1 + Math.exp(cost / temperature)),
  };
  const { bonds, fields } = await termsOf(model);
  const [edge] = model.size;
  for (const [update, chance] of Object.entries(rules)) {
    const tallies = new Map();
    await withSystem(model, { replicas, seed: 2 }, async (system) => {
      const before = await system.getState();
      await system.sweep({ temperature, update });
      const after = await system.getState();
      for (let first = 0; first < replicas * system.spins; first += system.spins) {
        const local = [...fields];
        for (const [i, j, coupling] of bonds) {
          local[i] += coupling * before[first + j];
          local[j] += coupling * before[first + i];
        }
        for (let i = 0; i < system.spins; i++) {
          if ((i + Math.floor(i / edge) + Math.floor(i / edge ** 2)) % 2 === 1) continue;
          const cost = 2 * before[first + i] * local[i];
          const [tries, flips] = tallies.get(cost) ?? [0, 0];
          tallies.set(cost, [tries + 1, flips + Number(after[first + i] !== before[first + i])]);
        }
      }
    });
    expect(tallies.size).toBeGreaterThanOrEqual(7);
    for (const [cost, [tries, flips]] of tallies) {
      const p = chance(cost);
      expect(Math.abs(flips - tries * p), `${update} at cost ${cost}`).toBeLessThanOrEqual(
        5 * Math.sqrt(inflation * tries * p * (1 - p)),
      );
    }
  }
});

// Replicas start as copies, which shared noise would keep alike. The cold ferromagnet is the worst case: every flip goes through the tie-breaking draw, and theory
// gives 31/256 = 12%. With 160,000 sums each ratio has a deviation of 0.5%, so the bound of 15% is
// over five deviations away.
test.each([
  ["a cold ferromagnet", { type: "ising", size: [16, 16] }, 1.1],
  ["a critical ferromagnet", { type: "ising", size: [16, 16] }, 2.27],
  ["a cold glass", { type: "edwards-anderson", size: [6, 6, 6] }, 0.5],
  ["a Gaussian glass", { type: "edwards-anderson", size: [4, 4, 4], couplings: "gaussian" }, 1],
])("in %s, the replicas of a word add under 15%% to its variance", async (_, model, temperature) => {
  const [words, repeats] = [10, 1000];
  const singles = [];
  const byElement = [];
  const byWord = [];
  await withSystem({ ...model, start: "ordered" }, { replicas: 512 * words, seed: 4 }, async (system) => {
    // A mean energy that still fell would count as a correlation.
    await system.sweep({ temperature, sweeps: 5000 });
    let before = await system.energies();
    for (let repeat = 0; repeat < repeats; repeat++) {
      await system.sweep({ temperature, sweeps: 4 });
      const after = await system.energies();
      const changes = Array.from(after, (energy, replica) => energy - before[replica]);
      before = after;
      singles.push(mean(changes.map((change) => change ** 2)));
      for (let word = 0; word < words; word++) {
        const sums = Array(16).fill(0);
        for (let lane = 0; lane < 512; lane++) sums[lane % 16] += changes[512 * word + lane];
        byElement.push(...sums);
        byWord.push(16 * mean(sums));
      }
    }
  });
  const ratio = variance(byElement) / (32 * mean(singles));
  expect(ratio).toBeGreaterThan(0.97);
  expect(ratio).toBeLessThan(1.15);
  // The 16 elements share nothing: 10,000 sums pin this ratio to 1.4%.
  expect(Math.abs(variance(byWord) / (16 * variance(byElement)) - 1)).toBeLessThan(0.07);
});
