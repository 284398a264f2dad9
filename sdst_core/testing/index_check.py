"""Running a compiled component as plain Python first, where a wild index is no crash."""

import contextlib
import functools
import itertools
import warnings
from typing import Any

import attrs

from sdst_core.kernel.node import Kernel
from sdst_core.model.instance import Instance
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.subproblem import Subproblem
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.components import Bound, Dominance, KernelBound, KernelDominance
from sdst_core.runtime.run import Run
from sdst_core.support.errors import PluginError
from sdst_core.support.functions import interpreted
from sdst_core.testing.probes import UnfinishedError, watched
from sdst_core.testing.sequences import between_pins
from sdst_core.tree.questioning import Questioner

_SECONDS, _SECONDS_FOR_AN_INSTANCE = 5.0, 0.1


class IndexCheck:
    """It gives up once it has used its time. Only an IndexError counts: Python differs in more."""

    def __init__(self, choices: list[Choice]) -> None:
        self._choices, self._seconds_left = (
            [*filter(None, map(_in_plain_python, choices))],
            _SECONDS,
        )

    def __call__(self, instance: Instance) -> None:
        for choice in self._choices if self._seconds_left > 0 else ():
            run = Run(instance, time_limit=_SECONDS)
            try:
                with contextlib.suppress(UnfinishedError), warnings.catch_warnings(action="ignore"):
                    watched(run, choice, functools.partial(_walk_down, run, choice))
            except PluginError as error:
                if isinstance(error.__cause__, IndexError):
                    raise
            self._seconds_left -= run.seconds


def _walk_down(run: Run, choice: Choice) -> None:
    order, questioner = (
        between_pins(run.instance, [*range(run.instance.num_jobs)]),
        Questioner(run, choice),
    )
    until = run.seconds + _SECONDS_FOR_AN_INSTANCE
    for _ in questioner.follow(order, UNBOUNDED - 1, itertools.cycle([False, True]), Subproblem()):
        if run.seconds > until:
            break


def _in_plain_python(choice: Choice) -> Choice | None:
    component = choice.component

    def plain_kernel(instance: Instance) -> Any:
        if isinstance(kernel := choice(instance), Kernel):
            return attrs.evolve(kernel, function=interpreted(kernel.function), compiled=False)
        return kernel

    if isinstance(component, KernelBound | KernelDominance):
        return Choice(attrs.evolve(component, function=plain_kernel))
    if isinstance(component, Bound | Dominance) and component.compiled:
        plain = attrs.evolve(component, function=interpreted(component.function), compiled=False)
        return Choice(plain, choice.options)
    return None
