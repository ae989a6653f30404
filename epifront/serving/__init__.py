"""What turns the Dash app into a server that a class can share."""

from epifront.serving._install import dash_options, install
from epifront.serving._local import run
from epifront.serving._readiness import prepare_solvers

__all__ = ["dash_options", "install", "prepare_solvers", "run"]
