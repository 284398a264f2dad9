"""Instances in spreadsheets, in four steps: cells, tables, a reading, the instance.

The reading is the user's or a guess. The last step cannot tell which.
"""

import contextlib
import itertools
from collections.abc import Callable, Iterator
from typing import Any

import attrs

from sdst_core import Document, InputError, Instance, Plant
from sdst_core.for_formats import Reading as Account
from sdst_core.for_formats import with_reading
from sdst_tables.building.account import parts_of
from sdst_tables.building.assembly import built
from sdst_tables.building.calendars import offsets_of, with_calendars_of
from sdst_tables.building.times import LAGS, PROCESSING, SETUPS
from sdst_tables.guessing.drafts import outline
from sdst_tables.guessing.guess import Guesser
from sdst_tables.guessing.line_columns import BY_SHEETS, lines_as_cause
from sdst_tables.guessing.line_sheets import asked_line_tables, evident_line_tables
from sdst_tables.guessing.size import check_has_no_flood_of_jobs
from sdst_tables.hidden import as_shown
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.files import Files
from sdst_tables.layout.template_sheets import template_in
from sdst_tables.placing import with_places
from sdst_tables.readings import model
from sdst_tables.readings.model import Reading
from sdst_tables.readings.parsing import parsed
from sdst_tables.readings.writing import as_toml
from sdst_tables.remarks import (
    REPEATED_FLAGS,
    Answer,
    Assumed,
    CostFault,
    Doubt,
    DoubtError,
    QuestionError,
    Unattested,
    assume,
    first_question,
    listed,
    with_answers,
)
from sdst_tables.role_flags import ROLE_FLAGS, check_role_flags
from sdst_tables.sheets.cells import Sheet
from sdst_tables.sheets.opening import sheets_in
from sdst_tables.template.earlier import own_tables
from sdst_tables.template.recognition import template_tables
from sdst_tables.words.labels import key

_MOST_ANSWERS, _MOST_FLAGS = 6, 3
_BY_A_READING = "a reading can settle it: inspect --save writes a draft. Or fill in sdst template"
_OF_A_GUESS = ("machines", "rows", "index", "previous", "leave_out", *ROLE_FLAGS)
_GROUPS = {model.MACHINE: PROCESSING, model.TIME: PROCESSING, model.SETUP: SETUPS}
_GROUPS |= {model.RELEASE: "release_dates", model.DUE: "due_dates"}
_GROUPS |= dict.fromkeys(model.WAITS, LAGS)


def read(document: Document) -> Instance | Plant:
    reading = parsed(document.reading) if document.reading else None
    if reading:
        flags = model.options_given(document)
        document = _changed(document, {k: v for k, v in reading.options.items() if k not in flags})
        files = {one.path.name for one in document.setups}  # --costs may have brought one
        given = {name: getattr(document, name) for name in _OF_A_GUESS}
        given["costs"] = {*document.costs} - files
        for name in (name for name in given if given[name]):
            document.notes.append(f"--{name.replace('_', '-')} has no effect beside a reading")
        _apply_lines_flag(reading, document)
    reader = _Reader(reading)
    try:
        instance = reader.attempt(document)
    except InputError as error:
        draft = reader.draft
        error = reader.with_tried_answers(document, error)
        error.draft = as_toml(draft(), question=str(error)) if draft else None
        raise error from None
    if document.strict and instance.assumptions:
        refusal = document.error(f"--strict refuses to assume: {'; '.join(instance.assumptions)}")
        refusal.draft = instance.reading and instance.reading.text
        raise refusal
    return instance


class _Reader:
    """`draft` makes a reading for the user to correct, once an attempt has found the tables."""

    def __init__(self, reading: Reading | None) -> None:
        self._reading = reading
        self._opened: dict[tuple[object, ...], list[Sheet]] = {}
        self.draft: Callable[[], Reading] | None = None
        self._files: Files | None = None

    def attempt(self, document: Document) -> Instance | Plant:
        self.draft = None
        if template := template_in(self._sheets(document, document)):
            document = _changed(document, template.options(document), document.notes)
        sheets = [
            sheet for one in (document, *document.setups) for sheet in self._sheets(one, document)
        ]
        return as_shown(document, sheets, self._problem)

    def with_tried_answers(self, document: Document, error: InputError) -> InputError:
        """Whatever the error, its cause may be that the file has several lines."""
        obstacles: list[InputError] = []
        questions = [error] if isinstance(error, QuestionError) else []
        if self._files and not (self._reading or self._files.is_own):
            questions += itertools.islice(lines_as_cause(self._files, error), _MOST_ANSWERS)
        for question in questions:
            met = obstacles if question is error else []
            if answers := list(self._working_answers(document, question, _MOST_FLAGS, met)):
                also = "; the reading may state that too" if self._reading else ""
                return InputError(with_answers(str(question), answers) + also)
        if obstacles:
            return InputError(f"{error}. Besides, {obstacles[0]}")
        return InputError(f"{error}; {_BY_A_READING}") if error in questions else error

    def _working_answers(
        self, document: Document, question: QuestionError, depth: int, obstacles: list[InputError]
    ) -> Iterator[Answer]:
        """An answer that does not yet make the file readable comes with one that then does."""
        for answer in (
            one for one in question.answers[:_MOST_ANSWERS] if all(one.options.values())
        ):
            if "lines" in answer.options and isinstance(document.lines, str):
                continue  # the user has answered that
            earlier = {name: getattr(document, name) for name in REPEATED_FLAGS}
            trial = _changed(document, _both(earlier, answer.options))
            try:
                self.attempt(trial)
            except DoubtError as further:
                yield from [answer] * (str(further) != str(question))
            except QuestionError as further:
                more = (
                    self._working_answers(trial, further, depth - 1, obstacles) if depth > 1 else ()
                )
                for other in itertools.islice(more, 1):
                    effects = filter(None, dict.fromkeys((answer.effect, other.effect)))
                    yield Answer(_both(answer.options, other.options), ", and ".join(effects))
            except InputError as obstacle:
                obstacles.append(obstacle)
            else:
                yield answer

    def _sheets(self, file: Document, source: Document) -> list[Sheet]:
        """Each file is opened once, however many answers are tried."""
        if (identity := (file.path, file.decimal)) not in self._opened:
            is_limited = file is source and not (self._reading and _chooses_rows(self._reading))
            self._opened[identity] = sheets_in(
                file, check_has_no_flood_of_jobs if is_limited else None
            )
        return [sheet._replace(document=file) for sheet in self._opened[identity]]

    def _problem(self, document: Document, sheets: list[Sheet]) -> Instance | Plant:
        files = self._files = Files(document, sheets)
        if self._reading:
            return self._built(self._reading, files)
        if files.is_own:
            for flag in (flag for flag in ROLE_FLAGS if getattr(document, flag)):
                raise document.error(f"sdst wrote this form, so --{flag} does not apply")
            tables = template_tables(files.template, files) if files.template else own_tables(files)
            reading = with_places(tables, files)
            self.draft = lambda: reading
            return self._built(reading, files)
        if document.lines == model.BY_SHEETS:
            return self._built(self._guess(files, asked_line_tables(files)), files)
        is_open = document.index is None and not isinstance(document.lines, str)
        if is_open and (line_tables := evident_line_tables(files)):
            return self._with_evident_lines(files, line_tables)
        return self._built(self._guess(files, {}), files)

    def _with_evident_lines(self, files: Files, line_tables: dict[Block, str]) -> Instance | Plant:
        """They are lines if the file makes no sense as one. If it does, the user is asked."""
        document, names = files.document, listed(line_tables.values())
        first_note, draft = len(document.notes), self.draft
        try:
            with contextlib.suppress(DoubtError):
                self._built(self._guess(files, {}), files)
        except InputError:
            del document.notes[first_note:]
            self.draft = draft
            assume(document, f"{names} are read as lines, of which each job takes one")
            return self._built(self._guess(files, line_tables), files)
        raise QuestionError(
            document.error(f"{names} may be lines side by side"),
            BY_SHEETS,
            Answer({"index": 1}, "reads only one table"),
        )

    def _built(self, reading: Reading, files: Files) -> Instance | Plant:
        asks = files.may_ask(reading)
        try:
            problem = _problem_of(reading, files)
        except InputError as error:
            raise (first_question(files.document) if asks else None) or error from None
        if asks and (question := first_question(files.document)):
            raise DoubtError(question, problem)
        return problem

    def _guess(self, files: Files, line_tables: dict[Block, str]) -> Reading:
        is_first = self.draft is None
        if is_first:
            self.draft = lambda: outline(files)
        try:
            tables = Guesser(files, line_tables).tables()
        except InputError as error:
            raise first_question(files.document) or error from None
        reading = with_places(tables, files)
        if is_first:
            self.draft = lambda: reading
        check_role_flags(tables, files)
        return reading


def _problem_of(reading: Reading, files: Files) -> Instance | Plant:
    document, parts = files.document, built(reading, files)
    blocks = (block for layout in files.layouts for block in layout.blocks)
    is_guess = not (reading.name or all(block.has_plain_names for block in blocks))
    assumed = [note for note in document.notes if isinstance(note, Assumed) and is_guess]
    assumptions = tuple(dict.fromkeys(map("".join, assumed)))
    said = dict.fromkeys([*document.notes, *_names_not_found(reading, files)])
    notes = ["".join(note) for note in said if not isinstance(note, Unattested | Doubt | CostFault)]
    problem = with_calendars_of(parts, reading, files)
    account = tuple(parts_of(parts, files))
    _state_units(reading, parts.carried)
    text = document.reading.text if document.reading else as_toml(reading, assumptions)
    shown_reading = Account(account, parts.unusable, assumptions, text, offsets_of(parts))
    return with_reading(problem, shown_reading, notes)


def _names_not_found(reading: Reading, files: Files) -> Iterator[str]:
    """It is no error, since this week's export may lack what last week's had."""
    if not (names := files.document.leave_out):
        return
    blocks = [block for layout in files.layouts for block in layout.blocks]
    known = {key(cell.text) for block in blocks for row in block.rows for cell in row}
    known |= {key(name) for block in blocks for name in (*block.names, *files.names_of(block))}
    known |= {key(name) for one in reading.tables for own in one.leave_out.values() for name in own}
    yield from (f"--leave-out finds no {name!r}" for name in names if key(name) not in known)


def _apply_lines_flag(reading: Reading, document: Document) -> None:
    """Like other flags it overrides the reading's key, but it gives no column a role."""
    lines = document.lines
    if isinstance(lines, str) and reading.names_lines:
        document.notes.append("--lines has no effect beside a reading that names the lines")
    elif isinstance(lines, str) and lines != model.BY_COLUMNS:
        raise InputError(
            f"{reading.name}: --lines {lines} does not go with a reading; give a column the role "
            "'line' there, or each table its lines"
        )
    elif lines is not None and not reading.names_lines:
        reading.lines = lines


def _both(one: dict[str, Any], other: dict[str, Any]) -> dict[str, Any]:
    repeated = (name for name in REPEATED_FLAGS if name in one and name in other)
    return one | other | {name: (*one[name], *other[name]) for name in repeated}


def _changed(
    document: Document, options: dict[str, Any], notes: list[str] | None = None
) -> Document:
    """A fresh attempt keeps only the note on the encoding, as files are opened once."""
    if notes is None:
        notes = [one for one in document.notes if "encoding" not in options and "--encoding" in one]
    others = tuple(attrs.evolve(one, notes=notes, **options) for one in document.setups)
    return attrs.evolve(document, setups=others, notes=notes, **options)


def _chooses_rows(reading: Reading) -> bool:
    return any(table.leave_out or table.keep or table.range for table in reading.tables)


def _state_units(reading: Reading, carried: dict[str, str]) -> None:
    """Enter the units that were taken over from other times, since a saved reading takes none."""
    for table in reading.of_kind(model.SETUPS, model.LEGEND):
        table.unit = table.unit or carried.get(SETUPS)
    for table in reading.of_kind(model.JOBS, model.LOOKUP):
        for column in table.columns.values():
            is_time = column.role in model.TIMED_ROLES
            names_machines = column.role == model.MACHINE and table.is_list
            if not (column.unit or (is_time and table.unit) or names_machines):
                column.unit = carried.get(_GROUPS.get(column.role, ""))
