"""When machines work. All times are in ticks.

A machine's working time is a second clock, which stands still during its breaks.
"""

import bisect
import datetime
from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

DAY = 86_400
WEEK = 7 * DAY

Spans: TypeAlias = NDArray[np.int64]
"""``[span, 2]``: a start and an end, which is the first moment after the span."""
Moments: TypeAlias = NDArray[np.int64]
Week: TypeAlias = tuple[tuple[int, int], ...]
"""The open hours of each week, as spans in seconds from Monday 00:00."""


_NO_SPANS = np.zeros((0, 2), dtype=np.int64)
_NO_SPANS.flags.writeable = False


def merged(*spans: ArrayLike) -> Spans:
    """In order, with those that touch joined, and none that is empty."""
    if not any(map(np.size, spans)):  # most machines have no downtime, and there may be thousands
        return _NO_SPANS
    table = np.vstack([np.reshape(np.array(one, dtype=np.int64), (-1, 2)) for one in ((), *spans)])
    table = table[table[:, 0] < table[:, 1]]
    starts, ends = table[table[:, 0].argsort()].T
    ends = np.maximum.accumulate(ends)
    is_first = starts > np.append(starts[:1] - 1, ends[:-1])
    table = np.column_stack([starts[is_first], ends[np.roll(is_first, -1)]])
    table.flags.writeable = False
    return table


def gaps(spans: ArrayLike, begin: int, end: int) -> Spans:
    """What the spans leave free between two moments."""
    edges = np.concatenate([[begin], merged(spans).clip(begin, end).ravel(), [end]])
    return merged(edges.reshape(-1, 2))


class Calendar:
    """One machine's breaks, with the way between the clock and its working time.

    Attributes
    ----------
    closed_before
        For each break, the length of those before it; last, the length of all.
    worked_before
        For each break, the working time at which it begins.
    """

    def __init__(self, breaks: Spans) -> None:
        self.breaks = breaks
        self._starts: list[int] = breaks[:, 0].tolist()
        self._ends: list[int] = breaks[:, 1].tolist()
        closed = self._closed = np.append(0, np.diff(breaks).cumsum())
        self.closed_before: list[int] = closed.tolist()
        self._worked = breaks[:, 0] - closed[:-1]
        self.worked_before: list[int] = self._worked.tolist()

    def worked_by(self, moment: int) -> int:
        """The working time at a moment."""
        passed = bisect.bisect_right(self._ends, moment)
        return min([moment, *self._starts[passed : passed + 1]]) - self.closed_before[passed]

    def reached_at(self, work: int) -> int:
        """The first moment with that working time, at which work would end."""
        return work + self.closed_before[bisect.bisect_left(self.worked_before, work)]

    def worked_by_each(self, moments: Moments) -> Moments:
        """`worked_by` for an array."""
        passed = self.breaks[:, 1].searchsorted(moments, "right")
        next_break = np.append(self.breaks[:, 0], np.iinfo(np.int64).max)[passed]
        worked: Moments = np.minimum(moments, next_break) - self._closed[passed]
        return worked

    def reached_at_each(self, work: Moments) -> Moments:
        """`reached_at` for an array."""
        reached: Moments = work + self._closed[self._worked.searchsorted(work)]
        return reached

    def resumed_at(self, work: int) -> int:
        """The last moment with that working time, at which work would begin."""
        return work + self.closed_before[bisect.bisect_right(self.worked_before, work)]

    def end_of(self, now: int, length: int, is_whole: bool = False) -> int:
        """When work ends that may begin `now`. If it `is_whole`, it may not pause."""
        if not (length and self._ends):
            return now + length
        work, edges = self.worked_by(now), self.worked_before
        index = bisect.bisect_right(edges, work)
        while is_whole and index < len(edges) and edges[index] < work + length:
            work, index = edges[index], index + 1
        return self.reached_at(work + length)

    def ends_of(self, arrivals: Moments, setup: int, time: int, is_whole: bool) -> Moments:
        """Of equal jobs that arrive in turn, and are each set up only then."""
        if is_whole:
            ends, now = arrivals.tolist(), 0
            for job, arrival in enumerate(ends):
                now = ends[job] = self.end_of(self.end_of(max(now, arrival), setup), time, True)
            return np.array(ends)
        if not setup + time:
            return arrivals
        before = (setup + time) * np.arange(len(arrivals))
        starts = np.maximum.accumulate(self.worked_by_each(arrivals) - before) + before
        return self.reached_at_each(starts + setup + time)

    def start_of(self, end: int, length: int) -> int:
        """When work began that ends then."""
        return self.resumed_at(self.worked_by(end) - length) if length else end

    def breaks_between(self, begin: int, end: int) -> Spans:
        """The breaks that lie between two moments, cut to fit."""
        first, last = bisect.bisect_right(self._ends, begin), bisect.bisect_left(self._starts, end)
        return self.breaks[first:last].clip(begin, end)

    def pieces(self, begin: int, end: int) -> list[list[int]]:
        """The stretches in which work goes on between two moments. There is at least one."""
        if self.worked_by(end) - self.worked_by(begin) in (0, end - begin):
            return [[begin, end]]
        return list(gaps(self.breaks_between(begin, end), begin, end).tolist())


def closed_to_all(calendars: Iterable[Calendar]) -> Calendar:
    """Its breaks are the times at which none of the machines works."""
    first, *others = dict.fromkeys(calendars)
    if not others:
        return first
    end = int(first.breaks.max(initial=0))
    return Calendar(gaps(merged(*(gaps(one.breaks, 0, end) for one in (first, *others))), 0, end))


class Turns(NamedTuple):
    """Weeks of shifts that take turns. A night shift may go on beyond its week's end."""

    weeks: tuple[Week, ...]
    first: datetime.date | None
    """The Monday of a week that has the first. With None, the two are for odd and even weeks."""

    def of_weeks(self, monday: datetime.date, count: int) -> Moments:
        """Whose turn it is in so many weeks from that Monday."""
        if self.first:
            return ((monday - self.first).days // 7 + np.arange(count)) % len(self.weeks)
        thursdays = np.datetime64(monday) + 3 + 7 * np.arange(count)  # they decide a week's year
        turns: Moments = (thursdays - thursdays.astype("datetime64[Y]")).astype(np.int64) // 7 % 2
        return turns


class Hours(NamedTuple):
    """One machine's shifts and downtime, as they were stated. Single periods are in ticks."""

    downtime: Spans
    week: Week | None = None
    """Its shifts of every week; None if it has none of any kind, and is always open."""
    stops: Week = ()
    """The hours in which it stands still every week."""
    overtime: Spans = merged()
    """Its shifts on single dates."""
    turns: Turns | None = None
    until: int | None = None
    """The end of what is known. Later it counts as open, and a plan that uses this is refused."""

    @property
    def follows_the_clock(self) -> bool:
        """Whether anything comes again every week."""
        return self.week is not None or bool(self.stops)

    @property
    def closes_every_week(self) -> bool:
        """Whether the machine has a break in every week, for ever."""
        is_partial = self.week is not None and sum(end - begin for begin, end in self.week) < WEEK
        return self.until is None and bool(self.stops or is_partial)


class Calendars:
    """Those of all machines. Machines with the same breaks share one `Calendar`.

    Attributes
    ----------
    hours
        For each machine, what its breaks were made from.
    """

    def __init__(
        self,
        breaks: Sequence[Spans],
        uninterrupted: Iterable[bool],
        hours: Iterable[Hours] = (),
    ) -> None:
        different = {one.tobytes(): one for one in breaks}
        made = {key: Calendar(one) for key, one in different.items()}
        self.machines = tuple(made[one.tobytes()] for one in breaks)
        self.uninterrupted = tuple(uninterrupted)
        self.hours = tuple(hours) or tuple(map(Hours, breaks))
        self.has_breaks = any(map(len, breaks))
        self._latest_ends: dict[tuple[object, ...], int] = {}

    @classmethod
    def always_open(cls, machines: int) -> "Calendars":
        return cls([merged()] * machines, [False] * machines)

    def times(self, parts: int) -> "Calendars":
        """The same calendars after each tick is cut into so many `parts`."""
        hours = (
            own._replace(
                downtime=own.downtime * parts,
                overtime=own.overtime * parts,
                until=own.until and own.until * parts,
            )
            for own in self.hours
        )
        breaks = [merged(one.breaks * parts) for one in self.machines]
        return Calendars(breaks, self.uninterrupted, hours)

    @property
    def are_shared(self) -> bool:
        """Whether all machines pause together, so that the breaks only stretch a timetable."""
        return len(set(self.machines)) == 1 and not (self.has_breaks and any(self.uninterrupted))

    def reach(self, moment: int) -> bool:
        """Whether the weekly breaks are laid out that far."""
        owned = zip(self.machines, self.hours, strict=True)
        weekly = (calendar.breaks for calendar, hours in owned if hours.closes_every_week)
        return all(len(breaks) and breaks[-1, 1] >= moment for breaks in weekly)

    def latest_end(self, jobs: int, ready: int, setups: Sequence[int], times: Sequence[int]) -> int:
        """Of so many jobs, from when all is `ready`, if each has each machine's longest work.

        More work never ends sooner, so no sequence ends later.
        """
        if (key := (jobs, ready, *setups, *times)) not in self._latest_ends:
            ends = np.full(jobs, ready)
            rows = zip(self.machines, self.uninterrupted, setups, times, strict=True)
            for calendar, is_whole, setup, time in rows:
                ends = calendar.ends_of(ends, setup, time, is_whole)
            self._latest_ends[key] = int(ends[-1])
        return self._latest_ends[key]
