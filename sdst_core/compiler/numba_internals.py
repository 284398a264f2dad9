"""The undocumented parts of numba that the cache needs. They are checked on import.

If one is not as expected, kernels are compiled in each process, and never cached.
"""

import importlib
import itertools
import operator
import os
import secrets
import threading
from pathlib import Path
from typing import Any


def part(module: str, path: str) -> Any:
    """An attribute of a module in ``numba.core``, or None."""
    try:
        return operator.attrgetter(path)(importlib.import_module(f"numba.core.{module}"))
    except (ImportError, AttributeError):
        return None


# Waiting for numba's own lock stops the run's clock.
COMPILER_LOCK = part("compiler_lock", "global_compiler_lock") or threading.RLock()
TYPING = part("typing.templates", "builtin_registry")
LOWERING = part("imputils", "builtin_registry")
_IDENTITY, _CACHE = part("bytecode", "FunctionIdentity"), part("caching", "FunctionCache")
_TABLES = (
    *((TYPING, name) for name in ("functions", "attributes")),
    *((LOWERING, name) for name in ("functions", "getattrs", "setattrs", "casts", "constants")),
)

CAN_CACHE = (
    hasattr(_IDENTITY, "_unique_ids")
    and hasattr(_CACHE, "cache_path")
    and all(isinstance(getattr(*table, None), list) for table in _TABLES)
)


def without_allocation() -> dict[str, Any]:
    """The option for code that counts no references."""
    return {"_nrt": False} if part("cpu", "CPUTargetOptions._nrt") else {}


def cache_folder(function: Any) -> Path:
    return Path(_CACHE(function).cache_path)


def _draw_symbol_numbers() -> None:
    """Symbols are named after a counter that would start alike in every process and fork.

    A helper loaded from the cache could then take the place of its namesake.
    """
    _IDENTITY._unique_ids = itertools.count(secrets.randbits(56))  # noqa: SLF001


if CAN_CACHE:
    _draw_symbol_numbers()
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=_draw_symbol_numbers)
