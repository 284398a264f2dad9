"""The outcome of an experiment."""

from collections.abc import Iterable
from functools import partial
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
from sdst_core.support.files import FilePath, write_atomically, write_each
from sdst_core.support.notebooks import html_table
from sdst_core.support.spreadsheets import csv_text

if TYPE_CHECKING:
    from pandas import DataFrame

REPORT_FILES = ("results.csv", "summary.tex", "deviations.tex", "report.html")


def _upgraded(rows: Iterable[Row]) -> tuple[Row, ...]:
    return tuple(map(upgraded, rows))


@attrs.frozen(repr=False)
class Comparison:
    """The runs of an experiment, with their statistics. `compare` and `report` return one.

    Attributes
    ----------
    rows
        A dict for each run. It names the run's ``instance``, ``seed`` and configuration
        (``variant``). If its ``status`` is ``"optimal"`` or ``"feasible"``, it also has a
        ``history`` and the keys of `sdst_core.Result.to_dict` but ``job_names``. Otherwise it has
        an ``error``.
    """

    rows: tuple[Row, ...] = attrs.field(converter=_upgraded)

    @property
    def contradictions(self) -> list[str]:
        """A sentence for each run whose lower bound is above another run's value.

        One of the two runs has a component that is wrong.
        """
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
        """A sentence for each thing that may distort the figures.

        That is a run that was starved of processor time, a run that never improved on its first
        schedule while another did better, or an instance that is left out of the deviations.
        """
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
        """Compute each configuration's average relative percentage deviation (ARPD).

        A run's deviation is the percentage by which its value lies above the best published value,
        or else above the best of any run. The seeds of an instance are averaged first.

        Parameters
        ----------
        by
            How to group the instances: by ``"size"``, by ``"set"`` (such as SDST50), or ``"all"``
            together.

        Returns
        -------
        list of dict
            One for each ``group`` and ``configuration``, with the number of ``instances``, the
            ``mean``, and its ``margin``. That is half the width of the 95% confidence interval, or
            None for one instance.

        Raises
        ------
        InputError
            `by` is none of these.
        """
        if by not in GROUP_OF:
            raise InputError(f"deviations go by {', '.join(GROUP_OF)}, not {by!r}")
        return mean_deviations(self.rows, by)

    def summary(self) -> list[dict[str, Any]]:
        """Sum up the runs of each configuration.

        Returns
        -------
        list of dict
            One for each ``configuration``. It counts the ``runs``, those ``solved`` to proven
            optimality, and those that ``failed`` or were declined. Over the runs that finished, it
            has the means of ``nodes``, ``seconds``, ``root gap %`` and ``deviation %``, each None
            if no run gives one. The root gap is how far the root's bound lies below the best value
            of any run. The deviation is as in `deviations`.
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

    def __repr__(self) -> str:
        return f"<Comparison of {len(self.rows)} runs>"

    def _repr_html_(self) -> str:
        columns = zip(*as_text(self.summary()), strict=True) if self.rows else [["configuration"]]
        caption = f"Means over {len(self.rows)} runs"
        return html_table(caption, [(header, values) for header, *values in columns])

    def save(self, folder: FilePath) -> None:
        """Write the reports: a table of the runs, two LaTeX tables and a web page.

        Parameters
        ----------
        folder
            The folder for ``results.csv``, ``summary.tex``, ``deviations.tex`` and ``report.html``.
            It is made if need be.

        Raises
        ------
        InputError
            The folder or a file cannot be written.
        """
        from sdst_core.experiments.page import report_page

        table = as_text(self.summary())
        contents = (
            csv_text(runs_as_table(self.rows)),
            as_latex(table),
            deviations_as_latex(self.rows),
            report_page(self.rows, table, self.contradictions, self.warnings),
        )
        make_folder(Path(folder))
        paths = (Path(folder, name) for name in REPORT_FILES)
        writers = (partial(write_atomically, content=content) for content in contents)
        try:
            write_each(*zip(paths, writers, strict=True))
        except InputError as fault:
            fault.result = self
            raise
