"""What people say of a plant's hours, gathered from flags, readings and sheets."""

import datetime
import difflib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from typing import TypeAlias

from sdst_core.calendars import words
from sdst_core.calendars.periods import Period, PeriodParser, periods_in
from sdst_core.calendars.plan_clock import PlanClock
from sdst_core.calendars.weeks import as_week, has_hours, names_days, week_in
from sdst_core.calendars.working_time import Turns, Week
from sdst_core.support.errors import InputError
from sdst_core.support.values import listed

Machines: TypeAlias = Iterable[int] | None
"""Their numbers, or None for all."""

_EVERY_WEEK = re.compile(r"(?i)\s*(every|each|jeden|daily|weekends?)\b")
_DATED = re.compile(r"\d{4}-\d\d-\d\d|\d\d?([./])\d\d?\1\d{4}")


class Rota:
    """Gathers the hours of a shop's machines. ``rota_for`` makes one, and ``with_rota`` applies it.

    Its methods take the machines' numbers, or None for all.

    Attributes
    ----------
    weeks
        A machine's own take the place of those for all, and so do the `turns` and the `listed`
        shifts that come with them.
    added
        Weekly hours that add to the shifts which machines have.
    closing_days
        Those whose `weeks` name days as closed, and so are surely meant as the whole week.
    ends
        For machines whose calendar is known only so far.
    stops
        Closed hours of every week.
    downtime, overtime
        Single periods in which machines are closed, or open beyond their shifts.
    """

    def __init__(
        self, machine_names: Sequence[str], clock: PlanClock, groups: Mapping[str, list[int]]
    ) -> None:
        """`groups` are further names, each for several machines."""
        named = {name: [machine] for machine, name in enumerate(machine_names)}
        self._meanings, self._count = {**groups, **named}, len(machine_names)
        self._names, self.clock = [*self._meanings], clock
        self.weeks: dict[int | None, Week] = {}
        self.turns: dict[int | None, Turns] = {}
        self.listed: dict[int | None, list[Period]] = {}
        self.added: list[tuple[int | None, Week]] = []
        self.closing_days: set[int | None] = set()
        self.ends: dict[int, Fraction] = {}
        self.stops: list[tuple[int | None, Week]] = []
        self.downtime: list[tuple[int | None, Period]] = []
        self.overtime: list[tuple[int | None, Period]] = []
        self.uninterrupted: set[int] = set()
        self.notes: list[str] = []

    @property
    def is_empty(self) -> bool:
        """Whether nothing was entered."""
        entries = (self.weeks, self.added, self.ends, self.stops, self.downtime, self.overtime)
        return not any((*entries, self.uninterrupted, self.notes))

    def read(
        self,
        prefix: str,
        /,
        shifts: str | Iterable[str] = (),
        downtime: str | Iterable[str] = (),
        uninterrupted: str | Iterable[str] = (),
    ) -> None:
        """Take entries as the flags have them. `prefix` stands before their names in errors."""
        shifts, downtime = entries_in(shifts), entries_in(downtime)
        parser = PeriodParser(self.clock, (one.rpartition("=")[2] for one in shifts + downtime))
        for entry in shifts:
            with _about(f"{prefix}shifts", entry):
                is_added = entry.lstrip().startswith("+") and entry.split("=")[0] not in self._names
                machines, text = self._split(entry.lstrip()[1:] if is_added else entry)
                self.read_shifts(machines, "+" * is_added + text, parser)
        for entry in downtime:
            with _about(f"{prefix}downtime", entry):
                self.read_downtime(*self._split(entry), parser)
        for entry in entries_in(uninterrupted):
            with _about(f"{prefix}uninterrupted", entry):
                self.uninterrupted.update(self.machines_in(entry))

    def read_shifts(self, machines: Machines, text: str, parser: PeriodParser) -> None:
        """Take one entry of shifts. After a ``+``, weekly hours add to those that there are."""
        is_added, text = text.lstrip().startswith("+"), text.lstrip("+ ")
        dated = [one for one in text.split(";") if _DATED.search(one)]
        for one in dated:
            self.extend(machines, parser.period(one))
        weekly = ";".join(one for one in text.split(";") if one not in dated)
        if is_added and (weekly or not dated):
            self.add(machines, week_in(weekly))
        elif weekly or not dated:
            self.open(machines, week_in(weekly))
            if not {*re.findall(r"\w+", weekly.casefold())}.isdisjoint(words.CLOSED_WORDS):
                self.closing_days.update(_each(machines))
        if has_hours(weekly) and not names_days(weekly):
            self.notes.append(f"the shifts {weekly!r} name no days, so they hold every day")

    def read_downtime(self, machines: Machines, text: str, parser: PeriodParser) -> None:
        """Take one entry of downtime."""
        for one in periods_in(text):
            if _EVERY_WEEK.match(one):
                self.stop(machines, week_in(one if has_hours(one) else f"{one} 24h"))
                continue
            self.close(machines, period := parser.period(one))
            if period[1] <= 0:
                self.notes.append(f"the downtime {one.strip()!r} is over before the plan begins")

    def owner_of(self, machine: int) -> int | None:
        """Whose shifts a machine works: its own, or None for those of all."""
        return machine if machine in self.weeks else None

    def end_of(self, machine: int) -> Fraction | None:
        """Where a machine's calendar ends. Lists end together, since it may be idle at last."""
        if machine in self.ends or self.owner_of(machine) not in self.listed:
            return self.ends.get(machine)
        return max((end for own in self.listed.values() for _, end in own), default=Fraction(0))

    def machines_in(self, text: str) -> list[int]:
        """One name, several with commas, or "all". Case and spacing count only where they must."""
        plain = [" ".join(name.casefold().split()) for name in self._names]
        found: list[int] = []
        for name in [text] if text.strip().casefold() in plain else text.split(","):
            if name.strip() in self._names:
                found += self._meanings[name.strip()]
            elif plain.count(key := " ".join(name.casefold().split())) == 1:
                found += self._meanings[self._names[plain.index(key)]]
            elif key == "all":
                found += range(self._count)
            else:
                near = difflib.get_close_matches(key, plain, 1)
                known = ", ".join(self._names[:12]) + ", …" * (len(plain) > 12)
                hint = f"is it {self._names[plain.index(near[0])]!r}? " if near else ""
                what = "machine" if len(plain) == self._count else "line or machine"
                raise ValueError(
                    f"names {name.strip()!r}, which is no {what}; {hint}choose from {known}"
                )
        return found

    def open(self, machines: Machines, week: Week) -> None:
        """Give machines weekly shifts in the place of those that they have."""
        self.clock.needed()
        for machine in _each(machines):
            self.weeks[machine] = as_week([*self.weeks.get(machine, ()), *week])

    def add(self, machines: Machines, week: Week) -> None:
        """Add weekly hours to the shifts that machines have."""
        self.clock.needed()
        self.added += [(machine, week) for machine in _each(machines)]

    def open_in_turn(
        self, machines: Machines, weeks: Sequence[Week], first: datetime.date | None
    ) -> None:
        """Give machines weeks that take turns. `first` is a day in a week that has the first."""
        self.open(machines, ())
        monday = first and first - datetime.timedelta(days=first.weekday())
        for machine in _each(machines):
            before = self.turns.get(machine, Turns(((),) * len(weeks), monday))
            if (len(before.weeks), before.first) != (len(weeks), monday):
                raise ValueError("has weeks that take other turns than those of another table")
            both = zip(before.weeks, weeks, strict=True)
            self.turns[machine] = Turns(tuple((*one, *other) for one, other in both), monday)

    def open_by_date(self, machines: Machines, periods: Iterable[Period]) -> None:
        """Give machines a list of all their shifts, so that their calendar ends with the last."""
        self.open(machines, ())
        coming = [own for period in periods for own in _to_come(period)]
        for machine in _each(machines):
            self.listed.setdefault(machine, []).extend(coming)

    def stop(self, machines: Machines, week: Week) -> None:
        """Close machines in the same hours of every week."""
        self.clock.needed()
        self.stops += [(machine, as_week(week)) for machine in _each(machines)]

    def close(self, machines: Machines, period: Period) -> None:
        """Close machines for one period."""
        self.downtime += [(one, own) for own in _to_come(period) for one in _each(machines)]

    def extend(self, machines: Machines, period: Period) -> None:
        """Open machines for one period beyond their shifts."""
        self.overtime += [(one, own) for own in _to_come(period) for one in _each(machines)]

    def _split(self, entry: str) -> tuple[list[int] | None, str]:
        names, is_named, text = entry.rpartition("=")
        if "=" in names and names not in self._names:
            raise ValueError("has more than one '='; repeat the flag for each")
        if not is_named and entry.partition(":")[0].casefold() in map(str.casefold, self._names):
            names, is_named, text = entry.partition(":")
        is_for_all = names.strip().casefold() == "all" and "all" not in map(
            str.casefold, self._names
        )
        return self.machines_in(names) if is_named and not is_for_all else None, text


def entries_in(given: str | Iterable[str]) -> list[str]:
    for entry in (entries := listed(given or ())):
        if not isinstance(entry, str):
            raise InputError(f"shifts, downtime and uninterrupted are texts, not {entry!r}")
    return entries


def _each(machines: Machines) -> Iterable[int | None]:
    return [None] if machines is None else machines


def _to_come(period: Period) -> list[Period]:
    begin, end = period
    if end <= begin:
        raise ValueError("does not end after it begins")
    return [(max(begin, Fraction(0)), end)] if end > 0 else []


@contextmanager
def _about(flag: str, entry: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise InputError(f"{flag} {entry[:80]!r} {error}") from None
