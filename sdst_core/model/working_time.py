"""Solving in working time, where a calendar that all machines share leaves an ordinary shop."""

import attrs
import numpy as np

from sdst_core.calendars.working_time import Calendar, Calendars, closed_to_all
from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.instance import Instance
from sdst_core.model.limits import NO_DUE_DATE
from sdst_core.model.line import calendars_of, with_calendars
from sdst_core.model.objective import ObjectiveFunction
from sdst_core.model.problem import P, Problem, Times, changed, standing_for
from sdst_core.model.shapes import LINE
from sdst_core.model.shop_evaluator import ShopEvaluator, Timing
from sdst_core.model.shops import on_each_line


def evaluator_for_solving(problem: Problem, timing: Timing) -> ShopEvaluator:
    """A user's own timing may depend on the clock, so it always gets the breaks."""
    return ShopEvaluator(mapped_away(problem) if timing is FlowshopEvaluator else problem, timing)


def mapped_away(problem: P) -> P:
    """In working time, if that ranks all sequences as the clock does. Otherwise as it is."""
    lines, calendars = problem.lines, [*map(calendars_of, problem.lines)]
    if not all(own.has_breaks and own.are_shared for own in calendars):
        return problem
    if any(one.sees_times for line in lines for one in line.constraints):  # they go by the clock
        return problem
    if problem.shape != LINE:
        is_one = all(np.array_equal(line.breaks[0], lines[0].breaks[0]) for line in lines)
        last_times = np.column_stack([line.processing[:, -1] for line in lines])
        if not (is_one and last_times[problem.eligible].all()):
            return problem
    keep = (_keeps_its_order(line, one) for line in lines for one in problem.goal.criteria)
    return in_working_time(problem) if all(keep) else problem


def in_working_time(problem: P) -> P:
    """Make a copy with no breaks, whose dates count only the time in which some machine works.

    It is blind to the breaks that only some machines have, and much quicker to time. So its good
    sequences are good starts for the shop itself.

    Parameters
    ----------
    problem
        An `Instance` or a `Plant`, with its goal.

    Returns
    -------
    Instance or Plant
        The copy.
    """
    calendar, goal = plant_calendar(problem), problem.goal
    cap = (
        calendar.worked_by(goal.cap) if goal.capped and goal.capped.form == "makespan" else goal.cap
    )

    def without_breaks(line: Instance) -> Instance:
        names = ("release_dates", "due_dates", "available_from")
        dates = {name: _worked_by(calendar, getattr(line, name)) for name in names}
        always_open = with_calendars(line, Calendars.always_open(line.num_machines))
        return changed(always_open, goal=attrs.evolve(line.goal, cap=cap), **dates)

    mapped = changed(on_each_line(problem, without_breaks), goal=attrs.evolve(goal, cap=cap))
    return standing_for(mapped, problem)


def plant_calendar(problem: Problem) -> Calendar:
    """Its breaks are the times at which no machine works."""
    return closed_to_all(one for line in problem.lines for one in calendars_of(line).machines)


def _keeps_its_order(instance: Instance, criterion: ObjectiveFunction) -> bool:
    if criterion.built_in != "tardy-jobs":
        return criterion.form == "makespan" or criterion.sums_arcs
    # A job that needs no work at the end may be held up, past its due date, by a date in a break.
    calendar = calendars_of(instance).machines[0]
    dates = [*instance.release_dates.tolist(), *instance.available_from.tolist()]
    is_in_a_break = any(calendar.reached_at(calendar.worked_by(date)) < date for date in dates)
    return bool(instance.processing[:, -1].all()) or not is_in_a_break


def _worked_by(calendar: Calendar, dates: Times) -> Times:
    return np.where(dates == NO_DUE_DATE, dates, calendar.worked_by_each(dates))
