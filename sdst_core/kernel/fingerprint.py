"""A hash of everything that compiled code depends on.

numba's cache watches only the file of the function that it compiles, so it misses an edit to a
callee or a constant elsewhere. Naming each cached kernel after this hash makes a stale hit
impossible.
"""

import functools
import hashlib
import inspect
import sys
import weakref
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np

_LIBRARIES = {"llvmlite", "numba", "numpy", *sys.stdlib_module_names} - {"__main__"}
INLINED: weakref.WeakSet[Any] = weakref.WeakSet()
_digest_when_compiled: weakref.WeakKeyDictionary[Any, str] = weakref.WeakKeyDictionary()


def fingerprint(function: Any) -> str:
    """Hash a function with all that it refers to. Dispatchers gone stale are recompiled."""
    return _Walk().digest(function, ())


class _Walk:
    def __init__(self) -> None:
        self._functions: dict[int, str] = {}

    def digest(self, value: Any, names: tuple[str, ...]) -> str:
        """`names` are the attributes that the referring code may read from a module."""
        if isinstance(value, ModuleType):
            if value.__name__.partition(".")[0] in _LIBRARIES:
                return value.__name__
            used = [name for name in names if name in vars(value)]
            rest = tuple(name for name in names if name not in used)
            return _hash([(name, self.digest(vars(value)[name], rest)) for name in used])
        if isinstance(value, np.ndarray):
            return _hash([value.dtype.str, value.shape, value.tobytes()])
        if isinstance(value, tuple):
            return _hash([getattr(value, "_fields", ()), [self.digest(v, names) for v in value]])
        if isinstance(value, type):
            return _hash([value.__name__, getattr(value, "_fields", ()), _source_digest(value)])
        if callable(value):
            if id(value) not in self._functions:
                self._functions[id(value)] = "recursion"
                self._functions[id(value)] = self._callable(value)
            return self._functions[id(value)]
        return repr(value)

    def _callable(self, value: Any) -> str:
        function = getattr(value, "py_func", None) or inspect.unwrap(value)
        module = getattr(function, "__module__", None) or ""
        if not isinstance(function, FunctionType) or module.partition(".")[0] in _LIBRARIES:
            return f"{module}.{getattr(function, '__name__', type(function).__name__)}"
        code, names = _code_digest(function.__code__)
        scope = function.__globals__
        referred = [scope[name] for name in names if name in scope]
        referred += [cell.cell_contents for cell in function.__closure__ or ()]
        referred += [function.__defaults__, tuple((function.__kwdefaults__ or {}).values())]
        options = sorted((key, repr(v)) for key, v in getattr(value, "targetoptions", {}).items())
        # Cached code imports its module by name, so a copy under another name is another kernel.
        own = [module, code, options, _source_digest(function)]
        digest = _hash([*own, [self.digest(item, names) for item in referred]])
        if hasattr(value, "recompile") and _digest_when_compiled.get(value) != digest:
            if value.signatures or value.stats.cache_path:
                value.recompile()
            _digest_when_compiled[value] = digest
        if value in INLINED and _digest_when_compiled.setdefault(value, digest) != digest:
            raise TypeError(f"something that {function.__name__} uses has changed: define it anew")
        return digest


@functools.lru_cache(maxsize=4096)
def _code_digest(code: CodeType) -> tuple[str, tuple[str, ...]]:
    parts: list[Any] = [code.co_code, code.co_names, code.co_varnames, code.co_exceptiontable]
    names = list(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            constant, inner_names = _code_digest(constant)
            names += inner_names
        parts.append(sorted(map(repr, constant)) if isinstance(constant, frozenset) else constant)
    return _hash(parts), tuple(dict.fromkeys(names))


@functools.lru_cache(maxsize=4096)
def _source_digest(definition: Any) -> str:
    """The whole file counts too: it may hold overloads that no name leads to."""
    try:
        if definition.__module__.partition(".")[0] in _LIBRARIES:
            return ""
        return _hash([Path(inspect.getfile(definition)).read_bytes()])
    except (OSError, TypeError, AttributeError):
        return ""


def _hash(parts: list[Any]) -> str:
    return hashlib.blake2b(repr(parts).encode(), digest_size=12).hexdigest()
