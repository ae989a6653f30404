import pytest
from flask import Flask

from epifront.serving._errors import explain_errors
from layouts.views.map import stream


@pytest.fixture
def client():
    """A client of the map's routes alone."""
    server = Flask(__name__)
    stream.add_routes(server)
    explain_errors(server)
    return server.test_client()
