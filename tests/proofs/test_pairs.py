"""The upper and lower solutions. The reference values come from a separate implementation."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import solvers
from solvers.theory import proofs
from solvers.theory.proofs import trapping
from solvers.theory.proofs.inequalities import check
from solvers.theory.proofs.shapes import CriticalHump, CriticalRamp, Hump, Ramp, ramp_to
from tests.proofs.cases import DELAYS, MODELS, THIN_TAILS, drawn, scenario

NAMES = ("λ₁", "λ₂", "ξ_S", "η", "ξ_I", "M", "shift")
REFERENCE = {
    "endemic": (5.30681, 15.1203, 0.336812, 4.90676, 0.291472, 0, 0.3090),
    "contact": (0.906279, 4.63804, -0.803317, 0.906279, -1.84067, 0.892496, -2.0685),
    "two-group": (0.462001, 1.92418, 1.29504, 0.462001, -0.197942, 0, 3.9117),
    "saturated": (0.395358, 1.92758, -1.70767, 0.395358, -3.67647, 0.964313, -4.3800),
    "vector": (0.310037, 1.66269, -2.77352, 0.310037, -6.05129, 0, -6.5980),
}
INCIDENCES = {
    "endemic": {"incidence": ["bilinear", "saturated", "doubly-saturated", "standard"]},
    "vector": {"incidence": ["bilinear", "saturated", "doubly-saturated"]},
}


def trapped(case, ratio):
    pair, _ = proofs.checked_pair(case, ratio)
    return proofs.trap(pair, solvers.wave_profile(case, ratio))


@pytest.mark.parametrize("model", MODELS)
def test_the_constants_above_the_minimal_speed(model):
    found = trapped(scenario(model), 1.5)
    *constants, shift = REFERENCE[model]
    assert [found.pair.constants.get(name, 0) for name in NAMES[:-1]] == approx(constants, rel=1e-5)
    assert found.shift == approx(shift, abs=1e-3)
    assert found.escape < 1e-4


def test_the_constants_at_the_minimal_speed():
    found = trapped(scenario("saturated"), 1)
    expected = {"λ*": 0.953465, "Ī": 3, "L": 7.77536, "ε_S": 0.476732, "ε_R": 0.476732}
    expected |= {"ξ_S": -4.82349, "T": 19.4888, "M": 9.51789}
    assert found.pair.constants == approx(expected, rel=1e-5)
    assert found.shift == approx(-4.109, rel=1e-3)
    assert found.escape < 1e-5


def test_at_the_minimal_speed_the_continued_edge_lies_above_the_lower_solution():
    found = trapped(scenario("saturated"), 1)
    xi = np.linspace(-200, found.xi[0], 50)
    assert np.all(found.pair.lower_infected.log(xi) < found.log_edge(xi))
    assert np.all(found.log_edge(xi) < found.pair.upper_infected.log(xi))
    assert found.log_edge(found.xi[:9]) == approx(found.wave.log_infected[:9], abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("model", MODELS)
def test_the_inequalities_hold_and_trap_the_wave_on_random_scenarios(model, seed):
    case = drawn(model, seed, dispersal=THIN_TAILS, delay=DELAYS, **INCIDENCES.get(model, {}))
    if model == "two-group":
        case = case.replace({"sigma": min(case.value("sigma"), 0.9 * case.value("K1"))})
    ratio = (1.001, 1.05, 1.5, 4)[seed % 4]
    pair, inequalities = proofs.checked_pair(case, ratio)
    assert min(inequality.least for inequality in inequalities) > -1e-9
    wave = solvers.wave_profile(case, ratio)
    if model == "two-group" and case.value("gamma1") * case.value("sigma") > case.value("delta"):
        # S never falls below σ, which is then enough for infection to grow without limit.
        assert wave.reason == "unbounded"
    else:
        assert wave.status == "ok"
        assert proofs.trap(pair, wave).escape < 1e-3


@pytest.mark.parametrize("seed", range(12))
def test_the_same_at_the_minimal_speed(seed):
    case = drawn("saturated", seed)
    case = case.replace({"alpha": case.value("alpha") or 1, **({} if seed else {"delay.tau": 0})})
    pair, inequalities = proofs.checked_pair(case, 1)
    assert min(inequality.least for inequality in inequalities) > -1e-9
    assert proofs.trap(pair, solvers.wave_profile(case)).escape < 1e-3


@pytest.mark.parametrize(
    ("link", "ratio"),
    [
        ("saturated&S0=1e6&beta=3e-7&gamma=0.1&alpha=1e-5&d2=50", 1),
        ("endemic&Lambda=40&mu=4e-5&beta=3e-7", 1.5),
        ("two-group&K1=1e6&K2=1e5&gamma1=3e-7&gamma2=1e-7&delta=0.1", 1.5),
        ("vector&incidence=psychological", 1.5),
        ("saturated&d1=1e4", 1.5),  # the lower solution lies where e^{λξ} underflows
        ("contact&d2=0", 1.001),
        ("contact&d2=0", 1e6),
        ("fox-rabies", 1 + 1e-9),
    ],
)
def test_real_units_and_extremes(link, ratio):
    assert trapped(scenario(link), ratio).escape < 1e-4


def spoiled(pair):
    """Each bound made a little too bold, by its name."""
    lower, upper, step = pair.lower_infected, pair.upper_infected, 2 / pair.rate
    yield "I₋", replace(pair, lower_infected=replace(lower, corner=lower.corner / 3 + step))
    yield "I₊", replace(pair, upper_infected=replace(upper, rate=0.999 * upper.rate))
    for name, shape in pair.deficits.items():
        later = ramp_to(float(shape(np.array(shape.corner))), shape.rate, shape.corner + step)
        yield f"{name}₋", replace(pair, deficits={**pair.deficits, name: later})
    if removed := pair.upper_removed:
        lowered = replace(removed, log_factor=removed.log_factor - 0.01)
        yield "R₊", replace(pair, upper_removed=lowered)


@pytest.mark.parametrize("model", MODELS)
def test_the_check_catches_each_wrong_bound(model):
    pair, _ = proofs.checked_pair(scenario(model), 1.5)
    for name, wrong in spoiled(pair):
        assert name in [inequality.name for inequality in check(wrong) if not inequality.holds]


def test_the_check_finds_the_least_t_that_works_at_the_minimal_speed():
    pair, _ = proofs.checked_pair(scenario("saturated"), 1)

    def passes(t):
        moved = replace(pair, lower_infected=replace(pair.lower_infected, corner=-t))
        return all(inequality.holds for inequality in check(moved))

    assert (passes(10.5), passes(11)) == (False, True)


def test_a_margin_is_the_inequality_written_out():
    pair, (_, _, lower, _) = proofs.checked_pair(scenario("saturated"), 1.5)
    xi, h = lower.xi[lower.xi < pair.lower_infected.corner - 0.1], 1e-3
    before, I, after, m = (pair.lower("I", xi + step) for step in (-h, 0, h, -pair.c))
    terms = [
        (before - 2 * I + after) / h**2,
        -pair.c * (after - before) / (2 * h),
        2 * pair.lower("S", xi) * m / (1 + m),
        -0.5 * I,
    ]
    assert lower.margin[: len(xi)] == approx(sum(terms) / sum(map(abs, terms)), abs=1e-5)


@pytest.mark.parametrize(
    "shape",
    [Ramp(2, -1, 0), Hump(2, -1, 0, 0.3), CriticalRamp(1, -1, 0.5), CriticalHump(2, -1, 0.5)],
)
def test_a_shapes_derivatives_match_differences(shape):
    xi, h = np.linspace(-6, -1.2, 9), 1e-4
    before, at, after = shape(xi - h), shape(xi), shape(xi + h)
    differences = [(after - before) / (2 * h * at), (before - 2 * at + after) / (h**2 * at)]
    assert np.array(shape.derivatives(xi)) == approx(np.array(differences), abs=1e-5)


def test_a_pair_that_fails_its_check_is_not_handed_out(monkeypatch):
    case = scenario("vector&beta=2.5")
    _, wrong = next(spoiled(trapping.build_pair(case, 1.5)))
    monkeypatch.setattr(trapping, "build_pair", lambda *_: wrong)
    with pytest.raises(proofs.NotApplicableError, match="I₋ misses"):
        proofs.checked_pair(case, 1.5)


def test_a_wave_outside_its_bounds_is_noticed():
    found = trapped(scenario("contact"), 1.5)
    taller = replace(found.wave, values={**found.wave.values, "I": 2 * found.wave.values["I"]})
    assert proofs.trap(found.pair, taller).escape > 0.01


@pytest.mark.parametrize("model", MODELS)
def test_the_lower_solution_retreats_and_sinks_as_c_falls(model):
    humps = [pair.lower_infected for pair in proofs.retreat(scenario(model))]
    tops = [hump.corner - math.log1p(hump.eta / hump.rate) / hump.eta for hump in humps]
    heights = [float(hump.log(np.array(top))) for hump, top in zip(humps, tops, strict=True)]
    assert np.all(np.diff(heights) < 0)
    assert heights[-1] < heights[0] - math.log(100)


@pytest.mark.parametrize(
    ("link", "ratio", "why"),
    [
        ("vector", 0.9, "no root"),
        ("vector", 0, "no root"),
        ("endemic", 1, "no other pair"),
        ("two-group", 1, "limit of faster waves"),
        ("saturated&alpha=0", 1, "α > 0"),
        ("saturated&delay=sine", 1, "fixed delay"),
        ("saturated&beta=0.1", 2, r"no c\*"),
        ("saturated&dispersal=power-law", 2, "fat-tailed"),
        ("vector&incidence=sigmoidal", 2, "no linear part"),
        ("endemic&incidence=psychological", 2, "falls as I rises"),
        ("vector&incidence=psychological&S0=2", 2, "falls as I rises"),
        ("two-group&sigma=1.5&delta=1.8", 2, "σ ≥ K₁"),
    ],
)
def test_where_the_recipe_does_not_apply_it_says_why(link, ratio, why):
    with pytest.raises(proofs.NotApplicableError, match=why):
        proofs.checked_pair(scenario(link), ratio)


def test_the_same_equations_get_the_same_pair():
    pair, _ = proofs.checked_pair(scenario("vector&delay=fixed&incidence=saturated"), 1)
    assert pair.constants == proofs.checked_pair(scenario("saturated"), 1)[0].constants


@pytest.mark.parametrize("model", ["endemic", "saturated"])
def test_a_measured_kernel_has_a_pair_but_no_theorem(model):
    sample = {"kind": "measured", "distances": [0, 0.1, 0.3, 2]}
    case = solvers.Scenario.from_dict({"model": model, "dispersal": sample})
    assert trapped(case, 1.5).escape < 1e-4
    assert not proofs.verdict(case, 1.5).covered
