"""Molecules that a flow solver steps itself."""

import inspect
import numbers
import operator
import os
import traceback
import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dashpot import _dlpack
from dashpot._input import Array
from dashpot._simulate import ResultWarning

if TYPE_CHECKING:
    import dashpot._core


def warn(text: str) -> None:
    files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(inspect.currentframe()))
    level = next((level for level, file in enumerate(files, 1) if file != __file__), 1)
    warnings.warn(text, ResultWarning, stacklevel=level)


def _whole(name: str, given: Any, least: int = 0, bits: int = 64) -> int:
    if isinstance(given, float) and given.is_integer():  # As in molecules=1e4.
        given = int(given)
    try:
        number = operator.index(given)
    except TypeError:
        raise ValueError(f"{name} must be a whole number, but is {given!r}") from None
    if not least <= number < 1 << bits:
        raise ValueError(f"{name} must be at least {least} and below 2^{bits}, but is {number}")
    return number


def _number(name: str, given: Any) -> float:
    if isinstance(given, float):
        return given
    if isinstance(given, np.ndarray) and given.ndim == 0:
        given = given[()]
    if isinstance(given, bool) or not isinstance(given, numbers.Real):
        raise ValueError(f"{name} must be one number, but is {given!r}")
    return float(given)


def _time(dt: float, steps: int | None) -> tuple[float, int | None]:
    return _number("dt", dt), None if steps is None else _whole("steps", steps, 1, bits=31)


def _require_shape(name: str, found: tuple[int, ...], shape: tuple[int, ...], axes: str) -> None:
    if found != shape:
        raise ValueError(f"{name} must have the shape {shape}, as {axes}, but has {found}")


def _real_array(name: str, given: ArrayLike, shape: tuple[int, ...], axes: str) -> Array:
    if isinstance(given, np.ma.MaskedArray):  # What lies under a mask is no number.
        given = np.where(given.mask, np.nan, given.data)
    array = np.asarray(given)
    if array.dtype.kind not in "fiub":
        raise ValueError(f"{name} must hold real numbers, but its type is {array.dtype}")
    _require_shape(name, array.shape, shape, axes)
    return np.ascontiguousarray(array, np.float64)


def _options(
    backend: str, threads: int | None, device: int | None
) -> "dashpot._core.EnsembleOptions":
    import dashpot._core as core

    return core.ensemble_options(
        backend,
        0 if threads is None else _whole("threads", threads, bits=31),
        None if device is None else _whole("device", device, bits=31),
    )


class Ensemble:
    """Cells of molecules, which start at rest. Each feels a velocity gradient of its own.

    `model` has the keys of a run file's [model]. Times are in lambda_H, and stresses in n kT.
    Bad input raises ValueError, and a call that raises changes nothing.
    """

    def __init__(
        self,
        model: Mapping[str, float | str],
        cells: int = 1,
        molecules: int = 1000,
        seed: int = 1,
        common_noise: bool = False,
        first_cell: int = 0,
        backend: str = "auto",
        threads: int | None = None,
        *,
        precision: str = "mixed",
        device: int | None = None,
        share_tension: bool = True,
    ) -> None:
        import dashpot._core as core

        if not isinstance(model, Mapping):
            raise ValueError(f'the model must be a dict, such as {{"b": 50}}, but is {model!r}')
        self._hold(
            core.make_ensemble(
                {key: x if isinstance(x, str) else _number(key, x) for key, x in model.items()},
                _whole("cells", cells, 1),
                _whole("molecules", molecules, 1),
                _whole("seed", seed),
                bool(common_noise),
                _whole("first_cell", first_cell),
                precision,
                bool(share_tension),
                _options(backend, threads, device),
            )
        )

    def _hold(self, held: "dashpot._core.Ensemble") -> None:
        self._held = held
        self._facts = held.describe()
        self._shape_of_kappa = (self.cells, 3, 3)

    @classmethod
    def load(
        cls,
        path: str | os.PathLike[str],
        backend: str = "auto",
        threads: int | None = None,
        *,
        device: int | None = None,
    ) -> "Ensemble":
        """On the same kind of hardware, it goes on bit for bit."""
        import dashpot._core as core

        loaded = cls.__new__(cls)
        loaded._hold(core.load_ensemble(path, _options(backend, threads, device)))
        return loaded

    def save(self, path: str | os.PathLike[str]) -> None:
        """Replaces a saved ensemble whole or not at all, and no other kind of file."""
        self._held.save(path)

    def advance(self, kappa: Any, dt: float, steps: int | None = None) -> Any:
        """Holds kappa[cell, i, j] = dv_i/dx_j over dt, and returns tau[cell, i, j] at its end.

        Unless `steps` is given, each cell takes as many as it needs. If kappa is on the
        ensemble's GPU, tau is an array of the same library there.
        """
        return self._tensors("advance", kappa, *_time(dt, steps))

    def trial(self, kappa: Any, dt: float, steps: int | None = None) -> Any:
        """What `advance` would return. Nothing changes, so every trial meets the same noise."""
        return self._tensors("trial", kappa, *_time(dt, steps))

    def steps_for(self, kappa: Any, dt: float) -> NDArray[np.int32]:
        """The steps that each cell would take."""
        if _dlpack.is_on_gpu(kappa):
            return self._held.steps_for_on_device(self._on_device(kappa), _number("dt", dt))
        return self._held.steps_for(self._kappa(kappa), _number("dt", dt))

    def stress(self, kappa: Any) -> Any:
        """tau[cell, i, j] now."""
        return self._tensors("stress", kappa)

    def error(self, kappa: Any) -> Any:
        """The standard error of each entry of `stress`."""
        return self._tensors("error", kappa)

    def viscous_stress(self, kappa: Any) -> Any:
        """The part of `stress` that is linear in kappa, which the dashpots bear."""
        return self._tensors("viscous_stress", kappa)

    def conformation(self, like: Any = None) -> Any:
        """<Q_i Q_j> as [cell, i, j], over the molecules and their springs.

        It stays on the GPU if `like` is a kappa there.
        """
        if _dlpack.is_on_gpu(like):
            return self._tensors("conformation", like)
        return self._held.conformation()

    @property
    def springs(self) -> Array:
        """The connectors, as [cell, molecule, spring, 3]. To change some, assign a changed copy."""
        connectors = self.springs_of(0, self.cells)
        connectors.flags.writeable = False  # A write to it would never reach the molecules.
        return connectors

    @springs.setter
    def springs(self, connectors: ArrayLike) -> None:
        self._held.set_springs(self._connectors(connectors, self.cells), 0)

    def springs_of(self, first: int, count: int = 1) -> Array:
        """A copy of the connectors of `count` cells, from cell `first` on."""
        count = _whole("count", count)
        flat = self._held.springs(_whole("first", first), count)
        return flat.reshape(self._shape_of_springs(count))

    def set_springs(self, connectors: ArrayLike, first: int = 0) -> None:
        """Assigns the connectors of some cells, from cell `first` on."""
        count = next(iter(np.shape(connectors)), 1)
        self._held.set_springs(self._connectors(connectors, count), _whole("first", first))

    def mix(self, weights: Any) -> None:
        """Sets springs[c] to the sum over d of weights[c, d] springs[d], which convects them.

        `weights` is a sparse matrix of SciPy's, or an array. Each row adds up to 1.
        """
        shape, axes = (self.cells, self.cells), "[cell, cell]"
        if not hasattr(weights, "tocoo"):
            dense = _real_array("weights", weights, shape, axes)
            rows, columns = np.nonzero(dense)
            shares = dense[rows, columns]
        else:
            _require_shape("weights", weights.shape, shape, axes)
            sparse = weights.tocoo()
            rows, columns = sparse.row, sparse.col
            shares = _real_array("weights", sparse.data, rows.shape, "[entry]")
        self._held.mix(
            np.ascontiguousarray(rows, np.int64), np.ascontiguousarray(columns, np.int64), shares
        )

    @property
    def time(self) -> float:
        """The sum of every dt so far."""
        return self._held.time()

    @property
    def model(self) -> dict[str, Any]:
        return dict(self._facts["model"])

    @property
    def cells(self) -> int:
        return int(self._facts["cells"])

    @property
    def molecules(self) -> int:
        """In each cell."""
        return int(self._facts["molecules"])

    @property
    def first_cell(self) -> int:
        return int(self._facts["first_cell"])

    @property
    def backend(self) -> str:
        """The one that was chosen: "cpu" or "cuda"."""
        return str(self._facts["backend"])

    def __repr__(self) -> str:
        facts = ", ".join(f"{name}={value!r}" for name, value in self._facts.items())
        return f"<Ensemble at time {self.time:g}: {facts}>"

    def _kappa(self, kappa: ArrayLike) -> Array:
        return _real_array("kappa", kappa, self._shape_of_kappa, "[cell, i, j]")

    def _on_device(self, kappa: Any) -> object:
        _require_shape("kappa", tuple(kappa.shape), self._shape_of_kappa, "[cell, i, j]")
        return _dlpack.capsule_of(kappa)

    def _tensors(self, call: str, kappa: Any, *arguments: object) -> Any:
        if not _dlpack.is_on_gpu(kappa):
            return getattr(self._held, call)(self._kappa(kappa), *arguments)
        result = getattr(self._held, f"{call}_on_device")(self._on_device(kappa), *arguments)
        return _dlpack.in_library_of(kappa, result)

    def _shape_of_springs(self, cells: int) -> tuple[int, ...]:
        return (cells, self.molecules, self._facts["model"]["beads"] - 1, 3)

    def _connectors(self, given: ArrayLike, cells: int) -> Array:
        shape = self._shape_of_springs(cells)
        return _real_array("springs", given, shape, "[cell, molecule, spring, 3]")
