// Structure files as people have them, and as Ergodic writes them.
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { elementSymbol, standardMass } from "../dist/formats/elements.js";
import { readStructure } from "../dist/formats/read-structure.js";
import { dataFileLines, dumpLines, extendedXyzLines } from "../dist/formats/write-structure.js";
import { damaged, readOrRefused } from "./support/damage.js";

const read = (contents, request = {}) => readStructure(Buffer.from(contents), "s", request);
const near = (values, digits = 10) => [...values].map((value) => expect.closeTo(value, digits));
const namesOf = ({ species }) => species.map(({ name }) => name);
const remarksOf = ({ warnings }) => warnings.map(({ code, message }) => `${code} ${message}`);

const bounds = "0 4 xlo xhi\n0 5 ylo yhi\n0 8 zlo zhi\n";
const atomic = "1 1 1 2.5 2\n2 2 3 0 -4\n";
const data = (atoms = atomic, { header = bounds, hint = "", before = "" } = {}) =>
  `title\n\n2 atoms\n2 atom types\n${header}\n${before}\nAtoms ${hint}\n\n${atoms}`;
const dump = (columns = "id type x y z", atoms = atomic, box = "pp pp pp\n0 4\n0 5\n0 8") =>
  `ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS ${box}\nITEM: ATOMS ${columns}\n${atoms}`;
const lattice = 'Lattice="4 0 0 0 5 0 0 0 8"';
const xyz = (comment = lattice, atoms = "Cu 1 2.5 2\nNi 3 0 -4\n") => `2\n${comment}\n${atoms}`;
const direct = "Direct\n0.25 0.5 0.25\n0.75 0 -0.5\n";
const poscar = (rest = `Cu Ni\n1 1\n${direct}`, cell = "1\n4 0 0\n0 5 0\n0 0 8") => `title\n${cell}\n${rest}`;
const halfCell = "2 0 0\n0 2.5 0\n0 0 4";

test.each(
  Object.entries({
    "data: atomic": data(),
    "data: charge": data("1 1 0.0 1 2.5 2\n2 2 0 3 0 -4"),
    "data: molecular": data("1 7 1 1 2.5 2\n2 7 2 3 0 -4"),
    "data: hinted angle": data("1 2 1 1 2.5 2\n2 1 2 3 0 -4", { hint: "# angle" }),
    "data: hinted full": data("1 2 1 0 1 2.5 2\n2 1 2 0 3 0 -4", { hint: "# full/kk" }),
    "data: a comment that is no style": data(atomic, { hint: "# id type x y z" }),
    "data: image flags, out of order": data("2 2 3 0 4 0 0 -1\n1 1 -3 2.5 2 1 0 0"),
    "data: zero tilt": data(atomic, { header: `${bounds}0 0 0 xy xz yz\n` }),
    "data: general vectors": data(atomic, { header: "4 0 0 avec\n0 5 0 bvec\n0 0 8 cvec\n0 0 0 abc origin\n" }),
    "data: no title": data().replace("title\n\n", ""),
    "data: gzip": gzipSync(data()),
    "data: UTF-16, CRLF and tabs": Buffer.from(
      `\ufeff${data().replaceAll("\n", "\r\n").replaceAll(" ", "\t")}`,
      "utf16le",
    ),
    "dump: plain": dump(),
    "dump: scaled, with images": dump("type id xs ys zs ix iy iz", "2 2 .75 0 .5 0 0 -1\n1 1 .25 .5 .25 0 0 0"),
    "dump: unwrapped beats images": dump("element xu yu zu ix iy iz", "Cu 1 2.5 2 0 0 0\nNi 3 0 -4 0 0 -1"),
    "dump: scaled and unwrapped": dump("type xsu ysu zsu", "1 .25 .5 .25\n2 .75 0 -.5"),
    "dump: time and units": `ITEM: UNITS\nmetal\nITEM: TIME\n0.5\n${dump()}`,
    "xyz: Lattice without Properties": xyz(),
    "xyz: any case, brackets": xyz("lattice = [[4,0,0], [0,5,0], [0,0,8]] PROPERTIES=Species:S:1:Pos:R:3"),
    "xyz: a key inside a value": xyz(`note="was Lattice=\\"1 2\\" once" ${lattice}`),
    "xyz: reordered columns": xyz(`Properties=pos:R:3:Z:I:1 ${lattice}`, "1 2.5 2 29\n3 0 -4 28\n\n"),
    "POSCAR: direct": poscar(),
    "POSCAR: a count for a title": poscar().replace("title", "2"),
    "POSCAR: VASP 4": poscar(`1 1\n${direct}`),
    "POSCAR: the volume for a scale": poscar(undefined, `-160\n${halfCell}`),
    "POSCAR: scaled Cartesian": poscar("Cu Ni\n1 1\ncart\n.5 1.25 1\n1.5 0 -2", `2 ! scale\n${halfCell}`),
    "POSCAR: three factors": poscar("Cu Ni\n1 1\nK\n.25 .5 .25\n.75 0 -.5", "4 5 8\n1 0 0\n0 1 0\n0 0 1"),
    "POSCAR: nothing fixed": poscar("Cu Ni\n1 1\nSelective\nD\n.25 .5 .25 T T T\n.75 0 -.5 T T T"),
  }),
)("%s", async (_, contents) => {
  const { cell, origin, positions, kinds, ids, warnings } = await read(contents);
  expect([[...cell], origin, [...positions]]).toEqual([
    near([4, 0, 0, 0, 5, 0, 0, 0, 8]),
    near([0, 0, 0]),
    near([1, 2.5, 2, 3, 0, -4]),
  ]);
  expect([[...kinds], ids, warnings]).toEqual([[0, 1], undefined, []]);
});

test.each([
  [data(atomic, { before: "Masses\n\n2 58.7 # Ni\n1 63.5 # Cu atoms" }), ["Cu", "Ni"]],
  [data(atomic, { before: "Masses\n\n1 16 # OW\n2 1 # In the solvent" }), ["OW", undefined]],
  [data("1 A 0 0 0\n2 B 1 1 1", { before: "Atom Type Labels\n\n1 A\n2 B\n\nMasses\n\nB 2\nA 1" }), ["A", "B"]],
  [dump("type element x y z", "3 Ni 0 0 0\n1 Cu 1 1 1"), ["Cu", undefined, "Ni"]],
  [xyz("", "14 0 0 0\nSI 1 1 1"), ["Si"]],
  [xyz("Atoms. Timestep: 0", "2 0 0 0\n1 1 1 1"), [undefined, undefined]],
  [poscar(`Fe_pv O/7a25bc5b\n1 1\n${direct}`), ["Fe", "O"]],
  [poscar(`Fe Fe\n1 1\n${direct}`), ["Fe"]],
  [poscar("1 1\nDirect\n0 0 0 Ga\n.5 .5 .5 N"), ["Ga", "N"]],
  [poscar(`1 1\n${direct}`).replace("title", "GaN"), ["Ga", "N"]],
  [poscar(`1 1\n${direct}`).replace("title", "Ga2O3"), [undefined, undefined]],
])("species %#", async (contents, names) => {
  expect(namesOf(await read(contents))).toEqual(names);
});

test("masses go by type, and atoms by id, not by the order of lines", async () => {
  const structure = await read(data("90 1 1 1 1\n7 2 2 2 2", { before: "Masses\n\n2 20\n1 10" }));
  expect(structure.species).toEqual([{ mass: 10 }, { mass: 20 }]);
  expect([...structure.ids, ...structure.kinds, structure.positions[0]]).toEqual([7, 90, 1, 0, 2]);
  expect(structure.placeOf(0)).toBe("s, line 16");
});

test("a dump's bounds enclose the cell, and are not the cell", async () => {
  const tilted = await read(
    dump("type xs ys zs", "1 1 1 1\n1 0 0 0", "xy xz yz pp fs pp\n-1 6 1\n1.5 7 -2\n3 11 -0.5"),
  );
  const general = await read(dump(undefined, atomic, "abc origin pp ff pp\n4 0 0 1\n1 5 0 2\n-2 -0.5 8 3"));
  for (const { cell, origin, periodic } of [tilted, general])
    expect([[...cell], origin, periodic]).toEqual([
      [4, 0, 0, 1, 5, 0, -2, -0.5, 8],
      [1, 2, 3],
      [true, false, true],
    ]);
  expect([...tilted.positions]).toEqual([4, 6.5, 11, 1, 2, 3]);
});

test("the keys of extended XYZ do not need each other, and free text is not a key", async () => {
  const structure = await read(xyz("pbc='T F T' origin={1 2 3} fcc lattice = 3.61"));
  expect([structure.cell, structure.periodic, structure.origin]).toEqual([undefined, [true, false, true], [1, 2, 3]]);
});

test("atomStyle settles columns that can be read in two ways", async () => {
  const contents = data("1 1 2 0 0 0\n2 1 1 1 1 1");
  await expect(read(contents)).rejects.toThrow(/line 10.*model\.structure\.atomStyle/);
  expect([...(await read(contents, { atomStyle: "charge" })).kinds]).toEqual([0, 0]);
  expect([...(await read(contents, { atomStyle: "molecular" })).kinds]).toEqual([1, 0]);
});

describe.each([
  ["xyz", (x) => xyz("", `H ${x} 0 0\nH 9 9 9\n`)],
  ["dump", (x) => dump("x y z", `${x} 0 0\n9 9 9\n`)],
])("frames of %s", (_, frameAt) => {
  const frames = [0, 1, 2].map(frameAt).join("");
  test("are chosen from either end", async () => {
    for (const [frame, x, warnings] of [
      [undefined, 2, 1],
      [0, 0, 0],
      [1, 1, 0],
      [-1, 2, 0],
      [-3, 0, 0],
    ]) {
      const structure = await read(frames, { frame });
      expect([structure.positions[0], structure.warnings.length]).toEqual([x, warnings]);
    }
    await expect(read(frames, { frame: 3 })).rejects.toThrow(/model\.structure\.frame is 3.*3 frames/);
  });

  test("can be read up to one that was cut short", async () => {
    await expect(read(frames.replace(/.*\n$/, ""))).rejects.toThrow(/model\.structure\.frame to 1/);
    expect((await read(frames.replace(/.*\n$/, ""), { frame: 1 })).positions[0]).toBe(1);
  });
});

test.each([
  [
    data("1 1 1 -1 0 0 0\n2 1 2 1 1 1 1\n\nVelocities\n\n1 0 0 1\n2 0 0 1\n\nBonds\n\n1 1 1 2", {
      header: `1 bonds\n${bounds}`,
      before: "Pair Coeffs # lj/cut\n\n1 1 1\n2 1 1",
    }),
    [/ignored-input.*Pair Coeffs/, /charges/, /velocities/, /bonds/],
  ],
  [data("1 1 1 0 0 0 0\n2 1 2 0 1 1 1"), [/assumed-format.*atomStyle/]],
  [dump("x y z q vx vy vz c_pe", "0 0 0 1 0 0 0 5\n1 1 1 0 0 0 0 5"), [/charges/, /velocities/, /c_pe/]],
  [`ITEM: UNITS\nnano\n${dump()}`, [/nano/]],
  [xyz("Properties=species:S:1:pos:R:3:charge:R:1", "H 0 0 0 1\nH 1 1 1 -1"), [/charge/]],
  [xyz("Properties=species:S:1:pos:R:3:masses:R:1", "H 0 0 0 1\nH 1 1 1 2"), [/masses/]],
  [poscar("Cu\n2\nSelective dynamics\nDirect\n0 0 0 T T F\n.5 .5 .5 T T T"), [/fixes 1 /]],
  [`${poscar()}\n0 0 0.1\n0 0 0.2\n`, [/velocities/]],
])("warnings %#", async (contents, remarks) => {
  expect(remarksOf(await read(contents))).toEqual(remarks.map((remark) => expect.stringMatching(remark)));
});

test.each([
  ["", /empty/],
  ["data_Si\n_cell_length_a 5.43\n", /CIF/],
  ["hello\n", /model\.structure\.format/],
  [data(atomic, { hint: "# sphere" }), /line 10: atom style sphere/],
  [data("1 1 0 0 0 0.5 0 0\n2 1 0 0 0 0.5 0 0"), /line 12: expected an atom of the atomic/],
  [data(atomic, { hint: "# full" }), /line 12.*atomStyle/],
  [data("1 1 0 0 0\n1 1 1 1 1"), /line 13: atom id 1 is also on line 12/],
  [data("1 1 0 0 0\n2 3 1 1 1"), /line 13: type 3/],
  [data("1 1 0 0 0\n2 1 1 1"), /line 13: expected 5 columns/],
  [data(`${atomic}3 1 0 0 0`), /line 14: there are more atoms/],
  [data().replace("2 atoms", "9000000000000 atoms"), /end after 2/],
  [data(atomic, { header: "0 4 xlo xhi\n" }), /ylo yhi/],
  [data(atomic, { header: bounds.replace("0 4", "4 0") }), /line 5.*lower bound/],
  [data(atomic, { before: "Masses\n\n1 0" }), /line 11: the mass is 0/],
  [dump("id type vx vy vz"), /line 9: no columns hold the positions/],
  [dump(undefined, "1 1 0 0 -nan\n2 1 0 0 0"), /line 10: "-nan" is not a number/],
  [dump("type element x y z", "1 Cu 0 0 0\n1 Ni 1 1 1"), /line 11: type 1/],
  [xyz("", "H 0.05.44 0 0\nH 1 1 1"), /line 3: "0.05.44" is not a number/],
  [xyz("", "H 1e999 0 0\nH 1 1 1"), /line 3: "1e999" is beyond/],
  [xyz("", "H 0 0 0\n"), /announces 2 atoms, but they end after 1/],
  [`${xyz()}H 0 0 0`, /line 5.*Correct the count/],
  [xyz('Lattice="4 0 0 0 5 0 0 0"'), /line 2: Lattice needs nine/],
  [xyz("Lattice=4 0 0 0 5 0 0 0 8"), /line 2: Lattice needs nine/],
  [xyz('Lattice="4 0 0 8 0 0 0 0 8"'), /line 2: the cell has no volume/],
  [poscar(undefined, "1\n4 0 0\n0 5 O\n0 0 8"), /line 4: expected the three components/],
  [poscar(`Cu Ni\n2\n${direct}`), /line 7: expected a count for each/],
  [poscar(`Cu\n1\n${direct}`), /line 10: there are more positions/],
  [poscar(`Cu\n3\n${direct}\n0 0 0\n0 0 0`), /line 11.*end after 2/],
])("refusal %#", async (contents, message) => {
  await expect(read(contents)).rejects.toMatchObject({ name: "InputError", message: expect.stringMatching(message) });
});

describe("writers", () => {
  const frame = {
    cell: Float64Array.of(4, 0, 0, 1, 5, 0, -2, -0.5, 8),
    origin: [1, -2, 0.25],
    periodic: [true, true, false],
    positions: Float64Array.of(Math.PI, -40.0123456789, 1, 1e-7, 0.99999999999, 2, 105.5, 2e4, 3),
    velocities: Float64Array.of(1, 2, 3, -1, 0, 0.5, 0, 0, 0),
    kinds: Uint16Array.of(0, 1, 0),
    ids: Float64Array.of(2, 5, 11),
    species: [
      { name: "Cu", mass: 63.546 },
      { name: 'A "B"\n#', mass: 2 },
    ],
    step: 30,
    time: 0.15,
  };
  const written = (writer, changes) => [...writer({ ...frame, ...changes })].join("");

  test.each([
    [dataFileLines, 1e-11],
    [extendedXyzLines, 5e-9],
    [dumpLines, 5e-9],
  ])("%o round trips", async (writer, tolerance) => {
    expect([...writer(frame)].every((piece) => piece.endsWith("\n"))).toBe(true);
    const back = await read(written(writer));
    expect([[...back.cell], back.origin, back.kinds]).toEqual([near(frame.cell), near(frame.origin), frame.kinds]);
    for (const [index, x] of frame.positions.entries())
      expect(Math.abs(back.positions[index] - x)).toBeLessThan(tolerance * Math.max(1, Math.abs(x)));
    expect(namesOf(back)).toEqual(["Cu", "A__B___"]);
    expect(remarksOf(back)).toEqual([expect.stringMatching(/velocities/)]);
    if (writer !== extendedXyzLines) expect(back.ids).toEqual(frame.ids);
    if (writer !== dataFileLines) expect(back.periodic).toEqual(frame.periodic);
  });

  test("frames say when they are, and a square box has no tilts", () => {
    expect(written(extendedXyzLines)).toContain("Step=30 Time=0.15\n");
    expect(written(dumpLines, { cell: Float64Array.of(4, 0, 0, 0, 5, 0, 0, 0, 8) })).toMatch(
      /TIMESTEP\n30\n.*BOUNDS pp pp ff\n1 5\n/s,
    );
  });

  test("a left-handed, skewed cell is turned and not mirrored, and its velocities with it", async () => {
    const [a, b, c] = [
      [1, 4, 0],
      [5, 9, 1],
      [13, -7, 6],
    ];
    const positions = Float64Array.from([0, 0, 0, ...a, ...b, ...c]);
    const changes = { cell: positions.slice(3), positions, velocities: positions, kinds: new Uint16Array(4) };
    const text = written(dataFileLines, {
      ...changes,
      ids: undefined,
      origin: [0, 0, 0],
      periodic: [true, true, true],
    });
    const { cell, positions: turned } = await read(text);
    expect([cell[0] * cell[4] * cell[8], turned[3] * turned[7] * turned[11]]).toEqual(near([7, -7]));
    expect(Math.hypot(...turned.slice(9))).toBeCloseTo(Math.hypot(...c), 10);
    expect(Math.max(...[cell[3] / cell[0], cell[6] / cell[0], cell[7] / cell[4]].map(Math.abs))).toBeLessThanOrEqual(
      0.5,
    );
    expect(text.trim().split("\n").at(-1).split(" ").slice(1).map(Number)).toEqual(near(turned.slice(9)));
  });

  test("a data file's box holds the atoms along an open direction", async () => {
    const { origin, cell } = await read(
      written(dataFileLines, { positions: Float64Array.of(0, 0, -9, 0, 0, 30, 0, 0, 1) }),
    );
    expect([origin[2] < -9, origin[2] + cell[8] > 30]).toEqual([true, true]);
  });
});

test("elements", () => {
  expect([0, 1, 14, 29, 79, 92, 118, 119].map(elementSymbol).join()).toBe(",H,Si,Cu,Au,U,Og,");
  expect(["Cu", "CU", "constructor"].map(standardMass)).toEqual([63.546, undefined, undefined]);
});

test("any text is read into sound atoms, or refused", async () => {
  const samples = [
    data("1 1 1 0 0 0 0 0 1 0\n2 1 2 1 1 1 1 0 0 0", { before: "Masses\n\n1 1 # H\n2 2" }),
    data("1 1 1 0 0 0\n2 2 1 1 1 1"),
    dump().repeat(2),
    xyz(`${lattice} Properties=species:S:1:pos:R:3 pbc="T T F"`),
    xyz("").repeat(2),
    poscar(),
    poscar(`1 1\n${direct}`, `-9\n${halfCell}`),
  ];
  const format = fc.constantFrom(...Array(6).fill(undefined), "lammps-data", "lammps-dump", "xyz", "poscar");
  const property = fc.asyncProperty(damaged(samples), format, async (text, format) => {
    const structure = await readOrRefused(read(text, { format }));
    if (!structure) return;
    const { positions, kinds, species, origin, cell = [], ids = [] } = structure;
    expect(kinds.length > 0 && positions.length === 3 * kinds.length).toBe(true);
    expect([...positions, ...cell, ...origin].every(Number.isFinite)).toBe(true);
    expect(kinds.every((kind) => kind < species.length)).toBe(true);
    expect(ids.every((id, atom) => atom === 0 || id > ids[atom - 1])).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 5000 });
});
