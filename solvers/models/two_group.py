"""Two susceptible groups, of which the first is infected after a delay. d3 moves the infected.

S′ = b₁(K₁ − S) − SI + σI,   P′ = b₂(K₂ − P) − PI,   I′ = γ₁m − δI + γ₂PI,   m = h ∗ SI
"""

import math
from collections.abc import Iterator, Mapping

from solvers.models import claims
from solvers.models.base import Model, Source
from solvers.numerics.arrays import Number, Numbers
from solvers.parameter import Parameter
from solvers.results import Profile


def source(S: Number, P: Number, I: Number, p: Numbers, f: Numbers) -> Number:
    return S * I


def reaction(S: Number, P: Number, I: Number, m: Number, p: Numbers, f: Numbers) -> Numbers:
    K1, K2, b1, b2, gamma1, gamma2, sigma, delta = p
    return (
        b1 * (K1 - S) - S * I + sigma * I,
        b2 * (K2 - P) - P * I,
        gamma1 * m - delta * I + gamma2 * P * I,
    )


def _conditions(values: Mapping[str, float], incidence: str | None) -> Iterator[claims.Condition]:
    threshold = values["delta"] / values["gamma1"]
    yield claims.Condition("σ < δ/γ₁", values["sigma"] < threshold)
    yield claims.Condition("δ/γ₁ < K₁", threshold < values["K1"])


def _claims(values: Mapping[str, float], r0: float, wave: Profile) -> Iterator[claims.Claim]:
    yield from claims.reaches_endemic_state(wave)
    first, second = wave.values["S"], wave.values["P"]
    yield claims.at_least("S > σ", first.min(), values["sigma"])
    yield claims.at_most("S < K₁", first.max(), values["K1"])
    yield claims.at_least("P > 0", second.min(), 0.0)
    yield claims.at_most("P < K₂", second.max(), values["K2"])


MODEL = Model(
    name="two-group",
    title="Two-group SIRS (Wu, Xia & Yu)",
    summary="Two susceptible groups regrow, so the front leaves the disease endemic behind it.",
    compartments=("S", "P", "I"),
    compartment_names=("first susceptible group", "second susceptible group", "infected"),
    own=(
        Parameter("K1", "K₁", "carrying capacity of the first group", 1, 0.5, 10),
        Parameter("K2", "K₂", "carrying capacity of the second group", 1, 0.1, 10),
        Parameter("b1", "b₁", "regrowth rate of the first group", 1, 0.1, 10),
        Parameter("b2", "b₂", "regrowth rate of the second group", 1, 0.1, 10),
        Parameter("gamma1", "γ₁", "conversion rate of the first group", 1, 0.1, 2),
        Parameter(
            "gamma2", "γ₂", "conversion rate of the second group", 1, 0.1, 2, zero_allowed=True
        ),
        Parameter(
            "sigma", "σ", "rate of return to the first group", 0.3, 0.01, 1, zero_allowed=True
        ),
        Parameter("delta", "δ", "removal rate of the infected", 0.8, 0.1, 10),
    ),
    dispersal_rates=(1, 1, 1),
    defaults={
        "dispersal": {"kind": "lattice-gaussian", "width": 1},
        "delay": {"kind": "cosine", "tau": math.pi / 2},
    },
    equations=(
        r"\partial_t S = d_1 D[S] + b_1 (K_1 - S) - SI + \sigma I",
        r"\partial_t P = d_2 D[P] + b_2 (K_2 - P) - PI",
        r"\partial_t I = d_3 D[I] + \gamma_1 m - \delta I + \gamma_2 PI",
        r"m(x,t) = \int_0^\infty h(s)\, S(x,t-s)\, I(x,t-s)\, ds",
    ),
    paper=Source(
        "Wu, Xia & Yu, “Epidemic waves for a two-group SIRS model with double nonlocal effects "
        "in a patchy environment”",
        "Wu, Xia & Yu",
    ),
    theorem=claims.Theorem(
        dispersal="jumps on a lattice",
        dispersals=("lattice-nearest", "lattice-gaussian", "lattice-uniform"),
        delay="continuous on (0, τ)",
        delays=claims.BOUNDED_DELAYS,
        at_minimal_speed=True,
        conditions=_conditions,
        claims=_claims,
    ),
    source=source,
    reaction=reaction,
    disease_free=lambda p: (p[0], p[1], 0.0),
    births=True,
)
