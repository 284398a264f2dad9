"""Checkpoints and clusters on several lines."""

import json

import numpy as np
import pytest

from helpers import constrained_plants
from sdst_core import InputError, PlantSearch, evaluate, generate, read, solve
from sdst_core.kernel import UNBOUNDED
from sdst_core.model.measures import value_in_units
from sdst_core.testing import brute_force
from sdst_core.testing.goals import goal_options
from sdst_core.testing.oracle import Oracle
from sdst_core.tree.checkpoint import checksum
from sdst_fast.lines.proof import searcher


def job_by_job(run, lines):
    def explore(is_open, thread):
        if lines.bound(is_open) >= run.value:
            return []
        run.count_nodes(1)
        for job in np.flatnonzero(is_open.sum(axis=1) > 1)[:1]:
            children = [is_open.copy() for _ in np.flatnonzero(is_open[job])]
            for child, line in zip(children, np.flatnonzero(is_open[job]), strict=True):
                child[job] = np.arange(len(child[job])) == line
            return children
        answers = [lines.solve(k, np.flatnonzero(jobs)) for k, jobs in enumerate(is_open.T)]
        if not all(answer.is_proven for answer in answers):
            return [is_open]
        run.offer([answer.sequence for answer in answers])
        return []

    return lines.dive(explore)


OWN = PlantSearch("job-by-job", job_by_job)


@pytest.mark.slow
def test_resuming_in_small_steps_with_either_search(tmp_path):
    resumed = 0
    for index, plant in enumerate(constrained_plants(70, seed=12, max_jobs=6)):
        if (oracle := Oracle(plant)).optimum == UNBOUNDED:
            continue
        path, truth = tmp_path / f"{index}.json", value_in_units(plant, oracle.optimum)
        options = {**goal_options(plant), "heuristic": "none", "start": oracle.runner_up()}
        for step in range(10_000):
            limits = {"node_limit": 3 + 2 * step, "checkpoint": path}
            result = solve(plant, search=("subsets", "line-by-line")[step % 2], **limits, **options)
            assert result.lower_bound <= truth
            if result.stop_reason == "completed":
                break
        assert result.value == result.lower_bound == truth
        if then := plant.goal.then:
            best = value_in_units(plant, oracle.best_among_ties(then), then)
            assert result.then["value"] == result.then["lower_bound"] == best
        resumed += step > 2
    assert resumed > 10


@pytest.mark.slow
@pytest.mark.parametrize("objective", ["makespan", "flow-time", "max-tardiness"])
def test_a_pause_after_every_step_loses_no_plan(monkeypatch, objective):
    options = {"preset": "fast", "heuristic": "none", "objective": objective}
    for seed, (count, max_setup) in enumerate([(2, 49), (3, 0), (4, 20), (4, 0)]):
        plant = generate(9, 3, lines=count, seed=seed, max_setup=max_setup, tightness="tight")
        plant = plant.replace(lines=[plant.lines[0]] * count) if seed % 2 else plant
        at_once = solve(plant, **options)
        with monkeypatch.context() as patch:
            patch.setattr(searcher, "_FIRST_SLICE", 1)
            patch.setattr(searcher, "_SLICE_SECONDS", 0)
            result = solve(plant, **options)
        assert result.value == result.lower_bound == at_once.value


@pytest.mark.slow
def test_a_resumed_proof_does_not_begin_again(tmp_path):
    plant, path = read("ta001", lines=2), tmp_path / "work.json"
    options = {"preset": "fast", "heuristic": "none", "threads": 1, "start": solve(plant)}
    whole = solve(plant, node_limit=10**12, **options).nodes
    steps = [solve(plant, node_limit=whole // 4, checkpoint=path, **options) for _ in range(8)]
    assert [steps[at].status for at in (2, -1)] == ["feasible", "optimal"]
    assert steps[-1].value == 746
    assert solve(plant, checkpoint=path).nodes == 0


@pytest.mark.parametrize(
    "asked",
    [{"search": OWN}, {"preset": "paper"}, {"objective": "flow-time", "then": "makespan"}],
)
def test_runs_that_are_shorter_than_one_share_add_up(tmp_path, asked):
    plant = generate(8, 3, lines=2, seed=2)
    plant = plant.replace(eligible=np.array([[1, 0]] * 6 + [[1, 1], [0, 1]], dtype=bool))
    options = {"heuristic": "none", **asked}
    whole, path = solve(plant, **options), tmp_path / "work.json"
    for _ in range(whole.nodes):
        result = solve(plant, node_limit=whole.nodes // 12, checkpoint=path, **options)
        assert not any("too short" in note for note in result.notes)
        if result.stop_reason == "completed":
            break
    assert (result.value, result.status, result.then) == (whole.value, "optimal", whole.then)


def test_a_run_that_gets_no_further_says_so(tmp_path):
    plant, path = generate(8, 3, lines=2), tmp_path / "work.json"
    options = {"search": "subsets", "heuristic": "none", "node_limit": 5, "checkpoint": path}
    runs = [solve(plant, **options) for _ in range(6)]
    assert [any("too short" in note for note in runs[at].notes) for at in (0, -1)] == [False, True]


def test_any_method_keeps_its_plan_and_its_bound(tmp_path):
    plant, path = generate(80, 2, lines=3), tmp_path / "work.json"
    first = solve(plant, preset="paper", node_limit=1, checkpoint=path)
    again = solve(plant, heuristic="none", search="none", checkpoint=path)
    assert (again.sequences, again.lower_bound) == (first.sequences, first.lower_bound)
    assert json.loads(path.read_text())["format_version"] == 4
    assert evaluate(plant, path).value == first.value


def test_a_file_that_does_not_fit_is_refused_and_kept(tmp_path):
    plant, path = (
        generate(6, 2, lines=2).replace(eligible=np.tri(6, 2, dtype=bool)),
        tmp_path / "work.json",
    )
    solve(plant, heuristic="none", node_limit=1, checkpoint=path)
    good = json.loads(path.read_text())
    del good["sha256"]
    pin = {plant.line_names[plant.lines_for(0)[0]]: [0]}
    share = {"line": 0, "jobs": [0, 1], "is_capped": False, "sequence": [1, 0], "open": []}
    node = {"prefix": [2], "suffix": [], "bound": 0}
    for changes, shop, options, cause in (
        ({"shares": [share | {"sequence": [1, 1]}]}, plant, {}, "each of its jobs once"),
        ({"shares": [share | {"open": [node]}]}, plant, {}, "not a partial sequence"),
        ({}, plant.lines[0], {}, "another instance"),
        ({}, plant.replace(eligible=None), {}, "another instance"),
        ({}, plant, {"objective": "flow-time"}, "another objective, makespan"),
        ({}, plant, {"first": pin}, "other jobs pinned first"),
        ({}, plant, {"buffers": "blocking"}, "another buffer rule"),
        ({}, plant.replace(release_dates=range(6)), {}, "other dates"),
        ({"open": [{"is_open": "0000"}]}, plant, {}, "does not leave each job"),
        ({"open": [{"is_open": "fff0"}]}, plant, {}, "does not leave each job"),
        ({"open": [{"is_open": "ff"}]}, plant, {}, "damaged"),
        ({"open": [{"prefix": [], "suffix": [], "bound": 0}]}, plant, {}, "damaged"),
        ({"lines": good["lines"][:1]}, plant, {}, "1 sequences for 2 lines"),
    ):
        path.write_text(text := json.dumps(good | changes | {"sha256": checksum(good | changes)}))
        with pytest.raises(InputError, match=f"work.json: .*{cause}"):
            solve(shop, checkpoint=path, **options)
        assert path.read_text() == text


def test_a_search_of_your_own_resumes(tmp_path):
    plant, path = generate(6, 2, lines=2, seed=1), tmp_path / "work.json"
    options = {"search": OWN, "heuristic": "none", "checkpoint": path, "node_limit": 25}
    results = [solve(plant, **options) for _ in range(12)]
    assert results[0].status == "feasible"
    assert results[-1].value == results[-1].lower_bound == brute_force(plant)


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [
        {"preset": "fast"},
        {"preset": "paper"},
        {"search": OWN},
        {"preset": "fast", "objective": "flow-time", "then": "makespan"},
    ],
)
def test_a_cluster_proves_the_optimum(client, options):
    plant = generate(7, 2, lines=3, seed=4)
    here, there = (solve(plant, heuristic="none", cluster=one, **options) for one in (None, client))
    assert (there.value, there.status, there.then) == (here.value, "optimal", here.then)
    assert there.nodes > 0
    assert not any("only depth-first" in note for note in there.notes)


@pytest.mark.slow
def test_a_cluster_goes_on_from_a_checkpoint_and_keeps_a_node_limit(client, tmp_path):
    plant, path = read("ta001", lines=3), tmp_path / "work.json"
    options = {"preset": "fast", "checkpoint": path, "cluster": client}
    assert solve(plant, node_limit=5000, **options).nodes == 5000
    result = solve(plant, heuristic="none", **options)
    assert (result.value, result.status) == (575, "optimal")
