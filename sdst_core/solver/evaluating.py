"""`evaluate`: the timetable and the value of a given sequence."""

from collections.abc import Callable, Iterable, Sequence

from sdst_core.model.calendar_end import check_within_calendar
from sdst_core.model.evaluator import Evaluator, FlowshopEvaluator
from sdst_core.model.instance import Instance
from sdst_core.model.pins import Pins
from sdst_core.model.problem import Problem
from sdst_core.model.schedule import Schedule
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.plugin.choices import Spec
from sdst_core.plugin.goals import with_request
from sdst_core.plugin.registry import load_registry
from sdst_core.solver.starts import Start, lawful
from sdst_core.support.files import FilePaths


def evaluate(
    instance: Problem,
    sequence: Start,
    *,
    objective: Spec = "makespan",
    then: Spec | None = None,
    setup_mode: str | Sequence[str] | None = None,
    buffers: str | None = None,
    first: Pins = (),
    last: Pins = (),
    constraint: Spec = (),
    plugin: FilePaths = (),
    disable_plugin: str | Iterable[str] = (),
    evaluator: Callable[[Instance], Evaluator] = FlowshopEvaluator,
) -> Schedule:
    """Compute the timetable and the objective's value of a given sequence.

    Parameters
    ----------
    instance
        The `Instance`, or a `Plant` of several lines.
    sequence
        All jobs, by index or name. A plant takes a sequence for each line, in a list or in a
        dict by the line's name. It may also be a `Result`, a schedule, or the file of a saved one,
        whose jobs are then matched by name.
    objective, then, setup_mode, buffers, first, last, constraint, plugin, disable_plugin, evaluator
        As for `solve`.

    Returns
    -------
    Schedule
        Its ``value`` is in the user's units, and the times in ticks.

    Raises
    ------
    InputError
        A keyword's value is wrong, or the sequence does not hold each job once, or breaks a rule
        or a constraint.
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
    registry = load_registry(plugin, disable_plugin)
    problem = with_request(
        registry, instance, objective, then, setup_mode, buffers, first, last, constraint
    )
    solution = lawful(problem, sequence, "the sequence")
    schedule = ShopEvaluator(problem, evaluator).schedule(solution)
    check_within_calendar(schedule)
    return schedule
