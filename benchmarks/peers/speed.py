"""c*(τ) at 200 delays, for Wu & Teng's figure 5, against quad and fsolve."""

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.integrate import quad
from scipy.optimize import fsolve

import solvers
from benchmarks.peers.race import Race, entrant, fastest, race
from solvers.numerics.arrays import Array
from solvers.presets import PRESETS

TAUS = np.linspace(0, 10, 200)


def _bump(y: float) -> float:
    return math.exp(1 / (4 * y * y - 1))


def _peer(tolerance: float) -> Array:
    def integral(function: Callable[[float], float], low: float, high: float) -> float:
        return float(quad(function, low, high, epsabs=tolerance / 100, epsrel=tolerance)[0])

    mass = integral(_bump, -0.5, 0.5)

    def tangency(unknowns: Array, tau: float) -> tuple[float, float]:
        lam, c = map(float, unknowns)
        z = lam * c * tau
        jumps = integral(lambda y: _bump(y) * math.exp(-lam * y), -0.5, 0.5) / mass
        jumps_slope = integral(lambda y: -y * _bump(y) * math.exp(-lam * y), -0.5, 0.5) / mass
        delay = integral(lambda s: math.sin(math.pi * s) * math.exp(-z * s), 0, 1)
        delay_slope = integral(lambda s: -s * math.sin(math.pi * s) * math.exp(-z * s), 0, 1)
        gain = 1.5 * math.pi / 2
        return (
            0.1 * (jumps - 1) - c * lam - 0.15 + gain * delay,
            0.1 * jumps_slope - c + gain * c * tau * delay_slope,
        )

    guess, speeds = np.array([12.0, 0.17]), []
    for tau in TAUS:
        guess = fsolve(tangency, guess, args=(float(tau),), xtol=tolerance, full_output=True)[0]
        speeds.append(guess[1])
    return np.array(speeds)


def races() -> Iterator[Race]:
    scenario = PRESETS["wu-teng-figure-5"].scenario
    exact = _peer(1e-13)

    def error(speeds: Array) -> float:
        return float(np.abs(speeds / exact - 1).max())

    ours = entrant("", lambda: solvers.speed_curve(scenario, "delay.tau", TAUS).c_star, error)
    yield race(
        "c*(τ), 200 points", ours, entrant("`quad` + `fsolve`", lambda: _peer(1.49e-8), error)
    )
    rough = fastest(
        [entrant("the same, loosely", partial(_peer, t), error) for t in (1e-2, 1e-3, 1e-4)]
    )
    yield race("c*(τ), 200 points", ours, rough)
