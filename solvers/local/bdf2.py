"""One implicit step of the model without space: BDF2 with a variable step, by Newton's method.

With r the ratio of this step h to the last one, and y the coded state, the step solves

    y = y₁ + r²/(1 + 2r)·(y₁ − y₂) + h·(1 + r)/(1 + 2r)·y′(y),

where y₁ and y₂ are the last two states. The method damps fast decay at any step, so the steps can
grow with the outbreak's own time scale. Newton's method starts from the straight line through y₂
and y₁, and takes its Jacobian from differences.

A delay reads the sources of all earlier steps, and interpolates between them. It cannot use the
ring of `numerics/history.py`, whose fixed weights need steps of one length.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.local.coding import HIGHEST, LOWEST, Coding
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.numerics.interpreter import RateProgram, run_stage
from solvers.numerics.jit import compiled_subroutine

# The relative change that gives the Jacobian. Smaller ones drown in rounding, larger ones bend.
_NUDGE = 1e-6
# Newton's method has converged once its corrections, in the compartments' units, add up to this.
_NEWTON_TOLERANCE = 1e-5
# If it needs more iterations than this, the step is given up for a shorter one.
_NEWTON_ITERATIONS = 8


class Dynamics(NamedTuple):
    """The model without space, for coded states."""

    program: RateProgram
    coding: Coding
    # What is not reached is held at 0.
    reached: Mask
    # Average j is Σ weights·source(t − lags), over the nodes first_node[j] : first_node[j + 1].
    # Its lags increase.
    lags: Array
    weights: Array
    first_node: Indices


class Trajectory(NamedTuple):
    """The steps so far, and room for more. `y` and `sources` have a row for each time."""

    t: Array
    y: Array
    sources: Array
    # Each compartment's greatest y so far, but at least 1 unless it is logged.
    highest: Array


class StepArrays(NamedTuple):
    """What one step works in."""

    # The program's rows. Column k has compartment k nudged, and the last has the state itself.
    rows: Array
    # For each compartment: the straight line's guess, and the formula's terms in y₁ and y₂.
    guess: Array
    known_part: Array
    # For each average: what the lags that reach earlier steps add up to. The other lags fall within
    # this step, and have this weight in all, and this Σ weight·lag/step.
    recalled: Array
    recent_weight: Array
    recent_moment: Array
    # Newton's linear equations. Solving them turns `correction` from right-hand side to solution.
    jacobian: Array
    correction: Array


def step_arrays(column: Array, compartments: int, averages: int) -> StepArrays:
    """Allocate what a step works in. `column` is the program's, with its constants filled in."""
    return StepArrays(
        rows=column.repeat(compartments + 1, axis=1),
        guess=np.empty(compartments),
        known_part=np.empty(compartments),
        recalled=np.empty(averages),
        recent_weight=np.empty(averages),
        recent_moment=np.empty(averages),
        jacobian=np.empty((compartments, compartments)),
        correction=np.empty(compartments),
    )


@compiled_subroutine
def take_step(
    dynamics: Dynamics, path: Trajectory, work: StepArrays, now: int, step: float
) -> bool:
    """Fill row `now` of the path, `step` after the row before. Returns whether Newton converged."""
    t, y = path.t, path.y
    t[now] = t[now - 1] + step
    ratio = step / (t[now - 1] - t[now - 2])
    # The coefficient of the new state in BDF2's derivative, which is 3/2 for equal steps.
    lead = (1 + 2 * ratio) / (1 + ratio)
    for k in range(y.shape[1]):
        last_change = y[now - 1, k] - y[now - 2, k]
        y[now, k] = work.guess[k] = y[now - 1, k] + ratio * last_change
        work.known_part[k] = y[now - 1, k] + ratio * ratio / (1 + ratio) / lead * last_change
    _recall_delays(dynamics, path, work, now, step)

    change = math.inf
    for _ in range(_NEWTON_ITERATIONS):
        _evaluate_rates(dynamics, path, work, now)
        _linearise(dynamics, path, work, now, step / lead)
        _solve_in_place(work.jacobian, work.correction)
        change = 0.0
        for k in range(y.shape[1]):
            correction = work.correction[k] * dynamics.reached[k]
            y[now, k] += correction
            change += abs(correction) / (1.0 if dynamics.coding.logged[k] else path.highest[k])
        if not change > _NEWTON_TOLERANCE:  # converged, or NaN
            break
    return change <= _NEWTON_TOLERANCE


@compiled_subroutine
def _recall_delays(
    dynamics: Dynamics, path: Trajectory, work: StepArrays, now: int, step: float
) -> None:
    """Sum what earlier steps add to each average. Before the first, the source is extrapolated."""
    t, sources = path.t, path.sources
    for j in range(sources.shape[1]):
        work.recalled[j] = work.recent_weight[j] = work.recent_moment[j] = 0.0
        before = now - 2
        for node in range(dynamics.first_node[j], dynamics.first_node[j + 1]):
            lag, weight = dynamics.lags[node], dynamics.weights[node]
            if lag <= step:
                work.recent_weight[j] += weight
                work.recent_moment[j] += weight * lag / step
                continue
            then = t[now] - lag
            while before > 0 and t[before] > then:
                before -= 1
            share = (then - t[before]) / (t[before + 1] - t[before])
            work.recalled[j] += weight * _between(sources[before, j], sources[before + 1, j], share)


@compiled_subroutine
def _between(before: float, after: float, share: float) -> float:
    """Interpolate the logarithm where there is one, which is exact while an outbreak grows."""
    if before > 0 and after > 0:
        return before * np.exp(share * np.log(after / before))
    return before + share * (after - before)


@compiled_subroutine
def _evaluate_rates(dynamics: Dynamics, path: Trajectory, work: StepArrays, now: int) -> None:
    """Run the program on the present state and its nudged copies, and note the sources."""
    program, rows = dynamics.program, work.rows
    logged, size = dynamics.coding
    compartments, averages = len(logged), len(program.source_rows)
    columns = compartments + 1
    for k in range(compartments):
        y = path.y[now, k]
        u = np.exp(min(max(y, LOWEST), HIGHEST)) if logged[k] else y * size
        for column in range(columns):
            rows[k, column] = u
        rows[k, k] += _NUDGE * (u if logged[k] else size * path.highest[k])

    for j in range(averages):
        run_stage(program, j, rows, columns)
        path.sources[now, j] = rows[program.source_rows[j], compartments]
        for column in range(columns):
            source = rows[program.source_rows[j], column]
            if work.recent_moment[j] > 0:
                # The lags within this step all read the source at their mean.
                share = 1 - work.recent_moment[j] / work.recent_weight[j]
                source = _between(path.sources[now - 1, j], source, share)
            rows[compartments + j, column] = work.recalled[j] + work.recent_weight[j] * source
    run_stage(program, averages, rows, columns)


@compiled_subroutine
def _linearise(
    dynamics: Dynamics, path: Trajectory, work: StepArrays, now: int, span: float
) -> None:
    """Set up Newton's equations for y = known part + span·y′(y), from the evaluated rates."""
    logged, size = dynamics.coding
    rows, compartments = work.rows, len(logged)
    for k in range(compartments):
        reaction = dynamics.program.reaction_rows[k]
        # y′ is u′/u for a logarithm, and otherwise u′/size.
        unit = rows[k, compartments] if logged[k] else size
        increment = rows[reaction, compartments] * (span / unit)
        work.correction[k] = increment + (work.known_part[k] - path.y[now, k])
        for column in range(compartments):
            unit = rows[k, column] if logged[k] else size
            nudged_increment = rows[reaction, column] * (span / unit)
            nudge = _NUDGE * (1.0 if logged[column] else path.highest[column])
            work.jacobian[k, column] = -(nudged_increment - increment) / nudge
        work.jacobian[k, k] += 1.0


@compiled_subroutine
def _solve_in_place(matrix: Array, right: Array) -> None:
    """Gauss–Jordan elimination with row pivoting. A singular matrix gives NaN, not an exception."""
    size = len(right)
    for k in range(size):
        pivot = k
        for i in range(k + 1, size):
            if abs(matrix[i, k]) > abs(matrix[pivot, k]):
                pivot = i
        # Swap the pivot's row into place, scaled to start with 1.
        inverse = 1 / matrix[pivot, k]
        for j in range(k, size):
            matrix[pivot, j], matrix[k, j] = matrix[k, j], matrix[pivot, j] * inverse
        right[pivot], right[k] = right[k], right[pivot] * inverse
        for i in range(size):
            if i != k:
                factor = matrix[i, k]
                for j in range(k, size):
                    matrix[i, j] -= factor * matrix[k, j]
                right[i] -= factor * right[k]
