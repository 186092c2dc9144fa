// The analysis of frames, on structures whose answers are known.
import { expect, test } from "vitest";
import { dcdPieces } from "../dist/formats/dcd.js";
import {
  countPassages,
  dihedralAngles,
  findContacts,
  fittedRmsd,
  freeEnergyMap,
  principalComponents,
  radiusOfGyration,
  readFrames,
} from "../dist/index.js";
import { codesOf, expectAgreement, randomFrom, scratch } from "./support/harness.js";
import * as molecules from "./support/molecules.js";
import { peptide } from "./support/peptides.js";

const random = randomFrom(5);
const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
const pointsOf = (flat) => Array.from({ length: flat.length / 3 }, (_, k) => [...flat.slice(3 * k, 3 * k + 3)]);
const carbons = (count) =>
  Array.from({ length: count }, (_, residue) => ({ name: "CA", element: "C", residue, residueName: "GLY" }));

/** Turned about two axes and shifted, at random. */
function tumbled(flat) {
  const turn = ([x, y, z], angle) => [
    y * Math.cos(angle) - z * Math.sin(angle),
    y * Math.sin(angle) + z * Math.cos(angle),
    x,
  ];
  const [first, second, ...shift] = Array.from({ length: 5 }, () => 7 * random());
  return pointsOf(flat).flatMap((point) => turn(turn(point, first), second).map((value, axis) => value + shift[axis]));
}

/** A box's axes, whose fit to a stretched copy is no turn at all. */
const axes = (a, b, c) => [a, 0, 0, -a, 0, 0, 0, b, 0, 0, -b, 0, 0, 0, c, 0, 0, -c];

test("the fitted RMSD ignores turns and shifts, but not stretches or mirror images", () => {
  const positions = [axes(3, 2, 1), axes(3.6, 2, 1), axes(3, 2, -1)].flatMap(tumbled);
  const found = fittedRmsd({ atoms: carbons(6), positions, reference: tumbled(axes(3, 2, 1)) });
  for (const [k, exact] of [0, 0.6, 2].entries()) expect(found[k]).toBeCloseTo(exact / Math.sqrt(3), 12);
  const few = fittedRmsd({ atoms: carbons(6), positions, reference: axes(3, 2, 1), select: [2, 3, 4, 5] });
  expect(Math.max(...few)).toBeLessThan(1e-12);
});

test("the radius of gyration weighs by mass, and leaves out water and ions", () => {
  const atoms = [
    ["C", "C", 1, "CMO"],
    ["O", "O", 1, "CMO"],
    ["CA", "Ca", 2, "CA"],
    ["O", "O", 3, "WAT"],
    ["H1", "H", 3, "WAT"],
  ].map(([name, element, residue, residueName]) => ({ name, element, residue, residueName }));
  const [radius] = radiusOfGyration({ atoms, positions: tumbled([0, 0, 0, 1.1, 0, 0, 9, 9, 9, 5, 0, 0, 6, 0, 0]) });
  expect(radius).toBeCloseTo((1.1 * Math.sqrt(12.011 * 15.999)) / (12.011 + 15.999), 12);
});

test("a dihedral is positive if the near bond must turn clockwise to hide the far one", () => {
  // Seen along +z, from x to y is clockwise.
  const positions = tumbled([1, 0, -0.3, 0, 0, 0, 0, 0, 1.5, 0.5, Math.sqrt(0.75), 2]);
  expect(dihedralAngles({ atoms: carbons(4), positions, quadruples: [[0, 1, 2, 3]] })[0].angles[0]).toBeCloseTo(60, 10);
});

const withBackbone = (letters, angles) =>
  readFrames({
    model: peptide(letters, {
      start: Object.fromEntries(
        angles.map(([phi, psi], k) => [`${letters[k] === "G" ? "Gly" : "Ala"}${k + 1}`, { phi, psi }]),
      ),
    }),
  });
const pairsIn = (frames, kind) => findContacts({ ...frames, kind }).rows.map(({ first, second }) => [first, second]);

test("an α-helix has hydrogen bonds and contacts four residues apart, and no bridges", async () => {
  const helix = await withBackbone("A".repeat(9), Array(9).fill([-60, -45]));
  const backbone = findContacts({ ...helix, kind: "hydrogen-bond" }).rows.filter(
    ({ atoms }) => helix.atoms[atoms[1]].name === "H",
  );
  expect(backbone.map(({ first, second }) => [first, second])).toEqual(
    [5, 6, 7, 8, 9].map((donor) => [donor, donor - 4]),
  );
  expect(backbone[0].atoms.map((atom) => helix.atoms[atom].name)).toEqual(["N", "H", "O"]);
  expect(pairsIn(helix, "residue")).toEqual(
    expect.arrayContaining([
      [1, 4],
      [1, 5],
      [5, 9],
    ]),
  );
  expect(pairsIn(helix, "residue").every(([first, second]) => second - first >= 3 && second - first <= 5)).toBe(true);
  expect(pairsIn(helix, "beta-bridge")).toEqual([]);
  expect(pairsIn(await withBackbone("A".repeat(9), Array(9).fill([-140, 140])), "residue")).toEqual([]);
});

/** Two flat strands of five glycines, as in Pauling and Corey's sheets. The second is a copy of the first. */
async function twoStrands(copied) {
  const { atoms, positions } = await withBackbone("GGGGG", Array(5).fill([180, 180]));
  const at = (residue, name) =>
    pointsOf(positions)[atoms.findIndex((atom) => atom.residue === residue && atom.name === name)];
  const [from, to, middle] = [at(2, "CA"), at(4, "CA"), at(3, "CA")];
  const angle = Math.atan2(to[1] - from[1], to[0] - from[0]);
  const aligned = ([x, y, z]) => {
    const [dx, dy] = [x - middle[0], y - middle[1]];
    return [dx * Math.cos(angle) + dy * Math.sin(angle), dy * Math.cos(angle) - dx * Math.sin(angle), z];
  };
  // The middle residue's C=O points to +y.
  const side = Math.sign(aligned(at(3, "O"))[1] - aligned(at(3, "C"))[1]);
  const strand = pointsOf(positions)
    .map(aligned)
    .map(([x, y, z]) => [x, side * y, z]);
  return {
    atoms: [...atoms, ...atoms.map((atom) => ({ ...atom, residue: atom.residue + 10 }))],
    positions: [...strand, ...strand.map(copied)].flat(),
  };
}

test("strands side by side make parallel or antiparallel bridges", async () => {
  const bridgesOf = async (copied) => findContacts({ ...(await twoStrands(copied)), kind: "beta-bridge" });
  const summary = ({ rows }) => rows.map(({ first, second, isParallel }) => [first, second, isParallel]);
  const opposed = await bridgesOf(([x, y, z]) => [-x, 5.6 - y, z]);
  expect(summary(opposed)).toEqual([
    [2, 14, false],
    [3, 13, false],
    [4, 12, false],
  ]);
  expect(opposed.residues.map(({ probability }) => probability.value)).toEqual([0, 1, 1, 1, 0, 0, 1, 1, 1, 0]);
  expect(summary(await bridgesOf(([x, y, z]) => [x, y + 4.7, z]))).toEqual([
    [2, 12, true],
    [3, 13, true],
    [4, 14, true],
  ]);
  expect(summary(await bridgesOf(([x, y, z]) => [x, y + 9, z]))).toEqual([]);
});

/** Two glycines, with the nitrogen of the second at each of these distances from the last oxygen of the first. */
async function twoGlycines(ends, gaps) {
  const { atoms, positions } = await readFrames({ model: peptide("G", { ends }) });
  const points = pointsOf(positions);
  const oxygen = points[atoms.findIndex(({ name }) => name === "OXT")];
  const shifted = (gap) =>
    points.map((point) => point.map((value, axis) => value + oxygen[axis] * (1 + gap / Math.hypot(...oxygen))));
  return {
    atoms: [...atoms, ...atoms.map((atom) => ({ ...atom, residue: 2 }))],
    positions: gaps.flatMap((gap) => [...points, ...shifted(gap)].flat()),
  };
}

test("a salt bridge needs charged groups, and its probability follows the weights", async () => {
  expect(pairsIn(await twoGlycines("neutral", [3]), "salt-bridge")).toEqual([]);
  const gaps = Array.from({ length: 2000 }, () => 3 + 2 * random());
  const found = findContacts({
    ...(await twoGlycines("charged", gaps)),
    kind: "salt-bridge",
    logWeights: gaps.map((gap) => -gap),
  });
  expect(found.rows).toMatchObject([{ first: 1, second: 2, present: Uint8Array.from(gaps, (gap) => gap <= 4) }]);
  expectAgreement(found.rows[0].probability, (1 - Math.exp(-1)) / (1 - Math.exp(-2)), "probability");
  expect(found.rows[0].probability.error).toBeLessThan(0.02);
  expect(found.warnings).toEqual([]);
  expect(codesOf(findContacts({ ...(await twoGlycines("charged", [3, 5])), kind: "salt-bridge" }))).toEqual([
    "few-samples",
  ]);
});

test("principal components are the modes that were put in, and their map is the reweighted normal law", () => {
  const amplitudes = Array.from({ length: 4000 }, () => [0.4 * normal(), 0.1 * normal()]);
  const positions = amplitudes.flatMap(([a, b]) => tumbled(axes(5 + a / Math.SQRT2, 3 + b / Math.SQRT2, 2)));
  // These weights halve the variance of the first mode.
  const logWeights = amplitudes.map(([a]) => -(a * a) / (2 * 0.16));
  const { components } = principalComponents({ atoms: carbons(6), positions, logWeights, count: 3 });
  // A variance from 3,000 effective samples has a deviation of 2.6%, and this allows five.
  for (const [k, exact] of [0.08, 0.01].entries())
    expect(Math.abs(components[k].variance / exact - 1)).toBeLessThan(0.13);
  expect(components[0].share + components[1].share).toBeCloseTo(1, 10);
  expect(components[2].variance).toBeLessThan(1e-12);
  const [first, second] = components.map(({ projections }) => projections);
  const sign = Math.sign(first[0] * amplitudes[0][0]);
  expect(Math.max(...amplitudes.map(([a], k) => Math.abs(sign * first[k] - a)))).toBeLessThan(0.03);
  const { rows } = freeEnergyMap({ first, second, logWeights, bins: [40, 8] });
  const variance = rows.reduce((total, row) => total + Math.exp(-row.freeEnergy.value) * row.first ** 2, 0);
  expect(Math.abs(variance / components[0].variance - 1)).toBeLessThan(0.03);
});

test("passages need both thresholds, and do not span runs", () => {
  const values = [5, 2, 5, 3, 7, 6, 7, 4, 3, 2, 6.5, 1, 8, 1];
  expect(countPassages({ values, low: 3, high: 6.5 })).toEqual({
    downward: [8, 11, 13],
    upward: [4, 10, 12],
    roundTrips: 3,
  });
  expect(countPassages({ values, low: 3, high: 6.5, runLengths: [11, 3] })).toEqual({
    downward: [8, 13],
    upward: [4, 10, 12],
    roundTrips: 2,
  });
});

test("bad frames are refused with the key and the remedy", async () => {
  const frames = await readFrames({ model: peptide("GG") });
  const torn = frames.positions.with(0, 30);
  for (const [call, message] of [
    [
      () => radiusOfGyration({ ...frames, positions: frames.positions.subarray(3) }),
      /positions must have 51 numbers for each frame/,
    ],
    [() => radiusOfGyration({ ...frames, positions: torn }), /bonded atoms 0 and 3 .* Give whole molecules/],
    [() => radiusOfGyration({ ...frames, select: [17] }), /select has 17, but the atoms are numbered from 0 to 16/],
    [() => fittedRmsd({ ...frames, reference: [1, 2, 3] }), /reference must have 51 entries/],
    [
      () => findContacts({ atoms: carbons(6), positions: axes(3, 2, 1), kind: "hydrogen-bond" }),
      /atoms has no hydrogens/,
    ],
    [() => findContacts({ ...frames, logWeights: [0, 0] }), /logWeights must have 1 entries/],
    [() => principalComponents(frames), /count must be below the 1 frames/],
    [() => countPassages({ values: [1], low: 2, high: 1 }), /low must be below high/],
  ])
    expect(call).toThrow(message);
  await expect(readFrames({ model: peptide("G"), dihedrals: [1, 2, 3] })).rejects.toThrow(
    /dihedrals must have 2 angles/,
  );
});

test("a molecule's frames come from its trajectory, and are made whole", async () => {
  const solute = molecules.peptide();
  const system = molecules.systemOf([solute, ...molecules.waters(3, 4.5, [solute])], { box: [20, 20, 20, 90, 90, 90] });
  const flat = system.positions.flat();
  // The second frame is shifted, and then wrapped into the cell atom by atom.
  const stored = [flat, flat.map((value) => (value + 38) % 20)].map((positions) => ({
    positions: Float64Array.from(positions),
    cell: Float64Array.of(20, 0, 0, 0, 20, 0, 0, 0, 20),
    periodic: [true, true, true],
  }));
  const pieces = stored
    .flatMap((frame, index) => [...dcdPieces(frame, index, 1, 0.001)])
    .filter(({ at }) => at === undefined);
  const directory = scratch({ "run.dcd": Buffer.concat(pieces.map(({ bytes }) => bytes)) });
  const model = molecules.modelOf(system);
  const [start, frames] = await Promise.all([
    readFrames({ model }),
    readFrames({ model, trajectory: "run.dcd", directory }),
  ]);
  const distances = fittedRmsd({ ...frames, reference: start.positions, select: "solute" });
  expect([...distances].map((each) => each < 1e-5)).toEqual([true, true]);
  const found = dihedralAngles(frames).filter(({ name }) => name !== "omega");
  expect(found.map(({ name, residue }) => [name, residue])).toEqual([
    ["phi", 2],
    ["psi", 2],
  ]);
  for (const { atoms, angles } of found)
    expect(angles[1]).toBeCloseTo(
      (molecules.dihedralOf(...atoms.map((atom) => system.positions[atom])) * 180) / Math.PI,
      3,
    );
  const other = molecules.modelOf(molecules.systemOf([solute]));
  await expect(readFrames({ model: other, trajectory: "run.dcd", directory })).rejects.toThrow(
    /run.dcd: it has \d+ atoms, and the topology has/,
  );
  await expect(readFrames({ model, trajectory: model.coordinates })).rejects.toThrow(/not a DCD file/);
});
