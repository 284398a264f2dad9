"""Telling the kinds of file apart, and opening them safely."""

import io
import warnings
import zipfile

from sdst_core import Document, InputError
from sdst_tables.sheets.cells import Guard, Rows, Sheet, as_written, encrypted
from sdst_tables.sheets.delimited import delimited_sheet, is_delimited
from sdst_tables.sheets.frames import frame_sheets
from sdst_tables.sheets.html import html_sheet, is_html

MAX_UNPACKED_BYTES = 120_000_000
_MAX_INFLATION = 100


def is_of_kind(document: Document, kind: str) -> bool:
    return _kind_of(document) == kind and (kind != "csv" or is_delimited(document))


def sheets_in(document: Document, guard: Guard | None = None) -> list[Sheet]:
    """`guard` sees the beginning of a file's only sheet, if that is very long."""
    if document.frames:
        return frame_sheets(document, guard)
    if (kind := _kind_of(document)) == "csv":
        return [delimited_sheet(document, guard)]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter
            if kind == "html":
                return [html_sheet(document)]
            sheets = _xls(document) if kind == "xls" else _zipped(document, kind, guard)
    except (InputError, MemoryError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a damaged file can fail in any layer; calamine panics
        raise document.error(f"it is not a readable {kind} workbook ({error})") from None
    if not sheets:
        raise document.error("it has no sheet of cells")
    return sheets


def cells_of(document: Document) -> dict[str | None, Rows]:
    return {
        sheet.name: [(number, [*map(as_written, cells)]) for number, cells in sheet.rows]
        for sheet in sheets_in(document)
    }


def _kind_of(document: Document) -> str:
    if document.data.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    if not document.data.startswith(b"PK\x03\x04"):
        return "html" if is_html(document) else "csv"
    if b"META-INF/manifest.xml" in document.data:
        return "ods"
    return "xlsb" if b"xl/workbook.bin" in document.data else "xlsx"


def _xls(document: Document) -> list[Sheet]:
    from xlrd import XLRDError

    from sdst_tables.sheets import xls

    if "EncryptedPackage".encode("utf-16-le") in document.data:
        raise encrypted(document)
    try:
        return xls.sheets_of(document)
    except XLRDError as error:
        raise (encrypted(document) if "encrypted" in str(error) else error) from None


def _zipped(document: Document, kind: str, guard: Guard | None) -> list[Sheet]:
    from sdst_tables.sheets import ods, xlsb, xlsx

    readers = {"ods": ods.sheets_of, "xlsb": xlsb.sheets_of, "xlsx": xlsx.sheets_of}
    with zipfile.ZipFile(io.BytesIO(document.data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > min(MAX_UNPACKED_BYTES, 5_000_000 + _MAX_INFLATION * len(document.data)):
            raise document.error(f"it would unpack to {unpacked // 10**6:,} MB, which is too much")
        return readers[kind](document, archive, guard)
