"""The form that every model has: ∂u/∂t = d·D[u] + F(u, m), with m the delayed source q(u)."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from solvers.models.claims import Theorem
from solvers.numerics.arrays import Number, Numbers
from solvers.parameter import Parameter


@dataclass(frozen=True)
class Source:
    citation: str
    short: str
    doi: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class Model:
    """`p` holds the model's `own` parameters in order, and `f` the incidence's coefficients.

    `source(u0, u1, u2, p, f)` is q and `reaction(u0, u1, u2, m, p, f)` is F. Both are plain
    arithmetic, because they also run on complex numbers, for derivatives, and in numba.
    `defaults` names the kinds, and their values, that a scenario has when it leaves them out;
    with the parameters' defaults they are part of format version 1.
    """

    name: str
    title: str
    summary: str
    compartments: tuple[str, str, str]
    compartment_names: tuple[str, str, str]
    own: tuple[Parameter, ...]
    dispersal_rates: tuple[float, float, float]
    defaults: Mapping[str, Any]
    equations: tuple[str, ...]
    paper: Source
    theorem: Theorem
    source: Callable[..., Number]
    reaction: Callable[..., Numbers]
    disease_free: Callable[[Numbers], Numbers]
    # Without births the epidemic burns out; with them it leaves an endemic state behind.
    births: bool = False
    incidences: tuple[str, ...] = ()
    # The parameter ρ of the Gaussian that smooths the source in space, if any.
    smoothing: str | None = None

    @cached_property
    def infected(self) -> int:
        return self.compartments.index("I")

    @cached_property
    def parameters(self) -> tuple[Parameter, ...]:
        rates = (
            Parameter(
                f"d{i + 1}", f"d{'₁₂₃'[i]}", f"dispersal rate of the {self.compartment_names[i]}",
                self.dispersal_rates[i], 0.01, 100, zero_allowed=True,
            )
            for i in range(3)
        )  # fmt: skip
        return (*self.own, *rates)


SIR = ("S", "I", "R")
SIR_NAMES = ("susceptible", "infected", "removed")

S0 = Parameter("S0", "S₀", "susceptible density before the outbreak", 1, 0.1, 10)
BETA = Parameter("beta", "β", "transmission rate", 2, 0.01, 100, zero_allowed=True)
GAMMA = Parameter("gamma", "γ", "recovery rate", 0.5, 0.01, 10)


def all_susceptible(p: Numbers) -> Numbers:
    """The state ahead of the front when the first parameter is S0."""
    return p[0], 0.0, 0.0


def infected_source(u0: Number, I: Number, u2: Number, p: Numbers, f: Numbers) -> Number:
    """The source q = I."""
    return I
