"""The speed of a front, from the times at which it reached places.

Time is regressed on distance from the origin, as for a front that spreads in a ring, and distance
is regressed on time. Places in two dimensions also get a regression of time on both coordinates, as
for a straight front. A slope of time on distance is a slowness: 1/speed.
"""

from __future__ import annotations  # or help() spells ArrayLike out

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from solvers.data.geography import centre_of, projected
from solvers.data.losses import ByChoice, warn_of_losses
from solvers.data.origin import distances_from, flattened, from_better_origin, most_central
from solvers.data.regression import Regression, regress
from solvers.data.rows import Rows, are_dates, as_floats, become_days
from solvers.labelled import Labelled
from solvers.numerics.arrays import Array
from solvers.parameter import LARGEST, Parameter, ScenarioError, refuse_times
from solvers.printing import brief
from solvers.results import Result, Status

CELL = Parameter("cell", "", "", 0, 0, 1, zero_allowed=True)
# A front that explains less of the variation in time than this is not taken for a steady one.
LEAST_R2 = 0.5
# A bend counts if it is beyond chance, and changes the speed by this factor across the data.
BEND = 1.5
# The speeds compared are those at these quantiles of the way.
NEAR_AND_FAR = (0.15, 0.85)
# A bend is beyond chance at the first level of confidence, and only a sign at the second.
SURE_OF_A_BEND = 0.99
SIGN_OF_A_BEND = 0.9
TOO_FEW = "There are too few places to tell whether this is a steady front."
# The sets of arguments that can give the places.
FORMS = ({"distance"}, {"x"}, {"x", "y"}, {"latitude", "longitude"})


@dataclass(frozen=True, kw_only=True)
class PlaneFront:
    """A straight front. It heads `bearing` degrees clockwise from north, or from the y axis."""

    speed: float
    interval: tuple[float, float]
    bearing: float
    r2: float

    @property
    def heading(self) -> str:
        """As in "9° north of east"."""
        names = ("north", "east", "south", "west")
        quarter = round(self.bearing / 90)
        off = round(self.bearing - 90 * quarter)
        towards = names[(quarter + (1 if off > 0 else -1)) % 4]
        return f"{abs(off)}° {towards} of {names[quarter % 4]}" if off else names[quarter % 4]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class ObservedSpeed(Result):
    """A front's speed in the field, from `observed_speed`.

    Its status is `doubtful` unless the data look like a steady front. As a table it has the `row`,
    `time` and `distance` of each row that was used. There dates are dates again.

    Attributes
    ----------
    speed, interval : float, (float, float)
        1/(slope of date on distance), with its 95% interval.
    reverse_speed, reverse_interval : float, (float, float)
        The slope of distance on date, with its 95% interval.
    r2 : float
        The share of the variance that either line explains.
    plane : record or None
        For places in two dimensions, the best straight front: its `speed`, `interval` and `r2`,
        and its `bearing` in degrees clockwise from north, or from the y axis.
    origin : tuple of float
        The place from which distances were measured.
    steady : bool
        Whether the data look like a steady front. The message says why not.
    count : int
        The number of rows used.
    left_out : mapping of int to str
        By a row's index, why it was not used.
    times, distances, places : array
        The rows used. Dates are days since 1970. A place is x and y, or km east and north of the
        centre.
    origin_place : array
        The origin in the same form as `places`.

    Examples
    --------
    >>> import epifront
    >>> years, km = [0, 1.1, 1.9, 3.2, 3.9, 5, 6.1, 6.9], [0, 40, 80, 120, 160, 200, 240, 280]
    >>> front = epifront.observed_speed(years, distance=km)
    >>> low, high = front.interval
    >>> front.steady, low < 40 < high
    (True, True)
    """

    status: Status = field(init=False)
    speed: float
    interval: tuple[float, float]
    reverse_speed: float
    reverse_interval: tuple[float, float]
    r2: float
    plane: PlaneFront | None
    origin: tuple[float, ...]
    steady: bool
    count: int
    left_out: Mapping[int, str] = field(repr=False)
    times: Array = field(repr=False)
    distances: Array = field(repr=False)
    places: Array = field(repr=False)
    origin_place: Array = field(repr=False)
    _is_dated: bool = field(default=False, repr=False)
    # Of length and of time. Each is empty unless the data left no doubt of it.
    _units: tuple[str, str] = field(default=("", ""), repr=False)
    _is_backwards: bool = field(default=False, repr=False)

    def __post_init__(self) -> None:
        vars(self).update(status=Status.OK if self.steady else Status.DOUBTFUL)

    def _known_units(self) -> tuple[str, str]:
        return self._units

    def _rows(self) -> dict[str, str]:
        rows = super()._rows()
        if any(self._units):
            rows["units"] = " and ".join(filter(None, self._units))
        if self.plane:
            speed, r2 = brief(self.plane.speed), brief(self.plane.r2)
            rows["plane"] = f"speed {speed}, heading {self.plane.heading}, r2 {r2}"
        if self.left_out:
            rows["left_out"] = f"{len(self.left_out):,} of the rows"
        return rows

    def _labelled(self) -> Labelled:
        rows = np.setdiff1d(np.arange(self.count + len(self.left_out)), list(self.left_out))
        times: ArrayLike = self.times
        if self._is_dated:
            seconds = self.times * (np.timedelta64(1, "D") / np.timedelta64(1, "s"))
            times = np.rint(seconds).astype("datetime64[s]")
        return Labelled({"row": rows}, {"time": times, "distance": self.distances})


def observed_speed(
    times: ArrayLike,
    *,
    distance: ArrayLike | None = None,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    latitude: ArrayLike | None = None,
    longitude: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    backwards: bool = False,
    cell: float | None = None,
    strict: bool = True,
) -> ObservedSpeed:
    """Measure a front's speed from the times at which it first reached places.

    Times and distances from the origin are regressed on each other. Give `distance`, or `x` and
    perhaps `y`, or `latitude` and `longitude`.

    Parameters
    ----------
    times : array_like
        The time of first arrival at each place. Dates count in days.
    distance : array_like, optional
        Each place's distance from the origin.
    x, y : array_like, optional
        Each place's coordinates on a flat map.
    latitude, longitude : array_like, optional
        Each place in degrees. Distances are then in km.
    origin : array_like, optional
        A place in the same form. By default it is the earliest or, with `distance`, 0.
    backwards : bool, optional
        Whether a larger time is earlier, as with years before the present.
    cell : float, optional
        Keep only the first case in each square of this side. 0 keeps the first at each place.
    strict : bool, optional
        A row with an impossible value is an error or, if this is False, is left out. A row with a
        missing or masked value is always left out.

    Returns
    -------
    ObservedSpeed
        The speed by both regressions, with their intervals.

    Examples
    --------
    >>> import epifront
    >>> years, km = [0, 1.1, 1.9, 3.2, 3.9, 5, 6.1, 6.9], [0, 40, 80, 120, 160, 200, 240, 280]
    >>> front = epifront.observed_speed(years, distance=km)
    >>> print(front.status, round(front.speed), "km a year")
    ok 40 km a year
    """
    named = {"distance": distance, "x": x, "y": y, "latitude": latitude, "longitude": longitude}
    given = {name: column for name, column in named.items() if column is not None}
    if set(given) not in FORMS:
        raise ScenarioError("places", "give distance, or x and y, or latitude and longitude.")
    on_earth = "latitude" in given
    rows = arrival_rows(times, given, strict)
    sign = -1 if backwards else 1
    if cell is not None:
        keep_first_arrivals(rows, sign, on_earth, CELL.checked(cell))
    recorded, *coordinates = rows.kept()
    warn_of_losses(rows.left_out, rows.counts)
    elapsed, places = sign * recorded, np.column_stack(coordinates)
    if np.ptp(elapsed) == 0:
        raise ScenarioError("time", "is the same in every row, so there is no speed.")

    if origin is not None:
        start = checked_origin(origin, list(given))
    elif "distance" in given:
        start = np.zeros(1)
    else:
        start = most_central(places[elapsed == elapsed.min()], on_earth)
    distances = distances_from(start, places, on_earth)
    forward, reverse = regress(elapsed, distances), regress(distances, elapsed)
    if np.ptp(distances) <= 1e-12 * distances.max() or not (forward and reverse):
        raise ScenarioError("places", "are all as far from the origin, so there is no speed.")

    flat = np.vstack([places, start])
    if on_earth:
        flat = projected(flat, centre_of(places))
    flat_places, flat_origin = flat[:-1], flat[-1]
    planar = regress(elapsed, *flat_places.T) if len(given) == 2 else None
    plane = plane_front(planar) if planar and planar.slopes.any() else None

    speed, interval = inverted(*forward.first_slope())
    reverse_speed, margin = reverse.first_slope()
    steady, message = verdict(elapsed, distances, flat_places, forward, planar)
    is_guessed = origin is None and "distance" not in given
    if is_guessed and (better := from_better_origin(elapsed, places, start, on_earth)):
        other, ends = inverted(*better.first_slope())
        interval = min(interval[0], ends[0]), max(interval[1], ends[1])
        message += (
            f" An origin other than the earliest place fits clearly better, with a speed of "
            f"{other:.3g}, so the interval for date on distance takes that in."
        )
    return ObservedSpeed(
        speed=speed,
        interval=interval,
        reverse_speed=reverse_speed,
        reverse_interval=(reverse_speed - margin, reverse_speed + margin),
        r2=forward.r2,
        plane=plane,
        origin=tuple(start.tolist()),
        steady=steady,
        message=message,
        count=len(elapsed),
        left_out=rows.left_out,
        times=recorded,
        distances=distances,
        places=flat_places,
        origin_place=flat_origin,
        _is_dated=are_dates(times),
        _units=("km" if on_earth else "", "day" if become_days(times) else ""),
        _is_backwards=backwards,
    )


def arrival_rows(times: ArrayLike, places: Mapping[str, ArrayLike], strict: bool) -> Rows:
    for name, values in places.items():
        refuse_times(values, name)
    rows = Rows({"time": times, **places}, strict)
    if "latitude" in places:
        rows.refuse(np.abs(rows["latitude"]) > 90, "latitude", "is not within ±90°")
        rows.refuse(np.abs(rows["longitude"]) > 360, "longitude", "is not within ±360°")
    elif "distance" in places:
        rows.refuse(rows["distance"] < 0, "distance", "is negative")
    return rows


def checked_origin(origin: ArrayLike, names: list[str]) -> Array:
    refuse_times(origin, "origin")
    start = as_floats(np.atleast_1d(origin), "origin")
    wrong = len(start) != len(names) or not (np.abs(start) < LARGEST).all()
    if wrong or (names[0] == "latitude" and abs(start[0]) > 90):
        raise ScenarioError("origin", f"must be a place: its {' and '.join(names)}.")
    return start


def keep_first_arrivals(rows: Rows, sign: int, on_earth: bool, cell: float) -> None:
    """Leave out all but the earliest row at each place, or in each square of side `cell`."""
    times, *coordinates = rows.kept()
    squares = np.column_stack(coordinates)
    if cell:
        squares = np.floor(flattened(squares, on_earth) / cell)
    order = np.lexsort([*coordinates, sign * times])
    _, first_in_order = np.unique(squares[order], axis=0, return_index=True)
    firsts = order[first_in_order]
    later = rows.usable.copy()
    later[np.flatnonzero(rows.usable)[firsts]] = False
    where = "in its square" if cell else "at its place"
    rows.leave_out(later, ByChoice(f"it is not the first case {where}"))


def inverted(slowness: float, margin: float) -> tuple[float, tuple[float, float]]:
    """A speed and its interval, which has no end on a side where the slowness may be 0."""
    if slowness < 0:
        speed, (low, high) = inverted(-slowness, margin)
        return -speed, (-high, -low)
    ends = (slowness, slowness + margin, slowness - margin)
    speed, low, high = (1 / end if end > 0 else math.inf for end in ends)
    return speed, (low, high)


def plane_front(planar: Regression) -> PlaneFront:
    """The straight front that a regression of time on both coordinates describes."""
    slowness = math.hypot(*planar.slopes)
    speed, interval = inverted(slowness, planar.margin(planar.slopes / slowness))
    bearing = math.degrees(math.atan2(*planar.slopes)) % 360
    return PlaneFront(speed=speed, interval=interval, bearing=bearing, r2=planar.r2)


def verdict(
    times: Array, distances: Array, places: Array, ring: Regression, planar: Regression | None
) -> tuple[bool, str]:
    """Whether the better of a ring and a straight front is steady, and why."""
    fit, advance = ring, distances
    if planar and planar.r2 > ring.r2:
        fit, advance = planar, places @ planar.slopes
    straight = fit is planar
    if fit.r2 < LEAST_R2:
        return False, (
            f"These data are not a steady front: distance explains only {ring.r2:.0%} of the "
            f"variation in time{f', and a straight front {fit.r2:.0%}' if straight else ''}. "
            "Long jumps, several introductions, or later cases among the first arrivals can "
            "cause that. No one speed describes them."
        )
    if ring.slopes[0] < 0:
        return False, (
            "These data are not a steady front: farther places were reached earlier. Does time "
            "run backwards here, or is the origin wrong?"
        )
    if fit.margin(fit.slopes / np.linalg.norm(fit.slopes)) >= np.linalg.norm(fit.slopes):
        return False, TOO_FEW
    if change := change_of_speed(times, advance, level=SURE_OF_A_BEND):
        return False, (
            f"These data are not a steady front: it {change} as it goes, so each speed here "
            "is only an average. Later cases among the first arrivals can also look like that."
        )
    if change := change_of_speed(times, advance, level=SIGN_OF_A_BEND):
        return True, (
            f"These data may be a steady front. There is a sign that it {change} as it goes, but "
            "too few places to be sure."
        )
    if straight:
        return True, (
            "These data suit a steady front. A straight one fits better than a ring around the "
            "origin, as when a wave comes in from outside."
        )
    return True, "These data suit a steady front that spreads from the origin."


def change_of_speed(times: Array, advance: Array, level: float) -> str:
    """How the speed changes, if the bend is large and beyond chance at that level."""
    along = (advance - advance.mean()) / advance.std()
    curve = regress(times, along, along**2)
    if not curve:
        return ""
    slope, bend = curve.slopes
    if abs(bend) <= curve.margin(np.array([0.0, 1.0]), level=level):
        return ""
    near, far = slope + 2 * bend * np.quantile(along, NEAR_AND_FAR)  # the slowness at each
    if max(near, far) <= BEND * min(near, far):
        return ""
    return "speeds up" if far < near else "slows down"
