"""The HTML report of an experiment."""

import base64
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, LogLocator

from sdst_core.experiments.deviations import CAPTION, mean_deviations, shown_tables
from sdst_core.experiments.rows import FINISHED, Row, best_values, finished_by, percent_above
from sdst_core.experiments.significance import paired_tests
from sdst_core.reports.figures import literal, picture
from sdst_core.reports.pages import render

_LINE_STYLES = ("-", "--", "-.", ":")
_SHORTEST_SECONDS = 1e-3

Runs = Mapping[str, list[Row]]


def report_page(
    rows: Sequence[Row], table: list[list[str]], contradictions: list[str], warnings: list[str]
) -> str:
    """A section that the runs give nothing to is left out."""
    runs, best = finished_by(rows, "variant"), best_values(rows)
    finished = [row for own in runs.values() for row in own]
    has_nodes = any(row["nodes"] for row in finished)
    has_proofs = has_nodes and any(row["status"] == "optimal" for row in finished)
    measures: dict[str, Callable[[Row], float]] = {
        "value, relative to the best": lambda row: (
            percent_above(row["value"], best[row["instance"]])
            if best[row["instance"]]
            else row["value"]
        )
    }
    if any(row["stop_reason"] != "time_limit" for row in finished):
        measures["log of seconds"] = lambda row: math.log(max(row["seconds"], _SHORTEST_SECONDS))
    if has_nodes:
        measures["log of nodes"] = lambda row: math.log1p(row["nodes"])
    tests = {name: paired_tests(runs, measure) for name, measure in measures.items()}
    tables = shown_tables(rows)
    return render(
        "comparison.html",
        table=table,
        objective=" and ".join(dict.fromkeys(row["objective"] for row in rows)),
        contradictions=contradictions,
        warnings=warnings,
        failures=[row for row in rows if row["status"] not in FINISHED],
        caption=CAPTION,
        deviations=tables,
        means=_means_plot(mean_deviations(rows, "all")) if tables else None,
        profiles=_profiles(runs, Counter(row["variant"] for row in rows)) if has_proofs else None,
        curves=_curves(runs, best, with_bounds=has_nodes) if finished else None,
        tests={
            name: own
            for name, own in tests.items()
            if any(one.one_lower + one.other_lower for one in own)
        },
        rows=finished,
        has_nodes=has_nodes,
        instances=len({row["instance"] for row in rows}),
        environments=sorted({_environment(row) for row in finished}),
    )


def _means_plot(means: list[dict[str, Any]]) -> str:
    figure = Figure(figsize=(10, 0.9 + 0.36 * len(means)), layout="constrained")
    axes = figure.add_subplot()
    for index, line in enumerate(means):
        look = {"color": _style(index)["color"], "marker": "o", "capsize": 4}
        axes.errorbar(line["mean"], index, xerr=line["margin"], **look)
    axes.set_yticks(range(len(means)), [literal(line["configuration"], 60) for line in means])
    axes.set(ylim=(len(means) - 0.5, -0.5), xlabel="average relative percentage deviation")
    axes.grid(axis="x", alpha=0.3)
    return _as_source(figure)


def _profiles(runs: Runs, attempts: Mapping[str, int]) -> str:
    figure = Figure(figsize=(10, 3.9), layout="constrained")
    for axes, measure in zip(figure.subplots(1, 2), ("seconds", "nodes"), strict=True):
        _draw_profile(axes, runs, attempts, measure)
    return _embedded(figure, list(runs))


def _curves(runs: Runs, best: Mapping[str, float], with_bounds: bool) -> str:
    figure = Figure(figsize=(10, 3.9), layout="constrained")
    for column in range(1, 2 + with_bounds):
        _draw_convergence(figure.add_subplot(1, 1 + with_bounds, column), runs, best, column)
    return _embedded(figure, list(runs))


def _style(index: int) -> dict[str, Any]:
    return {"color": f"C{index % 10}", "linestyle": _LINE_STYLES[index % len(_LINE_STYLES)]}


def _draw_profile(axes: Axes, runs: Runs, attempts: Mapping[str, int], measure: str) -> None:
    """Dolan and Moré (2002): the share of runs proven within a factor of the best."""
    costs: dict[str, dict[tuple[str, int], float]] = {
        variant: {
            (row["instance"], row["seed"]): max(
                row[measure], 1 if measure == "nodes" else _SHORTEST_SECONDS
            )
            for row in rows
            if row["status"] == "optimal"
        }
        for variant, rows in runs.items()
    }
    ratios = {
        variant: sorted(
            cost / min(other.get(case, math.inf) for other in costs.values())
            for case, cost in own.items()
        )
        for variant, own in costs.items()
    }
    widest = 1.5 * max([2, *(ratio for own in ratios.values() for ratio in own)])
    for index, (variant, own) in enumerate(ratios.items()):
        shares = np.array([*range(len(own) + 1), len(own)]) / attempts[variant]
        axes.step([1, *own, widest], shares, where="post", **_style(index))
    axes.set(xscale="log", xlim=(1, widest), ylim=(-0.03, 1.03), ylabel="share of runs proven")
    axes.set_xlabel(f"{measure}, as a multiple of the best")


def _draw_convergence(axes: Axes, runs: Runs, best: Mapping[str, float], column: int) -> None:
    """A curve begins once all of its runs have a value."""
    longest = max([0.01, *(row["seconds"] for rows in runs.values() for row in rows)])
    moments = np.geomspace(_SHORTEST_SECONDS, longest * 1.2, 150)
    for index, rows in enumerate(runs.values()):
        curves = []
        for row in rows:
            steps = [step for step in row["history"] if step[column]]
            gaps = [abs(percent_above(step[column], best[row["instance"]])) for step in steps]
            reached = np.searchsorted([step[0] for step in steps], moments, side="right")
            curves.append(np.array([np.nan, *gaps])[reached])
        axes.step(moments, np.mean(curves, axis=0), where="post", **_style(index))
    what = "value above" if column == 1 else "lower bound below"
    axes.set(
        xscale="log", xlim=(moments[0], moments[-1]), xlabel="seconds", ylabel=f"{what} the best, %"
    )


def _embedded(figure: Figure, variants: list[str]) -> str:
    for axes in figure.axes:
        axes.grid(alpha=0.3)
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        low, high = axes.get_xlim()
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
        axes.tick_params(which="minor", labelbottom=False)
    if variants:
        labels = [" " + literal(variant, 60) for variant in variants]
        figure.legend(
            figure.axes[0].lines, labels, loc="outside lower center", ncols=2, frameon=False
        )
        figure.set_figheight(3.6 + 0.11 * len(variants))
    return _as_source(figure)


def _as_source(figure: Figure) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(picture(figure, "svg")).decode()


def _environment(row: Row) -> str:
    packages = ", ".join(f"{name} {version}" for name, version in row["versions"].items())
    return f"{packages}; {row['machine']['system']}, {row['machine']['cores']} cores"
