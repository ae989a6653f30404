"""Births and deaths, with the delay outside the incidence and in I's equation only.

S′ = Λ − μS − βf(S, I),   I′ = βm − (μ + γ + α)I,   R′ = γI − μR,   m = h ∗ f(S, I)
"""

from dataclasses import replace

from solvers._types import Number, Numbers
from solvers.kernels.incidence import INCIDENCE, pressure, uptake
from solvers.models.base import BETA, GAMMA, SIR, SIR_NAMES, Model, Source
from solvers.parameter import Parameter


def source(S: Number, I: Number, R: Number, p: Numbers, f: Numbers) -> Number:
    return uptake(S, f) * pressure(S, I, f)


def reaction(S: Number, I: Number, R: Number, m: Number, p: Numbers, f: Numbers) -> Numbers:
    Lambda, mu, beta, gamma, alpha = p
    return (
        Lambda - mu * S - beta * uptake(S, f) * pressure(S, I, f),
        beta * m - (mu + gamma + alpha) * I,
        gamma * I - mu * R,
    )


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
    source=source,
    reaction=reaction,
    disease_free=lambda p: (p[0] / p[1], 0.0, 0.0),
    births=True,
    incidences=tuple(INCIDENCE),
)
