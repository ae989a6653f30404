"""The five models as their papers write them, in the one form that the proofs need.

Along a wave of speed c, each compartment u obeys

    c·u′ = d·D[u] − r·(u − u₊) + on_infected·I + on_m·m,

where u₊ is its level ahead of the front, or 0, and m is the delayed average of the source
q = I·per_case(S, I). With I and m factored out like this, an inequality can be divided through by
them, and checked where they would underflow. Each class gives its model's reactions F in full.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar, NamedTuple

from solvers.model.scenario import Scenario
from solvers.numerics.arrays import Number
from solvers.theory.proofs.readings import incidence_of, readings


class Coefficients(NamedTuple):
    """The factors of I and of m in one compartment's equation."""

    on_infected: Number = 0.0
    on_m: Number = 0.0


class PublishedModel(ABC):
    """One paper's equations, with a scenario's numbers. The defaults suit a closed SIR model.

    `values` holds the numbers by their fields' names, and `dispersal_rates` each compartment's d.
    """

    compartments: ClassVar[tuple[str, ...]] = ("S", "I", "R")
    # Whether q is I itself, so that `per_case` is 1.
    source_is_infected: ClassVar[bool] = False

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.model = scenario.model
        self.values = {name: scenario.value(name) for name in scenario.fields()}
        self.incidence, self.k, self.k_s = incidence_of(scenario)
        self.dispersal_rates = {
            name: self.values[f"d{number}"] for number, name in enumerate(self.compartments, 1)
        }

    @property
    def ahead(self) -> dict[str, float]:
        """u₊: the levels of the susceptible compartments before the front."""
        return {"S": self.values["S0"]}

    @property
    def loss_rates(self) -> dict[str, float]:
        """r: the rate at which each compartment returns to its level ahead."""
        return {"S": 0.0, "I": self.values["gamma"], "R": 0.0}

    @property
    def cap(self) -> float:
        """Ī: a level at which I's losses outweigh any infection."""
        return math.inf

    @abstractmethod
    def coefficients(self, u: Mapping[str, Number], m: Number) -> dict[str, Coefficients]:
        """The factors of I and of m in each equation, at the state u."""

    def per_case(self, S: Number, I: Number) -> Number:
        """q/I: the source that is delayed, for each case."""
        return 1.0

    @cached_property
    def b(self) -> float:
        """The factor of the delayed I in I's linearised equation."""
        state_ahead = self.ahead | {"I": 0.0, "R": 0.0}
        on_m = self.coefficients(state_ahead, 0.0)["I"].on_m
        return float(on_m * self.per_case(self.ahead["S"], 0.0))

    @property
    def _r0(self) -> float:
        """R₀, where every infection is delayed."""
        return self.b / self.loss_rates["I"]

    def _p(self, S: Number) -> Number:
        """p(S), where the incidence is f(S, I) = p(S)·g."""
        return S / (1 + self.k_s * S)

    def _g_over_infected(self, S: Number, I: Number) -> Number:
        if self.incidence == "standard":
            return 1 / (S + I)
        if self.incidence == "sigmoidal":
            return I / (1 + self.k * I**2)
        if self.incidence == "psychological":
            return 1 / (1 + self.k * I**2)
        return 1 / (1 + self.k * I)

    def _closed_population(self, infection: Number) -> dict[str, Coefficients]:
        """I gains what S loses, which is infection·m, and R gains γI."""
        return {
            "S": Coefficients(on_m=-infection),
            "I": Coefficients(on_m=infection),
            "R": Coefficients(on_infected=self.values["gamma"]),
        }


class Endemic(PublishedModel):
    """Wu & Teng's model, with births and deaths. Its source is q = f(S, I).

    F_S = Λ − μS − βf(S, I),    F_I = βm − (μ + γ + α)I,    F_R = γI − μR.
    """

    @property
    def ahead(self) -> dict[str, float]:
        return {"S": self.values["Lambda"] / self.values["mu"]}

    @property
    def loss_rates(self) -> dict[str, float]:
        mu = self.values["mu"]
        return {"S": mu, "I": mu + self.values["gamma"] + self.values["alpha"], "R": mu}

    def per_case(self, S: Number, I: Number) -> Number:
        return self._p(S) * self._g_over_infected(S, I)

    def coefficients(self, u: Mapping[str, Number], m: Number) -> dict[str, Coefficients]:
        beta = self.values["beta"]
        return {
            "S": Coefficients(on_infected=-beta * self.per_case(u["S"], u["I"])),
            "I": Coefficients(on_m=beta),
            "R": Coefficients(on_infected=self.values["gamma"]),
        }


class Contact(PublishedModel):
    """The model with nonlocal contacts. Its source is q = I, averaged over space as well.

    F_S = −βSm/(S + m + R),    F_I = −F_S − (γ + δ)I,    F_R = γI.
    """

    source_is_infected = True

    @property
    def loss_rates(self) -> dict[str, float]:
        return super().loss_rates | {"I": self.values["gamma"] + self.values["delta"]}

    @property
    def cap(self) -> float:
        return (self._r0 - 1) * self.values["S0"]

    def coefficients(self, u: Mapping[str, Number], m: Number) -> dict[str, Coefficients]:
        return self._closed_population(self.values["beta"] * u["S"] / (u["S"] + m + u["R"]))


class TwoGroup(PublishedModel):
    """Wu, Xia & Yu's model, with two groups of susceptibles. Its source is q = SI.

    F_S = b₁(K₁ − S) + (σ − S)I,    F_P = b₂(K₂ − P) − PI,    F_I = γ₁m + γ₂PI − δI.
    """

    compartments = ("S", "P", "I")

    @property
    def ahead(self) -> dict[str, float]:
        return {"S": self.values["K1"], "P": self.values["K2"]}

    @property
    def loss_rates(self) -> dict[str, float]:
        return {"S": self.values["b1"], "P": self.values["b2"], "I": self.values["delta"]}

    def per_case(self, S: Number, I: Number) -> Number:
        return S

    def coefficients(self, u: Mapping[str, Number], m: Number) -> dict[str, Coefficients]:
        values = self.values
        return {
            "S": Coefficients(on_infected=values["sigma"] - u["S"]),
            "P": Coefficients(on_infected=-u["P"]),
            "I": Coefficients(on_infected=values["gamma2"] * u["P"], on_m=values["gamma1"]),
        }


class Saturated(PublishedModel):
    """Cheng et al.'s model, in which transmission saturates after the delay. Its source is q = I.

    F_S = −βSm/(1 + αm),    F_I = −F_S − γI,    F_R = γI.
    """

    source_is_infected = True

    @property
    def cap(self) -> float:
        alpha = self.values["alpha"]
        return (self._r0 - 1) / alpha if alpha else math.inf

    def coefficients(self, u: Mapping[str, Number], m: Number) -> dict[str, Coefficients]:
        infection = self.values["beta"] * u["S"] / (1 + self.values["alpha"] * m)
        return self._closed_population(infection)


class Vector(PublishedModel):
    """Hu & Zou's model, in which the delay passes in a vector. Its source is q = g(I).

    F_S = −βp(S)m,    F_I = −F_S − γI,    F_R = γI.
    """

    def per_case(self, S: Number, I: Number) -> Number:
        return self._g_over_infected(S, I)

    def coefficients(self, u: Mapping[str, Number], m: Number) -> dict[str, Coefficients]:
        return self._closed_population(self.values["beta"] * self._p(u["S"]))


_MODELS: dict[str, type[PublishedModel]] = {
    "endemic": Endemic,
    "contact": Contact,
    "two-group": TwoGroup,
    "saturated": Saturated,
    "vector": Vector,
}


def equations_of(scenario: Scenario) -> PublishedModel:
    """A built-in model's equations. Those that two models share are read as `saturated`'s."""
    by_model = readings(scenario)
    reading = by_model.get("saturated") or by_model[scenario.model]
    return _MODELS[reading.model](reading)
