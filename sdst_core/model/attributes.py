"""Facts about the jobs that the solver does not use, such as their customers."""

import datetime
import math
import numbers
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

from sdst_core.model.checks import entries_of
from sdst_core.support.errors import InputError
from sdst_core.support.frames import is_missing

Value: TypeAlias = str | int | float | None
ATTRIBUTE_MARK = " (attribute)"
"""It follows the name of an attribute in a table that has a column of that name already."""


class Attributes(Mapping[str, tuple[Value, ...]]):
    """For each name, a value for each job. Like its instance, it never changes."""

    def __init__(self, columns: Iterable[tuple[str, Iterable[Value]]] = ()) -> None:
        self._columns = {name: tuple(values) for name, values in columns}

    def __getitem__(self, name: str) -> tuple[Value, ...]:
        return self._columns[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return repr(self._columns)

    def of_jobs(self, jobs: Collection[int]) -> "Attributes":
        """The attributes of some jobs, in that order."""
        return Attributes((name, (own[job] for job in jobs)) for name, own in self.items())

    def beside(self, headers: Iterable[str]) -> dict[str, tuple[Value, ...]]:
        """As further columns of a table, with headers that differ from these and one another."""
        taken, columns = {" ".join(one.casefold().split()) for one in headers}, {}
        for name, values in self.items():
            header = name + ATTRIBUTE_MARK * name.endswith(ATTRIBUTE_MARK)
            while (plain := " ".join(header.casefold().split())) in taken:
                header += ATTRIBUTE_MARK
            taken.add(plain)
            columns[header] = values
        return columns


def checked_attributes(given: Any, count: int) -> Attributes:
    if isinstance(given, Attributes) and all(len(own) == count for own in given.values()):
        return given
    if not isinstance(given, Mapping | None):
        raise InputError("attributes must give each name a list with a value for each job")
    for name in (name for name in given or () if not (isinstance(name, str) and name.strip())):
        raise InputError(f"attributes has the name {name!r}, but each needs a text")
    return Attributes(
        (name, _checked_values(f"attributes[{name!r}]", values, count))
        for name, values in (given or {}).items()
    )


def _checked_values(what: str, values: Any, count: int) -> Iterator[Value]:
    for job, value in enumerate(entries_of(values, what, count)):
        if is_missing(value):
            yield None
        elif isinstance(value, str | bool | datetime.date):
            yield "".join(str(value)) or None
        elif isinstance(value, numbers.Integral):
            yield int(value)
        elif isinstance(value, numbers.Real) and math.isfinite(value):
            yield float(value)
        else:
            raise InputError(f"{what}[{job}] is {str(value)[:40]}: it must be a text or a number")
