"""Formulas as a graph in which equal parts are one object, and the calculus on them.

Every pass is a loop over the parts, never a recursion, so its cost is the graph's size.
"""

import threading
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar
from weakref import WeakValueDictionary

import numpy as np

from solvers.numerics import interpreter as op

# The two kinds of leaf. They are negative, so that no operation of the interpreter has their codes.
NUMBER = -1
INPUT = -2
# Small whole powers are multiplied out, which is quicker and holds for a negative base too.
_MULTIPLIED_OUT = (0, 1, 2, 3, 4)
_ARITHMETIC = (op.ADD, op.SUBTRACT, op.MULTIPLY, op.DIVIDE)

_Value = TypeVar("_Value")
_ON_NUMBERS: dict[int, Callable[..., Any]] = {
    op.ADD: np.add,
    op.SUBTRACT: np.subtract,
    op.MULTIPLY: np.multiply,
    op.DIVIDE: np.divide,
    op.POWER: np.power,
    op.MIN: np.minimum,
    op.MAX: np.maximum,
    op.AT_LEAST: np.greater_equal,
    op.EXP: np.exp,
    op.LOG: np.log,
    op.SQRT: np.sqrt,
    op.TANH: np.tanh,
    op.RISE: lambda a: -np.expm1(-a),
    op.LOG1P: np.log1p,
}


@dataclass(frozen=True, eq=False, repr=False)
class Formula:
    """An operation on `parts`, a number with a `value`, or an input with a `name`.

    `inputs` names every input that it depends on. Equal formulas are the same object, so compare
    them with `is`.
    """

    operation: int
    parts: tuple["Formula", ...]
    value: float
    name: str
    inputs: frozenset[str]

    def __add__(self, other: "Formula") -> "Formula":
        return apply(op.ADD, self, other)

    def __sub__(self, other: "Formula") -> "Formula":
        return apply(op.SUBTRACT, self, other)

    def __mul__(self, other: "Formula") -> "Formula":
        return apply(op.MULTIPLY, self, other)

    def __truediv__(self, other: "Formula") -> "Formula":
        return apply(op.DIVIDE, self, other)

    @property
    def is_negation(self) -> bool:
        """Whether it is −a, which is held as 0 − a."""
        return self.operation == op.SUBTRACT and self.parts[0] is ZERO

    def reads(self, names: Collection[str]) -> bool:
        """Whether it depends on any of these inputs."""
        return not self.inputs.isdisjoint(names)


_made: WeakValueDictionary[object, Formula] = WeakValueDictionary()
_making = threading.Lock()


def _shared(
    operation: int, parts: tuple[Formula, ...], value: float = 0.0, name: str = ""
) -> Formula:
    """The one object for this formula, which is made if none exists yet."""
    key = (operation, *map(id, parts), value, name)
    with _making:
        if (found := _made.get(key)) is None:
            inputs = frozenset([name] if name else []).union(*(part.inputs for part in parts))
            found = _made[key] = Formula(operation, parts, value, name, inputs)
    return found


def number(value: float) -> Formula:
    """The formula that is this number."""
    # Adding 0 turns −0 into 0, so that there is only one ZERO.
    return _shared(NUMBER, (), float(value) + 0.0)


def named(name: str) -> Formula:
    """The formula that is the input of this name."""
    return _shared(INPUT, (), name=name)


ZERO = number(0)
ONE = number(1)
TWO = number(2)


def apply(operation: int, *parts: Formula) -> Formula:
    """The operation on these parts, simplified where a part is 0 or 1, or both are numbers."""
    a, b = parts[0], parts[-1]
    if operation in (op.ADD, op.SUBTRACT) and b is ZERO:
        return a
    if operation == op.ADD and a is ZERO:
        return b
    if operation == op.SUBTRACT and a is b:
        return ZERO
    if operation in (op.MULTIPLY, op.DIVIDE) and (a is ZERO or b is ONE):
        return a
    if operation == op.MULTIPLY and (b is ZERO or a is ONE):
        return b
    if a.operation == b.operation == NUMBER:
        with np.errstate(all="ignore"):
            return number(_ON_NUMBERS[operation](*(part.value for part in parts)))
    if operation == op.POWER and b.operation == NUMBER and b.value in _MULTIPLIED_OUT:
        return ONE if b is ZERO else a * apply(op.POWER, a, number(b.value - 1))
    return _without_cancellation(operation, a, b) or _shared(operation, parts)


def _without_cancellation(operation: int, a: Formula, b: Formula) -> Formula | None:
    """An accurate form of 1 − exp(z), exp(z) − 1 or log(1 + z), or None for anything else.

    At the leading edge z is far too small to survive being added to 1. RISE(z) is 1 − exp(−z).
    """
    if operation == op.SUBTRACT and a is ONE and b.operation == op.EXP:
        return apply(op.RISE, ZERO - b.parts[0])
    if operation == op.SUBTRACT and b is ONE and a.operation == op.EXP:
        return a * apply(op.RISE, a.parts[0])
    if operation == op.LOG and a.operation == op.ADD and ONE in a.parts:
        first, second = a.parts
        return apply(op.LOG1P, second if first is ONE else first)
    return None


def total(formulas: Iterable[Formula]) -> Formula:
    """The sum of the formulas, which is ZERO if there are none."""
    return sum(formulas, ZERO)


def in_order(roots: Iterable[Formula]) -> list[Formula]:
    """Every part of these formulas once, each after its own parts."""
    done: dict[Formula, None] = {}
    waiting = list(roots)[::-1]
    while waiting:
        missing = [part for part in waiting[-1].parts if part not in done]
        if missing:
            waiting += missing[::-1]
        else:
            done[waiting.pop()] = None
    return list(done)


def _fold(roots: Iterable[Formula], rule: Callable[..., _Value]) -> list[_Value]:
    """Apply `rule(formula, *what it gave for the parts)` from the leaves up to each root."""
    roots = list(roots)
    found: dict[Formula, _Value] = {}
    for formula in in_order(roots):
        found[formula] = rule(formula, *(found[part] for part in formula.parts))
    return [found[root] for root in roots]


def substituted(roots: Iterable[Formula], values: Mapping[str, Formula]) -> list[Formula]:
    """The formulas with these values in place of the inputs that they name, and simplified."""

    def rule(formula: Formula, *parts: Formula) -> Formula:
        if parts == formula.parts:
            return values.get(formula.name, formula)
        return apply(formula.operation, *parts)

    return _fold(roots, rule)


def derivatives(roots: Iterable[Formula], name: str) -> list[Formula]:
    """Each formula's derivative with respect to the input `name`."""

    def rule(formula: Formula, *slopes: Formula) -> Formula:
        if name not in formula.inputs:
            return ZERO
        return _chain_rule(formula, slopes[0], slopes[-1]) if slopes else ONE

    return _fold(roots, rule)


def _chain_rule(formula: Formula, da: Formula, db: Formula) -> Formula:
    """The derivative of an operation on a, or on a and b, from their derivatives da and db."""
    a, b = formula.parts[0], formula.parts[-1]
    match formula.operation:
        case op.ADD | op.SUBTRACT:
            return apply(formula.operation, da, db)
        case op.MULTIPLY:
            return da * b + a * db
        case op.DIVIDE:
            return (da - formula * db) / b
        case op.POWER:
            return b * apply(op.POWER, a, b - ONE) * da + formula * apply(op.LOG, a) * db
        case op.MIN | op.MAX:
            is_max = formula.operation == op.MAX
            # At a tie, as in max(0, I) where I = 0, follow the one that rises with the input.
            if (db is ZERO) == is_max:
                a_is_larger = apply(op.AT_LEAST, a, b)
            else:
                a_is_larger = ONE - apply(op.AT_LEAST, b, a)
            if_larger, otherwise = (da, db) if is_max else (db, da)
            return a_is_larger * if_larger + (ONE - a_is_larger) * otherwise
        case op.EXP:
            return formula * da
        case op.LOG:
            return da / a
        case op.SQRT:
            return da / (TWO * formula)
        case op.TANH:
            return (ONE - formula * formula) * da
        case op.RISE:
            return apply(op.EXP, ZERO - a) * da
        case op.LOG1P:
            return da / (ONE + a)
    return ZERO  # a comparison is level on both sides


def gains_and_losses(
    roots: Iterable[Formula], varying: Collection[str], *, by_value: bool = False
) -> list[tuple[Formula, Formula]]:
    """Each formula as gain − loss, by the signs that it is written with once multiplied out.

    A factor made of parameters alone counts as positive, whatever its value. But `by_value`, a
    difference of parameters, such as births less deaths, goes to the side that its value says.
    """

    def rule(formula: Formula, *parts: tuple[Formula, Formula]) -> tuple[Formula, Formula]:
        if formula.operation == NUMBER and formula.value < 0:
            return ZERO, number(-formula.value)
        if formula.operation not in _ARITHMETIC:
            return formula, ZERO
        is_split = (
            formula.reads(varying)
            or formula.is_negation
            or formula.operation in (op.MULTIPLY, op.DIVIDE)
        )
        if by_value and not is_split and formula.operation == op.SUBTRACT:
            return apply(op.MAX, formula, ZERO), apply(op.MAX, ZERO - formula, ZERO)
        if not is_split:
            return formula, ZERO
        (gain, loss), (other_gain, other_loss) = parts
        match formula.operation:
            case op.ADD:
                return gain + other_gain, loss + other_loss
            case op.SUBTRACT:
                return gain + other_loss, loss + other_gain
            case op.MULTIPLY:
                return gain * other_gain + loss * other_loss, gain * other_loss + loss * other_gain
        return gain / formula.parts[1], loss / formula.parts[1]

    return _fold(roots, rule)


def numerator_inputs(roots: Iterable[Formula]) -> list[frozenset[str]]:
    """For each formula, the inputs that it reads other than in a denominator."""

    def rule(formula: Formula, *parts: frozenset[str]) -> frozenset[str]:
        if formula.operation == op.DIVIDE:
            return parts[0]
        return frozenset[str]().union(*parts) if parts else formula.inputs

    return _fold(roots, rule)
