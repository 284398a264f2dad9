"""An experiment's rows and summary as text, CSV and LaTeX."""

import re
from collections.abc import Sequence
from typing import Any

from sdst_core.experiments.doubts import doubts_about
from sdst_core.experiments.rows import Row, deviations_of
from sdst_core.support.text import printable

_COLUMNS = [
    *("instance", "jobs", "machines", "setup_mode", "variant", "seed"),
    *("preset", "heuristic", "bound", "search", "backend", "time_limit", "node_limit", "threads"),
    *("status", "stop_reason", "makespan", "lower_bound", "root_bound", "best_known"),
    *("nodes", "nodes_bounded", "seconds", "search_seconds", "compile_seconds", "error"),
    *("objective", "buffers", "value", "deviation", "set", "cpu_seconds", "warning"),
    *("dominance", "branching", "constraints"),
]
_OF_PROOFS = ("solved", "nodes", "root gap %")
_FORMATS = {"nodes": ",.0f", "seconds": ".3f", "root gap %": ".2f", "deviation %": "+.2f"}
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", **{sign: f"\\{sign}" for sign in "&%$#_{}"}}
_LATEX |= {"±": r"$\pm$", "×": r"$\times$", "|": r"\textbar{}", "[": "{[}", "]": "{]}"}


def as_text(lines: list[dict[str, Any]]) -> list[list[str]]:
    """A summary with its header first. Heuristics alone get no columns about proofs."""
    is_about_proofs = any(line[name] for line in lines for name in _OF_PROOFS)
    unused = () if is_about_proofs else _OF_PROOFS
    lines = [{name: one for name, one in line.items() if name not in unused} for line in lines]
    cells = [
        [
            "-" if value is None else printable(format(value, _FORMATS.get(name, "")))
            for name, value in line.items()
        ]
        for line in lines
    ]
    return [list(lines[0]), *cells]


def runs_as_table(rows: Sequence[Row]) -> list[list[Any]]:
    """With its header first."""
    deviations, doubts = deviations_of(rows), doubts_about(rows)
    options = dict.fromkeys(name for row in rows for name in row["options"])
    columns = [*_COLUMNS, *options]
    flat = (
        row["configuration"]
        | row["options"]
        | row
        | {"deviation": deviations.get(row["id"]), "warning": doubts.get(row["id"])}
        | {"constraints": " ".join(row.get("constraints", ()))}
        for row in rows
    )
    return [columns, *([row.get(column) for column in columns] for row in flat)]


def as_latex(table: list[list[str]]) -> str:
    header, *body = (" & ".join(map(latex_text, line)) + r" \\" for line in table)
    begin = rf"\begin{{tabular}}{{l{'r' * (len(table[0]) - 1)}}}"
    return "\n".join([begin, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}", ""])


def latex_text(text: str) -> str:
    escaped = printable(text).translate(str.maketrans(_LATEX))
    return re.sub(r"(?<![\w-])-(?=\d)", "$-$", escaped)
