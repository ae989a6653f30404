"""What fitting kernels to a sample gives."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from solvers.data.likelihood import Likelihood
from solvers.kernels.base import Kind
from solvers.numerics.arrays import Array

Kernel = dict[str, Any]

DRAWS = 1000
FEW_ROWS = 20


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit:
    """`kernel` is a scenario's "delay" or "dispersal", in the units of the data.

    `draws(count, seed)` gives kernels that the data would support as well: the bootstrap.
    """

    kernel: Kernel
    log_likelihood: float = math.nan
    aic: float = math.nan
    draws: Callable[[int, int], list[Kernel]] = field(repr=False)

    def rescaled(self, factor: float) -> "Fit":
        """The same fit in other units: `factor` is 1/7 from days to weeks."""
        return replace(
            self,
            kernel=rescaled(self.kernel, factor),
            draws=lambda count, seed: [rescaled(each, factor) for each in self.draws(count, seed)],
        )

    def intervals(self, seed: int = 0) -> dict[str, tuple[float, float]]:
        """A 95% interval for each parameter."""
        drawn = self.draws(DRAWS, seed)
        names = [name for name, value in self.kernel.items() if isinstance(value, float)]
        return {name: middle(np.array([kernel[name] for kernel in drawn])) for name in names}


@dataclass(frozen=True, kw_only=True, eq=False)
class Fits:
    """`fits` by kind, the best first, from `count` rows. `left_out` has reasons, by index."""

    fits: Mapping[str, Fit]
    count: int
    left_out: Mapping[int, str] = field(repr=False)
    notes: tuple[str, ...]

    @property
    def best(self) -> Fit:
        return next(iter(self.fits.values()))


def fitted(kind: Kind, likelihood: Likelihood) -> Fit:
    best = likelihood.maximum()
    total = likelihood.total(best)

    def kernel(point: Array) -> Kernel:
        pairs = zip(kind.parameters, np.exp(point).tolist(), strict=True)
        return {"kind": kind.name} | {p.name: min(max(v, p.least), p.most) for p, v in pairs}

    def draws(count: int, seed: int) -> list[Kernel]:
        # With one seed, a delay and a dispersal must still vary independently.
        rng = np.random.default_rng([seed, *kind.parameters[0].name.encode()])
        return [kernel(point) for point in likelihood.draws(best, count, rng)]

    return Fit(kernel=kernel(best), log_likelihood=total, aic=2 * (len(best) - total), draws=draws)


def ranked(fits: list[Fit]) -> dict[str, Fit]:
    return {fit.kernel["kind"]: fit for fit in sorted(fits, key=lambda fit: fit.aic)}


def middle(values: Array) -> tuple[float, float]:
    """The middle 95%, of values that may be infinite."""
    ordered, outside = np.sort(values), max(int(0.025 * (len(values) + 1)), 1)
    return float(ordered[outside - 1]), float(ordered[-outside])


def rescaled(kernel: Kernel, factor: float) -> Kernel:
    """The same kernel in other units."""
    sized = kernel.keys() & {"tau", "width", "distances"}
    return kernel | {name: (np.array(kernel[name]) * factor).tolist() for name in sized}


def caution(count: int) -> list[str]:
    if count >= FEW_ROWS:
        return []
    return [f"With only {count} rows the ranking means little."]
