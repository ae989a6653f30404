"""Damped Newton's method for a wave on a fixed mesh.

The wave is pinned at ξ = 0. In return the tail's amplitude is free, or c, or both; the effect of
each is solved for beside the step, and as much of it added as meets the conditions.
"""

import math
from dataclasses import dataclass

import numpy as np

from solvers.numerics.arrays import Array, Indices
from solvers.numerics.jit import compiled
from solvers.profile.equations import Equations, Terms
from solvers.profile.jacobian import jacobian
from solvers.profile.wave import Wave
from solvers.results import Front

MAX_POINTS = 3000
_NUDGE = 1e-5


@dataclass
class Budget:
    """Work is counted, not timed, so a result does not depend on the machine's load.

    A unit is about a nanosecond on a recent core.
    """

    left: float

    @property
    def spent(self) -> bool:
        return self.left <= 0


def solve(guess: Wave, budget: Budget, tolerance: float) -> Wave | None:
    """The wave with the guess's mesh and the guess's height at ξ = 0, or None if Newton fails."""
    problem, y = guess.problem, guess.y.copy()
    if budget.spent or len(guess.xi) > MAX_POINTS or not np.isfinite(y).all():
        return None
    amplitude = y[problem.pivot, 0]
    y[:, 0] = problem.ahead
    if problem.has_leaders:
        y[problem.leaders, 0] = amplitude + problem.log_mode()
    equations, residual = Equations(guess), 0.0
    for unknowns in (problem.coupled, problem.passive):
        if len(unknowns):
            if (found := iterate(equations, y, unknowns, budget, tolerance)) is None:
                return None
            equations, residual = found[0], max(residual, found[1])
    return Wave(guess.xi, y, equations.problem, residual)


class _Linearised:
    """The factorised Jacobian at one state, which turns any state's residual into a step."""

    def __init__(self, equations: Equations, y: Array, terms: Terms, unknowns: Indices) -> None:
        problem, self.work = equations.problem, math.nan
        if (found := jacobian(equations, terms, unknowns)) is None:
            return
        self._band, boundary, self.own_slopes = found
        self.work = self._band.factorise() / 2 + 3 * len(self._band.values)
        self._effects: list[Array] = []
        self.turns = False
        if problem.pivot not in unknowns or math.isnan(self.work):
            return
        self._row, self._pin = (
            int(unknowns.searchsorted(problem.pivot)),
            equations.xi.searchsorted(0),
        )
        if problem.has_leaders:
            raised = np.zeros((len(unknowns), len(equations.xi)))
            raised[:, 0] = problem.leaders[unknowns] * boundary
            self._effects.append(self._band.solved(raised))
        self.turns = problem.front is not Front.PULLED or equations.step is not None
        v = y[problem.pivot]
        if self.turns:
            nudge = _NUDGE * problem.knob_scale
            turned = equations.turned(equations.knob + nudge)
            change = (turned.evaluate(y, unknowns).residual - terms.residual) / _NUDGE
            change[:, 0] = 0.0
            self._effects.append(-self._band.solved(change))
        self._conditions = np.array([[effect[self._row, self._pin] for effect in self._effects]])
        if len(self._effects) == 2:
            miss = _tail_miss(equations, v)
            row = [_tail_miss(equations, v + effect[self._row]) - miss for effect in self._effects]
            row[1] += (_tail_miss(turned, v) - miss) / _NUDGE
            self._conditions = np.vstack([self._conditions, row])

    def step(self, equations: Equations, y: Array, terms: Terms) -> tuple[Array, float]:
        """In the unknowns, and in the knob as a share of its scale."""
        right = -terms.residual
        right[:, 0] = 0.0
        step = self._band.solved(right)
        if not self._effects:
            return step, 0.0
        pinned = step[self._row, self._pin]
        if len(self._effects) == 1:
            share = -pinned / self._conditions[0, 0]
            return step + share * self._effects[0], share * self.turns
        miss = _tail_miss(equations, y[equations.problem.pivot] + step[self._row])
        (a, b), (c, d) = self._conditions
        raised, turned = np.array([b * miss - d * pinned, c * pinned - a * miss]) / (a * d - b * c)
        return step + raised * self._effects[0] + turned * self._effects[1], turned


def _tail_miss(equations: Equations, v: Array) -> float:
    """A pushed front's tail is one pure exponential. In a time step, the far edge grows freely."""
    problem, step, xi = equations.problem, equations.step, equations.xi
    if step:
        return float(v[0] - step.edge + (step.speed - problem.c) * problem.decay / step.rate)
    far, near = 2, max(int(xi.searchsorted(0.8 * xi[0])), 3)
    return float(v[near] - v[far] - problem.decay * (xi[near] - xi[far]))


def iterate(
    equations: Equations, y: Array, unknowns: Indices, budget: Budget, tolerance: float
) -> tuple[Equations, float] | None:
    """Solve for the `unknowns` in place. Returns the equations as turned, and their residual."""
    evaluation = (3e4 + 7 * equations.nodes) * (1 + len(unknowns))
    budget.left -= 3 * evaluation
    terms, damping, reusable = equations.evaluate(y, unknowns), 1.0, False
    for _ in range(40):
        fresh = not reusable
        if fresh:
            linear = _Linearised(equations, y, terms, unknowns)
            if math.isnan(linear.work):
                return None
            budget.left -= linear.work + 2 * evaluation
            step, turn = linear.step(equations, y, terms)
            if unknowns is equations.problem.passive and equations.problem.passive_is_linear:
                y[unknowns] += step
                return (equations, 0.0) if np.isfinite(step).all() else None
            trial = y.copy()
            if unknowns is equations.problem.passive:
                # The guess for these may be far too small to measure a step against.
                trial[unknowns] += step
            weights = Wave(equations.xi, trial, equations.problem).weights()[unknowns]
        size, largest = _norms(step, weights, turn)
        if not size < math.inf:
            return None
        damping = min(1.0, 2 * damping, 3 / (largest + 1e-300))
        while True:
            if budget.spent or not damping > 0.01:
                return None
            budget.left -= evaluation * (1 + 3 * linear.turns)
            trial[unknowns], turned = y[unknowns] + damping * step, equations
            if turn:
                scale = equations.problem.knob_scale
                turned = equations.turned(equations.knob + damping * turn * scale)
            tried = turned.evaluate(trial, unknowns)
            following, next_turn = linear.step(turned, trial, tried)
            next_size, largest = _norms(following, weights, next_turn)
            contraction = next_size / size if size else 0.0
            if contraction < 1 - damping / 4 or size < tolerance / 3 or not fresh:
                break
            damping /= 2 if contraction < 10 else 4
        improved = fresh or contraction < 1 or size < tolerance / 3
        # While it still converges fast, the old factorisation will do.
        reusable = improved and damping == 1 and contraction < 0.1
        if not improved:
            continue
        y[:], equations, terms, step, turn = trial, turned, tried, following, next_turn
        if damping == 1 and largest < tolerance:
            y[unknowns] += step
            if turn:
                equations = equations.turned(equations.knob + turn * scale)
            rates = equations.speed_scale / np.diff(equations.xi) + np.abs(linear.own_slopes[:, 1:])
            return equations, float(np.abs((terms.residual * weights)[:, 1:] / rates).max())
    return None


@compiled
def _norms(step: Array, weights: Array, turn: float) -> tuple[float, float]:
    """The root mean square and the largest. A turn of the knob counts as a change everywhere."""
    squares, largest = 0.0, 10 * abs(turn)
    for p in range(len(step)):
        for i in range(step.shape[1]):
            change = abs(step[p, i] * weights[p, i])
            squares, largest = squares + change * change, max(largest, change)
    size = math.sqrt(squares / step.size + turn * turn)
    return size, largest if size < math.inf else math.inf
