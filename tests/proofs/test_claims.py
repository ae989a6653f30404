from dataclasses import replace

import pytest

import solvers
from solvers.presets import PRESETS
from solvers.theory import proofs
from solvers.theory.proofs import sources
from tests.proofs.cases import scenario


def claims(link, ratio):
    case = scenario(link)
    found = proofs.claims(case, solvers.wave_profile(case, ratio))
    assert found
    return {claim.statement: claim for claim in found}


def promised(link, ratio):
    return {text: claim.source for text, claim in claims(link, ratio).items() if claim.source}


@pytest.mark.parametrize("name", PRESETS)
def test_the_claims_hold_on_a_wave_and_fail_on_a_distorted_one(name):
    case = scenario(name)
    wave = solvers.wave_profile(case, 1.5)
    assert all(claim.holds for claim in proofs.claims(case, wave))
    distorted = replace(wave, values={**wave.values, "S": 1.1 * wave.values["S"]})
    assert not all(claim.holds for claim in proofs.claims(case, distorted))


@pytest.mark.parametrize("link", ["endemic", "contact&delay=sine", "vector"])
def test_what_is_proved_above_the_minimal_speed_is_not_promised_at_it(link):
    assert promised(link, 1.5).keys() == claims(link, 1.5).keys()
    assert promised(link, 1) == {}


def test_two_groups_bounds_are_promised_only_above_the_minimal_speed():
    assert len(promised("two-group", 1.5)) == 8
    assert [text[0] for text in promised("two-group", 1)] == ["S", "P", "I"]


def test_chengs_bounds_are_about_the_minimal_speed_only():
    at, above = promised("saturated", 1), promised("saturated", 1.5)
    assert set(at.values()) == {sources.CHENG}
    assert at.keys() - above.keys() == {
        "I < (R₀ − 1)/α",
        "R∞ = S₀ − S∞",
        "R rises: its largest fall",
    }
    assert above["I → 0 behind"] is sources.XU
    assert above["I ≤ S₀ − S∞"] is sources.HU_ZOU


def test_standard_incidence_is_not_promised_to_converge():
    assert list(promised("endemic&incidence=standard&beta=1", 1.5)) == ["S > 0", "S < Λ/μ"]


def test_the_limit_of_r_keeps_its_proviso():
    assert "if R is bounded, R∞ = γ(S₀ − S∞)/(γ + δ)" in promised("contact&delay=sine", 2)


def test_a_lower_bound_fails_from_below():
    claim = claims("two-group&sigma=1.5&delta=1.8", 1.5)["S > σ"]
    assert (claim.relation, claim.holds, claim.source) == ("≥", False, None)
    assert claim.miss == pytest.approx(1 / 3, abs=1e-3)  # S starts at K₁ = 1
