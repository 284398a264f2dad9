"""One thread's levels of `partitions`, with what each knows of its lines."""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from sdst_core import Run
from sdst_core.kernel import UNBOUNDED, PlantBoundCall, Pointer, Scoring, pointer_to
from sdst_fast.lanes import LANES, Array, aligned
from sdst_fast.lines.bound import line_weights, machine_choices
from sdst_fast.lines.loads import Loads
from sdst_fast.lines.proof import questions
from sdst_fast.lines.proof.bounding import ask_bounds
from sdst_fast.lines.proof.oracles import LineOracle, is_monotone
from sdst_fast.lines.proof.partitions import HERE, LATER, Level, Oracle, choose_share
from sdst_fast.lines.proof.questions import (
    ENDLESS,
    FAILED,
    FOUND,
    MAY_LEAVE,
    MAY_TAKE,
    NARROWED,
    STOPPED_AT,
    TAKEN,
    UNKNOWN,
    Cost,
    Query,
    takes_any,
)
from sdst_fast.lines.proof.remainder import what_is_left

_ROWS_IN_ALL = 2**23  # of the threads' memories, at 32 bytes each
_FIRST_SLICE, _SLICE_SECONDS = 100_000, 0.25  # in nodes, and as it should be


Resources: TypeAlias = list[tuple[tuple[int, ...], Array]]


class Layout(NamedTuple):
    """What all threads have in common. The lists after the first go by level."""

    free: list[int]
    """The job of each bit."""
    lines: list[int]
    twins: list[int]
    loads: list[Loads]
    resources: list[Resources]
    """Of the lines after this one."""
    is_balanced: bool
    """Whether the run has the bound ``balance``."""


def new_memory(layout: Layout, threads: int) -> Array:
    rows = min(_ROWS_IN_ALL // threads, 4 * len(layout.lines) << len(layout.free))
    return np.zeros((1 << rows.bit_length() - 1, 4), dtype=np.int64)


def resources_of(later: list[Loads]) -> Resources:
    """A machine of each later line, with the weights by which their work is added up."""
    is_timed = later and any(scoring.is_makespan for scoring in _scorings(later[0]))
    choices = machine_choices(later)[:LANES] if is_timed else []
    return [(machines, line_weights(later, machines)) for machines in choices]


class Searcher:
    def __init__(
        self,
        run: Run,
        layout: Layout,
        oracle_for: Callable[[Query, int], LineOracle],
        memory: Array,
        bounds: PlantBoundCall | None,
    ) -> None:
        plant, (free, lines, twins, loads, resources, _) = run.instance, layout
        self._run, self._layout, self._bounds = run, layout, bounds
        self._query = query = Query(
            aligned(questions.CUTS + 1, np.int64),
            aligned((len(lines), STOPPED_AT + 1), np.int64),
            np.array(free, dtype=np.int64),
            plant.goal.objective.is_greatest,
            plant.goal.capped_sum is not None,
            run.signals,
        )
        self._oracles = {twin: oracle_for(query, twin) for twin in {*twins}}
        owned = dict(zip(twins, loads, strict=True)).items()
        monotone = {twin: is_monotone(plant.lines[twin], one.may_take) for twin, one in owned}
        asked = [
            Oracle(*self._oracles[twin].pointer[:2], twin + 1, -1, monotone[twin]) for twin in twins
        ]
        if len(lines) == 1:  # the level's line takes all, and leaves nothing to a later one
            self._nobody = pointer_to(
                lambda: questions.answer(query, FOUND, (0, 0)), compiled=False
            )
            asked.append(Oracle(*self._nobody[:2], 2, -1, False))
        if bounds:
            bounds.is_open[:] = plant.is_open
            self._asking = pointer_to(ask_bounds, query, (bounds, np.array(lines)))
            query.fields[[questions.BOUND_ADDRESS, questions.BOUND_BLOCK]] = self._asking[:2]
        self._terms = [
            [self._terms_of(one, scoring) for scoring in _scorings(one)] for one in loads
        ]
        self._levels, self._pointers, later = list[Level](), list[Pointer](), asked[-1]
        self._resources = [[] if self._makespan_row is None else own for own in resources]
        for at in reversed(range(len(asked) - 1)):
            self._levels.insert(0, self._new_level(at, asked[at], later))
            self._pointers.insert(0, pointer_to(choose_share, self._levels[0], (query, memory)))
            later = Oracle(*self._pointers[0][:2], len(lines) + 2 + at, at, False)
        self.fitted_to, self._affordable = -1, np.zeros(len(lines), dtype=np.int64)
        self._slice = _FIRST_SLICE if run.node_limit is None else ENDLESS

    def search(self, node: Array) -> tuple[list[list[int]] | None, list[Array]]:
        """A plan that beats the incumbent if it finds one, and what is then left of the node."""
        run, query, free, began = self._run, self._query, self._layout.free, self._run.seconds
        if (value := run.value) != self.fitted_to:
            self._fit_to(value)
        self._keep_within(node)
        limit = (run.instance.goal.cap * query.breaks_a_sums_ties, value)
        nodes = ENDLESS if run.node_limit is None else run.node_limit - run.nodes
        kind = self._ask(self._pointers[0], (1 << len(free)) - 1, limit, nodes)
        run.count_nodes(int(query.fields[questions.NODES]))
        if kind != UNKNOWN:
            return (self._sequences(), [node]) if kind == FOUND else (None, [])
        if not run.should_stop():
            self._slice = 1 + int(self._slice * min(8, _SLICE_SECONDS / (run.seconds - began)))
        return None, what_is_left(node, query, self._levels, self._layout.lines)

    def _keep_within(self, node: Array) -> None:
        sets, (free, lines, *_) = self._query.sets, self._layout
        sets[:, MAY_TAKE] = self._affordable & _as_words(node[free].T[lines])
        sets[:-1, MAY_LEAVE] = np.bitwise_or.accumulate(sets[:0:-1, MAY_TAKE])[::-1]
        closed = self._affordable ^ sets[:, MAY_TAKE]
        sets[:, NARROWED], sets[:, STOPPED_AT] = np.bitwise_or.accumulate(closed[::-1])[::-1], -1

    def _ask(self, pointer: Pointer, jobs: int, limit: Cost, nodes: int = ENDLESS) -> int:
        fields = self._query.fields
        fields[: questions.PAUSE_AT + 1] = jobs, *limit, ENDLESS, FAILED, 0, nodes, self._slice
        pointer.run()
        if fields[questions.ANSWER] == FAILED:
            raise RuntimeError("the objective's step failed")
        return int(fields[questions.ANSWER])

    def _sequences(self) -> list[list[int]] | None:
        """Of the chosen shares, which are sequenced again. None if the run stops first."""
        (free, lines, twins, loads, *_), query = self._layout, self._query
        shares = query.sets[: len(self._levels), TAKEN].tolist()
        shares.append((1 << len(free)) - 1 - sum(shares))
        sequences: list[list[int]] = [[] for _ in lines]
        limit = (UNBOUNDED, UNBOUNDED) if query.breaks_a_sums_ties else (0, self.fitted_to)
        for line, twin, own, jobs in zip(lines, twins, loads, shares, strict=False):
            if self._ask(self._oracles[twin].pointer, jobs, limit) != FOUND:
                return None
            size = jobs.bit_count() + len(_pinned(own))
            sequences[line] = self._oracles[twin].found[:size].tolist()
        return sequences

    def _terms_of(self, loads: Loads, scoring: Scoring) -> Array:
        terms = loads.terms(scoring) if self._layout.is_balanced else UNBOUNDED * ~loads.may_take
        return terms[self._layout.free]

    @property
    def _makespan_row(self) -> int | None:
        """Which sets every line a latest end: 0 for the objective, 1 for the cap, or None."""
        objective, capped = _scorings(self._layout.loads[0])
        if not self._layout.is_balanced:
            return None
        if capped.is_makespan:
            return 1
        return 0 if objective.is_makespan and not self._query.breaks_a_sums_ties else None

    def _new_level(self, at: int, here: Oracle, later: Oracle) -> Level:
        free, count, loads = self._layout.free, len(self._layout.free), self._layout.loads[at:]
        work, terms, sizes = (
            aligned(shape, np.int64) for shape in ((2, count, LANES), (2, count), (2, count))
        )
        if self._makespan_row is not None:
            own = loads[0].work[free][:, _busiest(loads[0])]
            work[HERE, :, : own.shape[1]] = own
        for lane, (machines, weights) in enumerate(self._resources[at]):
            rows = zip(loads[1:], machines, weights.tolist(), strict=True)
            shares = [
                np.where(one.may_take, one.work[:, k] * weight, UNBOUNDED)
                for one, k, weight in rows
            ]
            work[LATER, :, lane] = np.min(shares, axis=0)[free]
        if self._query.breaks_a_sums_ties or not self._query.is_greatest:
            leading = [own[self._query.breaks_a_sums_ties] for own in self._terms[at:]]
            terms[:] = leading[0], np.min(leading[1:] or leading, axis=0)
        sizes[:] = [one.work[free].sum(axis=1) // len(one.lead) for one in (loads[0], loads[-1])]
        return Level(
            here,
            later,
            at=at,
            are_alike=len(loads) > 1 and all(one is loads[0] for one in loads),
            patience=0 if len(self._layout.lines) == 2 and takes_any(self._query) else ENDLESS,
            work=work,
            room=aligned((2, LANES), np.int64),
            terms=terms,
            sizes=sizes,
            rooms_left=aligned((count + 1, 2, LANES), np.int64),
            path=aligned((count + 1, 4), np.int64),
        )

    def _fit_to(self, value: int) -> None:
        """Bar the jobs that would cost too much on a line even alone, and size the resources."""
        cap, is_lexical = self._run.instance.goal.cap, self._query.breaks_a_sums_ties
        are_open = [
            (own < (UNBOUNDED if is_lexical else value)) & (capped <= cap)
            for own, capped in self._terms
        ]
        self.fitted_to, self._affordable = value, _as_words(np.array(are_open))
        if self._bounds:
            self._bounds.values[0] = value
        if self._makespan_row is None:
            return
        latest, loads = cap if self._makespan_row else value - 1, self._layout.loads
        all_rooms = [one.room_by(latest) - one.work[_pinned(one)].sum(axis=0) for one in loads]
        for at, level in enumerate(self._levels):
            rooms = all_rooms[at:]
            own = rooms[0][_busiest(loads[at])]
            level.room[HERE, : len(own)] = own
            for lane, (machines, weights) in enumerate(self._resources[at]):
                rows = zip(rooms[1:], machines, weights.tolist(), strict=True)
                level.room[LATER, lane] = min(
                    ENDLESS, sum(int(room[k]) * weight for room, k, weight in rows)
                )


def _scorings(loads: Loads) -> tuple[Scoring, Scoring]:
    return loads.shop.objective, loads.shop.capped


def _busiest(loads: Loads) -> Array:
    return np.argsort(-loads.work[loads.may_take].sum(axis=0), kind="stable")[:LANES]


def _pinned(loads: Loads) -> Array:
    return np.concatenate([loads.shop.first, loads.shop.last])


def _as_words(flags: Array) -> Array:
    """Of ``[level, bit]``."""
    words: Array = flags @ (1 << np.arange(flags.shape[1]))
    return words
