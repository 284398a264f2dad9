"""Telling whether two processes, or two days, run the same code."""

import functools
import hashlib
import inspect
import sys
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from sdst_core.model.constraints import STEPS
from sdst_core.plugin.components import Component
from sdst_core.plugin.presets import Preset
from sdst_core.plugin.registry import Registry
from sdst_core.plugin.sources import digest_of_files, source_files
from sdst_core.support.libraries import DISTRIBUTION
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
        digest += _digest_of_own(component)
    return hashlib.sha256(digest.encode()).hexdigest()[:16]


def foreign_code_digest(registry: Registry, components: Iterable[Component]) -> str:
    """A hash of the functions of those that are not built in; empty if all are."""
    return "".join(_digest_of_own(one) for one in components if not registry.is_built_in(one))


def _digest_of_own(component: Component) -> str:
    steps = (getattr(component, name, None) for name in STEPS)
    return "".join(map(digest_of_code, filter(None, (component.function, *steps))))


def digest_of_code(code: object) -> str:
    """A hash of a user's function or class, and of all that it uses."""
    from sdst_core.compiler.fingerprint import fingerprint

    return fingerprint(_parts_of(code), trusted=CORE).digest


def code_files(registry: Registry, component: Component | Preset) -> list[Path]:
    entry = registry.entry_of(component)
    own = source_files(entry.file) if entry and entry.file else []
    return [*source_files(CORE / "__init__.py"), *own]


def _parts_of(function: object) -> object:
    """What determines a callable that is not a plain function."""
    if isinstance(function, functools.partial):
        return _parts_of(function.func), function.args, function.keywords
    if inspect.ismethod(function):
        return function.__func__, _parts_of(function.__self__)
    if inspect.isfunction(function) or inspect.isclass(function) or hasattr(function, "py_func"):
        return function
    return type(function), getattr(function, "__dict__", function)
