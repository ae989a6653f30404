"""The Lyapunov functional V along a front that leaves the disease endemic.

With H(z) = z − 1 − ln z, and φ = w·H(v/v*) for each variable v,

    V = Σ (c·φ + d·W_J[φ]) + w_q·W_h[H(q/q*)],    V′ = −Q − Σ d·w·∫J(y)·H(v(ξ−y)/v(ξ))dy ≤ 0,

where W averages the integral of its argument from ξ − offset to ξ. `two-group`'s is the paper's.
`endemic`'s corrects Wu & Teng's, whose dispersal terms do not cancel as they say.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import exprel

from solvers import equilibria
from solvers.model.scenario import Scenario
from solvers.numerics.arrays import Array
from solvers.results import Profile, Status
from solvers.theory.proofs import averages
from solvers.theory.proofs.equations import Equations, equations_of
from solvers.theory.proofs.pairs import NotApplicableError
from solvers.theory.proofs.readings import PUBLISHED, TYPED

_MOST_POINTS = 1000
# The share of a kernel that may fall on what was not computed.
_MASS_OUTSIDE = 1e-4


@dataclass(frozen=True)
class Lyapunov:
    """V from its definition, and `slope` from the formula for V′, which never consults V."""

    xi: Array
    value: Array
    slope: Array

    @property
    def rise(self) -> float:
        """V's largest climb, over its whole fall."""
        climb = (self.value - np.minimum.accumulate(self.value)).max()
        return float(climb / np.ptp(self.value))

    @property
    def mismatch(self) -> float:
        """How far V's own slope is from the formula, over the steepest slope."""
        measured = CubicSpline(self.xi, self.value)(self.xi, 1)
        return float(np.abs(measured - self.slope)[1:-1].max() / np.abs(self.slope).max())


def lyapunov(scenario: Scenario, wave: Profile) -> Lyapunov:
    """Raises NotApplicableError where there is no functional, or no wave to put into it."""
    equations, star = _setting(scenario, wave)
    floors = {"S": equations.values["sigma"]} if equations.model == "two-group" else {}
    weights, source_weight = _weights(equations, star)
    logs = {name: _log_ratio(wave, name, floors.get(name, 0.0), star[name]) for name in weights}
    jumps, lags = averages.jumps(scenario, 0.0), averages.lags(scenario, wave.c, wave.decay)
    xi = _inside(wave, jumps)

    def level(name: str, at: Array) -> Array:
        floor = floors.get(name, 0.0)
        return floor + (star[name] - floor) * np.exp(logs[name](at))

    per_case = equations.per_case(level("S", wave.xi), level("I", wave.xi))
    relative = per_case / equations.per_case(star["S"], star["I"])
    log_source = _LogCurve(wave.xi, logs["I"](wave.xi) + np.log(relative))

    value = source_weight * log_source.memory(lags, xi)
    state = {name: level(name, xi) for name in weights}
    slope = -_reaction_loss(
        equations, star, state, logs["I"](xi), log_source(lags.points(xi)), lags
    )
    for name, weight in weights.items():
        log, d = logs[name], equations.rates[name]
        value += weight * wave.c * _h(log(xi))
        if d and jumps:
            value += weight * d * log.memory(jumps, xi)
            slope -= weight * d * _mean_h(jumps, log(jumps.points(xi)) - log(xi)[:, None])
        elif d:
            value -= weight * d * np.expm1(log(xi)) * log.slope(xi)
            slope -= weight * d * log.slope(xi) ** 2
    return Lyapunov(xi, value, slope)


def _setting(scenario: Scenario, wave: Profile) -> tuple[Equations, Mapping[str, float]]:
    if scenario.model not in PUBLISHED:
        raise NotApplicableError(TYPED)
    equations = equations_of(scenario)
    if equations.model not in ("endemic", "two-group"):
        raise NotApplicableError(
            "This epidemic burns out, which its balance of infections and recoveries shows. Only "
            "the two models that leave the disease endemic need a Lyapunov functional."
        )
    if equations.incidence in ("psychological", "sigmoidal"):
        raise NotApplicableError("V falls only where f rises with I and f/I does not.")
    if equations.model == "two-group" and equations.values["sigma"] >= equations.ahead["S"]:
        raise NotApplicableError("V is built on ln(S − σ), which needs σ < K₁.")
    if wave.status is not Status.OK:
        raise NotApplicableError(f"There is no accurate wave to follow. {wave.message}")
    return equations, equilibria(scenario).endemic


def _weights(equations: Equations, star: Mapping[str, float]) -> tuple[dict[str, float], float]:
    """Each variable's weight, and the source's."""
    p, S, I = equations.values, star["S"], star["I"]
    if equations.model == "two-group":
        others = {"P": p["gamma2"] * star["P"] / p["gamma1"], "I": I / p["gamma1"]}
        return {"S": S - p["sigma"], **others}, S * I
    return {"S": _theta(equations, star) * S, "I": I}, p["beta"] * I * equations.per_case(S, I)


def _theta(equations: Equations, star: Mapping[str, float]) -> float:
    """θ, for which 1 − f*/f(S, I*) = θ(1 − S*/S)."""
    if equations.incidence == "standard":
        return star["I"] / (star["S"] + star["I"])
    return 1 / (1 + equations.k_s * star["S"])


def _reaction_loss(
    equations: Equations,
    star: Mapping[str, float],
    state: Mapping[str, Array],
    log_z: Array,
    log_earlier_source: Array,
    lags: averages.Average,
) -> Array:
    """Q, a sum of terms that are never negative. z is I/I*, and the source is over q*."""
    p, S, S_star, I_star = equations.values, state["S"], star["S"], star["I"]
    _, source_weight = _weights(equations, star)
    at_star = equations.per_case(S, I_star)
    shared = _h(np.log(equations.per_case(S_star, I_star) / at_star))
    shared += _mean_h(lags, log_earlier_source - log_z[:, None])
    if equations.model == "two-group":
        first = (p["b1"] + p["sigma"] * I_star / S) * (S - S_star) ** 2 / (S - p["sigma"])
        second = (p["b2"] + I_star) * (state["P"] - star["P"]) ** 2 / state["P"]
        return first + p["gamma2"] / p["gamma1"] * second + source_weight * shared
    log_g = log_z + np.log(equations.per_case(S, state["I"]) / at_star)
    saturation = _h(log_z - log_g) + np.expm1(log_z - log_g) * np.expm1(log_g)
    renewal = p["mu"] * _theta(equations, star) * (S - S_star) ** 2 / S
    return renewal + source_weight * (shared + saturation)


def _h(log: Array) -> Array:
    """H(z), given ln z."""
    return np.expm1(log) - log


def _mean_h(average: averages.Average, logs: Array) -> Array:
    """The weights go inside the exponential, where a long jump's tiny one meets a huge ratio."""
    return np.exp(logs + average.log_weights).sum(axis=1) - (1 + logs) @ average.weights


class _LogCurve:
    """ln(v/v*): smooth through the wave's points, straight on ahead of them and level behind."""

    def __init__(self, xi: Array, logs: Array) -> None:
        self._spline, self._area = CubicSpline(xi, logs), CubicSpline(xi, _h(logs)).antiderivative()
        self._start, self._end, self._first, self._last = xi[0], xi[-1], logs[0], logs[-1]
        self._edge_slope = max(float(self._spline(xi[0], 1)), 0.0)

    def __call__(self, xi: Array) -> Array:
        ahead = np.minimum(xi - self._start, 0)
        return self._spline(np.clip(xi, self._start, self._end)) + self._edge_slope * ahead

    def slope(self, xi: Array) -> Array:
        return self._spline(xi, 1)

    def memory(self, average: averages.Average, xi: Array) -> Array:
        """W[H(v/v*)]."""
        return (self._integral(xi)[:, None] - self._integral(average.points(xi))) @ average.weights

    def _integral(self, xi: Array) -> Array:
        """An antiderivative of H(v/v*), in closed form beyond the wave's ends."""
        ahead, behind = np.minimum(xi - self._start, 0), np.maximum(xi - self._end, 0)
        fall = self._edge_slope * ahead
        mean_ahead = math.exp(self._first) * exprel(fall) - 1 - self._first - fall / 2
        inside = self._area(np.clip(xi, self._start, self._end))
        return inside + ahead * mean_ahead + behind * _h(self._last)


def _log_ratio(wave: Profile, name: str, floor: float, star: float) -> _LogCurve:
    """ln(v/v*)."""
    if name == "I":
        return _LogCurve(wave.xi, wave.log_infected - math.log(star))
    above = wave.values[name] - floor
    if above.min() <= 0:
        raise NotApplicableError(f"{name} comes too near {floor:g} for its logarithm to be known.")
    return _LogCurve(wave.xi, np.log(above / (star - floor)))


def _inside(wave: Profile, jumps: averages.Average | None) -> Array:
    """The wave's points, or an even share of them, less those that feel an unsettled wake's end."""
    xi = wave.xi
    if jumps and not wave.behind:
        order = np.argsort(jumps.offsets)
        last = np.searchsorted(np.cumsum(jumps.weights[order]), 1 - _MASS_OUTSIDE)
        xi = xi[xi <= xi[-1] - jumps.offsets[order][last]]
    if not (xi > 0).any():
        raise NotApplicableError(
            "The kernel reaches beyond the part of the wave that was computed."
        )
    return xi[:: math.ceil(len(xi) / _MOST_POINTS)]
