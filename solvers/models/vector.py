"""A disease carried by vectors, whose incubation delays the force of infection. f = p(S)·g(I).

S′ = −n,   I′ = n − γI,   R′ = γI,   n = β·p(S)·m,   m = h ∗ g(I)
"""

from collections.abc import Iterator, Mapping

import numpy as np

from solvers.kernels.incidence import INCIDENCE, pressure, uptake
from solvers.models import base, claims
from solvers.numerics.arrays import Number, Numbers
from solvers.results import Profile


def source(S: Number, I: Number, R: Number, p: Numbers, f: Numbers) -> Number:
    return pressure(S, I, f)


def reaction(S: Number, I: Number, R: Number, m: Number, p: Numbers, f: Numbers) -> Numbers:
    _, beta, gamma = p
    infections = beta * uptake(S, f) * m
    return -infections, infections - gamma * I, gamma * I


def _conditions(values: Mapping[str, float], incidence: str | None) -> Iterator[claims.Condition]:
    kind = INCIDENCE[incidence or "bilinear"]
    rising = kind.nondecreasing or values["incidence.k"] * values["S0"] ** 2 <= 1
    yield claims.Condition("p and g never fall on [0, S₀]", rising)
    yield claims.Condition("g(I) ≤ g′(0)·I", kind.sublinear)


def _claims(values: Mapping[str, float], r0: float, wave: Profile) -> Iterator[claims.Claim]:
    infected = values["S0"] - float(wave.values["S"][-1])
    recoveries = values["gamma"] * float(np.trapezoid(wave.values["I"], wave.xi))
    yield claims.burns_out(wave)
    yield claims.Claim("γ∫I dξ = c(S₀ − S∞)", recoveries, wave.c * infected, wave.c * infected)
    yield claims.never_rises("S falls: its largest rise", wave.values["S"])
    yield claims.at_most("I ≤ S₀ − S∞", wave.peak, infected)


MODEL = base.Model(
    name="vector",
    title="Vector-borne SIR (Hu & Zou)",
    summary="Vectors pass the disease on after incubating it; a pulse passes and burns out.",
    compartments=base.SIR,
    compartment_names=base.SIR_NAMES,
    own=(base.S0, base.BETA, base.GAMMA),
    dispersal_rates=(1, 1, 1),
    defaults={
        "dispersal": {"kind": "diffusion"},
        "delay": {"kind": "gamma", "tau": 1, "shape": 3},
        "incidence": {"kind": "doubly-saturated", "k": 1, "k_s": 0.5},
    },
    equations=(
        r"\partial_t S = d_1 D[S] - \beta\, p(S)\, m",
        r"\partial_t I = d_2 D[I] + \beta\, p(S)\, m - \gamma I",
        r"\partial_t R = d_3 D[R] + \gamma I",
        r"m(x,t) = \int_0^\infty h(s)\, g(I(x,t-s))\, ds, \quad f(S,I) = p(S)\, g(I)",
    ),
    paper=base.Source(
        "Hu & Zou, Nonlinear Analysis: Real World Applications",
        "Hu & Zou",
        "10.1016/j.nonrwa.2020.103224",
    ),
    theorem=claims.Theorem(
        dispersal="diffusion",
        dispersals=("diffusion",),
        delay="distributed, with a finite mean",
        delays=(*claims.BOUNDED_DELAYS, "exponential", "gamma", "lognormal"),
        at_minimal_speed=False,
        no_wave=lambda r0: r0 < 1,
        conditions=_conditions,
        claims=_claims,
    ),
    source=source,
    reaction=reaction,
    disease_free=base.all_susceptible,
    incidences=tuple(name for name, kind in INCIDENCE.items() if kind.separable),
)
