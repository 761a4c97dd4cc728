"""The job scripts, with stand-ins for Slurm. tools/slurm/try-on-loopback tries a real one."""

import pytest
from conftest import finish, stand_in

from tools.command import DASHPOT, ROOT

STAND_INS = {
    "srun": 'echo "srun $*" >&2; while [[ $1 == --* ]]; do shift; done; "$@"; exit "${KILLED:-$?}"',
    "scontrol": 'echo "scontrol $*" >&2',
}
JOB = {
    "SLURM_JOB_ID": "7",
    "SLURM_ARRAY_JOB_ID": "7",
    "SLURM_ARRAY_TASK_ID": "0",
    "SLURM_ARRAY_TASK_COUNT": "2",
    "SLURM_CPUS_ON_NODE": "16",
    "SLURM_JOB_CPUS_PER_NODE": "16(x2),128",
    "SLURM_TASKS_PER_NODE": "2,1(x2)",
}


@pytest.mark.parametrize(("script", "cpus"), [("array", 16), ("multi-node", 8)])
def test_a_job_uses_its_cpus_and_is_requeued_only_after_progress(run_file, tmp_path, script, cpus):
    for name, text in STAND_INS.items():
        path = stand_in(tmp_path, name, text)

    def job(seconds, status, **more):
        words = [ROOT / f"tools/slurm/{script}.sbatch", run_file, "--set=ensemble.dumbbells=1e12"]
        place = {"PATH": path, "DASHPOT": DASHPOT, **JOB, **more}
        return finish("bash", *words, "--max-time", seconds, status=status, cwd=tmp_path, **place)

    said = job("0:02", 75).stderr
    assert f"--cpus-per-task={cpus} " in said
    assert "scontrol requeue 7" in said
    said = job("1e-9", 1, SLURM_CPUS_PER_TASK="3").stderr
    assert "--cpus-per-task=3 " in said
    assert "allow it more time" in said
    assert "scontrol" not in said
    if script == "multi-node":  # A rank that is killed as it leaves gives srun the status 137.
        assert "scontrol requeue 7" in job("0:02", 75, KILLED="137").stderr
        assert "scontrol" not in job("1e-9", 1, KILLED="137").stderr
        assert not list(tmp_path.glob(".dashpot-status*"))
