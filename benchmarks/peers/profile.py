"""The wave at c* without delay, against solve_bvp, which gets our guess and our logarithms."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.integrate import solve_bvp

from benchmarks.peers.race import Race, entrant, fastest, race
from solvers.fronts.waves import solved_wave
from solvers.model.system import System
from solvers.numerics.arrays import Array
from solvers.presets import PRESETS
from solvers.profile.guesses import from_outbreak
from solvers.profile.problem import Problem
from solvers.profile.wave import Wave
from solvers.results import Front
from solvers.speed.edge import edge_of

_BETA, _GAMMA = 2.0, 0.5


def _peer(guess: Wave, c: float, tolerance: float) -> Array:
    """The peak of I, and S behind. The unknowns are ln S, ln I, R and their slopes."""

    def slopes(_xi: Array, y: Array) -> Array:
        S, I = np.exp(y[:2])
        return np.vstack(
            [
                y[3:],
                (c - y[3]) * y[3] + _BETA * I,
                (c - y[4]) * y[4] - _BETA * S + _GAMMA,
                c * y[5] - _GAMMA * I,
            ]
        )

    def ends(left: Array, right: Array) -> Array:
        falling = (c - right[4]) * right[4] - _BETA * np.exp(right[0]) + _GAMMA
        return np.array([left[0], left[1] - guess.y[1, 0], left[2], right[3], falling, right[5]])

    start = np.vstack([guess.y, np.gradient(guess.y, guess.xi, axis=1)])
    with np.errstate(all="ignore"):
        found = solve_bvp(slopes, ends, guess.xi, start, tol=tolerance, max_nodes=100_000)
    top = int(np.argmax(found.y[1]))
    near = np.linspace(found.x[max(top - 1, 0)], found.x[min(top + 1, len(found.x) - 1)], 201)
    return np.exp([found.sol(near)[1].max(), found.y[0, -1]])


def races() -> Iterator[Race]:
    scenario = PRESETS["hosono-ilyas"].scenario
    system = System(scenario)
    c = edge_of(system).speed
    guess = from_outbreak(Problem(system, Front.PULLED, c), bold=False)
    exact = _peer(guess, c, 1e-9)

    def error(figures: Array) -> float:
        return float(np.abs(figures / exact - 1).max())

    def ours() -> Array:
        wave, _ = solved_wave(System(scenario), 1.0)
        return np.array([wave.peak, wave.behind["S"]])

    tolerances = np.geomspace(1e-4, 1, 9)
    peers = [entrant("`solve_bvp`", partial(_peer, guess, c, t), error) for t in tolerances]
    yield race("Profile, no delay", entrant("", ours, error), fastest(peers))
