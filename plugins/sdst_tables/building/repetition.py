"""A row of the calendar holds once, or week after week. Its words may ask for something else."""

import datetime

from sdst_core.calendars import PeriodParser
from sdst_tables.building.calendar_rows import CalendarRow
from sdst_tables.readings import model
from sdst_tables.remarks import keeping, leaving_out
from sdst_tables.sheets.cells import Cells
from sdst_tables.words.calendar_words import NOT_WEEKLY, REPEATED, REPETITION
from sdst_tables.words.labels import says


def ask_about_repetition(row: CalendarRow, parser: PeriodParser) -> None:
    block = row.source.block
    for at in row.filled(model.DAYS)[:1] if row.has_date_in(model.DATE, model.BEGIN) else ():
        if not _has_the_days_of_its_dates(row, parser):
            block.ask(
                f"{row.text(at)!r} does not fit the dates beside it, and a row holds either every "
                "week or once; keep only the days, or list each date",
                row.cells[at],
                keeping("dates", "goes by the dates alone"),
            )
    for at in row.filled(model.UNUSED) if row.is_dated or not row.days() else ():
        name = block.names[at]
        if says(name, REPETITION) and says(row.text(at), REPEATED) and not block.is_left_out(at):
            cause = "repeats a date; list each date, or give a day of the week in its place"
            block.ask(f"{name!r} {cause}", block.header[at], leaving_out(name))
    for cell in () if row.is_dated else _signs_of_other_weeks(row):
        block.ask(
            f"{cell.text[:60]!r} may not hold in every week; name the weeks in a column 'Week', "
            "or list the dates",
            cell,
            keeping("weeks", "takes it for every week"),
        )


def _signs_of_other_weeks(row: CalendarRow) -> Cells:
    source, block = row.source, row.source.block
    if any(column.week for column in source.columns.values()):
        return [block.header[at] for at in row.filled(model.HOURS) if not source.columns[at].week]
    cells = [row.cells[at] for at in source.having(model.UNUSED, model.SHIFT)]
    if not source.table.has(model.WEEK):
        cells += [
            *block.header,
            *block.titles,
            block.header[0]._replace(text=block.sheet.name or ""),
        ]
    return [] if row.week() else [cell for cell in cells if NOT_WEEKLY.search(cell.text)]


def _has_the_days_of_its_dates(row: CalendarRow, parser: PeriodParser) -> bool:
    """It names its first day, or all of them if they are whole."""
    with row.about(*row.filled(*model.EDGES)):
        has_end = row.has_date_in(model.END)
        day = parser.from_moment(row.text(row.filled(model.DATE, model.BEGIN)[0]), 0, 0)
        period = row.periods(parser)[0] if has_end else day
    seconds = parser.clock.needed()[1]
    begin, end = (parser.clock.moment_at(int(edge * seconds)) for edge in period)
    named, count = {*(row.days() or ())}, (end - begin).days
    covered = {(begin.weekday() + later) % 7 for later in range(min(count, 7))}
    are_whole = has_end and begin.time() == end.time() == datetime.time()
    return (named == {begin.weekday()} and count < 7) or (are_whole and covered <= named)
