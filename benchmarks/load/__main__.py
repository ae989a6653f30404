"""Start gunicorn on loopback, replay a class's requests at it, and print how it coped."""

import argparse
import asyncio
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from http.client import HTTPConnection

import numpy as np

from benchmarks.harness.browser import chromium
from benchmarks.harness.processes import LOOPBACK, gunicorn
from benchmarks.harness.report import Report
from benchmarks.load import costly
from benchmarks.load.recording import Request, Step, record_step, record_visit
from benchmarks.load.replay import Outcome, arrive, persist, teach
from benchmarks.load.watching import computations, observed_server, simulations, with_memory
from benchmarks.maps import users
from solvers.presets import PRESETS

STUDENTS, CLASS_SECONDS = 30, 120
MAP_USERS = 5
VISITORS, CROWD_SECONDS = 300, 10
TRIAL_SECONDS, SIZE_STEP, LARGEST_TRIED = 30, 5, 200
# A class is held if 95% of its updates come within this, which still feels like a live slider.
LONGEST_WAIT_SECONDS = 0.5
FIRST_TRIED = 100
HEAVY_LINK = "preset=contact&d1=100&d2=0.01&d3=100&delay.tau=20&beta=25"


@dataclass(frozen=True)
class Recordings:
    visit: list[list[Request]]
    steps: list[Step]
    heavy: Step
    typed: Step


def record() -> Recordings:
    with gunicorn() as server, chromium() as browser:
        return Recordings(
            record_visit(browser, f"{server.url}/?preset=wu-teng-1&delay.tau=2"),
            [record_step(browser, f"{server.url}/?preset={name}") for name in PRESETS],
            record_step(browser, f"{server.url}/?{HEAVY_LINK}"),
            record_step(browser, f"{server.url}/?{costly.link()}"),
        )


def time_start(_: Recordings, report: Report) -> None:
    print("From starting gunicorn, with the solvers compiled before, to a healthy answer")
    began = time.monotonic()
    with gunicorn() as server, closing(HTTPConnection(LOOPBACK, server.port)) as connection:
        connection.request("GET", "/healthz")
        status, seconds = connection.getresponse().status, time.monotonic() - began
    report.check(f"status {status} after {seconds:.1f} s", "status 200", status == 200)


def run_class(recordings: Recordings, report: Report) -> None:
    print(f"{STUDENTS} students, each making a new change every 2 s, for {CLASS_SECONDS} s")
    with observed_server() as server:
        lesson = teach(server.port, recordings.steps, STUDENTS, CLASS_SECONDS)
        outcome, memory = asyncio.run(with_memory(server, lesson))
        simulated = simulations(server)
    _check_waits(outcome, report)
    updates = len(outcome.waits)
    report.check(f"{simulated} simulations run", f"all {updates}", simulated >= updates)
    report.note(f"memory peaks at {max(memory):.0f} MB")
    third, last = (part.mean() for part in np.array_split(np.array(memory), 4)[2:])
    report.note(f"memory is {third:.0f} MB in the third quarter and {last:.0f} MB in the last")


def run_crowd(recordings: Recordings, report: Report) -> None:
    count = sum(map(len, recordings.visit))
    print(f"{VISITORS} visitors open one link within {CROWD_SECONDS} s ({count} requests each)")
    with observed_server() as server:
        rush = arrive(server.port, recordings.visit, VISITORS, CROWD_SECONDS)
        outcome, memory = asyncio.run(with_memory(server, rush))
        most = max(computations(server).values(), default=0)
    report.check(f"{VISITORS - outcome.lost} got it", "all", outcome.lost == 0)
    report.note(_waits(outcome))
    report.check(f"a worker computed a result at most {most} time(s)", "once", most == 1)
    report.note(f"memory peaks at {max(memory):.0f} MB")


def run_heavy(recordings: Recordings, report: Report) -> None:
    _beside(recordings, report, STUDENTS // 2, recordings.heavy, "a heavy scenario")


def run_typed(recordings: Recordings, report: Report) -> None:
    _beside(recordings, report, STUDENTS, recordings.typed, "a costly typed model")


def run_maps(recordings: Recordings, report: Report) -> None:
    print(f"{STUDENTS} students beside {MAP_USERS} who paint on the Map, for {TRIAL_SECONDS} s")
    planned = users.strokes(MAP_USERS, TRIAL_SECONDS)

    async def both(port: int) -> tuple[Outcome, tuple[Outcome, int]]:
        return await asyncio.gather(
            teach(port, recordings.steps, STUDENTS, TRIAL_SECONDS), users.paint(port, planned)
        )

    with gunicorn() as server:
        outcome, (maps, finished) = asyncio.run(both(server.port))
    _check_waits(outcome, report)
    report.note(f"the maps' first frames: {_waits(maps)}; {finished} ended before the next stroke")


def _beside(recordings: Recordings, report: Report, others: int, step: Step, what: str) -> None:
    print(f"{others} students beside one who keeps changing {what}, for {TRIAL_SECONDS} s")

    async def both(port: int) -> tuple[Outcome, Outcome]:
        return await asyncio.gather(
            teach(port, recordings.steps, others, TRIAL_SECONDS),
            persist(port, step, TRIAL_SECONDS),
        )

    with gunicorn() as server:
        outcome, heavy = asyncio.run(both(server.port))
    _check_waits(outcome, report)
    report.note(f"the heavy one: {_waits(heavy)}")


def find_largest(recordings: Recordings, report: Report) -> None:
    print(f"The largest class that gets 95% of its updates in time, in trials of {TRIAL_SECONDS} s")

    def holds(students: int) -> bool:
        with gunicorn() as server:
            outcome = asyncio.run(teach(server.port, recordings.steps, students, TRIAL_SECONDS))
        report.note(f"{students} students: {_waits(outcome)}")
        return outcome.percentile(95) <= LONGEST_WAIT_SECONDS

    largest, too_large = 0, LARGEST_TRIED + SIZE_STEP
    while too_large - largest > SIZE_STEP:
        middle = (largest + too_large) // (2 * SIZE_STEP) * SIZE_STEP
        size = min(middle, largest + STUDENTS) if largest else min(middle, FIRST_TRIED)
        largest, too_large = (size, too_large) if holds(size) else (largest, size)
    report.note(f"the largest is {largest} students")


def _check_waits(outcome: Outcome, report: Report) -> None:
    report.check(_waits(outcome), "none lost", not outcome.lost)


def _waits(outcome: Outcome) -> str:
    median, most, slowest = (1000 * outcome.percentile(rank) for rank in (50, 95, 100))
    return (
        f"median {median:.0f} ms, 95% within {most:.0f} ms, slowest {slowest:.0f} ms; "
        f"{outcome.retries} retries, {outcome.lost} of {len(outcome.waits)} lost"
    )


RUNS: dict[str, Callable[[Recordings, Report], None]] = {
    "start": time_start,
    "class": run_class,
    "crowd": run_crowd,
    "heavy": run_heavy,
    "typed": run_typed,
    "maps": run_maps,
    "largest": find_largest,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.load", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=RUNS, default=list(RUNS))
    chosen = parser.parse_args().only
    report, recordings = Report(), record()
    for name in chosen:
        RUNS[name](recordings, report)
    report.finish()


if __name__ == "__main__":
    main()
