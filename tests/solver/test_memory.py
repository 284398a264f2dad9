"""A solve frees its tables when it ends, and a plant's memory does not grow as lines times n²."""

import contextlib
import datetime
import gc
import pickle
import tracemalloc

import numpy as np
import pytest

from sdst_core import Instance, KernelBound, Plant, generate, solve, with_calendar
from sdst_core.kernel import Kernel
from sdst_core.model.plant import in_lines
from sdst_core.runtime.threads import Threads

MB = 10**6
MONDAY = datetime.datetime(2026, 1, 5, 6)


@contextlib.contextmanager
def watching_memory():
    """Without the collector, what a cycle of references holds stays."""
    gc.disable()
    tracemalloc.start()
    try:
        yield tracemalloc.get_traced_memory
    finally:
        tracemalloc.stop()
        gc.enable()


IN_PYTHON = KernelBound(
    "large", lambda _: Kernel(lambda *_: 0, data=lambda: np.zeros(MB), compiled=False)
)


@pytest.mark.parametrize(
    ("shop", "options"),
    [
        ({"jobs": 24, "lines": 3}, {"preset": "fast"}),
        ({"jobs": 16, "lines": 3}, {"preset": "paper", "node_limit": 2000}),
        ({"jobs": 24}, {"preset": "paper", "objective": "flow-time", "then": "makespan"}),
        ({"jobs": 24}, {"search": "best-first:memory_mb=50"}),
        ({"jobs": 15}, {"bound": "held-karp", "search": "forward"}),
        ({"jobs": 24}, {"bound": IN_PYTHON}),
    ],
    ids=["subsets", "line-by-line", "prefixes", "best-first", "held-karp", "python"],
)
def test_a_solve_leaves_no_tables_behind(shop, options):
    instance, options = (
        generate(machines=5, **shop),
        {"heuristic": "none", "node_limit": 30, **options},
    )
    solve(instance, **options)  # loading the kernels takes memory that stays
    with watching_memory() as memory:
        solve(instance, **options)
        left, most = memory()
    assert left < MB < most


def plant_without_setups(lines):
    """Each line lacks one job, so that the plant has to give it a table for all."""
    names, times = (
        np.arange(400).astype(str),
        np.random.default_rng(0).integers(1, 99, (lines, 399, 2)),
    )
    return Plant([Instance(own, job_names=np.delete(names, at)) for at, own in enumerate(times)])


@pytest.mark.slow
@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_lines_with_the_same_setups_share_their_tables(preset):
    """One table of n² words for each line would take 38 MB."""
    options = {"preset": preset, "search": "none", "node_limit": 0, "then": "setup-time"}
    solve(plant_without_setups(2), **options)
    with watching_memory() as memory:
        plant = plant_without_setups(30)
        solve(pickle.loads(pickle.dumps(plant)), **options)
        assert memory()[1] < 30 * MB


def test_copies_of_a_line_share_their_setups_in_finer_ticks_and_in_another_process():
    plant = in_lines(generate(6, 2).replace(time_unit="hours", start_time=MONDAY), 3)
    finer = with_calendar(plant, shifts="Mon-Fri 06:30-22:00")
    assert finer.tick < 1
    for one in (finer, pickle.loads(pickle.dumps(finer)), finer.replace(buffers="unlimited")):
        assert np.shares_memory(one.lines[0].setups, one.lines[2].setups)
        assert (one.in_units(one.lines[2].setups) == plant.lines[0].setups).all()


def test_looking_where_the_threads_are_keeps_no_tables():
    def look(tables):
        return Threads().places()

    with watching_memory() as memory:
        look(np.ones(MB))
        left, most = memory()
    assert left < MB < most
