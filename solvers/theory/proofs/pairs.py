"""A pair of upper and lower solutions, between which Schauder's theorem finds a wave."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from solvers.numerics.arrays import Array
from solvers.theory.proofs.equations import PublishedModel
from solvers.theory.proofs.shapes import Shape


class NotApplicableError(Exception):
    """The construction does not apply to this scenario. The message says why, to the user."""


@dataclass(frozen=True, kw_only=True)
class Pair:
    """An upper bound u₊ and a lower bound u₋ for each compartment of a wave of speed c.

    S₊ and P₊ are the levels ahead, and R₋ is 0, so those three need no shape.
    """

    equations: PublishedModel
    c: float
    # Whether c is c* itself.
    critical: bool
    # I₊ and I₋.
    upper_infected: Shape
    lower_infected: Shape
    # u₊ − u₋ for each group of susceptibles. Far ahead, that difference would be lost in rounding.
    deficits: Mapping[str, Shape]
    # R₊, where R needs a bound.
    upper_removed: Shape | None
    # The least rate at which the bounds approach their forms far ahead.
    slowest: float
    # The recipe's constants by their symbols, to show to the reader.
    constants: Mapping[str, float]

    @property
    def rate(self) -> float:
        """λ₁, or λ* at c*: the steepness of both bounds on I far ahead."""
        return self.upper_infected.rate

    @property
    def compartments(self) -> tuple[str, ...]:
        """Those with bounds. Where R has none, it acts on no other compartment."""
        return tuple(u for u in self.equations.compartments if u != "R" or self.upper_removed)

    @property
    def corners(self) -> list[float]:
        """Each ξ at which a bound has a kink, in rising order."""
        shapes = [self.upper_infected, self.lower_infected, *self.deficits.values()]
        return sorted({shape.corner for shape in shapes if np.isfinite(shape.corner)})

    def upper(self, name: str, xi: Array) -> Array:
        """u₊ of the named compartment. It is infinite for an R that has no bound."""
        if name in self.deficits:
            return np.full_like(xi, self.equations.ahead[name])
        shape = self.upper_infected if name == "I" else self.upper_removed
        return shape(xi) if shape else np.full_like(xi, np.inf)

    def lower(self, name: str, xi: Array) -> Array:
        """u₋ of the named compartment."""
        if name in self.deficits:
            return np.maximum(self.equations.ahead[name] - self.deficits[name](xi), 0)
        return self.lower_infected(xi) if name == "I" else np.zeros_like(xi)
