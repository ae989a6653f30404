"""The hot loops must keep compiling to vector arithmetic; a small edit can silently undo that."""

import re

import numba
import pytest

import solvers
from solvers import _reaction
from solvers._jit import FAST_MATH
from solvers.models import MODELS
from solvers.simulation import _stepper
from tests.solvers.helpers import scenario

VECTOR_ARITHMETIC = re.compile(r"f(mul|add|sub|div)[a-z ]* <\d+ x double>")


@pytest.fixture(scope="module")
def arguments():
    """What a real run passes to the time loop."""
    seen, advance = [], _stepper.advance
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_stepper, "advance", lambda *given: seen.append(given) or advance(*given))
        solvers.simulate(scenario("endemic"), duration=1)
    _, parts, _, memory, state, space, *_ = seen[-1]
    row = space.spare[0]
    return {
        "_convolve": (parts[1].explicit, row, 0, row, 0),
        "_recall": (memory, state, space, 0, row, 0),
        "_solve": (parts[1].inverse, row, 0, 0),
        "_predict": (state.u, 0, 0, 0, 0, row, row, 1.0, 1.0, 1.0),
    }


@pytest.mark.parametrize("name", ["_convolve", "_recall", "_solve", "_predict"])
def test_the_stencil_history_and_solve_loops(name, arguments):
    # Code loaded from the disk cache cannot be inspected, so compile it afresh.
    fresh = numba.njit(fastmath=FAST_MATH, _nrt=False)(getattr(_stepper, name))
    fresh.compile(tuple(map(numba.typeof, arguments[name])))
    code = fresh.inspect_llvm(fresh.signatures[0])
    assert VECTOR_ARITHMETIC.search(code)
    loops = re.findall(r"^vector\.body.*?\n\n", code, re.MULTILINE | re.DOTALL)
    assert not any("fdiv" in loop for loop in loops)
    assert loops or name != "_predict"


def test_the_reaction_loop(monkeypatch):
    def uncached(decorator, function, **options):
        return decorator(error_model="numpy", **options)(function)

    monkeypatch.setattr(_reaction, "cached", uncached)
    _, rates, *_ = _reaction._compile(MODELS["endemic"])
    assert VECTOR_ARITHMETIC.search(rates.inspect_llvm())
