"""`evaluate`: the timetable and the value of a given sequence."""

from collections.abc import Callable, Iterable, Sequence

from sdst_core.model.evaluator import Evaluator, FlowshopEvaluator, evaluator_for, schedule_of
from sdst_core.model.instance import Instance
from sdst_core.model.orders import broken_rule
from sdst_core.model.schedule import Schedule, as_permutation
from sdst_core.plugin.choices import Spec
from sdst_core.plugin.goals import Jobs, request_for
from sdst_core.plugin.registry import load_registry
from sdst_core.solver.starts import Start, sequence_of
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePaths


def evaluate(
    instance: Instance,
    sequence: Start,
    *,
    objective: Spec = "makespan",
    then: Spec | None = None,
    setup_mode: str | Sequence[str] | None = None,
    buffers: str | None = None,
    first: Jobs = (),
    last: Jobs = (),
    plugin: FilePaths = (),
    disable_plugin: str | Iterable[str] = (),
    evaluator: Callable[[Instance], Evaluator] = FlowshopEvaluator,
) -> Schedule:
    """Time a sequence of job indices, or that of a result. The keywords are those of `solve`.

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
    return schedule_of(
        evaluator_for(instance, evaluator), lawful(instance, sequence, "the sequence")
    )


def lawful(instance: Instance, sequence: Start, title: str) -> tuple[int, ...]:
    order = as_permutation(sequence_of(sequence, instance), instance.num_jobs)
    if fault := broken_rule(instance, order):
        raise InputError(f"{title} breaks a rule: {fault}")
    return order
