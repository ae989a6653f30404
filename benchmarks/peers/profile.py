"""The wave at c* without delay, against solve_bvp, which gets our guess and our logarithms."""

from collections.abc import Iterator

import numpy as np
from scipy.integrate import solve_bvp

import solvers
from benchmarks.peers.race import Race, entrant, race
from solvers._local import local_epidemic
from solvers._system import System
from solvers.numerics.arrays import Array
from solvers.presets import PRESETS
from solvers.profile._search import Search
from solvers.profile._wave import Wave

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
    system, c = System(scenario), solvers.minimal_speed(scenario).c_star
    search = Search(system, c, None)
    guess = search.guess(local_epidemic(system, None, 600), search.problem, later_peaks=2)
    exact = _peer(guess, c, 1e-9)

    def error(figures: Array) -> float:
        return float(np.abs(figures / exact - 1).max())

    def ours() -> Array:
        wave = solvers.wave_profile(scenario)
        return np.array([wave.peak, wave.behind["S"]])

    mine = entrant(ours, error)
    # The peer gets the tightest tolerance at which it is still no more accurate than we are.
    looser = (t for t in np.geomspace(1e-5, 1, 16) if error(_peer(guess, c, t)) >= mine.error)
    tolerance = next(looser, 1e-3)
    yield race(
        "Profile, no delay",
        "`solve_bvp`",
        3,
        mine,
        entrant(lambda: _peer(guess, c, tolerance), error),
    )
