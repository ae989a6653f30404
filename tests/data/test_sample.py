"""A condensed sample against the whole one."""

import numpy as np
import pytest
from pytest import approx
from scipy import special

from solvers import ScenarioError
from solvers.kernels.sample import MAX_NODES, condensed

SAMPLES = {
    "rayleigh": lambda rng: rng.rayleigh(3e-4, 5000),
    "lognormal": lambda rng: rng.lognormal(5, 2.5, 20_000),
    "pareto": lambda rng: rng.pareto(0.7, 3000),
    "mostly zeros": lambda rng: rng.weibull(0.4, 5000) * (rng.random(5000) < 0.4),
    "heaped": lambda rng: np.round(rng.exponential(12, 2000)),
    "just too many": lambda rng: rng.random(MAX_NODES + 1),
    "equal but for rounding": lambda rng: 7 + rng.integers(0, 90, 500) * 1e-15,
}


def log_transform(rates, distances, weights):
    z = np.outer(rates, distances)
    return special.logsumexp(np.log(special.i0e(z)) + z, b=weights, axis=1)


@pytest.mark.parametrize("name", SAMPLES)
def test_the_transform_and_the_longest_jump_are_kept(name):
    sample = SAMPLES[name](np.random.default_rng(1))
    distances, weights = condensed(sample)
    assert len(distances) <= MAX_NODES
    assert distances.max() == sample.max()
    assert weights.sum() == approx(1, abs=1e-14)
    assert weights @ distances**2 == approx(np.mean(sample**2), rel=1e-8)
    rates = np.geomspace(0.01, 300, 25) / sample.max()
    whole = log_transform(rates, sample, 1 / len(sample))
    assert log_transform(rates, distances, weights) == approx(whole, abs=1e-7)
    again = condensed(distances.tolist(), weights.tolist())
    assert np.array_equal(again, (distances, weights))


def test_a_small_sample_is_unchanged():
    distances, weights = condensed([3, 0, 1.23456789012345, 3])
    assert distances.tolist() == [3, 0, 1.23456789012345, 3]
    assert weights.tolist() == [0.25] * 4


def test_weights_count_as_repeats():
    lengths, repeats = np.arange(1.0, 101), np.arange(100) % 3
    assert np.allclose(condensed(lengths, repeats), condensed(np.repeat(lengths, repeats)))


@pytest.mark.parametrize(
    ("distances", "weights", "field"),
    [(bad, None, "distances") for bad in ([], [0, 0], [1, -1], [1, np.nan], "12", [[1], 2], 3)]
    + [([1, 2], [1], "weights"), ([1, 2], [1, -1], "weights"), ([0, 2], [1, 0], "distances")],
)
def test_bad_input_names_its_field(distances, weights, field):
    with pytest.raises(ScenarioError, match=f"^dispersal.{field}: "):
        condensed(distances, weights)
