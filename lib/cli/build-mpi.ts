// The build-mpi command.
import { spawnSync } from "node:child_process";
import { mkdirSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { InputError, messageOf } from "../errors.js";
import { mpiFolder } from "../native/mpi.js";
import { packageRoot } from "../package.js";

export function buildMpiCommand({ mpicc }: { mpicc?: string }): void {
  const { resolve } = createRequire(import.meta.url);
  const folder = mpiFolder();
  try {
    mkdirSync(folder, { recursive: true });
    // CMake would keep the library that it found before.
    rmSync(join(folder, "CMakeCache.txt"), { force: true });
  } catch (error) {
    const message = `Cannot write to ${folder}: ${messageOf(error)}. Set ERGODIC_MPI to a folder of yours, now and when you run.`;
    throw new InputError("unwritable-folder", message);
  }
  const flags = [
    ...["build", "--directory", packageRoot, "--out", folder, "--log-level", "warn"],
    `--CDERGODIC_NAPI=${dirname(resolve("node-addon-api"))}`,
    ...(mpicc ? [`--CDMPI_C_COMPILER=${mpicc}`] : []),
  ];
  const built = spawnSync(process.execPath, [resolve("cmake-js/bin/cmake-js"), ...flags], { stdio: "inherit" });
  if (built.status !== 0)
    throw new Error(
      "The MPI addon did not build; the reason is above. It needs CMake, a C++20 compiler, and an MPI library with its headers, whose mpicc is on the PATH or given as --mpicc.",
    );
  console.log(`Built the MPI addon in ${folder}. Run a job with: mpirun -np 2 ergodic run job.yaml --mpi`);
}
