"""The app, with a line in its log for each result that a worker computes."""

import logging

from app import server

__all__ = ["server"]

_handler = logging.StreamHandler()
_handler.setFormatter(logging.Formatter("worker %(process)d %(message)s"))
logging.getLogger("solvers.cache").addHandler(_handler)
logging.getLogger("solvers.cache").setLevel(logging.DEBUG)
