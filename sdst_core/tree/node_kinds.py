"""The kinds of node that a search tree can have, as checkpoints and clusters need to know them."""

from collections.abc import Callable
from typing import Any, NamedTuple

import attrs
import numpy as np

from sdst_core.model.problem import Flags, Problem
from sdst_core.model.solutions import fault_in_partial
from sdst_core.model.subproblem import Branches, Subproblem, branches_of, one_by_one


class NodeKind(NamedTuple):
    """Each node has a ``bound`` and a ``depth``."""

    one_by_one: Callable[[Any], list[Any]]
    """The nodes that one stands for."""
    described: Callable[[Any], dict[str, Any]]
    read: Callable[[dict[str, Any], Problem], Any]
    """It raises ValueError for what is no node of the problem."""
    stops_anywhere: bool
    """Whether a search loses no work when it is stopped. If not, it is asked to pause."""


@attrs.frozen(eq=False)
class Assignment:
    """All plans in which each job is on one of the lines that are open to it."""

    is_open: Flags
    bound: int = 0

    @property
    def depth(self) -> int:
        return int(self.is_open.size - self.is_open.sum())


def described_subproblem(subproblem: Subproblem) -> dict[str, Any]:
    item = {"prefix": subproblem.prefix, "suffix": subproblem.suffix, "bound": subproblem.bound}
    if branches := branches_of(subproblem):
        end = "back" if branches.at_back else "front"
        return {**item, "children": {"end": end, "jobs": branches.jobs, "bounds": branches.bounds}}
    return item


def _subproblem(item: dict[str, Any], problem: Problem) -> Subproblem:
    return read_subproblem(item, problem.num_jobs)


def read_subproblem(item: dict[str, Any], n: int) -> Subproblem:
    prefix, suffix, branches = tuple(item["prefix"]), tuple(item["suffix"]), None
    jobs = [*prefix, *suffix]
    if children := item.get("children"):
        bounds = tuple(map(int, children["bounds"]))
        branches = Branches(children["end"] == "back", tuple(children["jobs"]), bounds)
        if len(bounds) != len(branches.jobs) or list(bounds) != sorted(bounds):
            raise ValueError("the children's bounds are not in order")
        jobs += branches.jobs
    # Kernels do not check their indices.
    is_full = len(prefix) + len(suffix) + bool(branches) >= n
    if is_full or fault_in_partial(jobs, n) or bool in map(type, jobs):
        raise ValueError("a subproblem is not a partial sequence")
    return Subproblem(prefix, suffix, int(item["bound"]), branches)


def _alone(node: Assignment) -> list[Assignment]:
    return [node]


def _as_bits(node: Assignment) -> dict[str, Any]:
    return {"is_open": np.packbits(node.is_open).tobytes().hex()}


def _assignment(item: dict[str, Any], problem: Problem) -> Assignment:
    root, bits = problem.is_open, np.frombuffer(bytes.fromhex(item["is_open"]), dtype=np.uint8)
    is_open = np.unpackbits(bits)[: root.size].reshape(root.shape).astype(bool)
    if (is_open & ~root).any() or not is_open.any(axis=1).all():
        raise ValueError("a node does not leave each job some of its lines")
    return Assignment(is_open)


SEQUENCES = NodeKind(one_by_one, described_subproblem, _subproblem, stops_anywhere=True)
ASSIGNMENTS = NodeKind(_alone, _as_bits, _assignment, stops_anywhere=False)
