"""What each paper proves, and under which conditions. docs/theory.md has the same as a table."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from solvers.model.scenario import Scenario
from solvers.theory.proofs import sources
from solvers.theory.proofs.readings import incidence_of, readings
from solvers.theory.proofs.sources import Paper

# The delays with a density that ends at τ.
_BOUNDED_DELAYS = ("uniform", "bump", "sine", "cosine")


class Case(StrEnum):
    """What a theorem may be about. The first four divide the speeds when R₀ > 1."""

    NOT_POSITIVE = "c ≤ 0"
    BELOW = "0 < c < c*"
    MINIMAL = "c = c*"
    ABOVE = "c > c*"
    UNDER_THRESHOLD = "R₀ < 1"
    AT_THRESHOLD = "R₀ = 1"


class Property(StrEnum):
    """What a theorem may add about the wave whose existence it proves."""

    ENDS_ENDEMIC = "ends at the endemic state"
    BURNS_OUT = "burns out"
    S_BOUNDED = "S stays within its limits"
    S_FALLS = "S falls"
    R_RISES = "R rises"
    R_BEHIND = "R's limit"
    BALANCE = "recoveries balance infections"
    I_CAPPED = "I is capped by R₀"
    I_UNDER_TOTAL = "I is under the total infected"
    I_FALLS_SLOWLY = "I's fall is limited"


@dataclass(frozen=True)
class Hypothesis:
    """One of a theorem's hypotheses, and whether a scenario meets it."""

    statement: str
    holds: bool


@dataclass(frozen=True)
class Conclusion:
    """What a theorem says of one case, beyond whether a wave exists.

    `proviso` is a further condition, which only the property `ENDS_ENDEMIC` needs.
    """

    remark: str = ""
    properties: tuple[Property, ...] = ()
    proviso: Callable[[Scenario], Hypothesis] | None = None


@dataclass(frozen=True, kw_only=True)
class Theorem:
    """What one paper proves about one model, and which case it calls open.

    A `second_hand` paper is known through the others, so it may prove more than `results`.
    """

    source: Paper
    model: str
    conditions: Callable[[Scenario], Iterable[Hypothesis]]
    results: Mapping[Case, Conclusion] = field(hash=False)
    left_open: Case | None = None
    second_hand: bool = False


@dataclass(frozen=True)
class Application:
    """A theorem, held against one scenario."""

    theorem: Theorem
    scenario: Scenario
    conditions: tuple[Hypothesis, ...]

    @property
    def unmet(self) -> int:
        """How many of the theorem's conditions the scenario fails."""
        return sum(not condition.holds for condition in self.conditions)

    def proviso(self, case: Case) -> Hypothesis | None:
        """The further condition for a wave of this case to end at E*, if the theorem has one."""
        result = self.theorem.results.get(case)
        return result.proviso(self.scenario) if result and result.proviso else None

    def promises(self, case: Case, wanted: Property) -> bool:
        """Whether the theorem proves this property of the scenario's wave."""
        result = self.theorem.results.get(case)
        if self.unmet or result is None or wanted not in result.properties:
            return False
        proviso = self.proviso(case) if wanted is Property.ENDS_ENDEMIC else None
        return proviso is None or proviso.holds


def applications(scenario: Scenario) -> list[Application]:
    """Every theorem about these equations, whether or not its conditions are met."""
    by_model = readings(scenario)
    return [
        Application(theorem, reading, tuple(theorem.conditions(reading)))
        for theorem in THEOREMS
        if (reading := by_model.get(theorem.model))
    ]


def _all_positive(scenario: Scenario, *exempt: str) -> Hypothesis:
    """The condition that the model's own parameters, but for those exempt, are not 0."""
    # The fields of the kernels and of the incidence have a dot in their names.
    symbols = {name: about.symbol for name, about in scenario.fields().items() if "." not in name}
    zero = [symbols[name] for name in symbols if name not in exempt and scenario.value(name) == 0]
    but = f" but {' and '.join(symbols[name] for name in exempt)}" if exempt else ""
    here = f" (here {' = '.join(zero)} = 0)" if zero else ""
    return Hypothesis(f"every parameter{but} is positive{here}", not zero)


def _diffusion(scenario: Scenario) -> Hypothesis:
    return Hypothesis("dispersal is diffusion", scenario.dispersal == "diffusion")


def _is_delayed(scenario: Scenario) -> bool:
    return scenario.value("delay.tau") > 0


def _has_density(scenario: Scenario, statement: str) -> Hypothesis:
    return Hypothesis(statement, scenario.delay in _BOUNDED_DELAYS and _is_delayed(scenario))


def _wu_teng(scenario: Scenario) -> Iterator[Hypothesis]:
    kind = incidence_of(scenario).kind
    yield Hypothesis(
        "the kernel J is compact and Lipschitz, with J(0) > 0",
        scenario.dispersal in ("bump", "triangular"),
    )
    yield _has_density(scenario, "the delay has a density on (0, τ), with τ > 0")
    yield Hypothesis("f never falls as S or I rises", kind != "psychological")
    yield Hypothesis("f/I never rises with I", kind != "sigmoidal")
    yield _all_positive(scenario, "d1", "d3")


def _wu_teng_a4(scenario: Scenario) -> Hypothesis:
    statement = "for the wave to end at E*: the paper's (A4), which standard incidence breaks"
    return Hypothesis(statement, scenario.incidence != "standard")


def _nonlocal_contact(scenario: Scenario) -> Iterator[Hypothesis]:
    yield Hypothesis(
        "the kernel J is compact, with a continuous slope", scenario.dispersal == "bump"
    )
    statement = "the delay has a density on (0, τ), with τ > 0"
    if scenario.delay == "fixed":
        statement += " (the paper's closing example has a fixed delay, but its hypothesis does not)"
    yield _has_density(scenario, statement)
    yield _all_positive(scenario)


def _wang_wang(scenario: Scenario) -> Iterator[Hypothesis]:
    yield _diffusion(scenario)
    yield Hypothesis("there is no delay, τ = 0", not _is_delayed(scenario))
    yield Hypothesis("contacts are local, ρ = 0", scenario.value("rho") == 0)
    yield Hypothesis("d₃ < 2d₂", scenario.value("d3") < 2 * scenario.value("d2"))
    yield _all_positive(scenario, "rho")


def _wu_xia_yu(scenario: Scenario) -> Iterator[Hypothesis]:
    threshold = scenario.value("delta") / scenario.value("gamma1")
    yield Hypothesis("dispersal is on a lattice", scenario.dispersal.startswith("lattice"))
    yield _has_density(scenario, "the delay has a continuous density on (0, τ), with τ > 0")
    yield Hypothesis("σ < δ/γ₁", scenario.value("sigma") < threshold)
    yield Hypothesis("δ/γ₁ < K₁", threshold < scenario.value("K1"))
    yield _all_positive(scenario)


def _xu_and_cheng(scenario: Scenario) -> Iterator[Hypothesis]:
    yield _diffusion(scenario)
    yield Hypothesis(
        "the delay is fixed, with τ > 0", scenario.delay == "fixed" and _is_delayed(scenario)
    )
    yield _all_positive(scenario)


def _hosono_ilyas(scenario: Scenario) -> Iterator[Hypothesis]:
    yield _diffusion(scenario)
    yield Hypothesis("there is no delay, τ = 0", not _is_delayed(scenario))
    yield Hypothesis("transmission does not saturate, α = 0", scenario.value("alpha") == 0)
    yield _all_positive(scenario, "alpha")


def _hu_zou(scenario: Scenario) -> Iterator[Hypothesis]:
    kind, k, _ = incidence_of(scenario)
    rising = kind != "psychological" or k * scenario.value("S0") ** 2 <= 1
    yield _diffusion(scenario)
    yield Hypothesis("the delay has a finite mean, with τ > 0", _is_delayed(scenario))
    yield Hypothesis("p and g never fall on [0, S₀]", rising)
    yield Hypothesis("g(I) ≤ g′(0)·I", kind != "sigmoidal")
    yield _all_positive(scenario, "d3")


_NO_ENDEMIC_STATE = Conclusion("There is no endemic state E*, so no wave leads to one.")
_BOUNDED_R = Conclusion("Only waves with bounded R are excluded.")
_S_AND_I = "The theorem is about S and I alone."

# Where two theorems apply, the earlier one here gets the credit.
THEOREMS = (
    Theorem(
        source=sources.WU_TENG,
        model="endemic",
        conditions=_wu_teng,
        results={
            Case.BELOW: Conclusion("Only waves that end at E* are excluded."),
            Case.ABOVE: Conclusion(
                "It ends at E*.", (Property.ENDS_ENDEMIC, Property.S_BOUNDED), _wu_teng_a4
            ),
            Case.UNDER_THRESHOLD: _NO_ENDEMIC_STATE,
            Case.AT_THRESHOLD: _NO_ENDEMIC_STATE,
        },
        left_open=Case.MINIMAL,
    ),
    Theorem(
        source=sources.NONLOCAL_CONTACT,
        model="contact",
        conditions=_nonlocal_contact,
        results={
            Case.BELOW: _BOUNDED_R,
            Case.ABOVE: Conclusion(
                "I burns out. R's limit is known if R is bounded.",
                (
                    Property.BURNS_OUT,
                    Property.I_CAPPED,
                    Property.BALANCE,
                    Property.R_BEHIND,
                ),
            ),
            Case.UNDER_THRESHOLD: _BOUNDED_R,
            Case.AT_THRESHOLD: _BOUNDED_R,
        },
    ),
    Theorem(
        source=sources.WANG_WANG,
        model="contact",
        conditions=_wang_wang,
        results={Case.ABOVE: Conclusion("I burns out.", (Property.BURNS_OUT,))},
        second_hand=True,
    ),
    Theorem(
        source=sources.WU_XIA_YU,
        model="two-group",
        conditions=_wu_xia_yu,
        results={
            Case.BELOW: Conclusion(),
            Case.MINIMAL: Conclusion("It is a limit of faster waves.", (Property.ENDS_ENDEMIC,)),
            Case.ABOVE: Conclusion(
                "It ends at E*.",
                (Property.ENDS_ENDEMIC, Property.S_BOUNDED, Property.I_FALLS_SLOWLY),
            ),
        },
    ),
    Theorem(
        source=sources.XU,
        model="saturated",
        conditions=_xu_and_cheng,
        results={
            Case.BELOW: Conclusion(_S_AND_I),
            Case.ABOVE: Conclusion(_S_AND_I, (Property.BURNS_OUT,)),
            Case.UNDER_THRESHOLD: Conclusion(_S_AND_I),
        },
        second_hand=True,
    ),
    Theorem(
        source=sources.CHENG,
        model="saturated",
        conditions=_xu_and_cheng,
        results={
            Case.NOT_POSITIVE: Conclusion(),
            Case.MINIMAL: Conclusion(
                "S falls, R rises and I burns out.",
                (
                    Property.BURNS_OUT,
                    Property.S_FALLS,
                    Property.R_RISES,
                    Property.R_BEHIND,
                    Property.BALANCE,
                    Property.I_CAPPED,
                ),
            ),
            Case.AT_THRESHOLD: Conclusion(),
        },
    ),
    Theorem(
        source=sources.HOSONO_ILYAS,
        model="saturated",
        conditions=_hosono_ilyas,
        results=dict.fromkeys(
            (Case.MINIMAL, Case.ABOVE), Conclusion("I burns out.", (Property.BURNS_OUT,))
        ),
        second_hand=True,
    ),
    Theorem(
        source=sources.HU_ZOU,
        model="vector",
        conditions=_hu_zou,
        results={
            Case.BELOW: Conclusion(),
            Case.ABOVE: Conclusion(
                "S falls and I burns out.",
                (
                    Property.BURNS_OUT,
                    Property.S_FALLS,
                    Property.BALANCE,
                    Property.I_UNDER_TOTAL,
                ),
            ),
            Case.UNDER_THRESHOLD: Conclusion(),
        },
    ),
)
