"""A model's text, line by line: what each line declares, with its expressions still unread."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from solvers.model.names import canonical
from solvers.model.syntax import MAX_NAME, NAME, Expression, Place, parse

MAX_CHARACTERS = 8000

_N = rf"\s*({NAME})\s*"
_RATE = "|".join(
    [
        rf"{_N}['′’ʹ´]",
        rf"\s*[d∂]{_N}/\s*[d∂]\s*t",
        rf"\s*∂_?[tₜ]{_N}",
        rf"\s*({NAME})_t",
    ]
)
_HEADS = {
    "equation": re.compile(rf"(?:{_RATE})\s*="),
    "flow": re.compile(rf"(?:{_N}|\s*∅?\s*)(?:[-−–]+>|→|⟶)(?:{_N}|\s*∅?\s*):"),
    "ahead": re.compile(r"\s*[Aa]head\s*:"),
    "seed": re.compile(r"\s*[Ss]eed\s*:"),
    "show": re.compile(rf"\s*[Ss]how\s*:{_N}$"),
    "function": re.compile(rf"{_N}\(((?:{_N},)*{_N})\)\s*="),
    "definition": re.compile(rf"{_N}="),
}
_BARE_NAME = re.compile(_N)
_RANGE = re.compile(r"(?<!\w)(?:in|∈)\s*(?=\[)")


class Statement(NamedTuple):
    """`names` is the name declared; a function's is followed by its arguments, and a flow has its
    two ends, of which one may be empty. `span` is where in its line the expression stands.
    """

    kind: str
    names: tuple[str, ...]
    place: Place
    expression: Expression | None = None
    comment: str = ""
    limits: Expression | None = None
    span: tuple[int, int] = (0, 0)


def lines_of(text: str) -> list[str]:
    return re.split(r"\r\n|\r|\n", text.removeprefix("\ufeff"))


def read(text: str) -> list[Statement]:
    if len(text) > MAX_CHARACTERS:
        raise Place(len(lines_of(text[:MAX_CHARACTERS]))).error(
            f"the text is longer than {MAX_CHARACTERS:,} characters.", "Shorten its comments."
        )
    found: list[Statement] = []
    for number, line in enumerate(lines_of(text), 1):
        if odd := re.search("[\ud800-\udfff]", line):
            raise Place(number, odd.start() + 1).error("this is no character.", "Type it again.")
        code, _, comment = line.partition("#")
        if code.strip():
            found += _statements(code.rstrip(), comment.strip(), number)
    return found


def _statements(code: str, comment: str, line: int) -> Iterator[Statement]:
    place = Place(line, len(code) - len(code.lstrip()) + 1)
    end = min([code.index(mark) + 1 for mark in "=:" if mark in code], default=len(code))
    kind, names = _head(code if code.lstrip()[:4].lower() == "show" else "", code[:end], place)
    if kind == "show":
        yield Statement(kind, names, place)
    elif kind == "ahead":
        yield from _ahead(code, end, line)
    elif kind == "seed":
        yield from _seed(code, end, line)
    else:
        limits, stop = None, len(code)
        if found := _RANGE.search(code, end):
            stop = found.start()
            inside = re.sub(r"^\[(.*)\]$", r"(\1)", code[found.end() :])
            limits = parse(inside, Place(line, found.end() + 1))
        expression = parse(code[end:stop], Place(line, end + 1))
        span = end, len(code[:stop].rstrip())
        yield Statement(kind, names, place, expression, comment, limits, span)


def _head(whole: str, head: str, place: Place) -> tuple[str, tuple[str, ...]]:
    # Newton's dot, as in Ṡ, is a prime.
    head = unicodedata.normalize("NFC", unicodedata.normalize("NFD", head).replace("\u0307", "'"))
    for kind, pattern in _HEADS.items():
        text = " ".join((whole if kind == "show" else head).split())
        if found := pattern.fullmatch(text):
            if kind == "function":
                names = [found[1], *found[2].split(",")]
            else:
                names = [name or "" for name in found.groups() if name or kind == "flow"]
            if any(len(name) > MAX_NAME for name in names):
                raise place.error("this name is too long.", f"Keep it to {MAX_NAME} characters.")
            return kind, tuple(canonical(name.strip()) for name in names)
    raise place.error(
        "this line is not an equation, a flow or a parameter.",
        "Write I' = …, or S -> I: …, or beta = 0.5, or ahead: S = 1. A comment starts with #.",
    )


def _ahead(code: str, start: int, line: int) -> Iterator[Statement]:
    """`S = K, V = min(a, b), W`. A level that is to be solved for has no expression."""
    for first, last in _items(code, start):
        given = _HEADS["definition"].match(code, first, last)
        found = given or _BARE_NAME.fullmatch(code, first, last)
        if found is None:
            raise Place(line, first + 1).error(
                "this is not a compartment with its value.",
                "Write ahead: S = 1, V = 20, or ahead: S, V to have the levels worked out.",
            )
        expression = (
            parse(code[given.end() : last], Place(line, given.end() + 1)) if given else None
        )
        place = Place(line, found.start(1) + 1)
        yield Statement("ahead", (canonical(found[1]),), place, expression)


def _seed(code: str, start: int, line: int) -> Iterator[Statement]:
    for first, last in _items(code, start):
        found = _BARE_NAME.fullmatch(code, first, last)
        if found is None:
            raise Place(line, first + 1).error(
                "this is not a compartment's name.",
                "List what the outbreak brings, with no amounts: seed: u, v.",
            )
        yield Statement("seed", (canonical(found[1]),), Place(line, found.start(1) + 1))


def _items(code: str, start: int) -> Iterator[tuple[int, int]]:
    """Where each item of a list starts and ends. A comma in brackets or in `0,5` parts nothing."""
    depth = 0
    for place in range(start, len(code)):
        depth += (code[place] in "([") - (code[place] in ")]")
        if code[place] == "," and depth <= 0 and _BARE_NAME.match(code, place + 1):
            yield start, place
            start = place + 1
    yield start, len(code)
