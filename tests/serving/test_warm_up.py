"""No visitor waits for a compile. Checked in a new process, where no other test has compiled."""

import subprocess
import sys

import pytest

from benchmarks.harness.processes import ROOT, environment

pytestmark = pytest.mark.slow

VISITS = """
import app
from numba.core import event
from layouts import lanes
from layouts.lanes import PARTS
from solvers.kernels import DELAY, DISPERSAL, INCIDENCE
from solvers.presets import PRESETS

def visit(link, parts):
    for part in parts:
        # numba takes this lock to compile, and also to load from its disk cache.
        with event.install_recorder("numba:compiler_lock") as compiles:
            lanes.render_asked({"link": link, "parts": {part: {}}})
        print("compiled" if compiles.buffer else "ready", part, link)

visit("", PARTS)
for link in [
    *(f"preset={name}" for name in PRESETS),
    *(f"model=saturated&delay={kind}" for kind in DELAY),
    *(f"model=saturated&dispersal={kind}" for kind in DISPERSAL),
    *(f"model=endemic&incidence={kind}" for kind in INCIDENCE),
    "model=saturated&dispersal=uniform&d1=100",
    *(f"model=saturated&{extra}" for extra in ["start=tail", "start=wave", "d1=100", "beta=0.1"]),
]:
    visit(link, ["speed-curve", "wave-profile", "heatmap"])
"""


def test_nothing_is_left_to_compile_once_the_app_is_loaded():
    ended = subprocess.run(
        [sys.executable, "-c", VISITS], cwd=ROOT, env=environment(), capture_output=True, text=True
    )
    assert ended.returncode == 0, ended.stderr
    lines = ended.stdout.splitlines()
    assert len(lines) > 100
    assert [line for line in lines if not line.startswith("ready")] == []
