"""Links, files and what a visitor takes away."""

import json
import struct
from html import unescape
from urllib.parse import unquote, urlsplit
from xml.etree import ElementTree

import pytest
import segno
from playwright.sync_api import expect

from layouts.state import links
from solvers.presets import PRESETS


def test_reload_back_and_forward_restore_the_state(visit):
    visitor = visit("delay=sine&utm_source=mail")
    page = visitor.page

    def seen():
        visitor.settle()
        controls = page.locator("select:visible, .box input:visible")
        return (
            visitor.fields,
            visitor.text("c-star"),
            controls.evaluate_all("a => a.map(e => e.value)"),
        )

    states = [seen()]
    assert "utm_source" not in visitor.fields
    entries = page.evaluate("history.length")
    visitor.drag("delay.tau", 0.47, 0.7)
    assert page.evaluate("history.length") == entries + 1
    states.append(seen())
    visitor.choose("model", "two-group")
    states.append(seen())
    visitor.choose("compartment", "P")
    states.append(seen())
    visitor.show("play")
    states.append(seen())
    assert len({json.dumps(state) for state in states}) == 5

    page.reload()
    assert seen() == states[-1]
    for state in states[-2::-1]:
        page.go_back()
        assert seen() == state
    page.go_forward()
    assert seen() == states[1]


def test_a_link_as_a_blog_writes_it_opens_whole(visit):
    assert visit("model=saturated&#038;beta=3&#038;view=play.").text("r0") == "6"


def test_a_bad_link_is_named_and_left_to_be_mended(visit):
    visitor = visit("v=1&betta=2")
    assert "betta: is not a field of this scenario. Did you mean beta?" in visitor.text("problem")
    assert visitor.fields == {"v": "1", "betta": "2"}
    assert visitor.text("c-star") == "0.112166"


def test_link_qr_code_and_iframe(visit, server):
    visitor = visit("model=saturated&delay.tau=2&mode=present")
    visitor.click("Share")
    visitor.click("Copy the link")
    assert visitor.clipboard() == visitor.page.url

    address = f"{server.url}/?v=1&model=saturated&delay.tau=2"
    code = segno.make(address, error="L").svg_data_uri(light="#fff", border=4, omitsize=True)
    assert unquote(visitor.page.get_attribute("#qr-code", "src")) == unquote(code)

    tag = visitor.text("iframe-code")
    source = unescape(tag.split('"')[1])
    assert links.read(urlsplit(source).query) == links.read(
        "model=saturated&delay.tau=2&mode=embed"
    )
    c_star = visitor.text("c-star")
    visitor.page.goto(f"{server.url}/healthz")
    visitor.page.set_content(tag)
    frame = visitor.page.frame_locator("iframe")
    expect(frame.locator("[data-text=c-star]")).to_have_text(c_star, timeout=30_000)
    expect(frame.locator("#slider-delay-tau")).to_be_visible()
    expect(frame.locator(".tabs")).to_be_hidden()


def test_save_and_open_a_file(visit):
    visitor = visit("preset=fox-rabies")
    visitor.click("Share")
    name, content = visitor.download(visitor.page.get_by_text("Save the scenario"))
    assert name.startswith("epifront_scenario_saturated_beta=20")
    saved = PRESETS["fox-rabies"].scenario.to_dict() | {"page": {"units": "km-yr"}}
    assert json.loads(content) == saved
    visitor.click("Close")
    visitor.choose("preset", "contact")

    def open_file(data):
        visitor.click("Share")
        visitor.upload("open-scenario", name, data)
        expect(visitor.page.locator("#share")).to_be_hidden()
        visitor.settle()

    open_file(b" " * 4_000_001)
    assert "larger than 4 MB" in visitor.text("problem")
    assert visitor.text("c-star") == "0.460981"
    open_file(content.decode().replace("\n", "\r\n").encode("utf-16"))
    assert visitor.text("c-star") == "48.9898"
    assert visitor.text("problem") == ""


def test_every_graph_leaves_as_svg_png_and_csv(visit):
    visitor = visit("model=saturated&delay.tau=2&theme=dark")
    for view, count in (("waves", 3), ("play", 2)):
        visitor.show(view)
        cards = visitor.page.locator(".graph:visible").all()
        assert len(cards) == count
        for card in cards:
            graph = card.get_attribute("data-part")
            name, svg = visitor.export(graph, "svg")
            assert name == f"epifront_{graph}_saturated_tau=2.svg"
            drawing = ElementTree.fromstring(svg)
            assert "rgb(255, 255, 255)" in drawing[0].get("style")
            assert drawing.findall(".//*[@class='js-line']")
            name, table = visitor.export(graph, "csv")
            assert name.endswith("tau=2.csv")
            assert table.count(b"\n") > 50
    _, png = visitor.export("snapshot", "png")
    assert png[1:4] == b"PNG"
    assert struct.unpack(">II", png[16:24]) == (2880, 1840)


def test_the_python_script_reproduces_the_numbers_on_screen(visit, capsys):
    visitor = visit("model=vector&beta=3&start=tail&speed_ratio=2")
    visitor.click("Share")
    visitor.click("Copy as Python")
    exec(visitor.clipboard(), {})
    lines = (line.split(" = ") for line in capsys.readouterr().out.splitlines())
    printed = {name: float(rest.split()[0]) for name, rest in lines}
    shown = {"R0": "r0", "c*": "c-star", "lambda*": "lambda-star", "simulated speed": "front-speed"}
    for name, id in shown.items():
        assert round(printed[name], len(visitor.text(id).partition(".")[2])) == visitor.number(id)
    peak = visitor.traces("wave-profile")["I infected"][1].max()
    assert printed["peak of I"] == pytest.approx(peak, rel=1e-2)


def test_equations_are_typeset_and_copied_with_their_source(visit):
    visitor = visit()
    held = []
    visitor.page.route("**/async-mathjax*", lambda route: held.append(route))
    visitor.page.click(".tabs [value=equations]")
    while not held:
        visitor.page.wait_for_timeout(20)
    # The model changes while MathJax loads.
    visitor.page.select_option("select[name=model]", "vector")
    visitor.page.wait_for_url("**model=vector**")
    held[0].continue_()
    typeset = visitor.page.locator("#typeset")
    for model, symbol in (("two-group", "1D70E"), ("contact", "1D70C"), ("endemic", "39B")):
        visitor.choose("model", model)
        expect(typeset.locator(f"[data-c='{symbol}']").first).to_be_attached(timeout=30_000)
        expect(typeset.locator("[data-mjx-error]")).to_have_count(0)
    visitor.click("Copy as LaTeX")
    assert r"\partial_t R &= d_{3}\, D[R] + \gamma\, I - \mu\, R \\" in visitor.clipboard()
    visitor.click("Copy the citation")
    assert visitor.clipboard().endswith("10.1186/s13662-020-03073-2")
