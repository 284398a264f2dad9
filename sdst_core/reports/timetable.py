"""What a schedule holds, in the user's units."""

from typing import Any

from sdst_core.model.schedule import Schedule


def critical_path(schedule: Schedule) -> set[tuple[str, int, int]]:
    """One chain of (``setup`` or ``processing``, job, machine) that fixes the makespan."""
    sequence, anticipatory = schedule.sequence, schedule.instance.anticipatory
    position, machine = len(sequence) - 1, len(anticipatory) - 1
    path = set()
    while position >= 0:
        job = sequence[position]
        path.add(("processing", job, machine))
        ready = schedule.start if anticipatory[machine] else schedule.setup_start
        waited_for_job = machine > 0 and schedule.end[job, machine - 1] == ready[job, machine]
        if not waited_for_job or not anticipatory[machine]:
            path.add(("setup", job, machine))
        if waited_for_job:
            machine -= 1
        else:
            position -= 1
    return path


def timetable_rows(schedule: Schedule) -> list[dict[str, Any]]:
    """Every operation, and every setup that takes time, job by job."""
    instance, critical, rows = schedule.instance, critical_path(schedule), []
    spans = {
        "setup": (schedule.setup_start.tolist(), schedule.setup_end.tolist()),
        "processing": (schedule.start.tolist(), schedule.end.tolist()),
    }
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
                        }
                    )
    return rows


def machine_usage(schedule: Schedule) -> list[dict[str, Any]]:
    """Each machine's processing, setup and idle time, which add up to the makespan."""
    instance = schedule.instance
    return [
        {
            "machine": name,
            "processing": instance.in_units(processing),
            "setup": instance.in_units(setup),
            "idle": instance.in_units(schedule.makespan - processing - setup),
        }
        for name, processing, setup in zip(
            instance.machine_names,
            instance.processing.sum(axis=0),
            (schedule.setup_end - schedule.setup_start).sum(axis=0),
            strict=True,
        )
    ]
