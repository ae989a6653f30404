"""What fitting kernels to a sample gives."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

import numpy as np

from solvers.data.likelihood import Likelihood
from solvers.data.uncertainty import Uncertainty, uncertainty
from solvers.kernels.base import Kind
from solvers.numerics.arrays import Array

Kernel = dict[str, Any]
Intervals = dict[str, tuple[float, float]]

DRAWS = 1000
FEW_CASES = 20
# Unrelated irrational numbers, so that the parameters of a delay and a dispersal vary apart.
STEPS = {"tau": (5**0.5 - 1) / 2, "shape": 3**0.5, "sigma": 3**0.5, "width": 2**0.5}
# The fields of a kernel that have a unit.
SIZES = {"tau", "width", "distances"}


@dataclass(frozen=True, kw_only=True, eq=False)
class Fit:
    """`kernel` is a scenario's "delay" or "dispersal", in the units of the data.

    `draws(count, seed)` gives kernels that the data would support as well. `caution` names a
    bias or a doubt that no interval shows, and goes with any c* that rests on the fit.
    """

    kernel: Kernel
    log_likelihood: float = math.nan
    aic: float = math.nan
    caution: str = ""
    draws: Callable[[int, int], list[Kernel]] = field(repr=False)
    _intervals: Callable[[], Intervals] = field(default=dict, repr=False)

    def rescaled(self, factor: float) -> "Fit":
        """The same fit in other units: `factor` is 1/7 from days to weeks."""

        def intervals() -> Intervals:
            return {
                name: (low * factor, high * factor) if name in SIZES else (low, high)
                for name, (low, high) in self.intervals().items()
            }

        return replace(
            self,
            kernel=rescaled(self.kernel, factor),
            draws=lambda count, seed: [rescaled(each, factor) for each in self.draws(count, seed)],
            _intervals=intervals,
        )

    def intervals(self, seed: int = 0) -> Intervals:
        """A 95% interval for each parameter, from the profile likelihood.

        It runs to infinity where the data set no limit. Nothing is drawn, so `seed` has no effect.
        """
        return self._intervals()


@dataclass(frozen=True, kw_only=True, eq=False)
class Fits:
    """`fits` by kind, the best first, from `count` cases. `left_out` has reasons, by row's index.

    Of the rows used, each has `counts` cases whose value lies from `shortest` to `longest`, which
    is infinite for an open end.
    """

    fits: Mapping[str, Fit]
    count: int
    left_out: Mapping[int, str] = field(repr=False)
    notes: tuple[str, ...]
    shortest: Array = field(repr=False)
    longest: Array = field(repr=False)
    counts: Array = field(repr=False)

    @property
    def best(self) -> Fit:
        return next(iter(self.fits.values()))


def fitted(kind: Kind, likelihood: Likelihood, constant: float = 0.0) -> Fit:
    """`constant` is a term of the log-likelihood that no parameter changes."""
    best = likelihood.maximum()
    total = likelihood.total(best) + constant

    @cache
    def spread() -> Uncertainty:
        return uncertainty(likelihood, best)

    def kernel(point: Array) -> Kernel:
        pairs = zip(kind.parameters, np.exp(point).tolist(), strict=True)
        return {"kind": kind.name} | {p.name: min(max(v, p.least), p.most) for p, v in pairs}

    def intervals() -> Intervals:
        ends = np.exp(spread().intervals())
        for place, limits in enumerate(likelihood.family.limits, start=1):
            ends[place] = ends[place].clip(*limits)
        estimate = kernel(best)
        return {
            p.name: (min(low, estimate[p.name]), max(high, estimate[p.name]))
            for p, (low, high) in zip(kind.parameters, ends.tolist(), strict=True)
        }

    def draws(count: int, seed: int) -> list[Kernel]:
        shares = even_shares([p.name for p in kind.parameters], count, seed)
        return [kernel(point) for point in spread().points(shares)]

    return Fit(
        kernel=kernel(best),
        log_likelihood=total,
        aic=2 * (len(best) - total),
        draws=draws,
        _intervals=intervals,
    )


def even_shares(names: list[str], count: int, seed: int) -> Array:
    """A column on (0, 1) for each parameter: even steps around a circle, from a random start.

    They fill the tails more evenly than random numbers do, and so does any first part of them.
    """
    starts = [np.random.default_rng([seed, *name.encode()]).random() for name in names]
    turns = np.arange(count, dtype=float)[:, None] * np.array([STEPS[name] for name in names])
    return np.mod(turns + starts, 1)


def ranked(fits: list[Fit]) -> dict[str, Fit]:
    return {fit.kernel["kind"]: fit for fit in sorted(fits, key=lambda fit: fit.aic)}


def middle(values: Array) -> tuple[float, float]:
    """The middle 95%, of values that may be infinite."""
    ordered, outside = np.sort(values), max(int(0.025 * (len(values) + 1)), 1)
    return float(ordered[outside - 1]), float(ordered[-outside])


def rescaled(kernel: Kernel, factor: float) -> Kernel:
    """The same kernel in other units."""
    sized = kernel.keys() & SIZES
    return kernel | {name: (np.array(kernel[name]) * factor).tolist() for name in sized}


def notes_on_size(count: int) -> list[str]:
    if count >= FEW_CASES:
        return []
    return [f"With only {count} cases the ranking means little."]
