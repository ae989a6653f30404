"""Births and deaths, with the delay outside the incidence and in I's equation only.

S′ = Λ − μS − βf(S, I),   I′ = βm − (μ + γ + α)I,   R′ = γI − μR,   m = h ∗ f(S, I)
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace

from solvers.kernels.incidence import INCIDENCE, pressure, uptake
from solvers.models import claims
from solvers.models.base import BETA, GAMMA, SIR, SIR_NAMES, Model, Source
from solvers.numerics.arrays import Number, Numbers
from solvers.parameter import Parameter
from solvers.results import Profile


def source(S: Number, I: Number, R: Number, p: Numbers, f: Numbers) -> Number:
    return uptake(S, f) * pressure(S, I, f)


def reaction(S: Number, I: Number, R: Number, m: Number, p: Numbers, f: Numbers) -> Numbers:
    Lambda, mu, beta, gamma, alpha = p
    return (
        Lambda - mu * S - beta * uptake(S, f) * pressure(S, I, f),
        beta * m - (mu + gamma + alpha) * I,
        gamma * I - mu * R,
    )


def _conditions(values: Mapping[str, float], incidence: str | None) -> Iterator[claims.Condition]:
    kind = INCIDENCE[incidence or "bilinear"]
    rising = kind.nondecreasing or values["incidence.k"] == 0
    yield claims.Condition("f never falls as S or I rises", rising)
    yield claims.Condition("f/I never rises with I", kind.sublinear)


def _claims(values: Mapping[str, float], r0: float, wave: Profile) -> Iterator[claims.Claim]:
    yield from claims.reaches_endemic_state(wave)
    if not wave.critical:
        excess = wave.log_infected - wave.decay * wave.xi
        ratio = math.exp(excess.max() - excess[0])
        yield claims.at_most("I ≤ e^(λ₁ξ), shifted to meet it far ahead: largest ratio", ratio, 1.0)


MODEL = Model(
    name="endemic",
    title="Endemic SIR (Wu & Teng)",
    summary="Births renew the susceptibles, so the front leaves the disease endemic behind it.",
    compartments=SIR,
    compartment_names=SIR_NAMES,
    own=(
        Parameter("Lambda", "Λ", "birth rate", 0.1, 0.01, 1),
        Parameter("mu", "μ", "natural death rate", 0.01, 0.005, 1),
        replace(BETA, default=0.15),
        replace(GAMMA, default=0.1, zero_allowed=True),
        Parameter("alpha", "α", "death rate from the disease", 0.04, 0.01, 1, zero_allowed=True),
    ),
    dispersal_rates=(0.01, 0.1, 0.01),
    defaults={
        "dispersal": {"kind": "bump", "width": 0.5},
        "delay": {"kind": "bump", "tau": 1},
        "incidence": {"kind": "bilinear"},
    },
    equations=(
        r"\partial_t S = d_1 D[S] + \Lambda - \mu S - \beta f(S,I)",
        r"\partial_t I = d_2 D[I] + \beta m - (\mu + \gamma + \alpha) I",
        r"\partial_t R = d_3 D[R] + \gamma I - \mu R",
        r"m(x,t) = \int_0^\infty h(s)\, f(S(x,t-s), I(x,t-s))\, ds",
    ),
    paper=Source(
        "Wu & Teng, Advances in Difference Equations 2020:614",
        "Wu & Teng 2020",
        "10.1186/s13662-020-03073-2",
    ),
    theorem=claims.Theorem(
        dispersal="a compact, Lipschitz kernel with J(0) > 0",
        dispersals=("bump", "triangular"),
        delay="distributed on (0, τ)",
        delays=claims.BOUNDED_DELAYS,
        at_minimal_speed=False,
        conditions=_conditions,
        claims=_claims,
    ),
    source=source,
    reaction=reaction,
    disease_free=lambda p: (p[0] / p[1], 0.0, 0.0),
    births=True,
    incidences=tuple(INCIDENCE),
)
