"""A plugin's source files, and keeping what is loaded in step with them."""

import ast
import contextlib
import hashlib
import importlib
import sys
from collections.abc import Iterable, Iterator, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType

from sdst_core.support.errors import InputError
from sdst_core.support.places import CORE


def source_files(file: Path) -> list[Path]:
    """A module's whole package; for a lone file, also the neighbours that it imports."""
    top = file.parent
    if (top / "__init__.py").exists():
        while (top.parent / "__init__.py").exists():
            top = top.parent
        return sorted({file, *top.rglob("*.py"), *_with_neighbours(file)})
    return _with_neighbours(file)


def digest_of_files(files: Iterable[Path]) -> str:
    """Line ends do not count, since a checkout on Windows changes them."""
    digest = hashlib.sha256()
    for file in files:
        try:
            text = file.read_bytes().replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        except OSError as error:
            raise InputError(f"{file}: cannot be read: {error.strerror}") from None
        digest.update(hashlib.sha256(text).digest())
    return digest.hexdigest()


def loaded_from(files: Iterable[Path]) -> dict[str, Path]:
    """The names of the loaded modules that come from these files."""
    wanted, found = {file.resolve() for file in files}, {}
    stems = {file.stem for file in wanted} | {file.parent.name for file in wanted}
    for name, module in list(sys.modules.items()):
        file = name.rpartition(".")[2] in stems and getattr(module, "__file__", None)
        if file and (path := Path(file).resolve()) in wanted:
            found[name] = path
    return found


def is_reloaded(file: Path) -> bool:
    """Whether it is a plugin file's helper, which `run_file` imports again after an edit."""
    return file.resolve() in _HELPERS.files


def run_file(path: Path, *, distrust_imports: bool = False) -> ModuleType:
    """Run a plugin file as it is now, with the helpers beside it as they are now.

    A helper that the program imported itself is taken to be current when it is first seen,
    unless `distrust_imports` is set.
    """
    location = path.resolve()
    _HELPERS.prepare(location, distrust_imports)
    module = ModuleType(f"sdst_plugin_{hashlib.sha256(bytes(location)).hexdigest()[:12]}")
    module.__file__ = str(location)
    sys.modules[module.__name__] = module
    exec(compile(location.read_bytes(), location, "exec", dont_inherit=True), vars(module))
    return module


def _with_neighbours(file: Path) -> list[Path]:
    files = [file]
    for known in files:
        for name in _imported_names(known):
            found = [*file.parent.glob(f"{name}.py"), *sorted(file.parent.glob(f"{name}/**/*.py"))]
            files += [path for path in found if path not in files]
    return files


def _imported_names(file: Path) -> Iterator[str]:
    with contextlib.suppress(OSError, SyntaxError, ValueError):  # running it will say so
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                yield from (alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.module and not node.level:
                yield node.module.partition(".")[0]


class _SourceOnlyLoader(SourceFileLoader):
    """A bytecode cache misses an edit that keeps the size and is made within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        path = Path(self.path).resolve()
        _HELPERS.digest_when_loaded[path] = digest_of_files([path])
        return compile(self.get_data(self.path), self.path, "exec", dont_inherit=True)


class _Helpers:
    """Imports the modules beside plugin files, and notes what each held when it was imported."""

    def __init__(self) -> None:
        self.digest_when_loaded: dict[Path, str] = {}
        self.files: set[Path] = set()
        self._folders: list[str] = []

    def prepare(self, plugin: Path, distrust_imports: bool) -> None:
        # A plugin file may lie beside the core itself, of which there must be only one.
        helpers = [file for file in _with_neighbours(plugin)[1:] if CORE not in file.parents]
        self._search_first(str(plugin.parent))
        if not helpers:
            return
        importlib.invalidate_caches()
        if self not in sys.meta_path:
            sys.meta_path.insert(sys.meta_path.index(PathFinder), self)
        own = {file.resolve() for file in helpers}
        names = {file.relative_to(plugin.parent).parts[0].removesuffix(".py") for file in helpers}
        namesakes = loaded_from(self.files - own)
        stale = [name for name in namesakes if name.partition(".")[0] in names]
        self.files |= own
        loaded = loaded_from(own)
        if stale or not all(self._is_current(file, distrust_imports) for file in loaded.values()):
            # All of them, since one may hold what it took from another.
            for name in (*stale, *loaded):
                del sys.modules[name]

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        last = name.rpartition(".")[2]
        if any(last in (file.stem, file.parent.name) for file in self.files):
            spec = PathFinder.find_spec(name, path, target)
            if spec and spec.origin and Path(spec.origin).resolve() in self.files:
                spec.loader = _SourceOnlyLoader(name, spec.origin)
                return spec
        return None

    def _is_current(self, file: Path, distrust_imports: bool) -> bool:
        now = digest_of_files([file])
        return self.digest_when_loaded.setdefault(file, "" if distrust_imports else now) == now

    def _search_first(self, folder: str) -> None:
        """Before the other plugins' folders, but after the libraries."""
        if folder in self._folders or folder not in sys.path:
            others = [other for other in self._folders if other != folder]
            sys.path[:] = [entry for entry in sys.path if entry not in (folder, *others)]
            self._folders = [folder, *others]
            sys.path += self._folders


_HELPERS = _Helpers()
