"""python -m benchmarks.fuzz: mangle models' texts. Exits with 1 on a crash or a slow refusal."""

import argparse
import re
import sys
import time
import traceback
import warnings

import numpy as np

import solvers
from benchmarks.sweep.diseases import TYPED
from solvers.model.library import LIBRARY, MODELS
from solvers.model.scenario import model_in
from solvers.model.typeset import latex_rows

_TEXTS = [
    *(model.equations.text for model in (*MODELS.values(), *LIBRARY.values())),
    *TYPED.values(),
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
