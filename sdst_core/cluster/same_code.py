"""Making sure that a worker runs the code that its client has."""

import contextlib
import importlib
import io
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

from sdst_core.plugin.provenance import versions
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


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.modules: set[str] = set()

    def reducer_override(self, value: Any) -> Any:
        reduced = super().reducer_override(value)
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
        elif reduced is NotImplemented and isinstance(value, FunctionType | type):
            self.modules.add(value.__module__)
        return reduced


def wrap(value: Any) -> Parcel:
    packer = _Packer(content := io.BytesIO())
    packer.dump(value)
    files = {name: file for name in packer.modules if (file := _editable_file(name))}
    digests = {name: digest_of_files(source_files(file)) for name, file in files.items()}
    return Parcel(content.getvalue(), versions()[DISTRIBUTION], digests)


class Admission:
    """A worker's checks before it takes on a run. Make it before anything is imported for that."""

    def __init__(self) -> None:
        self._imported_before = set(sys.modules)

    def unwrap(self, parcel: Parcel) -> Any:
        if (own := versions()[DISTRIBUTION]) != parcel.version:
            raise PluginError(
                f"{worker_name()} has {DISTRIBUTION} {own}, but this machine has {parcel.version}"
            )
        for name, digest in parcel.modules.items():
            with needing_plugins():
                files = source_files(Path(importlib.import_module(name).__file__ or ""))
            self.require(files, digest_of_files(files) == digest, f"the module {name}")
        with needing_plugins():
            return cloudpickle.loads(parcel.content)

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
