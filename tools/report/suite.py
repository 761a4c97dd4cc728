"""The back-end suite, by itself and under compute-sanitizer."""

import contextlib
import shutil
import subprocess
from functools import partial

from tools.report.part import PROGRAMS, Context, Outcome, capture, print_verbatim

SUITE = PROGRAMS / "dashpot-backend-tests"


def _tests(backend: str) -> list[str]:
    pattern = "*/gpu*" if backend == "cuda" else "-*/gpu*"
    names, group = [], ""
    listed = subprocess.check_output([SUITE, "--gtest_list_tests", f"--gtest_filter={pattern}"])
    for line in listed.decode().splitlines():
        if line.startswith(" "):
            names.append(group + line.split()[0])
        else:
            group = line.split()[0]
    return names


def _run(tests: list[str], *launcher: str, seconds: float | None = None) -> str:
    """Returns what went wrong. A test that skips itself, for want of a GPU, has not passed."""
    wanted = f"--gtest_filter={':'.join(tests)}"
    done = capture(*launcher, SUITE, "--gtest_brief=1", wanted, seconds=seconds)
    has_passed = done.returncode == 0 and f"[  PASSED  ] {len(tests)} test" in done.stdout
    return (
        ""
        if has_passed
        else f"{' '.join(tests)} ended with status {done.returncode}\n{done.stdout[:6000]}"
    )


def _shared_out(tests: list[str], context: Context) -> list[list[str]]:
    """Processes start CUDA in turn, in most of a second each, so each runs many tests."""
    return [tests[first :: context.processes] for first in range(context.processes)]


def check_kernels(context: Context) -> Outcome:
    tests = _tests(context.backend)
    passed = 0
    for share, problem in context.in_parallel(
        _run, _shared_out(tests, context), context.seconds_left
    ):
        if problem:
            print_verbatim(problem)
        passed += 0 if problem else len(share)
    print(f"{passed} of {len(tests)} tests passed.")
    return Outcome.of(0 < passed == len(tests))


def _run_sanitized(context: Context, job: tuple[str, str]) -> str | None:
    """None if the time ran out."""
    test, tool = job
    launcher = ("compute-sanitizer", "--tool", tool, "--error-exitcode", "1")
    with contextlib.suppress(subprocess.TimeoutExpired):
        return _run([test], *launcher, seconds=context.seconds_left - 2)
    return None


def sanitize(context: Context) -> Outcome:
    if context.backend != "cuda" or not shutil.which("compute-sanitizer"):
        print("This needs a GPU, and the CUDA toolkit's compute-sanitizer on the PATH.")
        return Outcome.ABSENT
    jobs = [(test, tool) for test in _tests("cuda") for tool in ("memcheck", "racecheck")]
    clean, faults = [], 0
    work = partial(_run_sanitized, context)
    for job, problem in context.in_parallel(work, jobs, context.seconds_left - 3):
        if problem:
            print_verbatim(f"{job[1]}: {problem}")
            faults += 1
        elif problem is not None:
            clean.append(job)
    left = len(jobs) - len(clean) - faults
    print(f"Of {len(jobs)} checks, {len(clean)} were clean and {faults} were not.")
    if left:
        print(f"There was no time for {left}; more --seconds would reach them. These were clean:\n")
        print_verbatim("\n".join(f"{tool} {test}" for test, tool in clean))
    return Outcome.of(faults == 0) if clean or faults else Outcome.LATE
