"""Telling code that comes with Python, numba and pluggy from code that a user may edit."""

import functools
import importlib.util
import os
import sysconfig
from importlib import metadata
from pathlib import Path
from types import ModuleType

DISTRIBUTION = "sdst-flowshop"


@functools.cache
def own_packages() -> set[str]:
    """The core and the built-in plugins."""
    points = (
        point for one in metadata.distributions(name=DISTRIBUTION) for point in one.entry_points
    )
    return {point.module.partition(".")[0] for point in points}


def is_library_module(module: ModuleType | None) -> bool:
    """It is judged by where it lies, since a user's module may have any name."""
    spec = getattr(module, "__spec__", None)
    if spec is not None and spec.origin in ("built-in", "frozen"):
        return True
    file = vars(module).get("__file__") if module else None
    return isinstance(file, str) and is_library_file(file)


@functools.cache
def is_library_file(file: str) -> bool:
    if file.startswith("<"):
        return file.startswith("<frozen ")
    path = Path(os.path.realpath(file))
    if any(path.is_relative_to(folder) for folder in _library_folders()):
        return True
    return not is_installed_file(file) and any(map(path.is_relative_to, _standard_folders()))


def is_installed_file(file: str) -> bool:
    return not {"site-packages", "dist-packages"}.isdisjoint(Path(file).parts)


@functools.cache
def _library_folders() -> list[Path]:
    specs = map(importlib.util.find_spec, ("llvmlite", "numba", "numpy", "pluggy"))
    return [Path(spec.origin).resolve().parent for spec in specs if spec and spec.origin]


@functools.cache
def _standard_folders() -> list[Path]:
    library = Path(sysconfig.get_path("stdlib")).resolve()
    return [library, library.with_name("DLLs")]  # the second is Windows's
