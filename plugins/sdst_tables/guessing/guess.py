"""The guess as a whole: from the tables of a file to a reading."""

import contextlib
from collections.abc import Iterator

import attrs

from sdst_tables.guessing import joins
from sdst_tables.guessing.arrangement import Arrangement, arranged
from sdst_tables.guessing.calendars import add_calendar_tables
from sdst_tables.guessing.foreign_shops import check_no_routes
from sdst_tables.guessing.jobs import JobsGuess
from sdst_tables.guessing.long_times import long_view
from sdst_tables.guessing.own_files import own_tables
from sdst_tables.guessing.placing import with_places
from sdst_tables.guessing.setup_tables import BareGuess, ListGuess, MatrixGuess, SetupGuess
from sdst_tables.guessing.setups import (
    explain_codes,
    explain_values,
    give_machines,
    holds_costs,
    legend_for,
)
from sdst_tables.guessing.views import View, plain_view, wide_view
from sdst_tables.layout.blocks import Block, keys_of
from sdst_tables.layout.files import Files
from sdst_tables.layout.squares import squares_of
from sdst_tables.readings import model
from sdst_tables.readings.model import Reading, Table
from sdst_tables.remarks import QuestionError, assume
from sdst_tables.sheets.cells import looks_numeric
from sdst_tables.words.machine_names import MachineNames


class Guesser:
    """A doubt about the columns does not end the guess, so that a draft can be saved with it."""

    def __init__(self, files: Files) -> None:
        self._files, self._document = files, files.document
        self._tables: list[tuple[Table, Block]] = []
        self._others: list[Block] = []
        self._machines = MachineNames({})
        self.question: QuestionError | None = None

    def reading(self) -> Reading:
        if self._files.is_own:
            return with_places(own_tables(self._files), self._files)
        own, *given = map(self._files.blocks_in, (self._document, *self._document.setups))
        check_no_routes(own)
        found = arranged(self._document, own, given)
        _check_no_numbers_are_lost(self._files, found.times is not None)
        self._others = list(found.others)
        if found.times:
            names = self._with_times(found)
        else:
            guesses = self._setups(found, MachineNames({}))
            names = set().union(*(guess.labels for guess in guesses))
            self._describe(guesses, MachineNames({}), None)
        for other in self._others:
            file = other.sheet.document
            used = [one for _, one in self._tables if one.sheet.document is file]
            joins.check_is_stray(other, found.times, names, not (used or file is self._document))
            if not other.has_only_words:
                assume(self._document, f"the table at {other.place} is not used")
            self._tables.append((Table(model.IGNORE, evidence="it is another table"), other))
        with self._asking_later():
            add_calendar_tables(self._tables, self._files, self._machines)
        return with_places(self._tables, self._files)

    def _with_times(self, found: Arrangement) -> set[str]:
        """It returns the jobs' labels."""
        assert found.times
        titles = self._files.words_around(found.times)
        jobs = JobsGuess(self._jobs(found, titles), found.setup_labels, titles)
        guesses = self._without_costs(self._setups(found, jobs.names))
        jobs.give_roles(set().union(*(guess.machines for guess in guesses)))
        with self._asking_later():
            jobs.check(has_setups=bool(guesses))
        jobs.describe()
        self._machines = jobs.names
        self._describe(guesses, jobs.names, jobs)
        for table, block in self._tables:
            if table.kind in (model.JOBS, model.LOOKUP):
                _state_unit(table, block, self._files)
        units = {guess.table.unit for guess in guesses}
        units |= {column.unit for guess in guesses for column in guess.table.columns.values()}
        with self._asking_later():
            jobs.check_has_no_shifts(units)
        return jobs.labels

    @contextlib.contextmanager
    def _asking_later(self) -> Iterator[None]:
        try:
            yield
        except QuestionError as question:
            self.question = self.question or question

    def _jobs(self, found: Arrangement, titles: list[str]) -> View:
        """The times, with all the tables that belong with them."""
        assert found.times
        labels, times = found.setup_labels, found.times
        bare = (squares_of(one) for one, shape in found.setups.items() if not shape)
        size = next((squares.size for squares in bare if squares), None)
        view = found.view or long_view(times) or wide_view(times, Table(model.JOBS), labels, size)
        self._tables.append((view.table, times))
        if found.more_times:
            view = self._with_more_orders(view, found)
        for other in [*self._others] if not found.more_times else ():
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

    def _take(self, view: View, table: Table, block: Block) -> View:
        self._tables.append((table, block))
        self._others.remove(block)
        return view

    def _with_more_orders(self, view: View, found: Arrangement) -> View:
        """Their sections share the first one's columns and rows."""
        lines, places = list(view.block.lines), [view.block.place]
        for block in found.more_times:
            more = long_view(block) or wide_view(block, Table(model.JOBS), found.setup_labels, None)
            for name, states in more.table.leave_out.items():
                known = view.table.leave_out.get(name, [])
                view.table.leave_out[name] = [*dict.fromkeys([*known, *states])]
            view.table.rows.update(more.table.rows)
            if more.block.names != view.block.names:
                raise block.error("these times have other columns than the first table of times")
            lines += more.block.body
            places.append(block.place)
            self._tables.append((attrs.evolve(view.table), block))
        together = " and ".join(places[:6]) + " and more" * (len(places) > 6)
        assume(self._document, f"the jobs at {together} are planned together; --index chooses one")
        return view._replace(block=view.block.with_lines(lines))

    def _setups(self, found: Arrangement, names: MachineNames) -> list[SetupGuess]:
        guesses: list[SetupGuess] = []
        for block, shape in found.setups.items():
            if not shape:
                guesses.append(BareGuess(block, names, self._files))
            else:
                kind = MatrixGuess if shape.to is None else ListGuess
                guesses.append(kind(block, shape, names, self._files))
        return guesses

    def _without_costs(self, guesses: list[SetupGuess]) -> list[SetupGuess]:
        is_only = len(guesses) == 1
        costs = [
            one for one in guesses if not isinstance(one, ListGuess) and holds_costs(one, is_only)
        ]
        if costs and costs == guesses:
            cause = "these changeovers are costs, and no table gives their times"
            self.question = QuestionError(costs[0].block.error(cause))
            return guesses
        for guess in costs:
            assume(self._document, f"the table at {guess.found.place} is not used: it holds costs")
            self._tables.append((Table(model.IGNORE, evidence="it holds costs"), guess.found))
        return [guess for guess in guesses if guess not in costs]

    def _describe(
        self, guesses: list[SetupGuess], names: MachineNames, jobs: JobsGuess | None
    ) -> None:
        small = [other for other in self._others if len(other.body) < 100]
        codes = {code for one in small for code in keys_of(one.column(0))}
        for guess in guesses:
            guess.describe(jobs.link(guess) if jobs else set(), codes)
        for other in small if guesses else ():
            if legend := legend_for(guesses, other, names):
                legend.unit = self._files.unit_for(other, other, model.LEGEND)
                self._tables.append((legend, other))
                self._others.remove(other)
        for guess in guesses:
            explain_codes(guess, self._files.words_around(guess.found))
            explain_values(guess, is_by_family=bool(jobs and jobs.is_by_family(guess)))
        if jobs:
            give_machines(guesses, jobs.machines, are_named=bool(keys_of(jobs.block.header)))
            jobs.note_sums(guesses)
        self._tables += [(guess.table, guess.found) for guess in guesses]


def _state_unit(table: Table, block: Block, files: Files) -> None:
    """Once for the table, if all its times share it."""
    own = plain_view(block, table).block
    columns = {
        at: column
        for name, column in table.columns.items()
        if column.role in (model.TIME, model.SETUP)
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
