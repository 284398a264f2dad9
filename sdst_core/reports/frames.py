"""A schedule as a DataFrame."""

import numpy as np
import pandas as pd

from sdst_core.model.clock_times import clock_time
from sdst_core.model.plant_evaluator import AnySchedule, PlantSchedule, schedules_in
from sdst_core.model.problem import job_columns
from sdst_core.model.schedule import Schedule

_MOMENTS = ("setup_start", "setup_end", "start", "end", "leave")


def operations_frame(schedule: AnySchedule) -> pd.DataFrame:
    """A row for each job on each of its machines, line by line and job by job."""
    frame = pd.concat(map(_operations_of, schedules_in(schedule)), ignore_index=True)
    return frame if isinstance(schedule, PlantSchedule) else frame.drop(columns="line")


def _operations_of(schedule: Schedule) -> pd.DataFrame:
    instance, order = schedule.instance, [*schedule.sequence]
    jobs, count = np.repeat(order, instance.num_machines), len(order)
    ticks = {name: getattr(schedule, name)[order].ravel() for name in _MOMENTS}
    columns = {
        "line": instance.name,
        "position": np.repeat(np.arange(1, count + 1), instance.num_machines),
        "job": [instance.job_names[job] for job in jobs],
        "machine": instance.machine_names * count,
        **{name: instance.in_units(times) for name, times in ticks.items()},
        **{name: np.asarray(values)[jobs] for name, values in job_columns(instance)},
    }
    for name, times in ticks.items() if instance.start_time else ():
        columns[f"{name}_at"] = [clock_time(instance, time) for time in times]
    for name, values in instance.attributes.beside(columns).items():
        columns[name] = [values[job] for job in jobs]
    return pd.DataFrame(columns)
