import json
import os
import subprocess
import sys

import psutil
import pytest

from helpers import python
from sdst_core import PluginError, generate, solve
from sdst_core.cluster import connection
from sdst_core.cluster.local import address_of, local_host
from sdst_core.experiments import compare

HARD = generate(30, 10)


@pytest.fixture
def scheduler():
    """The process of a scheduler, and its address."""
    with local_host(1) as host:
        address, process = address_of(host), psutil.Process(host.pid)
        family = [process, *process.children(recursive=True)]
        yield process, address
        for member in family:
            if member.is_running():
                member.kill()


@pytest.mark.slow
@pytest.mark.parametrize("mishap", ["kill", "suspend"])
def test_a_lost_scheduler_leaves_the_schedule_and_a_checkpoint(
    scheduler, tmp_path, monkeypatch, mishap
):
    (process, address), state = scheduler, tmp_path / "state.json"
    struck = []

    def strike(progress):
        if progress.nodes and not struck:
            monkeypatch.setattr(connection, "SILENCE_SECONDS", 2)
            struck.append(getattr(process, mishap)())

    result = solve(HARD, cluster=address, checkpoint=state, on_progress=strike)
    assert (result.stop_reason, result.status) == ("failed", "feasible")
    assert "the cluster was lost" in result.notes[-1]
    saved = json.loads(state.read_text())
    assert (saved["sequence"], saved["nodes"]) == (list(result.sequence), result.nodes)
    assert min(node["bound"] for node in saved["open"]) == result.lower_bound


@pytest.mark.slow
def test_a_frozen_scheduler_does_not_hold_up_a_stop(scheduler, monkeypatch):
    process, address = scheduler
    monkeypatch.setattr(connection, "SILENCE_SECONDS", 10_000)

    def freeze_and_stop(progress):
        if progress.nodes:
            process.suspend()
        return progress.nodes > 0

    assert solve(HARD, cluster=address, stop=freeze_and_stop).stop_reason == "stopping_rule"


def test_an_experiment_keeps_its_rows_when_the_scheduler_dies(scheduler, tmp_path):
    process, address = scheduler
    with pytest.raises(PluginError, match="scheduler"):
        compare(
            "random:jobs=5,machines=2,count=50",
            out=tmp_path,
            cluster=address,
            on_row=lambda row, done, total: done == 1 and process.kill(),
        )
    assert [*tmp_path.glob("rows/*.json")]


@pytest.mark.slow
def test_a_script_needs_no_main_guard(tmp_path):
    script = """
        from sdst_core import generate, solve
        print("once")
        print(solve(generate(7, 3), cluster="local", threads=1).status)
    """
    assert python(script, tmp_path) == ["once", "optimal"]


def test_a_host_without_dask_is_silent_once_its_parent_has_gone():
    program = (
        "import sys; sys.modules['distributed'] = None\n"
        "from sdst_core.cluster.local import serve_locally; serve_locally('1')"
    )
    unread, pipe = os.pipe()
    os.close(unread)
    host = subprocess.run(
        [sys.executable, "-c", program], input=b"", stdout=pipe, stderr=subprocess.PIPE, check=False
    )
    os.close(pipe)
    assert (host.returncode, host.stderr) == (0, b"")
