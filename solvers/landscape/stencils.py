"""Dispersal kernels as weights on a grid's cells.

No weight is negative, and none lies beyond a compact kernel's reach, since the faintest jump over
a wall starts an outbreak. They are summed directly, never by FFT, for the same reason.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from solvers.kernels.dispersal import Dispersal
from solvers.kernels.radial import radial
from solvers.landscape.grid import Grid
from solvers.numerics.arrays import Array

# The weights 0, 1, 2, … cells away to each side: north and south, then east and west.
Term = tuple[Array, Array]

BEARINGS = np.radians([0, 90, 45, 22.5, 67.5])
# In cells. A kernel that reaches farther costs more than any run may.
MAX_REACH = 4000
MAX_DISC = 250


class Stencil(NamedTuple):
    """J∗u − u as a sum of separable `terms` or, with none, as `diffusivity` times the Laplacian.

    `error` bounds the share by which it changes the speed of a front.
    """

    terms: tuple[Term, ...]
    diffusivity: float
    error: float

    @property
    def taps(self) -> int:
        return sum(int(np.count_nonzero(part)) + 2 for term in self.terms for part in term)


def diffusion_error(grid: Grid, decay: float) -> float:
    """Of the stepper's fourth-order Laplacian."""
    return (decay * grid.cell) ** 4 / 180


def stencil_of(
    kind: Dispersal, width: float, grid: Grid, decay: float, rarest: float, may_diffuse: bool
) -> Stencil:
    """Accurate on the edge e^{−decay·x}, to which jumps that add less than `rarest` are dropped."""
    if kind.sites:
        lengths, logs = kind.jumps(width)
        kept = logs + decay * lengths > (logs + decay * lengths).max() + math.log(rarest)
        taps = np.zeros(round(lengths[kept][-1] / grid.dx) + 1)
        taps[np.rint(lengths[kept] / grid.dx).astype(int)] = special.softmax(logs[kept]) / 2
        return Stencil(_fitting(((taps, taps),), grid), 0.0, 0.0)
    if kind.rational:
        # The Laplace kernel has no transform past 1/width.
        decay = min(decay, 0.98 / width)
    lengths, logs = kind.jumps(width)
    variance = kind.variance(width)
    exact = float(np.exp(logs) @ (np.cosh(np.minimum(decay * lengths, 300)) - 1))
    # At c*, the speed changes by the error in the transform over λ times its slope, at most.
    slope = float(np.exp(logs) @ (decay * lengths * np.sinh(np.minimum(decay * lengths, 300))))
    if kind.rational:
        bend = (decay * width) ** 2
        exact, slope = bend / (1 - bend), 2 * bend / (1 - bend) ** 2
    missed = abs(variance * decay**2 / 2 - exact) / slope + diffusion_error(grid, decay)
    narrow = may_diffuse and variance < 0.3 * min(grid.dx, grid.dy if grid.ny > 1 else grid.dx) ** 2
    best = Stencil((), variance / 2, float(missed) if narrow else math.inf)

    # A single row of cells sums the weights across it, so their spacing that way is free.
    steps = (grid.dy if grid.ny > 1 else grid.dx, grid.dx if grid.nx > 1 else grid.dy)
    if kind.name == "gaussian":
        terms = _gaussians(np.array([variance]), np.ones(1), steps, decay, rarest)
    elif kind.rational:
        spacing = 0.25 if min(grid.shape) == 1 else 0.9
        terms = _gaussians(*_laplace(width, steps, decay, spacing), steps, decay, rarest)
    else:
        terms = _disc(kind, width, steps, decay, variance, exact)
    if terms:
        found = [_on_edge(terms, steps, decay, bearing) for bearing in BEARINGS]
        if (error := float(np.abs(np.array(found) - exact).max() / slope)) < best.error:
            return Stencil(_fitting(terms, grid), 0.0, error)
    return best


def _on_edge(terms: tuple[Term, ...], steps: tuple[float, float], decay: float, to: float) -> float:
    """What the weights, less 1, do to an exponential that falls towards the bearing `to`."""
    slopes = decay * steps[0] * math.sin(to), decay * steps[1] * math.cos(to)
    return -1 + sum(
        math.prod(
            2 * taps @ np.cosh(np.minimum(slope * np.arange(len(taps)), 300)) - taps[0]
            for taps, slope in zip(term, slopes, strict=True)
        )
        for term in terms
    )


def _fitting(terms: tuple[Term, ...], grid: Grid) -> tuple[Term, ...]:
    """With jumps longer than the map folded back by its mirrors."""

    def folded(taps: Array, count: int) -> Array:
        if count == 1:
            return np.array([2 * taps.sum() - taps[0]])
        places = count - np.abs(np.arange(len(taps)) % (2 * count) - count)
        found = np.bincount(places, taps).astype(float)
        found[0] += found[0] - taps[0]
        return found

    terms = tuple((folded(north, grid.ny), folded(east, grid.nx)) for north, east in terms)
    if grid.ny > 1:
        return terms
    line = np.zeros(max(len(east) for _, east in terms))
    for north, east in terms:
        line[: len(east)] += north[0] * east
    return ((np.ones(1), line),)


def _laplace(
    width: float, steps: tuple[float, float], decay: float, spacing: float
) -> tuple[Array, Array]:
    """K₀ is a mixture of Gaussians, whose variances are exponentially distributed."""
    times = np.exp(np.arange(-14, math.log(40 / (1 - (decay * width) ** 2)), spacing))
    logs = special.log_softmax(np.log(times) - times)
    masses, variances = (
        np.exp(np.maximum(logs, -700)),
        times / (np.exp(logs) @ times) * 2 * width**2,
    )
    # Those within a cell are alike to the grid.
    small = variances <= max(0.3 * min(steps) ** 2, variances[0])
    lump = masses[small].sum()
    return (
        np.append(masses[small] @ variances[small] / lump, variances[~small]),
        np.append(lump, masses[~small]),
    )


def _gaussians(
    variances: Array, masses: Array, steps: tuple[float, float], decay: float, rarest: float
) -> tuple[Term, ...]:
    tilted = np.log(masses) + decay**2 * variances / 2
    rooms = tilted - special.logsumexp(tilted) - math.log(rarest)
    terms = []
    for variance, mass, room in zip(variances, masses, rooms, strict=True):
        if room > 0:
            reach = decay * variance + math.sqrt(2 * room * variance)
            if reach > MAX_REACH * min(steps):
                return ()
            north, east = (_bell(variance / step**2, math.ceil(reach / step)) for step in steps)
            terms.append((north * mass / masses[rooms > 0].sum(), east))
    return tuple(terms)


def _bell(variance: float, reach: int) -> Array:
    """Samples of a Gaussian, in cells. A narrow one is widened until they have its variance."""
    squares, steepness = np.arange(reach + 1.0) ** 2, 0.5 / variance
    if variance < 0.25:
        steepness = math.log(2 / variance)
    for _ in range(8 if variance < 1 and reach**2 > 4 * variance else 0):
        shares = np.exp(-steepness * squares) * np.where(squares > 0, 2, 1)
        mean, fourth = (shares @ squares**k / shares.sum() for k in (1, 2))
        steepness += math.log(mean / variance) * mean / (fourth - mean**2)
    taps = np.exp(-steepness * squares)
    return taps / (2 * taps.sum() - taps[0])


def _disc(
    kind: Dispersal,
    width: float,
    steps: tuple[float, float],
    decay: float,
    variance: float,
    exact: float,
) -> tuple[Term, ...]:
    """Each cell's share of the jumps, tilted as little as will give the kernel's own moments."""
    fine, reach = min(steps) / 4, max(kind.sample[0]) if kind.sample else width
    if reach > MAX_DISC * min(steps):
        return ()
    if kind.sample:
        radii, masses = np.array(kind.sample)
    else:
        edges = np.linspace(0, 1, math.ceil(width / fine) + 9)
        radii = width * (edges[1:] + edges[:-1]) / 2
        masses = -np.diff(np.exp(radial(kind.name).log_beyond(edges)))
    count = math.ceil(2 * reach / fine) + 8
    angles = (np.arange(count) + 0.5) * np.pi / 2 / count
    rows, columns = (int(reach / step) + 3 for step in steps)
    y, x = np.meshgrid(np.arange(rows) * steps[0], np.arange(columns) * steps[1], indexing="ij")
    row, column = (
        np.rint(np.outer(radii, side(angles)) / step).astype(int)
        for side, step in zip((np.sin, np.cos), steps, strict=True)
    )
    shares = np.bincount((row * columns + column).ravel(), masses.repeat(count), rows * columns)
    shares = shares.reshape(rows, columns) / shares.sum()
    # Jumps of less than half a cell still have to move somebody.
    shares[0, 1], shares[1, 0] = np.maximum([shares[0, 1], shares[1, 0]], 1e-3 * shares[0, 0])
    inside = (np.hypot(x, y) <= max(reach, *steps) * (1 + 1e-9)) & (shares > 0)
    x_in, y_in = x[inside], y[inside]
    on_edges = [
        np.cosh(decay * x_in * math.cos(to)) * np.cosh(decay * y_in * math.sin(to)) - 1
        for to in BEARINGS[:3]
    ]
    moments = np.array([x_in**2 / variance, y_in**2 / variance, *np.array(on_edges) / exact]) - 1
    for used in (moments, moments[:2]):
        if (found := _tilted(shares[inside], used)) is not None:
            weights = np.zeros_like(shares)
            weights[inside] = found
            weights[1:] /= 2
            weights[:, 1:] /= 2
            return tuple(
                (np.eye(j + 1)[j], np.trim_zeros(line, "b"))
                for j, line in enumerate(weights)
                if line.any()
            )
    return ()


def _tilted(prior: Array, moments: Array) -> Array | None:
    """The shares nearest to `prior` in entropy under which each row of `moments` has mean 0."""
    logs = np.log(prior)
    for _ in range(25 if len(prior) else 0):
        shares = special.softmax(logs)
        means = moments @ shares
        if np.abs(means).max() < 1e-7:
            return shares
        centred = moments - means[:, None]
        change = np.linalg.lstsq((centred * shares) @ centred.T, means, rcond=1e-13)[0] @ centred
        logs = logs - change / max(1.0, np.abs(change).max())
    return None
