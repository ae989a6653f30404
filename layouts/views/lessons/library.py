"""Where lessons are found: those that come with epifront, and a lecturer's own folder."""

import os
import re
from pathlib import Path

from layouts.views.lessons.reader import MAX_BYTES, Lesson, read_lesson
from solvers import ScenarioError
from solvers.interface.common import remembered

SETTING = "EPIFRONT_LESSONS"
MAX_FILES = 100

_FOLDER = Path(__file__).with_name("builtin")
# The rest of the folder follows these, in order of name.
_FIRST = (
    "start",
    "threshold",
    "delay",
    "minimal-speed",
    "existence",
    "tails",
    "pulse-or-front",
    "rabies",
    "seir",
    "pushed",
)
BUILT_IN = tuple(dict.fromkeys([*_FIRST, *sorted(path.stem for path in _FOLDER.glob("*.toml"))]))

_NAME = re.compile(r"[\w-][\w .-]{0,59}(?<! )")


def find() -> tuple[dict[str, Path], list[str]]:
    """Each lesson's file by its name, and what kept others out. No file is opened."""
    files = {name: _FOLDER / f"{name}.toml" for name in BUILT_IN}
    folder = os.environ.get(SETTING, "").strip()
    if not folder:
        return files, []
    try:
        # Editors and archivers leave hidden files beside the real ones.
        own = sorted(p for p in Path(folder).iterdir() if not p.name.startswith((".", "~")))
    except OSError:
        return files, [f"{SETTING} does not name a folder that the server can read."]
    problems = [
        f"{_shown(path)}: a lesson's file name must end in .toml."
        for path in own
        if path.name.lower().endswith(".toml.txt")
    ]
    own = [path for path in own if path.suffix.lower() == ".toml"]
    if not 0 < len(own) <= MAX_FILES:
        return files, [
            *problems,
            f"{SETTING} must hold 1 to {MAX_FILES} .toml files, not {len(own)}.",
        ]
    for path in own:
        if _NAME.fullmatch(path.stem):
            files[path.stem] = path
        else:
            problems.append(f"{_shown(path)}: name it with up to 60 letters, digits and hyphens.")
    return files, problems


def load(path: Path) -> Lesson | str:
    """The lesson or, for a faulty file, the message. An edit shows with no restart."""
    try:
        if not path.is_file():
            return f"{path.name}: is not a file."
        with path.open("rb") as file:
            return _read(file.read(MAX_BYTES + 1))
    except OSError:
        return f"{path.name}: the server cannot read it."
    except ScenarioError as error:
        return f"{path.name}: {error}"


_read = remembered(last=MAX_FILES + len(BUILT_IN))(read_lesson)


def _shown(path: Path) -> str:
    return path.name.encode(errors="replace").decode()
