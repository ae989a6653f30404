"""Month names in other languages, from the Unicode CLDR, which Babel carries."""

import re
import unicodedata
from collections.abc import Collection
from dataclasses import dataclass

from solvers.memo import remembered

LANGUAGES = (
    *("fr", "de", "de_AT", "es", "pt", "it", "nl", "ca", "ro", "sv", "da", "nb", "fi", "et"),
    *("pl", "cs", "sk", "sl", "hr", "hu", "lt", "lv", "ru", "uk", "bg", "el", "tr", "id", "sw"),
)
ENGLISH = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
ENGLISH_MONTHS = {
    name[:length]: number for number, name in enumerate(ENGLISH, 1) for length in (3, 4, None)
}
# As in "1er janvier", "2 de enero del 2023" and "2 января 2023 г.".
FILLERS = {"de", "del", "di", "d", "le", "el", "den", "er", "o", "г", "р", "r", "года"}
WORD = re.compile(r"[^\W\d_]+")  # letters, of any alphabet
# A word beside a year, or joined to two figures. Other text is not worth loading the languages for.
LIKE_A_DATE = re.compile(
    r"[^\W\d_]{3}\.?[-/' ,]+(?:del? )?(?:1[6-9]|20)\d\d\b"  # enero del 2023
    r"|[^\W\d_]{3}\.?[-/']\d\d$"  # déc-23
    r"|^\d\d?\.? ?[^\W\d_]{3,}\.? ?\d\d(?:\d\d)?$"  # 3. Dez 23
    r"|^\d{4}\.? [^\W\d_]{3,}\.? \d"  # 2023. december 3
)


@dataclass(frozen=True)
class Language:
    """One language's names of months and weekdays, in lower case and without accents."""

    months: dict[str, int]
    weekdays: set[str]


def plain(text: str) -> str:
    """The text in lower case and without accents, which people often leave off."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@remembered()
def languages() -> list[Language]:
    """The names of the months and weekdays in each of the LANGUAGES."""
    from babel.dates import get_day_names, get_month_names  # slow to load

    found = []
    for code in LANGUAGES:
        months: dict[str, int] = {}
        weekdays: set[str] = set()
        for width in ("wide", "abbreviated"):
            for context in ("format", "stand-alone"):
                for number, name in get_month_names(width, context, code).items():
                    months |= dict.fromkeys(WORD.findall(plain(name))[-1:], number)
            weekdays.update(
                WORD.findall(plain(" ".join(get_day_names(width, locale=code).values())))
            )
        # Spreadsheets cut names to three letters. French "jui" is then two months, so neither.
        for start in {name[:3] for name in months}:
            meant = {number for name, number in months.items() if name.startswith(start)}
            if len(meant) == 1:
                months[start] = meant.pop()
        found.append(Language(months, weekdays))
    # Excel's German March.
    found[LANGUAGES.index("de")].months.update(mrz=3, maerz=3)
    return found


def month_numbers(words: Collection[str]) -> dict[str, int]:
    """The month that each plain word names, in the languages that know most of these words.

    "Listopad" is November in Polish and October in Croatian. It is left out unless the other words
    tell which is meant.
    """
    english = {word: ENGLISH_MONTHS[word] for word in words if word in ENGLISH_MONTHS}
    if len(english) == len(words):
        return english
    known = [sum(word in language.months for word in words) for language in languages()]
    likeliest = [
        each for each, count in zip(languages(), known, strict=True) if count == max(known)
    ]
    found = {}
    for word in words:
        meant = {each.months[word] for each in likeliest if word in each.months}
        meant = meant or {each.months[word] for each in languages() if word in each.months}
        if len(meant) == 1:
            found[word] = meant.pop()
    return found | english


def in_english(cells: Collection[str]) -> dict[str, str]:
    """Each cell that is a date in another language, with its month's name in English."""
    texts = {
        cell: plain(cell)
        for cell in cells
        if LIKE_A_DATE.search(" ".join(cell.split())) and count_numbers(cell) <= 2
    }
    words = {word for text in texts.values() for word in WORD.findall(text)}
    if words <= ENGLISH_MONTHS.keys():
        return {}
    months = month_numbers(words - FILLERS)
    idle = FILLERS.union(*(language.weekdays for language in languages()))
    translated = {}
    for cell, text in texts.items():
        named = [word for word in WORD.findall(text) if word in months]
        # The last, since in "mar. 3 janv. 2023" the first is Tuesday.
        if named and set(WORD.findall(text)) - {named[-1]} <= idle:
            translated[cell] = with_month(text, named[-1], months[named[-1]])
    return translated


def count_numbers(cell: str) -> int:
    """How many numbers a cell has besides a time of day: two for a date in words."""
    return len(re.findall(r"\d+", re.sub(r"\d+:[\d:.+-]+", "", cell)))


def with_month(text: str, word: str, month: int) -> str:
    """The text with `word` replaced by the month's English name, and its other words dropped."""
    text = WORD.sub(lambda found: ENGLISH[month - 1] if found[0] == word else "", text)
    return " ".join(text.replace(".", " ").split()).replace(" -", "-").strip(" ,-")
