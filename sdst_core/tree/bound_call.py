"""Tying a component to a walker, so that compiled code can call it through a pointer."""

import weakref
from collections.abc import Callable
from functools import cached_property
from typing import Any

from sdst_core.compiler.decorators import INLINED, as_callee
from sdst_core.compiler.native import Binding, compiler_is_on
from sdst_core.compiler.packing import address_of, c_signature
from sdst_core.kernel import walker as steps
from sdst_core.kernel.walker import Walker
from sdst_core.support.errors import PluginError, blaming
from sdst_core.support.functions import interpreted, with_globals

Observer = Callable[[Walker], None]


class BoundCall:
    """After this, the walker's `branch` calls ``entry(walker, data)``.

    `kernel` is the function that `entry`, a template, knows as ``_kernel``. `culprit` holds the
    arguments of `blaming`. `slot` is the entry of the walker's status that gets the address.
    """

    def __init__(
        self,
        walker: Walker,
        entry: Any,
        data: Any,
        culprit: tuple[str, Any],
        kernel: Any = None,
        *,
        compiled: bool = True,
        slot: int = steps.BOUND_ADDRESS,
    ) -> None:
        self._walker, self._entry, self._data, self._kernel = walker, entry, data, kernel
        self._culprit, self._compiled, self._slot = culprit, compiled, slot
        self._failure: BaseException | None = None
        self._observer: Observer | None = None
        self._native = None
        if compiled and compiler_is_on():
            with blaming(*culprit):
                self._native = Binding(self._compiled_entry(), (walker, data))
            walker.status[slot : slot + 2] = self._native.address, self._native.block.ctypes.data
        else:
            self._go_through_python()

    def show_to(self, observer: Observer) -> None:
        self._observer = observer
        self._go_through_python()

    def raise_failure(self) -> None:
        """Compiled code loses an exception's message, so it is run again in Python."""
        with blaming(*self._culprit):
            if self._failure:
                raise self._failure
            if self._kernel and self._walker.status[steps.FAILED] == self._slot:
                self._interpreted(self._walker, self._data)
                raise PluginError(
                    f"{self._culprit[0]} failed: its compiled code raised an exception"
                )

    def _go_through_python(self) -> None:
        this = weakref.proxy(self)  # or the component's tables would wait for the collector
        self._callback = c_signature()(lambda block: this._call_from_python(block))  # noqa: SLF001
        self._walker.status[self._slot] = address_of(self._callback)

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
            if not self._native:
                self._interpreted(self._walker, self._data)
            elif not self._native.succeeds():
                return 0
            status = self._walker.status
            is_leaf = status[steps.DEPTH] == len(self._walker.sequence) - 1
            if self._observer and not is_leaf and not status[steps.FAILED]:
                self._observer(self._walker)
        except BaseException as error:
            self._failure = error
            return 0
        return 1
