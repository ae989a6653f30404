"""How a model states what its source proves, and what its waves must satisfy."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from solvers.numerics.arrays import Array
from solvers.results import Profile

TOLERANCE = 1e-3
BOUNDED_DELAYS = ("uniform", "bump", "sine", "cosine")


@dataclass(frozen=True)
class Condition:
    statement: str
    holds: bool


@dataclass(frozen=True)
class Claim:
    """`computed` against `reference`: equal or, for a `bound`, not above it (`lower`: not below).

    An identity holds for every kernel. A bound is promised only under the theorem's conditions.
    """

    statement: str
    computed: float
    reference: float
    scale: float
    bound: bool = False
    lower: bool = False

    @property
    def relation(self) -> str:
        return "≥" if self.lower else "≤" if self.bound else "="

    @property
    def miss(self) -> float:
        gap = (self.computed - self.reference) / self.scale
        return max(-gap if self.lower else gap, 0.0) if self.bound else abs(gap)

    @property
    def holds(self) -> bool:
        return self.miss <= TOLERANCE


@dataclass(frozen=True, kw_only=True)
class Theorem:
    """For R₀ > 1, no wave below c* and one at every c above it, under these conditions.

    `conditions(values, incidence)` gives those beyond the kernels, and `claims(values, r0, wave)`
    what the wave then satisfies. `values` holds every numeric field of the scenario.
    """

    dispersal: str
    dispersals: tuple[str, ...]
    delay: str
    delays: tuple[str, ...]
    at_minimal_speed: bool
    no_wave: Callable[[float], bool] = lambda _r0: False
    conditions: Callable[[Mapping[str, float], str | None], Iterable[Condition]]
    claims: Callable[[Mapping[str, float], float, Profile], Iterable[Claim]]


def burns_out(wave: Profile) -> Claim:
    return Claim("I → 0 behind the front", float(wave.values["I"][-1]), 0.0, wave.peak)


def reaches_endemic_state(wave: Profile) -> Iterable[Claim]:
    for name, level in wave.behind.items():
        values = wave.values[name]
        scale = level or float(values.max()) or 1.0
        yield Claim(f"{name} → {name}* behind the front", float(values[-1]), level, scale)


def never_rises(statement: str, values: Array) -> Claim:
    """The largest climb along the wave, against 0."""
    climb = float((values - np.minimum.accumulate(values)).max())
    return Claim(statement, climb, 0.0, float(np.ptp(values)), bound=True)


def at_least(statement: str, computed: float, limit: float) -> Claim:
    return replace(at_most(statement, computed, limit), lower=True)


def at_most(statement: str, computed: float, limit: float) -> Claim:
    return Claim(statement, float(computed), limit, abs(limit) or 1.0, bound=True)
