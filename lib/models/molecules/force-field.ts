// A topology as the arguments of the native term, which native/molecules/bonded.hpp and pair_table.hpp describe.
import type { Harmonic, Topology } from "../../formats/topology.js";
import type { Arguments } from "../../native/addon.js";
import { bicubicPatches } from "./cmap.js";

/** In the order of the native parts. */
export const energyParts = [
  "bondEnergy",
  "angleEnergy",
  "torsionEnergy",
  "ureyBradleyEnergy",
  "improperEnergy",
  "cmapEnergy",
  "lennardJones14Energy",
  "coulomb14Energy",
  "lennardJonesEnergy",
  "coulombEnergy",
  "bornEnergy",
  "surfaceEnergy",
  "wallEnergy",
] as const;

export type EnergyPart = (typeof energyParts)[number];

function listOf<Term extends { atoms: number[] }>(
  name: string,
  terms: readonly Term[],
  constantsOf: (term: Term) => number[],
): Arguments {
  return {
    [`${name}Atoms`]: Float64Array.from(terms.flatMap(({ atoms }) => atoms)),
    [`${name}Constants`]: Float64Array.from(terms.flatMap(constantsOf)),
  };
}

/** All the terms of four atoms make one Fourier series, so that their angle is found once. */
function torsionLists({ torsions }: Topology): Arguments {
  const merged = new Map<string, { atoms: number[]; series: number[] }>();
  for (const { atoms, height, periodicity, phase } of torsions.filter(({ height }) => height !== 0)) {
    const name = String(atoms[0] < atoms[3] ? atoms : [...atoms].reverse());
    const own = merged.get(name) ?? { atoms, series: [0] };
    merged.set(name, own);
    while (own.series.length <= 2 * periodicity) own.series.push(0);
    own.series[0] += height;
    own.series[Math.max(2 * periodicity - 1, 0)] += height * Math.cos(phase);
    if (periodicity > 0) own.series[2 * periodicity] += height * Math.sin(phase);
  }
  const all: number[] = [];
  const lists = listOf("torsion", [...merged.values()], ({ series }) => [
    all.push(...series) - series.length,
    (series.length - 1) / 2,
  ]);
  return { ...lists, series: Float64Array.from(all) };
}

function cmapLists({ cmaps, maps }: Topology): Arguments {
  const starts = [0];
  for (const map of maps) starts.push(starts[starts.length - 1] + 16 * map.length);
  const patches = new Float64Array(starts[maps.length]);
  for (const [index, map] of maps.entries()) patches.set(bicubicPatches(map), starts[index]);
  return { ...listOf("cmap", cmaps, ({ map }) => [starts[map], Math.sqrt(maps[map].length)]), maps: patches };
}

/** σ/2 and 2√ε of each kind, if the rules of Lorentz and Berthelot give the whole table to the digits of a file. */
function combiningValues({ c12, c6, kindCount }: Topology): number[] | undefined {
  const own = Array.from({ length: kindCount }, (_, kind) => {
    const [a, b] = [c12[kind * (kindCount + 1)], c6[kind * (kindCount + 1)]];
    return a > 0 && b > 0 ? [(a / b) ** (1 / 6) / 2, b / Math.sqrt(a)] : [0, 0];
  });
  const isCombined = c12.every((repulsion, pair) => {
    const [first, second] = [own[Math.floor(pair / kindCount)], own[pair % kindCount]];
    const [sixth, depth] = [(first[0] + second[0]) ** 6, first[1] * second[1]];
    return (
      Math.abs(depth * sixth ** 2 - repulsion) <= 3e-7 * repulsion &&
      Math.abs(depth * sixth - c6[pair]) <= 3e-7 * c6[pair]
    );
  });
  return isCombined ? own.flat() : undefined;
}

/** What a uniform medium beyond the cutoff adds to the energy, and to the pressure times the volume; both times the volume. */
export function dispersionTail({ c12, c6, kinds, kindCount }: Topology, cutoff: number): Arguments {
  const counts = new Float64Array(kindCount);
  for (const kind of kinds) counts[kind]++;
  const overPairs = (table: readonly number[]): number =>
    2 *
    Math.PI *
    table.reduce(
      (sum, value, pair) => sum + value * counts[Math.floor(pair / kindCount)] * counts[pair % kindCount],
      0,
    );
  const [repulsion, attraction] = [overPairs(c12) / (9 * cutoff ** 9), overPairs(c6) / (3 * cutoff ** 3)];
  return { tailEnergy: repulsion - attraction, tailVirial: 4 * repulsion - 2 * attraction };
}

/** @param permittivity what divides the Coulomb energy of the ends of torsions */
export function forceFieldTerm(topology: Topology, permittivity: number): Arguments {
  const { c12, c6 } = topology;
  const harmonic = ({ stiffness, rest }: Harmonic): number[] => [stiffness, rest];
  const combining = combiningValues(topology);
  return {
    kind: "force-field",
    ...listOf("bond", topology.bonds, harmonic),
    ...listOf("angle", topology.angles, harmonic),
    ...listOf("ureyBradley", topology.ureyBradleys, harmonic),
    ...listOf("improper", topology.impropers, harmonic),
    ...listOf("pair", topology.scaledPairs, (pair) => [pair.c12, pair.c6, pair.chargeProduct / permittivity]),
    ...torsionLists(topology),
    ...cmapLists(topology),
    law: combining ? "combined" : "tabulated",
    combining: combining && Float64Array.from(combining),
    kinds: topology.kindCount,
    rows: Float64Array.from(c12.flatMap((repulsion, pair) => [repulsion, c6[pair], 0, 0])),
    atomKinds: Float64Array.from(topology.kinds),
    charges: Float64Array.from(topology.charges),
    exclusions: Float64Array.from(topology.exclusions),
  };
}
