"""How a state is stored where its tails matter.

An outbreak spans hundreds of orders of magnitude. Stored as its logarithm, a compartment stays
positive and is as accurate in its tails as at its peak. One that can be exactly 0 has no logarithm,
and is only divided by the population.
"""

from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Mask

# A logarithm is held between these before exp is taken. Doubles end near e^±709, so there is
# room left to divide by the lowest density, and to multiply two of the highest.
LOWEST, HIGHEST = -400.0, 300.0
# Stands in for 0, whose logarithm is not finite.
_SMALLEST_DENSITY = 1e-300


class Coding(NamedTuple):
    """A compartment is stored as y = ln u if it is `logged`, and otherwise as y = u/size."""

    logged: Mask
    size: float

    def encode(self, u: Array) -> Array:
        """Turn densities, with a row for each compartment, into their stored form."""
        y = u / self.size
        y[self.logged] = np.log(np.maximum(u[self.logged], _SMALLEST_DENSITY))
        return y

    def decode(self, y: Array, lowest: float = -np.inf) -> Array:
        """Turn the stored form back into densities. A logarithm below `lowest` is raised to it."""
        u = y * self.size
        u[self.logged] = np.exp(np.minimum(np.maximum(y[self.logged], lowest), HIGHEST))
        return u
