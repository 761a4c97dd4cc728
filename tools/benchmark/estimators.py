"""How much sooner the default estimators reach a given error than plain averages."""

import resource
import statistics
from pathlib import Path

from tools.command import Settings, cost_per_dumbbell, export, markdown_table, simulate
from tools.validation.cases import Case, flow_cases

MODEL = {"experiment": "steady", "model.b": 100, "model.epsilon": 1, "model.h_star": 0.3}
CPU = ["--backend", "cpu"]


def _cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _variance_times_time(
    directory: Path, settings: Settings, estimator: str, steps: float = 1.5e8
) -> tuple[float, str]:
    settings = {**settings, "ensemble.variance_reduction": estimator}
    dumbbells = 512 * max(1, round(steps / cost_per_dumbbell(directory, settings) / 512))
    before = _cpu_seconds()
    run = simulate(directory, {**settings, "ensemble.dumbbells": dumbbells}, CPU)
    spent = _cpu_seconds() - before
    (summary,) = export(run.result)
    rows = export(run.result, "series") if settings["experiment"] == "startup" else [summary]
    column = "eta0_err" if settings["experiment"] == "relaxation" else "eta_err"
    return statistics.fmean(float(row[column]) ** 2 for row in rows) * spent, summary["estimator"]


def gains(directory: Path) -> None:
    """Each variance comes from 64 blocks, so a ratio is good to about 25%."""
    cases = [Case("steady shear b=100 eps=1 h*=0.3 rpy rate=0.01", {**MODEL, "flow.rate": 0.01})]
    cases += [
        case
        for case in flow_cases()
        if case.settings["experiment"] == "steady" and "model.beads" not in case.settings
    ]
    print(markdown_table(["case", "estimator", "gain in eta"], []), end="")
    for case in cases:
        plain, _ = _variance_times_time(directory, case.settings, "none")
        reduced, estimator = _variance_times_time(directory, case.settings, "auto")
        print(f"| {case.name} | {estimator} | {plain / reduced:.3g} |", flush=True)


def transient_gains(directory: Path) -> None:
    """In the variance of eta, averaged along the curve."""
    free = {"model.h_star": 0}
    changes: dict[str, Settings] = {
        "shear at rate 1, until t = 10": {},
        "rate 10, until 2": {"flow.rate": 10, "time.end": 2},
        "rate 0.01": {"flow.rate": 0.01},
        "stopped at t = 5": {"flow.stop_at": 5},
        "wormlike": {"model.spring": "wormlike"},
        "epsilon = 0.1, h* = 0": {**free, "model.epsilon": 0.1},
        "b = 10, epsilon = 10, h* = 0, rate 10, until 2": {
            **free,
            "model.b": 10,
            "model.epsilon": 10,
            "flow.rate": 10,
            "time.end": 2,
        },
        "epsilon = 10, h* = 0, rate 100, until 1": {
            **free,
            "model.epsilon": 10,
            "flow.rate": 100,
            "time.end": 1,
        },
        "uniaxial at rate 2, until 8": {"flow.kind": "uniaxial", "flow.rate": 2, "time.end": 8},
        "10 beads, epsilon = 2, h* = 0": {**free, "model.beads": 10, "model.epsilon": 2},
    }
    print(markdown_table(["case", "estimator", "gain"], []), end="")
    for name, change in changes.items():
        settings = {**MODEL, "experiment": "startup", "flow.rate": 1, "time.end": 10, **change}
        steps = 2e7 if "model.beads" in change else 3e8
        plain, _ = _variance_times_time(directory, settings, "none", steps)
        reduced, estimator = _variance_times_time(directory, settings, "auto", steps)
        print(f"| {name} | {estimator} | {plain / reduced:.3g} |", flush=True)
    for epsilon in (1, 10):
        settings = {**MODEL, "experiment": "relaxation", "model.epsilon": epsilon}
        plain, _ = _variance_times_time(directory, settings, "none")
        reduced, estimator = _variance_times_time(directory, settings, "auto")
        print(f"| eta0 from G(t), epsilon = {epsilon} | {estimator} | {plain / reduced:.3g} |")


def chain_gains(directory: Path) -> None:
    chain = {**MODEL, "model.beads": 10, "model.epsilon": 2, "flow.rate": 1}
    for h_star in (0, 0.3):
        plain, reduced = (
            _variance_times_time(directory, {**chain, "model.h_star": h_star}, estimator, 1e7)[0]
            for estimator in ("none", "auto")
        )
        print(
            f"- 10 beads, epsilon = 2, h* = {h_star}, rate 1: controls gain {plain / reduced:.3g}"
        )


def goals(directory: Path) -> None:
    two_cores = [*CPU, "--threads", "2"]
    run = simulate(directory, {**MODEL, "flow.rate": 0.05, "ensemble.dumbbells": 1e5}, two_cores)
    (row,) = export(run.result)
    print(
        f"- rate 0.05, 1e5 dumbbells: {run.seconds:.1f} s, "
        f"psi1 to {float(row['psi1_err']) / float(row['psi1']):.2%}, "
        f"psi2 = {float(row['psi2']):.4f} +- {float(row['psi2_err']):.4f}",
        flush=True,
    )

    rates = [10 ** (-2 + 4 * i / 19) for i in range(20)]
    run = simulate(
        directory, {**MODEL, "flow.rate": rates, "ensemble.relative_error": 1e-3}, two_cores
    )
    worst = max(float(row["eta_err"]) / float(row["eta"]) for row in export(run.result))
    print(f"- 20 rates from 0.01 to 100: {run.seconds:.1f} s, eta to {worst:.3%} or better")
