"""Compiling a run's kernels on a second core.

numba compiles under one lock and the GIL, so it takes another process. That one rehearses the
search and then the heuristic, while the run begins with the heuristic.
"""

import contextlib
import contextvars
import os
import pickle
import sys
import threading
from typing import Any

from sdst_core.compiler.turns import rehearsal
from sdst_core.model.shop_evaluator import ShopEvaluator
from sdst_core.plugin.configuration import Configuration, configure
from sdst_core.plugin.fitting import fitted
from sdst_core.plugin.registry import QUALIFIER, load_registry
from sdst_core.runtime.run import Run, state_of
from sdst_core.support.errors import InputError, PluginError
from sdst_core.support.processes import end_with_parent, start_python

_REHEARSAL_SECONDS = 1.0  # for a component that calls no kernel


class CompilerProcess:
    """It does nothing until it is started. If it fails, the run compiles for itself."""

    def __init__(self, run: Run, configuration: Configuration, controller: type) -> None:
        self._state, specs = state_of(run), _installed(configuration)
        self._order = self._state.instance, specs, controller
        self.knows_the_bound = specs["bound"] != "none"
        self._process: Any = None
        self._rehearsed: set[str] = set()

    def start(self) -> bool:
        """Whether it runs. Only a supervised run is sure to end it."""
        if not self._process and sys.executable and self._state.is_supervised:
            # A user's own objective may not pickle.
            with contextlib.suppress(OSError, pickle.PicklingError, AttributeError, TypeError):
                order = pickle.dumps(self._order)
                self._process = start_python(__name__, "compile_from_stdin", silent=True)
                self._state.closing.callback(self._close)
                threading.Thread(target=self._send, args=(order,), daemon=True).start()
        return self._process is not None

    def join_in(self) -> None:
        """Rather than wait, compile what else the present step needs. Later ones may never come."""
        step = "improve" if self._state.component.startswith("heuristic") else "prove"
        if self._process and step not in self._rehearsed:
            self._rehearsed.add(step)
            _rehearse(*self._order, step)

    def _close(self) -> None:
        self._process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            self._process.stdin.close()

    def _send(self, order: bytes) -> None:
        with contextlib.suppress(OSError, ValueError):  # it is gone, or was closed
            self._process.stdin.write(order)
            self._process.stdin.flush()


def _installed(configuration: Configuration) -> dict[str, Any]:
    """The keywords of `configure` for the parts that another process finds by name."""
    registry, preset, specs = load_registry(), configuration.preset, dict[str, Any]()
    for kind in ("heuristic", "bound", "search"):
        functions = [one.function for one in registry.components(kind)]
        members = configuration.named(kind)
        specs[kind] = [one.spec for one in members if one.component.function in functions] or "none"
        # A user's heuristic or search would not expect to be called once more.
        if kind != "bound" and not all(registry.is_built_in(one.component) for one in members):
            specs[kind] = None
    if registry.is_built_in(preset):
        specs |= {"preset": QUALIFIER + preset.name, **dict.fromkeys(configuration.left_open)}
    return specs


def _rehearse(problem: Any, specs: dict[str, Any], controller: type, *steps: str) -> None:
    """The run itself will meet any fault, and report it."""
    registry, evaluator = load_registry(), ShopEvaluator(problem)
    for step in steps:
        with contextlib.suppress(InputError, PluginError), rehearsal():
            configuration = fitted(configure(registry, **specs), evaluator)
            # Whoever watches runs must not take it for the user's.
            run = contextvars.Context().run(Run, evaluator, time_limit=_REHEARSAL_SECONDS)
            with state_of(run).allowance.clock.timing():
                getattr(controller(run, configuration), step)()


def compile_from_stdin() -> None:
    problem, specs, controller = pickle.load(sys.stdin.buffer)
    end_with_parent()
    _rehearse(problem, specs, controller, "prove", "improve")
    os._exit(0)  # an orderly shutdown is slow
