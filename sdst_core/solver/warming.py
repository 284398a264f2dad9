"""Compiling every built-in kernel beforehand, by short solves of small instances."""

import contextlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from sdst_core.compiler.native import kernel_folder
from sdst_core.plugin.configuration import usable_cores
from sdst_core.solver.certifying import verify
from sdst_core.solver.solving import solve
from sdst_core.solver.warming_cases import Case, all_cases
from sdst_core.support.errors import DeclinedError, InputError
from sdst_core.support.processes import end_with_parent, start_python

_SECONDS = 0.3
_MOST_PROCESSES = 4  # each takes about 1 GB


def warm(on_case: Callable[[int, int, str], None]) -> Path:
    """Return the cache's folder. `on_case` gets the cases done, their total, and the next."""
    if not (folder := kernel_folder()):
        raise InputError(
            "compiled kernels cannot be kept here: set NUMBA_CACHE_DIR to a folder that can be "
            "written, and leave NUMBA_DISABLE_JIT unset"
        )
    cases, count = all_cases(), min(usable_cores(), _MOST_PROCESSES)
    with contextlib.ExitStack() as helpers:
        for number in range(1, count):
            helper = start_python(__name__, "help_to_warm", str(number), str(count), silent=True)
            helpers.enter_context(helper)
            helpers.callback(helper.kill)
        for done, case in enumerate(cases):
            on_case(done, len(cases), case.title)
            run_case(case)
    return folder


def help_to_warm(number: str, count: str) -> None:
    """Each process goes backwards from another case, so that they seldom want the same kernel."""
    end_with_parent()
    cases = all_cases()
    for case in reversed(cases[: len(cases) * (int(number) + 1) // int(count)]):
        run_case(case)
    os._exit(0)  # an orderly shutdown is slow


def run_case(case: Case) -> None:
    with tempfile.TemporaryDirectory() as folder:
        options = {"threads": 1, "time_limit": _SECONDS, **case.options}
        if "certificate" in options:
            options |= {"certificate": Path(folder, "proof.gz"), "time_limit": None}
        try:
            result = solve(case.problem, **options)
        except DeclinedError:
            return
        if result.stop_reason == "interrupted":  # a solve takes Ctrl-C for itself
            raise KeyboardInterrupt
        if result.certificate:
            verify(result.instance, result.certificate)
