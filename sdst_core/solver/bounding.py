"""`bound_at`: what a bound says of one node."""

from collections.abc import Iterable

from sdst_core.model.evaluator import FlowshopEvaluator, judge
from sdst_core.model.instance import Instance
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.measures import value_on_the_clock
from sdst_core.model.schedule import fault_in_partial
from sdst_core.model.subproblem import Subproblem
from sdst_core.model.working_time import mapped_away
from sdst_core.plugin.choices import Choice, Spec, choose
from sdst_core.plugin.goals import request_for
from sdst_core.plugin.registry import load_registry
from sdst_core.runtime.run import Run
from sdst_core.support.errors import InputError
from sdst_core.support.files import FilePaths
from sdst_core.tree.questioning import Questioner


def bound_at(
    instance: Instance,
    bound: Spec,
    prefix: Iterable[int] = (),
    suffix: Iterable[int] = (),
    *,
    objective: Spec = "makespan",
    plugin: FilePaths = (),
) -> int:
    """The bound in ticks that a node gets as the child of its parent, with no incumbent.

    The root gets that of its least child, and a whole sequence its value.
    """
    registry, front, back = load_registry(plugin), tuple(prefix), tuple(suffix)
    instance = mapped_away(request_for(registry, instance, objective=objective).instance)
    value = _bound_at(FlowshopEvaluator(instance), choose(registry, "bound", bound), front, back)
    return min(UNBOUNDED, value_on_the_clock(instance, value, instance.goal.objective))


def _bound_at(
    evaluator: FlowshopEvaluator,
    choice: Choice | None,
    front: tuple[int, ...],
    back: tuple[int, ...],
) -> int:
    if fault := fault_in_partial(front + back, n := evaluator.instance.num_jobs):
        raise InputError(f"the node {fault}")
    if choice is None:
        raise InputError("a bound is needed, not none")
    choice.check_accepts(evaluator)
    if len(front + back) == n or n == 1:
        return judge(evaluator, front + back or (0,))[0]
    questioner = Questioner(Run(evaluator), choice)
    if back and not questioner.is_two_ended:
        raise InputError(f"{choice.title} takes no suffix here: it is not two-ended")
    seen = questioner.ask(Subproblem(front[:-1], back) if front else Subproblem((), back[1:]))
    ends = [children for children in (seen.front_children, seen.back_children) if children]
    if not front and not back:
        return max(seen.node.bound, *(min(child.bound for child in end) for end in ends))
    own = (child for end in ends for child in end if (child.prefix, child.suffix) == (front, back))
    return max(seen.node.bound, next(own).bound)
