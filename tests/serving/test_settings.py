import pytest

from epifront.serving._settings import SettingError, Settings, read_settings


def test_defaults(settings):
    settings(PORT="", REDIS_URL=" ")
    assert read_settings() == Settings("127.0.0.1", 8050, 4, "/", 48_000_000, None)


@pytest.mark.parametrize("prefix", ["a/waves", "/a/waves", "/a/waves/", "//a//waves "])
def test_a_prefix_may_be_written_with_or_without_its_slashes(settings, prefix):
    settings(EPIFRONT_PATH_PREFIX=prefix)
    assert read_settings().path_prefix == "/a/waves/"


@pytest.mark.parametrize(
    ("host", "address"), [("::1", "[::1]:81"), ("[::1]", "[::1]:81"), ("localhost", "localhost:81")]
)
def test_the_address(settings, host, address):
    settings(HOST=host, PORT="81")
    assert read_settings().address == address


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("PORT", "http"),
        ("PORT", "0"),
        ("PORT", "65536"),
        ("PORT", "²"),
        ("HOST", "localhost:8050"),
        ("HOST", "http://localhost"),
        ("HOST", "a..b"),
        ("EPIFRONT_DEBUG", "please"),
        ("EPIFRONT_WORKERS", "0"),
        ("EPIFRONT_WORKERS", "1.5"),
        ("EPIFRONT_CACHE_MB", "-1"),
        ("EPIFRONT_CACHE_MB", "64MB"),
        ("EPIFRONT_PATH_PREFIX", "/a/../b"),
        ("EPIFRONT_PATH_PREFIX", '/"><b>'),
        ("EPIFRONT_PATH_PREFIX", "http://localhost/waves"),
        ("REDIS_URL", "localhost:6379"),
        ("REDIS_URL", "redis://"),
        ("REDIS_URL", "redis://localhost:port"),
        ("REDIS_URL", "redis://localhost?misspelt=1"),
    ],
)
def test_a_bad_setting_is_named(settings, name, value):
    settings(**{name: value})
    with pytest.raises(SettingError, match=f"{name} must be"):
        read_settings()


def test_a_password_is_not_repeated(settings):
    settings(REDIS_URL="reddis://user:sesame@localhost")
    with pytest.raises(SettingError) as raised:
        read_settings()
    assert "sesame" not in str(raised.value)


@pytest.mark.parametrize(
    "target",
    [
        "x86_64-conda-linux-gnu",
        "x86_64-conda_cos6-linux-gnu",
        "powerpc64le-conda-linux-gnu",
        "aarch64-linux-gnu",
        "x86_64-apple-darwin13.4.0",
        "arm64-apple-darwin20.0.0",
        "x86_64-w64-mingw32",
    ],
)
def test_the_compiler_target_that_conda_calls_host_is_no_address(settings, target):
    settings(HOST=target)
    assert read_settings().host == "127.0.0.1"


@pytest.mark.parametrize("host", ["lab-linux-3", "charles-darwin.example", "0.0.0.0"])
def test_a_host_is_still_heard_under_conda(settings, host):
    settings(HOST=host, CONDA_PREFIX="/opt/conda")
    assert read_settings().host == host
