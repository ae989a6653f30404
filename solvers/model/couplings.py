"""The equations linearised at the state ahead, as formulas in the parameters."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from solvers.model.equations import Equations
from solvers.model.formula import ONE, ZERO, Formula, apply, derivatives, substituted, total
from solvers.model.infections import Part, Role, Split
from solvers.model.translation import Over
from solvers.numerics.interpreter import MAX, MIN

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
    counted: tuple[tuple[Part, Formula], ...]
    rest: Formula
    is_exit: bool

    @property
    def new(self) -> Formula:
        return total(slope for _, slope in self.counted)


def couplings_of(
    equations: Equations,
    ahead: Mapping[str, Formula],
    gains: Sequence[Formula],
    losses: Sequence[Formula],
    infections: Split,
) -> list[Coupling]:
    """`ahead` has the level of each compartment and average."""
    count, parts = len(gains), infections.parts
    responses = _responses(equations, ahead, [*gains, *losses, *(p.term.formula for p in parts)])
    by_part = list(zip(parts, responses[2 * count :], strict=True))
    found = []
    for row in range(count):
        gained, lost = responses[row], responses[count + row]
        terms = [(part, response) for part, response in by_part if part.row == row]
        infected_by = {
            column
            for part, response in terms
            if part.role is Role.INFECTION and part.term.sign > 0
            for column, _ in response
        }
        for key in gained | lost:
            column, route = key
            slopes = [(part, response[key]) for part, response in terms if key in response]
            is_own = column == row and not route
            counted, rest = _for_r0(slopes, is_own=is_own, is_infection=column in infected_by)
            is_exit = any(part.role is Role.EXIT for part, _ in slopes)
            gain, loss = gained.get(key, ZERO), lost.get(key, ZERO)
            found.append(Coupling(row, column, route, gain, loss, counted, rest, is_exit))
        if len(found) > MAX_COUPLINGS:
            raise equations.place_of("equation", equations.compartments[row]).error(
                f"the compartments are coupled in more than {MAX_COUPLINGS:,} ways.",
                "Use fewer delayed or nearby terms inside one another.",
            )
    return found


def _for_r0(
    slopes: list[tuple[Part, Formula]], *, is_own: bool, is_infection: bool
) -> tuple[tuple[tuple[Part, Formula], ...], Formula]:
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
    """By the chain rule: an average responds as its source does, one step farther on."""
    sources = [average.source for average in equations.averages]
    slopes = [substituted(derivatives(sources + formulas, n), ahead) for n in equations.inputs]
    of_inputs: list[_Response] = [{(k, ()): ONE} for k in range(len(equations.compartments))]

    def response(formula: int, then: Route = ()) -> _Response:
        found: _Response = {}
        for of_input, by_input in zip(of_inputs, slopes, strict=False):
            if by_input[formula] is ZERO:
                continue
            for (column, route), factor in of_input.items():
                key = column, route + then
                found[key] = found.get(key, ZERO) + by_input[formula] * factor
        return found

    for j, average in enumerate(equations.averages):
        of_inputs.append(response(j, ((average.over, average.size),)))
    return [response(len(sources) + k) for k in range(len(formulas))]
