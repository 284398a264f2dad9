"""What titles, comments, footers and names say about the tables near them."""

from collections.abc import Iterator

from sdst_core.formats.tables.layout.blocks import Block
from sdst_core.formats.tables.layout.finding import Layout
from sdst_core.formats.tables.sheets.cells import Line, looks_numeric
from sdst_core.formats.tables.words.units import unit_for


def remarked_unit(block: Block, layouts: list[Layout], of_setups: bool) -> str | None:
    """The nearest word holds. A title of another table counts only if it speaks of this one."""
    sheet, near, far = block.sheet, list[str](), list[str]()
    for layout in layouts:
        titles = {cell for one in layout.blocks for cell in one.titles}
        if layout.sheet is sheet or (layout.sheet.document is sheet.document and not layout.blocks):
            near += _sentences([cell for cell in layout.remarks if cell not in titles])
        if of_setups or layout.sheet.document is sheet.document:
            far += _sentences(layout.remarks)
    own = [*_sentences(block.titles)][::-1]
    return (
        unit_for([*own, sheet.name or "", *near], of_setups)
        or unit_for(far, of_setups, only_if_named=True)
        or unit_for([sheet.document.path.stem], of_setups)
    )


def check_no_numbers_are_lost(layouts: list[Layout], has_times: bool) -> None:
    """A remark may be "Week, 12", but more than that is a table that was not recognised."""
    for layout in layouts:
        worded = {cell.row for cell in layout.remarks if not looks_numeric(cell.text)}
        lost = [cell for cell in layout.remarks if looks_numeric(cell.text)]
        if has_times:
            lost = [cell for cell in lost if layout.blocks and cell.row not in worded]
        if len(lost) > 2 - has_times:
            raise layout.sheet.error("these numbers belong to no table", lost[0].row)


def _sentences(cells: Line) -> Iterator[str]:
    """The cells of one row make one, as in "Unit, minutes"."""
    rows: dict[int, list[str]] = {}
    for cell in cells:
        rows.setdefault(cell.row, []).append(cell.text)
    return map(", ".join, rows.values())
