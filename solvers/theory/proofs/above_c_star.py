"""The upper and lower solutions for a speed c above c*, for all five models.

Let λ₁ < λ₂ be the roots of Δ(λ, c), and G₁ the factor by which the delay multiplies e^{λ₁ξ}. Then

    I₊ = min(e^{λ₁ξ}, Ī),
    u₋ = u₊ − A·x_u, with x_u = min(e^{ε(ξ − ξ_u)}, 1), for S and P,
    R₊ = M·e^{ε_R·ξ}, where Ī is finite,
    I₋ = e^{λ₁ξ}·max(1 − e^{η(ξ − ξ_I)}, 0).

The shapes are the papers'. The constants are ours, and each is found from those before it, in this
order. docs/theory.md has the same formulas as a table.
"""

import math
from typing import NamedTuple

import numpy as np

from solvers.theory.proofs import convolutions
from solvers.theory.proofs.equations import PublishedModel
from solvers.theory.proofs.pairs import NotApplicableError, Pair
from solvers.theory.proofs.roots import RootsAtSpeed, last_where_negative
from solvers.theory.proofs.shapes import Hump, Ramp, ramp_to


class _Rate(NamedTuple):
    """A compartment's rate ε, and χ(ε) = cε + r − d·D̂(ε) at that rate."""

    epsilon: float
    chi: float


def pair_above_c_star(equations: PublishedModel, roots: RootsAtSpeed) -> Pair:
    """The pair at the speed of these roots, not yet checked."""
    return _Recipe(equations, roots).pair()


class _Recipe:
    """The bounds in the order in which they are found. `deficits` holds A·x_u for S and P."""

    def __init__(self, equations: PublishedModel, roots: RootsAtSpeed) -> None:
        self.equations = equations
        self.roots = roots
        self.c = roots.c
        self.lambda_1 = roots.smaller
        self.jumps = convolutions.jumps(equations.scenario, self.lambda_1)
        lags = convolutions.lags(equations.scenario, self.c, self.lambda_1)
        self.G_1 = lags.transform(self.lambda_1)
        self.deficits = {name: self._deficit(name) for name in equations.ahead}
        self.upper_removed = self._upper_removed() if equations.cap < math.inf else None

    def pair(self) -> Pair:
        upper_infected = Ramp(self.lambda_1, math.log(self.equations.cap) / self.lambda_1, 0.0)
        lower_infected = self._lower_infected()
        return Pair(
            equations=self.equations,
            c=self.c,
            critical=False,
            upper_infected=upper_infected,
            lower_infected=lower_infected,
            deficits=self.deficits,
            upper_removed=self.upper_removed,
            slowest=self._slowest_rate(),
            constants=self._constants(lower_infected),
        )

    def _rate(self, name: str) -> _Rate:
        """ε is the first of λ₁, λ₁/2, λ₁/4, … at which χ(ε) ≥ (cε + r)/2."""
        d, r = self.equations.dispersal_rates[name], self.equations.loss_rates[name]
        epsilon = self.lambda_1
        while True:
            dispersal = d * self._D_hat(epsilon) if d else 0.0
            if not dispersal > (self.c * epsilon + r) / 2:
                return _Rate(epsilon, chi=self.c * epsilon + r - dispersal)
            epsilon /= 2

    def _D_hat(self, rate: float) -> float:
        """The factor by which dispersal, or diffusion, multiplies e^{rate·ξ}."""
        return self.jumps.transform(rate) - 1 if self.jumps else rate**2

    def _deficit(self, name: str) -> Ramp:
        """A·x_u, with ξ_u = ln(A·χ(ε)/K)/λ₁.

        A is how far the group can fall, and K the most that it loses for each case.
        """
        equations = self.equations
        A = equations.ahead[name]
        if equations.model == "two-group":
            if name == "S":
                A -= equations.values["sigma"]
            K = A
        elif equations.model == "endemic":
            K = equations.b
        else:
            K = equations.b * self.G_1
        epsilon, chi = self._rate(name)
        return ramp_to(A, epsilon, corner=math.log(A * chi / K) / self.lambda_1)

    def _upper_removed(self) -> Ramp:
        """R₊, with M = γ·Ī^{1 − ε_R/λ₁}/χ(ε_R)."""
        epsilon, chi = self._rate("R")
        gamma, log_cap = self.equations.values["gamma"], math.log(self.equations.cap)
        log_M = math.log(gamma / chi) + (1 - epsilon / self.lambda_1) * log_cap
        return Ramp(epsilon, math.inf, log_M)

    def _slowest_rate(self) -> float:
        """The least ε of the compartments that act on I. R does so only in `contact`."""
        rates = [deficit.rate for deficit in self.deficits.values()]
        if self.equations.model == "contact" and self.upper_removed:
            rates.append(self.upper_removed.rate)
        return min(rates)

    def _lower_infected(self) -> Hump:
        """I₋. ξ_I is the largest ξ, up to every ξ_u, with E(ξ) ≤ −Δ(λ₁ + η, c)."""
        eta = min((self.roots.larger - self.lambda_1) / 2, self._slowest_rate())
        minus_delta = -self.roots.delta(self.lambda_1 + eta)
        if not (eta > 0 and minus_delta > 0):
            raise NotApplicableError("This close to c*, the two roots cannot be told apart.")
        xi_I = last_where_negative(
            lambda xi: self._E(xi) - minus_delta,
            limit=min(deficit.corner for deficit in self.deficits.values()),
            length=1 / self.lambda_1,
        )
        return Hump(self.lambda_1, xi_I, 0.0, eta)

    def _E(self, xi: float) -> float:
        """A bound on the infections that nonlinearity costs, over e^{λ₁ξ}. It rises with ξ."""
        equations, values = self.equations, self.equations.values
        deficit = {name: float(shape(np.array(xi))) for name, shape in self.deficits.items()}
        if equations.model == "two-group":
            # γ₁G₁(K₁ − σ)x_S + γ₂K₂x_P
            return values["gamma1"] * self.G_1 * deficit["S"] + values["gamma2"] * deficit["P"]
        S0 = equations.ahead["S"]
        x_S = deficit["S"] / S0
        edge = math.exp(self.lambda_1 * xi)
        if equations.model == "contact":
            removed = float(self.upper_removed(np.array(xi))) if self.upper_removed else 0.0
            return equations.b * self.G_1 * (x_S + (self.G_1 * edge + removed) / S0)
        return equations.b * self.G_1 * (x_S + self._kappa() * edge)

    def _kappa(self) -> float:
        """κ: saturation lowers the infections by at most the share κ·I."""
        equations = self.equations
        if equations.model == "saturated":
            return equations.values["alpha"]
        if equations.incidence == "standard":
            return 1 / equations.ahead["S"]
        if equations.incidence == "psychological":
            return math.sqrt(equations.k) / 2
        return equations.k

    def _constants(self, lower_infected: Hump) -> dict[str, float]:
        constants = {"λ₁": self.lambda_1, "λ₂": self.roots.larger}
        for name, deficit in self.deficits.items():
            constants |= {f"ε_{name}": deficit.rate, f"ξ_{name}": deficit.corner}
        if removed := self.upper_removed:
            M = math.exp(removed.log_factor)
            constants |= {"Ī": self.equations.cap, "ε_R": removed.rate, "M": M}
        return constants | {"η": lower_infected.eta, "ξ_I": lower_infected.corner}
