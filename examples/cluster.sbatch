#!/bin/bash
# One job over all the ranks of a Slurm allocation. Shortly before the time is up it is saved and requeued.
#   sbatch cluster.sbatch cluster.yaml results [more flags of ergodic]
# For GPUs, ask for --gpus-per-task=1 and add --device cuda.
#SBATCH --job-name=ergodic
#SBATCH --ntasks=2
#SBATCH --cpus-per-task=1
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

job=$1 out=$2
shift 2
if compgen -G "$out/checkpoint*.bin" >/dev/null; then
  action=(resume "$out")
else
  action=(run "$job" --out "$out")
fi

# Some versions of srun do not inherit the cores of a task. SLURM_MPI_TYPE can name pmix or pmi2.
srun --kill-on-bad-exit --cpus-per-task="$SLURM_CPUS_PER_TASK" ergodic "${action[@]}" --mpi "$@"
status=$?
# 138 means: saved after SIGUSR1.
if ((status == 138)); then scontrol requeue "$SLURM_JOB_ID"; fi
exit $status
