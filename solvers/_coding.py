"""How a state is stored where its tails matter.

It is ln u, except for a compartment that is empty ahead of the front and is not I: that one is
stored as u over the population's size.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers._jit import helper, kernel
from solvers._system import System
from solvers.numerics.arrays import Array

# Below e^FLOOR the equations are linear in I, so I is scaled up to there and never underflows.
FLOOR = -120.0
UNDERFLOW = -400.0


class Coding(NamedTuple):
    logged: tuple[bool, ...]
    infected: int
    size: float

    @classmethod
    def of(cls, system: System) -> "Coding":
        logged = tuple(bool(u > 0 or k == system.infected) for k, u in enumerate(system.ahead))
        return cls(logged, system.infected, float(max(system.ahead)))

    def encode(self, u: Array) -> Array:
        return np.array(
            [
                np.log(np.maximum(u[k], 1e-300)) if self.logged[k] else u[k] / self.size
                for k in range(3)
            ]
        )

    def decode(self, y: Array) -> Array:
        """Of states side by side, as (3, n)."""
        return decoded(self, np.ascontiguousarray(y))


@helper
def density(coding: Coding, logged: bool, value: float) -> float:
    return math.exp(300.0 if value > 300 else value) if logged else value * coding.size


@kernel
def decoded(coding: Coding, y: Array) -> Array:
    u = np.empty(y.shape)
    for k in range(3):
        for i in range(y.shape[1]):
            u[k, i] = density(coding, coding.logged[k], y[k, i])
    return u
