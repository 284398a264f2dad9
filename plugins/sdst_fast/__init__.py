"""The strong solver: preset ``fast``."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from sdst_core import (
    Backend,
    Heuristic,
    InputError,
    KernelBound,
    PlantBound,
    PlantHeuristic,
    PlantSearch,
    Preset,
    Pricing,
    Search,
    hookimpl,
)
from sdst_fast.time_split import divide_time, divide_time_on_lines

if TYPE_CHECKING:
    from sdst_core import Instance, LineSolver, Run, Tree
    from sdst_core.kernel import Kernel, PlantNode, Shop
    from sdst_fast.lanes import Array

_BEAM_OBJECTIVES = ("makespan", "flow-time", "weighted-flow-time")
_BEAM_RULES = ("release-dates", "available-from", "blocking", "no-wait", "forbidden-pairs", "pins")
_ANY_GOAL: dict[str, Any] = {"objectives": "all", "rules": ("all", "breaks", "constraints")}
_LONG_LOOKAHEAD = 10


def beam(run: Run, *, width: int = 0, memory_mb: float = 600.0) -> None:
    """Beam search: extend the best few prefixes side by side. A width of 0 grows with the time."""
    from sdst_fast.heuristics.beam import by_cost, by_waste, passes

    _check_range(width=width, memory_mb=memory_mb)
    if run.instance.is_standard:
        passes.run_beams(run, by_waste.rankings_for(run), width, memory_mb)
    else:
        passes.run_beams(run, [by_cost.ByCost(run.instance)], width, memory_mb)


def iterated_greedy(run: Run, *, removed: int = 5, temperature: float = 0.095) -> None:
    """Remove a few jobs, put each back at its best place, move single jobs, and repeat."""
    from sdst_fast.heuristics.greedy import run_greedy

    _check_range(removed=removed, temperature=temperature)
    run_greedy(run, removed, temperature)


def hybrid(run: Run) -> None:
    """Share the time among beam, iterated-greedy, anneal and or-opt, as suits the instance."""
    from sdst_fast.choice import is_a_tour_but_for_precedence

    if is_a_tour_but_for_precedence(run.instance):
        or_opt(run)
    elif run.budget and run.instance.constraints:
        from sdst_fast.portfolio import run_from_the_relaxation

        run_from_the_relaxation(run, hybrid, _by_the_goal)
    else:
        _by_the_goal(run)


def _by_the_goal(run: Run) -> None:
    from sdst_fast.choice import wants_blocks_moved

    budget, instance, goal = run.budget, run.instance, run.instance.goal
    has_a_beam = goal.objective.built_in in _BEAM_OBJECTIVES and not goal.capped
    if instance.is_standard and (budget is None or not wants_blocks_moved(instance)):
        _beam_and_greedy(run)
    elif has_a_beam and budget and "breaks" in instance.rules:
        from sdst_fast.portfolio import run_around_breaks

        run_around_breaks(run, hybrid, beam)
    elif has_a_beam:
        from sdst_fast.portfolio import run_beam_and_annealing

        # With many machines for each job, idle time matters as much as the setups.
        share = min(0.6, 3 * instance.num_machines / instance.num_jobs) * instance.is_standard
        with run.stage(budget and budget * (1 - share)):
            run_beam_and_annealing(run, beam)
        if share and not run.should_stop():
            iterated_greedy(run)
    elif budget and goal.objective.needs_due_dates and not _time_indexed_declines(instance):
        from sdst_fast.portfolio import run_annealing_with_prices

        run_annealing_with_prices(run)
    else:
        anneal(run)


def _beam_and_greedy(run: Run) -> None:
    from sdst_fast.choice import has_large_setups

    budget, instance = run.budget, run.instance
    if budget is None:
        beam(run)
    else:
        share = min(0.85, instance.num_jobs / (140 if has_large_setups(instance) else 350))
        with run.stage(budget * share):
            beam(run)
    if not run.should_stop():
        iterated_greedy(run)


def _unless_a_tour(instance: Instance) -> str | None:
    from sdst_fast.choice import is_a_tour_but_for_precedence

    return (
        None
        if is_a_tour_but_for_precedence(instance)
        else "this goal is no travelling-salesman problem"
    )


def _time_indexed_declines(instance: Instance) -> str | None:
    from sdst_fast.bounds.time_indexed import MOST_JOBS

    goal = instance.goal
    if goal.objective.form != "delay" or goal.capped or goal.is_cyclic:
        return "it needs one objective that sums delays, such as weighted-tardiness or flow-time"
    if "breaks" in instance.rules or instance.constraints:
        return "it does not handle breaks or constraints"
    return f"it takes up to {MOST_JOBS} jobs" if instance.num_jobs > MOST_JOBS else None


def anneal(run: Run, *, heat: float = 1.0) -> None:
    """Simulated annealing that moves blocks of jobs, for any objective and rule."""
    from sdst_fast.portfolio import run_annealing

    _check_range(heat=heat)
    run_annealing(run, heat)


def time_indexed(run: Run, *, memory_mb: float = 400.0) -> int:
    """For tardiness or flow time: a Lagrangian bound on the busiest machine, and a beam search."""
    from sdst_fast.heuristics.priced import PricedSearch

    _check_range(memory_mb=memory_mb)
    search = PricedSearch(run)
    search.find_prices(run.seconds + (run.budget or math.inf) / 2)
    for _ in search.passes(memory_mb=memory_mb):
        pass
    return run.lower_bound


def or_opt(run: Run) -> None:
    """For travelling-salesman problems: local search that exchanges stretches of the tour."""
    from sdst_fast.heuristics.tours.search import run_or_opt

    run_or_opt(run)


def positions(instance: Instance) -> Kernel:
    """For any objective and rule: the least that the free jobs can cost in the places left."""
    from sdst_fast.bounds.positions import kernel_for

    return kernel_for(instance)


def machine(instance: Instance) -> Kernel:
    """The work that is left on each machine, if every free job gets its cheapest setup."""
    from sdst_fast.bounds.kernel import kernel_for

    return kernel_for(instance)


def two_machine(instance: Instance) -> Kernel:
    """The best order for each pair of machines (Johnson's rule). It suits small or no setups."""
    from sdst_fast.bounds.kernel import kernel_for

    return kernel_for(instance, pairs=True)


def held_karp(instance: Instance) -> Kernel:
    """The best order of the free jobs for each machine, from a table. For up to about 22 jobs."""
    from sdst_fast.bounds.held_karp import kernel_for

    return kernel_for(instance)


def _unless_the_table_fits(instance: Instance) -> str | None:
    from sdst_fast.choice import TABLE_BYTES, table_fits

    return None if table_fits(instance) else f"its table would pass {TABLE_BYTES // 10**6} MB"


def weighted_assignment(
    instance: Instance,
    *,
    rounds: int = 3,
    root_rounds: int = 200,
    lookahead: int = _LONG_LOOKAHEAD,
    eliminate: bool = True,
    machine: bool = True,
    pairs: bool = False,
    clusters: bool = True,
    hints: bool = False,
) -> Kernel:
    """The cheapest assignment of a successor to each job, for a weighted mean of the machines."""
    from sdst_fast.bounds.kernel import kernel_for

    _check_range(rounds=rounds, root_rounds=root_rounds, lookahead=lookahead)
    return kernel_for(
        instance,
        hints=hints,
        each_machine=machine and not hints,  # a certificate's checker knows none of these
        pairs=pairs and not hints,
        rounds=rounds,
        fresh_rounds=root_rounds,
        lookahead=lookahead,
        eliminate=eliminate and not hints,
        clusters=clusters and not hints,
    )


def auto(instance: Instance) -> Kernel:
    """Whichever of held-karp, weighted-assignment and two-machine suits the instance."""
    from sdst_fast.bounds.lookahead import FIRST_DEPTH
    from sdst_fast.choice import wants_long_lookahead, wants_pairs, wants_table

    if wants_table(instance):
        return held_karp(instance)
    # A look at the first few jobs mostly spares the scan of all the setups.
    if not instance.setups[:, :50].any() and not instance.setups.any():
        return two_machine(instance)
    # With many machines the lookahead is so dear that better weights pay.
    rounds = 5 if instance.num_machines >= 15 else 3
    depth = _LONG_LOOKAHEAD if wants_long_lookahead(instance) else FIRST_DEPTH
    pairs = wants_pairs(instance)
    return weighted_assignment(instance, rounds=rounds, lookahead=depth, pairs=pairs)


def two_ended(run: Run, tree: Tree) -> int:
    """Depth-first on all threads. It extends the prefix or the suffix, whichever cuts more."""
    return tree.dive(two_ended=True, threads=run.threads)


def forward(run: Run, tree: Tree) -> int:
    """Depth-first on all threads. It extends only prefixes, and drops the dominated ones."""
    return tree.dive(dominance=True, threads=run.threads)


def anneal_lines(run: Run, *, heat: float = 1.0) -> None:
    """Simulated annealing that moves and swaps blocks of jobs within and between several lines."""
    from sdst_fast.lines.annealing.walk import run_annealing

    _check_range(heat=heat)
    if run.budget and run.instance.constraint_specs:
        from sdst_fast.portfolio import run_from_the_relaxation

        annealing = partial(run_annealing, heat=heat)
        run_from_the_relaxation(run, annealing, annealing)
    else:
        run_annealing(run, heat)


def balance(shops: Sequence[Shop], node: PlantNode) -> int:
    """For several lines: the least that the jobs can cost if the lines' loads are level."""
    from sdst_fast.lines.bound import plant_bound
    from sdst_fast.lines.loads import loads_of

    return plant_bound(loads_of(shops, node.is_open))


def line_by_line(run: Run, lines: LineSolver) -> int:
    """For several lines: choose each line's jobs, and order them by the run's bound and search."""
    from sdst_fast.lines.proof.search import prove

    return prove(run, lines, balance, is_compiled=False)


def subsets(run: Run, lines: LineSolver) -> int:
    """Like line-by-line, but on all threads, and with a compiled search of its own for a line."""
    from sdst_fast.lines.proof.search import prove

    return prove(run, lines, balance, is_compiled=True)


def price_by_lanes(instance: Instance, jobs: Array) -> Kernel | None:
    """The values of 16 places at a time, for any objective and rule."""
    from sdst_fast.pricing.insertions import kernel_for

    # Working time cannot tell where in a break a job ends that needs no work at all.
    needs_work = instance.processing[jobs].any(axis=1).all()
    is_lost = {"breaks", "release-dates"} <= {*instance.rules} and not needs_work
    return None if is_lost else kernel_for(instance)


def _stand_ins(instance: Instance) -> dict[str, str]:
    from sdst_core import is_tour
    from sdst_fast.choice import VERY_FEW_JOBS, is_a_tour_but_for_precedence, wants_table

    if instance.is_standard and wants_table(instance):
        return {"search": "forward"} if instance.num_jobs > VERY_FEW_JOBS else {}
    if is_tour(instance):
        return {"search": "tour"} | ({} if instance.is_standard else {"bound": "positions"})
    if is_a_tour_but_for_precedence(instance):
        return {"bound": "positions"}
    if instance.goal.objective.name != "makespan":
        return {"bound": "positions"}
    # The strong bounds see no waiting for a release, a buffer or the end of a break, nor a cap.
    if {"release-dates", "blocking", "no-wait", "breaks", "tie-break"}.isdisjoint(instance.rules):
        return {}
    return {"bound": "auto+positions" if wants_table(instance) else "positions+auto"}


def _check_range(**options: float) -> None:
    for name, value in options.items():
        if not 0 <= value < 2**31:
            raise InputError(f"the option {name} is {value}: it must be from 0 to {2**31 - 1}")


@hookimpl
def sdst_heuristics() -> list[Heuristic]:
    return [
        Heuristic("beam", beam, objectives=_BEAM_OBJECTIVES, rules=(*_BEAM_RULES, "breaks")),
        Heuristic(
            "iterated-greedy", iterated_greedy, any_evaluator=True, roles="checker", **_ANY_GOAL
        ),
        Heuristic("hybrid", hybrid, **_ANY_GOAL),
        Heuristic("or-opt", or_opt, declines=_unless_a_tour, **_ANY_GOAL),
        Heuristic("anneal", anneal, **_ANY_GOAL),
    ]


@hookimpl
def sdst_bounds() -> list[KernelBound]:
    return [
        KernelBound("machine", machine, two_ended=True, roles="yardstick"),
        KernelBound("two-machine", two_machine, two_ended=True),
        KernelBound(
            "weighted-assignment",
            weighted_assignment,
            two_ended=True,
            roles="yardstick",
        ),
        KernelBound("held-karp", held_karp, declines=_unless_the_table_fits),
        KernelBound("auto", auto, two_ended=True),
        KernelBound("positions", positions, objectives="all"),
    ]


@hookimpl
def sdst_searches() -> list[Search]:
    return [Search("two-ended", two_ended, **_ANY_GOAL), Search("forward", forward, **_ANY_GOAL)]


@hookimpl
def sdst_plant_components() -> list[PlantHeuristic | PlantBound | PlantSearch]:
    return [
        PlantHeuristic("anneal-lines", anneal_lines, roles="checker", **_ANY_GOAL),
        PlantBound("balance", balance, roles=("plain", "yardstick"), objectives="all"),
        PlantSearch("line-by-line", line_by_line, roles="plain", **_ANY_GOAL),
        PlantSearch("subsets", subsets, uses_bound=False, **_ANY_GOAL),
    ]


@hookimpl
def sdst_pricings() -> list[Pricing]:
    return [Pricing("lanes", price_by_lanes, objectives="all", rules=("all", "breaks"))]


@hookimpl
def sdst_backends() -> list[Backend]:
    goals: dict[str, Any] = {"objectives": "all", "rules": _BEAM_RULES}
    return [Backend("time-indexed", time_indexed, declines=_time_indexed_declines, **goals)]


@hookimpl
def sdst_presets() -> list[Preset]:
    on_lines = Preset(
        "fast",
        heuristic="anneal-lines",
        bound="balance",
        search="subsets",
        pace=divide_time_on_lines,
    )
    return [
        Preset(
            "fast",
            heuristic="hybrid",
            bound="auto",
            search="two-ended",
            summary="The best schedule and bound in the time given, on all cores.",
            threads=None,
            pace=divide_time,
            stand_ins=_stand_ins,
            certifier="weighted-assignment:hints=on",
            for_shapes={"plant": on_lines},
            roles="strong",
        )
    ]
