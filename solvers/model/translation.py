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
from solvers.model.source import Place
from solvers.model.syntax import MAX_NESTING, Expression, too_deep
from solvers.numerics import interpreter as op

MAX_AVERAGES = 24
MAX_AVERAGES_NESTED = 3
MAX_OPERATIONS = 10_000

_OPERATIONS = {"exp": op.EXP, "log": op.LOG, "ln": op.LOG, "sqrt": op.SQRT, "tanh": op.TANH}
_CHOICES = {"min": op.MIN, "max": op.MAX}
# The directions in which each kind of diffusion acts.
_AXES = {"curvature": "x", "curvature y": "y", "curvature z": "z", "laplacian": "xyz"}


class Over(Enum):
    DELAY = auto()
    LAG = auto()
    KERNEL = auto()
    GAUSSIAN = auto()

    @property
    def in_time(self) -> bool:
        return self in (Over.DELAY, Over.LAG)


class Average(NamedTuple):
    """The input `name` stands for the average of `source`, which may read earlier averages.

    `size` is τ, the lag, or the Gaussian's standard deviation. At 0 there is nothing to average.
    """

    name: str
    over: Over
    source: Formula
    size: Formula
    depth: int
    place: Place


def dispersal_of(compartment: str) -> str:
    return f"D[{compartment}]"


def curvature_of(compartment: str, axis: str = "x") -> str:
    return f"({compartment})_{axis}{axis}"


class Translator:
    """`values` holds what each name stands for. The caller adds the definitions, in order."""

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
        kind, _, text, place = expression
        self._operations += 1
        if self._operations > MAX_OPERATIONS:
            raise place.error(
                f"written out, the model has more than {MAX_OPERATIONS:,} operations.",
                "Let its functions call each other less.",
            )
        if depth > 4 * MAX_NESTING + 10:
            raise too_deep(place)
        parts = [self.formula(part, arguments, depth + 1) for part in expression.parts]
        match kind:
            case "number":
                found = number(float(text))
            case "name":
                found = arguments.get(text) or self.values[text]
            case _ if kind == "dispersal" or kind in _AXES:
                if arguments.get(text, self.values[text]) is not self.values[text]:
                    raise place.error("an argument cannot disperse.", "Move this to an equation.")
                curvatures = (named(curvature_of(text, axis)) for axis in _AXES.get(kind, ""))
                found = named(dispersal_of(text)) if kind == "dispersal" else total(curvatures)
            case "negated":
                found = ZERO - parts[0]
            case "sum" | "product":
                found = _chained(expression, parts)
            case "power":
                base = expression.parts[0]
                natural = base.kind == "name" and parts[0] is number(math.e)
                found = apply(op.EXP, parts[1]) if natural else apply(op.POWER, *parts)
            case "lag":
                found = self._lagged(parts[0], parts[1], place)
            case "call":
                found = self._called(text, parts, place, depth)
            case _:  # a group, or what a product divides by
                found = parts[0]
        if found.operation == NUMBER and not math.isfinite(found.value):
            raise place.error("this is not a finite number.", "Look for 1/0, log(0) or overflow.")
        return found

    def _called(self, name: str, parts: list[Formula], place: Place, depth: int) -> Formula:
        if line := self._functions.get(name):
            assert line.expression
            arguments = dict(zip(line.names[1:], parts, strict=True))
            return self.formula(line.expression, arguments, depth + 3)
        if name in _OPERATIONS:
            return apply(_OPERATIONS[name], *parts)
        if name in _CHOICES:
            return reduce(lambda a, b: apply(_CHOICES[name], a, b), parts)
        if name == "delayed":
            return self._averaged(Over.DELAY, parts[0], named("tau"), place)
        if len(parts) == 1:
            return self._averaged(Over.KERNEL, parts[0], ONE, place)
        return self._averaged(Over.GAUSSIAN, parts[0], parts[1], place)

    def _lagged(self, source: Formula, time: Formula, place: Place) -> Formula:
        if derivatives([time], "t") != [ONE]:
            raise place.error("this is not a fixed lag.", "Write it as I(t - T).")
        if not source.reads(self.varying):
            raise place.error("this is a constant, so it has no time.", hints.SEASONS)
        lag = ZERO - substituted([time], {"t": ZERO})[0]
        return self._averaged(Over.LAG, source, lag, place)

    def _averaged(self, over: Over, source: Formula, size: Formula, place: Place) -> Formula:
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

    def _average(self, over: Over, source: Formula, size: Formula, place: Place) -> Formula:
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


def _chained(expression: Expression, parts: list[Formula]) -> Formula:
    """From left to right, as written."""
    if expression.kind == "sum":
        found = ZERO
        for part in parts:
            negation = part.operation == op.SUBTRACT and part.parts[0] is ZERO
            found = found - part.parts[1] if negation else found + part
        return found
    found = ONE
    for written, part in zip(expression.parts, parts, strict=True):
        found = found / part if written.kind == "inverse" else found * part
    return found
