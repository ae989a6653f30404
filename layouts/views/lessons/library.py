"""Where lessons are found: those that come with epifront, and a lecturer's own folder."""

import os
import re
from pathlib import Path

from layouts.views.lessons.reader import MAX_BYTES, Lesson, read_lesson
from solvers import ScenarioError
from solvers.interface.common import remembered

SETTING = "EPIFRONT_LESSONS"
# Every file is read whenever the lessons are listed.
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
_REST = sorted(path.stem for path in _FOLDER.glob("*.toml") if path.stem not in _FIRST)
BUILT_IN = (*_FIRST, *_REST)
MOST_LESSONS = MAX_FILES + len(BUILT_IN)

# A name goes into links, which lose a space at its end.
_NAME = re.compile(r"[\w-][\w .-]{0,59}(?<! )")

_read = remembered(last=MOST_LESSONS)(read_lesson)


def find() -> tuple[dict[str, Path], list[str]]:
    """Each lesson's file by its name, and what kept others out. No file is opened."""
    built_in = {name: _FOLDER / f"{name}.toml" for name in BUILT_IN}
    folder = os.environ.get(SETTING, "").strip()
    if not folder:
        return built_in, []
    own, problems = _find_in(Path(folder))
    return built_in | own, problems


def _find_in(folder: Path) -> tuple[dict[str, Path], list[str]]:
    try:
        # Editors and archivers leave hidden files beside the real ones.
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~")))
    except OSError:
        return {}, [f"{SETTING} does not name a folder that the server can read."]
    problems = [
        f"{_printable_name(path)}: a lesson's file name must end in .toml."
        for path in paths
        if path.name.lower().endswith(".toml.txt")
    ]
    paths = [path for path in paths if path.suffix.lower() == ".toml"]
    if not 0 < len(paths) <= MAX_FILES:
        problems.append(f"{SETTING} must hold 1 to {MAX_FILES} .toml files, not {len(paths)}.")
        return {}, problems
    files = {}
    for path in paths:
        if _NAME.fullmatch(path.stem):
            files[path.stem] = path
        else:
            advice = "name it with up to 60 letters, digits and hyphens."
            problems.append(f"{_printable_name(path)}: {advice}")
    return files, problems


def named(name: str) -> Lesson | str:
    """Like `load`, for a name that `find` gives."""
    files, _ = find()
    return load(files[name])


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


def _printable_name(path: Path) -> str:
    return path.name.encode(errors="replace").decode()
