"""An interval for c*, from the uncertainty of fitted kernels and from ranges of parameters."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solvers.data.calibrate import timed
from solvers.data.fits import DRAWS, Fit, Fits, Kernel, middle
from solvers.data.measured import BIASED_LOW
from solvers.kernels.dispersal import MEASURED
from solvers.model.scenario import Scenario
from solvers.numerics.arrays import Array
from solvers.parameter import ScenarioError

FEWEST_DRAWS, MOST_DRAWS = 40, 100_000
DRAWS_ALONE = 200
QUANTILES_ALONE = np.linspace(0.025, 0.975, 9)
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


@dataclass(frozen=True, kw_only=True, eq=False)
class SpeedInterval:
    """c* and its 95% `interval`. `contributions` is by input, the largest first.

    Among the `speeds` drawn, 0 is an outbreak that does not spread and infinity a front that
    accelerates. `caution` names any bias known in this c*. `message` repeats it, and says what the
    interval leaves out.
    """

    c_star: float
    interval: tuple[float, float]
    contributions: Mapping[str, Contribution]
    caution: str
    message: str
    speeds: Array = field(repr=False)


def speed_interval(
    scenario: Scenario,
    *,
    delay: Fit | Fits | None = None,
    dispersal: Fit | Fits | None = None,
    ranges: Mapping[str, tuple[float, float]] | None = None,
    draws: int = DRAWS,
    seed: int = 0,
) -> SpeedInterval:
    """c* with fitted kernels in place of the scenario's, and its 95% interval.

    The fits must be in the scenario's units. Kernels are drawn from each fit's likelihood, and
    each parameter in `ranges` evenly between its two ends.
    """
    if not FEWEST_DRAWS <= draws <= MOST_DRAWS:
        raise ScenarioError("draws", f"must be from {FEWEST_DRAWS} to {MOST_DRAWS:,}.")
    kernels, cautions = {}, []
    for group, given in (("delay", delay), ("dispersal", dispersal)):
        if given is not None:
            fit = given.best if isinstance(given, Fits) else given
            scenario = changed(scenario, {group: fit.kernel})
            kernels[group] = fit.draws(draws, seed)
            cautions.append(fit.caution)
    return propagated(scenario, kernels, ranges or {}, draws, seed, cautions=cautions)


def changed(scenario: Scenario, changes: Mapping[str, Any]) -> Scenario:
    """With whole kernels under "delay" or "dispersal", and numbers under their fields' names."""
    kernels = {name: value for name, value in changes.items() if isinstance(value, dict)}
    numbers = {name: value for name, value in changes.items() if name not in kernels}
    if kernels:
        scenario = Scenario._validated(scenario.to_dict() | kernels)  # without warning again
    return scenario.replace(numbers) if numbers else scenario


def propagated(
    scenario: Scenario,
    kernels: Mapping[str, Sequence[Kernel]],
    ranges: Mapping[str, tuple[float, float]],
    draws: int,
    seed: int = 0,
    seconds: float = math.inf,
    cautions: Sequence[str] = (),
) -> SpeedInterval:
    """From kernels already drawn, at least `draws` of each, and their fits' `cautions`."""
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
        rows = ({name: values[i] for name, values in varied.items()} for i in range(count))
        found = np.array([front_speed(changed(scenario, row)) for row in rows])
        if np.isnan(found).mean() > 0.01:
            raise ScenarioError("ranges", "c* cannot be found for some of these values.")
        return found[~np.isnan(found)]

    def around_estimate(found: Array) -> tuple[float, float]:
        """A kernel that ends at its longest value is drawn only on one side of its estimate."""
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
    doubts = [*cautions, BIASED_LOW * (scenario.dispersal == MEASURED)]
    if not interval[0] <= c_star <= interval[1]:
        doubts.append(OFF_CENTRE)
    caution = " ".join(filter(None, dict.fromkeys(doubts)))
    return SpeedInterval(
        c_star=c_star,
        interval=interval,
        contributions=contributions(alone),
        caution=caution,
        message=" ".join([caution, *remarks(together), LEFT_OUT]).strip(),
        speeds=together,
    )


def checked_range(
    scenario: Scenario, name: str, ends: tuple[float, float], kernels: Mapping[str, object]
) -> tuple[float, float]:
    scenario.value(name)
    if name.partition(".")[0] in kernels:
        raise ScenarioError(name, "comes from a fit, so it cannot have a range as well.")
    if np.shape(ends) != (2,):
        raise ScenarioError(name, "a range is two numbers: (low, high).")
    low, high = (scenario.replace({name: end}).value(name) for end in ends)
    if low > high:
        raise ScenarioError(name, f"the range must run upwards, not from {low:g} to {high:g}.")
    return low, high


def contributions(intervals: Mapping[str, tuple[float, float]]) -> dict[str, Contribution]:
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
