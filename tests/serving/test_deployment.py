"""The arrangement of compose.yaml, as real processes, with parts of it failing under load."""

import asyncio
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from benchmarks.harness.browser import chromium
from benchmarks.harness.processes import LOOPBACK
from benchmarks.harness.services import nginx, redis_server
from benchmarks.load.recording import record_step, record_visit
from benchmarks.load.replay import arrive, teach
from benchmarks.load.watching import computations, observed_server, simulations

pytestmark = pytest.mark.slow

PREFIX = "/course/waves/"


@pytest.fixture(scope="module")
def site(require):
    require("nginx")
    require("redis-server")
    with ExitStack() as stack:
        redis = stack.enter_context(redis_server())
        settings = {
            "REDIS_URL": f"redis://{LOOPBACK}:{redis.port}",
            "EPIFRONT_PATH_PREFIX": PREFIX,
            "EPIFRONT_WORKERS": "1",
        }
        replicas = [stack.enter_context(observed_server(**settings)) for _ in range(2)]
        proxy = stack.enter_context(nginx(replicas))
        with chromium() as browser:
            link = f"{proxy.url}{PREFIX}?preset=saturated"
            visit, step = record_visit(browser, link), record_step(browser, link)
        yield SimpleNamespace(redis=redis, replicas=replicas, proxy=proxy, visit=visit, step=step)


def teach_through(site, students, failure):
    """Six seconds of a class, with `failure` striking after two."""

    async def lesson():
        asyncio.get_running_loop().call_later(2.5, failure)
        return await teach(site.proxy.port, [site.step], students, 6, patience=60)

    before = sum(map(simulations, site.replicas))
    outcome = asyncio.run(lesson())
    assert (len(outcome.waits), outcome.lost) == (3 * students, 0)
    assert sum(map(simulations, site.replicas)) - before >= 3 * students


def test_a_browser_stays_under_the_prefix(site):
    paths = [request.path for wave in site.visit for request in wave]
    assert len(paths) > 10
    assert [path for path in paths if not path.startswith(PREFIX)] == []


def test_replicas_answer_a_crowd_from_each_others_results(site):
    # The browser's visit reached one replica, so the other can know its results only from Redis.
    before = sum(map(simulations, site.replicas))
    for replica in site.replicas:
        assert asyncio.run(arrive(replica.port, site.visit, visitors=8, seconds=0.2)).lost == 0
    assert sum(map(simulations, site.replicas)) == before > 0
    assert {n for replica in site.replicas for n in computations(replica).values()} == {1}


def test_a_class_goes_on_when_a_worker_is_killed(site):
    master, worker = site.replicas[0].family()
    teach_through(site, 6, worker.kill)
    assert [each.pid != worker.pid for each in master.children()] == [True]


# Last, since what it stops stays stopped.
def test_a_class_goes_on_when_a_replica_and_redis_die(site):
    lost, survivor = site.replicas
    teach_through(site, 7, lambda: (lost.kill(), site.redis.kill()))
    assert "Redis is unavailable" in survivor.log()
    assert "Traceback" not in survivor.log()
    assert asyncio.run(arrive(site.proxy.port, site.visit, visitors=2, seconds=0)).lost == 0
