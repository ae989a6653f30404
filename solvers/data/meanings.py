"""What a table makes certain about its columns' parts in a fit, and which columns raise a doubt."""

import numpy as np

from solvers.data import names, numbers, units
from solvers.data.column import sample_of
from solvers.data.contents import Table

# The sets of parts that each kind of table may have.
FORMS: dict[str, dict[str, tuple[str, ...]]] = {
    "periods": {
        "durations": ("duration",),
        "windows": ("first exposure", "last exposure", "first onset", "last onset"),
        "bounds": ("least duration", "most duration"),
    },
    "distances": {"distances": ("distance",), "bounds": ("least distance", "most distance")},
    "arrivals": {
        "earth": ("time", "latitude", "longitude"),
        "plane": ("time", "x", "y"),
        "line": ("time", "distance"),
    },
}
OPTIONAL = ("last exposure", "last onset")
MAY_BE_DATES = ("time", *FORMS["periods"]["windows"])

NO = names.vocabulary("0 0.0 no n false f non nein")
YES = names.vocabulary("1 1.0 yes y true t oui ja si x")
ABSENT = names.vocabulary("absent absence negative neg undetected not free uninfected")
CENSORED = names.vocabulary("censored censor censoring cens lost beyond open well")
COUNTS = names.vocabulary(
    "count counts n number num cases frequency freq individuals patients people animals seeds "
    "total anzahl nombre percent percentage proportion share"
)
NEVER_COUNTS = names.vocabulary("age id")
TABLE_END = names.vocabulary("obs observation cutoff cut extraction extracted asof truncation")
GROUPS = names.vocabulary("pathogen species disease virus serotype strain taxon organism")
# A column with more different values than this is no flag or status.
MOST_STATES = 5
# A longer table whose values all differ holds measurements, and is no tally.
LONGEST_TALLY = 200


def holds(table: Table, name: str, part: str) -> bool:
    """Whether the column has the kind of values that the part needs."""
    kind = table.columns[name].kind
    return kind == "number" or (kind == "date" and part in MAY_BE_DATES)


def numbers_the_rows(table: Table, name: str) -> bool:
    column = table.columns[name]
    if column.kind != "number" or column.values is None or column.unit:
        return False
    return len(column.values) > 2 and bool(np.all(np.diff(column.values) == 1))


def states_of(table: Table, name: str) -> list[str]:
    """The few values of a flag or a status, with "" for none. Empty for any other column."""
    cells = table.columns[name].cells
    if len(set(sample_of(cells))) > MOST_STATES:
        return []
    states = {"" if numbers.is_missing(cell) else cell for cell in sorted(set(cells))}
    by_letters = {state.casefold(): state for state in sorted(states)}
    return sorted(by_letters.values()) if 1 < len(by_letters) <= MOST_STATES else []


def is_yes_or_no(table: Table, name: str) -> bool:
    states = {state.casefold() for state in states_of(table, name)}
    return bool(states) and states <= YES | NO | {""}


def named_for(table: Table, part: str) -> list[str]:
    """The columns whose names state the part, and whose values could be it."""
    found = [
        name
        for name in whole_columns(table)
        if names.states(name, part)
        and holds(table, name, part)
        and not numbers_the_rows(table, name)
    ]
    if standard := [name for name in found if names.standard_part(name)]:
        return standard
    # "First case" is a time if it holds dates, but "case" or "symptoms" may be any number.
    return [
        name
        for name in found
        if part not in MAY_BE_DATES
        or table.columns[name].kind == "date"
        or names.mentions(name, "time")
        or names.words(name) & {"exposure", "onset", "arrival"}
    ]


def whole_columns(table: Table) -> list[str]:
    """All but the pieces of a date that has been joined."""
    pieces = {piece for name in table if " + " in name for piece in name.split(" + ")}
    return [name for name in table if name not in pieces]


def certain_columns(table: Table, parts: tuple[str, ...]) -> dict[str, str]:
    """By part, the column that certainly plays it, or "" if an optional part certainly has none.

    That needs one column whose name states the part, and no other that might be meant.
    """
    named = {part: found[0] for part in parts if len(found := named_for(table, part)) == 1}
    spare = [
        name
        for name in whole_columns(table)
        if name not in named.values() and not numbers_the_rows(table, name)
    ]
    certain = {
        part: name
        for part, name in named.items()
        if names.standard_part(name) or not any(is_rival(table, other, part) for other in spare)
    }
    for part in set(parts) & set(OPTIONAL) - named.keys():
        first = certain.get(part.replace("last", "first"))
        if first and not may_have_an_end(table, first, spare):
            certain[part] = ""
    for part in set(parts) & {"duration", "distance"}:
        if not named_for(table, part):
            certain |= only_column(table, part, spare)
    return certain


def is_rival(table: Table, name: str, part: str) -> bool:
    column, found = table.columns[name], names.words(name)
    if column.kind == "text":  # it may be the very column, in a spelling that could not be read
        return any(column.cells) and bool(found & names.DATE) and names.mentions(name, part)
    if not holds(table, name, part) or is_yes_or_no(table, name):
        return False
    if part == "time" and column.kind == "date":
        return True
    is_other_end = part in ("duration", "distance") and bool(found & names.LAST)
    return is_other_end or names.mentions(name, part)


def may_have_an_end(table: Table, first: str, spare: list[str]) -> bool:
    """Whether a column that is not understood may close the window that this one opens."""
    alike = [name for name in spare if table.columns[name].kind == table.columns[first].kind]
    if names.words(first) & names.FIRST or names.standard_part(first):
        return bool(alike)
    return any(names.words(name) & names.LAST or names.words(name) <= {"column"} for name in alike)


def only_column(table: Table, part: str, spare: list[str]) -> dict[str, str]:
    """The one column of values left, if it is headed by its unit alone, or was given by itself."""
    with_values = [name for name in spare if table.columns[name].kind != "text"]
    if len(with_values) != 1 or not holds(table, name := with_values[0], part):
        return {}
    among = units.DAYS if part == "duration" else units.METRES
    is_unit = names.units_only(name) and bool(units.unit_named(f"{name} ", among))
    return {part: name} if is_unit or list(table) == ["column 1"] else {}


def like_counts(table: Table, used: list[str]) -> list[str]:
    """Other columns that may say how many cases each row stands for."""
    values = zip(*(table.columns[name].cells for name in used), strict=True)
    is_tally = len(table.rows) <= LONGEST_TALLY and len(set(values)) == len(table.rows)
    is_binned = any(table.columns[name].is_range.all() for name in used)

    def may_count(name: str) -> bool:
        column = table.columns[name]
        if column.kind == "date" or name in used or numbers_the_rows(table, name):
            return False
        if column.kind == "text":
            return is_tally and column.cells[0].endswith("%")
        if names.words(name) & (COUNTS | NEVER_COUNTS):
            return not names.words(name) & NEVER_COUNTS
        if not (is_tally or is_binned) or column.values is None or is_yes_or_no(table, name):
            return False
        given = column.values[~np.isnan(column.values)]
        are_dated = any(table.columns[each].kind == "date" for each in used)
        return not are_dated and bool(np.all((given >= 0) & (given % 1 == 0)))

    return list(filter(may_count, table))


def like_censoring(table: Table, used: list[str], any_flag: bool) -> list[str]:
    """Other columns that may mark open-ended rows: by their words or, if `any_flag`, by 0 and 1."""
    return [
        name
        for name in table
        if name not in used
        and (states := states_of(table, name))
        and (
            names.words(" ".join([name, *states])) & CENSORED
            or set(states) & {">", ">=", "+"}
            or (any_flag and is_yes_or_no(table, name))
        )
    ]


def like_absences(table: Table, used: list[str]) -> list[str]:
    """Other columns that may say that nothing was found at a place."""

    def may_deny(name: str) -> bool:
        if names.words(name) & COUNTS and "0" in table.columns[name].cells:
            return True
        said = names.words(" ".join(states_of(table, name)))
        return bool(said & ABSENT) or is_yes_or_no(table, name)

    return [name for name in table if name not in used and may_deny(name)]


def like_table_end(table: Table, used: list[str], last_onset: str) -> list[str]:
    """Other columns that may say when the table was made: by name, or as one late date for all."""
    onsets = table.columns[last_onset]

    def may_end(name: str) -> bool:
        column = table.columns[name]
        if name in used or column.kind != onsets.kind or numbers_the_rows(table, name):
            return False
        if names.words(name) & TABLE_END:
            return True
        if column.kind != "date" or column.low is None or onsets.low is None:
            return False
        days = np.unique(column.low[~np.isnat(column.low)])
        return len(days) == 1 and not np.any(onsets.low > days[0])

    return list(filter(may_end, table))


def mixed_groups(table: Table) -> list[str]:
    """Columns that name more than one pathogen or species."""
    return [
        name
        for name, column in table.columns.items()
        if names.says(name, GROUPS, frozenset({"name"})) and len(set(column.cells) - {""}) > 1
    ]
