"""Figures beside their targets."""

import os
import platform
import re
from pathlib import Path


class Report:
    def __init__(self) -> None:
        self._missed = 0
        print(f"{_processor()}, {os.cpu_count()} cores, Python {platform.python_version()}")

    def check(self, figure: str, target: str, met: bool) -> None:
        self._missed += not met
        print(f"  {'ok    ' if met else 'MISSED'} {figure} (target: {target})", flush=True)

    def note(self, figure: str) -> None:
        print(f"         {figure}", flush=True)

    def finish(self) -> None:
        if self._missed:
            raise SystemExit(f"Targets missed: {self._missed}.")


def _processor() -> str:
    details = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.+)", details.read_text() if details.exists() else "")
    return found[1] if found else platform.machine()
