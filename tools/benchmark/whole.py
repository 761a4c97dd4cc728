"""Whole commands, from start to exit: on a CPU core, and on the host of a GPU."""

import statistics
from pathlib import Path

from tools.benchmark.timing import summary, timed
from tools.command import DASHPOT, ROOT, call, markdown_table, read_csv, write_run_file

MODEL = {"model.b": 100, "model.epsilon": 1, "model.h_star": 0.3}
# Of a step and its noise, as tools/kernel-report counts them. A CPU needs more, for it has no
# instructions for a logarithm or a sine.
FLOAT_INSTRUCTIONS = 132
MULTIPROCESSORS = 132


def command(directory: Path) -> None:
    dumbbells, steps = 100_000, 2000
    settings = {
        **MODEL,
        "experiment": "startup",
        "flow.rate": 1,
        "ensemble.dumbbells": dumbbells,
        "ensemble.variance_reduction": "none",
        "time.levels": 1,
        "time.step": 0.002,
        "time.end": 0.002 * steps,
        "time.sample_every": 0.4,
    }
    run_file = write_run_file(directory / "run.toml", settings)
    run = [DASHPOT, "run", str(run_file), "-o", str(directory / "run.h5"), "--force"]
    rows = []
    for simd in (name for name in ("avx512", "avx2") if name in call("info").stdout):
        speeds, ratios, shares = [], [], []
        for _ in range(9):
            _, said = timed([ROOT / "build/dashpot-benchmark", "yardsticks"], DASHPOT_SIMD=simd)
            baseline, peak = map(float, said.split())
            seconds, _ = timed([*run, "--backend", "cpu", "--threads", "1"], DASHPOT_SIMD=simd)
            speeds.append(dumbbells * steps / seconds)
            ratios.append(speeds[-1] / baseline)
            shares.append(FLOAT_INSTRUCTIONS * speeds[-1] / peak)
        speed = f"{statistics.median(speeds) / 1e6:.0f}"
        rows.append([simd, speed, summary(ratios, ".1f"), summary(shares, ".0%")])
    heading = ["instructions", "million steps/s", "times the baseline", "share of the FMA peak"]
    print(markdown_table(heading, rows), end="")


def host(directory: Path) -> None:
    """On the stand-in for a large GPU, whose kernels do nothing."""
    sweep = {
        **MODEL,
        "experiment": "steady",
        "flow.rate": [0.01 * 1e4 ** (i / 19) for i in range(20)],
        "ensemble.dumbbells": 10_000,
    }
    run_files = {
        "20 steady rates of 1e4": write_run_file(directory / "sweep.toml", sweep),
        "runs/startup.toml": ROOT / "runs/startup.toml",
    }
    device = f"skip=1,multiprocessors={MULTIPROCESSORS},memory={80 << 30}"
    log = directory / "launches.csv"
    rows = []
    for name, run_file in run_files.items():
        run = [ROOT / "build/dashpot-emulated", "run", run_file, "--force", "--backend", "cuda"]
        words = [*map(str, run), "-o", str(directory / "run.h5")]
        seconds = [timed(words, PTX_INTERPRETER=device)[0] for _ in range(9)]
        # Launches must last a while to overlap. One look is enough to see that.
        timed(words, PTX_INTERPRETER=f"{device},wait=100,log={log}")
        threads = max(int(row["threads_in_flight"]) for row in read_csv(log.read_text()))
        filled = min(1, threads / (1024 * MULTIPROCESSORS))
        rows.append([name, summary(seconds, ".3f"), threads, f"{filled:.0%}"])
    heading = ["run", "host, seconds", "threads launched at once", "device filled"]
    print(markdown_table(heading, rows), end="")
