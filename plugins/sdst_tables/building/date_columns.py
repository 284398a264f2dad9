"""What only a whole column shows of its dates: their zone, or that they may be whole days."""

import datetime
import re
import zoneinfo

from sdst_core.calendars import computers_zone_name, offsets_in, tzinfo_for
from sdst_tables.building.sources import Source
from sdst_tables.readings import model
from sdst_tables.remarks import Answer, is_kept, keeping, listed
from sdst_tables.sheets.cells import Cell, Moment, is_at_midnight, looks_like_date
from sdst_tables.words.labels import key

_DATED = (model.RELEASE, model.DUE, model.AVAILABLE, *model.EDGES)
_ZONE = re.compile(r"time[ _]?zone|tz|zeitzone")
_ZONE_IN_HEADER = re.compile(
    r"(?<![A-Za-z])(?:(?i:utc|gmt)(?: ?[-+] ?[\d:]+)?|CES?T|MES?Z|[CMP][SD]T|EDT|(?<=\()EST)"
    r"(?![A-Za-z])"
)


def settle_dates(source: Source) -> None:
    """What is settled goes into the reading."""
    _settle_midnights(source)
    block, dated = source.block, source.having(*_DATED)
    of_rows = [at for at in source.having(model.UNUSED) if _ZONE.fullmatch(key(block.names[at]))]
    zones = {cell.text for at in of_rows for cell in block.column(at) if not block.is_left_out(at)}
    has_times = any(":" in cell.text for at in dated for cell in block.column(at))
    for at in dated * has_times:
        if said := {*_ZONE_IN_HEADER.findall(block.heading(at))} or zones - {""}:
            _settle_zone(source, at, said)


def _settle_zone(source: Source, at: int, said: set[str]) -> None:
    """`said` are the names that the table has for the zone of a column."""
    block, document = source.block, source.block.sheet.document
    zone = document.time_zone or (None if document.start_zone else computers_zone_name())
    cells = [one.text for one in block.column(at) if ":" in one.text]
    seasons = (datetime.datetime(2026, month, 1, tzinfo=tzinfo_for(zone)) for month in (1, 7))
    own = {key(name or "") for name in (zone, *(moment.tzname() for moment in seasons))}
    if {*map(key, said)} <= own or all(offsets_in([cell]) for cell in cells):
        return
    if {*map(key, said)} <= {"utc", "gmt"} and all(map(looks_like_date, cells)):
        source.columns[at].utc = True
        return
    is_zone = said <= zoneinfo.available_timezones() and len(said) == 1 and not document.time_zone
    block.ask(
        f"{block.names[at]!r} may be on another clock, that of {listed(sorted(said))}; write each "
        "with its day and offset, as in 2026-01-05 06:00+01:00",
        block.header[at],
        *[Answer({"time_zone": min(said)}, "plans on it")] * is_zone,
        keeping("clocks", "takes them as they stand"),
    )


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
