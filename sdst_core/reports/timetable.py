"""What a schedule holds, in the user's units."""

import itertools
from typing import Any, TypeAlias

import numpy as np

from sdst_core.calendars.working_time import Calendar
from sdst_core.model.clock_times import clock_time
from sdst_core.model.instance import BLOCKING, BREAKS, NO_WAIT, Instance, calendars_of
from sdst_core.model.limits import NO_DUE_DATE
from sdst_core.model.plant import Plant, lines_of
from sdst_core.model.plant_evaluator import AnySchedule, PlantSchedule, lines_in, schedules_in
from sdst_core.model.problem import Problem, plain_number
from sdst_core.model.schedule import Schedule
from sdst_core.reports.facts import line_totals

Rows: TypeAlias = list[dict[str, Any]]


def critical_path(schedule: Schedule) -> set[tuple[str, int, int]]:
    """One chain of (``setup`` or ``processing``, job, machine) that fixes the makespan.

    It begins at time 0, a release date, or when a machine becomes available. It is empty for a
    no-wait shop, where a later operation holds back an earlier one, and under a user's own rules.
    """
    instance, sequence = schedule.instance, schedule.sequence
    if instance.buffers == NO_WAIT or schedule.has_custom_rules:
        return set()
    position, machine = len(sequence) - 1, instance.num_machines - 1
    path, is_blocked = set(), False
    while position >= 0:
        job, is_early = sequence[position], instance.anticipatory[machine]
        if not is_blocked:  # else only its entering this machine has held up the one before
            path |= {("processing", job, machine)} | (
                set() if is_early else {("setup", job, machine)}
            )
        free_at = schedule.leave[sequence[position - 1]] if position else instance.available_from
        ready = schedule.setup_end[job, machine] if is_early else free_at[machine]
        arrival = schedule.end[job, machine - 1] if machine else instance.release_dates[job]
        if arrival >= ready and (machine or arrival):
            if not machine:
                break
            machine, is_blocked = machine - 1, False
            continue
        if is_early:
            path.add(("setup", job, machine))
        position -= 1
        before = sequence[position]
        is_blocked = schedule.leave[before, machine] > schedule.end[before, machine]
        machine += int(is_blocked)
    return path


def job_rows(schedule: AnySchedule) -> Rows:
    """Each job's dates. Lateness is the end less the due date, and below zero if it is early."""
    return [
        row
        for own in schedules_in(schedule)
        for row in _named(schedule, own.instance, _job_rows(own))
    ]


def timetable_rows(schedule: AnySchedule) -> Rows:
    """Every operation, and every setup and blocking that takes time, line by line and job by job.

    One that pauses over a break has a row for each piece.
    """
    has_breaks, rows = BREAKS in schedule.instance.rules, []
    for own in schedules_in(schedule):
        critical = critical_path(own) if own.makespan == schedule.makespan else set()
        own_rows = _timetable_rows(own, critical, schedule.instance.has_due_dates, has_breaks)
        rows += _named(schedule, own.instance, own_rows)
    return rows


def line_rows(schedule: PlantSchedule) -> Rows:
    return [
        {"line": line.name, "jobs": len(line.sequence), **line_totals(line)}
        for line in schedule.lines
    ]


def _named(schedule: AnySchedule, line: Instance, rows: Rows) -> Rows:
    """In a plant, each row begins with its line."""
    return rows if isinstance(schedule, Schedule) else [{"line": line.name, **row} for row in rows]


def _job_rows(schedule: Schedule) -> Rows:
    instance, ends, rows = schedule.instance, schedule.end[:, -1].tolist(), []
    units = instance.in_units
    for position, job in enumerate(schedule.sequence, 1):
        due = int(instance.due_dates[job])
        rows.append(
            {
                "position": position,
                "job": instance.job_names[job],
                "release": units(instance.release_dates[job]),
                "end": units(ends[job]),
                "due": None if due == NO_DUE_DATE else units(due),
                "lateness": None if due == NO_DUE_DATE else units(ends[job] - due),
                "weight": plain_number(int(instance.weights[job]) * instance.weight_unit),
                **({"family": instance.families[job]} if instance.families else {}),
                **_clock_columns(
                    instance, release=instance.release_dates[job], end=ends[job], due=due
                ),
            }
        )
    return rows


def _timetable_rows(
    schedule: Schedule, critical: set[tuple[str, int, int]], is_dated: bool, has_breaks: bool
) -> Rows:
    instance, rows = schedule.instance, []
    spans = {
        "setup": (schedule.setup_start.tolist(), schedule.setup_end.tolist()),
        "processing": (schedule.start.tolist(), schedule.end.tolist()),
        "blocked": (schedule.end.tolist(), schedule.leave.tolist()),
    }
    jobs, calendars = _job_rows(schedule), calendars_of(instance)
    dated = ("due", "lateness") if is_dated else ()
    for (position, job), (machine, name), (kind, (starts, ends)) in itertools.product(
        enumerate(schedule.sequence, 1), enumerate(instance.machine_names), spans.items()
    ):
        span = starts[job][machine], ends[job][machine]
        is_shown = span[1] > span[0] or kind == "processing"
        pieces = calendars.machines[machine].pieces(*span) if is_shown else []
        rows += [
            {
                "position": position,
                "job": instance.job_names[job],
                "machine": name,
                "kind": kind,
                "start": instance.in_units(start),
                "end": instance.in_units(end),
                "duration": instance.in_units(end - start),
                "critical": (kind, job, machine) in critical,
                **{key: jobs[position - 1][key] for key in dated},
                **_clock_columns(instance, start=start, end=end),
                **({"piece": piece, "pieces": len(pieces)} if has_breaks else {}),
            }
            for piece, (start, end) in enumerate(pieces, 1)
        ]
    return rows


def closed_spans(schedule: AnySchedule) -> list[list[list[int | float]]]:
    """For each machine, the start and end of each break within the plan."""
    instance = schedule.instance
    return [
        [[*map(instance.in_units, span)] for span in one.breaks_between(0, schedule.makespan)]
        for line in lines_of(instance)
        for one in calendars_of(line).machines
    ]


def _clock_columns(instance: Instance, **moments: int) -> dict[str, Any]:
    if instance.start_time is None:
        return {}
    return {
        f"{name}_at": None if ticks == NO_DUE_DATE else clock_time(instance, ticks)
        for name, ticks in moments.items()
    }


def machine_usage(schedule: AnySchedule) -> Rows:
    """Each machine's processing, setup, blocked, closed and idle time: in all, the makespan."""
    rules, rows = schedule.instance.rules, []
    uses = [
        "processing",
        "setup",
        *["blocked"] * (BLOCKING in rules),
        *["closed"] * (BREAKS in rules),
    ]
    for line, own in zip(lines_of(schedule.instance), lines_in(schedule), strict=True):
        spent = _time_spent(line, own.schedule, schedule.makespan)
        spent = {use: spent[use] for use in uses} | {
            "idle": schedule.makespan - sum(spent.values())
        }
        own_rows = [
            {
                "machine": name,
                **{use: line.in_units(times[machine]) for use, times in spent.items()},
            }
            for machine, name in enumerate(line.machine_names)
        ]
        rows += _named(schedule, line, own_rows)
    return rows


def _time_spent(line: Instance, schedule: Schedule | None, until: int) -> dict[str, Any]:
    calendars = calendars_of(line)

    def worked_by(moments: Any) -> Any:
        if not calendars.has_breaks:
            return np.array(moments)
        return np.array([[*map(Calendar.worked_by, calendars.machines, row)] for row in moments])

    closed = until - worked_by([[until] * line.num_machines])[0]
    if schedule is None:
        return dict.fromkeys(("processing", "setup", "blocked"), 0 * closed) | {"closed": closed}
    return {
        "processing": schedule.instance.processing.sum(axis=0),
        "setup": (worked_by(schedule.setup_end) - worked_by(schedule.setup_start)).sum(axis=0),
        "blocked": (schedule.leave - schedule.end).sum(axis=0),
        "closed": closed,
    }


def lanes_of(problem: Problem) -> dict[tuple[str | None, str], int]:
    """The number of each machine in a chart, by what a row has as its line and its machine."""
    named = (
        (line.name if isinstance(problem, Plant) else None, machine)
        for line in lines_of(problem)
        for machine in line.machine_names
    )
    return {key: lane for lane, key in enumerate(named)}


def first_lanes(problem: Problem) -> list[int]:
    """Of each line."""
    return [0, *itertools.accumulate(line.num_machines for line in lines_of(problem)[:-1])]
