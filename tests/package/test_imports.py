"""Imports run one way, and `import epifront` stays light."""

import ast
import subprocess
import sys

import pytest

from benchmarks.harness.processes import ROOT, environment

# Each may import only those after it.
LAYERS = ["tests", "benchmarks", "app", "epifront", "layouts", "solvers"]
OF_THE_PAGE = {"dash", "flask", "plotly"}


def imported_by(source):
    """The top-level packages, wherever in the source they are imported."""
    found = set()
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            found |= {alias.name.partition(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            found.add(node.module.partition(".")[0])
    return found


def test_an_import_inside_a_function_is_seen():
    source = "import a.b, c\ndef f():\n    from d.e import g\n"
    assert imported_by(source) == {"a", "c", "d"}


@pytest.mark.parametrize("layer", LAYERS[2:])
def test_imports_run_down_the_layers(layer):
    forbidden = set(LAYERS[: LAYERS.index(layer)]) | (OF_THE_PAGE if layer == "solvers" else set())
    files = [*ROOT.glob(f"{layer}.py"), *ROOT.glob(f"{layer}/**/*.py")]
    wrong = {file: imported_by(file.read_text("utf-8")) & forbidden for file in files}
    assert files
    assert {file: names for file, names in wrong.items() if names} == {}


@pytest.mark.slow
def test_a_script_that_only_computes_loads_neither_the_page_nor_pandas():
    program = (
        "import sys, epifront\n"
        "repr(epifront.minimal_speed(epifront.load('seir')))\n"
        "print(*{name.partition('.')[0] for name in sys.modules})"
    )
    ended = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT, env=environment(), capture_output=True, text=True
    )
    loaded = set(ended.stdout.split())
    assert "solvers" in loaded, ended.stderr
    assert loaded & {*OF_THE_PAGE, "layouts", "pandas", "xarray"} == set()
