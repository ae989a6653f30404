"""Which terms of the invaders' equations count as new infections in R₀.

The split is a convention (van den Driessche & Watmough 2002). Ours:

- New infections are the gains that hold a compartment which is there ahead.
- If there are none, as when S is written 1 − I − R, they are those that no other invader loses.
- A product is one term. A bracket is split only where it is the whole rate per head.
- A loss that does not hold its own compartment removes nobody, and lowers the gain instead.
- So does a loss that is only a factor of the gain multiplied out, as in β·S·I − ε·β·S·I.

Whether a product gains or loses depends on its value ahead, which `derived.py` sees to.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

from solvers.model.ahead import arbitrary_numbers, uniform
from solvers.model.equations import Equations
from solvers.model.formula import (
    NUMBER,
    ZERO,
    Formula,
    derivatives,
    named,
    number,
    substituted,
    total,
)
from solvers.model.summands import Summand, is_sum, terms_of


class Role(Enum):
    """What a term means for R₀."""

    # Counted, unless its value makes it a loss from its own compartment.
    INFECTION = auto()
    # Those who came in by another term leave after a delay, as from a fixed infectious period.
    EXIT = auto()
    OTHER = auto()


class EquationTerm(NamedTuple):
    """A term of the equation of compartment `row`."""

    row: int
    term: Summand
    role: Role


class Split(NamedTuple):
    """A model's reactions, term by term.

    `by_residents` says that the new infections were found by the first rule.

    With `may_hide_removal`, one of them has a bracket that could be read as a gain and a removal.
    """

    parts: list[EquationTerm]
    by_residents: bool
    may_hide_removal: bool


def split(
    equations: Equations, infectious: Collection[int], at_rest: Callable[[Formula], Formula]
) -> Split:
    """Give every term its role. `at_rest` gives a formula's value in the state ahead."""
    sorter = _TermSorter(equations, at_rest)
    rows = range(len(equations.compartments))
    exits = {row: sorter.exits(row) if equations.ahead[row] is ZERO else [] for row in rows}
    terms = {row: sorter.terms(row, exits[row]) for row in rows}
    # What leaves a timed stage is not drawn from its members, but repeats a past gain.
    drawn = {row: [term for term in terms[row] if term not in exits[row]] for row in infectious}
    by_residents = any(
        term.sign > 0 and sorter.holds_resident(term) for row in infectious for term in terms[row]
    )

    def role(row: int, term: Summand) -> Role:
        if row in infectious and term in exits[row]:
            return Role.EXIT
        if equations.ahead[row] is not ZERO:
            return Role.OTHER
        if by_residents:
            return Role.INFECTION if sorter.holds_resident(term) else Role.OTHER
        others = {k: drawn[k] for k in infectious if k != row}
        is_new = term.sign > 0 and not sorter.is_lost_by(others, term)
        return Role.INFECTION if is_new else Role.OTHER

    parts = [EquationTerm(row, term, role(row, term)) for row in terms for term in terms[row]]
    infections = (part for part in parts if part.role is Role.INFECTION and part.term.sign > 0)
    return Split(parts, by_residents, any(map(sorter.may_hide_removal, infections)))


class _TermSorter:
    """Parts an invader's reaction into the terms that the rules above speak of.

    A resident is a compartment that is there ahead, or an average of one. `own` is always the
    compartment whose equation is being read.
    """

    def __init__(self, equations: Equations, at_rest: Callable[[Formula], Formula]) -> None:
        self._equations = equations
        self._at_rest = at_rest
        self._varying = set(equations.inputs)
        pairs = zip(equations.compartments, equations.ahead, strict=True)
        self._residents = {name for name, level in pairs if level is not ZERO}
        self._defaults = {each.name: number(each.default) for each in equations.parameters}
        self._delayed: set[str] = set()
        for average in equations.averages:
            if average.source.reads(self._residents):
                self._residents.add(average.name)
            if average.over.in_time or average.source.reads(self._delayed):
                self._delayed.add(average.name)

    def holds_resident(self, term: Summand) -> bool:
        return term.size.reads(self._residents)

    def may_hide_removal(self, part: EquationTerm) -> bool:
        """As the 1 does in γ·(R₀·S − 1)·I, though in β·(S − Q)·I the Q may be hosts set apart."""
        own = named(self._equations.compartments[part.row])
        return any(
            self._removes(own, piece) and not self.holds_resident(piece)
            for bracket in filter(is_sum, part.term.above)
            if own in part.term.above
            for piece in part.term.split_at(bracket)
        )

    def terms(self, row: int, exits: list[Summand]) -> list[Summand]:
        """The terms of one equation, with brackets split and factors rejoined by the rules."""
        written = self._as_written(row)
        if self._equations.ahead[row] is not ZERO:
            return written
        own = named(self._equations.compartments[row])
        has_loss = any(self._removes(own, term) for term in written)
        terms = [piece for term in written for piece in self._per_head(own, term, has_loss)]
        if any(self._removes(own, term) for term in terms):
            return self._with_factors_restored(own, terms, exits)
        # Nobody would ever leave, so the loss must be in a bracket: γ·(R₀·S − 1)·I.
        return [piece for term in terms for piece in self._with_loss_apart(own, term)]

    def _as_written(self, row: int) -> list[Summand]:
        terms = terms_of(self._equations.reactions[row])
        pieces = [piece for term in terms for piece in self._without_common_factor(term)]
        return [self._with_true_sign(piece) for piece in pieces]

    def _with_true_sign(self, term: Summand) -> Summand:
        """−(ε·V − 1)·S·I as the gain that it is, at the values in the text."""
        if term.sign > 0:
            return term
        for place, factor in enumerate(term.above):
            if is_sum(factor) and substituted([self._at_rest(factor)], self._defaults)[0].value < 0:
                turned = total(ZERO - inner.formula for inner in terms_of(factor))
                return Summand(
                    1, (*term.above[:place], turned, *term.above[place + 1 :]), term.below
                )
        return term

    def _without_common_factor(self, term: Summand) -> list[Summand]:
        """(β·S·I − γ·I)/ε is two terms, but β·(S·I − ε·V·S·I) is one."""
        varying = [f for f in (*term.above, *term.below) if f.reads(self._varying)]
        if len(varying) != 1 or varying[0] not in term.above or not is_sum(varying[0]):
            return [term]
        pieces = term.split_at(varying[0])
        is_timed = varying[0].reads(self._delayed)
        return pieces if is_timed or not all(map(self.holds_resident, pieces)) else [term]

    def _removes(self, own: Formula, term: Summand) -> bool:
        """Whether it is written as a loss that goes on when the compartment is nearly empty."""
        return term.sign < 0 and self._at_rest(derivatives([term.size], own.name)[0]) is not ZERO

    def _per_head(self, own: Formula, term: Summand, has_loss: bool) -> list[Summand]:
        """Split (β·S − γ)·I."""
        others = [factor for factor in term.above if factor is not own]
        if term.below or len(term.above) != 2 or len(others) != 1 or not is_sum(others[0]):
            return [term]
        pieces = term.split_at(others[0])
        # In (1 − I − R)·I − γ·I the bracket is the susceptible share, and not the whole rate.
        is_share = not any(piece.sign > 0 and self.holds_resident(piece) for piece in pieces)
        gains = [piece for piece in pieces if piece.sign > 0]
        is_share = is_share and len(gains) == 1 and gains[0].above == (own,)
        return [term] if is_share and has_loss else pieces

    def _with_loss_apart(self, own: Formula, term: Summand) -> list[Summand]:
        if own not in term.above:
            return [term]
        for bracket in filter(is_sum, term.above):
            pieces = term.split_at(bracket)
            if any(self._removes(own, piece) for piece in pieces):
                return pieces
        return [term]

    def _with_factors_restored(
        self, own: Formula, terms: list[Summand], exits: list[Summand]
    ) -> list[Summand]:
        """Join each gain with the losses that only lower it, if a true removal is left."""
        removals = [term for term in terms if self._removes(own, term)]
        joined = list(terms)
        for gain in (term for term in terms if term.sign > 0):
            losses = [loss for loss in removals if loss not in exits and self._lowers(loss, gain)]
            if losses and len(losses) < len(removals):
                net = total(term.formula for term in (gain, *losses))
                joined[joined.index(gain)] = Summand(1, (net,))
                joined = [term for term in joined if term not in losses]
                removals = [term for term in removals if term not in losses]
        return joined

    def _lowers(self, loss: Summand, gain: Summand) -> bool:
        """Whether the loss is that gain times more, or a resident loses the two as one term."""
        has_rate = any(not factor.reads(self._varying) for factor in gain.above)
        is_multiple = Counter(gain.above) <= Counter(loss.above)
        if has_rate and is_multiple and Counter(gain.below) <= Counter(loss.below):
            return True
        if not (self.holds_resident(gain) and self.holds_resident(loss)):
            return False
        equations, net = self._equations, gain.size - loss.size
        return any(
            term.sign < 0 and all(math.isclose(r, 1) for r in self._ratios(term.size, net))
            for reaction, level in zip(equations.reactions, equations.ahead, strict=True)
            if level is not ZERO
            for term in terms_of(reaction)
        )

    def exits(self, row: int) -> list[Summand]:
        """The delayed losses that are a gain of the same equation, times parameters."""
        terms = self._as_written(row)
        flows = [[term, *self._other_half(term, terms)] for term in terms]
        gains = [flow for flow in flows if flow[0].sign > 0]
        return [
            term
            for flow in flows
            if flow[0].sign < 0 and flow[0].size.reads(self._delayed)
            if any(self._is_undone_by(gain, flow) for gain in gains if gain[0] not in flow)
            for term in flow
        ]

    def _other_half(self, term: Summand, terms: list[Summand]) -> list[Summand]:
        """The past of (1 − I)·I is held as two averages, of I and of I². This rejoins them."""
        for first, second in pairwise(self._equations.averages):
            if first.place == second.place and named(first.name) in term.above:
                above = (named(second.name) if f.name == first.name else f for f in term.above)
                if (half := Summand(-term.sign, tuple(above), term.below)) in terms:
                    return [half]
        return []

    def _is_undone_by(self, gain: list[Summand], loss: list[Summand]) -> bool:
        ratios = self._ratios(*(total(term.formula for term in flow) for flow in (loss, gain)))
        return ratios[0] < 0 and math.isclose(*ratios, rel_tol=1e-9)

    def _ratios(self, above: Formula, below: Formula) -> list[float]:
        """At two arbitrary states, once the averages are taken away."""
        equations, ratios = self._equations, []
        ratio = uniform({"": above / below}, equations.averages)[""]
        for shift in (0.0, 0.25):
            state = arbitrary_numbers(equations.compartments, shift)
            values = arbitrary_numbers(equations.constants) | state
            ratios.append(substituted([ratio], values)[0].value)
        return ratios

    def is_lost_by(self, others: dict[int, list[Summand]], gain: Summand) -> bool:
        """Whether another invader loses it, alone or within a total: σ·E within (σ + μ)·E."""
        size = uniform({"": gain.size}, self._equations.averages)[""]
        for row, terms in others.items():
            name = self._equations.compartments[row]
            losses = [term.size for term in terms if term.sign < 0]
            if gain.size in losses or size in losses:
                return True
            rate = derivatives([size], name)[0]
            if rate is ZERO or rate.reads(self._varying):
                continue
            for leaving in map(self._at_rest, derivatives(losses, name)):
                both_plain = rate.operation == leaving.operation == NUMBER
                if rate.reads(leaving.inputs) or (both_plain and rate.value <= leaving.value):
                    return True
        return False
