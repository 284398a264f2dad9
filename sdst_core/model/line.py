"""A line's rules and tables, and copies of a line with others."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple, TypeVar

from sdst_core.calendars.working_time import Calendars
from sdst_core.model.constraints import NO_JOB
from sdst_core.model.limits import NO_DUE_DATE
from sdst_core.model.objective import Goal
from sdst_core.model.problem import CLOCK, Line, Problem, Times, changed, plain_number
from sdst_core.model.rules import STATED_CONSTRAINTS, UNLIMITED
from sdst_core.model.setup_costs import cost_keywords
from sdst_core.model.setup_tables import has_setups, in_finer_ticks
from sdst_core.model.shapes import LINE
from sdst_core.support.errors import InputError

T = TypeVar("T")


class Origin(NamedTuple):
    """The line that a share was taken from, and the numbers that its jobs have there."""

    line: Line
    jobs: Sequence[int]

    @property
    def numbers(self) -> list[int]:
        """What a step is told for each job, and last for no job."""
        return [*self.jobs, NO_JOB]


def origin_of(instance: Line) -> Origin:
    return instance._origin or Origin(instance, range(instance.num_jobs))  # noqa: SLF001


def remembered(instance: Line, work_out: Callable[[Line], T]) -> T:
    """For what does not depend on the goal. Copies that differ in nothing else share it."""
    memo: dict[object, T] = instance._memo  # noqa: SLF001
    return memo[work_out] if work_out in memo else memo.setdefault(work_out, work_out(instance))


def unenforced_rules(instance: Line) -> list[str]:
    enforced = {one.enforces for one in instance.constraints}
    return [rule for rule in instance.rules if rule in STATED_CONSTRAINTS and rule not in enforced]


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
    keywords["lags"] = instance.lags * parts
    rest = (beyond_keywords(instance) | {"_origin": None}, calendars_of(instance).times(parts))
    rebuild = partial(type(instance), instance.processing * parts, **keywords)
    table = padded_setups(instance)
    return rebuilt(rebuild, in_finer_ticks(table, parts) if has_setups(table) else None, *rest)


def calendars_of(instance: Line) -> Calendars:
    return instance._calendars  # noqa: SLF001


def padded_setups(instance: Line) -> Times:
    """``[previous, job, machine]``, with the initial setups as row n and zeros as column n."""
    return instance._padded_setups  # noqa: SLF001


def extras_of(instance: Line, with_breaks: bool = True) -> dict[str, Any]:
    """The keywords of `Instance` for its dates, weights, rules and costs, where given.

    The costs are arrays, and the others plain lists.
    """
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
        "precedence": instance.precedence.tolist(),
        "lags": instance.lags.any() and instance.lags.tolist(),
    }
    if with_breaks and calendars_of(instance).has_breaks:
        extras["breaks"] = [spans.tolist() for spans in instance.breaks]
    if with_breaks and any(instance.uninterrupted):
        extras["uninterrupted"] = list(instance.uninterrupted)
    ends = [own.until for own in calendars_of(instance).hours]
    if with_breaks and any(end is not None for end in ends):
        extras["breaks_until"] = ends
    return {name: value for name, value in extras.items() if value} | cost_keywords(instance)


def keywords_of(instance: Line) -> dict[str, Any]:
    """All of the constructor's, but for the times and the calendars."""
    names = ("job_names", "machine_names", "name", "tick", "notes", "families", "attributes")
    return {
        **{name: getattr(instance, name) for name in (*names, *CLOCK)},
        "setup_mode": instance.machine_modes,
        **extras_of(instance, with_breaks=False),
    }


def beyond_keywords(instance: Line) -> dict[str, Any]:
    names = ("goal", "sources", "reading", "constraints", "_origin")
    return {name: getattr(instance, name) for name in names}


def rebuilt(rebuild: Any, table: Times | None, rest: dict[str, Any], calendars: Calendars) -> Line:
    instance: Line = changed(rebuild(), **rest)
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
