"""One step of Newton's method, with the conditions that single out one wave.

Any shift of a wave is a wave too, so the pivot is pinned at ξ = 0. In return one or two numbers are
free, and each free number needs a condition:

    pulled front           the tail's amplitude         the pin
    bistable front         the speed                    the pin
    pushed front           the amplitude and the decay  the pin, and a purely exponential tail
    a front's time step    the amplitude and the speed  the pin, and a freely growing far edge

Putting these in the matrix would spoil its band. So each free number's effect on the wave is solved
for beside the plain step, and as much of it is added as meets the conditions.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Indices
from solvers.profile.equations import Evaluation, WaveEquations
from solvers.profile.jacobian import Jacobian, jacobian
from solvers.results import Front

# The slope in the parameter is a difference over this share of its scale.
_NUDGE = 1e-5
# The tail's slope is read from this mesh point, just clear of the boundary, to this share of the
# way from the pin to the left end.
_TAIL_FIRST_POINT = 2
_TAIL_LAST_SHARE = 0.8
# In the budget's units: a product in factorising, and building and using an entry of the band.
_WORK_A_PRODUCT = 0.5
_WORK_AN_ENTRY = 3


class NewtonStep(NamedTuple):
    """The change in the `values` of the unknowns, and in the parameter as a share of its scale."""

    values: Array
    parameter: float


def factorised(
    equations: WaveEquations, y: Array, evaluation: Evaluation, unknowns: Indices
) -> "StepSolver | None":
    """Prepare for steps from near `y`. Returns None if the Jacobian is too large or singular."""
    matrix = jacobian(equations, evaluation, unknowns)
    if matrix is None:
        return None
    products = matrix.band.factorise()
    if math.isnan(products):
        return None
    work = _WORK_A_PRODUCT * products + _WORK_AN_ENTRY * len(matrix.band.values)
    return StepSolver(equations, y, evaluation, unknowns, matrix, work)


class StepSolver:
    """The factorised Jacobian at one state, which turns any nearby state's residual into a step."""

    def __init__(
        self,
        equations: WaveEquations,
        y: Array,
        evaluation: Evaluation,
        unknowns: Indices,
        matrix: Jacobian,
        work: float,
    ) -> None:
        """The `matrix` has been factorised, which took this much `work`."""
        problem = equations.problem
        self.work = work
        self.own_slopes = matrix.own_slopes
        self._band = matrix.band
        # How the wave changes with a unit of each free number. None means that it is not free.
        self._by_amplitude: Array | None = None
        self._by_parameter: Array | None = None
        if problem.pivot not in unknowns:
            return
        self._pivot = int(unknowns.searchsorted(problem.pivot))
        self._pin = (self._pivot, int(equations.xi.searchsorted(0)))

        if problem.has_leaders:
            raised = np.zeros((len(unknowns), len(equations.xi)))
            raised[:, 0] = problem.leaders[unknowns] * matrix.boundary
            self._by_amplitude = self._band.solved(raised)
        if problem.front is Front.PULLED and equations.step is None:
            return

        nudged = equations.with_parameter(equations.parameter + _NUDGE * problem.parameter_scale)
        slope = (nudged.evaluate(y, unknowns).residual - evaluation.residual) / _NUDGE
        slope[:, 0] = 0.0
        self._by_parameter = -self._band.solved(slope)
        if self._by_amplitude is not None:
            # How the tail's condition changes with each of the two.
            height = y[problem.pivot]
            miss = _tail_miss(equations, height)
            self._tail_by_amplitude, self._tail_by_parameter = (
                _tail_miss(equations, height + effect[self._pivot]) - miss
                for effect in (self._by_amplitude, self._by_parameter)
            )
            self._tail_by_parameter += (_tail_miss(nudged, height) - miss) / _NUDGE

    @property
    def has_free_parameter(self) -> bool:
        """Whether steps change the equations' parameter."""
        return self._by_parameter is not None

    def step(self, equations: WaveEquations, y: Array, evaluation: Evaluation) -> NewtonStep:
        """Return the step from the state `y`, at which the equations have been evaluated."""
        right = -evaluation.residual
        right[:, 0] = 0.0
        plain = self._band.solved(right)
        by_amplitude, by_parameter = self._by_amplitude, self._by_parameter
        if by_amplitude is not None and by_parameter is not None:
            tail_miss = _tail_miss(equations, y[equations.problem.pivot] + plain[self._pivot])
            return self._meeting_both(plain, tail_miss, by_amplitude, by_parameter)
        if by_amplitude is not None:
            amplitude = -plain[self._pin] / by_amplitude[self._pin]
            return NewtonStep(plain + amplitude * by_amplitude, 0.0)
        if by_parameter is not None:
            parameter = -plain[self._pin] / by_parameter[self._pin]
            return NewtonStep(plain + parameter * by_parameter, parameter)
        return NewtonStep(plain, 0.0)

    def _meeting_both(
        self, plain: Array, tail_miss: float, by_amplitude: Array, by_parameter: Array
    ) -> NewtonStep:
        """Cancel the plain step's misses at the pin and in the tail, by Cramer's rule."""
        pin_miss = plain[self._pin]
        pin_by_amplitude, pin_by_parameter = by_amplitude[self._pin], by_parameter[self._pin]
        tail_by_amplitude, tail_by_parameter = self._tail_by_amplitude, self._tail_by_parameter
        determinant = pin_by_amplitude * tail_by_parameter - pin_by_parameter * tail_by_amplitude
        amplitude = (pin_by_parameter * tail_miss - tail_by_parameter * pin_miss) / determinant
        parameter = (tail_by_amplitude * pin_miss - pin_by_amplitude * tail_miss) / determinant
        return NewtonStep(plain + amplitude * by_amplitude + parameter * by_parameter, parameter)


def _tail_miss(equations: WaveEquations, height: Array) -> float:
    """Return how far the pivot's log is from meeting the tail's condition."""
    problem = equations.problem
    step = equations.step
    xi = equations.xi
    if step:
        # The far edge grows freely, so a faster frame finds it lower.
        return float(height[0] - step.edge + (step.speed - problem.c) * problem.decay / step.rate)
    far = _TAIL_FIRST_POINT
    near = max(int(xi.searchsorted(_TAIL_LAST_SHARE * xi[0])), far + 1)
    return float(height[near] - height[far] - problem.decay * (xi[near] - xi[far]))
