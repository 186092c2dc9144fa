// The packings, the periodic cells and the kernels of hard spheres.
import { describe, expect, test } from "vitest";
import { packingNamed } from "../dist/models/spheres/packings.js";
import { addon } from "../dist/native/addon.js";
import { largestGap } from "./support/atoms.js";
import { closePairs, forImages, spheres, stretchOf } from "./support/spheres.js";

const tuned = addon().instructionSets.filter((name) => name !== "plain");

/** The mean number at the contact distance; there must be none closer. */
function contactsOf({ basis, periods, contact }) {
  let [touching, closer] = [0, 0];
  for (const a of basis)
    for (const b of basis)
      forImages(
        a.map((each, axis) => each - b[axis]),
        periods,
        contact + 1e-9,
        (squared) => (Math.sqrt(squared) > contact - 1e-9 ? touching++ : closer++),
      );
  expect(closer).toBe(basis.length);
  return touching / basis.length;
}

// Conway and Sloane's densities and kissing numbers.
describe.each([
  ["fcc", 0.74048, 12, [27, 108]],
  ["hcp", 0.74048, 12, [180]],
  ["d4", 0.61685, 24, [81, 128]],
  ["d5", 0.46526, 40, [243, 512]],
  ["e6", 0.37295, 72, [648, 2048]],
  ["e7", 0.2953, 126, [1024]],
  ["e8", 0.25367, 240, [512]],
  ["d9plus", 0.14577, 144, []],
  ["p10c", 0.09962, 372, []],
])("%s", (lattice, density, contacts, counts) => {
  const { dimension, closePacking, fittings } = packingNamed(lattice);

  test("has its density and contact number", () => {
    expect(closePacking).toBeCloseTo(density, 5);
    for (const motif of new Set(fittings.map((each) => each.motif))) expect(contactsOf(motif)).toBe(contacts);
  });

  test.each(counts)("fills a cell with %i", async (count) => {
    const { model, positions } = await stretchOf(
      spheres(dimension, closePacking / 1.2 ** dimension, count, { lattice }),
      { sweeps: 1, stepSize: 1e-12 },
    );
    const distances = closePairs(model, positions, 1.21).map(Math.sqrt);
    expect(distances).toHaveLength((count * contacts) / 2);
    expect(distances.every((distance) => Math.abs(distance - 1.2) < 1e-5)).toBe(true);
  });
});

test("d9plus slides into the laminated lattice, which has 272 contacts", () => {
  const { motif } = packingNamed("d9plus").fittings[0];
  const basis = motif.basis.map((site) => site.with(8, Math.floor(site[8])));
  expect(contactsOf({ ...motif, basis })).toBe(272);
});

const fluids = [
  spheres(3, 0.4, 60),
  spheres(3, 0.3, 60, { cell: "checkerboard" }),
  spheres(4, 0.25, 70, { cell: "checkerboard-plus" }),
  spheres(5, 0.15, 90, { cell: "checkerboard" }),
  spheres(6, 0.08, 150, { cell: "checkerboard-plus" }),
  spheres(7, 0.03, 170),
  spheres(8, 0.02, 120),
  spheres(9, 0.005, 100),
  spheres(10, 0.003, 140),
];

describe.each(fluids)("a fluid in $dimension dimensions, cell $cell", (spec) => {
  test("has no overlap with any image, and counts the very pairs that brute force finds", async () => {
    const { model, positions, sums, window, acceptance } = await stretchOf(spec, { sweeps: 60 });
    expect(acceptance).toBeGreaterThan(0.1);
    const shares = closePairs(model, positions, Math.sqrt(1 + window)).map((squared) => (squared - 1) / window);
    expect(shares.length).toBeGreaterThan(5);
    expect(Math.min(...shares)).toBeGreaterThan(-1e-5);
    const weights = shares.reduce((total, t) => total + 25 - 300 * t + 1050 * t ** 2 - 1400 * t ** 3 + 630 * t ** 4, 0);
    expect(Math.abs((sums[1] * window * spec.dimension * spec.count) / 2 - weights)).toBeLessThan(1e-3 * shares.length);
  });

  test("moves to the same bits with lists and vectors as with neither", async () => {
    const plain = await stretchOf(spec, { sweeps: 20 }, "plain");
    for (const set of tuned) {
      const { positions, sums } = await stretchOf(spec, { sweeps: 20 }, set);
      expect([positions, sums[1]]).toEqual([plain.positions, plain.sums[1]]);
    }
  });
});

test.each([
  ["binned lists", spheres(3, 0.3, 1700), { sweeps: 3, stepSize: 0.2 }],
  ["springs", spheres(3, 0.55, 108, { lattice: "fcc" }), { sweeps: 10, strength: 50 }],
  ["the field", spheres(5, 0.21, 243, { lattice: "d5" }), { sweeps: 4, strength: 50, hasField: true }],
  ["the umbrella", spheres(4, 0.34, 81, { lattice: "d4" }), { sweeps: 4, umbrella: 3, hasField: true }],
  [
    "the double field and slides",
    spheres(9, 0.032, 1024, { lattice: "d9plus" }),
    { sweeps: 1, strength: 50, hasField: true },
  ],
  ["event chains", spheres(3, 0.3, 40), { sweeps: 1, moves: "event-chain" }],
])("the kernels of %s follow their twins", async (_, spec, chain) => {
  const plain = await stretchOf(spec, chain, "plain");
  for (const set of tuned) {
    const { positions, sums } = await stretchOf(spec, chain, set);
    expect(largestGap(positions, plain.positions)).toBeLessThan(1e-4);
    for (const [k, value] of sums.entries())
      expect(Math.abs(value - plain.sums[k])).toBeLessThanOrEqual(2e-3 * Math.abs(value));
  }
});

test("event chains leave no overlap", async () => {
  const { model, positions } = await stretchOf(spheres(4, 0.3, 200), { sweeps: 300, moves: "event-chain" });
  expect(closePairs(model, positions, 1 - 1e-5)).toEqual([]);
});
