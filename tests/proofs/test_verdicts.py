"""One test for each row of the table in docs/theory.md."""

import re

import pytest

import solvers
from solvers.model.scenario import editable_copy
from solvers.theory import proofs
from solvers.theory.proofs import Standing, sources
from solvers.theory.proofs.theorems import THEOREMS
from tests.proofs.cases import scenario

PROVED, PARTLY, OPEN, SILENT, OUTSIDE = Standing
DENSITY = "contact&delay=sine"


def line(link):
    """The standings for c ≤ 0, below c*, at c* and above."""
    return [finding.standing for finding in proofs.verdict(scenario(link)).findings]


def credit(link, ratio):
    found = proofs.verdict(scenario(link), ratio)
    return found.here.source if found.proved else None


def unmet(link, ratio=2):
    found = proofs.verdict(scenario(link), ratio)
    return [condition.statement for condition in found.conditions if not condition.holds]


def test_wu_and_teng():
    for link in ["", "&d3=0", "&d1=0", "&dispersal=triangular", "&incidence=doubly-saturated"]:
        assert line(f"endemic{link}") == [SILENT, PROVED, OPEN, PROVED]
    assert line("endemic&incidence=psychological&incidence.k=0") == line("endemic")
    assert "Only waves that end at E*" in proofs.verdict(scenario("endemic"), 0.5).here.remark
    for beta in (0.01, 0.015):
        assert "no endemic state" in proofs.verdict(scenario(f"endemic&beta={beta}")).here.remark


def test_standard_incidence_has_a_wave_that_is_not_proved_to_converge():
    link = "endemic&incidence=standard&beta=1"
    assert line(link) == [SILENT, PROVED, OPEN, PARTLY]
    assert not proofs.verdict(scenario(link), 2).proved
    (failing,) = unmet(link)
    assert "(A4)" in failing


def test_the_nonlocal_contact_paper():
    assert line(DENSITY) == [SILENT, PROVED, SILENT, PROVED]
    assert "closing example" in unmet("contact")[0]
    for link, ratio in [(DENSITY, 0.5), (f"{DENSITY}&beta=0.6", 1), (f"{DENSITY}&beta=0.3", 1)]:
        assert credit(link, ratio) is sources.NONLOCAL_CONTACT
        assert "bounded R" in proofs.verdict(scenario(link), ratio).here.remark


def test_wu_xia_and_yu():
    for kind in ("nearest", "gaussian", "uniform"):
        assert line(f"two-group&dispersal=lattice-{kind}") == [SILENT, PROVED, PROVED, PROVED]
    assert credit("two-group&delta=3", 1) is None


def test_xu_and_cheng():
    credits = [credit("saturated", ratio) for ratio in (0, 0.5, 1, 2)]
    assert credits == [sources.CHENG, sources.XU, sources.CHENG, sources.XU]
    assert credit("saturated&beta=0.2", 1) is sources.XU
    assert credit("saturated&beta=0.5", 1) is sources.CHENG
    assert credit("saturated&S0=3&beta=0.1&gamma=0.3", 1) is sources.CHENG  # 1, but for rounding


def test_hu_and_zou():
    for link in ["", "&d3=0", "&delay=lognormal", "&delay=fixed", "&incidence=psychological"]:
        assert line(f"vector{link}") == [SILENT, PROVED, SILENT, PROVED]
    assert credit("vector&beta=0.5", 1) is sources.HU_ZOU
    assert credit("vector&beta=0.75", 1) is None  # R₀ = 1


def test_hosono_and_ilyas():
    for link in [
        "hosono-ilyas",
        "hosono-ilyas&delay=gamma",
        "vector&incidence=bilinear&delay.tau=0",
    ]:
        assert line(link) == [SILENT, SILENT, PROVED, PROVED]
        assert credit(link, 1) is sources.HOSONO_ILYAS


def test_wang_and_wang():
    assert line("wang-wang") == [SILENT, SILENT, SILENT, PROVED]
    assert credit("wang-wang&d3=1.9", 2) is sources.WANG_WANG


@pytest.mark.parametrize(
    ("link", "failing"),
    [
        ("endemic&dispersal=uniform", "Lipschitz"),
        ("endemic&delay=fixed", "density"),
        ("endemic&delay.tau=0", "τ > 0"),
        ("endemic&incidence=psychological", "never falls"),
        ("endemic&incidence=sigmoidal", "f/I"),
        ("endemic&gamma=0", "γ = 0"),
        ("endemic&alpha=0", "α = 0"),
        ("endemic&beta=0", "β = 0"),
        (f"{DENSITY}&dispersal=triangular", "continuous slope"),
        ("contact&delay=gamma", "density"),
        (f"{DENSITY}&rho=0", "ρ = 0"),
        (f"{DENSITY}&delta=0", "δ = 0"),
        (f"{DENSITY}&d2=0", "d₂ = 0"),
        ("two-group&dispersal=bump", "lattice"),
        ("two-group&delay=exponential", "density"),
        ("two-group&sigma=0.8", "σ < δ/γ₁"),
        ("two-group&K1=0.8", "δ/γ₁ < K₁"),
        ("two-group&sigma=0", "σ = 0"),
        ("two-group&gamma2=0", "γ₂ = 0"),
        ("saturated&delay=sine", "fixed"),
        ("saturated&delay.tau=0", "τ > 0"),
        ("saturated&dispersal=power-law", "diffusion"),
        ("saturated&d1=0", "d₁ = 0"),
        ("vector&incidence=psychological&S0=2", "never fall"),
        ("vector&delay.tau=0", "τ > 0"),
        ("vector&d1=0", "d₁ = 0"),
        ("fox-rabies", "d₁ = d₃ = 0"),
        ("wang-wang&d3=2", "d₃ < 2d₂"),
    ],
)
def test_one_broken_condition_is_named_and_leaves_nothing_proved(link, failing):
    (statement,) = unmet(link)
    assert failing in statement
    assert set(line(link)) <= {OUTSIDE}
    assert not proofs.verdict(scenario(link)).covered


@pytest.mark.parametrize("changes", ["", "&d3=0", "&delay.tau=0", "&beta=0.5", "&dispersal=bump"])
@pytest.mark.parametrize(
    ("saturated", "vector"),
    [
        ("alpha=2", "delay=fixed&incidence=saturated&incidence.k=2"),
        ("alpha=2", "delay=fixed&incidence.k=2&incidence.k_s=0"),
        ("alpha=0&delay=gamma", "incidence=bilinear"),
        ("alpha=0", "delay=fixed&incidence=psychological&incidence.k=0"),
    ],
)
def test_the_same_equations_get_the_same_verdict(saturated, vector, changes):
    one, other = scenario(f"saturated&{saturated}{changes}"), scenario(f"vector&{vector}{changes}")
    assert proofs.verdict(one) == proofs.verdict(other)


def test_a_theorem_reaches_the_other_models_menu_entry_only_where_the_equations_agree():
    assert credit("saturated&alpha=0&delay=gamma", 2) is sources.HU_ZOU
    assert credit("vector&delay=fixed&incidence=saturated", 1) is sources.CHENG
    assert credit("vector&incidence=saturated", 1) is None
    assert credit("saturated&delay=gamma", 2) is None


def test_a_bad_speed_is_named():
    with pytest.raises(solvers.ScenarioError, match="speed_ratio"):
        proofs.verdict(scenario("vector"), -1)


def test_bibtex_is_well_formed_and_agrees_with_the_citation():
    papers = [theorem.source for theorem in THEOREMS]
    assert len({paper.key for paper in papers}) == 8
    for paper in papers:
        assert paper.bibtex.isascii()
        assert re.fullmatch(r"@\w+\{[\w-]+,\n(  \w+ = \{(\{[^{}]+\}|[^{}]+)\},\n)+\}", paper.bibtex)
    assert "author = {Y. Cheng and D. Lu and J. Zhou and J. Wei}" in sources.CHENG.bibtex
    assert sources.CHENG.citation.startswith("Y. Cheng, D. Lu, J. Zhou & J. Wei, “Existence")
    assert sources.XU.citation.endswith("Nonlinear Analysis 111 (2014) 66–81.")


def test_a_typed_model_gets_nothing_from_the_papers_even_with_their_equations():
    typed = editable_copy(scenario("endemic"))
    found, wave = proofs.verdict(typed, 2), solvers.wave_profile(typed, 2)
    assert "typed model gets no verdict" in found.statement
    assert (found.proved, found.covered, found.findings) == (False, False, ())
    assert proofs.claims(typed, wave) == ()
    with pytest.raises(proofs.NotApplicableError, match="typed"):
        proofs.checked_pair(typed, 2)
    with pytest.raises(proofs.NotApplicableError, match="typed"):
        proofs.lyapunov(typed, wave)
