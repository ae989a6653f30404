"""Where each statement of a text begins and ends, without what a paper prints around it.

A line may hold several statements, and a statement may run over several lines. Punctuation,
equation numbers and `x ∈ ℝ, t > 0` are dropped.
"""

import re
import unicodedata
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from solvers.model import hints
from solvers.model.pasted.latex import GAP, SOFT_END, outside_brackets, without_latex
from solvers.model.source import Source
from solvers.model.syntax import NAME

_RESPELLINGS = [
    (re.compile(pattern, re.MULTILINE), replacement)
    for pattern, replacement in {
        # MATLAB, Python, R and Mathematica.
        r"(?:\.\.\.) *\n": [" "],
        r"\.(?=[*/^])": [""],
        r"\b(?:np|numpy|math|sp|sympy)\.(?=[a-z])": [""],
        r"==|:=|≔|<-(?= )": ["="],
        # What a PDF has for a large brace, and for the Laplacian.
        r"[⎧⎨⎩⎪⎫⎬⎭\uf8f1-\uf8f4]": [" "],
        r"[∆△]": ["Δ"],
    }.items()
]
# A label after a power, as in I^2_h, and the star of a steady level, as in S^*.
_LATE_INDEX = re.compile(r"(?<=[\w∂∇]) ?(\^(?:\d|[*∗]|\{[^{}]{1,40}\})) ?(_\w+)")
_STAR = re.compile(r"(?<=\w) {0,3}\^ ?[*∗]")
# Accents that are typed as a character of their own, as in p̂.
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0305": "bar"}
_ACCENTED = re.compile(rf"\w[{''.join(_ACCENTS)}]")
# A derivative copied from a PDF has its two halves on two lines.
_BROKEN_DERIVATIVE = re.compile(
    r"(∂[2²]? ?(?:[^\W_xyzt]\w{0,60})?(?: ?\([^()\n]{1,20}\))?) *\n(?= *∂[xyt][2²]?(?!\w))"
    r"|^(d\w{1,60}(?:\(t\))?) *\n(?=dt\b)",
    re.MULTILINE,
)

_EVERYWHERE = r"(?:ℝ|R|Ω|Omega)(?: ?\^ ?(?:\{ ?\w ?\}|\w)|[123nN²³])?|\( ?[-−] ?∞ ?, ?\+? ?∞ ?\)"
_ALWAYS = r"(?:ℝ|R)(?: ?[_^]? ?(?:\+|\{ ?\+ ?\}))?|[(\[] ?0 ?, ?(?:\+? ?∞ ?\)|T ?[)\]])"
_CONDITION = (
    rf"(?:x|\( ?x ?, ?y ?\)) ?(?:∈|in ) ?(?:{_EVERYWHERE})"
    r"|[-−] ?∞ ?< ?x ?< ?\+? ?∞"
    rf"|t ?(?:>=?|≥|⩾) ?0|t ?(?:∈|in ) ?(?:{_ALWAYS})"
    r"|(?:\( ?[xt] ?, ?[xt] ?\) ?∈|in) ?"
    rf"(?:{_EVERYWHERE}|{_ALWAYS}) ?× ?(?:{_EVERYWHERE}|{_ALWAYS})"
)
EQUATION_NUMBER = r"\( ?\d+(?:\.\d+)*[a-z]? ?\)"
_DOMAIN = re.compile(
    rf"(?:(?:^| )(?:(?:for all|for|and|∀) ?)?(?:{_CONDITION})|(?:^in | in (?=ℝ))(?:{_EVERYWHERE}))"
    rf"\.?(?: {EQUATION_NUMBER})?$"
)
# Those that hold a comma of their own.
_LISTED_DOMAIN = re.compile(
    rf"\( ?(?:{_CONDITION})(?: ?,[ {GAP}]*(?:{_CONDITION}))? ?\)|(?<!\w)(?:x ?, ?t|t ?, ?x) ?∈ ?ℝ"
)
_ONLY_DECORATION = re.compile(rf"{EQUATION_NUMBER}|where|with|and|")
# A point ends a sentence, unless it is a number's own, as in `r = 2.`
_FULL_STOP = re.compile(rf" ?\.$|(?:(?<!\d)\.|\.\d+\.) {EQUATION_NUMBER}$")
_NUMBER_WITH_POINT = re.compile(r"(?<![\w.])(?<![eE][-+−])\d+\.$")
# How far from a statement's end its domain may start. It bounds the work on a long line.
_LONGEST_DOMAIN = 80
_LINKING_WORD = re.compile(r"^(?:where|with|and) (?=[^\W\d])")
_AND = re.compile(rf"(?<=[\d)}}]) and (?={NAME} ?=)")
_LIST = re.compile(r"(?:[Aa]head|[Ss]eed|[Ss]how) ?:")
_CHAIN = re.compile(rf"({NAME}) ?= ?(?=({NAME}) ?=)")
_PLAIN_VALUE = re.compile(rf"{NAME} ?= ?[-−]?[\d.]+")
# Any white space but a single blank.
_SPACES = re.compile(r"\s{2,}|[^\S ]")
_GAPS = re.compile(f"[ {GAP}]{{2,}}|{GAP}")
# After a comma, x ∈ [0, 1] is no parameter's range.
_RESTRICTION = re.compile(r"(?<!\w)(?:[xt] ?(?:[<>≤≥]|∈(?! ?\[))|[ijn] ?∈ ?[ℤZ])|(?<=,)[xt] ?∈")
_OPERATORS = tuple("+-−–*·⋅×∙•∗/÷∕^")
_MINUS = tuple("-−–")


class Written(NamedTuple):
    """One statement's code, and the comment that labels it."""

    code: Source
    comment: str


class _Segment(NamedTuple):
    """What lies between two line ends or semicolons. `breaks` are those just before it."""

    code: Source
    breaks: str


def statements_in(typed: str) -> list[Written]:
    """The statements of a text, in plain notation and without their decoration."""
    comments: dict[int, str] = {}
    source = _plain(_without_comments(Source.of(typed), comments))
    codes = [code for whole in _continued(list(_pieces(source))) for code in _parted(whole)]
    # A comment labels the last statement that its line has a part of.
    owners = {line: k for k, code in enumerate(codes) for line in _lines(code)}
    labels = {owners[line]: text for line, text in reversed(comments.items()) if line in owners}
    return [Written(code, labels.get(k, "")) for k, code in enumerate(codes)]


def _lines(code: Source) -> range:
    return range(code.place().line, code.place(len(code)).line + 1)


def _without_comments(source: Source, comments: dict[int, str]) -> Source:
    kept, start = [], 0
    for number, line in enumerate(source.text.split("\n"), 1):
        code, comment = _code_and_comment(line)
        if comment.strip():
            comments[number] = comment.strip()
        end = start + len(line)
        kept += [source[start : start + len(code)], source[end : end + 1]]
        start = end + 1
    return source.joined(kept)


def _code_and_comment(line: str) -> tuple[str, str]:
    """A % starts a comment in MATLAB and LaTeX. But `p = 5 %` is a share, and is refused later."""
    code, _, comment = line.partition("#")
    before, percent, after = code.partition("%")
    ended = before.rstrip()
    is_latex = "\\" in before and not re.fullmatch(r"\d|\\", ended[-1:])
    if percent and (not ended or ended.endswith((";", ",", "\\\\")) or is_latex):
        return before, after
    return code, comment


def _plain(source: Source) -> Source:
    if re.search("[𝜕𝛻]", source.text):
        # A word processor's formulas have an italic alphabet of their own.
        italic = re.compile("[\U0001d400-\U0001d7cb]")
        source = source.replaced(italic, lambda found: [unicodedata.normalize("NFKC", found[0])])
    source = without_latex(source).replaced(_ACCENTED, _as_name)
    for pattern, replacement in _RESPELLINGS:
        source = source.replaced(pattern, replacement)
    source = source.replaced(_LATE_INDEX, [2, 1, " "]).replaced(_STAR, ["_star "])
    return source.replaced(_BROKEN_DERIVATIVE, [1, 2, " "])


def _as_name(accented: re.Match[str]) -> list[str]:
    """p̂ is p_hat, as in LaTeX. But ŝ is a letter in its own right."""
    letter, accent = accented[0][0], accented[0][1]
    whole = unicodedata.normalize("NFC", accented[0])
    return [whole if len(whole) == 1 else f"{letter}_{_ACCENTS[accent]}"]


def _pieces(source: Source) -> Iterator[_Segment]:
    breaks = ""
    for found in re.finditer(rf"([\n;{SOFT_END}])|[^\n;{SOFT_END}]+", source.text):
        if found[1]:
            breaks += found[1]
            continue
        code = source[found.start() : found.end()].replaced(_SPACES, [" "]).stripped(f" {GAP}")
        if code and not re.fullmatch(EQUATION_NUMBER, code.text):
            yield _Segment(code, breaks)
            breaks = ""


def _continued(pieces: list[_Segment]) -> list[Source]:
    """Each statement with the lines that continue it."""
    runs: list[list[Source]] = []
    before = ""
    for k, piece in enumerate(pieces):
        is_left_side = k + 1 < len(pieces) and pieces[k + 1].code.text.startswith("=")
        if runs and not is_left_side and _continues(before, piece):
            runs[-1] += [piece.code[:0].written_as(" "), piece.code]
            before += piece.code.text
        else:
            runs.append([piece.code])
            before = piece.code.text
    return [run[0].joined(run) for run in runs]


def _continues(before: str, piece: _Segment) -> bool:
    text = piece.code.text
    if ";" in piece.breaks:
        return False
    if text.startswith("="):
        return "=" not in before
    if re.search("(?<![<>])=|:", text):
        return False
    if before.endswith(_MINUS) and text.startswith(_MINUS):
        raise piece.code.place().error(
            "this minus could repeat the one that ends the line above, or cancel it.",
            "Keep one of them.",
        )
    is_open = sum(map(before.count, "([{")) > sum(map(before.count, ")]}"))
    if is_open or before.endswith((*_OPERATORS, "=", ":")):
        return True
    if _PLAIN_VALUE.fullmatch(before) or before.endswith(","):
        return False
    return text.startswith((*_OPERATORS, "∂")) or set(piece.breaks) == {SOFT_END}


def _parted(whole: Source) -> Iterator[Source]:
    """The statements in `a = 1, b = 2`, or the one in `u_t = f, x ∈ ℝ, t > 0. (1.1)`."""
    whole = whole.replaced(_AND, [GAP]).replaced(_LISTED_DOMAIN, [GAP])
    marks = [k for k in outside_brackets(whole.text) if whole.text[k] in f",{GAP}"]
    # Each statement's parts, with the comma or gap before each.
    statements: list[list[Source]] = []
    for mark, stop in pairwise([-1, *marks, len(whole)]):
        part = _undecorated(whole[mark + 1 : stop])
        is_term = part.text.startswith("(") and _awaits_term(statements)
        if _ONLY_DECORATION.fullmatch(part.text) and not is_term:
            continue
        if statements and not _starts_another(statements[-1], part):
            statements[-1] += [whole[mark : mark + 1], part]
        else:
            statements.append([part.replaced(_LINKING_WORD, [])])
    for parts in statements:
        code = whole.joined(parts).replaced(_GAPS, [" "])
        _refuse_conditions(code)
        yield from _unchained(code)


def _awaits_term(statements: list[list[Source]]) -> bool:
    return bool(statements) and statements[-1][-1].text.endswith((*_OPERATORS, "="))


def _starts_another(parts: list[Source], part: Source) -> bool:
    if _LIST.match(parts[0].text) or not re.search("(?<![<>])=|:", part.text):
        return False
    return any(re.search("[=:]", each.text) for each in parts)


def _undecorated(part: Source) -> Source:
    part = part.stripped()
    if (stop := _FULL_STOP.search(part.text)) and not _NUMBER_WITH_POINT.search(part.text):
        part = part[: stop.start() + stop[0].split(" (")[0].rindex(".")].stripped()
    while domain := _DOMAIN.search(part.text, max(0, len(part) - _LONGEST_DOMAIN)):
        part = part[: domain.start()].stripped()
    return part


def _refuse_conditions(code: Source) -> None:
    if found := _RESTRICTION.search(code.text):
        raise code.place(found.start()).error(
            "an equation must hold at every place and time.",
            hints.for_condition(code.text[found.start() :]),
        )


def _unchained(code: Source) -> Iterator[Source]:
    """`a = b = 1` is `a = b` and `b = 1`."""
    while found := _CHAIN.match(code.text):
        yield code[: found.end(2)]
        code = code[found.end() :]
    yield code
