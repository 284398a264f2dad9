"""The reading as a file, and what is assumed without one."""

import json
import pickle
from pathlib import Path

import openpyxl
import pytest

from plant_tables import MATRIX, ORDERS, SETUPS, TIMES, operations, processing, setups, with_column
from sdst_core import InputError, read, write

COLUMNS = 'Order = "job", Product = "family", Mix = "machine", Fill = "machine"'
JOBS = f"[[jobs]]\ncolumns = {{ {COLUMNS} }}\n"
BY_PRODUCT = '[[setups]]\nby = "Product"\n'
PLAIN = JOBS + BY_PRODUCT


def jobs(more):
    return f"[[jobs]]\ncolumns = {{ {COLUMNS}, {more} }}\n"


@pytest.mark.parametrize(
    ("orders", "matrix", "reading"),
    [
        (ORDERS, MATRIX, PLAIN),
        (with_column("Line", 1, 2, 1, 2, 2, 1), MATRIX, jobs('"*" = "unused"') + BY_PRODUCT),
        (ORDERS + "|Spare,,900,950", MATRIX, JOBS + 'rows = { "Sp*" = "unused" }\n' + BY_PRODUCT),
        (
            with_column("State", *"aaaaaa") + "|W-17,red,1,1,b",
            MATRIX,
            jobs('State = "unused"') + 'keep = { State = ["a"] }\n' + BY_PRODUCT,
        ),
        (ORDERS, ",red,blue,gold|red,0,25,60|blue,10,0,25|gold,25,10,0", PLAIN + 'rows_are = "to"'),
        (
            ORDERS,
            MATRIX.replace("60", "long").replace(",0", ",77"),
            PLAIN + "diagonal = 0\nvalues = { long = 60 }",
        ),
        (
            ORDERS,
            with_column("End of day", 5, 6, 7, table=MATRIX),
            PLAIN + 'columns = { "End of day" = "unused" }',
        ),
        (
            "Plant 7,,,,99|" + ORDERS,
            MATRIX,
            JOBS + 'range = "A2:D"\n' + BY_PRODUCT,
        ),
        (
            operations("a,b,c,d", "{time},{machine},{product},{order}"),
            MATRIX,
            '[[jobs]]\ncolumns = { a = "time", b = "machine", c = "label", d = "job" }\n'
            '[[setups]]\nby = "c"',
        ),
    ],
)
def test_a_few_lines_say_it_all(tables, orders, matrix, reading):
    instance = tables(orders, matrix, reading=reading, strict=True)
    assert (processing(instance), setups(instance), instance.assumptions) == (
        TIMES,
        [SETUPS] * 2,
        (),
    )


def test_factors_sums_and_the_order_of_machines(tables):
    reading = """[[jobs]]
    unit = "hours"
    [jobs.columns]
    job = "job"
    Pack = { role = "machine", unit = "minutes" }
    Load = { role = "machine", machine = "Kiln" }
    "Run (shifts)" = { role = "machine", machine = "Kiln", factor = 8 }
    """
    instance = tables("job,Load,Run (shifts),Pack|a,1,0.5,30", reading=reading)
    assert (instance.machine_names, processing(instance)) == (("Pack", "Kiln"), [[30, 300]])


def test_it_serves_next_weeks_export(sheets):
    saved = sheets({"Orders": ORDERS, "Changes": MATRIX}).reading.text.partition("= 1\n")[2]
    moved = "Fill,Order,Mix,Product|2,W-21,9,gold|4,W-22,8,red"
    instance = sheets({"Changes": MATRIX, "Orders": "Week 2|" + moved}, reading=saved)
    assert (processing(instance), setups(instance)[0]) == ([[9, 2], [8, 4]], [[0, 60], [25, 0]])
    for texts, cause in (
        ({"Orders": with_column("Dry", *range(6))}, "column E: .* not know the column 'Dry'"),
        (
            {"Orders": ORDERS.replace("Fill", "Fill (h)").replace("Mix", "Blend")},
            "needs the column 'Mix'",
        ),
        ({"Notes": "call the lab"}, "sheet 'Notes': .* not know this sheet"),
        ({"Changes": f"{MATRIX}||Code,Time|A,10|B,25"}, "not know this table"),
        ({"Orders": ORDERS + "|Total,,173,120"}, "not know the row 'Total'"),
        ({"Changes": ""}, "needs a table"),
    ):
        with pytest.raises(InputError, match=cause):
            sheets({"Orders": ORDERS, "Changes": MATRIX} | texts, reading=saved)


def test_a_reading_carries_no_unit_over(tables):
    with pytest.raises(InputError, match="no unit, but other times are in minutes"):
        tables("In minutes|" + ORDERS, MATRIX, reading=PLAIN)


@pytest.mark.parametrize(
    ("reading", "cause"),
    [
        ("[[jobs]", "not TOML.*line 2"),
        ("[[job]]", "'job' is unknown here; is it 'jobs'"),
        (PLAIN + "rows_are = 1", r"\[\[setups\]\] 1: rows_are is '1', but it must be one of"),
        (jobs('Qty = "amount"'), "column 'Qty': role is 'amount'"),
        (jobs('Qty = { role = "machine", unit = "moons" }'), "unit is 'moons'"),
        (jobs('Qty = "job"'), "only one column"),
        ('[[lookup]]\ncolumns = { a = "due" }', "needs the role 'key'"),
        ("", "neither"),
    ],
)
def test_a_fault_in_a_reading_is_named(tables, reading, cause):
    with pytest.raises(InputError, match=rf"reading\.toml: .*{cause}"):
        tables(ORDERS, MATRIX, reading=reading)


def test_a_later_version_is_refused(tmp_path):
    (tmp_path / "t.csv").write_text("job,Mix\na,1")
    (tmp_path / "r.toml").write_text("format_version = 99")
    with pytest.raises(InputError, match="format_version is 99"):
        read(tmp_path / "t.csv", reading=tmp_path / "r.toml")


def test_a_refused_file_gets_a_draft_that_must_be_settled(sdst):
    Path("t.csv").write_text(with_column("Line", 1, 2, 1, 2, 2, 1).replace("|", "\n"))
    assert sdst("inspect", "t.csv", "--save", "r.toml").code == 2
    assert "settle its question" in sdst("solve", "t.csv", "--reading", "r.toml").err
    draft = Path("r.toml").read_text().replace('Line = "machine"', 'Line = "unused"')
    Path("r.toml").write_text(draft.replace("question =", "#"))
    assert sdst("inspect", "t.csv", "--reading", "r.toml", "--json").json["machine_names"] == [
        "Mix",
        "Fill",
    ]
    assert "would overwrite" in sdst("inspect", "t.csv", "--save", "t.csv").err


def test_odd_names_survive_a_saved_reading(tables):
    text = 'job,"a""b\\ #",\x1b[2J,[x],*\x7f|a,1,2,3,4'
    assert processing(tables(text)) == [[1, 2, 3, 4]]


def test_assumptions_reach_every_output(sdst):
    Path("t.csv").write_text("job,<b>Mix,Fill (min),qty\na,3,4,50\nb,5,1,20\n")
    words = ("solve", "t.csv", "--out", "plan.xlsx", "--gantt", "plan.html")
    assumed = sdst(*words, "--json").json["assumptions"]
    assert [one.split()[0] for one in assumed] == ["'qty'", "'<b>Mix'", "some"]
    lines = sdst(*words).out.splitlines()
    assert [line.split(None, 1)[1] for line in lines[3:6]] == assumed
    assert lines[2].startswith("status")
    summary = openpyxl.load_workbook("plan.xlsx")["summary"].values
    assert [value for fact, value in summary if fact == "assumed"] == assumed
    assert "<li>&#39;&lt;b&gt;Mix&#39; is taken as a machine" in Path("plan.html").read_text(
        "utf-8"
    )
    assert sdst("evaluate", "t.csv", "--sequence", "a,b", "--json").json["assumptions"] == assumed
    assert list(pickle.loads(pickle.dumps(read("t.csv"))).assumptions) == assumed
    refused = sdst("solve", "t.csv", "--strict")
    assert (refused.code, all(one in refused.err for one in assumed)) == (2, True)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json"])
def test_our_own_files_have_no_assumptions(sdst, tables, suffix):
    write(tables("In minutes|" + with_column("due", *range(6)), MATRIX), f"own.{suffix}")
    outcome = sdst("solve", f"own.{suffix}", "--strict", "--json")
    assert json.loads(outcome.out)["assumptions"] == []
