"""Imports run one way, the page has one way in to the solvers, and `import epifront` is light."""

import ast
import importlib
import inspect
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


def taken_from_solvers(source):
    """Pairs of a module and a name: what is imported, and what is read from an imported module."""
    tree, taken, modules = ast.parse(source), set(), {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                if alias.name == "solvers":
                    modules[alias.asname or alias.name] = "solvers"
                elif alias.name.startswith("solvers."):
                    taken.add((alias.name, "*"))
        elif isinstance(node, ast.ImportFrom) and node.module.partition(".")[0] == "solvers":
            for alias in node.names:
                taken.add((node.module, alias.name))
                value = getattr(importlib.import_module(node.module), alias.name, None)
                if inspect.ismodule(value):
                    modules[alias.asname or alias.name] = value.__name__
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in modules:
            taken.add((modules[node.value.id], node.attr))
    return taken


def declared_names():
    """The interface's names and the public ones. A module among them declares its own in turn."""
    files = (ROOT / "solvers/interface").glob("[a-z]*.py")
    waiting, declared = ["solvers", *(f"solvers.interface.{file.stem}" for file in files)], set()
    while waiting:
        module = importlib.import_module(waiting.pop())
        for name in module.__all__:
            declared.add((module.__name__, name))
            if inspect.ismodule(value := getattr(module, name)):
                waiting.append(value.__name__)
    return declared


def undeclared(source):
    imported = {node.module for node in ast.walk(ast.parse(source)) if hasattr(node, "module")}
    private = {
        name
        for name in imported
        if name.startswith("solvers.") and not name.startswith("solvers.interface.")
    }
    return private | (taken_from_solvers(source) - declared_names())


def page_sources():
    files = [ROOT / "app.py", *ROOT.glob("layouts/**/*.py")]
    return {file: file.read_text("utf-8") for file in files}


@pytest.mark.parametrize(
    "source",
    [
        "from solvers.speed.edge import edge_of",
        "from solvers.cache import Busy",
        "from solvers import warm",
        "import solvers.warm",
        "import solvers; solvers.warm.warm_up()",
        "from solvers.interface.common import cache; cache._store",
    ],
)
def test_each_way_round_the_interface_is_seen(source):
    assert undeclared(source)


def test_the_page_takes_only_what_the_interface_declares():
    wrong = {file: undeclared(source) for file, source in page_sources().items()}
    assert {file: names for file, names in wrong.items() if names} == {}


def test_the_interface_declares_nothing_that_the_page_leaves_unused():
    taken = set().union(*map(taken_from_solvers, page_sources().values()))
    offered = {pair for pair in declared_names() if pair[0].startswith("solvers.interface.")}
    assert offered
    assert offered - taken == set()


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
