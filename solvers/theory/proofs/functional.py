"""The Lyapunov functional V along a front that leaves the disease endemic.

Let H(z) = z − 1 − ln z, let stars mark the endemic state, and let q be the source that is delayed.
With a weight w_v for each variable v, and φ_v = w_v·H(v/v*),

    V  = Σ_v (c·φ_v + d_v·W_J[φ_v]) + w_q·W_h[H(q/q*)],
    V′ = −Q − Σ_v d_v·w_v·∫J(y)·H(v(ξ−y)/v(ξ))dy ≤ 0.

W_J[φ] averages ∫φ from ξ − y to ξ over the jumps y, and W_h[φ] does so over the lags cs. Each
model's class has its variables, its weights and its Q, a sum of terms that are never negative.
V and V′ are computed separately, so that their agreement checks both.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.special import exprel

from solvers import equilibria
from solvers.model.scenario import Scenario
from solvers.numerics.arrays import Array
from solvers.results import Profile, Status
from solvers.theory.proofs import convolutions
from solvers.theory.proofs.convolutions import Convolution
from solvers.theory.proofs.equations import PublishedModel, equations_of
from solvers.theory.proofs.pairs import NotApplicableError
from solvers.theory.proofs.readings import PUBLISHED, TYPED

# Enough for a graph. Each point costs a whole quadrature.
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
        """V's largest climb, as a share of its whole fall."""
        climb = (self.value - np.minimum.accumulate(self.value)).max()
        return float(climb / np.ptp(self.value))

    @property
    def mismatch(self) -> float:
        """How far V's own slope is from the formula, as a share of the steepest slope."""
        measured = CubicSpline(self.xi, self.value)(self.xi, nu=1)
        return float(np.abs(measured - self.slope)[1:-1].max() / np.abs(self.slope).max())


def lyapunov(scenario: Scenario, wave: Profile) -> Lyapunov:
    """V and V′ along a wave. Raises NotApplicableError if there is no functional, or no wave."""
    functional = _functional_for(scenario, wave)
    equations, weights = functional.equations, functional.weights
    log_ratios = {name: functional.log_ratio(wave, name) for name in weights}
    jumps = convolutions.jumps(scenario, 0.0)
    lags = convolutions.lags(scenario, wave.c, wave.decay)
    xi = _usable_points(wave, jumps)

    log_q = functional.log_source_ratio(log_ratios, wave.xi)
    log_z = log_ratios["I"](xi)
    state = {name: functional.level(name, log_ratios[name](xi)) for name in weights}
    # ∫h(s)·H(q(ξ − cs)/(q*·z))ds, with z = I/I*.
    delay_term = _mean_H(lags, log_q(lags.points(xi)) - log_z[:, None])
    value = functional.source_weight * log_q.W(lags, xi)
    slope = -functional.Q(state, log_z, delay_term)

    for name, weight in weights.items():
        log_ratio = log_ratios[name]
        here = log_ratio(xi)
        d = equations.dispersal_rates[name]
        value += weight * wave.c * _H(here)
        if d and jumps:
            value += weight * d * log_ratio.W(jumps, xi)
            slope -= weight * d * _mean_H(jumps, log_ratio(jumps.points(xi)) - here[:, None])
        elif d:
            # For diffusion W_J[φ] is −φ′, and the integral in V′ is (v′/v)².
            value -= weight * d * np.expm1(here) * log_ratio.slope(xi)
            slope -= weight * d * log_ratio.slope(xi) ** 2
    return Lyapunov(xi, value, slope)


def _H(log_z: Array) -> Array:
    """H(z), given ln z."""
    return np.expm1(log_z) - log_z


def _mean_H(kernel: Convolution, log_z: Array) -> Array:
    """The kernel's average of H(z), given ln z at [ξ, node].

    The weights go inside the exponential, where a long jump's tiny one meets a huge ratio.
    """
    return np.exp(log_z + kernel.log_weights).sum(axis=1) - (1 + log_z) @ kernel.weights


class _LogRatio:
    """ln(v/v*): smooth through the wave's points, straight on ahead of them and level behind."""

    def __init__(self, xi: Array, logs: Array) -> None:
        self._spline = CubicSpline(xi, logs)
        self._integral_inside = CubicSpline(xi, _H(logs)).antiderivative()
        self._start, self._end = xi[0], xi[-1]
        self._first, self._last = logs[0], logs[-1]
        self._edge_slope = max(float(self._spline(xi[0], nu=1)), 0.0)

    def __call__(self, xi: Array) -> Array:
        ahead = np.minimum(xi - self._start, 0)
        return self._spline(np.clip(xi, self._start, self._end)) + self._edge_slope * ahead

    def slope(self, xi: Array) -> Array:
        """v′/v, within the wave."""
        return self._spline(xi, nu=1)

    def W(self, kernel: Convolution, xi: Array) -> Array:
        """W[H(v/v*)]: the kernel's average of ∫H from ξ − offset to ξ."""
        return (self._integral(xi)[:, None] - self._integral(kernel.points(xi))) @ kernel.weights

    def _integral(self, xi: Array) -> Array:
        """An antiderivative of H(v/v*), in closed form beyond the wave's ends."""
        ahead = np.minimum(xi - self._start, 0)
        behind = np.maximum(xi - self._end, 0)
        fall = self._edge_slope * ahead
        mean_ahead = math.exp(self._first) * exprel(fall) - 1 - self._first - fall / 2
        inside = self._integral_inside(np.clip(xi, self._start, self._end))
        return inside + ahead * mean_ahead + behind * _H(self._last)


class _Functional(ABC):
    """The parts of V and V′ that differ between the models. `star` is the endemic state."""

    def __init__(self, equations: PublishedModel, star: Mapping[str, float]) -> None:
        self.equations = equations
        self.star = star

    @property
    @abstractmethod
    def weights(self) -> dict[str, float]:
        """w_v, by the compartment that gives the variable v."""

    @property
    @abstractmethod
    def source_weight(self) -> float:
        """w_q."""

    @abstractmethod
    def Q(self, state: Mapping[str, Array], log_z: Array, delay_term: Array) -> Array:
        """Q, where z = I/I*, and the `delay_term` is ∫h(s)·H(q(ξ − cs)/(q*·z))ds."""

    def floor(self, name: str) -> float:
        """The variable v is the compartment less this."""
        return 0.0

    def level(self, name: str, log_ratio: Array) -> Array:
        """The compartment, given ln(v/v*)."""
        floor = self.floor(name)
        return floor + (self.star[name] - floor) * np.exp(log_ratio)

    def log_ratio(self, wave: Profile, name: str) -> _LogRatio:
        """ln(v/v*) along the wave."""
        if name == "I":
            return _LogRatio(wave.xi, wave.log_infected - math.log(self.star["I"]))
        floor = self.floor(name)
        v = wave.values[name] - floor
        if v.min() <= 0:
            raise NotApplicableError(
                f"{name} comes too near {floor:g} for its logarithm to be known."
            )
        return _LogRatio(wave.xi, np.log(v / (self.star[name] - floor)))

    def log_source_ratio(self, log_ratios: Mapping[str, _LogRatio], xi: Array) -> _LogRatio:
        """ln(q/q*) along the wave."""
        per_case = self.equations.per_case
        log_z = log_ratios["I"](xi)
        S, I = self.level("S", log_ratios["S"](xi)), self.level("I", log_z)
        relative = per_case(S, I) / per_case(self.star["S"], self.star["I"])
        return _LogRatio(xi, log_z + np.log(relative))


class _Endemic(_Functional):
    """The variables are S and I. With f* = f(S*, I*) and g = f(S, I)/f(S, I*),

        Q = μθ(S − S*)²/S + βf*·[H(f*/f(S, I*)) + the delay term + H(z/g) + (z − g)(1 − 1/g)].

    This corrects Wu & Teng's functional, whose dispersal terms do not cancel as they say.
    """

    @property
    def theta(self) -> float:
        """θ, for which 1 − f*/f(S, I*) = θ(1 − S*/S)."""
        if self.equations.incidence == "standard":
            return self.star["I"] / (self.star["S"] + self.star["I"])
        return 1 / (1 + self.equations.k_s * self.star["S"])

    @property
    def weights(self) -> dict[str, float]:
        return {"S": self.theta * self.star["S"], "I": self.star["I"]}

    @property
    def source_weight(self) -> float:
        S_star, I_star = self.star["S"], self.star["I"]
        return self.equations.values["beta"] * I_star * self.equations.per_case(S_star, I_star)

    def Q(self, state: Mapping[str, Array], log_z: Array, delay_term: Array) -> Array:
        per_case = self.equations.per_case
        S, I = state["S"], state["I"]
        S_star, I_star = self.star["S"], self.star["I"]
        renewal = self.equations.values["mu"] * self.theta * (S - S_star) ** 2 / S
        depletion = _H(np.log(per_case(S_star, I_star) / per_case(S, I_star)))
        log_g = log_z + np.log(per_case(S, I) / per_case(S, I_star))
        # (z − g)(1 − 1/g) is (z/g − 1)(g − 1), and not negative, since g lies between 1 and z.
        saturation = _H(log_z - log_g) + np.expm1(log_z - log_g) * np.expm1(log_g)
        return renewal + self.source_weight * (depletion + delay_term + saturation)


class _TwoGroup(_Functional):
    """The variables are S − σ, P and I. This is the paper's functional, with

    Q = (b₁ + σI*/S)(S − S*)²/(S − σ) + (γ₂/γ₁)(b₂ + I*)(P − P*)²/P
        + S*I*·[H(S*/S) + the delay term].
    """

    def floor(self, name: str) -> float:
        return self.equations.values["sigma"] if name == "S" else 0.0

    @property
    def weights(self) -> dict[str, float]:
        values, star = self.equations.values, self.star
        return {
            "S": star["S"] - values["sigma"],
            "P": values["gamma2"] * star["P"] / values["gamma1"],
            "I": star["I"] / values["gamma1"],
        }

    @property
    def source_weight(self) -> float:
        return self.star["S"] * self.star["I"]

    def Q(self, state: Mapping[str, Array], log_z: Array, delay_term: Array) -> Array:
        values, star = self.equations.values, self.star
        S, P = state["S"], state["P"]
        sigma = values["sigma"]
        of_S = (values["b1"] + sigma * star["I"] / S) * (S - star["S"]) ** 2 / (S - sigma)
        of_P = (values["b2"] + star["I"]) * (P - star["P"]) ** 2 / P
        of_source = _H(np.log(star["S"] / S)) + delay_term
        return of_S + values["gamma2"] / values["gamma1"] * of_P + self.source_weight * of_source


_FUNCTIONALS: dict[str, type[_Functional]] = {"endemic": _Endemic, "two-group": _TwoGroup}


def _functional_for(scenario: Scenario, wave: Profile) -> _Functional:
    if scenario.model not in PUBLISHED:
        raise NotApplicableError(TYPED)
    equations = equations_of(scenario)
    if equations.model not in _FUNCTIONALS:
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
    return _FUNCTIONALS[equations.model](equations, equilibria(scenario).endemic)


def _usable_points(wave: Profile, jumps: Convolution | None) -> Array:
    """The wave's points, or an even share of them, less those that feel an unsettled wake's end."""
    xi = wave.xi
    if jumps and not wave.behind:
        order = np.argsort(jumps.offsets)
        longest = np.searchsorted(np.cumsum(jumps.weights[order]), 1 - _MASS_OUTSIDE)
        xi = xi[xi <= xi[-1] - jumps.offsets[order][longest]]
    if not (xi > 0).any():
        raise NotApplicableError(
            "The kernel reaches beyond the part of the wave that was computed."
        )
    return xi[:: math.ceil(len(xi) / _MOST_POINTS)]
