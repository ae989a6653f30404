"""Maximum likelihood for a family with one or two parameters.

A `point` holds the logs of the parameters, the scale first.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from solvers.numerics.arrays import Array

# Of more distinct rows than this, a random part guides the search and shapes the intervals.
ROWS_SAMPLED = 2000
# A row that a family all but rules out must not give infinities.
LEAST_LOG = -1e12
# How far the log of the scale may lie below and above that of the largest value.
SCALE_BELOW = 40
SCALE_ABOVE = 8
# The log of how close, relatively, a scale may come to the least that the rows allow.
CLOSEST = -25.0
# The step of the finite differences that give the likelihood's curvature, in logs of parameters.
DIFFERENCE_STEP = 1e-3


@dataclass(frozen=True)
class Family:
    """A family of distributions, with a scale and perhaps a shape.

    `terms(rows, *parameters)` is each row's log-likelihood.

    `limits` bound the parameters after the scale. A family that `ends` has no value beyond its
    scale. If its density is infinite at that end, it has a `pole`.
    """

    terms: Callable[..., Array]
    limits: tuple[tuple[float, float], ...] = ()
    ends: bool = False
    pole: bool = False


@dataclass(frozen=True)
class Likelihood:
    """The likelihood of a family for a sample, which has `counts` cases in each row.

    `rows` are distinct and sorted. Each starts with the least value that it allows, and then how
    much more it allows: 0 for an exact value, and infinity for an open end.
    """

    family: Family
    rows: Array
    counts: Array

    @cached_property
    def cases(self) -> float:
        return float(self.counts.sum())

    @cached_property
    def sizes(self) -> Array:
        """About how large each row's value is."""
        least_and_widths = self.rows[:, :3]  # any further columns are about truncation
        return np.abs(np.nan_to_num(least_and_widths, posinf=0)).sum(axis=1)

    @cached_property
    def bounds(self) -> Array:
        """The least and the most of each coordinate of a point."""
        size = math.log(self.sizes.max())
        least = size - SCALE_BELOW
        largest_seen, *_ = self.rows[-1]
        if self.family.ends and largest_seen > 0:
            least = max(least, math.log(largest_seen))
        return np.array([(least, size + SCALE_ABOVE), *map(np.log, self.family.limits)])

    @property
    def meets_pole(self) -> bool:
        """Whether the largest value is exact, so that the likelihood has no maximum."""
        _, width, *_ = self.rows[-1]
        return self.family.pole and width == 0

    def terms(self, point: Array) -> Array:
        """Each row's log-likelihood at this point, with LEAST_LOG for a row that is ruled out."""
        with np.errstate(all="ignore"):
            terms = self.family.terms(self.rows, *np.exp(point))
        return np.where(np.isfinite(terms), np.fmax(terms, LEAST_LOG), LEAST_LOG)

    def total(self, point: Array) -> float:
        """The log-likelihood of the whole sample at this point."""
        return float(self.counts @ self.terms(point))

    def loss(self, point: Array) -> float:
        return -self.total(point) / self.cases

    def maximum(self) -> Array:
        """The likeliest point."""
        from scipy import optimize  # slow to import

        if self.meets_pole:
            # Leave the share beyond the largest value that a sample of this size would.
            return self.leaving_beyond(self.counts[-1:] / (self.cases + 1))
        if self.family.ends:
            return self.maximum_past_the_end()
        if len(self.rows) > ROWS_SAMPLED:
            return self.maximum_from_a_part()
        mean = math.log(self.counts @ self.sizes / self.cases)
        start = np.array([mean, *self.bounds[1:].mean(axis=1).clip(-0.5, 0.5)])
        simplex = np.vstack([start, start - 0.5 * np.eye(len(start))])
        options = {"xatol": 1e-7, "fatol": 1e-10, "initial_simplex": simplex}
        return optimize.minimize(
            self.loss, start, method="Nelder-Mead", bounds=self.bounds, options=options
        ).x

    def leaving_beyond(self, shares: Array) -> Array:
        """The log scales that put these shares beyond the largest value, next to a pole."""
        return self.bounds[0, 0] - np.log1p(-(shares**2)) / 2

    def maximum_past_the_end(self) -> Array:
        """The likeliest point of a family that ends at its scale.

        That scale may lie very close above the largest value, so the search is in the log of the
        gap.
        """
        from scipy import optimize

        least, most = self.bounds[0]

        def loss(log_gap: float) -> float:
            return self.loss(np.array([least + math.exp(log_gap)]))

        # A first look, since under truncation the loss is level for all large scales.
        gaps = np.array([CLOSEST, -14, -8, -5, *np.linspace(-3, math.log(most - least), 9)])
        losses = [loss(gap) for gap in gaps]
        top = int(np.argmin(losses))
        around = gaps[max(top - 1, 0)], gaps[min(top + 1, len(gaps) - 1)]
        found = optimize.minimize_scalar(loss, bounds=around, options={"xatol": 1e-4})
        return np.array([least + math.exp(found.x if found.fun < losses[top] else gaps[top])])

    def maximum_from_a_part(self) -> Array:
        """The likeliest point for a large table, searched for from that of a random part of it."""
        from scipy import optimize

        part = self.sampled(ROWS_SAMPLED)
        start = part.maximum()
        # Along the part's axes the loss is nearly a round bowl, which takes few steps.
        axes = part.axes(start) * math.sqrt(ROWS_SAMPLED)

        def moved(steps: Array) -> Array:
            return np.clip(start + axes @ steps, *self.bounds.T)

        options: dict[str, Any] = {"gtol": 1e-6, "eps": 1e-7, "maxiter": 40}
        no_steps = np.zeros_like(start)
        found = optimize.minimize(lambda steps: self.loss(moved(steps)), no_steps, options=options)
        return moved(found.x)

    def axes(self, best: Array) -> Array:
        """Columns one standard error long, along which the likelihood has no cross term."""
        step = DIFFERENCE_STEP
        moves = step * np.eye(len(best))

        def slopes(point: Array) -> Array:
            rises = [self.total(point + move) - self.total(point - move) for move in moves]
            return np.array(rises) / (2 * step)

        falls = [slopes(best - move) - slopes(best + move) for move in moves]
        information = np.array(falls) / (2 * step)  # minus the Hessian
        curvatures, directions = np.linalg.eigh((information + information.T) / 2)
        return directions / np.sqrt(np.fmax(curvatures, 1))

    def sampled(self, cases: int) -> "Likelihood":
        """A random part, the same each time."""
        rng = np.random.default_rng(0)
        counts = rng.multivariate_hypergeometric(self.counts.astype(int), cases)
        return replace(self, rows=self.rows[counts > 0], counts=counts[counts > 0].astype(float))

    def thinned(self) -> "Likelihood":
        """A likelihood of at most about ROWS_SAMPLED rows, for a family that ends at its scale.

        The largest rows settle that end, so they are kept. Each run of the others becomes its
        middle row, with the cases of the whole run.
        """
        if len(self.rows) <= ROWS_SAMPLED:
            return self
        bulk = len(self.rows) - ROWS_SAMPLED // 2
        runs = np.linspace(0, bulk, ROWS_SAMPLED // 2, endpoint=False).astype(int)
        starts = np.unique(np.concatenate([[0], runs + 1, np.arange(bulk, len(self.rows))]))
        middles = (starts + np.append(starts[1:], len(self.rows)) - 1) // 2
        return replace(self, rows=self.rows[middles], counts=np.add.reduceat(self.counts, starts))


def distinct(columns: list[Array], counts: Array | None = None) -> tuple[Array, Array]:
    """The distinct rows, sorted, and how many cases each has."""
    order = np.lexsort(columns[::-1])
    rows = np.column_stack(columns)[order]
    starts = np.flatnonzero(np.append(True, (rows[1:] != rows[:-1]).any(axis=1)))
    cases = np.ones(len(rows)) if counts is None else counts[order]
    return rows[starts], np.add.reduceat(cases, starts)
