"""What a worker does with a few subproblems."""

import functools
import pickle
import threading
from collections import defaultdict, deque
from collections.abc import Sequence
from typing import Any, NamedTuple

from sdst_core.cluster.same_code import Admission, needing_plugins
from sdst_core.model.problem import Problem
from sdst_core.model.solutions import Sequences
from sdst_core.plugin.components import Component
from sdst_core.plugin.registry import load_registry
from sdst_core.runtime.run import Run, state_of
from sdst_core.runtime.stopping import Progress
from sdst_core.runtime.supervisor import supervise
from sdst_core.support.errors import PluginError
from sdst_core.tree.open_work import OpenWork, Task

_STUCK_SECONDS = 1.0  # a recalled task without a node by then may be in an endless loop
_GRACE_SECONDS = 20.0  # no user waits for it, and a recall is no reason to give up on a slow bound

_asked_to_pause, _asked_to_stop = (deque[str](maxlen=4096) for _ in range(2))


class Terms(NamedTuple):
    """What all tasks of a run share."""

    run_id: str
    """It makes each run's terms differ, so that a worker checks its code again."""
    instance: Problem
    task: Task
    of_goal: Sequence[Component]
    """The objectives and constraints come along so that their code is checked."""


class Outcome(NamedTuple):
    unfinished: list[Any]
    sequences: Sequences | None
    lower_bound: int
    root_bound: int | None
    nodes: int
    nodes_bounded: int
    is_given_up: bool


@functools.lru_cache(maxsize=1)
def _accepted(pickled_terms: bytes) -> tuple[Terms, defaultdict[int, dict[str, Any]]]:
    """Check once for each run that this worker has the same code. Each thread may keep things."""
    admission, (plugin_files, parcel) = Admission(), pickle.loads(pickled_terms)
    with needing_plugins():
        registry = load_registry(plugin_files, distrust_imports=True)
    return admission.unwrap(parcel, registry), defaultdict(dict)


def recall(tickets: list[str], at_once: bool) -> None:
    (_asked_to_stop if at_once else _asked_to_pause).extend(tickets)


def explore(
    pickled_terms: bytes,
    ticket: str,
    pickled_subproblems: bytes,
    incumbent: Sequences | None,
    seconds: float,
    node_limit: int | None,
) -> Outcome:
    """Explore for about `seconds` or until recalled, and hand back whatever is not finished.

    The arguments come pickled, since Dask would search every list in them for futures.
    """
    terms, kept = _accepted(pickled_terms)
    run = Run(terms.instance, node_limit=node_limit)
    if incumbent:
        run.offer(incumbent)
    work = OpenWork(
        subproblems=pickle.loads(pickled_subproblems),
        pause_every=seconds,
        kept=kept[threading.get_ident()],
        is_a_task=True,
    )

    def is_recalled(progress: Progress) -> bool:
        work.must_pause = progress.nodes > 0 and ticket in _asked_to_pause
        has_begun = progress.nodes > 0 or progress.seconds > _STUCK_SECONDS
        return has_begun and ticket in _asked_to_stop

    supervise(run, lambda: terms.task(run, work), [is_recalled], grace=_GRACE_SECONDS)
    if (state := state_of(run)).overrun:  # what it left unfinished is not known
        raise PluginError(state.overrun)
    return Outcome(
        work.subproblems,
        run.sequences if run.sequences != incumbent else None,
        run.lower_bound,
        state.incumbent.root_bound,
        run.nodes,
        state.allowance.nodes_bounded,
        work.is_given_up,
    )
