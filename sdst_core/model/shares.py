"""Parts of a line: some of its jobs, or one of its machines."""

from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from sdst_core.calendars.working_time import Calendars
from sdst_core.model.line import calendars_of, padded_setups, with_calendars, with_padded_setups
from sdst_core.model.problem import Line, Problem, Times, changed
from sdst_core.model.setup_tables import has_setups, without_setups
from sdst_core.model.solutions import check_eligible, fault_in_partial
from sdst_core.support.errors import InputError


def checked_share(problem: Problem, line: int, jobs: Iterable[int]) -> Line:
    chosen, whole = tuple(jobs), problem.lines[line]
    if fault := fault_in_partial(chosen, problem.num_jobs) or (not chosen and "is empty"):
        raise InputError(f"the share of {whole.name!r} {fault}")
    check_eligible(problem, line, chosen)
    for job in sorted({*whole.goal.pinned} - {*chosen}):
        raise InputError(f"the share of {whole.name!r} lacks its pinned job {job}")
    return share_of(whole, chosen)


def share_of(line: Line, jobs: Sequence[int]) -> Line:
    """The line with these jobs alone, numbered in this order."""
    index, goal = {job: number for number, job in enumerate(jobs)}, line.goal
    first, last = (
        tuple(index[job] for job in pins if job in index) for pins in (goal.first, goal.last)
    )
    return changed(
        with_jobs(line, chosen := np.array(jobs, dtype=np.int64)),
        job_names=tuple(line.job_names[job] for job in jobs),
        families=line.families and tuple(line.families[job] for job in jobs),
        attributes=line.attributes.of_jobs(jobs),
        goal=attrs.evolve(goal, first=first, last=last),
        **{name: getattr(line, name)[chosen] for name in ("release_dates", "due_dates", "weights")},
    )


def with_machines(line: Line, machines: Sequence[int]) -> Line:
    """The line with these machines alone."""

    def own(values: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(values[machine] for machine in machines)

    calendars = calendars_of(line)
    hours = Calendars(own(line.breaks), own(calendars.uninterrupted), own(calendars.hours))
    return changed(
        with_calendars(with_padded_setups(line, padded_setups(line).take(machines, 2)), hours),
        processing=line.processing.take(machines, 1),
        available_from=line.available_from.take(machines),
        anticipatory=own(line.anticipatory),
        machine_names=own(line.machine_names),
    )


def with_jobs(line: Line, jobs: Times) -> Line:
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
