"""How a state is stored where its tails matter."""

from typing import NamedTuple

import numpy as np

from solvers.numerics.arrays import Array, Mask

LOWEST, HIGHEST = -400.0, 300.0


class Coding(NamedTuple):
    """A compartment is stored as ln u if it is `logged`, and otherwise as u/size."""

    logged: Mask
    size: float

    def encode(self, u: Array) -> Array:
        y = u / self.size
        y[self.logged] = np.log(np.maximum(u[self.logged], 1e-300))
        return y

    def decode(self, y: Array, lowest: float = -np.inf) -> Array:
        u = y * self.size
        u[self.logged] = np.exp(np.minimum(np.maximum(y[self.logged], lowest), HIGHEST))
        return u
