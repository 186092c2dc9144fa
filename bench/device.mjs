// Jobs large enough to fill a GPU, on a device and on all the CPU's threads in turn.
import { run } from "../dist/index.js";
import { inTurn, report } from "./tools.mjs";

const seconds = 4;
const glass = (edge, more) => ({ type: "edwards-anderson", size: [edge, edge, edge], ...more });
const annealing = (population) => ({
  type: "population-annealing",
  temperature: 0.5,
  population,
  sweepsPerStep: 10,
  temperatureSteps: 200,
});
const dynamics = (more) => ({ type: "dynamics", equilibrationSteps: 0, steps: 1e6, stepsPerStructure: 0, ...more });
const fluid = (cells) => ({
  type: "atoms",
  structure: { lattice: "fcc", cells, density: 0.8442 },
  potential: { type: "lennard-jones", cutoff: 2.5 },
});
const silicon = {
  type: "atoms",
  structure: { lattice: "diamond", cells: 32, latticeConstant: 5.431 },
  potential: { type: "stillinger-weber", preset: "silicon" },
};

const workloads = {
  "device-relaxation": [
    glass(32, { samples: 2048 }),
    { type: "relaxation", temperature: 1.1, replicas: 4, sweeps: 10_000 },
  ],
  "device-annealing": [glass(12), annealing(2 ** 18)],
  "device-annealing-gaussian": [glass(8, { couplings: "gaussian" }), annealing(2 ** 16)],
  "device-exchange": [
    glass(8, { samples: 4096 }),
    {
      type: "replica-exchange",
      temperature: Array.from({ length: 16 }, (_, k) => 1 + k / 16),
      equilibrationSweeps: 2 ** 20,
    },
  ],
  "device-lennard-jones": [fluid(40), dynamics({ ensemble: "nve", temperature: 1.44, timestep: 0.005 })],
  "device-small-replicas": [fluid(5), dynamics({ temperature: 0.8, timestep: 0.005, replicas: 256 })],
  "device-stillinger-weber": [silicon, dynamics({ ensemble: "nve", temperature: 1000, timestep: 0.001 })],
};

/** From the first work done to the last, which leaves out starting the driver and compiling. */
async function picosecondsEach([model, method], device) {
  const controller = new AbortController();
  const job = { model, method, seed: 1, until: { blocks: 100_000 } };
  let first;
  let last;
  try {
    for await (const event of run(job, { device, signal: controller.signal })) {
      if (event.type !== "progress" || event.work === (last?.work ?? 0)) continue;
      first ??= event;
      last = event;
      if (last.seconds > first.seconds + seconds) controller.abort("enough");
    }
  } catch (error) {
    if (error !== "enough") throw error;
  }
  return (1e12 * (last.seconds - first.seconds)) / (last.work - first.work);
}

export async function benchmarkDevice({ wanted, pairs, device }) {
  for (const [name, workload] of Object.entries(workloads).filter(([name]) => device && wanted(name))) {
    const medianOf = await inTurn(pairs, {
      device: () => picosecondsEach(workload, device),
      cpu: () => picosecondsEach(workload, "cpu"),
    });
    report(name, {
      [`ps per ${workload[0].type === "atoms" ? "atom-step" : "flip"} on ${device}`]: medianOf((times) => times.device),
      "× all CPU threads": medianOf((times) => times.cpu / times.device),
    });
  }
}
