"""What the solvers return. A number that does not exist is NaN, and `status` says why."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from types import MappingProxyType
from typing import Any

import numpy as np

from solvers.numerics.arrays import Array


class Status(StrEnum):
    OK = "ok"
    NO_OUTBREAK = "no-outbreak"
    NO_SPREAD = "no-spread"
    TOO_SLOW = "too-slow"
    ACCELERATING = "accelerating"
    NOT_CONVERGED = "not-converged"
    OVER_BUDGET = "over-budget"


def _frozen(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, Mapping):
        return MappingProxyType({key: _frozen(item) for key, item in value.items()})
    elif isinstance(value, np.floating):
        return float(value)
    return value


def _nothing() -> Array:
    return np.empty(0)


@dataclass(frozen=True, kw_only=True, eq=False)
class _Result:
    status: Status
    message: str

    def __post_init__(self) -> None:
        for member in fields(self):
            object.__setattr__(self, member.name, _frozen(getattr(self, member.name)))

    # Read-only mappings cannot be copied to another process as they are.
    def __getstate__(self) -> dict[str, Any]:
        return {k: dict(v) if isinstance(v, Mapping) else v for k, v in vars(self).items()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: _frozen(value) for name, value in state.items()})


@dataclass(frozen=True, kw_only=True, eq=False)
class Speed(_Result):
    """The minimal wave speed c* and the decay rate λ* of that wave's leading edge."""

    r0: float
    c_star: float = math.nan
    lambda_star: float = math.nan


@dataclass(frozen=True, kw_only=True, eq=False)
class SpeedCurve(_Result):
    """c* at each of `values` of the field `parameter`: NaN where there is no such speed."""

    parameter: str
    values: Array
    r0: Array
    c_star: Array
    lambda_star: Array


@dataclass(frozen=True, kw_only=True, eq=False)
class Equilibria(_Result):
    """Uniform steady states by compartment. `endemic` is empty where there is none."""

    disease_free: Mapping[str, float]
    endemic: Mapping[str, float]


@dataclass(frozen=True, kw_only=True, eq=False)
class Profile(_Result):
    """A travelling wave u(ξ), ξ = x + ct, on an uneven grid. It moves towards negative ξ.

    I first reaches half its peak at ξ = 0. `log_infected` is ln I, which stays exact where I
    underflows. `residual` is what is left of the discrete equations, and `error` estimates the
    distance from the true wave, relative to each compartment's largest value. The leading edge is
    e^{decay·ξ}, times −ξ for the `critical` wave at c*. `behind` is the state far behind the
    front; it is empty when the wake does not settle.
    """

    c: float = math.nan
    xi: Array = field(default_factory=_nothing)
    values: Mapping[str, Array] = field(default_factory=dict)
    log_infected: Array = field(default_factory=_nothing)
    residual: float = math.nan
    error: float = math.nan
    decay: float = math.nan
    critical: bool = False
    peak: float = math.nan
    ahead: Mapping[str, float] = field(default_factory=dict)
    behind: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False)
class Simulation(_Result):
    """An outbreak on x ≥ 0, mirrored at x = 0. Each of `values` is time by space.

    `front` is, at each time, the farthest x where I reaches `front_level` (NaN if nowhere).
    `front_speed` is the speed that the front approaches, give or take `front_speed_error`.
    `peak` is the height of I in the wave at the end of the run.
    """

    x: Array = field(default_factory=_nothing)
    t: Array = field(default_factory=_nothing)
    values: Mapping[str, Array] = field(default_factory=dict)
    front: Array = field(default_factory=_nothing)
    front_level: float = math.nan
    front_speed: float = math.nan
    front_speed_error: float = math.nan
    peak: float = math.nan
