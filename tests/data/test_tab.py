"""The Data tab's server side: choices, units, exports, and what it must not keep."""

import base64
import csv
import gc
import io
import json
import logging

import numpy as np
import pytest
from plotly.io.json import to_json_plotly
from pytest import approx
from werkzeug.exceptions import BadRequest

from layouts.state import edits, links
from layouts.views.data import callbacks, exports, privacy, rankings, together
from layouts.views.data.analysis import analyse
from layouts.views.data.choices import TableFile
from layouts.views.data.conversion import conversion, kernels, link_fields
from layouts.views.data.examples import example
from solvers import Scenario, ScenarioError, minimal_speed
from solvers.kernels.dispersal import Dispersal

STATE = links.read("model=saturated&units=m-week")


def stored(value):
    """As the browser gives it back."""
    return json.loads(to_json_plotly(value))


def analysed(kind, text, name="table.csv", changed="", **choices):
    sent = {"name": name, "content": base64.b64encode(text.encode()).decode()}
    return analyse(kind, TableFile.of(kind, sent), choices, changed)


@pytest.fixture(scope="module")
def examples():
    return {kind: analyse(kind, TableFile.of(kind, {}), {}, "") for kind in callbacks.KINDS}


@pytest.fixture(scope="module")
def summaries(examples):
    return {kind: stored(found.summary) for kind, found in examples.items()}


def test_each_example_says_that_it_is_simulated_and_gives_back_its_truth(examples, summaries):
    assert all("not real data" in str(found.panel) for found in examples.values())
    assert summaries["periods"]["options"]["inclusive"]
    gamma = next(fit for fit in summaries["periods"]["fits"] if fit["kernel"]["kind"] == "gamma")
    laplace = summaries["distances"]["fits"][0]
    assert laplace["kernel"]["kind"] == "laplace"
    for (low, *_, high), truth in (
        (gamma["intervals"]["tau"], 5),
        (gamma["intervals"]["shape"], 4),
        (laplace["intervals"]["width"], 0.8),
        (summaries["arrivals"]["speeds"][0]["values"], 0.2),
    ):
        assert float(low) < truth < float(high)


def test_the_cumulative_share_is_shown_in_percentages(examples):
    _, cumulative = examples["periods"].figures
    shares = cumulative["layout"]["yaxis"]
    assert (shares["tickformat"], shares["hoverformat"]) == (".0%", ".1%")


@pytest.mark.parametrize(
    ("kind", "factor"), [("periods", 1 / 7), ("distances", 1000), ("arrivals", 7000)]
)
def test_units_are_converted_or_the_page_says_that_they_are_not(kind, factor, summaries):
    assert conversion(kind, summaries[kind], STATE).factor == approx(factor)
    assert "are converted from" in str(rankings.results(kind, summaries[kind], STATE))
    unnamed = rankings.results(kind, summaries[kind], links.read("model=saturated"))
    assert "are not converted" in str(unnamed)


def test_every_row_left_out_is_listed_with_its_reason():
    text = "Steps\n\nid,km\na,1\nb,NA\nc,-2\nd,-3\ne,far\nf,0\ng,4\nh,4\n"
    assert "4 of 8 rows cannot be used" in analysed("distances", text).form.questions[0]
    found = analysed("distances", text, losses="without 4")
    assert found.summary["count"] == 4
    for line in ("Row 5: km is missing", "Rows 6–7: distance is negative", "Row 8: km is"):
        assert line in str(found.panel)


def test_doubtful_dates_are_asked_about_before_any_speed_is_shown():
    text = "date,km\n01/01/2024,0\n01/02/2024,31\n01/03/2024,60\n"
    asked = analysed("arrivals", text)
    assert asked.summary is None
    assert "Choose the order of dates" in str(asked.panel)
    for order, speed in (("day-first", 1), ("month-first", 30)):
        answered = analysed("arrivals", text, changed="dates", dates=order)
        assert float(answered.summary["speeds"][0]["values"][1]) == approx(speed, rel=1e-3)


@pytest.mark.parametrize("origin", ["1.5, 2", "1,5 2", "(1.5,2)", "1,5; 2"])
def test_an_origin_may_be_typed_in_several_ways(origin):
    found = analysed("arrivals", example("arrivals"), origin=origin)
    assert found.summary["options"]["origin"] == [1.5, 2]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("days\n-1\n-2\n-3\n", "usable rows"),
        ("days\n1\n", "usable rows"),
        ("id,onset\nc1,spring\nc2,summer\n", "Which column"),
    ],
)
def test_a_table_that_cannot_be_fitted_still_gets_its_menus(text, problem):
    found = analysed("periods", text)
    assert found.summary is None
    assert problem in str(found.panel)
    assert "duration" in found.form.menus


def test_a_file_that_is_no_table_is_refused():
    with pytest.raises(ScenarioError, match="no column of numbers"):
        analysed("periods", "nothing\nto see\n")


def test_a_fault_puts_no_cell_in_the_log(caplog):
    cell = "patient 17"
    with caplog.at_level(logging.ERROR), pytest.raises(BadRequest):
        privacy.discreet(float)(cell)
    assert "ValueError" in caplog.text
    assert cell not in caplog.text


def test_no_distance_stays_in_memory_once_its_speed_is_shown():
    summary = analysed("distances", "m\n1.25\n2.5\n2.75\n7.125\n").summary
    assert "unknown" not in str(rankings.results("distances", summary, STATE))
    assert rankings.longest_jumps(summary, STATE).figure
    gc.collect()
    kept = [item for item in gc.get_objects() if isinstance(item, Scenario | Dispersal)]
    assert kept
    assert not [item for item in kept if "7.125" in str(vars(item))]


def test_a_unit_of_the_scenario_is_known_by_its_usual_names_only(summaries):
    for name, factor, certain in (("Weeks", 1 / 7, True), ("10 days", 1, False)):
        found = conversion("periods", summaries["periods"], links.read(f"units=km-{name}"))
        assert (found.factor, found.certain) == (approx(factor), certain)


def test_the_csv_gives_each_fit_its_speed_and_keeps_names_as_text():
    found = analysed("periods", "days\n2\n3\n3\n5\n9\n", name="=SUM(A1).csv")
    rows = list(csv.DictReader(io.StringIO(exports.csv({"periods": found.summary}, None, STATE))))
    row = next(row for row in rows if row["fit"] == "exponential")
    assert (row["file"], row["unit"], float(row["value"])) == ("'=SUM(A1).csv", "day", approx(4.4))
    delay = {"kind": "exponential", "tau": 4.4 / 7}
    expected = minimal_speed(Scenario.from_dict({"model": "saturated", "delay": delay}))
    assert float(row["c_star"]) == approx(expected.c_star)


def test_an_example_that_merely_opened_is_not_saved_beside_a_real_table(summaries):
    assert exports.worth_saving(summaries, STATE) == summaries
    mixed = {**summaries, "periods": analysed("periods", "days\n2\n3\n5\n").summary}
    assert "simulated" not in exports.script(exports.worth_saving(mixed, STATE), None, STATE)


def run(script):
    names = {}
    exec(script, names)
    return names


def test_names_stay_text_in_the_script(tmp_path, monkeypatch):
    name, text = 'it\'s "mine".csv', "d']);raise SystemExit#\\\n2\n3\n3\n5\n"
    column = text.splitlines()[0]
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_text(text)
    script = exports.script(
        {"periods": analysed("periods", text, name, duration=column).summary}, None, STATE
    )
    assert run(script)["periods"].count == 4


@pytest.mark.slow
@pytest.mark.parametrize("dispersal", [0, -1])
def test_the_script_repeats_the_page(dispersal, examples, summaries, tmp_path, monkeypatch):
    monkeypatch.setattr(together, "DRAWS", 40)
    state = links.read("model=saturated&units=km-week")
    for kind, group, place in (("periods", "delay", 0), ("distances", "dispersal", dispersal)):
        kernel = kernels(summaries[kind], conversion(kind, summaries[kind], state).factor)[place]
        state = links.read(links.write(edits.apply(state, link_fields(group, kernel))))
    draws = {kind: stored(found.draws) for kind, found in examples.items()}
    typed = {"low beta": "1,5", "high beta": "2.5"}
    result = stored(together.interval(state, summaries, draws, typed))
    assert {part[0] for part in result["parts"]} == {"delay", "dispersal", "beta"}

    monkeypatch.chdir(tmp_path)
    for kind, summary in summaries.items():
        (tmp_path / summary["name"]).write_text(example(kind))
    found = run(exports.script(summaries, result, state))
    assert found["periods"].best.kernel == summaries["periods"]["fits"][0]["kernel"]
    assert found["arrivals"].speed == float(summaries["arrivals"]["speeds"][0]["values"][1])
    speeds = [found["together"].c_star, *found["together"].interval]
    assert speeds == approx(np.array(result["speeds"], float), rel=1e-5)


def test_dropping_the_longest_jump_is_as_if_it_had_not_been_seen(summaries):
    lengths = sorted(float(line.split(",")[1]) for line in example("distances").splitlines()[2:])
    state = links.read("model=saturated&units=km-day")
    whole, less = (
        minimal_speed(
            Scenario.from_dict(
                {"model": "saturated", "dispersal": {"kind": "measured", "distances": sample}}
            )
        ).c_star
        for sample in (lengths, lengths[:-1])
    )
    assert (
        f"{1 - less / whole:.1%} lower"
        in rankings.longest_jumps(summaries["distances"], state).note
    )


@pytest.mark.parametrize(("kind", "name"), [("periods", "days"), ("distances", "distance")])
def test_the_page_says_when_no_kernel_fits(kind, name):
    humps = np.r_[np.linspace(2.7, 3.3, 60), np.linspace(11.5, 12.5, 60)]
    found = analysed(kind, "\n".join([name, *(f"{value:.2f}" for value in humps)]))
    assert "and the data put" in str(rankings.results(kind, stored(found.summary), STATE))


def test_a_poor_fit_says_so_beside_its_speed(summaries):
    two_humps = [3 + k / 100 for k in range(60)] + [12 + k / 100 for k in range(60)]
    found = analysed("periods", "\n".join(["incubation (days)", *map(str, two_humps)]))
    assert "poor fit" in str(rankings.results("periods", stored(found.summary), STATE))
    assert "poor fit" not in str(rankings.results("periods", summaries["periods"], STATE))
