"""What turns the Dash app into a server that a class can share."""

from serving._install import dash_options, install
from serving._local import run
from serving._readiness import prepare_solvers

__all__ = ["dash_options", "install", "prepare_solvers", "run"]
