import tomllib

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from benchmarks.harness.processes import ROOT


def test_every_dependency_is_pinned_to_a_version_that_the_project_allows():
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = (line.split("==") for line in lines if not line.startswith("#"))
    pinned = {canonicalize_name(name): version for name, version in pins}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    for needed in map(Requirement, project["dependencies"]):
        name = canonicalize_name(needed.name)
        assert name in pinned, "run `make requirements`"
        assert pinned[name] in needed.specifier
