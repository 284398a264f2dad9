"""Compiling a bound in another process, which hands it over through the cache.

numba compiles under one lock and the GIL, so a thread could not do it beside a heuristic.
"""

import contextlib
import os
import pickle
import sys
import threading
import time

from sdst_core.kernel.native import NotCachedError, only_from_the_cache
from sdst_core.kernel.shop import shop_of
from sdst_core.kernel.walker import new_walker
from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.plugin.choices import Choice, choose
from sdst_core.plugin.configuration import TreeRules
from sdst_core.plugin.registry import load_registry
from sdst_core.runtime.run import Run, state_of
from sdst_core.support.processes import end_with_parent, start_python
from sdst_core.tree.branching import Brancher, Manner
from sdst_core.tree.stack import load_steps

_POLL_SECONDS = 0.02


class CompilerProcess:
    """If it fails, the run compiles the bound itself and meets the same fault."""

    def __init__(self, run: Run, brancher: Brancher) -> None:
        self._run, self._brancher, bound = run, brancher, brancher.rules.bound
        self._process = start_python(__name__, "compile_from_stdin", silent=True)
        order = pickle.dumps((run.instance, [member.spec for member in _installed(bound)]))
        threading.Thread(target=self._send, args=(order,), daemon=True).start()
        state_of(run).compiling_elsewhere = bound.title

    def wait(self) -> None:
        """With the clock stopped, as for any compilation."""
        run, state = self._run, state_of(self._run)
        with state.in_hands_of("the search"):
            load_steps(walker := new_walker(shop_of(run.instance), 0, run.signals))
            if self._process.poll() is None and not self._brancher.is_under_rules:
                self._brancher.tie_branching_rule(walker)
        state.allowance.clock.set_paused(True)
        try:
            while self._process.poll() is None and not run.should_stop():
                time.sleep(_POLL_SECONDS)
        finally:
            state.allowance.clock.set_paused(False)
            self.close()

    def close(self) -> None:
        self._process.kill()
        self._process.wait()
        assert self._process.stdin
        with contextlib.suppress(OSError):
            self._process.stdin.close()
        state_of(self._run).compiling_elsewhere = None

    def _send(self, order: bytes) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError, ValueError):  # it is gone, or was closed
            self._process.stdin.write(order)
            self._process.stdin.flush()


def compile_ahead(run: Run, brancher: Brancher) -> CompilerProcess | None:
    """None if the bound is cached, cannot be, or is not one that another process finds by name."""
    if not _installed(brancher.rules.bound) or not sys.executable:
        return None
    try:
        with only_from_the_cache():
            brancher.new_explorer(Manner())
    except NotCachedError:
        with contextlib.suppress(OSError):
            return CompilerProcess(run, brancher)
    return None


def _installed(bound: Choice) -> list[Choice]:
    functions = [one.function for one in load_registry().components("bound")]
    return [member for member in bound.members if member.component.function in functions]


def compile_from_stdin() -> None:
    instance, specs = pickle.load(sys.stdin.buffer)
    end_with_parent()
    bound = choose(load_registry(), "bound", specs)
    assert bound
    Brancher(Run(FlowshopEvaluator(instance)), TreeRules(bound)).new_explorer(Manner())
    os._exit(0)  # an orderly shutdown is slow
