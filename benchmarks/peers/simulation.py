"""Whole outbreaks, against py-pde, solve_ivp and JiTCDDE.

The peers use second differences, as their users would. An error is the largest in I at the end,
over I's peak, against a separate solve with tenth-order differences and tight tolerances.
"""

import contextlib
import tempfile
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import jitcdde
import numpy as np
import pde
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.ndimage import convolve1d

import solvers
from benchmarks.peers.race import Entrant, Race, entrant, race
from solvers._system import System
from solvers.numerics.arrays import Array
from solvers.presets import PRESETS
from solvers.simulation._plan import Plan, Request
from solvers.simulation._run import Runner

_TENTH_ORDER = np.array([-5269 / 1800, 5 / 3, -5 / 21, 5 / 126, -5 / 1008, 1 / 3150])
_BETA, _GAMMA = 2.0, 0.5
_RTOL, _ATOL = 1e-3, 1e-6
# Multiples of our default time step, which is far more accurate than any peer here.
_LONGER_STEPS = np.arange(120, 19, -1) / 20


class Outbreak:
    """A preset of the `saturated` model, at our default length and duration, on `cells` cells."""

    def __init__(self, preset: str, cells: int) -> None:
        self.scenario, self.cells = PRESETS[preset].scenario, cells
        self.alpha, self.tau = map(self.scenario.value, ("alpha", "delay.tau"))
        plan = self._plan()
        self.duration, self.length = plan.duration, plan.shown_length(plan.duration)
        self.past, self.past_rate = plan.start.past, plan.start.rate
        self.dx = self.length / cells
        self.centres = np.linspace(self.dx / 2, self.length - self.dx / 2, cells)
        self._exact = self._reference()

    def _plan(self) -> Plan:
        return Plan(System(self.scenario), solvers.minimal_speed(self.scenario), Request())

    def start(self, x: Array) -> Array:
        return self.past(np.zeros(1), x)[:, 0]

    def solve(self, longer_step: float) -> Array:
        """Planning and the frames are timed too."""
        runner = Runner(self._plan(), 1e12)
        runner.grid.dx = self.dx * (1 + 1e-9)
        runner.grid.dt = dt = longer_step * runner.grid.dt
        run = runner.run(self.duration, self.length)
        assert run is not None
        # A run that finds itself too rough starts again on another grid, which does not count.
        as_asked = run.resolved and runner.grid.dt == dt and len(run.x) == self.cells + 1
        return run.fields[1, -1] if as_asked else np.full(self.cells + 1, np.inf)

    def race(self, job: str, peer: str, target: float, theirs: Entrant) -> Race:
        """We take the longest step at which we are at least as accurate as the peer."""
        error = self.error_at(np.linspace(0, self.length, self.cells + 1))
        step = next((s for s in _LONGER_STEPS if error(self.solve(s)) <= theirs.error), 1)
        ours = entrant(lambda: self.solve(step), error)
        return race(f"{job}, our step × {step:g}", peer, target, ours, theirs)

    def error_at(self, x: Array) -> Callable[[Array], float]:
        exact = self._exact(x)
        return lambda infected: float(np.abs(infected - exact).max() / exact.max())

    def rates(self, u: Array, m: Array, stencil: Array, mode: str) -> Array:
        rates: Array = convolve1d(u, stencil, mode=mode)
        new, recovered = _BETA * u[0] * m / (1 + self.alpha * m), _GAMMA * u[1]
        rates[0] -= new
        rates[1] += new - recovered
        rates[2] += recovered
        return rates

    def _reference(self) -> CubicSpline:
        """By the method of steps, where there is a delay."""
        x = np.linspace(0, 1.1 * self.length, 1000)
        stencil = np.append(_TENTH_ORDER[:0:-1], _TENTH_ORDER) / x[1] ** 2
        state, t, earlier = self.start(x).ravel(), 0.0, None

        def rates(now: float, y: Array) -> Array:
            u, then = y.reshape(3, -1), now - self.tau
            m = u[1]
            if self.tau:
                m = (
                    earlier(then).reshape(3, -1)[1]
                    if earlier
                    else self.past(np.array([then]), x)[1, 0]
                )
            return self.rates(u, m, stencil, "mirror").ravel()

        while t < self.duration:
            end = min(t + (self.tau or np.inf), self.duration)
            found = solve_ivp(
                rates, (t, end), state, "DOP853", rtol=1e-9, atol=1e-12,
                max_step=0.5 * x[1] ** 2, dense_output=bool(self.tau), t_eval=[end],
            )  # fmt: skip
            state, t, earlier = found.y[:, -1], end, found.sol
        return CubicSpline(x, state.reshape(3, -1)[1])


def _scipy(job: Outbreak, method: str) -> Entrant:
    stencil = np.array([1.0, -2, 1]) / job.dx**2
    options = {"lband": 3, "uband": 3} if method == "LSODA" else {}

    def rates(_t: float, y: Array) -> Array:
        u = y.reshape(-1, 3).T
        return job.rates(u, u[1], stencil, "reflect").T.ravel()

    def solve() -> Array:
        start, frames = job.start(job.centres).T.ravel(), np.linspace(0, job.duration, 100)
        found = solve_ivp(
            rates, (0, job.duration), start, method, frames, rtol=_RTOL, atol=_ATOL, **options
        )
        return found.y[1::3, -1]

    return entrant(solve, job.error_at(job.centres))


def _py_pde(job: Outbreak, method: type[Any], adaptive: bool) -> Entrant:
    grid = pde.CartesianGrid([(0, job.length)], job.cells)
    equations = pde.PDE(
        {
            "s": f"laplace(s) - {_BETA} * s * i",
            "i": f"laplace(i) + {_BETA} * s * i - {_GAMMA} * i",
            "r": f"laplace(r) + {_GAMMA} * i",
        }
    )
    start = pde.FieldCollection([pde.ScalarField(grid, u) for u in job.start(job.centres)])
    # One stepper for all runs, so that its compile is left out.
    dt = job.duration / np.ceil(job.duration / (0.4 * job.dx**2))
    step = method(equations, backend="numba", adaptive=adaptive).make_stepper(start, dt)

    def solve() -> Array:
        state = start.copy()
        step(state, 0.0, job.duration)
        return np.array(state.data[1])

    return entrant(solve, job.error_at(job.centres))


def _jitcdde(job: Outbreak) -> Entrant:
    n, y = job.cells, jitcdde.y

    def rates() -> Iterator[Any]:
        for k in range(3):
            for i in range(n):
                m = y(n + i, jitcdde.t - job.tau)
                new, recovered = _BETA * y(i) * m / (1 + job.alpha * m), _GAMMA * y(n + i)
                left, right = y(k * n + max(i - 1, 0)), y(k * n + min(i + 1, n - 1))
                moved = (left - 2 * y(k * n + i) + right) / job.dx**2
                yield moved + (-new, new - recovered, recovered)[k]

    system = jitcdde.jitcdde(rates, n=3 * n, max_delay=job.tau, verbose=False)
    # It builds with setuptools, which would read this project's own configuration.
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        system.compile_C(simplify=False)

    def solve() -> Array:
        system.purge_past()
        for t in np.linspace(-job.tau, 0, 5):
            u = job.past(np.array([t]), job.centres)[:, 0]
            system.add_past_point(t, u.ravel(), (u * [[0], [job.past_rate], [0]]).ravel())
        system.set_integration_parameters(rtol=_RTOL, atol=_ATOL, first_step=0.01)
        system.adjust_diff()
        with warnings.catch_warnings(action="ignore"):
            return np.array(system.integrate(job.duration)[n : 2 * n])

    return entrant(solve, job.error_at(job.centres))


def races() -> Iterator[Race]:
    job, name = Outbreak("hosono-ilyas", 800), "No delay, 800 cells"
    yield job.race(name, "py-pde, Runge-Kutta", 100, _py_pde(job, pde.RungeKuttaSolver, True))
    yield job.race(name, "py-pde, Euler", 100, _py_pde(job, pde.EulerSolver, False))
    for method in ("RK45", "LSODA"):
        yield job.race(name, f"`solve_ivp`, {method}", 25, _scipy(job, method))
    job = Outbreak("saturated", 200)
    yield job.race("`saturated` default, 200 cells", "JiTCDDE", 100, _jitcdde(job))
