from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from layouts.state import numbers
from solvers.kernels import DELAY, DISPERSAL, INCIDENCE
from solvers.model.library import MODELS
from solvers.written_numbers import typed_number

OWNERS = [*MODELS.values(), *DISPERSAL.values(), *DELAY.values(), *INCIDENCE.values()]


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_exact_text_reads_back(number):
    assert typed_number(numbers.exact(number), "x") == number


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
