"""The paper's numbers beside ours and the exact ones, as Markdown."""

from itertools import product

from tools.command import markdown_table
from tools.paper.drawing import estimate, weighted_mean, with_error
from tools.paper.studies import Studies, one, pick, theory

# Table I of the paper, by (h*, epsilon): elastic part, stress jump, their sum, and from shear flow.
TABLE_I = {
    (0, 0): ("0.951(3)", "0", "0.951(3)", "0.954(3)"),
    (0, 0.1): ("0.918(1)", "0.0346(6)", "0.952(1)", "0.956(3)"),
    (0, 0.5): ("0.8275(9)", "0.1270(3)", "0.954(1)", "0.953(3)"),
    (0, 1): ("0.7580(9)", "0.1905(2)", "0.9485(9)", "0.956(2)"),
    (0, 10): ("0.5982(5)", "0.3464(3)", "0.9445(6)", "0.952(1)"),
    (0.3, 0): ("1.358(2)", "0", "1.358(2)", "1.363(3)"),
    (0.3, 0.1): ("1.326(2)", "0.0359(1)", "1.362(2)", "1.363(3)"),
    (0.3, 0.5): ("1.223(2)", "0.1466(2)", "1.369(2)", "1.371(2)"),
    (0.3, 1): ("1.137(1)", "0.2391(2)", "1.376(1)", "1.373(2)"),
    (0.3, 10): ("0.8353(6)", "0.5626(4)", "1.3979(7)", "1.409(1)"),
}


def zero_shear(studies: Studies) -> str:
    rows: list[list[object]] = []
    for (h_star, epsilon), printed in TABLE_I.items():
        model = {"epsilon": epsilon, "h_star": h_star}
        relaxation = one(studies("relaxation"), **model)
        exact = theory(b=100, epsilon=epsilon, h_star=h_star)
        names = ("eta_elastic", "eta_jump", "eta0")
        sweep = one(studies("zero_shear", "sweep"), **model)
        sheared = [estimate(sweep, name) for name in ("eta0", "eta0_extrapolated")]
        rows += [
            [h_star, epsilon, "paper", *printed, ""],
            ["", "", "dashpot", *(estimate(relaxation, name) for name in names), *sheared],
            ["", "", "exact", *(f"{exact[name][0]:.5f}" for name in (*names, "eta0", "eta0"))],
        ]
    return markdown_table(
        [
            "h*",
            "epsilon",
            "from",
            "elastic part",
            "jump",
            "their sum",
            "from shear",
            "extrapolated",
        ],
        rows,
    )


def jump_ratios(studies: Studies) -> str:
    rows = []
    for epsilon, h_star in product((1, 10), (0.1, 0.3)):
        exact = theory(b=100, epsilon=epsilon, h_star=h_star)
        found = with_error(
            *weighted_mean(pick(studies("jump"), epsilon=epsilon, h_star=h_star), "jump_ratio")
        )
        rows.append(
            [
                epsilon,
                h_star,
                f"{exact['jump_ratio_preaveraged'][0]:.4f}",
                found,
                f"{exact['jump_ratio'][0]:.4f}",
            ]
        )
    return markdown_table(["epsilon", "h*", "paper's formula", "dashpot", "exact"], rows)


def fits(studies: Studies) -> str:
    printed = ((1, "fit_tau", "1.48"), (10, "fit_tau_k", "1.26"), (10, "fit_m", "0.85"))
    return markdown_table(
        ["epsilon", "parameter", "paper", "dashpot"],
        [
            [
                epsilon,
                name,
                value,
                estimate(one(studies("relaxation"), epsilon=epsilon, h_star=0.3), name),
            ]
            for epsilon, name, value in printed
        ],
    )


def exponents(studies: Studies) -> str:
    printed = (
        ("flow_curves", 100, 0, "eta", "-0.634(7)"),
        ("flow_curves", 100, 1, "psi1", "-1.282(6)"),
        ("flow_curves", 100, 10, "eta", "-0.3(2)"),
        ("small_b", 10, 0, "eta", "-0.63(3)"),
        ("small_b", 10, 10, "eta", "-0.3(2)"),
        ("small_b", 10, 10, "psi1", "-1.2(6)"),
    )
    return markdown_table(
        ["b", "epsilon", "of", "paper", "dashpot"],
        [
            [
                b,
                epsilon,
                name,
                value,
                estimate(
                    one(studies(study, "sweep"), b=b, epsilon=epsilon, h_star=0), f"{name}_exponent"
                ),
            ]
            for study, b, epsilon, name, value in printed
        ],
    )


def comparison(studies: Studies) -> str:
    parts = {
        "Table I: zero-shear viscosity, b = 100": zero_shear,
        "Stress jump ratios": jump_ratios,
        "Fits of G(t), h* = 0.3": fits,
        "Thinning exponents over rates 100 to 1000, h* = 0": exponents,
    }
    return "\n".join(f"### {title}\n\n{make(studies)}" for title, make in parts.items())
