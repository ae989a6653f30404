"""Expressions as formulas: definitions and functions written out, and averages set apart."""

import math
from collections.abc import Mapping
from enum import Enum, auto
from functools import reduce
from typing import NamedTuple

from solvers.model import hints
from solvers.model.declarations import Declarations
from solvers.model.formula import (
    NUMBER,
    ONE,
    ZERO,
    Formula,
    apply,
    derivatives,
    gains_and_losses,
    named,
    number,
    substituted,
    total,
)
from solvers.model.source import TextPosition
from solvers.model.syntax import MAX_NESTING, Expression, too_deep
from solvers.numerics import interpreter as op

# Each average is one more field for the solvers to carry, and nesting multiplies the couplings.
MAX_AVERAGES = 24
MAX_AVERAGES_NESTED = 3
# Functions that call each other can stand for billions of operations, and a refusal must be quick.
MAX_OPERATIONS = 10_000
# A bracket adds up to four levels to a tree. Much deeper, Python's own stack would run out.
_DEEPEST = 4 * MAX_NESTING + 10
# Writing out a function takes this many of Python's frames.
_DEPTH_OF_A_CALL = 3

_OPERATIONS = {"exp": op.EXP, "log": op.LOG, "ln": op.LOG, "sqrt": op.SQRT, "tanh": op.TANH}
_CHOICES = {"min": op.MIN, "max": op.MAX}
# The directions in which each kind of diffusion acts.
_AXES = {"curvature": "x", "curvature y": "y", "curvature z": "z", "laplacian": "xyz"}


class Over(Enum):
    """What an average is taken over."""

    DELAY = auto()  # delayed(I), over the scenario's delay
    LAG = auto()  # I(t - T)
    KERNEL = auto()  # nearby(I), over the scenario's dispersal kernel
    GAUSSIAN = auto()  # nearby(I, w)

    @property
    def in_time(self) -> bool:
        """Whether it is an average over the past, and not over space."""
        return self in (Over.DELAY, Over.LAG)


class Average(NamedTuple):
    """A delayed, lagged or nearby term, which formulas read as the input `name`.

    It is the average of `source`, which may read earlier averages, and `depth` counts that nesting.
    `size` is τ, the lag, or the Gaussian's standard deviation. At 0 there is nothing to average.
    """

    name: str
    over: Over
    source: Formula
    size: Formula
    depth: int
    place: TextPosition


def dispersal_of(compartment: str) -> str:
    """The name of the input that stands for the compartment's dispersal."""
    return f"D[{compartment}]"


def curvature_of(compartment: str, axis: str = "x") -> str:
    """The name of the input that stands for the compartment's second derivative along an axis."""
    return f"({compartment})_{axis}{axis}"


class Translator:
    """Turns one text's expressions into formulas, and collects their `averages` as it goes.

    `values` holds what each name stands for, and the caller adds the definitions in order.
    `movements` gives the compartment behind each dispersal or curvature. `varying` names the inputs
    that depend on the state.
    """

    def __init__(self, declarations: Declarations) -> None:
        self._functions = {line.names[0]: line for line in declarations.of_kind("function")}
        self.values = {"pi": number(math.pi), "e": number(math.e)}
        self.values |= {name: named(name) for name in (*declarations.compartments, "tau", "t")}
        self.movements = {dispersal_of(name): name for name in declarations.compartments}
        for axis in _AXES["laplacian"]:
            self.movements |= {curvature_of(name, axis): name for name in declarations.compartments}
        self.varying = {*declarations.compartments, *self.movements}
        self.averages: list[Average] = []
        self._operations = 0

    def formula(
        self, expression: Expression, arguments: Mapping[str, Formula] = {}, depth: int = 0
    ) -> Formula:
        """The expression as a formula. Within a function, `arguments` are those of the call."""
        place = expression.place
        self._operations += 1
        if self._operations > MAX_OPERATIONS:
            raise place.error(
                f"written out, the model has more than {MAX_OPERATIONS:,} operations.",
                "Let its functions call each other less.",
            )
        if depth > _DEEPEST:
            raise too_deep(place)
        parts = [self.formula(part, arguments, depth + 1) for part in expression.parts]
        found = self._node(expression, parts, arguments, depth)
        if found.operation == NUMBER and not math.isfinite(found.value):
            raise place.error("this is not a finite number.", "Look for 1/0, log(0) or overflow.")
        return found

    def _node(
        self,
        expression: Expression,
        parts: list[Formula],
        arguments: Mapping[str, Formula],
        depth: int,
    ) -> Formula:
        """The formula of one node, whose `parts` have been translated."""
        kind, written_parts, text, place = expression
        match kind:
            case "number":
                return number(float(text))
            case "name":
                return arguments.get(text) or self.values[text]
            case _ if kind == "dispersal" or kind in _AXES:
                if arguments.get(text, self.values[text]) is not self.values[text]:
                    raise place.error("an argument cannot disperse.", "Move this to an equation.")
                if kind == "dispersal":
                    return named(dispersal_of(text))
                return total(named(curvature_of(text, axis)) for axis in _AXES[kind])
            case "negated":
                return ZERO - parts[0]
            case "sum":
                return _sum(parts)
            case "product":
                return _product(written_parts, parts)
            case "power":
                is_exponential = written_parts[0].kind == "name" and parts[0] is number(math.e)
                return apply(op.EXP, parts[1]) if is_exponential else apply(op.POWER, *parts)
            case "lag":
                return self._lagged(parts[0], parts[1], place)
            case "call":
                return self._called(text, parts, place, depth)
        return parts[0]  # a group, or what a product divides by

    def _called(self, name: str, parts: list[Formula], place: TextPosition, depth: int) -> Formula:
        if line := self._functions.get(name):
            assert line.expression
            arguments = dict(zip(line.names[1:], parts, strict=True))
            return self.formula(line.expression, arguments, depth + _DEPTH_OF_A_CALL)
        if name in _OPERATIONS:
            return apply(_OPERATIONS[name], *parts)
        if name in _CHOICES:
            return reduce(lambda a, b: apply(_CHOICES[name], a, b), parts)
        if name == "delayed":
            return self._averaged(Over.DELAY, parts[0], named("tau"), place)
        if len(parts) == 1:
            return self._averaged(Over.KERNEL, parts[0], ONE, place)
        return self._averaged(Over.GAUSSIAN, parts[0], parts[1], place)

    def _lagged(self, source: Formula, time: Formula, place: TextPosition) -> Formula:
        if derivatives([time], "t") != [ONE]:
            raise place.error("this is not a fixed lag.", "Write it as I(t - T).")
        if not source.reads(self.varying):
            raise place.error("this is a constant, so it has no time.", hints.SEASONS)
        lag = ZERO - substituted([time], {"t": ZERO})[0]
        return self._averaged(Over.LAG, source, lag, place)

    def _averaged(self, over: Over, source: Formula, size: Formula, place: TextPosition) -> Formula:
        """Gain and loss are averaged apart, so that each is positive and has a logarithm."""
        if size.reads({*self.varying, "t"}):
            raise place.error(
                "a lag or a width cannot depend on a compartment.", "Make it of parameters."
            )
        if source.reads({*self.movements, "t"}):
            raise place.error(
                "dispersal cannot be averaged.", "Keep D[…] outside delayed(…) and nearby(…)."
            )
        gain, loss = gains_and_losses([source], self.varying)[0]
        return self._average(over, gain, size, place) - self._average(over, loss, size, place)

    def _average(self, over: Over, source: Formula, size: Formula, place: TextPosition) -> Formula:
        """The input for this average, which is shared with an equal one made earlier."""
        if size is ZERO or not source.reads(self.varying):
            return source
        for known in self.averages:
            if (known.over, known.source, known.size) == (over, source, size):
                return named(known.name)
        depth = 1 + max((a.depth for a in self.averages if a.name in source.inputs), default=0)
        if len(self.averages) == MAX_AVERAGES or depth > MAX_AVERAGES_NESTED:
            raise place.error(
                f"a model has at most {MAX_AVERAGES} delayed, lagged or nearby terms, nested at "
                f"most {MAX_AVERAGES_NESTED} deep.",
                "Average a sum once, not each of its parts.",
            )
        name = f"#{len(self.averages)}"
        self.averages.append(Average(name, over, source, size, depth, place))
        self.varying.add(name)
        return named(name)


def _sum(terms: list[Formula]) -> Formula:
    """From left to right, as written."""
    found = ZERO
    for term in terms:
        found = found - term.parts[1] if term.is_negation else found + term
    return found


def _product(written: tuple[Expression, ...], factors: list[Formula]) -> Formula:
    """From left to right, as written."""
    found = ONE
    for expression, factor in zip(written, factors, strict=True):
        found = found / factor if expression.kind == "inverse" else found * factor
    return found
