"""R₀: the spectral radius of the next-generation matrix F·V⁻¹.

The construction is that of van den Driessche & Watmough, Math. Biosci. 180 (2002).
"""

from typing import NamedTuple

import numpy as np

from solvers.memo import remembered
from solvers.numerics.arrays import Array, Indices
from solvers.speed.characteristic import COLUMN, ROW
from solvers.speed.terms import Shapes, Terms


class Generations(NamedTuple):
    """Among the compartments `members`, as (point, row, column): F, and V."""

    members: Indices
    infections: Array
    transitions: Array


def generations(terms: Terms, members: Indices) -> Generations:
    size, spread = len(members), _places(terms.shapes, tuple(members.tolist()))
    new, rest = ((part @ spread).reshape(-1, size, size) for part in (terms.new, terms.rest))
    found = Generations(members, new, 0 - rest)
    return _with_timed_stages(found, terms, spread) if terms.system.model.has_exit else found


def _with_timed_stages(found: Generations, terms: Terms, spread: Array) -> Generations:
    """In a stage that is left only after a delay, entry and exit cancel: its rows of F and V are 0.

    Their limit as deaths vanish takes their place. The stage holds its entries times their stay.
    """
    members, infections, transitions = found
    size, lags = len(members), terms.mean_lags()
    left = np.abs(infections).sum(axis=2) + np.abs(transitions).sum(axis=2)
    turnover = (terms.turnover @ spread).reshape(-1, size, size).sum(axis=2)
    is_timed = ((left <= 1e-13 * turnover) & (turnover > 0))[:, :, None]
    new, rest = (
        ((part * lags) @ spread).reshape(-1, size, size) for part in (terms.new, terms.rest)
    )
    return Generations(
        members,
        np.where(is_timed, 0 - new, infections),
        np.where(is_timed, np.eye(size) + rest, transitions),
    )


@remembered(last=128)
def _places(shapes: Shapes, members: tuple[int, ...]) -> Array:
    """1 at [coupling, its place in the flattened matrix]."""
    couplings = shapes.table[: len(shapes.model.couplings), :, None]
    rows, columns = couplings[:, ROW] == members, couplings[:, COLUMN] == members
    return (rows[:, :, None] & columns[:, None, :]).reshape(-1, len(members) ** 2).astype(float)


def spectral_radius(found: Generations) -> Array:
    """∞ where nobody ever leaves, and NaN where something grows without new infections."""
    _, infections, transitions = found
    if infections.shape[1] == 1:
        new, leaving = infections[:, 0, 0], transitions[:, 0, 0]
        return np.where(leaving >= 0, np.where(new == 0, 0.0, new / leaving), np.nan)
    slowest = np.linalg.eigvals(transitions).real.min(axis=1)
    noise = 1e-14 * np.abs(transitions).max(axis=(1, 2))
    r0, fine = np.where(slowest < -noise, np.nan, np.inf), slowest > noise
    offspring = infections[fine] @ np.linalg.inv(transitions[fine])
    r0[fine] = np.abs(np.linalg.eigvals(offspring)).max(axis=1)
    return r0
