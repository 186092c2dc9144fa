// The peptide's geometry, energy, gradient and moves, and what it says of bad input.
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { dihedralAngles, radiusOfGyration, readFrames, resume, run } from "../dist/index.js";
import { nearPairsOf } from "../dist/models/peptides/chain.js";
import { readPeptide, schema } from "../dist/models/peptides/peptide.js";
import { addon } from "../dist/native/addon.js";
import { expectAgreement, numbersOf, randomFrom, scratch, withInstructionSet } from "./support/harness.js";
import { built } from "./support/internals.js";
import { boltzmann, distanceIn, pairEnergies, peptide, resultOf } from "./support/peptides.js";
import { library } from "./support/residues.js";

const random = randomFrom(11);
const evaluated = (model) => resultOf(model, { type: "evaluate" });
const partsOf = (model) => readPeptide(schema.parse(model), () => Buffer.from(library));
const apart = (a, b, period = 360) => Math.abs(a - b - period * Math.round((a - b) / period));

/** Near the extended chain, so that no atoms overlap. */
async function shaken(model) {
  const { free } = await partsOf(model);
  const usual = { phi: -110, psi: 140, chi1: -65, chi2: 100 };
  return { ...model, start: free.map(({ name, angle }) => (usual[name] ?? angle) + 30 * random() - 15) };
}

test("Met-enkephalin has 75 atoms, 19 or 24 dihedrals and 2,498 pairs", async () => {
  const { chain, free } = await partsOf(peptide("YGGFM"));
  expect([chain.atoms.length, free.length, chain.dihedrals.length]).toEqual([75, 19, 24]);
  expect((75 * 74) / 2 - nearPairsOf(chain).rigid.length / 2).toBe(2498);
});

test("the atoms have the library's bonds, the given dihedrals, and the hand of natural amino acids", async () => {
  const start = {
    Ser1: { phi: 40, psi: 120, omega: 170, chi1: -50 },
    Ala2: { phi: -65, psi: -40 },
    Pro3: { psi: 150 },
  };
  const frames = await readFrames({ model: peptide("SAPG", { omega: "free", start }) });
  const at = (residue, name) => frames.atoms.findIndex((atom) => atom.residue === residue && atom.name === name);
  const found = Object.fromEntries(
    dihedralAngles(frames).map(({ name, residue, angles }) => [name + residue, angles[0]]),
  );
  for (const [name, angle] of Object.entries({
    psi1: 120,
    omega1: 170,
    chi11: -50,
    phi2: -65,
    psi2: -40,
    phi3: -70,
    psi3: 150,
  }))
    expect(found[name], name).toBeCloseTo(angle, 9);
  const quadruples = [
    [at(1, "H1"), at(1, "N"), at(1, "CA"), at(1, "C")],
    [at(1, "H2"), at(1, "N"), at(1, "CA"), at(1, "C")],
    [at(2, "N"), at(2, "CA"), at(2, "C"), at(2, "O")],
    [at(1, "C"), at(2, "N"), at(2, "CA"), at(2, "CB")],
  ];
  for (const [k, { angles }] of dihedralAngles({ ...frames, quadruples }).entries())
    expect(apart(angles[0], [40, 160, 140, -65 - 122][k])).toBeLessThan(1e-9);
  expect(distanceIn(frames.positions, at(2, "C"), at(3, "N"))).toBeCloseTo(1.34, 12);
  expect(distanceIn(frames.positions, at(4, "OXT"), at(4, "HXT"))).toBeCloseTo(1, 12);
});

test.each(["ASG", "PAPS"])("the energy of %s is ECEPP/2's, term by term", async (sequence) => {
  const model = await shaken(peptide(sequence, { omega: "free" }));
  const { chain, free } = await partsOf(model);
  const positionsAt = async (dihedrals) => (await readFrames({ model, dihedrals })).positions;
  const turned = await Promise.all(model.start.map((angle, k) => positionsAt(model.start.with(k, angle + 37))));
  const base = await positionsAt(model.start);
  const expected = pairEnergies(chain.atoms, base, turned)(base);
  expected.torsionEnergy = free.reduce((total, { name, residue }, k) => {
    const cosine = (multiple) => Math.cos((multiple * model.start[k] * Math.PI) / 180);
    const isLast = residue === sequence.length - 1;
    const own = {
      omega: (isLast ? 4 : 10) * (1 - cosine(2)),
      chi1: 1.35 * (1 + cosine(3)),
      chi2: 0.3 * (1 + cosine(3)),
    };
    return total + (own[name] ?? 0);
  }, 0);
  const { values } = await evaluated(model);
  for (const [name, energy] of Object.entries(expected)) expect(values[name].value, name).toBeCloseTo(energy, 8);
  expect(values.totalEnergy.value).toBeCloseTo(
    Object.values(expected).reduce((a, b) => a + b),
    8,
  );
});

test("the forces are the slopes of the energy, and holding omega changes neither", async () => {
  const model = await shaken(peptide("YPM", { omega: "free", ends: "charged" }));
  const { arrays } = await evaluated(model);
  for (const [k, angle] of model.start.entries()) {
    const [below, above] = await Promise.all(
      [-1e-4, 1e-4].map((step) => evaluated({ ...model, start: model.start.with(k, angle + step) })),
    );
    const slope = (above.values.totalEnergy.value - below.values.totalEnergy.value) / 2e-4;
    expect(Math.abs(arrays.forces.data[k] + slope)).toBeLessThan(1e-6 * (1 + Math.abs(slope)));
  }
  const start = { Ser1: { psi: 100 }, Ala2: { phi: -80 } };
  const [held, free] = await Promise.all(["fixed", "free"].map((omega) => evaluated(peptide("SA", { omega, start }))));
  expect(held.values.totalEnergy.value).toBeCloseTo(free.values.totalEnergy.value, 10);
  expect(held.arrays.forces.data[1]).toBeCloseTo(free.arrays.forces.data[1], 10);
});

const briefly = {
  type: "monte-carlo",
  temperature: 500,
  replicas: 2,
  equilibrationSweeps: 0,
  sweeps: 8,
  stepSize: 120,
};

// Their 21, 10 and 75 atoms fill the last column of pairs to different lengths.
test.each(["SG", "G", "YGGFM"])("every instruction set follows the plain kernels on %s", async (sequence) => {
  const model = await shaken(peptide(sequence, { probeRadius: 1.4 }));
  const numbersOn = (name) =>
    withInstructionSet(name, async () => {
      const [single, chain] = await Promise.all([evaluated(model), resultOf(model, briefly, { until: { blocks: 2 } })]);
      const estimates = [...Object.values(single.values), ...Object.values(chain.tables.thermodynamics[0]).slice(1)];
      return [...estimates.map(({ value }) => value), ...single.arrays.forces.data, ...chain.arrays.dihedrals.data];
    });
  const plain = await numbersOn("plain");
  for (const name of addon().instructionSets)
    for (const [k, value] of (await numbersOn(name)).entries())
      expect(Math.abs(value - plain[k]), `${name}, ${k}`).toBeLessThan(1e-8 * (1 + Math.abs(plain[k])));
});

// The walkers end a run with an error unless the changes in each sweep add up to that of the whole energy.
test.each([1000, 1e30])("partial updates of every kind of branch add up, at %d K", async (temperature) => {
  const model = await shaken(peptide("PYGSFPMA", { omega: "free" }));
  const { arrays } = await resultOf(model, { ...briefly, temperature, sweeps: 100 }, { until: { blocks: 1 } });
  expect(arrays.dihedrals.data.filter((angle, k) => apart(angle, model.start[k]) < 1e-6)).toHaveLength(0);
});

test("the overlap folds in the symmetry of rings, methyl groups and charged ends", async () => {
  const model = peptide("YAFS", { ends: "charged" });
  const { free, chain } = await partsOf(model);
  const { periods } = (await built(model)).surface;
  const symmetric = free.flatMap(({ residue, name }, k) =>
    periods[k] < 360 ? [`${chain.labels[residue]} ${name} ${periods[k]}`] : [],
  );
  expect(symmetric).toEqual([
    "Tyr1 phi 120",
    "Tyr1 chi2 180",
    "Tyr1 chi6 180",
    "Ala2 chi1 120",
    "Phe3 chi2 180",
    "Ser4 psi 180",
  ]);
  const start = { Ala2: { chi1: 70, psi: -170 }, Phe3: { chi2: 20, phi: 90 } };
  const { values } = await evaluated({ ...model, start, reference: {} });
  expect(values.overlap.value).toBeCloseTo(1 - (10 + 10 + 20 + 90) / (90 * free.length), 12);
});

test("the excluded volume is that of a fine grid, and the radius of gyration that of the analysis", async () => {
  const model = await shaken(peptide("MAS", { probeRadius: 1.4 }));
  const [{ values }, frames] = await Promise.all([evaluated(model), readFrames({ model })]);
  const spacing = 0.3;
  const inside = new Set();
  for (const [atom, { element }] of frames.atoms.entries()) {
    const radius = ({ H: 1.2, C: 1.7, N: 1.55, O: 1.52, S: 1.8 }[element] + 1.4) / spacing;
    const [x, y, z] = frames.positions.subarray(3 * atom, 3 * atom + 3).map((value) => value / spacing + 200.37);
    for (let i = Math.ceil(x - radius); i < x + radius; i++)
      for (let j = Math.ceil(y - radius); j < y + radius; j++)
        for (let k = Math.ceil(z - radius); k < z + radius; k++)
          if ((i - x) ** 2 + (j - y) ** 2 + (k - z) ** 2 < radius ** 2) inside.add((i * 512 + j) * 512 + k);
  }
  // The dots of one conformation are good to about 0.5%.
  expect(Math.abs(values.excludedVolume.value / (inside.size * spacing ** 3) - 1)).toBeLessThan(0.015);
  expect(values.radiusOfGyration.value).toBeCloseTo(radiusOfGyration(frames)[0], 10);
});

/** Glycine has two dihedrals, so its averages are sums over a grid. */
async function tabulateGlycine(points) {
  const model = peptide("G");
  const { chain } = await partsOf(model);
  const free = { ...model, omega: "free" };
  const turned = await Promise.all(
    [0, 1, 2].map(async (k) => (await readFrames({ model: free, dihedrals: [20, 50, 180].with(k, 77) })).positions),
  );
  const base = (await readFrames({ model, dihedrals: [20, 50] })).positions;
  const places = Array.from({ length: points ** 2 }, (_, k) =>
    [k % points, Math.floor(k / points)].map((step) => (360 * (step + 0.5)) / points - 180),
  );
  const { positions } = await readFrames({ model, dihedrals: places.flat() });
  const energyAt = pairEnergies(chain.atoms, base, turned);
  return places.map((angles, k) => {
    const sums = energyAt(positions.subarray(k * base.length));
    return { angles, ...sums, energy: sums.coulombEnergy + sums.lennardJonesEnergy + sums.hydrogenBondEnergy };
  });
}

let tabulated;
const glycineGrid = () => (tabulated ??= tabulateGlycine(72));

function averageOver(grid, temperature, of) {
  const weights = grid.map(({ energy }) => Math.exp(-energy / (boltzmann * temperature)));
  return grid.reduce((total, point, k) => total + weights[k] * of(point), 0) / weights.reduce((a, b) => a + b);
}

const distanceFrom = ({ angles }, reference) => (apart(angles[0], reference[0]) + apart(angles[1], reference[1])) / 180;
const [first, second] = [
  [60, 170],
  [-100, 20],
];
const moves = { sampler: "monte-carlo", walkers: 32, sweeps: 500, learningSweeps: 30_000 };

test.each([
  { type: "monte-carlo", replicas: 32, sweeps: 500 },
  { type: "hmc", chains: 16, steps: 16, equilibrationSteps: 50, stepSize: 0.3, metric: "diagonal" },
  { type: "replica-exchange", sampler: "monte-carlo", replicas: 16, sweeps: 250 },
  { type: "multicanonical", ...moves },
  { type: "tsallis", ...moves },
  { type: "multicanonical", flatIn: "overlap", reference: first, ...moves },
  { type: "multicanonical", flatIn: "overlap", reference: [first, second], ...moves },
])("method %#, $type, gives glycine's averages", async (method) => {
  const grid = await glycineGrid();
  const { tables } = await resultOf(
    peptide("G", { reference: first }),
    { temperature: [200, 300], ...method },
    { until: { blocks: 8 } },
  );
  expect(tables.thermodynamics).toHaveLength(2);
  for (const row of tables.thermodynamics) {
    const mean = (of, temperature = row.temperature) => averageOver(grid, temperature, of);
    const overlap = (point) => 1 - distanceFrom(point, first);
    const energy = mean((point) => point.energy);
    expectAgreement(row.energy, energy, "energy");
    expectAgreement(
      row.heatCapacity,
      mean((point) => (point.energy - energy) ** 2) / (boltzmann * row.temperature) ** 2,
      "heat capacity",
    );
    expectAgreement(
      row.coulombEnergy,
      mean((point) => point.coulombEnergy),
      "Coulomb energy",
    );
    // The grid rounds off the kinks of the distance.
    expectAgreement(row.overlap, mean(overlap), "overlap", 3e-4);
    expectAgreement(
      row.overlapSlope,
      mean(overlap, row.temperature + 0.5) - mean(overlap, row.temperature - 0.5),
      "its slope",
      1e-6,
    );
  }
  if (!method.reference) return;
  const profile = tables.freeEnergyProfile;
  const [column, valueAt] =
    method.reference === first
      ? ["dihedralDistance", (point) => distanceFrom(point, first)]
      : [
          "pathPosition",
          (point) => distanceFrom(point, first) / (distanceFrom(point, first) + distanceFrom(point, second)),
        ];
  const { temperature } = profile[0];
  const shareOf = ({ totalFreeEnergy }) => Math.exp(-totalFreeEnergy.value / (boltzmann * temperature));
  const mean = profile.reduce((total, row) => total + shareOf(row) * row[column], 0);
  // The bins have errors that depend on each other. From seed to seed this mean scatters by 0.003 at most.
  expect(Math.abs(mean - averageOver(grid, temperature, valueAt))).toBeLessThan(0.02);
  expect(profile[0][column]).toBeLessThan(0.06);
});

test("the summary of draws has circular means and deviations", async () => {
  const grid = await glycineGrid();
  const method = {
    type: "hmc",
    temperature: 600,
    chains: 16,
    steps: 16,
    equilibrationSteps: 50,
    variant: "plain",
    leapfrogSteps: 8,
  };
  const { tables } = await resultOf(peptide("G"), method, { until: { blocks: 16 } });
  for (const { index, mean, deviation } of tables.summary) {
    const [sine, cosine] = [Math.sin, Math.cos].map((of) =>
      averageOver(grid, 600, ({ angles }) => of((angles[index] * Math.PI) / 180)),
    );
    expectAgreement({ ...mean, value: apart(mean.value, (Math.atan2(sine, cosine) * 180) / Math.PI) }, 0, "mean");
    expectAgreement(deviation, (Math.sqrt(-2 * Math.log(Math.hypot(sine, cosine))) * 180) / Math.PI, "deviation");
  }
});

test("chains of draws leave a well that no trajectory can, and are judged by their angles too", async () => {
  // Alanine's φ is walled in on both sides of 60°.
  const model = peptide("GA", { start: { Ala2: { phi: 60 } } });
  const { tables, values } = await resultOf(model, {
    type: "hmc",
    temperature: 300,
    steps: 16,
    equilibrationSteps: 100,
  });
  expect(tables.summary[2].mean.value).toBeLessThan(-50);
  expect(values.largestRhat.value).toBeGreaterThanOrEqual(Math.max(...tables.summary.map(({ rhat }) => rhat.value)));
});

test.each(["basin-hopping", "simulated-annealing", "tsallis-annealing", "population-annealing"])(
  "%s finds glycine's lowest energy",
  async (algorithm) => {
    const lowest = (await glycineGrid()).reduce((best, point) => (point.energy < best.energy ? point : best));
    const polished = await resultOf(peptide("G", { start: lowest.angles }), { type: "minimize" });
    const { values, arrays } = await resultOf(
      peptide("G"),
      { type: "ground-state", algorithm, sweeps: 128 },
      { until: { blocks: 1 } },
    );
    expect(polished.values.totalEnergy.value).toBeLessThan(lowest.energy);
    expect(values.lowestEnergy.value).toBeCloseTo(polished.values.totalEnergy.value, 3);
    const again = await evaluated(peptide("G", { start: [...arrays.dihedrals.data] }));
    expect(again.values.totalEnergy.value).toBeCloseTo(values.lowestEnergy.value, 9);
  },
);

test("a walk has the same bits on more threads, and when it is resumed", async () => {
  const model = peptide("ASG");
  const reference = [...(await evaluated(model)).arrays.dihedrals.data];
  const method = {
    type: "multicanonical",
    temperature: 400,
    flatIn: "overlap",
    reference,
    ...moves,
    walkers: 8,
    learningSweeps: 500,
    sweeps: 60,
  };
  const whole = await resultOf(model, method, { until: { blocks: 4 } });
  const out = `${scratch()}/out`;
  await run({ model, method, seed: 1, until: { blocks: 2 } }, { threads: 3, out }).result;
  expect(numbersOf(await resume(out, { until: { blocks: 4 } }).result)).toEqual(numbersOf(whole));
});

test.each([
  ["Windows line ends and a byte-order mark", `\ufeff${library.replaceAll("\n", "\r\n")}`],
  ["UTF-16", Buffer.from(`\ufeff${library}`, "utf16le")],
  ["gzip", gzipSync(library)],
  [
    "capitals, tabs and comments",
    `# mine\n\n${library.toUpperCase().replace(/ +/g, "\t").replaceAll("\n", " # é\n\n")}`,
  ],
  ["names of variables that are not starred", library.replace(/^(cb +)/gm, "$1 0 bcb ")],
])("a library with %s reads like a clean one", async (_, text) => {
  const [clean, other] = await Promise.all([library, text].map((own) => evaluated(peptide("AS", {}, own))));
  expect(other.values).toEqual(clean.values);
});

const changed = (pattern, replacement) => library.replace(pattern, replacement);
const overlapWalk = { type: "multicanonical", temperature: 300, sampler: "monte-carlo", flatIn: "overlap" };

test.each([
  [["AXG"], /model.sequence has "X" at place 2/],
  [["Ala Gly"], /model.sequence must be in capital one-letter codes.*\[tyr, gly\]/],
  [["ALA-GLY"], /model.sequence must be in capital one-letter codes/],
  [["AW"], /model.sequence has "trp", which is no amino acid of/],
  [[["ala", "cooh"]], /model.sequence has "cooh", which is no amino acid/],
  [[["cyss"]], /disulphide/],
  [["G".repeat(151)], /from 1 to 150 residues/],
  [["G", { start: [1, 2, 3] }], /model.start must list 2 dihedrals; got 3/],
  [["G", { start: { Gly2: {} } }], /model.start.Gly2 is not a residue.*"Gly1"/],
  [["P", { reference: { Pro1: { phi: 1 } } }], /model.reference.Pro1.phi is not a dihedral that can turn/],
  [["GG", { start: { Gly1: { omega: 0 } } }], /Set model.omega to "free"/],
  [["P", { ends: "charged" }], /no end group "nh2\+"/],
  [["G", {}, ""], /there are no residues/],
  [["G", {}, "ATOM      1  N   ALA"], /line 1: expected the start of a residue/],
  [["G", {}, library.split("\n").slice(0, 4).join("\n")], /ends before atom 4 of the 7 of "gly"/],
  [["G", {}, changed("#gly 7", "#gly 8")], /line 9: expected atom 8 of the 8/],
  [["G", {}, changed("1.33", "1.3.3")], /line 2: "1.3.3" is not a number/],
  [["G", {}, changed("1.46", "0.146")], /line 4: ca of gly has a bond of 0.146. Give it in Å/],
  [["G", {}, changed(/(ha2.* 0 +)1 /, "$117 ")], /line 6: ha2 has the type 17.*ECEPP\/3/],
  [["G", {}, changed("1*omg", "40*omg")], /line 4: .*class of torsion/],
  [["P", {}, changed(/(cg +1.52 +105) /, "$1 4*x1 ")], /x1 turns a bond that is in a ring/],
  [["G", {}, library + library], /"gly" is also on line 1/],
  [["G"], /method.reference is missing.*dihedrals/, overlapWalk],
  [["G"], /method.reference must list all 2 dihedrals; got 1/, { ...overlapWalk, reference: [1] }],
  [
    ["G"],
    /method.reference has two structures whose dihedrals differ by only 0.5°/,
    {
      ...overlapWalk,
      reference: [
        [0, 0],
        [0, 1],
      ],
    },
  ],
  [["G"], /method.sampler must be "monte-carlo"/, { ...overlapWalk, sampler: "hmc", reference: [0, 0] }],
  [["G"], /method.metric is for the sampler "hmc"/, { ...briefly, metric: "unit" }],
])("bad input %#", async (model, message, method = { type: "evaluate" }) => {
  await expect(resultOf(peptide(...model), method)).rejects.toMatchObject({
    name: "InputError",
    message: expect.stringMatching(message),
  });
});
