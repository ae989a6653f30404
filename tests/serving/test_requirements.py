import ast
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from benchmarks.harness.processes import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def applies(needed, system, machine):
    platform = {"sys_platform": system, "platform_machine": machine}
    return needed.marker is None or needed.marker.evaluate(platform)


def pins(*files):
    lines = (line for file in files for line in (ROOT / file).read_text().splitlines())
    pairs = (line.split("==") for line in lines if not line.startswith("#"))
    return {canonicalize_name(name): version for name, version in pairs}


@pytest.mark.parametrize("extra", [None, *PROJECT["optional-dependencies"]])
def test_every_dependency_is_pinned_to_a_version_that_the_project_allows(extra):
    pinned = pins("requirements.txt", *[".ci/requirements.txt"] * bool(extra))
    wanted = PROJECT["optional-dependencies"][extra] if extra else PROJECT["dependencies"]
    for needed in map(Requirement, wanted):
        name = canonicalize_name(needed.name)
        assert name in pinned, "run `make requirements`"
        assert pinned[name] in needed.specifier or not applies(needed, "linux", "x86_64")


@pytest.mark.parametrize(
    ("system", "machine", "numba"),
    [("darwin", "x86_64", "0.62.1"), ("darwin", "arm64", "0.68.1"), ("win32", "AMD64", "0.68.1")],
)
def test_each_platform_is_asked_for_a_numba_that_has_wheels_for_it(system, machine, numba):
    needs = map(Requirement, PROJECT["dependencies"])
    (needed,) = (each for each in needs if each.name == "numba" and applies(each, system, machine))
    assert list(needed.specifier.filter(["0.62.1", "0.68.1"])) == [numba]


def imported_by(file):
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


@pytest.mark.slow
def test_every_library_that_the_product_imports_is_declared():
    ours = {"app", "epifront", "layouts", "solvers"}
    files = [ROOT / "app.py", *(file for name in ours for file in (ROOT / name).rglob("*.py"))]
    modules = {name for file in files for name in imported_by(file)}
    providers = packages_distributions()
    libraries = {
        canonicalize_name(providers[name][0]) for name in modules - ours - sys.stdlib_module_names
    }
    declared = {canonicalize_name(Requirement(line).name) for line in PROJECT["dependencies"]}
    assert "dash" in libraries
    optional = map(Requirement, PROJECT["optional-dependencies"]["tables"])
    assert libraries - declared == {needed.name for needed in optional}
