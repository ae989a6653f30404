"""The five models as their papers write them, in the one form that the proofs need.

A compartment u that is `ahead` before the front obeys

    c·u′ = d·D[u] − decay·(u − ahead) + (a coefficient)·I + (another)·m,

where m is the delayed average of I·per_case(S, I). With I and m factored out like this, an
inequality can be divided through by them, and checked where they would underflow.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar

from solvers.model.scenario import Scenario
from solvers.numerics.arrays import Number
from solvers.theory.proofs.readings import incidence_of, readings

# The coefficients of I and of m, by compartment.
Coefficients = dict[str, tuple[Number, Number]]


class Equations(ABC):
    compartments: ClassVar[tuple[str, ...]] = ("S", "I", "R")
    source_is_infected: ClassVar[bool] = False

    def __init__(self, scenario: Scenario) -> None:
        self.scenario, self.model = scenario, scenario.model
        self.values = {name: scenario.value(name) for name in scenario.fields()}
        self.incidence, self.k, self.k_s = incidence_of(scenario)
        self.rates = {u: self.values[f"d{n}"] for n, u in enumerate(self.compartments, 1)}

    @property
    def ahead(self) -> dict[str, float]:
        """The levels of the susceptible compartments before the front."""
        return {"S": self.values["S0"]}

    @property
    def decay(self) -> dict[str, float]:
        return {"S": 0.0, "I": self.values["gamma"], "R": 0.0}

    @property
    def cap(self) -> float:
        """Ī: a level at which I's losses outweigh any infection."""
        return math.inf

    @abstractmethod
    def coefficients(self, u: Mapping[str, Number], m: Number) -> Coefficients: ...

    def per_case(self, S: Number, I: Number) -> Number:
        """The delayed source q over I."""
        return 1.0

    @cached_property
    def b(self) -> float:
        """The factor of the delayed I in I's linearised equation."""
        _, on_m = self.coefficients(self.ahead | {"I": 0.0, "R": 0.0}, 0.0)["I"]
        return float(on_m * self.per_case(self.ahead["S"], 0.0))

    def _uptake(self, S: Number) -> Number:
        """p(S), where f = p(S)·g."""
        return S / (1 + self.k_s * S)

    def _pressure_per_case(self, S: Number, I: Number) -> Number:
        """g/I."""
        if self.incidence == "standard":
            return 1 / (S + I)
        if self.incidence == "sigmoidal":
            return I / (1 + self.k * I**2)
        return 1 / (1 + self.k * (I**2 if self.incidence == "psychological" else I))

    def _shared(self, on_m: Number) -> Coefficients:
        """A closed population, in which I gains what S loses."""
        return {"S": (0.0, -on_m), "I": (0.0, on_m), "R": (self.values["gamma"], 0.0)}


class Endemic(Equations):
    @property
    def ahead(self) -> dict[str, float]:
        return {"S": self.values["Lambda"] / self.values["mu"]}

    @property
    def decay(self) -> dict[str, float]:
        p = self.values
        return {"S": p["mu"], "I": p["mu"] + p["gamma"] + p["alpha"], "R": p["mu"]}

    def per_case(self, S: Number, I: Number) -> Number:
        return self._uptake(S) * self._pressure_per_case(S, I)

    def coefficients(self, u: Mapping[str, Number], m: Number) -> Coefficients:
        beta, gamma = self.values["beta"], self.values["gamma"]
        loss = beta * self.per_case(u["S"], u["I"])
        return {"S": (-loss, 0.0), "I": (0.0, beta), "R": (gamma, 0.0)}


class Contact(Equations):
    source_is_infected = True

    @property
    def decay(self) -> dict[str, float]:
        return super().decay | {"I": self.values["gamma"] + self.values["delta"]}

    @property
    def cap(self) -> float:
        return (self.b / self.decay["I"] - 1) * self.values["S0"]

    def coefficients(self, u: Mapping[str, Number], m: Number) -> Coefficients:
        return self._shared(self.values["beta"] * u["S"] / (u["S"] + m + u["R"]))


class TwoGroup(Equations):
    compartments = ("S", "P", "I")

    @property
    def ahead(self) -> dict[str, float]:
        return {"S": self.values["K1"], "P": self.values["K2"]}

    @property
    def decay(self) -> dict[str, float]:
        return {"S": self.values["b1"], "P": self.values["b2"], "I": self.values["delta"]}

    def per_case(self, S: Number, I: Number) -> Number:
        return S

    def coefficients(self, u: Mapping[str, Number], m: Number) -> Coefficients:
        p = self.values
        return {
            "S": (p["sigma"] - u["S"], 0.0),
            "P": (-u["P"], 0.0),
            "I": (p["gamma2"] * u["P"], p["gamma1"]),
        }


class Saturated(Equations):
    source_is_infected = True

    @property
    def cap(self) -> float:
        alpha = self.values["alpha"]
        return (self.b / self.decay["I"] - 1) / alpha if alpha else math.inf

    def coefficients(self, u: Mapping[str, Number], m: Number) -> Coefficients:
        return self._shared(self.values["beta"] * u["S"] / (1 + self.values["alpha"] * m))


class Vector(Equations):
    def per_case(self, S: Number, I: Number) -> Number:
        return self._pressure_per_case(S, I)

    def coefficients(self, u: Mapping[str, Number], m: Number) -> Coefficients:
        return self._shared(self.values["beta"] * self._uptake(u["S"]))


_MODELS: dict[str, type[Equations]] = {
    "endemic": Endemic,
    "contact": Contact,
    "two-group": TwoGroup,
    "saturated": Saturated,
    "vector": Vector,
}


def equations_of(scenario: Scenario) -> Equations:
    """For a published model. Equations that two models share are read as `saturated`'s."""
    same = readings(scenario)
    reading = same.get("saturated") or same[scenario.model]
    return _MODELS[reading.model](reading)
