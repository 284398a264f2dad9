"""All the tables of a source and of the files that come with it."""

from collections.abc import Iterator

import attrs

from sdst_core import Document
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.calendar_tables import calendar_tables
from sdst_tables.layout.finding import Area, Layout, layout_of
from sdst_tables.layout.own_files import own_blocks
from sdst_tables.layout.template_sheets import NO_ZONE, TIME_ZONE, template_in
from sdst_tables.layout.word_tables import word_tables
from sdst_tables.readings.model import IGNORE, JOBS, LOOKUP, Reading
from sdst_tables.remarks import is_left_out
from sdst_tables.sheets.cells import Cells, Sheet
from sdst_tables.words.labels import key
from sdst_tables.words.units import unit_for, unit_in

NO_TABLE = "no table was found: it needs rows of times"


class Files:
    """`is_own` says whether the source is a `template`, or as ``convert`` once wrote."""

    def __init__(self, document: Document, sheets: list[Sheet]) -> None:
        self.document = document
        self.template = template_in([one for one in sheets if one.document is document])
        if self.template:
            own = [block for blocks in self.template.blocks.values() for block in blocks]
            self.is_in_computers_zone = key(self.template.setting(TIME_ZONE)) != NO_ZONE
        else:
            own = [] if document.setups else own_blocks(sheets)
            self.is_in_computers_zone = not own
        self.is_own = bool(own)
        layouts = {
            id(sheet): Layout(sheet, blocks, [])
            for sheet in sheets
            if (blocks := [block for block in own if block.sheet is sheet])
        }
        others = [sheet for sheet in sheets if id(sheet) not in layouts]
        calendars = calendar_tables(others, may_be_all=self.is_own)
        for layout in map(
            layout_of, others, map(_without_overlaps, calendars, word_tables(others))
        ):
            layouts[id(layout.sheet)] = layout
            layout.blocks[:] = [
                attrs.evolve(one, kind=IGNORE) if self.is_left_out(one) else one
                for one in layout.blocks
            ]
        self.layouts = [layouts[id(sheet)] for sheet in sheets]

    def may_ask(self, reading: Reading) -> bool:
        """A user's reading leaves no doubt, and nor do the tables that ``convert`` once wrote."""
        return not (reading.name or (self.is_own and not self.template))

    def name_of(self, block: Block) -> str:
        """What a flag calls a table: its sheet or file, if it is alone there."""
        layout = next(one for one in self.layouts if one.sheet is block.sheet)
        is_alone = len(layout.blocks) == 1 and block.sheet.title in self.names_of(block)
        own = next((one for one in layout.blocks if one.overlaps(block)), block)
        return block.sheet.title if is_alone else _place_of(own)

    def names_of(self, block: Block) -> list[str]:
        """All that a flag may call it."""
        file, titles = block.sheet.document, (cell.text for cell in block.titles)
        names = (file.path.name, file.path.stem) if file is not self.document else ()
        return [*names, block.sheet.name or "", _place_of(block), *titles]

    def is_left_out(self, block: Block) -> bool:
        return is_left_out(self.document, *self.names_of(block))

    def blocks_in(self, document: Document) -> list[Block]:
        """A file's tables, without those of the calendar and those that are left out."""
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
        if block.has_plain_names and self.template:
            return None
        if block.has_plain_names:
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


def _place_of(block: Block) -> str:
    return f"{block.place.partition(' ')[0]} of {block.sheet.title}"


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
