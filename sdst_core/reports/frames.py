"""A schedule as a DataFrame."""

import numpy as np
import pandas as pd

from sdst_core.model.clock_times import clock_time
from sdst_core.model.problem import job_columns
from sdst_core.model.schedule import MOMENTS, Schedule, operations_of
from sdst_core.reports.timetable import groups_of


def operations_frame(schedule: Schedule) -> pd.DataFrame:
    """A row for each job on each of its machines, line by line and job by job."""
    instance, machines = schedule.instance, schedule.instance.machines
    jobs, stages, numbers, positions = np.array([*operations_of(schedule)]).T
    ticks = {name: getattr(schedule, name)[jobs, stages] for name in MOMENTS}
    groups = [*map(groups_of, machines)]
    columns = {
        **{name: [groups[number][name] for number in numbers] for name in groups[0]},
        "position": positions,
        "job": [instance.job_names[job] for job in jobs],
        "machine": [machines[number].name for number in numbers],
        **{name: instance.in_units(times) for name, times in ticks.items()},
        **{name: np.asarray(values)[jobs] for name, values in job_columns(instance)},
    }
    for name, times in ticks.items() if instance.start_time else ():
        columns[f"{name}_at"] = [clock_time(instance, time) for time in times]
    for name, values in instance.attributes.beside(["line", *columns]).items():
        columns[name] = [values[job] for job in jobs]
    return pd.DataFrame(columns)
