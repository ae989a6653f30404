"""The checked pair, and the computed wave moved into the place that the pair leaves for it."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.memo import remembered
from solvers.model.scenario import Scenario
from solvers.numerics.arrays import Array
from solvers.results import Profile
from solvers.theory.proofs.inequalities import Inequality, check, check_one
from solvers.theory.proofs.pairs import NotApplicableError, Pair
from solvers.theory.proofs.recipes import build_pair

RETREAT_RATIOS = (1.2, 1.05, 1.01, 1.002)


@dataclass(frozen=True)
class Trapped:
    """A wave's ξ plus `shift` is the pair's ξ.

    `escape` is the farthest that the wave lies outside a bound, over its compartment's height.
    Ahead of the computed wave, ln I is about `log_edge`.
    """

    pair: Pair
    wave: Profile
    shift: float
    escape: float

    @property
    def xi(self) -> Array:
        return self.wave.xi + self.shift

    def log_edge(self, xi: Array) -> Array:
        start, log_start = self.xi[0], self.wave.log_infected[0]
        growth = self.pair.rate * (xi - start)
        if not self.pair.critical:
            return log_start + growth
        slope = math.exp(self.pair.upper_infected.log_factor + self.pair.rate * start - log_start)
        return log_start + growth + np.log1p(slope * (start - xi))


@remembered()
def checked_pair(scenario: Scenario, speed_ratio: float) -> tuple[Pair, tuple[Inequality, ...]]:
    """Raises NotApplicableError unless there is a pair, and every one of its inequalities holds."""
    pair = build_pair(scenario, speed_ratio)
    inequalities = check(pair)
    for inequality in inequalities:
        _require(inequality)
    return pair, inequalities


@remembered()
def retreat(scenario: Scenario) -> tuple[Pair, ...]:
    """The pairs at `RETREAT_RATIOS`, with their lower solutions for I checked."""
    pairs = tuple(build_pair(scenario, ratio) for ratio in RETREAT_RATIOS)
    for pair in pairs:
        _require(check_one(pair, "I", upper=False))
    return pairs


def trap(pair: Pair, wave: Profile) -> Trapped:
    shift = _shift(pair, wave)
    xi, escapes = wave.xi + shift, [0.0]
    for name in pair.compartments:
        u = wave.values[name]
        outside = np.maximum(u - pair.upper(name, xi), pair.lower(name, xi) - u)
        escapes.append(float(outside.max() / u.max()))
    return Trapped(pair, wave, shift, max(escapes))


def _shift(pair: Pair, wave: Profile) -> float:
    """Both bounds on I have the same form far ahead, so only one shift can fit."""
    xi, excess = wave.xi, wave.log_infected - pair.rate * wave.xi
    if not pair.critical:
        return float(excess[0] / pair.rate)
    # There, I·e^{−λξ} is a straight line, whose slope must become L.
    later = int(np.searchsorted(xi, 0.8 * xi[0], side="right"))
    fall = -math.expm1(excess[later] - excess[0]) / (xi[later] - xi[0])
    if not fall > 0:
        raise NotApplicableError("Too little of the leading edge was computed to place the wave.")
    return float((excess[0] + math.log(fall) - pair.upper_infected.log_factor) / pair.rate)


def _require(inequality: Inequality) -> None:
    if not inequality.holds:
        raise NotApplicableError(
            f"Our constants fail here: the inequality for {inequality.name} misses by "
            f"{-inequality.least:.1e} of its terms, so nothing is drawn."
        )
