"""Telling whether two processes, or two days, run the same code."""

import functools
import hashlib
import inspect
import sys
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from sdst_core.plugin.components import Component, Preset
from sdst_core.plugin.registry import DISTRIBUTION, Registry
from sdst_core.plugin.sources import digest_of_files, source_files
from sdst_core.support.places import CORE


@functools.cache
def versions() -> dict[str, str]:
    packages = {
        name: metadata.version(name) for name in (DISTRIBUTION, "numba", "numpy", "ortools")
    }
    return {**packages, "python": sys.version.split()[0]}


def code_digest(registry: Registry, component: Component | Preset) -> str:
    """A hash of the core's source and of the source of the component's plugin."""
    digest = digest_of_files(code_files(registry, component))
    if isinstance(component, Component) and not registry.entry_of(component):
        digest += _function_digest(component)
    return hashlib.sha256(digest.encode()).hexdigest()[:16]


def foreign_code_digest(registry: Registry, components: Iterable[Component]) -> str:
    """A hash of the functions of those that are not built in; empty if all are."""
    entries = ((one, registry.entry_of(one)) for one in components)
    foreign = [one for one, entry in entries if not (entry and entry.is_built_in)]
    return "".join(_function_digest(one) for one in foreign)


def code_files(registry: Registry, component: Component | Preset) -> list[Path]:
    entry = registry.entry_of(component)
    own = source_files(entry.file) if entry and entry.file else []
    return [*source_files(CORE / "__init__.py"), *own]


def _function_digest(component: Component) -> str:
    from sdst_core.kernel.fingerprint import fingerprint

    return fingerprint(_parts_of(component.function), trusted=CORE).digest


def _parts_of(function: object) -> object:
    """What determines a callable that is not a plain function."""
    if isinstance(function, functools.partial):
        return _parts_of(function.func), function.args, function.keywords
    if inspect.ismethod(function):
        return function.__func__, _parts_of(function.__self__)
    if inspect.isfunction(function) or hasattr(function, "py_func"):
        return function
    return type(function), getattr(function, "__dict__", function)
