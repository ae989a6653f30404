import gc
import threading
import time
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

from solvers import Scenario, minimal_speed, simulate, wave_profile
from solvers.admission import Busy
from solvers.cache._codec import decode, encode
from solvers.cache._store import ResultStore


class Job:
    """A computation that counts its runs, and can be held until the test lets it end."""

    def __init__(self, floats=1, *, held=False, error=None):
        self.runs, self.floats, self.error = 0, floats, error
        self.started, self.may_end = threading.Event(), threading.Event()
        if not held:
            self.may_end.set()

    def __call__(self):
        self.runs += 1
        self.started.set()
        assert self.may_end.wait(30)
        if self.error:
            raise self.error
        return np.full(self.floats, 7.0)


def new_store(max_bytes=10**6, max_computations=None):
    return ResultStore(max_bytes, None, max_computations)


def ask_together(store, job, count=8):
    with ThreadPoolExecutor(count) as pool:
        answers = [pool.submit(store.fetch, "key", job) for _ in range(count)]
        assert job.started.wait(30)
        time.sleep(0.2)  # for the others to arrive
        job.may_end.set()
    return answers


def test_the_least_recently_used_result_makes_room():
    store = new_store(max_bytes=20_000)
    jobs = {key: Job(floats=1000) for key in "abc"}
    for key in "abacab":
        store.fetch(key, jobs[key])
    assert {key: job.runs for key, job in jobs.items()} == {"a": 1, "b": 2, "c": 1}


@pytest.mark.parametrize("floats", [1, 5000])
def test_memory_stays_within_the_bound(floats):
    store, job = new_store(max_bytes=500_000), Job(floats)
    tracemalloc.start()
    try:
        for number in range(4000):
            store.fetch(f"simulate:{number:032}", job)
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert 200_000 < held < 520_000


@pytest.mark.parametrize("shared", [False, True])
def test_real_results_and_the_arrays_behind_their_views_stay_within_the_bound(shared):
    store, scenario = new_store(max_bytes=3 * 10**6), Scenario.from_dict({"model": "saturated"})

    def job(solver):
        return decode(encode(solver(scenario))) if shared else solver(scenario)

    jobs = [partial(job, solver) for solver in (minimal_speed, wave_profile, simulate)]
    assert all(each().status == "ok" for each in jobs)
    tracemalloc.start()
    try:
        for number in range(18):
            store.fetch(str(number), jobs[number % 3])
        gc.collect()
        held = tracemalloc.get_traced_memory()[0]
    finally:
        tracemalloc.stop()
    assert 1.5e6 < held < 3.1e6


def test_a_result_larger_than_the_cache_is_returned_and_evicts_nothing():
    store, small = new_store(max_bytes=5000), Job()
    store.fetch("small", small)
    assert len(store.fetch("large", Job(floats=1000))) == 1000
    store.fetch("small", small)
    assert small.runs == 1


def test_switched_off_it_computes_every_time():
    store, job = new_store(max_bytes=0), Job()
    store.fetch("key", job)
    store.fetch("key", job)
    assert job.runs == 2


def test_concurrent_requests_share_one_computation_and_one_place():
    job = Job(held=True)
    answers = ask_together(new_store(max_computations=1), job)
    assert [answer.result()[0] for answer in answers] == [7.0] * 8
    assert job.runs == 1


def test_a_failure_reaches_all_who_wait_and_is_not_kept():
    store = new_store(max_computations=1)
    answers = ask_together(store, Job(held=True, error=ZeroDivisionError()))
    assert all(isinstance(answer.exception(), ZeroDivisionError) for answer in answers)
    assert store.fetch("key", Job())[0] == 7.0


def test_a_slow_computation_holds_up_no_other():
    store, slow = new_store(max_computations=2), Job(held=True)
    with ThreadPoolExecutor() as pool:
        answer = pool.submit(store.fetch, "slow", slow)
        assert slow.started.wait(30)
        assert store.fetch("quick", Job())[0] == 7.0
        assert not answer.done()
        slow.may_end.set()


def test_when_full_only_new_costly_work_is_refused():
    store, slow, refused = new_store(max_computations=1), Job(held=True), Job()
    store.fetch("known", Job())
    with ThreadPoolExecutor() as pool:
        pool.submit(store.fetch, "slow", slow)
        assert slow.started.wait(30)
        with pytest.raises(Busy):
            store.fetch("new", refused)
        assert store.fetch("known", refused)[0] == 7.0
        assert store.fetch("cheap", Job(), cheap=True)[0] == 7.0
        slow.may_end.set()
    assert refused.runs == 0
    assert store.fetch("new", refused)[0] == 7.0
