"""The map's images in the browser. tests/landscape/test_images.py checks how they are read."""

import base64
import json
from urllib.parse import quote

import numpy as np
from playwright.sync_api import expect

from layouts.export import files
from layouts.state import links
from tests.browser.test_access import serious_violations
from tests.browser.test_map import (
    FOXES,
    SMALL,
    WALL,
    colour_on_screen,
    finished,
    give_image,
    reached,
    saved,
)
from tests.landscape.test_images import AT_SEA, BLUE, CREAM, IMAGES, WATER, encoded, painted

ON_A_SMALL_MAP = f"{FOXES}&map={quote(json.dumps(SMALL))}"
COAST = (IMAGES / "coast_with_lettering.png").read_bytes()
DENSITY = (IMAGES / "density_with_white.png").read_bytes()
LABELLED = encoded(painted(BLUE, CREAM, "black", AT_SEA))

# As Firefox with resistFingerprinting, in a frame that may not store anything.
GUARDED = """
    CanvasRenderingContext2D.prototype.getImageData = function (x, y, width, height) {
        const noise = this.createImageData(width, height);
        noise.data.forEach((_, k) => (noise.data[k] = 256 * Math.random()));
        return noise;
    };
    Object.defineProperty(window, "sessionStorage", { get() { throw Error("SecurityError"); } });
"""


def images_run(visitor, action):
    """The image patches that the solver gets after `action`."""
    with visitor.page.expect_request("**/map/frames") as asking:
        action()
    return asking.value.post_data_json["image"]


def land_share(patch):
    return np.mean(np.frombuffer(base64.b64decode(patch["pixels"]), np.uint8) == 0)


def open_file(visitor, content):
    visitor.click("Share")
    visitor.upload("open-scenario", "saved.json", content)


def test_two_images_outlast_a_reload_a_lesson_and_a_file_but_a_link_says_that_it_lacks_them(visit):
    visitor = finished(visit(ON_A_SMALL_MAP, reduced_motion="reduce"))
    page = visitor.page
    (coast,) = images_run(visitor, lambda: give_image(visitor, "Coastline", COAST))
    assert page.locator("body > #map-file").count() == 1
    assert f"{land_share(coast):.0%} is land" in visitor.text("map-land-share")
    assert serious_violations(finished(visitor), ".view") == []
    (swapped,) = images_run(visitor, lambda: visitor.click("Swap land and water"))
    assert np.isclose(land_share(swapped), 1 - land_share(coast))
    assert "all of the land" in finished(visitor).text("map-note")
    assert images_run(visitor, lambda: visitor.click("Undo")) == [coast]
    images_run(visitor, lambda: page.locator("#map-threshold").press("End"))
    assert json.loads(visitor.settle().fields["images"])[0]["threshold"] == 254
    both = images_run(visitor, lambda: give_image(visitor, "Density", DENSITY))
    assert [patch.get("scale") for patch in both] == [{"S0": 1.5}, None]

    finished(visitor).click("Start here")
    assert "images" not in visitor.fields
    page.reload()
    assert images_run(visitor.settle(), lambda: visitor.click("Leave the lesson")) == both
    visitor.click("Share")
    assert "a density image and a coastline image" in visitor.text("link-lacks")
    _, content = visitor.download(page.locator("#save-scenario"))

    # Another tab of the same browser is told, as anybody else would be.
    other = type(visitor)(page.context.new_page()).open(page.url)
    assert "not whole" in finished(other, "refused").text("map-note")
    assert images_run(other, lambda: open_file(other, content)) == both
    assert other.errors == []


def test_the_page_says_how_it_read_an_image_and_a_link_finds_each_files_role(visit):
    visitor = finished(visit(ON_A_SMALL_MAP, reduced_motion="reduce"))
    page = visitor.page
    remark, doubt = page.locator("#map-coastline-remark"), page.locator("#map-coastline-doubt")
    give_image(visitor, "Coastline:", (IMAGES / "coast_16_bit.png").read_bytes())
    expect(remark).to_have_text("The darker part was taken for water.")
    give_image(visitor, "Coastline:", COAST)
    expect(remark).to_have_text("Blue was taken for water.")
    visitor.click("Swap land and water")
    expect(remark).to_have_text("Blue was taken for land.")

    give_image(visitor, "Coastline:", LABELLED)
    expect(doubt).to_contain_text("taken for lettering")
    expect(page.locator("#map-note")).to_contain_text("how the coastline was read")
    visitor.click("Keep the thin marks")
    expect(doubt).to_contain_text("were kept")
    both = images_run(finished(visitor), lambda: give_image(visitor, "Density", DENSITY))
    assert land_share(both[1]) > np.mean(~WATER)

    def choose(wanted, content):
        with page.expect_file_chooser() as choosing:
            page.get_by_role("button", name=f"Choose the {wanted} image…").click()
        choosing.value.set_files({"name": "map.png", "mimeType": "image/png", "buffer": content})

    finished(visitor).page.evaluate("sessionStorage.clear()")
    # The file is chosen before the server has said anything about the map.
    held = []
    page.route("**/map/frames", lambda route: held.append(route), times=1)
    with page.expect_request("**/map/frames"):
        page.reload()
    choose("density or the coastline", LABELLED)
    held[0].continue_()
    choose("density", LABELLED)
    expect(page.locator("#problem")).to_contain_text("not the density that this link")
    assert images_run(visitor, lambda: choose("density", DENSITY)) == both


def test_a_file_with_its_image_as_a_patch_opens_whole(visit):
    pixels = base64.b64encode(bytes([0, 0, 127, 128, 0, 0])).decode()
    patch = {"shape": "image", "pixels": pixels, "columns": 6, "wall": True}
    content = files.write_scenario(links.read(FOXES).scenario, {"map": SMALL, "image": patch})
    visitor = finished(visit(ON_A_SMALL_MAP, reduced_motion="reduce"))
    images_run(visitor, lambda: open_file(visitor, content.encode()))
    assert round(reached(finished(visitor))) == 60

    fields = visitor.fields
    visitor.page.evaluate("sessionStorage.clear()")
    visitor.page.reload()
    finished(visitor, "refused")
    assert visitor.fields == fields
    visitor.click("Run without it")
    assert "all of the land" in finished(visitor).text("map-note")


def test_a_browser_that_guards_its_canvas_and_storage_shows_the_map_and_says_what_it_cannot(visit):
    visitor = visit(f"{ON_A_SMALL_MAP}&layer=S", reduced_motion="reduce")
    finished(visitor).page.locator("#map-time").fill("0")
    true_colour = colour_on_screen(visitor, 55, 28)
    visitor.page.add_init_script(GUARDED)
    visitor.page.reload()
    finished(visitor).page.locator("#map-time").fill("0")
    assert colour_on_screen(visitor, 55, 28) == true_colour != (255, 255, 255)

    (coast,) = images_run(visitor, lambda: give_image(visitor, "Coastline", COAST))
    assert round(land_share(coast), 2) == 0.39
    assert "a reload would lose it" in finished(visitor).text("map-note")
    assert colour_on_screen(visitor, 45, 10) == WALL
    visitor.page.get_by_label("Save: the map").click()
    visitor.click("Picture as PNG")
    expect(visitor.page.locator("#problem")).to_contain_text("would save noise")
    assert saved(visitor, "nc")[1].startswith(b"CDF")


def test_a_guarded_browser_saves_a_graph_only_in_formats_that_need_no_canvas(visit):
    visitor = visit("model=fisher-kpp&view=play")
    visitor.page.add_init_script(GUARDED)
    visitor.page.reload()
    problem = visitor.settle().page.locator("#problem")
    for graph, kind in [("snapshot", "png"), ("snapshot", "gif"), ("play-heatmap", "svg")]:
        visitor.card(graph).get_by_text("Save", exact=True).click()
        visitor.card(graph).locator(f"[value={kind}]").click()
        expect(problem).to_contain_text("would save noise")
        problem.click()
        expect(problem).to_be_empty()
    assert visitor.export("snapshot", "svg")[1].startswith(b"<svg")
