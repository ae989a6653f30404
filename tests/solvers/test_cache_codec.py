import dataclasses
import math
import pickle
from collections.abc import Mapping

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solvers import results
from solvers.cache._codec import decode, encode
from solvers.results import Simulation, Status

SIMULATION = Simulation(
    status=Status.NOT_CONVERGED,
    message="Raise τ.\nA second line.",
    x=np.arange(3, dtype=np.float32),
    t=np.array([math.nan, -math.inf, 5e-324]),
    values={"S": np.arange(12.0).reshape(3, 4).T, "I": np.empty((0, 4))},
    front=np.arange(10)[::3],
    front_speed=0.1 + 0.2,
    peak=math.inf,
)


def assert_same(copy, original):
    assert type(copy) is type(original)
    if dataclasses.is_dataclass(original):
        assert_same(vars(copy), vars(original))
    elif isinstance(original, Mapping):
        assert list(copy) == list(original)
        for key in original:
            assert_same(copy[key], original[key])
    else:
        np.testing.assert_array_equal(copy, original, strict=True)


def test_a_result_survives_exactly():
    assert_same(decode(encode(SIMULATION)), SIMULATION)


def test_decoded_arrays_are_aligned_and_cannot_be_made_writable():
    copy = decode(encode(SIMULATION))
    for array in (copy.x, copy.t, copy.values["S"]):
        assert array.flags.aligned
        with pytest.raises(ValueError, match="WRITEABLE"):
            array.flags.writeable = True


@pytest.mark.parametrize("value", [object(), np.array([None]), [1.0], print])
def test_what_cannot_be_rebuilt_is_refused(value):
    with pytest.raises(TypeError, match="cannot hold"):
        encode(dataclasses.replace(SIMULATION, peak=value))


@pytest.mark.parametrize(
    "data",
    [
        b"",
        pickle.dumps(SIMULATION),
        encode(SIMULATION)[:-8],
        b'["record","MappingProxyType",{"mapping":1}]\n',
        b'["record","Speed",{"surprise":1}]\n',
        b'["array","O",[1],0]\n' + bytes(8),
        b'["array","<f8",[1000000000000],0]\n',
        b"[" * 100_000 + b"\n",
    ],
    ids=["empty", "pickle", "cut", "foreign type", "field", "objects", "huge", "deep"],
)
def test_foreign_bytes_are_refused(data):
    with pytest.raises(ValueError, match="not an encoded result"):
        decode(data)


@given(st.floats(), st.text())
def test_any_number_and_message_survive(number, message):
    copy = decode(encode(results.Speed(status=Status.OK, message=message, r0=number)))
    assert (repr(copy.r0), copy.message) == (repr(number), message)
