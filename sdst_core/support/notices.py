"""What the library tells a Python program unasked, through the logger ``sdst_core``."""

import contextlib
import functools
import logging
from collections.abc import Callable, Iterator

LOGGER = logging.getLogger("sdst_core")
COMPILING = (
    "sdst is compiling its kernels, which can take half a minute. They are cached for later runs, "
    "and `sdst warm` compiles them all."
)


@functools.cache
def say_once(message: str) -> None:
    LOGGER.warning(message)


@contextlib.contextmanager
def notices_shown_by(show: Callable[[str], None]) -> Iterator[None]:
    """For a command that shows its own progress, and so needs no word of compiling."""

    def divert(record: logging.LogRecord) -> bool:
        if record.msg != COMPILING:
            show(record.msg)
        return False

    LOGGER.addFilter(divert)
    try:
        yield
    finally:
        LOGGER.removeFilter(divert)
