"""The results of the solvers for a front on a line."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from solvers.labelled import Labelled, renamed
from solvers.numerics.arrays import Array
from solvers.results.base import SolverResult, compartment_columns, empty_array, scenario_of
from solvers.results.verdicts import Front, Reason


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Speed(SolverResult):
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
class SpeedCurve(SolverResult):
    """The minimal speed along a parameter, from `speed_curve`.

    These are linear speeds. Where a front may be faster, the `reason` is `linear-only`. As a
    table it has the parameter, `r0`, `c_star` and `lambda_star`. There `c_star` is called
    `linear_speed` if the true speed may differ.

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

    @property
    def _speed_name(self) -> str:
        may_differ = self.reason in (Reason.LINEAR_ONLY, Reason.NO_LINEAR_GROWTH)
        return "linear_speed" if may_differ else "c_star"

    def _rows(self) -> dict[str, str]:
        rows = super()._rows()
        return {self._speed_name if name == "c_star" else name: row for name, row in rows.items()}

    def _labelled(self) -> Labelled:
        columns = {"r0": self.r0, self._speed_name: self.c_star, "lambda_star": self.lambda_star}
        return Labelled(renamed({self.parameter: self.values}, columns, "_parameter"), columns)

    def _about_axis(self, axis: str) -> tuple[str, str]:
        if not hasattr(self, "_scenario"):
            return "", ""
        scenario = scenario_of(self)
        name = scenario._field(self.parameter)
        length, time = scenario._units
        unit = {"delay.tau": time, "dispersal.width": length}.get(name, "")
        return scenario.fields()[name].meaning, unit


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Equilibria(SolverResult):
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
class Profile(SolverResult):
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
    xi: Array = field(default_factory=empty_array)
    values: Mapping[str, Array] = field(default_factory=dict)
    log_infected: Array = field(default_factory=empty_array, repr=False)
    residual: float = math.nan
    error: float = math.nan
    decay: float = math.nan
    critical: bool = False
    peak: float = math.nan
    ahead: Mapping[str, float] = field(default_factory=dict)
    behind: Mapping[str, float] = field(default_factory=dict)

    def _labelled(self) -> Labelled:
        others = {"log_infected": (("xi",), self.log_infected)}
        values = self._or_blank(self.values, self.xi)
        return Labelled({"xi": self.xi}, compartment_columns(values, "xi", *others), others)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Simulation(SolverResult):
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
        The height of I in the wave, or NaN while that has not settled. Where no wave of fixed
        shape can form, as with a fat tail, it is given although `settled` is False.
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

    x: Array = field(default_factory=empty_array)
    t: Array = field(default_factory=empty_array)
    values: Mapping[str, Array] = field(default_factory=dict)
    front: Array = field(default_factory=empty_array)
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
        values = self._or_blank(self.values, *axes.values())
        return Labelled(axes, compartment_columns(values, *axes, *others), others)
