"""Solving in working time, where a calendar that all machines share leaves an ordinary shop."""

from collections.abc import Callable

import attrs
import numpy as np

from sdst_core.calendars.working_time import Calendar
from sdst_core.model.evaluator import Evaluator, FlowshopEvaluator, evaluator_for
from sdst_core.model.instance import Instance, Times, calendars_of, counting_working_time
from sdst_core.model.limits import NO_DUE_DATE
from sdst_core.model.objective import ObjectiveFunction


def evaluator_for_solving(instance: Instance, timing: Callable[[Instance], Evaluator]) -> Evaluator:
    """A user's own timing may depend on the clock, so it always gets the breaks."""
    return evaluator_for(mapped_away(instance) if timing is FlowshopEvaluator else instance, timing)


def mapped_away(instance: Instance) -> Instance:
    """In working time, if that ranks all sequences as the clock does. Otherwise as it is."""
    calendars = calendars_of(instance)
    if not (calendars.has_breaks and calendars.are_shared):
        return instance
    is_exact = all(_keeps_its_order(instance, one) for one in instance.goal.criteria)
    return relaxed(instance) if is_exact else instance


def relaxed(instance: Instance) -> Instance:
    """In the plant's working time, and blind to the breaks that only some machines have."""
    calendar, goal = calendars_of(instance).of_the_plant(), instance.goal
    if goal.capped and goal.capped.form == "makespan":
        goal = attrs.evolve(goal, cap=calendar.worked_by(goal.cap))
    names = ("release_dates", "due_dates", "available_from")
    dates = {name: _worked_by(calendar, getattr(instance, name)) for name in names}
    return counting_working_time(instance, goal, **dates)


def _keeps_its_order(instance: Instance, criterion: ObjectiveFunction) -> bool:
    if criterion.built_in != "tardy-jobs":
        return criterion.form in ("makespan", "setups")
    # A job that needs no work at the end may be held up, past its due date, by a date in a break.
    calendar = calendars_of(instance).machines[0]
    dates = [*instance.release_dates.tolist(), *instance.available_from.tolist()]
    is_in_a_break = any(calendar.reached_at(calendar.worked_by(date)) < date for date in dates)
    return bool(instance.processing[:, -1].all()) or not is_in_a_break


def _worked_by(calendar: Calendar, dates: Times) -> Times:
    worked = [date if date == NO_DUE_DATE else calendar.worked_by(date) for date in dates.tolist()]
    return np.array(worked, dtype=np.int64)
