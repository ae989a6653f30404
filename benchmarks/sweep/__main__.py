"""python -m benchmarks.sweep: exits with 1 on any wrong answer or missed share."""

import argparse
import collections
import json
import multiprocessing
import sys
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.sweep.check import Case, check
from benchmarks.sweep.draw import draw
from solvers.warm import warm_up

SHARES = {"profile": 0.99, "simulation": 0.97}
SLOWEST_PERCENTILE_SECONDS = 2.0
_HANG_SECONDS = 120


def _prepare() -> None:
    threadpool_limits(1)
    warm_up()


def _worst(cases: list[Case], name: str) -> str:
    values = np.array([getattr(case, name) for case in cases])
    values = values[np.isfinite(values)]
    return f"median {np.median(values):.2g}, worst {values.max():.2g}" if len(values) else "none"


def report(cases: list[Case], seed: int) -> bool:
    waves = [case for case in cases if case.has_wave]
    print(f"{len(cases)} scenarios from seed {seed}; {len(waves)} have a wave")
    for name in ("speed", "profile", "simulation"):
        counts = collections.Counter(str(getattr(case, name)) for case in cases)
        print(f"  {name}: {dict(counts.most_common())}")
    passed = True
    for name, needed in SHARES.items():
        missing = [case.index for case in waves if getattr(case, name) != "ok"]
        share = 1 - len(missing) / max(len(waves), 1)
        passed &= share >= needed
        print(f"{name} ok in {share:.2%} of waves (needs {needed:.0%}); not in {missing}")
        for family in sorted({case.family for case in waves}):
            own = [getattr(case, name) == "ok" for case in waves if case.family == family]
            print(f"  {family}: {sum(own)} of {len(own)}")
    print(f"followed past the picture: {sum(case.followed for case in cases)}")
    print(f"pushed or bistable: {sum(case.pushed for case in cases)}")
    print(f"identities and bounds, relative miss: {_worst(cases, 'identity_miss')}")
    print(f"front speed, relative miss: {_worst(cases, 'speed_miss')}")
    print(f"front speed, miss over its own estimate: {_worst(cases, 'miss_over_estimate')}")
    print(f"settled peak against the profile's: {_worst(cases, 'peak_miss')}")
    median, slow, slowest = np.nanpercentile([case.seconds for case in cases], [50, 99, 100])
    print(f"CPU seconds, all solvers: median {median:.3f}, p99 {slow:.2f}, most {slowest:.2f}")
    faulty = [case for case in cases if case.faults]
    print(f"wrong answers: {len(faulty)}")
    for case in faulty:
        scenario, ratio = draw(seed, case.index)
        print(f"  #{case.index} {case.faults} at c/c* = {ratio}: {json.dumps(scenario.to_dict())}")
    return passed and not faulty and bool(slow < SLOWEST_PERCENTILE_SECONDS)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=2000)
    parser.add_argument("--seed", type=int, default=2026)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    _prepare()
    with multiprocessing.Pool(options.workers, _prepare) as pool:
        results = pool.imap(partial(check, options.seed), range(options.count))
        cases = [results.next(_HANG_SECONDS) for _ in range(options.count)]
    return 0 if report(cases, options.seed) else 1


if __name__ == "__main__":
    sys.exit(main())
