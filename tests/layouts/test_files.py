import math

import pytest

from layouts.components import pictures
from layouts.export import files
from layouts.state.state import State
from solvers import ScenarioError
from solvers.presets import PRESETS

FOX = PRESETS["fox-rabies"].scenario
TEXT = files.write_scenario(FOX)


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(encoding, line_end):
    assert files.read_file(TEXT.replace("\n", line_end).encode(encoding))[0] == FOX


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "file: is empty"),
        (b"\x89PNG\r\n\x1a\n", "file: is not text"),
        (b" " * (files.MAX_BYTES + 1), "file: is larger than 4 MB"),
        (b"[" * 50_000, "file: is nested too deeply"),
        (b"[1]", "scenario: must be a group"),
        (TEXT.replace("20.0", "20,5").encode(), "file: is not valid JSON at line 6"),
        (b"\n\r\n" + TEXT.replace("20.0", "20,5").encode(), "file: is not valid JSON at line 8"),
        (TEXT.replace("20.0", "NaN").encode(), "beta: must be a finite number"),
        (TEXT.replace("20.0", "Infinity").encode(), "beta: must be a finite number"),
        (TEXT.replace("20.0", "9" * 9000).encode(), "beta: must be a finite number"),
        (TEXT.replace("beta", "betta").encode(), "betta: is not a field"),
        (TEXT.replace("gamma", "beta").encode(), "beta: is given twice"),
        (TEXT.replace('"version": 1', '"version": 3').encode(), "version: 3 is newer"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_names_its_cause(content, message):
    with pytest.raises(ScenarioError) as refusal:
        files.read_file(content)
    assert str(refusal.value).startswith(message)


def test_no_break_spaces_are_spaces():
    assert files.read_file(TEXT.replace(" ", "\xa0").encode())[0] == FOX


def test_a_table_keeps_every_digit_and_runs_no_formula():
    table = {"x": [1 / 3, -2.0, math.nan], "=name": ["=1+1", "a,b", "c"]}
    assert files.write_table(table) == "x,'=name\n0.3333333333333333,'=1+1\n-2.0,\"a,b\"\n,c\n"


def test_a_name_tells_what_the_file_holds():
    scenario = PRESETS["wu-teng-figure-5"].scenario.replace({"delay.tau": 2.5})
    assert (
        pictures.file_name("heatmap", State(scenario))
        == "epifront_heatmap_endemic_delay=sine_tau=2.5"
    )
