// What a switching step costs beside a plain one, and the time to a free energy of stated precision.
import { run } from "../dist/index.js";
import { hasLammps, lammpsRate } from "./atom-peers.mjs";
import { workloads } from "./atoms.mjs";
import { inTurn, report } from "./tools.mjs";

const atoms = 4000;
const switches = {
  "lennard-jones": ["lennard-jones", { density: 1 }, { phase: "solid", temperature: 0.7 }],
  eam: ["eam", {}, { phase: "solid", temperature: 800 }],
  "stillinger-weber": ["stillinger-weber", {}, { phase: "solid", temperature: 1000 }],
  fluid: ["lennard-jones", {}, { phase: "fluid", temperature: 1, referenceP: 50, referenceSigma: 0.58 }],
};

function modelOf({ structure, potential, sizes }, changes) {
  return { type: "atoms", structure: { ...structure, cells: sizes[atoms], ...changes }, potential };
}

const performanceOf = async (job) => (await run({ ...job, seed: 1 }, { threads: 1 }).result).performance;

async function switchingCost(name, [kind, changes, state], pairs) {
  const [model, { timestep }] = [modelOf(workloads[kind], changes), workloads[kind]];
  const switchingSteps = 10_000;
  const plain = { type: "dynamics", temperature: state.temperature, timestep, steps: 5000, equilibrationSteps: 1500 };
  const method = { type: "free-energy", ...state, timestep, switchingSteps };
  const medianOf = await inTurn(pairs, {
    plain: () => performanceOf({ model, method: plain }),
    switched: () => performanceOf({ model, method, until: { blocks: 1 } }),
  });
  // The steps of the job that do not switch are counted as plain ones, so all else is laid to the switch.
  const work = 2 * switchingSteps * atoms;
  const costOf = ({ plain, switched }) =>
    ((switched.seconds * plain.work) / plain.seconds - (switched.work - work)) / work;
  report(name, { "of the cost of a plain Langevin step": medianOf(costOf) });
}

async function timeToPrecision(name, pairs) {
  const { eam } = workloads;
  const method = { type: "free-energy", phase: "solid", temperature: 800, pressure: 0 };
  const medianOf = await inTurn(pairs, {
    own: () => performanceOf({ model: modelOf(eam), method, until: { error: { gibbsEnergy: 1e-4 } } }),
    lammps: () => lammpsRate(eam, eam.sizes[atoms], 1000),
  });
  report(name, {
    "s to 0.1 meV per atom": medianOf(({ own }) => own.seconds),
    "M atom-steps": medianOf(({ own }) => own.work / 1e6),
    "s for as many plain NVE steps in LAMMPS": medianOf(({ own, lammps }) => own.work / 1e6 / lammps),
    "× LAMMPS": medianOf(({ own, lammps }) => own.work / 1e6 / lammps / own.seconds),
  });
}

export async function benchmarkFreeEnergy({ wanted, pairs }) {
  for (const [name, workload] of Object.entries(switches))
    if (wanted(`switching-${name}`) && (name !== "eam" || hasLammps))
      await switchingCost(`switching-${name}`, workload, pairs);
  if (wanted("free-energy-copper") && hasLammps) await timeToPrecision("free-energy-copper", pairs);
}
