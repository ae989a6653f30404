"""What is to be fitted. Each value carries the Python that makes it, for the saved script."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from solvers.interface.tables import Table, Values, row_numbers

# A column's name, one of Table.matches' tests, and a value.
Condition = tuple[str, str, str]

SECONDS_IN_A_DAY = 86_400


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
    """Dates as numbers, among which there is an infinity."""
    if times.value.dtype.kind != "M":
        return times
    value = (times.value - np.datetime64(0, "s")) / np.timedelta64(1, "D")
    return Term(value, f'({times.code} - np.datetime64(0, "s")) / np.timedelta64(1, "D")')


@dataclass
class Plan:
    """What is to be fitted, as the questions fill it in.

    `steps` are the script's lines between reading the table and the call with `arguments`.

    `columns` gives the column that plays each part. `subject` and `details` say in words what is
    fitted. `watched` has the values in which to look for strays: by name, their quantity and them.
    `corrections` are applied to a column's values, and the dates of the columns in `whole_days`
    last to the end of their day. `given_up` has the positions of rows that the user chose to lose.
    """

    table: Table
    form: str = ""
    columns: dict[str, str] = field(default_factory=dict)
    steps: list[str] = field(default_factory=list)
    arguments: dict[str, Term] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=lambda: {"strict": False})
    units: dict[str, str] = field(default_factory=lambda: {"length": "", "time": ""})
    subject: str = ""
    details: list[str] = field(default_factory=list)
    watched: dict[str, tuple[str, Values]] = field(default_factory=dict)
    corrections: dict[str, Callable[[Term], Term]] = field(default_factory=dict)
    whole_days: set[str] = field(default_factory=set)
    given_up: set[int] = field(default_factory=set)

    @property
    def used(self) -> list[str]:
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
        return self._corrected(name, Term(self.table[name], f"table[{name!r}]"))

    def _corrected(self, name: str, term: Term) -> Term:
        return self.corrections[name](term) if name in self.corrections else term

    def low(self, name: str) -> Term:
        return self._bound(name, 0)

    def high(self, name: str) -> Term:
        high = self._bound(name, 1)
        return plus(high, seconds(SECONDS_IN_A_DAY - 1)) if name in self.whole_days else high

    def _bound(self, name: str, end: int) -> Term:
        bound = self.table.bounds(name)[end]
        if not self.has_ranges(name) and np.array_equal(bound, self.table[name], equal_nan=True):
            return self.values(name)
        return self._corrected(name, Term(bound, f"table.bounds({name!r})[{end}]"))

    def matches(self, condition: Condition) -> Term:
        return Term(self.table.matches(*condition), f"table.matches{condition!r}")

    def named(self, variable: str, term: Term) -> Term:
        """Gives a long expression a line of its own in the script."""
        self.steps.append(f"{variable} = {term.code}")
        return Term(term.value, variable)


def in_words(condition: Condition) -> str:
    """A condition as the page says it, as in "status is present"."""
    name, test, value = condition
    return f"{name} {test} {value or 'blank'}"
