import gzip
import os
import re

import pytest

PLOTLY = "/_dash-component-suites/plotly/package_data/plotly.min.js"
STYLE = "/assets/style.css"


@pytest.mark.parametrize("path", [PLOTLY, STYLE, "/_dash-dependencies"])
def test_a_static_file_is_compressed_once(small_app, monkeypatch, path):
    compress, calls = gzip.compress, []
    monkeypatch.setattr(gzip, "compress", lambda *args: calls.append(1) or compress(*args))
    plain = small_app.get(path)
    for query in ("", "?m=1", "?m=2"):
        packed = small_app.get(path + query, Accept_Encoding="gzip, deflate")
        assert packed.headers["Vary"] == "Accept-Encoding"
        assert gzip.decompress(packed.data) == plain.data
    assert len(calls) == 1


def test_the_pages_files_are_cached_for_a_year(small_app):
    addresses = re.findall(r'(?:src|href)="([^"]+\.(?:js|css)[^"]*)"', small_app.get("/").text)
    assert len(addresses) > 5
    assert {small_app.get(each).cache_control.max_age for each in addresses} == {31536000}


@pytest.mark.parametrize("path", [PLOTLY, STYLE, "/_dash-layout"])
def test_a_file_with_no_version_in_its_address_is_revalidated(small_app, path):
    first = small_app.get(path)
    assert first.cache_control.no_cache
    again = small_app.get(path, If_None_Match=first.headers["ETag"])
    assert (again.status_code, again.data) == (304, b"")
    assert small_app.get(path, If_None_Match='"older"').data == first.data


@pytest.mark.parametrize(
    "headers",
    [{"Range": "bytes=0-3"}, {"If_Modified_Since": "Fri, 01 Jan 2100 00:00:00 GMT"}],
    ids=["range", "date"],
)
def test_a_first_visitors_partial_request_is_not_what_others_get(small_app, tmp_path, headers):
    small_app.get(STYLE, **headers)
    assert small_app.get(STYLE).data == (tmp_path / "style.css").read_bytes()


def test_an_edited_asset_is_served_afresh(small_app, tmp_path):
    small_app.get(f"{STYLE}?m=0")
    (tmp_path / "style.css").write_text("p {}")
    os.utime(tmp_path / "style.css", (1, 1))
    assert small_app.get(f"{STYLE}?m=1").text == "p {}"


@pytest.mark.parametrize(
    "path",
    [
        "/assets/missing.css",
        "/assets/../style.css",
        "/assets/a%00b",
        "/_dash-component-suites/<b>/x.js",
        "/_dash-component-suites/dash/dash.py",
    ],
)
def test_a_file_that_is_not_the_pages_is_not_found(small_app, path):
    response = small_app.get(path)
    assert (response.status_code, response.mimetype) == (404, "text/plain")


def test_an_update_is_compressed_for_those_who_accept_it(small_app):
    plain = small_app.order("x" * 5000, headers={"Accept-Encoding": "gzip;q=0"})
    packed = small_app.order("x" * 5000, headers={"Accept-Encoding": "gzip"})
    assert len(packed.data) < 500
    assert gzip.decompress(packed.data) == plain.data
