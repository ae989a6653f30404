"""What keeps a table's rows out of the server's log and memory."""

import functools
import logging
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from werkzeug.exceptions import BadRequest

from solvers import ScenarioError
from solvers.interface.common import Busy, forget_all


def discreet(callback: Callable[..., Any]) -> Callable[..., Any]:
    """Guard a callback so that the log gets only an error's type and place, never a cell."""

    @functools.wraps(callback)
    def guarded(*values: Any) -> Any:
        try:
            return callback(*values)
        except (ScenarioError, Busy):
            raise
        except Exception as error:
            place = "".join(traceback.format_tb(error.__traceback__))
            logging.getLogger(__name__).error("%s\n%s", type(error).__name__, place)
            raise BadRequest("These data could not be used.") from None

    return guarded


@contextmanager
def forgetting_samples() -> Iterator[None]:
    """Empty the solvers' memos afterwards, as a measured kernel holds a user's distances."""
    try:
        yield
    finally:
        forget_all()
