"""Whole outbreaks, against solve_ivp, py-pde and JiTCDDE, each on its own best grid and method."""

import contextlib
import itertools
import tempfile
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import jitcdde
import numpy as np
import pde
import symengine

from benchmarks.peers.jobs import DIFFERENCES, Job, jobs
from benchmarks.peers.race import ACCURACY, Entrant, Race, entrant, fastest, race
from solvers.numerics.arrays import Array
from solvers.simulation.layout import Resolution
from solvers.simulation.run import Runner

_TOLERANCES = (1e-5, 1e-4, 1e-3)
# From a number of cells, a function from a tolerance to I at the end.
_Peer = Callable[[int], Callable[[float], Array]]


def _ours(job: Job) -> Entrant:
    """Planning the run and keeping its frames are timed too."""

    def solve(cells: int, longer_step: float) -> Array:
        runner = Runner(job.plan(), 1e12)
        runner.grid = Resolution(job.length / cells * (1 + 1e-9), runner.grid.dt * longer_step)
        run = runner.run(job.duration, job.length)
        assert run is not None
        # A run that finds itself too rough starts again on another grid, which does not count.
        as_asked = run.resolved and len(run.x) == cells + 1
        return run.fields[job.infected, -1] if as_asked else np.full(cells + 1, np.inf)

    return fastest(
        [
            entrant(
                "", partial(solve, cells, step), job.error_at(np.linspace(0, job.length, cells + 1))
            )
            for cells, step in itertools.product(range(140, 400, 20), (0.8, 1, 1.25, 1.5, 2))
        ]
    )


def _tuned(job: Job, name: str, order: int, peer: _Peer) -> Entrant:
    """About the fewest cells that reach the accuracy, and then the best tolerance."""
    cells = {2: 1200, 4: 450, 8: 260}[order]
    for _ in range(5):
        solve, error = peer(cells), job.error_at(job.centres(cells))
        missed = error(solve(_TOLERANCES[0] / 10))
        if 0.6 * ACCURACY < missed < 0.95 * ACCURACY:
            break
        cells = round(cells * min(missed / (0.8 * ACCURACY), 100) ** (1 / order))
    label = f"{name}, order {order}, {len(solve(_TOLERANCES[0]))} cells"
    tolerances = (_TOLERANCES[0] / 10, *_TOLERANCES)
    return fastest([entrant(label, partial(solve, tolerance), error) for tolerance in tolerances])


def _scipy(job: Job, order: int, method: str, cells: int) -> Callable[[float], Array]:
    return partial(job.by_scipy, job.centres(cells), order, method)


def _py_pde(job: Job, cells: int) -> Callable[[float], Array]:
    """Its Laplacian is of second order; taking off the leading error makes that fourth."""
    grid, names = pde.CartesianGrid([(0, job.length)], cells), "abcd"[: job.count]
    rates: Any = job.reaction(symengine.symbols(" ".join(names)), None)
    error = (job.length / cells) ** 2 / 12
    equations = pde.PDE(
        {
            name: f"laplace({name} - {error} * laplace({name})) + {rate}"
            for name, rate in zip(names, rates, strict=True)
        }
    )
    start = pde.FieldCollection([pde.ScalarField(grid, u) for u in job.start(job.centres(cells))])
    # One stepper for all runs, so that its compile is left out.
    solver = pde.RungeKuttaSolver(equations, backend="numba", adaptive=True, tolerance=1e-5)
    step = solver.make_stepper(start, 0.01)

    def solve(_tolerance: float) -> Array:
        state = start.copy()
        step(state, 0.0, job.duration)
        return np.array(state.data[job.infected])

    return solve


def _jitcdde(job: Job, order: int, cells: int) -> Callable[[float], Array]:
    x, y, half = job.centres(cells), jitcdde.y, DIFFERENCES[order]

    def rates() -> Iterator[Any]:
        for k, i in itertools.product(range(job.count), range(cells)):
            near = [(abs(j), i + j) for j in range(1 - len(half), len(half))]
            mirrored = [(j, -1 - at if at < 0 else min(at, 2 * cells - 1 - at)) for j, at in near]
            moved = sum(half[j] / (x[1] - x[0]) ** 2 * y(k * cells + at) for j, at in mirrored)
            u = [y(own * cells + i) for own in range(job.count)]
            yield moved + job.reaction(u, y(job.infected * cells + i, jitcdde.t - job.tau))[k]

    system = jitcdde.jitcdde(rates, n=job.count * cells, max_delay=job.tau, verbose=False)
    # It builds with setuptools, which would read this project's own configuration.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        system.compile_C(simplify=False)

    def solve(tolerance: float) -> Array:
        system.purge_past()
        for t in np.linspace(-job.tau, 0, 5):
            u = job.past(np.array([t]), x)[:, 0]
            growth = job.past_rate * (np.arange(job.count) == job.infected)[:, None]
            system.add_past_point(t, u.ravel(), (u * growth).ravel())
        system.set_integration_parameters(rtol=tolerance, atol=tolerance * 1e-3, first_step=0.01)
        system.adjust_diff()
        with warnings.catch_warnings(action="ignore"):
            return np.array(system.integrate(job.duration)).reshape(job.count, -1)[job.infected]

    return solve


def races() -> Iterator[Race]:
    """A row for each peer's best, and one for solve_ivp with the usual second differences."""
    for job in jobs():
        ours = _ours(job)
        methods = ((8, "RK45"), (8, "DOP853"), (8, "LSODA"), (2, "LSODA"))
        *high, second = (
            _tuned(job, f"`solve_ivp` {method}", order, partial(_scipy, job, order, method))
            for order, method in methods
        )
        if job.tau:
            other = _tuned(job, "JiTCDDE", 8, partial(_jitcdde, job, 8))
        else:
            other = _tuned(job, "py-pde Runge-Kutta", 4, partial(_py_pde, job))
        for theirs in (fastest(high), other, second):
            yield race(job.name, ours, theirs)
