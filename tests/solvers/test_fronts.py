"""Fronts with rivals, partners, carriers and timed stages, against closed forms and plain runs."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import brentq, minimize_scalar

import solvers
from benchmarks.communities.check import check
from benchmarks.communities.draw import Community, Term
from benchmarks.communities.plain import leading_speed
from solvers import theory
from solvers.fronts.wording import share_text
from tests.solvers.helpers import scenario, typed

# Models as papers write them, with answers from closed forms or a separate finite-difference run.
BROUGHT = json.loads(Path(__file__).with_name("brought_cases.json").read_text())
STRAINS = (
    "S' = S_xx + 0.1 - (2*I1 + 3*I2)*S - 0.1*S;"
    "I1' = d*I1_xx + 2*S*I1 - I1 - m*I1;I2' = I2_xx + 3*S*I2 - I2 + m*I1;ahead: S = 1;d = 1;m = 0"
)
PARTNERS = "u_t = u_xx + u*(0.1 + 5*v/(1 + v) - u);v_t = v_xx + v*(10*u - 0.1 - v)"
CROWDING = "u_t = u_xx + u*(1 - u) - k*u^2 + v/100;v_t = d*v_xx + k*u^2 - 0.11*v;k = 1e-3;d = 4"
GAUSSIAN = {"kind": "gaussian", "width": 1}


def assert_all_three(case, c, rel):
    speed, wave, run = (
        f(case) for f in (solvers.minimal_speed, solvers.wave_profile, solvers.simulate)
    )
    assert (speed.status, wave.status, run.status, run.agrees) == ("ok", "ok", "ok", True)
    assert speed.c_star == wave.c == approx(c, rel=rel)
    assert run.front_speed == approx(c, rel=max(rel, 3e-3))
    return speed, wave, run


@pytest.mark.parametrize("case", BROUGHT, ids=lambda case: case["name"])
def test_the_models_that_people_brought(case):
    loaded = solvers.Scenario.from_dict(case["scenario"])
    if case["kind"] == "r0":
        assert solvers.minimal_speed(loaded).r0 == approx(case["r0"])
    else:
        assert_all_three(loaded, case["c_star"], case["within"])


@pytest.mark.parametrize(
    ("lines", "changes", "leader", "c"),
    [
        ("", {}, "I2", 2 * math.sqrt(2)),
        ("", {"d": 4}, "I1", 4),
        (";show: I1", {}, "I2", 2 * math.sqrt(2)),
        (";seed: I1", {}, "I1", 2),
        (";seed: I1", {"m": 0.01}, "I2", 2 * math.sqrt(2)),
    ],
)
def test_the_fastest_strain_that_is_brought_leads_and_is_named(lines, changes, leader, c):
    speed, wave, run = assert_all_three(typed(STRAINS + lines, **changes), c, 1e-10)
    other = "I1" if leader == "I2" else "I2"
    assert all(other in result.message for result in (speed, wave, run))
    assert wave.values[leader].max() == approx(wave.peak) == approx(run.peak, rel=0.01)
    assert not wave.values[other].any()


def test_a_curve_follows_the_leading_strain_and_what_the_seed_reaches():
    assert solvers.speed_curve(typed(STRAINS), "d", [1, 4]).c_star == approx([math.sqrt(8), 4])
    mutating = solvers.speed_curve(typed(STRAINS + ";seed: I1"), "m", [0, 0.01])
    assert mutating.c_star == approx([2, math.sqrt(8)])


def test_a_compartment_that_is_never_reached_is_named_with_the_line_that_brings_it():
    case = typed(PARTNERS)
    for result in assert_all_three(case, 2 * math.sqrt(0.1), 1e-10):
        assert "never reaches v" in result.message
        assert "seed: u, v" in result.message
    assert "never" not in solvers.minimal_speed(typed(PARTNERS + ";seed: u, v")).message


@pytest.mark.parametrize("k", [1e-3, 1e-9])
def test_a_faint_carrier_sets_the_speed_where_the_two_tails_meet(k):
    lam = math.sqrt(1.11 / 3)
    speed, _, _ = assert_all_three(typed(CROWDING, k=k), lam + 1 / lam, 1e-4)
    assert (speed.front, speed.linear_speed) == ("carried", approx(2))
    by_d = -(lam - 1 / lam) / (lam + 1 / lam) * 4 / 6
    assert theory.elasticities(typed(CROWDING, k=k))["d"] == approx(by_d, rel=2e-2)


@pytest.mark.slow
def test_a_strong_carrier_pushes_too():
    u = [Term(0.55, "u"), Term(-1.0, "uu"), Term(0.2, "v")]
    model = Community(
        {"u": u, "v": [Term(0.45, "uu"), Term(-0.35, "v")]}, "", False, {"u": 0.3, "v": 5.0}
    )
    assert_all_three(typed(model.text()), leading_speed(model).speed, 1e-3)


def test_long_jumps_from_the_crowd_leave_no_linear_speed_as_the_answer():
    text = "u' = u_xx + u*(1 - u) + 0.1*nearby(u^2)*(1 - u)"
    wide = solvers.minimal_speed(typed(text, {"kind": "laplace", "width": 3}))
    # The jumps alone make the front faster than 3 + 1/3, so the linear speed would be wrong.
    assert (wide.status, wide.linear_speed) == ("not-converged", approx(2))
    assert math.isnan(wide.c_star)
    assert solvers.minimal_speed(typed(text, {"kind": "power-law"})).status == "accelerating"


def test_a_speed_that_depends_on_how_much_is_brought_is_not_given():
    text = "u_t = u_xx + u*(0.01 - u);v_t = v_xx + v*(1 - v)*(v - 0.1);seed: "
    speed = solvers.minimal_speed(typed(text + "u, v"))
    assert (speed.reason, "seed: v" in speed.message) == ("several-growing-blocks", True)
    assert solvers.minimal_speed(typed(text + "v")).c_star == approx(0.8 / math.sqrt(2), rel=1e-4)


def test_competition_reverses_with_the_roles_in_any_units():
    text = "u_t = 9*u_xx + u*(1 - u/K - a*v/L)/4;v_t = 9*v_xx + v*(1 - b*u/K - v/L)/4;ahead: v = L"
    text += ";K = 1e3;L = 1e6;a = 1.5;b = 6"
    advancing = solvers.minimal_speed(typed(text)).c_star
    speed, _, _ = assert_all_three(typed(text, a=6, b=1.5), -advancing, 2e-4)
    assert (advancing > 0, speed.reason) == (True, "retreats")


@pytest.mark.parametrize("ratio", [1.05, 1.5, 4])
def test_with_no_linear_growth_faster_waves_have_a_tail_that_falls_as_a_power(ratio):
    wave = solvers.wave_profile(typed("u_t = u_xx + u^2*(1 - u)"), ratio)
    assert (wave.status, wave.c) == ("ok", approx(ratio / math.sqrt(2), rel=1e-4))
    u, xi = wave.values["u"], wave.xi
    # Integrating the wave's equation gives c = ∫u²(1 − u), and far ahead c·u′ = u².
    assert np.trapezoid(u * u * (1 - u), xi) == approx(wave.c * (1 - u[0]), rel=1e-3)
    assert np.ptp(np.interp([-900, -500], xi, 1 / u)) == approx(400 / wave.c, rel=0.01)


def test_a_threshold_above_a_flat_edge_leaves_one_speed():
    case = typed("u_t = u_xx + u^2*(1 - u)*(u - 0.3)")
    assert solvers.wave_profile(case, 1.5).status == "too-fast"


@pytest.mark.parametrize(
    ("stages", "infectivity"),
    [
        ("I' = q - q(t - 1)", lambda w: -math.expm1(-w) / w),
        ("I' = q - exp(-0.2)*q(t - 1) - 0.2*I", lambda w: -math.expm1(-w - 0.2) / (w + 0.2)),
        ("I' = q(t - 2) - q(t - 3)", lambda w: -math.exp(-2 * w) * math.expm1(-w) / w),
        ("E' = q - E;I' = E - E(t - 1)", lambda w: -math.expm1(-w) / w / (1 + w)),
        ("I' = q - delayed(q)", lambda w: (1 - (1 + w / 3) ** -3) / w),
    ],
)
def test_a_timed_infectious_period_against_its_renewal_equation(stages, infectivity):
    text = f"S' = -q;{stages};q = beta*S*nearby(I);ahead: S = 1e6;beta = 2e-6"
    case = typed(text, GAUSSIAN, {"kind": "gamma", "tau": 1, "shape": 3})

    def speed(lam):
        return brentq(lambda w: 2 * math.exp(lam**2 / 2) * infectivity(w) - 1, 1e-6, 1e3) / lam

    exact = minimize_scalar(speed, bounds=(0.1, 3), options={"xatol": 1e-10}).fun
    found, wave, run = assert_all_three(case, exact, 1e-9)
    r0 = 2 * infectivity(1e-7)
    assert (found.r0, run.peak) == (approx(r0, rel=1e-5), approx(wave.peak, rel=0.01))
    survivors = brentq(lambda s: math.log(s) + r0 * (1 - s), 1e-3, 0.9)
    assert wave.values["S"][-1] == approx(1e6 * survivors, rel=0.01)
    assert solvers.minimal_speed(case.replace({"beta": 0.9e-6})).status == "no-outbreak"


@pytest.mark.parametrize("ratio", [1, 1.5, 3])
def test_a_run_from_a_wave_keeps_the_waves_peak(ratio):
    case = scenario("endemic")
    run = solvers.simulate(case, start="wave", speed_ratio=ratio)
    assert (
        run.peak
        == approx(solvers.wave_profile(case, ratio).peak, rel=2e-3)
        == approx(6.35, abs=0.01)
    )


def test_an_error_past_the_whole_is_put_in_words():
    assert [share_text(share) for share in (0.00123, 0.5, 1e128)] == [
        "0.12%",
        "50%",
        "more than its own size",
    ]


@pytest.mark.slow
def test_the_plain_run_has_the_known_speeds():
    cubic = [Term(-0.7, "u"), Term(1.7, "uu"), Term(-1.0, "uuu")]
    for terms, c in (([Term(1.0, "u"), Term(-1.0, "uu")], 2), (cubic, -0.4 / math.sqrt(2))):
        found = leading_speed(Community({"u": terms}, diffusivities={"u": 1.0}))
        assert found.speed == approx(c, rel=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("index", range(8))
def test_a_random_community_of_each_family_against_the_plain_run(index):
    case = check(7, index)
    assert (case.checked, case.faults) == (True, [])
    assert case.speed == ("ok" if math.isfinite(case.reference.speed) else "no-outbreak")


@pytest.mark.parametrize(
    ("text", "behind"),
    [
        (
            "S' = -3*S*(I + C/10);I' = I_xx + 3*S*(I + C/10) - I;C' = I;ahead: S = 1",
            {"S": 0, "I": 0, "C": 1},
        ),
        (
            "F' = F_xx + 4*F*(1 - F - C);C' = C_xx + C*(1 - F - C) + (F + C)*H/2;"
            "H' = H_xx + H*(1 - H) - 0.7*(F + C)*H;ahead: H = 1",
            {"F": 0, "C": 10 / 9, "H": 2 / 9},
        ),
    ],
)
def test_a_pulse_may_leave_another_invader_behind(text, behind):
    wave = solvers.wave_profile(typed(text))
    assert wave.behind == approx(behind, abs=1e-4) == solvers.equilibria(typed(text)).endemic
    assert "leaves C behind" in wave.message


def test_a_net_rate_that_is_negative_is_a_loss_in_the_steady_state():
    cholera = "S' = (1e4 - S)/1e4 - q;I' = q - I/5;B' = B_xx + B*(nb - mb) + 10*I"
    steady = solvers.equilibria(typed(cholera + ";q = S*B/(1e6 + B);nb = 0.1;mb = 0.43")).endemic
    assert steady["B"] == approx(10 * steady["I"] / 0.33) == approx(51.51, rel=1e-4)


def test_a_strain_that_grows_faster_does_not_smother_the_one_that_leads():
    text = "S' = -4*S*A - 1.5*S*B;A' = 0.2*A_xx + 4*S*A - A;B' = 3*B_xx + 1.5*S*B - B;ahead: S = 1"
    _, wave, run = assert_all_three(typed(text), math.sqrt(6), 1e-10)
    assert run.peak == approx(wave.peak, rel=0.01)


@pytest.mark.parametrize(
    ("text", "c"),
    [
        # A predator slows its prey; and cells either divide or move. From finite differences.
        ("u' = u_xx + 4*u*(1 - u)*(u - 0.2) - u*v;v' = 5*v_xx + v*(u - 0.6);seed: u, v", 0.513),
        ("p' = p*(1 - p - m) - p*(p + m) + m/10;m' = m_xx + p*(p + m) - m/10", 0.976),
    ],
)
def test_fronts_with_no_linear_speed_that_take_two(text, c):
    assert_all_three(typed(text), c, 5e-3)


def test_the_tail_of_a_retreating_front_has_no_cliff():
    wave = solvers.wave_profile(
        typed("u' = u_xx + u*(1 - u - 3*v);v' = v_xx + v*(1 - 1.5*u - v);ahead: v = 1")
    )
    far = wave.xi < -9
    assert np.gradient(wave.log_infected, wave.xi)[far] == approx(wave.decay, rel=0.05)


@pytest.mark.parametrize("steepness", [10, pytest.param(20, marks=pytest.mark.slow)])
def test_a_flame_travels_far_faster_than_its_cold_edge(steepness):
    """By shooting in the phase plane, from the hot end to the steep direction at the cold end."""

    def heat(u):
        return steepness**2 / 2 * u * (1 - u) * math.exp(-steepness * (1 - u))

    def miss(c):
        start = [1e-7 * (math.sqrt(c * c + 2 * steepness**2) - c) / 2]
        path = solve_ivp(
            lambda u, p: c - heat(u) / p,
            (1 - 1e-7, 0.3),
            start,
            rtol=1e-9,
            atol=1e-13,
            method="LSODA",
        )
        cold = solve_ivp(
            lambda u, p: c - heat(u) / p, (1e-6, 0.3), [c * 1e-6], rtol=1e-9, atol=1e-13
        )
        return path.y[0, -1] - cold.y[0, -1]

    case = typed("u' = u_xx + B^2/2*u*(1 - u)*exp(-B*(1 - u));B = 1", B=steepness)
    speed, _, _ = assert_all_three(case, brentq(miss, 0.9, 1.2), 2e-4)
    assert (speed.front, speed.linear_speed < 0.1) == ("pushed", True)


def test_a_harmonic_mean_of_two_invaders_has_no_linear_theory_but_a_measured_speed():
    sexes = "M' = M_xx + 4*M*F/(M + F) - M*(1 + M + F);F' = F_xx + 4*M*F/(M + F) - F*(1 + M + F)"
    assert solvers.minimal_speed(typed(sexes)).reason == "not-smooth"
    sterile = typed(sexes.replace("(M + F) -", "(M + F + Z) -") + ";Z = 0")
    assert solvers.minimal_speed(sterile).reason == "not-smooth"
    assert solvers.simulate(typed(sexes)).front_speed == approx(2, rel=3e-3)


def test_a_partner_that_rides_on_the_front_is_in_its_profile():
    text = "U' = U_xx/10 + 0.3U(1 - U - I) - U*V;I' = I_xx/10 + U*V - I;V' = V_xx + 5I - U*V - V"
    speed, wave, run = assert_all_three(typed(text + ";seed: U, I, V"), 2 * math.sqrt(0.03), 1e-10)
    assert "behind" not in speed.message
    assert (wave.peak, wave.behind["U"]) == (approx(run.peak, rel=0.01), approx(0.25))


def test_a_rival_that_is_just_as_fast_is_not_said_to_fall_behind():
    case = typed("u' = u_xx + u*(1 - u - v/2);v' = v_xx + v*(1 - v - u/2)")
    assert "v, whose own front is just as fast" in solvers.minimal_speed(case).message


def test_timed_stages_that_infect_nobody_leave_no_endemic_state_and_spoil_no_wave():
    stages = "E' = q - q(t - 1);I' = q(t - 1) - q(t - 3);R' = q(t - 3);q = S*nearby(I, 1)"
    case = typed(f"S' = -q;{stages};ahead: S = 1")
    assert solvers.equilibria(case).endemic == {}
    assert solvers.simulate(case, "wave").agrees
    immune = "S' = -2*S*I;I' = I_xx + 2*S*I - I;R' = I - I(t - 5);ahead: S = 1"
    assert_all_three(typed(immune), 2, 1e-10)


def test_a_strip_is_measured_by_the_virus_where_the_cells_stay_put():
    case = typed("T' = -b*T*V;I' = b*T*V - 2*I;V' = 0.1*V_xx + 20*I - 5*V;ahead: T = 1;b = 2")
    wide, wider = (solvers.barrier(case, {"b": 0}, threshold) for threshold in (1e-3, 1e-4))
    # Between two thresholds the virus falls tenfold, no more steeply than it does at rest.
    assert wider.width - wide.width == approx(math.log(10) * math.sqrt(0.1 / 5), rel=0.25)
    assert "V stays below" in wide.message


@pytest.mark.parametrize("power", ["2", "a"])
def test_a_language_takes_over_at_the_same_speed_however_its_power_is_written(power):
    gains = "u' = u_xx + 0.52(1 - u)(1 - v)^a - 0.35u(1 - u)^a"
    loses = "v' = v_xx + 0.28(1 - v)(1 - u)^a - 0.65v(1 - v)^a"
    text = f"{gains};{loses};ahead: v = 1".replace("^a", f"^{power}")
    case = typed(text + ";a = 2" * (power == "a"))
    assert_all_three(case, 0.22408, 1e-4)
    assert solvers.equilibria(case).endemic == approx({"u": 1, "v": 0})


@pytest.mark.parametrize(
    ("reaction", "c"),
    [
        ("0.6u^a*(1 - u) - 0.4(1 - u)^a*u;a = 1.31", 0.2882),
        ("3u^n/(1 + u^n) - u;n = 2.5", 0.6921),
        ("3K*u^n/(K^n + u^n) - u;n = 2.5;K = 1e6", 0.6921),
    ],
)
def test_a_fractional_power_survives_a_step_just_past_zero(reaction, c):
    assert_all_three(typed(f"u' = u_xx + {reaction}"), c, 2e-4)


def test_a_power_that_has_no_value_is_not_quietly_given_one():
    assert solvers.wave_profile(typed("u' = u_xx + u*(1 - u)*(1 + (0.5 - u)^1.5)")).status != "ok"


@pytest.mark.slow
def test_strains_that_need_each_other_share_one_front():
    lines = (
        "S' = S_xx - b*S*(A + B + 2C) + A + B",
        "A' = A_xx + b*S*(A + C) - k*b*A*(B + C) - A + C",
        "B' = B_xx + b*S*(B + C) - k*b*B*(A + C) - B + C",
        "C' = C_xx + k*b*(A*(B + C) + B*(A + C)) - 2C",
    )
    assert_all_three(typed(";".join(lines) + ";b = 0.9;k = 10;ahead: S = 1"), 0.9032, 2e-4)


def test_the_peak_of_a_slowly_filling_wake_is_its_plateau():
    wild = "U' = U_xx + U*(U + W/2)/(U + W) + W/10 - U*(U + W)"
    case = typed(f"{wild};W' = W_xx + 0.9W - W*(U + W);ahead: U = 1")
    assert solvers.simulate(case).peak == approx(solvers.equilibria(case).endemic["W"], rel=1e-3)


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("S' = -3e-7*S*I;I' = I_xx + 3e-7*S*I - I/10;N = 1e6", "“ahead: S = N”"),
        ("S' = S_xx + S*(1 - S)*(10S - 1) - S*I;I' = I_xx + 1.2S*I - I", "“ahead: S”"),
        ("w' = w_xx + w*w/(u + w) - w*(u + w);u' = u*(1 - u - w)", "an “ahead:” line"),
    ],
)
def test_a_forgotten_state_ahead_is_asked_for(text, hint):
    assert hint in solvers.minimal_speed(typed(text)).message


def test_a_forgotten_pi_is_named_where_it_spoils_the_state_ahead():
    with pytest.raises(solvers.ScenarioError, match="pi is not defined"):
        typed("S' = (1 - π)*2 - S*I - S;I' = I_xx + S*I - I")


def test_a_pasted_hat_is_part_of_a_name():
    case = typed("p' = p_xx + 2p*(1 - p)*(p - p\u0302);p\u0302 = 0.3")
    assert case.value("p_hat") == 0.3
    assert solvers.minimal_speed(case).c_star == approx(0.4, rel=1e-4)


def test_no_speed_is_given_where_a_small_start_lets_a_slower_rival_win():
    edge = "u' = 0.566u_xx + 0.9u*(1 - u) + 1.66u*w/(1 + w)"
    bulk = "w' = 2.06w_xx + 2.66w*(1 - w)*(w + 0.0657) - 0.7w*u"
    assert solvers.minimal_speed(typed(f"{edge};{bulk}")).reason == "several-growing-blocks"
    alone = solvers.minimal_speed(typed(f"{edge};{bulk};seed: w"))
    assert alone.c_star == approx(math.sqrt(2.66 * 2.06 / 2) * (1 + 2 * 0.0657), rel=1e-4)


def test_a_fast_retreat_is_not_taken_for_an_outbreak_that_dies():
    invader = "u' = 0.547u_xx + 0.533u*(1 - u) - 1.71u*v"
    run = solvers.simulate(typed(f"{invader};v' = 1.79v_xx + 0.598v*(1 - v) - 0.618u*v;ahead: v"))
    assert run.front_speed == approx(-0.757, rel=5e-3)


@pytest.mark.parametrize("removed", ["", ";R' = q(t - 7)"])
def test_a_fixed_infectious_period_where_the_susceptible_are_those_left_over(removed):
    share = "1 - I - R" if removed else "1 - I"
    case = typed(f"I' = I_xx + q - q(t - 7);q = 0.3*({share})*I{removed}")
    with_hosts = typed("S' = -q;I' = I_xx + q - q(t - 7);q = 0.3*S*I;ahead: S = 1")
    speed, wave, _ = assert_all_three(case, solvers.minimal_speed(with_hosts).c_star, 1e-10)
    assert speed.r0 == approx(0.3 * 7)
    assert removed or wave.behind["I"] == approx(1 - 1 / 2.1, rel=1e-4)


@pytest.mark.parametrize("line", ["S, V", "S = N"])
def test_a_total_that_is_conserved_is_shared_out_ahead(line):
    hosts = "S' = -3*S*I/N - S/2 + V/100 + I;V' = S/2 - V/100;I' = I_xx + 3*S*I/N - I;N = 1e6"
    with pytest.raises(solvers.ScenarioError, match="ahead: S = N - V, V"):
        typed(f"{hosts};ahead: {line}")
    found = solvers.equilibria(typed(f"{hosts};ahead: S = N - V, V")).disease_free
    assert found == approx({"S": 1e6 / 51, "V": 50e6 / 51, "I": 0})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("seed", "index"), [(77, 196), (77, 390), (99, 174)], ids=["retreat", "packs", "pulse"]
)
def test_communities_whose_front_needs_the_right_start(seed, index):
    case = check(seed, index)
    assert (case.checked, case.faults, case.speed, case.simulation) == (True, [], "ok", "ok")
