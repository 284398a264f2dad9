"""Instances in spreadsheets, in four steps: cells, tables, their understanding, the instance.

Where two readings differ and the evidence does not decide, the refusal gives a flag for each.
"""

from sdst_core.formats.document import Document
from sdst_core.formats.tables.building import built
from sdst_core.formats.tables.sheets.cells import Sheet, filled_rows, letters
from sdst_core.formats.tables.sheets.delimited import delimited_sheet
from sdst_core.formats.tables.sheets.opening import kind_of, workbook_sheets
from sdst_core.formats.tables.understanding import Understanding
from sdst_core.model.instance import Instance, extras_of
from sdst_core.support.errors import InputError

_MOST_LISTED = 6


def read(document: Document) -> Instance:
    files = [
        workbook_sheets(one) if kind_of(one) else [delimited_sheet(one)]
        for one in (document, *document.setups)
    ]
    sheets = [f"sheet {one.name!r}" for own in files for one in own if one.is_hidden and one.rows]
    lines = [line for own in files for sheet in own for line in _hidden_lines(sheet)]
    if not (sheets or lines):
        return built(document, Understanding(document, files))
    hidden = _Hidden(document, files, [*sheets, *lines])
    if document.hidden:
        return hidden.reading(is_used=document.hidden == "use")
    return hidden.evident_reading(has_lines=bool(lines))


class _Hidden:
    """A hidden sheet is taken for an old one. A hidden row may as well be filtered for a moment."""

    def __init__(self, document: Document, files: list[list[Sheet]], parts: list[str]) -> None:
        self._document, self._files, self._first_note = document, files, len(document.notes)
        self._listed = ", ".join(parts[:_MOST_LISTED]) + ", …" * (len(parts) > _MOST_LISTED)

    def reading(self, is_used: bool, times_must_show: bool = False) -> Instance:
        document = self._document
        note = f"what is hidden is {'used' if is_used else 'not used'}: {self._listed}"
        document.notes[self._first_note :] = [note]
        files = self._files if is_used else [[*map(_visible, own)] for own in self._files]
        understood = Understanding(document, files)
        if times_must_show and understood.jobs.block.sheet.is_hidden:
            raise document.error("the times are on a hidden sheet")
        return built(document, understood)

    def evident_reading(self, has_lines: bool) -> Instance:
        try:
            visible = self.reading(is_used=False)
        except InputError as error:
            if whole := self._whole():
                return whole
            raise InputError(f"{error} (hidden cells are left out; see --hidden)") from None
        whole = self._whole() if has_lines or not visible.setups.any() else None
        if whole and _content(whole) != _content(visible):
            raise self._document.error(
                f"hidden cells would change the result ({self._listed}): "
                "--hidden use reads them, and --hidden skip leaves them out"
            )
        return visible

    def _whole(self) -> Instance | None:
        try:
            return self.reading(is_used=True, times_must_show=True)
        except InputError:
            return None


def _hidden_lines(sheet: Sheet) -> list[str]:
    """Those that hold anything."""
    if sheet.is_hidden or not (sheet.hidden_rows or sheet.hidden_columns):
        return []
    filled = {at for _, cells in sheet.rows for at, text in enumerate(cells) if text}
    rows = [f"row {number}" for number, _ in sheet.rows if number in sheet.hidden_rows]
    columns = [f"column {letters(at)}" for at in sorted(filled & sheet.hidden_columns)]
    return [f"{line} of {sheet.name!r}" for line in rows + columns]


def _visible(sheet: Sheet) -> Sheet:
    rows = []
    for number, cells in () if sheet.is_hidden else sheet.rows:
        if number not in sheet.hidden_rows:
            shown = ["" if at in sheet.hidden_columns else text for at, text in enumerate(cells)]
            rows += [(number, kept) for _, kept in filled_rows(sheet.document, [shown])]
    return sheet._replace(rows=rows)


def _content(instance: Instance) -> tuple[object, ...]:
    return instance.digest(), instance.machine_modes, extras_of(instance)
