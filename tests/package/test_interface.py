"""The public names, and what each says of itself."""

import dataclasses
import doctest
import inspect
import re
import tomllib

import pytest
import yaml

import epifront
import solvers
from benchmarks.harness.processes import ROOT
from solvers.data.arrivals import ObservedSpeed
from solvers.data.contents import Table
from solvers.data.delay import DelayFits
from solvers.data.dispersal import DispersalFits
from solvers.data.fits import Fit, Fits
from solvers.data.interval import SpeedInterval
from solvers.results import Result

NAMED = [getattr(epifront, name) for name in epifront.__all__]
RETURNED = [Result, Fit, Fits, DelayFits, DispersalFits, ObservedSpeed, SpeedInterval, Table]
CLASSES = [each for each in NAMED + RETURNED if inspect.isclass(each)]
CALLS = [each for each in NAMED if inspect.isfunction(each)] + [
    getattr(owner, name)
    for owner in CLASSES
    for name in vars(owner)
    if not name.startswith("_") and inspect.isroutine(getattr(owner, name))
]


def name_of(thing):
    return getattr(thing, "__qualname__", thing.__name__)


def described(thing, section):
    """The names that a section of the docstring describes."""
    body = re.search(rf"(?ms)^{section}\n-+\n(.*?)(?=^\w+\n-+$|\Z)", inspect.getdoc(thing))
    entries = re.findall(r"(?m)^(\w[\w, ]*) : ", body[1]) if body else []
    return {name for entry in entries for name in entry.split(", ")}


def test_it_has_every_released_name_and_only_six_more():
    assert set(epifront.__all__) - set(solvers.__all__) == {
        "Front",
        "ModelWarning",
        "Reason",
        "link",
        "load",
        "plot",
    }
    for name in solvers.__all__:
        assert getattr(epifront, name) is getattr(solvers, name)


@pytest.mark.parametrize("thing", [epifront, *CLASSES, *CALLS], ids=name_of)
def test_its_example_prints_what_it_says(thing):
    example = doctest.DocTestParser().get_doctest(thing.__doc__, {}, name_of(thing), None, None)
    report = []
    outcome = doctest.DocTestRunner().run(example, out=report.append)
    assert outcome.attempted > 1
    assert not outcome.failed, "".join(report)


@pytest.mark.parametrize("call", CALLS, ids=name_of)
def test_a_call_describes_each_argument_and_its_answer(call):
    assert described(call, "Parameters") == set(inspect.signature(call).parameters) - {"self"}
    assert "Returns\n-------" in inspect.getdoc(call)


@pytest.mark.parametrize("kind", [*filter(dataclasses.is_dataclass, CLASSES)], ids=name_of)
def test_a_class_describes_each_field(kind):
    documented = set().union(*(described(owner, "Attributes") for owner in kind.__mro__))
    fields = {field.name for field in dataclasses.fields(kind) if not field.name.startswith("_")}
    assert documented == fields


def test_the_reference_has_every_call_and_class():
    listed = re.findall(r"(?m)^\.\. auto\w+:: .*?(\w+)$", (ROOT / "docs/reference.rst").read_text())
    assert sorted(listed) == sorted(each.__name__ for each in NAMED + RETURNED)


def test_the_manual_explains_every_status_and_reason():
    pages = "".join((ROOT / f"docs/{page}.md").read_text("utf-8") for page in ("python", "models"))
    words = [*epifront.Status, *epifront.Reason, *epifront.Front]
    assert [word for word in words if f"`{word}`" not in pages] == []


def test_the_citation_agrees_with_the_package():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert citation["version"] == epifront.__version__
    assert (citation["license"], citation["authors"]) == (project["license"], project["authors"])
    assert citation["authors"][0]["name"] in (ROOT / "LICENSE").read_text()
