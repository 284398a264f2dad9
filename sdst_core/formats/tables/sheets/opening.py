"""Telling the kinds of workbook apart, and opening them safely."""

import io
import warnings
import zipfile

from sdst_core.formats.document import Document
from sdst_core.formats.tables.sheets.cells import Sheet
from sdst_core.support.errors import InputError

MAX_UNPACKED_BYTES = 120_000_000
_MAX_INFLATION = 100


def kind_of(document: Document) -> str | None:
    if document.data.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    if not document.data.startswith(b"PK\x03\x04"):
        return None
    return "ods" if b"META-INF/manifest.xml" in document.data else "xlsx"


def is_workbook(document: Document, kind: str) -> bool:
    return kind_of(document) == kind


def workbook_sheets(document: Document) -> list[Sheet]:
    kind = kind_of(document)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which do not matter
            return _xls(document) if kind == "xls" else _zipped(document, kind)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged file can fail in any layer
        raise document.error(f"it is not a readable {kind} workbook ({error})") from None


def _xls(document: Document) -> list[Sheet]:
    from sdst_core.formats.tables.sheets import xls

    if "EncryptedPackage".encode("utf-16-le") in document.data:
        raise document.error("the workbook is encrypted; save it without a password")
    return xls.sheets_of(document)


def _zipped(document: Document, kind: str | None) -> list[Sheet]:
    from sdst_core.formats.tables.sheets import ods, xlsx

    with zipfile.ZipFile(io.BytesIO(document.data)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > min(MAX_UNPACKED_BYTES, 5_000_000 + _MAX_INFLATION * len(document.data)):
            raise document.error(f"it would unpack to {unpacked // 10**6:,} MB, which is too much")
        return (ods.sheets_of if kind == "ods" else xlsx.sheets_of)(document, archive)
