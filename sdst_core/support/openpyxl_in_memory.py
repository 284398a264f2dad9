"""openpyxl's streaming writer without its temporary files.

If one of those cannot be written, openpyxl leaves them all behind, and each half-written sheet
prints a traceback when it is collected. It has no public way to do without them.
"""

import io
import zipfile
from typing import Any

from openpyxl.worksheet._writer import WorksheetWriter
from openpyxl.writer.excel import ExcelWriter


class _SheetWriter(WorksheetWriter):  # type: ignore[misc]
    def cleanup(self) -> None:
        self.out.close()


class _Archive(zipfile.ZipFile):
    def write(self, sheet: io.BytesIO, name: str) -> None:  # type: ignore[override]
        self.writestr(name, sheet.getvalue())


def begin_rows(sheet: Any) -> None:
    """For a sheet of a write-only workbook, after its layout is set and before its first row."""
    writer = sheet._writer = _SheetWriter(sheet, io.BytesIO())  # noqa: SLF001
    writer.write_top()


def saved(book: Any) -> bytes:
    content = io.BytesIO()
    ExcelWriter(book, _Archive(content, "w", zipfile.ZIP_DEFLATED)).save()
    return content.getvalue()
