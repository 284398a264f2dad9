"""One thread's levels of `partitions`, with what each knows of its lines."""

import itertools
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from sdst_core import PlantRun
from sdst_core.kernel import UNBOUNDED, Scoring, shop_of
from sdst_core.kernel.lanes import LANES, Array, aligned
from sdst_core.kernel.packing import call
from sdst_core.kernel.pointers import Pointer, failure_behind, pointer_to
from sdst_fast.lines.bound import line_weights, machine_choices
from sdst_fast.lines.loads import Loads
from sdst_fast.lines.proof import questions
from sdst_fast.lines.proof.oracles import LineOracle, is_monotone
from sdst_fast.lines.proof.partitions import (
    CHOSEN,
    HERE,
    LATER,
    MAY_LEAVE,
    MAY_TAKE,
    Level,
    Oracle,
    choose_share,
)
from sdst_fast.lines.proof.questions import ENDLESS, FAILED, FOUND, NONE, Cost, Desk, takes_any

_ROWS_IN_ALL = 2**23  # of the threads' memories, at 32 bytes each


Resources: TypeAlias = list[tuple[tuple[int, ...], Array]]


def resources_of(later: list[Loads]) -> Resources:
    """A machine of each later line, with the weights by which their work is added up."""
    is_timed = later and any(scoring.is_makespan for scoring in _scorings(later[0]))
    choices = machine_choices(later)[:LANES] if is_timed else []
    return [(machines, line_weights(later, machines)) for machines in choices]


class Searcher:
    """`lines` has each one's number, first twin and loads, and `resources` those after each."""

    def __init__(
        self,
        run: PlantRun,
        free: list[int],
        lines: list[tuple[int, int, Loads]],
        resources: list[Resources],
        oracle_for: Callable[[Desk, int], LineOracle],
    ) -> None:
        goal = run.instance.goal
        self._run, self._free, self._lines = run, free, lines
        self._loads = loads = [one for _, _, one in lines]
        is_lexical = goal.capped_sum is not None
        self._desk = desk = Desk(
            aligned(8, np.int64),
            np.array(free, dtype=np.int64),
            goal.objective.is_greatest,
            is_lexical,
            run.signals,
        )
        self._oracles = {twin: oracle_for(desk, twin) for twin in {twin for _, twin, _ in lines}}
        monotone = {twin: is_monotone(one) for line, twin, one in lines if line == twin}
        asked = [
            Oracle(*self._oracles[twin].pointer[:2], twin + 1, True, monotone[twin])
            for _, twin, _ in lines
        ]
        if len(lines) == 1:  # the level's line takes all, and leaves nothing to a later one
            self._nobody = pointer_to(lambda: questions.answer(desk, FOUND, (0, 0)), compiled=False)
            asked.append(Oracle(*self._nobody[:2], 2, True, False))
        rows = min(_ROWS_IN_ALL // run.threads, 4 * len(lines) << len(free))
        memory = np.zeros((1 << rows.bit_length() - 1, 4), dtype=np.int64)
        self._terms = [[one.terms(scoring)[free] for scoring in _scorings(one)] for one in loads]
        self._levels, self._pointers, later = list[Level](), list[Pointer](), asked[-1]
        self._resources = [[] if self._makespan_row is None else own for own in resources]
        for at in reversed(range(len(asked) - 1)):
            self._levels.insert(0, self._new_level(at, asked[at], later))
            self._pointers.insert(0, pointer_to(choose_share, self._levels[0], (desk, memory)))
            later = Oracle(*self._pointers[0][:2], len(lines) + 2 + at, False, False)
        self._fitted_to, self._first_sets = -1, (0, 0)

    def search(
        self, part: int, splitting: int, take: Callable[[list[list[int]], int], None]
    ) -> bool:
        """Whether the part holds nothing better than the incumbent."""
        run, desk, top = self._run, self._desk, self._levels[0]
        if (value := run.value) != self._fitted_to:
            self._fit_to(value)
        top.sets[:2] = self._first_sets[0] & ~part, self._first_sets[1] & (part | -1 << splitting)
        limit = (run.instance.goal.cap * desk.breaks_a_sums_ties, value)
        nodes = ENDLESS if run.node_limit is None else run.node_limit - run.nodes
        kind = self._ask(self._pointers[0], (1 << len(self._free)) - 1, limit, nodes)
        run.count_nodes(int(desk.slip[questions.NODES]))
        if kind == FOUND and (sequences := self._sequences()):
            take(sequences, value)
        return kind == NONE

    def _ask(self, pointer: Pointer, jobs: int, limit: Cost, nodes: int = ENDLESS) -> int:
        slip = self._desk.slip
        slip[:7] = jobs, *limit, ENDLESS, FAILED, 0, nodes
        if not call(pointer.address, pointer.block_address) or slip[questions.ANSWER] == FAILED:
            raise failure_behind("the objective's step failed")
        return int(slip[questions.ANSWER])

    def _sequences(self) -> list[list[int]] | None:
        """Of the chosen shares, which are sequenced again. None if the run stops first."""
        shares = [int(level.sets[CHOSEN]) for level in self._levels]
        shares.append((1 << len(self._free)) - 1 - sum(shares))
        sequences: list[list[int]] = [[] for _ in self._lines]
        limit = (UNBOUNDED, UNBOUNDED) if self._desk.breaks_a_sums_ties else (0, self._fitted_to)
        for (line, twin, loads), jobs in zip(self._lines, shares, strict=False):
            if self._ask(self._oracles[twin].pointer, jobs, limit) != FOUND:
                return None
            size = jobs.bit_count() + len(loads.line.goal.pinned)
            sequences[line] = self._oracles[twin].found[:size].tolist()
        return sequences

    @property
    def _makespan_row(self) -> int | None:
        """Which sets every line a latest end: 0 for the objective, 1 for the cap, or None."""
        objective, capped = _scorings(self._loads[0])
        if capped.is_makespan:
            return 1
        return 0 if objective.is_makespan and not self._desk.breaks_a_sums_ties else None

    def _new_level(self, at: int, here: Oracle, later: Oracle) -> Level:
        free, count, loads = self._free, len(self._free), self._loads[at:]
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
        if self._desk.breaks_a_sums_ties or not self._desk.is_greatest:
            leading = [own[self._desk.breaks_a_sums_ties] for own in self._terms[at:]]
            terms[:] = leading[0], np.min(leading[1:] or leading, axis=0)
        sizes[:] = [one.work[free].sum(axis=1) // len(one.lead) for one in (loads[0], loads[-1])]
        return Level(
            here,
            later,
            sets=aligned(3, np.int64),
            are_alike=len(loads) > 1 and all(one is loads[0] for one in loads),
            patience=0 if len(self._lines) == 2 and takes_any(self._desk) else ENDLESS,
            work=work,
            room=aligned((2, LANES), np.int64),
            terms=terms,
            sizes=sizes,
            rooms_left=aligned((count + 1, 2, LANES), np.int64),
            path=aligned((count + 1, 4), np.int64),
        )

    def _fit_to(self, value: int) -> None:
        """Bar the jobs that would cost too much on a line even alone, and size the resources."""
        cap, is_lexical = self._run.instance.goal.cap, self._desk.breaks_a_sums_ties
        are_open = [
            (own < (UNBOUNDED if is_lexical else value)) & (capped <= cap)
            for own, capped in self._terms
        ]
        masks = [sum(1 << bit for bit in np.flatnonzero(one).tolist()) for one in are_open]
        later_masks = [*itertools.accumulate(masks[:0:-1], int.__or__, initial=0)][::-1]
        latest = cap if self._makespan_row else value - 1
        timed = () if self._makespan_row is None else self._loads
        all_rooms = [one.room_by(latest) - _pinned_work(one) for one in timed]
        for at, level in enumerate(self._levels):
            level.sets[[MAY_TAKE, MAY_LEAVE]] = masks[at], later_masks[at]
            if self._makespan_row is None:
                continue
            rooms = all_rooms[at:]
            own = rooms[0][_busiest(self._loads[at])]
            level.room[HERE, : len(own)] = own
            for lane, (machines, weights) in enumerate(self._resources[at]):
                rows = zip(rooms[1:], machines, weights.tolist(), strict=True)
                level.room[LATER, lane] = min(
                    ENDLESS, sum(int(room[k]) * weight for room, k, weight in rows)
                )
        self._fitted_to, self._first_sets = value, (masks[0], later_masks[0])


def _scorings(loads: Loads) -> tuple[Scoring, Scoring]:
    return shop_of(loads.line).objective, shop_of(loads.line).capped


def _busiest(loads: Loads) -> Array:
    return np.argsort(-loads.work[loads.may_take].sum(axis=0), kind="stable")[:LANES]


def _pinned_work(loads: Loads) -> Array:
    work: Array = loads.work[list(loads.line.goal.pinned)].sum(axis=0)
    return work
