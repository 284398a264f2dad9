"""Writing files so that a reader sees the old content or the new, never a part."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, TypeAlias

from sdst_core.support.errors import InputError

FilePath: TypeAlias = str | os.PathLike[str]
FilePaths: TypeAlias = FilePath | Iterable[FilePath]


def check_writable(path: FilePath) -> Path:
    """Refuse an output path before the work whose result it is to hold."""
    target = Path(path)
    with _writing(target):
        if target.is_dir():
            raise OSError(errno.EISDIR, "it is a folder")
        if not target.parent.is_dir():
            raise OSError(errno.ENOENT, f"there is no folder {target.parent}")
        if not os.access(target if target.exists() else target.parent, os.W_OK):
            raise OSError(errno.EACCES, "permission denied")
    return target


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Write beside the target, then rename over it. Text is written as UTF-8."""
    data = content.encode() if isinstance(content, str) else content
    with writing_atomically(path) as file:
        file.write(data)


@contextmanager
def writing_atomically(path: FilePath) -> Iterator[BinaryIO]:
    """After an exception inside, the target is as it was."""
    target = check_writable(path)
    with _writing(target):
        if target.exists() and not target.is_file():  # a pipe or a device must not be replaced
            with target.open("wb") as file:
                yield file
            return
        real = target.resolve()
        draft = real.with_name(f".{secrets.token_hex(6)}.tmp")
        try:
            with draft.open("xb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if real.exists():
                shutil.copymode(real, draft)
            draft.replace(real)
        finally:
            draft.unlink(missing_ok=True)


@contextmanager
def _writing(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror}") from error
