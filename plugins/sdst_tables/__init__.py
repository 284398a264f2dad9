"""Instances in spreadsheets: workbooks, CSV files and the tables of web pages."""

from typing import Any

from sdst_core import Format, hookimpl
from sdst_core.support.later import later

_KEPT = ("all", "breaks", "uninterrupted", "breaks_until", "lines")


def _format(name: str, summary: str, **more: Any) -> Format:
    return Format(
        name,
        later("sdst_tables.reader", "read"),
        summary=summary,
        recognises=later("sdst_tables.sheets.opening", "is_of_kind", name),
        cells=later("sdst_tables.sheets.opening", "cells_of"),
        **more,
    )


def _writing(function: str, suffix: str) -> dict[str, Any]:
    return {
        "write": later("sdst_tables.template.writing", function),
        "suffix": suffix,
        "keeps": _KEPT,
    }


@hookimpl
def sdst_formats() -> list[Format]:
    """In the order in which they are asked whether they recognise a file."""
    return [
        _format("xlsx", "A workbook of labelled tables.", **_writing("as_workbook", ".xlsx")),
        _format("xlsb", "A binary Excel workbook."),
        _format("xls", "An Excel workbook from before 2007."),
        _format("ods", "An OpenDocument spreadsheet."),
        _format("html", "Tables in a web page, as some programs export them under the name .xls."),
        _format(
            "csv",
            "Labelled tables as text, in one file or with --setups.",
            **_writing("as_csv", ".csv"),
        ),
    ]
