"""Each configuration's mean deviation with its interval, for the terminal and for LaTeX."""

from collections.abc import Callable, Sequence
from typing import Any

from sdst_core.experiments.deviations import CAPTION, deviation_table, mean_deviations, with_margin
from sdst_core.experiments.rows import Row
from sdst_core.experiments.tables import as_latex, latex_text
from sdst_core.support.text import printable

Means = list[dict[str, Any]]

_COLUMNS, _LETTERS_ON_A_LINE = 41, 50
_POINTS, _POINTS_PER_LINE, _POINTS_PER_LETTER = 180, 14, 5


def means_as_text(means: Means) -> list[str]:
    place, (low, high) = _scale(means, _COLUMNS - 1)
    names = [printable(line["configuration"]) for line in means]
    width, lines = max(map(len, names)), []
    for name, line in zip(names, means, strict=True):
        left, middle, right = (round(place(value)) for value in _interval(line))
        marks = ["─" if left < column < right else " " for column in range(_COLUMNS)]
        marks[left], marks[right], marks[middle] = "├", "┤", "●"
        lines.append(f"{name:{width}}  {''.join(marks)}  {with_margin(line)}")
    return [*lines, f"{'':{width}}  {low:<z{_COLUMNS // 2 + 1}.2f}{high:>z{_COLUMNS // 2}.2f}"]


def deviations_as_latex(rows: Sequence[Row]) -> str:
    """Both tables and the plot. Names too long for a page become numbers that the plot explains."""
    tables, means = (
        [deviation_table(rows, by) for by in ("size", "set")],
        mean_deviations(rows, "all"),
    )
    names = tables[0][0][2:]
    if means and sum(max(len(name), 11) for name in names) > _LETTERS_ON_A_LINE:
        key = {name: f"({number})" for number, name in enumerate(names, 1)}
        tables = [[[*header[:2], *key.values()], *lines] for header, *lines in tables]
        means = [
            one | {"configuration": f"{key[one['configuration']]} {one['configuration']}"}
            for one in means
        ]
    parts = [*map(as_latex, tables), *([_means_as_latex(means)] if means else [])]
    return f"% {CAPTION}\n" + "\n\\bigskip\n".join(rf"\noindent{part}" for part in parts)


def _means_as_latex(means: Means) -> str:
    """A plain `picture`, which needs no package."""
    place, (low, high) = _scale(means, _POINTS)
    indent = 10 + _POINTS_PER_LETTER * max(len(line["configuration"]) for line in means)
    size = f"({indent + _POINTS + 15},{_POINTS_PER_LINE * (len(means) + 2)})({-indent},-18)"
    marks = [rf"\put(0,0){{\line(1,0){{{_POINTS}}}}}"]
    for value in (low, (low + high) / 2, high):
        marks.append(rf"\put({place(value):.1f},0){{\line(0,-1){{3}}}}")
        marks.append(rf"\put({place(value):.1f},-6){{\makebox(0,0)[t]{{${value:z.2f}$}}}}")
    for rank, line in enumerate(reversed(means), 1):
        height, (left, middle, right) = rank * _POINTS_PER_LINE, map(place, _interval(line))
        marks += [
            rf"\put(-8,{height}){{\makebox(0,0)[r]{{{latex_text(line['configuration'])}}}}}",
            rf"\put({left:.1f},{height}){{\line(1,0){{{right - left:.1f}}}}}",
            rf"\put({middle:.1f},{height}){{\circle*{{4}}}}",
            *(rf"\put({end:.1f},{height - 3}){{\line(0,1){{6}}}}" for end in (left, right)),
        ]
    begin = rf"{{\small\setlength{{\unitlength}}{{1pt}}\begin{{picture}}{size}"
    return "\n".join([begin, *marks, r"\end{picture}}", ""])


def _interval(line: dict[str, Any]) -> tuple[float, float, float]:
    mean, margin = line["mean"], line["margin"] or 0.0
    return mean - margin, mean, mean + margin


def _scale(means: Means, length: int) -> tuple[Callable[[float], float], tuple[float, float]]:
    values = [value for line in means for value in _interval(line)]
    low, high = min(values), max(values)
    low, high = (low, high) if high > low else (low - 1, high + 1)
    return lambda value: length * (value - low) / (high - low), (low, high)
