"""An experiment's rows and summary as text, CSV and LaTeX."""

from collections.abc import Iterable
from typing import Any

from sdst_core.experiments.rows import Row
from sdst_core.support.spreadsheets import csv_text
from sdst_core.support.text import printable

_SETTINGS = (
    "preset",
    "heuristic",
    "bound",
    "search",
    "backend",
    "time_limit",
    "node_limit",
    "threads",
)
_IDENTITY = ("instance", "jobs", "machines", "setup_mode", "variant", "seed")
_MEASURES = ("status", "stop_reason", "makespan", "lower_bound", "root_bound", "best_known")
_MEASURES += ("nodes", "nodes_bounded", "seconds", "search_seconds", "compile_seconds", "error")  # type: ignore[assignment]
_FORMATS = {"nodes": ",.0f", "seconds": ".3f", "root gap %": ".2f", "deviation %": "+.2f"}
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", **{sign: f"\\{sign}" for sign in "&%$#_{}"}}


def as_text(lines: list[dict[str, Any]]) -> list[list[str]]:
    """A summary with its header first."""
    cells = [
        [
            "-" if value is None else printable(format(value, _FORMATS.get(name, "")))
            for name, value in line.items()
        ]
        for line in lines
    ]
    return [list(lines[0]), *cells]


def runs_as_csv(rows: Iterable[Row]) -> str:
    columns = (*_IDENTITY, *_SETTINGS, *_MEASURES, "objective", "buffers", "value")
    flat = ({**row["configuration"], **row} for row in rows)
    return csv_text([columns, *([row.get(column) for column in columns] for row in flat)])


def as_latex(table: list[list[str]]) -> str:
    header, *body = (
        " & ".join(cell.translate(str.maketrans(_LATEX)) for cell in line) + r" \\"
        for line in table
    )
    begin = rf"\begin{{tabular}}{{l{'r' * (len(table[0]) - 1)}}}"
    return "\n".join([begin, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}", ""])
