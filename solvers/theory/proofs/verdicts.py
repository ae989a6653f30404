"""What is proved of this very scenario, at every speed."""

import math
from dataclasses import dataclass
from enum import StrEnum

from solvers import minimal_speed
from solvers.fronts.waves import SPEED_RATIO
from solvers.model.scenario import Scenario
from solvers.results import Status
from solvers.theory.proofs.readings import TYPED
from solvers.theory.proofs.sources import Paper
from solvers.theory.proofs.theorems import Application, Case, Hypothesis, applications

# A ratio, or an R₀, that was typed as 1 may come out a few roundings away.
_ROUNDING = 1e-12
_SPEEDS = (Case.NOT_POSITIVE, Case.BELOW, Case.MINIMAL, Case.ABOVE)
_STATEMENTS = {
    Case.NOT_POSITIVE: "No wave stands still or retreats.",
    Case.BELOW: "No wave travels this slowly.",
    Case.MINIMAL: "A wave travels at c* itself.",
    Case.ABOVE: "A wave travels at every speed above c*.",
    Case.UNDER_THRESHOLD: "There is no wave.",
    Case.AT_THRESHOLD: "There is no wave.",
}


class Standing(StrEnum):
    """How far the papers establish a statement, for one scenario."""

    PROVED = "Proved"
    PARTLY_PROVED = "Partly proved"
    OPEN = "Left open"
    NOT_TREATED = "Not treated"
    NOT_COVERED = "Not covered"


@dataclass(frozen=True)
class Finding:
    """What is known about one range of speeds, or about a scenario with R₀ ≤ 1.

    `statement` is what linear theory suggests for `case`, and `standing` says if it is a fact.
    `source` is the paper that proves it, or else the one that comes nearest to these equations.
    """

    case: Case
    statement: str
    standing: Standing
    source: Paper
    remark: str
    conditions: tuple[Hypothesis, ...]

    @property
    def proved(self) -> bool:
        return self.standing is Standing.PROVED


@dataclass(frozen=True)
class ProofVerdict:
    """All that the papers prove of a scenario.

    `findings` run through the speeds in order, and `here` is the one for the speed asked about.
    Without any, `statement` says why. `covered` says that the scenario meets some theorem's
    conditions, whatever the speed, and `conditions` are those of `here` or of the nearest theorem.
    """

    statement: str
    findings: tuple[Finding, ...] = ()
    here: Finding | None = None
    conditions: tuple[Hypothesis, ...] = ()
    sources: tuple[Paper, ...] = ()
    covered: bool = False

    @property
    def proved(self) -> bool:
        return self.here is not None and self.here.proved


def case_of(speed_ratio: float) -> Case:
    """The range of speeds that this multiple of c* lies in."""
    ratio = SPEED_RATIO.checked(speed_ratio)
    if math.isclose(ratio, 1, rel_tol=_ROUNDING):
        return Case.MINIMAL
    if ratio > 1:
        return Case.ABOVE
    return Case.BELOW if ratio > 0 else Case.NOT_POSITIVE


def verdict(scenario: Scenario, speed_ratio: float = 1.0) -> ProofVerdict:
    """Hold every theorem against a scenario, for all speeds and for this multiple of c*."""
    case = case_of(speed_ratio)
    candidates = applications(scenario)
    if not candidates:
        return ProofVerdict(TYPED)
    speed = minimal_speed(scenario)
    nearest = min(candidates, key=lambda candidate: candidate.unmet)
    covered = not nearest.unmet

    if scenario.incidence == "sigmoidal" or speed.status not in (Status.OK, Status.NO_OUTBREAK):
        return ProofVerdict(
            statement=f"No theorem applies. {speed.message}",
            conditions=nearest.conditions,
            sources=(nearest.theorem.source,),
            covered=covered,
        )
    if speed.status is Status.NO_OUTBREAK:
        case = Case.UNDER_THRESHOLD if speed.r0 < 1 - _ROUNDING else Case.AT_THRESHOLD
    cases = _SPEEDS if case in _SPEEDS else (case,)
    findings = {each: _finding(candidates, each) for each in cases}
    here = findings[case]
    cited = [finding.source for finding in findings.values()]
    cited += [candidate.theorem.source for candidate in candidates if not candidate.unmet]
    return ProofVerdict(
        statement=here.statement,
        findings=tuple(findings.values()),
        here=here,
        conditions=here.conditions,
        sources=tuple(dict.fromkeys(cited)),
        covered=covered,
    )


def _finding(candidates: list[Application], case: Case) -> Finding:
    """Judge by the theorem with the fewest unmet conditions: of equals, one about this case."""

    def distance(candidate: Application) -> tuple[int, bool]:
        return candidate.unmet, case not in candidate.theorem.results

    nearest = min(candidates, key=distance)
    theorem, conditions = nearest.theorem, nearest.conditions
    result = theorem.results.get(case)
    if proviso := nearest.proviso(case):
        conditions += (proviso,)
    if result is None:
        known = "is reported to treat" if theorem.second_hand else "treats"
        conditions += (Hypothesis(f"the source {known} {case}", holds=False),)

    if nearest.unmet:
        standing, remark = Standing.NOT_COVERED, "The scenario is outside the paper's conditions."
    elif case is theorem.left_open:
        standing, remark = Standing.OPEN, "The paper calls this an open problem."
    elif result is None and theorem.second_hand:
        standing, remark = Standing.NOT_TREATED, "Our sources report no such result of this paper."
    elif result is None:
        standing, remark = Standing.NOT_TREATED, "The paper does not consider it."
    elif proviso and not proviso.holds:
        standing, remark = Standing.PARTLY_PROVED, "It exists, but is not proved to end at E*."
    else:
        standing, remark = Standing.PROVED, result.remark
    return Finding(case, _STATEMENTS[case], standing, theorem.source, remark, conditions)
