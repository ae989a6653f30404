"""Damped Newton's method for a wave on a fixed mesh."""

import math
from dataclasses import dataclass

import numpy as np

from solvers._jit import helper, kernel
from solvers.numerics.arrays import Array, Indices
from solvers.profile._band import Band, factorise, new_band, substitute
from solvers.profile._equations import RESIDUAL, Equations, evaluate, new_terms
from solvers.profile._jacobian import Jacobian, jacobian
from solvers.profile._problem import Problem
from solvers.profile._wave import Wave, cell_length, weigh

MAX_POINTS = 3000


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
    equations, y, residual = problem.equations(guess), guess.y.copy(), 0.0
    for k in range(3):
        if k != problem.coding.infected:
            y[k, 0] = problem.ahead[k]
    # A compartment that acts on no other is left out of the iteration, and found afterwards.
    for unknowns in (problem.coupled, problem.passive):
        if len(unknowns):
            left_over = iterate(equations, y, unknowns, budget, tolerance)
            if left_over is None:
                return None
            residual = max(residual, left_over)
    return Wave(guess.xi, y, problem.coding, problem.decay, residual)


def iterate(
    equations: Equations, y: Array, unknowns: Indices, budget: Budget, tolerance: float
) -> float | None:
    """Solve for the `unknowns` in place. Returns what is left of their equations, if it can."""
    residual, budget.left = _iterate(equations, y, unknowns, float(budget.left), tolerance)
    return None if math.isnan(residual) else residual


@helper
def _correction(
    band: Band, tail: Array, pin: int, rows: Array, unknowns: Indices, step: Array
) -> None:
    """The tail's amplitude is free: its effect is added so as to cancel the step at the pin."""
    size = len(unknowns)
    for p in range(size):
        step[p], residual = 0.0, rows[RESIDUAL + unknowns[p]]
        for i in range(1, len(residual)):
            step[size * i + p] = -residual[i]
    substitute(band, step)
    if pin >= 0:
        share = step[pin] / tail[pin]
        for j in range(len(step)):
            step[j] -= share * tail[j]


@helper
def _moved(y: Array, unknowns: Indices, share: float, step: Array, out: Array) -> None:
    for p in range(len(unknowns)):
        for i in range(y.shape[1]):
            out[unknowns[p], i] = y[unknowns[p], i] + share * step[len(unknowns) * i + p]


@helper
def _norms(step: Array, unknowns: Indices, weights: Array) -> tuple[float, float]:
    """The weighted root mean square, which keeps a NaN, and the weighted largest."""
    total = largest = 0.0
    for p in range(len(unknowns)):
        for i in range(weights.shape[1]):
            size = abs(step[len(unknowns) * i + p] * weights[unknowns[p], i])
            total, largest = total + size * size, max(largest, size)
    return math.sqrt(total / len(step)), largest


@kernel
def _iterate(
    equations: Equations, y: Array, unknowns: Indices, work: float, tolerance: float
) -> tuple[float, float]:
    """The residual, which is NaN on failure, and the work that is left."""
    xi, coding, n, count = equations.xi, equations.coding, len(equations.xi), len(unknowns)
    nodes = 8 * n + len(equations.operators.offsets)
    terms, weights, trial = new_terms(equations), np.empty((3, n)), y.copy()
    step, following = np.empty(count * n), np.empty(count * n)
    linear = Jacobian(new_band(0, 0, 0), step, np.empty((0, 0, n)))
    pin = -1
    for p in range(count):
        for i in range(n):
            if xi[i] == 0 and unknowns[p] == coding.infected:
                pin = count * i + p

    # This covers the mesh and its operators too.
    work -= 2e5 + 80 * nodes
    speed, damping, evaluated, has_step = equations.c, 1.0, False, False
    for _ in range(30):
        fresh = not has_step
        if fresh:
            if not evaluated:
                work -= 20 * nodes
                speed = evaluate(equations, y, unknowns, terms)
            linear = jacobian(equations, terms, unknowns, speed)
            products = factorise(linear.band)
            work -= 30 * nodes + 3 * len(linear.band.values)
            if not (len(linear.band.values) and products >= 0):
                break
            work -= products / 2
            if pin >= 0:
                substitute(linear.band, linear.tail)
            _correction(linear.band, linear.tail, pin, terms.rows, unknowns, step)
        # The guess for a passive compartment may be far too small to measure a step against.
        _moved(y, unknowns, 1.0 if pin < 0 else 0.0, step, trial)
        weigh(coding, trial, weights)
        size, largest = _norms(step, unknowns, weights)
        if not size < math.inf:
            break
        damping = min(1.0, 2 * damping, 3 / largest)
        while True:
            if work <= 0 or not damping > 0.01:
                return math.nan, work
            work -= 20 * nodes
            _moved(y, unknowns, damping, step, trial)
            speed = evaluate(equations, trial, unknowns, terms)
            _correction(linear.band, linear.tail, pin, terms.rows, unknowns, following)
            next_size, largest = _norms(following, unknowns, weights)
            contraction = next_size / size if size else 0.0
            if contraction < 1 - damping / 4 or size < tolerance / 3 or not fresh:
                break
            damping /= 2 if contraction < 10 else 4
        evaluated = fresh or contraction < 1 or size < tolerance / 3
        # While it still converges fast, the old factorisation will do.
        has_step = evaluated and damping == 1 and contraction < 0.1
        if not evaluated:
            continue
        _moved(y, unknowns, damping, step, y)
        if damping == 1 and largest < tolerance and next_size < math.inf:
            _moved(y, unknowns, 1.0, following, y)
            residual = 0.0
            for k in unknowns:
                for i in range(1, n):
                    rate = equations.c / cell_length(xi, i) + abs(linear.slopes[k, k, i])
                    residual = max(
                        residual, abs(terms.rows[RESIDUAL + k, i]) * weights[k, i] / rate
                    )
            return residual, work
        step, following = following, step
    return math.nan, work
