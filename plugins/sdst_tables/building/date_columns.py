"""What only a whole column shows of its dates: that they are in UTC, or may be whole days."""

import re

from sdst_tables.building.sources import Source
from sdst_tables.readings import model
from sdst_tables.remarks import is_kept, keeping
from sdst_tables.sheets.cells import Cell, Moment, is_at_midnight, looks_like_date
from sdst_tables.words.labels import says


def settle_dates(source: Source) -> None:
    """What is settled goes into the reading."""
    _settle_midnights(source)
    for at in source.having(model.RELEASE, model.DUE, model.AVAILABLE, *model.EDGES):
        if says(source.block.heading(at), {"utc", "gmt"}):
            _settle_utc(source, at)


def _settle_utc(source: Source, at: int) -> None:
    name, cells = source.block.names[at], source.block.column(at)
    has_offset = bool(re.search(r"[-+] ?\d", source.block.heading(at)))
    if has_offset or any(":" in one.text and not looks_like_date(one.text) for one in cells):
        cause = f"{name!r} is on another clock; write each with its day and offset, as in "
        answer = keeping("clocks", "takes them as they stand")
        source.block.ask(f"{cause}2026-01-05 06:00+01:00", source.block.header[at], answer)
    else:
        source.columns[at].utc = True


def _settle_midnights(source: Source) -> None:
    """Exports write days as 00:00. That matters only where a day ends something."""
    is_closed = source.table.kind == model.CLOSED
    begins = source.having(model.DATE, model.BEGIN)
    if is_closed and len(source.having(*model.EDGES, model.DURATION)) == 1:
        source.take_as_days(begins)
    groups = [[at] for at in source.having(model.DUE)]
    if is_closed or source.block.has_plain_names:
        groups += [[*begins[:1], at] for at in source.having(model.END)]
    for columns in groups:
        if not (cell := _doubtful(source, columns)):
            continue
        if is_kept(source.block.sheet.document, "days"):
            source.take_as_days(columns)
        source.block.ask(
            f"{cell.text[:16]!r} may mean that whole day; if so, format it as a date with no time",
            cell,
            keeping("days", "takes it as the end of that day"),
            keeping("midnight", "takes it as its beginning"),
        )


def _doubtful(source: Source, columns: list[int]) -> Cell | None:
    """An export has them all alike. In the template, any one may have been typed over a time."""
    rows = ([row[at] for at in columns] for row in source.rows[model.JOB])
    dated = [cells for cells in rows if looks_like_date(cells[-1].text)]
    found = [cells[-1] for cells in dated if all(is_at_midnight(one.text) for one in cells)]
    if source.block.has_plain_names:
        return next((cell for cell in found if isinstance(cell.text, Moment)), None)
    return found[0] if found and len(found) == len(dated) else None
