#!/usr/bin/env bash
# One shard of a run for each task of a job array. It needs no MPI.
# usage: sbatch [--array=0-99 --gpus=1 ...] array.sbatch RUN.toml [options of dashpot run]
# then:  dashpot merge RUN.shard-*.h5 -o RUN.h5
# To repeat only some tasks, set DASHPOT_SHARDS to the size of the whole array.
#SBATCH --job-name=dashpot
#SBATCH --array=0-15
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
set -uo pipefail

if [[ " $* " == *" --force "* ]]; then
  echo "error: with --force, each requeue would start the shard again" >&2
  exit 2
fi

# Status 75 means that new work was saved, so a shard that gets nowhere is not requeued.
srun --ntasks=1 --cpus-per-task="${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}" \
  "${DASHPOT:-dashpot}" run "$@" --require-progress \
  --shard "$SLURM_ARRAY_TASK_ID/${DASHPOT_SHARDS:-$SLURM_ARRAY_TASK_COUNT}"
status=$?
if ((status == 75)); then scontrol requeue "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID"; fi
exit $status
