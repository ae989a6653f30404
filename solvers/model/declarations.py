"""What a text declares, with every name checked and every expression read."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

from solvers.model import hints, statements
from solvers.model.names import nearest
from solvers.model.notation import Reader, words
from solvers.model.pasted.rates import with_rates_as_equations
from solvers.model.source import TextPosition
from solvers.model.statements import Statement
from solvers.parameter import ScenarioError

# The solvers' matrices grow with the square of this, and the page must stay quick.
MAX_COMPARTMENTS = 16

_RESERVED = {
    "t": "It stands for time, so choose another name. Rates cannot change with time yet.",
    "tau": "It is a delay or a parameter, so choose another name.",
    "delayed": "It is the average over the delay, so choose another name.",
    "nearby": "It is the average over space, so choose another name.",
}


@dataclass(frozen=True)
class Declarations:
    """A text's statements, with the names that they declare.

    `compartments` maps each to the line that first names it. `definitions` holds parameters,
    definitions and functions, each after those that it uses.
    """

    statements: tuple[Statement, ...]
    compartments: dict[str, Statement]
    definitions: dict[str, Statement]

    def of_kind(self, *kinds: str) -> list[Statement]:
        """The statements of these kinds, in the order of the text."""
        return [statement for statement in self.statements if statement.kind in kinds]


def declared(text: str) -> Declarations:
    """What the text declares. If it is refused, lines such as `dSdt = …` are tried as equations."""
    found = statements.read(text)
    try:
        return _declared(found)
    except ScenarioError:
        reread = with_rates_as_equations(found)
        if all(new is old for new, old in zip(reread, found, strict=True)):
            raise
    return _declared(reread)


def _declared(found: list[Statement]) -> Declarations:
    compartments, definitions = _names(found)
    values = [name for name, line in definitions.items() if line.kind == "definition"]
    functions = {
        name: (len(line.names) - 1,) * 2 for name, line in definitions.items() if name not in values
    }
    read, common = [], Reader(compartments, values, functions)
    for line in found:
        reader = common
        if line.kind == "function":
            reader = Reader(compartments, [*values, *line.names[1:]], functions)
        read.append(_read(line, reader))
    definitions = {line.names[0]: line for line in read if line.kind in ("definition", "function")}
    if "tau" in definitions:
        _check_own_tau(definitions["tau"], read)
    return Declarations(tuple(read), compartments, _ordered(definitions))


def _read(line: Statement, reader: Reader) -> Statement:
    if line.expression is None:
        return line
    if line.left is None:
        return line._replace(expression=reader.read(line.expression))
    rate = reader.read_equation(line.left, line.expression, line.names[0])
    return line._replace(expression=rate, left=None)


def _check_own_tau(definition: Statement, lines: list[Statement]) -> None:
    if any("delayed" in words(line.expression) for line in lines if line.expression):
        raise definition.place.error(
            "tau cannot be given a value here, because delayed(…) uses the scenario's delay.",
            "Remove this line and set τ there, or write a fixed lag as I(t - tau).",
        )


def _names(found: list[Statement]) -> tuple[dict[str, Statement], dict[str, Statement]]:
    """The compartments, and the definitions and functions, each with the line that declares it."""
    compartments: dict[str, Statement] = {}
    seen: dict[tuple[str, str], Statement] = {}
    for line in found:
        if line.kind == "flow" and line.names[0] == line.names[1]:
            raise line.place.error("this flow leads nowhere.", "Write it as S -> I: rate.")
        for name in filter(None, line.names):
            if name in _RESERVED and (name, line.kind) != ("tau", "definition"):
                raise line.place.error(f"{name} cannot be given a meaning.", _RESERVED[name])
            if line.kind in ("equation", "flow"):
                compartments.setdefault(name, line)
        if len(compartments) > MAX_COMPARTMENTS:
            raise line.place.error(
                f"there are more than {MAX_COMPARTMENTS} compartments.",
                "A chain of stages can become one delay of the gamma kind.",
            )
        if line.kind == "function" and len(set(line.names)) < len(line.names):
            raise line.place.error("a name stands twice here.", "Give each argument its own.")
        kind = "definition" if line.kind == "function" else line.kind
        key = kind, "" if kind == "show" else line.names[0]
        if kind != "flow" and seen.setdefault(key, line) is not line:
            raise line.place.error(
                f"{key[1] or kind} is given twice.",
                hints.NUMBERED
                if key[1] in hints.PROGRAM_NAMES
                else f"Keep either this or the one on line {seen[key].place.line}.",
            )
    _check_declared(found, compartments, seen.values())
    return compartments, {name: line for (kind, name), line in seen.items() if kind == "definition"}


def _check_declared(
    found: list[Statement], compartments: Collection[str], declaring: Iterable[Statement]
) -> None:
    """There must be a compartment, and each line must name the kind of thing that it is about."""
    if not compartments:
        for line in found:
            if line.names[0].endswith("_tt"):
                raise line.place.error("this is a second derivative in time.", hints.SECOND_IN_TIME)
        raise TextPosition(1).error(
            "there is no equation.", "Write one, such as u' = D[u] + u*(1 - u)."
        )
    for line in declaring:
        name = line.names[0]
        if line.kind in ("definition", "function") and name in compartments:
            raise line.place.error(
                f"{name} is already a compartment.",
                f"For its level before the wave, write ahead: {name} = …",
            )
        if line.kind in ("ahead", "show", "seed") and name not in compartments:
            close = nearest(name, compartments)
            choices = f"The compartments are {', '.join(compartments)}."
            raise line.place.error(
                f"{name} is not a compartment.", f"Did you mean {close}?" if close else choices
            )


def _ordered(definitions: dict[str, Statement]) -> dict[str, Statement]:
    """The definitions, each after those that it uses. A cycle is refused."""
    uses = {
        name: [
            word
            for word in words(line.expression)
            if word in definitions and word not in line.names[1:]
        ]
        for name, line in definitions.items()
        if line.expression
    }
    try:
        return {name: definitions[name] for name in TopologicalSorter(uses).static_order()}
    except CycleError as error:
        cycle = error.args[1][::-1]
        path = " → ".join(cycle if len(cycle) < 8 else [*cycle[:6], "…", cycle[-1]])
        raise definitions[cycle[0]].place.error(
            f"{cycle[0]} is defined through itself, in the cycle {path}.",
            f"Give one of them a number. For a rate of change, write {cycle[0]}' = …",
        ) from None
