"""Names as people type them, and as they are shown."""

import difflib
import re
import unicodedata
from collections.abc import Collection


def _spelled(letter: str) -> str:
    *_, case, _, name = unicodedata.name(letter).replace("LAMDA", "LAMBDA").split()
    return name.lower() if case == "SMALL" else name.capitalize()


# Not the capitals that look Latin, nor omicron.
GREEK = {_spelled(letter): letter for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"}
_SPELLING = str.maketrans({letter: name for name, letter in GREEK.items()} | {"ς": "sigma"})
_LOWERED = str.maketrans("0123456789aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ")


def canonical(name: str) -> str:
    """The one spelling by which a name is known: β is beta, and S₀ is S0."""
    return unicodedata.normalize("NFKC", name).translate(_SPELLING)


def stem_and_index(name: str) -> tuple[str, str]:
    """A name's stem and its subscript: gamma1 is gamma and 1, k_s is k and s, and dI is d and I."""
    greek = "|".join(sorted(GREEK, key=len, reverse=True))
    found = re.fullmatch(rf"([^_]+)_(.+)|(\D+)(\d+)|({greek}|[a-z])([A-Z]\w?)", name)
    stem, index = filter(None, found.groups()) if found else (name, "")
    return stem, index


def symbol(name: str) -> str:
    """A name as it is shown in plain text: gamma1 is γ₁."""
    stem, index = stem_and_index(name)
    lowered = index.translate(_LOWERED)
    rest = name[len(stem) :] if any(map(str.isascii, lowered)) else lowered
    return GREEK.get(stem, stem) + rest


def nearest(word: object, known: Collection[str], cutoff: float = 0.7) -> str | None:
    """The known name that the word may be a misspelling of, in any letter case."""
    text = word[:40] if isinstance(word, str) else ""
    by_lower_case = {name.lower(): name for name in known}
    close = difflib.get_close_matches(text.lower(), by_lower_case, n=1, cutoff=cutoff)
    return by_lower_case[close[0]] if close else None


def splittings(word: str, known: Collection[str]) -> list[tuple[str, ...]]:
    """Up to two ways to read the word as known names side by side."""
    ways: list[list[tuple[str, ...]]] = [[()]]
    for end in range(1, len(word) + 1):
        pieces = [(start, canonical(word[start:end])) for start in range(end) if ways[start]]
        found = [(*way, piece) for start, piece in pieces if piece in known for way in ways[start]]
        ways.append(found[:2])
    return ways[-1]
