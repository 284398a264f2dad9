"""Handing subproblems to workers, and accounting for each of them."""

import functools
import pickle
import queue
import random
import threading
import uuid
from collections.abc import Sequence
from typing import Any

from sdst_core.cluster.connection import ClusterLostError, Heartbeat, briefly, submit
from sdst_core.cluster.same_code import wrap
from sdst_core.cluster.task import Outcome, Terms, explore, recall
from sdst_core.plugin.components import Component
from sdst_core.plugin.registry import Registry
from sdst_core.runtime.run import Run, state_of
from sdst_core.support.errors import InputError, PluginError
from sdst_core.tree.open_work import OpenWork, Task

_TASK_SECONDS = 2.0
_SECONDS_PER_SLOT = 0.04  # tasks grow with the cluster, so that the scheduler keeps up
_RETURN_SECONDS = 0.15
_MOST_PER_TASK = 512
_PIECES_PER_SLOT = 16
_MOST_LOSSES = 3


class ClusterPool:
    """A subproblem leaves the books only when a worker's answer for it has arrived."""

    def __init__(
        self,
        client: Any,
        run: Run,
        registry: Registry,
        of_goal: Sequence[Component],
        work: OpenWork,
        task: Task,
    ) -> None:
        terms = Terms(uuid.uuid4().hex, run.instance, task, of_goal)
        self._client, self._run, self._state, self._work = client, run, state_of(run), work
        self._pickled_terms = pickle.dumps((registry.files, wrap(terms, registry)))
        self._pool: list[Any] | None = None
        self._flying: dict[Any, tuple[list[Any], int, str]] = {}
        self._arrivals: queue.SimpleQueue[tuple[Any, Outcome | BaseException]] = queue.SimpleQueue()
        self._recallable: dict[Any, str] = {}
        self._losses = 0
        self._random = random.Random(run.seed)

    def explore(self, subproblems: list[Any], seconds: float) -> list[Any]:
        """Tasks fly on between calls, so only the first call's subproblems are news.

        Losing the cluster stops the run, with all that was not answered for still open.
        """
        run = self._run
        pool = self._pool = subproblems if self._pool is None else self._pool
        heartbeat = self._heartbeat
        try:
            self._deal(pool, heartbeat, until=run.seconds + seconds)
        except ClusterLostError as loss:
            run.note(f"the cluster was lost, so the run ends here: {loss}")
            self._state.stop("failed")
        except BaseException:
            self._call_off()
            raise
        flying = [subproblem for batch, _, _ in self._flying.values() for subproblem in batch]
        if self._is_over() or not (pool or flying):
            self._call_off()
        return [left for left in (*pool, *flying) if left.bound < run.value]

    @functools.cached_property
    def _heartbeat(self) -> Heartbeat:
        return Heartbeat(self._client)

    @functools.cached_property
    def _terms(self) -> Any:
        """The result of a task, unlike scattered data, is made again when its worker is lost."""
        return submit(self._client, bytes, self._pickled_terms)

    def _is_over(self) -> bool:
        return self._run.should_stop() or self._work.is_given_up

    def _deal(self, pool: list[Any], heartbeat: Heartbeat, until: float) -> None:
        run = self._run
        while (pool or self._flying) and not self._is_over() and run.seconds < until:
            slots = heartbeat.slots
            if slots == 0:
                run.note("the cluster has no workers; waiting for some")
            while pool and slots and len(self._flying) < slots and self._launch(pool, slots):
                pass
            if slots and not pool:
                on_their_way = len(self._flying) - len(self._recallable)
                idle = slots - len(self._flying) - on_their_way
                self._recall(idle, self._work.kind.stops_anywhere)
            try:
                self._book(*self._arrivals.get(timeout=0.02 if slots else 0.002), pool)
            except queue.Empty:
                continue

    def _call_off(self) -> None:
        self._heartbeat.close()
        if self._flying:
            self._broadcast([ticket for _, _, ticket in self._flying.values()], at_once=True)
            briefly(functools.partial(self._client.cancel, list(self._flying)))
            self._state.count_nodes(0, reserved=sum(nodes for _, nodes, _ in self._flying.values()))

    def _launch(self, pool: list[Any], slots: int) -> bool:
        """Send a random share of the pool, so that each task gets large pieces and small."""
        run, allowance = self._run, self._state.allowance
        nodes = 0 if run.node_limit is None else allowance.reserve(run.threads)
        if run.node_limit is not None and not nodes:
            return False
        if len(pool) < _PIECES_PER_SLOT * slots:
            pool[:] = [child for group in pool for child in self._work.kind.one_by_one(group)]
        count = min(_MOST_PER_TASK, -(-len(pool) // slots))
        for end in range(len(pool) - 1, len(pool) - 1 - count, -1):
            drawn = self._random.randrange(end + 1)
            pool[drawn], pool[end] = pool[end], pool[drawn]
        batch = sorted(pool[-count:], key=lambda subproblem: (subproblem.depth, -subproblem.bound))
        seconds = max(_TASK_SECONDS, slots * _SECONDS_PER_SLOT)
        if count == len(pool) and len(self._flying) + 1 < slots:
            seconds = 0  # others are waiting for this to be split
        seconds = max(0.02, min(seconds, allowance.deadline - run.seconds - _RETURN_SECONDS))
        ticket = uuid.uuid4().hex
        arguments = (
            self._terms,
            ticket,
            pickle.dumps(batch),
            run.sequences,
            seconds,
            nodes or None,
        )
        future = submit(self._client, explore, *arguments, arrivals=self._arrivals)
        self._flying[future], self._recallable[future] = (batch, nodes, ticket), ticket
        del pool[-count:]
        return True

    def _recall(self, count: int, at_once: bool) -> None:
        """Ask the oldest tasks to come back now, so that idle workers get a share of their work."""
        oldest = list(self._recallable)[: max(0, count)]
        if tickets := [self._recallable.pop(future) for future in oldest]:
            self._broadcast(tickets, at_once)

    def _broadcast(self, tickets: list[str], at_once: bool) -> None:
        send = functools.partial(self._client.run, recall, tickets, at_once, on_error="ignore")
        threading.Thread(target=briefly, args=(send,), daemon=True).start()

    def _book(self, future: Any, outcome: Outcome | BaseException, pool: list[Any]) -> None:
        run, state, (batch, nodes, _) = self._run, self._state, self._flying.pop(future)
        self._recallable.pop(future, None)
        if isinstance(outcome, InputError | PluginError):
            raise outcome
        if isinstance(outcome, BaseException):  # it was cancelled, or its workers kept dying
            pool += batch
            state.count_nodes(0, reserved=nodes)
            self._losses += 1
            if self._losses > _MOST_LOSSES:
                cause = f"{type(outcome).__name__}: {outcome}"
                raise ClusterLostError(f"its tasks keep failing ({cause})")
            return
        self._losses = 0
        self._work.is_given_up |= outcome.is_given_up
        if outcome.sequences:
            run.offer(outcome.sequences)
        pool += [left for left in outcome.unfinished if left.bound < run.value]
        state.raise_bound_up_to(outcome.lower_bound)
        state.incumbent.root_bound = state.incumbent.root_bound or outcome.root_bound
        state.count_nodes(outcome.nodes, outcome.nodes_bounded, nodes)
