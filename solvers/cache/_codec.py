"""Results as bytes: a JSON description, then the arrays' contents.

Decoding can build only plain values, arrays and the types of `solvers.results`, so bytes from
elsewhere can never run code, as a pickle could.
"""

import dataclasses
import json
import math
from collections.abc import Mapping
from enum import Enum
from types import MappingProxyType
from typing import Any

import numpy as np

from solvers import results

_ALIGNMENT = 8
_TYPES: dict[str, Any] = {
    name: value
    for name, value in vars(results).items()
    if isinstance(value, type)
    and value.__module__ == results.__name__
    and (dataclasses.is_dataclass(value) or issubclass(value, Enum))
}


def encode(result: object) -> bytes:
    chunks: list[Any] = []
    offset = 0

    def describe(value: Any) -> Any:
        nonlocal offset
        kind = type(value).__name__
        if _TYPES.get(kind) is type(value):
            if isinstance(value, Enum):
                return ["enum", kind, value.value]
            fields = [field.name for field in dataclasses.fields(value) if field.init]
            return ["record", kind, {name: describe(getattr(value, name)) for name in fields}]
        match value:
            case np.ndarray() if value.dtype.kind in "biufc":
                start, padding = offset, -value.nbytes % _ALIGNMENT
                chunks.extend([np.ascontiguousarray(value), bytes(padding)])
                offset += value.nbytes + padding
                return ["array", value.dtype.str, value.shape, start]
            case np.generic():
                return describe(value.item())
            case None | int() | float() | str() if not isinstance(value, Enum):
                return value
            case Mapping():
                return ["mapping", [[describe(key), describe(item)] for key, item in value.items()]]
            case tuple():
                return ["tuple", [describe(item) for item in value]]
        raise TypeError(f"A cached result cannot hold a value of type {kind}.")

    description = json.dumps(describe(result), separators=(",", ":")).encode()
    padding = b" " * (-(len(description) + 1) % _ALIGNMENT)
    return b"".join([description, padding, b"\n", *chunks])


def decode(data: bytes) -> Any:
    """The result in `data`, whose arrays are read-only views of it. Raises ValueError."""

    def build(description: Any) -> Any:
        match description:
            case None | int() | float() | str():
                return description
            case ["enum", kind, value]:
                return _TYPES[kind](value)
            case ["record", kind, dict(fields)]:
                return _TYPES[kind](**{name: build(item) for name, item in fields.items()})
            case ["array", dtype, shape, start]:
                return np.frombuffer(data, dtype, math.prod(shape), arrays + start).reshape(shape)
            case ["mapping", pairs]:
                return MappingProxyType({build(key): build(item) for key, item in pairs})
            case ["tuple", items]:
                return tuple(build(item) for item in items)
        raise ValueError("Unknown kind of value.")

    try:
        arrays = data.index(b"\n") + 1
        return build(json.loads(data[:arrays]))
    except (KeyError, TypeError, ValueError, OverflowError, RecursionError) as error:
        raise ValueError("These bytes are not an encoded result.") from error
