"""The two kinds of failure that users meet."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from sdst_core.support.places import place_of_definition, place_of_error


class InputError(ValueError):
    """A file, an option or a combination of components cannot be used. Exit code 2.

    If it ends a run that has a schedule, `result` is the `Result` so far. If a spreadsheet
    could not be read, `draft` may be a reading of it to correct.
    """

    result: Any = None
    draft: str | None = None


class DeclinedError(InputError):
    """A component does not handle the instance or its goal."""


class PluginError(RuntimeError):
    """A plugin raised an exception or gave a wrong answer. Exit code 1.

    If it ends a run that has a schedule, `result` is the `Result` so far.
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
