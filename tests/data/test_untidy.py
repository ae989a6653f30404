"""Untidy tables end in the right fit or in a question. All are simulated, with known answers."""

# ruff: noqa: F811 (the fixture `repeated` is imported)

import io
import warnings
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from pytest import approx

from layouts.state import links
from layouts.views.data import exports, together
from solvers import ScenarioError, fit_delay, fit_dispersal, observed_speed
from solvers.data.table import parse_table, problems
from tests.data.test_asking import STATE, analysed, headline, kernel, repeated, waiting  # noqa: F401


def table(header, rows):
    """The text of a table, from its header and its rows with ";" between them."""
    return "\n".join([header, *rows.split(";")])


def result(kind, found):
    """The speed, the mean period, or the root of half the mean squared distance."""
    return kernel(found, "exponential")["tau"] if kind == "periods" else headline(found)


def swapped_workbook():
    """As a spreadsheet that expects the month first takes dates in May. The mean period is 4."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["exposure", "onset"])
    for first, period in zip((1, 2, 3, 4, 5, 11, 14, 20), (2, 4, 6, 4, 5, 3, 6, 2), strict=True):
        days = (first, first + period)
        book.active.append([datetime(2022, d, 5) if d <= 12 else f"{d}/05/2022" for d in days])
    book.save(file)
    return file.getvalue()


JUMPS = "1;2;7"
WIDTH = 3  # of the Gaussian that fits them: √((1 + 4 + 49)/3/2)
AGES = "9.0,0;8.6,200;8.2,400;8.0,500"
# By name: the kind, the table, each answer that it waits for in turn, the result, and its units.
TABLES = {
    "ka": ("arrivals", table("ka BP,distance km", AGES), {}, 500, "km kyr"),
    "thousands of years": (
        "arrivals",
        table("1000 years BP,distance km", AGES),
        {"time unit": "1000 yr"},
        0.5,
        "km yr",
    ),
    "a multiple": (
        "distances",
        table("Distance (100 m)", JUMPS),
        {"length unit": "100 m"},
        300,
        "m",
    ),
    "feet": ("distances", table("Distance (ft)", JUMPS), {}, WIDTH, "ft"),
    "minutes": ("periods", table("Incubation (minutes)", "20;40;90"), {}, 50, "min"),
    "km and m": (
        "arrivals",
        table("day,x (km),y (m)", "0,0,0;5,3,4000;10,-6,8000;20,0,20000;13,5,-12000"),
        {},
        1,
        "km day",
    ),
    "a column of units": (
        "periods",
        table("age,age_unit,incubation,unit", "3,months,2,days;40,years,96,hours;9,years,6,days"),
        {},
        4,
        "day",
    ),
    "eras": (
        "arrivals",
        table("date,distance km", "101 BC,0;2000 BP,50;AD 20,120;100 CE,200"),
        {},
        1,
        "km yr",
    ),
    "negative years BC": (
        "arrivals",
        table("cal BC,distance km", "-6000,0;-5800,100;-5000,500"),
        {"direction": ""},
        0.5,
        "km yr",
    ),
    "errors": (
        "arrivals",
        table("years BP,distance km", "8000 ± 40,0;7800 ± 60,100;7000±35,500"),
        {},
        0.5,
        "km yr",
    ),
    "seasons": (
        "arrivals",
        table("date,distance km", "1995/96,0;1999/00,1461;2003/04,2922"),
        {},
        1,
        "km day",
    ),
    "a running total": (
        "periods",
        table("incubation_days,Cumulative cases", "2,1;4,3;10,4"),
        {"counts": "Cumulative cases", "running": "total"},
        5,
        "day",
    ),
    "repeated distances": (
        "arrivals",
        table("day,distance km", "0,0;9,0;5,10;30,10;10,20;11,20"),
        {"cases": "all"},
        2,
        "km day",
    ),
    "two tables": (
        "periods",
        table("Incubation (days)", "2;4;6;;Incubation (hours);48;72;96"),
        {"tables": "first"},
        4,
        "day",
    ),
    "discarded cases": (
        "periods",
        table("incubation_days,case_status", "2,confirmed;4,probable;30,discarded;6,confirmed"),
        {"confirmed": "case_status\tis not\tdiscarded", "flag": ""},
        4,
        "day",
    ),
    "a case twice": (
        "periods",
        table("case_id,incubation_days", "a,2;a,2;b,4;c,9"),
        {"same case": "first"},
        5,
        "day",
    ),
    "two zones": (
        "arrivals",
        table("day,zone,x (m),y (m)", "0,33N,0,0;5,33N,6,8;10,33N,0,20;20,33N,40,0;30,34N,1,1"),
        {"zone": "zone\tis\t33N"},
        2,
        "m day",
    ),
    "days and hours": ("periods", table("Incubation", "9d 6h;5 days;18 hrs;1 day"), {}, 4, "day"),
    "hours beside days": (
        "periods",
        table("Incubation days,Hours", "3,6;1,18;7,0"),
        {"remainder": "add"},
        4,
        "day",
    ),
    "n (%)": (
        "periods",
        table("incubation days,n (%)", "2,1 (10);4,3 (30);7,6 (60);9,0"),
        {"counts": "count in n (%)"},
        5.6,
        "day",
    ),
    "% (n)": (
        "periods",
        table("incubation days,patients", "2,10.0% (1);4,30.0% (3);7,60.0% (6)"),
        {"counts": "count in patients"},
        5.6,
        "day",
    ),
    "counts by sex": (
        "periods",
        table("incubation days,Male,Female,Total", "2,1,0,1;4,1,2,3;7,2,4,6"),
        {"counts": "Male + Female"},
        5.6,
        "day",
    ),
    # Half fall ill each day, so the mean is 1/ln 2.
    "a life table": (
        "periods",
        table("incubation days,mice", "0,64;1,32;2,16;3,8;4,4"),
        {"counts": "mice", "survivors": "well"},
        1 / np.log(2),
        "day",
    ),
    "a pasted row": ("periods", "3, 4, 8", {}, 5, ""),
    "midnight": (
        "periods",
        table("exposure (h),onset (h)", "19:00,23:00;19:00,01:00;19:00,09:00"),
        {"form": "windows", "first exposure": "exposure (h)", "first onset": "onset (h)"}
        | {"midnight": "next"},
        8,
        "h",
    ),
    "New Year": (
        "arrivals",
        table("date,distance km", "22 Dec,0;30 Dec,16;3 Jan,24;11 Jan,40"),
        {"years": "month-day", "new year": "over"},
        2,
        "km day",
    ),
    "times without colons": (
        "periods",
        table(
            "exposure_date,exposure_time,onset_date,onset_time",
            "2022-05-01,1930,2022-05-02,0730;ditto,1930,2022-05-02,1930;〃,1930,2022-05-03,730",
        ),
        {},
        1,
        "day",
    ),
    "a heavy loss": (
        "periods",
        table("incubation_days", "2;4;6;5;3;long;long;short"),
        {"losses": "without 3"},
        4,
        "day",
    ),
}


@pytest.mark.parametrize("name", TABLES)
def test_an_untidy_table_is_fitted_rightly_once_it_is_understood(name, repeated):
    kind, text, answers, expected, units = TABLES[name]
    if answers:
        assert analysed(kind, text, dict(list(answers.items())[:-1])).summary is None
    found = analysed(kind, text, answers)
    assert found.form.questions + found.form.problems == []
    assert result(kind, found) == approx(expected, rel=1e-4)
    assert " ".join(found.summary["units"].values()).strip() == units
    repeated(kind, text, found)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        *((f"Distance {rest}", "") for rest in ("(x10 m)", "(10^3 km)", "('000 km)", "(km/25)")),
        *((header, "") for header in ("dist_50m", "log km", "Ma BP", "Distance (Swedish miles)")),
        ("Distance in thousands of km", ""),
        ("Age (cal kyr BP)", "kyr"),
        ("C14 age BP", "yr"),
        ("Distance in 2019 (km)", "km"),
        ("Incubation (days since exposure)", "day"),
        ("incubation_min", ""),
    ],
)
def test_a_unit_is_taken_only_from_a_header_that_is_understood(header, unit):
    assert parse_table(table(header, JUMPS).encode()).units.get(header, "") == unit


@pytest.mark.parametrize("weight", ["Density", "Mean catch", "%", "Attack rate", "seedlings"])
def test_fractional_weights_are_asked_about_and_refused(weight):
    text = table(f"Distance (m),{weight}", "50,8.5;150,5.4;250,2.2;350,0.3")
    assert waiting(analysed("distances", text)) == ["counts"]
    assert "whole numbers" in analysed("distances", text, {"counts": weight}).form.problems[0]


def test_ordinary_tables_raise_no_question():
    people = table(
        "id,age,age_unit,sex,hiv_status,exposure_date,onset_date,report_date",
        "1,34,years,M,negative,2022-05-01,2022-05-04,2022-05-09;"
        "2,8,months,F,positive,2022-05-02,2022-05-09,2022-05-11;"
        "3,61,years,F,negative,2022-05-02,,2022-05-12;"
        "4,25,years,M,negative,2022-05-06,2022-05-11,2022-05-15",
    )
    assert analysed("periods", people).summary["count"] == 3
    birds = table("Distance (km),Wing (mm),Days at liberty", "3.5,73,270;1.4,74,293;4.1,71,246")
    assert analysed("distances", birds).summary["count"] == 3


def fitted_like(text, answers, expected, repeated):
    """Check that the page's gamma fit is that of `expected`, and that its script repeats it."""
    found = analysed("periods", text, answers)
    for name in ("tau", "shape"):
        assert kernel(found, "gamma")[name] == approx(expected.fits["gamma"].kernel[name], rel=1e-3)
    repeated("periods", text, found)


@pytest.mark.parametrize(
    ("answer", "edges"),
    [("completed", [0, 1, 3, 5, 7, np.inf]), ("rounded", [0, 0.5, 2.5, 4.5, 6.5, np.inf])],
)
def test_whole_day_bins_meet(answer, edges, repeated):
    text = table("Incubation (days),Cases", "<1,2;1-2,40;3-4,120;5-6,50;>6,9")
    assert waiting(analysed("periods", text, {"counts": "Cases"})) == ["bins"]
    expected = fit_delay(between=(edges[:-1], edges[1:]), counts=[2, 40, 120, 50, 9])
    fitted_like(text, {"counts": "Cases", "bins": answer}, expected, repeated)


@pytest.mark.parametrize(
    ("last", "window"), [("2022-05-06 12:00", (5.5, 5.5)), ("2022-05-06", (5, 6))]
)
def test_a_date_beside_times_of_day_is_its_whole_day(last, window, repeated):
    onsets = ("2022-05-02", "2022-05-03", "2022-05-04", last)
    text = table("exposure,onset", ";".join(f"2022-05-01 18:00,{onset}" for onset in onsets))
    low, high = np.array([(1, 2), (2, 3), (3, 4), window]).T - 0.75
    fitted_like(text, {}, fit_delay(between=(low, high)), repeated)


def test_blank_onsets_are_censored_at_follow_up(repeated):
    text = table("exposure_day,onset_day,last_followup", "0,2,8;3,7,11;1,7,9;5,,13")
    assert waiting(analysed("periods", text)) == ["blank onset"]
    expected = fit_delay(between=([2, 4, 6, 8], [2, 4, 6, np.inf]))
    fitted_like(text, {"blank onset": "last_followup"}, expected, repeated)


def test_the_exposures_of_one_case_are_joined(repeated):
    text = table("case_id,exposure_day,onset_day", "a,2,5;b,1,9;a,0,5;c,4,6;b,3,9")
    expected = fit_delay(exposure=([0, 1, 4], [2, 3, 4]), onset=[5, 9, 6])
    fitted_like(text, {"same case": "joined"}, expected, repeated)


def test_swapped_days_and_months_are_mended(repeated):
    content = swapped_workbook()
    assert waiting(analysed("periods", content)) == ["swap"]
    assert "swap-back" in " ".join(problems(parse_table(content)))
    found = analysed("periods", content, {"swap": "swap-back", "extent": ""})
    assert result("periods", found) == approx(4)
    repeated("periods", content, found)


@pytest.mark.parametrize(("other", "expected"), [("1.5 E", [-4.5, 1.5]), ("1.5 W", [4.5, -1.5])])
def test_o_is_the_side_that_the_column_lacks(other, expected):
    assert parse_table(f"lon\n4.5 O\n{other}".encode())["lon"].tolist() == expected


def test_a_few_rows_that_hold_most_cases_are_a_heavy_loss():
    text = table("incubation_days,cases", "1,2;2,3;?,40;5,1;6,2;9,1")
    (question,) = analysed("periods", text, {"counts": "cases"}).form.questions
    assert "40 of the 49 cases" in question
    with pytest.warns(UserWarning, match="40 of the 49 cases"):
        fit_dispersal([1, 2, np.nan, 5, 6, 9], counts=[2, 3, 40, 1, 2, 1])


def test_python_warns_of_losses_but_not_of_a_mask():
    values = np.array([1, 2, 4, 7, np.nan, np.nan, np.nan])
    with pytest.warns(UserWarning, match="3 of 7 rows"):
        fit_delay(values)
    with pytest.warns(UserWarning, match="3 of 7 rows"):
        observed_speed(values, distance=np.arange(7))
    with warnings.catch_warnings(action="error"):
        assert fit_delay(np.ma.masked_invalid(values)).count == 4


def test_the_column_at_fault_is_named():
    with pytest.raises(ScenarioError, match=r"^latitude"):
        observed_speed([1, 2, 3], latitude=[5200, 5121, 5151], longitude=[1, 2, 3], strict=False)


def test_a_range_must_hold_its_value_and_belongs_to_its_units():
    scenario = STATE.scenario.replace({"beta": 14})
    with pytest.raises(ScenarioError, match="does not hold the scenario's value, 14"):
        together.typed_ranges({"low beta": "1.8", "high beta": "2.2"}, scenario)
    in_weeks = links.read("model=saturated&units=km-week")
    assert str(together.range_boxes(STATE)) != str(together.range_boxes(in_weeks))


def test_the_script_prints_an_infinite_speed_for_a_fat_tail(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    text = table("km", "1;2;3;5;40")
    (tmp_path / "table").write_text(text)
    exec(exports.script({"distances": analysed("distances", text).summary}, None, STATE), {})
    printed = capsys.readouterr().out
    assert "c* = inf" in printed
    assert "c* = nan" not in printed


@pytest.mark.parametrize("cells", ["56/600", "56 of 600", "56*"])
def test_counts_that_cannot_be_read_stop_the_fit(cells):
    text = table("incubation days,cases", f"2,{cells};4,1{cells};7,2{cells}")
    assert analysed("periods", text, {}).summary is None
    assert analysed("periods", text, {"counts": "cases"}).form.problems


def test_logarithms_are_not_fitted_as_distances():
    answers = {"distance": "log10_distance_km", "length unit": "km"}
    found = analysed("distances", table("log10_distance_km", "0.1;0.5;0.7;1.2"), answers)
    assert found.summary is None
    assert "logarithms" in found.form.problems[0]


def test_places_across_the_date_line_are_no_strays():
    rows = [f"{2000 + i},-17,{(i * 1.5 + 350) % 360 - 180}" for i in range(9)]
    found = analysed("arrivals", "\n".join(["year,latitude,longitude", *rows]), {})
    assert found.summary["strays"] == []


def test_records_that_nearly_repeat_their_places_are_asked_about():
    rng = np.random.default_rng(3)
    sites = np.repeat(rng.integers(-20, 20, (40, 2)) * 20 + 10, 3, axis=0)
    later = np.tile([0, 1, 1], 40) * rng.exponential(200, 120)
    days, places = np.hypot(*sites.T) / 2 + later, sites + rng.normal(0, 0.1, (120, 2))
    rows = (f"{day},{x},{y}" for day, (x, y) in zip(days, places, strict=True))
    text = "\n".join(["time (days),x (km),y (km)", *rows])
    assert "nearly recur" in analysed("arrivals", text, {}).form.questions[0]
    assert "side of a square" in analysed("arrivals", text, {"cases": "all"}).form.problems[0]
    found = analysed("arrivals", text, {"cases": "all", "cell": "20", "origin": "0, 0"})
    assert headline(found) == approx(2, rel=0.01)


def test_a_few_values_with_a_footnote_are_not_dropped_unasked():
    text = "\n".join(["incubation_days", *map(str, range(100, 180, 2)), *["200*"] * 3])
    found = analysed("periods", text, {})
    assert found.summary is None
    assert "write >" in found.form.questions[0]


@pytest.mark.parametrize(
    ("years", "words"),
    [("92;95;99;00;04", "in full"), ("2018.12;2019.03;2019.07;2020.1;2021.05", "months")],
)
def test_years_that_may_be_short_for_something_else_are_doubted(years, words):
    rows = (f"{year},{km}" for year, km in zip(years.split(";"), (0, 9, 30, 41, 77), strict=True))
    found = analysed("arrivals", "\n".join(["year,distance km", *rows]), {})
    assert words in str(found.panel)


@pytest.mark.parametrize(
    ("kind", "text", "words"),
    [
        ("periods", "Incubation (days),1,2,3,4\nCases,7,13,22,9", "sideways"),
        ("distances", table("lat_1,lon_1,lat_2,lon_2", "5,8,6,9;5,8,7,7;5,8,4,9"), "two ends"),
    ],
)
def test_a_table_of_the_wrong_shape_is_told_so(kind, text, words):
    assert words in " ".join(analysed(kind, text, {}).form.questions)


def test_blocks_side_by_side_are_not_fitted_by_halves():
    text = table("Case,Incubation (days),,Case,Incubation (days)", "1,2,,4,6.5;2,3,,5,7;3,5,,6,9")
    answers = {"duration": "Incubation (days)", "counts": ""}
    assert "side by side" in analysed("periods", text, answers).form.questions[0]
    assert analysed("periods", text, answers | {"blocks": "more"}).summary is None


def test_a_column_of_traps_brings_a_warning_about_effort():
    text = table("Distance (m),Number of traps,Recaptured", "25,4,60;75,4,51;125,4,25;175,4,11")
    found = analysed("distances", text, {"counts": "Recaptured"})
    assert "too narrow" in str(found.panel)


@pytest.mark.parametrize(
    ("header", "ill", "well", "is_asked"),
    [
        ("Symptomatic", "yes", "no", True),
        ("Status", "symptomatic", "asymptomatic", True),
        ("Group", "A", "B", True),
        ("Vaccinated", "yes", "no", False),
    ],
)
def test_an_onset_that_may_be_the_end_of_follow_up_is_asked_about(header, ill, well, is_asked):
    last = (23, 24) if header == "Group" else (23, 9)
    rows = [f"2023-04-01,2023-04-0{day},{ill}" for day in (4, 6, 7)]
    rows += [f"2023-04-0{i + 2},2023-04-{day:02},{well}" for i, day in enumerate(last)]
    found = analysed("periods", "\n".join([f"Exposure date,Onset date,{header}", *rows]), {})
    assert any("open-ended" in question for question in found.form.questions) is is_asked


def test_a_place_that_has_not_been_reached_has_no_time():
    text = table("year,distance km", "2001,0;2003,41;2006,99;>2008,300")
    assert list(analysed("arrivals", text, {}).form.menus["spans"].options) == ["out"]
