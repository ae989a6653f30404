"""Each way to start the app serves the same page."""

import os
import re
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
import venv
from pathlib import Path

import pytest
import requests

from benchmarks.harness.processes import LOOPBACK, ROOT, environment, free_port, listening

pytestmark = pytest.mark.slow

PRODUCT = ("app.py", "assets", "epifront", "layouts", "solvers")
LINK = "v=1&model=saturated"


def run(*command, **options):
    return subprocess.run(command, check=True, capture_output=True, text=True, **options).stdout


def files_of(root):
    found = (path for name in PRODUCT for path in [root / name, *(root / name).rglob("*")])
    kept = (path for path in found if path.is_file() and "__pycache__" not in path.parts)
    return {path.relative_to(root): path.read_bytes() for path in kept if path.name[0] != "."}


def stages_until_ready(server):
    """What the waiting page is told, in turn, until the dashboard opens."""
    stages = {}
    while not (progress := requests.get(f"{server.url}/_progress", timeout=60).json())["ready"]:
        stages[progress["what"]] = progress["share"]
        time.sleep(0.2)
    return stages


def what_it_serves(command, cwd, **variables):
    port = free_port()
    # Dash orders a component's attributes by their hashes.
    settings = environment(PORT=str(port), PYTHONHASHSEED="0", **variables)
    with listening(command, port, env=settings, cwd=cwd) as server:
        stages = stages_until_ready(server)
        if "compiling" in server.log() and "NUMBA_CACHE_DIR" in variables:
            # The port opened before the compile, not after it.
            assert min(stages.values()) == 0 < max(stages.values()) < 1
        page = requests.get(server.url, timeout=60).text
        assert f"epifront is at {server.url}/" in server.log()
        paths = ["/_dash-layout", "/_dash-dependencies"]
        served = {path: requests.get(server.url + path, timeout=60).text for path in paths}
        served["assets"] = re.findall(r"<(?:style|script)>(.*?)</(?:style|script)>", page, re.S)
        ask = {"link": LINK, "graph": "wave-profile", "format": "svg"}
        outputs = ("download", "picture", "notice")
        call = {
            "output": "..download.data...picture.data...notice.data..",
            "outputs": [{"id": id, "property": "data"} for id in outputs],
            "inputs": [{"id": "export", "property": "data", "value": ask}],
        }
        reply = requests.post(f"{server.url}/_dash-update-component", json=call, timeout=60).json()
        figure = reply["response"]["picture"]["data"]["figure"]
        return served | {"traces": [trace.get("name") for trace in figure["data"]]}, server.log()


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A git repository of the working tree as it stands."""
    folder = tmp_path_factory.mktemp("source")
    for name in run("git", "ls-files", "-z", "-co", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "-C", folder)
    run(*git, "init")
    run(*git, "add", ".")
    run(*git, "commit", "--no-gpg-sign", "--no-verify", "--message", "Working tree")
    return folder


def install(what, folder):
    """Install into a new environment that borrows this one's libraries, but not its checkout."""
    venv.create(folder)
    python = folder / ("Scripts" if os.name == "nt" else "bin") / "python"
    run(sys.executable, "-m", "pip", "--python", python, "install", "--no-deps", what)
    site = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip())
    (site / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return python.with_name("epifront"), site


def test_the_command_from_a_wheel_serves_the_checkouts_page_and_compiles_once(source, tmp_path):
    run(sys.executable, "-m", "build", "--outdir", tmp_path, source)
    (wheel,) = tmp_path.glob("*.whl")
    command, site = install(wheel, tmp_path / "environment")
    assert files_of(site) == files_of(source)

    compiled = {"NUMBA_CACHE_DIR": str(tmp_path / "compiled")}
    first, first_log = what_it_serves([command], tmp_path, **compiled)
    machine_code = {path: path.stat().st_mtime_ns for path in tmp_path.glob("compiled/**/*.nb?")}
    second, second_log = what_it_serves([command], tmp_path, **compiled)
    assert "compiling the solvers" in first_log
    assert "compiling" not in second_log
    assert machine_code
    assert machine_code == {p: p.stat().st_mtime_ns for p in tmp_path.glob("compiled/**/*.nb?")}

    assert len(first["traces"]) >= 3
    assert first == second == what_it_serves([sys.executable, "app.py"], ROOT)[0]


def test_a_git_url_installs_the_same_files_command_and_gunicorn_settings(source, tmp_path):
    command, site = install(f"git+{source.as_uri()}", tmp_path / "environment")
    assert files_of(site) == files_of(source)
    assert re.fullmatch(r"epifront \d+\.\d+\.\d+\n", run(command, "--version", cwd=tmp_path))

    def gunicorns_settings(folder, *arguments):
        gunicorn = (command.with_name("python"), "-m", "gunicorn", "--print-config", *arguments)
        printed = run(*gunicorn, cwd=folder, env=environment(PYTHONPATH=str(tmp_path)))
        pairs = re.findall(r"^(\w+) *= (.*)", printed, re.MULTILINE)
        return {name: value for name, value in pairs if name not in ("chdir", "config")}

    # Printing the settings loads the app, so a small one stands in for it.
    (tmp_path / "tiny.py").write_text("def server(environ, start_response): ...")
    installed = gunicorns_settings(
        tmp_path, "-c", "python:epifront.serving.gunicorn", "tiny:server"
    )
    assert (installed["worker_class"], installed["workers"]) == ("gthread", "4")
    assert installed == gunicorns_settings(source, "tiny:server")


def test_a_port_in_use_is_explained():
    with (
        socket.create_server((LOOPBACK, 0)) as taken,
        pytest.raises(subprocess.CalledProcessError) as raised,
    ):
        run(sys.executable, "app.py", cwd=ROOT, env=environment(PORT=str(taken.getsockname()[1])))
    assert "Set HOST or PORT" in raised.value.stderr
    assert "Traceback" not in raised.value.stderr
