"""Cheng et al.'s upper and lower solutions at c* itself, for `saturated` with diffusion.

With λ = λ*, L = eλĪ and w(ξ) = −Lξ·e^{λξ},

    I₊ = w up to ξ = −1/λ, and Ī beyond,
    S₋ = S₀(1 − x), with x = min(e^{ε_S(ξ − ξ_S)}, 1),
    I₋ = L(−ξ − √(−Tξ))·e^{λξ} up to ξ = −T, and 0 beyond,
    R₊ = M·e^{ε_R·ξ}.

The constants are ours. The paper's own condition for T, its (3.15), drops the diffusion term, and
so has no solution at τ = 0.
"""

import math

import numpy as np

from solvers.theory.proofs.equations import PublishedModel
from solvers.theory.proofs.pairs import Pair
from solvers.theory.proofs.roots import RootsAtSpeed, last_where_negative
from solvers.theory.proofs.shapes import CriticalHump, CriticalRamp, Ramp, ramp_to

# From this many times 1/ε_S on, the left side of T's condition falls with t, so it has one root.
_LEAST_T = 2.5


def pair_at_c_star(equations: PublishedModel, roots: RootsAtSpeed) -> Pair:
    """The pair for a fixed delay and α > 0, not yet checked."""
    lam, c = roots.smaller, roots.c
    values = equations.values
    c_tau = c * values["delay.tau"]
    L = math.e * lam * equations.cap
    upper_infected = CriticalRamp(lam, -1 / lam, math.log(L))

    def delayed_w(xi: float) -> float:
        return float(upper_infected(np.array(xi - c_tau)))

    # ξ_S is the largest ξ ≤ −1/(λ − ε_S) with β·w(ξ − cτ) ≤ cε_S − d₁ε_S².
    epsilon_S, chi_S = _epsilon_and_chi(roots, values["d1"])
    xi_S = last_where_negative(
        lambda xi: values["beta"] * delayed_w(xi) - chi_S,
        limit=-1 / (lam - epsilon_S),
        length=1 / lam,
    )

    # T is the least t ≥ max(−ξ_S, 2.5/ε_S) with
    # 4b·e^{−λcτ}·t(t + cτ)·[x(−t) + α·w(−t − cτ)] ≤ d₂.
    def excess_over_d2(xi: float) -> float:
        t = -xi
        lost = math.exp(epsilon_S * (xi - xi_S)) + values["alpha"] * delayed_w(xi)
        return 4 * equations.b * math.exp(-lam * c_tau) * t * (t + c_tau) * lost - values["d2"]

    T = -last_where_negative(excess_over_d2, limit=min(xi_S, -_LEAST_T / epsilon_S), length=1 / lam)

    epsilon_R, chi_R = _epsilon_and_chi(roots, values["d3"])
    M = values["gamma"] * L / (math.e * (lam - epsilon_R) * chi_R)

    return Pair(
        equations=equations,
        c=c,
        critical=True,
        upper_infected=upper_infected,
        lower_infected=CriticalHump(lam, -T, math.log(L)),
        deficits={"S": ramp_to(values["S0"], epsilon_S, xi_S)},
        upper_removed=Ramp(epsilon_R, math.inf, math.log(M)),
        slowest=epsilon_S,
        constants={
            "λ*": lam,
            "Ī": equations.cap,
            "L": L,
            "ε_S": epsilon_S,
            "ξ_S": xi_S,
            "ε_R": epsilon_R,
            "M": M,
            "T": T,
        },
    )


def _epsilon_and_chi(roots: RootsAtSpeed, d: float) -> tuple[float, float]:
    """ε = ½min(λ, c/d) and χ = cε − dε², for a compartment that diffuses at the rate d."""
    epsilon = min(roots.smaller, roots.c / d if d else math.inf) / 2
    return epsilon, roots.c * epsilon - d * epsilon**2
