"""What a column's name states.

A column's "part" is its role in a fit, such as "latitude" or "first onset". A name states a part
only if every word of it is understood: "onset_date" does, and "onset_of_source_case" does not.
Nothing here looks for the nearest match.
"""

import re

from solvers.data import units
from solvers.data.months import plain

__all__ = [
    "calendar_parts",
    "mentions",
    "runs_backwards",
    "states",
    "units_only",
    "vocabulary",
    "words",
]


def vocabulary(text: str) -> frozenset[str]:
    """The set of the words in a text."""
    return frozenset(text.split())


CALENDAR = {
    "year": vocabulary("year yr yyyy yy y annee an jahr ano anno jaar rok"),
    "month": vocabulary("month mon mo mm m yyyymm yearmonth mois monat mes mese maand"),
    "week": vocabulary("week wk ww yyyyww yearweek epiweek isoweek kw woche semaine semana"),
    "day": vocabulary("day dd d jour tag dia giorno dag"),
}
DATE = vocabulary("date dates dt datetime datum fecha data")
# These add nothing to what a column is.
IDLE = vocabulary("of the in at de du des der decimal deg degrees wgs utm coord coordinate")
WHEN = DATE | vocabulary("time t possible epi iso").union(*CALENDAR.values())
FIRST = vocabulary("first start begin earliest left lower low min minimum from l")
LAST = vocabulary("last end stop latest right upper high max maximum to until r")
BACKWARDS = vocabulary("bp bc bce ago kya")

EXPOSURE = vocabulary("exposure exposures exposed exp expo infection infected bite bitten")
ONSET = vocabulary("onset symptom symptoms sympt illness")
PERIOD = vocabulary("incubation incub latent latency inkubationszeit incubacion")
DISTANCE = vocabulary("distance distances dist displacement step jump distanz distancia")
MOVEMENT = vocabulary("dispersal moved flight length")
ARRIVAL = vocabulary("arrival arrived first case detection detected record observed onset")
LATITUDE = vocabulary("latitude lat latitud breite breitengrad")
LONGITUDE = vocabulary("longitude lon long lng longitud lange langengrad")

# For each part: the words of which its name has one, and the other words that it may have.
PARTS = {
    "duration": (PERIOD, WHEN - DATE | vocabulary("period duration periode periodo")),
    "distance": (DISTANCE, MOVEMENT | vocabulary("from origin source")),
    "time": (WHEN | ARRIVAL | BACKWARDS, vocabulary("cal")),
    "latitude": (LATITUDE, vocabulary("dd dms n")),
    "longitude": (LONGITUDE, vocabulary("dd dms e")),
    "x": (vocabulary("x east easting"), frozenset[str]()),
    "y": (vocabulary("y north northing"), frozenset[str]()),
}
# Names that a standard defines: coarseDataTools' four, and Darwin Core's three.
STANDARD = {
    "el": "first exposure",
    "er": "last exposure",
    "sl": "first onset",
    "sr": "last onset",
    "eventdate": "time",
    "decimallatitude": "latitude",
    "decimallongitude": "longitude",
}


def words(name: str) -> set[str]:
    """The words of a column's name, in lower case and without accents."""
    return {plain(word) for word in units.words(name)}


def is_unit(word: str) -> bool:
    return bool(re.fullmatch(units.ANY, word))


def units_only(name: str) -> bool:
    """Whether the name is nothing but a unit, as "days" and "(km)" are."""
    return bool(words(name)) and all(map(is_unit, words(name)))


def says(name: str, needed: frozenset[str], allowed: frozenset[str]) -> bool:
    """Whether the name has a `needed` word, and besides only `allowed` ones and units."""
    found = words(name)
    return bool(found & needed) and all(map(is_unit, found - needed - allowed - IDLE))


def standard_part(name: str) -> str:
    """The part that a standard gives to a column of this name, or ""."""
    return STANDARD.get(re.sub(r"[\W_]", "", name.lower()), "")


def states(name: str, part: str) -> bool:
    """Whether the name says that the column is this part, such as "latitude" or "last onset"."""
    if standard := standard_part(name):
        return standard == part
    if part in ("latitude", "longitude"):
        name = name.partition(" + ")[0]  # what follows are its minutes, or its hemisphere
        if units.unit_named(name, units.DAYS) in ("min", "s"):
            return False
    # A part of two words is one end of a window or a range: "last onset", or "most distance".
    end, _, event = part.rpartition(" ")
    if event in ("exposure", "onset"):
        subject = EXPOSURE if event == "exposure" else ONSET
        if end == "last":
            return says(name, subject, WHEN | LAST) and bool(words(name) & LAST)
        return says(name, subject, WHEN | FIRST)
    if end:
        needed, allowed = PARTS[event]
        side = LAST if end == "most" else FIRST
        has_unit = units.unit_named(name, units.DAYS if event == "duration" else units.METRES)
        return says(name, side, needed | allowed) and bool(words(name) & needed or has_unit)
    if part == "time" and len(name) == 1:
        return name.lower() == "t"  # "y" and "m" are no year and month by themselves
    return says(name, *PARTS[part])


def mentions(name: str, part: str) -> bool:
    """Whether the name has to do with the part at all, as "distance_to_road" has with distance."""
    subject = part.rpartition(" ")[2]
    times = WHEN - {"y", "m", "d"} | BACKWARDS | {"timestamp", "ka"}
    events = {"exposure": EXPOSURE, "onset": ONSET, "time": times}
    if subject in events:
        return bool(words(name) & events[subject])
    needed, _ = PARTS[subject]
    return bool(words(name) & needed)


def is_understood(name: str) -> bool:
    """Whether the name states any part at all."""
    return any(states(name, part) for part in (*PARTS, *STANDARD.values()))


def is_coordinate(name: str) -> bool:
    """Whether the name states a latitude or a longitude."""
    return states(name, "latitude") or states(name, "longitude")


def says_date(name: str) -> bool:
    """Whether the name suggests that the column's numbers are dates."""
    return bool(words(name) & (DATE | EXPOSURE | ONSET)) and not runs_backwards(name)


def runs_backwards(name: str) -> bool:
    """Whether the name has a word such as "BP" or "ago", by which a larger time is earlier."""
    return bool(words(name) & BACKWARDS)


def is_qualifier(name: str) -> bool:
    """Whether it means little without the heading above it, as "From" does."""
    found = words(name)
    return bool(found) and found <= FIRST | LAST | DATE | {"day", "month", "year"}


def calendar_parts(name: str) -> set[str]:
    """Which of "year", "month", "week" and "day" the name has a word for."""
    return {part for part, spellings in CALENDAR.items() if words(name) & spellings}


def part_of_a_date(name: str) -> tuple[str, str]:
    """For "onset_month", "month" and "onset". Both are empty if it names no one part."""
    parts = calendar_parts(name)
    if len(parts) != 1:
        return "", ""
    part = parts.pop()
    return part, " ".join(sorted(words(name) - CALENDAR[part] - IDLE - {"epi", "iso"}))
