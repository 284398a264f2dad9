"""The small tables that a notebook shows for an object."""

import html
from collections.abc import Sequence
from typing import Any

from sdst_core.support.frames import is_missing
from sdst_core.support.text import number, printable

_MOST_ROWS, _MOST_COLUMNS = 12, 14
_CUT = "…"


def html_table(caption: str, columns: Sequence[tuple[str, Any]]) -> str:
    """Each column is a header and its values. The middle of a large table is left out."""
    shown = [[header, *_shortened([*values], _MOST_ROWS)] for header, values in columns]
    header, *body = (_shortened(row, _MOST_COLUMNS) for row in zip(*shown, strict=True))
    rows = "".join(_row("td", cells) for cells in body)
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{_text(caption)}</p>'
        f"<table><thead>{_row('th', header)}</thead><tbody>{rows}</tbody></table></div>"
    )


def _shortened(values: Sequence[Any], most: int) -> list[Any]:
    half = most // 2 - 1
    return [*values] if len(values) <= most else [*values[:half], _CUT, *values[-half:]]


def _row(tag: str, cells: Sequence[Any]) -> str:
    return f"<tr>{''.join(f'<{tag}>{_text(cell)}</{tag}>' for cell in cells)}</tr>"


def _text(value: Any) -> str:
    if is_missing(value):
        return ""
    return html.escape(printable(number(value) if isinstance(value, float) else value))
