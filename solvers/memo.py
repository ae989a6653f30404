"""The one way to remember what a function returned: `@remembered(last=32)`.

A measured kernel holds a user's real distances, and so does any scenario with such a kernel.
`forget_all` therefore empties every memo, and nobody has to judge which of them could hold one.
ruff refuses functools' own decorators elsewhere. A `cached_property` is safe, as it dies with its
object. Whole results, which are large and shared between workers, are in `solvers.cache`.
"""

import inspect
from collections.abc import Callable
from functools import lru_cache  # noqa: TID251
from typing import ParamSpec, TypeVar, cast

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

# Enough for the scenarios that a class has open at one moment.
_DEFAULT_CALLS = 32

_forgetters: list[Callable[[], None]] = []


def remembered(
    last: int = _DEFAULT_CALLS,
) -> Callable[[Callable[_Arguments, _Result]], Callable[_Arguments, _Result]]:
    """Keep the results for the `last` different sets of arguments, which must be hashable."""

    def decorate(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
        memo = lru_cache(maxsize=last)(function)
        # A function without arguments builds a fixed table, which nothing of a user's can reach.
        if inspect.signature(function).parameters:
            _forgetters.append(memo.cache_clear)
        return cast(Callable[_Arguments, _Result], memo)

    return decorate


def forget_all() -> None:
    """Drop every remembered argument and result. They are worked out again when next needed."""
    for forget in _forgetters:
        forget()
