"""The outcome of an experiment."""

from collections.abc import Iterable
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING, Any

import attrs

from sdst_core.experiments.deviations import GROUP_OF, mean_deviations
from sdst_core.experiments.doubts import doubts_about
from sdst_core.experiments.means_plot import deviations_as_latex
from sdst_core.experiments.rows import (
    Row,
    best_values,
    deviations_of,
    finished_by,
    make_folder,
    percent_above,
    upgraded,
)
from sdst_core.experiments.tables import as_latex, as_text, runs_as_table
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePath, write_atomically
from sdst_core.support.notebooks import html_table
from sdst_core.support.spreadsheets import csv_text

if TYPE_CHECKING:
    from pandas import DataFrame

REPORT_FILES = ("results.csv", "summary.tex", "deviations.tex", "report.html")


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

    @property
    def warnings(self) -> list[str]:
        """What may distort the figures: runs that were starved of CPU or never left their start."""
        doubts, deviations = doubts_about(self.rows), deviations_of(self.rows)
        found = [
            f"{row['instance']}, {row['variant']}, seed {row['seed']}: {doubts[row['id']]}; "
            f"delete rows/{row['id']}.json to repeat it"
            for row in self.rows
            if row["id"] in doubts
        ]
        for name, rows in finished_by(self.rows, "instance").items():
            if rows[0]["id"] not in deviations:
                found.append(f"{name} is left out of the deviations, since its best value is 0")
        return found

    def deviations(self, by: str = "size") -> list[dict[str, Any]]:
        """The average relative percentage deviation by ``"size"``, ``"set"`` or ``"all"``.

        Each line has `group`, `configuration`, `instances`, `mean`, and `margin`: half the width
        of the 95% confidence interval, or None for one instance.
        """
        if by not in GROUP_OF:
            raise InputError(f"deviations go by {', '.join(GROUP_OF)}, not {by!r}")
        return mean_deviations(self.rows, by)

    def summary(self) -> list[dict[str, Any]]:
        """Means for each configuration over its finished runs.

        The root gap is measured from the best value of any run. The deviation is from the
        published best-known value, or else from that best one.
        """
        best, finished = best_values(self.rows), finished_by(self.rows, "variant")
        deviations, lines = deviations_of(self.rows), []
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
                "deviation %": [deviations[row["id"]] for row in rows if row["id"] in deviations],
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

    def to_frame(self) -> "DataFrame":
        """The runs as a DataFrame.

        Returns
        -------
        pandas.DataFrame
            A row for each run, with the columns of ``results.csv``. ``variant`` names the run's
            configuration, and ``deviation`` is in percent.
        """
        import pandas as pd

        header, *body = runs_as_table(self.rows)
        return pd.DataFrame(body, columns=header)

    def _repr_html_(self) -> str:
        columns = zip(*as_text(self.summary()), strict=True) if self.rows else [["configuration"]]
        caption = f"Means over {len(self.rows)} runs"
        return html_table(caption, [(header, values) for header, *values in columns])

    def save(self, folder: FilePath) -> None:
        """Write results.csv, summary.tex, deviations.tex and report.html."""
        from sdst_core.experiments.page import report_page

        table = as_text(self.summary())
        contents = (
            csv_text(runs_as_table(self.rows)),
            as_latex(table),
            deviations_as_latex(self.rows),
            report_page(self.rows, table, self.contradictions, self.warnings),
        )
        make_folder(Path(folder))
        for name, content in zip(REPORT_FILES, contents, strict=True):
            write_atomically(Path(folder, name), content)
