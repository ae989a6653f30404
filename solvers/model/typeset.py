"""A model's equations in LaTeX, from the same tree that the solvers run.

Only numbers and names, which are letters, digits and underscores, reach the output.
"""

import re
from collections.abc import Sequence

from solvers.model.declarations import Declarations
from solvers.model.equations import Equations
from solvers.model.names import GREEK, stem_and_index
from solvers.model.notation import UNSEEN
from solvers.model.syntax import Expression

_OPERATORS = {"exp": r"\exp", "log": r"\ln", "ln": r"\ln", "tanh": r"\tanh"}
_OPERATORS |= {"min": r"\min", "max": r"\max"}
_LEGENDS = {
    "delayed": r"h * q = \int_0^\infty h(s)\, q(x,t-s)\, ds",
    "nearby": r"J * q = \int J(y)\, q(x-y,t)\, dy",
    "gaussian": r"G_w * q = \int \frac{e^{-y^2/2w^2}}{\sqrt{2\pi}\, w}\, q(x-y,t)\, dy",
}


def latex_rows(equations: Equations) -> list[str]:
    """The equations, the definitions and functions, and what the averages used stand for."""
    writer = _ExpressionWriter(equations)
    declarations = equations.declarations
    rows = [
        rf"\partial_t {latex_name(name)} = {writer.joined(_terms_of(name, declarations))}"
        for name in equations.compartments
    ]
    parameters = {parameter.name for parameter in equations.parameters}
    for line in declarations.of_kind("definition", "function"):
        if line.expression and line.names[0] not in parameters:
            name, *arguments = map(latex_name, line.names)
            head = f"{name}({', '.join(arguments)})" if arguments else name
            rows.append(f"{head} = {writer.write(line.expression)}")
    return rows + [legend for kind, legend in _LEGENDS.items() if kind in writer.averages]


def _terms_of(name: str, declarations: Declarations) -> list[Expression]:
    """A compartment's own equation, and then its flows, with a minus for those that leave it."""
    terms: list[Expression] = []
    for line in declarations.of_kind("equation", "flow"):
        assert line.expression
        if line.kind == "equation" and line.names[0] == name:
            terms.insert(0, line.expression)
        elif line.kind == "flow" and line.names[0] == name:
            terms.append(Expression("negated", (line.expression,), "", line.place))
        elif line.kind == "flow" and line.names[1] == name:
            terms.append(line.expression)
    return terms


def latex_number(text: str) -> str:
    """A number such as 3e-7, with its exponent as a power of ten."""
    mantissa, _, exponent = text.lower().partition("e")
    return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa


def latex_name(name: str) -> str:
    """A name with its Greek letter and its subscript: gamma1 is γ with a 1 below."""
    stem, index = stem_and_index(name)
    return f"{_word(stem)}_{{{_word(index)}}}" if index else _word(stem)


def _word(word: str) -> str:
    if word in GREEK:
        return f"\\{word}"
    plain = len(word) == 1 or word.isdigit()
    return word if plain and word != "_" else r"\mathrm{" + word.replace("_", r"\_") + "}"


class _ExpressionWriter:
    """Writes expressions as they were typed, and notes which kinds of `averages` they use."""

    def __init__(self, equations: Equations) -> None:
        self._definitions = equations.declarations.definitions
        self.averages: set[str] = set()

    def joined(self, terms: Sequence[Expression]) -> str:
        written, *rest = map(self.write, terms)
        for term in rest:
            written += f" - {term[1:]}" if term.startswith("-") else f" + {term}"
        return written

    def write(self, expression: Expression) -> str:
        kind, parts, text, _ = expression
        match kind:
            case "number":
                return latex_number(text)
            case "name":
                return latex_name(text)
            case "dispersal":
                return f"D[{latex_name(text)}]"
            case "curvature" | "laplacian":
                return rf"\partial_x^2 {latex_name(text)}"
            case "curvature y" | "curvature z":
                return rf"\partial_{kind[-1]}^2 {latex_name(text)}"
            case "group" if text == UNSEEN and parts[0].kind not in ("sum", "negated"):
                return self.write(parts[0])
            case "sum":
                return self.joined(parts)
            case "negated":
                return "-" + self._factor(parts[0], leading=False)
            case "product":
                return self._product(parts)
            case "power":
                return self._power(*parts)
            case "lag" if parts[1].kind == "name":
                return self.write(parts[0])
            case "lag":
                return self.write(parts[0]) + _bracketed(self.write(parts[1]))
            case "call":
                return self._call(text, parts)
        return _bracketed(self.write(parts[0]))

    def _power(self, base: Expression, exponent: Expression) -> str:
        written = self.write(base)
        has_brackets = base.kind == "group" and written.startswith(("(", r"\left("))
        is_compound = " " in written or r"\frac" in written
        if is_compound and (not has_brackets or base.text == UNSEEN):
            written = _bracketed(self._bare(base))
        return f"{{{written}}}^{{{self._bare(exponent)}}}"

    def _bare(self, expression: Expression) -> str:
        """The expression without outer brackets, which a fraction or an exponent does not need."""
        return self.write(expression.parts[0] if expression.kind == "group" else expression)

    def _factor(self, expression: Expression, *, leading: bool) -> str:
        """The expression within a product, where a sum or a later minus needs brackets."""
        written = self.write(expression)
        needed = expression.kind == "sum" or (written[0] == "-" and not leading)
        return _bracketed(written) if needed else written

    def _product(self, parts: tuple[Expression, ...]) -> str:
        above = [part for part in parts if part.kind != "inverse"]
        below = [part.parts[0] for part in parts if part.kind == "inverse"]
        if not below:
            return self._side_by_side(above)
        sign = ""
        if above[0].kind == "negated":
            sign, above[0] = "-", above[0].parts[0]
        top, bottom = (
            self._bare(side[0]) if len(side) == 1 else self._side_by_side(side)
            for side in (above, below)
        )
        return rf"{sign}\frac{{{top}}}{{{bottom}}}"

    def _side_by_side(self, factors: list[Expression]) -> str:
        written = self._factor(factors[0], leading=True)
        for factor in factors[1:]:
            following = self._factor(factor, leading=False)
            starts_with_number = re.match(r"\{*[\d.]", following)
            written += (r" \cdot " if starts_with_number else r"\, ") + following
        return written

    def _average(self, name: str, parts: tuple[Expression, ...]) -> str:
        """`delayed` or `nearby`, as a convolution with its kernel."""
        if len(parts) == 2:
            self.averages.add("gaussian")
            kernel = f"G_{{{self._bare(parts[1])}}}"
        else:
            self.averages.add(name)
            kernel = "h" if name == "delayed" else "J"
        source = self.write(parts[0])
        if parts[0].kind not in ("name", "call", "group", "lag"):
            source = _bracketed(source)
        return _bracketed(f"{kernel} * {source}")

    def _call(self, name: str, parts: tuple[Expression, ...]) -> str:
        if name in ("delayed", "nearby"):
            return self._average(name, parts)
        arguments = ", ".join(map(self.write, parts))
        if name in self._definitions:
            return latex_name(name) + _bracketed(arguments)
        if name == "sqrt":
            return rf"\sqrt{{{arguments}}}"
        return _OPERATORS[name] + _bracketed(arguments)


def _bracketed(inside: str) -> str:
    return rf"\left({inside}\right)" if r"\frac" in inside else f"({inside})"
