"""What runs, and what is said, when the user chooses nothing."""

import runpy

import pytest

from helpers import EXAMPLES
from sdst_core import Plant, generate, solve, write
from sdst_core.experiments import compare

SHOP = generate(5, 2, due_dates=True)
NoWait = runpy.run_path(EXAMPLES / "no_wait.py")["NoWait"]


@pytest.mark.parametrize(
    ("problem", "options", "preset"),
    [
        (SHOP, {}, "paper"),
        (SHOP, {"setup_mode": "anticipatory", "threads": 2}, "paper"),
        (Plant([SHOP]), {}, "paper"),
        (SHOP, {"objective": "tardiness"}, "fast"),
        (SHOP, {"then": "tardiness"}, "fast"),
        (SHOP, {"buffers": "blocking"}, "fast"),
        (SHOP, {"first": [1]}, "fast"),
        (SHOP, {"evaluator": NoWait}, "fast"),
        (generate(5, 2, release_dates=True), {}, "fast"),
        (Plant([SHOP, SHOP]), {}, "fast"),
        (SHOP, {"objective": "tardiness", "heuristic": "none"}, "paper"),
        (SHOP, {"objective": "tardiness", "preset": "paper"}, "paper"),
        (SHOP, {"first": [1], "search": "none", "disable_plugin": "sdst_fast"}, "paper"),
    ],
)
def test_the_papers_method_serves_the_papers_problem(problem, options, preset):
    assert solve(problem, **options).configuration["preset"] == preset


def test_an_evaluator_of_ones_own_is_not_called_from_several_threads_unasked():
    assert solve(SHOP, evaluator=NoWait).configuration["threads"] == 1


@pytest.mark.slow
def test_compare_chooses_for_each_instance(tmp_path):
    rows = compare([SHOP, generate(5, 2, release_dates=True)], out=tmp_path).rows
    assert [row["configuration"]["preset"] for row in rows] == ["paper", "fast"]


@pytest.mark.parametrize(
    ("flags", "is_hinted"),
    [
        ([], True),
        (["--objective", "flow-time"], True),
        (["--objective", "tardy-jobs"], False),
        (["--then", "tardiness"], False),
    ],
)
def test_the_summary_names_the_flag_where_due_dates_are_ignored(sdst, flags, is_hinted):
    write(SHOP.replace(due_dates=[0, 0, 0, 9999, None]), "shop.json")
    (line,) = (
        one for one in sdst("solve", "shop.json", *flags).out.splitlines() if "late j" in one
    )
    assert "3 of 4" in line
    assert ("--objective tardiness" in line) == is_hinted
