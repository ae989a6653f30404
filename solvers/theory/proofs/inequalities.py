"""Check a pair's differential inequalities by putting it into the equations on a grid.

With N = d·D[u] − c·u′ + F, an upper solution needs N ≤ 0 and a lower one N ≥ 0. The other
compartments, also inside m, take whichever of their bounds makes that hardest:

    tested      others
    S₋, P₋      I₊, R₋
    I₊          S₊, P₊, R₋
    I₋          S₋, P₋, R₊
    R₊          I₊

Every term is divided by the shape that is tested, so nothing underflows far ahead. Nothing here
knows the recipe for the constants, so this is an independent check of it. It is not a proof.
"""

from dataclasses import dataclass

import numpy as np

from solvers.numerics.arrays import Array
from solvers.theory.proofs import convolutions
from solvers.theory.proofs.convolutions import Convolution
from solvers.theory.proofs.pairs import Pair
from solvers.theory.proofs.shapes import Shape

# Far ahead the inequalities for I tend to equalities, so rounding can leave them just short.
ROUNDING = 1e-7

# The grid has even points, and points graded towards each corner, where the margins change fastest.
_EVEN_POINTS = 150
_POINTS_BY_A_CORNER = 30
# In e-foldings of the slowest rate: how far ahead of the first corner the two kinds reach.
# Farther out, the bounds have all but reached their limiting forms.
_EVEN_AHEAD = 7
_GRADED_AHEAD = 25
# In e-foldings of the edge: the nearest point to a corner, the reach behind the last corner, and
# the most that is added to it for the delay, which feels that corner later.
_NEAREST_TO_A_CORNER = 1e-3
_BEHIND = 6
_LONGEST_LAG = 50


@dataclass(frozen=True)
class Inequality:
    """One bound's inequality along ξ.

    `margin` is N over the sum of its terms' sizes, positive on the side that the proof needs.
    """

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
    found = [check_one(pair, name, upper=False) for name in pair.deficits]
    found += [check_one(pair, "I", upper=True), check_one(pair, "I", upper=False)]
    if "R" in pair.compartments:
        found.append(check_one(pair, "R", upper=True))
    return tuple(found)


def check_one(pair: Pair, name: str, upper: bool) -> Inequality:
    """The inequality for the upper or the lower bound of one compartment."""
    trial = _TriedBound(pair, name, upper)
    xi = _grid(pair)
    if not upper:
        xi = xi[xi < trial.shape.corner]
    terms = [*trial.own_terms(xi), *trial.infection_terms(xi)]
    relative_n = np.sum(terms, axis=0) / np.abs(terms).sum(axis=0)
    return Inequality(name, upper, xi, margin=-relative_n if upper else relative_n)


class _TriedBound:
    """One bound, put into its equation. Each term of N is given over the bound's `shape`."""

    def __init__(self, pair: Pair, name: str, upper: bool) -> None:
        self.pair = pair
        self.equations = pair.equations
        self.name = name
        self.upper = upper
        self.is_lower_infected = name == "I" and not upper
        self.infected = pair.lower_infected if self.is_lower_infected else pair.upper_infected
        self.shape = self.infected
        if name in pair.deficits:
            self.shape = pair.deficits[name]
        elif name == "R" and pair.upper_removed:
            self.shape = pair.upper_removed

    def level(self, compartment: str, xi: Array) -> Array:
        """The value that a compartment takes in this inequality, by the table above."""
        if compartment == "I":
            return self.infected(xi)
        # R dilutes infection, so it is high only where infection is to be low: against I₋.
        is_high = self.is_lower_infected if compartment == "R" else self.upper
        return self.pair.upper(compartment, xi) if is_high else self.pair.lower(compartment, xi)

    def own_terms(self, xi: Array) -> list[Array]:
        """d·D[u], −c·u′ and −r·(u − u₊)."""
        d = self.equations.dispersal_rates[self.name]
        slope, dispersal = self.shape.derivatives(xi)
        if d and (jumps := convolutions.jumps(self.equations.scenario, self.shape.rate)):
            dispersal = self._summands(jumps, self.shape, xi).sum(axis=1) - 1
        loss = np.full_like(xi, self.equations.loss_rates[self.name])
        terms = [d * dispersal, -self.pair.c * slope, -loss]
        # A susceptible group's shape is its deficit u₊ − u, which enters negated.
        return [-term for term in terms] if self.name in self.pair.deficits else terms

    def infection_terms(self, xi: Array) -> list[Array]:
        """The terms in I and in m."""
        equations = self.equations
        lags = convolutions.lags(equations.scenario, self.pair.c, self.pair.rate)
        sources = self._summands(lags, self.infected, xi)
        if not equations.source_is_infected:
            earlier = lags.points(xi)
            sources *= equations.per_case(self.level("S", earlier), self.infected(earlier))
        m_over_shape = sources.sum(axis=1)
        infected_over_shape = np.exp(self.infected.log(xi) - self.shape.log(xi))

        state = {name: self.level(name, xi) for name in equations.compartments}
        factors = equations.coefficients(state, m_over_shape * self.shape(xi))[self.name]
        return [factors.on_infected * infected_over_shape, factors.on_m * m_over_shape]

    def _summands(self, kernel: Convolution, function: Shape, xi: Array) -> Array:
        """weight·function(ξ − offset)/shape(ξ), at [ξ, node]."""
        log_shifted = function.log(kernel.points(xi))
        return np.exp(kernel.log_weights + log_shifted - self.shape.log(xi)[:, None])


def _grid(pair: Pair) -> Array:
    """Even from the first corner to past the last, and graded towards each from both sides."""
    corners = np.array(pair.corners)
    folding = 1 / pair.rate
    lag = pair.c * pair.equations.values["delay.tau"]
    left = corners[0] - _GRADED_AHEAD / pair.slowest
    right = corners[-1] + _BEHIND * folding + min(lag, _LONGEST_LAG * folding)
    even = np.linspace(corners[0] - _EVEN_AHEAD / pair.slowest, right, _EVEN_POINTS)
    distances = np.geomspace(_NEAREST_TO_A_CORNER * folding, right - left, _POINTS_BY_A_CORNER)
    graded = np.add.outer(corners, np.append(-distances, distances)).ravel()
    xi = np.unique(np.append(even, graded))
    return xi[(xi >= left) & (xi <= right)]
