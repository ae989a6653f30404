"""A table that has been read: its columns, and every row that is not among them."""

import math
from collections.abc import Mapping, Sequence
from itertools import compress, groupby

import numpy as np
from numpy.typing import NDArray

from solvers.data import dates, quantities
from solvers.data.cells import is_missing
from solvers.data.column import Column, Question, Values
from solvers.data.losses import ByChoice
from solvers.parameter import ScenarioError, quoted
from solvers.printing import Printable
from solvers.written_numbers import cell_number, is_cell_number

TESTS = ("is", "is not", "contains", "is at least", "is at most")
CELLS_PRINTED = 3


class Table(Printable, dict[str, Values]):
    """Columns by name, in any letter case, from `read_table`.

    It is a dict of arrays, so `pandas.DataFrame(table)` takes it. An unreadable cell is NaN or NaT.

    Attributes
    ----------
    rows : list of int
        The rows' numbers, as a spreadsheet has them.
    skipped : dict of int to str
        The reason for each row that is not among them.
    cells : dict of str to list of str
        The text of each column.
    units : dict of str to str
        The unit that a column states.
    notes : list of str
        How the file was read.
    cautions : list of str
        Those of the notes that assume something.

    Examples
    --------
    >>> import epifront
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "cases.csv")
    ...     _ = path.write_text("farm,days\\nA,3\\nB,5\\nC,8\\n")
    ...     table = epifront.read_table(path)
    >>> table.rows, table["DAYS"].tolist()
    ([2, 3, 4], [3.0, 5.0, 8.0])
    """

    def __init__(self, columns: dict[str, Column], rows: list[int], skipped: dict[int, str]):
        super().__init__({name: array_of(column) for name, column in columns.items()})
        self.columns = columns
        self.rows = rows
        self.skipped = skipped
        self.units: dict[str, str] = {}
        self.notes: list[str] = []
        self.cautions: list[str] = []
        self.sheets: list[str] = []
        self.sheet = ""
        self.hidden: list[int] = []

    def __missing__(self, wanted: str) -> Values:
        return self[self._name(wanted)]

    def _name(self, wanted: str) -> str:
        if wanted in self:
            return wanted
        for name in self:
            if name.casefold() == str(wanted).casefold():
                return name
        raise KeyError(f"{wanted!r} is not a column. The table has {', '.join(self)}.")

    @property
    def cells(self) -> dict[str, Sequence[str]]:
        return {name: column.cells for name, column in self.columns.items()}

    @property
    def questions(self) -> dict[str, Question]:
        """What must be answered before each of these columns has values."""
        return {
            name: column.question
            for name, column in self.columns.items()
            if column.question and column.values is None
        }

    def bounds(self, name: str) -> tuple[Values, Values]:
        """Give the least and the most that each cell allows.

        Parameters
        ----------
        name : str
            The column.

        Returns
        -------
        (array, array)
            5 and 7 for "5-7", and 6 and infinity for ">6". For a range of dates, a week or a
            month, they are its first and last day.

        Examples
        --------
        >>> import epifront
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "cases.csv")
        ...     _ = path.write_text("farm,days\\nA,3\\nB,5\\nC,8\\n")
        ...     table = epifront.read_table(path)
        >>> [ends.tolist() for ends in table.bounds("days")]
        [[3.0, 5.0, 8.0], [3.0, 5.0, 8.0]]
        """
        column = self.columns[self._name(name)]
        if column.low is None or column.high is None:
            example = next(filter(None, column.cells), "")
            raise ScenarioError(name, f"holds text, such as {quoted(example)}.")
        return column.low, column.high

    def unreadable(self, name: str) -> dict[int, str]:
        """Say what is wrong with each cell of numbers or dates that could not be read.

        Parameters
        ----------
        name : str
            The column.

        Returns
        -------
        dict of int to str
            The fault, by the cell's position in the column.

        Examples
        --------
        >>> import epifront
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "cases.csv")
        ...     _ = path.write_text("farm,days\\nA,3\\nB,NA\\nC,8\\n")
        ...     table = epifront.read_table(path)
        >>> table.unreadable("days")
        {1: 'days is missing'}
        """
        column = self.columns[self._name(name)]
        if column.low is None:
            return {}

        def fault(cell: str) -> str:
            if is_missing(cell):
                return f"{name} is missing"
            ends = quantities.ends_of(cell) or ()
            is_amount = is_cell_number(cell) or any(end and end.unit for end in ends)
            if column.kind == "number" and is_amount:
                return f"{name} is {quoted(cell)}, whose unit or spelling is not the column's"
            return f"{name} is {quoted(cell)}, which is not a {column.kind}"

        places = np.flatnonzero(~np.isfinite(column.low)).tolist()
        faults = {cell: fault(cell) for cell in {column.cells[i] for i in places}}
        return {i: faults[column.cells[i]] for i in places}

    def matches(self, name: str, test: str, value: object) -> NDArray[np.bool_]:
        """Test each cell of a column.

        Parameters
        ----------
        name : str
            The column.
        test : str
            "is", "is not" and "contains" compare text, in any letter case. "is at least" and
            "is at most" compare numbers, or dates given as 2024-03-01.
        value : str or number
            What the cells are compared with. "" stands for a missing value.

        Returns
        -------
        array of bool
            For each row, whether it passes.

        Examples
        --------
        >>> import epifront
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "cases.csv")
        ...     _ = path.write_text("farm,days\\nA,3\\nB,5\\nC,8\\n")
        ...     table = epifront.read_table(path)
        >>> table.matches("farm", "is", "b").tolist()
        [False, True, False]
        """
        if test not in TESTS:
            raise ScenarioError("test", f"must be one of {', '.join(TESTS)}.")
        if test in ("is at least", "is at most"):
            low, high = self.bounds(name)
            first, last = limit(name, str(value), are_dates=low.dtype.kind == "M")
            return low >= first if test == "is at least" else high <= last
        cells = self.columns[self._name(name)].cells
        wanted = str(value).casefold()

        def passes(cell: str) -> bool:
            if test == "contains":
                return wanted in cell.casefold()
            is_equal = cell.casefold() == wanted if wanted else is_missing(cell)
            return is_equal == (test == "is")

        passing = set(filter(passes, set(cells)))
        return np.array([cell in passing for cell in cells], bool)

    def where(self, name: str, test: str, value: object) -> "Table":
        """Keep only the rows that pass a test.

        Parameters
        ----------
        name : str
            The column.
        test : str
            "is", "is not" and "contains" compare text, in any letter case. "is at least" and
            "is at most" compare numbers, or dates given as 2024-03-01.
        value : str or number
            What the cells are compared with. "" stands for a missing value.

        Returns
        -------
        Table
            A copy, in which the other rows have joined `skipped`.

        Examples
        --------
        >>> import epifront
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "cases.csv")
        ...     _ = path.write_text("farm,days\\nA,3\\nB,5\\nC,8\\n")
        ...     table = epifront.read_table(path)
        >>> table.where("days", "is at most", 5)["farm"].tolist()
        ['A', 'B']
        """
        why = f"it fails the filter “{name} {test} {value if value != '' else 'blank'}”"
        return self._only(self.matches(name, test, value), ByChoice(why))

    def without(self, *rows: int) -> "Table":
        """Leave some rows out.

        Parameters
        ----------
        rows : int
            Their numbers, as a spreadsheet has them, each as an argument of its own.

        Returns
        -------
        Table
            A copy, in which they have joined `skipped`.

        Examples
        --------
        >>> import epifront
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "cases.csv")
        ...     _ = path.write_text("farm,days\\nA,3\\nB,5\\nC,8\\n")
        ...     table = epifront.read_table(path)
        >>> table.without(2, 4)["farm"].tolist()
        ['B']
        """
        return self._only(~np.isin(self.rows, rows), ByChoice("you left it out"))

    def _only(self, kept: NDArray[np.bool_], why: str) -> "Table":
        table = Table(
            {name: column.only(kept) for name, column in self.columns.items()},
            list(compress(self.rows, kept.tolist())),
            self.skipped | dict.fromkeys(compress(self.rows, (~kept).tolist()), why),
        )
        table.units = self.units
        table.notes = self.notes
        table.cautions = self.cautions
        table.sheets = self.sheets
        table.sheet = self.sheet
        table.hidden = self.hidden
        return table

    def _heading(self) -> str:
        return f"Table: {len(self.rows):,} rows, and {len(self.skipped):,} skipped"

    def _rows(self) -> dict[str, str]:
        """Each column's first cells, as the file has them."""
        kinds = {"f": "numbers", "M": "dates"}
        rows = {}
        for name, values in self.items():
            cells = self.columns[name].cells if name in self.columns else list(values)
            first = [quoted(cell) for cell in cells[:CELLS_PRINTED]]
            more = ["…"] if len(cells) > CELLS_PRINTED else []
            kind = kinds.get(np.asarray(values).dtype.kind, "text")
            rows[name] = f"{kind}: {', '.join(first + more)}"
        return rows

    def _remark(self) -> str:
        return " ".join(self.cautions)


def array_of(column: Column) -> Values:
    """The array that a Table gives for a column: its values, or its text if none has one value."""
    if column.values is None or (column.is_range.any() and np.isnan(column.values).all()):
        return np.array(column.cells, dtype=object)
    return column.values


def limit(name: str, text: str, are_dates: bool) -> Sequence[float | np.datetime64]:
    """The first and last value that a filter's text stands for. A date is the whole of its day."""
    if not are_dates:
        if math.isnan(value := cell_number(text.strip(), ".")):
            raise ScenarioError(name, f"cannot be compared with {quoted(text)}. Give a number.")
        return value, value
    if not text[:4].isdigit() or not (span := dates.single(text.strip(), dates.Reading())):
        problem = f"cannot be compared with {quoted(text)}. Give a date such as 2024-03-01."
        raise ScenarioError(name, problem)
    end = span.last if ":" in text else span.last.replace(hour=23, minute=59, second=59)
    return np.datetime64(span.first, "s"), np.datetime64(end, "s")


def listing(reasons: Mapping[int, str]) -> list[str]:
    """A sentence for each reason, such as "Rows 3, 7–9: it is hidden."."""
    by_reason: dict[str, list[int]] = {}
    for row, why in sorted(reasons.items()):
        by_reason.setdefault(why, []).append(row)
    return [f"{row_numbers(rows)}: {why}." for why, rows in by_reason.items()]


def row_numbers(rows: Sequence[int]) -> str:
    """The rows' numbers with their runs shortened, as in "Rows 3, 7–9"."""
    # Along a run, a row's number less its place in the list stays the same.
    groups = groupby(enumerate(rows), key=lambda pair: pair[1] - pair[0])
    runs = ([row for _, row in group] for _, group in groups)
    listed = ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"Rows {listed}" if len(rows) > 1 else f"Row {listed}"
