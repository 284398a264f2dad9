"""`evaluate`: the timetable and the value of a given sequence."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from sdst_core.model.calendar_end import check_within_calendar
from sdst_core.model.evaluator import Evaluator, FlowshopEvaluator
from sdst_core.model.instance import Instance
from sdst_core.model.orders import broken_rule
from sdst_core.model.plant import Plant
from sdst_core.model.plant_evaluator import PlantEvaluator, any_schedule
from sdst_core.model.schedule import Schedule, as_permutation
from sdst_core.model.working_time import any_evaluator
from sdst_core.plugin.choices import Spec
from sdst_core.plugin.goals import Pins, request_for
from sdst_core.plugin.registry import load_registry
from sdst_core.solver.starts import Start, order_of
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePaths


def evaluate(
    instance: Instance | Plant,
    sequence: Start,
    *,
    objective: Spec = "makespan",
    then: Spec | None = None,
    setup_mode: str | Sequence[str] | None = None,
    buffers: str | None = None,
    first: Pins = (),
    last: Pins = (),
    plugin: FilePaths = (),
    disable_plugin: str | Iterable[str] = (),
    evaluator: Callable[[Instance], Evaluator] = FlowshopEvaluator,
) -> Schedule | Any:
    """Compute the timetable and the objective's value of a given sequence.

    Parameters
    ----------
    instance
        The `Instance`, or a `Plant` of several lines.
    sequence
        All jobs, by index or name. A plant takes a sequence for each line, in a list or in a
        dict by the line's name. It may also be a `Result`, a schedule, or the file of a saved one,
        whose jobs are then matched by name.
    objective, then, setup_mode, buffers, first, last, plugin, disable_plugin, evaluator
        As for `solve`.

    Returns
    -------
    Schedule or PlantSchedule
        The second is for a plant. The ``value`` is in the user's units, and the times in ticks.

    Raises
    ------
    InputError
        A keyword's value is wrong, or the sequence does not hold each job once, breaks a pin, or
        has a forbidden pair.
    PluginError
        A plugin, or an objective or evaluator of your own, failed.

    Examples
    --------
    >>> from sdst_core import Instance, evaluate
    >>> shop = Instance([[3, 2], [1, 4]], due_dates=[5, 6])
    >>> schedule = evaluate(shop, [0, 1], objective="tardiness")
    >>> schedule.value, schedule.end.tolist()
    (3, [[3, 5], [4, 9]])
    """
    instance = request_for(
        load_registry(plugin, disable_plugin),
        instance,
        objective=objective,
        then=then,
        setup_mode=setup_mode,
        buffers=buffers,
        first=first,
        last=last,
    ).instance
    order = lawful(instance, sequence, "the sequence")
    schedule = any_schedule(any_evaluator(instance, evaluator), order)
    check_within_calendar(schedule)
    return schedule


def lawful(problem: Instance | Plant, start: Start, title: str) -> tuple[Any, ...]:
    order: tuple[Any, ...]
    if isinstance(problem, Plant):
        order = (evaluator := PlantEvaluator(problem)).checked(order_of(start, problem))
        fault = evaluator.broken_rule(order)
    else:
        order = as_permutation(order_of(start, problem), problem.num_jobs, problem.job_names)
        fault = broken_rule(problem, order)
    if fault:
        raise InputError(f"{title} breaks a rule: {fault}")
    return order
