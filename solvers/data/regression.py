"""Least squares, with errors that allow the scatter to differ from place to place (HC3)."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from solvers.numerics.arrays import Array

# Beyond this condition number the predictors are all but the same, as for places along one line.
WORST_CONDITION = 1e6


@dataclass(frozen=True)
class Regression:
    """A fitted line or plane, with its slopes' covariance and its degrees of `freedom`."""

    slopes: Array
    covariance: Array
    r2: float
    freedom: int

    def margin(self, direction: Array, level: float = 0.95) -> float:
        """Half the width of the interval for `direction` · slopes."""
        variance = max(float(direction @ self.covariance @ direction), 0.0)
        return float(special.stdtrit(self.freedom, (1 + level) / 2) * np.sqrt(variance))

    def first_slope(self) -> tuple[float, float]:
        """The slope of the first predictor, and half the width of its 95% interval."""
        return float(self.slopes[0]), self.margin(np.eye(len(self.slopes))[0])


def regress(response: Array, *predictors: Array) -> Regression | None:
    """The least-squares fit, or None if the predictors, which share a unit, do not settle it."""
    design = np.column_stack([column - column.mean() for column in predictors])
    centred = response - response.mean()
    freedom = len(response) - len(predictors) - 1
    if freedom < 1 or not centred.any() or not np.linalg.cond(design) < WORST_CONDITION:
        return None
    solve = np.linalg.pinv(design)
    slopes = solve @ centred
    residuals = centred - design @ slopes
    leverage = 1 / len(response) + np.sum(design * solve.T, axis=1)
    influence = solve * residuals / np.maximum(1 - leverage, 1e-6)
    r2 = 1 - residuals @ residuals / (centred @ centred)
    return Regression(slopes, influence @ influence.T, float(r2), freedom)
