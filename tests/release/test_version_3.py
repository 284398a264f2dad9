"""What was stored with the third release still opens whole.

Everything in v3/stored was made by commit ca78bac, and is never edited.
"""

import datetime
import json
import shutil
from fractions import Fraction
from pathlib import Path

import pytest

from helpers import facts
from sdst_core import evaluate, generate, read, solve
from sdst_core.experiments import report

STORED = Path(__file__).with_name("v3") / "stored"
GOAL = {"objective": "weighted-tardiness", "then": "makespan"}
JOBS = ("Fig", "Lime", "Pear", "Plum", "Sloe", "Yuzu", "Date", "Kiwi")
SUFFIXES = ["json", "csv", "xlsx"]


def assert_is_the_line(line, seed, machines, jobs=slice(None)):
    drawn = generate(
        8, len(machines), seed=seed, max_processing=24, max_setup=8, initial_setups=True
    )
    assert line.tick == Fraction(1, 4)
    assert (line.job_names, line.machine_names) == (JOBS, machines)
    assert (line.processing[jobs] == drawn.processing[jobs]).all()
    assert (line.setups[:, jobs][..., jobs] == drawn.setups[:, jobs][..., jobs]).all()
    assert (line.initial_setups[:, jobs] == drawn.initial_setups[:, jobs]).all()
    assert line.due_dates.tolist() == [40, 200, 120, 60, 150, 100, 2**48, 30]
    assert (line.weights.tolist(), line.families) == ([1, 2, 3, 1, 2, 3, 1, 2], tuple("abcabcab"))
    assert (line.time_unit, line.start_time) == ("hours", datetime.datetime(2026, 1, 5, 6))


def first_breaks(line):
    """In hours from Monday at 06:00."""
    return [line.in_units(spans[:2]).tolist() for spans in line.breaks]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_stored_instance_with_shifts_opens_whole(suffix):
    line = read(STORED / f"shifts.{suffix}")
    assert_is_the_line(line, 11, ("Wash", "Press", "Fill"))
    assert first_breaks(line) == [[[16, 24], [40, 48]], [[8, 24], [32, 48]], [[16, 24], [26, 30]]]
    assert line.uninterrupted == (True, False, False)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_stored_plant_with_shifts_opens_whole(suffix):
    plant = read(STORED / f"plant.{suffix}")
    assert plant.line_names == ("North", "South")
    assert plant.eligible.tolist() == [[True, True]] * 6 + [[True, False], [False, True]]
    north, south = plant.lines
    assert_is_the_line(north, 12, ("Wash", "Fill"), plant.eligible[:, 0])
    assert_is_the_line(south, 13, ("Fill",), plant.eligible[:, 1])
    assert first_breaks(north) == [[[16, 24], [40, 48]]] * 2
    assert first_breaks(south) == [[[8, 24], [32, 48]]]


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize(("name", "values"), [("shifts", (287.5, 105.75)), ("plant", (0, 28))])
def test_a_stored_result_gives_its_plan(name, values, suffix):
    schedule = evaluate(read(STORED / f"{name}.json"), STORED / f"{name}-result.{suffix}", **GOAL)
    assert (schedule.value, schedule.then_value) == values


@pytest.mark.parametrize("name", ["shifts", "plant"])
def test_a_result_keeps_its_keys_and_their_meaning(name, tmp_path):
    stored, saved = STORED / f"{name}-result.json", tmp_path / "result.json"
    solve(read(STORED / f"{name}.json"), preset="paper", start=stored, out=saved, **GOAL)
    old, new = (json.loads(path.read_text()) for path in (stored, saved))
    for key in [key for key in old if key.endswith("seconds") or key.startswith("no")]:
        assert type(new.pop(key)) is type(old.pop(key))
    assert old.pop("then").items() <= new["then"].items()
    for key, part in old.pop("configuration").items():  # today it also names what ran unasked
        assert part is None or part == new["configuration"][key] or key in ("bound", "search")
    assert type(old.pop("root_bound")) is type(new["root_bound"])
    assert old.items() <= new.items()


def test_stored_runs_open_whole(tmp_path):
    stored = {path.stem: json.loads(path.read_text()) for path in STORED.glob("runs/rows/*")}
    rows = report(STORED / "runs", out=tmp_path).rows
    assert len(rows) == 2
    for row in rows:
        assert (
            stored[row["id"]].items() <= (row | {"variant": stored[row["id"]]["variant"]}).items()
        )
    assert "287.5" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize("preset", ["paper", "fast"])
def test_a_stored_checkpoint_resumes(tmp_path, preset):
    path = shutil.copy(STORED / "checkpoint.json", tmp_path)
    result = solve(
        read(STORED / "shifts.json"), preset=preset, heuristic="none", checkpoint=path, **GOAL
    )
    assert any("after 12 nodes" in note for note in result.notes)
    assert (result.value, result.lower_bound, result.then["value"]) == (287.5, 287.5, 105.75)


@pytest.mark.parametrize(
    ("name", "then"), [("false-proof", None), ("false-proof-then", "makespan")]
)
def test_a_false_proof_in_a_stored_checkpoint_is_not_believed(tmp_path, name, then):
    """It calls 6091 optimal."""
    options = {"checkpoint": shutil.copy(STORED / f"{name}.json", tmp_path), "heuristic": "none"}
    first, again = (
        solve(read(STORED / "three.json"), **options, **GOAL | {"then": then}) for _ in range(2)
    )
    assert first.value == first.lower_bound == again.lower_bound == 6010
    assert again.nodes == 0 < first.nodes


def test_a_stored_reading_reads_the_same():
    orders = read(
        STORED / "orders.csv",
        setups=STORED / "cleaning.csv",
        reading=STORED / "reading.toml",
        start_time="2026-01-05 06:00",
    )
    changeovers = [[0, 0.25, 0], [1, 0, 1], [0, 0.25, 0]]
    times = [[[1.5, 0.75], [2, 0.5], [0.5, 1.5]], [changeovers] * 2, [[0] * 3] * 2]
    assert facts(orders)[:3] == (times, ("A-1", "A-2", "A-3"), ("Mix", "Fill"))
    assert orders.in_units(orders.due_dates).tolist() == [30, 4, 48]
