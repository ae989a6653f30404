"""The server's settings, read from the environment. docs/deployment.md describes them."""

import os
import re
from dataclasses import dataclass
from urllib.parse import urlsplit

# conda's compilers set HOST to their target: x86_64-conda-linux-gnu, arm64-apple-darwin20.0.0.
_COMPILER_TARGET = re.compile(r"\w+(-\w+)?-(linux-(gnu|musl)\w*|darwin[\d.]*|mingw32)")


class SettingError(SystemExit):
    """A bad setting. It ends the program with its message, and no traceback."""

    def __init__(self, name: str, requirement: str) -> None:
        super().__init__(f"epifront: {name} must be {requirement}.")


@dataclass(frozen=True)
class Settings:
    """What the environment asks of the server, checked and with its defaults filled in."""

    host: str
    port: int
    workers: int
    path_prefix: str
    cache_bytes: int
    redis_url: str | None
    debug: bool = False

    @property
    def address(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def read_settings() -> Settings:
    """Read the environment. A bad value raises SettingError, which names its variable."""
    return Settings(
        host=_host(),
        port=_whole_number("PORT", default=8050, low=1, high=65535),
        workers=_whole_number("EPIFRONT_WORKERS", default=4, low=1, high=256),
        path_prefix=_path_prefix(),
        cache_bytes=_whole_number("EPIFRONT_CACHE_MB", default=48, low=0, high=65536) * 10**6,
        redis_url=_redis_url(),
        debug=_switch("EPIFRONT_DEBUG"),
    )


def _text(name: str) -> str:
    """An empty variable counts as unset, since compose passes unset ones on as empty."""
    return os.environ.get(name, "").strip()


def _whole_number(name: str, *, default: int, low: int, high: int) -> int:
    text = _text(name) or str(default)
    if not (re.fullmatch(r"[0-9]{1,9}", text) and low <= int(text) <= high):
        raise SettingError(name, f"a whole number from {low} to {high}, not {text!r}")
    return int(text)


def _switch(name: str) -> bool:
    text = _text(name) or "0"
    if text.lower() not in ("0", "1", "false", "true"):
        raise SettingError(name, f"1 or 0, not {text!r}")
    return text.lower() in ("1", "true")


def _host() -> str:
    text = _text("HOST")
    if not text or _COMPILER_TARGET.fullmatch(text):
        return "127.0.0.1"
    host = text.removeprefix("[").removesuffix("]")
    is_name = re.fullmatch(r"([\w-]{1,63}\.)*[\w-]{1,63}", host, re.ASCII)
    is_ipv6 = re.fullmatch(r"[0-9a-fA-F]*:[0-9a-fA-F]*:[0-9a-fA-F:.]*", host)
    if not (is_name or is_ipv6):
        raise SettingError("HOST", f"a host name or an IP address, with no port, not {text!r}")
    return host


def _path_prefix() -> str:
    text = _text("EPIFRONT_PATH_PREFIX")
    segments = [segment for segment in text.split("/") if segment]
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", segment, re.ASCII) for segment in segments):
        raise SettingError(
            "EPIFRONT_PATH_PREFIX",
            f"a path such as /waves/, of letters, digits and - _ . ~, not {text!r}",
        )
    return "/" + "".join(f"{segment}/" for segment in segments)


def _redis_url() -> str | None:
    url = _text("REDIS_URL")
    if not url:
        return None
    import redis  # slow to import, and seldom needed

    try:
        redis.ConnectionPool.from_url(url).make_connection()  # checks options; does not connect
        parts = urlsplit(url)
        complete = bool(parts.path if parts.scheme == "unix" else parts.hostname)
    except (TypeError, ValueError, redis.RedisError):
        complete = False
    if not complete:
        # The value is not repeated: it may hold a password.
        raise SettingError("REDIS_URL", "a redis://, rediss:// or unix:// address")
    return url
