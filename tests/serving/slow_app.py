"""The app as it is on a crowded server: a map takes seconds, and one route takes too long."""

import sys
import time

from app import server
from layouts.views.map import stream
from solvers.landscape.run import MapRun

# Longer than the 2 s after which the tests' nginx gives up.
SLOW_SECONDS = 3

_frames = MapRun.frames


def log(event):
    print(f"slow app: {event}", file=sys.stderr, flush=True)


def slow_frames(run, call):
    log("started")
    try:
        for number, frame in enumerate(_frames(run, call)):
            if number < 10:
                time.sleep(SLOW_SECONDS / 10)
            yield frame
    except Exception:
        log("abandoned")
        raise


def silent():
    log("started")
    time.sleep(SLOW_SECONDS)
    return "late"


MapRun.frames = slow_frames
stream.SIGN_OF_LIFE_SECONDS = 0.1
server.add_url_rule("/silent", view_func=silent, methods=["POST"])
