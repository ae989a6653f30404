"""Three outbreaks to simulate, each with its equations written out again for the peers.

An error is the largest in I at the end, over I's peak, against a separate solve with tenth-order
differences and tight tolerances.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp
from scipy.interpolate import CubicSpline
from scipy.ndimage import convolve1d

import solvers
from solvers.model.scenario import from_library
from solvers.model.system import System
from solvers.numerics.arrays import Array
from solvers.presets import PRESETS
from solvers.simulation.plan import Request, RunPlan

# u″, from the centre out, by order.
DIFFERENCES: dict[int, list[float]] = {
    2: [-2, 1],
    4: [-5 / 2, 4 / 3, -1 / 12],
    8: [-205 / 72, 8 / 5, -1 / 5, 8 / 315, -1 / 560],
    10: [-5269 / 1800, 5 / 3, -5 / 21, 5 / 126, -5 / 1008, 1 / 3150],
}
# From the state and the delayed I. It runs on arrays and on symbols alike.
Reaction = Callable[[Any, Any], Sequence[Any]]


def _sir(u: Any, _m: Any) -> Sequence[Any]:
    new, recovered = 2 * u[0] * u[1], 0.5 * u[1]
    return -new, new - recovered, recovered


def _delayed_sir(u: Any, m: Any) -> Sequence[Any]:
    new, recovered = 2 * u[0] * m / (1 + m), 0.5 * u[1]
    return -new, new - recovered, recovered


def _seir(u: Any, _m: Any) -> Sequence[Any]:
    new, recovered = 2 * u[0] * u[2], 0.5 * u[2]
    return -new, new - u[1], u[1] - recovered, recovered


class Job:
    """From our default start, for our default duration and length. Everything diffuses at 1."""

    def __init__(self, name: str, scenario: solvers.Scenario, reaction: Reaction) -> None:
        self.name, self.scenario, self.reaction = name, scenario, reaction
        plan, self.tau = self.plan(), scenario.value("delay.tau")
        self.count, self.infected = plan.system.count, plan.outbreak.shown
        self.duration, self.length = plan.duration, plan.shown_length(plan.duration)
        self.past, self.past_rate = plan.start.past, plan.start.rate
        x = self.centres(1000, 1.1)
        self._exact = CubicSpline(x, self.by_scipy(x, 10, "DOP853", 1e-10))

    def plan(self) -> RunPlan:
        return RunPlan(System(self.scenario), Request())

    def centres(self, cells: int, share: float = 1.0) -> Array:
        return np.asarray((np.arange(cells) + 0.5) * (share * self.length / cells))

    def start(self, x: Array) -> Array:
        return self.past(np.zeros(1), x)[:, 0]

    def error_at(self, x: Array) -> Callable[[Array], float]:
        exact = self._exact(x)
        return lambda infected: float(
            np.nan_to_num(np.abs(infected - exact).max(), nan=1e9) / exact.max()
        )

    def by_scipy(self, x: Array, order: int, method: str, tolerance: float) -> Array:
        """I at the end; by the method of steps, where there is a delay."""
        half, n = np.array(DIFFERENCES[order]) / (x[1] - x[0]) ** 2, self.count
        stencil, band = np.append(half[:0:-1], half), n * order // 2
        options = {"lband": band, "uband": band} if method == "LSODA" else {}
        state, t, earlier = self.start(x).T.ravel(), 0.0, None

        def rates(now: float, y: Array) -> Array:
            u, then, m = y.reshape(-1, n).T, now - self.tau, None
            if self.tau and earlier:
                m = earlier(then)[self.infected :: n]
            elif self.tau:
                m = self.past(np.array([then]), x)[self.infected, 0]
            return np.asarray(
                convolve1d(u, stencil, mode="reflect") + self.reaction(u, m)
            ).T.ravel()

        while t < self.duration:
            end = min(t + (self.tau or np.inf), self.duration)
            found = solve_ivp(
                rates, (t, end), state, method, [end], dense_output=bool(self.tau),
                rtol=tolerance, atol=tolerance * 1e-3, **options,
            )  # fmt: skip
            state, t, earlier = found.y[:, -1], end, found.sol
        return state[self.infected :: n]


def jobs() -> list[Job]:
    return [
        Job("SIR", PRESETS["hosono-ilyas"].scenario, _sir),
        Job("Delayed SIR", PRESETS["saturated"].scenario, _delayed_sir),
        Job("Typed SEIR", from_library("seir"), _seir),
    ]
