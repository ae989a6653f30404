import os
import sys
import time

import pytest

from serving import _admission
from serving.overruns import Overruns

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="threads have no priority")


def niceness():
    return os.getpriority(os.PRIO_PROCESS, 0)


def test_only_costly_work_loses_priority():
    overruns, before = Overruns(0.02), niceness()

    def spin():
        while niceness() == before and time.thread_time() < 5:
            pass
        return niceness(), overruns.count

    assert overruns.run(spin) == (min(before + 10, 19), 1)
    assert overruns.run(lambda: time.sleep(0.25) or niceness()) == before
    assert (niceness(), overruns.count) == (before, 0)


def test_typed_models_wait_while_a_worker_has_its_fill_of_costly_work(small_app, monkeypatch):
    monkeypatch.setattr(Overruns, "count", _admission.MAX_OVERRUNS)
    assert small_app.order("v=2&model=custom&equations=x").status_code == 503
    assert small_app.order("v=1&model=endemic").status_code == 200
