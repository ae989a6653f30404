"""A pair of upper and lower solutions, between which Schauder's theorem finds a wave."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from solvers.numerics.arrays import Array
from solvers.theory.proofs.equations import Equations
from solvers.theory.proofs.shapes import Shape


class NotApplicableError(Exception):
    """The construction does not apply to this scenario. The message says why, to the user."""


@dataclass(frozen=True, kw_only=True)
class Pair:
    """Susceptibles lie between their level ahead and that less their `deficits`; R is above 0.

    `slowest` is the least rate at which the bounds approach their forms far ahead.
    """

    equations: Equations
    c: float
    critical: bool
    upper_infected: Shape
    lower_infected: Shape
    deficits: Mapping[str, Shape]
    upper_removed: Shape | None
    slowest: float
    constants: Mapping[str, float]

    @property
    def rate(self) -> float:
        return self.upper_infected.rate

    @property
    def compartments(self) -> tuple[str, ...]:
        """Those with bounds. Where R has none, it acts on no other compartment."""
        return tuple(u for u in self.equations.compartments if u != "R" or self.upper_removed)

    @property
    def corners(self) -> list[float]:
        shapes = [self.upper_infected, self.lower_infected, *self.deficits.values()]
        return sorted({shape.corner for shape in shapes if np.isfinite(shape.corner)})

    def upper(self, name: str, xi: Array) -> Array:
        if name in self.deficits:
            return np.full_like(xi, self.equations.ahead[name])
        shape = self.upper_infected if name == "I" else self.upper_removed
        return shape(xi) if shape else np.full_like(xi, np.inf)

    def lower(self, name: str, xi: Array) -> Array:
        if name in self.deficits:
            return np.maximum(self.equations.ahead[name] - self.deficits[name](xi), 0)
        return self.lower_infected(xi) if name == "I" else np.zeros_like(xi)
