"""The kernels as a wave feels them: weighted sums of u at earlier and later ξ.

A jump of y looks at u(ξ − y), and a delay of s at u(ξ − cs). Each integral becomes a quadrature
rule. Its weights are kept as logarithms, since a tiny one may meet a huge value of e^{λξ}.
"""

import math
from dataclasses import dataclass

import numpy as np

from solvers.kernels import DELAY
from solvers.kernels.dispersal import Dispersal
from solvers.model.scenario import Scenario, kinds_of
from solvers.numerics.arrays import Array

# A node that adds less than e^−36 is below the rounding error of the sum.
_LOG_NEGLIGIBLE = -36.0
# Lags this short, against the leading edge's length, act as one to within 1e-9.
_SHORT = 1e-4
# In standard deviations: the trapezoidal rule integrates a Gaussian to 1e-13 at this spacing, and
# less than that lies beyond this reach.
_GAUSSIAN_STEP = 0.8
_GAUSSIAN_REACH = 8


@dataclass(frozen=True)
class Convolution:
    """The operator that takes u to Σ weight·u(ξ − offset), with weights that sum to 1."""

    offsets: Array
    log_weights: Array

    @property
    def weights(self) -> Array:
        return np.exp(self.log_weights)

    def points(self, xi: Array) -> Array:
        """Where to evaluate a function: one row for each ξ."""
        return xi[:, None] - self.offsets

    def transform(self, rate: float) -> float:
        """The factor by which it multiplies e^{rate·ξ}. For the delay this is G(rate)."""
        with np.errstate(over="ignore"):
            return float(np.exp(self.log_weights - rate * self.offsets).sum())

    def trimmed(self, steepest: float) -> "Convolution":
        """Without the nodes that matter neither to a constant nor to e^{steepest·ξ}."""
        tilted = self.log_weights - steepest * self.offsets
        kept = np.maximum(self.log_weights, tilted - tilted.max()) > _LOG_NEGLIGIBLE
        return Convolution(self.offsets[kept], self.log_weights[kept])


def dispersal_of(scenario: Scenario) -> Dispersal:
    """The scenario's kind of dispersal kernel, J."""
    kind = kinds_of(scenario)["dispersal"]
    assert isinstance(kind, Dispersal)
    return kind


def jumps(scenario: Scenario, steepest: float) -> Convolution | None:
    """J∗u, for functions no steeper than e^{steepest·ξ}. None stands for diffusion."""
    if scenario.dispersal == "diffusion":
        return None
    width = scenario.to_dict()["dispersal"].get("width", 1.0)
    lengths, log_weights = dispersal_of(scenario).jumps(width)
    # Half of the jumps of each length go either way.
    both_ways = Convolution(np.append(lengths, -lengths), np.tile(log_weights - math.log(2), 2))
    return both_ways.trimmed(steepest)


def lags(scenario: Scenario, c: float, steepest: float) -> Convolution:
    """What makes m of the source q: the delay h and, in `contact`, the smoothing in space."""
    delay = _delay(scenario, c, steepest)
    if scenario.model != "contact" or scenario.value("rho") == 0:
        return delay.trimmed(steepest)
    smoothing = _gaussian(math.sqrt(2 * scenario.value("rho")), steepest)
    return Convolution(
        np.add.outer(delay.offsets, smoothing.offsets).ravel(),
        np.add.outer(delay.log_weights, smoothing.log_weights).ravel(),
    ).trimmed(steepest)


def _delay(scenario: Scenario, c: float, steepest: float) -> Convolution:
    """∫h(s)·u(ξ − cs)ds. The rule's many nodes next to s = 0 are merged into one."""
    kind = DELAY[scenario.delay]
    tau, *shape = (scenario.value(f"delay.{parameter.name}") for parameter in kind.parameters)
    nodes, weights = kind.lags(tuple(shape))
    offsets = c * tau * nodes
    short = offsets * steepest < _SHORT
    if (mass := weights[short].sum()) > 0:
        offsets = np.append(offsets[short] @ weights[short] / mass, offsets[~short])
        weights = np.append(mass, weights[~short])
    return Convolution(offsets[weights > 0], np.log(weights[weights > 0]))


def _gaussian(deviation: float, steepest: float) -> Convolution:
    """On e^{steepest·ξ} the integrand's peak is shifted, so the rule reaches that much farther."""
    z = np.arange(-_GAUSSIAN_REACH - steepest * deviation, _GAUSSIAN_REACH, _GAUSSIAN_STEP)
    log_weights = -(z**2) / 2 + math.log(_GAUSSIAN_STEP / math.sqrt(2 * math.pi))
    return Convolution(deviation * z, log_weights)
