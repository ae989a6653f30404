import os

import pytest

from benchmarks.harness.services import find_program


@pytest.fixture(scope="session")
def require():
    """Skip a test that needs a missing program, except in CI, which must run them all."""

    def check(program):
        if not find_program(program):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")

    return check
