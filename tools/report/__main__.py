"""Runs the parts of the GPU report, each in a process of its own and within its time."""

import argparse
import contextlib
import multiprocessing
import os
import signal
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection
from pathlib import Path

from tools.command import DASHPOT, markdown_table
from tools.report import arrays, checks, main_job, speeds, suite
from tools.report.part import Context, Outcome, capture


@dataclass
class Part:
    title: str
    share: float
    """Of the report's time."""
    run: Callable[[Context], Outcome]


PARTS = {
    "kernels": Part("Every kernel against the CPU", 5, suite.check_kernels),
    "main": Part("The main job", 3, main_job.run_main_job),
    "speeds": Part("Steps a second", 3, speeds.measure_speeds),
    "reference": Part("The reference values", 4, checks.check_reference),
    "kill": Part("A kill and a resume", 3, checks.check_kills),
    "python": Part("The Python package", 1, checks.check_python),
    "arrays": Part("Arrays on the device", 3, arrays.check_arrays),
    "peers": Part("Peers", 4, speeds.compare_peers),
    "sanitizer": Part("compute-sanitizer", 4, suite.sanitize),
    "ncu": Part("Nsight Compute", 2, speeds.profile),
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="run", description="Checks and times dashpot on a GPU.")
    add = parser.add_argument
    add(
        "report", nargs="?", type=Path, default="gpu-report.md", help="it is added to, if it exists"
    )
    add("--parts", nargs="+", choices=PARTS, default=list(PARTS), help="(default: all)")
    add("--seconds", type=float, default=285, help="for all of them together (default: 285)")
    add("--backend", choices=["cuda", "cpu"], default="cuda", help="cpu is for a rehearsal")
    add("--scale", type=float, default=1, help="makes the main job and the references smaller")
    add(
        "--processes",
        type=int,
        default=min(8, len(os.sched_getaffinity(0))),
        help="that share the GPU in the checks; 1 if it is in exclusive mode (default: up to 8)",
    )
    return parser.parse_args()


def _run_in_child(part: Part, context: Context, report: Path, outcome: Connection) -> None:
    os.setpgrp()  # So that all that it starts can be killed with it.
    with report.open("a", buffering=1) as sys.stdout:
        try:
            outcome.send(part.run(context))
        except Exception:
            print(f"\n```\n{traceback.format_exc()}```")
    sys.stdout = sys.stderr


def run_part(part: Part, context: Context, report: Path) -> Outcome:
    processes = multiprocessing.get_context("fork")
    received, sent = processes.Pipe(duplex=False)
    child = processes.Process(target=_run_in_child, args=(part, context, report, sent))
    child.start()
    assert child.pid
    try:
        child.join(context.seconds_left)
        without_word = Outcome.LATE if child.is_alive() else Outcome.FAILED
        return Outcome(received.recv()) if received.poll() else without_word
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(child.pid, signal.SIGKILL)
        child.kill()


def main() -> int:
    began = time.monotonic()
    arguments = parse_arguments()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))  # The part under way must end too.

    def write(text: str) -> None:
        with arguments.report.open("a") as file:
            file.write(text)

    machine = capture(DASHPOT, "info").stdout
    where = "a GPU" if arguments.backend == "cuda" else "the CPU"
    if where == "a GPU" and "PTX interpreter" in machine:
        where = "the PTX interpreter, which is no GPU"
    write(f"# dashpot on {where}, {time.strftime('%F')}\n\n```\n{machine}```\n")
    chosen = {name: part for name, part in PARTS.items() if name in arguments.parts}
    shares = sum(part.share for part in chosen.values())
    rows = []
    deadline = began
    for name, part in chosen.items():
        # The time that a part leaves goes to the next.
        deadline += arguments.seconds * part.share / shares
        write(f"\n## {part.title}\n\n")
        start = time.monotonic()
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            context = Context(
                arguments.backend, arguments.scale, arguments.processes, Path(folder), deadline
            )
            outcome = run_part(part, context, arguments.report)
        rows.append((name, outcome.value, f"{time.monotonic() - start:.0f}"))
        write(f"\nOutcome: {outcome.value}.\n")
        print("{}: {}, after {} s".format(*rows[-1]), flush=True)
    write(f"\n## Summary\n\n{markdown_table(['part', 'outcome', 'seconds'], rows)}\n")
    print(f"The report is in {arguments.report}")
    return int(any(Outcome(row[1]) in (Outcome.FAILED, Outcome.LATE) for row in rows))


if __name__ == "__main__":
    sys.exit(main())
