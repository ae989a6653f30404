import os
import threading

import dash
import pytest
from dash import Input, Output, html

from benchmarks.harness.processes import environment
from epifront import serving
from solvers import Scenario, cache, warm


@pytest.fixture
def settings(monkeypatch):
    """No settings but those given to the function that this returns."""
    for name in os.environ.keys() - environment().keys():
        monkeypatch.delenv(name)

    def set_all(**values):
        for name, value in values.items():
            monkeypatch.setenv(name, value)

    return set_all


class SmallApp:
    """An app with one callback, which does what its input says."""

    def __init__(self, assets):
        self.held, self.may_end = threading.Semaphore(0), threading.Event()
        self.orders = []
        app = dash.Dash(__name__, **serving.dash_options() | {"assets_folder": str(assets)})
        app.layout = html.Div([html.Div(id="order"), html.Div(id="answer")])
        app.callback(Output("answer", "children"), Input("order", "children"))(self._obey)
        app.clientside_callback("x => x", Output("answer", "title"), Input("order", "title"))
        serving.install(app)
        serving.prepare_solvers()
        self.server = app.server

    def _obey(self, order):
        self.orders.append(order)
        if order == "hold":
            self.held.release()
            assert self.may_end.wait(60)
        elif order == "fail":
            raise KeyError("an internal detail")
        elif order == "busy":
            raise cache.Busy
        elif isinstance(order, dict):
            Scenario.from_dict(order)
        return order

    @staticmethod
    def call(order):
        return {
            "output": "answer.children",
            "outputs": {"id": "answer", "property": "children"},
            "inputs": [{"id": "order", "property": "children", "value": order}],
            "changedPropIds": ["order.children"],
        }

    def get(self, path, **headers):
        named = {name.replace("_", "-"): value for name, value in headers.items()}
        return self.server.test_client().get(path, headers=named)

    def post(self, **options):
        return self.server.test_client().post("/_dash-update-component", **options)

    def order(self, order, **options):
        return self.post(json=self.call(order), **options)


@pytest.fixture
def build_app(tmp_path, settings, monkeypatch):
    # Dash keeps the newest app in globals, which other tests expect to be the real one.
    monkeypatch.setattr(dash._get_paths, "CONFIG", dash._get_paths.CONFIG)
    monkeypatch.setattr(dash._get_app, "APP", dash._get_app.APP)
    monkeypatch.setattr(warm, "warm_up", lambda _: None)  # slow; see test_warm_up.py
    (tmp_path / "style.css").write_text("body { margin: 0 }\n" * 200)

    def build(**values):
        settings(**values)
        return SmallApp(tmp_path)

    yield build
    cache.configure()


@pytest.fixture
def small_app(build_app):
    return build_app()
