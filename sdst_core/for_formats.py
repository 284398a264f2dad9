"""What the built-in formats are made of, for the author of another.

An instance's limits are ``MAX_JOBS``, ``MAX_LINES``, ``MAX_TIME``, ``MAX_DATE``, ``MAX_WEIGHT`` and
``MAX_COST``.
``UNIT_OF`` has the unit of time for each way to spell one, and ``SECONDS_IN`` each unit's length.
``REMARK`` is the role of a `Part` that is only a comment. ``ATTRIBUTE_MARK`` follows an attribute's
name in a table that has a column of that name already.
"""

from sdst_core.formats.diagonal import split_diagonal
from sdst_core.formats.frames import Midnight
from sdst_core.formats.scaling import in_ticks, simplified
from sdst_core.formats.time_units import UNIT_OF
from sdst_core.model.attributes import ATTRIBUTE_MARK, Attributes
from sdst_core.model.clock_times import clock_of
from sdst_core.model.limits import (
    MAX_COST,
    MAX_DATE,
    MAX_JOBS,
    MAX_LINES,
    MAX_TIME,
    MAX_WEIGHT,
    check_lines,
    check_size,
)
from sdst_core.model.line import extras_of
from sdst_core.model.problem import SECONDS_IN, plain_number, with_reading
from sdst_core.model.reading import REMARK, Part, Reading
from sdst_core.model.shifts import rota_for, with_rota
from sdst_core.support.spreadsheets import Worksheet, csv_text, workbook_bytes
from sdst_core.support.text import from_inert, printable

__all__ = [
    "ATTRIBUTE_MARK",
    "MAX_COST",
    "MAX_DATE",
    "MAX_JOBS",
    "MAX_LINES",
    "MAX_TIME",
    "MAX_WEIGHT",
    "REMARK",
    "SECONDS_IN",
    "UNIT_OF",
    "Attributes",
    "Midnight",
    "Part",
    "Reading",
    "Worksheet",
    "check_lines",
    "check_size",
    "clock_of",
    "csv_text",
    "extras_of",
    "from_inert",
    "in_ticks",
    "plain_number",
    "printable",
    "rota_for",
    "simplified",
    "split_diagonal",
    "with_reading",
    "with_rota",
    "workbook_bytes",
]
