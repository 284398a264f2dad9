"""A file to be read, with what the user has said about it."""

import datetime
import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import attrs

from sdst_core.formats.frames import Grid, grids_of, holds_frames
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath

MAX_BYTES = 400_000_000
TIMES = "times"
"""What messages call a source that is no file."""
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@attrs.frozen(slots=False, eq=False)
class Document:
    """A file that is being read, with the options that the user gave to `read`.

    The functions of a `Format` receive one. Most need only `text` and `error`.

    Attributes
    ----------
    path
        The file's path. For DataFrames it is a name for messages, such as ``times``.
    data
        The file's bytes.
    setups
        A document for each further file that was given as ``setups``.
    rows
        ``"jobs"`` or ``"machines"``: what the rows of the processing times are. None if not given.
    diagonal
        ``"initial"`` if the diagonal of the setups holds the initial setups, or ``"ignore"``.
    index
        Which of the file's instances to read, from 1. None if not given.
    encoding
        The encoding that the user named, or None.
    decimal
        The decimal mark that the user named, or None.
    notes
        A list to which a format appends what the user should know. It then passes the list to the
        `Instance` as its ``notes``.
    machines
        The columns that the user named as machines, in their order.
    time_unit
        The unit of the numbers that name none, or None.
    start
        When the plan begins, without a time zone, or None.
    start_zone
        The offset of `start` from UTC as the user wrote it, or an empty text.
    time_zone
        The zone that the user named, or that a datetime brought; else None.
    first_week
        A day in the first of some alternating weeks, as the user wrote it, or None.
    current
        What the lines made last, as the entries of ``--current``.
    leave_out
        The names of the tables, columns and rows that are not to be read.
    keep
        The names of what is to be read as it stands, with no question.
    previous
        The header of the column that has the job before in a list of setups, or None.
    predecessors
        The headers of the columns that name the jobs which come before each row's job.
    successors
        The same for the jobs which come after it.
    waits
        The columns of waits between machines, as the entries of ``--waits``.
    costs
        The names of the tables, or the headers of the columns, that hold the changeovers' costs.
    date_order
        ``"dmy"``, ``"mdy"`` or ``"ymd"``, for dates that leave it open. None if not given.
    hidden
        Whether to ``"use"`` or ``"skip"`` a workbook's hidden parts. None if not given.
    reading
        The document of the TOML file that says how to read a spreadsheet, or None.
    strict
        Whether to refuse a spreadsheet that can be read only with assumptions.
    lines
        A number of lines, ``"columns"``, a column's header, or None, as for `read`.
    calendar
        The entries given as ``"shifts"``, ``"downtime"`` and ``"uninterrupted"``, under those keys.
        A format may ignore them, since `read` adds them to its instance.
    frames
        If the user gave DataFrames, their cells by the name of each frame. `data` is then empty.
    """

    path: Path
    data: bytes = attrs.field(repr=False)
    setups: tuple["Document", ...] = ()
    rows: str | None = None
    diagonal: str = "ignore"
    index: int | None = None
    encoding: str | None = None
    decimal: str | None = None
    notes: list[str] = attrs.field(factory=list)
    machines: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    time_unit: str | None = attrs.field(default=None, kw_only=True)
    start: datetime.datetime | None = attrs.field(default=None, kw_only=True)
    start_zone: str = attrs.field(default="", kw_only=True)
    time_zone: str | None = attrs.field(default=None, kw_only=True)
    first_week: str | None = attrs.field(default=None, kw_only=True)
    current: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    leave_out: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    keep: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    previous: str | None = attrs.field(default=None, kw_only=True)
    predecessors: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    successors: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    waits: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    costs: tuple[str, ...] = attrs.field(default=(), kw_only=True)
    date_order: str | None = attrs.field(default=None, kw_only=True)
    hidden: str | None = attrs.field(default=None, kw_only=True)
    reading: "Document | None" = attrs.field(default=None, kw_only=True)
    strict: bool = attrs.field(default=False, kw_only=True)
    lines: int | str | None = attrs.field(default=None, kw_only=True)
    # The shifts, downtime and uninterrupted machines, which `read` adds to any format's instance.
    calendar: Mapping[str, list[str]] = attrs.field(factory=dict, kw_only=True)
    # What stands in the place of `data` if the user gave DataFrames, by the name of each.
    frames: Mapping[str | None, Grid] = attrs.field(factory=dict, kw_only=True, repr=False)

    @cached_property
    def text(self) -> str:
        """The content as text, with plain line feeds; empty for a binary file.

        The encoding is guessed unless the user named it. If the bytes do not fit it, this raises
        `InputError`.
        """
        return self.text_as_written.replace("\r\n", "\n").replace("\r", "\n")

    @cached_property
    def text_as_written(self) -> str:
        """The same with the file's own line ends, which in a quoted cell may be part of a name."""
        if self.data.startswith(_WORKBOOK_MARKS):
            return ""
        if not (encoding := self.encoding or self._guessed_encoding()):
            # To chardet a control character means binary data, but a name may have one.
            return self.data.decode().rstrip("\x1a") if self.data.isascii() else ""
        try:
            text = self.data.decode(encoding)
        except UnicodeError as error:
            line = self.data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise self.error(
                f"it is not {encoding} text", f"line {line}", "see --encoding"
            ) from None
        except LookupError:
            raise InputError(f"unknown encoding {encoding!r}") from None
        return text.lstrip("\ufeff").rstrip("\x1a")

    def error(self, cause: str, place: str = "", hint: str = "") -> InputError:
        """Make an error that names this file, for a format to raise.

        Parameters
        ----------
        cause
            What is wrong.
        place
            Where in the file, such as ``"line 3"``.
        hint
            What the user can do about it.

        Returns
        -------
        InputError
            Its message is ``path, place: cause; hint``, without the parts that are empty.
        """
        where = f"{self.path}, {place}" if place else str(self.path)
        return InputError(f"{where}: {cause}" + (f"; {hint}" if hint else ""))

    def _guessed_encoding(self) -> str | None:
        import chardet

        encoding = chardet.detect(
            self.data,
            encoding_era=chardet.EncodingEra.MODERN_WEB,
            max_bytes=len(self.data),
            prefer_superset=True,
        )["encoding"]
        if encoding and not (self.data.isascii() or encoding.lower().startswith("utf")):
            self.notes.append(
                f"{self.path.name} is not UTF-8; it is read as {encoding} (see --encoding)"
            )
        return encoding


def refuse_layout_flags(document: Document, title: str) -> None:
    """For a format that holds one whole instance in a fixed arrangement."""
    if document.setups or document.rows or document.index not in (None, 1):
        raise document.error(f"--setups, --rows and --index do not apply to {title}")


def open_document(source: Any, setups: Sequence[Any], **options: Any) -> Document:
    """Each is a file, or holds frames. Those are named after the arguments of `read`."""
    owners = [
        TIMES,
        *(f"setups.{k + 1}" if len(setups) > 1 else "setups" for k in range(len(setups))),
    ]
    paths, contents, frames = zip(*map(_opened, (source, *setups), owners), strict=True)
    notes = list[str]()
    zones = {zone for own in frames for grid in own.values() for zone in grid.zones}
    if len(zones) == 1 and not options.get("time_zone"):
        options["time_zone"] = zones.pop()
    main, *others = (
        Document(path, data, notes=notes, frames=own, **options)
        for path, data, own in zip(paths, contents, frames, strict=True)
    )
    return attrs.evolve(main, setups=tuple(others))


def _opened(source: Any, owner: str) -> tuple[Path, bytes, dict[str | None, Grid]]:
    if holds_frames(source):
        return Path(owner), b"", grids_of(source, owner)
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"{owner} must be a file's name, a pandas DataFrame or a dict of them, not "
            f"{type(source).__name__}; Instance() takes arrays"
        )
    return Path(source), _content(Path(source)), {}


def open_reading(path: FilePath) -> Document:
    if not os.path.lexists(path):
        raise InputError(f"{path}: there is no such reading; sdst inspect --save writes one")
    return open_document(path, ())


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            too_large = os.fstat(file.fileno()).st_size > MAX_BYTES
            data = b"" if too_large else file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(
            f"{path}: there is no such file, and benchmarks are named ta001 to ta120, "
            "alone or after SDST10_, SDST50_, SDST100_ or SDST125_"
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be read: {getattr(error, 'strerror', error)}") from None
    if too_large or len(data) > MAX_BYTES:
        raise InputError(f"{path}: the file is larger than {MAX_BYTES // 10**6} MB")
    if not data.strip():
        raise InputError(f"{path}: the file is empty")
    return data
