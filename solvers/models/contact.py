"""Standard incidence, with infection felt after a delay and at a distance.

S′ = −n,   I′ = n − (γ + δ)I,   R′ = γI,   n = βSm/(S + m + R),   m = h ∗ G_ρ ∗ I
"""

from collections.abc import Iterator, Mapping

from solvers.kernels.incidence import NOBODY
from solvers.models import base, claims
from solvers.numerics.arrays import Number, Numbers
from solvers.parameter import Parameter
from solvers.results import Profile


def reaction(S: Number, I: Number, R: Number, m: Number, p: Numbers, f: Numbers) -> Numbers:
    _, beta, gamma, delta, _ = p
    infections = beta * m * (S / (S + m + R + NOBODY))
    return -infections, infections - (gamma + delta) * I, gamma * I


def _conditions(values: Mapping[str, float], incidence: str | None) -> Iterator[claims.Condition]:
    yield claims.Condition("contacts are spread in space, ρ > 0", values["rho"] > 0)


def _claims(values: Mapping[str, float], r0: float, wave: Profile) -> Iterator[claims.Claim]:
    infected = values["S0"] - float(wave.values["S"][-1])
    removed = values["gamma"] * infected / (values["gamma"] + values["delta"])
    yield claims.burns_out(wave)
    yield claims.Claim("R∞ = γ(S₀ − S∞)/(γ + δ)", float(wave.values["R"][-1]), removed, removed)
    yield claims.at_most("I ≤ (R₀ − 1)·S₀", wave.peak, (r0 - 1) * values["S0"])


MODEL = base.Model(
    name="contact",
    title="Nonlocal contact SIR",
    summary="Infection acts at a distance and after a delay; a pulse passes and burns out.",
    compartments=base.SIR,
    compartment_names=base.SIR_NAMES,
    own=(
        base.S0,
        base.BETA,
        base.GAMMA,
        Parameter("delta", "δ", "death rate from the disease", 0.1, 0.01, 1, zero_allowed=True),
        Parameter("rho", "ρ", "spread of contacts in space", 0.1, 0.01, 10, zero_allowed=True),
    ),
    dispersal_rates=(1, 1, 1),
    defaults={"dispersal": {"kind": "bump", "width": 1}, "delay": {"kind": "fixed", "tau": 1}},
    equations=(
        r"\partial_t S = d_1 D[S] - \frac{\beta S m}{S + m + R}",
        r"\partial_t I = d_2 D[I] + \frac{\beta S m}{S + m + R} - (\gamma + \delta) I",
        r"\partial_t R = d_3 D[R] + \gamma I",
        r"m(x,t) = \int_0^\infty h(s) \int_{-\infty}^{\infty}"
        r" \frac{e^{-y^2/4\rho}}{\sqrt{4\pi\rho}}\, I(x-y,t-s)\, dy\, ds",
    ),
    paper=base.Source(
        "“Traveling Waves in a Nonlocal Dispersal SIR Model with Standard Incidence Rate and "
        "Nonlocal Delayed Transmission”, Mathematics 7(7):641, 2019",
        "Mathematics 7(7):641, 2019",
        "10.3390/math7070641",
    ),
    theorem=claims.Theorem(
        dispersal="a compact kernel with a continuous derivative",
        dispersals=("bump",),
        delay="fixed, as in the source's worked example",
        delays=("fixed",),
        at_minimal_speed=False,
        no_wave=lambda r0: r0 <= 1,
        conditions=_conditions,
        claims=_claims,
    ),
    source=base.infected_source,
    reaction=reaction,
    disease_free=base.all_susceptible,
    smoothing="rho",
)
