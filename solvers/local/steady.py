"""Uniform steady states, by Newton's method on ln(gain/loss), which is nearly linear in ln u.

Working in logarithms keeps every level positive, and treats a million people as it does one. Many
starts are solved at once. A model that conserves a total has a whole line of steady states, so each
such total is one more equation, and the steps are those of least squares.
"""

import numpy as np

from solvers.local.conservation import conserved, imbalance
from solvers.model.levels import log_flow_ratio
from solvers.model.system import System
from solvers.numerics.arrays import Array, Mask

# The change in ln u by which derivatives are taken.
_NUDGE = 1e-6
# A step changes no ln u by more than this, so that a far start does not overshoot. The iterations
# suffice to cross a hundred decades at that pace.
_LONGEST_STEP = 4
_MOST_ITERATIONS = 60
# A direction whose slope is this share of the largest is rounding error, and gets no step.
_SINGULAR = 1e-14
# The iteration has ended if its step is tiny. At a degenerate state the steps shrink only slowly,
# so a small step will do if the equations hold to rounding.
_TINY_STEP = 1e-9
_SMALL_STEP = 1e-2
_ROUNDING = 2e-15
# It has ended at a solution if its misses are below this, and this share of the invaders' effect.
_LARGEST_MISS = 1e-8
_MISS_OVER_EFFECT = 1e-3
# A state is isolated if the misses have at least this slope in every direction.
_ISOLATED = 1e-7
# As shares of the fastest rate: one that is 0 but for rounding, and one that may be 0 because a
# degenerate state is found only roughly.
_NOT_GROWING = 1e-13
_NEUTRAL = 1e-6


def steady_states(
    system: System, starts: Array, pivot: int, *, isolated: bool = False
) -> list[Array]:
    """The states with invaders that Newton's method reaches from the starts, but for saddles.

    `starts` is (compartment, start). A compartment that is 0 in them stays 0. One that only counts
    up is infinite. From far starts only `isolated` states count: of a line of them, any could be
    reached.
    """
    starts = starts.copy()
    # Empty what only loses. That may take away another compartment's only gain.
    for _ in range(system.count):
        gains, losses, _ = system.balance(starts)
        dying = starts.any(axis=1) & (gains == 0).all(axis=1) & (losses > 0).all(axis=1)
        if not dying.any():
            break
        starts[dying] = 0.0
    counting_up = (losses == 0).all(axis=1) & (gains > 0).all(axis=1)
    acts_on_pivot = system.model.acts_on[pivot, : system.count]
    if not starts[pivot].all() or (counting_up & acts_on_pivot).any():
        return []
    unknown = starts.all(axis=1) & ~counting_up
    solutions = _newton(system, starts, unknown, isolated).T
    states = [state for state in solutions if not _is_saddle(system, state)]
    return [np.where(counting_up, np.inf, state) for state in states]


def attracts(system: System, state: Array) -> bool:
    """Whether every small change dies away, but for those in a total that is conserved."""
    jacobian = _jacobian(system, state)
    if not np.isfinite(jacobian).all():
        return True
    rates = np.linalg.eigvals(jacobian).real
    fastest = max(np.abs(rates).max(), np.abs(system.jacobian_ahead.diagonal()).max())
    return bool(np.count_nonzero(rates > -_NEUTRAL * fastest) <= len(conserved(system)))


def _newton(system: System, starts: Array, unknown: Mask, isolated: bool) -> Array:
    """The solutions, as (compartment, solution). Each start drops out once it has ended."""
    # Factors that nudge each unknown in turn, and last of all none.
    count = int(unknown.sum())
    nudges = np.ones((system.count, 1, count + 1))
    nudges[np.flatnonzero(unknown), 0, np.arange(count)] = np.exp(_NUDGE)
    solutions = [np.empty((system.count, 0))]
    u = starts
    for _ in range(_MOST_ITERATIONS):
        nudged = (u[:, :, None] * nudges).reshape(system.count, -1)
        table = _misses(system, nudged, unknown)
        # At [start, equation, nudge].
        table = table.reshape(len(table), -1, count + 1).transpose(1, 0, 2)
        is_finite = np.isfinite(table).all(axis=(1, 2))
        if not is_finite.any():
            break
        u = u[:, is_finite]
        misses = table[is_finite, :, -1:]
        # Minus the derivatives in ln u, so that the steps below are to be added.
        slopes = (misses - table[is_finite, :, :-1]) / _NUDGE
        steps = np.linalg.pinv(slopes, _SINGULAR) @ misses
        step_size = np.abs(steps).max(axis=(1, 2))
        u[unknown] *= np.exp(steps[..., 0].T / np.maximum(1, step_size / _LONGEST_STEP))

        worst = np.abs(misses).max(axis=(1, 2))
        has_ended = (step_size < _TINY_STEP) | ((worst < _ROUNDING) & (step_size < _SMALL_STEP))
        # Towards a state without invaders the misses fade too, but no faster than their effect.
        effect = np.abs(slopes[..., system.invaders[unknown]].sum(axis=2)).max(axis=1)
        is_solved = has_ended & (worst < _LARGEST_MISS) & (worst < _MISS_OVER_EFFECT * effect)
        if isolated and is_solved.any():
            is_solved &= np.linalg.svd(slopes, compute_uv=False)[:, -1] > _ISOLATED
        solutions.append(u[:, is_solved])
        u = u[:, ~has_ended]
        if not u.size:
            break
    return np.hstack(solutions)


def _misses(system: System, u: Array, unknown: Mask) -> Array:
    """ln(gain/loss) of each unknown compartment, and then each conserved total's imbalance."""
    gains, losses, _ = system.balance(u)
    misses = log_flow_ratio(gains, losses)[unknown]
    return np.concatenate([misses, imbalance(system, u)]) if len(conserved(system)) else misses


def _is_saddle(system: System, state: Array) -> bool:
    """A saddle has an odd number of growing directions. A state that spirals outwards is none."""
    jacobian = _jacobian(system, state)
    if not np.isfinite(jacobian).all():
        return False
    present = state > 0
    rates = np.linalg.eigvals(jacobian[present][:, present])
    growing = np.count_nonzero(rates.real > _NOT_GROWING * np.abs(rates).max())
    return bool(growing % 2)


def _jacobian(system: System, state: Array) -> Array:
    """The reactions' derivatives at a uniform state, as if nothing were delayed."""
    return system.chained(system.jacobians(state[:, None]), np.ones(len(system.averages)))[0]
