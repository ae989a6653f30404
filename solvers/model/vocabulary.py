"""What a word stands for: a name, several side by side, or another spelling of something known.

The text's own names come first. Only a word that they cannot explain is tried as `ΔI`, `I_yy`,
`d_1` for `d1`, or the `βe` of `βe^{-μT}`.
"""

from collections.abc import Collection
from functools import cached_property

from solvers.model import hints
from solvers.model.calculus import LAPLACIAN
from solvers.model.names import canonical, splittings, stem_and_index
from solvers.model.syntax import Expression

CONSTANTS = ("tau", "pi", "e")

_SUFFIXES = ("xx", "yy", "zz", "x", "y", "t", "tt", "xy", "xt", "xxx", "xxt", "xxxx")
_LAPLACIANS = ("Delta", "Delta_x")
# These are words of programs, so they stand alone, and before brackets.
_OPERATOR_WORDS = dict.fromkeys(("lap", "laplace", "laplacian", "Laplacian"), LAPLACIAN)
_OPERATOR_WORDS |= dict.fromkeys(("div", "grad"), "∇")
_FUNCTION_WORDS = {name.title(): name for name in ("exp", "log", "sqrt", "tanh", "min", "max")}
_FUNCTION_WORDS |= {"minimum": "min", "maximum": "max"}


class Vocabulary:
    """The names of one text, and the other spellings by which they may be written."""

    def __init__(self, compartments: Collection[str], names: Collection[str]) -> None:
        self._compartments = compartments
        self._names = {*compartments, *names, "tau"}
        self._known = self._names | {f"{name}_xx" for name in compartments}

    def meaning(
        self, word: Expression, following: Expression | None, *, has_power: bool, in_time: bool
    ) -> list[Expression]:
        """Names, derivatives and operators. `following` is what stands next in the row."""
        name, bracket = canonical(word.text), following.kind if following else ""
        # Only the D just before a square bracket is the operator.
        endings = {"D"} if bracket == "square" else set()
        if name in self._known | endings or name in CONSTANTS or (in_time and name == "t"):
            return [self._piece(name, word)]
        ways = self._ways(word, self._known, endings)
        if not ways and bracket in ("group", "square"):
            if name in _OPERATOR_WORDS:
                return [word._replace(kind="operator", text=_OPERATOR_WORDS[name])]
            if name in _FUNCTION_WORDS:
                return [word._replace(text=_FUNCTION_WORDS[name])]
        if not ways:
            pieces = {*self._known, *self._aliases, *self._derivatives, *_LAPLACIANS}
            pieces |= {"pi"} if "π" in word.text else set()
            ways = self._ways(word, pieces, endings | {"e"} if has_power else endings)
            # A Δ with nothing to act on is a forgotten parameter.
            ways = [way for way in ways if following or way[-1] not in _LAPLACIANS]
        if len(ways) == 1:
            return [self._piece(piece, word) for piece in ways[0]]
        if ways:
            choices = " or as ".join("*".join(way) for way in ways)
            raise word.place.error(f"{word.text} is ambiguous.", f"Write it as {choices}.")
        raise self._unknown(word, has_brackets=bracket in ("group", "square"), has_power=has_power)

    def explains(self, word: Expression) -> bool:
        """Whether the word can be read as known names side by side."""
        pieces = {*self._known, *self._aliases}
        return bool(splittings(word.text, pieces))

    @staticmethod
    def _ways(word: Expression, pieces: set[str], endings: set[str]) -> list[tuple[str, ...]]:
        ways = splittings(word.text, pieces | endings)
        return [way for way in ways if pieces.issuperset(way[:-1])]

    def _piece(self, piece: str, word: Expression) -> Expression:
        if piece not in self._names:
            if piece in self._derivatives:
                name, directions = self._derivatives[piece]
                return Expression("derivative", (word._replace(text=name),), directions, word.place)
            if piece in _LAPLACIANS:
                return word._replace(kind="operator", text=LAPLACIAN)
            piece = self._aliases.get(piece, piece)
        return word._replace(text=piece)

    @cached_property
    def _aliases(self) -> dict[str, str]:
        """d_1 for d1 and d1 for d_1, which are typeset alike."""
        found = {}
        for name in sorted(self._names):
            stem, index = stem_and_index(name)
            for alias in (f"{stem}_{index}", stem + index):
                if index and stem_and_index(alias) == (stem, index):
                    found[alias] = name
            # Beside d_S, dS is more likely a death rate d that was forgotten.
            if index in self._names:
                found.pop(stem + index, None)
        return found

    @cached_property
    def _derivatives(self) -> dict[str, tuple[str, str]]:
        """Each spelling's compartment and directions. A PDF gives u_xx as uxx."""
        spellings = {k: name for k, name in self._aliases.items() if name in self._compartments}
        spellings |= {name: name for name in self._compartments}
        found: dict[str, tuple[str, str]] = {}
        for spelling, name in spellings.items():
            found |= {spelling + suffix: (name, suffix) for suffix in ("xx", "yy")}
        for spelling, name in spellings.items():
            found |= {f"{spelling}_{suffix}": (name, suffix) for suffix in _SUFFIXES}
        return found

    def _unknown(self, word: Expression, *, has_brackets: bool, has_power: bool) -> Exception:
        ways = splittings(word.text, self._names | {"t", "x", "pi"})
        used = set(ways[0]) - self._names if ways else set()
        if "t" in used:
            return word.place.error("a rate cannot depend on the time itself.", hints.SEASONS)
        if "x" in used and ways[0][-2:-1] and ways[0][-2] in self._compartments:
            hint = f"{hints.DRIFT} If x is a number, write x = 1."
            return word.place.error(f"{word.text} looks like a drift.", hint)
        if "x" in used:
            hint = f"{hints.PLACE} {hints.LETTER_X}"
            return word.place.error("a rate cannot depend on the place itself.", hint)
        hint = hints.for_name(
            word.text, self._known, has_brackets=has_brackets, has_power=has_power
        )
        return word.place.error(f"{word.text} is not defined.", hint)
