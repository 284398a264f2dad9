"""What breaks cost, and what planning with them gains.

--plants is a command with {kind}, {jobs}, {machines} and {seed} that prints an instance in JSON,
with due dates, weights and a calendar for each machine.
"""

import datetime
import resource
import tempfile
from pathlib import Path
from statistics import fmean

import numpy as np
from common import KINDS, names, plant, run_parts
from kernels import in_a_run, least_seconds

import sdst_core
from sdst_core import Instance, evaluate, solve, with_calendar
from sdst_core.kernel import bind, pricer_for
from sdst_core.model.line import calendars_of
from sdst_core.model.working_time import in_working_time
from sdst_fast.heuristics import greedy
from sdst_fast.heuristics.annealing import chain, exchanges
from sdst_fast.pricing.tables import tables_of

TWO_SHIFTS = "Mon-Fri 06:00-22:00"
CLOCK = {"time_unit": "minutes", "start_time": datetime.datetime(2026, 1, 5, 6)}
GOALS = ("makespan", "flow-time", "weighted-tardiness")


def drawn(options, kind, jobs, machines, seed=7):
    with plant(options, kind, jobs, machines, seed) as file:
        return sdst_core.read(file)


def always_open(instance, due_dates=None):
    due_dates = instance.due_dates if due_dates is None else due_dates
    dates = {"due_dates": due_dates, "weights": instance.weights, **CLOCK}
    return Instance(instance.processing, instance.setups, setup_mode="anticipatory", **dates)


def in_two_shifts(instance, **more):
    """Its due dates leave the same working time."""
    calendar = calendars_of(with_calendar(instance, shifts=TWO_SHIFTS)).machines[0]
    stretched = always_open(instance, [*map(calendar.reached_at, instance.due_dates.tolist())])
    return with_calendar(stretched, shifts=TWO_SHIFTS, **more)


def shared(options):
    """the forty 20×5 proofs on one thread, without breaks and in two shifts; and a certificate"""
    totals = np.zeros((2, 2))
    for number, name in enumerate([*names([1]), *names(range(1, 11))]):
        for row, shifts in enumerate(((), TWO_SHIFTS)):
            instance = sdst_core.read(name, shifts=shifts, **CLOCK)
            result = solve(instance, preset="fast", threads=1)
            assert result.status == "optimal"
            totals[row] += (result.seconds, result.nodes) if number >= 4 else 0
    print(f"seconds and nodes: {totals.round(2).tolist()}, {totals[1, 0] / totals[0, 0] - 1:+.1%}")
    with tempfile.TemporaryDirectory() as folder:
        solve(instance, preset="fast", certificate=Path(folder, "proof"))
        print(sdst_core.verify(instance, Path(folder, "proof")).detail)


def _microseconds(run):
    """For an insertion, a move of annealing, and an exchange."""
    random, tables = np.random.default_rng(1), tables_of(run.instance)
    inserting = greedy.new_chain(run.sequence, run.value, 5, seed=1)
    annealing, exchanging = chain.new_chain(tables, random), exchanges.new_exchanges(tables, random)
    chain.restart(annealing, run.sequence)
    exchanges.take_over(exchanging, run.sequence)
    inserting.temperature[0] = annealing.temperature[0] = exchanging.temperature[0] = 30
    insert = bind(greedy.iterate_by_places, pricer_for(run), inserting, 8000, run.signals)
    anneal = bind(chain.anneal, tables, annealing, 2_000_000, run.signals)
    exchange = bind(
        exchanges.exchange, tables, exchanges.leads_for(tables, random), exchanging, 400_000
    )
    seconds, count = least_seconds(insert)
    return 1e6 * np.array(
        [
            seconds / count,
            least_seconds(anneal)[0] / annealing.tally[chain.MOVES],
            least_seconds(exchange)[0] / 400_000,
        ]
    )


def moves(options):
    """weighted tardiness in two shifts against none: an insertion, an annealing move, a swap"""
    for size in ((60, 1), (50, 5), (100, 5), (200, 10)):
        instance = always_open(one := drawn(options, "uniform", *size), one.due_dates * 2 // 3)
        plain, paused = (
            in_a_run(own, _microseconds, objective="weighted-tardiness")
            for own in (instance, in_two_shifts(instance))
        )
        print(
            f"{size}: {plain.round(3)} µs, and {(paused / plain).round(2)} times that", flush=True
        )


def proofs(options):
    """a calendar for each machine: seconds to prove 12×5 on two threads, for ten plants"""
    for objective in (*GOALS, "max-tardiness", "tardy-jobs"):
        instances = (drawn(options, kind, 12, 5, seed) for kind in KINDS for seed in (7, 8))
        results = [
            solve(one, objective=objective, preset="fast", time_limit=10) for one in instances
        ]
        shown = (f"{one.seconds:.2f}" if not one.gap else f"gap {one.gap:.0%}" for one in results)
        print(f"{objective}:", *shown, flush=True)


def _gains(instances, seconds):
    for objective in GOALS:
        flags, gains, longest = (
            {"objective": objective, "preset": "fast", "time_limit": seconds},
            [],
            0,
        )
        for instance in instances:
            ours = solve(instance, **flags)
            blind = (
                solve(own, **flags) for own in (always_open(instance), in_working_time(instance))
            )
            values = [evaluate(instance, one.sequence, objective=objective).value for one in blind]
            gains.append([100 * (1 - ours.value / max(1, value)) for value in values])
            longest = max(longest, ours.seconds)
            busy = ours.cpu_seconds / ours.seconds
        for title, own in zip(
            ("without breaks", "with the shared ones"), zip(*gains, strict=True), strict=True
        ):
            print(f"{objective}, {title}: {fmean(own):.1f}:", *(f"{one:.1f}" for one in own))
        print(f"  at most {longest:.2f} s; {busy:.1f} cores busy", flush=True)
    print(f"peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1000} MB")


def large(options):
    """200×10 with a calendar for each machine: per cent below a plan that was timed afterwards"""
    _gains([drawn(options, kind, 200, 10) for kind in KINDS], float((options.seconds or [10])[0]))


def breakdown(options):
    """the same for 60×5 in two shifts, with the middle machine down for most of one day"""
    down = {"downtime": "M2=2026-01-06 08:00..2026-01-06 20:00"}
    instances = (drawn(options, kind, 60, 5) for kind in KINDS)
    instances = (always_open(one, one.due_dates * 2 // 3) for one in instances)
    _gains([in_two_shifts(one, **down) for one in instances], float((options.seconds or [3])[0]))


if __name__ == "__main__":
    run_parts(__doc__, [shared, moves, proofs, large, breakdown], "plants", "seconds")
