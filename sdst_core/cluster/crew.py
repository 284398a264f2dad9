"""Handing subproblems to workers, and accounting for each of them."""

import contextlib
import pickle
import queue
import random
import threading
import uuid
from collections.abc import Sequence
from typing import Any

import cloudpickle

from sdst_core.cluster import slots_of
from sdst_core.cluster.task import Outcome, Terms, explore, recall
from sdst_core.configuration import Choice
from sdst_core.errors import InputError, PluginError
from sdst_core.provenance import code_digest, versions
from sdst_core.registry import DISTRIBUTION, Registry
from sdst_core.run import Run
from sdst_core.subproblem import Subproblem, one_by_one

_TASK_SECONDS = 2.0
_SECONDS_PER_SLOT = 0.04  # tasks grow with the cluster, so that the scheduler keeps up
_RETURN_SECONDS = 0.15
_MOST_PER_TASK = 512
_PIECES_PER_SLOT = 16
_MOST_LOSSES = 3


class ClusterCrew:
    """A subproblem leaves the books only when a worker's answer for it has arrived."""

    def __init__(
        self,
        client: Any,
        run: Run,
        registry: Registry,
        bound: Choice,
        plugin_files: Sequence[str],
        two_ended: bool,
    ) -> None:
        entry = registry.entries.get(("bound", bound.component.name))
        is_named = entry is not None and entry.component is bound.component
        terms = Terms(
            run.instance,
            bound.spec if is_named else bound.component,
            list(plugin_files),
            two_ended,
            versions()[DISTRIBUTION],
            code_digest(registry, bound.component) if is_named else None,
        )
        self._client, self._run = client, run
        # The result of a task, unlike scattered data, is made again when its worker is lost.
        self._terms = client.submit(bytes, cloudpickle.dumps(terms), pure=False)
        self._pool: list[Subproblem] | None = None
        self._flying: dict[Any, tuple[list[Subproblem], int]] = {}
        self._arrivals: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._recallable: dict[Any, str] = {}
        self._losses = 0
        self._random = random.Random(run.seed)

    def explore(self, subproblems: list[Subproblem], seconds: float) -> list[Subproblem]:
        """Tasks fly on between calls, so only the first call's subproblems are news."""
        run, until = self._run, self._run.seconds + seconds
        pool = self._pool = subproblems if self._pool is None else self._pool
        slots, counted_at = 0, -1.0
        while (pool or self._flying) and not run.should_stop() and run.seconds < until:
            if run.seconds > counted_at + 1:
                slots, counted_at = slots_of(self._client), run.seconds
                if not slots:
                    run.note("the cluster has no workers; waiting for some")
            while pool and len(self._flying) < slots and self._launch(pool, slots):
                pass
            if not pool:
                on_their_way = len(self._flying) - len(self._recallable)
                self._recall(slots - len(self._flying) - on_their_way)
            try:
                self._book(self._arrivals.get(timeout=0.02), pool)
            except queue.Empty:
                continue
        flying = [subproblem for batch, _ in self._flying.values() for subproblem in batch]
        if run.should_stop():
            self._recall(len(self._recallable))
            self._client.cancel(list(self._flying))
            run._reserved_nodes -= sum(nodes for _, nodes in self._flying.values())
        return [left for left in (*pool, *flying) if left.bound < run.makespan]

    def _launch(self, pool: list[Subproblem], slots: int) -> bool:
        """Send a random share of the pool, so that each task gets large pieces and small."""
        run = self._run
        nodes = 0 if run.node_limit is None else run._reserve_nodes()
        if run.node_limit is not None and not nodes:
            return False
        if len(pool) < _PIECES_PER_SLOT * slots:
            pool[:] = [child for group in pool for child in one_by_one(group)]
        batch = []
        for _ in range(min(_MOST_PER_TASK, -(-len(pool) // slots))):
            drawn = self._random.randrange(len(pool))
            pool[drawn], pool[-1] = pool[-1], pool[drawn]
            batch.append(pool.pop())
        batch.sort(key=lambda subproblem: (subproblem.depth, -subproblem.bound))
        seconds = max(_TASK_SECONDS, slots * _SECONDS_PER_SLOT)
        if not pool and len(self._flying) + 1 < slots:
            seconds = 0  # others are waiting for this to be split
        seconds = max(0.02, min(seconds, run._deadline - run.seconds - _RETURN_SECONDS))
        ticket = uuid.uuid4().hex
        arguments = (self._terms, ticket, pickle.dumps(batch), run.sequence, seconds, nodes or None)
        future = self._client.submit(explore, *arguments, pure=False)
        self._flying[future] = (batch, nodes)
        self._recallable[future] = ticket
        future.add_done_callback(self._arrivals.put)
        return True

    def _recall(self, count: int) -> None:
        """Ask the oldest tasks to come back now, so that idle workers get a share of their work."""
        oldest = list(self._recallable)[: max(0, count)]
        if tickets := [self._recallable.pop(future) for future in oldest]:

            def broadcast() -> None:
                with contextlib.suppress(Exception):  # the tasks end by themselves anyway
                    self._client.run(recall, tickets, on_error="ignore")

            threading.Thread(target=broadcast, daemon=True).start()

    def _book(self, future: Any, pool: list[Subproblem]) -> None:
        run, (batch, nodes) = self._run, self._flying.pop(future)
        run._reserved_nodes -= nodes
        self._recallable.pop(future, None)
        try:
            outcome: Outcome = future.result()
        except (InputError, PluginError):
            raise
        except BaseException as error:  # the task was cancelled, or its workers kept dying
            self._losses += 1
            if self._losses > _MOST_LOSSES or self._client.status != "running":
                cause = f"{type(error).__name__}: {error}"
                raise PluginError(f"the cluster cannot run the tasks: {cause}") from error
            pool += batch
            return
        self._losses = 0
        if outcome.sequence:
            run.offer(outcome.sequence)
        pool += [left for left in outcome.unfinished if left.bound < run.makespan]
        run._raise_bound_up_to(outcome.lower_bound)
        run._root_bound = run._root_bound or outcome.root_bound
        run.count_nodes(outcome.nodes, outcome.nodes_bounded)
