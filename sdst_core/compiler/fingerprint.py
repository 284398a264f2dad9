"""A hash of everything that compiled code depends on.

numba's cache watches only the file of the function that it compiles, so it misses an edit to a
callee or a constant elsewhere. Each cached kernel is therefore named after this hash, and a
kernel that reaches anything which cannot be hashed is not cached.
"""

import builtins
import enum
import functools
import hashlib
import secrets
import sys
import threading
import weakref
from collections.abc import Iterable
from pathlib import Path
from types import BuiltinFunctionType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple, TypeAlias

import numba
import numpy as np
from llvmlite import ir

from sdst_core.compiler.bytecode import digest_of, read_code
from sdst_core.compiler.decorators import NEVER_COMPILED
from sdst_core.compiler.extensions import Extensions, closure_of
from sdst_core.support.libraries import is_library_file, is_library_module, own_packages
from sdst_core.support.places import place_of_definition

_PLAIN = {bool, int, float, complex, str, bytes, type(None), type(...), slice, range}
_DESCRIBED_BY_REPR = (*_PLAIN, np.generic, np.dtype, ir.Type, numba.types.Type)
_CLASS_BOOKKEEPING = {"__dict__", "__weakref__", "__annotations__", "__firstlineno__", "_abc_impl"}
_THIS_PROCESS = secrets.token_hex(8)

_extensions = Extensions()
_digest_when_compiled: weakref.WeakKeyDictionary[Any, str] = weakref.WeakKeyDictionary()
_lock = threading.Lock()

# A value's own facts, and the values that it refers to.
Parts: TypeAlias = tuple[Any, Iterable[Any]]


class Fingerprint(NamedTuple):
    digest: str
    lineage: str
    """A hash that an edit to the bodies of functions, or to constants, leaves as it is."""
    reached: list[Any]
    obstacle: str | None
    """Where something could not be hashed.

    The digest then holds only in this process, and while all that was reached lives.
    """


def fingerprint(value: Any, trusted: Path | None = None) -> Fingerprint:
    """Hash a value with all that it refers to. What is in the folder `trusted` counts by name."""
    with _lock:
        _extensions.refresh()
    return _fingerprint(value, _Walk(trusted, sums_up=trusted is None))


@functools.lru_cache(maxsize=4096)
def _of_our_own(function: FunctionType, extensions: int) -> Fingerprint:
    """A kernel reaches hundreds of our functions, and nobody edits those in a running process."""
    return _fingerprint(function, _Walk(None, sums_up=False))


def _fingerprint(value: Any, walk: "_Walk") -> Fingerprint:
    reached: list[Any] = [(value, *_extensions.everywhere)]
    numbers: dict[int, int] = {}
    facts: list[Any] = []
    for item in reached:
        own, referred = walk.parts_of(item)
        facts.append(own)
        for other in (*referred, *_extensions.of_callable.get(id(item), ())):
            if type(other) in _PLAIN:
                facts.append(repr(other))
                continue
            if id(other) not in numbers:
                numbers[id(other)] = len(reached)
                reached.append(other)
            facts.append(numbers[id(other)])
    return Fingerprint(digest_of(facts), digest_of(walk.lineage), reached, walk.obstacle)


def renew_callees(reached: list[Any]) -> None:
    """Before compiling: numba would use what it compiled of a callee before that was changed."""
    overloads = {id(one) for some in _extensions.lists() for one in some}
    dispatchers = [callee for callee in reached if numba.extending.is_jitted(callee)]
    for callee in reached:
        if id(callee) in overloads:  # numba offers no way to drop what it has of these
            digest = fingerprint(callee).digest
            if _digest_when_compiled.setdefault(callee, digest) != digest:
                raise TypeError(
                    f"something that {callee.__name__} uses has changed: define it anew"
                )
    prints = {dispatcher: fingerprint(dispatcher) for dispatcher in dispatchers}
    # A callee reaches less than its caller, and must be renewed before it.
    for dispatcher in sorted(dispatchers, key=lambda one: len(prints[one].reached)):
        if _digest_when_compiled.get(dispatcher) != prints[dispatcher].digest:
            if dispatcher.signatures or dispatcher.stats.cache_path:
                dispatcher.recompile()
            _digest_when_compiled[dispatcher] = prints[dispatcher].digest


class _Walk:
    """If it `sums_up`, each of our own functions counts as one fact, with all that it reaches."""

    def __init__(self, trusted: Path | None, sums_up: bool) -> None:
        self.lineage: list[Any] = []
        self.obstacle: str | None = None
        self._trusted, self._sums_up = trusted, sums_up
        self._paths_in_libraries: dict[int, str] = {}
        self._first_uses: dict[int, tuple[FunctionType, str]] = {}

    def parts_of(self, value: Any) -> Parts:
        if parts := self._describe(value):
            return parts
        if name := self._paths_in_libraries.get(id(value)) or _library_name(value):
            return name, ()
        self.obstacle = self.obstacle or self._use_of(value)
        members = vars(value).values() if isinstance(value, ModuleType) else ()
        return [_THIS_PROCESS, id(value), *map(id, members)], ()

    def _use_of(self, value: Any) -> str:
        what = f"an object of the type {type(value).__name__}"
        if id(value) not in self._first_uses:
            return f"it reaches {what}"
        function, name = self._first_uses[id(value)]
        use = "imports a module" if value is _SOME_MODULE else f"uses {name}, {what}"
        return f"{function.__name__}{place_of_definition(function)} {use}"

    def _describe(self, value: Any) -> Parts | None:
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, enum.Enum):
            return ["member", value.name], [type(value)]
        if isinstance(value, tuple | list | dict):
            items = value.items() if isinstance(value, dict) else value
            return ["items", len(value)], [type(value), *items]
        if isinstance(value, set | frozenset) and all(type(item) in _PLAIN for item in value):
            return ["set", sorted(map(repr, value))], ()
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            content = hashlib.sha256(value.tobytes()).digest()
            return [repr(value.dtype), value.shape, value.strides, content], ()
        if isinstance(value, _DESCRIBED_BY_REPR):
            return [repr(value)], ()
        # A user's module that is passed around stays unknown, since any part of it may be used.
        if isinstance(value, ModuleType) and is_library_module(value):
            return [value.__name__], ()
        if numba.extending.is_jitted(value):
            return _dispatcher(value)
        if isinstance(value, property):
            return ["property"], [value.fget]
        is_intrinsic = type(value).__module__ == "numba.core.extending"
        if is_intrinsic or isinstance(value, staticmethod | classmethod):
            return ["wrapper"], [value.__wrapped__]
        return None

    def _is_fixed(self, file: str) -> bool:
        return is_library_file(file) or bool(self._trusted and self._trusted in Path(file).parents)

    def _class(self, kind: type) -> Parts:
        module = sys.modules.get(kind.__module__)
        name, file = [kind.__module__, kind.__qualname__], getattr(module, "__file__", None)
        if issubclass(kind, enum.Enum):
            members: Any = kind.__members__
            values = [member.value for member in members.values()]
            return [*name, issubclass(kind, int), list(members)], values
        if issubclass(kind, tuple) and hasattr(kind, "_fields"):
            return [*name, kind._fields], getattr(kind.__new__, "__defaults__", None) or ()
        is_fixed = is_library_module(module) or (file and self._is_fixed(file))
        if is_fixed and not hasattr(kind, "class_type"):  # that marks a user's jitclass
            return name, ()
        body = {key: value for key, value in vars(kind).items() if key not in _CLASS_BOOKKEEPING}
        return [*name, list(body), _source_digest(file)], [*kind.__bases__, *body.values()]

    def _function(self, function: FunctionType) -> Parts:
        # Cached code imports its module by name, so a copy under another name is another kernel.
        name, file = f"{function.__module__}.{function.__qualname__}", function.__code__.co_filename
        if self._is_fixed(file) or function in NEVER_COMPILED:
            return [name], [getattr(function, "__wrapped__", None)]
        if self._sums_up and _is_our_own(function):
            own = _of_our_own(function, _extensions.count)
            self.lineage.append(own.lineage)
            self.obstacle = self.obstacle or own.obstacle
            return [own.digest], ()
        code, scope = read_code(function.__code__), function.__globals__
        enclosed = closure_of(function) if function.__closure__ else {}
        self.lineage += [name, *(value for value in enclosed.values() if type(value) in _PLAIN)]
        referred: list[Any] = [function.__defaults__, function.__kwdefaults__]
        for first, attributes in code.paths:
            value = scope[first] if first in scope else getattr(builtins, first, None)
            referred.append(self._follow(value, attributes) if attributes else value)
            if first in enclosed:  # a nested function may still mean the global name
                referred.append(self._follow(enclosed[first], attributes))
            self._first_uses.setdefault(id(referred[-1]), (function, first))
        for word in sorted(code.words & _extensions.of_attribute.keys()):
            referred += _extensions.of_attribute[word]
        if code.imports:
            referred.append(_SOME_MODULE)
            self._first_uses.setdefault(id(_SOME_MODULE), (function, ""))
        return [name, code.digest, _source_digest(file)], referred

    def _follow(self, value: Any, attributes: tuple[str, ...]) -> Any:
        for attribute in attributes:
            if not isinstance(value, ModuleType):
                break
            module, value = value, getattr(value, attribute, None)
            if is_library_module(module):
                self._paths_in_libraries[id(value)] = f"{module.__name__}.{attribute}"
        return value


_SOME_MODULE = object()


def _is_our_own(function: FunctionType) -> bool:
    """A closure, or a template's copy, may hold a user's function."""
    module = sys.modules.get(function.__module__)
    is_original = getattr(module, function.__name__, None) is function
    return is_original and function.__module__.partition(".")[0] in own_packages()


def _dispatcher(dispatcher: Any) -> Parts:
    settings = {**dispatcher.targetoptions, **dispatcher.locals}
    is_closed = not getattr(dispatcher, "_can_compile", True)  # it was given its signatures
    signatures = repr(dispatcher.nopython_signatures) if is_closed else None
    return [sorted(map(repr, settings.items())), signatures], [dispatcher.py_func]


def _library_name(value: Any) -> list[Any] | None:
    """For a library's callable that is not written in Python."""
    name = getattr(value, "__name__", None)
    if not isinstance(name, str):
        return None
    if isinstance(value, BuiltinFunctionType | MethodType):
        owner = value.__self__
        module = owner if isinstance(owner, ModuleType) else sys.modules[type(owner).__module__]
        return [module.__name__, value.__qualname__] if is_library_module(module) else None
    module = sys.modules.get(getattr(value, "__module__", "numpy"), np)
    is_named = is_library_module(module) and vars(module).get(name) is value
    return [module.__name__, name] if is_named else None


@functools.lru_cache(maxsize=4096)
def _source_digest(file: str | None) -> str:
    """The whole file counts too: it may tell numba how a type is laid out."""
    try:
        return digest_of([Path(file).read_bytes()]) if file else ""
    except (OSError, ValueError):
        return ""
