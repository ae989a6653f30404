"""Tables as people save them give the clean table's values."""

import io
import zipfile
from datetime import datetime, time, timedelta

import numpy as np
import openpyxl
import pytest
from pytest import approx

from solvers import ScenarioError, observed_speed, read_table
from solvers.data import cells
from solvers.data.table import parse_table

CLEAN = "Place,Date,km\nZürich,2020-03-01,0\nGenève,2020-03-14,1224.5\nBern,2020-04-05,95.125\n"
DATES = np.array(["2020-03-01", "2020-03-14", "2020-04-05"], dtype="datetime64[s]")
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def parsed(text, **options):
    return parse_table(text.encode(), **options)


def workbook(*sheets, edit=lambda book: None):
    """The bytes of an XLSX with these sheets of rows, after `edit` has changed the book."""
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for rows in sheets:
        page = book.create_sheet()
        for row in rows:
            page.append(row)
    edit(book)
    book.save(file)
    return file.getvalue()


SAVED = {
    **{code: CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")},
    "old Mac": CLEAN.replace("\n", "\r").encode(),
    "tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode(),
    "semicolons": SEMICOLONS.encode(),
    "thousands points": SEMICOLONS.replace("1224", "1.224").encode(),
    "thousands spaces": SEMICOLONS.replace("1224", "1\xa0224").encode("cp1252"),
    "thousands commas": CLEAN.replace("1224.5", '"1,224.5"').encode(),
    "declared separator": f"sep=;\n{SEMICOLONS}".encode(),
    "title": f"Cases, by place\nRows,3\n\n{CLEAN}".encode(),
    "padded title": f"Cases 2020,,\n,,\n{CLEAN},,\n".encode(),
    "groups and units": ("Where,When,\n" + CLEAN.replace("km\n", "km\n,(UTC),(km)\n")).encode(),
    "empty rows": CLEAN.replace("\n", "\n\n").encode(),
    "formatted to the end": (CLEAN + ",,\n" * 300_000).encode(),
    "R": (
        '"Place" "Date" "km"\n"1" "Zürich" 2020-03-01 0\n"2" "Genève" 2020-03-14 1224.5\n'
        '"3" "Bern" 2020-04-05 95.125\n'
    ).encode(),
    "capitals": CLEAN.replace("Place,Date,km", "PLACE , DATE,KM").encode(),
    "total": f"{CLEAN}Total,,1319.625\n".encode(),
    "workbook": workbook(
        [["Read me"]],
        [
            ["Arrivals"],
            ["Place", "Date", "km"],
            ["Zürich", datetime(2020, 3, 1), 0],
            ["Genève", datetime(2020, 3, 14), "1224,5"],
            ["Bern", "5 April 2020", "95,125"],
        ],
    ),
}


@pytest.mark.parametrize("name", SAVED)
def test_every_way_of_saving_gives_the_same_table(name):
    table = parse_table(SAVED[name])
    assert table["place"].tolist() == ["Zürich", "Genève", "Bern"]
    assert np.array_equal(table["date"], DATES)
    assert table["km"].tolist() == [0, 1224.5, 95.125]


@pytest.mark.parametrize(
    "spelling",
    [
        *["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%Y/%m/%d", "%Y%m%d", "%d %b %Y", "%d-%b-%y"],
        *["%B %d, %Y", "%d%b%Y", "%Y-%m-%dT%H:%M:%SZ", "%m/%d/%Y %I:%M %p", "%G-W%V-%u"],
    ],
)
def test_dates_in_the_usual_spellings(spelling):
    rows = [f"{day.item().strftime(spelling).upper()}\t1" for day in DATES]
    assert np.array_equal(parsed("\n".join(["date\tn", *rows]))["date"], DATES)


def test_doubtful_dates_stay_text_until_their_order_is_given(tmp_path):
    path = tmp_path / "cases.csv"
    path.write_text("date,km\n01/02/2024,1\n03/02/2024,2\n")
    with pytest.warns(UserWarning, match="dates='day-first' or dates='month-first'"):
        assert read_table(path)["date"].tolist() == ["01/02/2024", "03/02/2024"]
    with pytest.raises(ScenarioError, match="time: is text"):
        observed_speed(parse_table(path.read_bytes())["date"], distance=[1, 2])
    assert read_table(path, dates="day-first")["date"][0] == np.datetime64("2024-02-01")
    assert read_table(path, dates="month-first")["date"][0] == np.datetime64("2024-01-02")


def test_one_column_settles_the_order_for_another_and_a_mixture_settles_nothing():
    assert parsed("a,b\n01/02/2024,13/02/2024\n")["a"][0] == np.datetime64("2024-02-01")
    assert "a" in parsed("a\n13/02/2024\n02/14/2024\n03/04/2024\n").questions
    assert parsed("a\n14-02-24\n14-03-10\n").questions["a"].choices == ("day-first", "year-first")


def test_a_doubtful_decimal_mark_is_asked_about():
    text = "id\tm\na\t1,234\nb\t950\n"
    assert parsed(text).questions["m"].example == "1,234"
    assert parsed(text, decimal=",")["m"].tolist() == [1.234, 950]
    assert parsed(text, decimal=".")["m"].tolist() == [1234, 950]
    assert parse_table(workbook([["m", "n"], [1.234, "2,5"], [950, "1,5"]]))["m"][0] == 1.234


@pytest.mark.parametrize(
    "text",
    [
        "days\n1,5\n2\n10,25",
        "1,5\n2,0\n10,25",
        "Incubation, in days\n\ndays\n1.5\n2\n10.25",
        "days\n1.5 d\n2 days\n10.25d",
        "days n\n1.5 1\n2 1\n10.25  1",
    ],
)
def test_a_pasted_column(text):
    assert next(iter(parsed(text).values())).tolist() == [1.5, 2, 10.25]


def test_each_row_that_cannot_be_read_has_a_reason():
    table = parsed("id,days\na,#DIV/0!\nb,na\n\nc,about 3\nd,4\ne,4,5\nf,0\ng,0\n")
    assert {table.rows[i]: why for i, why in table.unreadable("days").items()} == {
        2: "days is '#DIV/0!', which is not a number",
        3: "days is missing",
        5: "days is 'about 3', which is not a number",
    }
    assert table.skipped == {7: "it has 3 cells, and the header has 2"}
    assert table["days"][3:].tolist() == [4, 0, 0]


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("step\n5 m\n7 m\n2 km", "m", [5, 7, 2000]),
        ("step (km)\n5\n7\n200 m", "km", [5, 7, 0.2]),
        ("wait\n2 days\n36 h\n1 week\n3 d", "day", [2, 1.5, 7, 3]),
        ("wait\n36:00\n1 days 12:00:00\n6:00:00", "day", [1.5, 1.5, 0.25]),
        ("wait (h)\n36:30\n12", "h", [36.5, 12]),
        # Nothing says what a bare number is in, and metres are no time.
        ("step\n5 m\n7 m\n2 km\n3", "m", [5, 7, 2000, np.nan]),
        ("step\n5\n7\n3\n2 km", None, [5, 7, 3, np.nan]),
        ("wait (days)\n5\n2 m", "day", [5, np.nan]),
    ],
)
def test_cells_come_to_one_unit_or_are_unreadable(text, unit, expected):
    table = parsed(text)
    (name,) = table
    assert table.units.get(name) == unit
    assert table[name] == approx(expected, nan_ok=True)


def test_commas_that_serve_twice_give_a_warning(tmp_path):
    (tmp_path / "steps.csv").write_text("id,km\na,1,5\nb,2,25\nc,3,5\n")
    with pytest.warns(UserWarning, match="both separators and decimal marks"):
        read_table(tmp_path / "steps.csv")


def test_degrees_may_name_their_hemisphere():
    assert parsed("lon\n35.45° E\n3.5W\n−2.25°\n")["lon"].tolist() == [35.45, -3.5, -2.25]


def test_a_legacy_code_page_is_recognised():
    text = "Город;Расстояние\nМосква;0\nНижний Новгород;401,5\nЕкатеринбург;1417\n"
    assert parse_table(text.encode("cp1251"))["расстояние"].tolist() == [0, 401.5, 1417]


def zip_past_the_unpacked_limit():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(cells.MAX_UNPACKED_BYTES + 1))
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b" \n", "is empty"),
        (lambda: b"a,b\n", "no column of numbers"),
        (lambda: b'a,b\n1,"' + b"x" * 200_000, "a cell of more than"),
        (lambda: bytes(range(256)) * 4, "not a table"),
        (lambda: SAVED["workbook"][:900], "not a readable XLSX"),
        (lambda: b"\xd0\xcf\x11\xe0", "Save it as XLSX"),
        (lambda: bytes(cells.MAX_BYTES + 1), "larger than 15 MB"),
        (lambda: b"1\n" * (cells.MAX_ROWS + 2), "250,000 rows"),
        (lambda: b"1;" * 2001, "2,000 columns"),
        (zip_past_the_unpacked_limit, "unpacks to more than 50 MB"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(content, message):
    with pytest.raises(ScenarioError, match=f"^file: .*{message}"):
        parse_table(content())


def column(*cells, name="value", **options):
    """A table of these cells, beside another column so that their commas separate nothing."""
    return parsed("\n".join([f"id\t{name}", *(f"a\t{cell}" for cell in cells)]), **options)


def days(values):
    return values.astype("datetime64[D]").astype(str).tolist()


@pytest.mark.parametrize(
    ("cell", "low", "high"),
    [
        *((cell, 5, 7) for cell in ("5-7", "5 – 7", "5 to 7", "5–7 days", "(5,7]", "[5.0, 7.0)")),
        *((cell, 6, np.inf) for cell in (">6", "≥ 6", "6+", "6 or more", "over 6 d", "(6,Inf]")),
        *((cell, 0, 2) for cell in ("<2", "<= 2", "up to 2 days")),
        ("1,5-2,5", 1.5, 2.5),
        ("12 h - 2 days", 0.5, 2),
        ("1900-2000", 1900, 2000),
        ("7-5", np.nan, np.nan),
    ],
)
def test_a_range_has_bounds_and_no_value(cell, low, high):
    table = column(cell, "3", "4", name="days")
    assert np.isnan(table["days"][0])
    assert np.transpose(table.bounds("DAYS")) == approx(
        np.array([[low, high], [3, 3], [4, 4]]), nan_ok=True
    )


@pytest.mark.parametrize(
    ("cell", "first", "last"),
    [
        ("2010-10-11/2010-10-14", "2010-10-11", "2010-10-14"),
        ("2010-10-11/14", "2010-10-11", "2010-10-14"),
        ("2010-10-11T08:00Z/2010-10-14T09:00Z", "2010-10-11", "2010-10-14"),
        ("2010/2012", "2010-01-01", "2012-12-31"),
        ("2010", "2010-01-01", "2010-12-31"),
        ("2012-02", "2012-02-01", "2012-02-29"),
        ("10 to 16 March 2014", "2014-03-10", "2014-03-16"),
        ("10-16 March 2014", "2014-03-10", "2014-03-16"),
        ("24 February to 02 March 2014", "2014-02-24", "2014-03-02"),
        ("29 December to 4 January 2015", "2014-12-29", "2015-01-04"),
        ("13/03/2014 - 15/03/2014", "2014-03-13", "2014-03-15"),
        ("2020-W01", "2019-12-30", "2020-01-05"),
        ("KW 7 2023", "2023-02-13", "2023-02-19"),
    ],
)
def test_a_span_among_dates_has_a_first_and_a_last_day(cell, first, last):
    table = column(cell, "2011-01-01", "2011-01-02")
    assert np.isnat(table["value"][0])
    assert [days(ends)[0] for ends in table.bounds("value")] == [first, last]


@pytest.mark.parametrize(
    "cells",
    [
        ("1er février 2023", "14 août 2023", "3 déc. 2023"),
        ("1 fevrier 2023", "lun. 14 aout 2023", "03-déc-23"),
        ("1. Februar 2023", "14. Aug. 2023", "3. Dez 2023"),
        ("1 de febrero de 2023", "14-ago-2023", "3 dic 2023"),
        ("1 lutego 2023", "14 sierpnia 2023", "3 grudnia 2023 r."),
        ("1 февраля 2023 г.", "14 августа 2023", "3 дек. 2023"),
        ("1 Şubat 2023", "14 Ağustos 2023", "3 Aralık 2023"),
        ("1\xa0février\xa02023", "14\u202fAugust 2023", "3  déc.  2023"),
        ("44958", "14/08/2023", "45263"),
    ],
)
def test_dates_in_other_languages_and_as_serials(cells):
    assert days(column(*cells)["value"]) == ["2023-02-01", "2023-08-14", "2023-12-03"]


def test_a_month_name_that_two_languages_share_is_settled_by_the_others():
    assert days(column("listopad 2023", "grudzień 2023")["value"])[0] == "2023-11-01"
    assert days(column("listopad 2023", "siječanj 2024")["value"])[0] == "2023-10-01"


def test_words_that_change_a_date_are_not_dropped():
    assert list(column("3 mars 2023", "4 mars 2023", "avant 5 mars 2023").unreadable("value")) == [
        2
    ]


@pytest.mark.parametrize(
    "cells", [("2023-01", "2023-07"), ("202301", "202307"), ("1/2023", "7/2023")]
)
def test_months_or_weeks_are_asked_about_unless_the_name_says(cells):
    months, weeks = ["2023-01-01", "2023-07-01"], ["2023-01-02", "2023-02-13"]
    assert column(*cells).questions["value"].choices[:2] == ("year-month", "year-week")
    assert days(column(*cells, dates="year-month")["value"]) == months
    assert days(column(*cells, dates=["day-first", "year-week"])["value"]) == weeks
    assert days(column(*cells, name="month")["month"]) == months
    assert days(column(*cells, name="epi_week")["epi_week"]) == weeks


def test_six_figures_may_be_a_number():
    assert column("202301", "202307", dates="number")["value"].tolist() == [202301, 202307]


def test_mar_14_is_a_month_unless_it_may_as_well_be_a_day():
    assert days(column("Mar-14", "Dec-14", "Jan-15")["value"])[::2] == ["2014-03-01", "2015-01-01"]
    assert days(column("Mar-98", "Mar-14")["value"]) == ["1998-03-01", "2014-03-01"]
    doubtful = ("Mar-03", "Mar-14", "Apr-02")
    assert column(*doubtful).questions["value"].choices == ("month-year", "month-day")
    assert np.diff(column(*doubtful, dates="month-day")["value"]).tolist() == [
        timedelta(11),
        timedelta(19),
    ]


def test_serials_alone_are_dates_only_under_the_name_of_one():
    assert days(column("45352", "45353", name="onset")["onset"])[0] == "2024-03-01"
    for name in ("value", "date BP"):
        assert column("45352", "45353", name=name)[name][0] == 45352


def test_dates_that_a_spreadsheet_half_converted_are_pointed_out():
    converted = [f"2024-{month:02}-03" for month in range(1, 7)]
    assert "swapped" in column(*converted, "14/03/2024").columns["value"].cautions[0]


@pytest.mark.parametrize(
    ("text", "name", "expected"),
    [
        ("day,month,year\n3,2,2024\n,2,2024", "year + month + day", ["2024-02-03", "NaT"]),
        (
            "Jour,Mois,Année\n3,févr.,24\n1,mai,24",
            "Année + Mois + Jour",
            ["2024-02-03", "2024-05-01"],
        ),
        ("year,day\n2023,365\n2024,60", "year + day", ["2023-12-31", "2024-02-29"]),
        ("year,week\n2023,7\n2024,1", "year + week", ["2023-02-13", "2024-01-01"]),
        (
            "birth_year,onset_day,onset_month,onset_year\n1980,3,Feb,2024\n1970,30,Feb,2024",
            "onset_year + onset_month + onset_day",
            ["2024-02-03", "NaT"],
        ),
    ],
)
def test_a_date_split_over_columns_is_joined(text, name, expected):
    assert days(parsed(text)[name]) == expected


@pytest.mark.parametrize(
    "cell",
    [
        *("52°13'48\"S", "52° 13′ 48″ S", "S 52°13.8'", "-52°13'48''", "52 13 48 S", "52d13m48sS"),
        *("52º13,8’S", "52:13:48S", "-52:13:48", "-52.23 S", "-52 13.8"),
    ],
)
def test_degrees_with_minutes_and_seconds(cell):
    assert column(cell, name="lat")["lat"][0] == approx(-52.23)


@pytest.mark.parametrize("separator", ",\t;")
@pytest.mark.parametrize(
    ("opening", "closing"), [('"Old mill', 'pond 12" deep'), ('"Old mill', 'pond 12"'), ('"a', "b")]
)
def test_stray_quotes_take_in_no_other_row(separator, opening, closing):
    places = ["a", opening, "b", "c", closing, "d"]
    rows = [f"{i},{place},{10 * i}" for i, place in enumerate(places)]
    table = parsed("\n".join(["id,place,km", *rows]).replace(",", separator))
    assert table["km"].tolist() == [0, 10, 20, 30, 40, 50]
    assert table["place"].tolist() == places


def test_a_place_split_over_columns_is_joined_and_a_pair_is_split():
    table = parsed('lat_deg,lat_min,NS,lon,EW,both\n52,13.8,S,3,w,"52.1, -20.3"')
    assert table["lat_deg + lat_min + NS"][0] == approx(-52.23)
    assert table["lon + EW"][0] == -3
    assert [table[f"both (number {place})"][0] for place in (1, 2)] == [52.1, -20.3]


def test_other_columns_after_a_coordinate_are_no_part_of_it():
    header = "lat,min,lon,size"
    assert list(parsed(f"{header}\n52.3,12,20.1,S")) == header.split(",")


def test_a_date_takes_its_time_from_the_next_column_or_is_its_whole_day():
    table = parsed("onset date,onset time\n13/03/2024,7:30 pm\n14/03/2024,\n14/03/2024,6:00")
    first, last = (ends.astype(str).tolist() for ends in table.bounds("onset date + onset time"))
    assert first == ["2024-03-13T19:30:00", "2024-03-14T00:00:00", "2024-03-14T06:00:00"]
    assert last[1] == "2024-03-14T23:59:00"


def test_a_year_and_week_may_look_like_a_decimal():
    assert days(column("2023.07", "2023.10", name="week")["week"]) == ["2023-02-13", "2023-03-06"]
    assert column("2023.07", "2023.10", name="year")["year"][0] == 2023.07


def test_first_cases_without_a_value_are_not_taken_for_the_header():
    table = parsed("id,incubation\na,pending\nb,pending\nc,3\nd,4\ne,5\nf,4")
    assert (list(table), table.rows[0]) == (["id", "incubation"], 2)


def test_a_quoted_cell_may_still_run_over_lines():
    table = parsed('id,"remark\n(free)",km\n1,"fell ill,\nthen ""well""",5\n2,b,6\n')
    assert table["remark (free)"][0] == 'fell ill,\nthen "well"'
    assert (table.rows, table["km"].tolist()) == ([2, 3], [5, 6])


def test_python_names_every_row_that_it_skips(tmp_path):
    rows = [f"{i},{i}" + ",x" * (i % 3 == 0) for i in range(2, 32)]
    (tmp_path / "a.csv").write_text("\n".join(["id,km", *rows]))
    with pytest.warns(UserWarning, match="Rows 3, 6, 9, 12, 15, 18, 21, 24, 27, 30: it has 3"):
        table = read_table(tmp_path / "a.csv")
    assert sorted([*table.rows, *table.skipped]) == list(range(2, 32))


def test_python_refuses_a_table_with_no_values(tmp_path):
    (tmp_path / "a.csv").write_text("id,when\nc1,spring\nc2,summer\n")
    with pytest.raises(ScenarioError, match="no column of numbers"):
        read_table(tmp_path / "a.csv")


def test_the_encoding_may_be_chosen(tmp_path):
    (tmp_path / "a.csv").write_bytes("miasto,km\nŁeba,1\n".encode("cp1250"))
    assert read_table(tmp_path / "a.csv", encoding="cp1250")["miasto"][0] == "Łeba"
    with pytest.warns(UserWarning, match="was read as cp1252"):
        read_table(tmp_path / "a.csv")
    for wrong in ("utf-8", "klingon", "hex"):
        with pytest.raises(ScenarioError, match=r"^encoding: "):
            read_table(tmp_path / "a.csv", encoding=wrong)


def test_a_workbook_keeps_its_own_types():
    rows = [
        ["km", "wait"],
        [1.5, timedelta(days=1.5)],
        ["2,5", time(6)],
        [1.234, timedelta(days=40)],
        ["1.234", timedelta(hours=12)],
    ]
    table = parse_table(workbook(rows), decimal=",")
    assert table["km"].tolist() == [1.5, 2.5, 1.234, 1234]
    assert (table["wait"].tolist(), table.units) == (
        [1.5, 0.25, 40, 0.5],
        {"km": "km", "wait": "day"},
    )


def test_a_true_number_and_its_lookalike_differ_among_years_with_eras():
    rows = [["year"], ["AD 12"], [1.234], ["1.234"]]
    assert parse_table(workbook(rows), decimal=",")["year"].tolist() == [12, 1.234, 1234]


@pytest.mark.parametrize(("active", "expected"), [(2, 30), (0, 20)])
def test_the_active_sheet_is_read_and_never_a_hidden_one(active, expected):
    def edit(book):
        book.active = active
        book.worksheets[0].sheet_state = "hidden"

    content = workbook(*([["km"], [n], [n], [n]] for n in (10, 20, 30)), edit=edit)
    assert parse_table(content)["km"][0] == expected


def test_serials_count_from_the_workbooks_own_start():
    def edit(book):
        book.epoch = datetime(1904, 1, 1)

    content = workbook([["date"], [datetime(2024, 3, 1)], [43891], [43892]], edit=edit)
    assert days(parse_table(content)["date"]) == ["2024-03-01", "2024-03-02", "2024-03-03"]


def test_merged_cells_and_hidden_rows():
    def edit(book):
        for merged in ("A1:C1", "A3:A5", "B3:B4"):
            book.active.merge_cells(merged)
        book.active.row_dimensions[5].hidden = True

    rows = [["Cases"], ["farm", "exposed", "ill"], ["A", 1, 5], [None, None, 6], [None, 2, 7]]
    table = parse_table(workbook(rows, edit=edit))
    assert (table["exposed"].tolist(), table.skipped) == ([1, 1], {5: "it is hidden"})
    assert parse_table(workbook(rows, edit=edit), hidden=True)["farm"].tolist() == ["A"] * 3


@pytest.mark.parametrize(
    ("header", "names"),
    [
        (
            "id,Exposure,,Onset,\n,from,to,from,to",
            "id|Exposure from|Exposure to|Onset from|Onset to",
        ),
        ("id,Exposure,,Onset,Age\n,first,last,,", "id|Exposure first|Exposure last|Onset|Age"),
        ("id,a,b,Wait,\nid,a,b,min,max", "id|a|b|Wait min|Wait max"),
        (",Place,,When,\nid,lat,lon,day,cases", "id|lat|lon|day|cases"),
        ("Title,,,,\nid,from,to,a,b", "id|from|to|a|b"),
    ],
)
def test_a_header_in_two_tiers(header, names):
    table = parsed(header + "\na,1,2,3,4" * 4)
    assert (list(table), len(table.rows)) == (names.split("|"), 4)


def test_filters_move_rows_to_those_skipped():
    table = parsed("kind,km,date\nA,1,2024-03-01 18:00\na,2,2024-03-02\nB,3,2024-03-03\nNA,4,\n")
    for condition, rows in {
        ("KIND", "is", "a"): [2, 3],
        ("kind", "is not", ""): [2, 3, 4],
        ("kind", "contains", "b"): [4],
        ("km", "is at least", 3): [4, 5],
        ("date", "is at most", "2024-03-01"): [2],
    }.items():
        assert table.where(*condition).rows == rows
    fewer = table.where("kind", "is", "A").without(2)
    assert (fewer["km"].tolist(), sorted(fewer.skipped)) == ([2], [2, 4, 5])
    with pytest.raises(ScenarioError, match=r"^date: cannot be compared"):
        table.where("date", "is at most", "01/03/2024")
