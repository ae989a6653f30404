"""What things written side by side mean, once the model's names are known.

`u(1 - u)` is a product, `u(t - T)` a lag, `f(u)` a call, `βSI` three names and `Δu` diffusion.
"""

import re
from collections import deque
from collections.abc import Collection, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from solvers.model import hints
from solvers.model.calculus import DIFFUSION, as_diffusion, differentiated, nodes, solved_for_rate
from solvers.model.names import canonical
from solvers.model.syntax import Expression
from solvers.model.vocabulary import Vocabulary

# The fewest and the most arguments.
FUNCTIONS = dict.fromkeys(hints.FUNCTION_NAMES, (1, 1)) | {
    "min": (2, 16),
    "max": (2, 16),
    "nearby": (1, 2),
}
# The text of a group that came from LaTeX's braces, and is shown only where it is needed.
UNSEEN = "{}"
# The text of a product that has no signs between its factors.
SIDE_BY_SIDE = " "

_BRACKETS = ("group", "square", "braces")


class _Item(NamedTuple):
    """One of the things in a row. An exponent binds to what ends it, as in f(u)^2."""

    base: Expression
    exponent: Expression | None = None


class Reader:
    """Resolves what stands side by side in a parsed expression, given the text's names.

    It adds the kinds call, lag, dispersal and those of `DIFFUSION`. Afterwards a group has one
    part.
    """

    def __init__(
        self,
        compartments: Collection[str],
        values: Collection[str],
        functions: Mapping[str, tuple[int, int]],
    ) -> None:
        self._compartments = compartments
        self._values = {*compartments, *values}
        self._functions = {k: v for k, v in {**FUNCTIONS, **functions}.items() if k not in values}
        self._vocabulary = Vocabulary(compartments, [*values, *self._functions])

    def read(self, expression: Expression) -> Expression:
        """The expression with every row, bracket and derivative resolved."""
        return as_diffusion(self._read(expression))

    def read_equation(self, left: Expression, right: Expression, name: str) -> Expression:
        """The rate of change of `name`."""
        return as_diffusion(solved_for_rate(self._read(left), self._read(right), name))

    def _read(self, expression: Expression, in_time: bool = False) -> Expression:
        """`in_time` allows the name t, as in the brackets of a lag."""
        kind, parts, text, place = expression
        if kind == "number":
            return self._number(expression)
        if kind not in ("sum", "product", "negated", "inverse"):
            factors = self._factors(parts if kind == "row" else (expression,), in_time)
            if len(factors) == 1:
                return factors[0]
            return Expression("product", factors, SIDE_BY_SIDE, place)
        if kind == "product":
            self._refuse_convolution(parts)
        read = tuple(self._read(part, in_time) for part in parts)
        if kind == "inverse" and _is_bare_product(read[0]):
            raise place.error(
                "it is ambiguous how much of this is under the fraction bar.",
                "Write a/(b c) or (a/b) c.",
            )
        return Expression(kind, read, text, place)

    def _number(self, number: Expression) -> Expression:
        # 2E-3 with a compartment E, or 7E1 with one called E1.
        found = re.search(r"[eE](?=[-+])|[eE]\d+", number.text)
        if found and found[0] in (self._values if len(found[0]) > 1 else self._compartments):
            raise number.place.error(
                f"{number.text} could be one number, or hold the name {found[0]}.",
                f"Write {number.text.swapcase()} for the number, or put a * before {found[0]}.",
            )
        return number

    def _refuse_convolution(self, factors: tuple[Expression, ...]) -> None:
        """J*u, where J is no number."""
        for first, second in pairwise(factors):
            if first.kind != "row" or first.parts[-1].kind != "name":
                continue
            if not any(canonical(each) in self._compartments for each in words(second)):
                continue
            word = first.parts[-1]
            name = canonical(word.text)
            hint = hints.for_kernel(name)
            is_function = name in self._functions and name not in self._values
            if hint and (is_function or not self._vocabulary.explains(word)):
                problem = "is a function" if is_function else "is not defined"
                raise word.place.error(f"{word.text} {problem}.", hint)

    def _factors(self, row: tuple[Expression, ...], in_time: bool) -> tuple[Expression, ...]:
        items = deque(self._items(row, in_time))
        factors: list[Expression] = []
        operators: list[Expression] = []
        while items:
            base, exponent = items[0]
            if base.kind == "operator" and exponent is None:
                operators.append(items.popleft().base)
                continue
            if base.kind == "number" and factors:
                raise base.place.error(
                    "a number follows with no sign before it.",
                    "Put a * or a + between, and write thousands with no space.",
                )
            factor = self._factor(items, in_time)
            while operators:
                factor = self._differentiated(factor, operators.pop())
            factors.append(factor)
        if operators:
            raise operators[-1].place.error(
                "this derivative acts on nothing.", "Put the compartment right after it, as in ∇²u."
            )
        return tuple(factors)

    def _items(self, row: tuple[Expression, ...], in_time: bool) -> Iterator[_Item]:
        """With each word parted into what it stands for."""
        items = [_Item(*item.parts) if item.kind == "power" else _Item(item) for item in row]
        for index, (base, exponent) in enumerate(items):
            if base.kind != "name":
                yield _Item(base, exponent)
                continue
            following = items[index + 1].base if index + 1 < len(items) and not exponent else None
            *before, last = self._vocabulary.meaning(
                base, following, has_power=bool(exponent), in_time=in_time
            )
            yield from map(_Item, before)
            yield _Item(last, exponent)

    def _factor(self, items: deque[_Item], in_time: bool) -> Expression:
        """Takes the first item, and those after it that are its arguments, time or subscript."""
        base, exponent = items.popleft()
        if base.kind == "name" and items and not exponent and self._takes(base, items[0].base):
            brackets, exponent = items.popleft()
            factor = self._applied(base, brackets, in_time)
        else:
            factor = self._atom(base, in_time)
        if items and not exponent and items[0].base.kind == "subscript":
            subscript, exponent = items.popleft()
            factor = self._differentiated(factor, subscript)
        factor = self._raised(factor, exponent, in_time)
        # After a name, as in u(t) and u^2(t), or else only with the place, as in f(u)(x, t).
        time = None if in_time or not items else _time_in(items[0].base)
        if time and (base.kind in ("name", "derivative") or len(items[0].base.parts) > 1):
            brackets, exponent = items.popleft()
            factor = self._raised(self._at_time(factor, time, brackets), exponent, in_time)
        elif items and base.text in self._compartments and self._is_place(items[0].base):
            raise items[0].base.place.error(
                f"a compartment is written {base.text}, or {base.text}(x, t).", hints.OTHER_PLACE
            )
        return factor

    def _is_place(self, brackets: Expression) -> bool:
        starts_with_x = brackets.kind in _BRACKETS and _first_word(brackets.parts[0]) == "x"
        return starts_with_x and "x" not in self._values

    def _atom(self, atom: Expression, in_time: bool) -> Expression:
        kind, parts, text, place = atom
        if kind == "number":
            return self._number(atom)
        if kind in ("operator", "subscript"):
            raise place.error("this derivative cannot be read.", "Write diffusion as u_xx.")
        if kind == "name" and text in self._functions and text not in self._values:
            raise place.error(f"{text} is a function.", f"Follow it with brackets: {text}(…).")
        if kind not in _BRACKETS:
            return atom
        if len(parts) > 1:
            raise place.error(
                "only a function takes a list.",
                "A compartment is written u, u(x, t) or u(x, t - T)."
                if self._is_place(atom)
                else "Write decimals with a point, as in 0.5.",
            )
        inside = self._read(parts[0], in_time)
        return Expression("group", (inside,), UNSEEN if kind == "braces" else "", place)

    def _raised(self, base: Expression, exponent: Expression | None, in_time: bool) -> Expression:
        if exponent is None:
            return base
        power = self._read(exponent, in_time)
        if _is_bare_product(power):
            raise power.place.error("this power is ambiguous.", "Put it in brackets.")
        return Expression("power", (base, power), "", base.place)

    def _differentiated(self, factor: Expression, operator: Expression) -> Expression:
        return differentiated(factor, operator.text, self._compartments, operator.place)

    def _takes(self, name: Expression, brackets: Expression) -> bool:
        """Whether the brackets hold its arguments, and are not just another factor."""
        if name.text == "D" and brackets.kind == "square":
            return True
        is_function = name.text in self._functions and name.text not in self._values
        return is_function and brackets.kind in _BRACKETS

    def _applied(self, name: Expression, brackets: Expression, in_time: bool) -> Expression:
        text, arguments = name.text, brackets.parts
        if brackets.kind == "square" and text == "D":
            moved = self._read(arguments[0])
            if len(arguments) > 1 or moved.kind != "name" or moved.text not in self._compartments:
                raise brackets.place.error(
                    "D[…] takes the name of one compartment.",
                    "Write, for example, d*D[I]. To multiply by a number D, write D*(…).",
                )
            return Expression("dispersal", (), moved.text, name.place)
        fewest, most = self._functions[text]
        if not fewest <= len(arguments) <= most:
            count = f"{fewest} to {most}" if most > fewest else str(most)
            raise name.place.error(
                f"{text} is given {len(arguments)} arguments.", f"It takes {count}."
            )
        read = tuple(self._read(argument, in_time) for argument in arguments)
        return Expression("call", read, text, name.place)

    def _at_time(self, value: Expression, time: Expression, brackets: Expression) -> Expression:
        places = [argument for argument in brackets.parts if argument is not time]
        if [_only_word(place) for place in places] not in ([], ["x"], ["x", "y"], ["x", "y", "z"]):
            raise brackets.place.error(
                "a rate reads only its own place x, now or earlier.", hints.OTHER_PLACE
            )
        is_state = value.kind in ("derivative", "dispersal") or value.text in self._compartments
        if is_state and _only_word(time) == "t":
            return value
        return Expression("lag", (value, self._read(time, in_time=True)), "", value.place)


def words(expression: Expression) -> Iterator[str]:
    """The names and functions that an expression uses."""
    named = ("name", "call", "dispersal", *DIFFUSION.values())
    return (node.text for node in nodes(expression) if node.kind in named)


def _is_bare_product(expression: Expression) -> bool:
    while expression.kind == "negated":
        expression = expression.parts[0]
    return expression.kind == "product"


def _time_in(brackets: Expression) -> Expression | None:
    """The time in (t - T), (x, t) or (t, x). `u(1 - u(t - T))` has none: it must start with t."""
    if brackets.kind not in ("group", "square"):
        return None
    ends = (brackets.parts[-1], brackets.parts[0])
    return next((argument for argument in ends if _first_word(argument) == "t"), None)


def _first_word(expression: Expression) -> str:
    """Outside any brackets."""
    while expression.kind in ("sum", "product", "row"):
        expression = expression.parts[0]
    return expression.text


def _only_word(expression: Expression) -> str:
    """The name that is all of an unread expression, or nothing."""
    is_single = expression.kind == "row" and len(expression.parts) == 1
    return expression.parts[0].text if is_single else ""
