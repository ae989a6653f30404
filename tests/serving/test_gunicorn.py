"""`gunicorn app:server`, with the project's configuration."""

import platform
import socket
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
import requests

from benchmarks.harness.processes import LOOPBACK, ROOT, environment, free_port, gunicorn, listening

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def server():
    with gunicorn(EPIFRONT_WORKERS="1") as running:
        yield running


def test_it_is_healthy_as_soon_as_it_listens(server):
    assert requests.get(f"{server.url}/healthz", timeout=30).text == "ok"
    assert len(server.family()) == 2
    assert "without epifront's settings" not in server.log()


def test_without_its_settings_it_says_how_to_get_them(tmp_path):
    port = free_port()
    command = [sys.executable, "-m", "gunicorn", "--preload", f"--bind={LOOPBACK}:{port}"]
    env = environment(PYTHONPATH=str(ROOT))
    with listening([*command, "app:server"], port, env=env, cwd=tmp_path) as server:
        assert "`gunicorn -c python:epifront.serving.gunicorn`" in server.log()


@pytest.mark.skipif(not hasattr(socket, "TCP_DEFER_ACCEPT"), reason="only Linux defers")
def test_connections_that_bring_no_request_take_no_threads(server):
    requests.get(f"{server.url}/healthz", timeout=30)
    with ExitStack() as idle:
        for _ in range(100):
            idle.enter_context(socket.create_connection((LOOPBACK, server.port)))
        assert requests.get(f"{server.url}/healthz", timeout=30).text == "ok"
        assert server.family()[1].num_threads() < 10


def test_a_link_too_long_for_the_page_still_reaches_it_to_be_explained(server):
    assert requests.get(f"{server.url}/?utm_source={'x' * 7000}", timeout=30).status_code == 200


def test_shutting_down_finishes_the_request_in_hand():
    with gunicorn() as server, socket.create_connection((LOOPBACK, server.port)) as connection:
        connection.sendall(b"GET /healthz HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert connection.recv(4096).startswith(b"HTTP/1.1 200")
        connection.sendall(b"GET /_dash-dependencies HTTP/1.1\r\n")
        server.process.terminate()
        with pytest.raises(subprocess.TimeoutExpired):
            server.process.wait(0.5)
        connection.sendall(b"Host: localhost\r\n\r\n")
        assert b"ask-simulation" in connection.makefile("rb").read()
        connection.close()
        assert server.process.wait(30) == 0
        assert "ERROR" not in server.log()


@pytest.mark.parametrize(
    ("name", "value", "requirement"),
    [
        ("PORT", "eighty", "a whole number from 1 to 65535, not 'eighty'"),
        ("EPIFRONT_DEBUG", "1", "unset for gunicorn. Debug with `python app.py`"),
    ],
)
def test_a_bad_setting_stops_it_with_one_line(name, value, requirement):
    ended = subprocess.run(
        [sys.executable, "-m", "gunicorn", "app:server"],
        cwd=ROOT,
        env=environment(**{name: value}),
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 1
    assert ended.stderr == f"epifront: {name} must be {requirement}.\n"


TINY_APP = "def server(environ, start_response): ..."
STOP_ITSELF = "import os, signal; os.kill(os.getpid(), signal.SIGTERM)"


def tiny_command(folder, app, more_configuration=""):
    (folder / "tiny.py").write_text(app)
    (folder / "conf.py").write_text((ROOT / "gunicorn.conf.py").read_text() + more_configuration)
    return [
        sys.executable,
        "-m",
        "gunicorn",
        "-c",
        folder / "conf.py",
        "--chdir",
        folder,
        "tiny:server",
    ]


def test_a_stop_while_the_solvers_load_is_handled(tmp_path):
    command = tiny_command(tmp_path, f"{STOP_ITSELF}\n{TINY_APP}")
    env = environment(PORT=str(free_port()))
    assert subprocess.run(command, cwd=ROOT, env=env, timeout=60).returncode == 0


def test_a_stop_is_not_lost_on_a_worker_that_is_just_starting(tmp_path):
    hook = f"\ndef post_fork(server, worker):\n    if worker.age == 1: {STOP_ITSELF}\n"
    port = free_port()
    env = environment(PORT=str(port), EPIFRONT_WORKERS="1")
    with listening(tiny_command(tmp_path, TINY_APP, hook), port, env=env) as server:
        deadline = time.monotonic() + 20
        while "Worker exiting" not in server.log() and time.monotonic() < deadline:
            time.sleep(0.05)
        assert "Worker exiting" in server.log()
    assert server.process.returncode == 0


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc has these arenas")
def test_threads_share_one_heap():
    program = (
        "import ctypes, runpy, threading; runpy.run_path('gunicorn.conf.py')\n"
        "thread = threading.Thread(target=bytearray, args=(9999,)); thread.start(); thread.join()\n"
        "ctypes.CDLL(None).malloc_stats()"
    )
    ended = subprocess.run(
        [sys.executable, "-c", program], cwd=ROOT, env=environment(), capture_output=True, text=True
    )
    assert ended.stderr.count("Arena ") == 1
