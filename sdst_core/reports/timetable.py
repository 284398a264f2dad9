"""What a schedule holds, as rows in the user's units."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, TypeAlias

from sdst_core.model.clock_times import clock_time
from sdst_core.model.limits import NO_DUE_DATE
from sdst_core.model.problem import Machine, Problem, plain_number
from sdst_core.model.rules import BLOCKING, BREAKS
from sdst_core.model.schedule import MOMENTS, Placement, Schedule, operations_of
from sdst_core.reports.critical_path import critical_path
from sdst_core.reports.facts import line_totals

Rows: TypeAlias = list[dict[str, Any]]


def groups_of(machine: Machine) -> dict[str, str]:
    """The columns that say where in the shop a machine stands. Its rows begin with them."""
    return {"line": machine.line_name} if machine.line_name else {}


def job_rows(schedule: Schedule) -> Rows:
    """Each job's dates. Lateness is the end less the due date, and below zero if it is early."""
    machines, ends = schedule.instance.machines, schedule.end[:, -1].tolist()
    return [
        groups_of(machines[machine]) | _job_row(schedule.instance, job, position, ends[job])
        for job, stage, machine, position in operations_of(schedule)
        if not stage
    ]


def _job_row(problem: Problem, job: int, position: int, end: int) -> dict[str, Any]:
    release, due = problem.release_dates.item(job), problem.due_dates.item(job)
    return {
        "position": position,
        "job": problem.job_names[job],
        "release": problem.in_units(release),
        "end": problem.in_units(end),
        **_lateness(problem, job, end),
        "weight": plain_number(problem.weights.item(job) * problem.weight_unit),
        **({"family": problem.families[job]} if problem.families else {}),
        **_clock_columns(problem, release=release, end=end, due=due),
    }


def _lateness(problem: Problem, job: int, end: int) -> dict[str, Any]:
    if (due := problem.due_dates.item(job)) == NO_DUE_DATE:
        return {"due": None, "lateness": None}
    return {"due": problem.in_units(due), "lateness": problem.in_units(end - due)}


def timetable_rows(schedule: Schedule) -> Rows:
    """Every operation, and all else that takes time, line by line and job by job.

    What pauses over a break has a row for each piece. A job's wait for a machine does not pause.
    """
    instance, machines, rows = schedule.instance, schedule.instance.machines, []
    critical, has_breaks = critical_path(schedule), BREAKS in instance.rules
    ends = schedule.end[:, -1].tolist() if instance.has_due_dates else []
    dates = {job: _lateness(instance, job, end) for job, end in enumerate(ends)}
    for (job, stage, number, position), (kind, begin, until, takes_machine) in _spans(schedule):
        machine = machines[number]
        pieces = machine.calendar.pieces(begin, until) if takes_machine else [[begin, until]]
        rows += [
            {
                **groups_of(machine),
                "position": position,
                "job": instance.job_names[job],
                "machine": machine.name,
                "kind": kind,
                "start": instance.in_units(start),
                "end": instance.in_units(end),
                "duration": instance.in_units(end - start),
                "critical": (kind, job, stage) in critical,
                **({"takes_machine": takes_machine} if schedule.holds else {}),
                **dates.get(job, {}),
                **_clock_columns(instance, start=start, end=end),
                **({"piece": piece, "pieces": len(pieces)} if has_breaks else {}),
            }
            for piece, (start, end) in enumerate(pieces, 1)
        ]
    return rows


def _spans(schedule: Schedule) -> Iterator[tuple[Placement, tuple[str, int, int, bool]]]:
    """Each with its kind, its start and end, and whether it takes the machine."""
    moments, holds = [getattr(schedule, name).tolist() for name in MOMENTS], defaultdict(list)
    for hold in schedule.holds:
        holds[hold.job, hold.stage].append((hold.label, hold.start, hold.end, hold.takes_machine))
    for place in operations_of(schedule):
        setup_start, setup_end, start, end, leave = (one[place.job][place.stage] for one in moments)
        own = ("setup", setup_start, setup_end), ("processing", start, end), ("blocked", end, leave)
        yield from ((place, hold) for hold in holds.get((place.job, place.stage), ()))
        for kind, begin, until in own:
            if until > begin or kind == "processing":
                yield place, (kind, begin, until, True)


def line_rows(schedule: Schedule) -> Rows:
    """The totals of each line that has a name."""
    named = {one.line for one in schedule.instance.machines if one.line_name}
    return [
        {"line": line.name, "jobs": len(line.sequence), **line_totals(line)}
        for index, line in enumerate(schedule.lines)
        if index in named
    ]


def closed_spans(schedule: Schedule) -> list[list[list[int | float]]]:
    """For each machine, the start and end of each break within the plan."""
    instance, until = schedule.instance, schedule.makespan
    return [
        [[*map(instance.in_units, span)] for span in machine.calendar.breaks_between(0, until)]
        for machine in instance.machines
    ]


def _clock_columns(problem: Problem, **moments: int) -> dict[str, Any]:
    if problem.start_time is None:
        return {}
    return {
        f"{name}_at": None if ticks == NO_DUE_DATE else clock_time(problem, ticks)
        for name, ticks in moments.items()
    }


def machine_usage(schedule: Schedule) -> Rows:
    """How each machine spends the makespan: on processing, setups, each kind of hold, and so on."""
    instance, until, rows = schedule.instance, schedule.makespan, []
    rules, holds = instance.rules, [hold for hold in schedule.holds if hold.takes_machine]
    for number, machine in enumerate(instance.machines):
        at = (schedule.machine[:, machine.stage] == number, machine.stage)
        calendar = machine.calendar
        setup_start, setup_end, start, end, leave = (
            calendar.worked_by_each(getattr(schedule, name)[at]).sum() for name in MOMENTS
        )
        spent = {"processing": end - start, "setup": setup_end - setup_start}
        spent |= {"blocked": leave - end} if BLOCKING in rules else {}
        spent |= dict.fromkeys((hold.label for hold in holds), 0)
        for hold in (one for one in holds if schedule.machine[one.job, one.stage] == number):
            spent[hold.label] += calendar.worked_by(hold.end) - calendar.worked_by(hold.start)
        spent |= {"closed": until - calendar.worked_by(until)} if BREAKS in rules else {}
        spent["idle"] = until - sum(spent.values())
        times = {use: instance.in_units(ticks) for use, ticks in spent.items()}
        rows.append({**groups_of(machine), "machine": machine.name, **times})
    return rows


def lanes_of(problem: Problem) -> dict[tuple[str | None, str], int]:
    """The number of each machine in a chart, by what a row has as its line and its machine."""
    return {(one.line_name, one.name): lane for lane, one in enumerate(problem.machines)}


def first_lanes(problem: Problem) -> list[int]:
    """Of each line."""
    return [0, *itertools.accumulate(line.num_machines for line in problem.lines[:-1])]
