"""The guess as a whole: from the tables of a file to a reading."""

import attrs

from sdst_core import Document
from sdst_core.for_formats import MAX_LINES
from sdst_tables.guessing import joins, leftovers
from sdst_tables.guessing.arrangement import Arrangement, arranged, timed_heads
from sdst_tables.guessing.calendars import add_calendar_tables
from sdst_tables.guessing.costs import CostsGuess
from sdst_tables.guessing.current import ask_what_is_held, table_of_machines
from sdst_tables.guessing.foreign_shops import check_no_routes
from sdst_tables.guessing.jobs import JobsGuess
from sdst_tables.guessing.line_columns import check_has_line_column, line_header
from sdst_tables.guessing.line_jobs import lines_of_masters, machines_on
from sdst_tables.guessing.line_parts import LinePart, Stack, groups_of_columns
from sdst_tables.guessing.long_times import long_view
from sdst_tables.guessing.precedence import ask_about_lookup
from sdst_tables.guessing.setup_lists import ListGuess
from sdst_tables.guessing.setup_tables import BareGuess, MatrixGuess, Names, SetupGuess
from sdst_tables.guessing.setups import (
    ask_about_machines,
    explain_codes,
    explain_values,
    give_lines,
    give_machines,
    legend_for,
)
from sdst_tables.guessing.views import View, plain_view, wide_view
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.files import Files
from sdst_tables.layout.squares import squares_of
from sdst_tables.readings import model
from sdst_tables.readings.model import Table
from sdst_tables.remarks import Answer, QuestionError, ask, assume, keeping
from sdst_tables.sheets.cells import looks_numeric
from sdst_tables.words.line_names import EVERY_LINE, LineNames
from sdst_tables.words.machine_names import MachineNames

_MOST_CODES = 100


class Guesser:
    """`line_tables` has each line's name by its table of times, if the lines have one each."""

    def __init__(self, files: Files, line_tables: dict[Block, str]) -> None:
        self._files, self._document, self._line_tables = files, files.document, line_tables
        self._stack: Stack | None = None
        self._tables: list[tuple[Table, Block]] = []
        self._others: list[Block] = []
        self._names = Names(MachineNames({}), LineNames(()))
        self._jobs_guess: JobsGuess | None = None

    def tables(self) -> list[tuple[Table, Block]]:
        files = self._files
        own, *given = map(self._blocks_in, (self._document, *self._document.setups))
        check_no_routes(own)
        found = arranged(self._document, own, given, [*self._line_tables])
        check_has_line_column(files, [*filter(None, [found.times]), *found.others] or own)
        _check_no_numbers_are_lost(files, found.times is not None)
        self._others = list(found.others)
        if found.times:
            names = self._with_times(found)
        else:
            guesses = self._setups(found)
            names = set().union(*(guess.labels for guess in guesses))
            self._describe(
                CostsGuess(guesses, files, _codes_of(self._others), has_times=False), None
            )
        machines = [*self._jobs_guess.machines.values()] if self._jobs_guess else []
        for other in self._others:
            rivals = found.times and timed_heads(other) & timed_heads(found.times)
            is_chosen = bool(rivals) and self._document.index is not None
            cause = joins.why_not_joined(other, names, is_given=other not in own)
            leftovers.ask_about_closed_jobs(other, files, names)
            table = leftovers.left_over(other, files, cause, is_chosen, machines)
            self._tables.append((table, other))
        for table, block in self._tables:
            leftovers.ask_about_columns(table, block, machines)
            if table.kind == model.LOOKUP and self._names_the_jobs(table.on):
                ask_about_lookup(table, block)
        leftovers.ask_about_remarks(files, machines)
        if any(table.kind in model.OF_PAIRS for table, _ in self._tables):
            ask_what_is_held(self._tables, files, found.setup_labels)
        add_calendar_tables(self._tables, files, self._names.machines, self._all_lines())
        return self._tables

    def _names_the_jobs(self, name: str | None) -> bool:
        columns = (table.columns.get(name or "") for table, _ in self._tables)
        return any(one and one.role in (model.JOB, model.PRODUCT) for one in columns)

    def _blocks_in(self, document: Document) -> list[Block]:
        """Without the tables of machines, which it enters."""
        tables = {block: table_of_machines(block) for block in self._files.blocks_in(document)}
        self._tables += [(table, block) for block, table in tables.items() if table]
        return [block for block, table in tables.items() if not table]

    def _with_times(self, found: Arrangement) -> set[str]:
        """Guess the tables of jobs and of setups, and return the jobs' labels."""
        assert found.times
        titles = self._files.words_around(found.times)
        jobs = self._jobs_guess = JobsGuess(self._jobs(found, titles), found.setup_labels, titles)
        lines = [*self._line_tables.values(), *jobs.lines.names]
        lines += lines_of_masters(self._tables, jobs.lines)
        self._names = Names(jobs.names, LineNames(lines))
        if line_header(self._document) and not jobs.block.line_cell:
            cause = f"the table with the column {self._document.lines!r} does not match these jobs"
            raise found.times.error(f"{cause}; it needs a column with their names or products")
        costs = CostsGuess(
            self._setups(found), self._files, _codes_of(self._others), has_times=True
        )
        guesses = costs.setups
        # Where some setups are for a whole line, the others do not name all machines.
        are_named = not any(one.own_lines and not one.machines for one in guesses)
        certain = set().union(*(guess.machines for guess in guesses if are_named))
        jobs.give_roles(certain, set().union(*(guess.labels for guess in guesses)))
        try:
            jobs.check(has_setups=bool(guesses))
        except QuestionError as question:  # the guess goes on, so that there is a draft
            ask(self._document, question, *question.answers)
        jobs.describe()
        self._describe(costs, jobs)
        if self._stack:
            self._stack.hand_back([guess.table for guess in (*guesses, *costs.others)])
        for table, block in self._tables:
            if table.kind in (model.JOBS, model.LOOKUP):
                _state_unit(table, block, self._files)
        units = {guess.table.unit for guess in guesses}
        units |= {column.unit for guess in guesses for column in guess.table.columns.values()}
        jobs.ask_about_shifts_as_unit(units)
        return jobs.labels

    def _jobs(self, found: Arrangement, titles: list[str]) -> View:
        """The times, with all the tables that belong with them."""
        assert found.times
        labels, times = found.setup_labels, found.times
        bare = (squares_of(one) for one, shape in found.setups.items() if not shape)
        size = next((squares.size for squares in bare if squares), None)
        view = found.view or _view_of(times, labels, size)
        self._tables.append((view.table, times))
        if found.more_times and not self._line_tables:
            view = self._with_more_orders(view, found)
        elif parts := self._line_parts(view, found):
            self._stack = Stack(parts)
            view = self._stack.view
        for other in [*self._others] if self._stack or not found.more_times else ():
            if self._document.index is None and (orders := joins.with_orders(view, other, titles)):
                view = self._take(*orders, other)
                break
        for _ in range(2):  # one lookup may lead to another
            for other in [*self._others]:
                if lookup := joins.with_lookup(
                    view,
                    other,
                    joins.leading_to(labels, [one for one in self._others if one is not other]),
                ):
                    view = self._take(*lookup, other)
        return view

    def _line_parts(self, view: View, found: Arrangement) -> list[LinePart]:
        if not self._line_tables:
            return groups_of_columns(view)
        views = [view]
        for block in found.more_times:
            views.append(_view_of(block, found.setup_labels, None))
            self._tables.append((views[-1].table, block))
        for one in (one for one in views if not one.origins[0]):
            raise one.block.error("the jobs of several lines need names; add a column of them")
        return [*map(LinePart, self._line_tables.values(), views)]

    def _all_lines(self) -> LineNames:
        """The plant's lines, also if they are identical copies or single machines."""
        lines, jobs = self._document.lines, self._jobs_guess
        if self._names.lines.names or not jobs:
            return self._names.lines
        if isinstance(lines, int):
            return LineNames(f"L{at}" for at in range(min(lines, MAX_LINES)))
        return LineNames(jobs.machines.values() if lines == model.BY_COLUMNS else ())

    def _take(self, view: View, table: Table, block: Block) -> View:
        self._tables.append((table, block))
        self._others.remove(block)
        return view

    def _with_more_orders(self, view: View, found: Arrangement) -> View:
        """Add the jobs of further tables. Their sections share the first one's roles."""
        rows, places = list(view.block.rows), [view.block.place]
        for block in found.more_times:
            more = _view_of(block, found.setup_labels, None)
            for name, states in more.table.leave_out.items():
                known = view.table.leave_out.get(name, [])
                view.table.leave_out[name] = [*dict.fromkeys([*known, *states])]
            view.table.rows.update(more.table.rows)
            if more.block.names != view.block.names:
                raise block.error("these times have other columns than the first table of times")
            rows += more.block.body
            places.append(block.place)
            self._tables.append((attrs.evolve(view.table), block))
        answers = (Answer({"index": at}, f"reads {one} alone") for at, one in enumerate(places, 1))
        doubt = self._document.error("several tables have jobs for the same machines")
        ask(self._document, doubt, keeping("tables", "plans them all together"), *answers)
        return view._replace(block=view.block.with_rows(rows))

    def _setups(self, found: Arrangement) -> list[SetupGuess]:
        guesses, names = list[SetupGuess](), self._names
        for block, shape in found.setups.items():
            if not shape:
                guesses.append(BareGuess(block, names, self._files))
            else:
                kind = MatrixGuess if shape.to is None else ListGuess
                guesses.append(kind(block, shape, names, self._files))
        return guesses

    def _describe(self, costs: CostsGuess, jobs: JobsGuess | None) -> None:
        small = [other for other in self._others if len(other.body) < _MOST_CODES]
        self._describe_pairs(costs.setups, jobs, small)
        costs.describe(lambda guesses: self._describe_pairs(guesses, jobs, []))
        self._tables += [(guess.table, guess.found) for guess in (*costs.setups, *costs.others)]

    def _describe_pairs(
        self, guesses: list[SetupGuess], jobs: JobsGuess | None, small: list[Block]
    ) -> None:
        """`small` are the tables that may explain their codes."""
        codes = _codes_of(small)
        for guess in guesses:
            guess.describe(jobs.link(guess) if jobs else set(), codes)
        for other in small if guesses else ():
            if legend := legend_for(guesses, other, self._names.machines):
                legend.unit = self._files.unit_for(other, other, model.LEGEND)
                self._tables.append((legend, other))
                self._others.remove(other)
        for guess in guesses:
            explain_codes(guess, self._files.words_around(guess.found))
            explain_values(guess, is_by_family=bool(jobs and jobs.is_by_family(guess)))
        if jobs:
            has_all = self._line_tables or not EVERY_LINE.isdisjoint(jobs.block.line_keys)
            lines = self._names.lines if has_all else jobs.lines
            for own in give_lines(guesses, lines):
                machines = machines_on(jobs.block, jobs.machines, own[0].table.lines)
                give_machines(own, machines, are_named=bool(keys_of(jobs.block.header)))
                ask_about_machines(own, machines, jobs.block)


def _codes_of(blocks: list[Block]) -> set[str]:
    """Those that these tables may explain."""
    return set().union(*(keys_of(one.column(0)) for one in blocks if len(one.body) < _MOST_CODES))


def _view_of(times: Block, setup_labels: set[str], jobs_expected: int | None) -> View:
    return long_view(times) or wide_view(times, Table(model.JOBS), setup_labels, jobs_expected)


def _state_unit(table: Table, block: Block, files: Files) -> None:
    """State the unit once for the table if all its times share it, and else for each column."""
    own = plain_view(block, table).block
    columns = {
        at: column
        for name, column in table.columns.items()
        if column.role in (model.TIME, model.SETUP, *model.WAITS)
        or (column.role == model.MACHINE and not table.is_list)
        if (at := own.index_of(name)) is not None
    }
    table.unit = files.unit_for(block, own, table.kind) if columns else None
    units = {
        at: own.unit_of_time(at, bool(one.rate_of)) or table.unit for at, one in columns.items()
    }
    if len(set(units.values())) == 1:
        table.unit = units.popitem()[1]
    else:
        for at, unit in units.items():
            columns[at].unit = unit if unit != table.unit else None


def _check_no_numbers_are_lost(files: Files, has_times: bool) -> None:
    """A remark may be "Week, 12", but more than that is a table that was not recognised."""
    for layout in files.layouts:
        worded = {cell.row for cell in layout.remarks if not looks_numeric(cell.text)}
        lost = [cell for cell in layout.remarks if looks_numeric(cell.text)]
        if has_times:
            lost = [cell for cell in lost if layout.blocks and cell.row not in worded]
        if len(lost) > 2 - has_times:
            raise layout.sheet.error("these numbers belong to no table", lost[0].row)
        if has_times and not layout.blocks and any(looks_numeric(c.text) for c in layout.remarks):
            assume(files.document, f"{layout.sheet.title!r} has no table, and is not used")
