"""Damped Newton's method for a wave on a fixed mesh.

A damped step is accepted if the step that would follow it, with the same Jacobian, is shorter. That
test needs no scale for the residuals, whose sizes differ enormously along a wave. Steps are
measured with the wave's `weights`. `steps.py` finds each step.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Indices
from solvers.numerics.jit import compiled
from solvers.profile.equations import Evaluation, WaveEquations
from solvers.profile.steps import NewtonStep, StepSolver, factorised
from solvers.profile.wave import Wave

# No wave is sought on a mesh with more points than this.
MAX_POINTS = 3000
# Past either of these limits a better guess is a cheaper way on, so the iteration gives up.
_MOST_ITERATIONS = 40
_LEAST_DAMPING = 0.01
# No weighted value moves by more than this in a step. Near a peak that is three e-foldings.
_LONGEST_STEP = 3
# In a step's largest change, the parameter counts this many times as much as a value.
_PARAMETER_WEIGHT = 10
# The contraction is the next step's size over this one's. Below the first of these the old
# factorisation will do again. Above the second the damping is quartered, and not just halved.
_FAST_CONTRACTION = 0.1
_WILD_CONTRACTION = 10
# A step below this share of the tolerance may be mere rounding, and need not contract.
_NEGLIGIBLE_STEP = 1 / 3

# In the budget's units, what evaluating one equation costs: in any case, and for each node.
_WORK_A_CALL = 3e4
_WORK_A_NODE = 7
# In evaluations, the cost of making the equations for a mesh or a parameter, and of a Jacobian.
_EVALUATIONS_TO_SET_UP = 3
_EVALUATIONS_A_JACOBIAN = 2


@dataclass
class Budget:
    """The work that may still be done. A unit is about a nanosecond on a recent core.

    Work is counted, not timed, so a result does not depend on the machine's load.
    """

    left: float

    @property
    def spent(self) -> bool:
        """Whether no work is left."""
        return self.left <= 0


class Converged(NamedTuple):
    """The equations with the parameter that was found, and the largest relative residual."""

    equations: WaveEquations
    residual: float


class _State(NamedTuple):
    """One iterate, with the equations' values there and the full step that leads on from it."""

    equations: WaveEquations
    y: Array
    evaluation: Evaluation
    step: NewtonStep


def solve(guess: Wave, budget: Budget, tolerance: float) -> Wave | None:
    """Return the wave with the guess's mesh and its height at ξ = 0, or None if Newton fails."""
    problem = guess.problem
    if budget.spent or len(guess.xi) > MAX_POINTS or not np.isfinite(guess.y).all():
        return None
    # The first point holds the state ahead, and the leaders in their tail's proportions.
    y = guess.y.copy()
    y[:, 0] = problem.ahead
    if problem.has_leaders:
        y[problem.leaders, 0] = guess.y[problem.pivot, 0] + problem.log_mode()

    equations = WaveEquations(guess)
    residual = 0.0
    for unknowns in (problem.coupled, problem.passive):
        if len(unknowns):
            converged = iterate(equations, y, unknowns, budget, tolerance)
            if converged is None:
                return None
            equations = converged.equations
            residual = max(residual, converged.residual)
    return Wave(guess.xi, y, equations.problem, residual)


def iterate(
    equations: WaveEquations, y: Array, unknowns: Indices, budget: Budget, tolerance: float
) -> Converged | None:
    """Solve for the rows `unknowns` of `y`, in place, until a step is below the `tolerance`."""
    is_passive = unknowns is equations.problem.passive
    evaluation_work = (_WORK_A_CALL + _WORK_A_NODE * equations.nodes) * (1 + len(unknowns))
    budget.left -= _EVALUATIONS_TO_SET_UP * evaluation_work
    evaluation = equations.evaluate(y, unknowns)
    damping = 1.0
    needs_jacobian = True
    for _ in range(_MOST_ITERATIONS):
        if needs_jacobian:
            solver = factorised(equations, y, evaluation, unknowns)
            if solver is None:
                return None
            budget.left -= solver.work + _EVALUATIONS_A_JACOBIAN * evaluation_work
            state = _State(equations, y, evaluation, solver.step(equations, y, evaluation))
            if is_passive and equations.problem.passive_is_linear:
                y[unknowns] += state.step.values
                return Converged(equations, 0.0) if np.isfinite(state.step.values).all() else None
            search = _LineSearch(solver, state, unknowns, is_passive, evaluation_work)

        trial = search.damped(state, damping, budget, tolerance, may_shorten=needs_jacobian)
        if trial is None:
            return None
        damping = trial.damping
        if not (needs_jacobian or trial.is_progress):
            # The old Jacobian has led astray, so start again from the same state with a new one.
            needs_jacobian = True
            continue

        state = trial.state
        equations, evaluation = state.equations, state.evaluation
        y[:] = state.y
        if damping == 1 and trial.largest_next_change < tolerance:
            y[unknowns] += state.step.values
            equations = _with_parameter_moved(equations, state.step.parameter)
            return Converged(equations, search.relative_residual(equations, evaluation))
        needs_jacobian = not (damping == 1 and trial.contraction < _FAST_CONTRACTION)
    return None


class _Trial(NamedTuple):
    """Where a damped step has led, and how the step from there compares with it."""

    state: _State
    damping: float
    contraction: float
    is_progress: bool
    largest_next_change: float


class _LineSearch:
    """Chooses how much of each step to take, for as long as one Jacobian is in use."""

    def __init__(
        self,
        solver: StepSolver,
        state: _State,
        unknowns: Indices,
        is_passive: bool,
        evaluation_work: float,
    ) -> None:
        self._solver = solver
        self._unknowns = unknowns
        self._trial_work = evaluation_work
        if solver.has_free_parameter:
            self._trial_work *= 1 + _EVALUATIONS_TO_SET_UP
        y = state.y
        if is_passive:
            # The guess for these may be far too small to measure a step against.
            y = y.copy()
            y[unknowns] += state.step.values
        self._weights = Wave(state.equations.xi, y, state.equations.problem).weights()[unknowns]

    def damped(
        self,
        start: _State,
        last_damping: float,
        budget: Budget,
        tolerance: float,
        *,
        may_shorten: bool,
    ) -> _Trial | None:
        """Take as much of the step as makes the next one shorter, or return None if none does.

        Unless it `may_shorten`, the first trial is returned, however it turns out.
        """
        size, largest = _norms(start.step.values, self._weights, start.step.parameter)
        if not size < math.inf:
            return None
        is_negligible = size < _NEGLIGIBLE_STEP * tolerance
        damping = min(1.0, 2 * last_damping, _LONGEST_STEP / (largest + 1e-300))
        while damping > _LEAST_DAMPING and not budget.spent:
            budget.left -= self._trial_work
            state = self._moved(start, damping)
            next_size, largest = _norms(state.step.values, self._weights, state.step.parameter)
            contraction = next_size / size if size else 0.0
            # Linear equations would contract to 1 − damping. A quarter of that gain will do.
            if contraction < 1 - damping / 4 or is_negligible or not may_shorten:
                is_progress = contraction < 1 or is_negligible
                return _Trial(state, damping, contraction, is_progress, largest)
            damping /= 2 if contraction < _WILD_CONTRACTION else 4
        return None

    def relative_residual(self, equations: WaveEquations, evaluation: Evaluation) -> float:
        """Return the largest weighted residual, as a share of the rates at its point."""
        crossing_rates = equations.speed_scale / np.diff(equations.xi)
        rates = crossing_rates + np.abs(self._solver.own_slopes[:, 1:])
        return float(np.abs((evaluation.residual * self._weights)[:, 1:] / rates).max())

    def _moved(self, start: _State, damping: float) -> _State:
        y = start.y.copy()
        y[self._unknowns] = y[self._unknowns] + damping * start.step.values
        equations = _with_parameter_moved(start.equations, damping * start.step.parameter)
        evaluation = equations.evaluate(y, self._unknowns)
        return _State(equations, y, evaluation, self._solver.step(equations, y, evaluation))


def _with_parameter_moved(equations: WaveEquations, share: float) -> WaveEquations:
    if not share:
        return equations
    return equations.with_parameter(equations.parameter + share * equations.problem.parameter_scale)


@compiled
def _norms(values: Array, weights: Array, parameter: float) -> tuple[float, float]:
    """Return a step's root mean square and its largest change, both weighted.

    A change of the parameter counts as a change everywhere.
    """
    squares = 0.0
    largest = _PARAMETER_WEIGHT * abs(parameter)
    for p in range(len(values)):
        for i in range(values.shape[1]):
            change = abs(values[p, i] * weights[p, i])
            squares += change * change
            largest = max(largest, change)
    size = math.sqrt(squares / values.size + parameter * parameter)
    return size, largest if size < math.inf else math.inf
