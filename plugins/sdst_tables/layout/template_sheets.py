"""The sheets of the template. They are known by their names, so that no label can mislead."""

import itertools
from typing import Any, NamedTuple

import attrs

from sdst_core import Document, InputError
from sdst_core.calendars import DateParser, checked_zone
from sdst_core.for_formats import UNIT_OF
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.stacking import rectangle
from sdst_tables.remarks import listed
from sdst_tables.sheets.cells import Cell, Rows, Sheet, as_written
from sdst_tables.words.labels import key

VERSION = 4
OF_VERSIONS = "From version", "To version"
"""Earlier releases take this table for a faulty list of setups, and so cannot misread the rest."""
SHEETS = "Plan", "Orders", "Products", "Machines", "Changeovers", "Costs", "Calendar"
PLAN, ORDERS, PRODUCTS, MACHINES, CHANGEOVERS, COSTS, CALENDAR = SHEETS
START, TIME_ZONE = "Start", "Time zone"
TIME_UNIT, CHANGEOVER_UNIT, FIRST_WEEK = "Time unit", "Changeover unit", "First week"
ZEROS, SPACES = "Times of 0", "Spaces around names"
SETTINGS = START, TIME_ZONE, TIME_UNIT, CHANGEOVER_UNIT, FIRST_WEEK, ZEROS, SPACES
_MOST_TITLES = 5
NO_ZONE, KEEP, FROM = "none", "keep", "From "


class Template(NamedTuple):
    blocks: dict[str, list[Block]]
    """By the names in SHEETS. Only those of the changeovers and their costs may have several."""
    settings: dict[str, Cell]
    """Those that are not empty."""

    def setting(self, name: str) -> str:
        return self.settings[name].text if name in self.settings else ""

    def unit(self, name: str) -> str | None:
        if (text := self.setting(name)) and key(text) not in UNIT_OF:
            raise self._error(name, "is not seconds, minutes, hours, days or weeks")
        return UNIT_OF.get(key(text))

    def options(self, document: Document) -> dict[str, Any]:
        """The settings as attributes of `Document`, where no flag has given those."""
        options: dict[str, Any] = {}
        if (text := self.setting(START)) and not document.start:
            try:
                start = DateParser([text], document.date_order, None).read(text)
            except ValueError as error:
                raise self._error(START, str(error)) from None
            options |= {"start": start.moment, "start_zone": start.zone}
        if key(text := self.setting(TIME_ZONE)) not in ("", NO_ZONE) and not document.time_zone:
            try:
                options["time_zone"] = checked_zone(text)
            except InputError as error:
                raise self.blocks[PLAN][0].error(str(error), self.settings[TIME_ZONE]) from None
        if (text := self.setting(FIRST_WEEK)) and not document.first_week:
            options["first_week"] = str(text)
        if key(self.setting(ZEROS)) == KEEP:
            options["keep"] = (*document.keep, "zeros")
        return options

    def _error(self, name: str, cause: str) -> InputError:
        cell = self.settings[name]
        return self.blocks[PLAN][0].error(f"{name!r} is {cell.text!r}, which {cause}", cell)


def template_in(sheets: list[Sheet]) -> Template | None:
    """`sheets` are those of one file. A CSV file has each under its name in square brackets."""
    parts = {name: (sheet, rows) for sheet in sheets for name, rows in _parts_of(sheet).items()}
    sheet, rows = parts.get(PLAN, (sheets[0], []))
    end = next((at for at, (_, cells) in enumerate(rows) if (*cells[:2],) == OF_VERSIONS), None)
    if not end:
        for one in sheets:
            for number, _ in (row for row in one.rows[:30] if {*OF_VERSIONS} <= {*row[1]}):
                cause = f"in a template, this row is on the sheet {PLAN!r} and begins in column A"
                raise one.error(cause, number)
        return None
    if (version := "".join(cells[0] for _, cells in rows[end + 1 : end + 2])) != str(VERSION):
        cause = f"the template's version is {version!r}; this release reads {VERSION}"
        raise sheet.error(cause, rows[end][0] + 1, 0)
    parts[PLAN] = sheet, [*rows[:end], *rows[end + 2 :]]
    blocks = {name: _blocks(name, *part) for name, part in parts.items() if part[1]}
    for name in (name for name in (ORDERS, MACHINES) if name not in blocks):
        raise sheet.document.error(f"the template lacks its sheet {name!r}")
    template = Template(blocks, _settings(blocks[PLAN][0]))
    if key(template.setting(SPACES)) == KEEP:
        blocks |= {name: [*map(_as_written, own)] for name, own in blocks.items()}
    return template


def _parts_of(sheet: Sheet) -> dict[str, Rows]:
    if sheet.name:
        return {name: sheet.rows for name in SHEETS if key(name) == key(sheet.name)}
    marks = {f"[{name}]": name for name in SHEETS}
    if all(cells != [f"[{PLAN}]"] for _, cells in sheet.rows[:_MOST_TITLES]):
        return {}
    parts, rows = dict[str, Rows](), Rows()
    for number, cells in sheet.rows:
        if len(cells) == 1 and cells[0] in marks:
            rows = parts.setdefault(marks[cells[0]], [])
        else:
            rows.append((number, cells))
    return parts


def _blocks(name: str, sheet: Sheet, rows: Rows) -> list[Block]:
    """A title may stand above the header. A further matrix begins after an empty row."""
    titles = itertools.takewhile(lambda row: len(row[1]) == 1, rows[:_MOST_TITLES])
    rows = rows[len([*titles]) :] if len(rows[:_MOST_TITLES][-1][1]) > 1 else rows
    tops = [
        at
        for at, (number, cells) in enumerate(rows if name in (CHANGEOVERS, COSTS) else ())
        if at and number > rows[at - 1][0] + 1
        if any(key(text).startswith(FROM.lower()) for text in cells[1:3])
    ]
    edges = itertools.pairwise([0, *tops, len(rows)])
    blocks = (rectangle(sheet, [], rows[top:end], 0) for top, end in edges)
    return [attrs.evolve(block, has_plain_names=True) for block in blocks]


def _settings(block: Block) -> dict[str, Cell]:
    known, settings = {key(name): name for name in SETTINGS}, {}
    for label, *cells in (row for row in block.body if len(row) > 1 and row[1].text):
        if key(label.text) not in known:
            cause = f"{label.text!r} is no setting; there are {listed(SETTINGS)}"
            raise block.error(cause, label)
        settings[known[key(label.text)]] = cells[0]
    return settings


def _as_written(block: Block) -> Block:
    return block.with_rows(
        [[cell._replace(text=as_written(cell.text)) for cell in row] for row in block.rows]
    )
