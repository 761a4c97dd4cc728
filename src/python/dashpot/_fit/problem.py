"""What a fit adjusts, and how far a model then lies from the data."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dashpot._core import SMALL_AMPLITUDE
from dashpot._fit.parameters import SOLVENT, Parameter, parameter_named
from dashpot._fit.points import leave_out
from dashpot._fit.polymer import implied, resolved
from dashpot._fit.response import Blend, Model, theory_summary
from dashpot._input import Array
from dashpot._measurements import Curve, Measurements
from dashpot._quantities import si_factor

# From the parameters, a curve's name and dimensionless points, to the polymer's part.
Response = Callable[[Array, str, Array], Array]


_SMALL_STRAIN = 0.05
_TIMES = ("units.lambda_h", "units.relaxation_time")


def _single(key: str, value: Any) -> Any:
    if not isinstance(value, list):
        return value
    if len(value) > 1:
        raise ValueError(f"{key}: a fit starts from one value, but a list is given")
    return value[0]


def _flow_of(given: Mapping[str, Any], data: Measurements) -> str:
    """One run file may describe a prediction in another flow, so the data's headings come first."""
    if data.curves[0].name == "G":
        return "step"
    if data.axis == "frequency":
        return "oscillatory"
    kind: str = given.get("flow.kind", "shear")
    if kind in ("oscillatory", "step") or given.get("experiment") == "thinning":
        kind = "shear"
    if not data.contradicts(kind):
        return kind
    if data.flow == "extension":
        raise ValueError(
            f"flow.kind: the data's headings are of extension, but the run is of {kind}; set "
            "flow.kind to uniaxial or planar"
        )
    data.notes.append(f"the data's headings are of shear, so they were not fitted as {kind}")
    return "shear"


def _large_amplitudes(given: Mapping[str, Any], data: Measurements) -> Curve | None:
    """Against the frequency. The data's own come before the run file's."""
    planned = given.get("flow.amplitude", [0])
    found = data.amplitudes or replace(
        data.curves[0], y=np.full_like(data.curves[0].x, max(planned))
    )
    found = found.only(np.isin(found.x, np.concatenate([curve.x for curve in data.curves])))
    if data.axis != "frequency" or not (found.y > SMALL_AMPLITUDE).any():
        return None
    if not data.amplitudes and len(planned) > 1:
        raise ValueError(
            "flow.amplitude: the data do not say at which of these they were measured; give that "
            "one, as in --set flow.amplitude=0.05"
        )
    source = "data's" if data.amplitudes else "run file's"
    data.notes.append(
        f"took the moduli to be at the {source} strain amplitude, {found.y.max():.3g}"
    )
    return found


class Problem:
    experiment = ""  # If the data allow only one.
    sections: tuple[str, ...] = ("model.", "polymer.", "units.")

    def __init__(
        self,
        given: Mapping[str, Any],
        free: Sequence[str],
        data: Measurements,
        relative_to: str,
        blend: Blend | None = None,
    ) -> None:
        self.blend = blend
        self.time_over_zimms = 1.0  # Of a chain's lambda_1, as it was last measured.
        self.given, self.names, self.data, self.relative_to = given, free, data, relative_to
        self.free = [parameter_named(name) for name in free]
        self.axis = data.axis
        self.amplitudes = _large_amplitudes(given, data)
        self.fixed = {
            key: _single(key, value)
            for key, value in given.items()
            if key.startswith((*self.sections, "mixture.dispersity"))
            or any(parameter.key == key for parameter in self.free)
        }
        self._describe_flow()
        self.fixed["flow.kind"] = self.flow if self.flow in ("uniaxial", "planar") else "shear"
        starts = implied(self._with_mixture(self.fixed))
        self.fixed = {p.key: starts[p.key] for p in self.free if p.key in starts} | self.fixed
        self.has_errors = all(curve.error is not None for curve in self.curves)
        self.bounds = np.array([[p.coordinate(p.low), p.coordinate(p.high)] for p in self.free]).T
        self._check()
        self.start = np.clip([p.coordinate(self._start_of(p)) for p in self.free], *self.bounds)
        self.rate: float | None = None
        self._describe_drive()

    def _describe_flow(self) -> None:
        self.flow = _flow_of(self.given, self.data)
        self._weigh()

    def _describe_drive(self) -> None:
        if self.axis == "time" and self.flow != "step" and not self.experiment:
            self.rate = self._rate_of_startup()

    @property
    def ways(self) -> tuple[bool, ...]:
        """Logarithms find the way from a poor start. The data's own errors have the last word."""
        return (False, True)[: 1 + self.has_errors]

    @property
    def curves(self) -> list[Curve]:
        return self.data.curves

    def _weigh(self) -> None:
        if self.relative_to not in ("whole", "polymer"):
            raise ValueError(
                f"relative_to: expected whole or polymer, but found {self.relative_to!r}"
            )
        if self.relative_to == "whole" or any(curve.error is not None for curve in self.curves):
            return
        if any(parameter.key == SOLVENT for parameter in self.free):
            raise ValueError(
                "errors relative to the polymer's part need a solvent's viscosity that is not free"
            )
        solvent = self.fixed.get(SOLVENT, 0)
        if count := leave_out(
            self.data, lambda one: one.y <= solvent * one.solvent_share(self.flow)
        ):
            self.data.warnings.append(
                f"{count} points are not above the solvent's part, and were left out"
            )

    def _rate_of_startup(self) -> float:
        """In the data's units."""
        if self.data.rate is not None:
            return self.data.rate
        if "flow.rate_si" in self.given:
            return float(_single("flow.rate", self.given["flow.rate_si"]))
        key = "flow.rate" if "flow.rate" in self.given else "flow.weissenberg"
        if key not in self.given or any(map(self.is_time, self.free)):
            raise ValueError(
                "the data do not give the rate of the start-up; give it with --rate, in the data's "
                "units. The run file's will do only if its unit of time is not free"
            )
        rate = _single(key, self.given[key]) / self.time_unit(self.start)
        rate /= self.longest_time(self.start) if key == "flow.weissenberg" else 1
        if math.isnan(rate):
            raise ValueError(
                "this chain has no exact lambda_1 to turn flow.weissenberg into the data's rate; "
                "give --rate, units.relaxation_time or model.lambda_1"
            )
        self.data.notes.append(f"took the start-up to be at the run file's rate, {rate:.4g}")
        return float(rate)

    def _start_of(self, parameter: Parameter) -> float:
        value = (resolved(self._with_mixture(self.fixed)) | self.fixed).get(
            parameter.key, parameter.default
        )
        if value is None or math.isinf(value):
            raise ValueError(
                f"{parameter.key} is free, so the run file must give a finite value to start from"
            )
        return float(value)

    def _check(self) -> None:
        if not self.names or len(set(self.free)) < len(self.free):
            raise ValueError("name each free parameter once, as in --free model.epsilon")
        fixed = resolved(self._with_mixture(self.fixed))
        if "model.b" not in fixed:
            raise ValueError("model.b: needs a value")
        times = [key for key in _TIMES if key in fixed]
        if self.in_si and (len(times) != 1 or "units.n_kt" not in fixed):
            raise ValueError(
                "for a fit, [units] needs n_kT, and either lambda_H or relaxation_time; with "
                "[polymer], a concentration and units.solvent_viscosity will do"
            )
        if "model.lambda_1" in self.fixed and "units.relaxation_time" in times and self.moves_model:
            raise ValueError(
                "model.lambda_1 would change with the free parameters; fit units.lambda_H instead"
            )
        if self.flow not in ("shear", "uniaxial", "planar", "oscillatory", "step"):
            raise ValueError(
                f"flow.kind: a measured viscosity is of shear, uniaxial or planar, not {self.flow}"
            )
        if not self.has_errors and any(curve.error is not None for curve in self.curves):
            raise ValueError("the data give errors for only one modulus; give both, or neither")
        for curve in self.curves:
            if curve.error is not None and not (curve.error > 0).all():
                x = curve.x[~(curve.error > 0)][0]
                raise ValueError(
                    f"{curve.name}_err must be above 0, but is not at {self.axis} {x:g}"
                )
        if self.points <= len(self.free):
            raise ValueError(f"{self.points} points cannot fix {len(self.free)} parameters")

    @property
    def in_si(self) -> bool:
        return any(key.startswith(("units.", "polymer.")) for key in self.fixed)

    def is_time(self, parameter: Parameter) -> bool:
        """Whether it sets the unit of time, as the solvent does for a polymer."""
        is_derived = not any(key in self.fixed for key in _TIMES)
        return parameter.key in _TIMES or (parameter.key == SOLVENT and is_derived)

    @property
    def moves_model(self) -> bool:
        return any(parameter.is_of_model for parameter in self.free)

    @property
    def points(self) -> int:
        return sum(len(curve.x) for curve in self.curves)

    def keys(self, at: Array) -> dict[str, Any]:
        free = {p.key: p.value(u) for p, u in zip(self.free, at, strict=True)}
        return self._with_mixture(self.fixed | free)

    def _with_mixture(self, keys: dict[str, Any]) -> dict[str, Any]:
        if not self.blend:
            return keys
        return keys | {"mixture": self.blend.settings(keys.get("mixture.dispersity"))}

    def values(self, at: Array) -> dict[str, Any]:
        return resolved(self.keys(at))

    def model(self, at: Array) -> Model:
        values = self.values(at)
        names = [key for key in values if key.startswith("model.") and key != "model.lambda_1"]
        model = {key.partition(".")[2]: values[key] for key in names}
        return model | ({"mixture": values["mixture"]} if "mixture" in values else {})

    def _known_time(self, at: Array) -> float:
        """NaN for a chain whose lambda_1 must be measured."""
        return float(
            self.values(at).get("model.lambda_1") or theory_summary(self.model(at))["lambda_1"]
        )

    @property
    def probe(self) -> Array:
        """Some chains are exact only with a parameter at zero, where a free one does not stay."""
        return np.asarray(np.clip(self.start + 0.01, *self.bounds))

    @functools.cached_property
    def measures_time(self) -> bool:
        is_needed = "units.relaxation_time" in self.values(self.probe)
        return is_needed and math.isnan(self._known_time(self.probe))

    def longest_time(self, at: Array) -> float:
        if not self.measures_time:
            return self._known_time(at)
        return self.time_over_zimms * theory_summary(self.model(at))["lambda_1_zimm"]

    def time_unit(self, at: Array) -> float:
        values = self.values(at)
        if "units.relaxation_time" not in values:
            return float(values.get("units.lambda_h", 1))
        return float(values["units.relaxation_time"] / self.longest_time(at))

    def reduced(self, at: Array, x: Array) -> Array:
        """In the model's units. For a start-up it is the strain, which no parameter changes."""
        if self.rate is not None:
            return abs(self.rate) * x
        return x / self.time_unit(at) if self.axis == "time" else x * self.time_unit(at)

    def solvent(self, at: Array, curve: Curve) -> Array:
        viscosity: float = self.values(at).get(SOLVENT, 0)
        return viscosity * curve.solvent_share(self.flow)

    def polymer(self, response: Response, at: Array, name: str, x: Array) -> Array:
        scale = si_factor(name, self.values(at).get("units.n_kt", 1), self.time_unit(at))
        return np.asarray(scale * response(at, name, self.reduced(at, x)))

    def compared(self, response: Response, at: Array, curve: Curve) -> tuple[Array, Array]:
        """The model and the data, of the whole solution or of the polymer's part."""
        polymer, solvent = self.polymer(response, at, curve.name, curve.x), self.solvent(at, curve)
        if self.relative_to == "polymer":
            return polymer, curve.y - solvent
        return polymer + solvent, curve.y

    def residuals(self, response: Response, at: Array, weighted: bool = True) -> Array:
        """In the data's errors or, without those, as the logarithm of the ratio."""
        parts = []
        for curve in self.curves:
            model, data = self.compared(response, at, curve)
            if weighted and curve.error is not None:
                parts.append((model - data) / curve.error)
            else:
                parts.append(np.log(model / np.where(data > 0, data, model)))
        return np.concatenate(parts)

    def common_keys(self, at: Array) -> dict[str, Any]:
        keys = {
            key: self.given[key]
            for key in ("ensemble.seed", "time.step", "time.levels", "time.share_tension")
            if key in self.given
        }
        if "time.step_si" in self.given:
            keys["time.step"] = self.given["time.step_si"] / self.time_unit(self.start)
        model = self.model(at).items()
        return keys | {k if k == "mixture" else f"model.{k}": value for k, value in model}

    def run_keys(self, at: Array, x: float) -> dict[str, Any]:
        """Of the run whose summary is the curves at this point, in the model's units."""
        keys = self.common_keys(at)
        if self.axis == "time":
            return keys | self._transient_keys(at, x)
        keys |= {"experiment": "steady", "flow.kind": self.flow, f"flow.{self.axis}": x}
        return keys | (
            {"flow.amplitude": self._amplitude(at, x)} if self.axis == "frequency" else {}
        )

    def _amplitude(self, at: Array, frequency: float) -> float:
        if self.amplitudes is None:
            return _SMALL_STRAIN
        order = self.amplitudes.x.argsort()
        known = np.log(self.reduced(at, self.amplitudes.x[order]))
        return max(
            _SMALL_STRAIN, float(np.interp(math.log(frequency), known, self.amplitudes.y[order]))
        )

    def _transient_keys(self, at: Array, x: float) -> dict[str, Any]:
        if self.rate is None:
            strain = _single("flow.strain", self.given.get("flow.strain", _SMALL_STRAIN))
            end, flow = x, {"flow.strain": strain}
        else:
            rate = self.rate * self.time_unit(at)
            end, flow = x / abs(rate), {"flow.kind": self.flow, "flow.rate": rate}
        return {"experiment": "startup", "time.end": end, "time.sample_every": end, **flow}

    @property
    def is_linear(self) -> bool:
        if self.axis == "frequency":
            return self.amplitudes is None
        return self.flow == "step" and "flow.strain" not in self.given

    @property
    def is_exact(self) -> bool:
        return self.is_linear and not math.isnan(theory_summary(self.model(self.probe))["lambda_1"])

    @property
    def reduced_axis(self) -> str:
        return self.axis if self.rate is None else "strain"
