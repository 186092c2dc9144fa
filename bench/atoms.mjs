// Whole dynamics runs from a perfect lattice, through the public interface, in millions of atom-steps per second.
import { join } from "node:path";
import { run } from "../dist/index.js";
import { gromacsObstacle, gromacsRate, hasLammps, lammpsRate, potentials } from "./atom-peers.mjs";
import { leastTime, needs } from "./limits.mjs";
import { gainOfTwoProcesses, inOwnProcess, inTurn, report, withAvx2 } from "./tools.mjs";

const copper = join(potentials, "Cu_u3.eam");
const fccSizes = { 4000: [10, 10, 10], 32000: [20, 20, 20] };

export const workloads = {
  "lennard-jones": {
    structure: { lattice: "fcc", density: 0.8442 },
    potential: { type: "lennard-jones", cutoff: 2.5 },
    temperature: 1.44,
    timestep: 0.005,
    sizes: fccSizes,
    lammps: {
      units: "lj",
      lattice: "fcc 0.8442",
      mass: 1,
      skin: 0.3,
      pair: "pair_style lj/cut 2.5\npair_coeff 1 1 1 1",
    },
  },
  eam: {
    structure: { lattice: "fcc", latticeConstant: 3.615 },
    potential: { type: "eam", file: copper },
    temperature: 1600,
    timestep: 0.005,
    sizes: fccSizes,
    lammps: {
      units: "metal",
      lattice: "fcc 3.615",
      mass: 63.55,
      skin: 1,
      pair: `pair_style eam\npair_coeff 1 1 ${copper}`,
    },
  },
  "stillinger-weber": {
    structure: { lattice: "diamond", latticeConstant: 5.431 },
    potential: { type: "stillinger-weber", preset: "silicon" },
    temperature: 1000,
    timestep: 0.001,
    sizes: { 4000: [10, 10, 5], 32000: [20, 20, 10] },
    lammps: {
      units: "metal",
      lattice: "diamond 5.431",
      mass: 28.085,
      skin: 1,
      pair: `pair_style sw\npair_coeff * * ${join(potentials, "Si.sw")} Si`,
    },
  },
};

function jobOf({ structure, potential, temperature, timestep }, cells, steps, { ensemble = "nve", precision } = {}) {
  const method = { type: "dynamics", ensemble, temperature, timestep, steps, equilibrationSteps: 0 };
  return { model: { type: "atoms", structure: { ...structure, cells }, potential, precision }, method, seed: 1 };
}

async function rateOf(job, threads = 1) {
  const start = performance.now();
  const result = await run(job, { threads }).result;
  return result.performance.work / (performance.now() - start) / 1e3;
}

async function compare(kind, workload, atoms, pairs) {
  const cells = workload.sizes[atoms];
  const steps = 16e6 / atoms;
  // A thermostat would hold the lattice at twice the temperature that an NVE run settles to.
  const settled = { ...workload, temperature: workload.temperature / 2 };
  const obstacle = workload.potential.type === "lennard-jones" && gromacsObstacle(workload);
  const withGromacs = obstacle === undefined;
  if (obstacle) console.log(`No ratio to GROMACS: ${obstacle}`);
  const medianOf = await inTurn(pairs, {
    lammps: () => hasLammps && lammpsRate(workload, cells, steps / 5),
    gromacs: () => withGromacs && gromacsRate(workload, cells, steps / 2),
    least: () => leastTime(needs[`atoms-${kind}`]),
    one: () => rateOf(jobOf(workload, cells, steps)),
    narrow: () => withAvx2(() => rateOf(jobOf(workload, cells, steps))),
    two: () => rateOf(jobOf(workload, cells, steps), 2),
    processes: () => gainOfTwoProcesses(jobOf(workload, cells, steps)),
    langevin: () => rateOf(jobOf(settled, cells, steps, { ensemble: "nvt" })),
    double: () => rateOf(jobOf(workload, cells, steps, { precision: "double" })),
  });
  report(`atoms-${kind}-${atoms}`, {
    "M atom-steps/s": medianOf((rates) => rates.one),
    ...(hasLammps && { "× LAMMPS": medianOf((rates) => rates.one / rates.lammps) }),
    ...(withGromacs && { "× GROMACS": medianOf((rates) => rates.one / rates.gromacs) }),
    "% of the limit": medianOf((rates) => (rates.least * rates.one) / 10),
    "× on two threads": medianOf((rates) => rates.two / rates.one),
    "× in two processes": medianOf((rates) => rates.processes),
    "of the cost for Langevin": medianOf((rates) => rates.one / rates.langevin),
    "for AVX2": medianOf((rates) => rates.one / rates.narrow),
    "for double": medianOf((rates) => rates.one / rates.double),
  });
}

async function scaleUp(name, workload, pairs) {
  const million = workload.structure.lattice === "fcc" ? [63, 63, 63] : [50, 50, 50];
  const medianOf = await inTurn(pairs, {
    small: () => rateOf(jobOf(workload, workload.sizes[32000], 200)),
    large: () => inOwnProcess(jobOf(workload, million, 200)),
  });
  report(name, {
    "of the cost per atom at 32,000": medianOf(({ small, large }) => small / (large.work / large.seconds / 1e6)),
    "bytes per atom": medianOf(({ large }) => large.peakBytes / (large.work / 200)),
  });
}

export async function benchmarkAtoms({ wanted, pairs }) {
  for (const [kind, workload] of Object.entries(workloads)) {
    if (kind === "eam" && !hasLammps) continue;
    for (const atoms of [32000, 4000])
      if (wanted(`atoms-${kind}-${atoms}`)) await compare(kind, workload, atoms, pairs);
    if (wanted(`million-${kind}`)) await scaleUp(`million-${kind}`, workload, pairs);
  }
  if (!hasLammps && wanted("atoms"))
    console.log("Without LAMMPS (lmp) and its potentials there is no EAM workload, and no ratio to it.");
}
