"""All the tables of a source and of the files that come with it."""

from collections.abc import Iterator

from sdst_core import Document
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.calendar_tables import calendar_tables
from sdst_tables.layout.finding import Area, Layout, layout_of
from sdst_tables.layout.own_files import own_blocks
from sdst_tables.layout.word_tables import word_tables
from sdst_tables.readings.model import JOBS, LOOKUP
from sdst_tables.sheets.cells import Cells, Sheet
from sdst_tables.words.units import unit_for, unit_in

NO_TABLE = "no table was found: it needs rows of times"


class Files:
    """`is_own` says whether they have exactly the layout that ``convert`` writes."""

    def __init__(self, document: Document, sheets: list[Sheet]) -> None:
        self.document = document
        own = [] if document.setups else own_blocks(sheets)
        self.is_own = bool(own)
        self.is_in_computers_zone = not own
        if own:
            self.layouts = [Layout(one, [b for b in own if b.sheet is one], []) for one in sheets]
        else:
            areas = map(_without_overlaps, calendar_tables(sheets), word_tables(sheets))
            self.layouts = [*map(layout_of, sheets, areas)]

    def blocks_in(self, document: Document) -> list[Block]:
        """A file's tables, without those of the calendar."""
        own = [layout for layout in self.layouts if layout.sheet.document is document]
        blocks = [block for layout in own for block in layout.blocks]
        if not blocks:
            raise document.error(NO_TABLE)
        return [block for block in blocks if not block.kind]

    def unit_for(self, block: Block, shaped: Block, kind: str) -> str | None:
        """What a table's corner, or the words around it, say. The nearest word holds.

        A title of another table counts only if it speaks of this one.
        """
        of_setups, sheet = kind not in (JOBS, LOOKUP), block.sheet
        if self.is_own:
            return unit_in(self.blocks_in(self.document)[0].header[0].text, ())
        if not of_setups and (unit := unit_in(shaped.header[0].text, ())):
            return unit
        far = [
            sentence
            for layout in self.layouts
            if not (layout.blocks and all(one.kind for one in layout.blocks))
            if of_setups or layout.sheet.document is sheet.document
            for sentence in sentences(layout.remarks)
        ]
        return (
            unit_for(self.words_around(block), of_setups)
            or unit_for(far, of_setups, only_if_named=True)
            or unit_for([sheet.document.path.stem], of_setups)
        )

    def words_around(self, block: Block) -> list[str]:
        """Its titles, its sheet's name, and the remarks that are no other table's titles."""
        sheet, near = block.sheet, list[str]()
        for layout in self.layouts:
            if layout.sheet is sheet or (
                layout.sheet.document is sheet.document and not layout.blocks
            ):
                titles = {cell for one in layout.blocks for cell in one.titles}
                near += sentences([cell for cell in layout.remarks if cell not in titles])
        return [*[*sentences(block.titles)][::-1], sheet.name or "", *near]


def _without_overlaps(preferred: list[Area], others: list[Area]) -> list[Area]:
    def meet(one: range, other: range) -> bool:
        return one.start < other.stop and other.start < one.stop

    return preferred + [
        other
        for other in others
        if not any(
            meet(one.rows, other.rows) and meet(one.columns, other.columns) for one in preferred
        )
    ]


def sentences(cells: Cells) -> Iterator[str]:
    """The cells of one row make one, as in "Unit, minutes"."""
    rows: dict[int, list[str]] = {}
    for cell in cells:
        rows.setdefault(cell.row, []).append(cell.text)
    return map(", ".join, rows.values())
