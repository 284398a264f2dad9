"""Steps 2 and 3 together: all that is known of a file before any number is read."""

from sdst_core.formats.document import Document
from sdst_core.formats.tables.layout.blocks import Block
from sdst_core.formats.tables.layout.finding import Layout, layout_of
from sdst_core.formats.tables.layout.setup_shapes import Shape
from sdst_core.formats.tables.own_files import OwnTables, own_tables
from sdst_core.formats.tables.roles import positional
from sdst_core.formats.tables.roles.arrangement import Arrangement, arranged
from sdst_core.formats.tables.roles.columns import Known, roles_of
from sdst_core.formats.tables.roles.doubts import check_machines
from sdst_core.formats.tables.roles.headings import with_jobs_as_rows, with_labels
from sdst_core.formats.tables.roles.long_times import widened
from sdst_core.formats.tables.roles.other_tables import check_is_stray, joined
from sdst_core.formats.tables.roles.remarks import check_no_numbers_are_lost, remarked_unit
from sdst_core.formats.tables.roles.setup_tables import SetupTable, setup_table
from sdst_core.formats.tables.sheets.cells import Cell, Line, Sheet
from sdst_core.formats.tables.values.jobs import MODES, JobTable, without_special_rows
from sdst_core.formats.tables.words import vocabulary
from sdst_core.formats.tables.words.labels import key, says
from sdst_core.formats.tables.words.machine_names import MachineNames
from sdst_core.formats.tables.words.meanings import NO_TIMES, meaning_of
from sdst_core.formats.tables.words.units import unit_in


class Understanding:
    """`files` has the sheets of the source, and then those of each file of setups.

    Attributes
    ----------
    labels
        Each job's label in the setups.
    by_position
        Those of the `setup_tables` whose machine only their order can tell.
    stray
        The tables that are not used.
    """

    def __init__(self, document: Document, files: list[list[Sheet]]) -> None:
        self.layouts: list[Layout] = []
        self.stray: list[Block] = []
        if len(files) == 1 and not document.machines and (own := own_tables(files[0])):
            self._take(own)
        else:
            self._work_out(document, [[layout_of(sheet) for sheet in one] for one in files])

    def _take(self, own: OwnTables) -> None:
        self.has_times, self.roles = True, own.roles
        self.jobs = JobTable(own.times, own.roles, own.special, self._unit_of(own.times))
        self.job_names = self.labels = self.jobs.names.jobs or []
        self._names = MachineNames(
            {at: own.times.header[at].text for at in self.jobs.machine_columns}
        )
        shape = Shape(0, None, set(map(key, self.labels)))
        self.setup_tables = [self._table(matrix, shape) for matrix in own.matrices]
        for table in self.setup_tables:
            table.unit = table.unit or self._unit_of(own.times)
        self.by_position: list[SetupTable] = []

    def _work_out(self, document: Document, by_file: list[list[Layout]]) -> None:
        self.layouts = [layout for layouts in by_file for layout in layouts]
        own, *given = map(_blocks_of, by_file)
        found = arranged(document, own, given)
        self.has_times = found.times is not None
        check_no_numbers_are_lost(self.layouts, self.has_times)
        block, special = without_special_rows(self._times(found), found.setup_labels)
        with_modes = _with_modes(special.get(MODES, []))
        self._names = _machine_names(block, with_modes)
        self.setup_tables = [
            self._table(one, shape) for one, shape in found.setups.items() if shape
        ]
        certain = with_modes.union(*(table.machines for table in self.setup_tables))
        self.roles = roles_of(block, Known(found.setup_labels, certain))
        if self.has_times and not document.machines:
            check_machines(block, self.roles, certain)
        self.jobs = JobTable(block, self.roles, special, self._unit_of(block))
        self.job_names, self.labels, self.by_position = self._match_labels(found)
        for other in self.stray:
            check_is_stray(other, found.times, {*map(key, [*self.labels, *self.job_names])})

    def _times(self, found: Arrangement) -> Block:
        """With a row for each job."""
        if not found.times:
            self.stray = found.others
            return _line_of_zeros(found)
        labels, notes = found.setup_labels, found.times.sheet.document.notes
        bare = (positional.squares_of(one) for one, shape in found.setups.items() if not shape)
        size = next((squares.size for squares in bare if squares), None)
        block = widened(_without_totals(found.times.with_captions()), notes)
        block = block or with_jobs_as_rows(with_labels(found.times, labels), labels, size)
        for other in found.others:
            if wider := joined(block, other):
                block = wider
            else:
                self.stray.append(other)
        return block

    def _unit_of(self, times: Block) -> str | None:
        return unit_in(times.header[0].text, ()) or remarked_unit(times, self.layouts, False)

    def _table(self, block: Block, shape: Shape) -> SetupTable:
        return setup_table(block, shape, self._names, remarked_unit(block, self.layouts, True))

    def _match_labels(self, found: Arrangement) -> tuple[list[str], list[str], list[SetupTable]]:
        """Whichever side lacks labels gets those of the other."""
        names, block, tables = self.jobs.names, self.jobs.block, self.setup_tables
        jobs = names.jobs or [f"J{job}" for job in range(len(block.body))]
        if tables and not (names.jobs or names.setups_go_by):
            jobs = positional.names_from(tables[0], block)
        labels = names.setups_go_by or jobs
        bare = [one for one, shape in found.setups.items() if not shape]
        made = [self._table(*m) for one in bare for m in positional.labelled(one, jobs, labels)]
        if made and names.jobs and self.has_times:
            block.sheet.document.notes.append("the setups lack labels, and follow the jobs' order")
        if made and made[0].shape.labels.isdisjoint(map(key, labels)):
            labels = jobs
        self.setup_tables = [*tables, *made]
        unnamed = made if names.machines else self.setup_tables
        return jobs, labels, [table for table in unnamed if not table.machines]


def _blocks_of(layouts: list[Layout]) -> list[Block]:
    if not (blocks := [block for layout in layouts for block in layout.blocks]):
        raise layouts[0].sheet.document.error("no table was found: it needs rows of times")
    return blocks


def _without_totals(block: Block) -> Block:
    def is_total(line: Line) -> bool:
        return key(line[0].text) in vocabulary.TOTAL and not line[1].text

    has_room = len(block.header) > 2
    return block.with_lines([line for line in block.lines if not (has_room and is_total(line))])


def _with_modes(line: Line) -> set[int]:
    return {at for at, cell in enumerate(line) if at and "anticipatory" in key(cell.text)}


def _machine_names(block: Block, with_modes: set[int]) -> MachineNames:
    """A matrix's corner may repeat the header of a column of product codes."""
    labels, names, doubtful = vocabulary.JOB | vocabulary.FAMILY | vocabulary.IDENTIFIER, {}, []
    for at, cell in enumerate(block.header):
        is_other = at not in with_modes and meaning_of(cell.text, False) in NO_TIMES
        if at and block.holds_numbers(at) and not (is_other and says(cell.text, labels)):
            names[at] = cell.text
            doubtful += [at] * is_other
    return MachineNames(names, doubtful)


def _line_of_zeros(found: Arrangement) -> Block:
    """The times of setups that stand alone."""
    (block, shape), *more = found.setups.items()
    if shape:
        table = setup_table(block, shape, MachineNames({}), None)
        names, machines = table.labels_in_order(), {cell.text for cell in table.machine_cells}
    else:
        squares = positional.squares_of(block)
        assert squares
        names = [cell.text for cell in squares.labels] or [f"J{n}" for n in range(squares.size)]
        machines = set()
    if more or len(machines - {""}) > 1:
        raise block.error("setups for several machines need a table of times")
    block.sheet.document.notes.append(
        "there is no table of times: this is one line with setups alone"
    )
    lines = [("job", max(machines, default="line")), *((name, "0") for name in names)]
    return Block(
        block.sheet, [[Cell(text, block.header[0].row, -1) for text in line] for line in lines]
    )
