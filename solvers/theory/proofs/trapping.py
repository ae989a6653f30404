"""The checked pair, and the computed wave moved into the place that the pair leaves for it.

A wave may be shifted along ξ, but a pair is fixed. Far ahead both bounds on I have the same form,
so only one shift can put the wave between them. That it then lies between them everywhere is an
observation, since no paper proves that the wave is unique.
"""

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

# Multiples of c*, each about five times nearer to it, that show I₋ retreat as c falls.
RETREAT_RATIOS = (1.2, 1.05, 1.01, 1.002)
# At c* the edge is measured from the window's end to this share of the way out from the front.
_SECANT_END = 0.8


@dataclass(frozen=True)
class Trapped:
    """A computed wave, moved so that its ξ plus `shift` is the pair's ξ.

    `escape` is the farthest that the wave lies outside a bound, over its compartment's height.
    """

    pair: Pair
    wave: Profile
    shift: float
    escape: float

    @property
    def xi(self) -> Array:
        """The wave's points, in the pair's ξ."""
        return self.wave.xi + self.shift

    def log_edge(self, xi: Array) -> Array:
        """ln I ahead of the computed wave, continued as e^{λ₁ξ}, or as L(k − ξ)·e^{λξ} at c*."""
        start, log_start = self.xi[0], self.wave.log_infected[0]
        growth = self.pair.rate * (xi - start)
        if not self.pair.critical:
            return log_start + growth
        log_L = self.pair.upper_infected.log_factor
        # 1/(k − ξ) at the wave's first point.
        inverse_distance = math.exp(log_L + self.pair.rate * start - log_start)
        return log_start + growth + np.log1p(inverse_distance * (start - xi))


@remembered()
def checked_pair(scenario: Scenario, speed_ratio: float) -> tuple[Pair, tuple[Inequality, ...]]:
    """The pair at this multiple of c*, and its inequalities.

    Raises NotApplicableError unless there is a pair, and every one of its inequalities holds.
    """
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
    """Move a wave between the bounds, and measure how far it still lies outside them."""
    shift = _shift(pair, wave)
    xi = wave.xi + shift
    escapes = [0.0]
    for name in pair.compartments:
        u = wave.values[name]
        outside = np.maximum(u - pair.upper(name, xi), pair.lower(name, xi) - u)
        escapes.append(float(outside.max() / u.max()))
    return Trapped(pair, wave, shift, max(escapes))


def _shift(pair: Pair, wave: Profile) -> float:
    xi, lam = wave.xi, pair.rate
    # ln(I·e^{−λξ}). Above c*, the bounds make it tend to 0 far ahead.
    log_amplitude = wave.log_infected - lam * xi
    if not pair.critical:
        return float(log_amplitude[0] / lam)
    # At c*, I·e^{−λξ} is the straight line B(k − ξ), and the shift ln(B/L)/λ turns B into L.
    end = int(np.searchsorted(xi, _SECANT_END * xi[0], side="right"))
    relative_slope = -math.expm1(log_amplitude[end] - log_amplitude[0]) / (xi[end] - xi[0])
    if not relative_slope > 0:
        raise NotApplicableError("Too little of the leading edge was computed to place the wave.")
    log_B = log_amplitude[0] + math.log(relative_slope)
    return float((log_B - pair.upper_infected.log_factor) / lam)


def _require(inequality: Inequality) -> None:
    if not inequality.holds:
        raise NotApplicableError(
            f"Our constants fail here: the inequality for {inequality.name} misses by "
            f"{-inequality.least:.1e} of its terms, so nothing is drawn."
        )
