"""A function with its arguments that compiled code can `call`, whether it is compiled or not."""

import threading
from typing import Any, NamedTuple

import numpy as np

from sdst_core.kernel.native import Binding, compiler_is_on
from sdst_core.kernel.packing import address_of, c_signature
from sdst_core.model.problem import Times

_own = threading.local()


class Pointer(NamedTuple):
    """The addresses are good for as long as this is kept."""

    address: int
    block_address: int
    answer: Times
    """Its first word is what the function returned."""
    owner: object


def pointer_to(function: Any, *arguments: Any, compiled: bool = True) -> Pointer:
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
