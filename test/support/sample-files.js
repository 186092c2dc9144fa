// A small sound file of every format, with its reader. It needs no test runner.
import { readAmberCoordinates } from "../../dist/formats/amber-coordinates.js";
import { readAmberTopology } from "../../dist/formats/amber-topology.js";
import { readCaseTable } from "../../dist/formats/case-table.js";
import { dcdPieces } from "../../dist/formats/dcd.js";
import { readEam } from "../../dist/formats/eam-file.js";
import { readEdgeList } from "../../dist/formats/edge-list.js";
import { parseJobFile } from "../../dist/formats/job-file.js";
import { readTrajectory } from "../../dist/formats/molecule-frames.js";
import { readStructure } from "../../dist/formats/read-structure.js";
import { readResidueLibrary } from "../../dist/formats/smmp-library.js";
import { readStillingerWeber } from "../../dist/formats/stillinger-weber-file.js";
import { parseJob } from "../../dist/job/schema.js";
import { coordinatesText, peptide, sectionsOf, systemOf, topologyText } from "./amber-files.js";
import { library } from "./residues.js";

export const fileName = "mes données.txt";

const structure = (bytes) => readStructure(bytes, fileName, {});
const edges = (bytes) => readEdgeList(bytes, fileName, { labelled: false });
const eam = (bytes) => readEam(bytes, fileName);
const cases = (bytes) => readCaseTable(bytes, fileName);
const job = async (bytes) => (await parseJobFile(bytes, fileName)).job;
const table = "1.5 0.5 0.25 0.125\n0.0625 0\n";
const grid = "6 0.1 6 0.5 2.5\n";
const molecule = systemOf([peptide()], { charmm: true, box: [30, 31, 32, 90, 90, 90] });
const sampleJob = parseJob({
  model: { type: "ising", size: [4, 4] },
  method: { type: "monte-carlo", temperature: [2.5, 1.5] },
});

/** By name: the text, and its reader. */
export const textSamples = {
  YAML: [
    'model: &own\n  type: ising # square\n  size: [4, 4]\nmethod: { type: "exact", temperature: 2.5 }\nscan:\n  model:\n    - *own\n',
    job,
  ],
  JSON: [`${JSON.stringify(sampleJob, null, 1)}\n`, job],
  "edge list": ["3 3\n1 2 1.5\n2 3 -2.25\n1 3 0.125\n", edges],
  "edge table": ['# bonds\ni;j;weight\n1;2;1.5\n"2";3;-2.25\n', edges],
  "LAMMPS data": [
    "title\n\n2 atoms\n2 atom types\n0 4.5 xlo xhi\n0 5 ylo yhi\n0 8 zlo zhi\n0.5 0 0 xy xz yz\n\nMasses\n\n1 63.546 # Cu\n2 58.69\n\nAtoms # charge\n\n1 1 0 1.125 2.5 2 0 1 0\n2 2 0 3 0 -4.25 0 0 0\n",
    structure,
  ],
  "LAMMPS dump": [
    "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: BOX BOUNDS pp pp pp\n0 4.5\n0 5\n0 8\nITEM: ATOMS id type x y z\n1 1 1.125 2.5 2\n2 2 3 0 -4.25\n",
    structure,
  ],
  XYZ: [
    '2\nLattice="4.5 0 0 0 5.25 0 0 0 8" Properties=species:S:1:pos:R:3 Origin="0.5 0 0"\nCu 1.125 2.5 2\nNi 3 0 -4.25\n',
    structure,
  ],
  POSCAR: ["Cu Ni\n1.5\n4.5 0 0\n0 5 0\n0 0 8\nCu Ni\n1 1\nDirect\n0.25 0.5 0.125\n0.75 0 -0.5\n", structure],
  funcfl: [`copper\n29 63.55 3.615 FCC\n${grid}${table.repeat(3)}`, eam],
  setfl: [`one\ntwo\nthree\n1 Ni\n${grid}28 58.71 3.52 fcc\n${table.repeat(3)}`, eam],
  "Stillinger-Weber": [
    "# UNITS: metal\nSi Si Si 2.1683 2.0951 1.8 21 1.2 -0.333\n 7.05 0.602 4 0 0\n",
    (bytes) => readStillingerWeber(bytes, fileName),
  ],
  "AMBER topology": [topologyText(sectionsOf(molecule)), (bytes) => readAmberTopology(bytes, fileName)],
  "AMBER coordinates": [
    coordinatesText(molecule),
    (bytes) => readAmberCoordinates(bytes, fileName, molecule.atoms.length),
  ],
  "SMMP library": [library.slice(0, library.indexOf("#ser")), (bytes) => readResidueLibrary(bytes, fileName)],
  "table of cases": ['dose;"age, years";ill\n1.5;-2;1\n0.25;30;0\n-1;0.5;1\n', cases],
  "cases in columns": ["1.5 -2 yes\n0.25 30 no\n-1 0.5 yes\n", cases],
};

const frame = {
  positions: Float64Array.of(1, 2, 3, 4, 5, 6),
  cell: Float64Array.of(9, 0, 0, 1, 9, 0, 0, 0, 9),
  periodic: [true],
};

/** Two frames of two atoms. */
export const dcdSample = Buffer.concat(
  [0, 1].flatMap((index) => [...dcdPieces(frame, index, 1, 1)]).flatMap(({ bytes, at }) => (at ? [] : [bytes])),
);

export async function readAllFrames(bytes) {
  const { frames, frameAt } = await readTrajectory(bytes, fileName, 2);
  return Array.from({ length: frames }, (_, index) => frameAt(index));
}
