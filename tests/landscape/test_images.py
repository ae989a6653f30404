"""How an uploaded image is read, and what a link says of it."""

import base64
import io
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw
from pytest import approx
from scipy import ndimage

from layouts.state import edits, links
from layouts.views.map import images
from solvers import ScenarioError
from tests.landscape.test_page import SMALL, link_to, messages

IMAGES = Path(__file__).parents[1] / "fixtures" / "images"
WATER = np.asarray(Image.open(IMAGES / "coast_clean.png").convert("L")) == 0
LISTED = {"id": "0123456789abcdef", "columns": 2, "wall": True, "threshold": 90}


def encoded(image, format="PNG", **options):
    file = io.BytesIO()
    image.save(file, format, **options)
    return file.getvalue()


def painted(sea, land, label=None, at=(30, 30)):
    """The clean coast in two colours, perhaps with a name, which is usually on its land."""
    image = Image.fromarray(np.where(WATER[..., None], sea, land).astype(np.uint8))
    if label:
        ImageDraw.Draw(image).text(at, "Northtown", fill=label, font_size=22)
    return image


def levels_of(found, reading=0):
    pixels = base64.b64decode(found["readings"][reading]["pixels"])
    return np.frombuffer(pixels, np.uint8).reshape(-1, found["columns"])


def water_in(content):
    found = images.read(content, is_coast=True)
    return levels_of(found) > found["threshold"]


def noisy(image):
    noise = np.random.default_rng(0).normal(0, 6, (*WATER.shape, 3))
    return Image.fromarray(np.clip(np.asarray(image) + noise, 0, 255).astype(np.uint8))


def turned(image):
    """Stored on its side, with a tag that says so."""
    exif = Image.Exif()
    exif[0x0112] = 6
    return encoded(image.rotate(90, expand=True), "JPEG", exif=exif)


BLACK, WHITE, CREAM = (0, 0, 0), (255, 255, 255), (242, 239, 233)
GREY, BLUE, CLEAR = (205, 205, 205), (170, 211, 223), (0, 0, 0, 0)
AT_SEA = (140, 120)
COASTS = {
    "a grey sea and a label": lambda: encoded(painted(GREY, WHITE, "black")),
    "a very pale sea and a label": lambda: encoded(painted((238,) * 3, WHITE, "black")),
    "a pale blue sea and dark green land": lambda: encoded(painted(BLUE, (40, 120, 50), "black")),
    "colours of one brightness": lambda: encoded(painted((0, 130, 0), (255, 0, 0))),
    "a rough JPEG": lambda: encoded(painted(BLUE, CREAM, "black"), "JPEG", quality=40),
    "a noisy scan": lambda: encoded(noisy(painted(GREY, WHITE, "black")), "JPEG", quality=80),
    "a CMYK JPEG": lambda: encoded(painted(BLUE, CREAM).convert("CMYK"), "JPEG"),
    "a transparent sea": lambda: encoded(painted(CLEAR, (*WHITE, 255))),
    "dark land on a transparent sea": lambda: encoded(painted(CLEAR, (60, 130, 60, 255))),
    "transparent land in a blue sea": lambda: encoded(painted((*BLUE, 255), CLEAR)),
    "a label on a blue sea": lambda: encoded(painted(BLUE, CREAM, "black", AT_SEA), "JPEG"),
    "a white label on a dark sea": lambda: encoded(
        painted((0, 0, 120), (40, 120, 50), "white", AT_SEA)
    ),
    "a blue label on land": lambda: encoded(painted(BLUE, CREAM, (20, 60, 200))),
    "a palette": lambda: encoded(painted(BLUE, CREAM, "black").quantize(16)),
    "a transparent palette": lambda: encoded(
        Image.fromarray(WATER.astype(np.uint8)).convert("P"), transparency=1
    ),
    "one bit": lambda: encoded(Image.fromarray(~WATER)),
    "16 bits, close together": lambda: encoded(Image.fromarray((30100 - 90 * WATER).astype("u2"))),
    "a photograph on its side": lambda: turned(painted(GREY, WHITE)),
}


@pytest.mark.parametrize("name", ["clean", "with_lettering", "16_bit"])
def test_each_picture_of_the_coast_gives_the_same_coast(name):
    assert (water_in((IMAGES / f"coast_{name}.png").read_bytes()) == WATER).all()


@pytest.mark.parametrize("name", COASTS)
def test_the_coast_is_found_however_it_is_drawn(name):
    # A rough JPEG blurs its colours, which rounds the corners of the shore by up to three pixels.
    shore = ndimage.maximum_filter(WATER, 7) != ndimage.minimum_filter(WATER, 7)
    assert (water_in(COASTS[name]()) == WATER)[~shore].all()


def test_a_thin_wall_on_a_black_and_white_map_is_not_taken_for_lettering():
    image = painted(BLACK, WHITE)
    ImageDraw.Draw(image).line((150, 0, 150, 200), fill="black")
    assert water_in(encoded(image))[:, 150].all()


def test_small_islands_are_kept_and_many_are_remarked_on():
    image = painted(BLUE, CREAM, "black", AT_SEA)
    for x in range(140, 260, 20):
        ImageDraw.Draw(image).ellipse((x, 170, x + 3, 173), fill=CREAM if x < 200 else "black")
    assert not water_in(encoded(image))[171, 141:261:20].any()
    assert "6 specks" in images.read(encoded(image), is_coast=True)["readings"][0]["doubt"]


def test_the_coast_of_an_outline_map_is_not_taken_for_lettering():
    image = Image.new("L", (900, 600), 255)
    ImageDraw.Draw(image).line((620, 0, 700, 200, 250, 600), fill=0, width=3)
    pieces, _ = ndimage.label(~water_in(encoded(image)))
    assert pieces[0, 0] != pieces[-1, -1]


def test_a_caption_does_not_set_a_densitys_scale_but_a_small_town_does_with_a_warning():
    y, x = np.mgrid[:200, :300]
    plain = Image.fromarray(np.uint8(230 - 60 * np.exp(-((x - 90) ** 2 + (y - 70) ** 2) / 2000)))
    captioned, town = plain.copy(), plain.copy()
    ImageDraw.Draw(captioned).text((170, 170), "Foxes, in 1 km", fill=0, font_size=15)
    ImageDraw.Draw(town).ellipse((200, 100, 204, 104), fill=0)
    plain, captioned, town = (
        images.read(encoded(image), is_coast=False) for image in (plain, captioned, town)
    )
    assert levels_of(captioned) == approx(levels_of(plain).astype(float), abs=6)
    assert [each["withoutLettering"] for each in captioned["readings"]] == [True, False]
    assert levels_of(captioned, 1)[170:].max() == levels_of(town)[102, 202] == 255
    assert "set the scale" in town["readings"][0]["doubt"]
    assert [each["doubt"] for each in plain["readings"]] == [""]


def test_a_huge_image_is_reduced_and_a_tiny_one_is_kept():
    huge = Image.fromarray(~WATER).resize((3000, 2000))
    found = images.read(encoded(huge), is_coast=True)
    assert (levels_of(found).shape, found["aspect"]) == ((256, 384), approx(2 / 3))
    assert np.mean(levels_of(found) > found["threshold"]) == approx(WATER.mean(), abs=0.005)
    assert water_in(encoded(Image.fromarray(np.uint8([[250, 10]])))).tolist() == [[False, True]]
    assert images.read(turned(painted(GREY, WHITE)), is_coast=False)["aspect"] == approx(2 / 3)


@pytest.mark.parametrize(
    "values", [np.uint8([255, 204, 0]), np.uint16([65535, 52428, 0]), np.uint16([200, 160, 0])]
)
def test_a_density_is_the_darkness_and_nothing_on_white(values):
    found = images.read(encoded(Image.fromarray(values[None])), is_coast=False)
    assert levels_of(found).tolist() == [[0, 51, 255]]


@pytest.mark.parametrize("no_data", [0, 65535])
def test_nobody_lives_where_a_16_bit_density_is_transparent(no_data):
    image = Image.fromarray(np.uint16([[200, 180, 100, no_data]]))
    found = images.read(encoded(image, transparency=no_data), is_coast=False)
    assert levels_of(found)[0].tolist() == approx([0, 51, 255, 0], abs=1)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not a PNG or a JPEG"),
        (b"<svg xmlns='http://www.w3.org/2000/svg'/>", "not a PNG or a JPEG"),
        (encoded(painted(BLUE, CREAM), "GIF"), "not a PNG or a JPEG"),
        (encoded(painted(BLUE, CREAM))[:300], "damaged"),
        (encoded(painted(BLUE, CREAM), "JPEG")[:1500], "damaged"),
        (encoded(Image.new("L", (1, 1), 255)), "blank"),
        (encoded(Image.new("RGBA", (9, 9), CLEAR)), "blank"),
        (encoded(Image.new("1", (7000, 6000))), "40 million pixels"),
        (encoded(Image.new("1", (1, 40_000))), "30,000 a side"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.parametrize("kind", ["coastline", "density"])
def test_what_cannot_be_used_is_refused_in_words(client, kind, content, words):
    assert words in client.post(f"/map/image?kind={kind}", data=content).json["problem"]


def test_a_file_past_the_limit_is_not_read(client):
    assert client.post("/map/image", data=bytes(images.MAX_BYTES + 1)).status_code == 413


def test_a_map_is_not_run_without_the_image_that_its_link_names(client):
    link = links.write(edits.apply(links.read(link_to(SMALL)), {"images": json.dumps([LISTED])}))
    density = {"shape": "image", "pixels": [[1, 0.9]], "scale": {"beta": 1}}
    coast = {"shape": "image", "pixels": [[0, 1]], "wall": True}
    for given in (None, density):
        _setting, end = messages(client, link, image=given)
        assert "It needs a coastline image" in end["message"]
    refused = client.post("/map/fields", json={"link": link})
    assert (refused.status_code, "not whole" in refused.text) == (400, True)
    assert "all of the land" in messages(client, link, image=[density, coast])[-1]["message"]


@pytest.mark.parametrize(
    "listed",
    [
        LISTED,
        [LISTED, LISTED],
        [LISTED | {"id": "<b>"}],
        [LISTED | {"columns": 0}],
        [LISTED | {"threshold": "9"}],
        [LISTED | {"wall": False}],
        [LISTED | {"pixels": "AA=="}],
    ],
)
def test_a_bad_list_of_images_names_the_field(listed):
    with pytest.raises(ScenarioError) as caught:
        edits.apply(links.read(""), {"images": json.dumps(listed)})
    assert caught.value.field == "images"
