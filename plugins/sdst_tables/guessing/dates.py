"""What the numbers in a column of dates stand for."""

from sdst_tables.layout.blocks import Block
from sdst_tables.readings import model
from sdst_tables.readings.model import Column
from sdst_tables.remarks import assume, leaving_out
from sdst_tables.sheets.cells import is_blank, whole_numbers
from sdst_tables.words.labels import key, says
from sdst_tables.words.units import unit_for

_FAR_FROM_ZERO = 20


def describe_dates(block: Block, columns: dict[int, Column], titles: list[str]) -> None:
    document = block.sheet.document
    units = {block.unit_of(at) for at, one in columns.items() if one.role == model.MACHINE}
    has_unit = bool(units - {None} or document.time_unit or unit_for(titles, of_setups=False))
    for at, column in columns.items():
        if column.role not in (model.RELEASE, model.DUE):
            continue
        heading, cells = block.heading(at), block.column(at)
        column.unit = block.unit_of(at)
        given = [cell for cell in cells if not is_blank(cell.text) and key(cell.text) != "-1"]
        numbers, gaps = whole_numbers(given), [key(cell.text) for cell in cells].count("-1")
        is_lone = gaps and not any(cell.text.startswith("-") for cell in given)
        if is_lone and (not numbers or gaps > 1 or min(numbers) > _FAR_FROM_ZERO):
            column.values["-1"] = ""
            assume(document, f"-1 under {heading!r} is read as no date")
        if (
            says(heading, {"week", "kw", "cw"})
            and has_unit
            and not column.unit
            and "weeks" not in units
        ):
            if column.role == model.RELEASE:
                cause = f"{heading!r} names only weeks; write the days"
                block.ask(cause, block.header[at], leaving_out(block.names[at]))
            column.role, column.evidence = model.UNUSED, "it names weeks of the calendar"
            assume(document, f"{heading!r} is not read as dates, since it names only weeks")
        is_day = says(heading, {"day", "tag", "jour"}) and 0 < max(numbers, default=0) < 1_000
        if is_day and has_unit and not column.unit and "days" not in units:
            column.unit = "days"
            assume(document, f"{heading!r} is read as whole days from the plan's beginning")
