"""Real nginx, set up as deploy/nginx.conf and the manual say, with its time-outs made shorter."""

import io
import re
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
import requests
import xarray

from benchmarks.harness.processes import LOOPBACK, ROOT, gunicorn
from benchmarks.harness.services import nginx, nginx_with
from solvers.data.cells import MAX_BYTES
from tests.landscape.test_page import SMALL, link_to

pytestmark = pytest.mark.slow

# This makes 2 s of the 30 s that deploy/nginx.conf waits for a replica.
TIME_SCALE = 1 / 15
PREFIX = "/waves/"
SAVE = {"link": link_to(SMALL)}
# Enough time-outs for nginx to mark both replicas as dead, at three each.
CROWD = 6


@pytest.fixture(scope="module")
def replicas(require):
    require("nginx")
    settings = {"EPIFRONT_WORKERS": "1", "EPIFRONT_PATH_PREFIX": PREFIX}
    with ExitStack() as stack:
        yield [
            stack.enter_context(gunicorn("tests.serving.slow_app:server", **settings))
            for _ in range(2)
        ]


@pytest.fixture
def deployed(replicas):
    with nginx(replicas, time_scale=TIME_SCALE) as proxy:
        yield proxy.url + PREFIX


@pytest.fixture
def documented(replicas):
    """The manual's snippet, in a server that waits 2 s where nginx's default is 60."""
    manual = (ROOT / "docs" / "deployment.md").read_text("utf-8")
    (snippet,) = re.findall(r"```nginx\n(.*?)```", manual, re.DOTALL)
    snippet = snippet.replace("127.0.0.1:8050", f"{LOOPBACK}:{replicas[0].port}")
    with nginx_with(f"server {{ listen 8080; proxy_read_timeout 2s;\n{snippet}}}") as proxy:
        yield proxy.url + PREFIX


def logged(replicas, event):
    return sum(replica.log().count(f"slow app: {event}") for replica in replicas)


def all_at_once(url, **options):
    with ThreadPoolExecutor(CROWD) as pool:
        return list(pool.map(lambda _: requests.post(url, timeout=120, **options), range(CROWD)))


def assert_is_the_whole_file(response):
    assert response.status_code == 200
    with xarray.open_dataset(io.BytesIO(response.content)) as data:
        assert data.status == "ok"
        assert data["wall"].to_numpy().shape == data["I"].shape[1:]


@pytest.mark.parametrize("encoding", ["gzip", "identity"])
def test_slow_saves_run_once_each_and_leave_the_site_up(replicas, deployed, encoding):
    before = logged(replicas, "started")
    saves = all_at_once(deployed + "map/fields", json=SAVE, headers={"Accept-Encoding": encoding})
    assert requests.get(deployed, timeout=60).status_code == 200
    assert logged(replicas, "started") - before == CROWD
    for save in saves:
        assert_is_the_whole_file(save)


def test_requests_that_time_out_are_not_run_again_and_leave_the_site_up(replicas, deployed):
    before = logged(replicas, "started")
    answers = all_at_once(deployed + "silent")
    assert requests.get(deployed, timeout=60).status_code == 200
    assert [answer.status_code for answer in answers] == [504] * CROWD
    assert logged(replicas, "started") - before == CROWD


def test_a_slow_save_outlasts_the_time_out_of_any_proxy(documented):
    assert_is_the_whole_file(requests.post(documented + "map/fields", json=SAVE, timeout=120))


def test_a_save_ends_when_its_visitor_leaves(replicas, documented):
    before = logged(replicas, "abandoned")
    requests.post(documented + "map/fields", json=SAVE, timeout=120, stream=True).close()
    deadline = time.monotonic() + 30
    while logged(replicas, "abandoned") == before and time.monotonic() < deadline:
        time.sleep(0.05)
    assert logged(replicas, "abandoned") == before + 1


@pytest.mark.parametrize("proxy", ["deployed", "documented"])
def test_the_largest_table_reaches_the_app(request, proxy):
    # The page allows a request twice a table's size, for its encoding.
    body = {"output": "none", "table": "x" * (2 * MAX_BYTES - 100)}
    url = request.getfixturevalue(proxy) + "_dash-update-component"
    answer = requests.post(url, json=body, timeout=60)
    assert (answer.status_code, "names no callback" in answer.text) == (400, True)


@pytest.mark.parametrize("proxy", ["deployed", "documented"])
def test_the_longest_link_reaches_the_app(request, proxy):
    url = request.getfixturevalue(proxy) + "?equations=" + "x" * 190_000
    assert requests.get(url, headers={"Referer": url[:4000]}, timeout=60).status_code == 200
