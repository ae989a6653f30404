import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from serving._turns import Turns


def test_threads_run_one_at_a_time_in_the_order_they_came():
    turns, events = Turns(seconds=60), []

    def work(number):
        with turns.take():
            events.append(number)
            time.sleep(0.01)
            events.append(number)

    with ThreadPoolExecutor(5) as pool, turns.take():
        for number in range(5):
            pool.submit(work, number)
            while len(turns._waiting) <= number and not events:
                time.sleep(0.001)
        assert events == []
    assert events == [0, 0, 1, 1, 2, 2, 3, 3, 4, 4]


def test_nobody_waits_for_a_slow_thread_to_end():
    turns, done = Turns(seconds=0.01), threading.Event()

    def work():
        with turns.take():
            done.set()

    with ThreadPoolExecutor() as pool, turns.take():
        pool.submit(work)
        assert done.wait(30)


def test_a_failure_ends_its_turn():
    turns = Turns(seconds=600)
    with pytest.raises(KeyError), turns.take():
        raise KeyError
    assert turns._holder is None
