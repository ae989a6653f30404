"""Check a pair's differential inequalities by putting it into the equations on a grid.

With N = d·D[u] − c·u′ + F, an upper solution needs N ≤ 0 and a lower one N ≥ 0, while the other
compartments take whichever of their bounds makes that hardest. Nothing here knows the recipe.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from solvers.numerics.arrays import Array
from solvers.theory.proofs import averages
from solvers.theory.proofs.pairs import Pair
from solvers.theory.proofs.shapes import Shape

# Far ahead the inequalities for I tend to equalities, so rounding can leave them just short.
ROUNDING = 1e-7
_EVEN_POINTS = 150
_POINTS_BY_A_CORNER = 30

_Bound = Callable[[str, Array], Array]


@dataclass(frozen=True)
class Inequality:
    """`margin` is N over the sum of its terms' sizes, positive on the side that the proof needs."""

    compartment: str
    upper: bool
    xi: Array
    margin: Array

    @property
    def name(self) -> str:
        return self.compartment + ("₊" if self.upper else "₋")

    @property
    def least(self) -> float:
        return float(self.margin.min())

    @property
    def holds(self) -> bool:
        return self.least >= -ROUNDING


def check(pair: Pair) -> tuple[Inequality, ...]:
    """All but the trivial ones: S₊, P₊ and R₋, and a lower solution where it is at its floor."""
    tested = [(name, False) for name in pair.deficits] + [("I", True), ("I", False)]
    tested += [("R", True)] * ("R" in pair.compartments)
    return tuple(check_one(pair, name, upper) for name, upper in tested)


def check_one(pair: Pair, name: str, upper: bool) -> Inequality:
    equations = pair.equations
    infected = pair.upper_infected if upper or name != "I" else pair.lower_infected
    shape = {"R": pair.upper_removed, **pair.deficits}.get(name) or infected
    xi = _grid(pair)
    if not upper:
        xi = xi[xi < shape.corner]

    def others(compartment: str, at: Array) -> Array:
        if compartment == "I":
            return infected(at)
        # R dilutes infection, so it is high only where infection is to be low: against I₋.
        high = infected is pair.lower_infected if compartment == "R" else upper
        return (pair.upper if high else pair.lower)(compartment, at)

    # Every term is divided by the shape itself. A deficit enters its equation negated.
    sign = -1 if name in pair.deficits else 1
    terms = [sign * term for term in _own_terms(pair, name, shape, xi)]
    m, m_over_shape = _delayed_source(pair, infected, others, shape, xi)
    state: Mapping[str, Array] = {u: others(u, xi) for u in equations.compartments}
    on_infected, on_m = equations.coefficients(state, m)[name]
    terms += [on_infected * np.exp(infected.log(xi) - shape.log(xi)), on_m * m_over_shape]
    total = np.sum(terms, axis=0) / np.abs(terms).sum(axis=0)
    return Inequality(name, upper, xi, -total if upper else total)


def _own_terms(pair: Pair, name: str, shape: Shape, xi: Array) -> list[Array]:
    """Dispersal, transport and decay, over the shape."""
    slope, spread = shape.derivatives(xi)
    d = pair.equations.rates[name]
    if d and (jumps := averages.jumps(pair.equations.scenario, shape.rate)):
        spread = _relative_weights(jumps, shape, shape, xi).sum(axis=1) - 1
    return [d * spread, -pair.c * slope, np.full_like(xi, -pair.equations.decay[name])]


def _delayed_source(
    pair: Pair, infected: Shape, others: _Bound, shape: Shape, xi: Array
) -> tuple[Array, Array]:
    """m, and m over the shape."""
    lags = averages.lags(pair.equations.scenario, pair.c, pair.rate)
    weights = _relative_weights(lags, infected, shape, xi)
    if not pair.equations.source_is_infected:
        earlier = lags.points(xi)
        weights *= pair.equations.per_case(others("S", earlier), infected(earlier))
    relative = weights.sum(axis=1)
    return relative * shape(xi), relative


def _relative_weights(average: averages.Average, of: Shape, over: Shape, xi: Array) -> Array:
    return np.exp(average.log_weights + of.log(average.points(xi)) - over.log(xi)[:, None])


def _grid(pair: Pair) -> Array:
    """Even from the first corner to past the last, and graded towards each from both sides."""
    corners, length = np.array(pair.corners), 1 / pair.rate
    lag = pair.c * pair.equations.values["delay.tau"]
    left, near = corners[0] - 25 / pair.slowest, corners[0] - 7 / pair.slowest
    right = corners[-1] + 6 * length + min(lag, 50 * length)
    distances = np.geomspace(1e-3 * length, right - left, _POINTS_BY_A_CORNER)
    graded = np.add.outer(corners, np.append(-distances, distances)).ravel()
    xi = np.unique(np.append(np.linspace(near, right, _EVEN_POINTS), graded))
    return xi[(xi >= left) & (xi <= right)]
