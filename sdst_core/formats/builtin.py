"""The built-in formats, registered like any plugin's."""

from sdst_core import Format, hookimpl
from sdst_core.formats import json_format, layout_writers, layouts, tables
from sdst_core.formats.tables import writing


@hookimpl
def sdst_formats() -> list[Format]:
    """In the order in which they are asked whether they recognise a file."""

    def layout(name: str, summary: str, suffix: str | None = None) -> Format:
        return Format(
            name,
            lambda document: layouts.read(document, name),
            summary=summary,
            recognises=lambda document: layouts.layout_of(document) == name,
            write=lambda instance: layout_writers.write(instance, name),
            suffix=suffix,
        )

    return [
        Format(
            "xlsx",
            tables.read,
            summary="A workbook of labelled tables.",
            recognises=tables.is_workbook,
            write=writing.as_workbook,
            suffix=".xlsx",
        ),
        Format(
            "json",
            json_format.read,
            summary="Our own versioned format; it holds everything.",
            recognises=json_format.recognises,
            write=json_format.write,
            suffix=".json",
        ),
        layout("ssd", "Ruiz's layout: machine and time pairs, then SSD and the matrices.", ".txt"),
        layout("plain", "Jobs, machines, the times job by job, then one matrix for each machine."),
        layout("taillard", "Taillard's layout: a header, then one row for each machine.", ".fsp"),
        layout("vrf", "VRF and OR-Library: machine and time pairs, with no setups."),
        layout("matrix", "Jobs and machines, then one row for each machine or job; no setups."),
        Format(
            "csv",
            tables.read,
            summary="Labelled tables as text, in one file or with --setups.",
            recognises=tables.is_delimited,
            write=writing.as_csv,
            suffix=".csv",
        ),
    ]
