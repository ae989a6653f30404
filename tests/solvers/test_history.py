"""The delays' history against the plain sum over the whole past."""

import numba
import numpy as np
import pytest
from pytest import approx

from solvers.numerics import history as past
from solvers.numerics.history import Lags

CELLS = np.arange(1.0, 8.0)
GROWTH = 0.05
# Average 1 has no past. Of the others, one has gaps and a tail, and one a ring of the least length.
DELAYS = {
    0: Lags(np.array([0.1, 0, 0.3, 0.2, 0, 0.1]), np.array([0.5, 0.9]), np.array([0.2, -0.01])),
    2: Lags(np.array([0.7])),
}


def source(steps):
    """It grew steadily until ten steps before the start, and has wavered since."""
    steps = np.asarray(steps, dtype=float)[..., None]
    return CELLS * np.exp(GROWTH * steps) * (2 + np.sin(np.maximum(steps + 10, 0) * CELLS))


def plain_sum(lags, step):
    tail = lags.gains @ lags.ratios[:, None] ** np.arange(400)
    weights = np.append(lags.direct, tail)
    return weights @ source(step - np.arange(len(weights)))


def started(dtype):
    def write(lags, rows):
        rows[:] = source(-lags)

    history = past.new_history(DELAYS, 3, len(CELLS), dtype, 1e-30)
    for j in DELAYS:
        past.fill_past(history, j, write, older_steps=6, growth=GROWTH)
    return history


@pytest.mark.parametrize(("dtype", "within"), [(np.float64, 1e-13), (np.float32, 1e-6)])
def test_each_step_recalls_the_weighted_sum_of_the_whole_past(dtype, within):
    history = started(dtype)
    for j, lags in DELAYS.items():
        assert past.recalled_at_start(history, j) == approx(plain_sum(lags, 0), rel=within)
    for step in range(1, 30):
        for j, lags in DELAYS.items():
            total = np.full(len(CELLS), np.nan)
            for block in (slice(0, 4), slice(4, 7)):
                past.fade(history, j, step, block.start, block.stop - block.start)
                # A guess that is replaced leaves no trace.
                past.record(history, j, step, block.start, -CELLS[block])
                past.record(history, j, step, block.start, source(step)[block])
                past.recall(history, j, step, block.start, total[block])
            assert total == approx(plain_sum(lags, step), rel=within)


def test_a_source_too_small_for_fast_arithmetic_is_kept_as_zero():
    history, total = started(np.float32), np.empty(3)
    past.record(history, 2, 1, 0, np.array([1e-31, -1e-31, -1.0]))
    past.recall(history, 2, 1, 0, total)
    assert total.tolist() == [0, 0, -0.7]


@pytest.mark.slow
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_recalling_compiles_to_vector_arithmetic(dtype):
    fresh = numba.njit(error_model="numpy")(past.recall)
    fresh(started(dtype), 0, 1, 0, np.empty(len(CELLS)))
    lines = fresh.inspect_llvm(fresh.signatures[0]).splitlines()
    assert sum("fmul" in line and " x double>" in line for line in lines) >= 4
