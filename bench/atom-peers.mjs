// The same NVE runs in LAMMPS and GROMACS, in millions of atom-steps per second of their own timed loops.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { scratch } from "./tools.mjs";

export const potentials = process.env.LAMMPS_POTENTIALS ?? "/usr/share/lammps/potentials";
export const hasLammps = spawnSync("lmp", ["-h"]).status === 0 && existsSync(potentials);

const alone = {
  cwd: scratch,
  encoding: "utf8",
  stdio: "pipe",
  env: { ...process.env, OMP_NUM_THREADS: "1", GMX_MAXBACKUP: "-1" },
};

/** Lists are checked at every step, with the skins of LAMMPS's own benchmarks. */
export function lammpsRate({ lammps, temperature, timestep }, cells, steps) {
  const script = `
    units ${lammps.units}
    lattice ${lammps.lattice}
    region box block ${cells.map((count) => `0 ${count}`).join(" ")}
    create_box 1 box
    create_atoms 1 box
    mass 1 ${lammps.mass}
    ${lammps.pair}
    velocity all create ${temperature} 1 loop geom
    neighbor ${lammps.skin} bin
    neigh_modify every 1 delay 0 check yes
    fix move all nve
    timestep ${timestep}
    run ${steps}`;
  const output = execFileSync("lmp", ["-sf", "opt", "-log", "none"], { ...alone, input: `${script}\n` });
  const [, seconds, atoms] = /Loop time of (\S+) .* with (\d+) atoms/.exec(output);
  return (atoms * steps) / seconds / 1e6;
}

/** With σ = 1 nm, ε = 1 kJ/mol and a mass of 1, GROMACS's units are the reduced ones. A list lasts 10 steps, with a skin of 0.3. */
export function gromacsRate({ structure, temperature, timestep }, cells, steps) {
  const constant = Math.cbrt(4 / structure.density);
  const basis = [
    [0, 0, 0],
    [0.5, 0.5, 0],
    [0.5, 0, 0.5],
    [0, 0.5, 0.5],
  ];
  const lines = [];
  for (let cell = 0; cell < cells[0] * cells[1] * cells[2]; cell++) {
    const corner = [cell % cells[0], Math.floor(cell / cells[0]) % cells[1], Math.floor(cell / cells[0] / cells[1])];
    for (const site of basis)
      lines.push(
        `    1A        A    1${site.map((offset, axis) => ((corner[axis] + offset) * constant).toFixed(3).padStart(8)).join("")}`,
      );
  }
  const settings = {
    integrator: "md",
    dt: timestep,
    nsteps: steps,
    nstlist: 10,
    "verlet-buffer-tolerance": -1,
    rlist: 2.8,
    rvdw: 2.5,
    rcoulomb: 2.5,
    "gen-vel": "yes",
    "gen-temp": temperature / 0.0083144626,
  };
  const files = {
    "conf.gro": `fcc\n${lines.length}\n${lines.join("\n")}\n${cells.map((count) => count * constant).join(" ")}\n`,
    "topol.top": `[defaults]\n1 2\n[atomtypes]\nA 1 0 A 1 1\n[moleculetype]\nA 0\n[atoms]\n1 A 1 A A 1 0\n[system]\nfcc\n[molecules]\nA ${lines.length}\n`,
    "grompp.mdp": Object.entries(settings)
      .map(([name, value]) => `${name} = ${value}\n`)
      .join(""),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(scratch, name), text);
  execFileSync("gmx", ["-quiet", "grompp", "-maxwarn", "9"], alone);
  execFileSync("gmx", ["-quiet", "mdrun", "-nt", "1", "-noconfout"], alone);
  const [, seconds] = /Time:\s+\S+\s+(\S+)/.exec(readFileSync(join(scratch, "md.log"), "utf8"));
  return (lines.length * steps) / seconds / 1e6;
}

/** Why GROMACS cannot be run here, if so. Its builds refuse some virtual machines. */
export function gromacsObstacle(workload) {
  try {
    gromacsRate(workload, [5, 5, 5], 100);
    return undefined;
  } catch (error) {
    return /Fatal error:\s*(.*)/.exec(error.stderr)?.[1] ?? error.message;
  }
}
