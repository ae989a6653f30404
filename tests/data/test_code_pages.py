"""Tables in old code pages, which charset-normalizer before 3.4.2 took for other languages."""

import pytest

from solvers.data.table import parse_table


@pytest.mark.parametrize(
    ("encoding", "text"),
    [
        ("gbk", "地点,距离\n武汉,0\n上海,690\n北京,1050\n广州,840\n"),
        ("euc_kr", "장소,거리\n서울,0\n부산,325\n대구,237\n"),
    ],
    ids=["Chinese", "Korean"],
)
def test_the_columns_keep_their_names(encoding, text):
    assert list(parse_table(text.encode(encoding))) == text.splitlines()[0].split(",")


@pytest.mark.parametrize(
    ("encoding", "dates"),
    [
        ("cp1250", ("3 września 2021", "7 października 2021", "2 maja 2021")),
        ("cp1252", ("3 février 2021", "7 août 2021", "2 décembre 2021")),
    ],
    ids=["Polish", "French"],
)
def test_the_names_of_months_settle_the_code_page(encoding, dates):
    text = "date;km\n" + "".join(f"{date};{km}\n" for km, date in enumerate(dates))
    table = parse_table(text.encode(encoding))
    assert list(table.cells["date"]) == list(dates)
    assert table.unreadable("date") == {}
