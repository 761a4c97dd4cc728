#!/usr/bin/env bash
# One run on many nodes, which saves and requeues itself before each time limit.
# usage: sbatch [--nodes=8 --ntasks-per-node=4 --gpus-per-node=4 ...] multi-node.sbatch RUN.toml [options of dashpot run]
#SBATCH --job-name=dashpot
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -uo pipefail

if [[ " $* " == *" --force "* ]]; then
  echo "error: with --force, each requeue would start the run again" >&2
  exit 2
fi

# Slurm sends USR1 to every rank; dashpot then saves, and ends with status 75.
srun --mpi="${DASHPOT_SRUN_MPI:-pmix}" --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" --kill-on-bad-exit \
  "${DASHPOT:-dashpot}" run "$@"
status=$?
if ((status == 75)); then scontrol requeue "$SLURM_JOB_ID"; fi
exit $status
