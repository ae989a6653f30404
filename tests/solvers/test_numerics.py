"""The compiled building blocks against dense algebra, and the way that they are compiled."""

import os
import re
import shutil
import subprocess
import sys

import numba
import numpy as np
import pytest
from pytest import approx
from scipy.ndimage import convolve1d

import solvers
from benchmarks.harness.processes import ROOT
from solvers.model.system import system_of
from solvers.numerics import interpreter, stencil
from solvers.numerics.band import Band, BandRows
from solvers.numerics.stencil import Stencil, packed
from solvers.profile import guesses
from solvers.profile.equations import TimeStep, WaveEquations
from solvers.profile.jacobian import jacobian
from solvers.profile.problem import Problem
from solvers.results import Front
from solvers.speed.edge import edge_of
from tests.solvers.helpers import scenario, typed

RANDOM = np.random.default_rng(3)


@pytest.mark.parametrize("count", [1, 3, 10, 45])
@pytest.mark.parametrize("tail", [0, 0.3])
def test_a_stencil_with_a_tail_between_two_mirrors(count, tail):
    taps, rows = RANDOM.random(count), np.array([RANDOM.random(20), np.ones(20)])
    whole = tail * 0.9 ** np.arange(400)
    whole[:count] += taps
    expected = 1 + convolve1d(rows[0], np.append(whole[:0:-1], whole), mode="mirror")
    stencil.add_convolution(packed([Stencil(taps, tail, 0.9)]), 0, *rows, np.empty(200))
    assert rows[1] == approx(expected, rel=1e-12)


def test_a_band_of_blocks_solves_as_the_dense_matrix_does():
    band, dense = Band(9, 2, 2, 1), np.zeros((9, 2, 9, 2))
    for p, q in np.ndindex(2, 2):
        values = RANDOM.normal(size=(9, 4))
        for i, column in np.ndindex(9, 4):
            if 0 <= i + column - 2 < 9:
                dense[i, p, i + column - 2, q] = values[i, column]
            else:
                values[i, column] = 0
        band.add(p, q, np.ones(9), BandRows(values, 2))
    right = RANDOM.normal(size=(2, 9))
    band.factorise()
    assert band.solved(right).T.ravel() == approx(
        np.linalg.solve(dense.reshape(18, 18), right.T.ravel())
    )


@pytest.mark.parametrize(
    ("case", "in_time"),
    [
        (scenario("contact", delay="gamma"), False),
        (scenario("endemic", dispersal="diffusion"), False),
        (scenario("saturated", delay__tau=0), True),
        (
            typed(
                "S' = D[S] + R(t - 1)/9 - S delayed(S nearby(I));R' = D[R] + I - R;"
                "I' = I_xx + 3S delayed(S nearby(I)) - I;ahead: S = 1",
                {"kind": "uniform"},
                {"kind": "sine"},
            ),
            False,
        ),
    ],
)
def test_the_profiles_jacobian_matches_differences(case, in_time):
    system = system_of(case)
    wave = guesses.from_outbreak(
        Problem(system, Front.PULLED, 2 * edge_of(system).speed), bold=False
    )
    step = TimeStep(wave.y, 0.3, 0.0, wave.problem.c) if in_time else None
    equations, unknowns = WaveEquations(wave, step), np.arange(3)
    direction = RANDOM.normal(size=wave.y.shape) * np.where(
        wave.problem.coding.logged[:, None], 1, wave.y
    )
    direction[:, 0] = 0
    above, below = (
        equations.evaluate(wave.y + h * direction, unknowns).residual for h in (1e-6, -1e-6)
    )
    change = (above - below) / 2e-6
    change[:, 0] = 0
    band = jacobian(equations, equations.evaluate(wave.y, unknowns), unknowns).band
    band.factorise()
    assert band.solved(change) == approx(direction, abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("function", "arguments"),
    [
        (interpreter.run, (np.zeros((0, 4), dtype=np.int64), np.zeros((1, 1)), 0, 0)),
        (stencil.add_convolution, (packed([Stencil(np.ones(1))]), 0, *np.zeros((3, 1)))),
    ],
    ids=["interpreter", "stencil"],
)
def test_the_hot_loops_compile_to_vector_arithmetic(function, arguments):
    # Code loaded from the disk cache cannot be inspected, so compile it afresh.
    fresh = numba.njit(error_model="numpy")(function.py_func)
    fresh(*arguments)
    code = fresh.inspect_llvm(fresh.signatures[0])
    loops = re.findall(r"^vector\.body.*?\n\n", code, re.MULTILINE | re.DOTALL)
    wanted = "fdiv" if function is interpreter.run else "fmul"
    assert max(len(re.findall(rf"{wanted}[a-z ]* <\d+ x double>", loop)) for loop in loops) >= (
        1 if wanted == "fdiv" else 5
    )


def python(code, folder=ROOT, **environment):
    ended = subprocess.run(
        [sys.executable, "-c", code],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": str(folder)} | environment,
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 0, ended.stderr
    return ended.stdout.split()


@pytest.mark.slow
def test_a_constant_changed_in_another_file_leaves_no_stale_machine_code(tmp_path):
    shutil.copytree(
        ROOT / "solvers", tmp_path / "solvers", ignore=shutil.ignore_patterns("__pycache__")
    )
    (tmp_path / "solvers/probe.py").write_text(
        "from solvers.constant import VALUE\nfrom solvers.numerics.jit import compiled\n"
        "@compiled\ndef probe():\n    return VALUE\n"
    )
    for value in ("1", "22"):
        (tmp_path / "solvers/constant.py").write_text(f"VALUE = {value}")
        assert python("from solvers.probe import probe; print(probe())", tmp_path) == [value]


@pytest.mark.slow
def test_every_solver_runs_without_the_compiler():
    c, peak, height = python(
        "import solvers\n"
        "s = solvers.Scenario.from_dict({'model': 'saturated'})\n"
        "run = solvers.simulate(s, duration=12)\n"
        "wave = solvers.wave_profile(s)\n"
        "print(wave.c, wave.peak, run.values['I'].max())",
        NUMBA_DISABLE_JIT="1",
    )
    assert (float(c), float(peak)) == approx((1.1378915615, 0.199179), rel=2e-5)
    assert float(height) == approx(
        solvers.simulate(scenario("saturated"), duration=12).values["I"].max()
    )


@pytest.mark.slow
def test_a_new_model_compiles_nothing():
    (count,) = python(
        "import solvers, solvers.warm\n"
        "from numba.core import event\n"
        "from solvers.model.scenario import LIBRARY, from_library\n"
        "solvers.warm.warm_up()\n"
        "with event.install_recorder('numba:compiler_lock') as seen:\n"
        "    for name in LIBRARY:\n"
        "        s = from_library(name)\n"
        "        solvers.wave_profile(s), solvers.simulate(s), solvers.equilibria(s)\n"
        "print(len(seen.buffer))"
    )
    assert count == "0"
