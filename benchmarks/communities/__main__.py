"""python -m benchmarks.communities: exits with 1 on any wrong answer, or if too few are checked."""

import argparse
import collections
import math
import multiprocessing
import sys
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.communities.check import Case, check
from benchmarks.communities.draw import FAMILIES, draw
from solvers.warm import warm_up

FEWEST_CHECKED = 300


def _prepare() -> None:
    threadpool_limits(1)
    warm_up()


def report(cases: list[Case], seed: int) -> bool:
    checked = [case for case in cases if case.checked]
    fronts = [case for case in checked if math.isfinite(case.reference.speed)]
    answered = [case for case in fronts if case.speed == "ok"]
    print(f"{len(cases)} models from seed {seed}")
    print(f"the plain run settled for {len(checked)}, and {len(fronts)} of those have a front")
    for name in ("speed", "profile", "simulation"):
        missing = [case.number for case in fronts if getattr(case, name) != "ok"]
        print(f"{name} ok for {len(fronts) - len(missing)} of {len(fronts)}; not for {missing}")
    for family in FAMILIES:
        own = [case.speed == "ok" for case in fronts if case.family == family]
        print(f"  {family}: c* for {sum(own)} of {len(own)}")
    print(f"fronts: {dict(collections.Counter(case.front for case in answered).most_common())}")
    unchecked = [case.number for case in cases if not case.checked and case.speed == "ok"]
    print(f"c* ok, but the plain run had not settled: {unchecked}")
    rerun = [case.number for case in cases if case.was_rerun]
    print(f"differed at first, and were run again on a longer line: {rerun}")
    median, worst = np.percentile([case.miss for case in answered], [50, 100])
    print(f"c* against the plain run: median {median:.2%}, worst {worst:.2%}")
    median, slowest = np.percentile([case.seconds for case in cases], [50, 100])
    print(f"CPU seconds, all solvers: median {median:.2f}, most {slowest:.1f}")
    faulty = [case for case in cases if case.faults]
    print(f"wrong answers: {len(faulty)}")
    for case in faulty:
        print(f"  #{case.number} {case.faults}: {draw(seed, case.number).text()!r}")
    return not faulty and len(answered) >= FEWEST_CHECKED


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=400)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    _prepare()
    with multiprocessing.Pool(options.workers, _prepare) as pool:
        cases = pool.map(partial(check, options.seed), range(options.count), chunksize=1)
    return 0 if report(cases, options.seed) else 1


if __name__ == "__main__":
    sys.exit(main())
