"""A model's text, statement by statement: what each declares, with its expressions still unread."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from solvers.model import hints
from solvers.model.names import canonical
from solvers.model.notation import words
from solvers.model.pasted import derivatives
from solvers.model.pasted.layout import EQUATION_NUMBER, Written, statements_in
from solvers.model.source import Source, TextPosition
from solvers.model.syntax import MAX_NAME, NAME, Expression, parse

# A text travels in the page's link, and the longest must still be read or refused quickly.
MAX_CHARACTERS = 8000

_SPACED_NAME = rf"\s*({NAME})\s*"
_RATE = "|".join(
    [
        rf"{_SPACED_NAME}['′’ʹ´]",
        rf"\s*[d∂]{_SPACED_NAME}/\s*[d∂]\s*t",
        rf"\s*∂_?[tₜ]{_SPACED_NAME}",
        rf"\s*({NAME})_t",
    ]
)
_HEADS = {
    "equation": re.compile(rf"(?:{_RATE})\s*="),
    "flow": re.compile(rf"(?:{_SPACED_NAME}|\s*∅?\s*)(?:[-−–]+>|→|⟶)(?:{_SPACED_NAME}|\s*∅?\s*):"),
    "ahead": re.compile(r"\s*[Aa]head\s*:"),
    "seed": re.compile(r"\s*[Ss]eed\s*:"),
    "show": re.compile(rf"\s*[Ss]how\s*:{_SPACED_NAME}$"),
    "definition": re.compile(rf"{_SPACED_NAME}(?:\( ?(?:t|x ?, ?t|t ?, ?x) ?\) ?)?="),
    "function": re.compile(rf"{_SPACED_NAME}\(((?:{_SPACED_NAME},)*{_SPACED_NAME})\)\s*="),
}
_RATE_AT_A_TIME = re.compile(
    r"(?:\w+_t|d\w+dt) ?\([xy ,]*t[xy ,]*\)|(?:diff|Derivative)\(\w+, ?t\)"
)
_BARE_NAME = re.compile(_SPACED_NAME)
_RANGE = re.compile(r"(?<!\w)(?:in|∈)\s*(?=\[)")
# A PDF has 3 × 10−7 and 1 × 106 for powers of ten.
_LOST_POWER = re.compile(
    r"(?:[×·] ?10|= ?10(?=[−–]))( ?[-−–] ?\d\d?|(?<=[×·] 10)[1-9]\d?|(?<=[×·]10)[1-9]\d?)(?![\w.])"
)
_FACTOR_OR_LABEL = re.compile(rf"(?<!\w)(\w+|[)\]}}]) ?({EQUATION_NUMBER})(?![^ ])")


class Statement(NamedTuple):
    """One equation, flow, definition or function, or one item of `ahead:`, `seed:` or `show:`.

    `names` is the name declared; a function's is followed by its arguments, and a flow has its two
    ends, of which one may be empty. `span` is where in the text the expression stands. `left` is
    the left of an equation that holds more than the name's rate of change.
    """

    kind: str
    names: tuple[str, ...]
    place: TextPosition
    expression: Expression | None = None
    comment: str = ""
    limits: Expression | None = None
    span: tuple[int, int] = (0, 0)
    left: Expression | None = None
    doubts: tuple[str, ...] = ()


class _Head(NamedTuple):
    """What a statement says before its = or :, which ends at `end`."""

    kind: str
    names: tuple[str, ...]
    end: int
    left: Source | None = None


def words_in(statements: Iterable[Statement]) -> set[str]:
    """Every name and function that the statements' expressions use."""
    return {word for line in statements if line.expression for word in words(line.expression)}


def lines_of(text: str) -> list[str]:
    """The text's lines, whichever system's line ends it has."""
    return re.split(r"\r\n|\r|\n", text.removeprefix("\ufeff"))


def read(text: str) -> list[Statement]:
    """The text's statements, with their expressions parsed but no name looked up yet."""
    if len(text) > MAX_CHARACTERS:
        raise TextPosition(len(lines_of(text[:MAX_CHARACTERS]))).error(
            f"the text is longer than {MAX_CHARACTERS:,} characters.", "Shorten its comments."
        )
    source = Source.of("\n".join(lines_of(text)))
    if odd := re.search("[\ud800-\udfff]", source.text):
        raise source.place(odd.start()).error("this is no character.", "Type it again.")
    written = statements_in(source.text)
    heads = [_head(each.code) for each in written]
    _refuse_starting_states(written, heads)
    # Each name that the text defines, with the kind of line that does so.
    defined = {name: "argument" for head in heads for name in head.names}
    defined |= {head.names[0]: head.kind for head in heads if head.names}
    return [
        statement
        for each, head in zip(written, heads, strict=True)
        for statement in _statements(each, head, defined)
    ]


def _refuse_starting_states(written: list[Written], heads: list[_Head]) -> None:
    """Such as u(x, s) = φ(x, s), which has the form of a function."""
    compartments = {head.names[0] for head in heads if head.kind == "equation"}
    for each, head in zip(written, heads, strict=True):
        if head.kind == "function" and head.names[0] in compartments:
            problem = f"{head.names[0]} is already a compartment."
            raise each.code.place().error(problem, hints.STARTING_STATE)


def _statements(written: Written, head: _Head, defined: Mapping[str, str]) -> Iterator[Statement]:
    code = written.code
    if head.kind == "show":
        yield Statement(head.kind, head.names, code.place())
    elif head.kind == "ahead":
        yield from _ahead(code, head.end)
    elif head.kind == "seed":
        yield from _seed(code, head.end)
    else:
        limits, right = None, code[head.end :]
        if found := _RANGE.search(right.text):
            ends = right[found.end() :].replaced(re.compile(r"^\[(.*)\]$"), ["(", 1, ")"])
            limits, right = parse(ends), right[: found.start()]
        yield Statement(
            kind=head.kind,
            names=head.names,
            place=code.place(),
            expression=parse(derivatives.with_operators(right, defined)),
            comment=written.comment,
            limits=limits,
            span=_span(code[: head.end], right.stripped()),
            left=parse(derivatives.with_operators(head.left, defined)) if head.left else None,
            doubts=tuple(_doubts(code, defined)),
        )


def _span(head: Source, value: Source) -> tuple[int, int]:
    r"""From the = to the value's end, and to that of any LaTeX around it, as in \mathbf{2}."""
    typed = value.typed
    start = head.end
    stop = value.end
    start += typed.startswith("&", start)
    while typed.count("{", start, stop) > typed.count("}", start, stop) and "}" in typed[stop:]:
        stop = typed.index("}", stop) + 1
    return start, stop


def _doubts(code: Source, defined: Mapping[str, str]) -> Iterator[str]:
    if derivatives.hides_diffusion(code, defined):
        yield "the text defines dx, so d^2u/dx^2 is read as a fraction. For diffusion write u_xx."
    if derivatives.has_lost_a_bar(code):
        yield hints.FROM_A_PDF
    if found := _LOST_POWER.search(code.text):
        yield (
            f"{found[0].strip('×=· ')} is read as it stands. If it is a power of ten that was "
            f"copied from a PDF, write 10^{found[1].strip().replace('−', '-')}."
        )
    for found in _FACTOR_OR_LABEL.finditer(code.text):
        word = found[1]
        label = found[2]
        end = found.end()
        ends_line = end == len(code) or code.place(end + 1).line > code.place(end - 1).line
        if (
            ends_line
            and word not in hints.FUNCTION_NAMES
            and defined.get(canonical(word)) != "function"
        ):
            yield f"{label} is read as a factor. If it is the equation's number, remove it."


def _head(code: Source) -> _Head:
    text = code.text
    end = min([text.index(mark) + 1 for mark in "=:" if mark in text], default=len(text))
    head = _plain_head(text, end) or _equation_head(code, end)
    if any(len(name) > MAX_NAME for name in head.names):
        raise code.place().error("this name is too long.", f"Keep it to {MAX_NAME} characters.")
    return head._replace(names=tuple(canonical(name.strip()) for name in head.names))


def _plain_head(text: str, end: int) -> _Head | None:
    # Newton's dot, as in Ṡ, is a prime.
    decomposed = unicodedata.normalize("NFD", text[:end])
    head = unicodedata.normalize("NFC", decomposed.replace("\u0307", "'"))
    for kind, pattern in _HEADS.items():
        if found := pattern.fullmatch(text if kind == "show" else head):
            if kind == "function":
                names = [found[1], *found[2].split(",")]
            else:
                names = [name or "" for name in found.groups() if name or kind == "flow"]
            # u_t(x, t) is no definition of u_t.
            is_rate = kind in ("definition", "function") and _RATE_AT_A_TIME.match(head)
            return None if is_rate else _Head(kind, tuple(names), end)
    return None


def _equation_head(code: Source, end: int) -> _Head:
    """Such as `S'(t) =`, `eps*u_t =` or `u_t - d*u_xx =`."""
    left = derivatives.with_time_operators(code[: end - 1])
    names = derivatives.changing_in_time(left) if code.text[:end].endswith("=") else []
    if not names:
        raise code.place().error(
            "this line is not an equation, a flow or a parameter.", hints.for_line(code.text)
        )
    if label := re.match(rf"{EQUATION_NUMBER}(?! ?[*·])", code.text):
        raise code.place().error(
            f"{label[0]} could be the equation's number, or a factor.",
            "Remove it, or put a * after it.",
        )
    return _Head("equation", (names[0],), end, left)


def _ahead(code: Source, start: int) -> Iterator[Statement]:
    """`S = K, V = min(a, b), W`. A level that is to be solved for has no expression."""
    for first, last in _items(code.text, start):
        given = _HEADS["definition"].match(code.text, first, last)
        found = given or _BARE_NAME.fullmatch(code.text, first, last)
        if found is None:
            raise code.place(first).error(
                "this is not a compartment with its value.",
                "Write ahead: S = 1, V = 20, or ahead: S, V to have the levels worked out.",
            )
        expression = parse(code[given.end() : last]) if given else None
        yield Statement("ahead", (canonical(found[1]),), code.place(found.start(1)), expression)


def _seed(code: Source, start: int) -> Iterator[Statement]:
    for first, last in _items(code.text, start):
        found = _BARE_NAME.fullmatch(code.text, first, last)
        if found is None:
            raise code.place(first).error(
                "this is not a compartment's name.",
                "List what the outbreak brings, with no amounts: seed: u, v.",
            )
        yield Statement("seed", (canonical(found[1]),), code.place(found.start(1)))


def _items(code: str, start: int) -> Iterator[tuple[int, int]]:
    """Where each item of a list starts and ends. A comma in brackets or in `0,5` parts nothing."""
    depth = 0
    for place in range(start, len(code)):
        depth += (code[place] in "([") - (code[place] in ")]")
        if code[place] == "," and depth <= 0 and _BARE_NAME.match(code, place + 1):
            yield start, place
            start = place + 1
    yield start, len(code)
