"""What a schedule holds, in the user's units."""

import itertools
from typing import Any

import numpy as np

from sdst_core.calendars.working_time import Calendar
from sdst_core.model.clock_times import clock_time
from sdst_core.model.instance import BLOCKING, NO_WAIT, Instance, calendars_of, plain_number
from sdst_core.model.limits import NO_DUE_DATE
from sdst_core.model.schedule import Schedule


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


def job_rows(schedule: Schedule) -> list[dict[str, Any]]:
    """Each job's dates. Lateness is the end less the due date, and below zero if it is early."""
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
                **_on_the_clock(
                    instance, release=instance.release_dates[job], end=ends[job], due=due
                ),
            }
        )
    return rows


def timetable_rows(schedule: Schedule) -> list[dict[str, Any]]:
    """Every operation, and every setup and blocking that takes time, job by job.

    One that pauses over a break has a row for each piece.
    """
    instance, critical, rows = schedule.instance, critical_path(schedule), []
    spans = {
        "setup": (schedule.setup_start.tolist(), schedule.setup_end.tolist()),
        "processing": (schedule.start.tolist(), schedule.end.tolist()),
        "blocked": (schedule.end.tolist(), schedule.leave.tolist()),
    }
    jobs, calendars = job_rows(schedule), calendars_of(instance)
    dated = ("due", "lateness") if instance.has_due_dates else ()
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
                **_on_the_clock(instance, start=start, end=end),
                **({"piece": piece, "pieces": len(pieces)} if calendars.has_breaks else {}),
            }
            for piece, (start, end) in enumerate(pieces, 1)
        ]
    return rows


def closed_spans(schedule: Schedule) -> list[list[list[int | float]]]:
    """For each machine, the start and end of each break within the plan."""
    instance = schedule.instance
    return [
        [[*map(instance.in_units, span)] for span in one.breaks_between(0, schedule.makespan)]
        for one in calendars_of(instance).machines
    ]


def _on_the_clock(instance: Instance, **moments: int) -> dict[str, Any]:
    if instance.start_time is None:
        return {}
    return {
        f"{name}_at": None if ticks == NO_DUE_DATE else clock_time(instance, ticks)
        for name, ticks in moments.items()
    }


def machine_usage(schedule: Schedule) -> list[dict[str, Any]]:
    """Each machine's processing, setup, blocked, closed and idle time: in all, the makespan."""
    instance, calendars = schedule.instance, calendars_of(schedule.instance)

    def worked_by(moments: Any) -> Any:
        if not calendars.has_breaks:
            return moments
        return np.array([[*map(Calendar.worked_by, calendars.machines, row)] for row in moments])

    spent = {
        "processing": instance.processing.sum(axis=0),
        "setup": (worked_by(schedule.setup_end) - worked_by(schedule.setup_start)).sum(axis=0),
    }
    if instance.buffers == BLOCKING:
        spent["blocked"] = (schedule.leave - schedule.end).sum(axis=0)
    if calendars.has_breaks:
        ends = [[schedule.makespan] * instance.num_machines]
        spent["closed"] = schedule.makespan - worked_by(ends)[0]
    spent["idle"] = schedule.makespan - sum(spent.values())
    return [
        {
            "machine": name,
            **{use: instance.in_units(times[machine]) for use, times in spent.items()},
        }
        for machine, name in enumerate(instance.machine_names)
    ]
