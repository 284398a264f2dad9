"""The outcome of an experiment."""

from collections import defaultdict
from pathlib import Path
from statistics import fmean
from typing import Any

import attrs

from sdst_core.experiments.rows import FINISHED, Row
from sdst_core.files import FilePath, write_atomically
from sdst_core.spreadsheets import csv_text
from sdst_core.text import printable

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


@attrs.frozen
class Comparison:
    """One row for each run; a row is a dict with the keys of ``--json`` and a few more."""

    rows: tuple[Row, ...]

    @property
    def contradictions(self) -> list[str]:
        """Each run whose lower bound is above another run's makespan: one of them is wrong."""
        found = []
        for rows in self._finished_by("instance").values():
            best = min(rows, key=lambda row: row["makespan"])
            for row in rows:
                if row["lower_bound"] > best["makespan"]:
                    claim = "the optimum" if row["status"] == "optimal" else "the lower bound"
                    found.append(
                        f"{row['instance']}: {row['variant']} (seed {row['seed']}) claims {claim} "
                        f"{row['lower_bound']}, but {best['variant']} (seed {best['seed']}) has a "
                        f"schedule of {best['makespan']}"
                    )
        return found

    def summary(self) -> list[dict[str, Any]]:
        """Means for each configuration over its finished runs.

        The root gap is measured from the best makespan of any run. The deviation is from the
        published best-known value, or else from that makespan.
        """
        best, finished = self._best_makespans(), self._finished_by("variant")
        lines = []
        for variant in dict.fromkeys(row["variant"] for row in self.rows):
            rows, runs = finished[variant], sum(row["variant"] == variant for row in self.rows)
            measures = {
                "nodes": [row["nodes"] for row in rows],
                "seconds": [row["seconds"] for row in rows],
                "root gap %": [
                    -percent_above(row["root_bound"], best[row["instance"]])
                    for row in rows
                    if row["root_bound"] is not None
                ],
                "deviation %": [
                    percent_above(row["makespan"], row["best_known"] or best[row["instance"]])
                    for row in rows
                ],
            }
            solved = sum(row["status"] == "optimal" for row in rows)
            line = {
                "configuration": variant,
                "runs": runs,
                "solved": solved,
                "failed": runs - len(rows),
            }
            lines.append(
                line
                | {name: fmean(values) if values else None for name, values in measures.items()}
            )
        return lines

    def save(self, folder: FilePath) -> None:
        """Write results.csv, summary.tex and report.html."""
        from sdst_core.experiments.report import report_page

        write_atomically(Path(folder, "results.csv"), self._csv())
        write_atomically(Path(folder, "summary.tex"), self._latex())
        write_atomically(Path(folder, "report.html"), report_page(self))

    def _finished_by(self, key: str) -> defaultdict[str, list[Row]]:
        groups = defaultdict(list)
        for row in self.rows:
            if row["status"] in FINISHED:
                groups[row[key]].append(row)
        return groups

    def _best_makespans(self) -> dict[str, float]:
        groups = self._finished_by("instance").items()
        return {name: min(row["makespan"] for row in rows) for name, rows in groups}

    def _table(self) -> list[list[str]]:
        """The summary as text, its header first."""
        lines = self.summary()
        cells = [
            [
                "-" if value is None else printable(format(value, _FORMATS.get(name, "")))
                for name, value in line.items()
            ]
            for line in lines
        ]
        return [list(lines[0]), *cells]

    def _csv(self) -> str:
        columns = (*_IDENTITY, *_SETTINGS, *_MEASURES)
        rows = ({**row["configuration"], **row} for row in self.rows)
        return csv_text([columns, *([row.get(column) for column in columns] for row in rows)])

    def _latex(self) -> str:
        table = self._table()
        header, *body = (
            " & ".join(cell.translate(str.maketrans(_LATEX)) for cell in line) + r" \\"
            for line in table
        )
        begin = rf"\begin{{tabular}}{{l{'r' * (len(table[0]) - 1)}}}"
        return "\n".join(
            [begin, r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}", ""]
        )


def percent_above(value: float, reference: float) -> float:
    return 100 * (value - reference) / reference if reference else 0.0
