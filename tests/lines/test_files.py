"""Plants in files, on the command line and in reports."""

import csv
import json
from pathlib import Path

import openpyxl
import pytest

from sdst_core import InputError, Instance, Plant, evaluate, generate, read, solve, write
from sdst_core.experiments import compare
from sdst_core.formats import json_format

CPSAT = ("--backend", "cpsat", "--heuristic", "none")
TWO_LINES = {
    "format_version": 3,
    "setup_mode": "anticipatory",
    "due_dates": [4.5, None],
    "forbidden_pairs": [[0, 1]],
    "lines": [
        {"processing": [[1, 2], [3, 4]], "setup_mode": "non-anticipatory", "buffers": "blocking"},
        {"name": "Old", "processing": [None, [2.5]], "breaks": [[[1, 2]]]},
        {"processing": [None, None], "machine_names": ["A", "B", "C"]},
    ],
}
UNRELATED = "3  2  1\n2\n\t0\t5\t1\t6\n\t0\t7\t1\t1\n\t0\t2\t1\t9\nSSD\nM0\n0 1 2\n3 0 4\n5 6 0\n"
UNRELATED += "M1\n0 7 8\n9 0 1\n2 3 0\n"


def from_text(tmp_path, text, name="plant.json", **options):
    (tmp_path / name).write_text(text if isinstance(text, str) else json.dumps(text))
    return read(tmp_path / name, **options)


def test_json_holds_lines_with_their_own_rules(tmp_path):
    plant = from_text(tmp_path, TWO_LINES)
    assert plant.line_names == ("L0", "Old", "L2")
    assert plant.eligible.tolist() == [[True, False, False], [True, True, False]]
    assert [line.setup_mode[0] for line in plant.lines] == ["n", "a", "a"]
    assert (plant.buffers, plant.num_machines, plant.in_units(plant.due_dates[0])) == (
        "mixed",
        6,
        4.5,
    )
    assert evaluate(plant, [[0], [1], []]).value == 3.5
    write(plant, tmp_path / "again.json")
    assert json_format.write(read(tmp_path / "again.json")) == json_format.write(plant)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 2}, "'lines' needs \"format_version\": 3"),
        ({"processing": [[1], [2]]}, "belongs in each line"),
        ({"lines": [{"processing": [None, [1]]}]}, "no line can take the job 'J0'"),
        (
            {"lines": [{"processing": [[1], [1]]}, {"processing": [[1]]}]},
            r"lines\[1\]: processing has 1 rows",
        ),
        ({"lines": [{"processing": [[1], [1]], "weights": [1, 2]}]}, "belongs at the top"),
        ({"lines": [{"processing": [[1], ["x"]]}]}, r"lines\[0\]: processing\[1\]\[0\]"),
        ({"lines": [{"processing": [[1], [1]], "name": "A"}] * 2}, "'A' is used twice"),
        ({"lines": []}, "0 lines"),
        ({"lines": {"A": {}}}, "a list of objects"),
    ],
)
def test_wrong_json_is_refused_with_its_place(tmp_path, change, message):
    with pytest.raises(InputError, match=f"plant.json: .*{message}"):
        from_text(tmp_path, TWO_LINES | change)


def test_the_published_layouts(tmp_path):
    plant = from_text(tmp_path, UNRELATED, "small.txt")
    assert [line.processing.ravel().tolist() for line in plant.lines] == [[5, 7, 2], [6, 1, 9]]
    assert evaluate(plant, [[2], [1, 0]]).value == 1 + 9 + 6
    for text in ("2\n3\n4\n1 2 3\n4 5 6\n", "2 3\n4\n0 1 1 2 2 3\n0 4 1 5 2 6\n"):
        plant = from_text(tmp_path, text, "copies.txt")
        assert (plant.num_lines, plant.lines[3].processing.tolist()) == (4, [[1, 2, 3], [4, 5, 6]])
    with pytest.raises(InputError, match="line 11: the file ends here"):
        from_text(tmp_path, UNRELATED[:-18], "short.txt")


def test_the_lines_option(tmp_path, tiny):
    write(tiny, path := tmp_path / "tiny.json")
    assert read(path, lines="3").num_machines == 6
    columns = read(path, lines="columns")
    assert (columns.line_names, columns.machine_names) == (("Mix", "Fill"),) * 2
    assert columns.lines[1].setups.tolist() == tiny.setups[1:].tolist()
    for lines, message in ((0, "0 lines"), ("Line", "only a table"), (1.5, "give a number")):
        with pytest.raises(InputError, match=message):
            read(path, lines=lines)
    with pytest.raises(InputError, match="it has 3 lines"):
        from_text(tmp_path, TWO_LINES, lines=2)
    with pytest.raises(InputError, match="cannot hold lines"):
        write(columns, tmp_path / "tiny.txt")


def test_generated_plants_repeat_and_keep_some_plan(sdst):
    words = ("generate", "--jobs", 7, "--machines", 2, "--lines", 3, "--barred-share", 1)
    assert sdst(*words, "--forbidden-share", 1, "--out", "a.json").code == 0
    assert sdst(*words).out == sdst(*words).out
    assert read("a.json").eligible.sum() == 7
    assert sdst("solve", "a.json", *CPSAT, "--json").json["status"] == "optimal"
    assert generate(5, 2, lines=2).lines[0].digest() == generate(5, 2).digest()


@pytest.mark.parametrize("saved", ["plan.json", "plan.csv", "plan.xlsx"])
def test_a_saved_plan_is_read_back(sdst, bakery, saved):
    write(bakery, "bakery.json")
    pins = ("--first", "North=Tart", "--first", "South=Rye")
    result = sdst("solve", "bakery.json", *CPSAT, *pins, "--out", saved, "--json").json
    assert (result["format_version"], result["sequence"]) == (3, None)
    assert [(line["name"], line["sequence"][0]) for line in result["lines"]] == [
        ("North", 2),
        ("South", 3),
    ]
    again = sdst("evaluate", "bakery.json", "--sequence", saved, *pins, "--json").json
    assert again["lines"] == result["lines"]
    Path("other.json").write_text(Path("bakery.json").read_text().replace("North", "East"))
    assert "the line 'North', which" in sdst("evaluate", "other.json", "--sequence", saved).err


def test_reports_group_by_line(sdst, bakery):
    write(bakery, "bakery.json")
    words = ("evaluate", "bakery.json", "--sequence")
    summary = sdst(
        *words, "South=Rye,Pie;North=Tart,Bun", "--out", "plan.xlsx", "--gantt", "plan.svg"
    ).out
    rows = [line.split() for line in summary.splitlines()]
    assert ["North", "2", "9", "5", "12"] in rows
    assert ["South", "Bake", "12", "3", "0"] in rows
    assert "South/Bake" in Path("plan.svg").read_text()
    book = openpyxl.load_workbook("plan.xlsx")
    assert [*book["lines"].values][2] == ("South", 2, 12, 3, 15)
    assert book.sheetnames[-3:] == ["1 North_Mix", "2 North_Bake", "3 South_Bake"]
    assert sdst(*words, "2,0;3,1", "--out", "plan.csv", "--gantt", "plan.html").code == 0
    with Path("plan.csv").open(encoding="utf-8-sig") as file:
        critical = {
            row["line"] for row in csv.DictReader(file) if row["critical"].lower() == "true"
        }
    assert critical == {"South"}
    assert "name the line" in sdst(*words, "2,0,3,1").err
    assert "lacks job 1 ('Pie')" in sdst(*words, "South=Rye;North=Tart,Bun").err
    repeated = (
        "south=Rye,Pie",
        "--sequence",
        "North=Tart,Bun",
        "--out",
        "a.json",
        "--out",
        "a.csv",
    )
    assert sdst(*words, *repeated).out == summary
    assert Path("a.json").exists()
    assert Path("a.csv").exists()


@pytest.mark.slow
def test_compare_runs_each_number_of_lines_beside_the_published_values(tmp_path):
    rows = compare("ta001", out=tmp_path, lines="6..7", search="none").rows
    assert [(row["instance"], row["best_known"]) for row in rows] == [
        ("ta001 on 6 lines", 407),
        ("ta001 on 7 lines", 384),
    ]
    assert all(row["value"] >= row["best_known"] and row["machines"] == 5 for row in rows)
    assert {row["variant"] for row in rows} == {"neh-lines"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"weights": [1, -1]}, r"json: weights\[1\]"),
        ({"lines": 3}, "give --lines 3"),
        ({"lines": [{"processing": [[1], [None]]}]}, r"lines\[0\]: processing\[1\].*for the row"),
    ],
)
def test_a_fault_in_json_is_placed_where_it_is_written(tmp_path, change, message):
    (path := tmp_path / "plant.json").write_text(json.dumps(TWO_LINES | change))
    with pytest.raises(InputError, match=message):
        read(path)


def test_the_root_bound_of_a_plant_is_what_its_search_proves_with_no_node():
    plant = generate(7, 2, lines=2)
    whole, root = (solve(plant, node_limit=limit) for limit in (None, 1))
    assert 0 < whole.root_bound == root.lower_bound < whole.value


def test_inspect_shows_a_changeover_that_its_line_can_make(sdst):
    line = Instance([[1], [2], [3]], [[[0, 9, 9], [1, 0, 4], [1, 5, 0]]])
    write(Plant([line, line], eligible=[[False, True], [True, True], [True, True]]), "plant.json")
    assert sdst("inspect", "plant.json", "--json").json["setup"] == "after J1, J2 needs 4 on L0/M0"
