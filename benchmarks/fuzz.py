"""python -m benchmarks.fuzz: mangle models' texts. Exits with 1 on a crash or a slow refusal."""

import argparse
import re
import sys
import time
import traceback
import warnings
import zlib

import numpy as np

import solvers
from benchmarks.sweep.diseases import TYPED
from solvers.model.equations import Equations, read_equations
from solvers.model.formula import Formula, number, substituted
from solvers.model.library import LIBRARY, MODELS
from solvers.model.scenario import model_in
from solvers.model.statements import MAX_CHARACTERS
from solvers.model.typeset import latex_rows

_TEXTS = [
    *(model.equations.text for model in (*MODELS.values(), *LIBRARY.values())),
    *TYPED.values(),
    r"""\begin{align} \frac{\partial S}{\partial t} &= d_{1}\Delta S - \frac{\beta S I}{1 + I}, \\
    \dot{I} &= d_1 \partial_x^2 I + \beta e^{-\mu\tau} S \left(I(x, t - \tau)\right) \\
    &\quad - \mu I, \quad x \in \mathbb{R},\ t > 0. \end{align}
    ahead: S = 1; d1 = \frac12, \beta = 3; \mu = \tau = 0.5""",
    "ε ∂u/∂t - d∇²u = u(x,t)(1 - u^2(x, t - T)); ε = 2; d = 1; T = 0.1",
    "dSdt = -b.*S.*I; % loss\ndIdt = d*(I_xx + I_yy) + b*S*I ...\n - I;\nahead: S = 1\nb = 2;d = 1",
    "D[u[x, t], t] == D[u[x, t], {x, 2}] + (2u_x)_x + Exp[-1] u[x, t] - d^2u/dx^2",
]
_PIECES = [
    *"()[],+-*/^=':#._ \n\t\r\x00\\\"βγ∂−·²₁′→\u00a0\u2028\ud800\u0307٣½𝛽",
    *(
        "**",
        "->",
        " in [",
        "D[",
        "_xx",
        "_t",
        "(t - ",
        "delayed(",
        "nearby(",
        "min(",
        "exp(",
        "sqrt(",
    ),
    *("log(", "ahead:", "show:", "R0 = ", "tau", "1e308", "1e-320", "0", "f(x) = ", "__import__"),
    *";{}&$%Δ∇∫∈",
    *(
        "_yy",
        "_x",
        "_{",
        "^{",
        "^*",
        "(x, t)",
        "(t)",
        "/dt",
        "/∂x²",
        "dt",
        "dx",
        "e",
        "pi",
        "Delta",
    ),
    *(", t > 0", " (1.1)", "seed:", "...", "\\\\", r"\frac", r"\dot", r"\left(", r"\quad"),
    *(r"\partial", r"\begin{array}", r"\end{cases}", r"\text{", r"\sqrt[", r"\over"),
]


def mutated(random: np.random.Generator) -> str:
    def words() -> list[str]:
        text = re.sub("#.*", "", _TEXTS[random.integers(len(_TEXTS))])
        return re.findall(r"\w+|\W", text.strip())

    tokens = words()
    for _ in range(random.geometric(0.5)):
        at, span = int(random.integers(len(tokens) + 1)), int(random.geometric(0.4))
        piece = _PIECES[random.integers(len(_PIECES))]
        match random.integers(6):
            case 0:
                tokens[at : at + span] = []
            case 1:
                tokens.insert(at, piece)
            case 2:
                tokens.insert(at, piece * int(2 ** random.uniform(0, 13)))
            case 3:
                tokens[at:at] = tokens[at : at + span] * int(2 ** random.uniform(0, 11))
            case 4:
                tokens[at : at + span] = words()[at : at + 3 * span]
            case 5 if names := [k for k, token in enumerate(tokens) if token.isalnum()]:
                tokens[random.choice(names)] = tokens[random.choice(names)]
    return "".join(tokens)


def read_or_refused(text: str) -> solvers.Scenario | None:
    """Anything but a scenario that can be typeset, or a refusal with a line and a hint, raises."""
    data = {"model": "custom", "equations": text, "dispersal": {"kind": "gaussian"}}
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            scenario = solvers.Scenario.from_dict(data | {"delay": {"kind": "gamma"}})
    except solvers.ScenarioError as error:
        if not (error.line and error.column and error.hint):
            raise
        return None
    latex_rows(model_in(scenario).equations)
    return scenario


def check_values_written_in(scenario: solvers.Scenario) -> None:
    """Raises unless other values, once written into the text, are read back from it."""
    equations = model_in(scenario).equations
    values = {each.name: each.default / 2 for each in equations.parameters}
    written = equations.with_values(values)
    if len(written) <= MAX_CHARACTERS:
        found = {each.name: each.default for each in read_equations(written).parameters}
        assert found == values, written


def meaning(equations: Equations) -> dict[str, float]:
    """Every rate at one arbitrary state. Two texts that give the same are the same model."""

    def arbitrary(name: str) -> float:
        return 0.5 + zlib.crc32(name.encode()) / 2**32

    def value(formula: Formula) -> float:
        inputs = {name: number(averages.get(name, arbitrary(name))) for name in formula.inputs}
        return substituted([formula], inputs)[0].value

    averages: dict[str, float] = {}
    for each in equations.averages:
        weight = arbitrary(each.over.name) / (1 + value(each.size))
        averages[each.name] = weight * value(each.source)
    found = {parameter.name: parameter.default for parameter in equations.parameters}
    for part in ("reactions", "dispersal_rates", "diffusivities", "ahead"):
        formulas = zip(equations.compartments, getattr(equations, part), strict=True)
        found |= {f"{part} of {name}": value(formula) for name, formula in formulas}
    return found


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--solve", action="store_true", help="also run the solvers on what is read")
    options = parser.parse_args()
    ends, tried, read, faults, slowest = time.monotonic() + options.seconds, 0, 0, 0, 0.0
    while time.monotonic() < ends:
        text, started = mutated(np.random.default_rng([options.seed, tried])), time.process_time()
        try:
            scenario = read_or_refused(text)
            slowest, read = max(slowest, time.process_time() - started), read + bool(scenario)
            if scenario:
                check_values_written_in(scenario)
            for solver in (
                solvers.equilibria,
                solvers.minimal_speed,
                solvers.wave_profile,
                solvers.simulate,
            ):
                if scenario and options.solve:
                    solver(scenario)
        except Exception:
            faults += 1
            print(f"#{tried} {text[:400]!r}\n{traceback.format_exc(limit=-2)}", flush=True)
        tried += 1
    print(f"{tried:,} texts, {read:,} read, {faults} faults; the slowest took {slowest:.2f} s")
    return int(faults > 0 or slowest > 1)


if __name__ == "__main__":
    sys.exit(main())
