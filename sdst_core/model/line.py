"""A line's rules and tables, and copies of a line with others."""

from functools import partial
from typing import Any

from sdst_core.calendars.working_time import Calendars
from sdst_core.model.limits import NO_DUE_DATE
from sdst_core.model.objective import Goal
from sdst_core.model.problem import CLOCK, Line, Problem, Times, changed, plain_number
from sdst_core.model.reading import Reading
from sdst_core.model.setup_tables import has_setups, in_finer_ticks
from sdst_core.model.shapes import LINE
from sdst_core.support.errors import InputError

BUFFERS = UNLIMITED, BLOCKING, NO_WAIT = "unlimited", "blocking", "no-wait"
BREAKS = "breaks"
TIMING_RULES = ("release-dates", "available-from", BLOCKING, NO_WAIT, BREAKS)
RULES = (*TIMING_RULES, "forbidden-pairs", "pins", "tie-break")


def check_one_line(instance: object, function: str) -> None:
    if getattr(instance, "shape", None) != LINE:
        hint = "; give it one of the plant's lines" if isinstance(instance, Problem) else ""
        raise InputError(f"{function} takes an Instance, not a {type(instance).__name__}{hint}")


def with_goal(instance: Line, goal: Goal) -> Line:
    return changed(instance, goal=goal)


def with_calendars(instance: Line, calendars: Calendars) -> Line:
    return with_rules_that_agree(changed(instance, _calendars=calendars))


def with_padded_setups(instance: Line, padded: Times) -> Line:
    return changed(instance, **views_of(padded))


def with_finer_tick(instance: Line, parts: int) -> Line:
    """The same times and breaks, with each tick cut into so many."""
    if parts == 1:
        return instance
    keywords = keywords_of(instance)
    keywords["tick"] = instance.tick / parts
    for name in keywords.keys() & {"release_dates", "due_dates", "available_from"}:
        keywords[name] = [date and date * parts for date in keywords[name]]
    rest = (instance.goal, instance.sources, instance.reading, calendars_of(instance).times(parts))
    rebuild = partial(type(instance), instance.processing * parts, **keywords)
    table = padded_setups(instance)
    return rebuilt(rebuild, in_finer_ticks(table, parts) if has_setups(table) else None, *rest)


def calendars_of(instance: Line) -> Calendars:
    return instance._calendars  # noqa: SLF001


def padded_setups(instance: Line) -> Times:
    """``[previous, job, machine]``, with the initial setups as row n and zeros as column n."""
    return instance._padded_setups  # noqa: SLF001


def extras_of(instance: Line, with_breaks: bool = True) -> dict[str, Any]:
    """The keywords of `Instance` for its dates, weights and rules, as plain lists, where given."""
    due = [None if date == NO_DUE_DATE else date for date in instance.due_dates.tolist()]
    weights = instance.weights.tolist()
    if instance.weight_unit != 1:
        weights = [plain_number(weight * instance.weight_unit) for weight in weights]
    extras = {
        "release_dates": instance.release_dates.any() and instance.release_dates.tolist(),
        "due_dates": instance.has_due_dates and due,
        "weights": instance.has_weights and weights,
        "available_from": instance.available_from.any() and instance.available_from.tolist(),
        "forbidden_pairs": instance.forbidden_pairs.tolist(),
        "buffers": instance.buffers != UNLIMITED and instance.buffers,
    }
    if with_breaks and calendars_of(instance).has_breaks:
        extras["breaks"] = [spans.tolist() for spans in instance.breaks]
    if with_breaks and any(instance.uninterrupted):
        extras["uninterrupted"] = list(instance.uninterrupted)
    ends = [own.until for own in calendars_of(instance).hours]
    if with_breaks and any(end is not None for end in ends):
        extras["breaks_until"] = ends
    return {name: value for name, value in extras.items() if value}


def keywords_of(instance: Line) -> dict[str, Any]:
    """All of the constructor's, but for the times and the calendars."""
    names = ("job_names", "machine_names", "name", "tick", "notes", "families", "attributes")
    return {
        **{name: getattr(instance, name) for name in (*names, *CLOCK)},
        "setup_mode": instance.machine_modes,
        **extras_of(instance, with_breaks=False),
    }


def rebuilt(
    rebuild: Any,
    table: Times | None,
    goal: Goal,
    sources: tuple[str, ...],
    reading: Reading | None,
    calendars: Calendars,
) -> Line:
    instance: Line = changed(rebuild(), goal=goal, sources=sources, reading=reading)
    return with_calendars(
        instance if table is None else with_padded_setups(instance, table), calendars
    )


def views_of(padded: Times) -> dict[str, Times]:
    padded.flags.writeable = False
    views = {"setups": padded[:-1, :-1].transpose(2, 0, 1), "initial_setups": padded[-1, :-1].T}
    return {"_padded_setups": padded, **views}


def with_rules_that_agree(instance: Line) -> Line:
    if instance.buffers != UNLIMITED and calendars_of(instance).has_breaks:
        raise InputError(
            f"{instance.name} has breaks, and the buffer rule {instance.buffers} is not supported "
            "together with shifts or downtime"
        )
    return instance
