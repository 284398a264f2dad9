"""`bound_at`: what a bound says of one node."""

from collections.abc import Iterable

from sdst_core.model.instance import Instance
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.line import check_one_line
from sdst_core.model.measures import value_on_the_clock
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.model.solutions import fault_in_partial
from sdst_core.model.subproblem import Subproblem
from sdst_core.model.working_time import mapped_away
from sdst_core.plugin.choices import Choice, Spec, choose
from sdst_core.plugin.goals import with_request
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
    """Ask a bound what it gives one node of the search tree, without running a search.

    The node is bounded as a search would bound it, as a child of its parent, but with no incumbent.

    Parameters
    ----------
    instance
        The instance.
    bound
        The bound, given as for `solve`.
    prefix
        The indices of the jobs that are fixed at the front, in order.
    suffix
        Those that are fixed at the back, in order. They need a two-ended bound.
    objective
        The objective to bound, given as for `solve`.
    plugin
        Plugin files to load.

    Returns
    -------
    int
        The lower bound, in ticks. The root gets the bound of its least child, and a node with no
        free job gets the value of its sequence.

    Raises
    ------
    InputError
        A job is unknown or repeated, or the bound is unknown, declines the instance, or takes no
        suffix.
    PluginError
        The bound failed.

    Examples
    --------
    >>> from sdst_core import Instance, bound_at
    >>> shop = Instance([[3, 2], [1, 4], [2, 2]])
    >>> bound_at(shop, "paper"), bound_at(shop, "paper", prefix=[0])
    (9, 11)
    """
    check_one_line(instance, "bound_at")
    registry, front, back = load_registry(plugin), tuple(prefix), tuple(suffix)
    instance = mapped_away(with_request(registry, instance, objective))
    value = _bound_at(ShopEvaluator(instance), choose(registry, "bound", bound), front, back)
    return min(UNBOUNDED, value_on_the_clock(instance, value, instance.goal.objective))


def _bound_at(
    evaluator: ShopEvaluator,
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
        return evaluator.judge((front + back or (0,),))[0]
    questioner = Questioner(Run(evaluator), choice)
    if back and not questioner.is_two_ended:
        raise InputError(f"{choice.title} takes no suffix here: it is not two-ended")
    seen = questioner.ask(Subproblem(front[:-1], back) if front else Subproblem((), back[1:]))
    ends = [children for children in (seen.front_children, seen.back_children) if children]
    if not front and not back:
        return max(seen.node.bound, *(min(child.bound for child in end) for end in ends))
    own = (child for end in ends for child in end if (child.prefix, child.suffix) == (front, back))
    return max(seen.node.bound, next(own).bound)
