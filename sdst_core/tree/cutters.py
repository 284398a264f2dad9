"""Bounds and dominance rules as kernels, and how each wants to see a node."""

from typing import Any, NamedTuple

from sdst_core.kernel.each_child import kernel_of
from sdst_core.kernel.shop import Kernel
from sdst_core.model.instance import Instance
from sdst_core.plugin.choices import Choice
from sdst_core.plugin.components import Bound, Dominance
from sdst_core.support.errors import blaming


class Cutter(NamedTuple):
    kernel: Kernel
    culprit: tuple[str, Any]
    """The title, and the function in which a fault is to be sought."""
    sees_costs: bool
    sees_suffix: bool
    sees_cuts: bool


def sees_costs(choice: Choice, instance: Instance) -> bool:
    """Whether it gets a `GoalNode`."""
    component = choice.component
    is_wanted = component.kind == "bound" or not instance.is_standard
    return is_wanted and component.objectives != ("makespan",)


def is_under_rules(bound: Choice, instance: Instance) -> bool:
    """Whether nodes are timed and costed under the goal, and so have no suffix."""
    return not instance.is_standard or any(sees_costs(one, instance) for one in bound.members)


def cutter_of(choice: Choice, instance: Instance) -> Cutter:
    component, with_costs = choice.component, sees_costs(choice, instance)
    with blaming(choice.title, function := component.function):
        if isinstance(component, Bound | Dominance):
            kernel = kernel_of(
                function,
                choice.all_options,
                instance,
                compiled=component.compiled,
                with_costs=with_costs,
                drops=isinstance(component, Dominance),
            )
        elif isinstance(kernel := choice(instance), Kernel):
            function = kernel.function
        else:
            raise TypeError(f"it returned {kernel!r}, not a Kernel")
    return Cutter(
        kernel,
        (choice.title, function),
        sees_costs=with_costs,
        sees_suffix=choice.is_two_ended and not with_costs,
        sees_cuts=isinstance(component, Bound | Dominance),
    )
