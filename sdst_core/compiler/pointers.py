"""A function with its arguments that compiled code can `call`, whether it is compiled or not."""

import threading
from typing import Any, NamedTuple

import numpy as np

from sdst_core.compiler.native import Binding, compiler_is_on
from sdst_core.compiler.packing import address_of, c_signature, call
from sdst_core.model.problem import Times

_own = threading.local()


class Pointer(NamedTuple):
    """A function with its arguments, as `pointer_to` gives it. Keep it while it may be called."""

    address: int
    """The address of the function."""
    block_address: int
    """The address of its arguments."""
    answer: Times
    """An array whose first entry is the whole number that the function last returned."""
    owner: object
    """What keeps those addresses good."""

    def run(self) -> int:
        """Call the function from Python.

        Returns
        -------
        int
            What it returned. An exception is raised here, also one from a pointer that it called.
        """
        if not call(self.address, self.block_address) or hasattr(_own, "failure"):
            raise failure_behind("compiled code raised an exception")
        return int(self.answer[0])


def pointer_to(function: Any, *arguments: Any, compiled: bool = True) -> Pointer:
    """Tie a function to its arguments, so that compiled code can `call` it by its address.

    The caller is compiled once, whichever functions it calls in this way.

    Parameters
    ----------
    function, *arguments
        As for `bind`. The function returns a whole number.
    compiled
        False runs the function as plain Python, and its arguments may then be anything.

    Returns
    -------
    Pointer
        Its two addresses are what the caller needs.
    """
    if compiled and compiler_is_on():
        binding = Binding(function, arguments)
        return Pointer(binding.address, binding.block.ctypes.data, binding.block, binding)
    answer = np.zeros(1, dtype=np.int64)

    def from_python(block_address: int) -> int:
        try:
            answer[0] = np.errstate(over="ignore")(function)(*arguments)
        except BaseException as failure:
            _own.failure = failure
            return 0
        return 1

    callback = c_signature()(from_python)
    return Pointer(address_of(callback), answer.ctypes.data, answer, callback)


def failure_behind(otherwise: str) -> BaseException:
    """Why this thread's last call gave 0. Only a function in Python can say."""
    failure: BaseException = vars(_own).pop("failure", RuntimeError(otherwise))
    return failure
