"""A ring of Kermack and McKendrick's epidemic, by us and by py-pde, each as cheaply as it can."""

import itertools
import math
import time
from collections.abc import Callable, Iterator
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
import pde
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.interpolate import RectBivariateSpline

import solvers
from solvers.numerics.arrays import Array

ACCURACY = 0.01
SIDE, DURATION, WIDTH, SIZE = 160.0, 50.0, 3.0, 0.01
# The front is where I first reaches this, coming from outside.
LEVEL = 0.01
PARAMETERS = {"S0": 1, "beta": 1, "gamma": 0.5, "alpha": 0, "d1": 1, "d2": 1, "d3": 1}


class Entrant(NamedTuple):
    name: str
    solve: Callable[[], Array]
    error: float
    seconds: float


def _radius_and_peak(r: Array, infected: Array) -> Array:
    last = int(np.flatnonzero(infected > LEVEL).max(initial=0))
    outer = slice(last + 1, last - 1, -1)
    return np.array([np.interp(LEVEL, infected[outer], r[outer]), infected.max()])


@cache
def exact() -> Array:
    """The ring's radius and height, from the radial equation on cells of 0.04."""
    dr = 0.04
    r, faces = np.arange(dr / 2, SIDE / 2, dr), np.arange(dr, SIDE / 2 - dr / 2, dr)
    gradient = sparse.diags([-1.0, 1.0], [0, 1], shape=(len(faces), len(r))) / dr
    laplacian = (-sparse.diags(1 / r) @ gradient.T @ sparse.diags(faces) @ gradient).tocsr()

    def rates(_t: float, y: Array) -> Array:
        S, I = y[::2], y[1::2]
        return np.column_stack([laplacian @ S - S * I, laplacian @ I + S * I - I / 2]).ravel()

    start = np.column_stack([np.ones(len(r)), SIZE * np.exp(-0.5 * (r / WIDTH) ** 2)]).ravel()
    options = {"method": "LSODA", "lband": 2, "uband": 2, "rtol": 1e-7, "atol": 1e-25}
    end = solve_ivp(rates, (0, DURATION), start, t_eval=[DURATION], **options).y[1::2, 0]
    return _radius_and_peak(r, end)


def error(infected: Array) -> float:
    """The worst in radius and in height, along an axis and a diagonal."""
    if not (np.isfinite(infected).all() and infected.max() > LEVEL):
        return np.inf
    x = (np.arange(len(infected)) + 0.5) * SIDE / len(infected) - SIDE / 2
    spline, r = RectBivariateSpline(x, x, infected, kx=5, ky=5), np.linspace(0, x[-1], 2000)
    found = [
        _radius_and_peak(r, spline.ev(r * np.cos(angle), r * np.sin(angle)))
        for angle in (0, np.pi / 4)
    ]
    return float(np.abs(np.array(found) / exact() - 1).max())


def entrant(name: str, solve: Callable[[], Array]) -> Entrant:
    missed, started = error(solve()), time.process_time()
    if missed <= ACCURACY:
        solve()
    return Entrant(name, solve, missed, time.process_time() - started)


def ours() -> Iterator[Entrant]:
    """The public call, with its planning. Like the peer, it keeps only the last frame."""
    data = {"model": "saturated", "parameters": PARAMETERS, "delay": {"kind": "fixed", "tau": 0}}
    spot = {"centre": [SIDE / 2] * 2, "width": WIDTH, "size": SIZE}
    land = solvers.Landscape.from_dict({"width": SIDE, "height": SIDE, "outbreaks": [spot]})

    def solve(cell: float | None) -> Array:
        result = solvers.simulate_map(
            solvers.Scenario.from_dict(data), land, DURATION, cell=cell, frames=1
        )
        return result.values["I"][-1]

    yield entrant("the default cells", partial(solve, None))
    for cells in (80, 88, 96, 112, 128):
        yield entrant(f"{cells}² cells", partial(solve, SIDE / cells))


class Epidemic(pde.PDEBase):  # type: ignore[misc]
    """Written out for numba, which is py-pde's fastest way. Its Laplacian is of second order."""

    def evolution_rate(self, state: Any, t: float = 0) -> Any:
        S, I, R = state
        moved = [field.laplace("auto_periodic_neumann") for field in (S, I, R)]
        return pde.FieldCollection([moved[0] - S * I, moved[1] + S * I - I / 2, moved[2] + I / 2])

    def make_evolution_rate(self, state: Any, backend: Any) -> Callable[[Array, float], Array]:
        laplace = state.grid.make_operator("laplace", "auto_periodic_neumann", backend=backend)

        def rates(u: Array, t: float = 0) -> Array:
            found, new = np.empty_like(u), u[0] * u[1]
            found[0] = laplace(u[0]) - new
            found[1] = laplace(u[1]) + new - 0.5 * u[1]
            found[2] = laplace(u[2]) + 0.5 * u[1]
            return found

        return rates


def _py_pde(method: str, cells: int, steps: int, backend: str) -> Callable[[], Array]:
    grid = pde.CartesianGrid([(-SIDE / 2, SIDE / 2)] * 2, cells)
    spot = SIZE * np.exp(-0.5 * (grid.cell_coords**2).sum(axis=2) / WIDTH**2)
    start = pde.FieldCollection([pde.ScalarField(grid, u) for u in (1, spot, 0)])
    kind = pde.EulerSolver if method == "Euler" else pde.RungeKuttaSolver
    # One stepper for all runs, so that its compile is left out.
    step = kind(Epidemic(), backend=backend, adaptive=False).make_stepper(start, DURATION / steps)

    def solve() -> Array:
        state = start.copy()
        step(state, 0.0, DURATION)
        return np.array(state.data[1])

    return solve


def theirs() -> Iterator[Entrant]:
    """For each method, the cheapest setting that is accurate enough, found without compiling.

    Euler's error in time can cancel that in space, so it gets many steps to try.
    """
    pde.config["backend.numba.multithreading"] = "never"
    settings = {
        "Euler": list(itertools.product((128, 144, 160, 200), (700, 1000, 1400, 2000))),
        "Runge-Kutta": [
            (n, math.ceil(3 * DURATION * (n / SIDE) ** 2)) for n in (200, 240, 280, 320)
        ],
    }
    for method, tried in settings.items():
        for cells, steps in sorted(tried, key=lambda each: each[0] ** 2 * each[1]):
            if error(_py_pde(method, cells, steps, "numpy")()) <= ACCURACY:
                name = f"{method} on {cells}² cells in {steps} steps"
                yield entrant(name, _py_pde(method, cells, steps, "numba"))
                break
        else:
            raise SystemExit(f"py-pde's {method} method never came within {ACCURACY:.0%}.")
