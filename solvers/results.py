"""What the solvers return. A number that does not exist is NaN, and `status` says why."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from enum import StrEnum
from typing import TYPE_CHECKING, Any, NoReturn, Self

import numpy as np

from solvers.labelled import Labelled, renamed
from solvers.numerics.arrays import Array
from solvers.parameter import ScenarioError
from solvers.printing import Printable

if TYPE_CHECKING:
    import pandas
    import xarray

    from solvers.model.scenario import Scenario

_VERDICT = ("status", "reason", "message")


class Status(StrEnum):
    """Whether a result's numbers can be used. Only `ok` ones are fit to cite.

    A member equals its text. docs/python.md explains each.

    Examples
    --------
    >>> import epifront
    >>> wave = epifront.wave_profile(epifront.load("seir"), speed_ratio=0.9)
    >>> wave.status is epifront.Status.TOO_SLOW, wave.status == "too-slow"
    (True, True)
    """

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
    DOUBTFUL = "doubtful"


class Reason(StrEnum):
    """What lies behind a status, or qualifies an `ok`.

    A member equals its text. docs/python.md explains each.

    Examples
    --------
    >>> import epifront
    >>> curve = epifront.speed_curve(epifront.load("hadeler-rothe"), "nu", [1, 8])
    >>> curve.reason is epifront.Reason.LINEAR_ONLY
    True
    """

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
    """What sets a front's speed.

    A `pulled` front moves as fast as the few cases at its leading edge alone would spread. A
    `pushed` one is driven faster by the bulk of the outbreak behind that edge. A `carried` one is
    taken along by a faster compartment that the outbreak makes. In a `bistable` one a few cases
    die out, and only the bulk can advance.

    Examples
    --------
    >>> import epifront
    >>> epifront.minimal_speed(epifront.load("fisher-kpp")).front is epifront.Front.PULLED
    True
    """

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


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Printable):
    """What every result has. It prints briefly, and shows as a table in a notebook.

    Attributes
    ----------
    status : Status
        Whether its numbers can be used. A number that does not exist is NaN.
    reason : Reason or None
        What lies behind the status, or qualifies an `ok`.
    message : str
        The same in words, for people. Its wording may change.

    Examples
    --------
    >>> import epifront
    >>> wave = epifront.wave_profile(epifront.load("seir"), speed_ratio=0.9)
    >>> print(wave.status, wave.peak)
    too-slow nan
    """

    # Not a field: it is neither cached, printed nor converted, and only `plot` reads it.
    __slots__ = ("_scenario",)

    status: Status
    message: str
    reason: Reason | None = None

    def to_dataframe(self) -> "pandas.DataFrame":
        """Convert to a table. This needs pandas.

        Returns
        -------
        pandas.DataFrame
            A copy. Each result's own description names its columns. `attrs` holds the status,
            the message and the single numbers.

        Examples
        --------
        >>> import epifront
        >>> table = epifront.wave_profile(epifront.load("seir")).to_dataframe()
        >>> list(table), table.attrs["status"]
        (['xi', 'S', 'E', 'I', 'R'], 'ok')
        """
        return self._labelled().dataframe(self._attributes())

    def to_xarray(self) -> "xarray.Dataset":
        """Convert to arrays with named axes. This needs xarray.

        Returns
        -------
        xarray.Dataset
            A copy, with the columns of `to_dataframe` and any arrays that lack one of the axes.
            `attrs` holds the status, the message and the single numbers.

        Examples
        --------
        >>> import epifront
        >>> run = epifront.simulate(epifront.load("seir")).to_xarray()
        >>> run["I"].dims, run["front"].dims
        (('t', 'x'), ('t',))
        """
        return self._labelled().dataset(self._attributes())

    def _labelled(self) -> Labelled:
        raise NotImplementedError

    def _attributes(self) -> dict[str, str | float]:
        """The fields that are one number or word, as types that a NetCDF file can hold."""
        found: dict[str, str | float] = {}
        for member in fields(self):
            value = getattr(self, member.name)
            if member.name.startswith("_"):
                continue
            if isinstance(value, str):
                found[member.name] = str(value)  # not an enum
            elif isinstance(value, int | float):
                found[member.name] = int(value) if isinstance(value, bool) else value
        return found

    def _heading(self) -> str:
        reason = f" ({self.reason})" if self.reason else ""
        return f"{super()._heading()}: {self.status}{reason}"

    def _shown_fields(self) -> dict[str, Any]:
        shown = super()._shown_fields()
        return {name: value for name, value in shown.items() if name not in _VERDICT}

    def _remark(self) -> str:
        return self.message

    def _of(self, scenario: "Scenario") -> Self:
        """Note whose result this is, so that it can be drawn with that model's names."""
        object.__setattr__(self, "_scenario", scenario)
        return self


def scenario_of(result: Result) -> "Scenario":
    if (scenario := getattr(result, "_scenario", None)) is None:
        raise ScenarioError("result", "must be as its call returned it, and not rebuilt.")
    return scenario


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _Result(Result):
    """A solver's result, whose arrays and mappings are read-only too."""

    def __post_init__(self) -> None:
        for member in fields(self):
            object.__setattr__(self, member.name, _frozen(getattr(self, member.name)))

    # Arrays come out of a pickle writeable.
    def __setstate__(self, state: dict[str, Any] | tuple[dict[str, Any], dict[str, Any]]) -> None:
        members, slots = state if isinstance(state, tuple) else (state, {})
        for name, value in (members | slots).items():
            object.__setattr__(self, name, _frozen(value))


def compartment_columns(values: Mapping[str, Array], *taken: str) -> dict[str, Array]:
    """Under names that differ from those `taken` by a result's other arrays."""
    return renamed(values, taken, "_compartment")


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Speed(_Result):
    """The minimal wave speed, from `minimal_speed`.

    As a table it is one row, with its status.

    Attributes
    ----------
    r0 : float
        R₀, the number of cases that one case causes where nobody else is infected.
    c_star : float
        c*, the least speed at which a wave can travel.
    lambda_star : float
        λ*, the steepness of that wave's leading edge, which falls e-fold in a distance of 1/λ*.
    linear_speed : float
        What the leading edge alone would give. It is c* if the front is pulled.
    growth_rate : float
        That of a small outbreak that is the same everywhere.
    front : Front or None
        What sets the speed, if there is a front.

    Examples
    --------
    >>> import epifront
    >>> speed = epifront.minimal_speed(epifront.load("hadeler-rothe").replace({"nu": 8}))
    >>> print(speed.front, round(speed.c_star, 3), round(speed.linear_speed, 3))
    pushed 2.5 2.0
    """

    r0: float
    c_star: float = math.nan
    lambda_star: float = math.nan
    linear_speed: float = math.nan
    growth_rate: float = math.nan
    front: Front | None = None

    def _labelled(self) -> Labelled:
        """One row, with its status, so that many can be stacked into a table."""
        words = {"front": self.front, "status": self.status, "reason": self.reason}
        numbers = ("r0", "c_star", "lambda_star", "linear_speed", "growth_rate")
        columns = {name: getattr(self, name) for name in numbers}
        return Labelled({}, columns | {name: str(word or "") for name, word in words.items()})


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SpeedCurve(_Result):
    """The minimal speed along a parameter, from `speed_curve`.

    These are linear speeds. Where a front may be faster, the `reason` is `linear-only`. As a
    table it has the parameter, `r0`, `c_star` and `lambda_star`.

    Attributes
    ----------
    parameter : str
        The field that was varied.
    values : array
        Its values, in the order given.
    r0, c_star, lambda_star : array
        R₀, c* and λ* at each value, or NaN where there is none.

    Examples
    --------
    >>> import epifront
    >>> curve = epifront.speed_curve(epifront.load("seir"), "beta", [0.25, 1, 2])
    >>> curve.r0.round(2).tolist()
    [0.5, 2.0, 4.0]
    """

    parameter: str
    values: Array
    r0: Array
    c_star: Array
    lambda_star: Array

    def _labelled(self) -> Labelled:
        columns = {"r0": self.r0, "c_star": self.c_star, "lambda_star": self.lambda_star}
        return Labelled(renamed({self.parameter: self.values}, columns, "_parameter"), columns)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Equilibria(_Result):
    """The steady states that are the same everywhere, from `equilibria`.

    As a table it has `compartment`, `disease_free` and `endemic`.

    Attributes
    ----------
    disease_free : mapping of str to float
        Each compartment's level before the outbreak.
    endemic : mapping of str to float
        The levels at which the disease can persist. It is empty where there are none.

    Examples
    --------
    >>> import epifront
    >>> states = epifront.equilibria(epifront.load("seir"))
    >>> states.disease_free["S"], states.endemic
    (1.0, {})
    """

    disease_free: Mapping[str, float]
    endemic: Mapping[str, float]

    def _labelled(self) -> Labelled:
        names = list(self.disease_free)
        columns = {
            "disease_free": list(self.disease_free.values()),
            "endemic": [self.endemic.get(name, math.nan) for name in names],
        }
        return Labelled({"compartment": names}, columns)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Profile(_Result):
    """A travelling wave, from `wave_profile`.

    It is a function of ξ = x + ct, so it moves towards negative ξ. I stands for the compartment
    that the model shows, which first reaches half its peak at ξ = 0. As a table it has `xi` and
    each compartment.

    Attributes
    ----------
    c : float
        The wave's speed.
    xi : array
        The places ξ. They are unevenly spaced, so integrate with `np.trapezoid(values, xi)`.
    values : mapping of str to array
        Each compartment at those places.
    log_infected : array
        ln I, which stays exact where I underflows. Far ahead of a bistable front it goes on as a
        straight line.
    residual : float
        What is left of the discrete equations.
    error : float
        An estimate of the distance from the true wave, over each compartment's largest value.
    decay : float
        The leading edge is exp(decay·ξ).
    critical : bool
        Whether this is a pulled wave at c*, whose leading edge has a further factor of −ξ.
    peak : float
        The largest I.
    ahead, behind : mapping of str to float
        The states far ahead of the front and far behind it. `behind` is empty when the wake does
        not settle.

    Examples
    --------
    >>> import epifront
    >>> wave = epifront.wave_profile(epifront.load("seir"))
    >>> print(f"{wave.behind['S']:.1%} are never infected")
    2.9% are never infected
    """

    c: float = math.nan
    xi: Array = field(default_factory=_nothing)
    values: Mapping[str, Array] = field(default_factory=dict)
    log_infected: Array = field(default_factory=_nothing, repr=False)
    residual: float = math.nan
    error: float = math.nan
    decay: float = math.nan
    critical: bool = False
    peak: float = math.nan
    ahead: Mapping[str, float] = field(default_factory=dict)
    behind: Mapping[str, float] = field(default_factory=dict)

    def _labelled(self) -> Labelled:
        others = {"log_infected": (("xi",), self.log_infected)}
        return Labelled({"xi": self.xi}, compartment_columns(self.values, "xi", *others), others)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Simulation(_Result):
    """An outbreak on a line, from `simulate`.

    It covers x ≥ 0, and is mirrored at x = 0. I stands for the compartment that the model shows.
    As a table it has `t`, `x` and each compartment. In xarray it also has `front`.

    Attributes
    ----------
    x, t : array
        The places and the times.
    values : mapping of str to array
        Each compartment, indexed (t, x).
    front : array
        At each time, the farthest x where I reaches `front_level`, or NaN if it does so nowhere.
    front_level : float
        The level of I that marks the front.
    front_speed, front_speed_error : float
        The speed that the front approaches, give or take the error. It is measured, and owes
        nothing to the theory. The slope of `front` lags behind it.
    expected_speed : float
        The theory's speed for this start.
    agrees : bool or None
        Whether the two speeds agree, if both exist.
    followed : bool
        Whether the speed comes from carrying the front on past the end of the picture.
    peak : float
        The height of I in the wave, or NaN while that has not settled.
    settled : bool
        Whether it has.
    error : float
        How far an accelerating `front` may be off, as a share of its distance.

    Examples
    --------
    >>> import epifront
    >>> run = epifront.simulate(epifront.load("seir"))
    >>> run.values["I"].shape == (len(run.t), len(run.x)), run.agrees
    (True, True)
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

    def _labelled(self) -> Labelled:
        axes = {"t": self.t, "x": self.x}
        others = {"front": (("t",), self.front)}
        return Labelled(axes, compartment_columns(self.values, *axes, *others), others)
