"""What else is installed or registered on a machine does not change what is served."""

import mimetypes
import re
import sys
import types

import pytest


def test_callbacks_are_answered_where_asgiref_is_installed(build_app, monkeypatch):
    monkeypatch.setitem(sys.modules, "asgiref", types.ModuleType("asgiref"))
    assert build_app().order("hello").json["response"] == {"answer": {"children": "hello"}}


@pytest.mark.parametrize(
    ("extension", "wanted"), [(".js", "text/javascript"), (".css", "text/css")]
)
def test_files_keep_their_types_where_the_system_calls_them_text(
    build_app, monkeypatch, tmp_path, extension, wanted
):
    mimetypes.init()
    monkeypatch.setitem(mimetypes.types_map, extension, "text/plain")
    assert mimetypes.guess_type(f"own{extension}")[0] == "text/plain"
    (tmp_path / f"own{extension}").write_text("/* ours */")
    app = build_app()
    addresses = re.findall(rf'(?:src|href)="([^"?]+\{extension})\b', app.get("/").text)
    addresses.append(f"/assets/own{extension}")
    assert {app.get(address).mimetype for address in addresses} == {wanted}
