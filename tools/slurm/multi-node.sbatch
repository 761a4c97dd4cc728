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

# The counts in one of Slurm's lists by node, such as "64(x2),32", in rising order.
counts() { tr , '\n' <<<"$1" | cut -d'(' -f1 | sort -n; }

# Unless told otherwise, the ranks of a node share all of the CPUs that the job has there.
fewest_cpus=$(counts "${SLURM_JOB_CPUS_PER_NODE:-${SLURM_CPUS_ON_NODE:-1}}" | head -n 1)
most_ranks=$(counts "${SLURM_TASKS_PER_NODE:-${SLURM_NTASKS_PER_NODE:-1}}" | tail -n 1)
cpus=${SLURM_CPUS_PER_TASK:-$((fewest_cpus > most_ranks ? fewest_cpus / most_ranks : 1))}

# Slurm sends USR1 to every rank. dashpot then ends with status 75 if it has saved new work, so a
# job that gets nowhere is not requeued.
status_file=$(mktemp "$PWD/.dashpot-status.XXXXXX") || exit 1
srun --mpi="${DASHPOT_SRUN_MPI:-pmix}" --cpus-per-task="$cpus" --kill-on-bad-exit \
  "${DASHPOT:-dashpot}" run "$@" --require-progress --status-file "$status_file"
status=$?
# Once rank 0 has ended, srun kills any rank that is still leaving, and reports that instead. Where
# rank 0 had nothing to report, another rank may have.
written=$(<"$status_file")
rm -f "$status_file"
if ((${written:-0} != 0)); then status=$written; fi
if ((status == 75)); then scontrol requeue "$SLURM_JOB_ID"; fi
exit "$status"
