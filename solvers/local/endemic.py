"""First guesses at the steady state with the disease in it, for Newton's method in `steady`.

The best guess is where the outbreak without space ends up. That method keeps a 0, so each guess
must also say which compartments have died out. A path `u` is (compartment, time), and each function
gives the states that it finds, which may be none.
"""

import numpy as np

from solvers.local.steady import steady_states
from solvers.model.system import System
from solvers.numerics.arrays import Array, Indices, Mask

# At rest, less than this share of its own peak has died out: a path is cut at half of it.
_DIED_OUT = 2e-5
# On a path that may not be at rest, less than this share counts as gone.
_GONE = 1e-4
# A compartment that is to be solved for starts from at least this share of its peak.
_LEAST_GUESS = 1e-12
# Without a path, the guesses lie this many decades either side of the population. With nobody ahead
# that size is arbitrary, so they are closer together.
_DECADES = 12
_DECADES_APART = 1.5
_DECADES_APART_IF_EMPTY = 0.5


def near_path(system: System, pivot: int, u: Array, *, at_rest: bool) -> list[Array]:
    """The state at which a path has come to rest or, if it has not, the one that it circles."""
    last, peaks = u[:, -1], u.max(axis=1)
    if at_rest:
        first_guess = np.where(last > _DIED_OUT * peaks, last, 0.0)
        first_guess[pivot] = last[pivot]
    else:
        first_guess = u.mean(axis=1)
    # A compartment that is merely small at rest must not be taken for one that dies out.
    with_all_present = np.maximum(last, _LEAST_GUESS * peaks)
    return _solved(system, pivot, first_guess) or _solved(system, pivot, with_all_present)


def of_any_survivor(system: System, invaders: Indices, u: Array) -> list[Array]:
    """The state near a path's end in which any one of these invaders lasts."""
    remains = u[:, -1] > _GONE * u.max(axis=1)
    for k in invaders.tolist():
        if remains[k] and (states := _solved(system, k, u[:, -1] * remains)):
            return states
    return []


def after_takeover(system: System, pivot: int, u: Array, remnant: Array) -> list[Array]:
    """The state at rest at a path's end, without residents who never rose above their `remnant`."""
    is_present = (u[:, -1] > _DIED_OUT * u.max(axis=1)) & (u[:, -1] > remnant)
    return _solved(system, pivot, u[:, -1] * is_present)


def of_every_size(system: System, pivot: int, reached: Mask) -> list[Array]:
    """The states that are found from the state ahead plus invaders of every order of magnitude."""
    apart = _DECADES_APART_IF_EMPTY if system.invaders.all() else _DECADES_APART
    levels = system.size * 10.0 ** np.arange(-_DECADES, _DECADES + apart, apart)
    starts = system.ahead[:, None] + np.outer(reached & system.invaders, levels)
    with np.errstate(all="ignore"):
        return steady_states(system, starts, pivot, isolated=True)


def _solved(system: System, pivot: int, guess: Array) -> list[Array]:
    with np.errstate(all="ignore"):
        return steady_states(system, guess[:, None], pivot)
