"""Samples from known kernels and fronts, drawn without the code that fits them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator

from solvers.numerics.arrays import Array


def periods(kernel: dict[str, Any], count: int, rng: Generator) -> Array:
    shape, sigma = kernel.get("shape", 1), kernel.get("sigma", 1)
    draw: dict[str, Callable[[], Array]] = {
        "lognormal": lambda: rng.lognormal(-(sigma**2) / 2, sigma, count),
        "gamma": lambda: rng.gamma(shape, 1 / shape, count),
        "exponential": lambda: rng.exponential(1, count),
        "uniform": lambda: rng.random(count),
        "sine": lambda: np.arccos(1 - 2 * rng.random(count)) / np.pi,
        "cosine": lambda: np.arcsin(rng.random(count)) * 2 / np.pi,
        "bump": lambda: by_rejection(lambda s: np.exp(1 / ((2 * s - 1) ** 2 - 1)), count, rng),
    }
    return kernel["tau"] * draw[kernel["kind"]]()


def windows(durations: Array, rng: Generator, widest: int = 7) -> dict[str, Any]:
    """Exposure within a window of whole days, and onset known to the day."""
    widths = rng.integers(1, widest + 1, len(durations)).astype(float)
    onset = np.floor(widths * rng.random(len(durations)) + durations)
    return {"exposure": (0 * widths, widths), "onset": (onset, onset + 1)}


def growing(
    kernel: dict[str, Any], count: int, growth: float, until: float, rng: Generator
) -> tuple[Array, Array]:
    """Exposures and onsets of the first `count` cases drawn that had fallen ill by `until`.

    Exposures start at time 0, and grow at the rate `growth`.
    """
    exposure, onset = np.empty(0), np.empty(0)
    while len(onset) < count:
        starts = np.log1p(rng.random(4 * count) * np.expm1(growth * until)) / growth
        ends = starts + periods(kernel, 4 * count, rng)
        exposure = np.append(exposure, starts[ends <= until])
        onset = np.append(onset, ends[ends <= until])
    return exposure[:count], onset[:count]


def distances(kernel: dict[str, Any], count: int, rng: Generator) -> Array:
    """A sphere's shadow has a uniform marginal, and other marginals are mixtures of those."""

    def shadow() -> Array:
        return np.sqrt(1 - rng.random(count) ** 2)

    def bump_mixture(w: Array) -> Array:
        return w**2 / (1 - w**2) ** 2 * np.exp(1 / (w**2 - 1))

    draw: dict[str, Callable[[], Array]] = {
        "gaussian": lambda: rng.rayleigh(1, count),
        "laplace": lambda: rng.rayleigh(np.sqrt(rng.exponential(2, count))),
        "power-law": lambda: draw["laplace"]() / rng.gamma(3, 1, count),
        "uniform": shadow,
        "triangular": lambda: shadow() * np.sqrt(rng.random(count)),
        "stretched-exponential": lambda: shadow() * rng.gamma(3, 1, count) ** 2,
        "bump": lambda: shadow() * by_rejection(bump_mixture, count, rng),
    }
    return kernel["width"] * draw[kernel["kind"]]()


def by_rejection(density: Callable[[Array], Array], count: int, rng: Generator) -> Array:
    tries = rng.random(12 * count + 200)
    heights = density(tries)
    return tries[rng.random(len(tries)) * heights.max() < heights][:count]


def ring(speed: float, count: int, rng: Generator) -> tuple[Array, Array, Array]:
    """Times, x and y of a front from (0, 0), whose scatter grows as it goes."""
    x, y = rng.uniform(-100, 100, (2, count))
    times = np.hypot(x, y) / speed
    return times + rng.normal(0, 3 / speed + 0.1 * times), x, y
