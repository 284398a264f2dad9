"""Bounds and dominance rules as kernels, and how each wants to see a node."""

from typing import Any, NamedTuple

from sdst_core.kernel.each_child import kernel_of
from sdst_core.kernel.node import Kernel
from sdst_core.model.instance import Instance
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.components import Bound, Dominance
from sdst_core.support.errors import blaming


class PruningRule(NamedTuple):
    kernel: Kernel
    culprit: tuple[str, Any]
    """The title, and the function in which a fault is to be sought."""
    sees_suffix: bool
    sees_cuts: bool


def sees_suffix(choice: Choice, instance: Instance) -> bool:
    """Only the makespan can be timed from the back. A bound for more than that never is."""
    if choice.component.kind == "dominance" and instance.is_standard:
        return choice.is_two_ended
    members = choice.members
    return any(one.is_two_ended and one.component.objectives == ("makespan",) for one in members)


def pruning_rule_of(choice: Choice, instance: Instance) -> PruningRule:
    component = choice.component
    with blaming(choice.title, function := component.function):
        if isinstance(component, Bound | Dominance):
            kernel = kernel_of(
                function,
                choice.all_options,
                instance,
                compiled=component.compiled,
                drops=isinstance(component, Dominance),
            )
        elif isinstance(kernel := choice(instance), Kernel):
            function = kernel.function
        else:
            raise TypeError(f"it returned {kernel!r}, not a Kernel")
    return PruningRule(
        kernel,
        (choice.title, function),
        sees_suffix=sees_suffix(choice, instance),
        sees_cuts=isinstance(component, Bound | Dominance),
    )
