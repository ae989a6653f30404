"""Two stores stand for two replicas, with a real Redis between them."""

import pickle
import socket
import time
from unittest.mock import Mock

import numpy as np
import pytest
import redis

from benchmarks.harness.processes import LOOPBACK, free_port
from benchmarks.harness.services import redis_server
from solvers.cache import _shared
from solvers.cache._store import ResultStore

ENTRY = "epifront:v1:key"


@pytest.fixture
def server(require):
    require("redis-server")
    with redis_server() as running:
        yield running


@pytest.fixture
def client(server):
    with redis.Redis(LOOPBACK, server.port) as connected:
        yield connected


@pytest.fixture
def job():
    return Mock(return_value=np.arange(100.0))


def replica(port, version="v1"):
    return ResultStore(10**6, _shared.SharedResults(f"redis://{LOOPBACK}:{port}", version), None)


def test_replicas_share_a_result_for_a_day(server, client, job):
    replica(server.port).fetch("key", job)
    np.testing.assert_array_equal(replica(server.port).fetch("key", job), job.return_value)
    assert job.call_count == 1
    assert 86_000 < client.ttl(ENTRY) <= 86_400


def test_another_version_of_the_code_shares_nothing(server, job):
    replica(server.port).fetch("key", job)
    replica(server.port, "v2").fetch("key", job)
    assert job.call_count == 2


DAMAGE = {
    "one number changed": lambda client: client.setrange(ENTRY, 500, b"\x01"),
    "cut short": lambda client: client.set(ENTRY, client.get(ENTRY)[:-8]),
    "emptied": lambda client: client.set(ENTRY, b""),
    "a pickle": lambda client: client.set(ENTRY, pickle.dumps(np.zeros(3))),
    "another key's": lambda client: client.rename("epifront:v1:other", ENTRY),
    "a list": lambda client: (client.delete(ENTRY), client.rpush(ENTRY, 1)),
    "sound checksum": lambda client: client.set(ENTRY, _shared._checksum(ENTRY, b"?") + b"?"),
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_entry_is_computed_again_and_replaced(server, client, job, damage):
    replica(server.port).fetch("other", lambda: np.zeros(100))
    replica(server.port).fetch("key", job)
    DAMAGE[damage](client)
    for _ in range(2):
        np.testing.assert_array_equal(replica(server.port).fetch("key", job), job.return_value)
    assert job.call_count == 2


def test_a_redis_that_hangs_is_waited_for_only_once(job, monkeypatch):
    monkeypatch.setattr(_shared, "_PAUSE_SECONDS", 600)
    with socket.create_server((LOOPBACK, 0)) as silent:
        store = replica(silent.getsockname()[1])
        assert [store.fetch(key, job)[1] for key in "abca"] == [1.0] * 4
        silent.setblocking(False)
        silent.accept()[0].close()
        with pytest.raises(BlockingIOError):
            silent.accept()
    assert job.call_count == 3


def test_sharing_resumes_when_redis_is_back(require, job, monkeypatch, caplog):
    require("redis-server")
    monkeypatch.setattr(_shared, "_PAUSE_SECONDS", 0.05)
    port = free_port()
    store = replica(port)
    for key in "ab":
        store.fetch(key, job)
        time.sleep(0.1)
    assert caplog.text.count("Redis is unavailable") == 1
    with redis_server(port):
        store.fetch("key", job)
        replica(port).fetch("key", job)
    assert job.call_count == 3


REFUSALS = {"full": ("maxmemory", 1), "without its replica": ("min-replicas-to-write", 1)}


@pytest.mark.parametrize("why", REFUSALS)
def test_a_redis_that_refuses_writes_is_still_read(server, client, job, caplog, why):
    replica(server.port).fetch("key", job)
    client.config_set("maxmemory-policy", "noeviction")
    client.config_set(*REFUSALS[why])
    store = replica(server.port)
    for key in ["new", "newer", "key"]:
        store.fetch(key, job)
    assert job.call_count == 3
    assert caplog.text.count("Redis takes no new results") == 1
    assert "unavailable" not in caplog.text


@pytest.mark.parametrize("options", ["decode_responses=True", "encoding=utf-16", "protocol=3"])
def test_an_address_written_for_another_program_shares_the_same_results(server, job, options):
    replica(server.port).fetch("key", job)
    shared = _shared.SharedResults(f"redis://{LOOPBACK}:{server.port}/0?{options}", "v1")
    result = ResultStore(10**6, shared, None).fetch("key", job)
    np.testing.assert_array_equal(result, job.return_value)
    assert job.call_count == 1
