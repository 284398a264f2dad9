"""Making sure that a worker runs the code that its client has."""

import contextlib
import importlib
import io
import pickle
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from sdst_core.plugin.components import Component
from sdst_core.plugin.presets import Preset
from sdst_core.plugin.provenance import code_digest, code_files, versions
from sdst_core.plugin.registry import Registry
from sdst_core.plugin.sources import digest_of_files, is_reloaded, loaded_from, source_files
from sdst_core.support.errors import InputError, PluginError
from sdst_core.support.libraries import DISTRIBUTION, is_installed_file, is_library_module
from sdst_core.support.places import CORE

_digest_when_admitted: dict[Path, str] = {}


class Parcel(NamedTuple):
    """A value for the workers. Its functions travel by name where they can be imported."""

    content: bytes
    version: str
    modules: dict[str, str]
    """The digest of the source of each user's module that it names."""
    components: dict[tuple[str, str], str]
    """The digest of each registered component, which travels by its kind and name."""


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, registry: Registry) -> None:
        super().__init__(file)
        self.modules: set[str] = set()
        self.components: dict[tuple[str, str], str] = {}
        self._registry = registry

    def persistent_id(self, value: Any) -> tuple[str, ...] | None:
        if isinstance(value, Component | Preset) and self._registry.entry_of(value):
            if (key := (value.kind, value.name)) not in self.components:
                self.components[key] = code_digest(self._registry, value)
            return key
        return () if isinstance(value, Registry) else None

    def reducer_override(self, value: Any) -> Any:
        reduced = super().reducer_override(value)
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
        elif reduced is NotImplemented and isinstance(value, FunctionType | type):
            self.modules.add(value.__module__)
        return reduced


class _Unpacker(pickle.Unpickler):
    def __init__(self, content: bytes, registry: Registry) -> None:
        super().__init__(io.BytesIO(content))
        self._registry = registry

    def persistent_load(self, key: tuple[str, ...]) -> Any:
        return self._registry.find(*key) if key else self._registry


def wrap(value: Any, registry: Registry | None = None) -> Parcel:
    packer = _Packer(content := io.BytesIO(), registry or Registry())
    packer.dump(value)
    files = {name: file for name in packer.modules if (file := _editable_file(name))}
    digests = {name: digest_of_files(source_files(file)) for name, file in files.items()}
    return Parcel(content.getvalue(), versions()[DISTRIBUTION], digests, packer.components)


class Admission:
    """A worker's checks before it takes on a run. Make it before anything is imported for that."""

    def __init__(self) -> None:
        self._imported_before = set(sys.modules)

    def unwrap(self, parcel: Parcel, registry: Registry | None = None) -> Any:
        registry = registry or Registry()
        if (own := versions()[DISTRIBUTION]) != parcel.version:
            raise PluginError(
                f"{worker_name()} has {DISTRIBUTION} {own}, but this machine has {parcel.version}"
            )
        for name, digest in parcel.modules.items():
            with needing_plugins():
                files = source_files(Path(importlib.import_module(name).__file__ or ""))
            self.require(files, digest_of_files(files) == digest, f"the module {name}")
        for (kind, name), digest in parcel.components.items():
            with needing_plugins():
                component = registry.find(kind, name)
            is_same = code_digest(registry, component) == digest
            self.require(code_files(registry, component), is_same, f"{kind} {name!r}")
        with needing_plugins():
            return _Unpacker(parcel.content, registry).load()

    def require(self, files: list[Path], is_same_on_disk: bool, what: str) -> None:
        """The same files prove nothing of a module that was imported before they were edited."""
        if not is_same_on_disk:
            raise PluginError(f"{worker_name()} has another version of the code of {what}")
        files = [file.resolve() for file in files if not is_reloaded(file)]
        for name, file in loaded_from(files).items():
            if name in self._imported_before and _was_edited(file):
                raise PluginError(
                    f"{worker_name()} imported {file} before it was edited: restart the worker"
                )
        _digest_when_admitted.update({file: digest_of_files([file]) for file in files})


def _was_edited(file: Path) -> bool:
    if file in _digest_when_admitted:
        return _digest_when_admitted[file] != digest_of_files([file])
    import psutil

    # Linux gives the start up to a second early.
    return bool(psutil.Process().create_time() + 1 < file.stat().st_mtime <= time.time())


@contextlib.contextmanager
def needing_plugins() -> Iterator[None]:
    try:
        yield
    except (ImportError, InputError, PluginError) as error:
        raise PluginError(f"{worker_name()} lacks a plugin: {error}") from None


def worker_name() -> str:
    from distributed import get_worker

    return f"the worker {get_worker().address}"


def _editable_file(name: str) -> Path | None:
    """Of a module that is neither the core nor an installed library, which have versions."""
    module = sys.modules.get(name)
    file = getattr(module, "__file__", None)
    if not file or is_library_module(module) or is_installed_file(file):
        return None
    return None if CORE in Path(file).resolve().parents else Path(file)
