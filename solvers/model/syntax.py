"""One expression as a tree. Nothing here knows what a name stands for, and nothing is executed."""

import re
import unicodedata
from functools import cache
from typing import Any, NamedTuple

import lark

from solvers.parameter import ScenarioError, quoted

MAX_NESTING = 50
MAX_NAME = 60

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹"
NAME = rf"[^\W\d_{_RAISED}₀-₉][^\W{_RAISED}]*"

_GRAMMAR = rf"""
sum: product (SIGN product)*
product: signed ((TIMES | OVER) signed)*
?signed: row | SIGN signed -> negated
row: power+
?power: atom | atom _CARET exponent -> power | atom RAISED -> raised
?exponent: power | SIGN power -> negated
?atom: NUMBER -> number | NAME -> name
     | OPEN sum ("," sum)* ")" -> group | SQUARE sum "]" -> square

NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?/
NAME: /{NAME}/
RAISED: /⁻?[{_RAISED}]+/
SIGN: /[-+−–]/
_CARET.2: "^" | "**"
TIMES: /[*·⋅×∙•∗]/
OVER: /[\/÷∕]/
OPEN: "("
SQUARE: "["
%ignore /[\s\u200b\u2060\ufeff]+/
"""


class Place(NamedTuple):
    line: int
    column: int = 1

    def error(self, problem: str, hint: str) -> ScenarioError:
        return ScenarioError(
            "equations",
            f"line {self.line}, column {self.column}: {problem} {hint}",
            line=self.line,
            column=self.column,
            hint=hint,
        )


class Expression(NamedTuple):
    """The parser's kinds: number, name, sum, negated, product, inverse, power, and three that
    `notation.Reader` resolves: row (things side by side), group (round brackets) and square.
    """

    kind: str
    parts: tuple["Expression", ...]
    text: str
    place: Place


def parse(text: str, start: Place) -> Expression:
    """`start` is where the text begins in the model."""

    def place(column: int) -> Place:
        return Place(start.line, start.column + column - 1)

    try:
        tree = _parser().parse(text)
    except lark.UnexpectedCharacters as error:
        hint = _HINTS.get(error.char, "Use numbers, names, brackets and + - * / ^.")
        raise place(error.column).error(
            f"{quoted(error.char)} has no meaning here.", hint
        ) from None
    except lark.UnexpectedToken as error:
        if error.token.type != "$END":
            hint = _HINTS.get(error.token, "Is a number or a name missing before it?")
            problem = f"{quoted(str(error.token))} is not expected here."
            raise place(error.column).error(problem, hint) from None
        unclosed = len(re.findall(r"[(\[]", text)) > len(re.findall(r"[)\]]", text))
        hint = "Close the bracket." if unclosed else "Finish it on this line."
        raise place(len(text.rstrip()) + 1).error("the expression ends too soon.", hint) from None

    def convert(node: Any, depth: int) -> Expression:
        first = node
        while isinstance(first, lark.Tree):
            first = first.children[0]
        kind, at = str(node.data), place(first.column)
        depth += kind in ("group", "square", "negated", "power")
        if depth > MAX_NESTING:
            raise too_deep(at)
        if kind in ("number", "name"):
            if len(first) > MAX_NAME:
                raise at.error(f"this {kind} is too long.", f"Keep it to {MAX_NAME} characters.")
            return Expression(kind, (), first.replace("−", "-"), at)
        parts, wrapper = [], ""
        for child in node.children:
            if isinstance(child, lark.Tree):
                part = convert(child, depth)
                parts.append(Expression(wrapper, (part,), "", part.place) if wrapper else part)
            elif child.type == "RAISED":
                digits = unicodedata.normalize("NFKC", child).replace("−", "-")
                parts.append(Expression("number", (), digits, at))
            else:
                minus = child.type == "SIGN" and child != "+"
                wrapper = "negated" if minus else "inverse" if child.type == "OVER" else ""
        if kind == "negated" or (kind in ("sum", "product") and len(parts) == 1):
            return parts[0]
        return Expression("power" if kind == "raised" else kind, tuple(parts), "", at)

    return convert(tree, 0)


def too_deep(place: Place) -> ScenarioError:
    return place.error(
        f"this is nested more than {MAX_NESTING} levels deep.", "Give an inner part a name."
    )


_HINTS = {
    ",": "Write decimals with a point, as in 0.5, and thousands with nothing between.",
    "=": "Give each equation or parameter a line of its own.",
    ";": "Give each equation or parameter a line of its own.",
    ")": "Check that each bracket has its partner, and something inside.",
    "]": "Check that each bracket has its partner, and something inside.",
    "'": "A rate of change belongs on the left. Write diffusion as u_xx.",
    "\\": "Write names without LaTeX, as in beta.",
    "%": "Write a share as a number, as in 0.05.",
}


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, start="sum", parser="lalr", lexer="basic")
