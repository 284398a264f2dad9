"""Instances in spreadsheets: workbooks, CSV files and the tables of web pages."""

from functools import partial
from typing import TYPE_CHECKING, Any

from sdst_core import Format, hookimpl

if TYPE_CHECKING:
    from sdst_core import Document, Instance, Plant

_KEPT = ["all", "breaks", "uninterrupted", "breaks_until", "lines", "precedence", "lags"]
_KEPT += ["setup_costs", "initial_setup_costs"]


def _read(document: "Document") -> "Instance | Plant":
    from sdst_tables.reader import read

    return read(document)


def _is_of_kind(kind: str, document: "Document") -> bool:
    from sdst_tables.sheets.opening import is_of_kind

    return is_of_kind(document, kind)


def _cells(document: "Document") -> Any:
    from sdst_tables.sheets.opening import cells_of

    return cells_of(document)


def _write(suffix: str, problem: "Instance | Plant") -> str | bytes:
    from sdst_tables.template.writing import as_csv, as_workbook

    return as_csv(problem) if suffix == ".csv" else as_workbook(problem)


def _format(name: str, summary: str, suffix: str | None = None) -> Format:
    """With a `suffix`, it is written too."""
    return Format(
        name,
        _read,
        summary=summary,
        recognises=partial(_is_of_kind, name),
        cells=_cells,
        write=partial(_write, suffix) if suffix else None,
        suffix=suffix,
        keeps=_KEPT if suffix else (),
    )


@hookimpl
def sdst_formats() -> list[Format]:
    """In the order in which they are asked whether they recognise a file."""
    return [
        _format("xlsx", "A workbook of labelled tables.", ".xlsx"),
        _format("xlsb", "A binary Excel workbook."),
        _format("xls", "An Excel workbook from before 2007."),
        _format("ods", "An OpenDocument spreadsheet."),
        _format("html", "Tables in a web page, as some programs export them under the name .xls."),
        _format("csv", "Labelled tables as text, in one file or with --setups.", ".csv"),
    ]
