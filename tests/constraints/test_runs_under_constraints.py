"""Files, reports, checkpoints, clusters and experiments under constraints."""

import csv
import json
from pathlib import Path

import numpy as np
import openpyxl
import pytest

from helpers import clustered
from sdst_core import Constraint, InputError, Instance, Plant, evaluate, read, solve, write
from sdst_core.experiments import compare

CLEANING = "cleaning:every=200,takes=30"
SOP = """NAME: five
TYPE: SOP
DIMENSION: 5
EDGE_WEIGHT_TYPE: EXPLICIT
EDGE_WEIGHT_FORMAT: FULL_MATRIX
EDGE_WEIGHT_SECTION
5
 0  1  9  9 1000000
-1  0  1 -1  9
-1  7  0  1  1
-1  2  5  0  1
-1 -1 -1 -1  0
EOF
"""


@pytest.fixture
def paints(tiny):
    costs = np.arange(18).reshape(2, 3, 3) / 4
    return tiny.replace(precedence=[("Blue", "Red")], lags=[[5], [0], [1]], setup_costs=costs)


@pytest.mark.parametrize("ending", ["json", "xlsx", "csv"])
def test_a_file_keeps_precedence_lags_and_costs(paints, tmp_path, ending):
    write(paints, path := tmp_path / f"shop.{ending}")
    again = read(path)
    assert again.precedence.tolist() == [[2, 0]]
    assert again.lags.tolist() == [[5], [0], [1]]
    assert evaluate(again, [1, 2, 0], objective="setup-cost").value == (5 + 6 + 14 + 15) / 4


@pytest.mark.parametrize("kept", ["precedence", "lags", "setup_costs"])
def test_each_needs_version_4_and_no_older_format_drops_it(tiny, paints, tmp_path, kept):
    shop = tiny.replace(**{kept: getattr(paints, kept)})
    write(shop, path := tmp_path / "shop.json")
    assert json.loads(path.read_text())["format_version"] == 4
    with pytest.raises(InputError):
        write(shop, tmp_path / "shop.txt")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"precedence": [[0, 1], [1, 2], [2, 0]]}, "cycle.*'J1' before 'J2' before 'J0'"),
        ({"precedence": [[1, 1]]}, "J1"),
        ({"precedence": [[0, 3]]}, "3"),
        ({"precedence": 7}, "list of pairs"),
        ({"lags": [[1, 1]] * 3}, "lags"),
        ({"lags": [[1], [-1], [0]]}, "lags"),
        ({"setup_costs": [[[0, 1, -1]] * 3] * 2}, "setup_costs"),
        ({"setup_costs": [[[0, 1, 0.1234567]] * 3] * 2}, "six decimals"),
    ],
)
def test_bad_data_is_named_with_its_file(tmp_path, keys, message):
    content = {"format_version": 4, "processing": [[1, 2]] * 3, **keys}
    (path := tmp_path / "bad.json").write_text(json.dumps(content))
    with pytest.raises(InputError, match=f"bad.json.*{message}"):
        read(path)


def test_precedence_is_refused_for_several_lines(paints):
    with pytest.raises(InputError, match="precedence"):
        solve(Plant({"A": paints, "B": paints}))


def test_a_sequential_ordering_problem(sdst):
    Path("five.sop").write_text(SOP)
    result = sdst("solve", "five.sop", "--json").json
    assert (result["sequence"], result["value"], result["status"]) == (
        [0, 3, 1, 2, 4],
        13,
        "optimal",
    )
    assert (result["constraints"], result["format_version"]) == (["precedence"], 4)


@pytest.mark.slow
def test_or_opt_keeps_precedence_and_reaches_the_optimum():
    for seed in range(4):
        random = np.random.default_rng(seed)
        pairs = random.permutation(12)[np.argwhere(np.triu(random.random((12, 12)) < 0.12, 1))]
        shop = clustered(12, 1, seed).replace(precedence=pairs)
        best = solve(shop, heuristic="none", backend="cpsat", threads=1)
        assert solve(shop, heuristic="or-opt", search="none").value == best.lower_bound


@pytest.mark.parametrize(
    "flags", [("--certificate", "proof"), ("--backend", "cpsat"), ("--backend", "time-indexed")]
)
def test_what_cannot_take_a_constraint_declines_before_the_run(sdst, flags):
    outcome = sdst("solve", "ta001", "--constraint", CLEANING, *flags)
    assert (outcome.code, outcome.out) == (2, "")
    assert "constraint" in outcome.err or "objective" in outcome.err
    assert "register" not in outcome.err


def test_timetables_show_a_wait_and_a_cleaning_as_what_they_are(sdst, paints):
    write(paints, "shop.json")
    asked = (
        "shop.json",
        "--sequence",
        "Blue,Red,Green",
        "--constraint",
        "cleaning:every=5,takes=7",
    )
    assert sdst("evaluate", *asked, "--out", "plan.csv", "--out", "plan.xlsx").code == 0
    rows = csv.DictReader(Path("plan.csv").read_text("utf-8-sig").splitlines())
    shown = ("job", "machine", "kind", "start", "end")
    held = [[row[key] for key in shown] for row in rows if row["kind"] in ("wait", "cleaning")]
    assert held == [
        ["Blue", "Fill", "wait", "2", "3"],
        ["Red", "Fill", "wait", "8", "13"],
        ["Green", "Mix", "cleaning", "8", "15"],
        ["Green", "Fill", "cleaning", "17", "24"],
    ]
    cells = {
        cell for row in openpyxl.load_workbook("plan.xlsx").worksheets[-1].values for cell in row
    }
    assert "cleaning" in cells
    assert "wait" not in cells
    assert sdst("evaluate", *asked[:2], "plan.xlsx", *asked[3:], "--json").json["makespan"] == 30


def longer_setup(op, state, data):
    op.setup += 1


@pytest.mark.parametrize("ending", ["svg", "html"])
def test_a_chart_names_each_kind_of_hold_as_text(paints, tmp_path, ending):
    label = "<b>$rinse$"
    mine = Constraint("mine", lambda one: (0, []), hold=longer_setup, label=label, compiled=False)
    asked = {"start": [2, 0, 1], "heuristic": "none", "search": "none"}
    solve(paints, constraint=mine, **asked).plot(path := tmp_path / f"plan.{ending}")
    text = path.read_text("utf-8")
    assert "wait" in text
    assert "&lt;b&gt;$rinse$" in text
    assert label not in text


@pytest.mark.slow
@pytest.mark.parametrize("lines", [1, 2])
def test_a_proof_resumes_under_its_own_constraints_only(tmp_path, lines):
    line = clustered(9, 3, seed=4)
    shop = line if lines == 1 else Plant({"A": line, "B": line})
    asked = {"heuristic": "none", "checkpoint": tmp_path / "state.json", "threads": 1}
    assert solve(shop, constraint=CLEANING, node_limit=30, **asked).status == "feasible"
    assert CLEANING in asked["checkpoint"].read_text()
    for other in ((), "cleaning:every=200,takes=31"):
        with pytest.raises(InputError, match=r"state\.json"):
            solve(shop, constraint=other, **asked)
    for limit in range(60, 10**6, 60):
        if (result := solve(shop, constraint=CLEANING, node_limit=limit, **asked)).gap == 0:
            break
    assert result.makespan == result.lower_bound == solve(shop, constraint=CLEANING).makespan


@pytest.mark.slow
def test_a_proof_and_an_experiment_on_a_cluster(client, tmp_path):
    line = clustered(11, 3, seed=4).replace(lags=np.arange(22).reshape(11, 2))
    for shop in (line, Plant({"A": line, "B": line})):
        best = solve(shop, constraint=CLEANING).makespan
        result = solve(shop, constraint=CLEANING, cluster=client, heuristic="none", preset="fast")
        assert result.makespan == result.lower_bound == best
    address = client.scheduler.address
    (row,) = compare([line], constraint=CLEANING, out=tmp_path, cluster=address).rows
    assert row["makespan"] == solve(line, constraint=CLEANING).makespan


@pytest.mark.slow
def test_an_experiment_keeps_other_constraints_apart(tmp_path):
    shop = Instance([[150], [150]], name="two")
    for takes in (30, 40):
        spec = f"cleaning:every=200,takes={takes}"
        (row,) = compare([shop], constraint=spec, out=tmp_path).rows
        assert (row["makespan"], row["constraints"]) == (300 + takes, [spec])
        assert row["format_version"] == 4
