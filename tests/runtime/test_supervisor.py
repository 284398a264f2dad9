"""However a run ends, the best schedule so far comes back."""

import threading
import time

import pytest

from helpers import wait_for
from sdst_core import InputError, PluginError, generate, solve

SHOP = generate(9, 3)
BACKWARDS = tuple(range(8, -1, -1))
REACHED = threading.Event()


def spinning(*arguments):
    REACHED.set()
    while True:
        pass


def sleeping_on_all_threads(run):
    def sleep(thread):
        REACHED.set()
        while True:
            time.sleep(0.01)

    run.in_parallel(sleep, 3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "function"),
    [("heuristic", sleeping_on_all_threads), ("bound", spinning), ("backend", spinning)],
)
def test_an_endless_loop_is_named_and_ended(kind, function):
    REACHED.clear()
    before = set(threading.enumerate())
    options = {"heuristic": "none", kind: function, "stop": lambda progress: REACHED.is_set()}
    result = solve(SHOP, start=BACKWARDS, **options)
    assert (result.stop_reason, result.sequence) == ("stopping_rule", BACKWARDS)
    assert f"{kind} {function.__name__!r} was still running" in result.notes[0]
    assert "test_supervisor.py, line" in result.notes[0]
    wait_for(lambda: not any(one.name == "sdst" for one in set(threading.enumerate()) - before))


def test_a_failing_plugin_leaves_the_schedule_but_not_its_bound():
    def boasts_and_fails(run):
        run.raise_bound(run.offer(BACKWARDS))
        raise ValueError("no luck")

    with pytest.raises(PluginError, match="no luck") as caught:
        solve(SHOP, backend=boasts_and_fails, heuristic="none")
    result = caught.value.result
    assert (result.sequence, result.status, result.stop_reason) == (BACKWARDS, "feasible", "failed")
    assert result.lower_bound <= solve(SHOP).makespan


def test_an_output_that_fails_costs_neither_the_others_nor_the_result(tmp_path):
    (folder := tmp_path / "plans").mkdir()

    def removes_the_folder(run):
        folder.rmdir()
        return BACKWARDS

    files = {"out": folder / "plan.csv", "gantt": tmp_path / "plan.html"}
    with pytest.raises(InputError, match="no folder") as caught:
        solve(SHOP, heuristic=removes_the_folder, **files)
    assert caught.value.result.status == "optimal"
    assert files["gantt"].exists()
