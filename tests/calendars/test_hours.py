"""Shifts and downtime as people write them, and the arithmetic of working time."""

import datetime
from fractions import Fraction

import numpy as np
import pytest

from sdst_core import InputError, Instance, evaluate, horizon_of, with_calendar
from sdst_core.calendars.weeks import as_week, week_in, week_text
from sdst_core.calendars.working_time import Calendar, Calendars, merged

MONDAY = datetime.datetime(2026, 1, 5, 6)


def plant(times=((3, 2), (4, 5)), unit="hours", start=MONDAY, **more):
    return Instance(times, machine_names=["Mill", "Oven"], time_unit=unit, start_time=start, **more)


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("Mon-Fri 06:00-22:00, Sat 06:00-14:00", "Mon-Fri 06:00-22:00, Sat 06:00-14:00"),
        ("monday to friday 6am - 10 p.m.", "Mon-Fri 06:00-22:00"),
        ("Mo\u2013Fr 6.00 bis 14.30 Uhr; Sa frei", "Mon-Fri 06:00-14:30"),
        ("Mon, Wed and Fri 8-16", "Mon 08:00-16:00, Wed 08:00-16:00, Fri 08:00-16:00"),
        ("weekdays 0600-1400 + 1400-2200", "Mon-Fri 06:00-22:00"),
        ("Mon 06:00-12:00, 12:30-18:00, Tue 9-5pm", "Mon 06:00-12:00 12:30-18:00, Tue 09:00-17:00"),
        ("Mon-Tue 8:00-17:00 (lunch 12:00-12:45)", "Mon-Tue 08:00-12:00 12:45-17:00"),
        ("Fri 22:00-06:00 break 02:00-02:30", "Fri 22:00-24:00, Sat 00:00-02:00 02:30-06:00"),
        ("Sun-Mon 22:00-06:00", "Mon 00:00-06:00 22:00-24:00, Tue 00:00-06:00, Sun 22:00-24:00"),
        ("Sat closed, Sun 16:00-00:00", "Sun 16:00-24:00"),
        ("06:00-14:00 Mon-Thu, 06:00-12:00 Fri", "Mon-Thu 06:00-14:00, Fri 06:00-12:00"),
        ("M-F all day", "Mon-Fri 00:00-24:00"),
        ("Mon 7-16, Tue 7-11, lunch 12-12:30", "Mon 07:00-12:00 12:30-16:00, Tue 07:00-11:00"),
        ("Sun 22:00 - Tue 6am", "Mon 00:00-24:00, Tue 00:00-06:00, Sun 22:00-24:00"),
        ("24/7", "Mon-Sun 00:00-24:00"),
    ],
)
def test_weekly_hours(text, meaning):
    assert week_text(week_in(text)) == meaning


def test_any_week_is_read_as_it_was_written():
    random = np.random.default_rng(1)
    for _ in range(200):
        edges = np.sort(random.integers(7 * 48 + 1, size=2 * random.integers(1, 9))) * 1800
        if week := as_week(edges.reshape(-1, 2).tolist()):
            assert week_in(week_text(week)) == week


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({"shifts": "Mon-Fri"}, "days with no hours"),
        ({"shifts": "Mon-Fry 06:00-14:00"}, "'mon-fry', which is no day"),
        ({"shifts": "Mon 06:00-25:00"}, "25:00, which is no time of day"),
        ({"shifts": "Mon 9-5"}, "lacks am or pm"),
        ({"shifts": "Mon 2-10pm"}, "lacks am or pm"),
        ({"shifts": "Mon 06:00-06:00"}, "no time or a whole day"),
        ({"shifts": "Mon 06:00-14:00 lunch 15:00-16:00"}, "outside its shift"),
        ({"shifts": "Mon 8-12, 1-5"}, "add pm"),
        ({"shifts": "Mon 8-16, lunch 30 min"}, "a break with no hours"),
        ({"shifts": "Mill=Mon 8-16; Oven=Tue 8-16"}, "repeat the flag"),
        ({"shifts": "2026-01-10 06:00-12:00"}, "add to weekly shifts"),
        ({"downtime": "soon"}, "not a date; write it as in"),
        ({"shifts": "Oven="}, "has no hours"),
        ({"shifts": "Oven=closed"}, "'Oven' never works"),
        ({"shifts": "Mon 6-14", "downtime": "Mill=every Mon 5-15"}, "'Mill' never works"),
        ({"shifts": "Ofen=Mon 6-14"}, "no machine; is it 'Oven'"),
        ({"uninterrupted": "Mill,Kiln"}, "'Kiln', which is no machine"),
        ({"shifts": "daily 6-10", "uninterrupted": "Oven"}, "'J1' takes 5 hours on 'Oven'"),
        ({"downtime": "2026-01-08..2026-01-06"}, "does not end after it begins"),
        ({"downtime": "2026-01-07 20:00..06:00"}, "does not end after it begins"),
        ({"downtime": "2026-01-07 20:00"}, "a start but no end"),
        ({"downtime": "2026-02-30"}, "no day of the calendar"),
        ({"downtime": "01/02/2026"}, "--date-order"),
        ({"downtime": "2026-01-07 06:00Z..2026-01-07 08:00Z"}, "offset"),
        ({"downtime": [(1, 2)]}, "are texts"),
    ],
)
def test_bad_hours_are_refused(flags, cause):
    with pytest.raises(InputError, match=cause):
        with_calendar(plant(), **flags)


@pytest.mark.parametrize("flags", [{"shifts": "Mon 6-14"}, {"downtime": "2026-01-07"}])
def test_the_clock_is_needed(flags):
    with pytest.raises(InputError, match=r"--start-time .* --time-unit"):
        with_calendar(plant(unit=None, start=None), **flags)


@pytest.mark.parametrize(
    ("text", "breaks"),
    [
        ("2026-01-06", [[18, 42]]),
        ("2026-01-06..2026-01-07", [[18, 66]]),
        ("2026-01-06 08:00..2026-01-07", [[26, 66]]),
        ("2026-01-06 08:00-10:00", [[26, 28]]),
        ("6 Jan 8am to 7 Jan 2pm", [[26, 56]]),
        ("Wed 8-12", [[50, 54]]),
        ("2026-01-06 22:00-02:00", [[40, 44]]),
        ("Wed 06:00..20:00", [[48, 62]]),
        ("2025-12-24..2025-12-26, 2026-01-04..2026-01-05", [[0, 18]]),
        ("Jan 6, 2026; 8.1.2026", [[18, 42], [66, 90]]),
        ("20260106..20260106", [[18, 42]]),
        ("4..9, 7..12", [[4, 12]]),
    ],
)
def test_downtime(text, breaks):
    closed = with_calendar(plant(), downtime=f"oven={text}")
    assert [one.tolist() for one in closed.breaks] == [[], breaks]


def test_a_machines_own_shifts_replace_the_others_and_downtime_adds_up():
    first = with_calendar(plant(), shifts=["Mon 6-8", "Mon 8-9"], downtime="every Mon 07:00-08:00")
    assert first.breaks[0][:2].tolist() == [[1, 2], [3, 168]]
    second = with_calendar(first, shifts="Oven=Mon-Sun 00:00-24:00", downtime="Oven=5..6")
    assert second.breaks[0][:2].tolist() == [[1, 2], [3, 168]]
    assert second.breaks[1][:3].tolist() == [[1, 2], [5, 6], [169, 170]]


def test_hours_on_a_date_add_to_the_shifts_and_past_downtime_is_noted():
    shifts = ["Mon-Fri 24h", "Mill: 2026-01-10 06:00-12:00"]
    both = with_calendar(plant([[200, 200]]), shifts=shifts, downtime="2025-01-07")
    assert both.breaks[0][:3].tolist() == [[114, 120], [126, 162], [282, 330]]
    assert both.breaks[1][0].tolist() == [114, 162]
    assert both.notes == ("the downtime '2025-01-07' is over before the plan begins",)


def test_the_tick_gets_finer_for_a_break_within_it():
    coarse = plant(due_dates=[9, None], release_dates=[1, 0])
    fine = with_calendar(coarse, shifts="Mon-Fri 06:00-10:30")
    assert (fine.tick, fine.due_dates[0], fine.release_dates[0]) == (Fraction(1, 2), 18, 2)
    # Mill: 07:00 to 10:00, and half an hour; on Tuesday until 09:30. Oven: until Wednesday 10:00.
    assert evaluate(fine, [0, 1]).value == 52


def test_weekly_shifts_outlast_the_worst_order():
    setups = [[[0, 4000], [1, 0]]] * 2
    slow = with_calendar(plant(setups=setups), shifts="Mon 06:00-11:00", uninterrupted="Oven")
    schedule = evaluate(slow, [0, 1])
    assert 1600 * 168 < schedule.makespan <= horizon_of(slow) < slow.breaks[1][-1, 1]
    assert schedule.makespan % 168 == 5
    with pytest.raises(InputError, match="years"):
        with_calendar(plant([[10**9, 1]]), shifts="Mon 06:00-11:00")


def test_working_time_agrees_with_counting_ticks():
    random = np.random.default_rng(2)
    for _ in range(60):
        spans = np.sort(random.integers(40, size=(random.integers(5), 2)), axis=1)
        calendar = Calendar(merged(spans))
        is_open = [not any(start <= tick < end for start, end in spans) for tick in range(90)]
        for now, length in random.integers(0, [45, 9], (20, 2)).tolist():
            ticks = [tick for tick in range(now, 90) if is_open[tick]][:length]
            whole = next(at for at in range(now, 90) if all(is_open[at : at + length]))
            assert calendar.worked_by(now) == sum(is_open[:now])
            assert calendar.end_of(now, length, is_whole=True) == whole + length
            assert (end := calendar.end_of(now, length)) == (ticks[-1] + 1 if ticks else now)
            assert (start := calendar.start_of(end, length)) == (ticks[0] if ticks else now)
            assert [
                tick for piece in calendar.pieces(start, end) for tick in range(*piece)
            ] == ticks


def test_the_latest_end_is_that_of_timing_the_longest_jobs_one_by_one():
    random = np.random.default_rng(0)
    for _ in range(200):
        breaks = [merged(np.sort(random.integers(150, size=8)).reshape(-1, 2)) for _ in range(3)]
        calendars = Calendars(breaks, (random.random(3) < 0.3).tolist())
        setups, times = (random.integers(9, size=(2, 3)) * random.integers(2, size=(2, 3))).tolist()
        ends = [ready := int(random.integers(60))] * 6
        rows = zip(calendars.machines, calendars.uninterrupted, setups, times, strict=True)
        for calendar, is_whole, setup, time in rows:
            now = ready
            for job, arrival in enumerate(ends):
                now = calendar.end_of(max(now, arrival), setup)
                now = ends[job] = calendar.end_of(now, time, is_whole)
        assert calendars.latest_end(6, ready, setups, times) == ends[-1]
