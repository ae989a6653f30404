"""The other parts of compose.yaml, as plain processes on loopback."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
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


@contextmanager
def nginx(replicas: Sequence[Server]) -> Iterator[Server]:
    """nginx with deploy/nginx.conf, in which only the addresses are changed."""
    port = free_port()
    site = (ROOT / "deploy" / "nginx.conf").read_text()
    (upstream,) = (line for line in site.splitlines() if "app:8050" in line)
    upstreams = [upstream.replace("app:8050", f"{LOOPBACK}:{each.port}") for each in replicas]
    before, after = site.replace(upstream, "\n".join(upstreams)).split("listen 8080")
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
