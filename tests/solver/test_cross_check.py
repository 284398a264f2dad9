import pytest

from helpers import NO_CONSTRAINTS, constrained_instances
from sdst_core import Bound, FlowshopEvaluator, generate, read, solve
from sdst_core.solver import cross_check
from sdst_core.testing import awkward_instances
from sdst_core.testing.goals import goal_options
from sdst_core.testing.line_oracle import LineOracle


@pytest.fixture(autouse=True)
def few_windows_at_any_speed(monkeypatch):
    monkeypatch.setattr(cross_check, "_MOST_WINDOWS", 6)
    monkeypatch.setattr(cross_check, "_SECONDS_FOR_WINDOWS", 600)
    monkeypatch.setattr(cross_check, "_SECONDS_FOR_A_PATH", 600)


@pytest.mark.slow
def test_cpsat_solves_windows_as_brute_force_does():
    for index, instance in enumerate(awkward_instances(51, seed=5, max_jobs=11)):
        if instance.num_machines == 1:  # that is no case for its model of positions
            continue
        order, begin = list(range(instance.num_jobs))[::-1], index % 6
        first, last = order[:begin], order[begin + 6 :]
        result = solve(instance, backend="cpsat", heuristic="none", first=first, last=last)
        assert result.value == result.lower_bound == LineOracle(instance, first, last).optimum


@pytest.mark.parametrize("mode", ["anticipatory", "non-anticipatory"])
@pytest.mark.parametrize("size", [(10, 5), (8, 10)])
def test_it_agrees_on_ten_jobs(mode, size):
    result = solve(generate(*size, setup_mode=mode), cross_check=True)
    assert (result.cross_check.verdict, result.cross_check.value) == ("agree", result.value)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("jobs", "options"),
    [
        (20, {}),
        (20, {"search": "best-first"}),
        (50, {"preset": "fast"}),
        (210, {"bound": "machine", "search": "two-ended"}),
        (16, {"objective": "flow-time", "buffers": "blocking", "first": [3], "last": [1]}),
    ],
)
def test_a_large_instance_is_checked_on_windows(jobs, options):
    check = solve(generate(jobs, 3), node_limit=20, cross_check=True, **options).cross_check
    assert (check.verdict, check.windows, check.node) == ("inconclusive", 6, None)
    assert "6 windows" in check.detail


@pytest.mark.slow
def test_right_components_never_disagree_under_other_goals():
    for instance in constrained_instances(9, 1, 14, [*NO_CONSTRAINTS, "precedence", "lags"]):
        if not len(instance.forbidden_pairs):
            # CP-SAT can take hours on such dates, and the verdict holds whenever it is stopped.
            options = {"preset": "fast", "node_limit": 20, "time_limit": 1}
            options |= goal_options(instance)
            assert solve(instance, cross_check=True, **options).cross_check.verdict != "disagree"


def workload(shop, node):
    return (node.front + shop.processing[node.free_jobs].sum(axis=0)).max()


@pytest.mark.parametrize("name", ["SDST10_ta001", "SDST10_ta031"])
@pytest.mark.parametrize(
    "wrong",
    [
        lambda shop, node: workload(shop, node) * (1 + (len(node.free_jobs) >= 6)),
        lambda shop, node: workload(shop, node) + 60 * (len(node.free_jobs) == 3),
    ],
    ids=["high-up", "far-down"],
)
def test_a_bound_that_is_too_high_is_shown_its_node(name, wrong):
    instance = read(name)
    result = solve(instance, bound=Bound("b", wrong), node_limit=50, cross_check=True)
    node = result.cross_check.node
    assert (result.cross_check.verdict, result.status) == ("disagree", "feasible")
    assert node["sequence"][: len(node["prefix"])] == node["prefix"]
    assert FlowshopEvaluator(instance).makespan(node["sequence"]) == node["value"] < node["bound"]


def test_a_search_that_skips_children_is_caught_in_a_window():
    def greedy(run, tree):
        nodes = [tree.root]
        while nodes:
            nodes = tree.expand(nodes[0])
        return run.value if tree.root.depth else 0

    check = solve(read("SDST100_ta001"), search=greedy, cross_check=True).cross_check
    assert (check.verdict, check.detail.startswith("search 'greedy' gives")) == ("disagree", True)


def test_the_second_solvers_notes_reach_the_user(tiny, monkeypatch):
    from sdst_ortools import few_jobs

    monkeypatch.setattr(few_jobs, "workers_for", lambda run, asked: run.note("hello") or 1)
    shown = []
    solve(tiny, cross_check=True, on_note=shown.append)
    assert shown.count("hello") == 1
