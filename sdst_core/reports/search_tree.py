"""Drawing a small search tree with its bounds and cuts."""

import os
import threading
from typing import TYPE_CHECKING

import attrs

from sdst_core.model.instance import Instance
from sdst_core.model.limits import UNBOUNDED
from sdst_core.model.measures import value_in_units
from sdst_core.model.subproblem import Subproblem
from sdst_core.support.files import FilePath, write_atomically
from sdst_core.support.text import number

if TYPE_CHECKING:
    from sdst_core.kernel.walker import Walker
    from sdst_core.tree.bounded_node import BoundedNode

SUFFIXES = (".png", ".svg", ".pdf")
MAX_NODES_DRAWN = 60
_COLOURS = {"branched": "#cfe3f7", "cut": "#f6d3d0", "open": "#eeeeee", "completed": "#d3ecd0"}


@attrs.define
class _Box:
    text: str
    state: str
    depth: int
    children: list["_Box"]
    place: float = 0.0


class TreeRecorder:
    """Keeps the first nodes that a search branches on."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._lock = instance, threading.Lock()
        self._seen: dict[tuple[tuple[int, ...], ...], tuple[int, BoundedNode]] = {}
        self.is_truncated = False

    def observe(self, walker: "Walker") -> None:
        from sdst_core.tree.bounded_node import last_bounded

        with self._lock:
            if len(self._seen) >= MAX_NODES_DRAWN:
                self.is_truncated = True
                return
            seen = last_bounded(walker)
            self._seen.setdefault((seen.node.prefix, seen.node.suffix), (len(self._seen) + 1, seen))

    def save(self, path: FilePath, incumbent: int) -> None:
        from matplotlib.patches import Patch

        from sdst_core.reports.figures import InlineFigure, fonts_for, literal, picture

        boxes: list[_Box] = []
        leaves = self._arrange(self._box(Subproblem(), "root", incumbent), boxes, 0)
        depth = max(box.depth for box in boxes) + 1
        size = (max(7, min(60, 1.9 * depth)), min(120, 1.4 + 0.24 * leaves))
        figure = InlineFigure(figsize=size, layout="constrained")
        axes, fonts = figure.add_subplot(), fonts_for(self._instance.job_names)
        for box in boxes:
            for child in box.children:
                bend = box.depth + 0.5
                xs, ys = [box.depth, bend, bend, child.depth], [box.place] * 2 + [child.place] * 2
                axes.plot(xs, ys, color="#999999", linewidth=0.7)
            frame = {"boxstyle": "round,pad=0.2", "facecolor": _COLOURS[box.state], "linewidth": 0}
            axes.text(
                box.depth,
                box.place,
                literal(box.text),
                ha="center",
                va="center",
                size=8,
                bbox=frame,
                family=fonts,
            )
        axes.set(xlim=(-0.5, depth - 0.5), ylim=(leaves, -1))
        axes.set_axis_off()
        shown = f"; the first {MAX_NODES_DRAWN} nodes" if self.is_truncated else ""
        objective = self._instance.goal.objective.name
        best = number(value_in_units(self._instance, incumbent))
        axes.set_title(
            f"(order of branching) job ≥ bound; best {objective} {best}{shown}",
            loc="left",
            size=10,
        )
        handles = [Patch(color=colour, label=state) for state, colour in _COLOURS.items()]
        figure.legend(handles=handles, loc="outside lower center", ncols=4, frameon=False)
        write_atomically(path, picture(figure, os.fspath(path).rpartition(".")[2].lower()))

    def _box(self, node: Subproblem, label: str, incumbent: int) -> _Box:
        if node.depth:
            bound = number(value_in_units(self._instance, node.bound))
            label += f" ≥ {bound if node.bound < UNBOUNDED else '∞'}"
        if (node.prefix, node.suffix) not in self._seen:
            is_last = node.depth == self._instance.num_jobs - 1
            state = "cut" if node.bound >= incumbent else "completed" if is_last else "open"
            return _Box(label, state, node.depth, [])
        order, seen = self._seen[node.prefix, node.suffix]
        at_back = any((child.prefix, child.suffix) in self._seen for child in seen.back_children)
        children = []
        for child in sorted(
            seen.back_children if at_back else seen.front_children, key=lambda c: c.bound
        ):
            name = self._instance.job_names[child.suffix[0] if at_back else child.prefix[-1]][:12]
            bounded = attrs.evolve(child, bound=max(child.bound, seen.node.bound))
            box = self._box(bounded, f"…{name}" if at_back else name, incumbent)
            if (
                box.state == "cut"
                and bounded.depth == self._instance.num_jobs - 1
                and bounded.bound == incumbent < seen.incumbent
            ):
                box.state = "completed"
            children.append(box)
        return _Box(f"({order}) {label}", "branched", node.depth, children)

    def _arrange(self, box: _Box, boxes: list[_Box], leaves: int) -> int:
        """Give each leaf a line of its own, and each parent that of its first child."""
        boxes.append(box)
        box.place = leaves
        for child in box.children:
            leaves = self._arrange(child, boxes, leaves)
        return leaves if box.children else leaves + 1
