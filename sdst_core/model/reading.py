"""How a spreadsheet was understood."""

from collections.abc import Mapping
from typing import NamedTuple

REMARK = "remark"


class Part(NamedTuple):
    """A column of the times, a table of setups, or something that was left aside."""

    place: str
    heading: str
    role: str
    unit: str | None
    evidence: str


class Reading(NamedTuple):
    """A shop's ``reading``: each `Part` of its file, and what was assumed."""

    parts: tuple[Part, ...]
    unusable: Mapping[str, str]
    """Why the ``due_dates`` or the ``weights`` were left out."""
    assumptions: tuple[str, ...] = ()
    text: str = ""
    """The reading as TOML, which ``read(..., reading=)`` takes."""
    offsets: frozenset[str] = frozenset()
    """Those from UTC that its dates name."""
