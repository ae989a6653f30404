"""Texts as papers and programs write them, each against the same model written plainly."""

import math
import re
import warnings
from pathlib import Path

import pytest
from pytest import approx

import solvers
from benchmarks.fuzz import meaning
from solvers import Scenario, ScenarioError
from solvers.model.equations import read_equations
from solvers.model.library import LIBRARY
from solvers.model.scenario import ModelWarning, editable_copy
from solvers.model.typeset import latex_rows


def scenario(text, **more):
    return Scenario.from_dict({"model": "custom", "equations": text, **more})


def warnings_of(text, **more):
    with warnings.catch_warnings(record=True, action="always") as caught:
        scenario(text, **more)
    return [str(each.message) for each in caught if each.category is ModelWarning]


def assert_same(pasted, plain):
    found, expected = (meaning(read_equations(text)) for text in (pasted, plain))
    assert found == approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "diffusion",
    [
        *("d ∂²u/∂x²", "d*∂^2u/∂x^2", "d d^2u/dx^2", "d*d²u/dx²", "d*d2u/dx2", "d ∂²u/(∂x²)"),
        *("d∇²u", "d∇^2 u", "dΔu", "d Δ u", "d*∆u", "dΔ(u)", "d*Delta u", "dΔ_x u", "Δ(d u)"),
        *("d u_{xx}", "du_xx", "d uxx", "d uₓₓ", "d(u)_xx", "d u_xx(x, t)", "dΔu(x, y, t)"),
        *("d*(u_xx + u_yy)", "d*u_yy + u_xx*d", "d(∂²u/∂x² + ∂²u/∂y² + ∂²u/∂z²)"),
        *("d ∂_xx u", "d∂xxu", "d ∂_x^2 u", "d ∂²ₓu", "d ∂²/∂x² u", "d ∂²u(x,t)/∂x²"),
        *("(d u_x)_x", "∂_x(d ∂_x u)", "∇·(d∇u)", "∂/∂x(d ∂u/∂x)", "div(d*grad(u))"),
        *(r"d\frac{\partial^2 u}{\partial x^2}", r"d\dfrac{\partial^{2}u(x,t)}{\partial x^{2}}"),
        *(r"d\frac{{\partial ^2 u}}{{\partial x^2 }}", r"d{\partial^2 u \over \partial x^2}"),
        *(r"d\,\partial_{xx}u", r"d\partial^{2}_{x} u", r"d\Delta u", r"d\nabla^{2}u"),
        *(r"d\frac{\partial^2}{\partial x^2}u(t,x)", r"\nabla\cdot\left(d\nabla u\right)"),
        *(r"d\frac{\mathrm{d}^2u}{\mathrm{d}x^2}", r"d\triangle u", r"d{u_{xx}}", r"d{u}_{x x}"),
        *("d D[u[x, t], {x, 2}]", "d*D[u, x, x]", "d Laplacian[u[x, t], {x}]"),
        *("d*diff(u, x, 2)", "d*laplace(u)", "d.*laplacian(u)"),
    ],
)
def test_each_spelling_of_diffusion(diffusion):
    text = f"u' = {diffusion} + u*(1 - u)\nd = 3"
    assert_same(text, "u' = d*u_xx + u*(1 - u)\nd = 3")
    assert read_equations(text).warnings == ()


@pytest.mark.parametrize(
    "left",
    [
        *("u'(t)", "u′(x, t)", "u_t(x,t)", "u_{t}(t, x)", "dudt", "du_dt", "udot", "u̇(t)"),
        *("du(t)/dt", "d/dt u", "(d/dt) u", "∂u(x,t)/∂t", "∂u/∂t(x,t)", "∂_t u(x,t)", "(u)_t"),
        *(r"\dot{u}", r"\dot u(t)", r"u^{\prime}", r"\partial_{t}u", r"\frac{du}{dt}", "𝜕𝑢/𝜕𝑡"),
        *(r"\frac{{\rm d}u}{{\rm d}t}", r"\frac{\partial}{\partial t}u(x,t)", "dudt(t)"),
        *(r"\displaystyle\frac{\partial u(x,t)}{\partial t}", r"\frac{{\partial u}}{{\partial t}}"),
        *("D[u[x, t], t]", "u'[t]", "diff(u, t)", "u.diff(t)"),
    ],
)
def test_each_spelling_of_a_rate_of_change(left):
    assert_same(f"{left} = u_xx + u*(1 - u)", "u' = u_xx + u*(1 - u)")


@pytest.mark.parametrize(
    ("pasted", "plain"),
    [
        ("a*u_t = u_xx + u - u^2", "(u_xx + u - u^2)/a"),
        ("au_t = u_xx + u", "(u_xx + u)/a"),
        ("μu_t = u_xx + u", "(u_xx + u)/mu"),
        (r"\mu\frac{\partial u}{\partial t} = u_{xx} + u", "(u_xx + u)/mu"),
        ("u_t - a*u_xx = u(1 - u)", "a*u_xx + u*(1 - u)"),
        ("u_t - aΔu - u + u^2 = 0", "a*u_xx + u - u^2"),
        ("-u_t + u_xx = -u", "u_xx + u"),
        ("(1/a) ∂u/∂t + μu = u_xx", "a*(u_xx - mu*u)"),
        ("u_t/a - (u_xx - u) = 3u", "a*(u_xx + 2*u)"),
        ("u_t = a e^{-μT} u(x, t - T) - u^2(x, t)", "a*exp(-mu*T)*u(t - T) - u^2"),
        ("u_t = ae^{−μT}u(t−T, x)", "a*exp(-mu*T)*u(t - T)"),
        (r"u_t = a{\rm e}^{-\mu T}u^{2}(t-T)", "a*exp(-mu*T)*w(t - T); w = u^2"),
        (r"u_t = u\exp\left\{-a u\right\} + u\exp[-u] + u\exp{-u}", "u*exp(-a*u) + 2*u*exp(-u)"),
        (r"u_t = \frac12 u + \tfrac{u}{1 + a u}u - \frac{u}{a}^2", "u/2 + u^2/(1+a*u) - (u/a)^2"),
        (r"u_t = u/\frac{a}{T} + u^2a + \sqrt[3]{a}u", "u*T/a + a*u^2 + u*a^(1/3)"),
        (r"u_t = u\ln\frac{a}{T} + 3\times10^{-2}u\cdot\sqrt{T}", "u*log(a/T) + 0.03*u*sqrt(T)"),
        (r"u_t = u\Bigl[1 - \bigl(u + a\bigr)\Bigr] + u\{1 - u\}", "u*(1 - u - a) + u*(1 - u)"),
        (r"u_t = \frac{d + a}{dx}u + \max{u, 0}; d = 2; dx = 3", "u*(d+a)/dx + max(u, 0);d=2;dx=3"),
        (r"u_t = a u \text{ in } \mathbb{R} \eqno(3)", "a*u"),
        ("u_t = a u (x ∈ ℝ, t > 0)", "a*u"),
        ("u_t = a u, x, t ∈ ℝ", "a*u"),
        ("u_t = d^2u/dx^2; dx = 0.1", "u_xx; dx = 0.1"),
        ("u_t = u{1 - u}", "u*(1 - u)"),
        ("u_t = a.*u.^2./T + np.exp(-mu)*u;", "a*u^2/T + exp(-mu)*u"),
        (r"u'[t] == Exp[-\[Mu] T] u[t - T] - u[t]^2", "exp(-mu*T)*u(t - T) - u^2"),
        ("u_t = f(u(x, t - T)) - N(x, t); N(x, t) = 2u; f(v) = v^2", "u(t - T)^2 - 2*u"),
        ("u_t = a*u\n  - u^2\n  + u_xx", "a*u - u^2 + u_xx"),
        ("u_t = a*u -\n  u^2", "a*u - u^2"),
        ("u_t = a*u*(1\n  - u) ... \n - T*u \\\n + u", "a*u*(1 - u) - T*u + u"),
        ("u_t\n= a*u", "a*u"),
        ("u_t = a*u, x ∈ ℝ, t > 0. (1.1)", "a*u"),
        ("u_t = a*u for x in R and t >= 0.", "a*u"),
        (r"$$u_t = a u \quad \text{in } \mathbb{R}^N \times (0, \infty),$$", "a*u"),
        (r"\[ u_t = a u, \qquad (x,t) \in \mathbb{R} \times \mathbb{R}_+ \tag{2} \]", "a*u"),
        (r"$u_t = a u$, $-\infty < x < +\infty$.", "a*u"),
    ],
)
def test_an_equation_is_read_as_a_reader_would(pasted, plain):
    values = "\na = 1.7\nmu = 0.3\nT = 2.3"
    assert_same(pasted + values, f"u' = {plain}{values}")


PLAIN = """S' = d1*S_xx - beta*S*I/(S + I)
I' = d2*I_xx + beta*S*I/(S + I) - gamma*I
ahead: S = 1
d1 = 0.5
d2 = 2
beta = 3
gamma = 0.25"""
VALUES = "\nahead: S = 1\nd1 = 0.5; d2 = 2; β = 3, γ = 1/4"
SYSTEMS = {
    "align": r"""\begin{align}\label{eq:model_1}
  \frac{\partial S}{\partial t} &= d_1\frac{\partial^2 S}{\partial x^2}
     - \frac{\beta SI}{S+I}, \nonumber \\[2mm] % the susceptible
  \frac{\partial I}{\partial t} &= d_{2}\frac{\partial^2 I}{\partial x^2} + \frac{\beta S
     I}{S+I} \\
  &\quad - \gamma
  I.
\end{align}""",
    "cases": r"""\begin{equation}
\begin{cases}
S_t=d_1\Delta S-\dfrac{\beta SI}{S+I}, & x\in\mathbb{R},\ t>0,\\
I_t=d_2\Delta I+\dfrac{\beta SI}{S+I}-\gamma I, & x\in\mathbb R,\; t>0,
\end{cases}
\end{equation}""",
    "array": r"""$$\left\{\begin{array}{@{}l@{\quad}l}
\partial _{t}S(x,t)=d_{1}\partial _{xx}S(x,t)-\frac{\beta S(x,t)I(x,t)}{S(x,t)+I(x,t)},\\
\partial _{t}I(x,t)=d_{2}I_{xx}(x,t)+\biggl(\frac{\beta S(x,t)}{S(x,t)+I(x,t)}\biggr. \\
\phantom{\partial _{t}I(x,t)=}{}\biggl.-\gamma\biggr)I(x,t)
\end{array}\right.$$
(1.2)""",
    "eqnarray": r"""\begin{eqnarray*}
\dot{S} & = & d_1S_{xx} - \beta{SI \over S + I} \\
\dot{I} & = & d_2I_{xx} + \beta{SI \over S + I} - \gamma I
\end{eqnarray*}""",
    "one row": r"S_t = d_1 S_{xx} - n, \qquad I_t = d_2 I_{xx} + n - \gamma I,"
    "\nwhere n(x,t) = βSI/(S + I).",
    "page": "⎧ ∂S/∂t = d₁∇²S − βSI/(S + I),\n⎩ ∂I/∂t = d₂∇²I + βSI/(S + I) − γI.",
    "PDF": "{∂S\n∂t\n= d1\n∂2S\n∂x2\n− βSI/(S + I),\n∂I ∂t = d2 ∂2I ∂x2 + βSI/(S + I) − γI, (2.1)",
    "PDF's subscripts": "St = d1Sxx − βSI/(S + I),\nIt = d2Ixx + βSI/(S + I) − γI,",
    "MATLAB": "% SIR\ndSdt = d1*S_xx - beta.*S.*I./(S + I); % susceptible\n"
    "dIdt = d2*I_xx + beta.*S.*I./(S + I) ...\n  - gamma*I;",
    "R": "dS <- d1*S_xx - beta*S*I/(S + I)\ndI <- d2*I_xx + beta*S*I/(S + I) - gamma*I",
    "Mathematica": r"""{D[S[x, t], t] == d1 D[S[x, t], {x, 2}] - \[Beta] S[x, t] I[x, t]/(S + I),
 D[I[x, t], t] == d2 D[I[x, t], x, x] + \[Beta] S I/(S + I) - \[Gamma] I[x, t]}""",
}


@pytest.mark.parametrize("name", SYSTEMS)
def test_a_whole_system_is_read(name):
    assert_same(SYSTEMS[name] + VALUES, PLAIN)
    found = read_equations(SYSTEMS[name] + VALUES).warnings
    assert ["PDF" in warning for warning in found] == [True] * name.startswith("PDF")


def test_a_pasted_system_travels_at_its_closed_form():
    speed = solvers.minimal_speed(scenario(SYSTEMS["align"] + VALUES))
    assert (speed.c_star, speed.r0) == approx((2 * math.sqrt(2 * (3 - 0.25)), 12))


def test_the_manuals_examples_are_read():
    manual = (Path(__file__).parents[2] / "docs" / "notation.md").read_text("utf-8")
    foxes, pasted = map(scenario, re.findall(r"```\n(.*?)```", manual, re.DOTALL))
    assert solvers.minimal_speed(foxes).c_star == approx(49.08, abs=0.005)
    assert solvers.minimal_speed(pasted).c_star == approx(2 * math.sqrt(0.5 * 1.5))


def test_a_coefficient_on_the_left_slows_time_and_leaves_r0():
    case = scenario("S_t = -3*S*I; eps*I_t - I_xx = 3*S*I - I; ahead: S = 1; eps = 4")
    speed = solvers.minimal_speed(case)
    assert (speed.c_star, speed.r0) == approx((2 * math.sqrt(2) / 4, 3))


def test_indices_stars_and_variants_are_parts_of_names():
    pasted = r"""\frac{\partial u_{1}}{\partial t} = (u_1)_{xx} + \phi u_1 - \varphi u^{2}_{1}
    u_{2,t} = u_{2xx} + \bar{a}_{hv} S^* u_1 - \mu_\mathrm{v} S^{*}u_2
    \phi = 2, \varphi = 3, \bar a_{hv} = 4, S^* = 5, \mu_v = 6"""
    plain = """u_1' = u_1_xx + phi*u_1 - varphi*u_1^2
    u_2' = u_2_xx + a_bar_hv*S_star*u_1 - mu_v*S_star*u_2
    phi = 2; varphi = 3; a_bar_hv = 4; S_star = 5; mu_v = 6"""
    assert_same(pasted, plain)


@pytest.mark.parametrize(
    ("text", "plain"),
    [
        ("u' = u_xx + Δu\nΔ = 2", "u' = u_xx + Delta*u\nDelta = 2"),
        ("u' = ∇²u + \\Delta u\n\\Delta = 2", "u' = u_xx + Delta*u\nDelta = 2"),
        ("u' = dudt\ndudt = 2*u", "u' = 2*u"),
        ("I' = dI*I_xx + I\ndI = 2", "I' = I_xx*dI + I\ndI = 2"),
        ("u' = u_yy + u_x + uxx\nu_yy = u\nu_x = 2*u\nuxx = 4*u", "u' = 7*u"),
        ("u' = d^2u/dx^2\nd = 2\ndx = 3", "u' = u*(d/dx)^2\nd = 2\ndx = 3"),
        ("u' = d*u/dt\nd = 2\ndt = 3", "u' = u*(d/dt)\nd = 2\ndt = 3"),
        ("u' = diff(u, x) + lap(u)\ndiff(a, b) = a*b\nlap(a) = a\nx = 2", "u' = u*x + u\nx = 2"),
        ("u' = d_1*u - d1*u^2\nd1 = 2\nd_1 = 3", "u' = u*(d_1 - d1*u)\nd1 = 2\nd_1 = 3"),
    ],
)
def test_a_name_that_the_text_defines_wins(text, plain):
    assert_same(text, plain)


@pytest.mark.parametrize(
    ("text", "at", "words"),
    [
        ("u_t = u_xx - 2*u_x", "u_x\n", "Drift"),
        ("u_t + 2 du/dx = u", "du/dx", "Drift"),
        (r"u_t = u - \frac{\partial u}{\partial x}", r"\partial u", "Drift"),
        ("u_t = u - 2·∇u", "∇", "Drift"),
        ("u_t = u*(1 + cos(2πt))", "cos", "seasons"),
        (r"u_t = u e^{-a t}; a = 1", "t}", "seasons"),
        ("u_t = r(t)*u; r = 1", "r(t)", "seasons"),
        ("u_t = u*x", "x", "Map tab"),
        ("u_t = r(x)*u; r = 1", "x", "Map tab"),
        ("u_t = u, x < 0", "x <", "Map tab"),
        ("u_t = u_xx + 2*u_yy", "u_t", "every direction"),
        ("u_t = u_yy + u", "u_t", "every direction"),
        ("u_t = Δu + u_yy", "u_t", "every direction"),
        ("u_t = a*u_xx + b*u_yy; a = 1; b = 1", "u_t", "every direction"),
        ("u_t = u(x - 1, t) - u", "(x", "lattice-nearest"),
        ("u_t = u(2x, t)", "(2x", "nearby(u)"),
        ("u_j' = u_{j+1} - 2u_j + u_{j-1}", "_{j+", "lattice-nearest"),
        ("u_t = J*u - u", "J", "D[u]"),
        ("u_t = 2(J_1 ∗ u - u)(x, t)", "J", "D[u]"),
        ("u_t = J*u - u; J(y) = exp(-y^2)", "J", "D[u]"),
        (r"u_t = \int_{\mathbb{R}} J(x-y)u(y,t)\,dy - u", r"\int", "nearby(u)"),
        ("u_t = ∫h(s)u(x, t - s)ds", "∫", "delayed(I)"),
        ("u_t = ∫∫K(y, s)u(x - y, t - s)dy ds", "∫", "delayed(nearby(I))"),
        ("u_t = (D(u)u_x)_x; D(v) = v", "u_t", "depends on a density"),
        ("u_t = Δ(u^2)", "Δ", "depends on a density"),
        ("u_t = Δ(N u); N = 1 + u", "u_t", "depends on a density"),
        ("v_t = u; u_t = ∇·(∇u - u∇v)", "u_t", "chemotaxis"),
        ("u_t = u; 0 = v_xx + u - v", "0 =", "make it fast"),
        ("u_t = u\nu(x, 0) = 1", "u(x", "ahead:"),
        ("u_t = u\nu(0) = 1", "u(0", "ahead:"),
        ("u_t = u\n∂u/∂n = 0", "∂u", "boundary"),
        ("u_tt = u_xx + u", "u_tt", "first derivatives"),
        ("u_tt + u_t = u_xx", "u_tt", "first derivatives"),
        ("u'' + 2u' + u = 0", "u''", "profile"),
        ("u_t = u - u_xxxx", "u_xxxx", "higher"),
        ("u_t = u; v_t = u_t - v", "u_t - v", "on the left"),
        ("u_t + v_t = u; v_t = v", "v_t =", "on the left"),
        ("sqrt(1 + u_t) = u", "sqrt", "term of its own"),
        ("u_t = βe−T u(t−T); β = 1; T = 1", "βe", "lost a power"),
        ("u_t = ∂²u/∂x", "∂", "order"),
        ("u_t = 1/2u", "2u", "ambiguous"),
        (r"u_t = 1\frac12 u", r"\frac", "Put a +"),
        (r"u_t = \alpha{1 - u}u; \alpha = 1", "{1", "may or may not"),
        (r"u_t = u^{(2)}", "^", "label"),
        ("u_t = u -\n- u^2", "- u^2", "repeat"),
        ("u_t = r*u\nr = 1\n- u^2", "- u^2", "not an equation"),
        ("u_t = r*u; r = 5 % a year", "%", "share"),
        (r"u_t = \beta S^* u; \beta = 1", "S", "S_star = 1"),
        ("u_t = u − u2", "u2", "u^2"),
        ("S_t = -βSI; I_t = S*I", "βSI", "give beta a value"),
        ("u_t = mu_h*u - mu_v*u; mu_h = 1", "mu_v", "mu_v = 1"),
        ("u_t = beta*u - delta*u; beta = 1", "delta", "delta = 1"),
        ("u_t = Δ*u", "Δ", "Delta = 1"),
        (r"u_t = \eps u", r"\eps", "paper's own"),
        (r"u_t = \frac{u}{2", "{2", "Close the bracket"),
        ("\\begin{align}\nu_t &= \\frac{u}{2} \\\\\n &+ \\frac{\\kappa}{2}u", r"\kappa", "value"),
        ("u_t = u, x ∈ [0, 1]", "x", "Map tab"),
        ("dudt = r*u", "r*u", "r = 1"),
        ("(1.1) u_t = u", "(1.1)", "equation's number"),
        ("u_{t+1} = 2u", "_", "rate of change"),
        ("u_t = u_{a+b}; a = 1; b = 1", "u_{", "not defined"),
        ("S_t = d_S S_xx - dS; d_S = 1", "dS", "give d a value"),
        ("u_t = u_rr + u", "u_rr", "the place x"),
        ("∂u/∂τ = u_xx + u", "∂u", "called t"),
        ("u_t = uxx - ux", "ux\n", "Drift"),
        ("u_t = u(x + 1) - u", "(x", "lattice-nearest"),
        ("u_t = dJ*u - du; d = 1", "dJ", "D[u]"),
        ("u_t = r*u; r = 0.5/day", "day", "units"),
        ("u_t = u; period: 1", "period", "seasons"),
        ("u_t = u; u(x, s) = f(x, s), s ∈ [-1, 0]", "u(x", "Initial"),
        ("u_t = u; u = 0, x ∈ ∂Ω", "x", "boundary"),
    ],
)
def test_what_is_refused_is_marked_and_leads_to_the_right_model(text, at, words):
    with pytest.raises(ScenarioError) as caught:
        scenario(text)
    before = text[: (text + "\n").index(at)].split("\n")
    assert (caught.value.line, caught.value.column) == (len(before), len(before[-1]) + 1)
    assert words in str(caught.value)
    assert "Did you mean" not in caught.value.hint


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("a = 1; b = 2  # both", "a = 5; b = 7  # both"),
        ("a = 1 in [0, 9], b = 2.", "a = 5 in [0, 9], b = 7"),
        (r"a &= \frac12, \\ b &=& 3\times10^{-2}.", r"a &= 5, \\ b &=& 7."),
        (r"$a = \mathbf{2}$ and $b={1 \over 2}$", "$a = 5$ and $b= 7$"),
        ("a = 1 +\n 2\r\nb = 2", "a = 5\nb = 7"),
    ],
)
def test_values_are_written_where_they_stood(written, expected):
    equation = "\\dot u = a u - b u^2\n"
    copy = editable_copy(scenario(equation + written).replace({"a": 5, "b": 7}))
    assert copy.equations == equation + expected
    assert (copy.value("a"), copy.value("b")) == (5, 7)


def test_a_chain_has_one_slider_and_a_comment_labels_what_it_follows():
    fields = scenario("u' = a*u - b*u - c*u; a = b = 2; c = 1; % deaths").fields()
    assert (fields["b"].meaning, fields["c"].meaning, "a" in fields) == ("b", "deaths", False)


@pytest.mark.parametrize(
    ("text", "typeset"),
    [
        (r"u_t(x,t) = \Delta u + \frac{a u(x,t)}{1+u}", r"\partial_x^2 u + \frac{a\, u}{1 + u}"),
        ("a u_t - u_xx = -u", r"\frac{\partial_x^2 u}{a} - \frac{u}{a}"),
        ("u_t = ae^{-2a}u(x, t - a)", r"a\, {e}^{-2\, a}\, u(t - a)"),
        (r"u_t = \frac{u}{a}^2", r"{\left(\frac{u}{a}\right)}^{2}"),
        (r"u_t = u\sqrt[3]{1 + a}", r"u\, {(1 + a)}^{\frac{1}{3}}"),
    ],
)
def test_the_typeset_equation_shows_what_was_understood(text, typeset):
    assert latex_rows(read_equations(text + "; a = 2")) == [rf"\partial_t u = {typeset}"]


@pytest.mark.parametrize("name", ["fox-rabies-latency", "seir", "west-nile", "hadeler-rothe"])
def test_our_own_latex_can_be_pasted_back(name):
    equations = LIBRARY[name].equations
    rest = [line for line in equations.text.split("\n") if " in [" in line or "ahead" in line]
    assert_same(" \\\\\n".join(latex_rows(equations)) + "\n" + "\n".join(rest), equations.text)


@pytest.mark.parametrize(
    ("rate", "words"),
    [
        ("u - e*u^2", "line 1: e is not defined"),
        ("u e−μ u", "lost its power"),
        ("pi*u - u^2", "birth rate"),
        ("2*u*(pi - u)", "birth rate"),
        ("e^-mu*mu*u", "ends before mu"),
        ("mu*u^0*u", "u_0"),
        ("u - mu*u (1.2)", "equation's number"),
        ("d^2u/dx^2; d = 1; dx = 0.1", "read as a fraction"),
        ("d*u_xx + r*u; d = 2; r = 0.5 d^{-1}", "a unit"),
        ("u; eps*v_t = u - v; eps = 0", "divides by eps"),
        ("u e^-2u", "ends before u"),
        ("u \\quad (1.2) \\\\ \n - u^2", "equation's number"),
        ("u\ndvdt = u", "v' ="),
        ("u - u(t - tau)^2", "no lag"),
        ("exp(-mu*tau)*u", "no lag"),
        ("βe^{-μτ}u(t-τ); β = 2", "no lag"),
        ("delayed(u)", "delays nothing"),
    ],
)
def test_a_likely_slip_gets_one_warning(rate, words):
    (warning,) = warnings_of(f"u' = {rate}\nmu = 0.5")
    assert words in warning


@pytest.mark.parametrize(
    "rate",
    [
        *("e^mu*u", "e^-mu*u", "u*e^(-u)", "u e^{-mu mu}", "e*u; e = 2", "f(u); f(e) = e"),
        *("2*pi*u", "2πu", "u/sqrt(pi)", "u*pi/4", "pi*u; π = 0.1", "u*exp (2)", "u * (2)"),
        *("u(t - tau); tau = 0", "u*f(2); f(a) = a", "u (2) - u^2"),
    ],
)
def test_what_is_plainly_meant_gets_none(rate):
    assert warnings_of(f"u' = {rate}\nmu = 0.5") == []


@pytest.mark.parametrize("delay", [{"tau": 1}, {"tau": 0}, {"kind": "gamma"}])
def test_a_delay_that_somebody_set_gets_no_warning(delay):
    assert warnings_of("u' = delayed(u) - u(t - tau)^2", delay=delay) == []


def test_tau_is_an_ordinary_parameter_where_nothing_is_delayed():
    text = "u_t = u_xx - u + 2*u(t - {0})*exp(-u(t - {0})); {0} = 1"
    own = scenario(text.format("τ"), delay={"kind": "gamma", "tau": 7})
    # The root of λ² − cλ − 1 + 2e^{−λc} that is double.
    assert solvers.minimal_speed(own).c_star == approx(math.sqrt(math.log(2)), rel=1e-9)
    curve = solvers.speed_curve(own, "tau", [0, 3]).c_star
    assert curve == approx(solvers.speed_curve(scenario(text.format("T")), "T", [0, 3]).c_star)
    assert editable_copy(own.replace({"tau": 3})).equations.endswith("τ = 3")


@pytest.mark.parametrize(
    ("value", "meant"), [("3 × 10−7", "10^-7"), ("10−2", "10^-2"), ("1×106", "10^6")]
)
def test_a_power_of_ten_that_a_pdf_has_flattened_is_warned_of(value, meant):
    (warning,) = warnings_of(f"u_t = u_xx + r*u*(1 - u)\nr = {value}")
    assert warning.endswith(f"write {meant}.")


@pytest.mark.parametrize("value", ["3 × 10^-7", "3×10⁻⁷", "2 × 100", "10 - 2", "2 × 10.5"])
def test_plain_arithmetic_with_a_ten_is_not(value):
    assert warnings_of(f"u_t = u_xx + r*u*(1 - u)\nr = {value}") == []


def test_a_number_written_as_a_function_is_warned_of():
    (warning,) = warnings_of("u_t = u_xx + beta(u)*u - u^3\nbeta = 2")
    assert "beta(u) is read as beta times u" in warning
    assert warnings_of("u_t = u_xx + beta(1 - u)*u\nbeta = 2") == []


@pytest.mark.parametrize(
    ("text", "hint"),
    [
        ("dydt(1) = -y(1)*y(2)\ndydt(2) = y(1)*y(2)", "Give each compartment a name"),
        ("deriv(S) <- -S*I\nderiv(I) <- S*I", "Give each compartment a name"),
        ("u' = -mu*u\n1/mu = 20", "mu = 1/20"),
        ("S' = -S\nI' = S\nS + I = N", "N = S + I"),
    ],
)
def test_lines_from_programs_and_tables_get_a_hint_that_fits(text, hint):
    with pytest.raises(ScenarioError) as raised:
        scenario(text)
    assert hint in raised.value.hint
