"""The server for one's own machine: while it compiles, and in debug mode."""

import signal
import sys
import threading
from contextlib import contextmanager

import pytest
import requests
from werkzeug import Response
from werkzeug.test import Client

from benchmarks.harness.browser import chromium
from benchmarks.harness.processes import environment, free_port, listening
from epifront.serving.waiting import WaitingPage

# A small app, whose compile lasts until the file named on the command line exists.
PROGRAM = """
import pathlib, sys, time
import dash
from epifront import serving
from epifront.serving import _local, _readiness
from solvers import warm

def compile_slowly(report):
    report and report("the wave profile", 0.4)
    while not pathlib.Path(sys.argv[1]).exists():
        time.sleep(0.02)

warm.warm_up = compile_slowly
_local.must_compile = _readiness.must_compile = lambda: True
folder = str(pathlib.Path(__file__).parent / "assets")
app = dash.Dash(__name__, **serving.dash_options() | {"assets_folder": folder})
app.layout = dash.html.Button("The dashboard", id="button")

@app.callback(dash.Input("button", "n_clicks"), prevent_initial_call=True)
def fail(_):
    raise KeyError("a mistake of the developer's")

serving.install(app)
serving.run(app)
"""


@pytest.fixture
def start(tmp_path, pytestconfig):
    @contextmanager
    def running(**settings):
        (tmp_path / "small.py").write_text(PROGRAM)
        port = free_port()
        env = environment(PORT=str(port), PYTHONPATH=str(pytestconfig.rootpath), **settings)
        command = [sys.executable, tmp_path / "small.py", tmp_path / "compiled"]
        with listening(command, port, env=env) as server:
            try:
                yield server
            finally:
                server.kill()

    return running


@pytest.mark.slow
def test_the_page_shows_the_progress_and_then_opens_the_link(start, tmp_path):
    with start(EPIFRONT_PATH_PREFIX="/waves/") as server, chromium() as browser:
        page, link = browser.new_page(), f"{server.url}/waves/?preset=vector#top"
        page.goto(link)
        page.get_by_text("Compiling the wave profile…").wait_for()
        assert page.get_attribute("progress", "value") == "0.4"
        health = requests.get(f"{server.url}/healthz", timeout=30)
        assert health.status_code == 503
        assert health.text == "Starting: compiling the wave profile, 40% done."
        (tmp_path / "compiled").touch()
        page.get_by_text("The dashboard", exact=True).wait_for()
        assert page.url == link
        assert requests.get(f"{server.url}/healthz", timeout=300).text == "ok"


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it cannot be sent Ctrl+C")
def test_an_interrupted_compile_ends_quietly(start):
    # A job in the background passes on that it ignores Ctrl+C.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with start() as server:
        signal.signal(signal.SIGINT, before)
        assert requests.get(server.url, timeout=30).status_code == 503
        server.process.send_signal(signal.SIGINT)
        assert server.process.wait(30) == 0
        assert "Traceback" not in server.log()


def test_a_visitor_waits_out_a_brief_load_for_the_dashboard_itself():
    site = WaitingPage(Response("The dashboard"), hold_seconds=60)
    assert Client(site).get("/_progress").json["ready"] is False
    threading.Timer(0.05, site.open).start()
    assert Client(site).get("/").text == "The dashboard"


@pytest.mark.slow
def test_debug_mode_shows_a_callbacks_error_in_the_page(start, tmp_path):
    (tmp_path / "compiled").touch()
    with start(EPIFRONT_DEBUG="1") as server, chromium() as browser:
        page, asked = browser.new_page(), []
        page.on("request", lambda request: asked.append(request.url))
        page.goto(server.url, timeout=90_000)
        page.get_by_text("The dashboard", exact=True).click()
        page.locator(".dash-fe-error__title").first.click()
        page.frame_locator("iframe").get_by_text("a mistake of the developer").first.wait_for()
        assert len(asked) > 5
        assert [url for url in asked if url.startswith("http") and server.url not in url] == []
