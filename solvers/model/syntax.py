"""One expression as a tree. Nothing here knows what a name stands for, and nothing is executed."""

import re
from typing import Any, NamedTuple

import lark

from solvers.memo import remembered
from solvers.model import hints
from solvers.model.source import Source, TextPosition
from solvers.parameter import ScenarioError, quoted
from solvers.written_numbers import FORMULA_NUMBER, in_ascii

# Several passes recurse over a tree, so a deeper one could exhaust Python's stack.
MAX_NESTING = 50
# A name is tried in every way of parting it into others, so a longer one would be slow to refuse.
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

NUMBER: /{FORMULA_NUMBER}/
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
    """A node of an expression's tree, with the place where it starts in the text.

    The parser's kinds are number, name, sum, negated, product, inverse and power, and those that
    `notation.Reader` resolves: row (things side by side); group, square and braces (the three
    brackets); operator and subscript (a derivative of what follows, and of what came before).
    """

    kind: str
    parts: tuple["Expression", ...]
    text: str
    place: TextPosition

    @property
    def is_zero(self) -> bool:
        """Whether it is the number 0 itself, however that is spelt."""
        return self.kind == "number" and float(self.text) == 0


def parse(source: Source) -> Expression:
    """The tree of one expression. A mistake raises a ScenarioError with its place and a hint."""
    text = source.text
    try:
        tree = _parser().parse(text)
    except lark.UnexpectedCharacters as error:
        raise source.place(error.pos_in_stream or 0).error(
            f"{quoted(error.char)} has no meaning here.", hints.for_sign(error.char, text)
        ) from None
    except lark.UnexpectedToken as error:
        raise _unexpected(error.token, source) from None
    return _converted(tree, source, depth=0)


def _unexpected(token: lark.Token, source: Source) -> ScenarioError:
    text = source.text
    if token.type != "$END":
        hint = hints.for_sign(token, text, "Is a number or a name missing before it?")
        problem = f"{quoted(str(token))} is not expected here."
        return source.place(token.start_pos or 0).error(problem, hint)
    unclosed = len(re.findall(r"[(\[]", text)) > len(re.findall(r"[)\]]", text))
    hint = "Close the bracket." if unclosed else "Finish it here, or on the next line."
    return source.place(len(text.rstrip())).error("the expression ends too soon.", hint)


def _converted(node: Any, source: Source, depth: int) -> Expression:
    """A node of lark's tree as an Expression, which is placed at the node's first token."""
    first = node
    while isinstance(first, lark.Tree):
        first = first.children[0]
    kind = str(node.data)
    place = source.place(first.start_pos)
    if kind in ("group", "square", "braces", "negated", "power"):
        depth += 1
    if depth > MAX_NESTING:
        raise too_deep(place)
    if kind in ("number", "name"):
        if len(first) > MAX_NAME:
            raise place.error(f"this {kind} is too long.", f"Keep it to {MAX_NAME} characters.")
        return Expression(kind, (), in_ascii(first) if kind == "number" else str(first), place)
    if kind in ("operator", "subscript"):
        return Expression(kind, (), first.lstrip("∂_"), place)

    parts = []
    wrapper = ""  # the kind that the last sign puts around the next part
    for child in node.children:
        if isinstance(child, lark.Tree):
            part = _converted(child, source, depth)
            parts.append(Expression(wrapper, (part,), "", part.place) if wrapper else part)
        elif child.type == "RAISED":
            parts.append(Expression("number", (), in_ascii(child), place))
        elif child.type == "SIGN" and child != "+":
            wrapper = "negated"
        elif child.type == "OVER":
            wrapper = "inverse"
        else:
            wrapper = ""
    if kind == "negated" or (kind in ("sum", "product") and len(parts) == 1):
        return parts[0]
    return Expression("power" if kind == "raised" else kind, tuple(parts), "", place)


def too_deep(place: TextPosition) -> ScenarioError:
    """The error for brackets or calls that are nested beyond the limit."""
    return place.error(
        f"this is nested more than {MAX_NESTING} levels deep.", "Give an inner part a name."
    )


@remembered()
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, start="sum", parser="lalr", lexer="basic")
