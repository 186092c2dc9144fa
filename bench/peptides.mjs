// A sweep of a peptide beside a textbook program that evaluates it afresh for each dihedral. The residues are those of
// the tests, which give Met-enkephalin the atoms, dihedrals and pairs that ECEPP/2 does.
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { dihedralOf, distance, dot, minus, radiansPerDegree, unit } from "../dist/analysis/vectors.js";
import { run } from "../dist/index.js";
import { nearPairsOf } from "../dist/models/peptides/chain.js";
import { coulombFactor, pairLaw } from "../dist/models/peptides/ecepp.js";
import { readPeptide, schema } from "../dist/models/peptides/peptide.js";
import { library } from "../test/support/residues.js";
import { buildPeer, inTurn, report, scratch } from "./tools.mjs";

/** The first nitrogen, its hydrogens and the α carbon never move. */
const rootAtoms = 4;

function atomRows({ chain: { positions, parents }, free }) {
  return positions.slice(rootAtoms).map((position, k) => {
    const parent = parents[k + rootAtoms];
    const ancestors = [parent < rootAtoms ? 1 : parents[parents[parent]], parents[parent], parent];
    const [a, b, c] = ancestors.map((atom) => positions[atom]);
    const along = dot(minus(position, c), unit(minus(c, b)));
    const dihedral = free.findIndex(({ tip }) => tip === parent);
    const offset = dihedralOf(a, b, c, position) - (free[dihedral]?.angle ?? 0);
    return [
      ...ancestors,
      dihedral,
      along,
      Math.sqrt(distance(position, c) ** 2 - along ** 2),
      offset * radiansPerDegree,
    ];
  });
}

function pairRows({ chain }) {
  const { atoms } = chain;
  const [rigid, softened] = Object.values(nearPairsOf(chain)).map(
    (list) => new Set(list.flatMap((i, k) => (k % 2 ? [] : [`${i} ${list[k + 1]}`]))),
  );
  return atoms.flatMap((first, i) =>
    atoms.flatMap((second, j) => {
      if (j <= i || rigid.has(`${i} ${j}`)) return [];
      const [repulsion, bonding, dispersion] = pairLaw(first.type, second.type);
      const share = softened.has(`${i} ${j}`) && bonding === 0 ? 0.5 : 1;
      return [[i, j, share * repulsion, bonding, dispersion, coulombFactor * first.charge * second.charge]];
    }),
  );
}

function peerInput(peptide) {
  const { chain, free } = peptide;
  const pairs = pairRows(peptide);
  const rows = [
    [rootAtoms, chain.atoms.length, free.length, pairs.length],
    ...chain.positions.slice(0, rootAtoms),
    ...atomRows(peptide),
    ...free.map(({ amplitude, multiplicity, angle }) => [amplitude, multiplicity, angle * radiansPerDegree]),
    ...pairs,
  ];
  return rows.map((row) => row.join(" ")).join("\n");
}

/** Of CPU time in a whole run at 300 K, with its measurements. */
async function microsecondsPerSweep(model, dihedrals, sweeps) {
  const method = { type: "monte-carlo", temperature: 300, replicas: 2, equilibrationSweeps: 64, sweeps };
  const before = process.cpuUsage();
  const { performance } = await run({ model, method, seed: 1, until: { blocks: 2 } }, { threads: 1 }).result;
  const { user, system } = process.cpuUsage(before);
  return ((user + system) * dihedrals) / performance.work;
}

export async function benchmarkPeptides({ wanted, pairs }) {
  const cases = [
    ["peptide-enkephalin", "YGGFM", 50_000],
    ["peptide-30-residues", "YGGFMASPAS".repeat(3), 200],
  ].filter(([name]) => wanted(name));
  if (cases.length === 0) return;
  const peer = buildPeer("peptide_baseline");
  const [file, input] = [join(scratch, "residues.lib"), join(scratch, "peptide.txt")];
  writeFileSync(file, library);
  for (const [name, sequence, sweeps] of cases) {
    const model = { type: "peptide", sequence, library: file };
    const peptide = await readPeptide(schema.parse(model), () => Buffer.from(library));
    const { length } = peptide.free;
    writeFileSync(input, peerInput(peptide));
    const { value } = (await run({ model, method: { type: "evaluate" } }).result).values.totalEnergy;
    const middle = await inTurn(pairs, {
      own: () => microsecondsPerSweep(model, length, sweeps),
      plain() {
        const [microseconds, energy] = execFileSync(peer, [input, "1"], { encoding: "utf8" }).split(" ").map(Number);
        if (!(Math.abs(energy / value - 1) < 1e-8)) throw new Error(`The peer's energy is ${energy}, not ${value}.`);
        return microseconds;
      },
    });
    report(name, {
      "µs a sweep": middle(({ own }) => own),
      "µs a plain evaluation": middle(({ plain }) => plain),
      [`× as fast as ${length} of those`]: middle(({ own, plain }) => (length * plain) / own),
    });
  }
}
