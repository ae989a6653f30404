"""All that follows from a model's equations before any number is known: programs and structure."""

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from solvers.model.ahead import unknown_level
from solvers.model.equations import Equations
from solvers.model.formula import (
    ONE,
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
    with_and_without,
)
from solvers.model.program import Program
from solvers.model.translation import Over
from solvers.numerics.arrays import Indices, Mask
from solvers.numerics.interpreter import LOG, MAX, MIN, SUBTRACT

MAX_COUPLINGS = 2000


# Averages one after another, each as its kind and size.
Route = tuple[tuple[Over, Formula], ...]
_Response = dict[tuple[int, Route], Formula]


class Coupling(NamedTuple):
    """A term of the linearised equations: how `column`, averaged along `route`, acts on `row`."""

    row: int
    column: int
    route: Route
    new_infection: Formula
    other_gain: Formula
    loss: Formula


class Slopes(NamedTuple):
    """The derivatives that are not 0: entry e is ∂formula[rows[e]]/∂input[columns[e]].

    Formulas are numbered as the inputs are: the reactions, then the averages' sources.
    """

    rows: Indices
    columns: Indices
    formulas: list[Formula]


@lru_cache(maxsize=128)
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
        split = gains_and_losses(equations.reactions, equations.inputs)
        self.gains, self.losses = ([pair[side] for pair in split] for side in (0, 1))

    @cached_property
    def constants(self) -> Program:
        """From the parameters: six rows for each compartment, then the averages' sizes, then R0."""
        e = self.equations
        balance = substituted([*self.gains, *self.losses, *e.reactions], self._ahead)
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
        formulas = substituted([*self.gains, *self.losses], self._uniform)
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
        return not gains or any(gain is not ZERO for gain in gains)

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
    def _infections_and_other_gains(self) -> list[tuple[Formula, Formula]]:
        """New infections are the gains that contain a compartment which is there ahead."""
        e = self.equations
        there = {k for k, level in zip(e.compartments, e.ahead, strict=True) if level is not ZERO}
        for average in e.averages:
            if average.source.reads(there):
                there.add(average.name)
        return with_and_without(self.gains, there)

    @cached_property
    def counts_infections(self) -> bool:
        """Whether there are any, so that R₀ has a meaning."""
        return any(self._infections_and_other_gains[k][0] is not ZERO for k in self.infectious)

    @cached_property
    def couplings(self) -> list[Coupling]:
        e, n = self.equations, self.count
        infections, other_gains = zip(*self._infections_and_other_gains, strict=True)
        formulas = [*infections, *other_gains, *self.losses, *self.sources]
        slopes = [substituted(derivatives(formulas, name), self._ahead) for name in e.inputs]
        responses: list[_Response] = [{(k, ()): ONE} for k in range(n)]

        def response(formula: int, then: Route = ()) -> _Response:
            found: _Response = {}
            for known, by_input in zip(responses, slopes, strict=False):
                for (column, route), factor in (
                    known.items() if by_input[formula] is not ZERO else ()
                ):
                    key = column, route + then
                    found[key] = found.get(key, ZERO) + by_input[formula] * factor
            return found

        for j, average in enumerate(e.averages):
            responses.append(response(3 * n + j, ((average.over, average.size),)))
        found = []
        for row in range(n):
            parts = [response(part * n + row) for part in range(3)]
            for key in parts[0] | parts[1] | parts[2]:
                found.append(Coupling(row, *key, *(part.get(key, ZERO) for part in parts)))
            if len(found) > MAX_COUPLINGS:
                raise e.place_of("equation", e.compartments[row]).error(
                    f"the compartments are coupled in more than {MAX_COUPLINGS:,} ways.",
                    "Use fewer delayed or nearby terms inside one another.",
                )
        return found

    @cached_property
    def coupling_numbers(self) -> Program:
        """From the parameters, five for each coupling: its new infections, the rest of it, its
        gain plus loss, its lag and half its variance.
        """
        formulas = []
        for _, _, route, new, other, loss in self.couplings:
            lag = total(size for over, size in route if over is Over.LAG)
            spread = total(size * size / TWO for over, size in route if over is Over.GAUSSIAN)
            turnover = total(apply(MAX, part, ZERO - part) for part in (new, other, loss))
            formulas += [new, other - loss, turnover, lag, spread]
        return Program(self._given, (), [formulas])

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
