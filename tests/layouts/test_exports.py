"""What leaves the page is fit for a paper."""

import html
import re

import pytest

from layouts.components.parts import Graph
from layouts.lanes import PARTS
from layouts.saving import export
from layouts.state import links
from tests.layouts.test_parts import download, table

PINNED = "preset=fox-rabies&delay.tau=0.02&pin.model=saturated&pin.beta=15&overlay=on"
# These graphs are empty at c*, or for an epidemic that burns out.
OF_THE_PROOF = dict.fromkeys(
    ("bounds-infected", "bounds-others", "margins", "lyapunov"), "preset=wu-teng-1&speed_ratio=1.5"
)


def picture(graph, link):
    request = {"link": link, "graph": graph, "format": "svg", "page": "https://example.org/"}
    return export(request)[1]["figure"]


def test_different_pictures_get_different_names():
    many = "model=two-group&K1=2&K2=3&b1=1.5&b2=1.5&d1=2&d2=2&d3=2&delay=lognormal&"
    variants = [
        *(f"preset=fox-rabies&{more}" for more in ("delay.tau=0.02", "delay.tau=0.08")),
        *(many + more for more in ("sigma=0.3", "delay.sigma=0.3")),
        *(f"model=saturated&{more}" for more in ("", "speed_ratio=2", "pin.beta=1")),
    ]
    names = {download("speed-curve", link)["filename"] for link in variants}
    assert len(names) == len(variants)
    assert all(re.fullmatch(r"[\w.=-]{1,130}", name) for name in names)


@pytest.mark.parametrize("graph", [id for id, part in PARTS.items() if isinstance(part, Graph)])
def test_a_picture_has_its_link_and_speaks_to_nobody(graph):
    link = OF_THE_PROOF.get(graph, PINNED)
    figure = picture(graph, f"{link}&theme=dark")
    address = html.unescape(figure["layout"]["annotations"][-1]["text"].replace("<br>", ""))
    assert address.startswith("https://example.org/?v=1&")
    assert links.read(address) == links.read(link)
    assert not re.search(r"\byours?\b", re.sub(r"'bdata': '.*?'", "", repr(figure)), re.IGNORECASE)


@pytest.mark.parametrize("graph", ["speed-curve", "wave-profile", "heatmap", "snapshot"])
def test_every_curve_of_a_picture_is_in_its_legend(graph):
    figure = picture(graph, PINNED)
    curves = [trace for trace in figure["data"] if trace.get("mode") == "lines"]
    assert figure["layout"]["showlegend"]
    assert len(curves) > 1
    assert all(trace.get("showlegend", True) and trace["name"] for trace in curves)


@pytest.mark.parametrize(
    ("graph", "released", "added"),
    [
        ("speed-curve", "tau c_star lambda_star pinned_c_star", "pinned_tau observed_low"),
        ("wave-profile", "xi S I R", "S_behind pinned_xi pinned_I"),
        ("heatmap", "t front I(x=0.0)", "c_star_line pinned_c_star_line"),
        ("snapshot", "t x S I R", "wave_x wave_I"),
        ("speed-along", "beta r0 c_star lambda_star", "pinned_c_star observed_high"),
        ("characteristic", "lambda delta delta_at_c_star", "lambda_star"),
    ],
)
def test_a_table_adds_what_the_picture_shows_after_the_released_columns(graph, released, added):
    header = table(graph, PINNED)[0]
    assert header[: len(released.split())] == released.split()
    assert set(added.split()) <= set(header)
