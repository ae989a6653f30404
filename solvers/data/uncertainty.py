"""How far a fit's parameters may lie from their estimates: 95% intervals, and draws to propagate.

Both come from the likelihood. Its signed root, r = ±√(2·(ℓ_max − ℓ)), is close to a standard
normal variable however skewed ℓ is. So a parameter's interval runs to where the root of its
profile is ±1.96, and a draw is the place where the root takes a normal value: first for the
scale, along its profile, and then for the shape with that scale held. Where the data cannot rule
out ever longer scales the root levels off, and the interval has no end.

That theory fails for a family that ends at its scale. There the likelihood itself is normalised
over the log of the scale, which for a scale is exact.

All values here are logs of parameters. A `place` is one parameter's value, and a `height` is the
log-likelihood there. Axis 0 is the scale, and axis 1 the shape.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from solvers.data.likelihood import CLOSEST, ROWS_SAMPLED, Likelihood
from solvers.numerics.arrays import Array

LEVEL = 0.95
NORMAL_END = float(special.ndtri((1 + LEVEL) / 2))
# Roots are followed this far, which one draw in 15,000 would pass, in steps of about this much.
FARTHEST_ROOT = 4.0
ROOT_STEP = 0.6
MOST_STEPS = 60
# From one step to the next, its length changes by a factor within these.
LEAST_STEP_FACTOR = 0.2
MOST_STEP_FACTOR = 3
# A log-likelihood this far below its maximum holds no mass worth counting.
NEGLIGIBLE = 10.0
# A part of a large table stands for the whole if its own interval for the scale is within this
# factor: its likelihood is then a bowl, like the whole's.
SETTLED = 2.0


class Uncertainty(Protocol):
    """The intervals and the draws of one fit, whichever method gives them."""

    def intervals(self) -> Array:
        """A row of two ends for each parameter. The scale's may be infinite."""

    def points(self, shares: Array) -> Array:
        """A draw for each row of `shares`, which are even on (0, 1), one for each parameter."""


def uncertainty(likelihood: Likelihood, best: Array) -> Uncertainty:
    """The method that suits this likelihood, whose maximum is at `best`."""
    if likelihood.meets_pole:
        return AtPole(likelihood, best)
    if not likelihood.family.ends:
        return profiled(likelihood, best)
    part = likelihood.thinned()
    centre = best if part is likelihood else part.maximum()
    if part.total(centre) - part.total(part.bounds[:, 1]) > NEGLIGIBLE:
        return Shifted(Normalised(part, centre), best - centre)
    # A level likelihood has no finite mass. At a sharp end, 2·(ℓ_max − ℓ) is χ² with 2 degrees.
    widening = math.sqrt(special.chdtri(2, 1 - LEVEL)) / NORMAL_END
    return Shifted(Profiled(part, centre, widening), best - centre)


def profiled(likelihood: Likelihood, best: Array) -> Uncertainty:
    """Signed roots of the likelihood, or of a random part of a large table if that suffices."""
    cases = ROWS_SAMPLED
    while cases < len(likelihood.rows):
        part = likelihood.sampled(cases)
        centre = part.maximum()
        if np.ptp(Profiled(part, centre, 1.0).interval(0)) < math.log(SETTLED):
            narrowing = math.sqrt(cases / likelihood.cases)
            return Shifted(Profiled(part, centre, narrowing), best - centre)
        cases *= 4
    return Profiled(likelihood, best, small_sample_widening(likelihood.cases, len(best)))


def small_sample_widening(cases: float, parameters: int) -> float:
    """With a spread to estimate too, the root's 95% point is that of Student's t, in effect.

    This is exact for a normal mean. It is 1.11 for 8 cases, and 1.02 for 40.
    """
    if parameters == 1:
        return 1.0
    student = special.stdtrit(cases - 1, (1 + LEVEL) / 2)
    return math.sqrt(cases * math.log1p(student**2 / (cases - 1))) / NORMAL_END


@dataclass(frozen=True)
class Roots:
    """Rising `roots` of a log-likelihood, and the `places` along one parameter that have them."""

    roots: Array
    places: Array

    def place(self, roots: ArrayLike) -> Array:
        """The places that have these roots. Past the last root found, it is the last place."""
        from scipy.interpolate import PchipInterpolator  # slow to import

        return PchipInterpolator(self.roots, self.places)(np.clip(roots, *self.roots[[0, -1]]))


def signed_roots(
    height: Callable[[float], float], top: float, step: float, bounds: Array, unit: float
) -> Roots:
    """The roots of `height`, in multiples of `unit`, outwards from its maximum at `top`."""
    peak = height(top)

    def root(place: float) -> float:
        return math.sqrt(2 * max(peak - height(place), 0)) / unit

    below_roots, below = roots_on_one_side(root, top, -step, bounds[0])
    above_roots, above = roots_on_one_side(root, top, step, bounds[1])
    return Roots(
        np.concatenate([-below_roots[::-1], [0], above_roots]),
        np.concatenate([below[::-1], [top], above]),
    )


def roots_on_one_side(
    root: Callable[[float], float], start: float, step: float, bound: float
) -> tuple[Array, Array]:
    """Rising roots and their places, until they are far enough out or reach the bound."""
    roots, places = [0.0], [start]
    for _ in range(MOST_STEPS):
        if roots[-1] >= FARTHEST_ROOT or places[-1] == bound:
            break
        if abs(step) >= abs(bound - places[-1]):
            step, place = bound - places[-1], bound
        else:
            place = places[-1] + step
        reached = root(place)
        rise = reached - roots[-1]
        if rise < 2 * ROOT_STEP:  # else the step was too long, and a shorter one is tried
            roots.append(reached)
            places.append(place)
        step *= min(max(ROOT_STEP / max(rise, 1e-9), LEAST_STEP_FACTOR), MOST_STEP_FACTOR)
    if roots[-1] < FARTHEST_ROOT and places[-1] != bound:  # the likelihood drops like a cliff
        roots.append(FARTHEST_ROOT)
        places.append(places[-1])
    # Where the likelihood rises again, the interval must take that in.
    rising = np.minimum.accumulate(roots[::-1])[::-1] + 1e-9 * np.arange(len(roots))
    return rising[1:], np.array(places[1:])


def local_maximum(
    height: Callable[[float], float], start: float, step: float, bounds: Array
) -> float:
    """The place of the maximum that is uphill from `start`. `step` is about a standard error."""
    from scipy import optimize  # slow to import

    top, reach = float(np.clip(start, *bounds)), step
    peak = height(top)
    for _ in range(MOST_STEPS):
        around = np.clip([top - reach, top + reach], *bounds)
        heights = [height(place) for place in around]
        if max(heights) <= peak:
            break
        top, peak = around[np.argmax(heights)], max(heights)
        reach *= 2
    found = optimize.minimize_scalar(
        lambda place: -height(place), bounds=around, options={"xatol": step / 50}
    )
    return float(found.x if -found.fun > peak else top)


class Profiled:
    """Intervals and draws from signed roots. A normal value z stands for the root `unit`·z."""

    def __init__(self, likelihood: Likelihood, best: Array, unit: float) -> None:
        self.likelihood = likelihood
        self.best = best
        self.unit = unit
        self.bounds = likelihood.bounds
        self.profiles: dict[int, Roots] = {}
        # For each parameter: the other's best value, by the values tried.
        self.ridges: list[dict[float, float]] = [
            {own: other} for own, other in zip(best, best[::-1], strict=True)
        ]

    def along(self, axis: int, other: float) -> Callable[[float], float]:
        """The log-likelihood along one parameter, with the other held if there is one."""

        def height(place: float) -> float:
            point = np.full(len(self.best), other)
            point[axis] = place
            return self.likelihood.total(point)

        return height

    def section(self, axis: int, other: float, top: float, step: float) -> Roots:
        """The roots along one parameter, with the other held at `other`."""
        return signed_roots(self.along(axis, other), top, step, self.bounds[axis], self.unit)

    @cached_property
    def steps(self) -> list[float]:
        """About a standard error of each parameter, with the other held."""
        guess = self.unit / math.sqrt(self.likelihood.cases)
        sections = [
            self.section(axis, self.best[-1 - axis], top, guess)
            for axis, top in enumerate(self.best)
        ]
        # The steeper side, since the other may be level.
        sides = [np.abs(each.place([-1, 1]) - each.place(0)) for each in sections]
        return [float(np.min(side[side > 1e-12], initial=0.5)) for side in sides]

    def best_other(self, axis: int, place: float) -> float:
        """The likeliest value of the other parameter, with this one held at `place`."""
        ridge, other = self.ridges[axis], 1 - axis
        if place not in ridge:
            start = ridge[min(ridge, key=lambda known: abs(known - place))]
            height = self.along(other, place)
            ridge[place] = local_maximum(height, start, self.steps[other], self.bounds[other])
        return ridge[place]

    def profile(self, axis: int) -> Roots:
        """The roots along one parameter, with the other at its likeliest for each place."""

        def height(place: float) -> float:
            other = self.best_other(axis, place) if len(self.best) > 1 else place
            return self.along(axis, other)(place)

        if axis not in self.profiles:
            step = ROOT_STEP * self.steps[axis]
            self.profiles[axis] = signed_roots(
                height, self.best[axis], step, self.bounds[axis], self.unit
            )
        return self.profiles[axis]

    def interval(self, axis: int) -> Array:
        """One parameter's two ends. The scale's is infinite where its roots level off too soon."""
        profile, ends = self.profile(axis), np.array([-NORMAL_END, NORMAL_END])
        places = profile.place(ends)
        if axis == 0:
            is_open = np.abs(profile.roots[[0, -1]]) < NORMAL_END
            is_open[0] &= not self.likelihood.family.ends
            places[is_open] = ends[is_open] * math.inf
        return places

    def intervals(self) -> Array:
        return np.array([self.interval(axis) for axis in range(len(self.best))])

    @cached_property
    def shapes(self) -> Callable[[Array], Array]:
        """The shape, from rows of the scale's place and the shape's own normal value."""
        from scipy.interpolate import RegularGridInterpolator

        scales = np.unique(self.profile(0).places)
        normals = np.linspace(-FARTHEST_ROOT, FARTHEST_ROOT, 33)
        step = ROOT_STEP * self.steps[1]
        table = [
            self.section(1, scale, self.best_other(0, scale), step).place(normals)
            for scale in scales
        ]
        return RegularGridInterpolator(
            (scales, normals), table, bounds_error=False, fill_value=None
        )

    def points(self, shares: Array) -> Array:
        points = special.ndtri(shares).clip(-FARTHEST_ROOT, FARTHEST_ROOT)
        points[:, 0] = self.profile(0).place(points[:, 0])
        if len(self.best) > 1:
            points[:, 1] = self.shapes(points)
        return points


class Normalised:
    """The likelihood of a scale that has a least value, as a distribution."""

    # The likelihood is computed at the coarse points, and interpolated at the fine ones.
    COARSE = 28
    FINE = 2000
    # How often the coarse points may close in on the mass.
    MOST_GRIDS = 8
    # Heights are cut off this far below the top, so that a cliff does not distort the curve.
    LOWEST = -50

    def __init__(self, likelihood: Likelihood, best: Array) -> None:
        from scipy.interpolate import PchipInterpolator

        least, most = likelihood.bounds[0]
        # The mass may crowd against the least scale, so the grid is even in the log of the gap.
        gaps = np.linspace(CLOSEST, math.log(most - least), self.COARSE)
        for zooms_left in reversed(range(self.MOST_GRIDS)):
            heights = np.array([likelihood.total(least + np.exp([gap])) for gap in gaps])
            masses = heights + gaps
            first, last = np.flatnonzero(masses > masses.max() - NEGLIGIBLE)[[0, -1]]
            if last - first > self.COARSE // 2 or not zooms_left:
                break
            ends = gaps[max(first - 1, 0)], gaps[min(last + 1, self.COARSE - 1)]
            gaps = np.linspace(*ends, self.COARSE)
        fine = np.linspace(gaps[0], gaps[-1], self.FINE)
        self.best = best
        self.places = least + np.exp(fine)
        self.heights = PchipInterpolator(gaps, np.fmax(heights - heights.max(), self.LOWEST))(fine)
        self.masses = special.softmax(self.heights + fine)

    def intervals(self) -> Array:
        """The likeliest scales, and so always the estimate, up to 95% of the mass."""
        order = np.argsort(-self.heights)
        inside = order[: np.searchsorted(np.cumsum(self.masses[order]), LEVEL) + 1]
        places = np.append(self.places[inside], self.best)
        return np.array([[places.min(), places.max()]])

    def points(self, shares: Array) -> Array:
        return np.interp(shares, np.cumsum(self.masses) - self.masses / 2, self.places)


@dataclass(frozen=True)
class AtPole:
    """Intervals and draws for a family whose density is infinite at its end.

    The share beyond the k-th largest of n values follows Beta(k, n + 1 − k), for any law.
    """

    likelihood: Likelihood
    best: Array

    def intervals(self) -> Array:
        return self.points(np.array([[1 - LEVEL, 1 + LEVEL]]) / 2)

    def points(self, shares: Array) -> Array:
        tied, cases = self.likelihood.counts[-1], self.likelihood.cases
        return self.likelihood.leaving_beyond(special.betaincinv(tied, cases + 1 - tied, shares))


@dataclass(frozen=True)
class Shifted:
    """What a part of the rows gives, moved from the part's estimate to the whole's."""

    part: Uncertainty
    shift: Array

    def intervals(self) -> Array:
        return self.part.intervals() + self.shift[:, None]

    def points(self, shares: Array) -> Array:
        return self.part.points(shares) + self.shift
