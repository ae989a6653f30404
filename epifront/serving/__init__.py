"""What turns the Dash app into a server that a class can share.

`install` fits the parts. A callback's request meets them in this order:

    _repeats.py       answers it at once if the same request has just been answered
    _admission.py     refuses it if it is malformed or too large, or if the server is busy
    _turns.py         runs it in its turn
    _errors.py        puts any failure into one sentence
    _compression.py   packs the answer, and _policy.py adds the security headers

`_local.py` serves one's own machine, and `gunicorn.py` sets up a shared server.
"""

from epifront.serving._install import dash_options, install
from epifront.serving._local import run
from epifront.serving._readiness import prepare_solvers

__all__ = ["dash_options", "install", "prepare_solvers", "run"]
