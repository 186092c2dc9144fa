// Runs the command on ranks. ERGODIC_TEST_MPIRUN names the launcher, which must be that of the MPI addon's library.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { mpiFolder } from "../../dist/native/mpi.js";
import { launch, root } from "./harness.js";
import { onPath, testUnless } from "./tools.js";

const launcher = process.env.ERGODIC_TEST_MPIRUN || "mpirun";

export const rankTest = testUnless(
  onPath(launcher).length === 0
    ? `${launcher} is not installed`
    : !existsSync(join(mpiFolder(), "ergodic_mpi.node")) && 'run "ergodic build-mpi" first',
);

export const forOpenMpi = {
  OMPI_ALLOW_RUN_AS_ROOT: "1",
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1",
  OMPI_MCA_rmaps_base_oversubscribe: "1",
  OMPI_MCA_btl: "self,vader",
};

/** Each rank leaves the number of its process in the folder, and then becomes the command after `prelude`. */
export function startRanks(count, args, cwd, { env, prelude = "" } = {}) {
  const script = `rank=\${OMPI_COMM_WORLD_RANK:-$PMI_RANK}; echo $$ > pid.$rank; ${prelude} exec "$@"`;
  const command = [process.execPath, join(root, "bundle/main.js"), ...args];
  const started = launch(launcher, ["-np", String(count), "sh", "-c", script, "sh", ...command], {
    cwd,
    env: { ...forOpenMpi, ...env },
  });
  const pids = [];
  const pidOf = (rank) => (pids[rank] ??= Number(readFileSync(join(cwd, `pid.${rank}`), "utf8")));
  let hasEnded = false;
  started.ended.then(() => {
    hasEnded = true;
  });
  onTestFinished(() => hasEnded || pids.map((pid) => existsSync(`/proc/${pid}`) && process.kill(pid, "SIGKILL")));
  return { ...started, pidOf, hasEnded: () => hasEnded };
}

export const onRanks = (...given) => startRanks(...given).ended;

export function resultIn({ status, stdout, stderr }) {
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}
