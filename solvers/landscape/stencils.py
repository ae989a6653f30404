"""Dispersal kernels as weights on a grid's cells.

No weight is negative, and none lies beyond a compact kernel's reach, since the faintest jump over
a wall starts an outbreak. They are summed directly, never by FFT, for the same reason.

A kernel becomes a sum of separable terms, each of which costs its width and not its area. A
Gaussian is one term, the Laplace kernel a mixture of Gaussians, and any other has a term for each
row of its disc. The weights are judged by what they do to the leading edge e^{−decay·x}, in several
directions. A kernel much narrower than a cell may instead become diffusion.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from solvers.kernels.dispersal import Dispersal
from solvers.kernels.radial import radial
from solvers.landscape.grid import Grid
from solvers.numerics.arrays import Array

# The directions in which weights are checked. A disc's are fitted in the first three.
_BEARINGS = np.radians([0, 90, 45, 22.5, 67.5])
_FITTED_BEARINGS = _BEARINGS[:3]
# In cells. A Gaussian or a disc that reaches farther costs more than any run may.
_LONGEST_REACH = 4000
_LARGEST_DISC = 250
# A kernel whose variance is below this many squared cells is narrow: the grid cannot see its shape.
_NARROW = 0.3
# Exponents are held within these, so that exp and cosh neither overflow nor reach 0.
_LARGEST_EXPONENT = 300
_SMALLEST_EXPONENT = -700
# Clearing and reading a term's sums along one axis costs about as much as this many taps.
_TAPS_PER_SWEEP = 2

# The Laplace kernel has no transform past decay·width = 1, so it is judged at no more than this.
_STEEPEST_LAPLACE_TILT = 0.98
# Its Gaussians' variances, over their mean, run from e^−14 to where the leading edge weighs them by
# e^−40. Their logarithms are evenly spaced. On a line all merge, so more cost nothing.
_LEAST_LOG_VARIANCE = -14
_MIXTURE_FOLDINGS = 40
_SPACING_ON_A_LINE = 0.25
_SPACING_IN_THE_PLANE = 0.9

# Samples of a Gaussian have too little variance if it is below this many squared cells, and so many
# steps of Newton's method widen them. Below the second, nearly all is in the middle three samples.
_UNDERSAMPLED = 1
_THREE_SAMPLES = 0.25
_WIDENING_STEPS = 8

# A disc is sampled this many times across a cell, and with so many more radii and angles, for one
# that is smaller than a cell.
_SAMPLES_PER_CELL = 4
_EXTRA_SAMPLES = 8
# Jumps of less than half a cell still have to move somebody. So a cell's nearest neighbours start
# with at least this share of its own weight, which the fit can then raise.
_LEAST_TO_NEIGHBOUR = 1e-3
# A cell at just the kernel's reach is within it, whatever the rounding.
_ROUNDING = 1e-9
# The fit of a disc's moments: Newton's steps, the relative error at which it is done, and the
# weakest combination of moments that it tells apart.
_FITTING_STEPS = 25
_MOMENT_TOLERANCE = 1e-7
_WEAKEST_COMBINATION = 1e-13


class SeparableTerm(NamedTuple):
    """The product of weights 0, 1, 2, … cells away to north and south, and to east and west."""

    north: Array
    east: Array


Terms = tuple[SeparableTerm, ...]


class MapStencil(NamedTuple):
    """J∗u − u as a sum of separable `terms` or, with none, as `diffusivity` times the Laplacian.

    `error` bounds the share by which it changes the speed of a front.
    """

    terms: Terms
    diffusivity: float
    error: float

    @property
    def taps(self) -> int:
        """The work of applying it to one cell, counted in taps."""
        sweeps = [weights for term in self.terms for weights in term]
        return sum(int(np.count_nonzero(weights)) + _TAPS_PER_SWEEP for weights in sweeps)


class _Spacing(NamedTuple):
    """The distances between weights along each axis."""

    dy: float
    dx: float


def diffusion_error(grid: Grid, decay: float) -> float:
    """By what share the stepper's fourth-order Laplacian changes the speed of this edge."""
    # Its relative error is (decay·cell)⁴/90, and a speed goes as the root of the diffusivity.
    return (decay * grid.cell) ** 4 / 180


def stencil_of(
    kind: Dispersal, width: float, grid: Grid, decay: float, rarest: float, may_diffuse: bool
) -> MapStencil:
    """Find the stencil that is most accurate on the edge e^{−decay·x}.

    Jumps that add less than the share `rarest` to that edge are dropped. If no stencil will do, its
    error is infinite.
    """
    if kind.sites:
        return _on_lattice(kind, width, grid, decay, rarest)
    if kind.rational:
        decay = min(decay, _STEEPEST_LAPLACE_TILT / width)
    variance = kind.variance(width)
    # At c*, the speed changes by the error in the transform over λ times its slope, at most.
    exact, slope = _transform(kind, width, decay)

    diffusion = MapStencil((), variance / 2, math.inf)
    shorter_side = min(grid.dx, grid.dy) if grid.ny > 1 else grid.dx
    if may_diffuse and variance < _NARROW * shorter_side**2:
        error = abs(variance * decay**2 / 2 - exact) / slope + diffusion_error(grid, decay)
        diffusion = diffusion._replace(error=float(error))

    # A single row of cells sums the weights across it, so their spacing that way is free.
    spacing = _Spacing(grid.dy if grid.ny > 1 else grid.dx, grid.dx if grid.nx > 1 else grid.dy)
    if kind.name == "gaussian":
        terms = _gaussians(np.array([variance]), np.ones(1), spacing, decay, rarest)
    elif kind.rational:
        variances, masses = _laplace_mixture(width, spacing, decay, on_line=min(grid.shape) == 1)
        terms = _gaussians(variances, masses, spacing, decay, rarest)
    else:
        terms = _disc(kind, width, spacing, decay, variance, exact)
    if terms:
        on_edges = np.array([_on_edge(terms, spacing, decay, bearing) for bearing in _BEARINGS])
        error = float(np.abs(on_edges - exact).max() / slope)
        if error < diffusion.error:
            return MapStencil(_within_grid(terms, grid), 0.0, error)
    return diffusion


def _on_lattice(
    kind: Dispersal, width: float, grid: Grid, decay: float, rarest: float
) -> MapStencil:
    """A lattice takes J(i)·J(j) on whole sites, which is one term and exact."""
    lengths, logs = kind.jumps(width)
    on_edge = logs + decay * lengths
    kept = on_edge > on_edge.max() + math.log(rarest)
    taps = np.zeros(round(lengths[kept][-1] / grid.dx) + 1)
    taps[np.rint(lengths[kept] / grid.dx).astype(int)] = special.softmax(logs[kept]) / 2
    return MapStencil(_within_grid((SeparableTerm(taps, taps),), grid), 0.0, 0.0)


def _transform(kind: Dispersal, width: float, decay: float) -> tuple[float, float]:
    """What J∗u − u multiplies the edge by, and `decay` times the slope of that in `decay`."""
    if kind.rational:
        squared = (decay * width) ** 2
        return squared / (1 - squared), 2 * squared / (1 - squared) ** 2
    lengths, logs = kind.jumps(width)
    weights, exponents = np.exp(logs), np.minimum(decay * lengths, _LARGEST_EXPONENT)
    transform = weights @ (np.cosh(exponents) - 1)
    return float(transform), float(weights @ (decay * lengths * np.sinh(exponents)))


def _on_edge(terms: Terms, spacing: _Spacing, decay: float, bearing: float) -> float:
    """What the weights, less 1, multiply an edge by that falls towards this bearing."""

    def along_axis(taps: Array, fall: float) -> float:
        exponents = np.minimum(fall * np.arange(len(taps)), _LARGEST_EXPONENT)
        return 2 * taps @ np.cosh(exponents) - taps[0]

    northwards = decay * spacing.dy * math.sin(bearing)
    eastwards = decay * spacing.dx * math.cos(bearing)
    return (
        sum(along_axis(north, northwards) * along_axis(east, eastwards) for north, east in terms)
        - 1
    )


def _within_grid(terms: Terms, grid: Grid) -> Terms:
    """Fold back the jumps that are longer than the map. On a single row, merge the terms."""
    terms = tuple(
        SeparableTerm(_folded(north, grid.ny), _folded(east, grid.nx)) for north, east in terms
    )
    if grid.ny > 1:
        return terms
    line = np.zeros(max(len(term.east) for term in terms))
    for north, east in terms:
        line[: len(east)] += north[0] * east
    return (SeparableTerm(np.ones(1), line),)


def _folded(taps: Array, cells: int) -> Array:
    """Between two mirrors a field repeats after twice its cells, so no tap need reach farther."""
    if cells == 1:
        return np.array([2 * taps.sum() - taps[0]])
    places = cells - np.abs(np.arange(len(taps)) % (2 * cells) - cells)
    folded = np.bincount(places, taps).astype(float)
    # What folds onto the middle comes from both sides.
    folded[0] += folded[0] - taps[0]
    return folded


def _laplace_mixture(
    width: float, spacing: _Spacing, decay: float, on_line: bool
) -> tuple[Array, Array]:
    """The variances and masses of Gaussians that add up to the Laplace kernel.

    In the plane that kernel is K₀, a mixture whose variances are exponentially distributed.
    """
    greatest = _MIXTURE_FOLDINGS / (1 - (decay * width) ** 2)
    log_spacing = _SPACING_ON_A_LINE if on_line else _SPACING_IN_THE_PLANE
    ratios = np.exp(np.arange(_LEAST_LOG_VARIANCE, math.log(greatest), log_spacing))
    logs = special.log_softmax(np.log(ratios) - ratios)
    masses = np.exp(np.maximum(logs, _SMALLEST_EXPONENT))
    variances = ratios / (np.exp(logs) @ ratios) * 2 * width**2
    # The narrow ones are alike to the grid, and become one.
    narrow = variances <= max(_NARROW * min(spacing) ** 2, variances[0])
    narrow_mass = masses[narrow].sum()
    narrow_variance = masses[narrow] @ variances[narrow] / narrow_mass
    return np.append(narrow_variance, variances[~narrow]), np.append(narrow_mass, masses[~narrow])


def _gaussians(
    variances: Array, masses: Array, spacing: _Spacing, decay: float, rarest: float
) -> Terms:
    """A term for each Gaussian that matters to the edge, or none if one reaches too far."""
    on_edge = np.log(masses) + decay**2 * variances / 2
    # By how many e-foldings each one's share of the edge exceeds the rarest that is kept.
    excesses = on_edge - special.logsumexp(on_edge) - math.log(rarest)
    kept = excesses > 0
    terms = []
    for variance, mass, excess in zip(variances[kept], masses[kept], excesses[kept], strict=True):
        # On the edge, the jumps that add most are decay·variance long.
        reach = decay * variance + math.sqrt(2 * excess * variance)
        if reach > _LONGEST_REACH * min(spacing):
            return ()
        north, east = (_sampled(variance / step**2, math.ceil(reach / step)) for step in spacing)
        terms.append(SeparableTerm(north * mass / masses[kept].sum(), east))
    return tuple(terms)


def _sampled(variance: float, reach: int) -> Array:
    """Samples of a Gaussian, in cells. A narrow one is widened until they have its variance."""
    squares = np.arange(reach + 1.0) ** 2
    steepness = math.log(2 / variance) if variance < _THREE_SAMPLES else 0.5 / variance
    # Samples that end within two standard deviations may be unable to reach the variance.
    if variance < _UNDERSAMPLED and reach**2 > 4 * variance:
        for _ in range(_WIDENING_STEPS):
            shares = np.exp(-steepness * squares) * np.where(squares > 0, 2, 1)
            second, fourth = (shares @ squares**k / shares.sum() for k in (1, 2))
            steepness += math.log(second / variance) * second / (fourth - second**2)
    taps = np.exp(-steepness * squares)
    return taps / (2 * taps.sum() - taps[0])


def _disc(
    kind: Dispersal, width: float, spacing: _Spacing, decay: float, variance: float, exact: float
) -> Terms:
    """Each cell's share of the jumps, changed as little as will give the kernel's own moments.

    Those are its `variance` along each axis and, if possible, its `exact` effect on the edge.
    """
    reach = max(kind.sample[0]) if kind.sample else width
    if reach > _LARGEST_DISC * min(spacing):
        return ()
    shares = _quadrant_shares(kind, reach, spacing)
    rows, columns = shares.shape
    x, y = np.meshgrid(np.arange(columns) * spacing.dx, np.arange(rows) * spacing.dy)
    inside = (np.hypot(x, y) <= max(reach, *spacing) * (1 + _ROUNDING)) & (shares > 0)
    x, y = x[inside], y[inside]
    on_edges = [
        np.cosh(decay * x * math.cos(bearing)) * np.cosh(decay * y * math.sin(bearing)) - 1
        for bearing in _FITTED_BEARINGS
    ]
    # The mean of each row is to be 0.
    of_variances = np.array([x**2, y**2]) / variance - 1
    of_edges = np.array(on_edges) / exact - 1
    for moments in (np.concatenate([of_variances, of_edges]), of_variances):
        if (fitted := _tilted(shares[inside], moments)) is not None:
            quadrant = np.zeros_like(shares)
            quadrant[inside] = fitted
            return _row_by_row(quadrant)
    return ()


def _quadrant_shares(kind: Dispersal, reach: float, spacing: _Spacing) -> Array:
    """The share of the jumps that ends so many cells away, as (north or south, east or west)."""
    fine = min(spacing) / _SAMPLES_PER_CELL
    if kind.sample:
        radii, masses = np.array(kind.sample)
    else:
        edges = np.linspace(0, 1, math.ceil(reach / fine) + _EXTRA_SAMPLES + 1)
        radii = reach * (edges[1:] + edges[:-1]) / 2
        masses = -np.diff(np.exp(radial(kind.name).log_beyond(edges)))
    count = math.ceil(2 * reach / fine) + _EXTRA_SAMPLES
    angles = (np.arange(count) + 0.5) * np.pi / 2 / count
    row = np.rint(np.outer(radii, np.sin(angles)) / spacing.dy).astype(int)
    column = np.rint(np.outer(radii, np.cos(angles)) / spacing.dx).astype(int)
    # Room for the middle cell, for rounding up, and for one to spare.
    rows, columns = (int(reach / step) + 3 for step in spacing)
    shares = np.bincount((row * columns + column).ravel(), masses.repeat(count), rows * columns)
    shares = shares.reshape(rows, columns) / shares.sum()
    least = _LEAST_TO_NEIGHBOUR * shares[0, 0]
    shares[0, 1] = max(shares[0, 1], least)
    shares[1, 0] = max(shares[1, 0], least)
    return shares


def _row_by_row(quadrant: Array) -> Terms:
    """A term for each row. A share off an axis is split between the two sides of that axis."""
    weights = quadrant.copy()
    weights[1:] /= 2
    weights[:, 1:] /= 2
    return tuple(
        SeparableTerm(north=np.append(np.zeros(j), 1.0), east=np.trim_zeros(row, "b"))
        for j, row in enumerate(weights)
        if row.any()
    )


def _tilted(prior: Array, moments: Array) -> Array | None:
    """The shares nearest to `prior` in entropy under which each row of `moments` has mean 0."""
    if not len(prior):
        return None
    logs = np.log(prior)
    for _ in range(_FITTING_STEPS):
        shares = special.softmax(logs)
        means = moments @ shares
        if np.abs(means).max() < _MOMENT_TOLERANCE:
            return shares
        # Newton's step, shortened so that it changes no share by more than an e-folding.
        centred = moments - means[:, None]
        covariance = (centred * shares) @ centred.T
        multipliers, *_ = np.linalg.lstsq(covariance, means, rcond=_WEAKEST_COMBINATION)
        change = multipliers @ centred
        logs = logs - change / max(1.0, np.abs(change).max())
    return None
