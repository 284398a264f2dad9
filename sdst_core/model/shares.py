"""Parts of a line: some of its jobs, or one of its machines."""

from collections.abc import Sequence

import attrs
import numpy as np

from sdst_core.calendars.working_time import Calendars
from sdst_core.model.instance import (
    Instance,
    calendars_of,
    padded_setups,
    with_calendars,
    with_padded_setups,
)
from sdst_core.model.problem import Times, changed
from sdst_core.model.setup_tables import has_setups, without_setups


def share_of(line: Instance, jobs: Sequence[int]) -> Instance:
    """The line with these jobs alone, numbered in this order. They include its pinned ones."""
    index, goal = {job: number for number, job in enumerate(jobs)}, line.goal
    first, last = (tuple(index[job] for job in pins) for pins in (goal.first, goal.last))
    return changed(
        with_jobs(line, chosen := np.array(jobs, dtype=np.int64)),
        job_names=tuple(line.job_names[job] for job in jobs),
        families=line.families and tuple(line.families[job] for job in jobs),
        attributes=line.attributes.of_jobs(jobs),
        goal=attrs.evolve(goal, first=first, last=last),
        **{name: getattr(line, name)[chosen] for name in ("release_dates", "due_dates", "weights")},
    )


def machine_of(line: Instance, machine: int) -> Instance:
    own, calendars = slice(machine, machine + 1), calendars_of(line)
    hours = Calendars(line.breaks[own], calendars.uninterrupted[own], calendars.hours[own])
    return changed(
        with_calendars(with_padded_setups(line, padded_setups(line)[:, :, own].copy()), hours),
        processing=line.processing[:, own].copy(),
        available_from=line.available_from[own].copy(),
        anticipatory=line.anticipatory[own],
        machine_names=line.machine_names[own],
    )


def with_jobs(line: Instance, jobs: Times) -> Instance:
    """Only its times and forbidden pairs are taken along. A job -1 takes no time."""
    rows, is_absent = np.append(jobs, line.num_jobs), np.append(jobs < 0, False)
    padded = without_setups(len(jobs), line.num_machines)
    if has_setups(padded_setups(line)):
        padded = padded_setups(line)[np.ix_(rows, rows)]
        padded[is_absent], padded[:, is_absent] = 0, 0
    place = np.full(line.num_jobs + 1, -1)
    place[jobs] = np.arange(len(jobs))
    pairs = place[line.forbidden_pairs]
    return changed(
        with_padded_setups(line, padded),
        processing=line.processing[jobs] * (jobs >= 0)[:, None],
        forbidden_pairs=np.unique(pairs[(pairs >= 0).all(axis=1)], axis=0),
    )
