import os
import signal

import pytest

from helpers import LONG, clustered
from sdst_core import Objective, generate, solve
from sdst_core.experiments import compare
from sdst_core.testing import awkward_instances, brute_force


@pytest.mark.slow
def test_a_killed_worker_loses_no_subtree(client, optimum):
    victims = list(client.run(os.getpid).values())[:1]

    def kill_one(progress):
        if progress.nodes > 200_000 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    result = solve(LONG, cluster=client, heuristic="none", on_progress=kill_one)
    assert not victims
    assert result.makespan == result.lower_bound == optimum
    client.wait_for_workers(2)


@pytest.mark.slow
def test_a_cluster_proves_small_instances_and_obeys_limits(client, optimum, tmp_path):
    for instance in awkward_instances(13):
        result = solve(instance, cluster=client, preset="fast", heuristic="none")
        assert result.makespan == result.lower_bound == brute_force(instance)
    stopped = solve(LONG, cluster=client, node_limit=50_000, checkpoint=tmp_path / "state.json")
    assert (stopped.nodes, stopped.status) == (50_000, "feasible")
    assert (
        solve(LONG, preset="fast", heuristic="none", checkpoint=tmp_path / "state.json").makespan
        == optimum
    )


@pytest.mark.slow
def test_an_experiment_on_a_cluster(client, tmp_path):
    done = compare(
        "random:jobs=6,machines=3,count=5", out=tmp_path, cluster=client.scheduler.address
    )
    assert [row["makespan"] for row in done.rows] == [
        brute_force(generate(6, 3, seed=s)) for s in range(5)
    ]


def test_a_cluster_proves_with_the_table_and_dominance(client):
    shop, options = clustered(15, 4, 0), {"preset": "fast", "heuristic": "none"}
    result = solve(shop, cluster=client, **options)
    assert result.configuration["search"] == "forward"
    assert result.makespan == result.lower_bound == solve(shop, **options).makespan


def test_a_cluster_proves_other_goals(client):
    shop = generate(11, 4, release_dates=True, due_dates=True, forbidden_share=0.2)
    for goal in (
        {"objective": "tardiness", "then": "makespan", "buffers": "blocking", "last": [2]},
        {"objective": Objective("squared", lambda cost, job, end: cost + end * end, form="sum")},
    ):
        alone, shared = solve(shop, **goal), solve(shop, **goal, heuristic="none", cluster=client)
        assert (shared.value, shared.status, shared.then) == (alone.value, "optimal", alone.then)
