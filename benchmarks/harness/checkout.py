"""Another version of the project, to measure beside this one."""

import subprocess
import zipfile
from io import BytesIO
from pathlib import Path

from benchmarks.harness.processes import ROOT


def other_version(name: str) -> Path:
    """The folder of that name, or else that commit's files, which are kept under build/."""
    if Path(name).is_dir():
        return Path(name).resolve()
    commit = _git("rev-parse", "--verify", f"{name}^{{commit}}").decode().strip()
    folder = ROOT / "build" / "versions" / commit
    if not folder.is_dir():
        zipfile.ZipFile(BytesIO(_git("archive", "--format=zip", commit))).extractall(folder)
    return folder


def _git(*arguments: str) -> bytes:
    return subprocess.run(["git", *arguments], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
