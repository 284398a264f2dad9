"""Branching under an evaluator of the user's, whose rules no compiled step knows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sdst_core.kernel.answers import as_bound, as_verdict
from sdst_core.kernel.node import Children, Node
from sdst_core.kernel.recurrences import may_follow
from sdst_core.kernel.shop import shop_of
from sdst_core.model.evaluator import Evaluator, blaming_evaluator, has_own_timetable
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.problem import Times
from sdst_core.model.steps import checked_step, job_of
from sdst_core.model.subproblem import Subproblem
from sdst_core.plugin.components import Bound, Dominance
from sdst_core.plugin.configuration import TreeRules
from sdst_core.runtime.run import Run, state_of
from sdst_core.support.errors import blaming
from sdst_core.support.functions import interpreted
from sdst_core.tree.pruning import pruning_rule_of

_NOTHING = np.zeros(0, dtype=np.int64)


class _Prefix(NamedTuple):
    """Timed by `extend`, so that no completion has an earlier front or lower costs."""

    jobs: tuple[int, ...]
    front: Sequence[int]
    costs: list[int]
    """Under the objective and the capped one."""


class EvaluatorBrancher:
    """It calls bounds and dominance rules as plain Python, and every node is fresh to them."""

    def __init__(self, run: Run, rules: TreeRules) -> None:
        self._run, self._shop = run, shop_of(run.instance)
        choices = [*(rules.dominance or ()), *rules.bound.members]
        self._for_each = [one for one in choices if isinstance(one.component, Bound | Dominance)]
        self._for_all = []
        for choice in (one for one in choices if one not in self._for_each):
            kernel, culprit, *_ = pruning_rule_of(choice, run.instance)
            with blaming(*culprit):
                self._for_all.append((kernel, kernel.data(), culprit))

    def children(self, parent: Subproblem) -> list[Subproblem]:
        """Those at the front, by rising bound."""
        run, shop, prefix, n = self._run, self._shop, parent.prefix, self._run.instance.num_jobs
        free_jobs = sorted(set(range(n)) - set(prefix))
        if len(free_jobs) == 1:
            run.offer((*prefix, *free_jobs))
            run.count_nodes(1, 1)
            return []
        timed = _Prefix((), run.instance.available_from.tolist(), [0, 0])
        for job in prefix:
            timed = _extended(run.evaluator, timed, job)
        children = []
        for job, bound in zip(free_jobs, self._bounds_of_all(timed, free_jobs), strict=True):
            child = _extended(run.evaluator, timed, job)
            cost, capped_cost = child.costs
            if capped_cost > shop.cap or not may_follow(shop, (n, *prefix)[-1], job, len(prefix)):
                continue
            if bound < run.value and not run.should_stop():
                others = [other for other in free_jobs if other != job]
                bound = max(bound, self._bound_of(self._node(child, others)))
            children.append(Subproblem(child.jobs, (), max(bound, cost, parent.bound)))
        run.count_nodes(1, len(free_jobs))
        children.sort(key=lambda child: child.bound)
        incumbent = state_of(run).incumbent
        if not prefix and children and incumbent.root_bound is None:
            incumbent.root_bound = min(children[0].bound, run.value)
        return [child for child in children if child.bound < run.value]

    def _bounds_of_all(self, prefix: _Prefix, free_jobs: list[int]) -> list[int]:
        """What the kernels give each child."""
        bounds = np.zeros(len(free_jobs), dtype=np.int64)
        for kernel, data, culprit in self._for_all:
            node = self._node(prefix, free_jobs, np.zeros(kernel.state_size, dtype=np.int64))
            children = Children(np.zeros_like(bounds), _NOTHING)
            with blaming(*culprit), np.errstate(over="ignore"):
                own = as_bound(interpreted(kernel.function)(self._shop, node, children, data))
            bounds = np.maximum(bounds, children.front.clip(own, UNBOUNDED))
        return list(bounds.tolist())

    def _bound_of(self, node: Node) -> int:
        """At most the incumbent."""
        value = 0
        for choice in self._for_each:
            if value < node.incumbent:
                with blaming(choice.title, choice.component.function):
                    answer = choice(self._shop, node)
                    if choice.component.kind == "dominance":
                        answer = UNBOUNDED * as_verdict(answer)
                    value = max(value, as_bound(answer))
        return min(value, node.incumbent)

    def _node(self, prefix: _Prefix, free_jobs: list[int], state: Times = _NOTHING) -> Node:
        run, n = self._run, self._run.instance.num_jobs
        return Node(
            prefix=np.array(prefix.jobs, dtype=np.int64),
            free_jobs=np.array(free_jobs),
            suffix=_NOTHING,
            last=(n, *prefix.jobs)[-1],
            first=n,
            front=np.array(prefix.front),
            tail=np.zeros(run.instance.num_machines, dtype=np.int64),
            incumbent=run.value,
            state=state,
            fresh=True,
            signals=run.signals,
            cost=prefix.costs[0],
            capped_cost=prefix.costs[1],
        )


def _extended(evaluator: Evaluator, prefix: _Prefix, job: int) -> _Prefix:
    instance, costs, last = evaluator.instance, [0, 0], (None, *prefix.jobs)[-1]
    with blaming_evaluator(evaluator):
        front = evaluator.extend(prefix.front, last, job)
        end, setup = int(max(front)), int(sum(evaluator.setup_times(last, job)))
    for index, criterion in enumerate(instance.goal.criteria):
        # Its timetable may end the job later, which only a form promises to be no cheaper.
        if criterion.form or not has_own_timetable(evaluator):
            facts = job_of(instance, job, setup, last)
            cost = checked_step(criterion, prefix.costs[index], facts, end)
            costs[index] = 0 if criterion.is_cyclic and last is None else cost
    return _Prefix((*prefix.jobs, job), front, costs)
