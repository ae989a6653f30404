"""Single terms in LaTeX, with their definitions written out, as R₀ counts them."""

from collections.abc import Sequence

from solvers.model.equations import Equations
from solvers.model.formula import NUMBER, Formula
from solvers.model.summands import Summand, is_sum, terms_of
from solvers.model.translation import Average, Over
from solvers.model.typeset import latex_name, latex_number
from solvers.numerics import interpreter as op

# Definitions that use one another can stand for billions of parts. The rest become dots.
_MOST_PARTS = 150

_FUNCTIONS = {
    op.EXP: r"\exp({0})",
    op.LOG: r"\ln({0})",
    op.SQRT: r"\sqrt{{{0}}}",
    op.TANH: r"\tanh({0})",
    op.RISE: r"(1 - \exp(-({0})))",
    op.LOG1P: r"\ln(1 + {0})",
    op.MIN: r"\min({0}, {1})",
    op.MAX: r"\max({0}, {1})",
}


def latex_sum(terms: Sequence[Summand], equations: Equations) -> str:
    """The sum of these terms of a model, in LaTeX."""
    return _TermWriter(equations).sum(terms)


class _TermWriter:
    """Writes formulas, which no longer know how they were typed, up to a limit on their size."""

    def __init__(self, equations: Equations) -> None:
        self._averages = {average.name: average for average in equations.averages}
        self._parts_left = _MOST_PARTS

    def sum(self, terms: Sequence[Summand]) -> str:
        signed = [f"{'+' if term.sign > 0 else '-'} {self._product(term)}" for term in terms]
        return " ".join(signed).removeprefix("+ ") or "0"

    def _whole(self, formula: Formula) -> str:
        return self.sum(terms_of(formula))

    def _product(self, term: Summand) -> str:
        if not term.below:
            return self._side_by_side(term.above)
        above, below = (
            self._whole(side[0]) if len(side) == 1 else self._side_by_side(side)
            for side in (term.above, term.below)
        )
        return rf"\frac{{{above}}}{{{below}}}"

    def _side_by_side(self, factors: Sequence[Formula]) -> str:
        written = ""
        for factor in factors:
            if written:
                written += r" \cdot " if factor.operation == NUMBER else r"\, "
            written += self._factor(factor)
        return written or "1"

    def _factor(self, formula: Formula) -> str:
        self._parts_left -= 1
        if self._parts_left < 0:
            return r"\dots"
        if formula.operation == NUMBER:
            return latex_number(f"{formula.value:.6g}")
        if formula.name in self._averages:
            return self._average(self._averages[formula.name])
        if formula.name:
            return latex_name(formula.name)
        if formula.operation == op.POWER:
            base, power = formula.parts
            return f"{{{self._factor(base)}}}^{{{self._whole(power)}}}"
        if is_sum(formula) or formula.operation in (op.MULTIPLY, op.DIVIDE):
            return f"({self._whole(formula)})"
        return _FUNCTIONS[formula.operation].format(*map(self._whole, formula.parts))

    def _average(self, average: Average) -> str:
        source = self._factor(average.source)
        if average.over is Over.LAG:
            return f"{source}(t - {self._factor(average.size)})"
        if average.over is Over.GAUSSIAN:
            return f"(G_{{{self._whole(average.size)}}} * {source})"
        return f"({'h' if average.over is Over.DELAY else 'J'} * {source})"
