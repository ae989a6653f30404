"""Results shared through Redis. Whatever goes wrong there counts as a miss."""

import logging
import threading
import time
import zlib
from contextlib import suppress
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

from solvers.cache._codec import decode, encode

_log = logging.getLogger("solvers.cache")

# A Redis that takes longer than this is slower than most results are to compute.
_TIMEOUT_SECONDS = 0.5
# After a failure Redis is left alone for this long, so that requests do not each wait for it.
_PAUSE_SECONDS = 5.0
# Entries expire, so that those of an older version of the code do not stay for ever.
_LIFETIME_SECONDS = 24 * 3600
_CHECKSUM_BYTES = 4


class SharedResults:
    """A store in Redis that all workers share.

    Keys hold the code's version, so no worker reads what other code computed. Each entry starts
    with a checksum of its key and its contents.
    """

    def __init__(self, url: str, code_version: str) -> None:
        patience = {
            "socket_connect_timeout": _TIMEOUT_SECONDS,
            "socket_timeout": _TIMEOUT_SECONDS,
            "retry": Retry(NoBackoff(), retries=0),
        }
        # Entries are bytes, also where the address is shared with a program that wants text.
        as_bytes = {"decode_responses": False, "encoding": "utf-8"}
        pool = redis.ConnectionPool(**patience | parse_url(url) | as_bytes)
        self._redis = redis.Redis.from_pool(pool)
        self._prefix = f"epifront:{code_version}:"
        self._paused_until: float | None = None
        self._refuses_writes = False
        self._lock = threading.Lock()

    def get(self, key: str) -> Any:
        """The result under this key, or None if it is missing or damaged."""
        name = self._prefix + key
        entry = self._ask("GET", name)
        if not isinstance(entry, bytes):
            return None
        checksum, data = entry[:_CHECKSUM_BYTES], entry[_CHECKSUM_BYTES:]
        if checksum == _checksum(name, data):
            with suppress(ValueError):
                return decode(data)
        _log.warning("The Redis entry %s is damaged, and is computed again.", name)
        return None

    def put(self, key: str, result: object) -> None:
        """Offer a result to the other workers. Nothing is raised if Redis does not take it."""
        name, data = self._prefix + key, encode(result)
        self._ask("SET", name, _checksum(name, data) + data, "EX", _LIFETIME_SECONDS)

    def _ask(self, command: str, *arguments: object) -> Any:
        """Redis's answer to a command, or None if it gives none."""
        if not self._may_ask():
            return None
        answer = None
        try:
            answer = self._redis.execute_command(command, *arguments)
        except redis.ResponseError as error:
            if command == "SET":
                self._note_refused_write(error)
            elif not str(error).startswith("WRONGTYPE"):  # else damaged, and about to be replaced
                self._pause(error)
                return None
        except (redis.RedisError, OSError) as error:
            self._pause(error)
            return None
        self._paused_until = None
        return answer

    def _note_refused_write(self, error: Exception) -> None:
        """A Redis that is full or read-only is alive, and what it holds is still worth reading."""
        if not self._refuses_writes:
            _log.warning("Redis takes no new results, but those it has are still used: %s", error)
        self._refuses_writes = True

    def _pause(self, error: Exception) -> None:
        if self._paused_until is None:
            _log.warning("Redis is unavailable, so results are kept in memory only: %s", error)
        self._paused_until = time.monotonic() + _PAUSE_SECONDS

    def _may_ask(self) -> bool:
        """While Redis is down, only one request in each pause waits to see whether it is back."""
        with self._lock:
            paused_until, now = self._paused_until, time.monotonic()
            if paused_until is None:
                return True
            if now < paused_until:
                return False
            self._paused_until = now + _PAUSE_SECONDS
            return True


def _checksum(name: str, data: bytes) -> bytes:
    return zlib.crc32(data, zlib.crc32(name.encode())).to_bytes(_CHECKSUM_BYTES)
