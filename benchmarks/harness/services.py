"""The other parts of compose.yaml, as plain processes on loopback."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import yaml

from benchmarks.harness.processes import LOOPBACK, ROOT, Server, free_port, listening

_TEMPORARY_KINDS = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


def find_program(name: str) -> str | None:
    return shutil.which(name, path=os.environ["PATH"] + os.pathsep + "/usr/sbin")


@contextmanager
def redis_server(port: int | None = None) -> Iterator[Server]:
    """Redis, with the options that compose.yaml gives it."""
    port = port or free_port()
    services = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]
    command = [*services["redis"]["command"], "--bind", LOOPBACK, "--port", str(port)]
    with listening(command, port) as server:
        yield server


def nginx(replicas: Sequence[Server], time_scale: float = 1) -> AbstractContextManager[Server]:
    """nginx with deploy/nginx.conf, in front of `replicas`.

    `time_scale` multiplies its waits for an answer, so that a test of them can be short.
    """

    def for_each_replica(line: re.Match[str]) -> str:
        addresses = (f"{LOOPBACK}:{replica.port}" for replica in replicas)
        return "\n".join(line[0].replace("app:8050", address) for address in addresses)

    def scaled(wait: re.Match[str]) -> str:
        return f"{wait['name']} {round(1000 * time_scale * int(wait['seconds']))}ms;"

    site = (ROOT / "deploy" / "nginx.conf").read_text()
    site = re.sub(r"server app:8050.*", for_each_replica, site)
    site = re.sub(r"(?P<name>proxy_(read|next_upstream)_timeout) (?P<seconds>\d+)s;", scaled, site)
    return nginx_with(site)


@contextmanager
def nginx_with(site: str) -> Iterator[Server]:
    """nginx with `site` in its http block. Its `listen 8080` becomes a free port on loopback."""
    port = free_port()
    before, after = site.split("listen 8080")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o755)  # started by root, nginx works as nobody
        temporary = "".join(f"{kind}_temp_path {kind};" for kind in _TEMPORARY_KINDS)
        configuration = Path(folder, "nginx.conf")
        configuration.write_text(
            "daemon off; pid nginx.pid; error_log stderr; events { worker_connections 1024; }\n"
            f"http {{ access_log off; {temporary}\n{before}listen {LOOPBACK}:{port}{after}}}"
        )
        command = [find_program("nginx") or "nginx", "-p", folder, "-c", str(configuration)]
        with listening(command, port) as server:
            yield server
