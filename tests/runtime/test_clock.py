import threading

import numba

import sdst_core.kernel  # noqa: F401 (it starts listening to the compiler)
from sdst_core.runtime.clock import Clock


def test_compiling_pauses_only_the_clock_of_the_solve_that_does_it():
    compiling, bystander = Clock(), Clock()

    def compile_something():
        with compiling.timing():
            numba.njit(lambda: 1)()

    with bystander.timing():
        other = threading.Thread(target=compile_something)
        other.start()
        other.join()
    assert compiling.compile_seconds > bystander.compile_seconds == 0
