"""A scenario as the solvers see it: rates, kernels, and the reaction with its derivatives."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np

from solvers.kernels import DELAY, DISPERSAL, INCIDENCE
from solvers.models import MODELS
from solvers.numerics.arrays import Array, Number, Numbers
from solvers.parameter import ScenarioError, quoted
from solvers.scenario import Scenario

# R₀ = 1 typed in decimals can come out a few roundings above 1.
THRESHOLD = 1 + 2e-14
# Complex-step derivatives are exact to rounding for any step this small.
STEP = 1e-60
_RELATIVE_STEP = 1e-12
_DIRECTIONS = 1j * STEP * np.eye(3)[:, :, None]


def _probes(a: float, b: float, c: float) -> tuple[tuple[complex, ...], ...]:
    return (a + 1j * STEP, b, c), (a, b + 1j * STEP, c), (a, b, c + 1j * STEP)


class System:
    """`changes` overrides numeric fields, with arrays if wanted, for a sweep without a loop."""

    def __init__(self, scenario: Scenario, changes: Mapping[str, Number] | None = None) -> None:
        if not isinstance(scenario, Scenario):
            raise ScenarioError(
                "scenario", f"must come from Scenario.from_dict, not be {quoted(scenario)}."
            )
        numbers: dict[str, Number] = {**dict(scenario._numbers), **(changes or {})}
        self.scenario, self.numbers = scenario, numbers
        self.swept = any(isinstance(value, np.ndarray) for value in (changes or {}).values())
        self.model = model = MODELS[scenario.model]
        self.infected = model.infected
        self.dispersal = DISPERSAL[scenario.dispersal]
        self.delay = DELAY[scenario.delay]
        self.incidence = INCIDENCE[scenario.incidence or "bilinear"]
        self.p: Numbers = tuple(numbers[parameter.name] for parameter in model.own)
        self.f: Numbers = tuple(
            self.incidence.coefficients(
                *(numbers[f"incidence.{p.name}"] for p in self.incidence.parameters)
            )
        )
        self.rates: Numbers = (numbers["d1"], numbers["d2"], numbers["d3"])
        self.rho: Number = numbers[model.smoothing] if model.smoothing else 0.0
        self.width: Number = numbers.get("dispersal.width", 1.0)
        self.tau: Number = numbers["delay.tau"]
        self.delay_shape = tuple(numbers[f"delay.{p.name}"] for p in self.delay.parameters[1:])
        self.ahead: Numbers = model.disease_free(self.p)

    def source(self, u: Number) -> Number:
        return self.model.source(u[0], u[1], u[2], self.p, self.f)

    def reaction(self, u: Number, m: Number) -> Numbers:
        return self.model.reaction(u[0], u[1], u[2], m, self.p, self.f)

    @cached_property
    def linear(self) -> tuple[Number, Number, Number]:
        """a, b and R₀, where I′ = aI + b·(delayed I) ahead of the front."""
        i = self.infected
        seeded = [u + (1j * STEP if k == i else 0) for k, u in enumerate(self.ahead)]
        a = self.reaction(seeded, 0.0)[i].imag / STEP
        b = self.reaction(self.ahead, self.source(seeded))[i].imag / STEP
        # With nobody to infect, I only decays; the rest of a + b is new infection.
        alone = [1j * STEP if k == i else 0.0 for k in range(3)]
        removal = -self.reaction(alone, 0.0)[i].imag / STEP
        return a, b, (b + (a + removal)) / removal

    def own_slopes(self, u: Array) -> Array:
        """∂F_k/∂u_k at the states u, as (3, n), with m held at their own source."""
        rates = self.reaction(u[:, None, :] + _DIRECTIONS, self.source(u))
        return np.array([rates[k][k].imag for k in range(3)]) / STEP

    @cached_property
    def responses(self) -> list[list[float]]:
        """∂F_k/∂u_j ahead of the front, at [j][k]."""
        return [[F.imag / STEP for F in self.reaction(u, 0.0)] for u in _probes(*self.ahead)]

    @cached_property
    def relaxation(self) -> list[float]:
        """∂F_i/∂u_i ahead of the front: never positive, except perhaps for I."""
        return [self.responses[k][k] for k in range(3)]

    def feeds_back(self, k: int) -> bool:
        """Whether compartment k acts on any other."""
        size = max(self.ahead)
        u = [complex(size, _RELATIVE_STEP * size * (j == k)) for j in range(3)]
        rates = self.reaction(u, size)
        return any(x.imag for x in (self.source(u), *rates[:k], *rates[k + 1 :]))

    def named(self, state: Number) -> dict[str, Number]:
        return dict(zip(self.model.compartments, state, strict=True))
