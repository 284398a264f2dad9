"""Choosing the moves for a plant, and laying out what they need."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from sdst_core import Instance, Run, is_tour, tour_of
from sdst_core.kernel import UNBOUNDED, Pointer, bind, pointer_to, shops_of
from sdst_fast.heuristics.annealing import chain as own
from sdst_fast.lanes import LANES, Array, aligned
from sdst_fast.lines.annealing import stepping, tours, trading
from sdst_fast.lines.annealing.chain import PlantChain
from sdst_fast.lines.annealing.splicing import Trade, splice
from sdst_fast.lines.annealing.steps import LATE_RATE, Steps
from sdst_fast.pricing.tables import changeovers_of, specialised, tables_of

_PARTNERS, _BATCHES = 8, 20
_MOST_ARCS = 60_000_000  # of all different lines as tours, which then take about 1 GB
_TRANSFERS = 6, 15  # where the dearest line counts, and under a sum


class Recipe(NamedTuple):
    """A step is a typical difference between two places of a job. Widths count in steps."""

    hot: float
    cold: float
    is_steered: bool
    """Whether those two are shares of moves that go uphill. Else they are temperatures in steps."""
    moves_per_square: float
    """A cooling needs about so many moves, times the jobs squared."""
    wide: float = 10.0
    narrow: float = 1.0
    least_slope: float = 0.0
    """What a tick weighs on a line below the threshold."""


_TOURS = Recipe(2.4, 0.5, False, 1000, wide=0.5, narrow=0.15, least_slope=0.67)
_WITHOUT_SETUPS = Recipe(0.012, 0.0005, True, 600, narrow=0.5)
_WITH_SETUPS = Recipe(0.05, 0.001, True, 600, wide=5.0, narrow=0.6)
_OTHER_OBJECTIVES = Recipe(0.16, 0.002, True, 600)
_UNDER_CONSTRAINTS = Recipe(0.02, 0.0004, True, 3000, wide=5.0, narrow=0.6)
_SUCCESSORS, _DOUBT = 8, 0.2


class Kernels(NamedTuple):
    take_stock: Callable[[], int]
    make_moves: Callable[[], int]
    kept: object = None
    """What the kernels reach only by address, so that it is not freed."""


class Moves(Protocol):
    """Threads share it."""

    recipe: Recipe
    step: float
    """In ticks."""

    def bound_to(self, chain: PlantChain, random: np.random.Generator) -> Kernels: ...


def moves_for(run: Run) -> Moves:
    plant = run.instance
    if plant.constraint_specs:
        return _Steps(plant)
    has_room = len({*plant.twin_lines}) * plant.num_jobs**2 <= _MOST_ARCS
    if not plant.goal.is_cyclic and has_room and all(map(is_tour, plant.lines)):
        return _Tours(plant)
    return _Trades(plant)


class _Steps:
    recipe = _UNDER_CONSTRAINTS

    def __init__(self, plant: Instance) -> None:
        self._shops, n, line = shops_of(plant), plant.num_jobs, plant.lines[0]
        self._may_take = plant.is_open.T.copy(order="C")
        self._family = np.unique(plant.families or (), return_inverse=True)[1].astype(np.int64)
        shop = self._shops[0]
        arcs = changeovers_of(shop)
        # Of equally cheap ones, each job gets others.
        keys = arcs[:n, :n] + np.random.default_rng(0).random((n, n))
        count = max(1, min(n - 1, _SUCCESSORS))
        ranked = np.argpartition(np.where(shop.allowed[:n, :n], keys, np.inf), count - 1, axis=1)
        self._successors = ranked[:, :count].copy(order="C")
        self.step = float(line.processing.mean() + 0.3 * line.setups[:, :20].mean() + 1)
        self._doubt = _DOUBT * float(line.processing.std(axis=1).mean())

    def bound_to(self, chain: PlantChain, random: np.random.Generator) -> Kernels:
        count, n = self._may_take.shape
        width = max(len(shop.constraints.start) for shop in self._shops)
        steps = Steps(
            self._shops,
            states=aligned((2, n + count, width), np.int64),
            totals=aligned((2, n + count, LATE_RATE + 1), np.int64),
            side=aligned(n + count, np.int64),
            line_of=aligned(n, np.int64),
            place_of=aligned(n, np.int64),
            trials=aligned((2, n), np.int64),
            extents=aligned((2, 3), np.int64),
            outcomes=aligned((2, 3), np.int64),
            may_take=self._may_take,
            successors=self._successors,
            family=self._family,
            doubt=self._doubt,
            noise=np.exp(-chain.noise),  # from Gumbel's distribution to the exponential one
        )
        return Kernels(*(bind(stepping.anneal, steps, chain, is_new) for is_new in (True, False)))


class _Trades:
    def __init__(self, plant: Instance) -> None:
        self._goal, twins, is_open = plant.goal, plant.twin_lines, plant.is_open
        made = {twin: specialised(tables_of(plant.lines[twin])) for twin in {*twins}}
        self._tables, self._rules = [made[twin] for twin in twins], plant.rules
        self._may_take = np.vstack([is_open, 0 * is_open[0]]).T.astype(np.int32, order="C")
        times = np.column_stack([line.processing.mean(axis=1) for line in plant.lines])
        times[~is_open] = np.inf
        setup = np.mean([line.setups[:, :20].mean() for line in plant.lines])
        self.step = float(times.min(axis=1).mean() + 0.3 * setup + 1)
        odds = np.exp((times.min(axis=1, keepdims=True) - times) / self.step).cumsum(axis=1)
        marks = np.outer(odds[:, -1], (np.arange(trading.HOMES) + 0.5) / trading.HOMES)
        self._homes = np.array([*map(np.searchsorted, odds, marks)], dtype=np.int32)
        of_lines = [changeovers_of(tables.shop) for tables in self._tables]
        totals = {id(one): one for one in of_lines}
        self._table_of = [[*totals].index(id(one)) for one in of_lines]
        self._changeovers = np.array([*map(_changeovers, totals.values())])
        self._batches = _BATCHES if setup or self._goal.objective.sums_arcs else 0
        is_makespan = self._goal.objective.form == "makespan"
        self.recipe = (
            _OTHER_OBJECTIVES if not is_makespan else _WITH_SETUPS if setup else _WITHOUT_SETUPS
        )

    def bound_to(self, chain: PlantChain, random: np.random.Generator) -> Kernels:
        goal, count, pointers = self._goal, len(self._tables), list[Pointer]()
        lines = trading.Lines(
            trials=aligned((count, 3, LANES), np.int64),
            tallies=aligned((count, own.CAP + 1), np.int64),
            temperatures=aligned((count, 1), np.float32),
            facts=aligned((count, 7), np.int64),
            trade=Trade(aligned(4, np.int64), aligned((trading.LONGEST_BLOCK, LANES), np.int32)),
            block=aligned(trading.LONGEST_BLOCK, np.int64),
            may_take=self._may_take,
            homes=self._homes,
            changeovers=self._changeovers,
            batches=self._batches,
            transfers=_TRANSFERS[not goal.objective.is_greatest],
            has_rules=not {"forbidden-pairs", "tie-break"}.isdisjoint(self._rules),
            cap=goal.cap,
            cap_is_on_the_sum=goal.capped_sum is not None,
        )
        lines.tallies[:, own.BEST_COST] = -1  # a line keeps no best of its own
        for line, tables in enumerate(self._tables):
            alone = own.new_chain(tables, random)
            timed = alone.timed._replace(jobs=chain.jobs[line], extent=chain.extents[line])
            trials = alone.trials._replace(costs=lines.trials[line])
            alone = alone._replace(
                timed=timed,
                trials=trials,
                tally=lines.tallies[line],
                temperature=lines.temperatures[line],
            )
            splicing = pointer_to(splice, lines.trade, (tables, timed, trials))
            reordering = pointer_to(own.anneal, tables, alone, 1, chain.signals)
            lines.facts[line] = (
                *splicing[:2],
                *reordering[:2],
                len(tables.shop.first),
                len(tables.shop.last),
                self._table_of[line],
            )
            pointers += [splicing, reordering]
        take_stock, make_moves = (bind(trading.anneal, lines, chain, new) for new in (True, False))
        return Kernels(take_stock, make_moves, pointers)


def _changeovers(total_setup: Array) -> Array:
    """The start and the end of a line count as the longest setups."""
    n = len(total_setup) - 1
    changeovers = np.full((n + 1, n + 1), 255, dtype=np.uint8)
    changeovers[:n, :n] = total_setup[:n, :n] * (254 / max(1, total_setup[:n, :n].max()))
    return changeovers


class _Tours:
    recipe = _TOURS

    def __init__(self, plant: Instance) -> None:
        twins, is_open, n = plant.twin_lines, plant.is_open, plant.num_jobs
        distinct = [*dict.fromkeys(twins)]
        tables, made = [*map(distinct.index, twins)], [tour_of(plant.lines[at]) for at in distinct]
        self._penalty = 1 + sum(int(one.cost[:n].max(0).sum() + one.cost[n].max()) for one in made)
        dtype = np.int32 if self._penalty < 2**30 else np.int64
        self._arcs = np.array(
            [(one.cost + self._penalty * ~one.allowed).astype(dtype) for one in made]
        )
        self._arcs[:, n, n] = 0
        pins = ((len(line.goal.first), len(line.goal.last)) for line in plant.lines)
        self._facts = np.array([(table, *own) for table, own in zip(tables, pins, strict=True)])
        least = np.where(is_open, self._arcs[:, :, :n].min(axis=1)[tables].T, UNBOUNDED)
        self._least = np.where(is_open, least, -1).copy(order="C")
        self._ranked = np.argsort(least, axis=1, kind="stable").copy(order="C")
        self._partners = _partners(self._arcs, least[:, distinct])
        self.step = _step_of_tours([one.cost for one in made], least)

    def bound_to(self, chain: PlantChain, random: np.random.Generator) -> Kernels:
        n, count = self._least.shape
        work = tours.Tours(
            *(self._arcs, self._penalty, self._facts, self._least, self._ranked, self._partners),
            line_of=aligned(n, np.int64),
            blocks=aligned((tours.MOST_BLOCKS, tours.LONGEST_BLOCK + 1), np.int64),
            saved=aligned((count, n + 4), np.int64),
            touched=aligned(count + 1, np.int64),
        )
        return Kernels(*(bind(tours.anneal, work, chain, is_new) for is_new in (True, False)))


def _partners(arcs: Array, least: Array) -> Array:
    """By what two jobs lose against their least, as neighbours on the line that suits both."""
    n, floor = len(least), least.min(axis=1)
    loss = np.full((n, n), np.inf)
    for table, here in enumerate(least.T):
        own_loss = arcs[table, :n, :n] - floor + (here - floor)[:, None]
        np.minimum(loss, np.where(here < UNBOUNDED, own_loss, np.inf), out=loss)
    ranked: Array = np.argsort(np.minimum(loss, loss.T), axis=1, kind="stable")
    return ranked[:, :_PARTNERS].copy(order="C")


def _step_of_tours(costs: list[Array], least: Array) -> float:
    """From what a job loses on its second best line, and after a job that is likely to be there."""
    (n, count), floor = least.shape, least.min(axis=1)
    on_another = np.minimum(np.sort(least, axis=1)[:, min(1, count - 1)] - floor, 2 * floor)
    ranks = (np.sort(np.where(np.eye(n), np.inf, cost[:n, :n])[:, :100], axis=0) for cost in costs)
    spreads = [ranked[min(3 * count // 2, n // 3)] - ranked[0] for ranked in ranks] if n > 1 else 0
    return float(0.5 * on_another.mean() + 0.4 * np.median(spreads) + 0.02 * floor.mean() + 0.1)
