"""Matching the labels of DataFrames and Series, so that no number goes to the wrong job."""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from sdst_core.model.checks import checked_names
from sdst_core.support.errors import InputError
from sdst_core.support.frames import are_row_numbers, is_labelled, is_missing

_BY_JOB = ("release_dates", "due_dates", "weights", "families")
_BY_ARC = ("setups", "setup_costs")
_BY_MACHINE = ("available_from", "uninterrupted", "setup_mode", "breaks", "breaks_until")


class Axis:
    """The jobs, the machines or the lines. The first labels that it meets fix their order."""

    def __init__(self, what: str, names: Iterable[object] | None = None) -> None:
        self._what, self.names = what, None if names is None else [*map(str, names)]
        self._spellings = [] if self.names is None else [self.names]

    def positions(self, index: Any, owner: str, may_rename: bool = False) -> list[int]:
        """Where each stands among these labels. Row numbers that match nothing are no labels."""
        labels, are_names = [*map(str, index)], self._are_names(index)
        places = {label: place for place, label in enumerate(labels)}
        if len(places) < len(labels):
            if not are_names:
                return [*range(len(labels))]
            label = Counter(labels).most_common(1)[0][0]
            raise InputError(f"{owner} has the {self._what} {label!r} more than once")
        unnamed = checked_names(None, self._what, len(labels))
        for spelling in [*self._spellings, *[[*unnamed]] * (self.names is None)]:
            if places.keys() >= {*spelling} and (are_names or len(spelling) == len(labels)):
                return [places[label] for label in spelling]
        if are_names and self.names and not may_rename:
            absent = next(name for name in self.names if name not in places)
            raise InputError(
                f"{owner} has no {self._what} {absent!r}: its labels are {', '.join(labels[:5])}"
                f"{', …' * (len(labels) > 5)}. To go by position instead, pass its to_numpy()"
            )
        self._spellings.append(labels)
        self.names = self.names or (labels if are_names else None)
        return [*range(len(labels))]

    def _are_names(self, index: Any) -> bool:
        """Whole numbers with no name may be orders' numbers, or what a filter left of the rows'."""
        if not are_row_numbers(index):
            return True
        if not index.is_unique or {*index} == {*range(len(index))}:
            return False
        return self.names is None or not {*map(str, index)}.isdisjoint(self.names)


def has_labels(keywords: Mapping[str, Any]) -> bool:
    parts = (part for key in (*_BY_ARC, "attributes") for part in _parts_of(keywords.get(key)))
    return any(isinstance(keywords.get(key), Mapping) for key in _BY_ARC) or any(
        map(is_labelled, (*keywords.values(), *parts))
    )


def without_labels(keywords: Mapping[str, Any], may_rename: bool = True) -> dict[str, Any]:
    """The keywords of `Instance`, with plain arrays in the place of whatever has labels.

    With `may_rename`, names that are not the labels of the processing times replace them.
    """
    own = dict(keywords)
    jobs, machines = Axis("job", own["job_names"]), Axis("machine", own["machine_names"])
    own["processing"] = in_order(own.get("processing"), "processing", jobs, machines, may_rename)
    for name in _BY_ARC:
        own[name] = _setups_in_order(own.get(name), name, jobs, machines)
        own[f"initial_{name}"] = in_order(
            own.get(f"initial_{name}"), f"initial_{name}", machines, jobs
        )
    if is_labelled(lags := own.get("lags")):
        own["lags"] = _lags_in_order(lags, jobs, machines)
    for name in (*_BY_JOB, *_BY_MACHINE):
        if is_labelled(own.get(name)):
            own[name] = _as_list(own[name], name, jobs if name in _BY_JOB else machines)
    given: Any = own.get("attributes")
    if is_labelled(given) and given.ndim == 1:
        raise InputError("attributes must be a DataFrame or a dict, not a Series")
    if is_labelled(given) or isinstance(given, Mapping):
        own["attributes"] = {
            name: _as_list(values, f"attributes[{name!r}]", jobs) if is_labelled(values) else values
            for name, values in given.items()
        }
    if is_labelled(keywords.get("weights")):  # as in a spreadsheet, where a blank weighs 1
        own["weights"] = [1 if is_missing(weight) else weight for weight in own["weights"]]
    for name in (name for name in ("forbidden_pairs", "precedence") if is_labelled(own.get(name))):
        pairs = own[name].to_numpy()
        are_names = jobs.names and {*map(str, pairs.flat)} <= {*jobs.names}
        own[name] = (pairs.astype(str) if are_names else pairs).tolist()
    return own | {"job_names": jobs.names, "machine_names": machines.names}


def _as_list(values: Any, owner: str, axis: Axis) -> list[Any]:
    if values.ndim != 1:
        raise InputError(f"{owner} must be a list or a Series, not a DataFrame")
    return list(values.iloc[axis.positions(values.index, owner)].tolist())


def in_order(table: Any, owner: str, rows: Axis, columns: Axis, may_rename: bool = False) -> Any:
    """A DataFrame as an array; anything else as it is."""
    if not is_labelled(table) or table.ndim != 2:
        return table
    down = rows.positions(table.index, owner, may_rename)
    across = columns.positions(table.columns, owner, may_rename)
    return table.to_numpy()[np.ix_(down, across)]


def _parts_of(setups: Any) -> list[Any]:
    if isinstance(setups, Mapping):
        return [*setups.values()]
    return [*setups] if isinstance(setups, list | tuple) else []


def _lags_in_order(lags: Any, jobs: Axis, machines: Axis) -> Any:
    """Columns that are named after machines hold the waits after those. A blank is no wait."""
    table = (lags.to_frame() if lags.ndim == 1 else lags).fillna(0).rename(columns=str)
    if machines.names and not {*table.columns}.isdisjoint(machines.names):
        for name in {*table.columns} - {*machines.names[:-1]}:
            raise InputError(
                f"lags has the column {name!r}, which is no machine with another after it"
            )
        table = table.reindex(columns=machines.names[:-1], fill_value=0)
    return table.to_numpy()[jobs.positions(table.index, "lags")]


def _setups_in_order(setups: Any, owner: str, jobs: Axis, machines: Axis) -> Any:
    if is_labelled(setups):
        raise InputError(
            f"{owner} must be a list or a dict of tables, one for each machine; "
            "read(times, setups=...) takes other shapes"
        )
    tables = _parts_of(setups)
    if isinstance(setups, Mapping):
        import pandas as pd

        tables = [tables[place] for place in machines.positions(pd.Index([*setups]), owner)]
    arrays = [in_order(table, f"{owner}[{k}]", jobs, jobs) for k, table in enumerate(tables)]
    for table, array in zip(tables, arrays, strict=True):
        for job in range(min(array.shape) if array is not table else 0):
            if is_missing(array[job, job]):  # as a pivot leaves it
                array[job, job] = 0
    return arrays or setups
