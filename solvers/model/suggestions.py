"""Lines that one click can write into a text, each tried before it is offered."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import NamedTuple

from solvers.model.ahead import uniform, with_those_fed
from solvers.model.constants import constants_of
from solvers.model.equations import Equations, read_equations
from solvers.model.formula import ZERO, in_order
from solvers.model.statements import lines_of
from solvers.numerics.arrays import Array
from solvers.parameter import ScenarioError

# Each line that is tried means reading the text again, and a refusal must stay quick.
_MOST_OPERATIONS = 500


class Ahead(NamedTuple):
    """An `ahead:` line, the whole `text` with it, and the `levels` that it gives."""

    line: str
    text: str
    levels: dict[str, float]

    @property
    def in_words(self) -> str:
        """The levels, as in "S = 1, V = 20"."""
        return ", ".join(f"{name} = {level:.6g}" for name, level in self.levels.items())


def steady_ahead(equations: Equations, values: Array, also: Collection[str] = ()) -> Ahead | None:
    """An `ahead:` line that would make the state ahead steady, if one is found.

    It names those who are ahead now, those named `also`, and all that they feed.

    The values that the text gives are kept if they can be. `values` is one column of constants.
    """
    names = equations.compartments
    ahead = [name for name, level in zip(names, equations.ahead, strict=True) if level is not ZERO]
    reactions = uniform(dict(zip(names, equations.reactions, strict=True)), equations.averages)
    present = with_those_fed(reactions, [*ahead, *also])
    if not present:
        return None
    written = _statements(equations.text, "ahead")
    added = [name for name in present if name not in ahead or not written]

    outcomes: dict[str, Ahead | None] = {}

    def tried(*items: str) -> Ahead | None:
        """Two of the lines below may be the same, and each is tried only once."""
        line = "ahead: " + ", ".join(items)
        if line not in outcomes:
            outcomes[line] = _tried(line, present, equations, values)
        return outcomes[line]

    # Where only a total is conserved, a parameter N is that total, and not the level of S.
    first, *rest = present
    is_total = all("=" not in item or item.replace(" ", "") == f"{first}=N" for item in written)
    if rest and is_total and "N" in equations.constants and not tried(*present):
        remainder = " - ".join(["N", *rest])
        return tried(f"{first} = {remainder}", *rest) or tried(*written, *added)
    return tried(*written, *added) or tried(*present)


def _tried(line: str, present: Sequence[str], equations: Equations, values: Array) -> Ahead | None:
    """The line with its text and levels, if it gives a steady state with all those `present`."""
    names = equations.compartments
    with suppress(ScenarioError):
        text = with_line(equations.text, line)
        found = constants_of(read_equations(text), values).ahead[:, 0].tolist()
        levels = {name: found[names.index(name)] for name in present}
        if all(levels.values()):
            return Ahead(line, text, levels)
    return None


class MendableError(ScenarioError):
    """A mistake that writing the line `ahead` would mend."""

    ahead: Ahead


def with_a_steady_ahead(error: ScenarioError, equations: Equations, values: Array) -> ScenarioError:
    """The error, with a better hint if another `ahead:` line is all that the text needs."""
    is_large = len(in_order(equations.reactions)) > _MOST_OPERATIONS
    if is_large or (ahead := steady_ahead(equations, values)) is None:
        return error
    hint = f"With “{ahead.line}” it is worked out, as {ahead.in_words}."
    problem = error.problem.removesuffix(error.hint) + hint
    mendable = MendableError(error.field, problem, line=error.line, column=error.column, hint=hint)
    mendable.ahead = ahead
    return mendable


def with_line(text: str, line: str) -> str:
    """The text, with this line in place of those that start with its word, or else at the end."""
    pattern = _pattern(line.partition(":")[0])
    waiting = [line]  # until it has replaced the first of them
    rows = []
    for row in lines_of(text):
        code, mark, comment = row.partition("#")
        code = pattern.sub(lambda found: found["lead"] + (waiting.pop() if waiting else ""), code)
        rows.append(code + mark + comment)
    rewritten = "\n".join(rows).rstrip("\n")
    return "\n".join([rewritten, *waiting, ""])


def _statements(text: str, word: str) -> list[str]:
    """What follows the colon, in each statement that starts with the word."""
    codes = (row.partition("#")[0] for row in lines_of(text))
    return [found["rest"].strip() for code in codes for found in _pattern(word).finditer(code)]


def _pattern(word: str) -> re.Pattern[str]:
    return re.compile(rf"(?P<lead>(?:^|;)\s*){word}\s*:(?P<rest>[^;]*[^;\s])", re.IGNORECASE)
