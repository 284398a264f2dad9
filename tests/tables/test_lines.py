"""Plants with several lines. A "|" ends a row."""

import pytest

from sdst_core import InputError, read
from sdst_core.calendars.weeks import week_text
from sdst_core.model.line import calendars_of

MATRIX = "from \\ to,oat,rye,nut|oat,0,12,25|rye,20,0,15|nut,55,48,0"
OTHER = MATRIX.replace("12", "13")
COLUMNS = "Order,Product,Line 1,Line 2|a,oat,52,61|b,rye,40,49|c,nut,26,-"
ROWS = "Order,Product,Line,Mix (min),Fill (min),Wrap (min),Due|a,oat,North,30,12,,200|"
ROWS += "a,,South,35,10,4,|b,rye,South,18,25,5,100|b,rye,North,20,22,,100|c,nut,North,41,16,,"
TIMES = {
    "North": {"a": [30, 12], "b": [20, 22], "c": [41, 16]},
    "South": {"a": [35, 10, 4], "b": [18, 25, 5]},
}
ORDERS = "Order,Product,Qty|a,oat,100|b,rye,200|c,oat,50"
SHEETS = {
    "Line 1": f"Order,Product,Mix,Fill|a,oat,5,6|b,rye,7,8||{MATRIX}",
    "Line 2": f"Order,Product,Fill,Cap|b,rye,1,2|c,nut,4,5|a,oat,9,3||{OTHER}",
}
START = {"start_time": "2026-01-05 06:00", "lines": "Line"}


def times(plant):
    return {
        line.name: {
            job: [*map(line.in_units, row)]
            for job, row, ok in zip(plant.job_names, line.processing.tolist(), takes, strict=True)
            if ok
        }
        for line, takes in zip(plant.lines, plant.eligible.T, strict=True)
    }


def from_a_to_b(plant):
    a, b = map(plant.job_names.index, "ab")
    return [[*map(line.in_units, line.setups[:, a, b].tolist())] for line in plant.lines]


def hours(plant):
    return [one for line in plant.lines for one in calendars_of(line).hours]


@pytest.mark.parametrize("bar", ["", "-", "X", "n/a", "no", "0"])
def test_each_column_is_a_line(tables, bar):
    plant = tables(COLUMNS.replace(",-", f",{bar}"), MATRIX, lines="columns")
    assert times(plant) == {
        "Line 1": {"a": [52], "b": [40], "c": [26]},
        "Line 2": {"a": [61], "b": [49]},
    }
    assert (plant.machine_names, from_a_to_b(plant)) == (("Line 1", "Line 2"), [[12], [12]])
    assert bool(plant.assumptions) == (bar == "0")


def test_a_lines_matrix_needs_only_the_jobs_that_it_can_take(tables):
    second = "Line 2,oat,rye|oat,0,3|rye,4,0"
    plant = tables(COLUMNS, f"Line 1|{MATRIX}", second, lines="columns")
    assert from_a_to_b(plant) == [[12], [3]]


def test_a_line_may_be_the_mean_of_two_others(tables):
    rows = "".join(f"|J{n},{n * n + 9},{n * n + 19},{n * n + 29}" for n in range(6))
    assert tables(f"Job,Line 1,Line 2,Line 3{rows}", lines="columns").num_lines == 3


@pytest.mark.parametrize(
    ("master", "lines"),
    [
        ("Product,L1 (pcs/h),L2 (pcs/h),L3 (pcs/h)|oat,100,50,|rye,,400,|nut,1,2,3", "columns"),
        ("Product,Machine,Rate (pcs/h)|oat,L1,100|oat,L2,50|rye,L2,400|nut,L3,3", "columns"),
        ("Product,Line,Rate (pcs/h)|oat,L1,100|oat,L2,50|rye,L2,400|nut,L3,3", "Line"),
    ],
)
def test_orders_take_their_products_rates(tables, master, lines):
    assert times(tables(ORDERS, master, lines=lines)) == {
        "L1": {"a": [1], "c": [0.5]},
        "L2": {"a": [2], "b": [0.5], "c": [1]},
        "L3": {},
    }


@pytest.mark.parametrize(
    "head",
    [
        "Order,Line 1 Mix,Line 1 Fill,Line 2 Mix,Line 2 Fill",
        ",Line 1,,Line 2,|Order,Mix,Fill,Mix,Fill",
    ],
)
def test_a_line_may_have_several_columns(tables, head):
    plant = tables(f"{head}|a,1,2,3,4|b,5,6,,", lines="columns")
    assert times(plant) == {"Line 1": {"a": [1, 2], "b": [5, 6]}, "Line 2": {"a": [3, 4]}}
    assert plant.lines[1].machine_names == ("Mix", "Fill")


def test_a_column_names_each_rows_line(tables):
    plant = tables(ROWS, MATRIX, lines="line")
    assert times(plant) == TIMES
    assert plant.families == ("oat", "rye", "nut")
    assert plant.due_dates[:2].tolist() == [200, 100]
    part = next(part for part in plant.reading.parts if part.heading == "Line")
    assert (part.role, part.evidence) == ("line", "--lines names it")


@pytest.mark.parametrize(
    "text",
    [
        "Line,Order,Mix|01,a,3|,b,5|Total 01,,8|02,a,7|Total,,15",
        "Order,Line,Mix|a,01,3|,02,7|b,01,5",
        "Pos,Auftragsnr,Line,Mix|1,a,01,3|2,a,02,7|3,b,01,5",
        "Order,Line,Mix|a,01,3|a,02,7|b,L1,5|b,Line 2,-",
        "Order,Plant,Line,Mix|a,Leeds,01,3|a,Leeds,02,7|b,Leeds,01,5",
        "Job,a,a,b|Line,01,02,01|Mix,3,7,5",
    ],
)
def test_ways_to_write_rows_and_their_lines(tables, text):
    assert times(tables(text, lines="Line")) == {"01": {"a": [3], "b": [5]}, "02": {"a": [7]}}


def test_lines_whose_names_are_alike_may_be_two(tables):
    plant = tables("Job,Line,Mix|a,South,3|b,South.,4|c,Suoth,5", lines="Line", keep="Suoth")
    assert plant.line_names == ("South", "Suoth")


def test_a_cell_may_name_several_lines(tables):
    plant = tables("Order;Lines;Mix|a;1, 2;3|b;any;5|c;3;7", lines="Lines")
    assert plant.eligible.tolist() == [[1, 1, 0], [1, 1, 1], [0, 0, 1]]


def test_the_orders_may_narrow_down_the_masters_lines(tables):
    orders = "Order,Product,Line|a,oat,2|b,oat,any|c,rye,any"
    master = "Product,Line,Mix,Fill|oat,1,3,4|oat,2,5,|rye,1,6,7|rye,3,8,9"
    assert times(tables(orders, master, lines="Line")) == {
        "2": {"a": [5], "b": [5]},
        "1": {"b": [3, 4], "c": [6, 7]},
        "3": {"c": [8, 9]},
    }


def test_an_order_for_any_line_has_the_setups_of_the_masters_lines(tables):
    orders = "Order,Product,Line|a,oat,any|b,rye,any|c,oat,North"
    master = "Product,Line,Mix,Fill|oat,North,3,|oat,South,5,6|rye,North,6,|rye,South,8,9"
    setups = f"North|{MATRIX}||South Mix|{OTHER}||South Fill|{MATRIX}"
    assert from_a_to_b(tables(orders, master, setups, lines="Line")) == [[12], [13, 12]]


@pytest.mark.parametrize(("quantity", "jobs"), [(10, ("oat",)), (20, ("oat", "oat (2)"))])
def test_a_product_on_two_lines_is_one_job_unless_its_quantities_differ(tables, quantity, jobs):
    plant = tables(f"Product,Line,Qty,Mix (min/unit)|oat,1,10,3|oat,2,{quantity},4", lines="Line")
    assert plant.job_names == jobs
    assert any("rows with the same 'Product'" in one for one in plant.assumptions)


@pytest.mark.parametrize(
    ("setups", "expected"),
    [
        ([MATRIX], [[12, 12], [12, 12, 12]]),
        (["machine,from,to,time|Mix,*,*,5|Fill,*,*,6|Wrap,*,*,7"], [[5, 6], [5, 6, 7]]),
        (["line,from,to,time|North,*,*,5|South,*,*,6"], [[5, 5], [6, 6, 6]]),
        (["from,to,North,South|*,*,5,9"], [[5, 5], [9, 9, 9]]),
        (
            ["line,machine,from,to,time|North,Mix,*,*,5|South,Wrap,*,*,6|,Mix,*,*,7|,Fill,*,*,8"],
            [[5, 0], [7, 8, 6]],
        ),
        ([f"North|{MATRIX}", f"South Fill|{OTHER}"], [[12, 12], [0, 13, 0]]),
        ([f"North and South|{MATRIX}", f"Line 7|{OTHER}"], [[12, 12], [12, 12, 12]]),
        (
            [
                "Line,from,oat,rye,nut|North,oat,0,1,2|,rye,3,0,4|,nut,5,6,0|South,oat,0,7,X|,rye,8,0,"
            ],
            [[1, 1], [7, 7, 7]],
        ),
    ],
)
def test_setups_by_line_and_machine(tables, setups, expected):
    plant = tables(ROWS, *setups, lines="Line", time_unit="minutes")
    assert from_a_to_b(plant) == expected
    assert "forbidden_pairs" not in plant.rules


def test_a_line_without_setups_is_asked_about(tables):
    with pytest.raises(InputError, match="the line 'South' has no setups, though others have"):
        tables(ROWS, f"North|{MATRIX}", lines="Line")
    assert not tables(ROWS, f"North|{MATRIX}", lines="Line", keep="South").lines[1].setups.any()


@pytest.mark.parametrize(
    "cells", [("[1]", '"[1, 2]"'), ("[1]", "[1 2]"), ('"(1,)"', "\"['1', '2']\"")]
)
def test_a_cell_may_list_its_lines_in_brackets(tables, cells):
    plant = tables("job,Line,Mix|A,{},1|B,{},2".format(*cells), lines="Line")
    assert (plant.line_names, plant.eligible.tolist()) == (
        ("1", "2"),
        [[True, False], [True, True]],
    )


def test_each_line_has_its_own_rules(tables):
    rules = "|available from,,North,10,20|buffers,,South,blocking|"
    rules += "setup mode,,North,anticipatory,non-anticipatory"
    north, south = f"North|{MATRIX}|start,1,2,3", f"South|{MATRIX.replace('12', 'X')}"
    lines = tables(ROWS + rules, north, south, lines="Line").lines
    assert [line.available_from.tolist() for line in lines] == [[10, 20], [0, 0, 0]]
    assert [line.buffers for line in lines] == ["unlimited", "blocking"]
    assert [tuple(line.anticipatory) for line in lines] == [(True, False), (False,) * 3]
    assert [line.initial_setups[0].tolist() for line in lines] == [[1, 2, 3], [0, 0, 0]]
    assert [line.forbidden_pairs.tolist() for line in lines] == [[], [[0, 1]]]


def test_sheets_that_are_called_lines_are_read_as_such(sheets):
    plant = sheets({"Orders": "Order,Due|c,50|b,60|a,70", **SHEETS})
    assert times(plant) == {
        "Line 1": {"a": [5, 6], "b": [7, 8]},
        "Line 2": {"a": [9, 3], "b": [1, 2], "c": [4, 5]},
    }
    assert (plant.job_names, plant.due_dates.tolist()) == (("c", "b", "a"), [50, 60, 70])
    assert from_a_to_b(plant) == [[12, 12], [13, 13]]
    assert "'Line 1' and 'Line 2' are read as lines" in plant.assumptions[0]


@pytest.mark.parametrize(
    ("book", "cause"),
    [
        ({"Line 1": "Job,Mix|a,5", "Line 2": "Job,Mix|b,6"}, "may be lines side by side"),
        ({"North": "Job,Mix|a,5|b,6", "South": "Job,Mix|b,6|a,4"}, "several tables"),
    ],
)
def test_other_sheets_are_lines_if_the_user_says_so(sheets, book, cause):
    with pytest.raises(InputError, match=f"{cause}.*--lines sheets"):
        sheets(book)
    assert sheets(book, lines="sheets").line_names == tuple(book)


def test_each_sheet_has_its_own_headers_and_units(sheets):
    book = {"Times North": "Product,Mix (min)|oat,5|rye,7", "Times South": "Item,Mix (h)|nut,1"}
    plant = sheets({**book, "Setups (min)": MATRIX}, lines="sheets")
    assert times(plant) == {"North": {"oat": [5], "rye": [7]}, "South": {"nut": [60]}}


EARLY, LONG = "Mon-Fri 06:00-14:00", "Mon-Fri 06:00-22:00"


@pytest.mark.parametrize(
    ("shifts", "expected"),
    [
        ({"Shifts": "Line,Days,Hours|North,Mon-Fri,{early}|South,Mon-Fri,{long}"}, "EELLL"),
        ({"Shifts": "Machine,Days,Hours|All,Mon-Fri,{early}|Fill,Mon-Fri,{long}"}, "ELELE"),
        ({"Shifts": "Days,North,South|Mon-Fri,{early},{long}"}, "EELLL"),
        ({"Shifts South": "Days,Hours|Mon-Fri,{long}"}, "--LLL"),
        (
            {"Shifts": "Line,Machine,Days,Hours|North,,Mon-Fri,{long}|North,Mix,Mon-Fri,{early}"},
            "EL---",
        ),
    ],
)
def test_shifts_name_a_line_a_machine_or_both(sheets, shifts, expected):
    hours_of = {"early": "06:00-14:00", "long": "06:00-22:00"}
    book = {name: text.format(**hours_of) for name, text in shifts.items()}
    weeks = [week_text(one.week or ()) for one in hours(sheets({"Jobs": ROWS, **book}, **START))]
    assert weeks == [{"E": EARLY, "L": LONG, "-": ""}[one] for one in expected]


def test_the_tables_of_a_line_without_jobs_can_be_left_out(sheets):
    shifts = "Line,Days,Hours|North,Mon-Fri,06:00-14:00|West,Mon-Fri,06:00-22:00"
    book = {"Jobs": ROWS, "Shifts": shifts, "Holidays Line 4": "Date,Name|2026-01-06,Fair"}
    with pytest.raises(InputError, match="--leave-out 'Holidays Line 4' --leave-out West"):
        sheets(book, **START)
    plant = sheets(book, **START, leave_out=["Holidays Line 4", "West"])
    assert [week_text(one.week or ()) for one in hours(plant)] == [EARLY, EARLY, "", "", ""]
    assert not any(len(one.downtime) for one in hours(plant))


def test_a_reading_serves_a_week_in_which_a_line_is_idle(tables):
    setups = f"North|{MATRIX}", f"South|{OTHER}"
    reading = tables(ROWS, *setups, lines="Line").reading.text.partition("version = 1")[2]
    week = "|".join(row for row in ROWS.split("|") if "North" not in row).replace("a,,", "a,oat,")
    plant = tables(week, *setups, reading=reading)
    assert (plant.line_names, from_a_to_b(plant)) == (("South",), [[13, 13, 13]])


def test_downtime_names_a_line_a_machine_or_both(sheets):
    closed = "Date,Line,Machine|2026-01-06,1,|2026-01-08,,Fill|2026-01-10,2,Wrap"
    jobs = ROWS.replace("North", "1").replace("South", "2")
    plant = sheets({"Jobs": jobs, "Maintenance": closed}, **START)
    assert [len(one.downtime) for one in hours(plant)] == [1, 2, 0, 1, 1]
    with pytest.raises(InputError, match=r"row 4, column C: 'Wrap' is no machine of this row's"):
        sheets({"Jobs": jobs, "Maintenance": closed.replace("2,Wrap", "1,Wrap")}, **START)


def test_a_reading_keeps_the_number_of_lines(tables, tmp_path):
    plant = tables("Job,Mix,Fill|a,1,2|b,3,4", lines=3)
    assert (plant.num_lines, "lines = 3" in plant.reading.text) == (3, True)
    assert read(tmp_path / "table0.csv", reading=tmp_path / "reading.toml", lines=2).num_lines == 2


@pytest.mark.parametrize(
    ("texts", "flag"),
    [
        ([COLUMNS], "columns"),
        (["Job,Packing line 1,Packing line 2|a,1,2|b,3,4"], "columns"),
        (["Job,Press A,Press B|a,5,|b,4,6|c,,7"], "columns"),
        (["Job,Machine,Time|a,Line 1,5|a,Line 2,6|b,Line 1,3|b,Line 2,4"], "columns"),
        (["Job,Line,Time|a,North,5|a,South,6|b,North,3|b,South,4"], "Line"),
        (["Job,Mix,Fill,Line|a,3,2,1|b,1,4,2|c,2,2,1"], "Line"),
        (["Job,Mix,Production line|a,3,A|b,1,B|c,2,A"], "'Production line'"),
        (["Job,Line,Machine,Time|a,N,Mix,5|a,S,Fill,6|b,N,Mix,3|b,S,Fill,4"], "Line"),
        (["Job,Mix,Fill|a,3,2|b,1,4|c,2,2||Job,Line,Due|a,N,5|b,S,6|c,N,7"], "Line"),
        ([ROWS, MATRIX], "Line"),
    ],
)
def test_what_suggests_lines_is_asked_about(tables, texts, flag):
    with pytest.raises(InputError, match=f"--lines {flag} "):
        tables(*texts)
    assert tables(*texts, lines=flag.strip("'")).num_lines == 2


def test_machines_may_be_called_lines(tables):
    assert tables("Job,Paint line,Assembly line|a,3,4|b,5,6").num_machines == 2


@pytest.mark.parametrize(
    ("texts", "lines", "message"),
    [
        (
            [COLUMNS.replace("26", "")],
            "columns",
            "0.csv, row 4, column A: no line can take the job 'c'",
        ),
        (
            [ORDERS, "Product,Line,Mix|oat,1,3|oat,2,4|nut,1,5"],
            "Line",
            "row 3.*no line can take the job 'b'",
        ),
        (
            ["Order,Due|a,5|b,6|c,7||Order,Line 1,Line 2|a,1,2|b,3,"],
            "columns",
            "can take the job 'c'",
        ),
        ([ROWS.replace("22,,100", "22,,150")], "Line", "row 4, column G.*'150' in row 5, column G"),
        (
            [ROWS.replace("a,,", "a,rye,"), MATRIX],
            "Line",
            "row 3, column B.*'oat' in row 2, column B",
        ),
        ([ROWS + "|c,nut,North,4,1"], "Line", "row 7.*'c' appears twice for one line"),
        ([ROWS.replace("nut,North", "nut,")], "Line", "row 6, column C: the line is missing"),
        ([ROWS.replace("18,25", "18,")], "Line", "'b' on 'South/Fill' is missing.*skip"),
        ([ROWS], "Linie", "--lines names 'Linie', but the columns are 'Order'"),
        ([ROWS], "sheets", "--lines sheets needs sheets"),
        ([ROWS, "Line,from,to,time|North,*,*,5|Suoth,*,*,6"], "Line", "row 3.*no line 'Suoth'"),
        (["Job,Line,Oven A,Oven B|a,1,,52|b,1,40,|c,2,3,"], "Line", "parallel machines"),
        (["Job,Line,Machine,Time|a,1,M1,3|b,1,M2,4|c,2,M3,5"], "Line", "parallel machines"),
        (
            ["Job,Line,Step,Machine,Time|a,1,1,A,3|a,1,2,B,4|b,1,1,B,5|b,1,2,A,6"],
            "Line",
            "job shop",
        ),
        (["Job,Step,Machine,Time|a,1,A,3|a,2,B,4|b,1,A,5|b,2,B,6"], "columns", "in series"),
        (["Job,Time,Line 1,Line 2|a,30,x,|b,50,x,x"], "columns", "only marks what a line can take"),
        (["Line,Machine,J1,J2|1,Mix,3,4|1,Fill,5,6|2,Mix,7,8"], "Line", "the rows are machines"),
    ],
)
def test_faults_are_named(tables, texts, lines, message):
    with pytest.raises(InputError, match=message):
        tables(*texts, lines=lines)


JOBS = '[[jobs]]\ncolumns = { Order = "job", "Line 1" = "machine", "*" = "unused" }'


@pytest.mark.parametrize(
    ("reading", "lines", "message"),
    [
        (f'lines = "Line"\n{JOBS}', None, 'must be "columns", or a number'),
        (f'lines = 2\n{JOBS}\nlines = ["A"]', None, "lines = 2 does not apply"),
        (f'{JOBS}\n[[setups]]\nlines = ["A"]', None, "gives these setups lines, but not the times"),
        (f'{JOBS}\nlines = ["A"]\n[[setups]]\nlines = ["B"]', None, "'B', but the lines are 'A'"),
        (JOBS, "Product", "does not go with a reading"),
    ],
)
def test_faults_of_a_reading_are_named(tables, reading, lines, message):
    ignored = "" if "[[setups]]" in reading else '\n[[ignore]]\nfile = "table1.csv"'
    with pytest.raises(InputError, match=message):
        tables(COLUMNS, MATRIX, reading=reading + ignored, lines=lines)
