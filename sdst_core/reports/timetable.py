"""What a schedule holds, in the user's units."""

from typing import Any

from sdst_core.model.clock_times import clock_time
from sdst_core.model.instance import BLOCKING, NO_WAIT, Instance, plain_number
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
        entry = (schedule.start if is_early else schedule.setup_start)[job, machine]
        arrival = schedule.end[job, machine - 1] if machine else instance.release_dates[job]
        if entry == arrival and (machine or arrival):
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
    """Every operation, and every setup and blocking that takes time, job by job."""
    instance, critical, rows = schedule.instance, critical_path(schedule), []
    spans = {
        "setup": (schedule.setup_start.tolist(), schedule.setup_end.tolist()),
        "processing": (schedule.start.tolist(), schedule.end.tolist()),
        "blocked": (schedule.end.tolist(), schedule.leave.tolist()),
    }
    jobs = job_rows(schedule)
    dated = ("due", "lateness") if instance.has_due_dates else ()
    for position, job in enumerate(schedule.sequence, 1):
        for machine, machine_name in enumerate(instance.machine_names):
            for kind, (starts, ends) in spans.items():
                start, end = starts[job][machine], ends[job][machine]
                if end > start or kind == "processing":
                    rows.append(
                        {
                            "position": position,
                            "job": instance.job_names[job],
                            "machine": machine_name,
                            "kind": kind,
                            "start": instance.in_units(start),
                            "end": instance.in_units(end),
                            "duration": instance.in_units(end - start),
                            "critical": (kind, job, machine) in critical,
                            **{key: jobs[position - 1][key] for key in dated},
                            **_on_the_clock(instance, start=start, end=end),
                        }
                    )
    return rows


def _on_the_clock(instance: Instance, **moments: int) -> dict[str, Any]:
    if instance.start_time is None:
        return {}
    return {
        f"{name}_at": None if ticks == NO_DUE_DATE else clock_time(instance, ticks)
        for name, ticks in moments.items()
    }


def machine_usage(schedule: Schedule) -> list[dict[str, Any]]:
    """Each machine's processing, setup, blocked and idle time, which add up to the makespan."""
    instance = schedule.instance
    spent = {
        "processing": instance.processing.sum(axis=0),
        "setup": (schedule.setup_end - schedule.setup_start).sum(axis=0),
    }
    if instance.buffers == BLOCKING:
        spent["blocked"] = (schedule.leave - schedule.end).sum(axis=0)
    spent["idle"] = schedule.makespan - sum(spent.values())
    return [
        {
            "machine": name,
            **{use: instance.in_units(times[machine]) for use, times in spent.items()},
        }
        for machine, name in enumerate(instance.machine_names)
    ]
