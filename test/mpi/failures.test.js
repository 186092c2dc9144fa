// Whatever goes wrong is said once, and ends every rank.
import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { ergodic, scratch, until } from "../support/harness.js";
import { onRanks, rankTest, resultIn, startRanks } from "../support/ranks.js";

const job = { model: { type: "ising", size: [8, 8] }, method: { type: "monte-carlo", temperature: 3 }, seed: 1 };
const command = ["run", "job.json", "--mpi"];

function expectOnce({ status, stderr }, wanted, message) {
  const errors = stderr.split("\n").filter((line) => line.startsWith("error: "));
  expect([status, errors], stderr).toEqual([wanted, [expect.stringMatching(message)]]);
}

rankTest.each([
  [{ ...job, method: { type: "monte-carlo", temperature: -1 } }, [], /job\.json, line \d+: method\.temperature/],
  [{ ...job, model: { type: "spin-graph", file: "none.txt", convention: "ising" } }, [], /none\.txt/],
  [job, ["--thread", "2"], /unknown option '--thread'/],
  [job, ["--threads", "0"], /threads/],
  [job, ["--seed", "-1"], /--seed/],
  [job, ["--ranks-per-task", "4"], /--ranks-per-task must be at most the number of ranks, 3/],
  [job, ["--device", "opencl:99"], /device "opencl:99" cannot be used/],
  [
    {
      ...job,
      method: { type: "population-annealing", temperature: 1, population: 2 ** 30 },
      model: { type: "ising", size: [512, 512] },
    },
    [],
    /too large.* for each rank/,
  ],
])("bad input %# is reported once", async (given, flags, message) => {
  expectOnce(await onRanks(3, [...command, ...flags], scratch({ "job.json": given })), 2, message);
});

rankTest("without the addon, the command that builds it is named once", async () => {
  const folder = scratch({ "job.json": job });
  expectOnce(await onRanks(3, command, folder, { env: { ERGODIC_MPI: folder } }), 2, /with: ergodic build-mpi$/);
});

rankTest("a node that lacks the addon says so, and does not leave rank 0 waiting", async () => {
  const prelude = "[ $rank = 0 ] || export ERGODIC_MPI=. OMPI_COMM_WORLD_LOCAL_RANK=0 MPI_LOCALRANKID=0;";
  const { status, stderr } = await onRanks(2, command, scratch({ "job.json": job }), { prelude });
  expect(status).not.toBe(0);
  expect(stderr).toMatch(/error: Rank 1 on .*ergodic build-mpi/);
});

rankTest("ranks that MPI does not join are refused", async () => {
  const env = { SLURM_PROCID: "0", SLURM_STEP_NUM_TASKS: "4", OMPI_MCA_btl: "self" };
  expectOnce(
    await ergodic(command, scratch({ "job.json": job }), env),
    2,
    /started 4 ranks, but MPI does not join them/,
  );
});

rankTest("without --mpi, ranks keep out of each other's folder, and may each have their own", async () => {
  const folder = scratch({ "job.json": job });
  const { stderr } = await onRanks(3, ["run", "job.json", "--out", "out", "--quiet"], folder, {
    prelude: '"$@"; exit 0;',
  });
  expect(stderr.match(/add --mpi/g)).toHaveLength(1);
  expect(stderr.match(/error: out (is in use|already holds)/g)).toHaveLength(2);
  expect(resultIn(await ergodic(["resume", "out", "--json"], folder)).provenance.blocks).toBe(16);
  await onRanks(2, ["run", "job.json", "--quiet"], folder, { prelude: 'set -- "$@" --out "own-$rank";' });
  for (const rank of [0, 1]) expect(readdirSync(join(folder, `own-${rank}`))).toContain("result.json");
});

rankTest("an exception on one rank ends the job with its message", async () => {
  const module = `export default (x, gradient) => {
    if ((process.env.OMPI_COMM_WORLD_RANK ?? process.env.PMI_RANK) === "1") throw new Error("no licence here");
    gradient[0] = -x[0];
    return -x[0] * x[0] / 2;
  };`;
  const density = { model: { type: "log-density", dimension: 1, module: "density.mjs" }, method: { type: "hmc" } };
  const ended = await onRanks(2, command, scratch({ "job.json": density, "density.mjs": module }));
  expect(ended.status).not.toBe(0);
  expect(ended.stderr).toMatch(/^error: Rank 1 on .*no licence here/ms);
});

rankTest("a member of a team that fails in mid-step ends those that wait for it", async () => {
  const method = {
    type: "population-annealing",
    temperature: 1,
    population: 2 ** 19,
    temperatureSteps: 50,
    sweepsPerStep: 1,
  };
  const folder = scratch({ "job.json": { model: { type: "ising", size: [64, 64] }, method } });
  const started = startRanks(
    2,
    [...command, "--ranks-per-task", "2", "--out", "out", "--checkpoint-seconds", "1"],
    folder,
  );
  await until(() => /sampling/.test(started.output.stderr));
  await limitMemory(started.pidOf(1));
  expectOnce(await started.ended, 1, /Rank 1 on .*: out of memory/);
  expect(existsSync(join(folder, "out/checkpoint.bin"))).toBe(true);
});

/** To what the process has, and room for its share of the population but not for a copy. */
async function limitMemory(pid) {
  const bytesOf = (name) =>
    1024 * Number(new RegExp(`^${name}:\\s+(\\d+)`, "m").exec(readFileSync(`/proc/${pid}/status`, "utf8"))[1]);
  await until(() => bytesOf("VmRSS") > 2 ** 27 + 2 ** 26);
  execFileSync("prlimit", ["--pid", String(pid), `--data=${bytesOf("VmData") + 2 ** 25}`]);
}

rankTest.each([0, 1])("rank %i falls silent, and the job ends", async (rank) => {
  const folder = scratch({ "job.json": { ...job, until: { seconds: 200 } } });
  const started = startRanks(2, [...command, "--out", "out"], folder, { env: { ERGODIC_RANK_TIMEOUT: "3" } });
  await until(() => /sampling/.test(started.output.stderr));
  process.kill(started.pidOf(rank), "SIGSTOP");
  const { status, stderr } = await started.ended;
  expect(status).not.toBe(0);
  expect(stderr).toMatch(new RegExp(`error: Rank ${rank}.* has been silent for 3 s`));
});
