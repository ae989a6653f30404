"""What the solvers return. A number that does not exist is NaN, and `status` says why."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import Any, NoReturn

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
    TOO_FAST = "too-fast"
    OUTSIDE_THEORY = "outside-theory"
    NO_BARRIER = "no-barrier"


class Reason(StrEnum):
    """What lies behind a status, or qualifies an `ok`. docs/python.md explains each."""

    UNBOUNDED = "unbounded"
    NEGATIVE_FEEDBACK = "negative-feedback"
    SEVERAL_BLOCKS = "several-growing-blocks"
    NEGATIVE_DENSITY = "negative-density"
    FED_BY_RESIDENTS = "fed-by-residents"
    NOT_SMOOTH = "not-smooth"
    UNSTABLE_AHEAD = "unstable-ahead"
    NO_LINEAR_GROWTH = "no-linear-growth"
    LINEAR_ONLY = "linear-only"
    RETREATS = "retreats"
    STALLED = "stalled"
    OUT_OF_RANGE = "out-of-range"
    NOT_FOUND = "not-found"
    INACCURATE = "inaccurate"
    UNSETTLED = "unsettled"
    DISAGREES = "disagrees"


class Front(StrEnum):
    PULLED = "pulled"
    PUSHED = "pushed"
    BISTABLE = "bistable"
    CARRIED = "carried"


class FrozenDict(dict[Any, Any]):
    """A real dict, as pandas and json need, that cannot be changed."""

    def _refuse(self, *_arguments: Any, **_keywords: Any) -> NoReturn:
        raise TypeError("A result cannot be changed. Make a copy with dict(…).")

    __setitem__ = __delitem__ = __ior__ = _refuse
    clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)


def _frozen(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, Mapping):
        return FrozenDict({key: _frozen(item) for key, item in value.items()})
    elif isinstance(value, np.floating | np.bool_):
        return value.item()
    return value


def _nothing() -> Array:
    return np.empty(0)


@dataclass(frozen=True, kw_only=True, eq=False)
class _Result:
    status: Status
    message: str
    reason: Reason | None = None

    def __post_init__(self) -> None:
        for member in fields(self):
            object.__setattr__(self, member.name, _frozen(getattr(self, member.name)))

    # Arrays come out of a pickle writeable.
    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update({name: _frozen(value) for name, value in state.items()})


@dataclass(frozen=True, kw_only=True, eq=False)
class Speed(_Result):
    """The minimal wave speed c* and the decay rate λ* of that wave's leading edge.

    `linear_speed` is what the leading edge alone would give, and is c* if the `front` is pulled.
    `growth_rate` is that of a small outbreak that is the same everywhere.
    """

    r0: float
    c_star: float = math.nan
    lambda_star: float = math.nan
    linear_speed: float = math.nan
    growth_rate: float = math.nan
    front: Front | None = None


@dataclass(frozen=True, kw_only=True, eq=False)
class SpeedCurve(_Result):
    """c* at each of `values` of the field `parameter`: NaN where there is no such speed.

    These are linear speeds. Where a front may be faster, the `reason` is `linear-only`.
    """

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

    I, the compartment shown, first reaches half its peak at ξ = 0. `log_infected` is ln I, which
    stays exact where I underflows. Far ahead of a bistable front it goes on as a straight line.
    `residual` is what is left of the discrete equations, and `error` estimates the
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
    It owes nothing to `expected_speed`, the theory's; `agrees` compares the two, if both exist.
    `followed` says that it comes from carrying the front on past the end of the picture.
    `peak` is the height of I in the wave, and NaN while that has not `settled`.
    `error` is how far an accelerating `front` may be off, as a share of its distance.
    """

    x: Array = field(default_factory=_nothing)
    t: Array = field(default_factory=_nothing)
    values: Mapping[str, Array] = field(default_factory=dict)
    front: Array = field(default_factory=_nothing)
    front_level: float = math.nan
    front_speed: float = math.nan
    front_speed_error: float = math.nan
    peak: float = math.nan
    settled: bool = False
    followed: bool = False
    expected_speed: float = math.nan
    agrees: bool | None = None
    error: float = math.nan
