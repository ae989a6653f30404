"""The compiled building blocks, each against a plain or dense form of itself."""

import ctypes
import os
import subprocess
import sys

import numba
import numpy as np
import pytest
from pytest import approx

import solvers
from solvers._system import System
from solvers.profile import _band, _equations, _jacobian, _search, _stencils
from solvers.profile._equations import RESIDUAL, STEADY, TimeStep, evaluate, new_terms
from solvers.profile._jacobian import jacobian
from solvers.profile._mesh import GRADING, mesh
from solvers.simulation import _banded, _stepper
from solvers.simulation._lanes import solve_together
from tests.solvers.helpers import scenario


def mirrored_matrix(stencil, cells):
    wide = np.append(stencil, np.zeros(2 * cells))
    i, j = np.ogrid[:cells, :cells]
    return wide[abs(i - j)] + wide[i + j] * (j > 0)


def dominant_stencil(random, reach):
    stencil = -random.random(reach + 1)
    stencil[0] = 0.1 - 2 * stencil[1:].sum()
    return stencil


@numba.njit
def block_solve(inverse, padded, pad, cells):
    _stepper._solve(inverse, padded, pad, cells)


@numba.njit
def lane_solve(together, first, second, work, out, cells):
    solve_together(together.table, together.offsets, first, second, work, out, out.shape[1], cells)


@pytest.mark.parametrize("reach", [1, 4, 23, 90])
def test_the_block_solve_matches_a_dense_one(reach):
    random, cells, pad = np.random.default_rng(reach), 64, 96
    stencil, right = dominant_stencil(random, reach), random.random(cells)
    padded = np.pad(right, pad)
    padded[pad] /= 2
    block_solve(_banded.inverse(stencil, cells), padded, pad, cells)
    exact = np.linalg.solve(mirrored_matrix(stencil, cells), right)
    assert padded[pad:-pad] == approx(exact, rel=1e-10)


@pytest.mark.parametrize("cells", [16, 48, 400])
def test_three_solves_together_match_dense_ones_on_a_part_of_their_grid(cells):
    random, levels = np.random.default_rng(cells), [2.0, 0.0, 0.5]
    stencils = [dominant_stencil(random, reach) for reach in (4, 0, 2)]
    first, second = random.random((2, 3, 400))
    right, out = first + second, np.zeros((3, 400))
    first[::2, 0], second[::2, 0] = first[::2, 0] / 2, second[::2, 0] / 2
    lane_solve(_banded.together(stencils, levels, 400), first, second, np.empty(1600), out, cells)
    for k, stencil in enumerate(stencils):
        exact = np.linalg.solve(mirrored_matrix(stencil, cells), right[k, :cells])
        assert out[k, :cells] == approx(levels[k] + exact, rel=1e-10)
    assert not out[:, cells:].any()


@pytest.mark.parametrize("unit", [1e-30, 1, 1e30])
def test_a_solve_seeds_no_infection_in_an_empty_place(unit):
    stencils, nothing, out = [unit * np.array([3.0, -1])] * 3, np.zeros((3, 64)), np.ones((3, 64))
    lane_solve(_banded.together(stencils, [0.0] * 3, 64), nothing, nothing, np.empty(256), out, 64)
    assert not out.any()


def entries(band, size, lower, upper):
    i, j = np.nonzero(np.triu(np.tril(np.ones((size, size)), upper), -lower))
    return i, j, band.middle + i + j * band.stride


@pytest.mark.parametrize(("lower", "upper"), [(0, 3), (3, 0), (5, 2), (12, 30), (45, 45)])
def test_the_band_factors_solve_a_ragged_matrix_that_needs_pivoting(lower, upper):
    random, size = np.random.default_rng(lower), 40
    band, dense = _band.new_band(size, lower, upper), np.zeros((size, size))
    i, j, places = entries(band, size, lower, upper)
    kept = (i == j) | (random.random(len(i)) < 0.6)
    dense[i, j] = band.values[places] = kept * random.normal(size=len(i))
    x = (right := random.normal(size=size)).copy()
    assert _band.factorise(band) >= 0
    _band.substitute(band, x)
    assert dense @ x == approx(right, abs=1e-13 * np.abs(x).max() * size)
    assert band.shape[:, _band.PIVOT].any() == (lower > 0)


def test_a_singular_band_is_reported():
    assert np.isnan(_band.factorise(_band.new_band(5, 1, 1)))


def test_the_vector_exponential():
    x = -np.append(np.geomspace(1e-18, 1e4, 500), [0, np.inf])
    found = x.copy()
    with np.errstate(all="ignore"):
        _stencils._exponentiate(found)
        assert found == approx(np.exp(x), abs=6e-16)


@pytest.fixture
def uncompiled(monkeypatch):
    """Helpers run as Python far sooner than they compile, but need a way to call the reaction."""
    pointer, count = ctypes.c_void_p, ctypes.c_ssize_t
    function = ctypes.CFUNCTYPE(None, *[pointer] * 4, count, count)

    def call(address, *given):
        function(address)(*(array.ctypes.data for array in given[:4]), *given[4:])

    for module in (_equations, _jacobian):
        monkeypatch.setattr(module, "call", call)
    with np.errstate(all="ignore"):
        yield


def linearised(equations, y, unknowns):
    terms = new_terms(equations)
    speed = evaluate(equations, y, unknowns, terms)
    return terms.rows[RESIDUAL : RESIDUAL + 3], lambda: jacobian(equations, terms, unknowns, speed)


@pytest.mark.parametrize("in_time", [False, True], ids=["steady", "time step"])
@pytest.mark.parametrize(
    ("model", "changes"),
    [
        ("saturated", {"delay__tau": 0}),
        ("saturated", {"dispersal": "laplace", "delay": "gamma", "d3": 0}),
        ("contact", {}),
        ("vector", {"incidence": "doubly-saturated"}),
        ("endemic", {}),
        ("two-group", {}),
    ],
)
def test_the_jacobian_is_the_residuals_derivative(model, changes, in_time, request):
    system = System(scenario(model, **changes))
    search = _search.Search(system, 1.2 * solvers.minimal_speed(system.scenario).c_star, None)
    path = _search.local_epidemic(system, None, 120)
    wave, unknowns = search.guess(path, search.problem, 0), np.arange(3)
    xi = np.linspace(-6, 8, 29) / wave.decay
    wave = wave.on(xi, wave.roughly_at(xi))
    step = TimeStep(wave.y, 0.05, float(wave.log_infected[0])) if in_time else STEADY
    equations = search.problem.equations(wave, step)
    request.getfixturevalue("uncompiled")
    direction = np.random.default_rng(0).normal(size=wave.y.shape)
    direction[:, 0] = 0
    if in_time and system.tau:
        # The memory's dependence on time is linearised for smooth changes only.
        direction = np.outer([1, -2, 0.5], 1 + np.tanh(wave.xi * wave.decay / 20))
        direction -= direction[:, :1]
    above, below = (
        linearised(equations, wave.y + h * direction, unknowns)[0] for h in (1e-6, -1e-6)
    )
    band = linearised(equations, wave.y, unknowns)[1]().band
    lower = band.stride - band.middle
    i, j, places = entries(band, wave.y.size, lower, band.middle - lower)
    found = np.bincount(i, band.values[places] * direction.T.ravel()[j]).reshape(-1, 3).T
    exact = (above - below)[:, 1:] / 2e-6
    tolerance = 2e-3 if in_time and system.tau else 1e-6
    assert found[:, 1:] == approx(exact, abs=tolerance * np.abs(exact).max())


def test_a_mesh_passes_through_zero_is_graded_and_is_as_fine_as_asked():
    xi = np.linspace(-20, 30, 41)
    spacing = np.random.default_rng(1).uniform(0.1, 3, len(xi))
    points = mesh(xi, spacing, -60, 25)
    cells = np.diff(points)
    assert 0 in points
    assert points[0] <= -60 < points[1]
    assert points[-2] < 25 <= points[-1]
    assert np.abs(np.diff(np.log(cells))).max() < 1.001 * GRADING
    inside = xi < 25
    assert np.all(cells[np.searchsorted(points, xi[inside]) - 1] < 1.2 * spacing[inside])


def test_an_edit_to_a_helper_in_another_file_is_not_hidden_by_the_cache(tmp_path):
    (tmp_path / "caller.py").write_text(
        "from solvers._jit import kernel\nfrom solvers.callee import value\n"
        "@kernel\ndef answer(): return value()\n"
    )
    program = (
        f"import solvers; solvers.__path__.append({str(tmp_path)!r})\n"
        "from solvers.caller import answer; print(answer(), len(answer.stats.cache_hits))"
    )
    printed = []
    for value in (1, 1, 22):
        (tmp_path / "callee.py").write_text(
            f"from solvers._jit import helper\n@helper\ndef value(): return {value}\n"
        )
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        printed.append(subprocess.check_output([sys.executable, "-c", program], env=environment))
    assert [line.split() for line in printed] == [[b"1", b"0"], [b"1", b"1"], [b"22", b"0"]]
