"""python -m benchmarks.fits [--trials N] [coverage] [time]"""

import argparse
import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

import solvers
from benchmarks.fits import samples
from benchmarks.harness.report import Report
from solvers.data.interval import changed
from solvers.data.table import parse_table

Trial = Callable[[Generator], dict[str, bool]]

LOGNORMAL = {"kind": "lognormal", "tau": 5.0, "sigma": 0.5}
GAMMA = {"kind": "gamma", "tau": 5.0, "shape": 3.0}
LAPLACE = {"kind": "laplace", "width": 2.0}


def covers(interval: tuple[float, float], truth: float) -> bool:
    return interval[0] <= truth <= interval[1]


def kernel_trial(
    truth: dict[str, Any], count: int, windowed: bool, rng: Generator
) -> dict[str, bool]:
    if "width" in truth:
        fits = solvers.fit_dispersal(samples.distances(truth, count, rng)).fits
    elif windowed:
        fits = solvers.fit_delay(**samples.windows(samples.periods(truth, count, rng), rng)).fits
    else:
        fits = solvers.fit_delay(samples.periods(truth, count, rng)).fits
    intervals = fits[truth["kind"]].intervals(int(rng.integers(2**31)))
    return {name: covers(interval, truth[name]) for name, interval in intervals.items()}


def speed_trial(measured: bool, rng: Generator) -> dict[str, bool]:
    scenario = solvers.Scenario.from_dict({"model": "saturated"})
    truth = solvers.minimal_speed(changed(scenario, {"delay": GAMMA, "dispersal": LAPLACE})).c_star
    jumps = solvers.fit_dispersal(samples.distances(LAPLACE, 100, rng))
    found = solvers.speed_interval(
        scenario,
        delay=solvers.fit_delay(samples.periods(GAMMA, 100, rng)).fits["gamma"],
        dispersal=jumps.measured if measured else jumps.fits["laplace"],
        draws=199,
        seed=int(rng.integers(2**31)),
    )
    return {"c*": covers(found.interval, truth)}


def front_trial(rng: Generator) -> dict[str, bool]:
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
    for truth, count, windowed in (
        (LOGNORMAL, 8, False),
        (LOGNORMAL, 30, False),
        (LOGNORMAL, 100, True),
        (GAMMA, 100, False),
        ({"kind": "sine", "tau": 9.0}, 100, True),
        ({"kind": "uniform", "tau": 9.0}, 30, False),
        (LAPLACE, 30, False),
        ({"kind": "power-law", "width": 2.0}, 100, False),
        ({"kind": "uniform", "width": 2.0}, 100, False),
    ):
        rows = "distances" if "width" in truth else "windows" if windowed else "periods"
        yield f"{truth['kind']}, {count} {rows}", partial(kernel_trial, truth, count, windowed)
    yield "60 arrivals", front_trial
    yield "100 periods and 100 distances", partial(speed_trial, False)
    yield "the same, with a measured kernel", partial(speed_trial, True)


def coverage(report: Report, count: int, only: str) -> None:
    margin = 0.02 + 2 * math.sqrt(0.95 * 0.05 / count)
    for seed, (name, trial) in enumerate(trials()):
        if only not in name:
            continue
        rng = np.random.default_rng(seed)
        outcomes = [trial(rng) for _ in range(count)]
        for what in outcomes[0]:
            share = float(np.mean([outcome[what] for outcome in outcomes]))
            figure = f"{name}: {what} covered in {share:.1%} of {count}"
            if "measured" in name:
                report.note(f"{figure} (known to be biased)")
            else:
                report.check(figure, f"95% ± {margin:.1%}", abs(share - 0.95) <= margin)


def timing(report: Report) -> None:
    rng = np.random.default_rng(0)
    for count in (25_000, 100_000):
        periods, starts = samples.periods(GAMMA, count, rng), rng.random(count)
        tables: dict[str, tuple[list[Any], Callable[..., Any]]] = {
            "periods": ([periods], solvers.fit_delay),
            "windows, all different": (
                [-starts, 2 * rng.random(count), periods - starts / 9, periods + rng.random(count)],
                lambda a, b, c, d: solvers.fit_delay(exposure=(a, b), onset=(c, d)),
            ),
            "distances": ([samples.distances(LAPLACE, count, rng)], solvers.fit_dispersal),
            "arrivals": (
                list(samples.ring(3, count, rng)),
                lambda t, x, y: solvers.observed_speed(t, x=x, y=y),
            ),
        }
        for name, (columns, fit) in tables.items():
            text = "\n".join(
                ",".join(f"{v:.6f}" for v in row) for row in zip(*columns, strict=True)
            )
            start = time.process_time()
            found = fit(*parse_table(text.encode(), decimal=".").values())
            for each in getattr(found, "fits", {}).values():
                each.intervals()
            spent = time.process_time() - start
            report.check(f"{count:,} {name}: {spent:.1f} s of CPU", "under 10 s", spent < 10)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=400)
    parser.add_argument("--only", default="", help="the coverage cases with this in their name")
    parser.add_argument("parts", nargs="*", default=["time", "coverage"])
    given, report = parser.parse_args(), Report()
    if "time" in given.parts:
        timing(report)
    if "coverage" in given.parts:
        coverage(report, given.trials, given.only)
    report.finish()


if __name__ == "__main__":
    main()
