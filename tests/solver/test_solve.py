import pytest

from sdst_core import (
    Backend,
    GapBelow,
    InputError,
    NoImprovement,
    PluginError,
    generate,
    solve,
)
from sdst_core.testing import brute_force

HARD = generate(30, 10)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"heuristic": lambda run: [0, 0, 1]}, "heuristic 'lambda' gave a wrong answer"),
        ({"heuristic": lambda run: run.offer([0, 1, 2], 5)}, "claims a makespan of 5"),
        ({"heuristic": lambda run: None}, "gave no sequence"),
        ({"search": lambda run, tree: 10**6}, "claims a lower bound of 1000000"),
        ({"search": lambda run, tree: None}, "not a lower bound"),
        ({"bound": lambda shop, node: None}, "not a number"),
        ({"backend": lambda run: 1 / 0}, "ZeroDivisionError"),
    ],
)
def test_wrong_answers_name_the_plugin(tiny, options, message):
    with pytest.raises(PluginError, match=message):
        solve(tiny, **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bound": "papr"}, "choose from auto, balance, cleanings, front, held-karp, machine"),
        ({"heuristic": "beam:wide=3"}, "its options are width, memory_mb"),
        ({"heuristic": "beam:width=a"}, "must be a whole number"),
        ({"heuristic": "beam:width=-1"}, "must be from 0"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"threads": 0}, "threads"),
        ({"start": [0, 1]}, "lacks job 2"),
        ({"backend": "cpsat", "bound": "paper"}, "takes the place"),
        ({"out": "nowhere/plan.csv"}, "no folder"),
    ],
)
def test_bad_options(tiny, options, message):
    with pytest.raises(InputError, match=message):
        solve(tiny, **options)


@pytest.mark.parametrize(
    "options", [{}, {"preset": "fast"}, {"backend": "cpsat"}, {"backend": "milp"}]
)
@pytest.mark.parametrize("limit", [0, 0.5])
def test_a_time_limit_returns_a_schedule_and_a_bound(options, limit):
    result = solve(HARD, time_limit=limit, **options)
    assert (result.stop_reason, result.status) == ("time_limit", "feasible")
    assert 0 < result.lower_bound < result.makespan


@pytest.mark.parametrize("rule", [GapBelow(0.9), NoImprovement(0.1)])
def test_stopping_rules(rule):
    assert solve(HARD, stop=rule, time_limit=60).stop_reason == "stopping_rule"


def test_one_thread_with_a_node_limit_repeats():
    options = {"preset": "fast", "threads": 1, "seed": 3, "node_limit": 300, "time_limit": 600}
    runs = [solve(HARD, **options) for _ in range(2)]
    assert len({(run.sequence, run.lower_bound, run.nodes, run.nodes_bounded) for run in runs}) == 1


def test_best_first_says_when_its_memory_is_full():
    instance = generate(9, 3)
    result = solve(instance, search="best-first:memory_mb=0.001")
    assert "goes on depth-first" in result.notes[0]
    assert result.makespan == result.lower_bound == brute_force(instance)


def test_cross_check_verdicts():
    instance = generate(8, 3)
    assert solve(instance, cross_check=True).cross_check.verdict == "agree"
    assert solve(instance, backend="cpsat", cross_check=True).cross_check.solver == "depth-first"
    assert solve(HARD, cross_check=True, time_limit=1).cross_check.verdict == "inconclusive"
    caught = solve(
        instance, bound=lambda shop, node: 10**6, start=range(8), heuristic="none", cross_check=True
    )
    assert (caught.cross_check.verdict, caught.makespan) == ("disagree", brute_force(instance))


def test_an_inexact_backend_is_not_believed(tiny):
    boaster = Backend("boaster", lambda run: run.makespan, exact=False)
    assert solve(tiny, backend=boaster).status == "feasible"


@pytest.mark.parametrize("heuristic", ["iterated-greedy", "beam", "hybrid"])
def test_a_heuristic_leaves_the_time_to_the_search(heuristic):
    assert solve(generate(8, 3), heuristic=heuristic, time_limit=60).status == "optimal"


def test_a_result_has_every_json_key_as_an_attribute(tiny):
    result = solve(tiny)
    for key, value in result.to_dict().items():
        own = result.instance.name if key == "instance" else getattr(result, key)
        assert (list(own) if isinstance(own, tuple) else own) == value, key
