"""Each trial draws a table from a known truth, fits it, and says which intervals hold the truth."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any
from unittest import mock

import numpy as np
from numpy.random import Generator

import solvers
from benchmarks.fits import samples
from benchmarks.fits.speeds import SCENARIO, speeds
from solvers.data import delay, dispersal
from solvers.data.fits import DRAWS, Fit, Kernel, middle

Outcome = dict[str, bool]
Trial = Callable[[Generator], Outcome]
# From a kernel, the arguments of its fit.
Table = Callable[[Kernel, Generator], dict[str, Any]]
Study = tuple[Kernel, Table]

LOGNORMAL = {"kind": "lognormal", "tau": 5.0, "sigma": 0.5}
GAMMA = {"kind": "gamma", "tau": 5.0, "shape": 3.0}
LAPLACE = {"kind": "laplace", "width": 2.0}
GAUSSIAN = {"kind": "gaussian", "width": 2.0}
# Cases whose name has this are known to cover too seldom, and the fits say so.
BIASED = "(biased)"


def exact(count: int, kernel: Kernel, rng: Generator) -> dict[str, Any]:
    if "width" in kernel:
        return {"distances": samples.distances(kernel, count, rng)}
    return {"durations": samples.periods(kernel, count, rng)}


def windowed(count: int, kernel: Kernel, rng: Generator) -> dict[str, Any]:
    return samples.windows(samples.periods(kernel, count, rng), rng)


def counted(count: int, kernel: Kernel, rng: Generator) -> dict[str, Any]:
    """In bins of width 1."""
    (values,) = exact(count, kernel, rng).values()
    starts, counts = np.unique(np.floor(values), return_counts=True)
    return {"between": (starts, starts + 1), "counts": counts}


def censored(count: int, limit: float, kernel: Kernel, rng: Generator) -> dict[str, Any]:
    (values,) = exact(count, kernel, rng).values()
    return {"between": (np.minimum(values, limit), np.where(values > limit, np.inf, values))}


def truncated(
    count: int, growth: float, until: float, kernel: Kernel, rng: Generator
) -> dict[str, Any]:
    exposure, onset = samples.growing(kernel, count, growth, until, rng)
    return {"exposure": exposure, "onset": onset, "until": until}


def truncated_dates(count: int, kernel: Kernel, rng: Generator) -> dict[str, Any]:
    exposure, onset = np.floor(samples.growing(kernel, count, 0.15, 30, rng))
    return {"exposure": exposure, "onset": onset, "until": 29, "inclusive": True}


def fit_of(study: Study, rng: Generator, measured: bool = False) -> Fit:
    """Only the true kind is fitted, which saves six sevenths of the time."""
    truth, table = study
    kinds = (truth["kind"],)
    if "width" in truth:
        with mock.patch.object(dispersal, "RADIAL_KINDS", kinds):
            jumps = solvers.fit_dispersal(**table(truth, rng))
        return jumps.measured if measured else jumps.best
    with mock.patch.object(delay, "KINDS", kinds):
        return solvers.fit_delay(**table(truth, rng)).best


def covers(interval: tuple[float, float], truth: float) -> bool:
    return interval[0] <= truth <= interval[1]


def parameters_covered(fit: Fit, truth: Kernel) -> Outcome:
    return {name: covers(interval, truth[name]) for name, interval in fit.intervals().items()}


def kernel_trial(study: Study, rng: Generator) -> Outcome:
    return parameters_covered(fit_of(study, rng), study[0])


class SpeedTrial:
    """The first run checks the quick interval against that of `speed_interval`."""

    def __init__(self, periods: Study, jumps: Study | None = None, measured: bool = False) -> None:
        self.periods, self.jumps, self.measured = periods, jumps, measured
        self.true_jumps = jumps[0] if jumps else GAUSSIAN
        kernels = {"delay": periods[0], "dispersal": self.true_jumps}
        self.scenario = solvers.Scenario.from_dict(SCENARIO.to_dict() | kernels)
        self.is_checked = False

    def __call__(self, rng: Generator) -> Outcome:
        seed = int(rng.integers(2**31))
        periods = fit_of(self.periods, rng)
        jumps = fit_of(self.jumps, rng, self.measured) if self.jumps else None
        dispersals = jumps.draws(DRAWS, seed) if jumps else [self.true_jumps]
        interval = middle(speeds(periods.draws(DRAWS, seed), dispersals))
        if not self.is_checked:
            found = solvers.speed_interval(self.scenario, delay=periods, dispersal=jumps, seed=seed)
            np.testing.assert_allclose(interval, found.interval, rtol=1e-3)
            self.is_checked = True
        outcome = parameters_covered(periods, self.periods[0])
        outcome |= parameters_covered(jumps, self.true_jumps) if jumps else {}
        return outcome | {"c*": covers(interval, solvers.minimal_speed(self.scenario).c_star)}


def front_trial(rng: Generator) -> Outcome:
    times, x, y = samples.ring(3, 60, rng)
    known = solvers.observed_speed(times, x=x, y=y, origin=(0, 0))
    guessed = solvers.observed_speed(times, x=x, y=y)
    plane = solvers.observed_speed((0.6 * x + 0.8 * y) / 3 + rng.normal(0, 5, 60), x=x, y=y).plane
    return {
        "ring": covers(known.interval, 3),
        "straight": plane is not None and covers(plane.interval, 3),
        "ring from the earliest place": covers(guessed.interval, 3),
    }


def trials() -> Iterator[tuple[str, Trial]]:
    periods, distances = (GAMMA, partial(exact, 100)), (LAPLACE, partial(exact, 100))
    yield "100 periods and 100 distances", SpeedTrial(periods, distances)
    yield (
        "100 of each, counted in bins",
        SpeedTrial((LOGNORMAL, partial(counted, 100)), (LAPLACE, partial(counted, 100))),
    )
    yield (
        "100 of each, about 30% censored",
        SpeedTrial((GAMMA, partial(censored, 100, 6)), (GAUSSIAN, partial(censored, 100, 3))),
    )
    yield "100 truncated periods", SpeedTrial((GAMMA, partial(truncated, 100, 0.15, 30)))
    yield "100 truncated dates", SpeedTrial((LOGNORMAL, partial(truncated_dates, 100)))
    yield "40 windows", SpeedTrial((LOGNORMAL, partial(windowed, 40)))
    yield "8 periods", SpeedTrial((LOGNORMAL, partial(exact, 8)))
    yield "50 periods from a short table", SpeedTrial((GAMMA, partial(truncated, 50, 0.4, 8)))
    yield f"the sample itself {BIASED}", SpeedTrial(periods, distances, measured=True)
    for truth, table, count in (
        ({"kind": "sine", "tau": 9.0}, windowed, 100),
        ({"kind": "uniform", "tau": 9.0}, exact, 30),
        ({"kind": "power-law", "width": 2.0}, exact, 100),
        ({"kind": "uniform", "width": 2.0}, exact, 100),
    ):
        rows = "distances" if "width" in truth else "windows" if table is windowed else "periods"
        study = truth, partial(table, count)
        yield f"{truth['kind']}, {count} {rows}", partial(kernel_trial, study)
    yield "60 arrivals", front_trial
