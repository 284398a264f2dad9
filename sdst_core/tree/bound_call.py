"""Tying a bound to a walker, so that compiled code can call it through a pointer."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from sdst_core.kernel import walker as steps
from sdst_core.kernel.decorators import INLINED, as_callee, interpreted, with_globals
from sdst_core.kernel.native import Binding, compiler_is_on
from sdst_core.kernel.packing import address_of, c_signature
from sdst_core.kernel.walker import Walker
from sdst_core.support.errors import PluginError

Observer = Callable[[Walker], None]


class BoundCall:
    """After this, the walker's `branch` calls ``entry(walker, data)``.

    `kernel` is the function that `entry`, a template, knows as ``_kernel``.
    """

    def __init__(
        self,
        walker: Walker,
        entry: Any,
        data: Any,
        kernel: Any = None,
        *,
        compiled: bool = True,
        observer: Observer | None = None,
    ) -> None:
        self._walker, self._entry, self._data, self._kernel = walker, entry, data, kernel
        self._compiled, self._observer = compiled, observer
        self._failure: BaseException | None = None
        self._native = None
        if compiled and compiler_is_on():
            self._native = Binding(self._compiled_entry(), (walker, data))
        if self._native and not observer:
            walker.status[steps.BOUND_ADDRESS] = self._native.address
            walker.status[steps.BOUND_BLOCK] = self._native.block.ctypes.data
        else:
            self._callback = c_signature()(self._call_from_python)
            walker.status[steps.BOUND_ADDRESS] = address_of(self._callback)

    def raise_failure(self) -> None:
        """Compiled code loses an exception's message, so the node is bounded again in Python."""
        if self._native and self._kernel and not isinstance(self._failure, PluginError):
            self._interpreted(self._walker, self._data)
        if self._failure:
            raise self._failure

    def _compiled_entry(self) -> Any:
        if self._kernel is None:
            return self._entry
        entry = with_globals(self._entry, _kernel=as_callee(self._kernel))
        if self._kernel in INLINED:
            INLINED.add(entry)
        return entry

    @cached_property
    def _interpreted(self) -> Callable[[Walker, Any], int]:
        kernel = interpreted(self._kernel) if self._compiled else self._kernel
        return with_globals(self._entry, _kernel=kernel)  # type: ignore[no-any-return]

    def _call_from_python(self, block: int) -> int:
        try:
            if self._native:
                self._native()
            else:
                self._interpreted(self._walker, self._data)
            status = self._walker.status
            is_leaf = status[steps.DEPTH] == len(self._walker.sequence) - 1
            if self._observer and not is_leaf and not status[steps.FAILED]:
                self._observer(self._walker)
        except BaseException as error:
            self._failure = error
            return 0
        return 1
