"""The built-in formats, registered like any plugin's."""

from sdst_core.plugin.components import Format
from sdst_core.plugin.hookspecs import hookimpl
from sdst_core.support.later import later


def _layout(name: str, summary: str, suffix: str | None = None, writes: bool = True) -> Format:
    return Format(
        name,
        later("sdst_core.formats.layouts", "read", name),
        summary=summary,
        recognises=later("sdst_core.formats.layouts", "has_layout", name),
        write=later("sdst_core.formats.layout_writers", "write", name) if writes else None,
        suffix=suffix,
        keeps=("release_dates", "due_dates", "weights"),
    )


@hookimpl
def sdst_formats() -> list[Format]:
    """In the order in which they are asked whether they recognise a file."""
    return [
        Format(
            "json",
            later("sdst_core.formats.json_format", "read"),
            summary="Our own versioned format; it holds everything.",
            recognises=later("sdst_core.formats.json_format", "recognises"),
            write=later("sdst_core.formats.json_format", "write"),
            suffix=".json",
            keeps=("all", "breaks", "uninterrupted", "breaks_until", "lines"),
        ),
        Format(
            "tsplib",
            later("sdst_core.formats.tsplib", "read"),
            summary="TSPLIB's explicit matrices, as one line with setups alone.",
            recognises=later("sdst_core.formats.tsplib", "recognises"),
        ),
        Format(
            "wtsds",
            later("sdst_core.formats.wtsds", "read"),
            summary="Cicirello's layout: one machine with weights, due dates and setups.",
            recognises=later("sdst_core.formats.wtsds", "recognises"),
        ),
        _layout("ssd", "Ruiz's layout: machine and time pairs, then SSD and the matrices.", ".txt"),
        _layout("plain", "Jobs, machines, the times job by job, then one matrix for each machine."),
        _layout("taillard", "Taillard's layout: a header, then one row for each machine.", ".fsp"),
        _layout("vrf", "VRF and OR-Library: machine and time pairs, with no setups."),
        _layout("matrix", "Jobs and machines, then one row for each machine or job; no setups."),
        _layout("unrelated", "Vallada and Ruiz's layout: each machine is a line.", writes=False),
        _layout("distributed", "Naderi and Ruiz's layout: identical lines.", writes=False),
    ]
