import tomllib

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from benchmarks.harness.processes import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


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
        assert pinned[name] in needed.specifier
