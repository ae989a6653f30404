"""Get the solvers ready before the dashboard is served, and report whether they work."""

import gc
import sys
from collections.abc import Callable

from flask import Flask, Response
from threadpoolctl import threadpool_limits

import solvers
from solvers import warm
from solvers.numerics import jit
from solvers.presets import PRESETS

_OBJECTS_BETWEEN_COLLECTIONS = 10_000


def must_compile() -> bool:
    """Say whether this start has to compile the solvers, and cannot just load them."""
    return not jit.is_compiled()


def prepare_solvers(report: Callable[[str, float], None] | None = None) -> None:
    """Compile the solvers, or load them. `report` is told what comes next, and the share done."""
    if must_compile():
        print(
            "epifront: compiling the solvers for this machine. This takes a minute or two, "
            "and later starts reuse the result.",
            file=sys.stderr,
            flush=True,
        )
    warm.warm_up(report)
    # Requests already fill the cores, and BLAS's spinning threads would take them away.
    threadpool_limits(1)
    # Spare every later collection the compiler's objects, and forked workers a copy of them.
    gc.freeze()
    # An update makes thousands of objects, and nearly all are freed without the collector.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)


def add_health_check(server: Flask) -> None:
    """Add /healthz, which solves a preset and says whether that worked."""
    scenario = next(iter(PRESETS.values())).scenario

    @server.get("/healthz")
    def health() -> Response:
        # Not through the cache, which could answer for a solver that no longer does.
        works = solvers.minimal_speed(scenario).status is solvers.Status.OK
        text, status = ("ok", 200) if works else ("The solvers are failing.", 503)
        return Response(text, status, {"Cache-Control": "no-store"}, mimetype="text/plain")
