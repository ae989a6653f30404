"""What things written side by side mean, once the model's names are known.

`u(1 - u)` is a product, `u(t - T)` a lag, `f(u)` a call, and `βSI` three names.
"""

import re
from collections.abc import Collection, Iterator, Mapping

from solvers.model.names import canonical, nearest, splittings
from solvers.model.syntax import Expression

# The fewest and the most arguments.
FUNCTIONS = dict.fromkeys(("exp", "log", "ln", "sqrt", "tanh", "delayed"), (1, 1)) | {
    "min": (2, 16),
    "max": (2, 16),
    "nearby": (1, 2),
}
CONSTANTS = ("tau", "pi", "e")


class Reader:
    """Adds the kinds call, lag, dispersal and curvature. A group that remains has one part."""

    def __init__(
        self,
        compartments: Collection[str],
        values: Collection[str],
        functions: Mapping[str, tuple[int, int]],
    ) -> None:
        self._compartments = compartments
        self._values = {*compartments, *values}
        self._functions = {k: v for k, v in {**FUNCTIONS, **functions}.items() if k not in values}
        self._curvatures = {f"{name}_xx": name for name in compartments}
        self._known = {*self._values, *self._functions, *self._curvatures, "tau"}

    def read(self, expression: Expression, in_time: bool = False) -> Expression:
        """`in_time` allows the name t, as in the brackets of a lag."""
        kind, parts, text, place = expression
        if kind in ("row", "name", "power", "group", "square"):
            factors = self._factors(parts if kind == "row" else (expression,), in_time)
            return factors[0] if len(factors) == 1 else Expression("product", factors, "", place)
        if kind == "number":
            # 2E-3 with a compartment E, or 7E1 with one called E1.
            found = re.search(r"[eE](?=[-+])|[eE]\d+", text)
            if found and found[0] in (self._values if len(found[0]) > 1 else self._compartments):
                raise place.error(
                    f"{text} could be one number, or hold the name {found[0]}.",
                    f"Write {text.swapcase()} for the number, or put a * before {found[0]}.",
                )
            return expression
        read = tuple(self.read(part, in_time) for part in parts)
        if kind == "inverse" and _is_bare_product(read[0]):
            raise place.error(
                "it is ambiguous how much of this is under the fraction bar.",
                "Write a/(b c) or (a/b) c.",
            )
        return Expression(kind, read, text, place)

    def _factors(self, row: tuple[Expression, ...], in_time: bool) -> tuple[Expression, ...]:
        """Each item of the row is a base and perhaps an exponent, which binds to what ends it."""
        items = [item.parts if item.kind == "power" else (item,) for item in row]
        factors: list[Expression] = []
        while items:
            base, *exponent = items.pop(0)
            if base.kind == "name":
                brackets = items[0][0] if items and not exponent else None
                *before, name = self._names(base, brackets, in_time)
                factors += [self._value(each) for each in before]
                applied = self._applied(name, brackets, in_time) if brackets else None
                if applied:
                    _, *exponent = items.pop(0)
                base = applied or self._value(name)
            elif base.kind == "number":
                if factors:
                    raise base.place.error(
                        "a number follows with no sign before it.",
                        "Put a * or a + between, and write thousands with no space.",
                    )
                base = self.read(base)
            elif len(base.parts) > 1:
                raise base.place.error(
                    "only a function takes a list.", "Write decimals with a point, as in 0.5."
                )
            else:
                base = Expression("group", (self.read(base.parts[0], in_time),), "", base.place)
            if exponent:
                power = self.read(exponent[0], in_time)
                if _is_bare_product(power):
                    raise power.place.error("this power is ambiguous.", "Put it in brackets.")
                base = Expression("power", (base, power), "", base.place)
            factors.append(base)
        return tuple(factors)

    def _names(
        self, word: Expression, brackets: Expression | None, in_time: bool
    ) -> list[Expression]:
        name = canonical(word.text)
        known = self._known | {"D"} if brackets and brackets.kind == "square" else self._known
        if name in known or name in CONSTANTS or (in_time and name == "t"):
            return [word._replace(text=name)]
        ways = splittings(word.text, known)
        # Only the D just before the bracket is the operator.
        ways = [way for way in ways if self._known.issuperset(way[:-1])]
        if len(ways) == 1:
            return [word._replace(text=piece) for piece in ways[0]]
        if ways:
            choices = " or as ".join("*".join(way) for way in ways)
            raise word.place.error(f"{word.text} is ambiguous.", f"Write it as {choices}.")
        if name in ("t", "x"):
            raise word.place.error(
                "a rate cannot depend on the time or the place itself.",
                "Use t only in a lag, as in I(t - T).",
            )
        hint = f"Give it a value on a line of its own, as in {name} = 1."
        if brackets and brackets.kind == "group":
            hint = f"The functions are {', '.join(FUNCTIONS)}. If it is a number, write {name} = 1."
        if close := nearest(name, sorted(self._known), cutoff=0.6):
            hint = f"Did you mean {close}? {hint}"
        raise word.place.error(f"{word.text} is not defined.", hint)

    def _value(self, name: Expression) -> Expression:
        if name.text in self._values:
            return name
        if name.text in self._functions:
            raise name.place.error(
                f"{name.text} is a function.", f"Follow it with brackets: {name.text}(…)."
            )
        if name.text in self._curvatures:
            return name._replace(kind="curvature", text=self._curvatures[name.text])
        return name

    def _applied(self, name: Expression, brackets: Expression, in_time: bool) -> Expression | None:
        """The name with the brackets after it, unless they are only another factor."""
        text, arguments = name.text, brackets.parts
        if brackets.kind == "square" and text == "D":
            moved = self.read(arguments[0])
            if moved.kind != "name" or moved.text not in self._compartments:
                raise brackets.place.error(
                    "D[…] takes the name of one compartment.", "Write, for example, d*D[I]."
                )
            return Expression("dispersal", (), moved.text, name.place)
        if brackets.kind != "group":
            return None
        if text in self._functions and text not in self._values:
            fewest, most = self._functions[text]
            if not fewest <= len(arguments) <= most:
                count = f"{fewest} to {most}" if most > fewest else str(most)
                raise name.place.error(
                    f"{text} is given {len(arguments)} arguments.", f"It takes {count}."
                )
            read = tuple(self.read(argument, in_time) for argument in arguments)
            return Expression("call", read, text, name.place)
        if in_time or _first_word(arguments[-1]) != "t":
            return None
        before = [(argument.kind, *words(argument)) for argument in arguments[:-1]]
        if before not in ([], [("row", "x")]):
            raise brackets.place.error(
                "a lag changes only the time.", f"Write {text}(t - T), or use nearby(…) for space."
            )
        return Expression(
            "lag", (self._value(name), self.read(arguments[-1], True)), "", name.place
        )


def _is_bare_product(expression: Expression) -> bool:
    while expression.kind == "negated":
        expression = expression.parts[0]
    return expression.kind == "product"


def words(expression: Expression) -> Iterator[str]:
    """The names and functions that it uses."""
    if expression.kind in ("name", "call", "dispersal", "curvature"):
        yield expression.text
    for part in expression.parts:
        yield from words(part)


def _first_word(expression: Expression) -> str:
    """Outside any brackets. A lag starts with t, and `u(1 - u(t - T))` does not."""
    while expression.kind in ("sum", "product", "row"):
        expression = expression.parts[0]
    return expression.text
