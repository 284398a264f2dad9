"""What was stored with the second release still opens whole.

Everything in v2/ was made by commit 530d08f, and is never edited.
"""

import datetime
import json
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

from helpers import facts
from sdst_core import evaluate, generate, read, solve, verify
from sdst_core.experiments import report

STORED = Path(__file__).with_name("v2") / "stored"
GOAL = {"objective": "weighted-tardiness", "then": "makespan", "first": ["Plum"]}


@pytest.fixture
def week():
    return read(STORED / "week.json")


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_stored_instance_opens_whole(suffix):
    extras = ("initial_setups", "release_dates", "due_dates", "weights", "available_from")
    drawn = generate(8, 3, seed=11, forbidden_share=0.1, **dict.fromkeys(extras, True))
    week, times = read(STORED / f"week.{suffix}"), (drawn.processing, drawn.setups)
    assert facts(week) == (
        [(one.astype(object) * Fraction(1, 4)).tolist() for one in (*times, drawn.initial_setups)],
        ("Fig", "Lime", "Pear", "Plum", "Sloe", "Yuzu", "Date", "Kiwi"),
        ("Wash", "Press", "Fill"),
        ("anticipatory", "non-anticipatory", "anticipatory"),
    )
    for name in ("release_dates", "available_from", "forbidden_pairs"):
        assert getattr(week, name).tolist() == getattr(drawn, name).tolist()
    assert week.due_dates[1:].tolist() == drawn.due_dates[1:].tolist()
    assert week.due_dates[0] == generate(1, 1).due_dates[0]
    assert (week.weights * week.weight_unit).tolist() == (drawn.weights / 2).tolist()
    assert (week.buffers, week.families) == ("blocking", tuple("abcabcab"))
    assert (week.time_unit, week.start_time) == ("minutes", datetime.datetime(2026, 1, 5, 6))


def test_a_result_keeps_its_keys_and_their_meaning(week, tmp_path):
    old = json.loads((STORED / "result.json").read_text())
    solve(week, preset="paper", start=old["sequence"], out=tmp_path / "result.json", **GOAL)
    new = json.loads((tmp_path / "result.json").read_text())
    for key in [key for key in old if key.endswith("seconds") or key.startswith("nodes")]:
        assert type(new.pop(key)) is type(old.pop(key))
    assert old.pop("then").items() <= new["then"].items()
    for key, part in old.pop("configuration").items():  # today it also names what ran unasked
        assert part is None or part == new["configuration"][key] or key in ("bound", "search")
    assert type(old.pop("notes")) is type(new["notes"])
    assert old.pop("root_bound") <= new["root_bound"]
    assert old.items() <= new.items()


@pytest.mark.parametrize("suffix", ["json", "csv", "xlsx"])
def test_a_stored_result_gives_its_sequence(week, suffix):
    schedule = evaluate(week, STORED / f"result.{suffix}", **GOAL)
    assert (schedule.value, schedule.then_value) == (28.25, 231.75)


def test_a_stored_run_opens_whole(tmp_path):
    (path,) = (STORED / "runs" / "rows").iterdir()
    (row,), stored = report(STORED / "runs", out=tmp_path).rows, json.loads(path.read_text())
    assert stored.items() <= (row | {"variant": stored["variant"]}).items()
    assert "28.25" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_a_stored_checkpoint_resumes(week, tmp_path, preset):
    path = shutil.copy(STORED / "checkpoint.json", tmp_path)
    result = solve(week, preset=preset, heuristic="none", checkpoint=path, **GOAL)
    assert any("after 12 nodes" in note for note in result.notes)
    assert (result.value, result.lower_bound, result.then["value"]) == (28.25, 28.25, 231.75)


def test_a_stored_certificate_is_verified():
    verdict = verify(read(STORED / "proof.json"), STORED / "proof.gz")
    assert (verdict.is_verified, verdict.makespan) == (True, 592)
