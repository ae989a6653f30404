r"""LaTeX as plain notation: `\frac{\beta S}{N_{h}}` becomes `{{β S}/{N_h}}`.

Braces that remain are brackets which are not shown. Rows, gaps and soft line ends are left as marks
for `layout.py`, which parts the statements.
"""

import re
from collections.abc import Iterator

from solvers.model import hints
from solvers.model.names import GREEK
from solvers.model.source import Replacement, Source
from solvers.model.syntax import MAX_NESTING, too_deep

# Unicode keeps these for a program's own use. A gap is a wide space, which may part statements.
GAP = "\ufdd0"
# Inside an environment the end of a line is only a space, unless a new statement follows.
SOFT_END = "\ufdd1"

# Each symbol, and the commands that stand for it.
_COMMANDS = {
    "∂": "partial",
    "∇": "nabla",
    "Δ": "triangle bigtriangleup vartriangle",
    "·": "cdot",
    "×": "times",
    "∗": "ast star",
    "÷": "div",
    "'": "prime",
    "l": "ell",
    "=": "coloneqq equiv approx",
    "→": "to rightarrow longrightarrow",
    "∈": "in",
    "∞": "infty",
    "∀": "forall",
    "ℝ": "R",
    "≥": "ge geq geqslant",
    "≤": "le leq leqslant",
    ">": "gt",
    "<": "lt",
    "∫": "int iint",
    "∑": "sum",
    "|": "vert lvert rvert",
    "%": "%",
    "(": "{ lbrace",
    ")": "} rbrace",
    "[": "lbrack",
    "]": "rbrack",
    GAP: "quad qquad eqno ( )",
    "\n": "\\ [ ] cr newline",
}
_WORDS = ("exp", "ln", "log", "min", "max", "tanh", "lim", "sin", "cos", "tan", "sinh", "cosh")
_SYMBOLS = GREEK | {word: word for word in _WORDS}
_SYMBOLS |= {name: symbol for symbol, names in _COMMANDS.items() for name in names.split()}
_LOOKS = re.compile(
    r"left|right|middle|[bB]igg?[lrm]?|(display|text|script)style|nonumber|notag|(no)?limits"
    r"|rm|it|bf|cal|hfill|enspace|(thin|med|thick)space|(small|med|big)skip"
    # A backslash at the end of a line continues it, as in Python.
    r"|[ ,;:!>\n]"
)
_FONTS = re.compile(r"math(rm|it|bf|cal|sf|scr)|text(rm|it|bf)?|mbox|operatorname|boldsymbol|bm")
_UNSEEN = re.compile(r"label|tag|[hv]?phantom|[hv]space|noalign")
_FRACTIONS = ("frac", "dfrac", "tfrac", "cfrac")
_ACCENTS = {"bar": "bar", "overline": "bar", "hat": "hat", "widehat": "hat"}
_ACCENTS |= {"tilde": "tilde", "widetilde": "tilde"}
_DOTS = {"dot": "∂_t ", "ddot": "∂_tt "}

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\$\$|.", re.DOTALL)
_ORDINARY = re.compile(r"[^\\{}_^&$~\n]+")
# The large brace before a system, its partner, and the space asked for after a row.
_SCAFFOLD = re.compile(
    r"\\left\s*(?:\\\{|\\lbrace)(?=\s*(?:\\\w+style\s*)?\{?\s*\\begin)"
    r"|(\\end\{\w+\}\s*\}?)\s*\\right\s*\\\}"
    r"|\\(?:left|right|[bB]igg?[lr]?)\s*\."
    r"|(\\\\)\s*\[\s*-?[\d.]+\s*[a-z]{2}\s*\]"
)
_MATHEMATICA_LETTER = re.compile(r"\\\[(Capital|Curly)?([A-Z][a-z]+)\]")
_COLUMNS = re.compile(r"\s*(\[[tcb]\])?\s*(?=\{)")
_ROOT_INDEX = re.compile(r"\s*\[([\w.]+)\]")
_DIFFERENTIAL = re.compile(r"∂.*|d\s*[xyzt]\s*(\^\s*2|²)?")
_SPACES = re.compile(rf"[\s{GAP}{SOFT_END}]+")


def without_latex(source: Source) -> Source:
    """The source with any LaTeX in it rewritten as plain notation."""
    if not re.search(r"[\\{}&$]", source.text):
        return source
    source = source.replaced(_MATHEMATICA_LETTER, _greek_letter).replaced(_SCAFFOLD, [1, 2, " "])
    return _Converter(source).converted()


def _greek_letter(found: re.Match[str]) -> Replacement:
    name = found[2] if found[1] == "Capital" else found[2].lower()
    return [GREEK.get(name, 0)]


class _Converter:
    """Reads from left to right. Each method takes what it needs, and gives the plain text."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._at = 0
        self._depth = 0
        self._environments = 0
        self._commands = set(re.findall(r"\\([A-Za-z]+)", source.text))

    def converted(self) -> Source:
        return self._row(opening=None)

    def _row(self, opening: Source | None) -> Source:
        """Up to the brace that closes `opening`, or else to the end of the text."""
        start, parts = self._at, list[Source]()
        numerator = None
        while self._at < len(self._source):
            token = self._take(_ORDINARY) or self._token()
            if token.text == "}" and opening:
                row = self._since(start).joined(parts)
                return row if numerator is None else self._fraction(start, numerator, row)
            if token.text == r"\over" and opening and numerator is None:
                numerator, parts = token.joined(parts), []
                continue
            if token.text == "_":
                _close_up(parts)
            parts.append(self._item(token, parts))
        if opening and not self._starts_line(opening):
            raise opening.place().error("this brace is never closed.", "Close the bracket.")
        return self._since(start).joined(parts)

    def _item(self, token: Source, before: list[Source]) -> Source:
        match token.text:
            case "{":
                return self._bare_group(token, before)
            case "_":
                return self._subscript(token, _last_text(before).endswith("∫"))
            case "^":
                return self._superscript(token)
            case "\n" if self._environments:
                return token.written_as(SOFT_END)
            case "$$":
                return token.written_as("\n")
            case "$":
                return token.written_as(GAP)
            case "&" | "~":
                return token.written_as(" ")
        if token.text.startswith("\\"):
            if token.text[1:] in _FRACTIONS:
                self._refuse_mixed_number(token, before)
            return self._nested(token)
        return token

    def _nested(self, token: Source) -> Source:
        """What a brace holds, or what a command and its arguments stand for."""
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise too_deep(token.place())
        found = self._row(token) if token.text == "{" else self._command(token)
        self._depth -= 1
        return found

    def _command(self, token: Source) -> Source:
        name, start = token.text[1:], self._at - len(token)
        parts: list[Source | str]
        if name in _FRACTIONS:
            return self._fraction(start, self._argument(token), self._argument(token))
        if name in ("begin", "end"):
            self._environment(token)
            parts = ["\n"]
        elif symbol := self._symbol(name):
            parts = [f" {symbol} "]
        elif _LOOKS.fullmatch(name):
            parts = [" "]
        elif _UNSEEN.fullmatch(name):
            self._take(re.compile(r"\*"))
            self._skip_group()
            parts = [" "]
        elif _FONTS.fullmatch(name):
            parts = [" ", self._argument(token), " "]
        elif name in ("mathbb", "Bbb"):
            letter = self._argument(token)
            parts = [" ", "ℝ" if letter.text == "R" else letter, " "]
        elif name in _DOTS:
            parts = [f" {_DOTS[name]}", self._argument(token), " "]
        elif name in _ACCENTS:
            parts = [" ", self._argument(token), f"_{_ACCENTS[name]} "]
        elif name == "sqrt" and (index := self._take(_ROOT_INDEX)):
            parts = ["{{", self._argument(token), "}^{1/", index[1:-1], "}}"]
        elif name == "sqrt":
            parts = [" sqrt(", self._argument(token), ")"]
        else:
            raise token.place().error(
                f"the LaTeX command \\{name[:40]} is not known here.",
                "If it is one of the paper's own, write out what it stands for.",
            )
        return self._since(start).joined(parts)

    def _symbol(self, name: str) -> str | None:
        plain = name.removeprefix("var")
        if plain != name and plain in GREEK:
            # A paper that uses both \phi and \varphi means two things by them.
            return name if plain in self._commands else GREEK[plain]
        return _SYMBOLS.get(name)

    def _environment(self, token: Source) -> None:
        name = self._skip_group()
        if token.text == r"\end":
            self._environments = max(0, self._environments - 1)
            return
        self._environments += 1
        if re.search("array}|alignat|alignedat", name) and "eqnarray" not in name:
            self._take(_COLUMNS)
            self._skip_group()

    def _fraction(self, start: int, above: Source, below: Source) -> Source:
        above, below = above.stripped(), below.stripped()
        is_differential = above.text.startswith(("∂", "d")) and not _is_sum(above.text)
        if is_differential and _DIFFERENTIAL.fullmatch(below.text):
            return self._since(start).joined([" ", above, "/", below, " "])
        return self._since(start).joined(["{{", above, "}/{", below, "}}"])

    def _refuse_mixed_number(self, token: Source, before: list[Source]) -> None:
        follows_number = re.search(r"(?<![\w^.])\d+ *$", _last_text(before))
        if follows_number and re.compile(r"\s*(\d\d|\{\d+\}\{\d+\})").match(
            self._source.text, self._at
        ):
            raise token.place().error(
                "this fraction could be added to the number before it, or multiply it.",
                "Put a + or a * between.",
            )

    def _subscript(self, token: Source, follows_integral: bool) -> Source:
        """With no braces the name goes on, as in mu_max. The reader parts d_1u later."""
        if not self._is_next("{\\"):
            return token
        start = self._at
        index = self._argument(token).replaced(_SPACES, []).replaced(re.compile(","), ["_"])
        if re.fullmatch(r"[ijkn][-+−]\d", index.text):
            raise token.place().error("a rate cannot read another site.", hints.OTHER_PLACE)
        if re.fullmatch(r"t[-+−].+", index.text) and not follows_integral:
            raise token.place().error("time has no steps here.", hints.IN_STEPS)
        # Braces that stay around anything but a name keep it from being read as terms.
        is_name = re.fullmatch(r"\w+", index.text)
        return self._since(start).joined([token, index, " "] if is_name else ["_{", index, "}"])

    def _superscript(self, token: Source) -> Source:
        if not self._is_next("{\\"):
            return token
        start = self._at
        power = self._argument(token)
        if re.fullmatch(r"\(\d\)", power.text):
            raise token.place().error(
                f"{power.text} up here could be a power, a label or a derivative.",
                "Write a power as u^2, and a label as u_2.",
            )
        if power.text == "'":
            return power
        is_single = re.fullmatch(r"\d+|[*∗]", power.text)
        parts: list[Source | str] = [power, " "] if is_single else ["{", power, "}"]
        return self._since(start).joined([token, *parts])

    def _bare_group(self, opening: Source, before: list[Source]) -> Source:
        """In LaTeX such braces are not seen, and in other text they are brackets."""
        start = self._at - 1
        inside = self._nested(opening)
        whole = self._since(start)
        if "=" in inside.text or not inside.text.strip():
            return inside
        last = _last_text(before).rstrip()[-1:]
        if not self._commands and not re.match(r"\s*[xyzt]\s*(,|$)", inside.text):
            return whole.joined(["(", inside, ")"])
        if re.search(r"(exp|ln|log|tanh|min|max)\s*$", _last_text(before)):
            return whole.joined(["(", inside, ")"])
        stands_alone = last in f"=+([{GAP}{SOFT_END}" and self._is_next(r"+-−,.;)]}&$" + "\n", True)
        if _is_sum(inside.text) and not stands_alone:
            raise opening.place().error(
                "LaTeX does not show these braces, so they may or may not be brackets.",
                "Write round brackets, or none.",
            )
        return whole.joined([" ", inside, " "])

    def _argument(self, command: Source) -> Source:
        r"""A group or one character: `\frac12` is a half."""
        self._take(re.compile(r"\s+"))
        if self._at == len(self._source) or self._is_next("}"):
            raise command.place().error(
                f"{command.text} lacks a part.", r"Give each part in braces, as in \frac{a}{b}."
            )
        token = self._token()
        found = self._nested(token) if token.text[0] in "{\\" else token
        return found.replaced(_SPACES, [" "]).stripped()

    def _skip_group(self) -> str:
        """The group that comes next, unread."""
        self._take(re.compile(r"\s+(?=\{)"))
        start, depth = self._at, 0
        while self._at < len(self._source) and (depth or self._is_next("{")):
            depth += {"{": 1, "}": -1}.get(self._token().text, 0)
            if not depth:
                break
        if depth:
            raise self._source.place(start).error(
                "this brace is never closed.", "Close the bracket."
            )
        return self._since(start).text

    def _starts_line(self, opening: Source) -> bool:
        """A system's large brace is copied from a page as a plain one, with no partner."""
        return not opening.typed[: opening.offset()].rpartition("\n")[2].strip()

    def _is_next(self, characters: str, or_row_end: bool = False) -> bool:
        rest = self._source.text[self._at :].lstrip(" ")
        if or_row_end and (not rest or rest.startswith(("\\\\", r"\end", r"\right"))):
            return True
        return rest.startswith(tuple(characters))

    def _token(self) -> Source:
        token = self._take(_TOKEN)
        assert token
        return token

    def _take(self, pattern: re.Pattern[str]) -> Source | None:
        found = pattern.match(self._source.text, self._at)
        if found is None:
            return None
        self._at = found.end()
        return self._since(found.start())

    def _since(self, start: int) -> Source:
        return self._source[start : self._at]


def _close_up(parts: list[Source]) -> None:
    """A subscript belongs to the name before it, whatever space lies between."""
    while parts and not parts[-1].text.strip(" "):
        parts.pop()
    if parts:
        parts[-1] = parts[-1][: len(parts[-1].text.rstrip(" "))]


def _last_text(parts: list[Source]) -> str:
    return next((part.text[-40:] for part in reversed(parts) if part.text.strip(" ")), "")


def _is_sum(text: str) -> bool:
    return any(text[index] in "+-−–" for index in outside_brackets(text))


def outside_brackets(text: str) -> Iterator[int]:
    """The index of each character that no bracket encloses."""
    depth = 0
    for index, character in enumerate(text):
        depth += (character in "([{") - (character in ")]}")
        if depth <= 0:
            yield index
