"""Pasting a model from a paper."""

from playwright.sync_api import expect

from tests.browser.test_model_tab import type_in

PASTED = r"""\begin{equation}
\frac{\partial u}{\partial t} = \Delta u - u + p\,u(x,t-\tau)e^{-u(x,t-\tau)}, \quad t > 0
\end{equation}
p = 2"""


def test_a_pasted_lag_warns_until_tau_is_set(visit):
    visitor = visit("model=fisher-kpp&view=equations")
    remarks = visitor.page.locator(".editor .unmet")
    type_in(visitor, PASTED.replace("p = 2", ""))
    expect(visitor.page.locator("#editor-lines mark")).to_have_text("p")

    type_in(visitor, PASTED)
    expect(remarks).to_contain_text("no lag")
    visitor.type("delay.tau", "1")
    expect(remarks).to_have_count(0)
    assert visitor.text("c-star") == "0.832555"

    type_in(visitor, PASTED + r", \tau = 0")
    expect(remarks).to_have_count(0)
    assert visitor.text("c-star") == "2.00000"
    visitor.type("tau", "1")
    assert visitor.text("c-star") == "0.832555"
