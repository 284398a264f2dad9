"""What a worker does with a few subproblems."""

import functools
import pickle
from collections import deque
from typing import Any, NamedTuple

from sdst_core.configuration import Choice, choose
from sdst_core.errors import InputError, PluginError
from sdst_core.evaluator import FlowshopEvaluator
from sdst_core.provenance import code_digest, versions
from sdst_core.registry import DISTRIBUTION, load_registry
from sdst_core.run import Run
from sdst_core.subproblem import Subproblem
from sdst_core.supervisor import supervise
from sdst_core.tree import Tree
from sdst_core.tree.team import Team

_recalled: deque[str] = deque(maxlen=4096)


class Terms(NamedTuple):
    """What all tasks of a run share."""

    instance: Any
    bound: Any
    plugin_files: list[str]
    two_ended: bool
    version: str
    code: str | None


class Outcome(NamedTuple):
    unfinished: list[Subproblem]
    sequence: tuple[int, ...] | None
    lower_bound: int
    root_bound: int | None
    nodes: int
    nodes_bounded: int
    seconds: float


def worker_name() -> str:
    from distributed import get_worker

    return f"the worker {get_worker().address}"


def check_version(version: str) -> None:
    if (own := versions()[DISTRIBUTION]) != version:
        raise PluginError(
            f"{worker_name()} has {DISTRIBUTION} {own}, but this machine has {version}"
        )


@functools.lru_cache(maxsize=1)
def _accepted(pickled_terms: bytes) -> tuple[Terms, Choice]:
    """Check once for each run that this worker has the same code."""
    terms: Terms = pickle.loads(pickled_terms)
    check_version(terms.version)
    try:
        registry = load_registry(terms.plugin_files)
        bound = choose(registry, "bound", terms.bound)
    except (InputError, PluginError) as error:
        raise PluginError(f"{worker_name()} lacks a plugin: {error}") from None
    assert bound
    if terms.code and code_digest(registry, bound.component) != terms.code:
        raise PluginError(f"{worker_name()} has another version of the code of {bound.title}")
    return terms, bound


def recall(tickets: list[str]) -> None:
    _recalled.extend(tickets)


def explore(
    pickled_terms: bytes,
    ticket: str,
    pickled_subproblems: bytes,
    incumbent: tuple[int, ...] | None,
    seconds: float,
    node_limit: int | None,
) -> Outcome:
    """Explore for about `seconds` or until recalled, and hand back whatever is not finished.

    The arguments come pickled, since Dask would search every list in them for futures.
    """
    terms, bound = _accepted(pickled_terms)
    run = Run(FlowshopEvaluator(terms.instance), node_limit=node_limit)
    if incumbent:
        run.offer(incumbent)
    unfinished: list[Subproblem] = []

    def work() -> None:
        with run._in_hands_of(bound.title):
            team = Team(run, [Tree(run, bound)._explorer(terms.two_ended, 0)], whole_tree=False)
            unfinished.extend(team.explore(pickle.loads(pickled_subproblems), seconds))

    supervise(run, work, [lambda progress: progress.nodes > 0 and ticket in _recalled])
    return Outcome(
        unfinished,
        run.sequence if run.sequence != incumbent else None,
        run.lower_bound,
        run._root_bound,
        run.nodes,
        run._nodes_bounded,
        run.seconds,
    )
