"""The two kinds of failure that users meet."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class InputError(ValueError):
    """A file, an option or a combination of components cannot be used. Exit code 2.

    If it ends a run that has a schedule, `result` is the `Result` so far.
    """

    result: Any = None


class PluginError(RuntimeError):
    """A plugin raised an exception or gave a wrong answer. Exit code 1.

    If it ends a run that has a schedule, `result` is the `Result` so far.
    """

    result: Any = None


class RefutedBoundError(PluginError):
    """A lower bound lies above the makespan of a schedule."""


@contextmanager
def blaming(culprit: str) -> Iterator[None]:
    """Turn whatever a plugin raises into a PluginError that names it."""
    try:
        yield
    except (InputError, PluginError):
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(f"{culprit} failed: {type(error).__name__}: {error}") from error
