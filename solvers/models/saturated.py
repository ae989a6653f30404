"""A closed population, with the delay inside a saturating incidence.

S′ = −n,   I′ = n − γI,   R′ = γI,   n = βSm/(1 + αm),   m = h ∗ I
"""

from collections.abc import Iterator, Mapping

from solvers.models import base, claims
from solvers.numerics.arrays import Number, Numbers
from solvers.parameter import Parameter
from solvers.results import Profile


def reaction(S: Number, I: Number, R: Number, m: Number, p: Numbers, f: Numbers) -> Numbers:
    _, beta, gamma, alpha = p
    infections = beta * S * m / (1 + alpha * m)
    return -infections, infections - gamma * I, gamma * I


def _conditions(values: Mapping[str, float], incidence: str | None) -> Iterator[claims.Condition]:
    yield claims.Condition("transmission saturates, α > 0", values["alpha"] > 0)


def _claims(values: Mapping[str, float], r0: float, wave: Profile) -> Iterator[claims.Claim]:
    infected = values["S0"] - float(wave.values["S"][-1])
    yield claims.burns_out(wave)
    yield claims.Claim("R∞ = S₀ − S∞", float(wave.values["R"][-1]), infected, infected)
    yield claims.never_rises("S falls: its largest rise", wave.values["S"])
    yield claims.never_rises("R rises: its largest fall", -wave.values["R"])
    if values["alpha"] > 0:
        yield claims.at_most("I < (R₀ − 1)/α", wave.peak, (r0 - 1) / values["alpha"])


MODEL = base.Model(
    name="saturated",
    title="Saturated SIR (Cheng et al.)",
    summary="Transmission saturates as cases rise; a pulse passes and burns out.",
    compartments=base.SIR,
    compartment_names=base.SIR_NAMES,
    own=(
        base.S0,
        base.BETA,
        base.GAMMA,
        Parameter("alpha", "α", "saturation of transmission", 1, 0.01, 10, zero_allowed=True),
    ),
    dispersal_rates=(1, 1, 1),
    defaults={"dispersal": {"kind": "diffusion"}, "delay": {"kind": "fixed", "tau": 1}},
    equations=(
        r"\partial_t S = d_1 D[S] - \frac{\beta S m}{1 + \alpha m}",
        r"\partial_t I = d_2 D[I] + \frac{\beta S m}{1 + \alpha m} - \gamma I",
        r"\partial_t R = d_3 D[R] + \gamma I",
        r"m(x,t) = \int_0^\infty h(s)\, I(x,t-s)\, ds",
    ),
    paper=base.Source(
        "Cheng, Lu, Zhou & Wei, “Existence of traveling wave solutions with critical speed in a "
        "delayed diffusive epidemic model”, 2019",
        "Cheng et al. 2019",
    ),
    theorem=claims.Theorem(
        dispersal="diffusion",
        dispersals=("diffusion",),
        delay="fixed",
        delays=("fixed",),
        at_minimal_speed=True,
        no_wave=lambda r0: r0 <= 1,
        conditions=_conditions,
        claims=_claims,
    ),
    source=base.infected_source,
    reaction=reaction,
    disease_free=base.all_susceptible,
)
