"""A painted map, validated and immutable, and its JSON form."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from solvers.landscape.shapes import Picture, Point, Polygon, Rectangle, Shape, Stroke
from solvers.landscape.wording import figure
from solvers.model.names import canonical
from solvers.parameter import Parameter, ScenarioError, quoted, refuse_times

# Each shape is laid on the whole grid, so these bound the time before a run starts.
MAX_PATCHES = 200
MAX_OUTBREAKS = 50
MAX_POINTS = 4000
MAX_PIXELS = 512 * 512
# For one patch. They only keep a mistaken input short: names are checked against the model later.
_MAX_PARAMETERS = 60
_LONGEST_NAME = 100

LENGTH = Parameter("length", "", "a length", 1, 1, 1)
FACTOR = Parameter(
    "factor", "", "what multiplies a parameter", 1, 1, 1, zero_allowed=True, most=1e6
)
PLACE = Parameter("place", "", "a coordinate", 1, 1, 1, zero_allowed=True, signed=True, least=0)
VALUE = Parameter("value", "", "a parameter's value", 1, 1, 1, zero_allowed=True, signed=True)
SIZE = Parameter("size", "", "a share of the population", 0.01, 1, 1, most=100)

SHAPE_FIELDS = {
    "rectangle": ("x", "y"),
    "disc": ("centre", "radius"),
    "stroke": ("points", "radius"),
    "polygon": ("points",),
    "image": ("pixels", "columns"),
}

# Parameters, each with the factor that multiplies it.
Scale = tuple[tuple[str, float], ...]
# Parameters, each with the value that it has on some land.
Changes = tuple[tuple[str, float], ...]


@dataclass(frozen=True)
class Patch:
    """A wall, or land on which parameters are given `values` and multiplied by `scale`.

    Its `name` has no effect on a run.
    """

    shape: Shape
    scale: Scale
    wall: bool
    values: Changes = ()
    name: str = ""


@dataclass(frozen=True)
class Spot:
    """An outbreak's start: a Gaussian whose height is `size` times the local population."""

    centre: Point
    width: float
    size: float


@dataclass(frozen=True)
class Landscape:
    """A rectangle of land, with its patches and outbreaks. Make one with `from_dict`.

    Attributes
    ----------
    width, height : float
        It reaches from (0, 0) to (width, height), in the scenario's unit of length.
    patches, outbreaks : tuple
        What is on it. `to_dict` gives them as plain data.

    Examples
    --------
    >>> import epifront
    >>> epifront.Landscape.from_dict({"width": 200, "height": 120}).width
    200.0
    """

    width: float
    height: float
    patches: tuple[Patch, ...]
    outbreaks: tuple[Spot, ...]

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Landscape":
        """Make a landscape from its JSON form.

        Parameters
        ----------
        data : mapping
            "width" and "height", and perhaps lists of "patches" and "outbreaks". A patch has a
            shape, and is a wall, or scales or sets parameters. docs/map.md has the format.

        Returns
        -------
        Landscape
            It has been validated, and is immutable.

        Raises
        ------
        ScenarioError
            It names the field at fault.

        Examples
        --------
        >>> import epifront
        >>> lake = {"shape": "disc", "centre": [40, 30], "radius": 10, "wall": True}
        >>> land = epifront.Landscape.from_dict({"width": 80, "height": 60, "patches": [lake]})
        >>> len(land.patches)
        1
        """
        data = _group(data, "landscape", ("width", "height"), ("patches", "outbreaks"))
        width, height = (LENGTH.checked(data[side], side) for side in ("width", "height"))
        patches = _patches(data.get("patches", []))
        spots = _list(data.get("outbreaks", []), "outbreaks", 0, MAX_OUTBREAKS)
        outbreaks = [_spot(spot, f"outbreaks[{k}]", width, height) for k, spot in enumerate(spots)]
        return cls(width, height, patches, tuple(outbreaks))

    def to_dict(self) -> dict[str, Any]:
        """Give the JSON form.

        Returns
        -------
        dict
            What `from_dict` reads.

        Examples
        --------
        >>> import epifront
        >>> epifront.Landscape.from_dict({"width": 2, "height": 1}).to_dict()
        {'width': 2.0, 'height': 1.0, 'patches': [], 'outbreaks': []}
        """
        return {
            "width": self.width,
            "height": self.height,
            "patches": [_patch_fields(patch) for patch in self.patches],
            "outbreaks": [vars(spot) | {"centre": list(spot.centre)} for spot in self.outbreaks],
        }


def read_effect(scale: object, values: object, prefix: str = "") -> tuple[Scale, Changes]:
    """Read what some land does to the parameters: their factors, their values, or both.

    A ScenarioError names the field, after `prefix`.
    """
    given: Changes = ()
    if not _is_left_out(values):
        wanted = 'their values, as in {"v": 0.5}'
        given = _by_parameter(values, f"{prefix}values", VALUE, wanted)
    if given and _is_left_out(scale):
        return (), given
    wanted = 'their factors, as in {"beta": 0.2}'
    return _by_parameter(scale, f"{prefix}scale", FACTOR, wanted), given


def _is_left_out(data: object) -> bool:
    return data is None or (isinstance(data, Mapping) and not data)


def _by_parameter(data: object, field: str, kind: Parameter, wanted: str) -> Changes:
    if not isinstance(data, Mapping) or not 0 < len(data) <= _MAX_PARAMETERS:
        raise ScenarioError(field, f"must give parameters {wanted}.")
    for name in data:
        if not isinstance(name, str) or not 0 < len(name) <= _LONGEST_NAME:
            raise ScenarioError(field, f"{quoted(name)} is not the name of a parameter.")
    return tuple(
        (canonical(name), kind.checked(number, f"{field}.{name}")) for name, number in data.items()
    )


def _patches(data: object) -> tuple[Patch, ...]:
    patches = []
    points = 0
    for k, given in enumerate(_list(data, "patches", 0, MAX_PATCHES)):
        patch = _patch(given, f"patches[{k}]")
        if isinstance(patch.shape, Stroke | Polygon):
            points += len(patch.shape.points)
        if points > MAX_POINTS:
            raise ScenarioError("patches", f"may have at most {MAX_POINTS:,} points in all.")
        patches.append(patch)
    return tuple(patches)


def _patch(data: object, field: str) -> Patch:
    kind = data.get("shape") if isinstance(data, Mapping) else None
    if not isinstance(kind, str) or kind not in SHAPE_FIELDS:
        known = ", ".join(SHAPE_FIELDS)
        raise ScenarioError(f"{field}.shape", f"must be one of {known}, not {quoted(kind)}.")
    needed = [name for name in SHAPE_FIELDS[kind] if name != "columns"]
    given = _group(
        data, field, needed, ("shape", "scale", "values", "wall", "name", *SHAPE_FIELDS[kind])
    )
    wall = given.get("wall", False)
    if isinstance(wall, np.bool_):
        wall = bool(wall)
    if not isinstance(wall, bool):
        raise ScenarioError(f"{field}.wall", f"must be true or false, not {quoted(wall)}.")
    name = given.get("name", "")
    if not isinstance(name, str) or len(name) > _LONGEST_NAME:
        problem = f"must be text of at most {_LONGEST_NAME} characters, not {quoted(name)}."
        raise ScenarioError(f"{field}.name", problem)
    if not wall:
        scale, values = read_effect(given.get("scale"), given.get("values"), f"{field}.")
        return Patch(_shape(kind, given, field), scale, wall, values, name)
    for effect in ("scale", "values"):
        if given.get(effect):
            problem = "cannot go with a wall, in which nothing lives."
            raise ScenarioError(f"{field}.{effect}", problem)
    return Patch(_shape(kind, given, field), (), wall, name=name)


def _shape(kind: str, data: Mapping[str, Any], field: str) -> Shape:
    if kind == "image":
        return _picture(data["pixels"], data.get("columns"), f"{field}.pixels")
    if kind == "rectangle":
        return Rectangle(_range(data["x"], f"{field}.x"), _range(data["y"], f"{field}.y"))
    if kind == "polygon":
        return Polygon(_points(data["points"], f"{field}.points", least=3))
    if kind == "stroke":
        points = _points(data["points"], f"{field}.points", least=1)
    else:
        points = (_point(data["centre"], f"{field}.centre"),)
    return Stroke(points, LENGTH.checked(data["radius"], f"{field}.radius"))


def _range(data: object, field: str) -> Point:
    low, high = _point(data, field)
    if not low < high:
        problem = f"must run from low to high, not from {figure(low)} to {figure(high)}."
        raise ScenarioError(field, problem)
    return low, high


def _points(data: object, field: str, least: int) -> tuple[Point, ...]:
    given = _list(data, field, least, MAX_POINTS)
    return tuple(_point(point, f"{field}[{k}]") for k, point in enumerate(given))


def _patch_fields(patch: Patch) -> dict[str, Any]:
    fields = _shape_fields(patch.shape)
    fields |= {"wall": True} if patch.wall else {"scale": dict(patch.scale)}
    if patch.values:
        fields["values"] = dict(patch.values)
    if patch.name:
        fields["name"] = patch.name
    return fields


def _shape_fields(shape: Shape) -> dict[str, Any]:
    match shape:
        case Rectangle(x, y):
            return {"shape": "rectangle", "x": list(x), "y": list(y)}
        case Stroke((centre,), radius):
            return {"shape": "disc", "centre": list(centre), "radius": radius}
        case Stroke(points, radius):
            return {"shape": "stroke", "points": list(map(list, points)), "radius": radius}
        case Polygon(points):
            return {"shape": "polygon", "points": list(map(list, points))}
    pixels = base64.b64encode(shape.pixels).decode()
    return {"shape": "image", "pixels": pixels, "columns": shape.columns}


def _picture(pixels: Any, columns: object, field: str) -> Picture:
    problem = "must be rows of numbers from 0 to 1, or base64 bytes that fill rows of `columns`."
    try:
        if isinstance(pixels, str):
            data = base64.b64decode(pixels, validate=True)
        else:
            refuse_times(pixels, field)
            values = np.asarray(pixels, dtype=float)
            if values.ndim != 2 or not ((values >= 0) & (values <= 1)).all():
                raise ValueError
            data = np.rint(255 * values).astype(np.uint8).tobytes()
            columns = values.shape[1]
    except (TypeError, ValueError, OverflowError):
        raise ScenarioError(field, problem) from None
    if type(columns) is not int or columns < 1 or not data or len(data) % columns:
        raise ScenarioError(field, problem)
    if len(data) > MAX_PIXELS:
        raise ScenarioError(field, f"may number at most {MAX_PIXELS:,}, not {len(data):,}.")
    return Picture(data, columns)


def _spot(data: object, field: str, width: float, height: float) -> Spot:
    given = _group(data, field, ("centre", "width"), ("size",))
    x, y = _point(given["centre"], f"{field}.centre")
    if not (0 <= x <= width and 0 <= y <= height):
        size = f"{figure(width)} by {figure(height)}"
        problem = f"({figure(x)}, {figure(y)}) is off the map, which is {size}."
        raise ScenarioError(f"{field}.centre", problem)
    share = SIZE.checked(given.get("size", SIZE.default), f"{field}.size")
    return Spot((x, y), LENGTH.checked(given["width"], f"{field}.width"), share)


def _point(data: object, field: str) -> Point:
    first, second = (PLACE.checked(value, field) for value in _list(data, field, 2, 2))
    return first, second


def _list(data: object, field: str, least: int, most: int) -> Sequence[Any]:
    items = data.tolist() if isinstance(data, np.ndarray) else data
    if not isinstance(items, list | tuple):
        raise ScenarioError(field, f"must be a list, not {quoted(items)}.")
    if not least <= len(items) <= most:
        wanted = f"at least {least}" if len(items) < least else f"at most {most:,}"
        wanted = "two" if least == most else wanted
        raise ScenarioError(field, f"must have {wanted} entries, not {len(items):,}.")
    return items


def _group(
    data: object, field: str, needed: Sequence[str], optional: Sequence[str]
) -> Mapping[str, Any]:
    """The mapping, once it is known to have the fields that are needed and no unknown one."""
    if not isinstance(data, Mapping):
        raise ScenarioError(field, f"must be a group of fields, not {quoted(data)}.")
    known = dict.fromkeys([*needed, *optional])
    if unknown := [name for name in data if name not in known]:
        problem = f"has no field {quoted(unknown[0])}. It takes {', '.join(known)}."
        raise ScenarioError(field, problem)
    for name in needed:
        if name not in data:
            raise ScenarioError(name if field == "landscape" else f"{field}.{name}", "is missing.")
    return data
