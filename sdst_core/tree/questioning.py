"""Asking a bound about chosen nodes, outside any search."""

from collections.abc import Iterable, Iterator, Sequence

from sdst_core.kernel.walker import Walker
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.subproblem import Subproblem, inherited_by
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.configuration import TreeRules
from sdst_core.runtime.run import Run
from sdst_core.runtime.signals import INCUMBENT
from sdst_core.tree.bounded_node import BoundedNode, last_bounded
from sdst_core.tree.branching import Brancher, Manner
from sdst_core.tree.pruning import sees_suffix


class Questioner:
    """It sets the incumbent that kernels see, so it needs a run of its own."""

    def __init__(self, run: Run, bound: Choice) -> None:
        self._run, self._seen = run, list[BoundedNode]()
        brancher = Brancher(run, TreeRules(bound, dominance=()), self._note)
        self.is_two_ended = run.instance.is_standard and sees_suffix(bound, run.instance)
        self._stack = brancher.stack(Manner(self.is_two_ended))

    def ask(self, node: Subproblem, incumbent: int = UNBOUNDED) -> BoundedNode:
        """For a node with two or more free jobs."""
        self._run.signals[INCUMBENT] = incumbent
        self._stack.enter(node, counted=False)
        return self._seen.pop()

    def follow(
        self, sequence: Sequence[int], value: int, at_back: Iterable[bool], start: Subproblem
    ) -> Iterator[tuple[BoundedNode, Subproblem]]:
        """Go down towards a sequence, with the incumbent one tick above its `value`.

        Give each node with its child on the way, which inherits the bound's state.
        """
        node, ends = start, iter(at_back)
        while node.depth < len(sequence) - 1:
            seen = self.ask(node, value + 1)
            prefix, suffix = node.prefix, node.suffix
            if next(ends) and self.is_two_ended:
                suffix = (sequence[-1 - len(suffix)], *suffix)
            else:
                prefix = (*prefix, sequence[len(prefix)])
            children = (*seen.front_children, *seen.back_children)
            child = next(one for one in children if (one.prefix, one.suffix) == (prefix, suffix))
            group = self._stack.open_at(node.depth)
            yield seen, Subproblem(prefix, suffix, max(child.bound, seen.node.bound))
            node = Subproblem(prefix, suffix, inherited=group and inherited_by(group))

    def _note(self, walker: Walker) -> None:
        self._seen.append(last_bounded(walker))
