"""The value of one parameter at which c* is a given speed.

The search steps outwards from the present value on both sides, so the first crossing that it finds
is the nearest. Brent's method then finds the value within that step.
"""

import itertools
import math
import time
import warnings
from collections.abc import Callable, Iterator

import numpy as np

from solvers.data.arrivals import ObservedSpeed
from solvers.fronts.speeds import minimal_speed
from solvers.model.own_units import refuse_other_unit
from solvers.model.scenario import Scenario
from solvers.model.system import system_of
from solvers.parameter import Parameter, ScenarioError
from solvers.progress import UNKNOWN, Progress, Report, reporting
from solvers.results import Status

SPEED = Parameter("speed", "c", "the speed to match", 1, 0.1, 10)
# A value counts as a match if c* is within this share of the speed. A jump in c* is none.
TOLERANCE = 1e-5
# How far from the present value to look, in its log: closely at first, then to any size.
REACHES = np.concatenate([np.arange(0.25, 3, 0.25), np.geomspace(3, 70, 16)])
# A miss is capped at this, so that an infinite speed is still a number to search with.
LARGEST_MISS = 1e3


def front_speed(scenario: Scenario) -> float:
    """c*, with 0 where nothing spreads and infinity where the front accelerates. NaN if unknown."""
    found = minimal_speed(scenario)
    if found.status is Status.ACCELERATING:
        return math.inf
    if found.status in (Status.NO_OUTBREAK, Status.NO_SPREAD):
        return 0.0
    return found.c_star if found.status is Status.OK else math.nan


def timed(seconds: float) -> Callable[[Scenario], float]:
    """A `front_speed` that raises TimeoutError once so long has passed, as a slow one may."""
    end = time.monotonic() + seconds

    def speed(scenario: Scenario) -> float:
        if time.monotonic() > end:
            raise TimeoutError(
                f"c* is slow to find for this model, and {seconds:g} seconds were not enough. "
                "Python need have no such limit."
            )
        return front_speed(scenario)

    return speed


def calibrate(
    scenario: Scenario,
    parameter: str,
    speed: float | ObservedSpeed,
    *,
    seconds: float = math.inf,
    progress: Progress = False,
) -> Scenario:
    """Find the value of one parameter at which c* is a given speed.

    Parameters
    ----------
    scenario : Scenario
        The model and its numbers.
    parameter : str
        The numeric field to change.
    speed : float or ObservedSpeed
        The speed to match, in the scenario's units. What `observed_speed` gave warns again if it
        is not a steady front.
    seconds : float, optional
        The longest that the search may take.
    progress : bool or callable, optional
        True shows how far the call has got, on standard error. A function is called with a few
        words on the stage, and the share of that stage which is done, or NaN if that is unknown.

    Returns
    -------
    Scenario
        A copy with only `parameter` changed, and by as little as may be.

    Raises
    ------
    ScenarioError
        If no value gives that speed. It says which speeds the parameter can give.
    TimeoutError
        If the search outlasts `seconds`.

    Examples
    --------
    >>> import epifront
    >>> slower = epifront.calibrate(epifront.load("fox-rabies"), "d2", 40)
    >>> round(slower.value("d2"), 6)
    40.0
    """
    if isinstance(speed, ObservedSpeed):
        system_of(scenario)  # raises if it is no scenario
        for own, scenarios in zip(speed._units, scenario._units, strict=True):
            refuse_other_unit("speed", own, scenarios, "Convert its .speed, and pass that number.")
        if not speed.steady:
            warnings.warn(speed.message, stacklevel=2)
        speed = speed.speed
    with reporting(progress) as report:
        return matched(scenario, parameter, SPEED.checked(speed), seconds, report)


def matched(
    scenario: Scenario, parameter: str, target: float, seconds: float, report: Report
) -> Scenario:
    """The scenario with the nearest value of the parameter at which c* is the `target`."""
    from scipy import optimize  # slow to import

    present = scenario.value(parameter)
    speeds: dict[float, float] = {}
    speed_of = timed(seconds)

    def miss(value: float) -> float:
        """c*/target − 1 at this value. It is capped, since a front may accelerate."""
        if value not in speeds:
            report(f"trying {parameter} = {value:.6g}", UNKNOWN)
            try:
                speeds[value] = speed_of(scenario.replace({parameter: float(value)}))
            except ScenarioError:
                speeds[value] = math.nan
        return min(speeds[value] / target - 1, LARGEST_MISS)

    def root(one: float, other: float) -> float | None:
        """The value between these two that gives the target, or None."""
        if not miss(one) * miss(other) <= 0:
            return None
        try:
            value = optimize.brentq(miss, one, other, xtol=1e-300, rtol=1e-11, disp=False)
        except ValueError:  # c* is unknown somewhere between them
            return None
        return value if abs(miss(value)) < TOLERANCE else None

    if abs(miss(present)) < 1e-12:
        return scenario
    for inner, outer in steps(present, scenario.fields()[scenario._field(parameter)]):
        if (value := root(inner, outer)) is not None:
            return scenario.replace({parameter: value})

    # c* may peak, or dip, between the values tried.
    known = sorted(value for value, found in speeds.items() if math.isfinite(found))
    closest = min(range(len(known)), key=lambda i: abs(miss(known[i])), default=0)
    if 0 < closest < len(known) - 1:
        side = np.sign(miss(known[closest]))
        around = (known[closest - 1], known[closest + 1])
        turn = optimize.minimize_scalar(
            lambda value: side * miss(value),
            bounds=around,
            options={"xatol": 1e-6 * np.ptp(around)},
        )
        if (value := root(known[closest], turn.x)) is not None:
            return scenario.replace({parameter: value})
    raise ScenarioError(parameter, f"no value gives c* = {target:.4g}. {reason(speeds, target)}")


def steps(present: float, field: Parameter) -> Iterator[tuple[float, float]]:
    """Neighbouring values, outwards from the present one on both sides, and last across 0."""
    start = present or field.high or 1.0
    least, most = field.least, field.most
    up = down = start
    yield present, start
    for reach in REACHES:
        above, below = np.sign(start) * np.clip(abs(start) * np.exp([reach, -reach]), least, most)
        yield from ((up, float(above)), (down, float(below)))
        up, down = float(above), float(below)
    yield down, 0.0
    if field.signed:
        across = (-np.sign(start) * np.append(0, np.geomspace(least, most, 61))).tolist()
        yield from itertools.pairwise(across)


def reason(speeds: dict[float, float], target: float) -> str:
    """A sentence on why none of the `speeds`, which go by the value tried, is the target."""
    finite = [found for found in speeds.values() if 0 < found < math.inf]
    if not finite:
        if math.inf in speeds.values():
            return "The front accelerates, so it has no finite speed. Choose a thin-tailed kernel."
        if all(map(math.isnan, speeds.values())):
            return "c* is not known for this scenario, whatever its value."
        return "No wave advances, whatever its value."
    low, high = min(finite), max(finite)
    if high - low <= 1e-9 * high:
        return f"c* does not depend on it, and stays {high:.4g}."
    if low < target < high:
        return "c* jumps past that speed."
    extreme, found = ("fastest", high) if target > high else ("slowest", low)
    return f"The {extreme} that it gives is {found:.4g}."
