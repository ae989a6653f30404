"""Errors as one sentence of plain text. Tracebacks go to the log only."""

from typing import NoReturn

from dash.exceptions import DependencyException
from flask import Flask, Response
from werkzeug.exceptions import HTTPException, InternalServerError, NotFound, ServiceUnavailable
from werkzeug.sansio.response import Response as BaseResponse

from solvers import ScenarioError
from solvers.cache import Busy

_RETRY_AFTER_SECONDS = 1


def pass_on(error: Exception) -> NoReturn:
    """For Dash's `on_error`. With none it prints every error, each "busy" included."""
    raise error


def explain_errors(server: Flask) -> None:
    """Make the server answer each kind of error with its status and a plain sentence."""
    # FLASK_DEBUG in the environment must not switch these on.
    server.config.update(DEBUG=False, PROPAGATE_EXCEPTIONS=False)
    server.register_error_handler(HTTPException, _as_text)
    server.register_error_handler(InternalServerError, _failed)
    server.register_error_handler(DependencyException, lambda _: _as_text(NotFound()))
    server.register_error_handler(ScenarioError, _refused)
    server.register_error_handler(Busy, _busy)


def _as_text(error: HTTPException) -> BaseResponse:
    return Response(error.description, error.code, error.get_headers(), mimetype="text/plain")


def _failed(_: InternalServerError) -> BaseResponse:
    return _as_text(InternalServerError("The server could not answer this. Its log says why."))


def _refused(error: ScenarioError) -> BaseResponse:
    return Response(str(error), 400, mimetype="text/plain")


def _busy(error: Busy) -> BaseResponse:
    return _as_text(ServiceUnavailable(str(error), retry_after=_RETRY_AFTER_SECONDS))
