"""python -m benchmarks.maps: the map's speed and memory."""

import argparse
import json
import subprocess
import sys
import time

from threadpoolctl import threadpool_limits

from benchmarks.harness.browser import chromium
from benchmarks.harness.processes import gunicorn
from benchmarks.harness.report import Report
from benchmarks.peers.race import median_seconds
from layouts.views.map.drawing import EXAMPLES

USUAL_CELLS = 20_000


def race_on_a_ring(report: Report) -> None:
    from benchmarks.maps import ring  # py-pde is slow to import

    print("A ring, within 1% in radius and in height, against py-pde")
    accurate = [each for each in ring.ours() if each.error <= ring.ACCURACY]
    settings = f"{len(accurate)} of our settings are accurate enough"
    report.check(settings, "at least one", bool(accurate))
    if not accurate:
        return
    ours = min(accurate, key=lambda each: each.seconds)
    for theirs in ring.theirs():
        mine, other = median_seconds(ours.solve, theirs.solve)
        figure = (
            f"{other / mine:.1f}×: {mine * 1e3:.0f} ms on {ours.name} (error {ours.error:.2%}), "
            f"against {other * 1e3:.0f} ms by {theirs.name} ({theirs.error:.2%})"
        )
        report.note(figure)


def grow(report: Report) -> None:
    print("The usual cells and ten times as many, with a short delay and a long one")
    for tau in (1, 50):
        command = [sys.executable, "-m", "benchmarks.maps.growth"]
        small, large = (
            json.loads(subprocess.check_output([*command, str(cells), str(tau)]))
            for cells in (USUAL_CELLS, 10 * USUAL_CELLS)
        )
        figure = (
            f"τ = {tau}: {small['ns']:.0f} ns for a cell and a step on {small['cells']:,} cells, "
            f"and {large['ns']:.0f} ns on {large['cells']:,}"
        )
        report.note(figure)
        report.note(f"the whole process peaks at {large['mb']:.0f} MB")
        report.check(f"the large run is {large['status']}", "ok", large["status"] == "ok")


def time_examples(report: Report) -> None:
    print("In the browser, from choosing an example to its first frames and to its last")
    with gunicorn() as server, chromium() as browser:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        for preset in ("wu-teng-1", "fox-rabies"):
            page.goto(f"{server.url}/?preset={preset}&view=map&example=peninsula")
            page.wait_for_selector("#map[data-run=done]")
            for name in EXAMPLES:
                started = time.monotonic()
                page.select_option("#map-example", name)
                page.wait_for_function("() => document.getElementById('map').dataset.frames > 2")
                first = time.monotonic() - started
                page.wait_for_function("() => document.getElementById('map').dataset.run == 'done'")
                last = time.monotonic() - started
                report.note(f"{preset}, {name}: {first:.2f} s and {last:.2f} s")


RUNS = {"ring": race_on_a_ring, "growth": grow, "examples": time_examples}


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.maps", description=__doc__)
    parser.add_argument("--only", nargs="+", choices=RUNS, default=list(RUNS))
    threadpool_limits(1)
    report = Report()
    for name in parser.parse_args().only:
        RUNS[name](report)
    report.finish()


if __name__ == "__main__":
    main()
