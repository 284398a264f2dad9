"""One thread's walker, tied to a bound and driven from Python in slices."""

import ctypes
from collections.abc import Callable
from functools import cached_property
from typing import Any

from sdst_core.kernel import walker as steps
from sdst_core.kernel.decorators import INLINED, as_callee, interpreted, with_globals
from sdst_core.kernel.native import Binding, compiler_is_on
from sdst_core.kernel.packing import c_signature
from sdst_core.kernel.shop import Kernel, shop_of
from sdst_core.kernel.walker import Walker
from sdst_core.model.instance import Times
from sdst_core.runtime.run import Run, state_of
from sdst_core.runtime.signals import PULSE
from sdst_core.support.errors import PluginError, blaming

Observer = Callable[[Walker], None]

_ENDLESS = 2**60


class Explorer:
    """A walker for one thread.

    Attributes
    ----------
    walker
        For the steps in `sdst_core.kernel`.
    """

    def __init__(
        self,
        run: Run,
        kernel: Kernel,
        title: str,
        twins: Times,
        *,
        sees_suffix: bool,
        both_ends: bool,
        observer: Observer | None = None,
    ) -> None:
        self._run, self._kernel, self._title, self._observer = run, kernel, title, observer
        self.walker = steps.new_walker(shop_of(run.instance), kernel.state_size, twins, run.signals)
        self._failure: BaseException | None = None
        self._native: Binding | None = None
        status = self.walker.status
        status[steps.SEES_SUFFIX], status[steps.BOTH_ENDS] = sees_suffix, both_ends
        with blaming(title):
            self._data = kernel.data()
            if kernel.compiled and compiler_is_on():
                self._native = Binding(_entry_of(kernel), (self.walker, self._data))
        if self._native and not observer:
            status[steps.BOUND_ADDRESS] = self._native.address
            status[steps.BOUND_BLOCK] = self._native.block.ctypes.data
        else:
            self._callback = c_signature()(self._bound_from_python)
            status[steps.BOUND_ADDRESS] = ctypes.cast(self._callback, ctypes.c_void_p).value or 0

    def run_slice(self, work: Callable[[], int]) -> int:
        """Call compiled code that uses the walker until `must_return`, and book what it did."""
        run, state, status = self._run, state_of(self._run), self.walker.status
        status[steps.SEEN_PULSE] = run.signals[PULSE]
        reserved = 0 if run.node_limit is None else state.allowance.reserve(run.threads)
        budget = status[steps.BUDGET] = _ENDLESS if run.node_limit is None else reserved
        answer = work()
        if status[steps.FAILED]:
            self._explain_failure()
        if status[steps.FOUND] >= 0:
            run.offer(self.walker.sequence.tolist(), int(status[steps.FOUND]))
        state.count_nodes(budget - status[steps.BUDGET], status[steps.BOUNDED], reserved)
        status[steps.FOUND], status[steps.BOUNDED] = -1, 0
        if state.incumbent.root_bound is None and status[steps.ROOT_BOUND] >= 0:
            state.incumbent.root_bound = min(int(status[steps.ROOT_BOUND]), run.makespan)
            state.raise_bound_up_to(state.incumbent.root_bound)
        return answer

    @cached_property
    def _interpreted(self) -> Callable[[Walker, Any], int]:
        kernel = self._kernel
        function = interpreted(kernel.function) if kernel.compiled else kernel.function
        return with_globals(steps.bound_current_node, _kernel=function)  # type: ignore[no-any-return]

    def _bound_from_python(self, block: int) -> int:
        try:
            if self._native:
                self._native()
            else:
                self._interpreted(self.walker, self._data)
            if self._observer:
                self._observer(self.walker)
        except BaseException as error:
            self._failure = error
            return 0
        return 1

    def _explain_failure(self) -> None:
        """Compiled code loses an exception's message, so the node is bounded again in Python."""
        with blaming(self._title):
            if self._native and not isinstance(self._failure, PluginError):
                self._interpreted(self.walker, self._data)
            if self._failure:
                raise self._failure
        raise PluginError(f"{self._title} failed: its compiled code raised an exception")


def _entry_of(kernel: Kernel) -> Any:
    entry = with_globals(steps.bound_current_node, _kernel=as_callee(kernel.function))
    if kernel.function in INLINED:
        INLINED.add(entry)
    return entry
