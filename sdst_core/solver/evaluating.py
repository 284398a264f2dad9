"""`evaluate`: the timetable and the value of a given sequence."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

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
    """Time a sequence of job indices, or that of a result. The keywords are those of `solve`.

    A `Plant` takes a sequence for each line, in a list or by name, and gives a `PlantSchedule`.

    Raises
    ------
    InputError
        Also if the sequence breaks a pin or has a forbidden pair.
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
    return any_schedule(
        any_evaluator(instance, evaluator), lawful(instance, sequence, "the sequence")
    )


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
