"""The average relative percentage deviation, by size and by setup set."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from statistics import fmean, stdev
from typing import Any

from sdst_core.experiments.rows import Row, deviations_of

CAPTION = "Average relative percentage deviation, with 95% confidence intervals over instances"
GROUP_OF: dict[str, Callable[[Row], str]] = {
    "size": lambda row: f"{row['jobs']}×{row['machines']}",
    "set": lambda row: str(row["set"]),
    "all": lambda row: "all",
}


def mean_deviations(rows: Sequence[Row], by: str) -> list[dict[str, Any]]:
    """Seeds are averaged first: they are not independent instances."""
    cells: defaultdict[tuple[str, str], defaultdict[str, list[float]]]
    cells, deviations = defaultdict(lambda: defaultdict(list)), deviations_of(rows)
    for row in (row for row in rows if row["id"] in deviations):
        cells[GROUP_OF[by](row), row["variant"]][row["instance"]].append(deviations[row["id"]])
    variants, lines = list(dict.fromkeys(row["variant"] for row in rows)), []
    for group, variant in sorted(
        cells, key=lambda cell: (_natural(cell[0]), variants.index(cell[1]))
    ):
        means = [fmean(seeds) for seeds in cells[group, variant].values()]
        line = {"group": group, "configuration": variant, "instances": len(means)}
        lines.append(line | {"mean": fmean(means), "margin": _margin(means)})
    return lines


def deviation_table(rows: Sequence[Row], by: str) -> list[list[str]]:
    """A column for each configuration, with the header first and "all" last."""
    lines = [*mean_deviations(rows, by), *mean_deviations(rows, "all")]
    variants = list(dict.fromkeys(row["variant"] for row in rows))
    table = [[by, "instances", *variants]]
    for group in dict.fromkeys(line["group"] for line in lines):
        own = {line["configuration"]: line for line in lines if line["group"] == group}
        most = max(line["instances"] for line in own.values())
        table.append([group, str(most), *(_cell(own.get(variant), most) for variant in variants)])
    return table


def shown_tables(rows: Sequence[Row]) -> list[list[list[str]]]:
    """None where every run is a proof, since all then have the same values."""
    if all(row["status"] != "feasible" for row in rows) or not deviations_of(rows):
        return []
    has_sets = {row["set"] for row in rows} != {"other"}
    return [deviation_table(rows, by) for by in ("size", "set")[: 1 + has_sets]]


def with_margin(line: dict[str, Any]) -> str:
    return f"{line['mean']:z.2f}" + ("" if line["margin"] is None else f" ± {line['margin']:.2f}")


def _cell(line: dict[str, Any] | None, instances: int) -> str:
    if line is None:
        return "-"
    fewer = f" (on {line['instances']})" if line["instances"] < instances else ""
    return with_margin(line) + fewer


def _margin(values: list[float]) -> float | None:
    """Half the width of Student's interval."""
    from scipy.special import stdtrit

    if len(values) < 2:
        return None
    return float(stdtrit(len(values) - 1, 0.975)) * stdev(values) / math.sqrt(len(values))


def _natural(text: str) -> list[Any]:
    return [
        int(part) if index % 2 else part
        for index, part in enumerate(re.split(r"([0-9]{1,18})", text))
    ]
