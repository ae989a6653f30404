"""Where machine code is kept, and what makes it stale."""

import os
import shutil
import subprocess
import sys

import pytest

from benchmarks.harness.processes import ROOT

pytestmark = pytest.mark.slow

PROBE = "from solvers.numerics.jit import compiled\n@compiled\ndef probe():\n    return 1\n"
PROGRAM = """
import numba
from solvers.numerics import jit
from solvers.probe import probe
probe()
print(len(probe.stats.cache_hits), jit.is_compiled(), jit.CODE_VERSION)
jit.mark_compiled()
assert not numba.config.CACHE_LOCATOR_CLASSES
"""


@pytest.mark.skipif(sys.platform != "linux", reason="XDG_CACHE_HOME moves the cache only on Linux")
def test_an_installed_copy_compiles_once_outside_site_packages_whatever_texts_are_added(tmp_path):
    site = tmp_path / "site-packages"
    shutil.copytree(
        ROOT / "solvers", site / "solvers", ignore=shutil.ignore_patterns("__pycache__")
    )
    (site / "solvers/probe.py").write_text(PROBE)
    settings = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
    settings |= {"PYTHONPATH": str(site), "XDG_CACHE_HOME": str(tmp_path / "cache")}

    def run():
        command = [sys.executable, "-c", PROGRAM]
        return subprocess.check_output(command, cwd=tmp_path, env=settings, text=True).split()

    *first, results_before = run()
    (site / "solvers/model/library/new.txt").write_text("# New\nu' = D[u] + u*(1 - u)\n")
    *second, results_after = run()
    assert (first, second) == (["0", "False"], ["1", "True"])
    # Results shared through Redis do depend on the texts.
    assert results_before != results_after
    assert [*site.rglob("*.nb?"), *site.rglob("epifront-compiled")] == []
    assert list(tmp_path.glob("cache/**/*.nbc"))
