"""Tables as people save them give the clean table's values."""

import io
import zipfile
from datetime import datetime

import numpy as np
import openpyxl
import pytest

from solvers import ScenarioError, observed_speed, read_table
from solvers.data import cells, columns, units
from solvers.data.table import parse_table

CLEAN = "Place,Date,km\nZürich,2020-03-01,0\nGenève,2020-03-14,1224.5\nBern,2020-04-05,95.125\n"
DATES = np.array(["2020-03-01", "2020-03-14", "2020-04-05"], dtype="datetime64[s]")
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")


def parsed(text, **options):
    return parse_table(text.encode(), **options)


def workbook(*sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for rows in sheets:
        page = book.create_sheet()
        for row in rows:
            page.append(row)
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


def test_a_cell_in_another_unit_is_not_read_as_if_it_agreed():
    table = parsed("step\n5 m\n7 m\n2 km\n")
    assert (table.units, list(table.unreadable("step"))) == ({"step": "m"}, [2])


def test_commas_that_serve_twice_give_a_warning(tmp_path):
    (tmp_path / "steps.csv").write_text("id,km\na,1,5\nb,2,25\nc,3,5\n")
    with pytest.warns(UserWarning, match="both separators and decimal marks"):
        read_table(tmp_path / "steps.csv")


def test_degrees_may_name_their_hemisphere():
    assert parsed("lon\n35.45° E\n3.5W\n−2.25°\n")["lon"].tolist() == [35.45, -3.5, -2.25]


def test_a_legacy_code_page_is_recognised():
    text = "Город;Расстояние\nМосква;0\nНижний Новгород;401,5\nЕкатеринбург;1417\n"
    assert parse_table(text.encode("cp1251"))["расстояние"].tolist() == [0, 401.5, 1417]


def swollen():
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(cells.MAX_UNPACKED_BYTES + 1))
    return file.getvalue()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda: b" \n", "is empty"),
        (lambda: b"a,b\n", "no column of numbers"),
        (lambda: b'a,b\n1,2\n"3,4\n5,6\n', "line 3 has a quotation mark"),
        (lambda: bytes(range(256)) * 4, "not a table"),
        (lambda: SAVED["workbook"][:900], "not a readable XLSX"),
        (lambda: b"\xd0\xcf\x11\xe0", "Save it as XLSX"),
        (lambda: bytes(cells.MAX_BYTES + 1), "larger than 15 MB"),
        (lambda: b"1\n" * (cells.MAX_ROWS + 2), "250,000 rows"),
        (lambda: b"1;" * 300, "200 columns"),
        (swollen, "unpacks to more than 50 MB"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(content, message):
    with pytest.raises(ScenarioError, match=f"^file: .*{message}"):
        parse_table(content())


@pytest.mark.parametrize(
    ("kind", "header", "form", "expected"),
    [
        ("periods", "id,Incubation (days),age", "durations", ["Incubation (days)"]),
        ("periods", "id,days infection to onset,age", "durations", ["days infection to onset"]),
        ("periods", "year,SR,SL,ER,EL", "windows", ["EL", "ER", "SL", "SR"]),
        (
            "periods",
            "onsetEnd,onsetStart,exposed",
            "windows",
            ["exposed", "", "onsetStart", "onsetEnd"],
        ),
        ("distances", "District,Year,step.length", "distances", ["step.length"]),
        ("distances", "ID,value", "distances", ["value"]),
        ("arrivals", "LON,Lat,week", "earth", ["week", "Lat", "LON"]),
        ("arrivals", "northing,easting,t", "plane", ["t", "easting", "northing"]),
        ("arrivals", "dist_km,month", "line", ["month", "dist_km"]),
    ],
)
def test_columns_are_guessed(kind, header, form, expected):
    table = parsed(header + ("\n" + ",".join("5" for _ in header.split(","))) * 3)
    assert columns.guess_form(table, kind) == form
    assert list(columns.guess_columns(table, kind, form).values()) == expected


def test_a_unit_is_guessed_only_where_the_table_states_it():
    table = parsed("x,stepKm,y (m),m\n1,2,3,4\n")
    assert [columns.guess_unit(table, name, units.METRES) for name in table] == ["", "km", "m", ""]
