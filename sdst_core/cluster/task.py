"""What a worker does with a few subproblems."""

import functools
import pickle
from collections import deque
from typing import NamedTuple

from sdst_core.cluster.same_code import Admission, needing_plugins
from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.instance import Instance
from sdst_core.model.subproblem import Subproblem
from sdst_core.plugin.choices import Spec, choose
from sdst_core.plugin.configuration import TreeRules
from sdst_core.plugin.provenance import code_digest, code_files
from sdst_core.plugin.registry import load_registry
from sdst_core.runtime.run import Run, state_of
from sdst_core.runtime.stopping import Progress
from sdst_core.runtime.supervisor import supervise
from sdst_core.support.errors import PluginError
from sdst_core.tree.branching import Brancher, Manner
from sdst_core.tree.thread_pool import ThreadPool

_STUCK_SECONDS = 1.0  # a recalled task without a node by then may be in an endless loop
_GRACE_SECONDS = 20.0  # no user waits for it, and a recall is no reason to give up on a slow bound
_recalled: deque[str] = deque(maxlen=4096)


class Terms(NamedTuple):
    """What all tasks of a run share."""

    run_id: str
    """It makes each run's terms differ, so that a worker checks its code again."""
    instance: Instance
    bound: Spec
    dominance: Spec | None
    branching: Spec
    manner: Manner
    code: dict[tuple[str, str], str]
    """The digest of each component that is given by name, by its kind and name."""


class Outcome(NamedTuple):
    unfinished: list[Subproblem]
    sequence: tuple[int, ...] | None
    lower_bound: int
    root_bound: int | None
    nodes: int
    nodes_bounded: int
    seconds: float


@functools.lru_cache(maxsize=1)
def _accepted(pickled_terms: bytes) -> tuple[Terms, TreeRules]:
    """Check once for each run that this worker has the same code."""
    admission, (plugin_files, parcel) = Admission(), pickle.loads(pickled_terms)
    with needing_plugins():
        registry = load_registry(plugin_files, distrust_imports=True)
    terms: Terms = admission.unwrap(parcel)
    with needing_plugins():
        named = {registry.find(*key): digest for key, digest in terms.code.items()}
        bound = choose(registry, "bound", terms.bound)
        dominance = choose(registry, "dominance", terms.dominance or [])
        branching = choose(registry, "branching", terms.branching)
    for component, digest in named.items():
        is_same, title = (
            code_digest(registry, component) == digest,
            f"{component.kind} {component.name!r}",
        )
        admission.require(code_files(registry, component), is_same, title)
    assert bound
    dropping = None if terms.dominance is None else dominance.members if dominance else ()
    return terms, TreeRules(bound, dropping, branching)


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
    terms, rules = _accepted(pickled_terms)
    run = Run(FlowshopEvaluator(terms.instance), node_limit=node_limit)
    if incumbent:
        run.offer(incumbent)
    state, unfinished = state_of(run), list[Subproblem]()

    def work() -> None:
        with state.in_hands_of(rules.bound.title):
            stack = Brancher(run, rules).stack(terms.manner)
            pool = ThreadPool(run, [stack], whole_tree=False)
            unfinished.extend(pool.explore(pickle.loads(pickled_subproblems), seconds))

    def is_recalled(progress: Progress) -> bool:
        return ticket in _recalled and (progress.nodes > 0 or progress.seconds > _STUCK_SECONDS)

    supervise(run, work, [is_recalled], grace=_GRACE_SECONDS)
    if state.overrun:  # what it left unfinished is not known
        raise PluginError(state.overrun)
    return Outcome(
        unfinished,
        run.sequence if run.sequence != incumbent else None,
        run.lower_bound,
        state.incumbent.root_bound,
        run.nodes,
        state.allowance.nodes_bounded,
        run.seconds,
    )
