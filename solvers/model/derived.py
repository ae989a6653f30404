"""All that follows from a model's equations before any number is known: programs and structure."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.memo import remembered
from solvers.model.ahead import unknown_level
from solvers.model.couplings import Coupling, couplings_of
from solvers.model.equations import Equations
from solvers.model.formula import (
    TWO,
    ZERO,
    Formula,
    apply,
    derivatives,
    gains_and_losses,
    in_order,
    numerator_inputs,
    substituted,
    total,
)
from solvers.model.infections import Part, Role, Split, split
from solvers.model.program import Program
from solvers.model.translation import Over
from solvers.numerics.arrays import Array, Indices, Mask
from solvers.numerics.interpreter import DIVIDE, LOG, MAX, MIN, SUBTRACT


class Slopes(NamedTuple):
    """The derivatives that are not 0: entry e is ∂formula[rows[e]]/∂input[columns[e]].

    Formulas are numbered as the inputs are: the reactions, then the averages' sources.
    """

    rows: Indices
    columns: Indices
    formulas: list[Formula]


@remembered(last=128)
def derived(equations: Equations) -> "Derived":
    return Derived(equations)


class Derived:
    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        self.count = len(equations.compartments)
        self.sources = [average.source for average in equations.averages]
        self._uniform: dict[str, Formula] = {}
        for average in equations.averages:
            self._uniform[average.name] = substituted([average.source], self._uniform)[0]
        ahead = dict(zip(equations.compartments, equations.ahead, strict=True))
        at_rest = substituted(self._uniform.values(), ahead)
        self._ahead = ahead | dict(zip(self._uniform, at_rest, strict=True))
        # Those whose levels ahead are solved for. Programs take these levels after the constants.
        self.solved = [equations.compartments.index(name) for name in equations.solved_ahead]
        self._given = (*equations.constants, *map(unknown_level, equations.solved_ahead))
        pairs = gains_and_losses(equations.reactions, equations.inputs)
        self.gains, self.losses = ([pair[side] for pair in pairs] for side in (0, 1))
        # All the gains and then all the losses, for the steady states, where they must balance.
        pairs = gains_and_losses(equations.reactions, equations.inputs, by_value=True)
        self._flows = [pair[side] for side in (0, 1) for pair in pairs]

    @cached_property
    def constants(self) -> Program:
        """From the parameters: six rows for each compartment, then the averages' sizes, then R0."""
        e = self.equations
        balance = substituted([*self._flows, *e.reactions], self._ahead)
        sizes = [average.size for average in e.averages]
        formulas = [*e.ahead, *e.dispersal_rates, *e.diffusivities, *balance, *sizes, e.r0 or ZERO]
        return Program(self._given, (), [formulas])

    @cached_property
    def rates(self) -> Program:
        """From the state: a stage for each average's source, and then one for the reactions."""
        e = self.equations
        return Program(e.inputs, e.constants, [*([q] for q in self.sources), e.reactions])

    @cached_property
    def balance(self) -> Program:
        """From a state that is the same everywhere and always: gains, losses, then the averages."""
        e = self.equations
        formulas = substituted(self._flows, self._uniform)
        return Program(e.compartments, e.constants, [[*formulas, *self._uniform.values()]])

    @cached_property
    def slopes(self) -> Slopes:
        formulas = [*self.equations.reactions, *self.sources]
        found = [
            (row, column, slope)
            for column, name in enumerate(self.equations.inputs)
            for row, slope in enumerate(derivatives(formulas, name))
            if slope is not ZERO
        ]
        rows, columns = (np.array([entry[k] for entry in found], dtype=np.int64) for k in (0, 1))
        return Slopes(rows, columns, [slope for *_, slope in found])

    @cached_property
    def slopes_program(self) -> Program:
        return Program(self.equations.inputs, self.equations.constants, [self.slopes.formulas])

    @cached_property
    def acts_on(self) -> Mask:
        """True at [k, j] if input j acts on formula k, in any number of steps, or is k itself."""
        direct = np.eye(len(self.equations.inputs), dtype=bool)
        direct[self.slopes.rows, self.slopes.columns] = True
        return closure(direct)

    @cached_property
    def reads(self) -> list[set[int]]:
        """The inputs that each formula reads itself."""
        rows, columns, _ = self.slopes
        return [set(columns[rows == k].tolist()) for k in range(len(self.equations.inputs))]

    def averages_in(self, compartments: Indices) -> list[int]:
        """Those that the compartments' reactions need, perhaps within one another."""
        return sorted({j for k in compartments.tolist() for j in self._needs[k]})

    @cached_property
    def _needs(self) -> list[list[int]]:
        direct = np.eye(len(self.equations.inputs), dtype=bool)
        direct[self.slopes.rows, self.slopes.columns] |= self.slopes.columns >= self.count
        return [np.flatnonzero(row[self.count :]).tolist() for row in closure(direct)[: self.count]]

    def is_linear_in(self, compartments: Indices) -> bool:
        """Whether these compartments' reactions are linear in them, and no average reads them."""
        names = [self.equations.compartments[k] for k in compartments.tolist()]
        own = (
            f
            for f, k in zip(self.slopes.formulas, self.slopes.rows, strict=True)
            if k in compartments
        )
        return not any(formula.reads(names) for formula in (*own, *self.sources))

    @cached_property
    def read_by_reactions(self) -> frozenset[str]:
        formulas = [*self.equations.reactions, *self.sources, *self.equations.ahead]
        return frozenset[str]().union(*(formula.inputs for formula in formulas))

    @cached_property
    def is_renewed(self) -> bool:
        """Whether anything replaces those whom the wave uses up."""
        pairs = zip(self.equations.ahead, self.gains, strict=True)
        gains = [gain for level, gain in pairs if level is not ZERO]
        if not gains:
            return not (self.has_exit and self._has_a_dead_end())
        return any(gain is not ZERO for gain in gains)

    def _has_a_dead_end(self) -> bool:
        """Whether nobody ever leaves some compartment, as with R where S is written 1 − I − R."""
        timed = {part.row for part in self.infections.parts if part.role is Role.EXIT}
        rows = enumerate(zip(self.equations.compartments, self.equations.reactions, strict=True))
        return any(row not in timed and not rate.reads({name}) for row, (name, rate) in rows)

    @property
    def wake_may_go_on(self) -> bool:
        """Whether a wave may have more behind it than a profile can follow.

        With births more outbreaks may come. A timed stage's last cases are lost in rounding.
        """
        return self.is_renewed or self.has_exit

    @cached_property
    def may_go_negative(self) -> bool:
        """Whether a loss goes on when its compartment is empty, or a gain could be a loss."""
        pairs = zip(self.equations.compartments, self.losses, strict=True)
        if any(substituted([loss], {name: ZERO})[0] is not ZERO for name, loss in pairs):
            return True
        return any(f.operation in (SUBTRACT, LOG) for f in in_order([*self.gains, *self.sources]))

    @cached_property
    def has_kink(self) -> bool:
        """Whether a min or max switches just at the state ahead, between two things that vary."""
        e = self.equations
        for formula in in_order([*e.reactions, *self.sources]):
            if formula.operation in (MIN, MAX) and all(p.reads(e.inputs) for p in formula.parts):
                first, second = substituted(formula.parts, self._ahead)
                if first is second:
                    return True
        return False

    @cached_property
    def divisors(self) -> Program:
        """From a state that is the same everywhere and always: all that the rates divide by."""
        e = self.equations
        quotients = (f for f in in_order([*e.reactions, *self.sources]) if f.operation == DIVIDE)
        divisors = [f.parts[1] for f in quotients if f.parts[1].reads(e.inputs)]
        return Program(e.compartments, e.constants, [substituted(divisors, self._uniform)])

    @cached_property
    def infections(self) -> Split:
        return split(self.equations, self.infectious, self._at_rest)

    def _at_rest(self, formula: Formula) -> Formula:
        return substituted([formula], self._ahead)[0]

    @cached_property
    def counts_infections(self) -> bool:
        """Whether any term could be one, so that R₀ may have a meaning."""
        parts = self.infections.parts
        return any(part.role is Role.INFECTION and part.row in self.infectious for part in parts)

    @cached_property
    def couplings(self) -> list[Coupling]:
        return couplings_of(self.equations, self._ahead, self.gains, self.losses, self.infections)

    @cached_property
    def has_exit(self) -> bool:
        """Whether some stage is left after a delay, as a fixed infectious period is."""
        return any(coupling.is_exit for coupling in self.couplings)

    @cached_property
    def without_exits(self) -> Equations:
        """A timed stage holds a sum of its past entries, so only those can push a front."""
        kept = [part for part in self.infections.parts if part.role is not Role.EXIT]
        rows = range(self.count)
        reactions = (total(part.term.formula for part in kept if part.row == k) for k in rows)
        return replace(self.equations, reactions=tuple(reactions))

    @cached_property
    def coupling_numbers(self) -> Program:
        """From the parameters, five for each coupling: its new infections, the rest of it, its
        gain plus loss, its lag and half its variance.
        """
        formulas = []
        for coupling in self.couplings:
            route = coupling.route
            lag = total(size for over, size in route if over is Over.LAG)
            spread = total(size * size / TWO for over, size in route if over is Over.GAUSSIAN)
            turnover = total(
                apply(MAX, part, ZERO - part) for part in (coupling.gain, coupling.loss)
            )
            formulas += [coupling.new, coupling.rest, turnover, lag, spread]
        return Program(self._given, (), [formulas])

    def counted_terms(self, given: Array, members: Collection[int]) -> list[Part]:
        """The terms that add to the members' new infections, or lower them, at these numbers."""
        shares = [
            share
            for coupling in self.couplings
            if coupling.row in members and coupling.column in members
            for share in coupling.counted
        ]
        program = Program(self._given, (), [[slope for _, slope in shares]])
        slopes = program.evaluate(program.plain_column, given[:, None])[:, 0]
        counted = {part for (part, _), slope in zip(shares, slopes, strict=True) if slope != 0}
        return [part for part in self.infections.parts if part in counted]

    @cached_property
    def infectious(self) -> list[int]:
        """The compartments that are empty ahead and take part in their own gain."""
        e = self.equations
        empty = [k for k, level in enumerate(e.ahead) if level is ZERO]
        among = [*empty, *range(self.count, len(e.inputs))]
        fed_by = numerator_inputs([*self.gains, *self.sources])
        feeds = np.array([[e.inputs[j] in fed_by[k] for j in among] for k in among])
        in_a_cycle = (feeds @ closure(feeds | np.eye(len(among), dtype=bool))).diagonal()
        return [k for k, cyclic in zip(empty, in_a_cycle, strict=False) if cyclic] or empty[:1]

    @cached_property
    def shown(self) -> int:
        e = self.equations
        if e.shown:
            return e.compartments.index(e.shown)
        named_i = [k for k, name in enumerate(e.compartments) if name == "I" and e.ahead[k] is ZERO]
        return (named_i or self.infectious)[0]


def closure(direct: Mask) -> Mask:
    """Who reaches whom, given who does so in one step or none."""
    reached = direct
    for _ in range(len(direct).bit_length()):
        reached = reached @ reached
    return reached
