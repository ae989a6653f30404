"""R₀ of models as papers write them, against the formulas that those papers would give."""

import math

import pytest
from pytest import approx

import solvers
from solvers.model.system import system_of
from solvers.model.typeset_terms import latex_sum
from solvers.speed.edge import edge_of
from tests.solvers.helpers import typed

HOSTS = "S' = -S*I;V' = 0.8 - V;ahead: S = 2, V = 0.8;beta = 3;gamma = 0.5;mu = 0.1;eps = 0.9;"


@pytest.mark.parametrize(
    ("infected", "r0"),
    [
        ("I' = beta*(1 - eps*V)*S*I - gamma*I", 6 * 0.28 / 0.5),
        ("I' = beta*(S*I - eps*V*S*I) - gamma*I", 6 * 0.28 / 0.5),
        ("I' = beta*S*I - eps*beta*V*S*I - gamma*I", 6 * 0.28 / 0.5),
        ("I' = beta*S*I - mu*S*I - gamma*I", 6 / 0.7),
        ("I' = beta*S*I - eps*beta*S*I", 1 / 0.9),
        ("I' = -gamma*I - (eps*V - 1)*beta*S*I", 6 * 0.28 / 0.5),
        ("I' = (beta*(1 - eps*V)*S - gamma - mu)*I", 6 * 0.28 / 0.6),
        ("I' = beta*delayed((1 - eps*V)*S*I) - gamma*I", 6 * 0.28 / 0.5),
        ("I' = beta*S*I*(1 - eps*V)/(1 + I) - gamma*I", 6 * 0.28 / 0.5),
        ("I' = (beta*S - gamma)*I - mu*I", 10),
        ("I' = gamma*(beta*S - 1)*I", 6),
        ("I' = (beta*S*I - gamma*I)/eps", 12),
        ("I' = beta*S*I - (gamma + mu*(S + V))*I", 6 / 0.78),
        ("E' = beta*S*I - eps*beta*S*I - E;I' = E - gamma*I", 1.2),
        ("E' = beta*S*I - mu*I - E;I' = E - gamma*I", 11.8),
    ],
)
def test_a_product_is_one_term_and_only_its_own_compartment_is_removed(infected, r0):
    case = typed(HOSTS + infected, delay={"tau": 1})
    assert edge_of(system_of(case)).r0 == approx(r0)


@pytest.mark.parametrize(
    ("text", "r0"),
    [
        ("I' = beta*(1 - I - R)*I - gamma*I;R' = gamma*I", 6),
        ("I' = beta*S*I/N - gamma*I;R' = gamma*I;S = N - I - R;N = 1e6", 6),
        ("I' = (1 - I - R)*I - gamma*I;R' = gamma*I;ahead: R = 0.25", 1.5),
        ("I' = (beta*(1 - I) - gamma)*I", 6),
        ("I' = beta*(1 - I)*I - v*beta*(1 - I)*I - gamma*I;v = 0.4", 3.6),
        ("I' = beta*I - beta*I^2 - beta*R*I - gamma*I;R' = gamma*I;ahead: R = 0.6", 2.4),
        ("E' = beta*(1 - E - I)*I - (s + 1)*E;I' = s*E - gamma*I;s = 4", 6 * 0.8),
        ("E' = 3*(1 - E - I)*I - 0.6*E;I' = 0.5*E - 0.25*I", 10),
        ("E' = beta*(1 - E)*(I + A) - s*E;I' = p*s*E - I;A' = (1-p)*s*E - A/2;s = 2;p = 0.4", 4.8),
        ("H' = beta*M*(1 - H) - gamma*H;M' = 2*H*(1 - M) - M", math.sqrt(12)),
        ("u' = beta*u*(1 - u)", math.nan),
        ("u' = u*(1 - u)*(u - gamma)", math.nan),
    ],
)  # fmt: skip
def test_with_no_susceptibles_written_the_gains_that_nobody_loses_count(text, r0):
    case = typed(text + ";beta = 3;gamma = 0.5")
    assert edge_of(system_of(case)).r0 == approx(r0, nan_ok=True)


def test_what_the_hosts_lose_as_one_term_is_one_term():
    text = "S' = -(b - k*M)*S*I;I' = b*S*I - k*M*S*I - I;M' = 1 - M;ahead: S = 1, M;b = 5;k = 2"
    assert edge_of(system_of(typed(text))).r0 == approx(3)


def test_an_incubating_class_that_feeds_nothing_back_does_not_change_r0():
    matured = "2*exp(-1)*H(t - 1)*(1 - E(t - 1) - M(t - 1))"
    mosquitoes = f"E' = 2*H*(1 - E - M) - {matured} - E;M' = {matured} - M"
    case = typed(f"H' = 3*M*(1 - H) - H;{mosquitoes}")
    assert edge_of(system_of(case)).r0 == approx(math.sqrt(6 / math.e))


def test_a_factor_that_turns_negative_along_a_curve_infects_nobody():
    case = typed(HOSTS + "I' = I_xx + beta*(1 - eps*V)*S*I - gamma*I")
    assert solvers.speed_curve(case, "eps", [0, 1, 2]).r0 == approx([12, 2.4, 0])


def test_the_terms_counted_can_be_shown():
    system = system_of(typed(HOSTS + "E' = beta*(1 - eps*V)*S*I - mu*I - E;I' = E - gamma*S*I"))
    parts = system.counted_terms(edge_of(system).blocks.members.tolist())
    written = latex_sum([part.term for part in parts], system.equations).replace("\\,", "")
    assert written == r"\beta (1 - \mathrm{eps} V) S I - \mu I"


@pytest.mark.parametrize(
    ("infected", "is_doubtful"),
    [
        ("gamma*(beta*S - 1)*I - mu*I", True),
        ("gamma*(beta*S - 1)*I", False),
        ("beta*(1 - eps*V)*S*I - gamma*I", False),
        ("beta*(3 - V)*I - gamma*I", False),
    ],
)
def test_a_bracket_that_may_hold_a_removal_is_said_to_be_taken_whole(infected, is_doubtful):
    message = solvers.minimal_speed(typed(f"{HOSTS}I' = I_xx + {infected}")).message
    assert ("taken whole" in message) is is_doubtful
