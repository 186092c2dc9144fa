// What mpirun or srun has told this process.

/** A rank's number, their count and its number on its node, as Open MPI, MPICH's family and Slurm name them. */
const variables = [
  ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_RANK"],
  ["PMI_RANK", "PMI_SIZE", "MPI_LOCALRANKID"],
  ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS", "SLURM_LOCALID"],
];

/** Rank 0 of 1 without a launcher. */
export function launched(): { rank: number; size: number; localRank: number } {
  const found = variables
    .map((names) => names.map((name) => Number(process.env[name])))
    .find(([rank, size]) => rank >= 0 && size > rank);
  return { rank: found?.[0] ?? 0, size: found?.[1] ?? 1, localRank: found?.[2] || 0 };
}
