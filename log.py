"""Leaves a trace of each exception that stepgraph catches and carries on from. `--debug` shows them."""

import contextlib
import logging
from collections.abc import Generator

logger = logging.getLogger("stepgraph")


def log_caught() -> None:
    """Logs the traceback of the exception that the calling `except` block handles."""
    logger.debug("Carried on after this:", exc_info=True, stacklevel=2)


@contextlib.contextmanager
def carrying_on(*kinds: type[BaseException]) -> Generator[None]:
    """Works as `contextlib.suppress` does, but logs what it suppresses."""
    try:
        yield
    except kinds:
        log_caught()
