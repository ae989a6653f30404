"""The identities and bounds that the papers state, evaluated on a computed wave."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from solvers.model.scenario import Scenario
from solvers.numerics.arrays import Array
from solvers.results import Profile, Status
from solvers.theory.proofs.equations import Equations, equations_of
from solvers.theory.proofs.readings import readings
from solvers.theory.proofs.sources import Source
from solvers.theory.proofs.theorems import Case, Property, applications

TOLERANCE = 1e-3


@dataclass(frozen=True)
class Claim:
    """`computed` against `reference`, in the `relation` =, ≤ or ≥.

    `source` is the paper that proves it of this scenario at this speed, if any does. An identity
    holds without one; a bound may then fail with nothing being wrong.
    """

    about: Property
    statement: str
    computed: float
    relation: str
    reference: float
    scale: float
    source: Source | None = None

    @property
    def bound(self) -> bool:
        return self.relation != "="

    @property
    def miss(self) -> float:
        gap = (self.computed - self.reference) / (self.scale or 1.0)
        return {"=": abs(gap), "≤": max(gap, 0.0), "≥": max(-gap, 0.0)}[self.relation]

    @property
    def holds(self) -> bool:
        return self.miss <= TOLERANCE


def claims(scenario: Scenario, profile: Profile) -> tuple[Claim, ...]:
    """None for a typed model, or for a wave that is only a sketch."""
    same = readings(scenario)
    if profile.status is not Status.OK or not same:
        return ()
    equations = equations_of(scenario)
    found = list(_CLAIMS[equations.model](equations, profile))
    if equations.model != "vector" and "vector" in same:
        found.append(_under_the_total(equations, profile))
    case, candidates = Case.MINIMAL if profile.critical else Case.ABOVE, applications(scenario)

    def credited(claim: Claim) -> Claim:
        provers = (each.theorem.source for each in candidates if each.promises(case, claim.about))
        return replace(claim, source=next(provers, None))

    return tuple(map(credited, found))


def _endemic_state(wave: Profile) -> Iterator[Claim]:
    for name, level in wave.behind.items():
        values, statement = wave.values[name], f"{name} → {name}* behind"
        scale = level or float(values.max())
        yield Claim(Property.ENDS_ENDEMIC, statement, float(values[-1]), "=", level, scale)


def _between(
    values: Array, name: str, low: tuple[str, float], high: tuple[str, float]
) -> list[Claim]:
    least, most = float(values.min()), float(values.max())
    return [
        Claim(Property.S_BOUNDED, f"{name} > {low[0]}", least, "≥", low[1], low[1] or high[1]),
        Claim(Property.S_BOUNDED, f"{name} < {high[0]}", most, "≤", high[1], high[1]),
    ]


def _endemic(equations: Equations, wave: Profile) -> Iterator[Claim]:
    yield from _endemic_state(wave)
    yield from _between(wave.values["S"], "S", ("0", 0.0), ("Λ/μ", equations.ahead["S"]))


def _two_group(equations: Equations, wave: Profile) -> Iterator[Claim]:
    p = equations.values
    yield from _endemic_state(wave)
    yield from _between(wave.values["S"], "S", ("σ", p["sigma"]), ("K₁", p["K1"]))
    yield from _between(wave.values["P"], "P", ("0", 0.0), ("K₂", p["K2"]))
    steepest = float((np.diff(wave.log_infected) / np.diff(wave.xi)).min())
    limit = (p["d3"] + p["delta"]) / wave.c
    yield Claim(Property.I_FALLS_SLOWLY, "I′/I > −(d₃ + δ)/c", steepest, "≥", -limit, limit)


def _infected(equations: Equations, wave: Profile) -> float:
    """S₀ − S∞: all who are ever infected."""
    return equations.ahead["S"] - float(wave.values["S"][-1])


def _pulse(equations: Equations, wave: Profile, removal: str) -> Iterator[Claim]:
    last = float(wave.values["I"][-1])
    yield Claim(Property.BURNS_OUT, "I → 0 behind", last, "=", 0.0, wave.peak)
    removed = equations.decay["I"] * float(np.trapezoid(wave.values["I"], wave.xi))
    flux = wave.c * _infected(equations, wave)
    yield Claim(Property.BALANCE, f"{removal}∫I dξ = c(S₀ − S∞)", removed, "=", flux, flux)


def _r_behind(equations: Equations, wave: Profile, statement: str) -> Claim:
    level = equations.values["gamma"] / equations.decay["I"] * _infected(equations, wave)
    return Claim(Property.R_BEHIND, statement, float(wave.values["R"][-1]), "=", level, level)


def _never_rises(about: Property, statement: str, values: Array) -> Claim:
    climb = float((values - np.minimum.accumulate(values)).max())
    return Claim(about, statement, climb, "≤", 0.0, float(np.ptp(values)))


def _capped(equations: Equations, wave: Profile, statement: str) -> Claim:
    return Claim(Property.I_CAPPED, statement, wave.peak, "≤", equations.cap, equations.cap)


def _under_the_total(equations: Equations, wave: Profile) -> Claim:
    total = _infected(equations, wave)
    return Claim(Property.I_UNDER_TOTAL, "I ≤ S₀ − S∞", wave.peak, "≤", total, total)


def _contact(equations: Equations, wave: Profile) -> Iterator[Claim]:
    yield from _pulse(equations, wave, "(γ + δ)")
    yield _r_behind(equations, wave, "if R is bounded, R∞ = γ(S₀ − S∞)/(γ + δ)")
    yield _capped(equations, wave, "I ≤ (R₀ − 1)·S₀")


def _saturated(equations: Equations, wave: Profile) -> Iterator[Claim]:
    yield from _pulse(equations, wave, "γ")
    yield _r_behind(equations, wave, "R∞ = S₀ − S∞")
    yield _never_rises(Property.S_FALLS, "S falls: its largest rise", wave.values["S"])
    yield _never_rises(Property.R_RISES, "R rises: its largest fall", -wave.values["R"])
    if equations.values["alpha"] > 0:
        yield _capped(equations, wave, "I < (R₀ − 1)/α")


def _vector(equations: Equations, wave: Profile) -> Iterator[Claim]:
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
