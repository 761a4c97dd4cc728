"""Figures of start-up."""

from itertools import product

import numpy as np
from matplotlib.axes import Axes

from dashpot._plot.axes import mask_nonpositive
from tools.command import reference
from tools.paper.drawing import COLORS, draw, draw_scaled, estimate, style, weighted_mean
from tools.paper.studies import Studies, one, pick, theory

RATIOS = {
    "eta": r"$\eta^+/\,\eta$",
    "psi1": r"$\Psi_1^+/\,\Psi_1$",
    "psi2": r"$\Psi_2^+/\,\Psi_1$",
}


def validation(studies: Studies, panel: Axes) -> None:
    """Rate 1, b = 100, epsilon = 0.1. Exact values stand in for Hua and Schieber's data."""
    draw(panel, one(studies("validation", "series"), rate=1), "time", "eta", label="simulation")
    rows = [row for row in reference("startup") if row["epsilon"] == "0.1"]
    panel.plot(
        [float(row["time"]) for row in rows],
        [float(row["eta"]) for row in rows],
        "ks",
        markerfacecolor="none",
        markersize=8,
        label="Fokker-Planck equation",
    )


def jump(studies: Studies, method: Axes, rates: Axes) -> None:
    """The stress jump at h* = 0.3: (a) by a fourth-order fit, at rate 100; (b) at each rate."""
    case = {"epsilon": 1, "h_star": 0.3, "rate": 100}
    series = one(studies("jump", "series"), **case).sel(time=slice(0, 0.005))
    summary = one(studies("jump"), **case)
    draw(
        method,
        series,
        "time",
        "eta",
        linestyle="none",
        label=rf"$\epsilon$ = 1; directly {estimate(summary, 'eta_jump')}",
    )
    fit = np.polynomial.Polynomial.fit(series["time"][1:], series["eta"][1:], 4)
    times = np.linspace(0, 0.005, 50)
    method.plot(
        times,
        fit(times),
        "k",
        linewidth=1,
        label=f"fit for $t$ > 0: {estimate(summary, 'eta_jump_extrapolated')}",
    )
    for epsilon in (0.1, 0.5, 1, 10):
        cases = pick(studies("jump"), epsilon=epsilon, h_star=0.3)
        rates.errorbar(
            cases["rate"],
            cases["eta_jump_extrapolated"],
            cases["eta_jump_extrapolated_err"],
            fmt="o",
            color=COLORS[epsilon],
            label=rf"$\epsilon$ = {epsilon}",
        )
        rates.axhline(float(cases["eta_jump_theory"][0]), color="k", linestyle=":", label="exact")
    rates.set(xlabel=r"$\lambda_H\dot\gamma$", ylabel=r"$\eta^+(0)$  [$nkT\lambda_H$]")


def jump_ratio(studies: Studies, panel: Axes) -> None:
    """The stress jump over its free-draining value, b = 100."""
    strengths = np.linspace(0, 0.3, 7)
    for epsilon in (0.1, 0.5, 1, 10):
        simulated = [0, 0.1, 0.2, 0.3]
        means = [
            weighted_mean(pick(studies("jump"), epsilon=epsilon, h_star=h), "jump_ratio")
            for h in simulated
        ]
        panel.errorbar(
            simulated,
            [mean for mean, _ in means],
            [error for _, error in means],
            fmt="o",
            color=COLORS[epsilon],
            label=rf"$\epsilon$ = {epsilon}",
        )
        exact = [theory(b=100, epsilon=epsilon, h_star=h) for h in strengths]
        panel.plot(
            strengths, [row["jump_ratio"] for row in exact], "k", linewidth=0.8, label="exact"
        )
        panel.plot(
            strengths, [row["jump_ratio_preaveraged"] for row in exact], "k:", label="pre-averaged"
        )
    panel.set(xlabel="$h^*$", ylabel="jump ratio")


def _relative_to_steady(
    studies: Studies,
    study: str,
    panel: Axes,
    name: str,
    rate: float,
    epsilons: tuple[float, ...],
    from_strain: float = 0,
) -> None:
    for epsilon, h_star in product(epsilons, (0, 0.3)):
        case = {"epsilon": epsilon, "h_star": h_star, "rate": rate}
        steady = float(one(studies("flow_curves"), **case)["eta" if name == "eta" else "psi1"])
        series = one(studies(study, "series"), **case)[["strain", name, f"{name}_err"]]
        series = series.where(series["strain"] >= from_strain)
        draw_scaled(
            panel, series, "strain", name, 1 / steady, RATIOS[name], **style(epsilon, h_star)
        )
    panel.axhline(0 if name == "psi2" else 1, color="k", linewidth=0.6)


def _fene_overshoots(studies: Studies, panel: Axes, name: str) -> None:
    for rate in studies("overshoot_fene")["rate"].values:
        steady = float(one(studies("overshoot_fene"), rate=rate)[f"{name}_steady"])
        draw_scaled(
            panel,
            one(studies("overshoot_fene", "series"), rate=rate),
            "strain",
            name,
            1 / steady,
            RATIOS[name],
            label=rf"$\lambda_H\dot\gamma$ = {rate:g}",
        )
    panel.set_xlim(0, 80)


def eta_overshoot(studies: Studies, fene: Axes, dashpots: Axes) -> None:
    """Overshoot of the viscosity, b = 100: (a) without dashpot or interaction; (b) at rate 100."""
    _fene_overshoots(studies, fene, "eta")
    _relative_to_steady(studies, "overshoot", dashpots, "eta", 100, (0, 0.1, 1, 10))


def psi1_overshoot(studies: Studies, fene: Axes, dashpots: Axes) -> None:
    """Overshoot of Psi1, b = 100: (a) without dashpot or interaction; (b) at rate 1000."""
    _fene_overshoots(studies, fene, "psi1")
    _relative_to_steady(studies, "overshoot", dashpots, "psi1", 1000, (0, 0.1, 1, 10))


def long_startup(studies: Studies, eta: Axes, psi1: Axes) -> None:
    """The approach to the steady state, b = 100: (a) at rate 100; (b) at rate 1000."""
    for panel, name, rate in ((eta, "eta", 100), (psi1, "psi1", 1000)):
        # The short runs resolve the first peak, and the long ones take over where they end.
        _relative_to_steady(studies, "overshoot", panel, name, rate, (1, 10))
        _relative_to_steady(studies, "long_startup", panel, name, rate, (1, 10), from_strain=80)
        panel.set(xscale="log", xlim=(0.5, 4000))
        mask_nonpositive(panel)


def psi2(studies: Studies, panel: Axes) -> None:
    """Psi2 in start-up at rate 100, b = 100."""
    _relative_to_steady(studies, "overshoot", panel, "psi2", 100, (0.1, 1, 10))
    panel.set_xlim(0, 20)


def noise(studies: Studies, both: Axes, sizes: Axes) -> None:
    """Rate 0.05, epsilon = 1, h* = 0.3: (a) plain averages; (b) more dumbbells, and twins."""
    plain = one(studies("noise", "series"), rate=0.05)
    draw(both, plain, "time", "psi1", label=r"$\Psi_1^+$")
    draw(both, plain, "time", "eta", label=r"$\eta^+$")
    both.set_ylabel(r"$\eta^+$, $\Psi_1^+$")
    for study in ("noise", "noise_tenfold", "noise_twins"):
        summary = one(studies(study), rate=0.05)
        draw(
            sizes,
            one(studies(study, "series"), rate=0.05),
            "time",
            "psi1",
            label=f"{summary['estimator'].item()}, {int(summary['dumbbells']):,} dumbbells",
        )
    steady = one(studies("zero_shear"), epsilon=1, h_star=0.3, rate=0.05)
    sizes.axhline(
        float(steady["psi1"]),
        color="k",
        linestyle=":",
        label=f"steady average {estimate(steady, 'psi1')}",
    )
