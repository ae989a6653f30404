"""The page fits what is certain, asks about the rest, and saves a script that does the same."""

import json
import warnings
from pathlib import Path

import numpy as np
import pytest
from plotly.io.json import to_json_plotly
from pytest import approx

from layouts.state import links
from layouts.views.data import exports, plots
from layouts.views.data.analysis import analyse
from layouts.views.data.choices import UNANSWERED, TableFile
from solvers import fit_dispersal
from solvers.data import meanings, strays

TABLES = Path(__file__).parents[1] / "fixtures" / "tables"
STATE = links.read("model=saturated&units=km-day")


def analysed(kind, content, answers=None, changed=""):
    content = content.encode() if isinstance(content, str) else content
    return analyse(kind, TableFile("file", "table", content), answers or {}, changed)


def fixture(name, answers=None):
    return analysed(name.split("_")[0], (TABLES / name).read_bytes(), answers)


def waiting(found):
    """The names of the menus that wait for an answer."""
    return [name for name, menu in found.form.menus.items() if menu.value == UNANSWERED]


def kernel(found, kind):
    return next(fit["kernel"] for fit in found.summary["fits"] if fit["kernel"]["kind"] == kind)


def headline(found):
    """The speed, the log-normal's mean, or the Gaussian's width."""
    if "speeds" in found.summary:
        return float(found.summary["speeds"][0]["values"][1])
    if "measured" in found.summary:
        return kernel(found, "gaussian")["width"]
    return kernel(found, "lognormal")["tau"]


def clicked(doubt):
    """The answer that a click on a doubt's button gives."""
    return {doubt.name: doubt.value}


@pytest.fixture
def repeated(tmp_path, monkeypatch):
    """Checks that the saved script fits the same rows, with the same result."""
    monkeypatch.chdir(tmp_path)

    def check(kind, content, found):
        (tmp_path / "table").write_bytes(content.encode() if isinstance(content, str) else content)
        summary = json.loads(to_json_plotly(found.summary))
        script, names = exports.script({kind: summary}, None, STATE), {}
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            exec(script.partition("for fit in")[0], names)  # the rest only works out each c*
        assert names[kind].count == summary["count"]
        if kind == "arrivals":
            assert names[kind].speed == headline(found)
        else:
            assert names[kind].best.kernel == summary["fits"][0]["kernel"]
            assert names[kind].best.aic == summary["fits"][0]["aic"]
        if names["left_out"]:
            assert f"leaves out {len(names['left_out'])} row" in summary["fitted"][-1]

    return check


# By file: the answers that it must wait for, and then the right result.
RIGHT = {
    "periods_clean.csv": ({}, approx(4.53, abs=0.005)),
    "periods_beside_age.csv": ({}, approx(4.53, abs=0.005)),
    "periods_as_ranges.csv": ({}, approx(4.5, abs=0.1)),
    "periods_merged_header.xlsx": ({}, approx(4.53, abs=0.005)),
    "periods_last_exposure.csv": ({"first exposure": "last_exposure"}, approx(4.53, abs=0.005)),
    "periods_blank_window_end.csv": ({"blank end exposure": "same"}, approx(4.5, abs=0.1)),
    "periods_serial_dates.csv": ({}, approx(4.53, abs=0.005)),
    "periods_open_ended.csv": ({}, approx(4.5, abs=0.1)),
    "periods_hidden_rows.xlsx": ({"hidden": "out"}, approx(4.53, abs=0.01)),
    "periods_counted.csv": ({"counts": "cases"}, approx(3.91, abs=0.005)),
    "periods_truncated.csv": ({"until": "obs_date"}, approx(7.32, abs=0.02)),
    "distances_censored.csv": ({"flag": "right_censored\tis\t1"}, approx(1.9, abs=0.1)),
    "distances_mixed_units.csv": ({}, approx(1920, abs=5)),
    "arrivals_clean.csv": ({}, approx(2.012, abs=5e-4)),
    "arrivals_french.csv": ({}, approx(2.012, abs=5e-4)),
    "arrivals_year_week.csv": ({}, approx(4.410, abs=1e-3)),
    "arrivals_stray_quotes.tsv": ({}, approx(0.1005, abs=1e-4)),
    "arrivals_date_ranges.tsv": ({"spans": "middle"}, approx(0.1, abs=0.005)),
    "arrivals_with_absences.csv": (
        {"present": "occurrenceStatus\tis\tPRESENT"},
        approx(2, abs=0.1),
    ),
    "arrivals_many_columns.csv": ({}, approx(2, abs=0.2)),
}


@pytest.mark.parametrize("name", RIGHT)
def test_a_file_is_fitted_rightly_and_only_once_its_question_is_answered(name, repeated):
    answers, expected = RIGHT[name]
    if answers:
        asked = fixture(name)
        assert asked.summary is None
        assert set(waiting(asked)) >= answers.keys()
    found = fixture(name, answers)
    assert headline(found) == expected
    assert not found.summary["strays"]
    repeated(name.split("_")[0], (TABLES / name).read_bytes(), found)


def test_a_sentence_says_what_was_fitted_on_the_page_and_in_the_csv():
    found = fixture("periods_beside_age.csv")
    sentence = "Onset minus exposure, in days, for 30 cases."
    assert sentence in str(found.panel)
    assert sentence in exports.csv({"periods": found.summary}, None, STATE)


def test_wide_windows_get_the_profile_interval():
    low, high = fixture("periods_wide_windows.csv").summary["fits"][0]["intervals"]["sigma"]
    assert (low, high) == approx((0.12, 0.33), abs=0.01)


def test_bins_are_counted(repeated):
    assert waiting(fixture("distances_binned.csv")) == ["counts"]
    found = fixture("distances_binned.csv", {"counts": "recaptured"})
    assert found.summary["count"] == 243
    assert "mean distance is 148 m" in found.summary["facts"]  # 36,050 m over the bins' middles
    repeated("distances", (TABLES / "distances_binned.csv").read_bytes(), found)


def test_a_table_with_no_time_says_so():
    found = fixture("arrivals_without_time.csv")
    assert found.summary is None
    assert "no time" in found.form.questions[0]
    insisted = fixture("arrivals_without_time.csv", {"time": "column 1", "direction": ""})
    assert "only number them" in insisted.doubts[0].text


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("periods_coded_missing.csv", "Rows 6, 19: incubation_days is 99", 122 / 28),
        ("arrivals_at_zero_zero.csv", "Row 9: the place is at 0, 0", 2.0),
    ],
)
def test_a_stray_is_named_and_goes_with_one_click(name, text, expected, repeated):
    (doubt,) = fixture(name).doubts
    assert doubt.text.startswith(text)
    mended = fixture(name, clicked(doubt))
    assert (headline(mended), mended.doubts) == (approx(expected, abs=0.1), [])
    repeated(name.split("_")[0], (TABLES / name).read_bytes(), mended)


@pytest.mark.parametrize(
    ("name", "old", "new", "rows"),
    [
        ("arrivals_clean.csv", "s4,2023", "s4,2032", "6"),
        ("arrivals_clean.csv", "s4,2023", "s4,2022", "6"),
        ("arrivals_clean.csv", ",51.6646", ",-51.6646", "6"),
        ("periods_clean.csv", "c1,2024", "c1,2023", "3"),
        ("periods_as_ranges.csv", "\n30,5-7", "\n30,5-7\nMean of all,4.5", "32"),
        ("periods_as_ranges.csv", "\n30,5-7", "\n30,5-7\n\nchecked,4", "33"),
        ("periods_as_ranges.csv", "\n30,5-7", "\n30,5-7\n,4.5", "32"),
        ("periods_as_ranges.csv", "\n30,5-7", "\n30,5-7\nn,12\nSource: simulated", "32"),
    ],
)
def test_mistyped_values_and_footers_are_named_as_strays(name, old, new, rows):
    found = analysed(name.split("_")[0], (TABLES / name).read_text().replace(old, new))
    assert [doubt.value for doubt in found.doubts] == [rows]


def test_a_stand_in_date_is_a_stray_even_in_a_quarter_of_the_rows():
    days = np.array([-25567.0] * 5 + list(range(19000, 19015)))
    assert np.flatnonzero(strays.far_out(days, "time")).tolist() == [0, 1, 2, 3, 4]


def test_honest_samples_seldom_have_strays():
    rng = np.random.default_rng(0)
    for quantity, samples in {
        "period": rng.lognormal(1.5, 0.5, (200, 30)),
        "distance": rng.lognormal(0, 1.2, (200, 30)),
        "time": np.sqrt(rng.random((200, 30))),
        "place": rng.normal(size=(200, 30)),
    }.items():
        assert sum(strays.far_out(sample, quantity).any() for sample in samples) <= 4


def test_truncation_is_suggested_and_may_be_typed(repeated):
    lines = (TABLES / "periods_truncated.csv").read_text().splitlines()
    text = "\n".join(line.rpartition(",")[0] for line in lines)
    (doubt,) = analysed("periods", text).doubts
    for answers in (clicked(doubt), {"until": " typed", "table end": "2024-03-30"}):
        found = analysed("periods", text, answers)
        assert (headline(found), found.doubts) == (approx(7.32, abs=0.02), [])
        repeated("periods", text, found)


# Each has 3 cases who fell ill after 2, 4 and 6 days, and one still well after 8. The exponential's
# mean is then the time at risk over the onsets seen.
STILL_WELL = {
    "a sign": ("days\n2\n4\n6\n>8", {}),
    "an event": ("days,event\n2,1\n4,1\n6,1\n8,0", {"duration": "days", "flag": "event\tis\t0"}),
    "a word": ("days,fate\n2,ill\n4,ill\n6,ill\n8,censored", {"flag": "fate\tis\tcensored"}),
    "two columns": ("incubation_min,incubation_max\n2,2\n4,4\n6,6\n8,", {"blank end": "open"}),
    "R's Inf": ("incubation_min,incubation_max\n2,2\n4,4\n6,6\n8,Inf", {}),
    "dates": (
        "exposure,onset,censored\n"
        + "\n".join(f"2024-03-01,2024-03-0{day},{day == 9}" for day in (3, 5, 7, 9)),
        {"flag": "censored\tis\tTrue", "extent": ""},
    ),
    "a window": (
        "exposure,onset_from,onset_to\n"
        + "".join(f"2024-03-01,2024-03-0{day},2024-03-0{day}\n" for day in (3, 5, 7))
        + "2024-03-01,2024-03-09,NA",
        {"blank end onset": "open", "extent": ""},
    ),
}


@pytest.mark.parametrize("way", STILL_WELL)
def test_each_way_of_writing_an_open_end(way, repeated):
    text, answers = STILL_WELL[way]
    if answers:
        assert analysed("periods", text).summary is None
    found = analysed("periods", text, answers)
    assert kernel(found, "exponential")["tau"] == approx(20 / 3, rel=1e-5)
    repeated("periods", text, found)


def test_filters_combine_and_a_bad_one_keeps_the_menus(repeated):
    text = "pathogen,age,incubation\nA,30,2\nA,40,4\nA,50,9\nB,40,30\nA,3,20\nA,41,5\n"
    answers = {"filter 1": "pathogen", "filter 1 value": "A", "filter 2": "age"}
    answers |= {"filter 2 test": "is at least", "filter 2 value": "18"}
    assert "more than one pathogen" in analysed("periods", text).doubts[0].text
    found = analysed("periods", text, answers)
    assert kernel(found, "exponential")["tau"] == approx(5)
    assert "Row 6: it fails the filter “age is at least 18”" in str(found.panel)
    repeated("periods", text, found)
    bad = analysed("periods", text, answers | {"filter 2 value": "adult"})
    assert (bad.summary, bad.form.menus["filter 2 value"].value) == (None, "adult")


def test_a_unit_does_not_carry_over_to_another_column():
    answers = {"duration": "hours", "time unit": "week", "counts": ""}
    found = analysed("periods", "days,hours\n1,24\n2,48\n4,96", answers, changed="duration")
    assert found.summary["units"]["time"] == "h"


@pytest.mark.parametrize(
    ("kind", "form", "header", "expected"),
    [
        ("periods", "durations", "id,Incubation (days),age", "Incubation (days)"),
        ("periods", "durations", "id,age", None),
        ("periods", "durations", "age,days", None),
        ("periods", "durations", "id,reporting_delay", None),
        ("periods", "durations", "incubation,incubation_source_case", None),
        ("periods", "windows", "year,SR,SL,ER,EL", "EL,ER,SL,SR"),
        ("periods", "windows", "onsetEnd,onsetStart,exposure", "exposure,,onsetStart,onsetEnd"),
        ("periods", "windows", "exposure_start,return,onset", None),
        ("periods", "windows", "exposure,onset,onset_of_infector", None),
        ("periods", "windows", "bitten,symptoms", None),
        ("distances", "distances", "District,Year,step.length", "step.length"),
        ("distances", "distances", "ID,value", None),
        ("distances", "distances", "distance_to_road", None),
        ("distances", "distances", "length,weight", None),
        ("distances", "bounds", "distance_from,distance_to", "distance_from,distance_to"),
        ("arrivals", "earth", "LON,Lat,week", "week,Lat,LON"),
        ("arrivals", "earth", "lon,lat,week,month", None),
        ("arrivals", "earth", "lon,lat,case", None),
        ("arrivals", "plane", "northing,easting,t", "t,easting,northing"),
        ("arrivals", "line", "dist_km,month", "month,dist_km"),
    ],
)
def test_columns_are_certain_only_if_their_names_leave_no_doubt(kind, form, header, expected):
    rows = (",".join(value for _ in header.split(",")) for value in "538")
    menus = analysed(kind, "\n".join([header, *rows]), {"form": form}).form.menus
    chosen = [menus[part].value for part in meanings.FORMS[kind][form]]
    assert (None if UNANSWERED in chosen else ",".join(chosen)) == expected


@pytest.mark.parametrize(
    ("kind", "text", "menu"),
    [
        ("periods", "study,incubation,ill\nA,1,2\nA,2,9\nB,1,3\nB,2,7", "counts"),
        ("periods", "incubation_days,share\n1,0.2\n2,0.5\n3,0.3", "counts"),
        ("periods", "incubation,seen\n2,a\n3,a\n6,a\n6,b\n6,b", "flag"),
        ("periods", "exposure time,onset time\n19:00,3:00\n19:00,23:30", "duration"),
        ("periods", "incubation,exposure,onset\n2,1,3\n5,4,9\n3,2,5", "form"),
        ("arrivals", "t,km,PCR\n1,2,+\n5,9,-\n3,4,+", "present"),
        ("arrivals", "t,distance,cases\n1,2,4\n5,9,0\n3,4,7", "present"),
        ("arrivals", "date,km\n5000 BC,2\n4000 BC,900\n4500 BC,400", "direction"),
        ("arrivals", "t,X,Y\n1,20.1,52.3\n5,21.4,52.9\n3,20.8,51.7", "form"),
        ("arrivals", "t,lat,lon\n1,20,52\n5,20,52\n3,21,51", "cases"),
    ],
)
def test_what_would_change_the_result_is_asked_about(kind, text, menu):
    found = analysed(kind, text)
    assert found.summary is None
    assert menu in waiting(found)


def test_weeks_that_run_over_new_year_are_pointed_out():
    assert "New Year" in analysed("arrivals", "week,km\n50,0\n52,2\n1,3\n4,6").doubts[0].text
    assert not analysed("arrivals", "week,km\n1,0\n12,2\n21,3\n34,6").doubts


def test_distances_may_be_open_ended_below_the_longest_ones():
    found = analysed("distances", "km\n>1\n>1\n2\n3\n4")
    assert [dropped for dropped, _ in found.summary["trimmed"]] == [1, 2]


def test_the_tail_is_drawn_from_counts_bins_and_open_ends():
    binned = fit_dispersal(between=([0, 1, 2], [1, 2, np.inf]), counts=[6, 3, 1])
    assert np.array(plots.tail_of(binned)) == approx(np.array([[0, 1, 2], [1, 0.4, 0.1]]))
    # Kaplan and Meier: after 3/4 pass the first, one is lost, and half of the rest reach the last.
    censored = fit_dispersal(between=([1, 2, 3, 4], [1, np.inf, 3, 4]))
    assert np.array(plots.tail_of(censored)) == approx(np.array([[1, 3, 4], [1, 3 / 4, 3 / 8]]))
