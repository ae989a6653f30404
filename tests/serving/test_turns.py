import contextvars
import os
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from epifront.serving import _admission, _turns
from epifront.serving._turns import Turns

only_linux = pytest.mark.skipif(sys.platform != "linux", reason="threads have no clock or priority")


def niceness():
    return os.getpriority(os.PRIO_PROCESS, 0)


def spin_until(is_done):
    began = time.thread_time()
    while not is_done() and time.thread_time() < began + 10:
        pass
    return is_done()


def test_work_is_done_one_at_a_time_in_the_order_it_came(monkeypatch):
    monkeypatch.setattr(_turns, "_CHECK_SECONDS", 60)
    turns, events, started, released = Turns(60, 60), [], threading.Event(), threading.Event()

    def work(number):
        events.append(number)
        time.sleep(0.01)
        events.append(number)

    with ThreadPoolExecutor(6) as pool:
        pool.submit(turns.run, lambda: started.set() or released.wait(30))
        started.wait()
        for number in range(5):
            pool.submit(turns.run, lambda number=number: work(number))
            while turns._queue.qsize() <= number and not events:
                time.sleep(0.001)
        assert events == []
        released.set()
    assert events == [0, 0, 1, 1, 2, 2, 3, 3, 4, 4]


def test_quick_work_shares_one_thread_and_sees_its_callers_context(monkeypatch):
    monkeypatch.setattr(_turns, "_CHECK_SECONDS", 60)
    turns, variable = Turns(60, 60), contextvars.ContextVar("variable")
    assert turns.run(threading.current_thread) is turns.run(threading.current_thread)
    variable.set(3)
    assert turns.run(variable.get) == 3


@pytest.mark.parametrize(
    ("seconds", "occupied"),
    [
        (0.01, lambda done: spin_until(done.is_set)),
        pytest.param(600, lambda done: done.wait(30), marks=only_linux),
    ],
    ids=["computing", "blocked"],
)
def test_nobody_waits_for_slow_work_to_end(seconds, occupied):
    turns, started, done = Turns(seconds, 600), threading.Event(), threading.Event()

    def slow():
        started.set()
        return occupied(done), threading.current_thread()

    with ThreadPoolExecutor() as pool:
        first = pool.submit(turns.run, slow)
        started.wait()
        turns.run(done.set)
    was_overtaken, thread = first.result()
    thread.join(30)
    assert was_overtaken
    assert not thread.is_alive()


def test_a_failure_reaches_its_caller_and_ends_its_turn():
    turns = Turns(600, 600)
    with pytest.raises(KeyError):
        turns.run(lambda: {}["missing"])
    assert turns.run(lambda: 2) == 2


@only_linux
def test_only_costly_work_loses_priority():
    turns, before = Turns(0.01, 0.02), niceness()

    def costly():
        spin_until(lambda: niceness() != before)
        return niceness(), turns.costly

    assert turns.run(costly) == (min(before + 10, 19), 1)
    assert turns.run(lambda: time.sleep(0.25) or niceness()) == before
    assert (niceness(), turns.costly) == (before, 0)


def test_typed_models_wait_while_a_worker_has_its_fill_of_costly_work(small_app, monkeypatch):
    monkeypatch.setattr(Turns, "costly", _admission.MAX_COSTLY)
    assert small_app.order("v=2&model=custom&equations=x").status_code == 503
    assert small_app.order("v=1&model=endemic").status_code == 200
