"""Instances in spreadsheets, in four steps: cells, tables, a reading, the instance.

The reading is the user's or a guess. The last step cannot tell which.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import attrs

from sdst_core import Document, InputError, Instance
from sdst_core.model import reading as shown
from sdst_core.model.plant import Plant
from sdst_core.model.problem import with_other_notes, with_reading
from sdst_tables.building.account import parts_of
from sdst_tables.building.assembly import built
from sdst_tables.building.calendars import with_calendars_of
from sdst_tables.building.times import PROCESSING, SETUPS
from sdst_tables.guessing.drafts import outline
from sdst_tables.guessing.guess import Guesser
from sdst_tables.guessing.line_columns import BY_SHEETS
from sdst_tables.guessing.line_questions import lines_as_cause
from sdst_tables.guessing.line_sheets import asked_line_tables, evident_line_tables
from sdst_tables.guessing.size import check_has_no_flood_of_jobs
from sdst_tables.hidden import as_shown
from sdst_tables.layout.blocks import Block
from sdst_tables.layout.files import Files
from sdst_tables.readings import model
from sdst_tables.readings.model import Reading
from sdst_tables.readings.parsing import parsed
from sdst_tables.readings.writing import as_toml
from sdst_tables.remarks import (
    Answer,
    Assumed,
    QuestionError,
    Unattested,
    assume,
    listed,
    with_answers,
)
from sdst_tables.sheets.cells import Sheet
from sdst_tables.sheets.opening import sheets_in

_MOST_ANSWERS, _MOST_FLAGS = 6, 3
_BY_A_READING = "a reading can settle it, and inspect --save writes a draft"
_GROUPS = {model.MACHINE: PROCESSING, model.TIME: PROCESSING, model.SETUP: SETUPS}
_GROUPS |= {model.RELEASE: "release_dates", model.DUE: "due_dates"}


def read(document: Document) -> Instance | Plant:
    reading = parsed(document.reading) if document.reading else None
    if reading:
        flags = model.options_given(document)
        document = _changed(document, {k: v for k, v in reading.options.items() if k not in flags})
        for name in (name for name in ("machines", "rows", "index") if getattr(document, name)):
            document.notes.append(f"--{name} has no effect beside a reading")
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
        sheets = [
            sheet for one in (document, *document.setups) for sheet in self._sheets(one, document)
        ]
        self.draft = None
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
        """An answer that leads to another question is offered with the first answer to that."""
        for answer in (
            one for one in question.answers[:_MOST_ANSWERS] if all(one.options.values())
        ):
            if "lines" in answer.options and isinstance(document.lines, str):
                continue  # the user has answered that
            trial = _changed(document, answer.options)
            try:
                self.attempt(trial)
            except QuestionError as further:
                more = (
                    self._working_answers(trial, further, depth - 1, obstacles) if depth > 1 else ()
                )
                for other in itertools.islice(more, 1):
                    yield answer._replace(options=answer.options | other.options)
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
        if document.lines == model.BY_SHEETS and not files.is_own:
            return self._built(self._guess(files, asked_line_tables(files)), files)
        is_open = document.index is None and not isinstance(document.lines, str)
        if is_open and not files.is_own and (line_tables := evident_line_tables(files)):
            return self._with_evident_lines(files, line_tables)
        return self._built(self._guess(files, {}), files)

    def _with_evident_lines(self, files: Files, line_tables: dict[Block, str]) -> Instance | Plant:
        """They are lines if the file makes no sense as one. If it does, the user is asked."""
        document, names = files.document, listed(line_tables.values())
        first_note, draft = len(document.notes), self.draft
        try:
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
        document, parts = files.document, built(reading, files)
        said = dict.fromkeys(document.notes)
        is_guess = not (reading.name or files.is_own)
        assumed = [note for note in document.notes if isinstance(note, Assumed) and is_guess]
        assumptions = tuple(dict.fromkeys(map("".join, assumed)))
        notes = ["".join(note) for note in said if not isinstance(note, Unattested)]
        problem = with_other_notes(parts.problem, (*notes, *parts.problem.notes))
        problem = with_calendars_of(parts._replace(problem=problem), reading, document)
        account = tuple(parts_of(parts, files))
        _state_units(reading, parts.carried)
        text = document.reading.text if document.reading else as_toml(reading, assumptions)
        return with_reading(problem, shown.Reading(account, parts.unusable, assumptions, text))

    def _guess(self, files: Files, line_tables: dict[Block, str]) -> Reading:
        guesser, is_first = Guesser(files, line_tables), self.draft is None
        if is_first:
            self.draft = lambda: outline(files)
        try:
            reading = guesser.reading()
        except InputError as error:
            raise guesser.question or error from None
        if is_first:
            self.draft = lambda: reading
        if guesser.question:
            raise guesser.question
        return reading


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


def _changed(document: Document, options: dict[str, Any]) -> Document:
    """A copy for a fresh attempt. It keeps the note on the encoding, as files are opened once."""
    notes = [note for note in document.notes if "encoding" not in options and "--encoding" in note]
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
