import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import solvers
from benchmarks.fuzz import check_values_written_in, mutated, read_or_refused
from solvers import Scenario, ScenarioError
from solvers.model.scenario import editable_copy, model_in
from solvers.model.system import System
from solvers.model.typeset import latex_rows
from tests.solvers.helpers import MODEL_NAMES, scenario, typed

NUMBERS = ";beta = 2;gamma = 0.5;ahead: S = 1"
SEEDED = settings(derandomize=True, max_examples=150, deadline=None, database=None)


def rates(case, *state):
    return System(case).reaction(np.array(state, dtype=float)[:, None])[:, 0]


@pytest.mark.parametrize(
    "text",
    [
        "S' = -beta*S*I;I' = D[I] + beta*S*I - gamma*I",
        "dS/dt = -beta S I;dI/dt = D[I] + beta S I - gamma I",
        "∂S/∂t = −β·S·I;∂I/∂t = I_xx + β×S×I − γI",
        "S_t = -βSI  # the susceptible;I_t = D[I] + (βS - γ)I",
        "S′ = -β S I\r;  I’ = 1/2*D[I] + 0.5I_xx + I(βS - γ)",
        "Ṡ = -2SI;İ = D[I] + 2 S I**1 - I/2 + 0*beta*gamma",
        "S -> I: beta*S*I;I ->: gamma*I;I' = D[I]",
        "S → I: f(S, I);-> I: -gamma*I;I' = D[I];f(a, b) = force*a*b/gamma;force = beta*gamma",
        "\ufeffS' = -n;I' = D[I] + n - gamma*I(t);n = beta*S*I(x, t - 0)",
    ],
)
def test_every_spelling_of_one_model_gives_the_same(text):
    case = typed(text + NUMBERS)
    assert rates(case, 0.7, 0.3) == approx([-0.42, 0.27])
    speed = solvers.minimal_speed(case)
    assert speed.c_star == approx(2 * math.sqrt(1.5), rel=1e-12)


@pytest.mark.parametrize(
    ("written", "value"),
    [
        ("-u^2", -9),
        ("2^3^2*u", 1536),
        ("2u^2", 18),
        ("u² + u⁻¹u²", 12),
        ("u(1 - u)^2", 12),
        ("u*2^-1", 1.5),
        ("u/2*4", 6),
        ("u/2/3", 0.5),
        ("u - u/3 - 1u", -1),
        ("u/sqrt(4)", 1.5),
        ("u exp(1)^2", 3 * math.e**2),
        ("u e^-1 + pi u", 3 / math.e + 3 * math.pi),
        ("min(u, 2u, u/3) + max(0, u)", 4),
        ("log(1 + u) + tanh(u) + (1 - exp(-u))", math.log(4) + math.tanh(3) + 1 - math.exp(-3)),
        ("1e-1u + .5u", 1.8),
    ],
)
def test_precedence(written, value):
    assert rates(typed(f"u' = {written}"), 3) == approx([value])


def test_awkward_names_are_ordinary():
    names = ["gamma", "lambda", "E", "N", "D", "time", "view", "ref", "delay", "kind", "x", "β₁"]
    case = typed(f"I' = I*({' + '.join(names)}) + D*D[I];" + ";".join(f"{n} = 1" for n in names))
    assert rates(case, 1) == approx([len(names)])
    changed = case.replace({"delay": 3, "kind": 2, "β₁": 4}).replace({"delay": "gamma"})
    assert (changed.delay, changed.value("delay"), changed.value("beta1")) == ("gamma", 3, 4)
    assert Scenario.from_dict(changed.to_dict()) == changed == pickle.loads(pickle.dumps(changed))


def test_a_parameter_has_its_range_and_its_label():
    fields = typed("u' = r*u - k*u;r = 1/14 in [0.01, 1]  # growth <b>;k = -2").fields()
    r = fields["r"]
    assert (r.default, r.low, r.high, r.meaning) == (1 / 14, 0.01, 1, "growth <b>")
    assert fields["k"].low < -2 < fields["k"].high
    with pytest.raises(ScenarioError, match=r"^r: .*positive"):
        typed("u' = r*u;r = 1 in [0, 2]", r=-1)


@pytest.mark.parametrize(
    ("text", "line", "column", "words"),
    [
        ("u' = u;;v' = bta*v;beta = 1", 3, 6, "Did you mean beta"),
        ("u' = u*(1 - u", 1, 14, "Close the bracket"),
        ("u' = u +* 2", 1, 9, "not expected"),
        ("u' = u/2 u", 1, 8, "ambiguous"),
        ("u' = a/bu;a = 1;b = 1", 1, 8, "ambiguous"),
        ("u' = abu;a = 1;b = 1;ab = 1", 1, 6, "a*b*u"),
        ("E' = 2E-3E", 1, 6, "hold the name E"),
        ("E1' = 7E1", 1, 7, "hold the name E1"),
        ("u' = r*u;r = 0,5", 2, 6, "point"),
        ("u' = r*u;r = 1 000", 2, 7, "thousands"),
        ("u' = a*u;a = b;b = 2a", 2, 1, "cycle"),
        ("u' = f(u);f(x) = f(x)", 2, 1, "cycle"),
        ("u' = u;u' = 2u", 2, 1, "line 1"),
        ("u' = u;u = 2", 2, 1, "ahead: u"),
        ("u' = -D[u] + u", 1, 1, "dispersal rate"),
        ("u' = u*D[u]", 1, 1, "more than parameters"),
        ("u' = D[v];v' = v", 1, 1, "own equation"),
        ("u' = DD[u]", 1, 6, "not defined"),
        ("u' = D[2u]", 1, 7, "one compartment"),
        ("u' = delayed(D[u])", 1, 6, "averaged"),
        ("u' = u(t + 1)", 1, 6, "looks back"),
        ("u' = u(t - u)", 1, 6, "depend on a compartment"),
        ("u' = u*t", 1, 8, "time"),
        ("u' = nearby(u)", 1, 6, "diffusion has none"),
        ("u' = u*foo(u)", 1, 8, "functions are"),
        ("u' = u/0 + 1/0", 1, 12, "finite"),
        ("u' = delayed(u);tau = 2", 2, 1, "scenario's delay"),
        ("S' = 1 - S;I' = S*I;ahead: S = 2", 3, 8, "not steady"),
        ("u' = 1 + u", 1, 1, "not steady"),
        ("S' = 0;I' = I;ahead: S = -1", 3, 8, "0 or more"),
        ("u' = u;ahead: v = 1", 2, 8, "not a compartment"),
        ("u' = 0;ahead: u = 1", 2, 8, "left to invade"),
        ("u' = u;R0 = 0.5", 2, 1, "grows"),
        ("u' = r*u;r = 1 in [2, 1]", 2, 10, "lower first"),
        ("u' = r*u;r = 1e99", 2, 1, "at most"),
        ("# nothing", 1, 1, "no equation"),
        ("import os", 1, 1, "not an equation"),
        ("u' = __import__('os').system('x')", 1, 6, "no meaning"),
        (";".join(f"u{k}' = u{k}" for k in range(17)), 17, 1, "16 compartments"),
        ("u' = u;" + ";".join(f"p{k} = 1" for k in range(61)), 62, 1, "60 parameters"),
        ("u' = u;" + "#" * 8000, 2, 1, "8,000 characters"),
        ("u' = " + "(" * 51 + "u" + ")" * 51, 1, 56, "50 levels"),
        ("u' = " + "-" * 7000 + "u", 1, 56, "50 levels"),
        ("u' = " + "delayed(u*" * 4 + "u))))", 1, 6, "nested"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_has_its_place_and_a_hint(text, line, column, words):
    with pytest.raises(ScenarioError) as caught:
        typed(text)
    error = caught.value
    assert (error.field, error.line, error.column) == ("equations", line, column)
    assert words in str(error)
    assert f"line {line}" in str(error)
    assert error.hint
    assert pickle.loads(pickle.dumps(error)).line == line


def test_functions_that_would_take_for_ever_to_write_out_are_refused():
    doubling = ";".join(f"f{k}(x) = f{k - 1}(x + 1)*f{k - 1}(x + 2)" for k in range(1, 30))
    with pytest.raises(ScenarioError, match="operations"):
        typed(f"u' = u*f29(u);f0(x) = x;{doubling}")


def test_the_longest_sums_and_chains_are_read():
    assert rates(typed("u' = " + "+".join(["u"] * 3900)), 1) == approx([3900])
    chain = ";".join(f"a{k} = a{k + 1}" for k in range(600))
    assert rates(typed(f"u' = a0;{chain};a600 = u"), 2) == approx([2])


def test_a_flow_that_lacks_its_source_warns():
    with pytest.warns(UserWarning, match="line 2: the flow out of I"):
        typed("S -> I: 2*S*I;I -> R: 0.1*R;ahead: S = 1")


def test_equations_are_typeset_from_the_text_without_its_comments():
    case = typed("S -> I: beta_h*S*I(t - T)/(1 + I^2)  # $\\evil;beta_h = 1e-3;T = 1;ahead: S = 1")
    flow = r"\frac{\beta_{h}\, S\, I(t - T)}{1 + {I}^{2}}"
    assert latex_rows(model_in(case).equations) == [
        rf"\partial_t S = -{flow}",
        rf"\partial_t I = {flow}",
    ]


@pytest.mark.parametrize("model", MODEL_NAMES)
def test_a_copy_of_a_built_in_model_is_the_same_model(model):
    case = scenario(model, d2=0.37, delay="gamma")
    copy = editable_copy(case)
    assert (case.to_dict()["version"], copy.to_dict()["version"]) == (1, 2)
    assert "d2 = 0.37 in" in copy.equations
    assert solvers.minimal_speed(copy).c_star == solvers.minimal_speed(case).c_star


LEAVES = st.sampled_from([("u", lambda u: u), ("k", lambda u: 0.7), ("2", lambda u: 2.0)])
BINARY = {"+": np.add, "-": np.subtract, "*": np.multiply}


def combined(inner):
    def binary(sign, a, b):
        return f"({a[0]} {sign} {b[0]})", lambda u: BINARY[sign](a[1](u), b[1](u))

    def quotient(a, b):
        return f"({a[0]}/(1 + {b[0]}^2))", lambda u: a[1](u) / (1 + b[1](u) ** 2)

    def bent(a):
        return f"exp(tanh({a[0]}))", lambda u: np.exp(np.tanh(a[1](u)))

    signs = st.sampled_from(list(BINARY))
    return (
        st.builds(binary, signs, inner, inner) | st.builds(quotient, inner, inner) | inner.map(bent)
    )


@SEEDED
@given(st.recursive(LEAVES, combined, max_leaves=10))
def test_values_slopes_and_gains_match_numpy(formula):
    text, function = formula
    system, u = System(typed(f"u' = u*{text};k = 0.7")), np.array([[0.3, 1.1]])
    exact = u[0] * function(u[0])
    assert system.reaction(u)[0] == approx(exact, abs=1e-12)
    gains, losses, _ = system.balance(u)
    assert (gains - losses)[0] == approx(exact, abs=1e-9)
    nudged = u[0] + 1e-30j
    slope = (nudged * function(nudged)).imag / 1e-30
    assert system.jacobians(u)[:, 0, 0] == approx(slope, abs=1e-10)


def test_a_value_is_written_in_apart_from_the_range_after_it():
    check_values_written_in(read_or_refused("u' = r*u*(1 - u)\nr = (1/3)in [0.1, 1]"))


def test_mangled_models_are_read_or_refused_with_a_line():
    read = [read_or_refused(mutated(np.random.default_rng(seed))) for seed in range(300)]
    assert 20 < sum(case is not None for case in read) < 280
    for case in filter(None, read):
        check_values_written_in(case)
