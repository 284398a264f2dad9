"""The built-in formats, registered like any plugin's."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from sdst_core.plugin.components import Format
from sdst_core.plugin.hookspecs import hookimpl


def _later(module: str, function: str, *more: object) -> Callable[[Any], Any]:
    """Hooks run at every start, so a format's module is imported only when it is used."""
    return lambda given: getattr(import_module(f"sdst_core.formats.{module}"), function)(
        given, *more
    )


def _layout(name: str, summary: str, suffix: str | None = None, writes: bool = True) -> Format:
    return Format(
        name,
        _later("layouts", "read", name),
        summary=summary,
        recognises=_later("layouts", "has_layout", name),
        write=_later("layout_writers", "write", name) if writes else None,
        suffix=suffix,
        keeps=("release_dates", "due_dates", "weights"),
    )


@hookimpl
def sdst_formats() -> list[Format]:
    """In the order in which they are asked whether they recognise a file."""
    return [
        Format(
            "json",
            _later("json_format", "read"),
            summary="Our own versioned format; it holds everything.",
            recognises=_later("json_format", "recognises"),
            write=_later("json_format", "write"),
            suffix=".json",
            keeps=(
                *("all", "breaks", "uninterrupted", "breaks_until", "lines"),
                *("precedence", "lags", "setup_costs", "initial_setup_costs"),
            ),
        ),
        Format(
            "tsplib",
            _later("tsplib", "read"),
            summary="TSPLIB's explicit matrices (ATSP, TSP, SOP), as one machine with setups.",
            recognises=_later("tsplib", "recognises"),
        ),
        Format(
            "wtsds",
            _later("wtsds", "read"),
            summary="Cicirello's layout: one machine with weights, due dates and setups.",
            recognises=_later("wtsds", "recognises"),
        ),
        _layout("ssd", "Ruiz's layout: machine and time pairs, then SSD and the matrices.", ".txt"),
        _layout("plain", "Jobs, machines, the times job by job, then one matrix for each machine."),
        _layout("taillard", "Taillard's layout: a header, then one row for each machine.", ".fsp"),
        _layout("vrf", "VRF and OR-Library: machine and time pairs, with no setups."),
        _layout("matrix", "Jobs and machines, then one row for each machine or job; no setups."),
        _layout("unrelated", "Vallada and Ruiz's layout: each machine is a line.", writes=False),
        _layout("distributed", "Naderi and Ruiz's layout: identical lines.", writes=False),
    ]
