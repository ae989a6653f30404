"""Equations whose left looks like one name: `dSdt = …`, a PDF's `St = …`, and `εu_t = …`.

Such a line is read as an equation only if the text makes no sense otherwise, since `dSdt` may well
be a name that the text defines.
"""

import re
from collections.abc import Collection

from solvers.model import hints
from solvers.model.names import GREEK, canonical
from solvers.model.notation import words
from solvers.model.statements import Statement, words_in
from solvers.model.syntax import NAME, Expression

RATE_NAME = re.compile(rf"d({NAME}?)_?dt|({NAME}?)_?dot")
_SYMBOL = rf"(?:[^\W\d_]|{'|'.join(GREEK)})(?:_?[^\W_])?"
# Parameters have such names too, so these count only in a text with no other equation.
_SHORT_RATE_NAME = re.compile(rf"d({_SYMBOL})|({_SYMBOL})(?<!_t)t")


def with_rates_as_equations(statements: list[Statement]) -> list[Statement]:
    """The statements, with each unused definition that is named like a rate as an equation."""
    used = set(map(canonical, words_in(statements)))
    values = {line.names[0] for line in statements if line.kind == "definition"}
    found = [_without_coefficient(line, values, used) for line in statements]
    found = [_as_equation(line, RATE_NAME, used) for line in found]
    if not any(line.kind in ("equation", "flow") for line in found):
        found = [
            _as_equation(line, _SHORT_RATE_NAME, used)
            if line.expression and any(words(line.expression))
            else line
            for line in found
        ]
    return found


def _as_equation(line: Statement, pattern: re.Pattern[str], used: Collection[str]) -> Statement:
    if line.kind != "definition" or line.names[0] in used:
        return line
    found = pattern.fullmatch(line.names[0])
    if found is None:
        return line
    has_lost_subscript = pattern is _SHORT_RATE_NAME and found[2] and "_" not in found[2]
    doubts = (hints.FROM_A_PDF,) if has_lost_subscript else ()
    return line._replace(
        kind="equation", names=(found[1] or found[2],), doubts=line.doubts + doubts
    )


def _without_coefficient(
    line: Statement, values: Collection[str], used: Collection[str]
) -> Statement:
    """`εu_t` is ε times the rate of change of u, where ε is defined and nothing uses εu."""
    if line.kind != "equation" or line.left or line.names[0] in used:
        return line
    word = line.names[0]
    for end in range(len(word) - 1, 0, -1):
        coefficient, name = word[:end], word[end:]
        if coefficient in values and name in used and name not in values:
            row = (("name", coefficient), ("operator", "t"), ("name", name))
            parts = tuple(Expression(kind, (), text, line.place) for kind, text in row)
            return line._replace(names=(name,), left=Expression("row", parts, "", line.place))
    return line
