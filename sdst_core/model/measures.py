"""How long a plan can last, and what its values are on the clock and in the user's units."""

from sdst_core.model.line import calendars_of, check_one_line, padded_setups
from sdst_core.model.line_timer import most_added
from sdst_core.model.objective import ObjectiveFunction
from sdst_core.model.problem import Line, Problem, on_the_clock, plain_number
from sdst_core.model.setup_tables import longest_setups
from sdst_core.model.shapes import LINE


def horizon_of(instance: Line) -> int:
    """Compute a time by which every sequence of an instance has ended (the planning horizon).

    Parameters
    ----------
    instance
        The instance, with whatever dates, buffer rule and breaks it has.

    Returns
    -------
    int
        An upper bound on the makespan of any sequence under the built-in timing, in ticks. For
        constraints other than lags, it allows four times what they add to sample sequences.
    """
    check_one_line(instance, "horizon_of")
    ready, setups = _last_date(instance), longest_setups(padded_setups(instance))
    work, calendars = int(instance.processing.sum() + setups.sum()), calendars_of(instance)
    work += (added := most_added(instance))
    if not calendars.has_breaks:
        return ready + work
    if added:  # it may fall to a single machine, and be stretched by that one's breaks
        setups = setups + -(-added // instance.num_jobs)
    longest = (times.max(axis=0).tolist() for times in (setups, instance.processing))
    last_break = max(int(spans[-1, 1]) for spans in instance.breaks if len(spans))
    return min(
        max(ready, last_break) + work, calendars.latest_end(len(setups) - 1, ready, *longest)
    )


def value_in_units(
    instance: Problem, value: int, criterion: ObjectiveFunction | None = None
) -> int | float:
    """A value of an objective, by default the goal's, in the user's units."""
    criterion = criterion or instance.goal.objective
    unit = instance.tick**criterion.time_power * instance.weight_unit**criterion.uses_weights
    unit *= instance.cost_unit**criterion.uses_costs
    return plain_number(value_on_the_clock(instance, value, criterion) * unit)


def value_on_the_clock(instance: Problem, value: int, criterion: ObjectiveFunction) -> int:
    """In ticks. Work of length 0 can end at a date within a break, which working time hides."""
    if criterion.form != "makespan" or (original := on_the_clock(instance)) is instance:
        return int(value)
    # A plant is in working time only if every job ends with some work.
    line = original.lines[0]
    end = calendars_of(line).machines[0].reached_at(int(value))
    return max(end, _last_date(line)) if original.shape == LINE else end


def _last_date(instance: Line) -> int:
    return int(max(instance.release_dates.max(), instance.available_from.max()))
