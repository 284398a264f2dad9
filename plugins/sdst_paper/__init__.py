"""Choi (1990): the start heuristic, the bound of eq. 19-21, and depth-first search."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any

from sdst_core import (
    Bound,
    Command,
    Heuristic,
    KernelBound,
    PlantHeuristic,
    Preset,
    Search,
    hookimpl,
)

if TYPE_CHECKING:
    from sdst_core import Instance, Run, Tree
    from sdst_core.kernel import Kernel, Node, Shop

_MOST_JOBS_PROVEN = 13
_ANYTHING: dict[str, Any] = {
    "objectives": "all",
    "rules": ("all", "breaks", "constraints"),
    "any_evaluator": True,
}


def neh(run: "Run") -> Sequence[int]:
    """NEH with setups: insert the jobs one by one, each where it costs least."""
    return neh_lines(run)[0]


def neh_lines(run: "Run") -> list[list[int]]:
    """NEH on several lines: each job goes to its best place on any line."""
    from sdst_paper.insertion import build_sequences

    return build_sequences(run)


def paper_bound(instance: "Instance") -> "Kernel":
    """The bound of Choi (1990): each machine's remaining work, with the cheapest setups."""
    from sdst_paper.bound import kernel_for

    return kernel_for(instance)


def front_bound(shop: "Shop", node: "Node") -> int:
    """What the prefix alone costs: weak, but valid under any objective and evaluator."""
    return int(node.front.max() if shop.objective.is_makespan else node.cost)


def depth_first(run: "Run", tree: "Tree") -> int:
    """Depth-first, taking the child with the least bound first, as in Choi (1990)."""
    return tree.dive(threads=run.threads)


def paper(
    *,
    seed: Annotated[int, "For the 360 instances."] = 0,
    json: Annotated[bool, "Print one JSON object and nothing else."] = False,
) -> None:
    """Repeat the experiment of Choi (1990), beside its published tables."""
    from sdst_paper.command import print_experiment

    print_experiment(seed, json)


def _advice(instance: "Instance") -> str | None:
    if instance.num_jobs > _MOST_JOBS_PROVEN:
        return f"the paper's method seldom proves {instance.num_jobs} jobs: try --preset fast"
    return None


def _stand_ins(instance: "Instance") -> dict[str, str]:
    return {} if instance.is_standard else {"heuristic": "anneal", "bound": "positions"}


@hookimpl
def sdst_heuristics() -> list[Heuristic]:
    return [Heuristic("neh", neh, **_ANYTHING)]


@hookimpl
def sdst_bounds() -> list[Bound | KernelBound]:
    return [
        KernelBound("paper", paper_bound, roles="yardstick"),
        Bound("front", front_bound, objectives="all", any_evaluator=True),
    ]


@hookimpl
def sdst_searches() -> list[Search]:
    return [Search("depth-first", depth_first, roles="plain", **_ANYTHING)]


@hookimpl
def sdst_plant_components() -> list[PlantHeuristic]:
    return [PlantHeuristic("neh-lines", neh_lines, objectives="all", rules=("all", "breaks"))]


@hookimpl
def sdst_commands() -> list[Command]:
    return [Command("paper", paper)]


@hookimpl
def sdst_presets() -> list[Preset]:
    on_lines = Preset(
        "paper", heuristic="neh-lines", bound="balance", search="line-by-line", advice=_advice
    )
    return [
        Preset(
            "paper",
            heuristic="neh",
            bound="paper",
            search="depth-first",
            summary="The branch and bound of Choi (1990).",
            advice=_advice,
            stand_ins=_stand_ins,
            for_shapes={"plant": on_lines},
            roles="plain",
        )
    ]
