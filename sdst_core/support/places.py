"""Where in its author's own code a component went wrong, as " (file, line N)" or nothing."""

import traceback
from collections.abc import Iterable
from pathlib import Path

from sdst_core.support.libraries import is_installed_file, is_library_file

CORE = Path(__file__).resolve().parents[1]


def authors_place(calls: Iterable[tuple[str, int]]) -> str:
    """Of calls from the outermost in, the last in the same package as the author's first."""
    own = [(file, line) for file, line in calls if is_authors(file)]
    inside = [call for call in own if _home(call[0]) == _home(own[0][0])]
    return " ({}, line {})".format(*inside[-1]) if inside else ""


def place_of_error(error: BaseException) -> str:
    calls = traceback.walk_tb(error.__traceback__)
    return authors_place((frame.f_code.co_filename, line) for frame, line in calls)


def place_of_definition(function: object) -> str:
    code = getattr(getattr(function, "py_func", function), "__code__", None)
    return authors_place([(code.co_filename, code.co_firstlineno)] if code else [])


def is_authors(file: str) -> bool:
    return not is_library_file(file) and CORE not in Path(file).resolve().parents


def _home(file: str) -> Path:
    folder = Path(file).parent
    while (folder / "__init__.py").exists() and (folder.parent / "__init__.py").exists():
        folder = folder.parent
    is_lone_module = is_installed_file(file) and not (folder / "__init__.py").exists()
    return Path(file) if is_lone_module else folder
