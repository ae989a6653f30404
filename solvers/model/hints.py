"""What to tell someone whose text is refused, so that their next try is the right model."""

import re
from collections.abc import Collection

from solvers.model.names import GREEK, canonical, nearest, splittings, stem_and_index

FUNCTION_NAMES = ("exp", "log", "ln", "sqrt", "tanh", "min", "max", "delayed", "nearby")

DRIFT = (
    "Drift, as by wind or a current, is not supported yet, so leave this term out. A drift v that "
    "carries every compartment alike only adds v to the speed downstream."
)
SEASONS = (
    "Rates that change with time, as with seasons, are not supported yet, so use the rate's mean. "
    "t stands only in a lag, as in I(t - T)."
)
PLACE = (
    "The land is the same everywhere. To let a parameter vary by place, paint it on the Map tab."
)
LETTER_X = "If x means times, write *, as in 1.2*10^-2. If it is a number, write x = 1."
IN_STEPS = "Write a rate of change instead, as in u_t = u_xx + u*(1 - u)."
OTHER_PLACE = (
    "For an average over space write nearby(u), and for movement D[u]. With the dispersal "
    "lattice-nearest, u(x + 1) - 2u(x) + u(x - 1) is 2*D[u]."
)
SECOND_IN_TIME = (
    "Only first derivatives in time are supported. For the equation of a wave's profile, write "
    "the model that it came from, as in u_t = u_xx + u*(1 - u)."
)
NONLINEAR_DIFFUSION = (
    "Diffusion that depends on a density, cross-diffusion and chemotaxis are not supported."
)
FROM_A_PDF = (
    "this looks copied from a PDF, which loses fraction bars and powers. Check the typeset "
    "equations against the paper."
)
STARTING_STATE = (
    "Initial and boundary conditions are not needed, so leave them out. For the levels before the "
    "wave arrives, write ahead: S = 1."
)
# What programs call all their compartments, or their rates, at once.
PROGRAM_NAMES = ("y", "dy", "dydt", "deriv")
NUMBERED = "Give each compartment a name and an equation of its own, as in S' = -beta*S*I."
_OVER_SPACE = (
    "Write ∫J(x - y)u(y, t)dy or J*u as nearby(u), and J*u - u as D[u]. Then choose the kernel J "
    "as the dispersal."
)
_OVER_THE_PAST = (
    "Write ∫h(s)I(t - s)ds or h*I as delayed(I), and choose h as the delay. Its mass is 1, so any "
    "other factor goes in front."
)
_OVER_BOTH = (
    "Write an integral over both space and the past as delayed(nearby(I)), and choose its kernels "
    "as the dispersal and the delay. A kernel that widens with the delay is not supported."
)
_COORDINATES = "The time is called t and the place x, as in u_t = u_xx + u*(1 - u)."
_UNITS = "Leave units out, or put them in a comment, after #."
_OWN_LINE = "Give each equation or parameter a line of its own."
_PARTNER = "Check that each bracket has its partner, and something inside."
_NO_CHOICE = "A rate has no conditions, but min(a, b) and max(a, b) can switch it."
_SIGNS = {
    ",": "Write decimals with a point, as in 0.5, and thousands with nothing between.",
    "=": _OWN_LINE,
    **dict.fromkeys(")]}", _PARTNER),
    **dict.fromkeys("'′″", "A rate of change belongs on the left. Write diffusion as u_xx."),
    **dict.fromkeys("<>≤≥?", _NO_CHOICE),
    "%": "Write a share as a number, as in 0.05. A comment starts with #.",
    "|": "Write |a| as max(a, -a).",
    "√": "Write a root as sqrt(…).",
    "∂": _COORDINATES,
    "∑": f"Write out a sum over compartments. {OTHER_PLACE}",
    "@": "Write a function as f(u) = u*(1 - u).",
}
_WORDS = {
    **dict.fromkeys(("sin", "cos", "Sin", "Cos", "step", "heaviside", "Heaviside"), SEASONS),
    **dict.fromkeys(("sinh", "cosh", "sech"), "Write it with exp(…)."),
    **dict.fromkeys(("abs", "Abs"), _SIGNS["|"]),
    **dict.fromkeys(("if", "If", "ifelse", "where", "Piecewise"), _NO_CHOICE),
    **dict.fromkeys(("conv", "convolve", "Convolve"), _OVER_SPACE),
    **dict.fromkeys(
        ("int", "integral", "Integrate", "quad", "trapz"), f"{_OVER_SPACE} {_OVER_THE_PAST}"
    ),
    **dict.fromkeys(("diff", "del2", "gradient"), "Write diffusion as u_xx."),
    **dict.fromkeys(("log10", "log_10"), "Write it as log(…)/log(10)."),
    "pow": "Write a power as a^b.",
}
_UNIT = re.compile(r"per|(day|week|month|year|yr|hour|mile)s?|km|cm|mm|mi|ha")


def for_condition(condition: str) -> str:
    """The hint for a condition that limits an equation to some places or times."""
    if condition[0] in "ijn":
        return OTHER_PLACE
    if "∂" in condition:
        return STARTING_STATE
    return f"Only x ∈ ℝ and t > 0 may follow it. {SEASONS if condition[0] == 't' else PLACE}"


def for_sign(sign: str, text: str, otherwise: str = "") -> str:
    """The hint for a sign that cannot stand where it does in `text`."""
    if "∫" in text:
        over_space = re.search(r"d ?[xyz]\b|x ?[-−] ?y", text)
        over_the_past = re.search(r"t ?[-−]", text) and re.search(r"d ?[sτθξa]\b", text)
        if over_the_past:
            return _OVER_BOTH if over_space else _OVER_THE_PAST
        return _OVER_SPACE if over_space else f"{_OVER_SPACE} {_OVER_THE_PAST}"
    return _SIGNS.get(sign) or otherwise or "Use numbers, names, brackets and + - * / ^."


def for_line(text: str) -> str:
    """The hint for a line that declares nothing."""
    left, equals, right = text.partition("=")
    if equals and re.search(r"_t\b|∂ ?_?t|dt\b|'", right):
        return "Put the rate of change on the left, as in u_t = u_xx + u*(1 - u)."
    if equals and re.search(r"[(\[,] ?(0|[-−+]? ?∞) ?[,)\]]|lim|∂ ?_?[nν]\b", left):
        return STARTING_STATE
    if equals and re.search(r"/ ?[∂d] ?[τTs]\b", left):
        return _COORDINATES
    if re.match(r"[Pp]eriod ?:", text):
        return SEASONS
    if not equals and re.search("[<>≤≥∈]", text):
        return "Give a parameter its value, and perhaps a range, as in r = 0.5 in [0, 1]."
    if equals and re.search(r"xx|Δ|∇|∂", text):
        return (
            "Each compartment needs a rate of change. For one that is always in balance, make it "
            "fast: 0.01*v_t = v_xx + u - v."
        )
    if equals and re.fullmatch(r"\w+ ?\^.*", left):
        return "A name has no superscript. Write S^0 as S_0, wherever it stands."
    if equals and (inverse := re.fullmatch(r"1 ?/ ?(\w+) ?", left)):
        return f"Give the rate itself, as in {inverse[1]} = 1/{right.strip()[:20]}."
    if equals and "+" in left and re.fullmatch(r" ?[^\W\d]\w*", right):
        return f"Put the name that is defined on the left:{right} = {left.strip()[:40]}."
    if re.match(r"(def|function|return|import|from) ", text):
        return "Of a program, keep only the lines with the rates and the parameters' values."
    if equals and re.fullmatch(r"\w+ ?[(\[]\d+[)\]] ?", left):
        return NUMBERED
    if equals and re.search(r"\w\* ?(/ ?[d∂] ?t|_t|')", left):
        return "A bare star multiplies. Write T* as T_star, wherever it stands."
    if equals and re.search(r"\[\w+\]", left):
        return "Write a concentration [A] as A, wherever it stands."
    if equals and "," in left:
        return _OWN_LINE
    return "Write I' = …, or S -> I: …, or beta = 0.5, or ahead: S = 1. A comment starts with #."


def for_kernel(name: str) -> str | None:
    """The hint for a name before `*u` that is no number, as papers write a convolution."""
    stem = stem_and_index(name)[0]
    if stem == "J" or re.search(r"J\d?$", name):
        return _OVER_SPACE
    if stem in ("K", "G", "k", "h"):
        kernel = _OVER_THE_PAST if stem == "h" else _OVER_SPACE
        return f"Give it a value, as in {name} = 1, unless it is a kernel. {kernel}"
    return None


def for_name(word: str, known: Collection[str], *, has_brackets: bool, has_power: bool) -> str:
    """The hint for a word that is not defined."""
    name = canonical(word)
    if name in _WORDS and (has_brackets or name == "if"):
        return _WORDS[name]
    if _UNIT.fullmatch(name):
        return _UNITS
    if name == "Delta":
        return (
            "If it is a number, write Delta = 1. As the Laplacian it stands right before a "
            "compartment, as in Δu, and has no power."
        )
    if "⁄" in name:
        return "Write a fraction as (1/2)."
    if hint := _for_subscript(name, known):
        return hint
    if name == "E" and has_power:
        return "Write the exponential as exp(…), or e^(…)."
    if name.endswith("e") and splittings(word[:-1], known):
        return "If its e has lost a power, write that in brackets, as in e^(-mu*T)."
    if name.endswith("_star"):
        return f"A star is part of a name. Give it a value, as in {name} = 1."
    if name.endswith(("2", "3")) and name[:-1] in known:
        return f"If it is a power, write {name[:-1]}^{name[-1]}. Otherwise write {name} = 1."
    close, missing = _misspelt(name, known), _missing_factor(word, known)
    if close and not (missing and _is_symbol(name)):
        return f"Did you mean {close}? If not, give it a value, as in {name} = 1."
    if missing:
        return f"If it is a product, give {missing} a value, as in {missing} = 1. Or define {name}."
    if has_brackets:
        return (
            f"If it is a number, write {name} = 1, and if a function, {name}(u) = …. "
            f"The built-in functions are {', '.join(FUNCTION_NAMES)}."
        )
    return f"Give it a value on a line of its own, as in {name} = 1."


def _for_subscript(name: str, known: Collection[str]) -> str | None:
    """For u_rr or u_tau, where u is a compartment."""
    stem, _, index = name.rpartition("_")
    if f"{stem}_xx" not in known:
        return None
    if index == "tau":
        return f"Write a lag as {stem}(t - tau). If it is a number, write {name} = 1."
    if re.fullmatch(r"(\D+)\1", index):
        return f"{_COORDINATES} Far from its origin, a round front travels as a straight one does."
    return None


def _is_symbol(name: str) -> bool:
    """Such as r, delta or mu_h: a name in its own right, however like another it is."""
    stem, index = stem_and_index(name)
    return (len(stem) == 1 or stem in GREEK) and len(index) <= 2


def _misspelt(name: str, known: Collection[str]) -> str | None:
    bare = re.sub("_(?=.)", "", name)
    alike = [each for each in known if each.replace("_", "") == bare]
    if alike or _is_symbol(name) or len(name) <= 2:
        return min(alike, default=None)
    # betaSI is near to beta, but is no misspelling of it.
    return nearest(name, sorted(each for each in known if abs(len(each) - len(name)) <= 1))


def _missing_factor(word: str, known: Collection[str]) -> str | None:
    """The β of βSI, where S and I are known."""
    for end in range(1, min(len(word), len("epsilon_h")) + 1):
        first = canonical(word[:end])
        if _is_symbol(first) and word[end:] and splittings(word[end:], known):
            return first
    return None
