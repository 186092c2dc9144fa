// The free energies of a surface and of a vacancy in a Lennard-Jones crystal.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { run } from "ergodic";

const modelOf = (structure) => ({ type: "atoms", structure, potential: { type: "lennard-jones", cutoff: 2.5 } });

async function stateOf(structure, seed, more) {
  const method = { type: "free-energy", phase: "solid", temperature: 0.3, ...more };
  const { tables, warnings } = await run({ model: modelOf(structure), method, seed }).result;
  if (warnings.length > 0) throw new Error(warnings[0].message);
  return tables.thermodynamics[0];
}

// The other systems take the lattice constant that the perfect crystal has at no pressure.
const perfect = await stateOf({ lattice: "fcc", cells: 4, density: 1 }, 1, { pressure: 0 });
const crystal = { lattice: "fcc", cells: 4, density: 1 / perfect.volume.value };
const { positions, cell } = (await run({ model: modelOf(crystal), method: { type: "evaluate" } }).result).arrays;
const [atoms, edge] = [positions.shape[0], cell.data[0]];

function printExcess(name, { freeEnergy }, factor) {
  const value = factor * (freeEnergy.value - perfect.freeEnergy.value);
  const error = factor * Math.hypot(freeEnergy.error, perfect.freeEnergy.error);
  console.log(`${name}: ${value.toFixed(3)} ± ${error.toFixed(3)}`);
}

// An open edge makes two surfaces.
const slab = await stateOf({ ...crystal, periodic: [true, true, false] }, 2);
printExcess("(100) surface, per area", slab, atoms / (2 * edge ** 2));

const folder = mkdtempSync(join(tmpdir(), "vacancy-"));
try {
  const file = join(folder, "vacancy.xyz");
  const lines = Array.from({ length: atoms - 1 }, (_, k) => `Ar ${positions.data.slice(3 * k, 3 * k + 3).join(" ")}`);
  writeFileSync(file, [lines.length, `Lattice="${cell.data.join(" ")}"`, ...lines].join("\n"));
  printExcess("vacancy", await stateOf({ file }, 3), atoms - 1);
} finally {
  rmSync(folder, { recursive: true });
}
