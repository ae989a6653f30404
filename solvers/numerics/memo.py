"""What is remembered about the last few scenarios, so that the solvers can share their work."""

from collections.abc import Callable
from functools import lru_cache
from typing import ParamSpec, TypeVar, cast

_P = ParamSpec("_P")
_R = TypeVar("_R")

_SCENARIOS = 32
_clears: list[Callable[[], None]] = []


def per_scenario(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Use this, not `lru_cache`, wherever an argument can hold a measured kernel's distances."""
    remembered = lru_cache(maxsize=_SCENARIOS)(function)
    _clears.append(remembered.cache_clear)
    return cast(Callable[_P, _R], remembered)


def forget_scenarios() -> None:
    for clear in _clears:
        clear()
