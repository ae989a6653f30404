"""Start a server on loopback, wait until it answers, and be sure that it ends."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[2]
LOOPBACK = "127.0.0.1"

_START_SECONDS = 400  # enough for a first compile on a busy machine
_STOP_SECONDS = 12


@dataclass(frozen=True)
class Server:
    process: subprocess.Popen[bytes]
    port: int
    log_path: Path

    @property
    def url(self) -> str:
        return f"http://{LOOPBACK}:{self.port}"

    def log(self) -> str:
        return self.log_path.read_text(errors="replace")

    def family(self) -> list[psutil.Process]:
        """The server's process, then its workers."""
        if self.process.poll() is not None:
            return []
        parent = psutil.Process(self.process.pid)
        return [parent, *parent.children(recursive=True)]

    def kill(self) -> None:
        """End it with no warning, as a failing machine would."""
        for member in self.family():
            with suppress(psutil.NoSuchProcess):
                member.kill()
        self.process.wait()


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as probe:
        return int(probe.getsockname()[1])


def environment(**settings: str) -> dict[str, str]:
    """This process's environment, with `settings` in place of its own settings for epifront."""
    inherited = {
        name: value
        for name, value in os.environ.items()
        if name not in ("HOST", "PORT", "REDIS_URL") and not name.startswith("EPIFRONT_")
    }
    return inherited | settings


@contextmanager
def listening(
    command: Sequence[str | Path],
    port: int,
    *,
    env: Mapping[str, str] | None = None,
    cwd: Path = ROOT,
) -> Iterator[Server]:
    """Run `command` for the length of the block, which begins once `port` is open."""
    with tempfile.TemporaryDirectory() as folder:
        log_path = Path(folder, "log")
        with log_path.open("ab") as log:
            process = subprocess.Popen(
                command, cwd=cwd, env=env, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        server = Server(process, port, log_path)
        try:
            _wait_for_port(server)
            yield server
        finally:
            process.terminate()
            try:
                process.wait(_STOP_SECONDS)
            except subprocess.TimeoutExpired:
                server.kill()


@contextmanager
def gunicorn(
    app: str = "app:server", /, *, cwd: Path | str = ROOT, **settings: str
) -> Iterator[Server]:
    """The app as deployed; `settings` are environment variables."""
    port = int(settings.pop("PORT", 0)) or free_port()
    command = [sys.executable, "-m", "gunicorn", app]
    with listening(
        command, port, env=environment(PORT=str(port), **settings), cwd=Path(cwd)
    ) as server:
        yield server


def _wait_for_port(server: Server) -> None:
    deadline = time.monotonic() + _START_SECONDS
    while server.process.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), socket.create_connection((LOOPBACK, server.port), timeout=1):
            return
        time.sleep(0.05)
    raise RuntimeError(f"{server.process.args!r} did not start:\n{server.log()}")
