"""The roles of the jobs' columns, and their entries in the reading."""

import re

from sdst_tables.guessing.columns import Known, Role, has_lines, roles_of
from sdst_tables.guessing.dates import describe_dates
from sdst_tables.guessing.doubts import check_machines, note_unattested
from sdst_tables.guessing.foreign_shops import check_holds_a_shop, check_is_flow_line
from sdst_tables.guessing.line_columns import without_bars
from sdst_tables.guessing.line_jobs import (
    check_rows,
    is_one_job_on_all_lines,
    lines_of_rows,
    read_zeros_as_bars,
)
from sdst_tables.guessing.pieces import Pieces, machine_in, paired_setups
from sdst_tables.guessing.precedence import ask_about_precedence, names_other_jobs
from sdst_tables.guessing.rows import RowRoles
from sdst_tables.guessing.setup_tables import SetupGuess
from sdst_tables.guessing.views import View, is_filled
from sdst_tables.guessing.waits import wait_column
from sdst_tables.guessing.weighing import weighed
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.precedence_headers import role_above_names
from sdst_tables.layout.roles import role_among_jobs
from sdst_tables.readings import model
from sdst_tables.readings.model import Column
from sdst_tables.remarks import Assumed, QuestionError, assume, leaving_out, listed
from sdst_tables.sheets.cells import is_nothing, is_numeric
from sdst_tables.words import vocabulary
from sdst_tables.words.labels import LabelIndex, key, number_in, says, stem, without_unit
from sdst_tables.words.line_names import is_a_line
from sdst_tables.words.machine_names import MachineNames
from sdst_tables.words.meanings import NO_TIMES, Meaning, meaning_of

_LABELS = (model.JOB, model.FAMILY)
_IN_SHIFTS = re.compile(r"(?i)([(\[_]|\bin |^)(shifts|schichten|turnos)\b|[(\[]shift[)\]]")


class JobsGuess:
    """`names` finds the columns that may be machines, and `machines` has those that are."""

    def __init__(self, view: View, setup_labels: set[str], titles: list[str]) -> None:
        self._setup_labels = _with_padded(setup_labels, view.block)
        block = without_bars(view.block) if has_lines(view.block) else view.block
        rows = RowRoles(block, view.table, self._setup_labels)
        self.block, self._titles = rows.block, titles
        self._view, self._document = view._replace(block=rows.block), view.block.sheet.document
        modes = enumerate([] if block.line_cell else rows.modes)  # a line has only some machines
        self._certain = {at for at, cell in modes if at and "anticipatory" in key(cell.text)}
        self.names = _machine_names(self.block, self._certain)
        self._listed = self.block.listed_machines
        self.lines = lines_of_rows(self.block)
        self.machines: dict[int, str] = {}
        self._roles: dict[int, Role] = {}
        self._setups: dict[int, int] = {}
        self._columns: dict[int, Column] = {}
        self._goes_by: dict[SetupGuess, int] = {}

    @property
    def labels(self) -> set[str]:
        return {label for at in self._having(*_LABELS) for label in keys_of(self.block.column(at))}

    def give_roles(self, certain: set[int], labels: set[str]) -> None:
        """`certain` are the columns that the setups name as machines.

        `labels` are the setups' own, without those of the costs.
        """
        self._certain |= certain
        labels = _with_padded(labels, self.block) or self._setup_labels
        self._roles = roles_of(self.block, Known(labels, self._certain))
        self._find_precedence()
        if not self._document.machines:
            self._roles = weighed(
                self.block, self._roles, self._certain | self._listed, self._headed_as_lines
            )
        self._pieces = Pieces(self._view, self._roles, self._titles)
        if not self._document.machines:  # only now, as a machine may have proved to be the quantity
            self._setups = paired_setups(self.block, self._roles)

    def check(self, has_setups: bool) -> None:
        block = self.block
        if self._document.machines:
            return
        if block.line_cell:
            check_rows(block, self._having(model.JOB)[0])
        self._pieces.check()
        tables = {origin.table for origin in self._view.origins if origin}
        check_is_flow_line(block, self._roles, any(one.has(model.STEP) for one in tables))
        try:
            check_machines(block, self._roles, self._certain | self._listed)
        except QuestionError:
            if not (has_setups or self._listed):
                check_holds_a_shop(block, self._roles, self._titles)
            raise
        names = [block.heading(at) for at in self._setups if not _is_zero(block, at)]
        names += [n for one in tables for n, own in one.columns.items() if own.role == model.SETUP]
        if has_setups and names:
            cause = f"the setups in {listed(names)} may add to the table of setups, or repeat it"
            raise QuestionError(block.error(cause), leaving_out(*names, effect="takes the table's"))

    def describe(self) -> None:
        block = self.block
        self._columns = {at: self._column(at, role) for at, role in self._roles.items()}
        for at in self._having(model.MACHINE):
            self._pieces.describe(at, self._columns[at])
            is_shared = [one.text for one in block.header].count(block.header[at].text) > 1
            if not self._columns[at].machine and (is_shared or at in self._setups.values()):
                self._columns[at].machine = machine_in(block, at)
            setups = [one for one, run in self._setups.items() if run == at]
            if setups and stem(block.heading(setups[0])):
                named = machine_in(block, setups[0])
                self._columns[at].machine = named or self._columns[at].machine
            header = without_unit(block.header[at].text)
            self.machines[at] = self._columns[at].machine or header or self._view.name_of(at)
        for at, run in self._setups.items():
            self._columns[at].machine = self.machines[run]
        for at in self._having(model.WAIT_AFTER):
            has_precedence = bool(self._having(*model.PRECEDENCE))
            self._columns[at] = wait_column(block, at, self.machines, has_precedence)
        for at in self._pieces.used:
            self._columns[at] = Column(model.QUANTITY, evidence="the times are for a part of it")
        for at in self._having(model.QUANTITY):
            self._columns[at].role = model.QUANTITY if at in self._pieces.used else model.UNUSED
        if (copies := self._pieces.copies) is not None:
            self._columns[copies] = Column(model.COPIES, evidence="the times are for one batch")
            assume(self._document, f"each of the {block.heading(copies)!r} is a job of its own")
        self._give_units()
        if has_lines(block):
            read_zeros_as_bars(block, {at: self._columns[at] for at in self.machines})
        describe_dates(block, self._columns, self._titles)
        self._enter_columns()
        if not self._document.machines:
            known = self._certain | self._listed | self._headed_as_lines | {*self._setups.values()}
            note_unattested(block, self._roles, known)
            numbers = [number_in(name) for name in self.machines.values()]
            is_unsorted = None not in numbers and numbers != sorted(one or 0 for one in numbers)
            if is_unsorted and not has_lines(block):
                order = "jobs pass the machines in the table's order, not by number; see --machines"
                assume(self._document, order)

    def ask_about_shifts_as_unit(self, units: set[str | None]) -> None:
        """`units` are those that the setups name."""
        block = self.block
        units = units | {*map(block.unit_of, range(len(block.header))), self._document.time_unit}
        for at in (at for at in self.machines if any(units) and not block.unit_of(at)):
            if any(_IN_SHIFTS.search(text) for text in (block.heading(at), *self._titles)):
                cause = "is in shifts, but the length of a shift is not known"
                block.ask(f"{block.heading(at)!r} {cause}", block.header[at])

    def link(self, guess: SetupGuess) -> set[str]:
        """Say which column a table of setups goes by, and return that column's labels."""
        block, labels = self.block, _with_padded(guess.labels, self.block)
        keyed = [
            at for at in self._having(model.FAMILY) if self._roles[at].meaning is Meaning.SETUP
        ]
        usual = (keyed if labels else None) or self._having(model.JOB)
        own = keys_of(block.column(at := usual[0]))
        if labels and (labels.isdisjoint(own) or not (guess.has_times or own <= labels)):
            free = self._having(model.UNUSED, *_LABELS)
            at = next((one for one in free if set() < keys_of(block.column(one)) <= labels), at)
            at = at if labels & keys_of(block.column(at)) or guess.table.is_list else usual[0]
        if guess.table.by_position and labels.isdisjoint(keys_of(block.column(at))):
            at = self._having(model.JOB)[0]
        self._goes_by[guess] = at
        if self._view.origins[at] and keys_of(block.column(at)):
            guess.table.by = self._view.name_of(at)
        if self._columns[at].role == model.UNUSED:
            self._columns[at].role, self._columns[at].evidence = model.LABEL, "setups go by it"
            self._document.notes[:] = [
                note for note in self._document.notes if note != self._unused_note(at)
            ]
        return keys_of(block.column(at))

    def is_by_family(self, guess: SetupGuess) -> bool:
        return len(keys_of(self.block.column(self._goes_by[guess]))) < len(self.block.body)

    @property
    def _headed_as_lines(self) -> set[int]:
        """Columns that are surely lines, though one may happen to be the mean of two others."""
        columns = self._having(model.MACHINE) if self._document.lines == model.BY_COLUMNS else ()
        return {at for at in columns if is_a_line(self.block.heading(at))}

    def _having(self, *names: str) -> list[int]:
        return [at for at, role in self._roles.items() if role.name in names]

    def _find_precedence(self) -> None:
        """In the columns whose headers leave it open."""
        block, job_at = self.block, self._having(model.JOB)[0]
        found = [
            at
            for at in self._having(model.UNUSED, model.MACHINE, model.RELEASE)
            if not block.is_left_out(at) and at not in self._certain | self._listed
            if self._roles[at].name != model.MACHINE or not self._document.machines
            if names_other_jobs(block, at, job_at, bool(self._view.table.leave_out))
        ]
        for at in found:
            is_clear = len(found) == 1 and not is_numeric(block.column(at))
            side = role_above_names(block.heading(at)) if is_clear else None
            if role := role_among_jobs(block, at) or side:  # the first column has no role yet
                self._roles[at] = Role(role, "its header says so, and it names other jobs")
            else:
                ask_about_precedence(block, at)
                self._roles[at] = Role(model.UNUSED, "it names other jobs")

    def _column(self, at: int, role: Role) -> Column:
        heading = self.block.header[at].text
        is_product = says(heading, vocabulary.PRODUCT | vocabulary.FAMILY)
        if role.name == model.JOB and is_product and not says(heading, vocabulary.ORDER):
            table, quantities = self._view.table, self._having(model.QUANTITY)
            has_row_for_each_line = table.has(model.LINE) and not table.is_list
            if not (has_row_for_each_line and is_one_job_on_all_lines(self.block, at, quantities)):
                return Column(model.PRODUCT, evidence=role.evidence)
        return Column(role.name, evidence=role.evidence)

    def _give_units(self) -> None:
        """A column of units is for all times, unless there are more, or it names its machine."""
        block, units = self.block, self._having(model.UNIT)
        for at in units:
            words = set(stem(block.heading(at)).split()) - {"uom", "einheit"}
            timed = self._having(model.MACHINE, model.SETUP, model.WAIT_AFTER)
            timed = [one for one in timed if one < at]
            if timed and (len(units) > 1 or words & {*stem(block.heading(max(timed))).split()}):
                self._columns[max(timed)].unit_in = self._view.name_of(at)

    def _enter_columns(self) -> None:
        """In the file's order, but for the machines, which come in their own."""
        origins, route = self._view.origins, iter(self.machines)
        links = {origin.table.on for origin in origins if origin}
        for place in sorted(self._columns):
            at = next(route) if place in self.machines else place
            if not (origin := origins[at]) or not is_filled(self.block, at):
                continue
            column = self._columns[at]
            if column.role == model.UNUSED and origin.name in links:
                column.role, column.evidence = model.LABEL, "another table has its labels"
            if at in self._listed:
                column.role = model.TIME
            if column.role == model.UNUSED and keys_of(cells := self.block.column(at)):
                is_counted = is_numeric(cells[:200]) or self._roles[at].meaning is Meaning.RELEASE
                note = self._unused_note(at)
                self._document.notes.append(Assumed(note) if is_counted else note)
            origin.table.give(origin.name, column)

    def _unused_note(self, at: int) -> str:
        heading, role = self.block.heading(at), self._roles[at]
        whole = ", and the times are taken as those of whole jobs" * (role.name == model.QUANTITY)
        return f"{heading!r} is not read as a machine: {role.evidence}{whole}"


def _is_zero(block: Block, at: int) -> bool:
    return all(is_nothing(cell.text) for cell in block.column(at))


def _with_padded(labels: set[str], block: Block) -> set[str]:
    """An export may write 0004100 where the setups have 4100."""
    if not any(map(str.isdecimal, labels)):
        return labels
    index, padded = LabelIndex(labels), dict[str, str]()
    for at, cell in enumerate(block.header[:60]):
        texts = keys_of(block.column(at))
        is_named = says(cell.text, vocabulary.LABEL)
        if not at or is_named or any(text.startswith("0") for text in texts):
            padded |= {found: text for text in texts if (found := index.find(text))}
    return {padded.get(label, label) for label in labels}


def _machine_names(block: Block, with_modes: set[int]) -> MachineNames:
    """A matrix's corner may repeat the header of a column of product codes."""
    names, doubtful = {}, []
    texts = [cell.text for cell in block.header]
    for at, text in enumerate(texts):
        is_other = at not in with_modes and meaning_of(text, False) in NO_TIMES
        is_unused_line = has_lines(block) and text and not keys_of(block.column(at))
        if at in (0, block.line_at) or (is_other and says(text, vocabulary.LABEL)):
            continue
        if block.has_a_number(at) or is_unused_line:
            names[at] = block.heading(at) if texts.count(text) > 1 else text
            doubtful += [at] * is_other
    return MachineNames(names, doubtful)
