"""Dispersal kernels fitted to distances moved in the plane."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from solvers.data.fits import Fit, Fits, Kernel, caution, fitted, ranked
from solvers.data.likelihood import Family, Likelihood, distinct
from solvers.data.rows import Rows
from solvers.kernels import DISPERSAL
from solvers.kernels.radial import RADIAL_KINDS, radial
from solvers.kernels.sample import condensed
from solvers.numerics.arrays import Array
from solvers.parameter import Parameter, ScenarioError

RESOLUTION = Parameter("resolution", "", "", 0, 0, 1, zero_allowed=True)


@dataclass(frozen=True, kw_only=True, eq=False)
class DispersalFits(Fits):
    """`measured` is the sample itself as a kernel. Up to `resolution`, distances were censored.

    `weibull` is the shape and scale of a Weibull law for the distances. It is no kernel of ours,
    but a common yardstick: a shape below 1 is a fat tail.
    """

    measured: Fit = field(repr=False)
    weibull: tuple[float, float]
    resolution: float
    distances: Array = field(repr=False)


def fit_dispersal(
    distances: ArrayLike, resolution: float = 0, *, strict: bool = True
) -> DispersalFits:
    """Fit each dispersal kernel to straight-line distances in the plane, and rank them by AIC.

    A distance up to `resolution` counts only as being that short. Missing values are left out,
    and so, unless `strict`, are negative ones.
    """
    resolution = RESOLUTION.checked(resolution)
    rows = Rows({"distance": distances}, strict)
    rows.refuse(rows["distance"] < 0, "distance", "is negative")
    lengths = np.sort(rows.kept()[0])
    if len(np.unique(lengths[lengths > resolution])) < 2:
        raise ScenarioError(
            "distance", f"needs at least two different values above {resolution:g}."
        )
    notes = caution(len(lengths))
    if resolution == 0 and lengths[0] == 0:
        resolution = float(lengths[lengths > 0][0]) / 2
        notes.append(
            f"Distances of 0 ({np.sum(lengths == 0):,} of them) count as shorter than "
            f"{resolution:.3g}, half the next shortest. The fits depend on that, so give the "
            "resolution of the measurements if you know it."
        )
    sample = distinct([np.maximum(lengths, resolution)])
    fits = ranked(
        [fitted(DISPERSAL[k], Likelihood(family(k, resolution), *sample)) for k in RADIAL_KINDS]
    )
    yardstick = Likelihood(weibull(resolution), *sample)
    point = yardstick.maximum()
    scale, shape = np.exp(point).tolist()

    best = next(iter(fits))
    if DISPERSAL[best].fat_tailed:
        notes.append(
            "A fat tail fits best. With such a kernel the front accelerates without limit, so "
            "there is no finite speed: any c* from these data hangs on the longest jumps seen."
        )
    if fits[best].aic > 4 - 2 * yardstick.total(point) + 10:
        notes.append(
            f"None of the kernels fits well: a Weibull law of shape {shape:.3g} and scale "
            f"{scale:.3g} fits the distances clearly better."
        )
        if DISPERSAL[best].fat_tailed and shape > 0.9:
            notes[-1] += (
                " That tail is hardly fat, so the fat kernel may have won by its sharp peak. "
                "The sample itself is the safer kernel."
            )
    return DispersalFits(
        fits=fits,
        count=len(lengths),
        left_out=rows.left_out,
        notes=tuple(notes),
        measured=measured(as_kernel(*condensed(lengths)), len(lengths)),
        weibull=(shape, scale),
        resolution=resolution,
        distances=lengths,
    )


def as_kernel(distances: Array, weights: Array) -> Kernel:
    return {"kind": "measured", "distances": distances.tolist(), "weights": weights.tolist()}


def measured(kernel: Kernel, size: int) -> Fit:
    """The condensed sample has the moments of the whole, so resampling it serves as well."""
    distances, weights = np.array(kernel["distances"]), np.array(kernel["weights"])

    def draws(count: int, seed: int) -> list[Kernel]:
        resamples = np.random.default_rng(seed).multinomial(size, weights / weights.sum(), count)
        return [
            as_kernel(distances[counts > 0], counts[counts > 0] / size)
            # A resample in which nothing moves is no kernel.
            if counts @ distances > 0
            else as_kernel(distances[-1:] * 1e-9, np.ones(1))
            for counts in resamples
        ]

    return Fit(kernel=kernel, draws=draws)


def censored(
    log_density: Callable[..., Array], log_beyond: Callable[..., Array], resolution: float
) -> Callable[..., Array]:
    """The terms of a family of distances, from its curves for scale 1."""

    def terms(rows: Array, scale: float, *shape: float) -> Array:
        logs = log_density(rows[:, 0] / scale, *shape) - math.log(scale)
        if rows[0, 0] <= resolution:
            logs[0] = np.log(-np.expm1(log_beyond(resolution / scale, *shape)))
        return logs

    return terms


def family(kind: str, resolution: float) -> Family:
    plane = radial(kind)
    return Family(
        censored(
            lambda r: np.log(2 * np.pi * r) + plane.log_density(r), plane.log_beyond, resolution
        ),
        least_scale=(lambda rows: float(rows[-1, 0])) if plane.reach == 1 else None,
        pole=kind == "uniform",
    )


def weibull(resolution: float) -> Family:
    def log_density(r: Array, shape: float) -> Array:
        return math.log(shape) + (shape - 1) * np.log(r) - r**shape

    return Family(censored(log_density, lambda r, shape: -(r**shape), resolution), ((0.02, 50),))
