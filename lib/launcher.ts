// What mpirun or srun has told this process.

/** A rank's number and their count, as Open MPI, MPICH's family and Slurm name them. */
const variables = [
  ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
  ["PMI_RANK", "PMI_SIZE"],
  ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
];

/** Rank 0 of 1 without a launcher. */
export function launched(): { rank: number; size: number } {
  const found = variables
    .map((names) => names.map((name) => Number(process.env[name])))
    .find(([rank, size]) => rank >= 0 && size > rank);
  return { rank: found?.[0] ?? 0, size: found?.[1] ?? 1 };
}
