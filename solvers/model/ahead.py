"""What a text says of the state ahead of the wave: who is there, and which levels are given.

A level that is not given is an unknown, which `levels.py` solves for once the numbers are known.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from solvers.model.declarations import Declarations
from solvers.model.formula import (
    ZERO,
    Formula,
    gains_and_losses,
    named,
    number,
    substituted,
)
from solvers.model.translation import Average, Translator

# A rate that is this small a share of its gains and losses counts as no change.
STEADY = 1e-9


class StateAhead(NamedTuple):
    """The state ahead of the wave, as a formula for each compartment's level.

    Those in `solved` are unknowns. With `fills_up` the text has no `ahead:` line, and the search
    for the unknowns starts from empty land.
    """

    levels: dict[str, Formula]
    solved: tuple[str, ...] = ()
    fills_up: bool = False


def unknown_level(compartment: str) -> str:
    """The name by which formulas read a level that is solved for."""
    return f"{compartment} ahead"


def state_ahead(
    declarations: Declarations,
    translator: Translator,
    reactions: Mapping[str, Formula],
    defaults: Mapping[str, float],
) -> StateAhead:
    """The state ahead that the text gives or implies. `defaults` are its parameters' values."""
    if declarations.of_kind("ahead"):
        found = _as_written(declarations, translator)
    else:
        found = _of_empty_land(uniform(reactions, translator.averages), defaults)
    _check_invaders(declarations, found.levels)
    return found


def uniform(reactions: Mapping[str, Formula], averages: Sequence[Average]) -> dict[str, Formula]:
    """The reactions where all is the same everywhere and always, so an average is its source."""
    rates = substituted(reactions.values(), uniform_averages(averages))
    return dict(zip(reactions, rates, strict=True))


def uniform_averages(averages: Sequence[Average]) -> dict[str, Formula]:
    """Each average in such a state, by its name, as a formula of the compartments alone."""
    sources: dict[str, Formula] = {}
    for average in averages:
        sources[average.name] = substituted([average.source], sources)[0]
    return sources


def arbitrary_numbers(names: Sequence[str], shift: float = 0.0) -> dict[str, Formula]:
    """Numbers with no meaning, between 0 and 1: what holds at them holds at any others."""
    return {name: number(0.3 + (0.4 + shift) / (k + 2) ** 0.5) for k, name in enumerate(names)}


def with_those_fed(reactions: Mapping[str, Formula], present: Collection[str]) -> tuple[str, ...]:
    """The compartments that are present, and all that they or a constant inflow would fill."""
    inputs = {name for rate in reactions.values() for name in rate.inputs}
    arbitrary = arbitrary_numbers(sorted(inputs))
    filled = set(present)
    while True:
        state = arbitrary | {name: ZERO for name in reactions if name not in filled}
        rates = substituted(reactions.values(), state)
        fed = {name for name, rate in zip(reactions, rates, strict=True) if abs(rate.value) > 0}
        if fed <= filled:
            return tuple(name for name in reactions if name in filled)
        filled |= fed


def _as_written(declarations: Declarations, translator: Translator) -> StateAhead:
    lines = declarations.of_kind("ahead")
    solved = tuple(line.names[0] for line in lines if line.expression is None)
    known = {name: named(unknown_level(name)) for name in solved}
    for line in lines:
        if line.expression is None:
            continue
        # A value may use those before it, as in `ahead: S = 1, V = 2*S`.
        level = substituted([translator.formula(line.expression)], known)[0]
        if level.reads(translator.varying):
            raise line.place.error(
                f"this value of {line.names[0]} depends on a compartment.", "Make it of parameters."
            )
        known[line.names[0]] = level
    return StateAhead(dict.fromkeys(declarations.compartments, ZERO) | known, solved)


def _of_empty_land(reactions: Mapping[str, Formula], defaults: Mapping[str, float]) -> StateAhead:
    """All 0 if that is steady, and else whoever the land fills up with."""
    empty = dict.fromkeys(reactions, ZERO)
    filled = with_those_fed(reactions, ())
    # Where everything fills up, nothing is left to invade: the text is refused as not steady.
    if len(filled) in (0, len(reactions)) or _is_steady_when_empty(reactions, defaults):
        return StateAhead(empty)
    unknowns = {name: named(unknown_level(name)) for name in filled}
    return StateAhead(empty | unknowns, filled, fills_up=True)


def _is_steady_when_empty(reactions: Mapping[str, Formula], defaults: Mapping[str, float]) -> bool:
    values = {"tau": ZERO} | {name: number(value) for name, value in defaults.items()}
    values |= dict.fromkeys(reactions, ZERO)
    for pair in gains_and_losses(reactions.values(), reactions):
        gain, loss = (formula.value for formula in substituted(pair, values))
        if abs(gain - loss) > STEADY * (abs(gain) + abs(loss)):
            return False
    return True


def _check_invaders(declarations: Declarations, levels: Mapping[str, Formula]) -> None:
    if ZERO not in levels.values():
        raise declarations.of_kind("ahead")[0].place.error(
            "every compartment is there ahead of the wave, so nothing is left to invade.",
            "Leave out what spreads. If a level rises or falls from u0, write it as u0 + w or "
            "u0 - w, and make w the compartment. A constant source leaves no place uninvaded.",
        )
    for line in declarations.of_kind("show", "seed"):
        name = line.names[0]
        if levels[name] is ZERO:
            continue
        if line.kind == "show":
            raise line.place.error(
                f"{name} is there ahead of the wave, so it has no front of its own.",
                "Show a compartment that the wave brings.",
            )
        raise line.place.error(
            f"{name} is there ahead of the wave, so the outbreak cannot bring it.",
            f"Take {name} out of this line, or out of the state ahead.",
        )
