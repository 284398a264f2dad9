"""Annealing on one line: its walk, its heats, and its kicks."""

import functools

import numpy as np

from sdst_core import Run
from sdst_core.kernel import UNBOUNDED, bind
from sdst_fast.heuristics.annealing import exchanges
from sdst_fast.heuristics.annealing.chain import (
    BEST_COST,
    COST,
    FAULT,
    MOVES,
    UPHILL,
    anneal,
    new_chain,
    restart,
)
from sdst_fast.heuristics.annealing.cooling import Outcome, Tally, lasting
from sdst_fast.heuristics.annealing.drift import Drift
from sdst_fast.heuristics.annealing.kicks import given_up, kicked
from sdst_fast.heuristics.annealing.restarts import Annealing, Policy, Restart, scaled
from sdst_fast.heuristics.sorting import sorted_between_pins
from sdst_fast.lanes import Array
from sdst_fast.pricing.tables import Tables, tables_of
from sdst_fast.pricing.timed_sequence import SIZE

# Each pair is without due dates and with them, when the rough order is fixed at a greater heat.
_HEATS = (0.2, 0.01), (0.32, 0.03)
_MOVES_PER_CUBE, _MOST_MEMBERS = (0.07, 0.025), (12, 24)
_SPLICING = 0.0, 0.7  # the share of crossings that take a stretch from the middle of a parent
# For a delay on several machines, if there is time for so many full coolings: a larger pool, and
# many hops. A hop is a kick, and then a short cooling that starts at a low heat.
_COOLINGS_FOR_HOPPING, _HOP_LENGTH, _HOP_REHEATING = 8, 0.06, (0.6, 0.95)
_GIVING_UP, _DRIFTING = 0.45, 0.4  # the chances of those kicks

_WORK_PER_SLICE = 200_000
_FOLLOWING = 0.05  # how fast the late jobs' rates are followed
_EXCHANGING = 0.75, 0.4  # their share of the time on one machine, and on several
_EXCHANGES_PER_WORK = 0.3


def annealing_for(run: Run, heat: float = 1.0) -> Annealing:
    """`heat` scales the share of moves that go uphill."""
    return Annealing(run, functools.partial(_LineMoves, run, heat))


class _LineMoves:
    def __init__(self, run: Run, heat: float, randoms: list[np.random.Generator]) -> None:
        goal, self._tables = run.instance.goal, tables_of(run.instance)
        self._run, self._randoms = run, randoms
        self.shares_its_pool = self._is_dated = any(one.needs_due_dates for one in goal.criteria)
        self.hot, self.cold = (scaled(share, heat) for share in _HEATS[self._is_dated])
        self.start = _best_sorting(run)
        is_delay = self._tables.shop.objective.is_delay
        is_alone = not (goal.capped or goal.is_cyclic)
        is_aimed = goal.objective.built_in in ("max-tardiness", "tardy-jobs")
        has_leads = self._is_dated and is_alone and (is_delay or is_aimed)
        leads = exchanges.leads_for(self._tables, randoms[0]) if has_leads else None
        self._leads = leads if is_delay else None
        self._may_hop = has_leads and is_delay and run.instance.num_machines > 1
        drifts = is_aimed or run.instance.num_machines == 1
        self._drifts = [Drift(run, self._tables, leads, one) for one in randoms if leads and drifts]

    def incumbent(self) -> list[int]:
        return list(self._run.sequence or self.start)

    def new_walk(self, random: np.random.Generator) -> "LineWalk":
        return LineWalk(self._run, self._tables, random, self._leads)

    def policy_for(self, moves: float) -> Policy:
        needed = _MOVES_PER_CUBE[self._is_dated] * len(self.start) ** 3
        policy = Policy(
            needed,
            fresh_share=0.3,
            reheating=(0.0, 0.45),
            growth=3,
            members_per_cooling=1 / 6,
            most_members=_MOST_MEMBERS[self._is_dated],
        )
        if self._may_hop and moves >= _COOLINGS_FOR_HOPPING * needed:
            return policy._replace(
                reheating=_HOP_REHEATING, reheated_length=_HOP_LENGTH, members_per_cooling=1 / 2
            )
        return policy

    def kicked(
        self, restart: Restart, parent: Outcome, members: list[Outcome], policy: Policy, thread: int
    ) -> Restart:
        run, random, (sequence, heat, seconds) = self._run, self._randoms[thread], restart
        if policy.reheating == _HOP_REHEATING and random.random() < _GIVING_UP:
            return restart._replace(solution=given_up(sequence, run.instance, random))
        if self._drifts and not parent.fault and random.random() < _DRIFTING:
            drifted = self._drifts[thread].drifted(sequence, heat, lasting(run, seconds / 2))
            return Restart(drifted, 0.6 * heat, seconds / 2)
        splicing = _SPLICING[self._is_dated]
        return restart._replace(solution=kicked(parent, members, run.instance, splicing, random))


class LineWalk:
    """With `leads`, exchanges of stretches take turns with its own moves, at one temperature."""

    def __init__(
        self, run: Run, tables: Tables, random: np.random.Generator, leads: exchanges.Leads | None
    ) -> None:
        n, m = run.instance.processing.shape
        self._chain, self._leads = new_chain(tables, random), leads
        self.temperature = self._chain.temperature
        self._late_rate: float | None = None
        work = min(_WORK_PER_SLICE // (m + 4), 20 * n * n)
        share = 0.0 if not leads else _EXCHANGING[0] if m == 1 else _EXCHANGING[1]
        if leads:
            self._exchanges = exchanges.new_exchanges(tables, random)
            moves = int(share * work * _EXCHANGES_PER_WORK) + 1
            self._exchange = bind(exchanges.exchange, tables, leads, self._exchanges, moves)
        work, self._own_share = max(1, int(work * (1 - share))), 1 - share
        self._one_slice = bind(anneal, tables, self._chain, work, run.signals)
        self._best, self.best_cost = list[int](), UNBOUNDED

    def restart(self, start: list[int]) -> None:
        restart(self._chain, start)
        self._best, self.best_cost = [], UNBOUNDED

    def make_moves(self, heat: float, seconds: float | None) -> Tally:
        chain, n = self._chain, len(self._chain.best)
        self._one_slice()
        moves = int(chain.tally[MOVES])
        tally = Tally(moves / self._own_share, moves, int(chain.tally[UPHILL]))
        self._note_best(chain.best, int(chain.tally[BEST_COST]))
        if self._leads and chain.tally[FAULT] == 0 and chain.timed.extent[SIZE]:
            other = self._exchanges
            other.temperature[0] = chain.temperature[0]
            exchanges.take_over(other, chain.timed.jobs[:n])
            self._exchange()
            self._note_best(other.best, int(other.tally[exchanges.BEST_COST]))
            restart(chain, other.profile.jobs[1:-1], int(other.tally[exchanges.COST]))
            if len(other.front[0]) == 1:
                now = float(other.profile.late_rates[n])
                before = now if self._late_rate is None else self._late_rate
                self._late_rate = before + _FOLLOWING * (now - before)
        return tally

    def temperature_for(self, heat: float) -> float | None:
        """On one machine most moves are free, and a set share of uphill ones is far too hot."""
        if self._leads and self._late_rate is not None:
            return exchanges.temperature_for(self._leads, heat, self._late_rate)
        return None

    def in_range(self, temperature: float, heat: float) -> float:
        if not temperature:
            return max(0.05, float(self._chain.tally[COST] * heat / len(self._chain.best) ** 1.5))
        return min(2.0**44, max(0.01, temperature))

    def best(self) -> list[int]:
        return self._best

    def outcome(self) -> Outcome:
        chain = self._chain
        jobs = chain.timed.jobs[: len(chain.best)] if chain.timed.extent[SIZE] else chain.best
        last = Outcome(int(chain.tally[FAULT]), int(chain.tally[COST]), jobs.tolist())
        return (
            min(last, Outcome(0, self.best_cost, self._best))
            if self._leads and self._best
            else last
        )

    def _note_best(self, sequence: Array, cost: int) -> None:
        if cost < self.best_cost:
            self._best, self.best_cost = sequence.tolist(), cost


def _best_sorting(run: Run) -> list[int]:
    """The best of three simple orders, between the pins. It may have forbidden pairs."""
    instance = run.instance
    lengths = instance.processing.sum(axis=1)
    keys = (instance.due_dates, instance.release_dates, lengths / (instance.weights + 1e-9))
    return min((sorted_between_pins(instance, key) for key in keys), key=run.offer)
