"""The Map tab in the browser. tests/landscape/test_page.py checks what the server sends it."""

import io
import json
import time
from urllib.parse import quote

import numpy as np
from PIL import Image
from playwright.sync_api import expect
from pytest import approx

from benchmarks.harness.processes import gunicorn
from tests.browser.test_access import PHONE, serious_violations
from tests.browser.test_lesson_walks import walk
from tests.layouts.test_lessons import LESSONS

FOXES = "preset=fox-rabies&view=map"
SMALL = {"width": 60, "height": 30, "outbreaks": [{"centre": [10, 10], "width": 2}]}
WALL = (0xA9, 0xAD, 0xB4)


def finished(visitor, state="done"):
    visitor.settle().page.wait_for_selector(f"#map[data-run={state}]", timeout=60_000)
    return visitor


def pixel(visitor, x, y):
    return visitor.page.locator("#map-canvas").evaluate(
        """(canvas, place) => {
            canvas.scrollIntoView({ block: "nearest" });
            const [{ left, top }, [x, y]] = [canvas.getBoundingClientRect(), canvas.box.at(place)];
            return [left + x, top + y];
        }""",
        [x, y],
    )


def colour_on_screen(visitor, x, y):
    visitor.page.evaluate("new Promise(requestAnimationFrame)")
    left, top = pixel(visitor, x, y)
    shot = visitor.page.screenshot(clip={"x": left, "y": top, "width": 2, "height": 2})
    return Image.open(io.BytesIO(shot)).convert("RGB").getpixel((0, 0))


def drag(visitor, first, *rest):
    visitor.page.mouse.move(*pixel(visitor, *first))
    visitor.page.mouse.down()
    for place in rest:
        visitor.page.mouse.move(*pixel(visitor, *place), steps=4)
    visitor.page.mouse.up()


def drawn(visitor):
    return json.loads(visitor.settle().fields["map"])


def reached(visitor):
    return float(visitor.text("map-note").split("reached ")[1].split("%")[0])


def open_drawer(visitor):
    visitor.page.locator("#map-drawer > summary").click()


def give_image(visitor, label, content):
    visitor.page.get_by_text("Image", exact=True).click()
    with visitor.page.expect_file_chooser() as choosing:
        visitor.page.get_by_role("button", name=label).click()
    choosing.value.set_files({"name": "map.png", "mimeType": "image/png", "buffer": content})


def saved(visitor, ending):
    visitor.page.get_by_label("Save: the map").click()
    return visitor.download(visitor.page.locator(f"#map [value={ending}]"))


def test_paint_undo_and_edit_from_the_keyboard(visit):
    visitor = finished(visit(FOXES + "&example=plain"))
    page = visitor.page
    assert "all of the land" in visitor.text("map-note")
    visitor.click("Brush")
    page.select_option("#map-paint", "wall")
    drag(visitor, (75, -5), (75, 40), (75, 95))
    assert 45 < reached(finished(visitor)) < 52
    visitor.click("Disc")
    page.select_option("#map-paint", "crowded")
    drag(visitor, (120, 45), (130, 45))
    visitor.click("Rectangle")
    page.select_option("#map-paint", "vaccinated")
    drag(visitor, (10, 10), (30, 30))
    wall, disc, rectangle = drawn(visitor)["patches"]
    assert (wall["wall"], disc["scale"], rectangle["scale"]) == (True, {"S0": 2}, {"beta": 0.05})
    assert np.allclose(
        [*disc["centre"], disc["radius"], *rectangle["x"]], [120, 45, 10, 10, 30], atol=0.5
    )

    open_drawer(visitor)
    page.get_by_label("radius, 2 disc").fill("wide")
    page.keyboard.press("Enter")
    expect(page.locator("#problem")).to_contain_text("radius: must be a number")
    page.get_by_label("radius, 2 disc").fill("1,000")
    page.keyboard.press("Enter")
    expect(page.locator("#problem")).to_contain_text("1,000")
    assert drawn(visitor)["patches"][1]["radius"] == disc["radius"]
    page.locator("#map-factor").fill("1,000")
    page.get_by_role("button", name="Add disc").click()
    expect(page.locator("#problem")).to_contain_text("decimals or thousands")
    assert len(drawn(visitor)["patches"]) == 3
    page.get_by_label("radius, 2 disc").fill("7,5")
    page.keyboard.press("Tab")
    assert drawn(visitor)["patches"][1]["radius"] == 7.5
    expect(page.get_by_label("effect, 2 disc")).to_be_focused()
    page.get_by_label("Remove 1 stroke").press("Enter")
    assert len(drawn(visitor)["patches"]) == 2
    visitor.click("Undo")
    assert drawn(visitor)["patches"][0] == wall

    assert serious_violations(visitor) == []
    open_drawer(visitor)

    visitor.click("Outbreak")
    page.mouse.click(*pixel(visitor, 100, 70))
    assert "all of the land" in finished(visitor).text("map-note")
    visitor.click("History")
    page.mouse.click(*pixel(visitor, 50, 60))
    expect(page.locator("#map-totals .scatterlayer .trace")).to_have_count(3)
    curves = visitor.traces("map-totals")
    assert np.isclose(curves["S"][1][-1], 0.203, atol=0.02)
    assert serious_violations(visitor) == []


def test_an_image_goes_into_files_and_the_run_into_pictures(visit):
    visitor = finished(visit(FOXES))
    give_image(visitor, "Coastline", b"not an image")
    expect(visitor.page.locator("#problem")).to_contain_text("not a PNG or a JPEG")
    coast, file = np.full((500, 1000), 230, np.uint8), io.BytesIO()
    coast[:, 600:700] = 40
    Image.fromarray(coast).save(file, "JPEG")
    give_image(visitor, "Coastline", file.getvalue())
    expect(visitor.page.get_by_label("height, the map")).to_have_value("75")
    visitor.page.keyboard.type("120\n")
    assert (drawn(finished(visitor))["height"], round(reached(visitor))) == (60, 67)

    visitor.page.locator("#map-time").fill("30")
    picture = Image.open(io.BytesIO(saved(visitor, "png")[1]))
    assert picture.width == 2000
    animation = Image.open(io.BytesIO(saved(visitor, "gif")[1]))
    redness = []
    for frame in range(animation.n_frames):
        animation.seek(frame)
        colours = np.asarray(animation.convert("RGB"), dtype=int)
        redness.append(np.mean(colours[..., 0] > colours[..., 2] + 60))
    assert max(redness) > 0.05 > 5 * max(redness[0], redness[-1])
    assert saved(visitor, "nc")[1].startswith(b"CDF")

    note = visitor.text("map-note")
    visitor.click("Share")
    _, content = visitor.download(visitor.page.locator("#save-scenario"))
    other = visit("view=map")
    other.click("Share")
    other.upload("open-scenario", "saved.json", content)
    expect(other.page.locator("#map-note")).to_have_text(note, timeout=60_000)
    assert len(other.link) < 1000


def test_the_barrier_lays_its_strip_and_a_large_map_can_be_resized(visit):
    visitor = visit("preset=fox-rabies&view=barrier&sidebar=open&coverage=60&threshold=0.01")
    assert serious_violations(visitor, ".view") == []
    visitor.click("Lay this strip on the map")
    (strip,) = drawn(finished(visitor))["patches"]
    assert (round(np.ptp(strip["x"]), 1), strip["scale"]) == (17.5, {"beta": 0.4})
    visitor.type("d2", "0.001")
    assert "too large" in finished(visitor, "refused").text("map-note")
    assert drawn(visitor)["patches"] == [strip]
    visitor.click("Resize the map")
    assert drawn(finished(visitor))["width"] < 1


def test_a_finger_paints(visit):
    visitor = finished(visit(FOXES, color_scheme="dark", **PHONE))
    assert serious_violations(visitor, ".view") == []
    visitor.click("Brush")
    session = visitor.page.context.new_cdp_session(visitor.page)
    for kind, place in (
        ("Start", (80, 10)),
        ("Move", (80, 40)),
        ("Move", (110, 70)),
        ("End", None),
    ):
        points = [dict(zip("xy", pixel(visitor, *place), strict=True))] if place else []
        session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    (stroke,) = drawn(visitor)["patches"]
    assert np.allclose(stroke["points"][-1], [110, 70], atol=2)


def test_leaving_ends_the_run(visit, server):
    wide = {"width": 850, "height": 500, "outbreaks": [{"centre": [0, 0], "width": 4}]}
    visitor = visit(f"{FOXES}&map={quote(json.dumps(wide))}")
    visitor.page.wait_for_function("() => document.getElementById('map').dataset.frames > 2")
    assert visitor.page.get_attribute("#map", "data-run") == "running"
    visitor.page.goto("about:blank")
    time.sleep(1.5)
    assert server.family()[1].cpu_percent(1) < 5


def test_a_killed_worker_loses_no_drawing(visit):
    with gunicorn(EPIFRONT_WORKERS="1") as server:
        # Large enough that the run cannot end before its worker does.
        wide = {"width": 600, "height": 350, "outbreaks": [{"centre": [0, 0], "width": 4}]}
        visitor = visit(f"{FOXES}&map={quote(json.dumps(wide))}", url=server.url)
        visitor.page.wait_for_function("() => document.getElementById('map').dataset.frames > 2")
        worker = server.family()[1]
        open_drawer(visitor)
        with visitor.page.expect_response("**/map/frames"):
            visitor.page.get_by_role("button", name="Add disc").click()
        worker.kill()
        expect(visitor.page.locator("#map-note")).to_contain_text("trying again")
        assert len(drawn(finished(visitor))["patches"]) == 1
        visitor.errors[:] = [error for error in visitor.errors if "net::ERR" not in error]
        visitor.page.goto("about:blank")


def land_size(visitor):
    visitor.page.wait_for_timeout(300)  # the type follows the window after a pause
    box = visitor.settle().page.locator("#map-canvas").evaluate("canvas => canvas.box")
    left, top = pixel(visitor, 0, box["height"] / box["scale"])
    window = visitor.page.viewport_size
    assert -0.5 < left < left + box["width"] < window["width"] + 0.5
    assert 0 < top < top + box["height"] < window["height"]
    return box["width"], box["height"]


def test_the_land_takes_the_stage(visit):
    visitor = finished(visit(FOXES, reduced_motion="reduce"))
    usual = np.prod(land_size(visitor))
    assert usual >= 1366 * 768 / 2
    for width, height, least in ((1920, 1080, 1920 * 1080 / 2), (1366, 768, usual)):
        visitor.page.set_viewport_size({"width": width, "height": height})
        assert np.prod(land_size(visitor)) >= least
    visitor.page.evaluate("epifront.state.set({ fill: 'map' })")
    assert np.prod(land_size(visitor)) > 1.1 * usual
    visitor.page.evaluate("epifront.state.set({ fill: '', mode: 'present' })")
    assert np.prod(land_size(visitor)) >= usual
    visitor.page.evaluate("epifront.state.set({ lesson: 'stop-the-wave', step: '3' })")
    presented, _ = land_size(visitor)
    visitor.page.evaluate("epifront.state.set({ mode: 'full' })")
    assert presented >= land_size(visitor)[0] >= 800
    visitor.page.evaluate("epifront.state.set({ lesson: '' })")
    visitor.page.set_viewport_size({"width": 390, "height": 844})
    assert land_size(visitor)[0] == approx(390)


def test_the_time_of_arrival_holds_still(visit):
    visitor = finished(visit(f"{FOXES}&layer=arrival-time&map={quote(json.dumps(SMALL))}"))
    visitor.page.evaluate(
        """() => {
            window.pictures = new Set();
            const look = () => {
                pictures.add(document.getElementById("map-canvas").toDataURL());
                requestAnimationFrame(look);
            };
            epifront.state.set({ beta: "25" });
            requestAnimationFrame(look);
        }"""
    )
    finished(visitor).page.wait_for_timeout(500)
    # The bare land while it is computed, and then the whole picture.
    assert visitor.page.evaluate("pictures.size") == 2


def test_a_drawing_that_is_too_small_for_a_new_preset_is_rescaled_in_one_click(visit):
    dot = {"shape": "stroke", "points": [[6, 3]], "radius": 1, "wall": True}
    tiny = {
        "width": 12,
        "height": 6,
        "patches": [dot],
        "outbreaks": [{"centre": [1, 1], "width": 1}],
    }
    visitor = finished(visit(f"{FOXES}&map={quote(json.dumps(tiny))}", reduced_motion="reduce"))
    assert "12 km wide, which is too small" in visitor.text("map-note")
    assert colour_on_screen(visitor, 6.7, 3) == WALL != colour_on_screen(visitor, 7.3, 3)
    visitor.click("Resize the map")
    assert drawn(finished(visitor))["patches"] == [dot | {"points": [[75, 37.5]], "radius": 12.5}]
    expect(visitor.page.get_by_role("button", name="Resize the map")).to_be_hidden()


def test_the_lesson(visit):
    walk(visit("view=lessons"), LESSONS["stop-the-wave"])
