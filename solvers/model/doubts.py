"""Warnings about a text that can be read, but may not say what its author meant."""

from collections.abc import Collection, Iterator
from itertools import pairwise

from solvers.model import hints
from solvers.model.calculus import nodes
from solvers.model.declarations import Declarations
from solvers.model.notation import SIDE_BY_SIDE, UNSEEN
from solvers.model.pasted.rates import RATE_NAME
from solvers.model.source import TextPosition
from solvers.model.statements import words_in
from solvers.model.syntax import Expression

_FORGOTTEN = {
    "e": "e is not defined, so it is Euler's number, 2.718. If it is a parameter, give it a value, "
    "as in e = 0.5. If it has lost its power, write e^(…). For the number itself, write exp(1).",
    "pi": "pi is not defined, so it is 3.142. If it is a parameter, such as a birth rate, give it "
    "a value, as in pi = 0.5. For the number itself, write pi = 3.14159.",
}


def doubts(declarations: Declarations) -> list[str]:
    """The warnings about a text, each once, at the first line that gives rise to it."""
    found: dict[str, TextPosition] = {}
    for place, doubt in _doubts(declarations):
        found.setdefault(doubt, place)
    return [place.warning(doubt) for doubt, place in found.items()]


def first_use(declarations: Declarations, names: Collection[str]) -> TextPosition | None:
    """Where an expression first uses one of these names, if any does."""
    expressions = (line.expression for line in declarations.statements if line.expression)
    uses = (node for each in expressions for node in nodes(each) if node.text in names)
    return next((node.place for node in uses), None)


def _doubts(declarations: Declarations) -> Iterator[tuple[TextPosition, str]]:
    lines = [line for line in declarations.statements if line.expression]
    used = words_in(lines)
    for line in lines:
        assert line.expression
        yield from ((line.place, doubt) for doubt in line.doubts)
        own = {*declarations.compartments, *declarations.definitions, *line.names}
        for constant in _lone_constants(line.expression):
            if constant.text not in own:
                yield constant.place, _FORGOTTEN[constant.text]
        for node in nodes(line.expression):
            if doubt := _about_power(node, declarations.compartments):
                yield node.place, doubt
            if doubt := _about_false_call(node, declarations):
                yield node.place, doubt
            if node.kind == "inverse" and _is_zero(node.parts[0], declarations):
                divisor = node.parts[0].text
                yield node.place, f"this divides by {divisor}, which is 0. Give it a small value."
        name = line.names[0]
        if line.kind == "definition" and (unit := _unit_in(line.expression)):
            yield (
                line.place,
                f"{unit} is read as the text's own {unit}. If it is a unit, remove it.",
            )
        if line.kind == "definition" and name not in used:
            if rate := RATE_NAME.fullmatch(name):
                equation = f"{rate[1] or rate[2]}' = …"
                yield line.place, f"nothing uses {name}. If it is an equation, write {equation}"
            elif name.removesuffix("_tt") in declarations.compartments:
                yield line.place, f"nothing uses {name}. {hints.SECOND_IN_TIME}"


def _lone_constants(expression: Expression) -> Iterator[Expression]:
    """Each e and pi that is not plainly the number, as it is in e^x, 2*pi and sqrt(pi)."""
    kind, parts, text, _ = expression
    if kind == "name" and text in _FORGOTTEN:
        yield expression
    is_geometry = (kind, text) == ("call", "sqrt") or (
        kind == "product" and any(map(_is_number, parts))
    )
    for index, part in enumerate(parts):
        if kind == "power" and index == 0 and part.kind == "name":
            continue
        for constant in _lone_constants(part):
            if not (is_geometry and constant.text == "pi" and part.kind != "group"):
                yield constant


def _unit_in(value: Expression) -> str | None:
    """The d of `0.5 d^{-1}`, which a table of values has for a day."""
    if (
        value.kind != "product"
        or value.parts[0].kind != "number"
        or value.parts[-1].kind != "power"
    ):
        return None
    base, exponent = value.parts[-1].parts
    is_inverse = any(node.kind == "negated" or node.text == "-1" for node in nodes(exponent))
    return base.text if is_inverse and base.text in ("d", "h", "s", "y") else None


def _about_false_call(node: Expression, declarations: Declarations) -> str | None:
    """β(N) is a function in a paper, but a product if the text makes β a number."""
    if node.kind != "product" or node.text != SIDE_BY_SIDE:
        return None
    for first, second in pairwise(node.parts):
        if first.kind != "name" or second.kind != "group" or second.text == UNSEEN:
            continue
        inside = second.parts[0]
        if inside.kind == "name" and first.text not in declarations.compartments:
            call = f"{first.text}({inside.text})"
            return (
                f"{call} is read as {first.text} times {inside.text}. If it is a function, write "
                f"{call} = …, and if a constant, leave out the brackets."
            )
    return None


def _is_zero(divisor: Expression, declarations: Declarations) -> bool:
    definition = declarations.definitions.get(divisor.text) if divisor.kind == "name" else None
    value = definition.expression if definition else None
    return value is not None and value.is_zero


def _is_number(factor: Expression) -> bool:
    return (factor.parts[0] if factor.kind == "inverse" else factor).kind == "number"


def _about_power(node: Expression, compartments: Collection[str]) -> str | None:
    """A warning for S^0, which may be a level, or for e^-mu T, whose power ends before the T."""
    if node.kind == "power":
        base, exponent = node.parts
        if base.text in compartments and (exponent.kind, exponent.text) == ("number", "0"):
            return (
                f"{base.text}^0 is read as a power, which is 1. If it is a level of {base.text}, "
                f"call it {base.text}_0 and give it a value."
            )
    if node.kind == "product":
        factors = [
            factor
            for part in node.parts
            for factor in (part.parts if part.kind == "product" else (part,))
        ]
        for first, second in pairwise(factors):
            is_decay = first.kind == "power" and first.parts[1].kind == "negated"
            is_bare = is_decay and first.parts[0].text == "e" and not first.parts[1].parts[0].parts
            # e^-mu*I is common, and means what it says.
            is_doubtful = node.text == SIDE_BY_SIDE or second.text not in compartments
            if is_bare and second.kind == "name" and is_doubtful:
                return (
                    f"the power of e ends before {second.text}. If it should hold {second.text}, "
                    "put it in brackets, as in e^(-mu*T)."
                )
    return None
