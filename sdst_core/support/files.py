"""Writing files so that a reader sees the old content or the new, never a part."""

import errno
import os
import secrets
import shutil
import unicodedata
from collections.abc import Callable, Iterable, Iterator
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


def check_distinct(inputs: Iterable[FilePath], *outputs: FilePath | None) -> None:
    """Refuse an output that would overwrite an input or another output."""
    taken = [(path, "an input") for path in inputs]
    for path in filter(None, outputs):
        for other, role in taken:
            if _may_be_one_file(Path(path), Path(other)):
                raise InputError(f"{path}: writing here would overwrite {other}, which is {role}")
        taken.append((path, "another output"))


def _may_be_one_file(one: Path, other: Path) -> bool:
    """The disk knows of links and of case. Of two files yet to be written, it cannot be asked."""
    if all(exist := [os.path.exists(path) for path in (one, other)]):  # noqa: PTH110 (any name)
        return one.samefile(other) and one.is_file()
    names = (unicodedata.normalize("NFC", os.path.realpath(path)) for path in (one, other))
    return not any(exist) and len({name.casefold() for name in names}) == 1


def write_atomically(path: FilePath, content: str | bytes) -> None:
    """Write a file so that a reader sees its old content or the new, but never a part.

    The content goes to a temporary file beside it, which is then renamed. A pipe or a device is
    written directly.

    Parameters
    ----------
    path
        The file. Its folder must exist.
    content
        Bytes, or text to write as UTF-8. A character that cannot be encoded, such as a stray byte
        from a file's name, becomes a backslash escape.

    Raises
    ------
    InputError
        The file cannot be written.
    """
    data = content.encode(errors="backslashreplace") if isinstance(content, str) else content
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


def write_each(*files: tuple[FilePath | None, Callable[[FilePath], object]]) -> None:
    """One that fails does not cost the others. The error names all that failed."""
    faults = []
    for path, save in files:
        try:
            if path is not None:
                with _writing(path):  # a library may need files of its own, as matplotlib does
                    save(path)
        except InputError as fault:
            faults.append(fault)
    if faults:
        raise InputError("; ".join(map(str, faults))) from faults[0].__cause__


@contextmanager
def _writing(target: FilePath) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{target}: cannot be written: {error.strerror or error}") from error
