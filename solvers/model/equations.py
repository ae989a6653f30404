"""A model: ∂u/∂t = d·D[u] + e·u_xx + F(u, averages), read from its text."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from solvers.memo import remembered
from solvers.model import hints, names
from solvers.model.ahead import state_ahead
from solvers.model.declarations import Declarations, declared
from solvers.model.doubts import doubts, first_use
from solvers.model.formula import ZERO, Formula, derivatives, named, number, substituted
from solvers.model.notation import Reader, words
from solvers.model.source import TextPosition
from solvers.model.statements import Statement, lines_of, words_in
from solvers.model.translation import Average, Translator, curvature_of, dispersal_of
from solvers.parameter import Parameter, ScenarioError

# Each parameter has a slider on the page, and a field in the link.
MAX_PARAMETERS = 60
# A slider is logarithmic if its ends differ by this factor, as its low end would else be cramped.
_WIDE_RANGE = 20


@dataclass(frozen=True, eq=False)
class Equations:
    """A model as it was read from its text. Its numbers are still names.

    Each tuple of formulas follows `compartments`. Only `reactions` read the state.
    """

    text: str
    declarations: Declarations
    compartments: tuple[str, ...]
    parameters: tuple[Parameter, ...]
    averages: tuple[Average, ...]
    reactions: tuple[Formula, ...]
    dispersal_rates: tuple[Formula, ...]
    diffusivities: tuple[Formula, ...]
    ahead: tuple[Formula, ...]
    # Those whose level ahead is solved for, and whether from empty land: see `ahead.StateAhead`.
    solved_ahead: tuple[str, ...]
    fills_up: bool
    # What the outbreak brings, if the text says so.
    seeded: tuple[str, ...]
    r0: Formula | None
    # The compartment that `peak`, `front` and ξ = 0 refer to, if the text says which.
    shown: str | None
    warnings: tuple[str, ...]

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """What the reactions read besides the constants: the compartments, then the averages."""
        return (*self.compartments, *(average.name for average in self.averages))

    @cached_property
    def constants(self) -> tuple[str, ...]:
        """The parameters, then the scenario's delay. A text with a tau of its own ignores that."""
        delay = "delay.tau" if "tau" in self.declarations.definitions else "tau"
        return (*(parameter.name for parameter in self.parameters), delay)

    @cached_property
    def warning_without_delay(self) -> str | None:
        """What to say while the scenario's delay is 0, if the text needs it."""
        if "tau" in self.declarations.definitions:
            return None
        if place := first_use(self.declarations, ["delayed"]):
            return place.warning("the delay τ is 0, so delayed(…) delays nothing. Set the delay.")
        if place := first_use(self.declarations, ["tau"]):
            return place.warning(
                "tau is the scenario's delay, which is 0, so there is no lag. Set the delay, or "
                "give tau a value on a line of its own, as in tau = 1."
            )
        return None

    def place_of(self, kind: str, name: str) -> TextPosition:
        """The place of the line of that kind for the name, or else of the name's first line."""
        lines = [line for line in self.declarations.of_kind(kind) if line.names[0] == name]
        return (lines[0] if lines else self.declarations.compartments[name]).place

    def with_values(self, values: dict[str, float]) -> str:
        """The text, with these values written in where they differ."""
        text = "\n".join(lines_of(self.text))
        # From the end, so that the places of those before stay as they are.
        for parameter in reversed(self.parameters):
            if values[parameter.name] != parameter.default:
                start, stop = self.declarations.definitions[parameter.name].span
                value = repr(values[parameter.name]).removesuffix(".0")
                gap = " " if text[stop : stop + 1].isalpha() else ""  # as in (1/3)in [0, 1]
                text = f"{text[:start]} {value}{gap}{text[stop:]}"
        return text


@remembered(last=128)
def read_equations(text: str) -> Equations:
    """Read a model's text. A mistake raises a ScenarioError with the line at fault and a hint."""
    declarations = declared(text)
    compartments = tuple(declarations.compartments)
    translator = Translator(declarations)
    parameters = _define(declarations, translator)
    rates, about_flows = _rates(declarations, translator)
    reactions = tuple(substituted(rates.values(), dict.fromkeys(translator.movements, ZERO)))
    ahead, solved_ahead, fills_up = state_ahead(
        declarations,
        translator,
        dict(zip(compartments, reactions, strict=True)),
        {parameter.name: parameter.default for parameter in parameters},
    )
    return Equations(
        text=text,
        declarations=declarations,
        compartments=compartments,
        parameters=parameters,
        averages=tuple(translator.averages),
        reactions=reactions,
        dispersal_rates=tuple(derivatives([rates[k]], dispersal_of(k))[0] for k in compartments),
        diffusivities=tuple(derivatives([rates[k]], curvature_of(k))[0] for k in compartments),
        ahead=tuple(ahead.values()),
        solved_ahead=solved_ahead,
        fills_up=fills_up,
        seeded=tuple(line.names[0] for line in declarations.of_kind("seed")),
        r0=_own_r0(declarations, translator, parameters, ahead),
        shown=next((line.names[0] for line in declarations.of_kind("show")), None),
        warnings=(*doubts(declarations), *about_flows),
    )


def _rates(
    declarations: Declarations, translator: Translator
) -> tuple[dict[str, Formula], list[str]]:
    """Each compartment's whole rate of change, with its movement, and warnings about flows."""
    rates = dict.fromkeys(declarations.compartments, ZERO)
    warnings = []
    for line in declarations.of_kind("equation", "flow"):
        rate = _formula(line, translator)
        # An equation is a flow from nowhere.
        source, target = line.names if line.kind == "flow" else ("", *line.names)
        _check_movement(rate, "" if source else target, line, translator)
        if source and not _holds(rate, source, translator.averages):
            warnings.append(
                f"line {line.place.line}: the flow out of {source} does not contain {source}, so "
                f"it goes on when {source} is empty. If it is per head, multiply by {source}."
            )
        if source:
            rates[source] -= rate
        if target:
            rates[target] += rate
    for name, rate in rates.items():
        _check_same_in_all_directions(rate, name, declarations.compartments[name].place)
    return rates, warnings


def _own_r0(
    declarations: Declarations,
    translator: Translator,
    parameters: tuple[Parameter, ...],
    ahead: dict[str, Formula],
) -> Formula | None:
    """The text's formula for R0 at the state ahead, unless R0 is a compartment or a parameter."""
    taken = (*declarations.compartments, *(parameter.name for parameter in parameters))
    if "R0" not in translator.values or "R0" in taken:
        return None
    r0 = substituted([translator.values["R0"]], ahead)[0]
    if r0.reads(translator.varying):
        raise declarations.definitions["R0"].place.error(
            "this value of R0 depends on a compartment.", "Make it of parameters."
        )
    return r0


def _formula(line: Statement, translator: Translator) -> Formula:
    assert line.expression
    return translator.formula(line.expression)


def _define(declarations: Declarations, translator: Translator) -> tuple[Parameter, ...]:
    """Give the translator every name's meaning. A name for plain numbers is a parameter."""
    used = words_in(declarations.statements)
    own = {*declarations.definitions, *declarations.compartments, "tau"}
    parameters = {}
    for name, line in declarations.definitions.items():
        assert line.expression
        if line.kind == "function":
            continue
        formula = translator.values[name] = _formula(line, translator)
        # An R0 that nothing uses is the author's own figure, not a slider.
        if own.isdisjoint(words(line.expression)) and (name != "R0" or name in used):
            parameters[line.place] = _parameter(line, formula.value, translator)
            translator.values[name] = named(name)
    for line in declarations.statements:
        if line.limits and line.place not in parameters:
            raise line.limits.place.error(
                "only a parameter has a range.", "Remove it, or give this name a plain number."
            )
    if len(parameters) > MAX_PARAMETERS:
        raise sorted(parameters)[MAX_PARAMETERS].error(
            f"there are more than {MAX_PARAMETERS} parameters.",
            "Write those that need no slider straight into the equations.",
        )
    return tuple(parameters[place] for place in sorted(parameters))


def _parameter(line: Statement, value: float, translator: Translator) -> Parameter:
    name = line.names[0]
    low, high = _default_range(value)
    if line.limits:
        ends = list(_ends(line, translator))
        if len(ends) != 2 or not ends[0] < ends[1]:
            raise line.limits.place.error(
                "a range is two numbers, the lower first.", f"Write {name} = 2 in [1, 10]."
            )
        low, high = ends
    parameter = Parameter(
        name,
        names.symbol(name),
        line.comment or name,
        value,
        low,
        high,
        log=low > 0 and high >= _WIDE_RANGE * low,
        zero_allowed=True,
        signed=not line.limits or min(low, value) < 0,
    )
    try:
        for each in (value, low, high) if line.limits else (value,):
            parameter.checked(each)
    except ScenarioError as error:
        raise line.place.error(f"{name} {error.problem}", "Choose other units.") from None
    return parameter


def _default_range(value: float) -> tuple[float, float]:
    """The ends of a slider for which the text gives none."""
    if value > 0:
        return value / 10, value * 10
    return 2 * value, -2 * value or 1.0


def _ends(line: Statement, translator: Translator) -> Iterator[float]:
    """The ends of a parameter's range, for as long as they are plain numbers."""
    assert line.limits
    row = line.limits.parts
    for end in row[0].parts if len(row) == 1 and row[0].kind == "group" else ():
        if any(word not in ("exp", "log", "sqrt") for word in words(end)):
            return
        yield translator.formula(Reader((), (), {}).read(end)).value


def _check_movement(rate: Formula, owner: str, line: Statement, translator: Translator) -> None:
    """Refuse movement other than that of the `owner`, times parameters."""
    for movement in sorted(rate.inputs & translator.movements.keys()):
        moved = translator.movements[movement]
        if moved != owner:
            raise line.place.error(
                f"the dispersal of {moved} stands outside its own equation.",
                f"{hints.NONLINEAR_DIFFUSION} If it is {moved} that moves, put this term on the "
                f"line {moved}' = …",
            )
        if derivatives([rate], movement)[0].reads(translator.varying):
            raise line.place.error(
                f"the dispersal of {moved} is multiplied by more than parameters.",
                f"Write it as a term of its own, such as d*D[{moved}]. "
                + hints.NONLINEAR_DIFFUSION,
            )


def _check_same_in_all_directions(rate: Formula, name: str, place: TextPosition) -> None:
    """u_xx + u_yy is plain diffusion, and is counted once. Nothing else with u_yy is."""
    across = [axis for axis in "yz" if curvature_of(name, axis) in rate.inputs]
    if not across:
        return
    slopes = [derivatives([rate], curvature_of(name, axis))[0] for axis in ("x", *across)]
    # Numbers with no meaning, so that two rates agree only if they do at any parameters.
    arbitrary = {each: number(math.log(k + 2.5)) for k, each in enumerate(sorted(rate.inputs))}
    along, *others = (slope.value for slope in substituted(slopes, arbitrary))
    if not all(math.isclose(other, along) for other in others):
        raise place.error(
            f"{name} does not diffuse at the same rate in every direction.",
            f"The wave travels along x, so write d*{name}_xx with the rate in its direction. "
            f"d*({name}_xx + {name}_yy) is the same.",
        )


def _holds(formula: Formula, name: str, averages: list[Average]) -> bool:
    """Whether the formula depends on the compartment, directly or through an average."""
    names = {name}
    for average in averages:
        if average.source.reads(names):
            names.add(average.name)
    return formula.reads(names)
