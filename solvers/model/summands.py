"""A formula taken apart as it is written: a sum of terms, each a product of factors."""

from functools import reduce
from typing import NamedTuple

from solvers.model.formula import NUMBER, ONE, ZERO, Formula, number
from solvers.numerics import interpreter as op

# Definitions that use one another can stand for billions of parts. The rest stay whole.
_MOST_PARTS = 200


class Summand(NamedTuple):
    """One term of a sum: its sign, times the product of `above`, over the product of `below`."""

    sign: int
    above: tuple[Formula, ...]
    below: tuple[Formula, ...] = ()

    @property
    def size(self) -> Formula:
        """The term as a formula, without its sign."""
        return reduce(Formula.__truediv__, self.below, reduce(Formula.__mul__, self.above, ONE))

    @property
    def formula(self) -> Formula:
        return self.size if self.sign > 0 else ZERO - self.size

    def split_at(self, bracket: Formula) -> list["Summand"]:
        """The terms that it becomes when that one of its factors is multiplied out."""
        place = self.above.index(bracket)
        before, after = self.above[:place], self.above[place + 1 :]
        return [
            Summand(
                self.sign * inner.sign, (*before, *inner.above, *after), self.below + inner.below
            )
            for inner in terms_of(bracket)
        ]


def is_sum(formula: Formula) -> bool:
    """Whether the formula's last operation is a plus or a minus."""
    return formula.operation in (op.ADD, op.SUBTRACT)


def terms_of(formula: Formula) -> list[Summand]:
    """The formula's terms, in the order written. No product is multiplied out."""
    found: list[Summand] = []
    waiting = [(1, formula)]
    while waiting:
        sign, part = waiting.pop()
        if is_sum(part) and len(found) + len(waiting) < _MOST_PARTS:
            first, second = part.parts
            waiting += [(sign if part.operation == op.ADD else -sign, second), (sign, first)]
        elif part is not ZERO:
            found.append(_factored(sign, part))
    return found


def _factored(sign: int, product: Formula) -> Summand:
    above: list[Formula] = []
    below: list[Formula] = []
    waiting = [product]
    while waiting:
        part = waiting.pop()
        if len(above) + len(below) + len(waiting) >= _MOST_PARTS:
            above.append(part)
        elif part.operation == op.MULTIPLY:
            waiting += part.parts[::-1]
        elif part.operation == op.DIVIDE:
            waiting.append(part.parts[0])
            below.append(part.parts[1])
        elif part.is_negation:
            sign = -sign
            waiting.append(part.parts[1])
        elif part.operation == NUMBER and part.value < 0:
            sign = -sign
            waiting.append(number(-part.value))
        elif part is not ONE:
            above.append(part)
    return Summand(sign, tuple(above), tuple(below[::-1]))
