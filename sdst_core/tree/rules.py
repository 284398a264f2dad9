"""The built-in dominance and branching rules, which register like any plugin's."""

from typing import TYPE_CHECKING, Any

from sdst_core.plugin.components import Branching, KernelDominance
from sdst_core.plugin.hookspecs import hookimpl
from sdst_core.support.errors import InputError

if TYPE_CHECKING:
    from sdst_core.kernel import Children, Kernel, Node, Shop
    from sdst_core.model.instance import Instance

_JOBS_IN_A_WORD = 62
_MOST_LEAD = 8
_ANY_GOAL: dict[str, Any] = {"objectives": "all", "rules": ("all", "breaks", "constraints")}


def twins(instance: "Instance") -> "Kernel":
    """Of interchangeable jobs, try only one order."""
    from sdst_core.kernel.twins import kernel_for

    return kernel_for(instance)


def prefixes(instance: "Instance", *, memory_mb: float = 100.0) -> "Kernel":
    """Of two prefixes with the same jobs and last job, drop one that is nowhere better."""
    from sdst_core.kernel.dominance import kernel_for

    if not 0 <= memory_mb <= 60_000:
        raise InputError("dominance 'prefixes': memory_mb must be from 0 to 60000")
    return kernel_for(instance, memory_mb)


def _unless_prefixes_compare(instance: "Instance") -> str | None:
    if not all(criterion.form for criterion in instance.goal.criteria):
        return "the objective declares no form"
    for one in (one for one in instance.constraints if not one.no_worse):
        return f"the {one.title} does not say when one state is no worse than another"
    return f"it takes up to {_JOBS_IN_A_WORD} jobs" if instance.num_jobs > _JOBS_IN_A_WORD else None


def slack(shop: "Shop", node: "Node", children: "Children", *, balance: float = 1.25) -> bool:
    """The end whose children have less room below the incumbent, squared and summed."""
    front = back = 0.0
    for index in range(len(children.back)):
        front += float(max(0, node.incumbent - children.front[index])) ** 2
        back += float(max(0, node.incumbent - children.back[index])) ** 2
    # An end that is left behind looks worse and worse, and would never catch up.
    lead = max(-_MOST_LEAD, min(len(node.prefix) - len(node.suffix), _MOST_LEAD))
    return bool(back < front * balance**lead)


def fewest(shop: "Shop", node: "Node", children: "Children") -> bool:
    """The end at which fewer children are left; then the one with the higher bounds."""
    more_at_front = higher_at_back = 0
    for index in range(len(children.back)):
        front, back = children.front[index], children.back[index]
        more_at_front += int(front < node.incumbent) - int(back < node.incumbent)
        higher_at_back += min(back, node.incumbent) - min(front, node.incumbent)
    return more_at_front > 0 or (more_at_front == 0 and higher_at_back > 0)


def alternate(shop: "Shop", node: "Node", children: "Children") -> bool:
    """The front and the back in turn."""
    return len(node.suffix) < len(node.prefix)


TWINS = KernelDominance("twins", twins, two_ended=True, **_ANY_GOAL)
PREFIXES = KernelDominance("prefixes", prefixes, declines=_unless_prefixes_compare, **_ANY_GOAL)
SLACK = Branching("slack", slack, compiled=True)


@hookimpl
def sdst_dominance_rules() -> list[KernelDominance]:
    return [TWINS, PREFIXES]


@hookimpl
def sdst_branching_rules() -> list[Branching]:
    return [
        SLACK,
        Branching("fewest", fewest, compiled=True),
        Branching("alternate", alternate, compiled=True),
    ]
