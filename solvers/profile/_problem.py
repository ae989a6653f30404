"""A wave to be found: its speed, its tails, and which compartments are solved together."""

import numpy as np

from solvers._coding import Coding
from solvers._linear import Linearisation
from solvers._reaction import compiled_reaction
from solvers._system import System
from solvers.profile._equations import STEADY, Equations, TimeStep
from solvers.profile._operators import operators
from solvers.profile._wave import Wave


class Problem:
    """A wave of speed c, with all dispersal scaled by θ. At θ = 0 it is the local epidemic."""

    def __init__(self, system: System, c: float, theta: float = 1.0) -> None:
        if theta != 1:
            changes = {f"d{k + 1}": theta * d for k, d in enumerate(system.rates)}
            if system.model.smoothing:
                changes[system.model.smoothing] = theta * system.rho
            system = System(system.scenario, changes)
        self.system, self.c = system, c
        self.coding = Coding.of(system)
        linear = Linearisation(system)
        self.decay = linear.smaller_root(c)
        others = [k for k in range(3) if k != system.infected]
        # A fat tail has no decay rate; its reach is then left to the error estimate.
        fades = (max(linear.precursor_decay(k, c), 1e-8 * self.decay) for k in others)
        self.slowest_decay = min(self.decay, *fades)
        self.ahead = self.coding.encode(np.array(system.ahead))
        passive = [k for k in others if not system.feeds_back(k)]
        self.passive = np.array(passive, dtype=np.int64)
        self.coupled = np.array([k for k in range(3) if k not in passive], dtype=np.int64)
        self._reaction = compiled_reaction(system)

    def equations(self, wave: Wave, step: TimeStep = STEADY) -> Equations:
        """On this wave's mesh, and with its slope beyond the right end."""
        system, (d1, d2, d3) = self.system, map(float, self.system.rates)
        return Equations(
            wave.xi,
            operators(system, wave.xi, self.decay, self.c),
            self._reaction,
            self.coding,
            (d1, d2, d3),
            system.linear[:2],
            float(self.c),
            (float(self.decay), wave.last_slope),
            step,
        )
