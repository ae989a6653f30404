"""Scenarios from names, links and files, and back to links.

The page's code reads and writes links. It loads Dash, so it is imported only where it is needed.
"""

import os
import re
from pathlib import Path

from solvers import Scenario, ScenarioError
from solvers.model.library import LIBRARY, MODELS
from solvers.model.names import nearest
from solvers.model.scenario import from_library, with_units
from solvers.model.system import checked_scenario
from solvers.parameter import quoted
from solvers.presets import PRESETS

_ON_THIS_MACHINE = "http://127.0.0.1:8050/"
# A whole address, or a query that begins with a field.
_LINK = re.compile(r"<?https?://|[^=\s]*[?#]|[\w.]+=", re.IGNORECASE)
_PAGE = re.compile(r"https?://[^\s/?#]+[^\s?#]*", re.IGNORECASE)
_WEB_FILE = re.compile(r"<?https?://[^\s/?#]+/[^\s?#]*\.json(?![\w/])", re.IGNORECASE)


def load(source: str | os.PathLike[str]) -> Scenario:
    """Get a scenario by its name, from a link, or from a scenario file.

    Parameters
    ----------
    source : str or path
        The first of these that fits: a preset, such as "fox-rabies"; a built-in model, such as
        "endemic"; a library model, such as "seir"; a scenario file; or a link to the page, whole
        or only its query. A path object is always a file. A link is read, and never fetched.

    Returns
    -------
    Scenario
        The model and its numbers. Any units that the source names stay with it, through
        `replace` too, and label messages, plots and links. A pinned scenario, an observed
        speed and a painted map are the page's, and are left behind.

    Raises
    ------
    ScenarioError
        If the name is unknown, or the link or the file is not valid. The message for an unknown
        name lists the known ones.
    OSError
        If the file cannot be read.

    Examples
    --------
    >>> import epifront
    >>> epifront.load("seir").value("beta")
    2.0
    >>> epifront.load("http://127.0.0.1:8050/?model=saturated&beta=3").value("beta")
    3.0
    """
    if isinstance(source, os.PathLike):
        return _from_file(Path(source))
    if not isinstance(source, str):
        problem = f"must be a name, a link or a file's path, not {quoted(source)}."
        raise ScenarioError("source", f"{problem} Scenario.from_dict reads a dict.")
    if source in PRESETS:
        preset = PRESETS[source]
        return with_units(preset.scenario, preset.length_unit, preset.time_unit)
    if source in MODELS:
        return Scenario.from_dict({"model": source})
    if source in LIBRARY:
        return with_units(from_library(source), *LIBRARY[source].settings.get("units", ()))
    # Files come before links, as the page saves them under names such as …_beta=3.json.
    # Path.is_file would raise for a link that is too long to be a file's name.
    is_file = os.path.isfile(source)  # noqa: PTH113
    is_web_file = _WEB_FILE.match(source.strip())
    if not (is_file or is_web_file or source.endswith(".json")) and _LINK.match(source.strip()):
        return _from_link(source)
    if is_web_file or _PAGE.match(source):
        raise ScenarioError("source", "is a file on the web. Download it, and load the copy.")
    if is_file or source.endswith(".json"):
        return _from_file(Path(source))
    raise ScenarioError("source", _unknown(source))


def link(scenario: Scenario, page: str = _ON_THIS_MACHINE) -> str:
    """Make the link that opens a scenario on the page.

    Parameters
    ----------
    scenario : Scenario
        What the link opens. The link holds all of it, so nothing is stored anywhere.
    page : str, optional
        The page's address. The default is where the `epifront` command serves it.

    Returns
    -------
    str
        The link. `load` gives the same scenario back from it.

    Examples
    --------
    >>> import epifront
    >>> scenario = epifront.load("saturated").replace({"beta": 3})
    >>> epifront.link(scenario)
    'http://127.0.0.1:8050/?v=1&model=saturated&beta=3'
    >>> epifront.load(epifront.link(scenario)) == scenario
    True
    """
    checked_scenario(scenario)
    if not (isinstance(page, str) and _PAGE.fullmatch(page)):
        problem = f"must be an address with no query, such as {_ON_THIS_MACHINE}"
        raise ScenarioError("page", f"{problem}, not {quoted(page)}.")

    from epifront._page import address_of

    return address_of(scenario, page)


def _from_file(path: Path) -> Scenario:
    from epifront._page import scenario_in
    from layouts.export import files

    with path.expanduser().open("rb") as file:
        return scenario_in(file.read(files.MAX_BYTES + 1))


def _from_link(text: str) -> Scenario:
    from epifront._page import scenario_at

    return scenario_at(text)


def _unknown(source: str) -> str:
    names = list(dict.fromkeys([*PRESETS, *MODELS, *LIBRARY]))
    titled = [
        name
        for name, model in (MODELS | LIBRARY).items()
        if source and any(word.startswith(source.lower()) for word in model.title.lower().split())
    ]
    close = dict.fromkeys(filter(None, [*titled, nearest(source, names)]))
    guess = f" Did you mean {' or '.join(close)}?" if close else ""
    return (
        f"{quoted(source)} is not a known name, a link or a file.{guess} "
        f"The names are {', '.join(names)}."
    )
