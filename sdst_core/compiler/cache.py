"""Keeping numba's cache of kernels sound and small.

numba would load damaged machine code, so each kernel's files get a seal: a file with their hash.
The seal's date says when the kernel was last used.
"""

import contextlib
import hashlib
import re
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from sdst_core.support.errors import InputError
from sdst_core.support.files import write_atomically

MOST_KERNELS = 400
VERSIONS_KEPT = 2  # of one kernel, so that undoing an edit costs no compilation
_SECONDS_TO_SEAL = 3600  # until then, files without a seal may be another process's new ones


def cache_name(lineage: str, digest: str) -> str:
    return f"kernel_{lineage[:12]}_{digest}"


@contextlib.contextmanager
def sealed(folder: Path, name: str) -> Iterator[None]:
    """Load or compile a kernel inside. Files that do not match their seal are removed first."""
    seal, before = folder / f"{name}.seal", _checksum(folder, name)
    if not seal.exists() or seal.read_bytes() != before:
        _remove(folder, name)
        before = b""
    yield
    with contextlib.suppress(OSError, InputError):  # it is then compiled again next time
        if (after := _checksum(folder, name)) == before:
            seal.touch()
        else:
            write_atomically(seal, after)
            _prune(folder)


def is_stored(folder: Path, name: str) -> bool:
    return bool(_files(folder, name))


def has_seal(folder: Path, name: str) -> bool:
    return (folder / f"{name}.seal").exists()


def _files(folder: Path, name: str) -> list[Path]:
    return sorted(folder.glob(f"*.{name}-*.nb[ci]"))


def _checksum(folder: Path, name: str) -> bytes:
    digest = hashlib.sha256()
    for file in _files(folder, name):
        digest.update(file.name.encode() + file.read_bytes())
    return digest.hexdigest().encode()


def _remove(folder: Path, name: str) -> None:
    for file in (folder / f"{name}.seal", *_files(folder, name)):
        file.unlink(missing_ok=True)


def _prune(folder: Path) -> None:
    seals = sorted(folder.glob("kernel_*.seal"), key=lambda seal: -seal.stat().st_mtime_ns)
    versions, kept = Counter[str](), set[str]()
    for seal in seals:
        lineage = seal.stem.rpartition("_")[0]
        versions[lineage] += 1
        if versions[lineage] <= VERSIONS_KEPT and len(kept) < MOST_KERNELS:
            kept.add(seal.stem)
        else:
            _remove(folder, seal.stem)
    for file in [*folder.glob("*.kernel_*.nb[ci]*"), *folder.glob("kernel_*.lock")]:
        is_sealed = not kept.isdisjoint(re.findall(r"kernel_\w+", file.name))
        if not is_sealed and file.stat().st_mtime < time.time() - _SECONDS_TO_SEAL:
            file.unlink(missing_ok=True)
