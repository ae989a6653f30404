"""All that follows from a model's equations before any number is known: programs and structure."""

from collections.abc import Collection
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from solvers.memo import remembered
from solvers.model.ahead import uniform_averages, unknown_level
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
from solvers.model.infections import EquationTerm, Role, Split, split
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


class AtParameters(NamedTuple):
    """What the parameters fix, with a column for each set of them. All are rows of `table`.

    `gains`, `losses` and their difference `change` are those at the levels `ahead`. `sizes` has a
    row for each average, and `r0` is the text's own formula or else 0.
    """

    ahead: Array
    dispersal_rates: Array
    diffusivities: Array
    gains: Array
    losses: Array
    change: Array
    sizes: Array
    r0: Array
    table: Array


# The fields of AtParameters from `ahead` to `change`.
_ROWS_OF_A_COMPARTMENT = 6


@remembered(last=128)
def derived(equations: Equations) -> "Derived":
    """What follows from these equations. It is kept, so a change of numbers repeats none of it."""
    return Derived(equations)


class Derived:
    """A model's programs and structure, each worked out when it is first needed.

    Compartments and averages go by their numbers in `equations.inputs`, where the `count`
    compartments come first. A uniform state is one that is the same everywhere and always.
    """

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        self.count = len(equations.compartments)
        self.sources = [average.source for average in equations.averages]
        self._uniform = uniform_averages(equations.averages)

        # The level of each compartment and average ahead of the wave.
        levels = dict(zip(equations.compartments, equations.ahead, strict=True))
        averages = substituted(self._uniform.values(), levels)
        self._ahead = levels | dict(zip(self._uniform, averages, strict=True))
        # Those whose levels ahead are solved for. Programs take these levels after the constants.
        self.solved = [equations.compartments.index(name) for name in equations.solved_ahead]
        self._given = (*equations.constants, *map(unknown_level, equations.solved_ahead))

        as_written = gains_and_losses(equations.reactions, equations.inputs)
        self.gains = [gain for gain, _ in as_written]
        self.losses = [loss for _, loss in as_written]
        # All the gains and then all the losses, for the steady states, where they must balance.
        by_value = gains_and_losses(equations.reactions, equations.inputs, by_value=True)
        self._flows = [gain for gain, _ in by_value] + [loss for _, loss in by_value]
        # One for each input: a compartment has its reaction, and an average its source.
        self._formulas = [*equations.reactions, *self.sources]

    @cached_property
    def constants(self) -> Program:
        """The program from the parameters to all that `at_parameters` gives, in that order."""
        equations = self.equations
        formulas = [
            *equations.ahead,
            *equations.dispersal_rates,
            *equations.diffusivities,
            *substituted([*self._flows, *equations.reactions], self._ahead),
            *(average.size for average in equations.averages),
            equations.r0 or ZERO,
        ]
        return Program(self._given, (), [formulas])

    def at_parameters(self, given: Array) -> AtParameters:
        """What the parameters fix. `given` has the constants' rows, then the solved levels'."""
        table = self.constants.evaluate(self.constants.plain_column, given)
        end = _ROWS_OF_A_COMPARTMENT * self.count
        ahead, rates, diffusivities, gains, losses, change = table[:end].reshape(
            _ROWS_OF_A_COMPARTMENT, self.count, -1
        )
        sizes, r0 = table[end:-1], table[-1]
        return AtParameters(ahead, rates, diffusivities, gains, losses, change, sizes, r0, table)

    @cached_property
    def rates(self) -> Program:
        """The program from the inputs, with a stage for each source and one for the reactions."""
        equations = self.equations
        stages = [[source] for source in self.sources]
        return Program(equations.inputs, equations.constants, [*stages, equations.reactions])

    @cached_property
    def balance(self) -> Program:
        """The program from a uniform state to its gains, its losses, and then its averages."""
        equations = self.equations
        formulas = substituted(self._flows, self._uniform)
        return Program(
            equations.compartments, equations.constants, [[*formulas, *self._uniform.values()]]
        )

    @cached_property
    def slopes(self) -> Slopes:
        """The derivatives of the reactions and the sources, wherever they are not 0."""
        rows = []
        columns = []
        formulas = []
        for column, name in enumerate(self.equations.inputs):
            for row, slope in enumerate(derivatives(self._formulas, name)):
                if slope is not ZERO:
                    rows.append(row)
                    columns.append(column)
                    formulas.append(slope)
        return Slopes(np.array(rows, dtype=np.int64), np.array(columns, dtype=np.int64), formulas)

    @cached_property
    def slopes_program(self) -> Program:
        """The program from the inputs to each entry of `slopes`."""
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
        """The averages that these compartments' reactions need, perhaps within one another."""
        return sorted({j for k in compartments.tolist() for j in self._needs[k]})

    @cached_property
    def _needs(self) -> list[list[int]]:
        """For each compartment, the averages that it reads directly or through other averages."""
        direct = np.eye(len(self.equations.inputs), dtype=bool)
        is_average = self.slopes.columns >= self.count
        direct[self.slopes.rows, self.slopes.columns] |= is_average
        needed = closure(direct)[: self.count, self.count :]
        return [np.flatnonzero(row).tolist() for row in needed]

    def is_linear_in(self, compartments: Indices) -> bool:
        """Whether these compartments' reactions are linear in them, and no average reads them."""
        names = [self.equations.compartments[k] for k in compartments.tolist()]
        entries = zip(self.slopes.rows, self.slopes.formulas, strict=True)
        own = [slope for row, slope in entries if row in compartments]
        return not any(formula.reads(names) for formula in (*own, *self.sources))

    @cached_property
    def read_by_reactions(self) -> frozenset[str]:
        """Every name that the reactions, the sources or the levels ahead depend on."""
        formulas = [*self._formulas, *self.equations.ahead]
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
        parts = in_order([*self.gains, *self.sources])
        return any(part.operation in (SUBTRACT, LOG) for part in parts)

    @cached_property
    def has_kink(self) -> bool:
        """Whether a min or max switches just at the state ahead, between two things that vary."""
        inputs = self.equations.inputs
        choices = (each for each in in_order(self._formulas) if each.operation in (MIN, MAX))
        for choice in choices:
            if all(part.reads(inputs) for part in choice.parts):
                first, second = substituted(choice.parts, self._ahead)
                if first is second:
                    return True
        return False

    @cached_property
    def divisors(self) -> Program:
        """The program from a uniform state to each varying thing that the rates divide by."""
        equations = self.equations
        divisors = [
            formula.parts[1]
            for formula in in_order(self._formulas)
            if formula.operation == DIVIDE and formula.parts[1].reads(equations.inputs)
        ]
        return Program(
            equations.compartments, equations.constants, [substituted(divisors, self._uniform)]
        )

    @cached_property
    def infections(self) -> Split:
        """The reactions term by term, each with its role in R₀."""
        return split(self.equations, self.infectious, self._at_rest)

    def _at_rest(self, formula: Formula) -> Formula:
        return substituted([formula], self._ahead)[0]

    @cached_property
    def counts_infections(self) -> bool:
        """Whether any term could be a new infection, so that R₀ may have a meaning."""
        parts = self.infections.parts
        return any(part.role is Role.INFECTION and part.row in self.infectious for part in parts)

    @cached_property
    def couplings(self) -> list[Coupling]:
        """The equations linearised at the state ahead."""
        return couplings_of(self.equations, self._ahead, self.gains, self.losses, self.infections)

    @cached_property
    def has_exit(self) -> bool:
        """Whether some stage is left after a delay, as a fixed infectious period is."""
        return any(coupling.is_exit for coupling in self.couplings)

    @cached_property
    def without_exits(self) -> Equations:
        """The equations without the terms by which a stage is left after a delay.

        Such a stage holds a sum of its past entries, so only those entries can push a front.
        """
        kept = [part for part in self.infections.parts if part.role is not Role.EXIT]
        rows = range(self.count)
        reactions = (total(part.term.formula for part in kept if part.row == k) for k in rows)
        return replace(self.equations, reactions=tuple(reactions))

    @cached_property
    def coupling_numbers(self) -> Program:
        """The program from the parameters to five numbers for each coupling.

        They are its new infections, the rest of its slope, its gain plus its loss, its lag, and
        half its variance.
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

    def counted_terms(self, given: Array, members: Collection[int]) -> list[EquationTerm]:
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
        """The compartments that are empty ahead and take part in their own gain.

        If none does, it is the first that is empty ahead.
        """
        equations = self.equations
        empty = [k for k, level in enumerate(equations.ahead) if level is ZERO]
        # The gain may pass through other empty compartments, and through any average.
        among = [*empty, *range(self.count, len(equations.inputs))]
        fed_by = numerator_inputs([*self.gains, *self.sources])
        feeds = np.array([[equations.inputs[j] in fed_by[k] for j in among] for k in among])
        reaches = closure(feeds | np.eye(len(among), dtype=bool))
        feeds_itself = (feeds @ reaches).diagonal()
        found = [k for place, k in enumerate(empty) if feeds_itself[place]]
        return found or empty[:1]

    @cached_property
    def shown(self) -> int:
        """The compartment that marks the front: the text's choice, I, or the first infectious."""
        equations = self.equations
        if equations.shown:
            return equations.compartments.index(equations.shown)
        if "I" in equations.compartments:
            infected = equations.compartments.index("I")
            if equations.ahead[infected] is ZERO:
                return infected
        return self.infectious[0]


def closure(direct: Mask) -> Mask:
    """Who reaches whom in any number of steps, given who does so in one step or none."""
    reached = direct
    # Each squaring doubles the length of the paths that are covered.
    for _ in range(len(direct).bit_length()):
        reached = reached @ reached
    return reached
