"""The equations linearised at the state ahead, as formulas in the parameters.

Near that state each reaction is a sum of couplings: a slope, times one compartment, seen through
none or more averages. An average is linear, so the chain rule passes through it and only adds a
step to the route. The leading edge's growth and R₀ are both built from these couplings.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from solvers.model.equations import Equations
from solvers.model.formula import ONE, ZERO, Formula, apply, derivatives, substituted, total
from solvers.model.infections import EquationTerm, Role, Split
from solvers.model.translation import Over
from solvers.numerics.interpreter import MAX, MIN

# Nested averages multiply the routes, and every speed that is tried costs work for each coupling.
MAX_COUPLINGS = 2000

# Averages one after another, each as its kind and size.
Route = tuple[tuple[Over, Formula], ...]
# A formula's slope in each compartment, by that compartment's number and the route from it.
_Response = dict[tuple[int, Route], Formula]


class Coupling(NamedTuple):
    """How `column`, averaged along `route`, acts on `row`.

    Its slope is `gain` − `loss` by the signs written, and `new` + `rest` for R₀. `counted` has
    each term's share of `new`. It `is_exit` if it takes out, after a delay, those who came in.
    """

    row: int
    column: int
    route: Route
    gain: Formula
    loss: Formula
    counted: tuple[tuple[EquationTerm, Formula], ...]
    rest: Formula
    is_exit: bool

    @property
    def new(self) -> Formula:
        """The part of its slope that R₀ counts as new infections."""
        return total(slope for _, slope in self.counted)


def couplings_of(
    equations: Equations,
    ahead: Mapping[str, Formula],
    gains: Sequence[Formula],
    losses: Sequence[Formula],
    infections: Split,
) -> list[Coupling]:
    """Every way in which one compartment acts on another at the levels `ahead`, row by row."""
    count = len(gains)
    terms = [part.term.formula for part in infections.parts]
    # One pass over all the formulas shares the work on their common parts.
    responses = _responses(equations, ahead, [*gains, *losses, *terms])
    of_gains, of_losses = responses[:count], responses[count : 2 * count]
    of_parts = list(zip(infections.parts, responses[2 * count :], strict=True))
    found: list[Coupling] = []
    for row in range(count):
        own_parts = [(part, response) for part, response in of_parts if part.row == row]
        found += _couplings_in_row(row, of_gains[row], of_losses[row], own_parts)
        if len(found) > MAX_COUPLINGS:
            raise equations.place_of("equation", equations.compartments[row]).error(
                f"the compartments are coupled in more than {MAX_COUPLINGS:,} ways.",
                "Use fewer delayed or nearby terms inside one another.",
            )
    return found


def _couplings_in_row(
    row: int, of_gain: _Response, of_loss: _Response, of_parts: list[tuple[EquationTerm, _Response]]
) -> Iterator[Coupling]:
    """The couplings of one equation, from the responses of its gain, its loss and each term."""
    infected_by = {
        column
        for part, response in of_parts
        if part.role is Role.INFECTION and part.term.sign > 0
        for column, _ in response
    }
    for key in of_gain | of_loss:
        column, route = key
        slopes = [(part, response[key]) for part, response in of_parts if key in response]
        is_own = column == row and not route
        counted, rest = _for_r0(slopes, is_own=is_own, is_infection=column in infected_by)
        yield Coupling(
            row=row,
            column=column,
            route=route,
            gain=of_gain.get(key, ZERO),
            loss=of_loss.get(key, ZERO),
            counted=counted,
            rest=rest,
            is_exit=any(part.role is Role.EXIT for part, _ in slopes),
        )


def _for_r0(
    slopes: list[tuple[EquationTerm, Formula]], *, is_own: bool, is_infection: bool
) -> tuple[tuple[tuple[EquationTerm, Formula], ...], Formula]:
    """The terms' shares of new infections, and the sum of what is left.

    The slopes are in the compartment itself, here and now, if `is_own`. `is_infection` says that
    some gain in the same two compartments is a new infection.
    """
    counted, rest = [], ZERO
    for part, slope in slopes:
        if is_own and part.role is Role.INFECTION:
            counted.append((part, apply(MAX, slope, ZERO)))
            rest += apply(MIN, slope, ZERO)
        elif not is_own and is_infection and (part.role is Role.INFECTION or part.term.sign < 0):
            counted.append((part, slope))
        else:
            rest += slope
    return tuple(counted), rest


def _responses(
    equations: Equations, ahead: Mapping[str, Formula], formulas: list[Formula]
) -> list[_Response]:
    """Each formula's response. An average responds as its source does, one step farther on."""
    sources = [average.source for average in equations.averages]
    everything = sources + formulas
    slopes = [substituted(derivatives(everything, name), ahead) for name in equations.inputs]
    # A compartment responds only to itself. The averages' responses are added below, in order.
    of_inputs: list[_Response] = [{(k, ()): ONE} for k in range(len(equations.compartments))]

    def response(index: int, then: Route = ()) -> _Response:
        """That of `everything[index]`, with the steps `then` added to each route."""
        found: _Response = {}
        for of_input, by_input in zip(of_inputs, slopes, strict=False):
            if by_input[index] is ZERO:
                continue
            for (column, route), factor in of_input.items():
                key = column, route + then
                found[key] = found.get(key, ZERO) + by_input[index] * factor
        return found

    for j, average in enumerate(equations.averages):
        of_inputs.append(response(j, ((average.over, average.size),)))
    return [response(index) for index in range(len(sources), len(everything))]
