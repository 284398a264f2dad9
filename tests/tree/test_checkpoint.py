import json
import random
import shutil
import subprocess
import time
from pathlib import Path

import pytest

from helpers import LONG, SDST, wait_for
from sdst_core import InputError, generate, solve, write
from sdst_core.testing import awkward_instances, brute_force
from sdst_core.tree.checkpoint import checksum


@pytest.mark.slow
def test_resuming_in_small_steps_with_any_method(tmp_path):
    methods = [{"bound": "machine", "search": "two-ended"}, {"threads": 3}, {"preset": "fast"}]
    for index, instance in enumerate(awkward_instances(39, max_jobs=7)):
        path, truth = tmp_path / f"{index}.json", brute_force(instance)
        for step in range(10_000):
            options = {"heuristic": "none", "node_limit": 2 + step, **methods[step % 3]}
            result = solve(instance, checkpoint=path, **options)
            assert result.lower_bound <= truth
            if result.stop_reason == "completed" and result.nodes < options["node_limit"]:
                break
        assert result.makespan == result.lower_bound == truth
        assert solve(instance, checkpoint=path).nodes == 0


def test_a_file_that_does_not_fit_is_refused_and_kept(tiny, tmp_path):
    path = tmp_path / "state.json"
    solve(tiny, heuristic="none", node_limit=1, checkpoint=path)
    good = path.read_text()

    def forged(**changes):
        content = {key: value for key, value in json.loads(good).items() if key != "sha256"}
        return json.dumps({**content, **changes, "sha256": checksum(content | changes)})

    for text, instance, cause in (
        (good[:-30], tiny, "damaged"),
        (good.replace('"nodes": 1', '"nodes": 2'), tiny, "checksum"),
        (forged(open=[{"prefix": [7], "suffix": [], "bound": 0}]), tiny, "not a partial"),
        (forged(open=[{"prefix": [True], "suffix": [], "bound": 0}]), tiny, "not a partial"),
        (forged(sequence=[False, True, 2]), tiny, "not a list of job indices"),
        (good.replace('"format_version": 1', '"format_version": 9'), tiny, "format_version is 9"),
        ("[]", tiny, "not a checkpoint"),
        (good, generate(3, 2), "another instance"),
        (good, tiny.with_setup_mode("anticipatory"), "another setup mode"),
    ):
        path.write_text(text)
        with pytest.raises(InputError, match=rf"state\.json.*{cause}"):
            solve(instance, checkpoint=path)
        assert path.read_text() == text


@pytest.mark.slow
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
    assert nodes()
    answer = json.loads(subprocess.check_output(command, cwd=tmp_path))
    assert answer["makespan"] == answer["lower_bound"] == optimum


def test_a_failed_save_is_noted_and_tried_again(tmp_path):
    (folder := tmp_path / "work").mkdir()
    notes = []

    def restore(note):
        notes.append(note)
        if "will be tried again" in note:
            folder.mkdir()

    def removes_the_folder(run):
        shutil.rmtree(folder, ignore_errors=True)
        return range(30)

    result = solve(
        generate(30, 10),
        heuristic=removes_the_folder,
        checkpoint=folder / "state.json",
        checkpoint_every=0.5,
        on_note=restore,
        stop=lambda progress: any("saved again" in note for note in notes),
        time_limit=120,
    )
    assert result.stop_reason == "stopping_rule"
    assert json.loads((folder / "state.json").read_text())["sequence"] == list(result.sequence)


def test_a_file_that_is_held_open_does_not_cost_the_result(tiny, tmp_path, monkeypatch):
    def refuse(*paths):
        raise PermissionError(13, "The file is being used by another process")

    expected = solve(tiny).makespan
    monkeypatch.setattr(Path, "replace", refuse)
    result = solve(tiny, checkpoint=tmp_path / "state.json")
    assert (result.status, result.makespan) == ("optimal", expected)
    assert "not up to date" in result.notes[-1]
