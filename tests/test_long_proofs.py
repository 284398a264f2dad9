import json
import os
import random
import signal
import subprocess
import time

import pytest
from distributed import Client, LocalCluster

from helpers import SDST, plugin_source, wait_for
from sdst_core import InputError, PluginError, generate, solve, write
from sdst_core.checkpoint import _checksum
from sdst_core.experiments import compare
from sdst_core.testing import awkward_instances, brute_force

LONG = generate(15, 6, seed=2)  # several seconds for the paper's method


@pytest.fixture(scope="module")
def optimum():
    return solve(LONG, preset="fast").makespan


def test_resuming_in_small_steps_with_any_method(tmp_path):
    methods = [{"bound": "machine", "search": "two-ended"}, {"threads": 3}, {"preset": "fast"}]
    for index, instance in enumerate(awkward_instances(39, max_jobs=7)):
        path, truth = tmp_path / f"{index}.json", brute_force(instance)
        for step in range(10_000):
            options = {"heuristic": "none", "node_limit": 2 + step, **methods[step % 3]}
            result = solve(instance, checkpoint=path, **options)
            assert result.lower_bound <= truth
            if result.status == "optimal":
                break
        assert result.makespan == result.lower_bound == truth
        assert solve(instance, checkpoint=path).nodes == 0


def test_a_file_that_does_not_fit_is_refused_and_kept(tiny, tmp_path):
    path = tmp_path / "state.json"
    solve(tiny, heuristic="none", node_limit=1, checkpoint=path)
    good = path.read_text()
    forged = {key: value for key, value in json.loads(good).items() if key != "sha256"}
    forged["open"] = [{"prefix": [7], "suffix": [], "bound": 0}]
    for text, instance, cause in (
        (good[:-30], tiny, "damaged"),
        (good.replace('"nodes": 1', '"nodes": 2'), tiny, "checksum"),
        (json.dumps({**forged, "sha256": _checksum(forged)}), tiny, "not a partial sequence"),
        (good.replace('"format_version": 1', '"format_version": 9'), tiny, "format_version is 9"),
        ("[]", tiny, "not a checkpoint"),
        (good, generate(3, 2), "another instance"),
        (good, tiny.with_setup_mode("anticipatory"), "another setup mode"),
    ):
        path.write_text(text)
        with pytest.raises(InputError, match=rf"state\.json.*{cause}"):
            solve(instance, checkpoint=path)
        assert path.read_text() == text


def test_a_solver_killed_at_random_moments_reaches_the_optimum(tmp_path, optimum):
    write(LONG, tmp_path / "shop.json")
    state, chance = tmp_path / "state.json", random.Random(0)
    command = [
        *SDST,
        "solve",
        "shop.json",
        "--json",
        "--checkpoint",
        state,
        "--checkpoint-every",
        "0.05",
    ]

    def nodes():
        return json.loads(state.read_text())["nodes"] if state.exists() else 0

    for threads in "121":
        before = nodes()
        with subprocess.Popen([*command, "--threads", threads], cwd=tmp_path) as process:
            wait_for(lambda: nodes() > before or process.poll() is not None)  # noqa: B023
            time.sleep(chance.uniform(0, 0.2))
            process.kill()
    assert json.loads(state.read_text())["open"]
    answer = json.loads(subprocess.check_output(command, cwd=tmp_path))
    assert answer["makespan"] == answer["lower_bound"] == optimum


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as client:
        yield client


def test_a_killed_worker_loses_no_subtree(client, optimum):
    victims = list(client.run(os.getpid).values())[:1]

    def kill_one(progress):
        if progress.nodes > 200_000 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    result = solve(LONG, cluster=client, heuristic="none", on_progress=kill_one)
    assert not victims
    assert result.makespan == result.lower_bound == optimum
    client.wait_for_workers(2)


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


@pytest.mark.parametrize(
    ("change", "cause"), [("unlink", "lacks a plugin"), ("edit", "another version")]
)
def test_a_worker_with_other_code_is_an_error(client, tmp_path, monkeypatch, change, cause):
    plugin = tmp_path / "p.py"
    plugin.write_text(plugin_source("bound", "def f(shop, node):\n    return 0"))

    def meddle(run):
        plugin.unlink()
        return range(15)

    if change == "edit":
        monkeypatch.setattr("sdst_core.cluster.crew.code_digest", lambda *_: "elsewhere")
    else:
        monkeypatch.setattr("sdst_core.cluster.crew.code_digest", lambda *_: None)
    with pytest.raises(PluginError, match=rf"the worker tcp://127\.0\.0\.1.*{cause}"):
        solve(
            LONG,
            cluster=client,
            plugin=plugin,
            bound="mine",
            heuristic=meddle if change == "unlink" else "neh",
        )


def test_an_experiment_on_a_cluster(client, tmp_path):
    done = compare(
        "random:jobs=6,machines=3,count=5", out=tmp_path, cluster=client.scheduler.address
    )
    assert [row["makespan"] for row in done.rows] == [
        brute_force(generate(6, 3, seed=s)) for s in range(5)
    ]
