"""Hidden sheets, rows and columns, and rows that are struck out.

A hidden sheet is taken for an old one. A hidden row may as well be filtered for a moment.
"""

from collections.abc import Callable
from typing import TypeAlias

from sdst_core import Document, InputError, Instance, Plant
from sdst_core.for_formats import extras_of, with_reading
from sdst_tables.building.costs import INITIAL_COSTS, SETUP_COSTS
from sdst_tables.remarks import Answer, Assumed, DoubtError, QuestionError, in_full
from sdst_tables.sheets.cells import Sheet, filled_rows, letters

_MOST_LISTED = 6

Build: TypeAlias = Callable[[Document, list[Sheet]], Instance | Plant]


def as_shown(document: Document, sheets: list[Sheet], build: Build) -> Instance | Plant:
    """The instance without what is hidden, unless the user or the evidence wants it."""
    within = [place for sheet in sheets for place in _hidden_rows_and_columns(sheet)]
    parts = [f"sheet {one.name!r}" for one in sheets if one.is_hidden and one.rows] + within
    if not parts:
        return build(document, sheets)
    listed = ", ".join(parts[:_MOST_LISTED]) + ", …" * (len(parts) > _MOST_LISTED)
    first_note = len(document.notes)

    def variant(uses_rows: bool, uses_sheets: bool) -> Instance | Plant:
        note = f"what is hidden is {'used' if uses_rows or uses_sheets else 'not used'}: {listed}"
        document.notes[first_note:] = [note if document.hidden else Assumed(note)]
        kept = [one for one in sheets if uses_sheets or not one.is_hidden] or [
            sheets[0]._replace(rows=[])
        ]
        return build(document, kept if uses_rows else [*map(_visible, kept)])

    def fuller() -> Instance | Plant | DoubtError | None:
        """With what is hidden, if that can be read and the times are on no hidden sheet."""
        for uses_sheets in (True, False)[: 1 + bool(within)]:
            try:
                outcome: Instance | Plant | DoubtError = variant(True, uses_sheets)
            except DoubtError as doubt:
                outcome = doubt
            except InputError:
                continue
            if not _has_hidden_times(_problem_of(outcome), sheets):
                return outcome
        return None

    if document.hidden:
        return variant(document.hidden == "use", document.hidden == "use")
    try:
        visible = variant(False, False)
    except DoubtError:
        raise
    except InputError as error:
        if isinstance(whole := fuller(), DoubtError):
            raise whole from None
        if whole:
            return whole
        if isinstance(error, QuestionError):
            raise
        raise InputError(f"{error} (hidden cells are left out: {listed})") from None
    lacks_setups = not all(line.setups.any() for line in visible.lines)
    whole = fuller() if within or lacks_setups else None
    if not whole:
        return visible
    question = QuestionError(
        document.error(f"hidden or struck-out cells would change the result ({listed})"),
        Answer({"hidden": "use"}, "reads them"),
        Answer({"hidden": "skip"}, "leaves them out"),
    )
    (ours, our_costs), (theirs, their_costs) = map(_content, (visible, _problem_of(whole)))
    if ours != theirs:
        raise question
    if our_costs == their_costs or not visible.reading:
        return visible
    unusable = {**visible.reading.unusable, SETUP_COSTS: in_full(question)}
    return with_reading(visible, visible.reading._replace(unusable=unusable))


def _problem_of(outcome: Instance | Plant | DoubtError) -> Instance | Plant:
    return outcome.problem if isinstance(outcome, DoubtError) else outcome


def _has_hidden_times(instance: Instance | Plant, sheets: list[Sheet]) -> bool:
    assert instance.reading
    place = instance.reading.parts[0].place
    return any(sheet.is_hidden and place.endswith(f" of {sheet.title!r}") for sheet in sheets)


def _hidden_rows_and_columns(sheet: Sheet) -> list[str]:
    """The places of those that hold anything."""
    if sheet.is_hidden or not (sheet.hidden_rows or sheet.hidden_columns):
        return []
    filled = {at for _, cells in sheet.rows for at, text in enumerate(cells) if text}
    rows = [f"row {number}" for number, _ in sheet.rows if number in sheet.hidden_rows]
    columns = [f"column {letters(at)}" for at in sorted(filled & sheet.hidden_columns)]
    return [f"{place} of {sheet.title!r}" for place in rows + columns]


def _visible(sheet: Sheet) -> Sheet:
    rows = []
    for number, cells in sheet.rows:
        if number not in sheet.hidden_rows:
            shown = ["" if at in sheet.hidden_columns else text for at, text in enumerate(cells)]
            rows += [(number, kept) for _, kept in filled_rows(sheet.document, [shown])]
    skipped = tuple(row for row in sheet.rows if row[0] in sheet.hidden_rows)
    return sheet._replace(rows=rows, skipped_rows=skipped)


def _content(instance: Instance | Plant) -> tuple[object, object]:
    """What every plan depends on, and the costs."""
    extras = [*map(extras_of, instance.lines)]
    tables = [own.pop(name, None) for own in extras for name in (SETUP_COSTS, INITIAL_COSTS)]
    costs = [None if table is None else table.tobytes() for table in tables]
    return (instance.digest(), instance.machine_modes, extras), costs
