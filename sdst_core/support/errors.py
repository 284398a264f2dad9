"""The two kinds of failure that users meet."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sdst_core.support.places import place_of_definition, place_of_error
from sdst_core.support.text import printable


class _PrintableError(Exception):
    """A message may hold names from a file, and Python prints it on a terminal."""

    def __str__(self) -> str:
        return printable(super().__str__())


class InputError(_PrintableError, ValueError):
    """The error for a file, an option or a choice of components that cannot be used.

    The command line shows its message, and exits with 2.

    Attributes
    ----------
    result
        If it ended a run that had a schedule, the `Result` so far. If a report of a comparison
        could not be written, the comparison. Otherwise None.
    draft
        If a spreadsheet could not be read, it may be the text of a reading (a TOML file that says
        how to read it) for the user to correct; otherwise None.
    """

    result: Any = None
    draft: str | None = None


class DeclinedError(InputError):
    """A component does not handle the instance or its goal."""


class PluginError(_PrintableError, RuntimeError):
    """The error for a plugin that raised an exception or gave a wrong answer.

    The command line shows its message, and exits with 1.

    Attributes
    ----------
    result
        If it ended a run that had a schedule, the `Result` so far; otherwise None.
    """

    result: Any = None


class RefutedBoundError(PluginError):
    """A lower bound lies above the makespan of a schedule."""


class CompilationError(TypeError):
    """numba refused a function."""

    place = ""


@contextmanager
def blaming(culprit: str, function: object = None) -> Iterator[None]:
    """Turn whatever a plugin raises into a PluginError that names it, and its file and line.

    A fault that shows only in the core is placed where `function` is defined.
    """
    try:
        yield
    except (InputError, PluginError):
        raise
    except CompilationError as error:
        place = error.place or place_of_definition(function)
        raise PluginError(f"{culprit} failed: numba cannot compile it: {error}{place}") from error
    except (Exception, SystemExit) as error:
        place = place_of_error(error) or place_of_definition(function)
        raise PluginError(f"{culprit} failed: {type(error).__name__}: {error}{place}") from error
