"""One thread's walker, tied to a bound and driven from Python in slices."""

from collections.abc import Callable, Sequence

from sdst_core.kernel import walker as steps
from sdst_core.kernel.walker import Walker
from sdst_core.model.terms import check_steps_worked
from sdst_core.runtime.run import Run, state_of
from sdst_core.runtime.signals import PULSE
from sdst_core.tree.bound_call import BoundCall

_ENDLESS = 2**60


class Explorer:
    """One thread's means to run a compiled search. It comes from `Tree.explorer`.

    Parameters
    ----------
    run, calls
        For the core's own use.
    walker
        The `~sdst_core.kernel.Walker` to pass to your compiled code. It is kept as the attribute
        ``walker``.
    """

    def __init__(self, run: Run, walker: Walker, calls: Sequence[BoundCall]) -> None:
        """`calls` lead from the walker to its components."""
        self.walker, self._run, self._calls = walker, run, calls

    def run_slice(self, work: Callable[[], int]) -> int:
        """Run compiled code for one short stretch, and report to the run what it did.

        The nodes are counted, and a better sequence is offered to the run.

        Parameters
        ----------
        work
            A function from `~sdst_core.kernel.bind` that moves the walker until
            `~sdst_core.kernel.must_return` is true, or it has nothing left to do.

        Returns
        -------
        int
            What `work` returned.

        Raises
        ------
        PluginError
            A bound or a rule failed.
        """
        run, state, status = self._run, state_of(self._run), self.walker.status
        status[steps.SEEN_PULSE] = run.signals[PULSE]
        reserved = 0 if run.node_limit is None else state.allowance.reserve(run.threads)
        budget = status[steps.BUDGET] = _ENDLESS if run.node_limit is None else reserved
        answer = work()
        check_steps_worked(run.instance)
        if status[steps.FAILED]:
            for call in self._calls:
                call.raise_failure()
        if status[steps.FOUND] >= 0:
            run.offer(self.walker.sequence.tolist(), value=int(status[steps.FOUND]))
        state.count_nodes(budget - status[steps.BUDGET], status[steps.BOUNDED], reserved)
        status[steps.FOUND], status[steps.BOUNDED] = -1, 0
        if state.incumbent.root_bound is None and status[steps.ROOT_BOUND] >= 0:
            state.incumbent.root_bound = min(int(status[steps.ROOT_BOUND]), run.value)
            state.raise_bound_up_to(state.incumbent.root_bound)
        return answer
