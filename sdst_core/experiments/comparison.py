"""The outcome of an experiment."""

from collections.abc import Iterable
from pathlib import Path
from statistics import fmean
from typing import Any

import attrs

from sdst_core.experiments.rows import Row, best_values, finished_by, percent_above, upgraded
from sdst_core.experiments.tables import as_latex, as_text, runs_as_csv
from sdst_core.support.files import FilePath, write_atomically


def _upgraded(rows: Iterable[Row]) -> tuple[Row, ...]:
    return tuple(map(upgraded, rows))


@attrs.frozen
class Comparison:
    """One row for each run; a row is a dict with the keys of ``--json`` and a few more."""

    rows: tuple[Row, ...] = attrs.field(converter=_upgraded)

    @property
    def contradictions(self) -> list[str]:
        """Each run whose lower bound is above another run's value: one of them is wrong."""
        found = []
        for rows in finished_by(self.rows, "instance").values():
            best = min(rows, key=lambda row: row["value"])
            for row in rows:
                if row["lower_bound"] > best["value"]:
                    claim = "the optimum" if row["status"] == "optimal" else "the lower bound"
                    found.append(
                        f"{row['instance']}: {row['variant']} (seed {row['seed']}) claims {claim} "
                        f"{row['lower_bound']}, but {best['variant']} (seed {best['seed']}) has a "
                        f"schedule of {best['value']}"
                    )
        return found

    def summary(self) -> list[dict[str, Any]]:
        """Means for each configuration over its finished runs.

        The root gap is measured from the best value of any run. The deviation is from the
        published best-known value, or else from that best one.
        """
        best, finished = best_values(self.rows), finished_by(self.rows, "variant")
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
                    percent_above(row["value"], row["best_known"] or best[row["instance"]])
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

        table = as_text(self.summary())
        write_atomically(Path(folder, "results.csv"), runs_as_csv(self.rows))
        write_atomically(Path(folder, "summary.tex"), as_latex(table))
        write_atomically(
            Path(folder, "report.html"), report_page(self.rows, table, self.contradictions)
        )
