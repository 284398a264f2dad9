"""What a reading states. The attributes are the keys of its TOML file."""

from fractions import Fraction
from typing import Any

import attrs

from sdst_core import Document

FORMAT_VERSIONS = (1, 2, 3)

JOBS, LOOKUP, SETUPS, LEGEND, IGNORE = "jobs", "lookup", "setups", "legend", "ignore"
COSTS, MACHINES, OPEN, CLOSED = "costs", "machines", "open", "closed"
KINDS = JOBS, LOOKUP, SETUPS, COSTS, LEGEND, MACHINES, OPEN, CLOSED, IGNORE
OF_PAIRS = SETUPS, COSTS
"""The kinds that are a matrix, or a list of pairs."""

JOB, PRODUCT, FAMILY, LABEL, KEY = "job", "product", "family", "label", "key"
MACHINE, TIME, SETUP, STEP, UNIT = "machine", "time", "setup", "step", "unit"
QUANTITY, COPIES, RELEASE, DUE, WEIGHT = "quantity", "copies", "release", "due", "weight"
FROM, TO, PAIR, RANK, LINE, UNUSED = "from", "to", "pair", "rank", "line", "unused"
PRECEDENCE = PREDECESSORS, SUCCESSORS = "predecessors", "successors"
WAITS = WAIT_AFTER, WAIT_BEFORE = "wait after", "wait before"
COST = "cost"
EVERY_GAP = "*"
"""As the machine of a wait: it comes between every two machines."""
_OF_JOBS = [FAMILY, LABEL, MACHINE, TIME, SETUP, STEP, UNIT, QUANTITY, RELEASE, DUE, WEIGHT]
_OF_JOBS += [*PRECEDENCE, *WAITS, UNUSED]
TIMED_ROLES = (MACHINE, TIME, SETUP, *WAITS)
DAYS, DATE, BEGIN, END, HOURS = "days", "date", "start", "end", "hours"
EDGES = DATE, BEGIN, END
SHIFT, DURATION, WEEK, KIND = "shift", "duration", "week", "kind"
OVERTIME, OFF = "overtime", "off"
ROW_KINDS = SHIFT, OVERTIME, CLOSED, OFF
"""What a column of the role KIND may say of a row of the calendar."""
PAUSE, PAUSE_BEGIN, PAUSE_END, PAUSE_LENGTH = "break", "break start", "break end", "break length"
_OF_CALENDARS = (LINE, MACHINE, DAYS, DATE, BEGIN, END, HOURS, DURATION, UNIT, KIND, UNUSED)
MODES, AVAILABLE, BUFFER_RULE, START = "setup mode", "available from", "buffers", "start time"
CALENDAR = SHIFTS, DOWNTIME, UNINTERRUPTED = "shifts", "downtime", "uninterrupted"
"""Flags that a reading may hold, and roles of rows."""
CURRENT, KNOWN_UNTIL = "current", "known until"
OF_MACHINES = (CURRENT, AVAILABLE, MODES, BUFFER_RULE, UNINTERRUPTED, KNOWN_UNTIL)
COLUMN_ROLES = {
    JOBS: (JOB, PRODUCT, COPIES, LINE, *_OF_JOBS),
    LOOKUP: (KEY, LINE, *_OF_JOBS),
    SETUPS: (FROM, TO, PAIR, LINE, MACHINE, TIME, COST, UNIT, RANK, LABEL, UNUSED),
    COSTS: (FROM, TO, PAIR, LINE, MACHINE, COST, RANK, LABEL, UNUSED),
    LEGEND: (KEY, TIME, MACHINE, UNIT, UNUSED),
    MACHINES: (LINE, MACHINE, *OF_MACHINES, UNUSED),
    OPEN: (SHIFT, WEEK, PAUSE, PAUSE_BEGIN, PAUSE_END, PAUSE_LENGTH, *_OF_CALENDARS),
    CLOSED: _OF_CALENDARS,
}
ROW_ROLES = (JOB, SETUP, MODES, AVAILABLE, BUFFER_RULE, START, *CALENDAR, UNUSED)
_OPTIONS_OF_VERSION_2 = ("time_zone", "first_week")
OPTIONS = (
    "time_unit",
    "decimal",
    "date_order",
    "encoding",
    "diagonal",
    "hidden",
    *_OPTIONS_OF_VERSION_2,
)
"""The other flags that a reading may hold."""
JOINT = " + "
"""It stands between columns whose labels together are one, and between those labels."""
BY_COLUMNS, BY_SHEETS = "columns", "sheets"
"""Values of ``--lines`` that are no headers."""


def options_given(document: Document) -> dict[str, Any]:
    """Those of OPTIONS that the user has set. "ignore" is the default of ``--diagonal``."""
    values = {name: getattr(document, name) for name in OPTIONS}
    return {name: value for name, value in values.items() if value not in (None, "ignore")}


@attrs.define
class Column:
    role: str
    machine: str | None = None
    """Whose time, setup, wait or cost it holds, if its header is not that machine's name."""
    line: str | None = None
    """The one line that it is about."""
    days: str | None = None
    """The days of the week that it is about."""
    week: str | None = None
    """The week that it is about, if weeks take turns."""
    unit: str | None = None
    unit_in: str | None = None
    """The column that has each row's unit."""
    per: str | None = None
    """The column that counts the pieces or batches, if the time is for one of them."""
    batch_size: str | Fraction | None = None
    base: str | Fraction | None = None
    """The number of pieces that the time is for. Unlike batches, they are not rounded up."""
    rate_of: str | None = None
    """The column of quantities, if the cell says how many are made in one unit of time."""
    factor: Fraction | None = None
    fill_down: bool = False
    whole_days: bool = False
    """Whether a date at 00:00 is that day with no time."""
    utc: bool = False
    """Whether its dates are in UTC, though they do not say so."""
    only_between: bool = False
    """Whether its waits before the first machine and after the last are left out."""
    attribute: bool = True
    """Whether it stays with the jobs, if the solver does not use it."""
    values: dict[str, str] = attrs.field(factory=dict)
    evidence: str = ""


@attrs.define(eq=False)
class Table:
    kind: str
    file: str | None = None
    sheet: str | None = None
    title: str | None = None
    number: int | None = None
    """Its place among the tables of its sheet, from 1."""
    range: str | None = None
    turned: bool = False
    header: bool = True
    header_row: int = 1
    on: str | None = None
    """For a lookup: the jobs' column that holds its keys."""
    by: str | None = None
    """For setups: the jobs' column that holds their labels."""
    rows_are: str | None = None
    by_position: bool = False
    add: bool = False
    lines: list[str] = attrs.field(factory=list)
    """The lines that it is about; by default, all."""
    machines: list[str] = attrs.field(factory=list)
    unit: str | None = None
    days: str | None = None
    """For hours that name no days."""
    week: str | None = None
    """For rows that name no week, if weeks take turns."""
    by_date: bool = False
    """Whether its rows with a date are all the shifts, and not overtime."""
    from_start: bool = False
    """Whether its starts and ends are numbers that count from the plan's beginning."""
    diagonal: str | None = None
    prefixes: list[str] = attrs.field(factory=list)
    labels: dict[str, str] = attrs.field(factory=dict)
    values: dict[str, str] = attrs.field(factory=dict)
    leave_out: dict[str, list[str]] = attrs.field(factory=dict)
    keep: dict[str, list[str]] = attrs.field(factory=dict)
    columns: dict[str, Column] = attrs.field(factory=dict)
    rows: dict[str, str] = attrs.field(factory=dict)
    evidence: str = ""

    def give(self, name: str, column: Column) -> None:
        """A role, in the place of an earlier one. Empty cells go on meaning what they did."""
        column.fill_down |= name in self.columns and self.columns[name].fill_down
        self.columns[name] = column

    def has(self, role: str) -> bool:
        return any(column.role == role for column in self.columns.values())

    @property
    def names_lines(self) -> bool:
        return bool(self.lines) or any(
            one.line or one.role == LINE for one in self.columns.values()
        )

    @property
    def needs_version_2(self) -> bool:
        is_calendar = self.kind in (OPEN, CLOSED)
        of_table = self.kind == MACHINES, self.by_date, self.from_start, self.week
        return any((*of_table, JOINT in (self.by or ""))) or any(
            one.role in (WEEK, KIND)
            or any((one.week, one.whole_days, one.utc, not one.attribute))
            or (is_calendar and (one.role == UNIT or (one.role in (BEGIN, END) and one.unit)))
            for one in self.columns.values()
        )

    @property
    def has_costs(self) -> bool:
        return self.kind == COSTS or self.has(COST)

    @property
    def needs_version_3(self) -> bool:
        return self.has_costs or any(map(self.has, (*PRECEDENCE, *WAITS)))

    @property
    def is_matrix(self) -> bool:
        return self.kind in OF_PAIRS and not self.is_list

    @property
    def is_list(self) -> bool:
        """Of setups or costs: pair by pair. Of jobs: a row for each job and machine."""
        if self.kind in OF_PAIRS:
            return self.has(FROM) or self.has(PAIR)
        return self.has(TIME) and self.has(MACHINE)


@attrs.define
class Reading:
    tables: list[Table]
    options: dict[str, Any] = attrs.field(factory=dict)
    name: str | None = None
    """That of its file. A guess has none."""
    calendar: dict[str, list[str]] = attrs.field(factory=dict)
    lines: int | str | None = None
    """A number of identical lines, or BY_COLUMNS."""

    @property
    def format_version(self) -> int:
        """The first that has all its keys and roles."""
        if any(table.needs_version_3 for table in self.tables):
            return 3
        has_new_options = not self.options.keys().isdisjoint(_OPTIONS_OF_VERSION_2)
        return 2 if has_new_options or any(table.needs_version_2 for table in self.tables) else 1

    @property
    def names_lines(self) -> bool:
        """Whether its tables of jobs and times give the lines."""
        return any(table.names_lines for table in self.of_kind(JOBS, LOOKUP))

    def of_kind(self, *kinds: str) -> list[Table]:
        return [table for table in self.tables if table.kind in kinds]
