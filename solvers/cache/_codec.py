"""Results as bytes: a JSON description, then the arrays' contents.

Decoding can build only plain values, arrays and the types of `solvers.results`, so bytes from
elsewhere can never run code, as a pickle could.
"""

import dataclasses
import json
import math
from collections.abc import Mapping
from enum import Enum
from typing import Any

import numpy as np

from solvers import results

# Each array starts at a multiple of this many bytes, so that it can be used where it lies.
_ALIGNMENT = 8
# The only classes that decoding may build.
_TYPES: dict[str, Any] = {
    name: value
    for name, value in vars(results).items()
    if isinstance(value, type) and (dataclasses.is_dataclass(value) or issubclass(value, Enum))
}


def encode(result: object) -> bytes:
    """The result as bytes. A value that `decode` could not build again raises TypeError."""
    chunks: list[bytes] = []
    description = json.dumps(_describe(result, chunks), separators=(",", ":")).encode()
    padding = b" " * (-(len(description) + 1) % _ALIGNMENT)
    return b"".join([description, padding, b"\n", *chunks])


def decode(data: bytes) -> Any:
    """The result in `data`, whose arrays are read-only views of it. Raises ValueError."""
    try:
        start = data.index(b"\n") + 1
        return _build(json.loads(data[:start]), memoryview(data)[start:])
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError) as error:
        raise ValueError("These bytes are not an encoded result.") from error


def _describe(value: Any, chunks: list[bytes]) -> Any:
    """`value` as JSON data. The contents of its arrays are added to `chunks`."""
    kind = type(value).__name__
    if _TYPES.get(kind) is type(value):
        if isinstance(value, Enum):
            return ["enum", kind, value.value]
        names = [field.name for field in dataclasses.fields(value) if field.init]
        return ["record", kind, {name: _describe(getattr(value, name), chunks) for name in names}]
    match value:
        case np.ndarray() if value.dtype.kind in "biufc":
            start = sum(map(len, chunks))
            chunks += [value.tobytes(), bytes(-value.nbytes % _ALIGNMENT)]
            return ["array", value.dtype.str, value.shape, start]
        case np.generic():
            return _describe(value.item(), chunks)
        case None | int() | float() | str() if not isinstance(value, Enum):
            return value
        case Mapping():
            return ["mapping", [_describe(pair, chunks) for pair in value.items()]]
        case tuple():
            return ["tuple", [_describe(item, chunks) for item in value]]
    raise TypeError(f"A cached result cannot hold a value of type {kind}.")


def _build(description: Any, arrays: memoryview) -> Any:
    """The value that `_describe` described, with its arrays as views of `arrays`."""
    match description:
        case None | int() | float() | str():
            return description
        case ["enum", kind, value]:
            return _TYPES[kind](value)
        case ["record", kind, dict(fields)]:
            return _TYPES[kind](**{name: _build(item, arrays) for name, item in fields.items()})
        case ["array", dtype, shape, start]:
            return np.frombuffer(arrays, dtype, math.prod(shape), start).reshape(shape)
        case ["mapping", pairs]:
            return results.FrozenDict(_build(pair, arrays) for pair in pairs)
        case ["tuple", items]:
            return tuple(_build(item, arrays) for item in items)
    raise ValueError("Unknown kind of value.")
