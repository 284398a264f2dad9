"""Cells, as texts that remember what the workbook knew of them."""

import datetime
import functools
import numbers
import re
import unicodedata
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import ClassVar, NamedTuple, TypeAlias

from sdst_core import Document, InputError
from sdst_core.for_formats import MAX_JOBS, UNIT_OF, Midnight
from sdst_tables.words.units import NO_TIME
from sdst_tables.words.vocabulary import BARRED

MAX_CELLS = 12_000_000
MAX_WORKBOOK_COLUMNS = 16_384
_MANY_ROWS, _MOST_COLUMNS = 25_000, 30_000

CLOCK = re.compile(
    r"(?:(\d{1,4}) ?(?:d|days?),? )?(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,6})?))?"
    r"(?: ?(?:h|hrs?))?"
)
NUMBER = re.compile(r"\+?((?:\d[\d.,' ]{0,40})?\d|[.,]\d{1,40})(e[-+]?\d{1,2})? ?([^\W\d]*)\.?")
IN_PARTS = re.compile(
    r"(?=\d|p)p?(?:(\d{1,4}) ?d(?:ays?)? ?)?t?(?:(\d{1,6}) ?(?:h|hrs?|hours?|std) ?)?"
    r"(?:(\d{1,6}) ?(?:m|mins?|minutes?)|(?<=h)([0-5]\d))? ?(?:(\d{1,6}) ?s(?:ecs?)?)?"
    r"(?<![pt ])"
)
_DASHES = {"", "-", "--", "---", "–", "—", "−", "x", "×", "n/a", "na", "*", "/", "\\", "."}
_DATE = re.compile(
    r"\d{1,4}([./-]) ?\d{1,2}\1 ?\d{2,4}|\d{4}[-/년年] ?\d|\d\d?[ .-]+[a-z]{3,9}[ .,-]+\d\d"
)
_AT_MIDNIGHT = re.compile(r"([\d./-]{8,10})[ T]0?0:00:00(?:\.0+)?")
# Programs that do not know Excel's escapes pass this one on as it is.
_ESCAPED_RETURN = re.compile(r"(?<=\S)_x000[Dd]_(?=\r?\n|\s*$)")

Rows: TypeAlias = list[tuple[int, list[str]]]
"""The rows that are not empty, with their numbers."""


class Typed(str):
    """A number that the workbook stored as one, so that its point is surely a decimal point."""

    __slots__ = ()
    unit: ClassVar[str | None] = None
    """What its number format says."""


class Duration(str):
    """A time cell, as h:mm:ss."""

    __slots__ = ()


class Length(Duration):
    """A time cell whose hours do not begin anew each day, so it is no time of day."""

    __slots__ = ()


class Elapsed(Length):
    """A time cell that shows no hours, so it cannot be minutes that were typed as hours."""

    __slots__ = ()


class Moment(str):
    """A date cell, in ISO form."""

    __slots__ = ()


class DayOrMidnight(Moment):
    """A date from a source that cannot tell the two apart, as a frame cannot."""

    __slots__ = ()


class Tidied(str):
    """A text that lost spaces at its ends, or carriage returns. A name that we wrote needs them."""

    written: str


def tidied(written: str, text: str | None = None) -> str:
    """The cell for a text. By default it is without the spaces at its ends."""
    text = _ESCAPED_RETURN.sub("", written if text is None else text).strip()
    if (text := re.sub("\r\n?", "\n", text)) == written:
        return written
    cell = Tidied(text)
    cell.written = written
    return cell


def as_written(text: str) -> str:
    return text.written if isinstance(text, Tidied) else text


class Faulty(str):
    """An error, or a formula with no value to trust. It is refused only if it is needed."""

    __slots__ = ()

    @property
    def cause(self) -> str:
        if self.startswith("="):
            return (
                f"is the formula {self[:40]}, which was never calculated; open the file in a "
                "spreadsheet program, recalculate it and save it"
            )
        return f"is the error {self[:40]}"


@functools.cache
def _typed_in(unit: str | None) -> type[Typed]:
    return type("Typed", (Typed,), {"unit": unit, "__slots__": ()})


@functools.lru_cache(maxsize=100_000)
def number_cell(value: float, unit: str | None = None) -> str:
    return _typed_in(unit)(int(value) if value % 1 == 0 else repr(value))


def in_unit(text: str, unit: str) -> str:
    """A plain number with a unit of its own."""
    if isinstance(text, Typed):
        return text if text.unit else _typed_in(unit)(text)
    return f"{text} {unit}" if text[-1:].isdecimal() and NUMBER.fullmatch(plain(text)) else text


def duration_cell(days: float, kind: type[Duration]) -> str:
    length = round(abs(days) * 86_400, 3)
    is_whole = abs(length - round(length)) < 0.0015  # some programs store 08:00 as 07:59:59.9999
    minutes, seconds = divmod(round(length) if is_whole else length, 60)
    return kind(f"{'-' * (days < 0)}{int(minutes // 60)}:{int(minutes % 60):02}:{seconds:06.3f}")


def moment_cell(moment: datetime.date, shows_time: bool) -> str:
    if isinstance(moment, datetime.datetime):
        moment = datetime.datetime.combine(moment.date(), moment.timetz())  # pandas' own end sooner
        if moment.microsecond and moment.year < datetime.MAXYEAR:
            moment += datetime.timedelta(microseconds=500_000)
        if shows_time or (moment.hour, moment.minute, moment.second) != (0, 0, 0):
            return Moment(moment.isoformat(" ", "seconds"))
    return Moment(moment.isoformat()[:10])


def value_cell(value: object) -> str:
    """The cell for a value that a library has read."""
    if isinstance(value, str):
        return tidied(value)
    if isinstance(value, Midnight):
        return DayOrMidnight(value.isoformat())
    if isinstance(value, datetime.date):
        return moment_cell(value, shows_time=isinstance(value, datetime.datetime))
    if isinstance(value, datetime.timedelta):
        return duration_cell(value / datetime.timedelta(days=1), Elapsed)
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return number_cell(int(value) if isinstance(value, numbers.Integral) else float(value))
    return "" if value is None else str(value).strip()


class Cell(NamedTuple):
    text: str
    row: int
    column: int


Cells: TypeAlias = list[Cell]
"""Mostly a row or a column of a table."""


class Sheet(NamedTuple):
    document: Document
    name: str | None
    separator: str | None
    rows: Rows
    is_hidden: bool = False
    hidden_rows: frozenset[int] = frozenset()
    """Rows that are struck out count as hidden."""
    hidden_columns: frozenset[int] = frozenset()
    skipped_rows: tuple[tuple[int, list[str]], ...] = ()
    """Hidden ones that were taken out of `rows`."""

    @property
    def title(self) -> str:
        return self.name or self.document.path.name

    @property
    def stem(self) -> str:
        """The same without a file's suffix, for the words in it."""
        return self.name or self.document.path.stem

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> InputError:
        grid = self.document.frames.get(self.name)
        place = [f"{'frame' if grid else 'sheet'} {self.name!r}"] if self.name else []
        if row is not None and (label := _label(grid.row_labels, row - 1) if grid else str(row)):
            place.append(f"row {label}")
        if (
            column is not None
            and column >= 0
            and (label := _label(grid.column_labels, column) if grid else letters(column))
        ):
            place.append(f"column {label}")
        return self.document.error(cause, ", ".join(place))


Guard: TypeAlias = Callable[[Sheet], None]
"""A check that sees the beginning of a very long sheet, and may refuse it."""


def _label(labels: list[str | None], index: int) -> str | None:
    return labels[index] if index < len(labels) else None


def letters(column: int) -> str:
    return (letters(column // 26 - 1) if column >= 26 else "") + chr(65 + column % 26)


def filled_rows(document: Document, rows: Iterable[list[str]], guard: Guard | None = None) -> Rows:
    kept, cells_seen = [], 0
    for number, cells in enumerate(rows, 1):
        cells_seen += len(cells) + 4
        if cells_seen > MAX_CELLS:
            raise too_many_cells(document)
        while cells and not cells[-1]:
            cells.pop()
        if len(cells) > _MOST_COLUMNS:
            cause = f"it has {len(cells):,} columns, but there may be at most {MAX_JOBS:,} jobs"
            raise document.error(cause, f"row {number}")
        if cells:
            kept.append((number, cells))
            if guard and len(kept) == _MANY_ROWS:
                guard(Sheet(document, None, None, kept))
    return kept


def too_many_cells(document: Document) -> InputError:
    return document.error(f"it has more than {MAX_CELLS:,} cells")


def encrypted(document: Document) -> InputError:
    return document.error("the workbook is encrypted; save it without a password")


def padded(texts: list[str], width: int) -> list[str]:
    return [*texts, *[""] * (width - len(texts))]


@functools.lru_cache(maxsize=100_000)
def plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().replace("−", "-").strip()


def is_blank(text: str) -> bool:
    return plain(text) in _DASHES


def bars(text: str) -> bool:
    """Whether it stands in the place of a time, to say that a line cannot take a job."""
    return is_blank(text) or plain(text) in BARRED


def is_formatted_as_no_time(text: str) -> bool:
    """Whether its number format shows money, per cent or another measure."""
    return isinstance(text, Typed) and text.unit == NO_TIME


def looks_numeric(text: str) -> bool:
    """A faulty cell stands in a number's place."""
    return type(text) is Faulty or _is_number(text)


@functools.lru_cache(maxsize=100_000)
def _is_number(text: str) -> bool:
    text = plain(text).removeprefix("-")
    if text.count(".") == 2 and _DATE.match(text):
        return False
    if match := NUMBER.fullmatch(text):
        return not match[3] or match[3] in UNIT_OF or bool(re.fullmatch(r"\d{1,6}m", text))
    return bool(
        CLOCK.fullmatch(text) or ((parts := IN_PARTS.fullmatch(text)) and any(parts.groups()))
    )


def are_values(texts: Iterable[str]) -> bool:
    return all(looks_numeric(text) or is_blank(text) for text in texts)


def is_nothing(text: str) -> bool:
    """Blank or zero, as the cells on a matrix's diagonal are."""
    return is_blank(text) or bool(re.fullmatch(r"0+([.,:]0+)*", text))


def looks_like_date(text: str) -> bool:
    return bool(_DATE.match(plain(text)))


def is_at_midnight(text: str) -> bool:
    """As programs write it, with its seconds."""
    return bool(_AT_MIDNIGHT.fullmatch(text))


def as_day(text: str) -> str:
    return DayOrMidnight(found[1]) if (found := _AT_MIDNIGHT.fullmatch(text)) else text


def in_utc(text: str) -> str:
    return f"{text}Z" if looks_like_date(text) and re.search(r"[ T][\d:.]+:[\d.]+$", text) else text


def first_text(cells: Cells) -> str:
    return next((cell.text for cell in cells if cell.text), "")


def is_numeric(cells: Cells) -> bool:
    """Whether these are meant as numbers, even if a few are faulty."""
    filled = [cell.text for cell in cells if not is_blank(cell.text)]
    return bool(filled) and 2 * sum(map(looks_numeric, filled)) >= len(filled)


def whole_numbers(cells: Cells) -> list[int]:
    """An empty list unless every cell is a whole number."""
    found = [re.fullmatch(r"([0-9]{1,18})(\.0+)?", cell.text) for cell in cells]
    return [int(match[1]) for match in found if match] if all(found) else []


def is_count(cells: Cells) -> bool:
    """Whether they count up by one."""
    found = whole_numbers(cells)
    return bool(found) and found == list(range(found[0], found[0] + len(found)))


def column_number(name: str) -> int:
    """0 for A."""
    return functools.reduce(lambda number, letter: 26 * number + ord(letter) - 64, name, 0) - 1
