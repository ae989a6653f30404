"""Derivatives in an expression: which are diffusion, and an equation solved for its rate of change.

A node of the kind `derivative` has a compartment as its part, and its directions as its text:
t, xx, or ∇∇ for the Laplacian. None outlasts `as_diffusion`.
"""

from collections.abc import Collection, Iterator

from solvers.model import hints
from solvers.model.source import TextPosition
from solvers.model.syntax import Expression

LAPLACIAN = "∇∇"

# The kind of node that each second derivative becomes.
DIFFUSION = {"xx": "curvature", "yy": "curvature y", "zz": "curvature z", LAPLACIAN: "laplacian"}


def nodes(expression: Expression) -> Iterator[Expression]:
    """The expression and every part within it."""
    yield expression
    for part in expression.parts:
        yield from nodes(part)


def differentiated(
    expression: Expression, directions: str, compartments: Collection[str], place: TextPosition
) -> Expression:
    """The expression's derivative in these directions, moved inwards onto its compartment.

    In space, a product's other factors are taken as constant, so (d u_x)_x is d u_xx.

    Where they are not, the model is refused later, as diffusion times more than parameters.
    """
    kind, parts, text, _ = expression

    def inner(part: Expression) -> Expression:
        return differentiated(part, directions, compartments, place)

    if kind == "name" and text in compartments:
        return Expression("derivative", (expression,), directions, place)
    if kind == "derivative":
        return expression._replace(text=text + directions)
    if kind == "group":
        inside = inner(parts[0])
        return inside if inside.kind == "derivative" else expression._replace(parts=(inside,))
    if "t" in directions:
        raise place.error(
            "only a compartment has a rate of change.", "Write one equation for each, as u_t = …"
        )
    if kind in ("sum", "negated"):
        return expression._replace(parts=tuple(map(inner, parts)))
    if kind == "product":
        moving = _moving_factors(parts, compartments)
        if len(moving) == 1:
            factors = (inner(part) if part is moving[0] else part for part in parts)
            return expression._replace(parts=tuple(factors))
    hint = f"Write d*u_xx, with d a parameter. {hints.NONLINEAR_DIFFUSION}"
    if len(directions) == 1:
        hint += " Nor is drift, yet."
    raise place.error("only a compartment itself can move.", hint)


def _moving_factors(
    factors: tuple[Expression, ...], compartments: Collection[str]
) -> list[Expression]:
    """The factors that hold a derivative or, if none does, those that hold a compartment."""
    if found := [factor for factor in factors if _holds_derivative(factor)]:
        return found
    return [each for each in factors if any(node.text in compartments for node in nodes(each))]


def as_diffusion(expression: Expression) -> Expression:
    """The expression with each derivative as the diffusion that it is. Any other is refused."""
    kind, parts, directions, place = expression
    if kind != "derivative":
        return expression._replace(parts=tuple(map(as_diffusion, parts)))
    name = parts[0].text
    if directions in DIFFUSION:
        return Expression(DIFFUSION[directions], (), name, place)
    if directions == "t":
        raise place.error(
            f"the rate of change of {name} stands only once, on the left of its own equation.",
            "Here, write out what it is equal to.",
        )
    if "tt" in directions:
        raise place.error("this is a second derivative in time.", hints.SECOND_IN_TIME)
    if len(directions) == 1:
        raise place.error(f"a first derivative of {name} in space is a drift.", hints.DRIFT)
    raise place.error(
        "mixed and higher derivatives are not supported.",
        f"{name} can move by diffusion, {name}_xx, or by a kernel, D[{name}].",
    )


def solved_for_rate(left: Expression, right: Expression, name: str) -> Expression:
    """The right side of `name' = …`, from an equation such as `eps*u_t - d*u_xx = f`."""
    on_the_left = list(_terms(left))
    with_rate = next((term for term in on_the_left if _holds_rate(term, name)), None)
    if with_rate is None:
        # This raises a better message for what it knows, such as u_tt.
        as_diffusion(left)
        raise left.place.error("this equation has no rate of change.", f"Write {name}_t = …")
    moved = [_negated(term) for term in on_the_left if term is not with_rate]
    is_negative, factors = _coefficient(with_rate, name)
    if not (moved or factors or is_negative):
        return right
    terms = moved if moved and right.is_zero else [*moved, *_terms(right)]
    # Each term is divided separately, so that gains and losses stay apart.
    terms = [_divided(_negated(term) if is_negative else term, factors) for term in terms]
    return Expression("sum", tuple(terms), "", right.place)


def _holds_derivative(expression: Expression) -> bool:
    return any(node.kind == "derivative" for node in nodes(expression))


def _is_rate(node: Expression, name: str) -> bool:
    return node.kind == "derivative" and (node.text, node.parts[0].text) == ("t", name)


def _holds_rate(expression: Expression, name: str) -> bool:
    return any(_is_rate(node, name) for node in nodes(expression))


def _terms(expression: Expression) -> Iterator[Expression]:
    if expression.kind in ("sum", "group"):
        for part in expression.parts:
            yield from _terms(part)
    else:
        yield expression


def _coefficient(term: Expression, name: str) -> tuple[bool, list[Expression]]:
    """Whether the rate of change has a minus before it, and the factors beside it."""
    if _is_rate(term, name):
        return False, []
    if term.kind not in ("negated", "group", "product"):
        raise term.place.error(
            f"this cannot be solved for the rate of change of {name}.",
            f"Make that a term of its own, as in eps*{name}_t - d*{name}_xx = …",
        )
    holder = next(part for part in term.parts if _holds_rate(part, name))
    is_negative, factors = _coefficient(holder, name)
    others = [part for part in term.parts if part is not holder]
    return is_negative != (term.kind == "negated"), [*others, *factors]


def _negated(term: Expression) -> Expression:
    if term.kind == "negated":
        return term.parts[0]
    return Expression("negated", (term,), "", term.place)


def _inverted(factor: Expression) -> Expression:
    if factor.kind == "inverse":
        return factor.parts[0]
    return Expression("inverse", (factor,), "", factor.place)


def _divided(term: Expression, factors: list[Expression]) -> Expression:
    if not factors:
        return term
    if term.kind == "negated":
        return _negated(_divided(term.parts[0], factors))
    own = term.parts if term.kind == "product" else (term,)
    return Expression("product", (*own, *map(_inverted, factors)), "", term.place)
