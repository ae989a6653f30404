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

NUMBER, INPUT = -1, -2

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
    """An operation on `parts`, a number with a `value`, or an input with a `name`."""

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

    def reads(self, names: Collection[str]) -> bool:
        return not self.inputs.isdisjoint(names)


_made: WeakValueDictionary[object, Formula] = WeakValueDictionary()
_making = threading.Lock()


def _shared(
    operation: int, parts: tuple[Formula, ...], value: float = 0.0, name: str = ""
) -> Formula:
    key = (operation, *map(id, parts), value, name)
    with _making:
        if (found := _made.get(key)) is None:
            inputs = frozenset([name] if name else []).union(*(part.inputs for part in parts))
            found = _made[key] = Formula(operation, parts, value, name, inputs)
    return found


def number(value: float) -> Formula:
    return _shared(NUMBER, (), float(value) + 0.0)


def named(name: str) -> Formula:
    return _shared(INPUT, (), name=name)


ZERO, ONE, TWO = number(0), number(1), number(2)


def apply(operation: int, *parts: Formula) -> Formula:
    """The operation, less what is plainly 0 or 1."""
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
    if operation == op.POWER and b.operation == NUMBER and b.value in (0, 1, 2, 3, 4):
        return ONE if b is ZERO else a * apply(op.POWER, a, number(b.value - 1))
    return _without_cancellation(operation, a, b) or _shared(operation, parts)


def _without_cancellation(operation: int, a: Formula, b: Formula) -> Formula | None:
    """The leading edge is far too small to survive being added to 1."""
    if operation == op.SUBTRACT and a is ONE and b.operation == op.EXP:
        return apply(op.RISE, ZERO - b.parts[0])
    if operation == op.SUBTRACT and b is ONE and a.operation == op.EXP:
        return a * apply(op.RISE, a.parts[0])
    if operation == op.LOG and a.operation == op.ADD and ONE in a.parts:
        return apply(op.LOG1P, a.parts[a.parts[0] is ONE])
    return None


def total(formulas: Iterable[Formula]) -> Formula:
    return sum(formulas, ZERO)


def in_order(roots: Iterable[Formula]) -> list[Formula]:
    """Every part once, after its own parts."""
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
    """`rule(formula, *what it gave for the parts)`, from the leaves up."""
    roots, found = list(roots), dict[Formula, _Value]()
    for formula in in_order(roots):
        found[formula] = rule(formula, *(found[part] for part in formula.parts))
    return [found[root] for root in roots]


def substituted(roots: Iterable[Formula], values: Mapping[str, Formula]) -> list[Formula]:
    def rule(formula: Formula, *parts: Formula) -> Formula:
        if parts == formula.parts:
            return values.get(formula.name, formula)
        return apply(formula.operation, *parts)

    return _fold(roots, rule)


def derivatives(roots: Iterable[Formula], name: str) -> list[Formula]:
    def rule(f: Formula, *slopes: Formula) -> Formula:
        if name not in f.inputs:
            return ZERO
        if not slopes:
            return ONE
        a, b, da, db = f.parts[0], f.parts[-1], slopes[0], slopes[-1]
        match f.operation:
            case op.ADD | op.SUBTRACT:
                return apply(f.operation, da, db)
            case op.MULTIPLY:
                return da * b + a * db
            case op.DIVIDE:
                return (da - f * db) / b
            case op.POWER:
                return b * apply(op.POWER, a, b - ONE) * da + f * apply(op.LOG, a) * db
            case op.MIN | op.MAX:
                # At a tie, as in max(0, I) where I = 0, follow the one that rises with the input.
                if (db is ZERO) == (f.operation == op.MAX):
                    first = apply(op.AT_LEAST, a, b)
                else:
                    first = ONE - apply(op.AT_LEAST, b, a)
                larger, smaller = (da, db) if f.operation == op.MAX else (db, da)
                return first * larger + (ONE - first) * smaller
            case op.EXP:
                return f * da
            case op.LOG:
                return da / a
            case op.SQRT:
                return da / (TWO * f)
            case op.TANH:
                return (ONE - f * f) * da
            case op.RISE:
                return apply(op.EXP, ZERO - a) * da
            case op.LOG1P:
                return da / (ONE + a)
        return ZERO

    return _fold(roots, rule)


def gains_and_losses(
    roots: Iterable[Formula], varying: Collection[str], *, by_value: bool = False
) -> list[tuple[Formula, Formula]]:
    """Each formula as gain − loss, by the signs that it is written with once multiplied out.

    A factor made of parameters alone counts as positive, whatever its value. But `by_value`, a
    difference of parameters, such as births less deaths, goes to the side that its value says.
    """

    def rule(f: Formula, *parts: tuple[Formula, Formula]) -> tuple[Formula, Formula]:
        if f.operation == NUMBER and f.value < 0:
            return ZERO, number(-f.value)
        negation = f.operation == op.SUBTRACT and f.parts[0] is ZERO
        signed = f.reads(varying) or negation or f.operation in (op.MULTIPLY, op.DIVIDE)
        if by_value and not signed and f.operation == op.SUBTRACT:
            return apply(op.MAX, f, ZERO), apply(op.MAX, ZERO - f, ZERO)
        if not signed or not op.ADD <= f.operation <= op.DIVIDE:
            return f, ZERO
        (gain, loss), (other_gain, other_loss) = parts
        match f.operation:
            case op.ADD:
                return gain + other_gain, loss + other_loss
            case op.SUBTRACT:
                return gain + other_loss, loss + other_gain
            case op.MULTIPLY:
                return gain * other_gain + loss * other_loss, gain * other_loss + loss * other_gain
        return gain / f.parts[1], loss / f.parts[1]

    return _fold(roots, rule)


def numerator_inputs(roots: Iterable[Formula]) -> list[frozenset[str]]:
    def rule(f: Formula, *parts: frozenset[str]) -> frozenset[str]:
        if f.operation == op.DIVIDE:
            return parts[0]
        return frozenset[str]().union(*parts) if parts else f.inputs

    return _fold(roots, rule)
