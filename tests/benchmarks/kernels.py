"""The public kernels beside the built-in heuristics, and what each special case buys.

--plants is a command with {kind}, {jobs}, {machines} and {seed} that prints an instance in the SSD
layout. All runs have one thread.
"""

import runpy
import time
from pathlib import Path
from unittest import mock

import numpy as np
from common import names, plant, run_parts

import sdst_core
from sdst_core import Heuristic
from sdst_core.kernel import bind, pricer_for
from sdst_fast.heuristics import greedy
from sdst_fast.heuristics.beam import by_cost, by_waste, passes

TEMPLATE = Path(sdst_core.__file__).parent / "scaffold/templates/greedy.py.in"
ANY_GOAL = {"objectives": "all", "rules": ("all", "breaks")}


def in_a_run(instance, function, **goal):
    """What ``function(run)`` returns, once there is a first schedule."""
    answers = []
    probe = Heuristic("probe", lambda run: answers.append(function(run)), **ANY_GOAL)
    options = {"search": "none", "threads": 1, "time_limit": None}
    sdst_core.solve(instance, heuristic=["neh", probe], **options, **goal)
    return answers[0]


def least_seconds(call):
    """The best of five, and what the last one returned."""
    seconds = []
    for _ in range(5):
        began, answer = time.perf_counter(), call()
        seconds.append(time.perf_counter() - began)
    return min(seconds), answer


def moves(options):
    """microseconds to put one job at its best place, for weighted tardiness"""
    iterate = runpy.run_path(str(TEMPLATE))["iterate"]

    def both(run):
        best, chain = np.array(run.sequence), greedy.new_chain(run.sequence, run.value, 5, seed=1)
        chain.temperature[0] = 1
        third_party = bind(iterate, pricer_for(run), best, 2000, 4, 0.1, 1, run.signals)
        built_in = bind(greedy.iterate_by_places, pricer_for(run), chain, 8000, run.signals)
        seconds, count = least_seconds(built_in)
        return least_seconds(third_party)[0] / 8000 * 1e6, seconds / count * 1e6

    for size in ((20, 5), (50, 5), (100, 10), (200, 5)):
        with plant(options, "uniform", *size, seed=2) as file:
            theirs, ours = in_a_run(sdst_core.read(file), both, objective="weighted-tardiness")
        print(f"{size}: scaffold {theirs:.2f}, built in {ours:.2f}, {theirs / ours:.2f} times")


def sweeps(options):
    """for the makespan: milliseconds for an iteration of iterated greedy, in both its forms"""

    def milliseconds(run, slice_of):
        chain = greedy.new_chain(run.sequence, run.value, 5, seed=1)
        chain.temperature[0], iterate = 1, slice_of(run)(chain)
        return least_seconds(lambda: [iterate() for _ in range(100)])[0] * 10

    def both(run):
        with mock.patch.object(greedy, "_steps", return_value=1):
            return [milliseconds(run, form) for form in (greedy._by_sweeps, greedy._by_places)]

    for name in names([31, 71, 101], ["SDST50"]):
        special, general = in_a_run(sdst_core.read(name), both)
        print(f"{name}: {special:.3f} against {general:.3f}, {general / special:.1f} times as fast")


def beams(options):
    """for the makespan: one pass of width 2,000 by waste, against one by cost"""

    def one_pass(name, rankings):
        def seconds(run):
            return least_seconds(lambda: passes.run_beams(run, rankings(run), 2000, 600))[0]

        return in_a_run(sdst_core.read(name), lambda run: (seconds(run), run.value))

    for name in names([31, 71, 101], ["SDST10", "SDST100"]):
        special = one_pass(name, by_waste.rankings_for)
        general = one_pass(name, lambda run: [by_cost.ByCost(run.instance)])
        speed, makespan = general[0] / special[0], special[1] / general[1] - 1
        print(f"{name}: {speed:.1f} times as fast, makespan {makespan:+.1%}", flush=True)


if __name__ == "__main__":
    run_parts(__doc__, [moves, sweeps, beams], "plants")
