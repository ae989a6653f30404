"""The numbers that a lesson's text names in braces, computed when the text is shown."""

import math
import re
from collections.abc import Callable, Mapping
from functools import partial

import numpy as np

from layouts.components.parts import DOUBTFUL
from layouts.state import results
from layouts.state.numbers import rounded
from layouts.state.state import State
from layouts.views.theory import front_speed
from solvers import Profile, ScenarioError, Simulation, Status
from solvers.interface.models import quoted
from solvers.interface.theory import theory

Quantity = Callable[[State], float]
# A quantity of one state, which is not computed until it is called.
Lookup = Callable[[], float]

_BEFORE = "before."
# A doubled brace, which stands for itself, or a name in braces.
_PLACEHOLDER = re.compile(r"\{\{|\}\}|\{([^{}]*)\}")


class _Share(float):
    """A part of a whole, which is shown as a percentage."""


class _UnreliableError(Exception):
    """The solver stopped short, so the number may exist but is not known."""


def _wave(state: State) -> Profile:
    if (wave := results.profile(state)).status in DOUBTFUL:
        raise _UnreliableError
    return wave


def _run(state: State) -> Simulation:
    if (run := results.simulation(state)).status in DOUBTFUL:
        raise _UnreliableError
    return run


def _root(index: int, state: State) -> float:
    curves = theory.characteristic(state.scenario, state[results.SPEED_RATIO])
    return curves.roots[index] if curves and curves.roots else math.nan


def _front_speed(state: State) -> float:
    run = _run(state)
    return run.front_speed if run.status is Status.OK else math.nan


def _speed_part_way(share: float, state: State) -> float:
    """The front's speed at a share of the time for which it is tracked."""
    run = _run(state)
    if run.status not in (Status.OK, Status.ACCELERATING):
        return math.nan
    speeds = front_speed.measured(run)
    tracked = np.flatnonzero(np.isfinite(speeds))
    return float(speeds[round(share * tracked[-1])]) if tracked.size else math.nan


def _behind(compartment: str, state: State) -> float:
    return _wave(state).behind.get(compartment, math.nan)


def _share_left(compartment: str, state: State) -> float:
    """What the wave leaves of a compartment, as a share of what lies ahead of it."""
    ahead = _wave(state).ahead.get(compartment, 0)
    return _Share(_behind(compartment, state) / ahead) if ahead > 0 else math.nan


def _field(name: str, state: State) -> float:
    return state.scenario.value(name)


_COMPUTED: dict[str, Quantity] = {
    "r0": lambda state: results.speed(state).r0,
    "c_star": lambda state: results.speed(state).c_star,
    "lambda_star": lambda state: results.speed(state).lambda_star,
    "linear_speed": lambda state: results.speed(state).linear_speed,
    "growth_rate": lambda state: results.speed(state).growth_rate,
    "c": lambda state: state[results.SPEED_RATIO] * results.speed(state).c_star,
    "lambda_1": partial(_root, 0),
    "lambda_2": partial(_root, 1),
    "mean_delay": lambda state: theory.mean_delay(state.scenario),
    "jump_variance": lambda state: theory.jump_variance(state.scenario),
    "peak": lambda state: _wave(state).peak,
    "front_speed": _front_speed,
    "expected_speed": lambda state: front_speed.expectation(state).speed,
    "halfway_speed": partial(_speed_part_way, 0.5),
    "final_speed": partial(_speed_part_way, 1.0),
}


def available(state: State, before: State | None = None) -> dict[str, Lookup]:
    """Every name that a text about `state` may use. Nothing is computed until it is called."""
    compartments = state.model.compartments
    # Where a typed model's parameter has one of these names, the later line wins.
    quantities: dict[str, Quantity] = {
        **{f"{name}_left": partial(_share_left, name) for name in compartments},
        **_COMPUTED,
        **{name: partial(_field, name) for name in state.scenario.fields()},
        **{f"{name}_behind": partial(_behind, name) for name in compartments},
    }
    found: dict[str, Lookup] = {
        name: partial(quantity, state) for name, quantity in quantities.items()
    }
    if before:
        found |= {_BEFORE + name: lookup for name, lookup in available(before).items()}
    return found


def names_in(text: str) -> list[str]:
    """The names that a text has in braces, each once."""
    names = [match[1].strip() for match in _PLACEHOLDER.finditer(text) if match[1] is not None]
    return list(dict.fromkeys(names))


def check(text: str, numbers: Mapping[str, object], field: str) -> None:
    """Raises ScenarioError, naming `field`, if `text` asks for a number that is not available."""
    for match in _PLACEHOLDER.finditer(text):
        if match[1] is not None and match[1].strip() not in numbers:
            known = ", ".join(name for name in numbers if not name.startswith(_BEFORE))
            raise ScenarioError(
                field,
                f"{quoted(match[0])} is not a number that this text can show. The names are "
                f"{known}; an answer may put {_BEFORE} in front of one.",
            )
    if re.search("[{}]", _PLACEHOLDER.sub("", text)):
        raise ScenarioError(field, "has an unmatched brace. Write {{ or }} for a brace itself.")


def pieces(text: str, numbers: Mapping[str, Lookup]) -> list[str]:
    """Words and computed numbers in turn, starting and ending with words."""
    found = [""]
    end = 0
    for match in _PLACEHOLDER.finditer(text):
        found[-1] += text[end : match.start()]
        end = match.end()
        name = match[1]
        if name is None:
            found[-1] += match[0][0]  # one brace for two
        else:
            found += [_shown(numbers[name.strip()]), ""]
    found[-1] += text[end:]
    return found


def _shown(lookup: Lookup) -> str:
    try:
        value = lookup()
    except _UnreliableError:
        return "unknown"
    if not math.isfinite(value):
        return "none"
    return f"{rounded(100 * value, 3)}%" if isinstance(value, _Share) else rounded(value)
