"""The many spellings of a derivative, each rewritten as one operator before what it acts on.

`∂²I/∂x²`, `d^2I/dx^2`, `∂_x^2 I` and `D[I, x, x]` all become `∂_xx I`. The operator's letters are
its directions, and ∇ is every direction at once, so `∇²I` becomes `∂_∇∇ I`. Spellings that could be
names, such as `ΔI` and `I_xx`, are left to `notation.Reader`, which knows the names.
"""

import re
import unicodedata
from collections.abc import Collection

from solvers.model.names import canonical
from solvers.model.source import Replacement, Source
from solvers.model.syntax import MAX_NAME, NAME

_NAME = NAME.removesuffix("*") + f"{{0,{MAX_NAME}}}"
_ORDER = r"(?: ?\^ ?[1-4]| ?[²³⁴]|[234])"
# Round or square brackets, with perhaps one more pair inside.
_BRACKETS = r"[(\[](?:[^()\[\]]|[(\[][^()\[\]]{0,80}[)\]]){0,200}[)\]]"
_OPERAND = rf"(?:{_NAME}(?: ?\^ ?\w)? ?)?(?:{_BRACKETS})?"

_LEIBNIZ = re.compile(
    rf"(?:∂|(?<![A-Za-z_])d)(?P<order>{_ORDER})? ?(?P<operand>{_OPERAND}) ?/ ?(?P<open>\()? ?"
    rf"(?P<below>[∂d] ?[xyzt]{_ORDER}?(?: ?∂ ?[xyzt])*)(?!\w)(?(open) ?\))"
)
# A PDF loses the bar. `∂x u ∂x v` is no such thing.
_BARLESS = re.compile(
    rf"∂(?P<order>{_ORDER})? ?(?P<operand>(?![xyzt_]){_OPERAND}) ?"
    rf"(?P<below>∂ ?[xyzt]{_ORDER}?)(?!\w)"
)
_SUBSCRIPTED = re.compile(rf"∂({_ORDER})? ?_?(t+|ₜ|[xyz]+|ₓ+)({_ORDER})?")
_NABLA = re.compile(rf"∇(?:_x)?({_ORDER})?(?: ?[·⋅∙•.])?")
_CALL = re.compile(
    rf"(?<!\w)(D(?= ?\[)|diff|Derivative|Laplacian) ?[(\[] ?({_NAME} ?(?:{_BRACKETS})?) ?,"
    r" ?([xyzt](?: ?, ?[xyzt1-4]){0,3}) ?[)\]]"
)
_METHOD = re.compile(rf"(?<!\w)({_NAME})\.diff\(")
_BRACKETED_OPERATOR = re.compile(r"\(( +∂_[xyzt]+ +)\)")

# These are derivatives in time only on the left of an equation.
_PRIME = r"(?:['′’ʹ´])"
_SECOND_RATE = re.compile(rf"({_NAME}) ?(?:{_PRIME} ?{_PRIME}|″)")
_RATES = [
    re.compile(rf"({_NAME}) ?{_PRIME}"),
    re.compile(rf"({_NAME})_t(?!\w)"),
    re.compile(rf"\( ?({_NAME}) ?\)_t(?!\w)"),
    re.compile(rf"(?<!\w)d({_NAME}?(?:\(t\))?)[_ ]?dt(?!\w)"),
]
_DOT_ABOVE = "\u0307"
_IN_TIME = re.compile(rf"∂_t+ +\(? ?({NAME})")


def with_operators(source: Source, defined: Collection[str]) -> Source:
    """The source with each derivative as an operator. A `defined` dx or diff keeps its meaning."""

    def quotient(found: re.Match[str]) -> Replacement:
        return [0] if _is_plain_quotient(found, defined) else _as_operator(source, found)

    def call(found: re.Match[str]) -> Replacement:
        if found[1] != "D" and found[1] in defined:
            return [0]
        return [f" ∂_{'∇∇' if found[1] == 'Laplacian' else _directions(found[3])} ", 2, " "]

    source = source.replaced(_NABLA, lambda found: [f" ∂_{_directions('∇' + (found[1] or ''))} "])
    source = source.replaced(_LEIBNIZ, quotient)
    source = source.replaced(_BARLESS, lambda found: _as_operator(source, found))
    source = source.replaced(_SUBSCRIPTED, _subscripted)
    source = source.replaced(_METHOD, ["diff(", 1, ", "]).replaced(_CALL, call)
    return source.replaced(_BRACKETED_OPERATOR, [1])


def _is_plain_quotient(found: re.Match[str], defined: Collection[str]) -> bool:
    """Whether the text's own names make a fraction of it."""
    if "∂" in found[0] or (found[0][1] in "^²" and "d" not in defined):
        return False
    below = found["below"].partition("^")[0].rstrip(" ²³⁴")
    return canonical(below) in defined or bool(found["open"] and below[-1] in defined)


def hides_diffusion(source: Source, defined: Collection[str]) -> bool:
    """Whether it holds a d^2u/dx^2 that is a fraction, as d and dx are defined."""
    quotients = _LEIBNIZ.finditer(source.text)
    return any(each["order"] and _is_plain_quotient(each, defined) for each in quotients)


def has_lost_a_bar(source: Source) -> bool:
    """Whether it holds a derivative with no fraction bar, as one copied from a PDF does."""
    return bool(_BARLESS.search(source.text) or re.match(r"d\w+(\(t\))? dt\b", source.text))


def with_time_operators(left: Source) -> Source:
    """The left of an equation, where `S'`, `Ṡ`, `S_t` and `dSdt` all become `∂_t S`."""
    left = left.replaced(re.compile(rf"\w{_DOT_ABOVE}?"), _undotted)
    left = left.replaced(_SECOND_RATE, [" ∂_tt ", 1])
    for pattern in _RATES:
        left = left.replaced(pattern, [" ∂_t ", 1])
    return left


def changing_in_time(left: Source) -> list[str]:
    """The names that an operator in time acts on."""
    return _IN_TIME.findall(with_operators(left, ()).text)


def _undotted(found: re.Match[str]) -> Replacement:
    letter = unicodedata.normalize("NFD", found[0])
    return [" ∂_t ", letter[0]] if letter[1:] == _DOT_ABOVE else [0]


def _as_operator(source: Source, found: re.Match[str]) -> Replacement:
    directions = _directions(found["below"])
    if len(directions) != len(_directions("x" + (found["order"] or ""))):
        raise source.place(found.start()).error(
            "this derivative has one order above the bar and another below.",
            "Write diffusion as ∂²u/∂x², or as u_xx.",
        )
    return [f" ∂_{directions} ", found.re.groupindex["operand"], " "]


def _subscripted(found: re.Match[str]) -> Replacement:
    letters, order = _directions(found[2]), found[1] or found[3] or ""
    # ∂²_xx says twice that it is of the second order.
    return [f" ∂_{letters if len(letters) > 1 else _directions(letters + order)} "]


def _directions(written: str) -> str:
    """`∂x²` is xx, and so are `x, x` and `x, 2`."""
    letters = re.findall(r"([xyzt∇])[ ,^]*(\d?)", unicodedata.normalize("NFKC", written))
    return "".join(letter * int(order or 1) for letter, order in letters)
