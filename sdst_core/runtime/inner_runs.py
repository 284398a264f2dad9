"""A run within a run: a component's way to work on a related instance."""

import contextvars
import functools
from collections.abc import Iterator
from contextlib import contextmanager

from sdst_core.model.problem import Problem
from sdst_core.runtime.run import Run, state_of


@contextmanager
def run_within(outer: Run, instance: Problem) -> Iterator[Run]:
    """Work on a related instance for a while, in a ``with`` block.

    Parameters
    ----------
    outer
        The run that the component was given.
    instance
        The other instance, such as a line's `~Instance.share`.

    Returns
    -------
    context manager
        It gives a `Run` with the outer run's clock, threads and present limits, which stops when
        that one does. Its nodes count for the outer run, but its schedules do not.
    """
    state = state_of(outer)
    new = functools.partial(
        Run,
        instance,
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
    own.registry, own.parts_used = state.registry, state.parts_used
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
