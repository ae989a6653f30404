"""python -m benchmarks.fits [--trials N] [coverage] [time]"""

import argparse
import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import solvers
from benchmarks.fits import samples
from benchmarks.fits.trials import BIASED, GAMMA, LAPLACE, trials
from benchmarks.harness.report import Report
from solvers.data.table import parse_table

# The interval for c* is to cover 93 to 97%. The many others may be further off by chance.
TOLERANCE = 0.02


def coverage(report: Report, count: int, only: str) -> None:
    error = math.sqrt(0.95 * 0.05 / count)
    for seed, (name, trial) in enumerate(trials()):
        if only not in name:
            continue
        rng = np.random.default_rng(seed)
        outcomes = [trial(rng) for _ in range(count)]
        for what in outcomes[0]:
            share = float(np.mean([outcome[what] for outcome in outcomes]))
            figure = f"{name}: {what} covered in {share:.1%} of {count}"
            margin = TOLERANCE if what == "c*" else TOLERANCE + 2 * error
            if BIASED in name:
                report.note(figure)
            else:
                report.check(figure, f"95% ± {margin:.1%}", round(abs(share - 0.95), 9) <= margin)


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
            "truncated periods, all different": (
                list(samples.growing(GAMMA, count, 0.15, 30, rng)),
                lambda a, b: solvers.fit_delay(exposure=a, onset=b, until=30),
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
            report.note(f"{count:,} {name}: {spent:.1f} s of CPU")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--trials", type=int, default=1000)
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
