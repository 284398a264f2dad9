"""What the library tells a Python program unasked, through the logger ``sdst_core``."""

import functools
import logging

LOGGER = logging.getLogger("sdst_core")


@functools.cache
def say_once(message: str) -> None:
    LOGGER.warning(message)


def keep_quiet() -> None:
    """For a command that shows its own progress."""
    LOGGER.setLevel(logging.ERROR)
