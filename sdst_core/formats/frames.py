"""DataFrames as the cells of a spreadsheet, so that the reader of tables can take them."""

import datetime
from collections.abc import Mapping
from typing import Any, NamedTuple

from sdst_core.calendars.zones import zone_brought_by
from sdst_core.support.errors import InputError
from sdst_core.support.frames import are_row_numbers, is_labelled, is_missing


class Midnight(datetime.date):
    """A date from a frame's column of moments that are all midnight, which may mean whole days."""

    __slots__ = ()


class Grid(NamedTuple):
    """A frame's labels and values, row by row. What is missing is None."""

    cells: list[list[Any]]
    row_labels: list[str | None]
    column_labels: list[str | None]
    zones: frozenset[str]
    """The time zones that its dates bring."""


def holds_frames(source: object) -> bool:
    return is_labelled(source) or isinstance(source, Mapping)


def grids_of(source: Any, owner: str) -> dict[str | None, Grid]:
    """The frames of a dict are the sheets of a workbook."""
    if not isinstance(source, Mapping):
        return {None: _grid_of(source, owner)}
    if not source:
        raise InputError(f"{owner}: the dict is empty")
    return {
        str(name): _grid_of(frame, f"{owner}[{name!r}]", may_be_empty=len(source) > 1)
        for name, frame in source.items()
    }


def _grid_of(frame: Any, owner: str, may_be_empty: bool = False) -> Grid:
    if not is_labelled(frame):
        raise InputError(f"{owner} must be a DataFrame, not {type(frame).__name__}")
    if frame.ndim == 1:
        frame = frame.to_frame("time" if frame.name is None else frame.name)
    if frame.empty and not may_be_empty:
        raise InputError(f"{owner}: the frame is empty")
    index, headers = frame.index, [_header(label) for label in frame.columns]
    columns = [_values(frame.iloc[:, place]) for place in range(len(headers))]
    has_header = not _counts_from_zero(frame.columns) or not _counts_from_zero(index)
    levels = index.nlevels if has_header and _has_row_labels(frame) else 0
    corners = [_header(name) for name in index.names[:levels]]
    if levels == 1 and index.name and frame.columns.name and {*index} & {*frame.columns}:
        corners = [f"{index.name} \\ {frame.columns.name}"]
    labels = [_values(index.get_level_values(level).to_series()) for level in range(levels)]
    cells = [[*corners, *headers]] * has_header + [*map(list, zip(*labels, *columns, strict=True))]
    return Grid(
        cells,
        [None] * has_header + [*map(repr, index)],
        [None] * levels + [*map(repr, frame.columns)],
        _zones_in(columns),
    )


def _counts_from_zero(index: Any) -> bool:
    return are_row_numbers(index) and index.tolist() == [*range(len(index))]


def _has_row_labels(frame: Any) -> bool:
    """Row numbers are labels only where nothing else can be, or where the columns have them too."""
    if not are_row_numbers(frame.index) or {*frame.index} == {*frame.columns}:
        return True
    kinds = {dtype.kind for dtype in frame.dtypes}
    return kinds <= {*"iufmM"} and kinds != {"M"}


def _header(label: Any) -> str | None:
    parts = [
        str(part)
        for part in (label if isinstance(label, tuple) else [label])
        if not is_missing(part)
    ]
    # That is what pandas calls a column whose header is empty in the file.
    return " ".join(part for part in parts if not part.startswith("Unnamed: ")) or None


def _values(column: Any) -> list[Any]:
    values = [None if is_missing(value) else value for value in column.tolist()]
    if column.dtype.kind == "f" and column.to_numpy(na_value=0).itemsize < 8:  # 0.1 is to stay 0.1
        return [value and float(f"{value:.7g}") for value in values]
    moments = [value for value in values if isinstance(value, datetime.datetime)]
    if column.dtype.kind == "M" and moments and all(map(_is_naive_midnight, moments)):
        return [value and Midnight(value.year, value.month, value.day) for value in values]
    return values


def _is_naive_midnight(moment: datetime.datetime) -> bool:
    return moment.time() == datetime.time() and not moment.tzinfo


def _zones_in(columns: list[list[Any]]) -> frozenset[str]:
    """Dates are often stored in UTC, wherever the plant is."""
    firsts = (next((one for one in values if one is not None), None) for values in columns)
    zones = (zone_brought_by(one) for one in firsts if isinstance(one, datetime.datetime))
    return frozenset(zone for zone in zones if zone and not zone.endswith("UTC"))
