"""An interval for c*, from the uncertainty of fitted kernels and from ranges of parameters."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from solvers.data.calibrate import timed
from solvers.data.fits import DRAWS, Fit, Fits, Kernel, middle
from solvers.data.measured import BIASED_LOW
from solvers.fronts.speeds import minimal_speed
from solvers.kernels.dispersal import MEASURED
from solvers.labelled import Labelled
from solvers.model.scenario import Scenario
from solvers.model.unused import remark_on_unused
from solvers.numerics.arrays import Array
from solvers.parameter import ScenarioError, refuse_times
from solvers.progress import Progress, Report, reporting, silent
from solvers.results import Result, Status

# With fewer draws, not one would lie beyond each end of a 95% interval.
FEWEST_DRAWS = 40
MOST_DRAWS = 100_000
# An input's own interval only ranks it among the others, so it takes fewer draws or a few values.
DRAWS_ALONE = 200
QUANTILES_ALONE = np.linspace(0.025, 0.975, 9)
# If more of the draws than this have no known c*, leaving them out could move the interval.
MOST_UNKNOWN = 0.01
LEFT_OUT = (
    "The interval takes the model and the kinds of kernel as right, its inputs as independent, "
    "and every other parameter as exact. It leaves out bias in how the data were collected, jumps "
    "longer than any seen, chance in small populations, and a varied landscape."
)
OFF_CENTRE = (
    "The scenario's own c* is outside the interval, because its values are at the ends of their "
    "ranges, or beyond them."
)


@dataclass(frozen=True, kw_only=True)
class Contribution:
    """The interval for c* when only this input varies, and its share of the squared widths."""

    interval: tuple[float, float]
    share: float


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SpeedInterval(Result):
    """c* with its uncertainty, from `speed_interval`.

    Its status is `doubtful` if it has a `caution`, and that of `minimal_speed` if c* and an end
    of its interval are 0 or infinite. The message says what the interval leaves out. As a table it
    has each `input`, with its `share`, and `c_star_low` and `c_star_high` for when it alone
    varies. `interval` is in the table's `attrs`.

    Attributes
    ----------
    c_star : float
        The speed with the fitted kernels, and the scenario's own parameters.
    interval : (float, float)
        Its 95% interval.
    contributions : mapping of str to record
        By input, the largest first: the `interval` when only that input varies, and its `share`
        of the squared widths.
    caution : str
        Any bias known in this c*.
    speeds : array
        The speeds drawn. 0 is an outbreak that does not spread, and infinity a front that
        accelerates.

    Examples
    --------
    >>> import epifront
    >>> ranges = {"beta": (12, 28), "d2": (55, 65)}
    >>> found = epifront.speed_interval(epifront.load("fox-rabies"), ranges=ranges, draws=40)
    >>> list(found.contributions)
    ['beta', 'd2']
    """

    c_star: float
    interval: tuple[float, float]
    contributions: Mapping[str, Contribution]
    caution: str = field(repr=False)  # the message repeats it
    speeds: Array = field(repr=False)
    _units: tuple[str, str] = field(default=("", ""), repr=False)

    def _rows(self) -> dict[str, str]:
        shares = (f"{name} {each.share:.0%}" for name, each in self.contributions.items())
        return super()._rows() | {"contributions": ", ".join(shares)}

    def _known_units(self) -> tuple[str, str]:
        return self._units

    def _labelled(self) -> Labelled:
        inputs = self.contributions.values()
        columns = {
            "c_star_low": [each.interval[0] for each in inputs],
            "c_star_high": [each.interval[1] for each in inputs],
            "share": [each.share for each in inputs],
        }
        return Labelled({"input": list(self.contributions)}, columns)


def speed_interval(
    scenario: Scenario,
    *,
    delay: Fit | Fits | None = None,
    dispersal: Fit | Fits | None = None,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    draws: int = DRAWS,
    seed: int = 0,
    progress: Progress = False,
) -> SpeedInterval:
    """Give c* a 95% interval, from fitted kernels and from ranges of parameters.

    Parameters
    ----------
    scenario : Scenario
        The model and its numbers.
    delay, dispersal : Fit or Fits, optional
        Fitted kernels, in the scenario's units, to take the place of its own. Of several, the
        best is taken. Kernels are drawn from each fit's likelihood.
    ranges : mapping of str to (float, float), optional
        Parameters that are drawn evenly between two ends.
    draws : int, optional
        How many speeds to draw, from 40 to 100,000.
    seed : int, optional
        The same seed gives the same draws.
    progress : bool or callable, optional
        True shows how far the call has got, on standard error. A function is called with a few
        words on the stage, and the share of that stage which is done, or NaN if that is unknown.

    Returns
    -------
    SpeedInterval
        c*, its interval, and how much each input contributes to that.

    Examples
    --------
    >>> import epifront
    >>> foxes = epifront.load("fox-rabies")
    >>> found = epifront.speed_interval(foxes, ranges={"d2": (40, 90)}, draws=200)
    >>> print(found.status, [round(end) for end in found.interval])
    ok [41, 60]
    """
    refuse_times(draws, "draws")
    if not FEWEST_DRAWS <= draws <= MOST_DRAWS:
        raise ScenarioError("draws", f"must be from {FEWEST_DRAWS} to {MOST_DRAWS:,}.")
    kernels, cautions, readings = {}, [], []
    for group, given in (("delay", delay), ("dispersal", dispersal)):
        if given is not None:
            fit = given.best if isinstance(given, Fits) else given
            adopted = changed(scenario, {group: fit.kernel})
            readings += how_it_was_read(scenario, group, fit.kernel)
            scenario = adopted
            kernels[group] = fit.draws(draws, seed)
            cautions.append(fit.caution)
    with reporting(progress) as report:
        found = propagated(
            scenario, kernels, ranges or {}, draws, seed, cautions=cautions, report=report
        )
    return replace(found, message=" ".join([found.message, *readings]))


def how_it_was_read(scenario: Scenario, group: str, kernel: Kernel) -> list[str]:
    """Sentences on what a fitted kernel is taken to mean in the scenario that adopts it."""
    length, time = scenario._units
    size, unit = ("tau", time) if group == "delay" else ("width", length)
    sentences = []
    if unit:
        read_as = f"{size} = {kernel[size]:.4g} {unit}" if size in kernel else f"in {unit}"
        sentences.append(f"The fitted {group} is read as {read_as}: rescale it if that is wrong.")
    if group == "dispersal" and scenario.dispersal == "diffusion":
        sentences.append("With this kernel, each rate of dispersal counts jumps per unit of time.")
    return sentences


def changed(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """The scenario with whole kernels for "delay" or "dispersal", and numbers for its fields."""
    return scenario.replace(changes)


def speeds_by_kernel(
    scenario: Scenario, group: str, kernels: Sequence[Kernel], seconds: float
) -> list[float]:
    """c* with each kernel in turn. It is NaN where a kernel is refused, or the time has run out."""
    speed_of = timed(seconds)
    speeds = [math.nan] * len(kernels)
    for place, kernel in enumerate(kernels):
        with suppress(ScenarioError, TimeoutError):
            speeds[place] = speed_of(changed(scenario, {group: kernel}))
    return speeds


def propagated(
    scenario: Scenario,
    kernels: Mapping[str, Sequence[Kernel]],
    ranges: Mapping[str, tuple[float, float]],
    draws: int,
    seed: int = 0,
    seconds: float = math.inf,
    cautions: Sequence[str] = (),
    report: Report = silent,
) -> SpeedInterval:
    """The interval for c*, from `draws` or more of each kernel and their fits' `cautions`.

    Each range is cut into as many equal parts as there are draws, and each part is used once.
    """
    front_speed = timed(seconds)
    rng = np.random.default_rng([seed, 1])
    inputs: dict[str, Sequence[Any]] = dict(kernels)
    for name in sorted(ranges):
        low, high = checked_range(scenario, name, ranges[name], kernels)
        inputs[name] = (low + (high - low) * (rng.permutation(draws) + 0.5) / draws).tolist()
    if not inputs:
        raise ScenarioError("ranges", "nothing is uncertain yet. Give a fitted kernel or a range.")

    if math.isnan(c_star := front_speed(scenario)):
        raise ScenarioError("scenario", "its c* is not known, so neither is an interval.")

    def speeds(varied: Mapping[str, Sequence[Any]], count: int) -> Array:
        stage, found = f"varying {', '.join(varied)}", np.empty(count)
        for i in range(count):
            report(stage, i / count)
            row = {name: values[i] for name, values in varied.items()}
            found[i] = front_speed(changed(scenario, row))
        if np.isnan(found).mean() > MOST_UNKNOWN:
            raise ScenarioError("ranges", "c* cannot be found for some of these values.")
        return found[~np.isnan(found)]

    def around_estimate(found: Array) -> tuple[float, float]:
        """The middle 95%, widened to hold c*: a bounded kernel's draws all lie on one side."""
        low, high = middle(found)
        return min(low, c_star), max(high, c_star)

    together = speeds(inputs, draws)
    interval = middle(together) if ranges else around_estimate(together)
    alone = {}
    for name, values in inputs.items():
        if len(inputs) == 1:
            alone[name] = interval
        elif name in ranges:
            even = np.interp(QUANTILES_ALONE, [0, 1], ranges[name]).tolist()
            alone[name] = middle(speeds({name: even}, len(even)))
        else:
            alone[name] = around_estimate(speeds({name: values}, min(draws, DRAWS_ALONE)))
    doubts = [*cautions, remark_on_unused(scenario, [scenario._field(name) for name in ranges])]
    if scenario.dispersal == MEASURED:
        doubts.append(BIASED_LOW)
    if not interval[0] <= c_star <= interval[1]:
        doubts.append(OFF_CENTRE)
    caution = " ".join(filter(None, dict.fromkeys(doubts)))
    status = Status.DOUBTFUL if caution else Status.OK
    if c_star in (0, math.inf) and c_star in interval:
        status = minimal_speed(scenario).status
    return SpeedInterval(
        status=status,
        c_star=c_star,
        interval=interval,
        contributions=contributions(alone),
        caution=caution,
        message=" ".join([caution, *remarks(together), LEFT_OUT]).strip(),
        speeds=together,
        _units=scenario._units,
    )


def checked_range(
    scenario: Scenario, name: str, ends: tuple[float, float], kernels: Mapping[str, object]
) -> tuple[float, float]:
    scenario.value(name)  # raises if there is no such field
    if name.partition(".")[0] in kernels:
        raise ScenarioError(name, "comes from a fit, so it cannot have a range as well.")
    if np.shape(ends) not in ((2,), (2, 1)):
        raise ScenarioError(name, "a range is two numbers: (low, high).")
    low, high = (scenario.replace({name: end}).value(name) for end in ends)
    if low > high:
        raise ScenarioError(name, f"the range must run upwards, not from {low:g} to {high:g}.")
    return low, high


def contributions(intervals: Mapping[str, tuple[float, float]]) -> dict[str, Contribution]:
    """Each input's share of the squared widths, the largest first.

    If any intervals are infinite, those inputs have equal shares, and the others none.
    """
    squares = {
        name: (high - low) ** 2 if high > low else 0.0 for name, (low, high) in intervals.items()
    }
    if math.inf in squares.values():
        squares = {name: float(square == math.inf) for name, square in squares.items()}
    total = sum(squares.values()) or 1.0
    return {
        name: Contribution(interval=intervals[name], share=squares[name] / total)
        for name in sorted(squares, key=lambda name: -squares[name])
    }


def remarks(speeds: Array) -> list[str]:
    found = []
    if share := np.mean(speeds == 0):
        found.append(f"In {share:.1%} of the draws nothing spreads, which counts as c* = 0.")
    if share := np.mean(speeds == math.inf):
        found.append(f"In {share:.1%} of the draws the front accelerates, and has no finite speed.")
    return found
