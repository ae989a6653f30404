"""What a link says of the map's images: all about them but their pixels, which are too many.

The browser keeps the pixels under their fingerprint (assets/js/map/pixels.js). So a link always
knows which images belong to it, and whoever opens it without them can be told.
"""

import json
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from layouts.state.options import Field
from layouts.state.state import State
from solvers import Landscape, Scenario, ScenarioError

_FINGERPRINT = re.compile("[0-9a-f]{16}")
_FIELDS = {"id", "columns", "threshold", "inverted", "wall", "scale"}
_HIGHEST_LEVEL = 255


@dataclass(frozen=True)
class JsonField(Field):
    """A field that holds JSON, which a scenario file keeps as data and not as text."""

    def to_file(self, text: str) -> Any:
        return json.loads(text)


def kind_of(image: Mapping[str, Any]) -> str:
    """Say whether an image, in a link or as a landscape's patch, is a coastline or a density."""
    return "coastline" if image.get("wall") else "density"


def described(kinds: Iterable[str]) -> str:
    """Name the kinds of image for a sentence, as in "a coastline image and a density image"."""
    return " and ".join(f"a {kind} image" for kind in kinds)


def _is_valid(image: object) -> bool:
    if not isinstance(image, dict) or not image.keys() <= _FIELDS:
        return False
    effect = {name: image[name] for name in ("wall", "scale") if name in image}
    one_pixel = {"shape": "image", "pixels": [[1]]} | effect
    try:
        Landscape.from_dict({"width": 1, "height": 1, "patches": [one_pixel]})
    except ScenarioError:
        return False
    columns = image.get("columns")
    threshold = image.get("threshold", 0)
    return (
        isinstance(image.get("id"), str)
        and _FINGERPRINT.fullmatch(image["id"]) is not None
        and type(columns) is int
        and columns > 0
        and type(threshold) is int
        and 0 <= threshold <= _HIGHEST_LEVEL
        and isinstance(image.get("inverted", False), bool)
    )


def _tidy(text: str, _scenario: Scenario) -> str:
    try:
        images = json.loads(text)
    except (ValueError, RecursionError):
        images = None
    if not isinstance(images, list) or not all(map(_is_valid, images)):
        raise ScenarioError("images", "must be a list of the map's images, as the page writes it.")
    if len(set(map(kind_of, images))) < len(images):
        raise ScenarioError("images", "may have one coastline and one density, and no more.")
    return json.dumps(images, separators=(",", ":"), ensure_ascii=False) if images else ""


IMAGES = JsonField("images", _tidy, saved=True)


def kinds_in(state: State) -> list[str]:
    """List the kinds of image that the state's map is drawn on."""
    return [kind_of(image) for image in json.loads(state[IMAGES] or "[]")]
