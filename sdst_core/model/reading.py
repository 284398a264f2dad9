"""How a spreadsheet was understood."""

from collections.abc import Mapping
from typing import NamedTuple

REMARK = "remark"


class Part(NamedTuple):
    """A column of the times, a table of setups, or something that was left aside."""

    place: str
    """Where it is in the file."""
    heading: str
    """Its header or title there."""
    role: str
    """What it was taken for."""
    unit: str | None
    """The unit of its numbers, if that is known."""
    evidence: str
    """Why it was taken so."""


class Reading(NamedTuple):
    """A shop's ``reading``: each `Part` of its file, and what was assumed."""

    parts: tuple[Part, ...]
    """What was read, and what was left aside."""
    unusable: Mapping[str, str]
    """Why the ``due_dates``, the ``weights`` or the ``setup_costs`` were left out."""
    assumptions: tuple[str, ...] = ()
    """A sentence for each."""
    text: str = ""
    """The reading as TOML, which ``read(..., reading=)`` takes."""
    offsets: frozenset[str] = frozenset()
    """Those from UTC that its dates name."""
