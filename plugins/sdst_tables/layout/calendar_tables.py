"""Tables of shifts, holidays and maintenance. Many have no number, so they are found first.

Their cells must show days or times of day, and their words must fit. A table that might as well
hold jobs is left alone.
"""

import enum
import itertools
import re
from collections.abc import Iterator
from typing import NamedTuple

from sdst_core.calendars import MONTHS, days_in, has_hours, names_days
from sdst_tables.layout.finding import Area, bands_of, column_runs
from sdst_tables.readings.model import CLOSED, IGNORE, OPEN
from sdst_tables.sheets.cells import Sheet, is_blank, looks_like_date, looks_numeric, padded, plain
from sdst_tables.words import calendar_words as words
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import key, says

_MOST_COLUMNS, _MOST_ROWS, _SAMPLE = 40, 20_000, 60
_TIME_OF_DAY = re.compile(r"\d\d?([:h]\d\d(:\d\d(\.0+)?)?( ?([ap]\.?m\.?|uhr))?| ?([ap]m|uhr))")


class Holds(enum.Enum):
    """What the cells of a column are."""

    DAYS, DATES, TIMES, HOURS, NUMBERS, WORDS, NOTHING = range(7)


_MOMENTS = Holds.DAYS, Holds.DATES, Holds.TIMES, Holds.HOURS


class _Candidate(NamedTuple):
    area: Area
    grid: list[list[str]]
    title: str


def calendar_tables(sheets: list[Sheet], may_be_all: bool) -> list[list[Area]]:
    """Each sheet's tables of the calendar. They `may_be_all`, if the jobs are on other sheets."""
    candidates = [_joined(_candidates(sheet)) for sheet in sheets]
    kinds = {
        id(one): _kind_of(one, sheet.stem)
        for sheet, own in zip(sheets, candidates, strict=True)
        for one in own
    }
    everything = [one for own in candidates for one in own]
    shifts = {
        key(row[at])
        for one in everything
        if kinds[id(one)] == OPEN
        for at, text in enumerate(one.grid[0])
        if says(text, words.SHIFT) or (not at and key(text) in words.NAMING)
        for row in one.grid[1:]
    }
    kinds |= {id(one): OPEN for one in everything if shifts and _names_shifts(one.grid, shifts)}
    pairs = zip(sheets, candidates, strict=True)
    sources = [
        id(one) for sheet, own in pairs if sheet.document is sheets[0].document for one in own
    ]
    if not may_be_all and all(kinds[one] for one in sources):  # one must hold the jobs
        kinds |= dict.fromkeys(sources)
    return [
        [one.area._replace(kind=kinds[id(one)]) for one in own if kinds[id(one)]]
        for own in candidates
    ]


def held_in(texts: list[str]) -> Holds:
    """What most of the texts are."""
    filled = [
        text for text in texts[:_SAMPLE] if not is_blank(text) and key(text) not in words.RESTS
    ]
    kinds = [*map(_held_by, filled)] or [Holds.NUMBERS] * ("0" in texts)  # 0 may be midnight
    return max(dict.fromkeys(kinds), key=kinds.count, default=Holds.NOTHING)


def has_header(first_row: list[str]) -> bool:
    return {*map(_held_by, first_row)}.isdisjoint((Holds.DATES, Holds.TIMES, Holds.HOURS))


def are_days(text: str) -> bool:
    try:
        return bool(days_in(text)) and key(text) != "all"
    except ValueError:
        return False


def day_in(header: str) -> str | None:
    """The day of the week that a header such as "Mon" or "Mon start" is about."""
    rest = [word for word in re.split(r"[\s_]+", header) if key(word) not in words.EDGE]
    return header if are_days(header) else rest[0] if len(rest) == 1 and are_days(rest[0]) else None


def has_column_for_each_date(header: list[str]) -> bool:
    are_dates = len(header) > 2 and all(_held_by(text) is Holds.DATES for text in header[1:])
    return are_dates and (not header[0] or says(header[0], words.MACHINE | vocabulary.DATE))


def has_two_headers(grid: list[list[str]]) -> bool:
    """Whether a row of days stands above a row of "start" and "end"."""
    edges = sum(key(text) in words.EDGE for row in grid[1:2] for text in row)
    return edges > 1 and any(map(are_days, grid[0]))


def shift_names_in(text: str) -> list[str]:
    return [key(name) for name in re.split(r"[,;+&/]| and | und ", text) if name.strip()]


def _held_by(text: str) -> Holds:
    low = plain(text)
    has_month = bool(re.search(r"\d", low)) and not MONTHS.keys().isdisjoint(
        re.findall(r"[^\W\d]+", low)
    )
    if _TIME_OF_DAY.fullmatch(low):
        return Holds.TIMES
    if looks_like_date(re.sub(r"^[^\W\d]{2,10}[.,]? ", "", low)) or (
        has_month and not names_days(low)
    ):
        return Holds.DATES
    if has_hours(low):
        return Holds.HOURS
    return Holds.NUMBERS if looks_numeric(text) else Holds.DAYS if are_days(low) else Holds.WORDS


def _candidates(sheet: Sheet) -> Iterator[_Candidate]:
    title = ""
    for band in bands_of(sheet.rows):
        pieces = column_runs(band[:_SAMPLE]) if len(band) < _MOST_ROWS else []
        for columns in (one for one in pieces if len(one) <= _MOST_COLUMNS):
            rows = [
                (number, own)
                for number, cells in band
                if any(own := cells[columns.start : columns.stop])
            ]
            titles = [*itertools.takewhile(lambda row: _is_title(row[1]), rows)]
            rows = rows[len(titles) - bool(titles and len(columns) == 1) :]
            above = " ".join([title, *(text for _, cells in titles for text in cells)])
            grid = [padded(cells, len(columns)) for _, cells in rows[:_SAMPLE]]
            if rows:
                yield _Candidate(Area(range(rows[0][0], rows[-1][0] + 1), columns), grid, above)
        title = " ".join(band[0][1]) if len(band) == 1 and has_header(band[0][1]) else ""


def _joined(candidates: Iterator[_Candidate]) -> list[_Candidate]:
    """Rows of dates or times go on with the table above them, even after an empty row."""
    joined, latest = list[_Candidate](), dict[int, int]()
    for one in candidates:
        (rows, columns, _), at = one.area, latest.get(one.area.columns.start)
        above = one if at is None else joined[at]
        goes_on = not (one.title.strip() or has_header(one.grid[0]) or has_header(above.grid[-1]))
        if at is not None and goes_on and columns.stop <= above.area.columns.stop:
            area = above.area._replace(rows=range(above.area.rows.start, rows.stop))
            joined[at] = above._replace(area=area)
        else:
            latest[columns.start] = len(joined)
            joined.append(one)
    return joined


def _is_title(cells: list[str]) -> bool:
    filled = [text for text in cells if text]
    return len(filled) == 1 and (has_header(filled) or says(filled[0], words.CLOSED | words.SHIFT))


def _kind_of(candidate: _Candidate, sheet_name: str) -> str | None:
    """IGNORE is for a table that has days and hours, but is not surely about the machines'."""
    _, grid, title = candidate
    grid = (
        [[*map(" ".join, zip(*grid[:2], strict=True))], *grid[2:]]
        if has_two_headers(grid)
        else grid
    )
    header, body = (grid[0], grid[1:]) if has_header(grid[0]) else ([""] * len(grid[0]), grid)
    columns = [*zip(header, map(held_in, map(list, zip(*body, strict=True))), strict=False)]
    if not body or _may_hold_jobs(columns, around := f"{title} {sheet_name}"):
        return None
    kind = _kind_by_looks(columns, body, title, sheet_name)
    is_foreign = says(f"{around} {header[0]}", words.PEOPLE) or (
        kind == OPEN and says(around, vocabulary.PAST)
    )
    has_strangers = columns[0][1] is Holds.WORDS and not says(
        header[0], words.MACHINE | words.SHIFT | words.WEEK | vocabulary.IDENTIFIER - {"name"}
    )
    is_unnamed = (
        kind == OPEN and has_strangers and not says(around, words.CALENDAR | words.OVERTIME)
    )
    return IGNORE if kind and (is_foreign or is_unnamed) else kind


def _kind_by_looks(
    columns: list[tuple[str, Holds]], body: list[list[str]], title: str, sheet_name: str
) -> str | None:
    header, held = zip(*columns, strict=True)
    marks = [{key(row[at]) for row in body} <= words.MARKS | {""} for at in range(len(header))]
    near = " ".join([title, *header])
    edges = [
        text
        for text, holds in columns
        if (holds is Holds.TIMES and not text)
        or (holds in (Holds.TIMES, Holds.NUMBERS) and says(text, words.EDGE))
    ]
    has_length = any(holds is Holds.NUMBERS and says(text, words.LENGTH) for text, holds in columns)
    has_times = Holds.HOURS in held or len(edges) + has_length > 1
    texts = (text for row in body for text in row)
    has_days = Holds.DAYS in held or any(map(day_in, header))
    has_days |= any(has_hours(text) and names_days(text) for text in texts)
    is_shifts = says(f"{near} {sheet_name}", words.SHIFT | {"working", "opening", "arbeitszeit"})
    is_closed = says(near, words.CLOSED) or (
        says(sheet_name, words.CLOSED) and (Holds.DATES in held or not is_shifts)
    )
    # A list of shifts may well have a column for its holidays or its planned downtime.
    of_moments = (text for text, holds in columns if holds in _MOMENTS or text in edges)
    is_called_closed = says(" ".join([title, sheet_name, *of_moments]), words.CLOSED)
    is_called_shifts = says(f"{title} {sheet_name}", words.SHIFT) and not is_called_closed
    if Holds.DATES in held:
        worded = [at for at, holds in enumerate(held) if holds is Holds.WORDS]
        reasons = sum(any(says(row[at], words.CLOSED) for at in worded) for row in body)
        has_times |= (
            sum(holds is Holds.DATES and says(one, words.EDGE) for one, holds in columns) > 1
        )
        is_shifts |= has_days or says(
            f"{title} {sheet_name}", words.OVERTIME | {"calendar", "kalender"}
        )
        if has_times and is_shifts and not is_called_closed:
            unmarked = (text for text, is_marks in zip(header, marks, strict=True) if not is_marks)
            if (
                not is_called_shifts
                and reasons < len(body)
                and says(" ".join(unmarked), words.CLOSED)
            ):
                return IGNORE
            is_closed, reasons = not is_called_shifts and reasons == len(body), 0
        if is_closed or 2 * reasons >= len(body):
            return CLOSED
        has_clock = any(":" in text or has_hours(text) for row in body for text in row)
        has_clock |= len(edges) > 1
        return None if not (is_shifts and has_times) else OPEN if has_clock else IGNORE
    is_pauses = says(title or sheet_name, words.PAUSE) or says(header[0], words.PAUSE)
    is_counted = has_times and Holds.TIMES not in held and Holds.HOURS not in held
    if is_closed and has_times and is_shifts and not is_called_closed:
        return OPEN if is_called_shifts else IGNORE
    if (is_closed and (is_counted or (has_days and (has_times or edges)))) or (
        is_pauses and has_times and not says(near, words.SHIFT) and not (has_days and is_shifts)
    ):
        return CLOSED
    if has_times and (has_days or is_shifts):
        return OPEN
    is_capacity = says(header[0], words.MACHINE) and sum(map(are_days, header)) >= 5
    return IGNORE if is_capacity and Holds.NUMBERS in held else None


def _may_hold_jobs(columns: list[tuple[str, Holds]], around: str) -> bool:
    """A column of numbers that a calendar would not have may be a machine's times."""
    known = words.EDGE | words.LENGTH | words.PAUSE | words.SHIFT | words.WORKDAY | words.CLOSED
    known |= words.ACTIVE | words.OVERTIME | words.STAFFING | vocabulary.PERCENTAGE
    known |= vocabulary.ATTRIBUTE | vocabulary.LOSSES | {"crew"}
    strange = [
        text
        for at, (text, holds) in enumerate(columns)
        if holds is Holds.NUMBERS or (holds is Holds.TIMES and text)
        if not (says(text, known) or day_in(text) or (not at and says(text, words.MACHINE)))
        if key(text) not in vocabulary.PLANT_LINE
    ]
    held = [holds for _, holds in columns]
    has_days = Holds.DAYS in held or Holds.HOURS in held or {Holds.DATES, Holds.TIMES} <= {*held}
    names_machines = any(
        says(text, words.MACHINE) and holds is Holds.WORDS for text, holds in columns
    )
    return (
        (says(columns[0][0], vocabulary.JOB) and not names_machines)
        or any(says(text, vocabulary.DUE) for text, _ in columns)
        or len(strange)
        > (has_days and says(around, words.CALENDAR | words.CLOSED | vocabulary.PAST))
    )


def _names_shifts(grid: list[list[str]], shifts: set[str]) -> bool:
    """Whether it says who works which of the shifts that another table defines."""
    header, *body = grid
    if says(header[0], vocabulary.JOB | words.PEOPLE | {"name"}) or not any(
        says(text, words.MACHINE) or _held_by(text) in (Holds.DAYS, Holds.DATES)
        for text in (*header, *(row[0] for row in body))
    ):
        return False
    columns = [*zip(*body, strict=True)]
    others = (
        one for text, one in zip(header, columns, strict=True) if key(text) not in words.SHIFT
    )
    has_numbers = any(held_in([*column]) is Holds.NUMBERS for column in [*others][1:])
    return not has_numbers and any(
        {name for text in column for name in shift_names_in(text)} & (shifts - {""})
        for column in columns
    )
