"""The kernels as a wave feels them: weighted averages over earlier and later ξ."""

import math
from dataclasses import dataclass

import numpy as np

from solvers.kernels import DELAY
from solvers.kernels.dispersal import Dispersal
from solvers.model.scenario import Scenario, kinds_of
from solvers.numerics.arrays import Array

_LOG_NEGLIGIBLE = -36.0
# Lags this short, against the leading edge's length, act as one to within 1e-9.
_SHORT = 1e-4
# The trapezoidal rule integrates a Gaussian to 1e-13 at this spacing, in standard deviations.
_GAUSSIAN_STEP = 0.8


@dataclass(frozen=True)
class Average:
    """The average of u(ξ − offset), with weights that sum to 1."""

    offsets: Array
    log_weights: Array

    @property
    def weights(self) -> Array:
        return np.exp(self.log_weights)

    def points(self, xi: Array) -> Array:
        """Where to evaluate a function: one row for each ξ."""
        return xi[:, None] - self.offsets

    def transform(self, rate: float) -> float:
        """The factor by which it multiplies e^{rate·ξ}."""
        with np.errstate(over="ignore"):
            return float(np.exp(self.log_weights - rate * self.offsets).sum())

    def felt(self, steepest: float) -> "Average":
        """Without the nodes that matter neither to a constant nor to e^{steepest·ξ}."""
        tilted = self.log_weights - steepest * self.offsets
        kept = np.maximum(self.log_weights, tilted - tilted.max()) > _LOG_NEGLIGIBLE
        return Average(self.offsets[kept], self.log_weights[kept])


def dispersal_of(scenario: Scenario) -> Dispersal:
    kind = kinds_of(scenario)["dispersal"]
    assert isinstance(kind, Dispersal)
    return kind


def jumps(scenario: Scenario, steepest: float) -> Average | None:
    """J∗u, for functions no steeper than e^{steepest·ξ}. None stands for diffusion."""
    if scenario.dispersal == "diffusion":
        return None
    width = scenario.to_dict()["dispersal"].get("width", 1.0)
    lengths, logs = dispersal_of(scenario).jumps(width)
    return Average(np.append(lengths, -lengths), np.tile(logs - math.log(2), 2)).felt(steepest)


def lags(scenario: Scenario, c: float, steepest: float) -> Average:
    """What makes m of the source: the delay and, in `contact`, the smoothing in space."""
    kind = DELAY[scenario.delay]
    tau, *shape = (scenario.value(f"delay.{parameter.name}") for parameter in kind.parameters)
    nodes, weights = kind.lags(tuple(shape))
    offsets = c * tau * nodes
    short = offsets * steepest < _SHORT
    if (mass := weights[short].sum()) > 0:
        offsets = np.append(offsets[short] @ weights[short] / mass, offsets[~short])
        weights = np.append(mass, weights[~short])
    delay = Average(offsets[weights > 0], np.log(weights[weights > 0]))
    if scenario.model != "contact" or scenario.value("rho") == 0:
        return delay.felt(steepest)
    spread = math.sqrt(2 * scenario.value("rho"))
    z = np.arange(-8 - steepest * spread, 8, _GAUSSIAN_STEP)
    logs = -(z**2) / 2 + math.log(_GAUSSIAN_STEP / math.sqrt(2 * math.pi))
    return Average(
        np.add.outer(delay.offsets, spread * z).ravel(),
        np.add.outer(delay.log_weights, logs).ravel(),
    ).felt(steepest)
