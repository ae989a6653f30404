from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from layouts.state import numbers
from solvers import ScenarioError
from solvers.kernels import DELAY, DISPERSAL, INCIDENCE
from solvers.model.library import MODELS

OWNERS = [*MODELS.values(), *DISPERSAL.values(), *DELAY.values(), *INCIDENCE.values()]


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
    assert numbers.parse(text, "beta") == value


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
        numbers.parse(text, "beta")
    assert cause in str(refusal.value)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_exact_text_reads_back(number):
    assert numbers.parse(numbers.exact(number), "x") == number


def test_rounding_for_the_eye():
    assert numbers.rounded(0.00001234567) == "1.235×10⁻⁵"
    assert numbers.rounded(-2.5) == "−2.5"
    assert numbers.rounded(0.10915, 6, zeros=True) == "0.109150"
    assert numbers.rounded(49.2, 2, zeros=True) == "49"
    assert [numbers.round_up(x) for x in (0.2, 0.21, 7, 1000)] == [0.2, 0.5, 10, 1000]


@pytest.mark.parametrize("owner", OWNERS, ids=lambda owner: owner.name)
def test_sliders_cover_their_range_with_valid_values(owner):
    for parameter in owner.parameters:
        stops = numbers.stops(parameter)
        assert stops[0] == (0 if parameter.zero_allowed else parameter.low)
        assert stops[-1] == parameter.high
        assert [parameter.checked(stop) for stop in stops] == stops
        if parameter.log:
            assert all(1 < b / a < 1.15 for a, b in pairwise(stops) if a)
