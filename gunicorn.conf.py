"""gunicorn reads this file when started in this folder: `gunicorn app:server`."""

from epifront.serving.gunicorn import *  # noqa: F403
