"""Every built-in component against brute force."""

import itertools

import pytest

from helpers import families
from sdst_core import FlowshopEvaluator, Instance, generate, read, solve
from sdst_core.plugin.registry import load_registry
from sdst_core.testing import assert_conforms, awkward_instances, brute_force, instances

KINDS = ("bound", "heuristic", "search", "backend")
BUILT_IN = [key for key in load_registry().entries if key[0] in KINDS and key[1] != "cleanings"]
BOUNDS = [name for kind, name in BUILT_IN if kind == "bound" and name != "balance"]
NO_TREE = ("tour", "line-by-line", "subsets")
SEARCHES = [name for kind, name in BUILT_IN if kind == "search" and name not in NO_TREE]


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "name"), BUILT_IN)
def test_built_ins_conform(kind, name):
    """The proofs rest on these, so they get the most cases. The others repeat much of them."""
    rounds = {"weighted-assignment": 3, "positions": 3, "time-indexed": 6, "subsets": 2}
    rounds |= dict.fromkeys(("paper", "machine", "two-machine", "held-karp", "depth-first"), 2)
    assert_conforms(name, kind=kind, cases=len(instances.KINDS) * rounds.get(name, 1))


@pytest.mark.slow
def test_two_searches_and_cpsat_agree():
    for instance in awkward_instances(102, seed=1):
        methods = ({"search": "depth-first"}, {"search": "best-first"}, {"backend": "cpsat"})
        results = [solve(instance, heuristic="none", **method) for method in methods]
        found = {(result.makespan, result.lower_bound) for result in results}
        assert found == {(brute_force(instance),) * 2}, instance.name


@pytest.mark.parametrize(("bound", "search"), [*itertools.product(BOUNDS, SEARCHES)])
def test_any_bound_works_with_any_search(bound, search):
    for instance in awkward_instances(17, seed=2, max_jobs=5):
        result = solve(instance, heuristic="none", bound=bound, search=search)
        assert result.makespan == result.lower_bound == brute_force(instance), instance.name


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"bound": "weighted-assignment"},
        {"bound": "weighted-assignment:pairs=on,rounds=1,root_rounds=2", "threads": 3},
        {"bound": "two-machine"},
        {"bound": "weighted-assignment", "search": "best-first:memory_mb=0.01"},
    ],
)
def test_deep_lookahead_finds_the_optimum(options):
    for instance in awkward_instances(68, seed=3, max_jobs=9):
        result = solve(instance, **{"heuristic": "none", "search": "two-ended", **options})
        assert result.makespan == result.lower_bound == solve(instance).makespan, instance.name


@pytest.mark.slow
def test_bounds_agree_beyond_one_vector_of_jobs():
    for instance in awkward_instances(17, seed=4, max_jobs=19):
        bounds = ("weighted-assignment", "weighted-assignment:lookahead=0,pairs=on", "machine")
        results = [solve(instance, preset="fast", bound=b, node_limit=20_000) for b in bounds]
        assert max(r.lower_bound for r in results) <= min(r.makespan for r in results)


@pytest.mark.parametrize(
    ("name", "optimum"), [("SDST10_ta001", 1330), ("SDST50_ta001", 1567), ("ta001", 1278)]
)
def test_published_optima_are_proven_without_a_heuristic(name, optimum):
    result = solve(read(name), preset="fast", heuristic="none")
    assert result.makespan == result.lower_bound == optimum


def test_scaling_the_times_scales_the_optimum():
    small, factor = generate(17, 3, seed=5, initial_setups=True), 10_000_019
    large = Instance(
        small.processing * factor,
        small.setups * factor,
        initial_setups=small.initial_setups * factor,
    )
    assert solve(large, preset="fast").makespan == factor * solve(small, preset="fast").makespan


def test_families_of_identical_jobs_keep_the_tree_small():
    result = solve(families(4, 20, 4, seed=5), preset="fast", node_limit=20_000, threads=1)
    assert result.status == "optimal"


@pytest.mark.parametrize("search", SEARCHES)
@pytest.mark.parametrize("threads", [1, 3])
def test_a_stopped_search_reports_a_true_bound(search, threads):
    instance = generate(8, 4, seed=6)
    optimum = brute_force(instance)
    for limit in (1, 7, 60, 400):
        result = solve(instance, heuristic="none", search=search, node_limit=limit, threads=threads)
        assert result.nodes <= limit
        assert result.root_bound <= result.lower_bound <= optimum <= result.makespan


def test_the_papers_bound_at_the_root(tiny):
    # Green first: Mix is free at 1, Red and Blue need 2 + 3 and 1 + 2, and the least tail is 1 + 2.
    assert solve(tiny, heuristic="none", node_limit=1).root_bound == 12


@pytest.mark.parametrize("heuristic", ["iterated-greedy", "beam:width=50000", "hybrid"])
def test_heuristics_solve_small_instances(heuristic):
    for instance in awkward_instances(26, seed=7):
        result = solve(instance, heuristic=heuristic, search="none", threads=2)
        assert result.makespan == brute_force(instance), instance.name


@pytest.mark.parametrize("heuristic", ["iterated-greedy", "beam", "hybrid"])
@pytest.mark.parametrize("mode", ["anticipatory", "non-anticipatory"])
def test_heuristics_beat_neh_and_keep_a_start(heuristic, mode):
    instance = generate(70, 6, setup_mode=mode)
    neh = solve(instance, search="none")
    result = solve(instance, heuristic=heuristic, search="none", start=neh.sequence)
    assert result.makespan < 0.98 * neh.makespan
    assert FlowshopEvaluator(instance).makespan(result.sequence) == result.makespan


def test_the_printed_milp_is_wrong_and_proves_nothing():
    result = solve(Instance([[1], [1]]), backend="milp-as-printed")
    assert "objective is 1; its sequence really takes 2" in result.notes[0]
    assert (result.status, result.lower_bound) == ("feasible", 0)


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_exported_models_have_the_same_optimum(tiny, tmp_path, suffix):
    from ortools.linear_solver.python import model_builder

    path = tmp_path / f"model.{suffix}"
    result = solve(tiny, backend=f"milp:export={path}")
    if suffix == "lp":
        assert {"Minimize", "Binaries", "End"} <= set(path.read_text().split())
        return
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    model.import_from_mps_file(str(path))
    solver.solve(model)
    assert round(solver.objective_value) == result.makespan == brute_force(tiny)
