"""Random communities, as lists of terms. Both the text and the plain run are made from those."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np


class Term(NamedTuple):
    """coefficient × the product of `factors` ÷ (1 + `saturation` × the last factor)."""

    coefficient: float
    factors: str
    saturation: float = 0.0


@dataclass
class Community:
    """Each compartment is one letter. The `residents` are there ahead, and the others invade."""

    terms: dict[str, list[Term]]
    residents: str = ""
    is_seeded: bool = False
    diffusivities: dict[str, float] = field(default_factory=dict)

    @property
    def invaders(self) -> list[str]:
        return [name for name in self.terms if name not in self.residents]

    def text(self) -> str:
        lines = [
            f"{name}_t = {self.diffusivities[name]!r}*{name}_xx" + "".join(map(_written, terms))
            for name, terms in self.terms.items()
        ]
        if self.residents:
            lines.append("ahead: " + ", ".join(self.residents))
        if self.is_seeded:
            lines.append("seed: " + ", ".join(self.invaders))
        return "\n".join(lines)


def _written(term: Term) -> str:
    product = "*".join([repr(abs(term.coefficient)), *term.factors])
    below = f"/(1 + {term.saturation!r}*{term.factors[-1]})" if term.saturation else ""
    return f" {'-' if term.coefficient < 0 else '+'} {product}{below}"


class _Dice:
    def __init__(self, seed: int, index: int) -> None:
        self._random = np.random.default_rng([seed, index])

    def between(self, low: float, high: float) -> float:
        """Evenly on a log scale, to three digits."""
        return float(f"{np.exp(self._random.uniform(np.log(low), np.log(high))):.3g}")

    def chance(self, share: float) -> bool:
        return bool(self._random.random() < share)

    def logistic(self, u: str) -> list[Term]:
        rate = self.between(0.4, 2)
        return [Term(rate, u), Term(-rate, u + u)]

    def allee(self, u: str, *, strong: bool) -> list[Term]:
        """r·u·(1 − u)·(u − a), where a is negative if the effect is weak."""
        rate = self.between(0.7, 3)
        threshold = self.between(0.08, 0.7) if strong else -self.between(0.05, 1)
        return [
            Term(-rate * threshold, u),
            Term(rate * (1 + threshold), u + u),
            Term(-rate, u + u + u),
        ]

    def growth(self, u: str) -> list[Term]:
        return self.logistic(u) if self.chance(0.5) else self.allee(u, strong=self.chance(0.5))


def _two_competitors(dice: _Dice) -> Community:
    u = [*dice.growth("u"), Term(-dice.between(0.1, 3), "uv")]
    v = [*dice.logistic("v"), Term(-dice.between(0.2, 5), "uv")]
    return Community({"u": u, "v": v}, "v")


def _invader_among_residents(dice: _Dice) -> Community:
    residents = "vw" if dice.chance(0.6) else "vwz"
    terms = {"u": dice.growth("u")}
    for name in residents:
        terms["u"].append(Term(-dice.between(0.05, 1.2), "u" + name))
        terms[name] = [*dice.logistic(name), Term(-dice.between(0.2, 4), "u" + name)]
        terms[name] += [Term(-dice.between(0.02, 0.15), name + k) for k in residents if k != name]
    return Community(terms, residents)


def _rival_invaders(dice: _Dice) -> Community:
    """Two or three that each grow, and that hinder or help one another."""
    names, terms = "uv" if dice.chance(0.6) else "uvw", {}
    for name in names:
        terms[name] = dice.logistic(name) if dice.chance(0.6) else dice.allee(name, strong=False)
        for other in names.replace(name, ""):
            helps = dice.chance(0.3)
            strength = dice.between(0.3, 4) if helps else -dice.between(0.1, 2)
            terms[name].append(Term(strength, name + other, 1.0 * helps))
    return Community(terms)


def _strains(dice: _Dice) -> Community:
    """Hosts with two or three strains, which may mutate or take over one another's hosts."""
    births, names = dice.between(0.05, 0.5), "uv" if dice.chance(0.7) else "uvw"
    terms = {"s": [Term(births, ""), Term(-births, "s")]}
    for name in names:
        removal = dice.between(0.5, 1.2)
        transmission = round(removal * dice.between(1.2, 3), 3)
        terms[name] = [Term(transmission, "s" + name), Term(-removal, name)]
        terms["s"].append(Term(-transmission, "s" + name))
    for factors, rate in (("u", dice.between(1e-3, 0.1)), ("uv", dice.between(0.3, 4))):
        if dice.chance(0.4):
            terms["u"].append(Term(-rate, factors))
            terms["v"].append(Term(rate, factors))
    return Community(terms, "s")


def _dispersing_class(dice: _Dice) -> Community:
    """Settlers make roamers, perhaps only when crowded, and roamers settle again."""
    made_by = "u" if dice.chance(0.3) else "uu"
    leave, settle, die = dice.between(1e-3, 0.5), dice.between(0.01, 0.5), dice.between(0.03, 1)
    u = [*dice.growth("u"), Term(-leave, made_by), Term(settle, "v")]
    v = [Term(leave, made_by), Term(-settle - die, "v")]
    community = Community({"u": u, "v": v}, diffusivities={"v": dice.between(0.5, 12)})
    if dice.chance(0.4):
        u.append(Term(-dice.between(0.05, 1), "uw"))
        community.terms["w"] = [*dice.logistic("w"), Term(-dice.between(0.3, 3), "uw")]
        community.residents = "w"
    return community


def _partners(dice: _Dice) -> Community:
    """v cannot live without u, and helps or harms it."""
    effect = dice.between(0.5, 4) if dice.chance(0.75) else -dice.between(0.2, 1)
    u = [Term(dice.between(0.15, 1), "u"), Term(-1.0, "uu"), Term(effect, "uv", 1.0)]
    v = [Term(dice.between(0.5, 5), "vu", 0.5), Term(-dice.between(0.03, 0.4), "v"), Term(-1, "vv")]
    return Community({"u": u, "v": v}, is_seeded=True)


def _predators(dice: _Dice) -> Community:
    """They may hunt better together, and their prey may have an Allee effect, or a competitor."""
    attack, handling = dice.between(0.5, 2.5), dice.between(0.05, 1)
    prey = dice.logistic("v") if dice.chance(0.6) else dice.allee("v", strong=dice.chance(0.3))
    prey.append(Term(-attack, "uv", handling))
    u = [Term(attack, "uv", handling), Term(-dice.between(0.2, 1), "u")]
    u.append(Term(-dice.between(0.2, 1), "uu"))
    if dice.chance(0.6):
        together = dice.between(0.5, 6)
        u.append(Term(together, "vuu", 1.0))
        prey.append(Term(-together / 4, "vuu", 1.0))
    community = Community({"u": u, "v": prey}, "v")
    if dice.chance(0.3):
        community.terms["w"] = [*dice.logistic("w"), Term(-dice.between(0.05, 0.3), "vw")]
        prey.append(Term(-dice.between(0.01, 0.03), "vw"))
        community.residents = "vw"
    return community


def _young_and_adults(dice: _Dice) -> Community:
    """Adults may need mates, and compete with a resident."""
    mature = dice.between(0.4, 2)
    births = (
        Term(dice.between(3, 9), "uu", 1.0) if dice.chance(0.6) else Term(dice.between(1, 3), "u")
    )
    young = [births, Term(-mature - dice.between(0.05, 0.5), "v")]
    adults = [Term(mature, "v"), Term(-dice.between(0.2, 0.7), "u"), Term(-1.0, "uu")]
    community = Community({"u": adults, "v": young})
    if dice.chance(0.5):
        adults.append(Term(-dice.between(0.1, 1.5), "uw"))
        community.terms["w"] = [*dice.logistic("w"), Term(-dice.between(0.3, 3), "uw")]
        community.residents = "w"
    return community


FAMILIES: dict[str, Callable[[_Dice], Community]] = {
    "two competitors": _two_competitors,
    "an invader among residents": _invader_among_residents,
    "rival invaders": _rival_invaders,
    "strains": _strains,
    "a dispersing class": _dispersing_class,
    "partners": _partners,
    "predators": _predators,
    "young and adults": _young_and_adults,
}


def family_of(index: int) -> str:
    return list(FAMILIES)[index % len(FAMILIES)]


def draw(seed: int, index: int) -> Community:
    dice = _Dice(seed, index)
    community = FAMILIES[family_of(index)](dice)
    for name in community.terms:
        community.diffusivities.setdefault(name, dice.between(0.25, 4))
    return community
