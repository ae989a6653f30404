"""One expression as a tree. Nothing here knows what a name stands for, and nothing is executed."""

import re
import unicodedata
from typing import Any, NamedTuple

import lark

from solvers.memo import remembered
from solvers.model import hints
from solvers.model.source import Place, Source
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
     | OPEN sum ("," sum)* ")" -> group | SQUARE sum ("," sum)* "]" -> square
     | BRACE sum "}}" -> braces | OPERATOR -> operator | SUBSCRIPT -> subscript

NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?/
NAME: /{NAME}/
RAISED: /⁻?[{_RAISED}]+/
SIGN: /[-+−–]/
_CARET.2: "^" | "**"
TIMES: /[*·⋅×∙•∗]/
OVER: /[\/÷∕]/
OPEN: "("
SQUARE: "["
BRACE: "{{"
OPERATOR: /∂_[xyzt∇]+/
SUBSCRIPT: /(?<=[)\]])_[xyzt]+/
%ignore /[\s\u200b\u2060\ufeff]+/
"""


class Expression(NamedTuple):
    """The parser's kinds: number, name, sum, negated, product, inverse, power, and those that
    `notation.Reader` resolves: row (things side by side); group, square and braces (the three
    brackets); operator and subscript (a derivative of what follows, and of what came before).
    """

    kind: str
    parts: tuple["Expression", ...]
    text: str
    place: Place


def parse(source: Source) -> Expression:
    text = source.text
    try:
        tree = _parser().parse(text)
    except lark.UnexpectedCharacters as error:
        raise source.place(error.pos_in_stream or 0).error(
            f"{quoted(error.char)} has no meaning here.", hints.for_sign(error.char, text)
        ) from None
    except lark.UnexpectedToken as error:
        if error.token.type != "$END":
            hint = hints.for_sign(error.token, text, "Is a number or a name missing before it?")
            problem = f"{quoted(str(error.token))} is not expected here."
            raise source.place(error.token.start_pos or 0).error(problem, hint) from None
        unclosed = len(re.findall(r"[(\[]", text)) > len(re.findall(r"[)\]]", text))
        hint = "Close the bracket." if unclosed else "Finish it here, or on the next line."
        end = source.place(len(text.rstrip()))
        raise end.error("the expression ends too soon.", hint) from None

    def convert(node: Any, depth: int) -> Expression:
        first = node
        while isinstance(first, lark.Tree):
            first = first.children[0]
        kind, at = str(node.data), source.place(first.start_pos)
        depth += kind in ("group", "square", "braces", "negated", "power")
        if depth > MAX_NESTING:
            raise too_deep(at)
        if kind in ("number", "name"):
            if len(first) > MAX_NAME:
                raise at.error(f"this {kind} is too long.", f"Keep it to {MAX_NAME} characters.")
            return Expression(kind, (), first.replace("−", "-"), at)
        if kind in ("operator", "subscript"):
            return Expression(kind, (), first.lstrip("∂_"), at)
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


@remembered()
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, start="sum", parser="lalr", lexer="basic")
