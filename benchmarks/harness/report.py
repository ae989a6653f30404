"""What a benchmark prints. Times depend on the machine, so only a wrong answer fails it."""

import os
import platform
import re
from pathlib import Path


class Report:
    def __init__(self) -> None:
        self._wrong = 0
        print(f"{_processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")

    def check(self, figure: str, required: str, is_right: bool) -> None:
        """Print a figure that must be right on any machine."""
        self._wrong += not is_right
        print(f"  {'ok   ' if is_right else 'WRONG'} {figure} (required: {required})", flush=True)

    def note(self, figure: str) -> None:
        """Print a measurement."""
        print(f"        {figure}", flush=True)

    def finish(self) -> None:
        if self._wrong:
            raise SystemExit(f"Wrong answers: {self._wrong}.")


def _processor() -> str:
    details = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.+)", details.read_text() if details.exists() else "")
    return found[1] if found else platform.machine()
