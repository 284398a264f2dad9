"""A run within a run: a component's way to work on a related instance."""

import contextvars
import functools
from collections.abc import Iterator
from contextlib import contextmanager

from sdst_core.model.evaluator import FlowshopEvaluator
from sdst_core.model.instance import Instance
from sdst_core.runtime.run import BaseRun, Run, state_of


@contextmanager
def run_within(outer: BaseRun, instance: Instance) -> Iterator[Run]:
    """It has the outer run's clock, threads and present stage, and stops when that does.

    Its nodes count as that run's.
    """
    state = state_of(outer)
    new = functools.partial(
        Run,
        FlowshopEvaluator(instance),
        seed=outer.seed,
        threads=outer.threads,
        time_limit=state.allowance.deadline,
        node_limit=None if outer.node_limit is None else outer.node_limit - outer.nodes,
        clock=state.allowance.clock,
        on_note=outer.note,
    )
    inner = contextvars.Context().run(new)  # whoever watches runs must not take it for the user's
    own = state_of(inner)
    own.threads, own.component = state.threads, state.component
    own.allowance.is_brief = outer.budget is None
    with state.incumbent.lock:
        state.inner_runs += (own,)
    try:
        outer.should_stop()
        yield inner
    finally:
        with state.incumbent.lock:
            state.inner_runs = tuple(one for one in state.inner_runs if one is not own)
        if inner.nodes:
            outer.count_nodes(inner.nodes, own.allowance.nodes_bounded)
