"""Damped Newton's method for a wave on a fixed mesh."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg.lapack import dgbtrf, dgbtrs

from solvers._types import Array
from solvers.profile._equations import Equations, Linearised, Problem
from solvers.profile._mesh import Wave

MAX_POINTS = 3000
_MAX_MATRIX = 12_000_000


@dataclass
class Budget:
    """Work is counted, not timed, so a result does not depend on the machine's load.

    A unit is about a nanosecond on a recent core.
    """

    left: float

    @property
    def spent(self) -> bool:
        return self.left <= 0


def solve(problem: Problem, guess: Wave, budget: Budget, tolerance: float) -> Wave | None:
    """The wave with the guess's mesh and the guess's I at ξ = 0, or None if Newton fails."""
    if budget.spent or len(guess.xi) > MAX_POINTS:
        return None
    with np.errstate(all="ignore"):
        equations = Equations(problem, guess.xi, guess.last_slope)
        y = guess.y.copy()
        others = np.arange(3) != problem.coding.infected
        y[others, 0] = problem.ahead[others]
        wave: Wave | None = replace(guess, y=y, decay=problem.decay, residual=0.0)
        # A compartment that acts on no other is left out of the iteration, and found afterwards.
        for unknowns in (problem.coupled, problem.passive):
            if wave and unknowns:
                wave = iterate(equations, wave, unknowns, budget, tolerance)
    return wave


def iterate(
    equations: Equations, wave: Wave, unknowns: list[int], budget: Budget, tolerance: float
) -> Wave | None:
    def evaluate(y: Array) -> Linearised:
        budget.left -= 4e5 + 30 * equations.node_count
        return equations.at(y, unknowns)

    def moved(step: Array) -> Wave:
        y = wave.y.copy()
        y[unknowns] += step
        return replace(wave, y=y)

    budget.left -= 8e5 + 50 * equations.node_count
    state = evaluate(wave.y)
    correct, step, damping = None, None, 1.0
    for _ in range(30):
        fresh = correct is None or step is None
        if correct is None or step is None:
            correct = _factorise(equations, state, unknowns, budget)
            if correct is None:
                return None
            step = correct(state.residual)
        # The guess for a passive compartment may be far too small to measure a step against.
        passive = equations.problem.coding.infected not in unknowns
        weights = (moved(step) if passive else wave).weights[unknowns]
        size = _norm(step * weights)
        damping = min(1.0, 2 * damping, 3 / np.abs(step * weights).max())
        while True:
            if budget.spent or not damping > 0.01:
                return None
            trial = moved(damping * step)
            trial_state = evaluate(trial.y)
            following = correct(trial_state.residual)
            contraction = _norm(following * weights) / size if size else 0.0
            if contraction < 1 - damping / 4 or size < tolerance / 3 or not fresh:
                break
            damping /= 2 if contraction < 10 else 4
        if not fresh and not contraction < 1 and size >= tolerance / 3:
            step = None
            continue
        wave, state = trial, trial_state
        if damping == 1 and np.abs(following * weights).max() < tolerance:
            scale = weights / (equations.problem.c / wave.spacing + _fastest(state, unknowns))
            residual = np.abs(state.residual * scale)[:, 1:].max()
            return replace(moved(following), residual=max(wave.residual, float(residual)))
        # While it still converges fast, the old factorisation will do.
        step = following if damping == 1 and contraction < 0.1 else None
    return None


def _norm(values: Array) -> float:
    return math.sqrt(np.vdot(values, values) / values.size)


def _fastest(state: Linearised, unknowns: list[int]) -> Array:
    return np.abs(state.local[unknowns, unknowns])


def _factorise(
    equations: Equations, state: Linearised, unknowns: list[int], budget: Budget
) -> Callable[[Array], Array] | None:
    """A function from residuals to Newton steps that leave I at ξ = 0 as it is."""
    size, n = len(unknowns), len(equations.xi)
    if not np.isfinite(state.residual).all():
        return None
    packed, lower, upper = equations.jacobian(state, unknowns)
    budget.left -= 2.5e5 + 20 * equations.node_count + packed.size * (8 + upper / 5)
    if packed.size > _MAX_MATRIX:
        return None
    factors, pivots, singular = dgbtrf(packed.T, lower, upper, overwrite_ab=True)
    if singular:
        return None

    def substitute(right: Array) -> Array:
        return dgbtrs(factors, lower, upper, right.T.ravel(), pivots)[0].reshape(n, size).T

    infected = equations.problem.coding.infected
    pin, shift = None, np.zeros((size, n))
    if infected in unknowns:
        # The tail's amplitude is free: its effect is added so as to cancel the step at the pin.
        pin = (unknowns.index(infected), int(np.searchsorted(equations.xi, 0.0)))
        shift = substitute(equations.free_column(state, unknowns))
        shift /= shift[pin]

    def correct(residual: Array) -> Array:
        right = -residual
        right[:, 0] = 0.0
        step = substitute(right)
        return step - step[pin] * shift if pin else step

    return correct
