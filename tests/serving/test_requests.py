import base64
import gzip
import hashlib
import io
import json
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
import threadpoolctl

import solvers
from epifront.serving._admission import MAX_CALLBACKS, MAX_REQUEST_BYTES

JSON = "application/json"


def test_a_callback_is_answered(small_app):
    assert small_app.order("hello").json["response"] == {"answer": {"children": "hello"}}


def test_busy_solvers_give_503_and_a_time_to_retry(small_app, capsys):
    response = small_app.order("busy")
    assert capsys.readouterr().out == ""
    assert (response.status_code, response.headers["Retry-After"]) == (503, "1")
    assert "busy" in response.text


def test_past_capacity_callbacks_are_refused_while_the_rest_is_served(small_app):
    with ThreadPoolExecutor(MAX_CALLBACKS) as pool:
        try:
            held = [pool.submit(small_app.order, "hold") for _ in range(MAX_CALLBACKS)]
            assert all(small_app.held.acquire(timeout=30) for _ in held)
            assert small_app.order("hello").status_code == 503
            for path in ("/", "/healthz", "/_dash-layout", "/assets/style.css"):
                assert small_app.get(path).status_code == 200
        finally:
            small_app.may_end.set()
    assert {each.result().status_code for each in held} == {200}
    assert small_app.order("hello").status_code == 200


def test_failures_give_their_places_back(small_app):
    assert {small_app.order("fail").status_code for _ in range(MAX_CALLBACKS + 1)} == {500}


def test_a_traceback_goes_to_the_log_only_even_with_debugging_asked_for(build_app, caplog):
    response = build_app(FLASK_DEBUG="1", DASH_DEBUG="true").order("fail")
    assert response.status_code == 500
    assert response.text == "The server could not answer this. Its log says why."
    assert "an internal detail" in caplog.text


def test_a_bad_scenario_is_named_in_plain_text(small_app):
    response = small_app.order({"model": "<b>endemic</b>"})
    assert (response.status_code, response.mimetype) == (400, "text/plain")
    assert response.text.startswith("model: '<b>endemic</b>'")


@pytest.mark.parametrize("declared", [True, False], ids=["length declared", "chunked"])
@pytest.mark.parametrize(("excess", "status"), [(0, 200), (1, 413), (10**6, 413)])
def test_the_size_limit(small_app, declared, excess, status):
    body = json.dumps(small_app.call("hello")).encode().ljust(MAX_REQUEST_BYTES + excess)
    chunked = {"HTTP_TRANSFER_ENCODING": "chunked", "wsgi.input_terminated": True}
    response = small_app.post(
        input_stream=io.BytesIO(body),
        content_type=JSON,
        environ_overrides={} if declared else chunked,
    )
    assert response.status_code == status
    assert (str(MAX_REQUEST_BYTES) in response.text) == (status == 413)


def test_a_compressed_request_is_refused(small_app):
    body = gzip.compress(json.dumps(small_app.call("x" * 10**7)).encode())
    response = small_app.post(data=body, content_type=JSON, headers={"Content-Encoding": "gzip"})
    assert response.status_code == 415


@pytest.mark.parametrize("body", [b"", b"{", b"\xff\xfe\xfd", b"[" * 100_000], ids=len)
def test_what_is_not_json_is_refused(small_app, body):
    response = small_app.post(data=body, content_type=JSON)
    assert (response.status_code, response.text) == (400, "The request is not valid JSON.")


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("output", "other.children"),
        ("output", "answer.title"),  # runs in the browser
        ("output", ["answer.children"]),
        ("inputs", []),
        ("inputs", [7]),
        ("inputs", [{"value": 1}]),
        ("inputs", None),
        ("state", [{"id": "order", "property": "title"}]),
        ("outputs", "answer"),
        ("outputs", {"id": "other", "property": "children"}),
        ("changedPropIds", [{}]),
    ],
    ids=str,
)
def test_a_malformed_call_is_refused_by_the_name_of_its_field(small_app, field, value):
    response = small_app.post(json=small_app.call("hello") | {field: value})
    assert response.status_code == 400
    assert f"'{field}'" in response.text


def test_the_policy_allows_exactly_the_pages_own_inline_scripts(small_app):
    page = small_app.get("/")
    policy = dict(
        part.split(" ", 1) for part in page.headers["Content-Security-Policy"].split("; ")
    )
    markup = re.sub(r"<!--.*?-->", "", page.text, flags=re.S)
    scripts = re.findall(r"<script(?![^>]*(?:json|src=))[^>]*>(.*?)</script>", markup, re.S)
    hashes = {base64.b64encode(hashlib.sha256(each.encode()).digest()).decode() for each in scripts}
    assert len(hashes) == 3
    assert set(policy["script-src"].split()) == {"'self'"} | {f"'sha256-{h}'" for h in hashes}
    assert policy["default-src"] == "'self'"
    assert page.headers["X-Content-Type-Options"] == "nosniff"


def test_the_health_check_follows_the_solvers(small_app, monkeypatch):
    assert small_app.get("/healthz").text == "ok"
    failure = solvers.Speed(status=solvers.Status.NOT_CONVERGED, message="", r0=2)
    monkeypatch.setattr(solvers, "minimal_speed", lambda _: failure)
    assert small_app.get("/healthz").status_code == 503


def test_linear_algebra_is_left_one_thread(build_app):
    with threadpoolctl.threadpool_limits(2):
        build_app()
        assert {pool["num_threads"] for pool in threadpoolctl.threadpool_info()} <= {1}


@pytest.mark.parametrize("compiled", [True, False])
def test_only_a_first_compile_is_announced(build_app, monkeypatch, capsys, compiled):
    monkeypatch.setattr(solvers.numerics.jit, "is_compiled", lambda: compiled)
    build_app()
    assert ("compiling the solvers" in capsys.readouterr().err) != compiled


def test_under_a_prefix_a_proxy_may_keep_it_or_strip_it(build_app):
    app = build_app(EPIFRONT_PATH_PREFIX="/course/waves")
    addresses = re.findall(r'(?:src|href)="([^"]+)"', app.get("/course/waves/").text)
    assert len(addresses) > 5
    for address in addresses:
        assert address.startswith("/course/waves/")
        kept, stripped = app.get(address), app.get(address.removeprefix("/course/waves"))
        assert kept.headers["ETag"] == stripped.headers["ETag"]
    assert app.get("/course/waves?v=1").location.endswith("/course/waves/?v=1")
