"""What is to be fitted. Each value carries the Python that makes it, for the saved script."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from solvers.interface.tables import Table, Values, row_numbers

SECONDS_IN_A_DAY = 86_400


class Condition(NamedTuple):
    """A test of each cell of a column, as `Table.matches` takes it: "status", "is", "present"."""

    column: str
    test: str
    value: str


@dataclass(frozen=True, eq=False)
class Term:
    """A value, with the Python `code` that makes it. The functions below work on both at once.

    Text from a table enters `code` only through repr, so that it stays text.
    """

    value: Any
    code: str


def constant(value: object) -> Term:
    return Term(value, repr(value))


INFINITY = Term(np.inf, "np.inf")


def pair(first: Term, second: Term) -> Term:
    return Term((first.value, second.value), f"({first.code}, {second.code})")


def either(condition: Term, then: Term, otherwise: Term) -> Term:
    """For each row, `then` if the condition holds, and else `otherwise`."""
    value = np.where(condition.value, then.value, otherwise.value)
    return Term(value, f"np.where({condition.code}, {then.code}, {otherwise.code})")


def plus(term: Term, amount: Term) -> Term:
    return Term(term.value + amount.value, f"({term.code} + {amount.code})")


def scaled(term: Term, factor: float) -> Term:
    return Term(term.value * factor, f"({term.code} * {factor!r})")


def seconds(count: int) -> Term:
    return Term(np.timedelta64(count, "s"), f'np.timedelta64({count}, "s")')


def is_less(term: Term, other: Term) -> Term:
    return Term(term.value < other.value, f"{term.code} < {other.code}")


def middle(low: Term, high: Term) -> Term:
    value = low.value + (high.value - low.value) / 2
    return Term(value, f"{low.code} + ({high.code} - {low.code}) / 2")


def earliest(times: Term) -> Term:
    return Term(np.fmin.reduce(times.value), f"np.fmin.reduce({times.code})")


def latest(times: Term) -> Term:
    return Term(np.fmax.reduce(times.value), f"np.fmax.reduce({times.code})")


def in_days(times: Term) -> Term:
    """Dates as days since 1970, so that an open end can be infinity. Numbers stay as they are."""
    if times.value.dtype.kind != "M":
        return times
    value = (times.value - np.datetime64(0, "s")) / np.timedelta64(1, "D")
    return Term(value, f'({times.code} - np.datetime64(0, "s")) / np.timedelta64(1, "D")')


@dataclass
class Plan:
    """What is to be fitted, as the questions fill it in."""

    table: Table
    # Which of `meanings.FORMS` the table has, such as "windows". It is no Form of menus.
    form: str = ""
    # The column that plays each part, such as "first onset".
    columns: dict[str, str] = field(default_factory=dict)
    # The script's lines between reading the table and fitting it.
    steps: list[str] = field(default_factory=list)
    # The fit's arguments: those that come from the table, and those that are constants.
    arguments: dict[str, Term] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=lambda: {"strict": False})
    units: dict[str, str] = field(default_factory=lambda: {"length": "", "time": ""})
    # What is fitted, in a phrase and then in sentences.
    subject: str = ""
    details: list[str] = field(default_factory=list)
    # Where to look for strays. By name: the quantity, such as "period", and its values.
    watched: dict[str, tuple[str, Values]] = field(default_factory=dict)
    # By column: what is done to its values first, such as a change of unit.
    corrections: dict[str, Callable[[Term], Term]] = field(default_factory=dict)
    # The columns whose dates last to the end of their day.
    whole_days: set[str] = field(default_factory=set)
    # The positions of the rows that the user has agreed to lose.
    given_up: set[int] = field(default_factory=set)

    @property
    def used(self) -> list[str]:
        """The names of the columns that play a part, each once."""
        return list(dict.fromkeys(self.columns.values()))

    def keep(self, condition: Condition) -> None:
        name, test, value = condition
        self.table = self.table.where(name, test, value)
        self.steps.append(f"table = table.where({name!r}, {test!r}, {value!r})")
        self.details.append(f"Only rows where {in_words(condition)} are kept.")

    def leave_out(self, rows: list[int]) -> None:
        self.table = self.table.without(*rows)
        self.steps.append(f"table = table.without({', '.join(map(str, rows))})")
        self.details.append(f"{row_numbers(rows)}: left out by choice.")

    def has_ranges(self, name: str) -> bool:
        return bool(self.table.columns[name].is_range.any())

    def values(self, name: str) -> Term:
        """A column's values, with any correction."""
        return self._corrected(name, Term(self.table[name], f"table[{name!r}]"))

    def _corrected(self, name: str, term: Term) -> Term:
        return self.corrections[name](term) if name in self.corrections else term

    def low(self, name: str) -> Term:
        """The least that each cell of a column allows."""
        return self._bound(name, 0)

    def high(self, name: str) -> Term:
        """The most that each cell of a column allows."""
        high = self._bound(name, 1)
        return plus(high, seconds(SECONDS_IN_A_DAY - 1)) if name in self.whole_days else high

    def _bound(self, name: str, end: int) -> Term:
        bound = self.table.bounds(name)[end]
        if not self.has_ranges(name) and np.array_equal(bound, self.table[name], equal_nan=True):
            return self.values(name)
        return self._corrected(name, Term(bound, f"table.bounds({name!r})[{end}]"))

    def matches(self, condition: Condition) -> Term:
        return Term(self.table.matches(*condition), f"table.matches{tuple(condition)!r}")

    def named(self, variable: str, term: Term) -> Term:
        """Give a long expression a line of its own in the script."""
        self.steps.append(f"{variable} = {term.code}")
        return Term(term.value, variable)


def in_words(condition: Condition) -> str:
    """A condition as the page says it, as in "status is present"."""
    name, test, value = condition
    return f"{name} {test} {value or 'blank'}"
