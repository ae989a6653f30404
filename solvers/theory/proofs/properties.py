"""The identities and bounds that the papers state, evaluated on a computed wave."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solvers.model.scenario import Scenario
from solvers.numerics.arrays import Array
from solvers.results import Profile, Status
from solvers.theory.proofs.equations import PublishedModel, equations_of
from solvers.theory.proofs.readings import readings
from solvers.theory.proofs.sources import Paper
from solvers.theory.proofs.theorems import Case, Property, applications

# A claim holds if it misses by at most this share of its scale: twice the error of an `ok` wave.
TOLERANCE = 1e-3


@dataclass(frozen=True)
class Claim:
    """A statement about a wave: `computed` stands to `reference` in the `relation` =, ≤ or ≥.

    `source` is the paper that proves it of this scenario at this speed, if any does. An identity
    holds without one; a bound may then fail with nothing being wrong.
    """

    about: Property
    statement: str
    computed: float
    relation: str
    reference: float
    scale: float
    source: Paper | None = None

    @property
    def bound(self) -> bool:
        """Whether it is an inequality, and not an identity."""
        return self.relation != "="

    @property
    def miss(self) -> float:
        """How far it is from true, as a share of its `scale`."""
        gap = (self.computed - self.reference) / (self.scale or 1.0)
        return {"=": abs(gap), "≤": max(gap, 0.0), "≥": max(-gap, 0.0)}[self.relation]

    @property
    def holds(self) -> bool:
        return self.miss <= TOLERANCE


def claims(scenario: Scenario, profile: Profile) -> tuple[Claim, ...]:
    """The papers' statements, tried on this wave. A typed model or a mere sketch gets none."""
    by_model = readings(scenario)
    if profile.status is not Status.OK or not by_model:
        return ()
    equations = equations_of(scenario)
    found = list(_CLAIMS[equations.model](equations, profile))
    if equations.model != "vector" and "vector" in by_model:
        found.append(_under_the_total(equations, profile))
    case = Case.MINIMAL if profile.critical else Case.ABOVE
    candidates = applications(scenario)

    def credited(claim: Claim) -> Claim:
        provers = (each.theorem.source for each in candidates if each.promises(case, claim.about))
        return replace(claim, source=next(provers, None))

    return tuple(map(credited, found))


def _equals(about: Property, statement: str, computed: float, reference: float) -> Claim:
    return Claim(about, statement, computed, "=", reference, scale=reference)


def _at_most(about: Property, statement: str, computed: float, reference: float) -> Claim:
    return Claim(about, statement, computed, "≤", reference, scale=reference)


def _endemic_state(wave: Profile) -> Iterator[Claim]:
    for name, level in wave.behind.items():
        values = wave.values[name]
        claim = _equals(Property.ENDS_ENDEMIC, f"{name} → {name}* behind", float(values[-1]), level)
        yield replace(claim, scale=level or float(values.max()))


def _stays_above(statement: str, values: Array, floor: float, ceiling: float) -> Claim:
    """A floor of 0 gives no scale, so the ceiling does."""
    least = float(values.min())
    return Claim(Property.S_BOUNDED, statement, least, "≥", floor, scale=floor or ceiling)


def _stays_below(statement: str, values: Array, ceiling: float) -> Claim:
    return _at_most(Property.S_BOUNDED, statement, float(values.max()), ceiling)


def _endemic(equations: PublishedModel, wave: Profile) -> Iterator[Claim]:
    S, S0 = wave.values["S"], equations.ahead["S"]
    yield from _endemic_state(wave)
    yield _stays_above("S > 0", S, 0.0, S0)
    yield _stays_below("S < Λ/μ", S, S0)


def _two_group(equations: PublishedModel, wave: Profile) -> Iterator[Claim]:
    values = equations.values
    S, P = wave.values["S"], wave.values["P"]
    yield from _endemic_state(wave)
    yield _stays_above("S > σ", S, values["sigma"], values["K1"])
    yield _stays_below("S < K₁", S, values["K1"])
    yield _stays_above("P > 0", P, 0.0, values["K2"])
    yield _stays_below("P < K₂", P, values["K2"])
    steepest = float((np.diff(wave.log_infected) / np.diff(wave.xi)).min())
    limit = (values["d3"] + values["delta"]) / wave.c
    yield Claim(Property.I_FALLS_SLOWLY, "I′/I > −(d₃ + δ)/c", steepest, "≥", -limit, scale=limit)


def _ever_infected(equations: PublishedModel, wave: Profile) -> float:
    """S₀ − S∞."""
    return equations.ahead["S"] - float(wave.values["S"][-1])


def _pulse(equations: PublishedModel, wave: Profile, removal: str) -> Iterator[Claim]:
    """`removal` is how the paper writes I's rate of loss."""
    I = wave.values["I"]
    yield Claim(Property.BURNS_OUT, "I → 0 behind", float(I[-1]), "=", 0.0, scale=wave.peak)
    removed = equations.loss_rates["I"] * float(np.trapezoid(I, wave.xi))
    infected = wave.c * _ever_infected(equations, wave)
    yield _equals(Property.BALANCE, f"{removal}∫I dξ = c(S₀ − S∞)", removed, infected)


def _r_behind(equations: PublishedModel, wave: Profile, statement: str) -> Claim:
    recovering_share = equations.values["gamma"] / equations.loss_rates["I"]
    recovered = recovering_share * _ever_infected(equations, wave)
    return _equals(Property.R_BEHIND, statement, float(wave.values["R"][-1]), recovered)


def _never_rises(about: Property, statement: str, values: Array) -> Claim:
    climb = float((values - np.minimum.accumulate(values)).max())
    return Claim(about, statement, climb, "≤", 0.0, scale=float(np.ptp(values)))


def _under_the_total(equations: PublishedModel, wave: Profile) -> Claim:
    total = _ever_infected(equations, wave)
    return _at_most(Property.I_UNDER_TOTAL, "I ≤ S₀ − S∞", wave.peak, total)


def _contact(equations: PublishedModel, wave: Profile) -> Iterator[Claim]:
    yield from _pulse(equations, wave, "(γ + δ)")
    yield _r_behind(equations, wave, "if R is bounded, R∞ = γ(S₀ − S∞)/(γ + δ)")
    yield _at_most(Property.I_CAPPED, "I ≤ (R₀ − 1)·S₀", wave.peak, equations.cap)


def _saturated(equations: PublishedModel, wave: Profile) -> Iterator[Claim]:
    yield from _pulse(equations, wave, "γ")
    yield _r_behind(equations, wave, "R∞ = S₀ − S∞")
    yield _never_rises(Property.S_FALLS, "S falls: its largest rise", wave.values["S"])
    yield _never_rises(Property.R_RISES, "R rises: its largest fall", -wave.values["R"])
    if equations.values["alpha"] > 0:
        yield _at_most(Property.I_CAPPED, "I < (R₀ − 1)/α", wave.peak, equations.cap)


def _vector(equations: PublishedModel, wave: Profile) -> Iterator[Claim]:
    yield from _pulse(equations, wave, "γ")
    yield _never_rises(Property.S_FALLS, "S falls: its largest rise", wave.values["S"])
    yield _under_the_total(equations, wave)


_CLAIMS = {
    "endemic": _endemic,
    "contact": _contact,
    "two-group": _two_group,
    "saturated": _saturated,
    "vector": _vector,
}
