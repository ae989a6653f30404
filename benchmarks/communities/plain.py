"""A community's leading front, by plain finite differences. It imports nothing from the solvers.

Each step is half a step of reactions, Crank–Nicolson diffusion on Numerov's three-point stencil,
and the other half. The reactions take the midpoint rule.
"""

import math
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from benchmarks.communities.draw import Community

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

# These suit the rates and diffusivities that `draw` gives, which are all near 1.
_CELL, _STEP, _LENGTH = 0.25, 0.04, 520.0
# The longest runs. A plateau's front settles exponentially, and a small outbreak's only as 1/t.
_FROM_PLATEAU, _FROM_SPOT = 400, 1500
_SMALL_OUTBREAK, _LARGE_OUTBREAK = 0.02, 2.0
# So many cells away, one step's diffusion is below rounding.
_MIRRORED = 120
# A front is where an invader reaches this share of its height.
_LEVEL = 0.05
# An invader that is nowhere above this has died out.
_GONE = 1e-5


class Reference(NamedTuple):
    """`speed` is NaN if no invader lasts. `doubt` is the spread among ways to measure it."""

    speed: float
    doubt: float


class _Table(NamedTuple):
    """A row for each term. Its three factors are rows of the state, whose last row is all 1."""

    rows: NDArray[np.int64]
    factors: NDArray[np.int64]
    coefficients: Array
    saturations: Array


def leading_speed(community: Community, stretch: int = 1) -> Reference:
    """Of a small outbreak or, if that dies, of invaders who hold half the line or a large spot.

    `stretch` multiplies the line's length and the time allowed.
    """
    table, names = _table(community), list(community.terms)
    invading = np.array([name in community.invaders for name in names])
    diffusivities = np.array([community.diffusivities[name] for name in names])
    ahead = _at_rest(table, 2.0 * ~invading)
    x = np.arange(0, stretch * _LENGTH, _CELL)

    spot = ahead[:, None] + _SMALL_OUTBREAK * np.outer(invading, x < 8)
    found = _measured(table, diffusivities, spot, invading)
    behind = _at_rest(table, np.where(invading, _LARGE_OUTBREAK, 1e-9))
    if behind[invading].max() <= _GONE:  # as predators do, who need their prey
        behind = _at_rest(table, np.where(invading, _LARGE_OUTBREAK / 4, ahead))
    has_died = found.doubt == 0 and math.isnan(found.speed)
    if has_died and behind[invading].max() > _GONE:
        plateau = np.where(x < stretch * _LENGTH / 2, behind[:, None], ahead[:, None])
        return _measured(table, diffusivities, plateau, invading)
    if has_died:  # predators who wipe out their prey leave no plateau, but can travel as a pulse
        large_spot = ahead[:, None] + _LARGE_OUTBREAK / 4 * np.outer(invading, x < 8)
        return _measured(table, diffusivities, large_spot, invading)
    return found


def _table(community: Community) -> _Table:
    names = list(community.terms)
    terms = [(names.index(name), term) for name in names for term in community.terms[name]]
    factors = [[-1] * (3 - len(t.factors)) + list(map(names.index, t.factors)) for _, t in terms]
    return _Table(
        np.array([row for row, _ in terms]),
        np.array(factors),
        np.array([float(term.coefficient) for _, term in terms]),
        np.array([term.saturation for _, term in terms]),
    )


def _with_ones(fields: Array) -> Array:
    return np.vstack([fields, np.ones(fields.shape[1])])


def _at_rest(table: _Table, start: Array) -> Array:
    state = _with_ones(start[:, None])
    _advance(table, np.zeros(len(start)), state, 50_000)
    return state[:-1, 0]


def _measured(table: _Table, diffusivities: Array, start: Array, invading: Mask) -> Reference:
    state, frames = _with_ones(start), list[Array]()
    first_place = _leader(start[invading])[0]
    length = start.shape[1] * _CELL
    is_spot = first_place < 0.1 * length
    for _ in range(round(length / _LENGTH) * (_FROM_SPOT if is_spot else _FROM_PLATEAU)):
        _advance(table, diffusivities, state, round(1 / _STEP))
        frames.append(state[:-1][invading])
        if frames[-1].max() < _GONE:
            return Reference(math.nan, 0.0)
        place, leader = _leader(frames[-1])
        if place > 0.85 * length or place < 0.1 * length < first_place:
            break
    # A small outbreak that has hardly left its start has yet to show its speed.
    is_slow = is_spot and place < 0.5 * length
    if len(frames) < 40 or frames[-1].max() < 100 * _GONE or is_slow:
        return Reference(math.nan, math.inf)
    level = _LEVEL * frames[-1][leader].max()
    fronts = np.array([_front(frame[leader], level) for frame in frames])
    speeds = [_fitted(fronts, share) for share in (0.5, 0.35, 0.65)]
    return Reference(speeds[0], float(np.ptp(speeds)))


def _leader(fields: Array) -> tuple[float, int]:
    """The place of the farthest front, and whose it is."""
    return max((_front(u, max(_LEVEL * u.max(), _GONE)), k) for k, u in enumerate(fields))


def _front(field: Array, level: float) -> float:
    """The farthest place at that level."""
    last = min(int(np.flatnonzero(field >= level).max(initial=0)), len(field) - 2)
    share = (field[last] - level) / (field[last] - field[last + 1] + 1e-300)
    return _CELL * (last + min(max(share, 0.0), 1.0))


def _fitted(fronts: Array, share: float) -> float:
    """c in X = c·t + a·ln t + b, from that share of the run on. A pulled front lags so."""
    t = np.arange(1.0, len(fronts) + 1)[int(share * len(fronts)) :]
    basis = np.column_stack([t, np.log(t), np.ones(len(t))])
    return float(np.linalg.lstsq(basis, fronts[-len(t) :])[0][0])


@numba.njit(cache=True, error_model="numpy")
def _advance(table: _Table, diffusivities: Array, state: Array, steps: int) -> None:
    middle = state.copy()
    _react(table, state, middle, _STEP / 2)
    for step in range(steps):
        for k in np.flatnonzero(diffusivities):
            _diffuse(state[k], diffusivities[k] * _STEP / _CELL**2)
        # Two half steps of reactions in a row are one whole step.
        _react(table, state, middle, _STEP if step < steps - 1 else _STEP / 2)


@numba.njit(cache=True, error_model="numpy")
def _react(table: _Table, state: Array, middle: Array, dt: float) -> None:
    for k in range(len(state)):
        for i in range(state.shape[1]):
            middle[k, i] = state[k, i]
    _add_rates(table, state, middle, dt / 2)
    _add_rates(table, middle, state, dt)


@numba.njit(cache=True, error_model="numpy")
def _add_rates(table: _Table, source: Array, target: Array, dt: float) -> None:
    for term in range(len(table.rows)):
        factors, changed = table.factors[term], target[table.rows[term]]
        a, b, c = source[factors[0]], source[factors[1]], source[factors[2]]
        size, saturation = dt * table.coefficients[term], table.saturations[term]
        for i in range(len(changed)):
            changed[i] += size * a[i] * b[i] * c[i] / (1 + saturation * c[i])


@numba.njit(cache=True, error_model="numpy")
def _diffuse(field: Array, number: float) -> None:
    """`number` is d·dt/dx². Nothing flows through the ends. Solved by Thomas's algorithm."""
    count, explicit, implicit = len(field), 1 / 12 + number / 2, 1 / 12 - number / 2
    # On a line without ends, the elimination's ratio is the same in every row.
    diagonal = 1 - 2 * implicit
    pivot = (diagonal + math.sqrt(diagonal**2 - 4 * implicit**2)) / 2
    ratio, solved = implicit / pivot, np.empty(count)
    for i in range(count):
        bend = field[max(i - 1, 0)] - 2 * field[i] + field[min(i + 1, count - 1)]
        solved[i] = (field[i] + explicit * bend) / pivot
    # The sweep comes in through the mirror image of the first cells.
    value = 0.0
    for i in range(_MIRRORED, -1, -1):
        value = solved[i] - ratio * value
    for i in range(count):
        solved[i] = value = solved[i] - ratio * value + 1e-100
    value /= 1 + ratio
    for i in range(count - 1, -1, -1):
        value = solved[i] - ratio * value
        field[i] = value if value > 1e-95 else 0.0
