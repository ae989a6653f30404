import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers import Scenario, ScenarioError
from solvers.data.table import parse_table
from solvers.written_numbers import cell_number, plain_numbers, possible_decimal_marks, typed_number


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-3", 0.001),
        ("1E−3", 0.001),
        ("1e 3", 1000),
        ("0,15", 0.15),
        ("0,150", 0.15),
        ("1,5e-2", 0.015),
        ("1234,567", 1234.567),
        (",5", 0.5),
        ("2.", 2),
        ("+2", 2),
        ("−2", -2),
        ("\u00a0\u200e0.5\r\n", 0.5),
        ("０．５", 0.5),
        ("0e5", 0),
        ("1/14", 1 / 14),
        ("1 / 0,5", 2),
        ("1 000 000", 1e6),
        ("1\u202f000", 1000),
        ("1,000,000", 1e6),
        ("1,000.5", 1000.5),
        ("1.000,5", 1000.5),
        ("1.000", 1),
        ("3×10⁻⁷", 3e-7),
        ("2,5 x 10^-3", 0.0025),
        ("10²", 100),
    ],
)
def test_reads_numbers_as_people_type_them(text, value):
    assert typed_number(text, "beta") == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (" ", "empty"),
        ("1,000", "Type 1.000 or 1000"),
        ("1,00,0", "finite number"),
        ("1/0", "finite number"),
        ("1/2/3", "finite number"),
        ("1 5", "finite number"),
        ("1_0", "finite number"),
        ("2²", "finite number"),
        ("NaN", "'NaN'"),
        ("inf", "'inf'"),
        ("1e999", "beyond the range"),
        ("1e-999", "beyond the range"),
        ("1" * 10_000, "longer than"),
    ],
)
def test_refuses_the_rest_by_field_and_cause(text, cause):
    with pytest.raises(ScenarioError, match=r"^beta: ") as refusal:
        typed_number(text, "beta")
    assert cause in str(refusal.value)


@pytest.mark.parametrize(
    ("cell", "with_point", "with_comma"),
    [
        ("1,234", 1234, 1.234),
        ("1.234,5", math.nan, 1234.5),
        ("1’234.5", 1234.5, math.nan),
        ("(5)", -5, -5),
        ("−2,5e3", math.nan, -2500),
        ("1/2", math.nan, math.nan),
    ],
)
def test_a_cell_is_read_with_its_columns_decimal_mark(cell, with_point, with_comma):
    expected = {".": with_point, ",": with_comma}
    found = {mark: cell_number(cell, mark) for mark in expected}
    assert found == pytest.approx(expected, nan_ok=True)
    assert possible_decimal_marks(cell) == [k for k in expected if not math.isnan(expected[k])]


@settings(deadline=None, derandomize=True, max_examples=50)
@given(st.floats(1e-9, 1e9), st.sampled_from(["", ".3e", ".12f", ".5G"]))
def test_a_plain_number_has_one_value_wherever_it_is_written(number, style):
    text = format(number, style)
    model = Scenario.from_dict({"model": "custom", "equations": f"u' = r*u; r = {text}"})
    found = {
        model.value("r"),
        typed_number(text, "r"),
        cell_number(text, "."),
        plain_numbers([text])[0],
    }
    assert found == {float(text)}


@pytest.mark.parametrize("cell", ["12¹", "10²", "3.5⁴", "2₁", "3_5"])
def test_a_footnote_or_an_underscore_does_not_join_the_digits_of_a_cell(cell):
    table = parse_table(f"days\n3\n{cell}\n5\n6\n".encode())
    assert table["days"] == pytest.approx([3, math.nan, 5, 6], nan_ok=True)
    assert table.unreadable("days") == {1: f"days is {cell!r}, which is not a number"}
