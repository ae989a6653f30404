"""The solvers, behind a cache that is bounded in bytes and safe to call from many threads."""

import functools
import inspect
from collections.abc import Callable
from typing import ParamSpec, TypeVar

from numpy.typing import ArrayLike

import solvers
from solvers import Scenario, Speed, SpeedCurve
from solvers.admission import Busy
from solvers.cache import keys
from solvers.cache._store import ResultStore
from solvers.fronts.speeds import is_sigmoidal
from solvers.model.system import system_of
from solvers.numerics.jit import CODE_VERSION
from solvers.speed.determinacy import is_linearly_determined

__all__ = ["Busy", "configure", "minimal_speed", "simulate", "speed_curve", "wave_profile"]

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")

_DEFAULT_BYTES = 48 * 10**6
_store = ResultStore(_DEFAULT_BYTES, shared=None, max_computations=None)


def configure(
    *,
    max_bytes: int = _DEFAULT_BYTES,
    redis_url: str | None = None,
    max_computations: int | None = None,
) -> None:
    """Start again with an empty cache.

    `max_bytes=0` switches it off, Redis included. With `max_computations` under way, a call that
    needs one more raises `Busy`; `minimal_speed` does so only where it must solve for the front.
    """
    global _store
    if max_bytes < 0:
        raise ValueError(f"max_bytes must be 0 or more, not {max_bytes}.")
    if max_computations is not None and max_computations < 1:
        raise ValueError(f"max_computations must be 1 or more, not {max_computations}.")
    shared = None
    if redis_url:
        from solvers.cache._shared import SharedResults  # redis is slow to import

        shared = SharedResults(redis_url, CODE_VERSION)
    _store = ResultStore(max_bytes, shared, max_computations)


def minimal_speed(scenario: Scenario) -> Speed:
    """`solvers.minimal_speed`, cached."""
    key = keys.of_speed(scenario)
    # A front that may be pushed or bistable can take seconds.
    is_plain = not scenario.equations and not is_sigmoidal(scenario)
    cheap = is_plain or is_linearly_determined(system_of(scenario))
    return _store.fetch(key, lambda: solvers.minimal_speed(scenario), cheap=cheap)


def speed_curve(scenario: Scenario, parameter: str, values: ArrayLike) -> SpeedCurve:
    """`solvers.speed_curve`, cached."""
    key = keys.of_curve(scenario, parameter, values)
    return _store.fetch(key, lambda: solvers.speed_curve(scenario, parameter, values))


def _cached(solver: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """The solver behind the cache, for a result that depends on all of its arguments."""
    signature = inspect.signature(solver)

    @functools.wraps(solver)
    def fetch(*args: _Arguments.args, **kwargs: _Arguments.kwargs) -> _Result:
        call = signature.bind(*args, **kwargs)
        call.apply_defaults()
        key = keys.of_call(solver.__name__, call.arguments)
        compute = functools.partial(solver, *args, **kwargs)
        # Without a key the arguments are bad, and the solver says which.
        return compute() if key is None else _store.fetch(key, compute)

    return fetch


wave_profile = _cached(solvers.wave_profile)
simulate = _cached(solvers.simulate)
