"""python -m benchmarks.against OTHER: this checkout's CPU time beside that of another version.

OTHER is a commit, or a folder with another checkout. The two run in processes of their own, and
take turns so that a slow spell of the machine hits them alike.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness.checkout import other_version
from solvers.model.library import MODELS

_TURNS = 15
# Through the public interface alone. It answers each model's name with seconds, a line each.
_WORKER = """
import statistics, sys, time
import numpy as np
import solvers

def solve(scenario):
    started = time.process_time()
    solvers.minimal_speed(scenario)
    solvers.speed_curve(scenario, "delay.tau", np.linspace(0, 10, 200))
    solvers.wave_profile(scenario)
    solvers.simulate(scenario)
    return time.process_time() - started

for turn, model in enumerate(map(str.strip, sys.stdin)):
    base = solvers.Scenario.from_dict({"model": model})
    # As after a slider's move, nothing found for an earlier scenario fits.
    moves = (base.value("d2") * (1 + 1e-9 * (5 * turn + k)) for k in range(5))
    seconds = [solve(base.replace({"d2": d2})) for d2 in moves]
    print(statistics.median(seconds), sum(seconds), flush=True)
"""


class _Worker:
    def __init__(self, folder: Path, settings: dict[str, str]) -> None:
        environment = os.environ | {"PYTHONPATH": str(folder), "OPENBLAS_NUM_THREADS": "1"}
        self.process = subprocess.Popen(
            [sys.executable, "-c", _WORKER],
            cwd=folder,
            env=environment | settings,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def ask(self, model: str) -> None:
        print(model, file=self.process.stdin, flush=True)

    def answer(self) -> list[float]:
        assert self.process.stdout
        return [float(word) for word in self.process.stdout.readline().split()]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=other_version)
    parser.add_argument("--compile", action="store_true", help="also time the first compile")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as empty:
        settings = {"NUMBA_CACHE_DIR": empty} if options.compile else {}
        workers = [_Worker(f, settings) for f in (Path(__file__).parent.parent, options.other)]
        compiling = [0.0, 0.0]
        for model in MODELS:
            for k, worker in enumerate(workers):
                worker.ask(model)
                compiling[k] += worker.answer()[1]
        if options.compile:
            _print("first compile, s", *compiling)
        totals = [0.0, 0.0]
        for model in MODELS:
            times: list[list[float]] = [[], []]
            for _ in range(_TURNS):
                for own, worker in zip(times, workers, strict=True):
                    worker.ask(model)
                    own.append(1e3 * worker.answer()[0])
            medians = [statistics.median(own) for own in times]
            totals = [total + median for total, median in zip(totals, medians, strict=True)]
            _print(f"{model}, ms", *medians)
        _print("all five, ms", *totals)
        for worker in workers:
            worker.process.communicate()
    return 0


def _print(job: str, ours: float, theirs: float) -> None:
    print(f"| {job} | {ours:.1f} | {theirs:.1f} | {ours / theirs:.2f} |", flush=True)


if __name__ == "__main__":
    sys.exit(main())
