"""R₀: the spectral radius of the next-generation matrix F·V⁻¹.

F holds the new infections, and V all other change, with its sign reversed. The construction is that
of van den Driessche & Watmough, Math. Biosci. 180 (2002).
"""

from typing import NamedTuple

import numpy as np

from solvers.memo import remembered
from solvers.numerics.arrays import Array, Indices
from solvers.speed.terms import LinearTerms, Structure

# A stage's entries and exits cancel if no more than this share of them is left.
_CANCELLED = 1e-13
# An eigenvalue of V below this share of its largest entry is 0 but for rounding.
_ROUNDING = 1e-14


class Generations(NamedTuple):
    """F and V among the compartments `members`, at [point, row, column]."""

    members: Indices
    infections: Array
    transitions: Array


def generations(terms: LinearTerms, members: Indices) -> Generations:
    """Return F and V for these compartments."""
    infections = _as_matrices(terms.new, terms, members)
    # Subtracting from 0 leaves no −0 to be printed.
    transitions = 0 - _as_matrices(terms.rest, terms, members)
    found = Generations(members, infections, transitions)
    return _with_timed_stages(found, terms) if terms.system.model.has_exit else found


def _with_timed_stages(found: Generations, terms: LinearTerms) -> Generations:
    """In a stage that is left only after a delay, entry and exit cancel: its rows of F and V are 0.

    Their limit as deaths vanish takes their place. The stage holds its entries times their stay.
    """
    members, infections, transitions = found
    left = np.abs(infections).sum(axis=2) + np.abs(transitions).sum(axis=2)
    turnover = _as_matrices(terms.turnover, terms, members).sum(axis=2)
    is_timed = ((left <= _CANCELLED * turnover) & (turnover > 0))[:, :, None]
    lags = terms.mean_lags()
    timed_infections = 0 - _as_matrices(terms.new * lags, terms, members)
    timed_transitions = np.eye(len(members)) + _as_matrices(terms.rest * lags, terms, members)
    return Generations(
        members,
        np.where(is_timed, timed_infections, infections),
        np.where(is_timed, timed_transitions, transitions),
    )


def _as_matrices(by_coupling: Array, terms: LinearTerms, members: Indices) -> Array:
    """Add up numbers at [point, coupling] into a matrix among the members for each point."""
    places = _places(terms.structure, tuple(members.tolist()))
    return (by_coupling @ places).reshape(-1, len(members), len(members))


@remembered(last=128)
def _places(structure: Structure, members: tuple[int, ...]) -> Array:
    """Return 1 at [coupling, its place in the flattened matrix], and 0 elsewhere."""
    couplings = len(structure.model.couplings)
    in_row = structure.rows[:couplings, None] == members
    in_column = structure.columns[:couplings, None] == members
    return (in_row[:, :, None] & in_column[:, None, :]).reshape(-1, len(members) ** 2).astype(float)


def spectral_radius(found: Generations) -> Array:
    """Return R₀ at each point.

    It is ∞ where nobody ever leaves, and NaN where something grows without new infections.
    """
    members, infections, transitions = found
    if len(members) == 1:
        new, leaving = infections[:, 0, 0], transitions[:, 0, 0]
        return np.where(leaving >= 0, np.where(new == 0, 0.0, new / leaving), np.nan)
    slowest_exit = np.linalg.eigvals(transitions).real.min(axis=1)
    noise = _ROUNDING * np.abs(transitions).max(axis=(1, 2))
    r0 = np.where(slowest_exit < -noise, np.nan, np.inf)
    all_leave = slowest_exit > noise
    offspring = infections[all_leave] @ np.linalg.inv(transitions[all_leave])
    r0[all_leave] = np.abs(np.linalg.eigvals(offspring)).max(axis=1)
    return r0
