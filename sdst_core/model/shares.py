"""Parts of a line: some of its jobs, or one of its machines."""

from collections.abc import Iterable, Sequence
from typing import Any

import attrs
import numpy as np

from sdst_core.calendars.working_time import Calendars
from sdst_core.model.line import (
    Origin,
    calendars_of,
    origin_of,
    padded_setups,
    with_calendars,
    with_padded_setups,
)
from sdst_core.model.problem import Line, Problem, Times, changed
from sdst_core.model.setup_costs import padded_costs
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
    whole, numbers = origin_of(line)
    first, last = (
        tuple(index[job] for job in pins if job in index) for pins in (goal.first, goal.last)
    )
    return changed(
        with_jobs(line, chosen := np.array(jobs, dtype=np.int64)),
        job_names=tuple(line.job_names[job] for job in jobs),
        families=line.families and tuple(line.families[job] for job in jobs),
        attributes=line.attributes.of_jobs(jobs),
        goal=attrs.evolve(goal, first=first, last=last),
        _origin=Origin(whole, [numbers[job] for job in jobs]),
        **{name: getattr(line, name)[chosen] for name in ("release_dates", "due_dates", "weights")},
    )


def with_machines(line: Line, machines: Sequence[int]) -> Line:
    """The line with these machines alone. Each but the last keeps the lags that follow it."""

    def own(values: Sequence[Any]) -> tuple[Any, ...]:
        return tuple(values[machine] for machine in machines)

    calendars, costs = calendars_of(line), padded_costs(line)
    hours = Calendars(own(line.breaks), own(calendars.uninterrupted), own(calendars.hours))
    return changed(
        with_calendars(with_padded_setups(line, padded_setups(line).take(machines, 2)), hours),
        processing=line.processing.take(machines, 1),
        lags=np.pad(line.lags, ((0, 0), (0, 1))).take(machines, 1)[:, :-1].copy(),
        _padded_costs=None if costs is None else costs.take(machines, 2),
        _origin=None,
        available_from=line.available_from.take(machines),
        anticipatory=own(line.anticipatory),
        machine_names=own(line.machine_names),
    )


def with_jobs(line: Line, jobs: Times) -> Line:
    """Only its times, costs and pairs are taken along. A job -1 takes no time."""
    rows, is_absent = np.append(jobs, line.num_jobs), np.append(jobs < 0, False)
    place = np.full(line.num_jobs + 1, -1)
    place[jobs] = np.arange(len(jobs))

    def of_arcs(table: Times) -> Times:
        own: Times = table[np.ix_(rows, rows)]
        own[is_absent], own[:, is_absent] = 0, 0
        return own

    def of_pairs(pairs: Times) -> Times:
        return np.unique(place[pairs][(place[pairs] >= 0).all(axis=1)], axis=0)

    setups, costs = padded_setups(line), padded_costs(line)
    padded = of_arcs(setups) if has_setups(setups) else without_setups(len(jobs), line.num_machines)
    return changed(
        with_padded_setups(line, padded),
        processing=line.processing[jobs] * (jobs >= 0)[:, None],
        lags=line.lags[jobs] * (jobs >= 0)[:, None],
        forbidden_pairs=of_pairs(line.forbidden_pairs),
        precedence=of_pairs(line.precedence),
        _padded_costs=None if costs is None else of_arcs(costs),
        _origin=None,
    )
