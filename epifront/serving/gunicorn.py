"""gunicorn's settings: `gunicorn -c python:epifront.serving.gunicorn`, from any folder.

In a checkout and in the image, gunicorn.conf.py hands them to a plain `gunicorn app:server`.
"""

import ctypes
import os
import platform
import signal
import socket
import sys
from pathlib import Path
from typing import Any

import gunicorn.http.message

from epifront.serving._settings import SettingError, read_settings
from solvers.admission import MAX_CALLBACKS

_STOPS = {signal.SIGTERM, signal.SIGINT, signal.SIGQUIT}

# A container's first process ignores a signal that has no handler, and gunicorn installs its own
# only once the solvers are loaded. Until then there is nothing to finish.
if signal.getsignal(signal.SIGTERM) is signal.SIG_DFL:
    signal.signal(signal.SIGTERM, lambda *_: os._exit(0))

# glibc gives threads heaps of their own, and each keeps the room of its largest results for good.
_M_ARENA_MAX = -8
if platform.libc_ver()[0] == "glibc":
    ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)

# A request gives up the GIL at each compiled loop. Beside a costly request, it would by default
# wait 5 ms each time to get it back.
sys.setswitchinterval(0.0005)

_settings = read_settings()
if _settings.debug:
    raise SettingError("EPIFRONT_DEBUG", "unset for gunicorn. Debug with `python app.py`")

wsgi_app = "app:server"
bind = _settings.address
workers = _settings.workers

# The solvers are warmed once, before the port opens, and a replacement worker starts at once.
preload_app = True

# The solvers release the GIL. The spare threads serve files, the health check and "busy".
worker_class = "gthread"
_SPARE_THREADS = 16
threads = MAX_CALLBACKS + _SPARE_THREADS

# Longer than a proxy keeps an idle connection, so that it never reuses one being closed.
keepalive = 75
# Within the 10 s that `docker stop` allows.
graceful_timeout = 8
# A link may hold a model's whole text. gunicorn's setting offers only 8,190 bytes or no limit at
# all, so its ceiling is raised.
limit_request_line = gunicorn.http.message.MAX_REQUEST_LINE = 192 * 1024

# Nothing is written to disk, so the filesystem may be read-only.
control_socket_disable = True
worker_tmp_dir = "/dev/shm" if Path("/dev/shm").is_dir() else None


def on_starting(_server: Any) -> None:
    """After each fork, let the main process have the signals that `pre_fork` held back."""
    os.register_at_fork(after_in_parent=lambda: signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS))


def pre_fork(_server: Any, _worker: Any) -> None:
    """A worker would lose a stop that came before it has its own handlers, so that is held back."""
    signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)


def post_worker_init(_worker: Any) -> None:
    """Let a worker have those signals too, now that it has its handlers."""
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)


def when_ready(server: Any) -> None:
    """Accept a connection only once it brings a request.

    Browsers open spare connections ahead of need, and each would hold a thread for 5 s.
    """
    if hasattr(socket, "TCP_DEFER_ACCEPT"):
        for listener in server.LISTENERS:
            if listener.family != socket.AF_UNIX:
                listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_DEFER_ACCEPT, 60)
