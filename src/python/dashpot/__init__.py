"""Brownian dynamics of dilute polymer solutions: dumbbells and bead-spring chains."""

from dashpot._dataset import load, table
from dashpot._ensemble import Ensemble
from dashpot._fit import Fit, fit
from dashpot._laboratory import Molecule, molecule
from dashpot._plot import plot
from dashpot._simulate import FailedCases, ResultWarning, run
from dashpot._theory import theory
from dashpot._views import dataframe, view

__all__ = [
    "Ensemble",
    "FailedCases",
    "Fit",
    "Molecule",
    "ResultWarning",
    "dataframe",
    "fit",
    "load",
    "molecule",
    "plot",
    "run",
    "table",
    "theory",
    "view",
]


def __getattr__(name: str) -> str:
    # On demand, since loading and plotting also work where the extension was not built.
    if name != "__version__":
        raise AttributeError(f"module 'dashpot' has no attribute {name!r}")
    from dashpot._core import version

    return version()
