"""What a table makes certain about its columns' parts in a fit, and which columns raise a doubt.

A part is a role such as "first onset". A form is a set of parts that is enough for a fit. Each
`like_…` function lists unused columns that could change the result, so that the page can ask.
"""

import re
from collections.abc import Collection, Mapping

import numpy as np

from solvers.data import names, units
from solvers.data.cells import is_missing
from solvers.data.column import dates_as_days, sample_of
from solvers.data.contents import Table
from solvers.data.derived import COUNT_IN, are_clocks

__all__ = [
    "FOLLOW_UP",
    "FORMS",
    "MAY_BE_DATES",
    "OPTIONAL",
    "RUNNING",
    "case_identifier",
    "certain_columns",
    "holds",
    "is_rival",
    "is_share",
    "like_absences",
    "like_censoring",
    "like_counts",
    "like_non_cases",
    "like_table_end",
    "like_zones",
    "may_have_an_end",
    "mixed_groups",
    "numbers_the_rows",
    "second_header",
    "states_of",
]

# For each kind of table: its forms, and the parts of each.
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
YES = names.vocabulary("1 1.0 yes y true t oui ja si x +")
ABSENT = names.vocabulary(
    "absent absence ausente negative negativ negatif negativo neg undetected not free uninfected "
    "discarded"
)
CENSORED = names.vocabulary("censored censor censoring cens lost beyond open well")
ILL = names.vocabulary("ill illness sick symptomatic symptoms case disease diseased krank malade")
NOT_ILL = names.vocabulary("asymptomatic healthy gesund asymptomatique asintomatico")
COUNTS = names.vocabulary(
    "count counts n number num cases frequency freq individuals patients people animals seeds "
    "total anzahl nombre cumulative"
)
SHARES = names.vocabulary(
    "percent percentage pct proportion prop share fraction probability relative density rate"
)
RUNNING = names.vocabulary(
    "cumulative cumulated cum cumul running accumulated acumulados kumuliert"
)
NO_CASE = re.compile(
    r"discard|exclu|ruled.out|reject|not.a.case|no[nt]?.?case|^control|descartad|[ée]cart[ée]", re.I
)
CASE_STATUS = names.vocabulary("status classification class definition result pcr")
OF_A_CASE = names.vocabulary("case final lab test epi")
IDENTIFIER = names.vocabulary("id identifier caseid patientid")
PERSON = names.vocabulary("case patient person subject participant")
FOLLOW_UP = names.vocabulary("followup follow fu seen well censor censored censoring")
GRID = names.vocabulary("zone zona fuseau huso epsg crs srid")
NEVER_COUNTS = names.vocabulary("age id year")
STATUS = names.vocabulary("status event result presence")
TABLE_END = names.vocabulary("obs observation cutoff cut extraction extracted asof truncation")
GROUPS = names.vocabulary("pathogen species disease virus serotype strain taxon organism")
# A column with more different values than this is no flag or status.
MOST_STATES = 5
# A longer table is no tally, unless it has bins or names its counts.
LONGEST_TALLY = 200
# Of the steps between row numbers, this share are 1. A few rows may have been taken out.
NEARLY_ALL = 0.9


def holds(table: Table, name: str, part: str) -> bool:
    """Whether the column has the kind of values that the part needs."""
    kind = table.columns[name].kind
    return kind == "number" or (kind == "date" and part in MAY_BE_DATES)


def numbers_the_rows(table: Table, name: str) -> bool:
    """Whether the column goes up by 1 in nearly every row."""
    column = table.columns[name]
    if column.kind != "number" or column.values is None or column.unit:
        return False
    steps = np.diff(column.values[~np.isnan(column.values)])
    return len(steps) > 1 and bool(np.mean(steps == 1) >= NEARLY_ALL)


def states_of(table: Table, name: str) -> list[str]:
    """The few values of a flag or a status, with "" for none. Empty for any other column."""
    cells = table.columns[name].cells
    if len(set(sample_of(cells))) > MOST_STATES:
        return []
    states = {"" if is_missing(cell) else cell for cell in sorted(set(cells))}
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
        and not (part in MAY_BE_DATES and are_clocks(table.columns[name].cells))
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
    """All but the pieces of a date or an angle that has been joined."""
    pieces = {piece for name in table if " + " in name for piece in name.split(" + ")}
    return [name for name in table if name not in pieces]


def certain_columns(table: Table, parts: tuple[str, ...]) -> dict[str, str]:
    """By part, the column that certainly plays it.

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
        if names.standard_part(name) or not has_rival(table, name, part, spare)
    }
    for part in set(parts) & {"duration", "distance"}:
        if not named_for(table, part):
            certain |= only_column(table, part, spare)
    return certain


def has_rival(table: Table, name: str, part: str, spare: list[str]) -> bool:
    """Whether one of the `spare` columns might be meant for the part, instead of this one."""
    # Beside dates of onset, a number such as "onset_estimated" is no other onset.
    is_dated_event = part in FORMS["periods"]["windows"] and table.columns[name].kind == "date"
    others = [each for each in spare if not is_dated_event or table.columns[each].kind != "number"]
    return any(is_rival(table, other, part) for other in others)


def is_rival(table: Table, name: str, part: str) -> bool:
    """Whether the column might be meant for the part, though its name may not state it."""
    column, found = table.columns[name], names.words(name)
    if column.kind == "text":  # it may be the very column, in a spelling that could not be read
        return any(column.cells) and bool(found & names.DATE) and names.mentions(name, part)
    if not holds(table, name, part) or is_yes_or_no(table, name):
        return False
    if part == "time" and column.kind == "date":
        return True
    is_other_end = part in ("duration", "distance") and bool(found & names.LAST)
    return is_other_end or names.mentions(name, part)


def may_have_an_end(table: Table, part: str, first: str, taken: Collection[str]) -> bool:
    """Whether a column that is not `taken` may close the window that the `first` opens."""
    alike = [
        name
        for name in whole_columns(table)
        if table.columns[name].kind == table.columns[first].kind
        and name not in taken
        and (names.mentions(name, part) or not names.words(name) & FOLLOW_UP)
        and not numbers_the_rows(table, name)
    ]
    if any(names.mentions(name, part) for name in alike):
        return True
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


def like_counts(table: Table, used: list[str], any_number: bool) -> list[str]:
    """Other columns that may count cases: by name or, if `any_number`, as whole numbers."""
    is_short = len(table.rows) <= LONGEST_TALLY
    is_binned = any(table.columns[name].is_range.all() for name in used)
    is_tally = any_number and (is_binned or (is_short and are_classes(table, used[0])))

    def may_hide_counts(name: str) -> bool:
        """Whether text such as "56/600" shows that a row is not one case, though it is unread."""
        cells = table.columns[name].cells
        has_figures = 2 * sum(cell[:1].isdigit() for cell in cells) > len(cells)
        is_named = bool(names.words(name) & COUNTS) and not names.words(name) & NEVER_COUNTS
        return cells[0].endswith("%") or (has_figures and (is_tally or is_named))

    def may_count(name: str) -> bool:
        column = table.columns[name]
        if column.kind == "date" or name in used or numbers_the_rows(table, name):
            return False
        if column.kind == "text":
            return is_short and COUNT_IN + name not in table and may_hide_counts(name)
        if name.startswith(COUNT_IN):
            return True
        if names.words(name) & (COUNTS | NEVER_COUNTS):
            return not names.words(name) & NEVER_COUNTS
        if is_share(name) and any_number and is_short:
            return True
        if not (is_short or is_binned) or column.values is None or is_yes_or_no(table, name):
            return False
        if column.unit and not is_tally:  # a measurement
            return False
        given = column.values[~np.isnan(column.values)]
        return any_number and bool(np.all((given >= 0) & (is_tally | (given % 1 == 0))))

    return list(filter(may_count, table))


def is_share(name: str) -> bool:
    """Whether the name says that the column holds shares or rates, and not counts."""
    return not name.startswith(COUNT_IN) and ("%" in name or bool(names.words(name) & SHARES))


def are_classes(table: Table, name: str) -> bool:
    """Whether values are listed as those of a frequency table are: in order, or on a grid."""
    values = table.bounds(name)[0]
    values = values[np.isfinite(values)]
    steps, gaps = np.diff(values), np.diff(np.sort(values))
    if len(steps) < 2:
        return False
    is_grid = gaps.all() and np.mean(np.isclose(gaps, np.median(gaps))) > 0.5
    return bool(is_grid or np.all(steps >= 0) or np.all(steps <= 0))


def like_non_cases(table: Table, used: list[str]) -> list[str]:
    """Other columns that may say that a row is no case after all."""

    def may_deny(name: str) -> bool:
        states = states_of(table, name)
        if any(map(NO_CASE.search, states)):
            return True
        is_status = names.says(name, CASE_STATUS, OF_A_CASE)
        return is_status and bool(names.words(" ".join(states)) & ABSENT)

    return [name for name in table if name not in used and may_deny(name)]


def case_identifier(table: Table) -> str:
    """The column that tells cases apart, or ""."""
    for name in table:
        is_varied = len(set(sample_of(table.columns[name].cells))) > MOST_STATES
        is_person = is_varied and names.says(name, PERSON, frozenset({"no", "name", "code"}))
        if is_person or names.says(name, IDENTIFIER, PERSON):
            return name
    return ""


def like_zones(table: Table, used: list[str]) -> list[str]:
    """Other columns that may put x and y on more than one grid."""

    def are_zones(name: str) -> bool:
        zones = {cell for cell in table.columns[name].cells if not is_missing(cell)}
        return len(zones) > 1 and all(re.search(r"\d", zone) for zone in zones)

    named = (name for name in table if names.words(name) & GRID or names.words(name) == {"utm"})
    return [name for name in named if name not in used and are_zones(name)]


def second_header(table: Table, parts: Mapping[str, str]) -> tuple[int, str] | None:
    """The position and text of a cell that seems to head another table, below the first."""
    found = []
    for part, name in parts.items():
        cells, unreadable = table.columns[name].cells, table.unreadable(name)
        for cell, place in {cells[i]: i for i in reversed(unreadable)}.items():
            if cell == name or not cell[:1].isalpha() or place in (0, len(cells) - 1):
                continue
            # A stray "M" or "day 3" is no header.
            is_name = len(cell) > 2 and not cell[-1].isdigit()
            is_name &= names.states(cell, part) or names.units_only(cell)
            is_after_gap = table.rows[place] > table.rows[place - 1] + 1
            if is_name or (is_after_gap and units.unit_words(cell)):
                found.append((place, cell))
    return min(found, default=None)


def like_censoring(table: Table, used: list[str], any_flag: bool) -> list[str]:
    """Other columns that may mark open-ended rows.

    A line list has many a yes or no, so unless `any_flag` only those about illness count.
    """
    # Follow-up ends on one date, or after one length of time.
    first, last = (dates_as_days(table.bounds(name)[0]) for name in (used[0], used[-1]))
    ends = [first] if any_flag else [last, last - first]

    def marks_the_largest(name: str, state: str) -> bool:
        is_marked = table.matches(name, "is", state)
        is_top = (np.all(values[is_marked] == np.fmax.reduce(values)) for values in ends)
        return bool(is_marked.sum() > 1 and any(is_top))

    def may_censor(name: str) -> bool:
        if not (states := states_of(table, name)):
            return False
        if names.words(" ".join([name, *states])) & CENSORED or set(states) & {">", ">="}:
            return True
        if names.words(" ".join(states)) & NOT_ILL:
            return True
        if is_yes_or_no(table, name) and (any_flag or names.words(name) & (ILL | NOT_ILL | STATUS)):
            return True
        is_status = any_flag and bool(names.words(name) & STATUS)
        return is_status or any(marks_the_largest(name, state) for state in states)

    taken = {*used, case_identifier(table)}
    return [name for name in table if name not in taken and may_censor(name)]


def like_absences(table: Table, used: list[str]) -> list[str]:
    """Other columns that may say that nothing was found at a place."""

    def may_deny(name: str) -> bool:
        if names.words(name) & COUNTS and "0" in table.columns[name].cells:
            return True
        states = states_of(table, name)
        is_status = bool(states) and names.says(name, STATUS, names.vocabulary("test occurrence"))
        return (
            is_status or bool(names.words(" ".join(states)) & ABSENT) or is_yes_or_no(table, name)
        )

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
    """Columns that name more than one pathogen, species or class of case."""

    def is_group(name: str) -> bool:
        is_class = names.says(name, CASE_STATUS, OF_A_CASE) and "case" in names.words(name)
        return is_class or names.says(name, GROUPS | {"classification"}, frozenset({"name"}))

    return [
        name
        for name, column in table.columns.items()
        if is_group(name) and len(set(column.cells) - {""}) > 1
    ]
