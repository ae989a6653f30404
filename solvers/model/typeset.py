"""A model's equations in LaTeX, from the same tree that the solvers run.

Only numbers and names, which are letters, digits and underscores, reach the output.
"""

import re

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
    writer, declarations = _Writer(equations), equations.declarations
    rows = []
    for name in equations.compartments:
        terms = []
        for line in declarations.of_kind("equation", "flow"):
            assert line.expression
            if line.kind == "flow" and line.names[0] == name:
                terms.append(Expression("negated", (line.expression,), "", line.place))
            elif line.names[-1] == name:
                terms.insert(0 if line.kind == "equation" else len(terms), line.expression)
        rows.append(rf"\partial_t {latex_name(name)} = {writer.joined(terms)}")
    parameters = {parameter.name for parameter in equations.parameters}
    for line in declarations.of_kind("definition", "function"):
        if line.expression and line.names[0] not in parameters:
            name, *arguments = map(latex_name, line.names)
            head = f"{name}({', '.join(arguments)})" if arguments else name
            rows.append(f"{head} = {writer.write(line.expression)}")
    return rows + [legend for kind, legend in _LEGENDS.items() if kind in writer.averages]


def latex_name(name: str) -> str:
    stem, index = stem_and_index(name)
    return f"{_word(stem)}_{{{_word(index)}}}" if index else _word(stem)


def _word(word: str) -> str:
    if word in GREEK:
        return f"\\{word}"
    plain = len(word) == 1 or word.isdigit()
    return word if plain and word != "_" else r"\mathrm{" + word.replace("_", r"\_") + "}"


class _Writer:
    def __init__(self, equations: Equations) -> None:
        self._own = equations.declarations.definitions
        self.averages: set[str] = set()

    def joined(self, terms: list[Expression] | tuple[Expression, ...]) -> str:
        first, *rest = map(self.write, terms)
        return " ".join([first, *(f"- {t[1:]}" if t[0] == "-" else f"+ {t}" for t in rest)])

    def write(self, expression: Expression) -> str:
        kind, parts, text, _ = expression
        match kind:
            case "number":
                mantissa, _, exponent = text.lower().partition("e")
                return rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else mantissa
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
                base = self.write(parts[0])
                has_brackets = parts[0].kind == "group" and base.startswith(("(", r"\left("))
                is_compound = " " in base or r"\frac" in base
                if is_compound and (not has_brackets or parts[0].text == UNSEEN):
                    base = _bracketed(self._bare(parts[0]))
                return f"{{{base}}}^{{{self._bare(parts[1])}}}"
            case "lag" if parts[1].kind == "name":
                return self.write(parts[0])
            case "lag":
                return self.write(parts[0]) + _bracketed(self.write(parts[1]))
            case "call":
                return self._call(text, parts)
        return _bracketed(self.write(parts[0]))

    def _bare(self, expression: Expression) -> str:
        """Where a bar or a raised place does the brackets' work."""
        return self.write(expression.parts[0] if expression.kind == "group" else expression)

    def _factor(self, expression: Expression, *, leading: bool) -> str:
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
        first, *rest = (self._factor(f, leading=not k) for k, f in enumerate(factors))
        return first + "".join(
            (r" \cdot " if re.match(r"\{*[\d.]", factor) else r"\, ") + factor for factor in rest
        )

    def _call(self, name: str, parts: tuple[Expression, ...]) -> str:
        if name in ("delayed", "nearby"):
            self.averages.add("gaussian" if len(parts) == 2 else name)
            kernel = "h" if name == "delayed" else "J"
            if len(parts) == 2:
                kernel = f"G_{{{self._bare(parts[1])}}}"
            source = self.write(parts[0])
            single = parts[0].kind in ("name", "call", "group", "lag")
            return _bracketed(f"{kernel} * {source if single else _bracketed(source)}")
        arguments = ", ".join(map(self.write, parts))
        if name in self._own:
            return latex_name(name) + _bracketed(arguments)
        if name == "sqrt":
            return rf"\sqrt{{{arguments}}}"
        return _OPERATORS[name] + _bracketed(arguments)


def _bracketed(inside: str) -> str:
    return rf"\left({inside}\right)" if r"\frac" in inside else f"({inside})"
