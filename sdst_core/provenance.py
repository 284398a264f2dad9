"""Telling whether two processes, or two days, run the same code."""

import functools
import hashlib
import re
import sys
from importlib import metadata
from pathlib import Path

from sdst_core.components import Component, Preset
from sdst_core.registry import DISTRIBUTION, Registry


@functools.cache
def versions() -> dict[str, str]:
    packages = {
        name: metadata.version(name) for name in (DISTRIBUTION, "numba", "numpy", "ortools")
    }
    return {**packages, "python": sys.version.split()[0]}


def code_digest(registry: Registry, component: Component | Preset) -> str:
    """A hash of the core's source and of the source of the component's plugin."""
    entry = registry.entries.get((component.kind, component.name))
    digest = hashlib.sha256(_sources(Path(__file__).with_name("__init__.py")))
    if entry and entry.component is component and entry.file:
        digest.update(_sources(entry.file))
    elif isinstance(component, Component):
        from sdst_core.kernel.fingerprint import fingerprint

        function = component.function
        parts = (function, type(function).__call__, repr(getattr(function, "__dict__", "")))
        digest.update(fingerprint(parts).encode())
    return digest.hexdigest()[:16]


def _sources(file: Path) -> bytes:
    """A module's whole package; for a lone file, also the neighbours that it imports."""
    top = file.parent
    if (top / "__init__.py").exists():
        while (top.parent / "__init__.py").exists():
            top = top.parent
        return b"".join(path.read_bytes() for path in sorted(top.rglob("*.py")))
    files = [file]
    for known in files:
        for name in re.findall(r"^\s*(?:from|import)\s+(\w+)", known.read_text("latin-1"), re.M):
            found = [*top.glob(f"{name}.py"), *sorted(top.glob(f"{name}/**/*.py"))]
            files += [path for path in found if path not in files]
    return b"".join(path.read_bytes() for path in files)
