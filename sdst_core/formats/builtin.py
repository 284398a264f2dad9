"""The built-in formats, registered like any plugin's."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from sdst_core.plugin.components import Format
from sdst_core.plugin.hookspecs import hookimpl


def _later(module: str, function: str, *more: str) -> Callable[[Any], Any]:
    """Hooks run at every start, so a format's code is imported only when it is used."""
    return lambda given: getattr(import_module(f"{__package__}.{module}"), function)(given, *more)


def _layout(name: str, summary: str, suffix: str | None = None) -> Format:
    return Format(
        name,
        _later("layouts", "read", name),
        summary=summary,
        recognises=_later("layouts", "has_layout", name),
        write=_later("layout_writers", "write", name),
        suffix=suffix,
        keeps=("release_dates", "due_dates", "weights"),
    )


def _read_only_workbook(name: str, summary: str) -> Format:
    recognises = _later("tables.sheets.opening", "is_workbook", name)
    return Format(name, _later("tables.reading", "read"), summary=summary, recognises=recognises)


@hookimpl
def sdst_formats() -> list[Format]:
    """In the order in which they are asked whether they recognise a file."""
    return [
        Format(
            "xlsx",
            _later("tables.reading", "read"),
            summary="A workbook of labelled tables.",
            recognises=_later("tables.sheets.opening", "is_workbook", "xlsx"),
            write=_later("tables.writing", "as_workbook"),
            suffix=".xlsx",
            keeps="all",
        ),
        _read_only_workbook("xls", "An Excel workbook from before 2007."),
        _read_only_workbook("ods", "An OpenDocument spreadsheet."),
        Format(
            "json",
            _later("json_format", "read"),
            summary="Our own versioned format; it holds everything.",
            recognises=_later("json_format", "recognises"),
            write=_later("json_format", "write"),
            suffix=".json",
            keeps="all",
        ),
        Format(
            "tsplib",
            _later("tsplib", "read"),
            summary="TSPLIB's explicit matrices, as one line with setups alone.",
            recognises=_later("tsplib", "recognises"),
        ),
        _layout("ssd", "Ruiz's layout: machine and time pairs, then SSD and the matrices.", ".txt"),
        _layout("plain", "Jobs, machines, the times job by job, then one matrix for each machine."),
        _layout("taillard", "Taillard's layout: a header, then one row for each machine.", ".fsp"),
        _layout("vrf", "VRF and OR-Library: machine and time pairs, with no setups."),
        _layout("matrix", "Jobs and machines, then one row for each machine or job; no setups."),
        Format(
            "csv",
            _later("tables.reading", "read"),
            summary="Labelled tables as text, in one file or with --setups.",
            recognises=_later("tables.sheets.delimited", "is_delimited"),
            write=_later("tables.writing", "as_csv"),
            suffix=".csv",
            keeps="all",
        ),
    ]
