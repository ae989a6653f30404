"""Maximum likelihood for a family with one or two parameters, and their uncertainty.

A `point` holds the logs of the parameters, the scale first.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from solvers.numerics.arrays import Array

# Of more distinct rows than this, a random part guides the search and feeds the bootstrap.
ROWS_SAMPLED = 2000
FEWEST_RESAMPLED = 15
SHAPES = 31
# A row that a family all but rules out must not give infinities.
LEAST_LOG = -1e12
# The bootstrap's grid, in standard errors.
GRID = np.linspace(-6, 6, 25)


@dataclass(frozen=True)
class Family:
    """`terms(rows, *parameters)` is each row's log-likelihood.

    `limits` bound the parameters after the scale. A family whose values end at its scale has
    `least_scale(rows)`: the scale at which some row becomes impossible. If its density is
    infinite at that end, it has a `pole`.
    """

    terms: Callable[..., Array]
    limits: tuple[tuple[float, float], ...] = ()
    least_scale: Callable[[Array], float] | None = None
    pole: bool = False


@dataclass(frozen=True)
class Likelihood:
    """`rows` are distinct and sorted, and the first column is about the size of the scale."""

    family: Family
    rows: Array
    counts: Array

    def terms(self, point: Array) -> Array:
        with np.errstate(all="ignore"):
            terms = self.family.terms(self.rows, *np.exp(point))
        return np.where(np.isfinite(terms), np.fmax(terms, LEAST_LOG), LEAST_LOG)

    def total(self, point: Array) -> float:
        return float(self.counts @ self.terms(point))

    def bounds(self) -> Array:
        size = math.log(np.abs(self.rows).max())
        scale = (size - 40, size + 8)
        if self.family.least_scale:
            scale = (
                math.log(max(self.family.least_scale(self.rows), math.exp(size - 40))),
                size + 8,
            )
        return np.array([scale, *(np.log(pair) for pair in self.family.limits)])

    def maximum(self) -> Array:
        from scipy import optimize  # slow to import

        bounds, count = self.bounds(), self.counts.sum()

        def loss(point: Array) -> float:
            return -self.total(np.atleast_1d(point)) / count

        if self.family.least_scale:
            low, high = bounds[0]
            # At a pole the likelihood has no maximum. Leave the share of the mass beyond the
            # largest value that a sample of this size would: about 1/n.
            gap = (
                -math.log1p(-((self.counts[-1] / (count + 1)) ** 2)) / 2 if self.family.pole else 0
            )
            found = optimize.minimize_scalar(
                lambda z: loss(low + np.exp(z)),
                bounds=(math.log(max(gap, 1e-11)), math.log(high - low)),
                options={"xatol": 1e-4},
            )
            return np.array([low + math.exp(found.x)])
        if len(self.rows) > ROWS_SAMPLED:
            part = self.sampled(np.random.default_rng(0))
            start = part.maximum()
            # Along the part's axes the loss is nearly a round bowl, which takes few steps.
            axes = part.axes(start) * math.sqrt(ROWS_SAMPLED)

            def moved(steps: Array) -> Array:
                return np.clip(start + axes @ steps, *bounds.T)

            options: dict[str, Any] = {"gtol": 1e-6, "eps": 1e-7, "maxiter": 40}
            return moved(optimize.minimize(lambda s: loss(moved(s)), 0 * start, options=options).x)
        mean = math.log(self.counts @ np.abs(self.rows).sum(axis=1) / count)
        start = np.array([mean, *bounds[1:].mean(axis=1).clip(-0.5, 0.5)])
        simplex = np.vstack([start, start - 0.5 * np.eye(len(start))])
        options = {"xatol": 1e-7, "fatol": 1e-10, "initial_simplex": simplex}
        return optimize.minimize(
            loss, start, method="Nelder-Mead", bounds=bounds, options=options
        ).x

    def sampled(self, rng: np.random.Generator) -> "Likelihood":
        counts = rng.multivariate_hypergeometric(self.counts.astype(int), ROWS_SAMPLED)
        return replace(self, rows=self.rows[counts > 0], counts=counts[counts > 0].astype(float))

    def thinned(self) -> "Likelihood":
        """The largest rows, on which a family's end hangs, and one for each run of the others."""
        if len(self.rows) <= ROWS_SAMPLED:
            return self
        bulk = len(self.rows) - ROWS_SAMPLED // 2
        runs = np.linspace(0, bulk, ROWS_SAMPLED // 2, endpoint=False).astype(int)
        starts = np.unique(np.concatenate([[0], runs + 1, np.arange(bulk, len(self.rows))]))
        middles = (starts + np.append(starts[1:], len(self.rows)) - 1) // 2
        return replace(self, rows=self.rows[middles], counts=np.add.reduceat(self.counts, starts))

    def draws(self, best: Array, count: int, rng: np.random.Generator) -> Array:
        """Points around the maximum `best`, whose middle 95% make a 95% interval."""
        size = self.counts.sum()
        on_limit = np.isclose(best[1:, None], self.bounds()[1:], atol=1e-3).any()
        if self.family.least_scale or on_limit or size < FEWEST_RESAMPLED:
            part = self.thinned()
            centre = best if part is self else part.maximum()
            points = part.drawn_from_likelihood(centre, count, rng) + best - centre
        elif len(self.rows) > ROWS_SAMPLED:
            part = self.sampled(rng)
            centre = part.maximum()
            points = best + (part.draws(centre, count, rng) - centre) * math.sqrt(
                ROWS_SAMPLED / size
            )
        else:
            # The basic bootstrap, widened as Student's t widens a small sample's interval.
            widening = special.stdtrit(size - 1, 0.975) / special.ndtri(0.975)
            errors = self.refitted(best, count, rng) - best
            points = best - errors * widening * math.sqrt(size / (size - 1))
        return np.clip(points, *self.bounds().T)

    def refitted(self, best: Array, count: int, rng: np.random.Generator) -> Array:
        """The maxima for `count` resamples of the rows.

        A resample only reweights the rows, so one table of terms on a grid serves them all.
        """
        size = int(self.counts.sum())
        weights = rng.multinomial(size, self.counts / size, count).astype(float)
        axes, shape = self.axes(best), (len(GRID),) * len(best)
        nodes = np.indices(shape).reshape(len(best), -1).T
        totals = weights @ np.array([self.terms(best + axes @ GRID[node]) for node in nodes]).T
        top = nodes[totals.argmax(axis=1)].clip(1, len(GRID) - 2)

        def at(step: Array) -> Array:
            places = np.ravel_multi_index(tuple((top + step.astype(int)).T), shape)
            return totals[np.arange(count), places]

        # Along each axis, the top of the parabola through the best node and its neighbours.
        shifts = [
            (at(step) - at(-step)) / 2 / np.fmax(2 * at(0 * step) - at(step) - at(-step), 1e-12)
            for step in np.eye(len(best))
        ]
        return best + (GRID[top] + np.clip(shifts, -1, 1).T * (GRID[1] - GRID[0])) @ axes.T

    def axes(self, best: Array) -> Array:
        """Columns one standard error long, along which the likelihood has no cross term."""
        steps = 1e-3 * np.eye(len(best))

        def scores(point: Array) -> Array:
            return np.array([self.terms(point + h) - self.terms(point - h) for h in steps]) / 2e-3

        bend = np.array([(scores(best - h) - scores(best + h)) @ self.counts for h in steps]) / 2e-3
        curvatures, directions = np.linalg.eigh((bend + bend.T) / 2)
        axes = directions / np.sqrt(np.fmax(curvatures, 1))
        # Resamples scatter more than the curvature says where the family fits badly.
        slopes = axes.T @ scores(best)
        variances, turn = np.linalg.eigh(slopes * self.counts @ slopes.T)
        return axes @ turn * np.sqrt(np.fmax(variances, 0.25))

    def drawn_from_likelihood(self, best: Array, count: int, rng: np.random.Generator) -> Array:
        """The likelihood, normalised over the logs. For a scale that gives exact intervals.

        It serves where resampling fails: at a family's end, on a limit, and for a few rows.
        """
        limits = self.bounds()[1:]
        shapes = np.linspace(limits[:, 0], limits[:, 1], SHAPES if len(limits) else 1)
        slices = [self.along_scale(best[0], shape) for shape in shapes]
        masses = special.softmax([log_mass for log_mass, _, _ in slices])
        which, shares, within = rng.random((count, 3)).T
        chosen = np.searchsorted(np.cumsum(masses)[:-1], which)
        scales = [np.interp(share, *slices[i][1:]) for i, share in zip(chosen, shares, strict=True)]
        offsets = np.outer(within - 0.5, np.ptp(limits, axis=1) / (SHAPES - 1))
        return np.column_stack([scales, shapes[chosen] + offsets])

    def along_scale(self, near: float, shape: Array) -> tuple[float, Array, Array]:
        """With the shape held: the log of the mass, and the share of it below each log scale."""
        from scipy.interpolate import PchipInterpolator

        low, high = self.bounds()[0]
        ends = bool(self.family.least_scale)

        def scale(z: Array) -> Array:
            """Where there is a least scale, the mass may crowd against it."""
            return low + np.exp(z) if ends else near + z

        grid = np.linspace(-25, math.log(high - low), 28) if ends else np.linspace(-10, 10, 28)
        for attempt in range(6):
            logs = np.array([self.total(np.append(each, shape)) for each in scale(grid)])
            logs += grid * ends
            first, last = np.flatnonzero(logs > logs.max() - 10)[[0, -1]]
            if last - first > 12 or attempt == 5:
                break
            grid = np.linspace(grid[max(first - 1, 0)], grid[min(last + 1, 27)], 28)
        fine, step = np.linspace(grid[0], grid[-1], 2000, retstep=True)
        below = np.cumsum(np.exp(PchipInterpolator(grid, np.fmax(logs - logs.max(), -50))(fine)))
        return logs.max() + math.log(below[-1] * step), below / below[-1], scale(fine)


def distinct(columns: list[Array]) -> tuple[Array, Array]:
    """The distinct rows, sorted, and how often each occurs."""
    rows = np.column_stack(columns)[np.lexsort(columns[::-1])]
    starts = np.flatnonzero(np.append(True, (rows[1:] != rows[:-1]).any(axis=1)))
    return rows[starts], np.diff(starts, append=len(rows)).astype(float)
