// Two ranks of one thread against one process of one thread: speed, memory and messages. Needs "ergodic build-mpi".
import { spawn, spawnSync } from "node:child_process";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { mpiFolder } from "../dist/native/mpi.js";
import { inTurn, report, scratch } from "./tools.mjs";

const command = fileURLToPath(new URL("../bundle/main.js", import.meta.url));
const glass = (edge, samples) => ({ type: "edwards-anderson", size: [edge, edge, edge], samples });
const annealing = { type: "population-annealing", temperature: [1.1, 0.8], sweepsPerStep: 10, temperatureSteps: 100 };
const liquid = {
  type: "atoms",
  structure: { lattice: "fcc", cells: 6, density: 0.8 },
  potential: { type: "lennard-jones", cutoff: 2.5 },
};

/** `steps` counts what `step` names, in the whole run. */
const workloads = {
  "ranks-blocks": {
    job: { model: glass(8, 1), method: { ...annealing, population: 16_384 }, until: { blocks: 48 } },
    step: "block",
    steps: 48,
  },
  "ranks-population": {
    job: { model: glass(10, 1), method: { ...annealing, population: 2 ** 19 }, until: { blocks: 1 } },
    step: "temperature",
    steps: 101,
  },
  "ranks-ladder": {
    job: {
      model: liquid,
      method: {
        type: "replica-exchange",
        sampler: "dynamics",
        timestep: 0.004,
        temperature: [1.5, 1.6],
        ladder: [1.53, 1.56, 1.63, 1.66, 1.7, 1.74],
        equilibrationSweeps: 0,
        sweeps: 250,
      },
      until: { blocks: 4 },
    },
    step: "swap",
    steps: 1000,
  },
  "ranks-slabs": {
    job: {
      model: glass(128, 512),
      method: { type: "relaxation", temperature: 1.1, sweeps: 128 },
      until: { blocks: 1 },
    },
    step: "half sweep",
    steps: 256,
  },
};

const peakReporter = `data:text/javascript,process.on("exit", () => console.error("peak", process.resourceUsage().maxRSS))`;

/** The run's `performance`, and the peak memory of its largest process. */
function measure(job, launcher = [], flags = []) {
  const file = join(scratch, "ranks.json");
  writeFileSync(file, JSON.stringify({ ...job, seed: 1 }));
  const own = [process.execPath, "--import", peakReporter, command, "run", file, "--json", "--quiet", "--threads", "1"];
  const [program, ...args] = [...launcher, ...own, ...flags];
  const env = { ...process.env, OMPI_ALLOW_RUN_AS_ROOT: "1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1" };
  const { status, stdout, stderr } = spawnSync(program, args, { encoding: "utf8", maxBuffer: 2 ** 30, env });
  if (status !== 0) throw new Error(stderr);
  const peaks = [...stderr.matchAll(/peak (\d+)/g)].map(([, kilobytes]) => 1024 * Number(kilobytes));
  return { ...JSON.parse(stdout).performance, peakBytes: Math.max(...peaks) };
}

const twoRanks = ["mpirun", "-np", "2", "--bind-to", "core"];

/** Three busy loops leave the second rank a quarter of its core. */
function withSlowRank(job) {
  const hogs = [0, 1, 2].map(() => spawn("taskset", ["-c", "1", "sh", "-c", "while :; do :; done"]));
  try {
    return measure(job, twoRanks, ["--mpi"]);
  } finally {
    for (const hog of hogs) hog.kill("SIGKILL");
  }
}

export async function benchmarkCluster({ wanted, pairs }) {
  if (!existsSync(join(mpiFolder(), "ergodic_mpi.node"))) return;
  const tiny = { model: { type: "ising", size: [4, 4] }, method: { type: "exact", temperature: 1 } };
  for (const [name, { job, step, steps }] of Object.entries(workloads).filter(([name]) => wanted(name))) {
    const [idleAlone, idleRank] = [measure(tiny), measure(tiny, twoRanks, ["--mpi"])];
    const medianOf = await inTurn(pairs, { one: () => measure(job), two: () => measure(job, twoRanks, ["--mpi"]) });
    report(name, {
      "% of twice one rank": medianOf(({ one, two }) => (50 * one.seconds) / two.seconds),
      "s on one": medianOf(({ one }) => one.seconds),
      "MB on one": medianOf(({ one }) => (one.peakBytes - idleAlone.peakBytes) / 1e6),
      "MB on each of two": medianOf(({ two }) => (two.peakBytes - idleRank.peakBytes) / 1e6),
      [`messages per ${step}`]: medianOf(({ two }) => two.traffic.messages / steps),
      [`kB per ${step}`]: medianOf(({ two }) => two.traffic.bytes / steps / 1e3),
    });
  }
  if (wanted("ranks-slow")) {
    const { job } = workloads["ranks-blocks"];
    const medianOf = await inTurn(pairs, { one: () => measure(job), two: () => withSlowRank(job) });
    report("ranks-slow", {
      "× one rank, where 1.25 is all there is": medianOf(({ one, two }) => one.seconds / two.seconds),
    });
  }
  if (wanted("ranks-dispatch")) {
    const job = {
      model: glass(2, 1),
      method: { ...annealing, population: 64, temperatureSteps: 2 },
      until: { blocks: 4000 },
    };
    const medianOf = await inTurn(pairs, { two: () => measure(job, twoRanks, ["--mpi"]) });
    report("ranks-dispatch", { "empty tasks per second": medianOf(({ two }) => 4000 / two.seconds) });
  }
}
