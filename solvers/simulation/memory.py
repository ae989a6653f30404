"""Delays and lags, as weights on the steps gone by.

A delay's density is integrated by Gauss's rule on panels no longer than a step, and the source at
each node is interpolated between the nearest steps. A long smooth tail is instead fitted by a few
exponentials, which `numerics/history.py` keeps as running sums. A fit is used only if it is close
both for a steady source and for one that grows as the leading edge does.
"""

from typing import NamedTuple

import numpy as np

from solvers.kernels.base import Density, gauss_panels
from solvers.kernels.panels import POINTS, Panels, panels
from solvers.model.system import System
from solvers.model.translation import Over
from solvers.numerics.arrays import Array
from solvers.numerics.even import on_grid, subdivided
from solvers.numerics.history import Lags

# The source is interpolated over this many steps, by a quartic as in BDF4.
_INTERPOLATION_POINTS = 5
# A node further than this beyond a step adds nothing to that step's weight.
_INTERPOLATION_REACH = _INTERPOLATION_POINTS - 1

# A memory of fewer steps than this is summed directly.
_LONG_MEMORY = 110
# The exponentials take over after this many steps and a share of τ. The earliest that fits is best.
_FEWEST_DIRECT_STEPS = 16
_HANDOVER_SHARES = (0, 1 / 3, 1, 2)
# The numbers of exponentials that are tried. One is exact for an exponential delay.
_EXPONENTIAL_COUNTS = (1, 7, 11, 16)
# The tail is fitted at this many lags, and may be off by this share of the delay's whole weight.
_FITTED_LAGS = 160
_FIT_TOLERANCE = 2e-5
# Exponentials of nearby rates are almost dependent. Combinations weaker than this are left out.
_WEAKEST_COMBINATION = 1e-11
# A tail that a growing source hardly sees is not magnified beyond the inverse of this.
_LEAST_TILTED_WEIGHT = 1e-3
# The density's last rate of decay is measured over this share of its reach, and taken to be at
# least this many e-foldings there.
_LAST_STRETCH = 0.1
_LEAST_LAST_FALL = 0.01
# The fastest exponential falls by this many e-foldings over the direct steps, or is this many times
# as fast as the density's last rate if that is more.
_FASTEST_FALL = 3
_FASTEST_OVER_LAST = 4


class _DelayOnSteps(NamedTuple):
    """A delay's density, in units of τ, with its quadrature panels and the time step."""

    density: Density
    panels: Panels
    tau: float
    dt: float

    @property
    def reach(self) -> float:
        """The longest lag that matters, in steps."""
        return float(self.panels.edges[-1] * self.tau / self.dt)

    def per_step(self, steps: Array) -> Array:
        """The delay's weight per step at these lags."""
        logs = self.density.log(steps * self.dt / self.tau) - self.panels.log_total
        return np.exp(logs) * self.dt / self.tau

    def rule(self, until: float) -> tuple[Array, Array]:
        """Times and weights that sum to 1, with no panel longer than a step before `until`."""
        edges = subdivided(self.panels.edges, self.dt / self.tau, until / self.tau)
        nodes, weights = (part.ravel() for part in gauss_panels(edges[:-1], edges[1:], POINTS))
        weights = weights * np.exp(self.density.log(nodes) - self.panels.log_total)
        weights = np.append(self.panels.lump, weights)
        return np.append(0.0, nodes * self.tau), weights / weights.sum()


def _density(system: System, j: int) -> Density | None:
    """Average j's density, or None if it has one fixed lag or none."""
    is_delay = system.averages[j].over is Over.DELAY and system.tau > 0
    return system.delay.density(system.delay_shape) if is_delay else None


def longest_lag(system: System, j: int, rate: float) -> float:
    """How far back in time average j looks, for a source that is steady or grows at `rate`."""
    density, tau = _density(system, j), float(system.sizes[j])
    if density is None:
        return tau if system.averages[j].over.in_time else 0.0
    return tau * float(panels(density, -rate * tau, system.delay.compact).edges[-1])


def lags(system: System, j: int, dt: float, rate: float, past_rate: float, horizon: float) -> Lags:
    """Find average j's weights on steps of dt, for a source that is steady or grows at `rate`.

    A lag beyond `horizon` only ever sees the past, which grew at `past_rate`. It is therefore moved
    to the horizon, with its weight reduced by that growth.
    """
    density, tau = _density(system, j), float(system.sizes[j])
    if density is None:
        times, weights = np.array([tau]), np.ones(1)
    else:
        delay = _DelayOnSteps(density, panels(density, -rate * tau, system.delay.compact), tau, dt)
        steps_seen = min(delay.reach, horizon / dt)
        has_long_tail = steps_seen > _LONG_MEMORY and not system.delay.compact
        if has_long_tail and (fitted := _with_fitted_tail(delay, steps_seen, rate * dt)):
            return fitted
        times, weights = delay.rule(horizon)
    weights = weights * np.exp(-past_rate * np.maximum(times - horizon, 0))
    return Lags(_on_steps(np.minimum(times, horizon) / dt, weights))


def _on_steps(steps: Array, weights: Array) -> Array:
    return on_grid(steps, weights, _INTERPOLATION_POINTS, mirrored=False)


def _with_fitted_tail(delay: _DelayOnSteps, steps_seen: float, growth: float) -> Lags | None:
    """Direct weights and then exponentials, if those fit and save at least half of the steps."""
    for share in _HANDOVER_SHARES:
        handover = _FEWEST_DIRECT_STEPS + int(share * delay.tau / delay.dt)
        if handover < steps_seen / 2 and (tail := _exponentials(delay, handover, growth)):
            ratios, gains = tail
            times, weights = delay.rule((handover + _INTERPOLATION_REACH) * delay.dt)
            # Later nodes are gathered out of the direct steps' reach, to keep the array short.
            steps = np.minimum(times / delay.dt, handover + 2 * _INTERPOLATION_REACH)
            direct = _on_steps(steps, weights)[:handover]
            # All weights must add up to 1 exactly, or a steady state would drift.
            gains = gains * (1 - direct.sum()) / np.sum(gains / (1 - ratios))
            return Lags(direct, ratios, gains)
    return None


def _exponentials(delay: _DelayOnSteps, handover: int, growth: float) -> tuple[Array, Array] | None:
    """Ratios and gains that match the density from `handover` on, by weighted least squares."""
    # On to twice the reach, so that the fit stays small where the density has died out.
    steps = np.geomspace(handover, 2 * delay.reach, _FITTED_LAGS)
    spans, wanted = np.gradient(steps), delay.per_step(steps)
    # An error counts once for a steady source, and once for one that grows by e^growth in a step.
    tilted = np.exp(-growth * steps)
    importance = spans * (1 + tilted / max(tilted @ (wanted * spans), _LEAST_TILTED_WEIGHT))

    last_rate = _last_rate(delay)
    fastest = max(_FASTEST_FALL / handover, _FASTEST_OVER_LAST * last_rate)
    for count in _EXPONENTIAL_COUNTS:
        slowest = last_rate if count == 1 else last_rate / 2
        rates = np.geomspace(slowest, fastest, count)
        basis = np.exp(-np.outer(steps - handover, rates))
        gains, *_ = np.linalg.lstsq(
            basis * importance[:, None], wanted * importance, rcond=_WEAKEST_COMBINATION
        )
        if np.abs(basis @ gains - wanted) @ importance < _FIT_TOLERANCE:
            return np.exp(-rates), gains
    return None


def _last_rate(delay: _DelayOnSteps) -> float:
    """The e-foldings by which the density falls in a step, at the end of its reach."""
    ends = np.array([1 - _LAST_STRETCH, 1.0]) * delay.reach
    before, after = np.log(delay.per_step(ends) + 1e-300)
    return float(max(before - after, _LEAST_LAST_FALL) / (_LAST_STRETCH * delay.reach))
