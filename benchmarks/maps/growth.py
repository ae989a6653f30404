"""python -m benchmarks.maps.growth CELLS TAU: one run's cost, in a process of its own."""

import json
import resource
import sys
import time

import solvers
from solvers.landscape.run import MapRun

DURATION = 150


def main() -> None:
    cells, tau = int(sys.argv[1]), float(sys.argv[2])
    scenario = solvers.Scenario.from_dict({"model": "saturated", "delay": {"tau": tau}})
    side = cells**0.5 * 0.699 / solvers.minimal_speed(scenario).lambda_star
    spot = {"centre": [side / 2] * 2, "width": side / 20}
    land = solvers.Landscape.from_dict({"width": side, "height": side, "outbreaks": [spot]})
    run = MapRun(scenario, land, DURATION)
    run.scheme.advance(0)
    started = time.process_time()
    status = run.result().status
    seconds = time.process_time() - started
    unit = 1 if sys.platform == "darwin" else 1024
    figures = {
        "status": status,
        "cells": run.grid.cells,
        "ns": 1e9 * seconds / run.grid.cells / run.scheme.step,
        "mb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6,
    }
    print(json.dumps(figures))


if __name__ == "__main__":
    main()
