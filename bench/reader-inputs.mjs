// Made-up files of any size for each reader, with the size that is usual for it.
import { gzipSync } from "node:zlib";
import { readAmberCoordinates } from "../dist/formats/amber-coordinates.js";
import { readAmberTopology } from "../dist/formats/amber-topology.js";
import { readCaseTable } from "../dist/formats/case-table.js";
import { dcdPieces } from "../dist/formats/dcd.js";
import { readEam } from "../dist/formats/eam-file.js";
import { readEdgeList } from "../dist/formats/edge-list.js";
import { parseJobFile } from "../dist/formats/job-file.js";
import { readTrajectory } from "../dist/formats/molecule-frames.js";
import { readStructure } from "../dist/formats/read-structure.js";
import { readResidueLibrary } from "../dist/formats/smmp-library.js";
import { readStillingerWeber } from "../dist/formats/stillinger-weber-file.js";
import { parseJob } from "../dist/job/schema.js";
import { coordinatesText, sectionsOf, systemOf, topologyText, waters } from "../test/support/amber-files.js";

const file = "input";
const lines = (count, lineOf) => `${Array.from({ length: count }, (_, k) => lineOf(k)).join("\n")}\n`;
/** Spread evenly over 0 to 1, in no order. */
const scattered = (k) => (k * 0.6180339887) % 1;
const pointOf = (k) => [0, 1, 2].map((axis) => (100 * scattered(3 * k + axis)).toFixed(6)).join(" ");
const bondOf = (k) => [k >> 2, (k >> 2) + 1 + (k % 4), Number(scattered(k).toFixed(4))];
const xyz = (atoms) => `${atoms}\nLattice="100 0 0 0 100 0 0 0 100"\n${lines(atoms, (k) => `Cu ${pointOf(k)}`)}`;
const atomRows = (atoms) => lines(atoms, (k) => `${atoms - k} 1 ${pointOf(k)}`);
const structure = (bytes) => readStructure(bytes, file, {});
const job = async (bytes) => parseJob((await parseJobFile(bytes, file)).job);

/** Copies of one water molecule. Only the lists of atoms differ between them. */
function waterTopology(atoms) {
  const copies = Math.floor(atoms / 3);
  const sections = sectionsOf(systemOf(waters(1, 3)));
  const shifts = { RESIDUE_POINTER: () => 3, EXCLUDED_ATOMS_LIST: (value) => (value > 0 ? 3 : 0) };
  shifts.BONDS_INC_HYDROGEN = (_, k) => (k % 3 < 2 ? 9 : 0);
  shifts.BONDS_WITHOUT_HYDROGEN = shifts.BONDS_INC_HYDROGEN;
  shifts.ANGLES_INC_HYDROGEN = (_, k) => (k % 4 < 3 ? 9 : 0);
  shifts.ANGLES_WITHOUT_HYDROGEN = shifts.ANGLES_INC_HYDROGEN;
  const byAtom = /^(ATOM_|CHARGE|MASS|ATOMIC|NUMBER_EX|RESIDUE_LABEL|RADII|SCREEN|AMBER_ATOM)/;
  const whole = (value) => String(value).padStart(8);
  for (const [flag, section] of Object.entries(sections)) {
    const [{ cells }, shift] = [section, shifts[flag]];
    if (flag === "POINTERS")
      section.cells = cells.map((cell, k) => ([0, 2, 4, 10, 11, 12, 13].includes(k) ? whole(cell * copies) : cell));
    else if (shift || byAtom.test(flag))
      section.cells = Array.from({ length: copies }, (_, copy) =>
        shift ? cells.map((cell, k) => whole(Number(cell) + copy * shift(Number(cell), k))) : cells,
      ).flat();
  }
  return topologyText(sections);
}

function dcd(frames, atoms) {
  const positions = Float64Array.from({ length: 3 * atoms }, (_, k) => scattered(k));
  const pieces = Array.from({ length: frames }, (_, index) => [
    ...dcdPieces({ positions, periodic: [false] }, index, 1, 1),
  ]);
  return Buffer.concat(pieces.flat().flatMap(({ bytes, at }) => (at === undefined ? [bytes] : [])));
}

/** By name: the usual count, what is counted, the file of any count, and its reader. */
export const readers = {
  "job as YAML": [
    5000,
    "bonds",
    (count) =>
      `method: { type: evaluate }\nmodel:\n  type: spin-graph\n  bonds:\n${lines(count, (k) => `    - [${bondOf(k).join(", ")}]`)}`,
    job,
  ],
  "job as JSON": [
    50_000,
    "bonds",
    (length) =>
      JSON.stringify({
        method: { type: "evaluate" },
        model: { type: "spin-graph", bonds: Array.from({ length }, (_, k) => bondOf(k)) },
      }),
    job,
  ],
  "edge list": [
    100_000,
    "bonds",
    (count) => lines(count, (k) => bondOf(k).join(" ")),
    (bytes) => readEdgeList(bytes, file, { labelled: false }),
  ],
  "LAMMPS data": [
    100_000,
    "atoms",
    (atoms) =>
      `title\n${atoms} atoms\n1 atom types\n0 100 xlo xhi\n0 100 ylo yhi\n0 100 zlo zhi\n\nAtoms\n\n${atomRows(atoms)}`,
    structure,
  ],
  "LAMMPS dump": [
    100_000,
    "atoms",
    (atoms) =>
      `ITEM: NUMBER OF ATOMS\n${atoms}\nITEM: BOX BOUNDS\n${"0 100\n".repeat(3)}ITEM: ATOMS id type x y z\n${atomRows(atoms)}`,
    structure,
  ],
  XYZ: [100_000, "atoms", xyz, structure],
  "XYZ trajectory, gzipped": [200, "frames", (frames) => gzipSync(xyz(2000).repeat(frames), { level: 1 }), structure],
  POSCAR: [
    100_000,
    "atoms",
    (atoms) => `title\n1\n100 0 0\n0 100 0\n0 0 100\nCu\n${atoms}\nCartesian\n${lines(atoms, pointOf)}`,
    structure,
  ],
  EAM: [
    30_000,
    "points in a table",
    (points) =>
      `\n\n\n1 Cu\n${points} 0.1 ${points} 0.001 5\n29 63.5 3.6 fcc\n${lines(3 * points, (k) => scattered(k).toExponential(15))}`,
    (bytes) => readEam(bytes, file),
  ],
  "Stillinger-Weber": [
    2000,
    "entries",
    (count) =>
      lines(count, (k) => `A${k % 30} B${Math.floor(k / 30)} C 2.1683 2.0951 1.8 21 1.2 -0.33 7.05 0.602 4 0 0`),
    (bytes) => readStillingerWeber(bytes, file),
  ],
  "AMBER topology": [30_000, "atoms", waterTopology, (bytes) => readAmberTopology(bytes, file)],
  "AMBER coordinates": [
    30_000,
    "atoms",
    (length) => coordinatesText({ positions: Array.from({ length }, (_, k) => pointOf(k).split(" ").map(Number)) }),
    (bytes, count) => readAmberCoordinates(bytes, file, count),
  ],
  DCD: [
    300,
    "frames",
    (frames) => dcd(frames, 3000),
    async (bytes) => {
      const { frames, frameAt } = await readTrajectory(bytes, file, 3000);
      return Array.from({ length: frames }, (_, index) => frameAt(index));
    },
  ],
  "SMMP library": [
    500,
    "residues",
    (count) => lines(count, (k) => `#r${k} 10 1\n${"ca 1.46 122 1*omg 180 .05 7 1 2 0 0\n".repeat(10)}`),
    (bytes) => readResidueLibrary(bytes, file),
  ],
  "table of cases": [
    10_000,
    "rows of 20",
    (count) =>
      lines(count, (row) => `${Array.from({ length: 19 }, (_, k) => scattered(19 * row + k).toFixed(4))},${row % 2}`),
    (bytes) => readCaseTable(bytes, file),
  ],
};
